// Outlines that list a region's outermost pixels, as Cellpose saves them, and the walls round those pixels.
#pragma once

#include "heatlightning/detail/io/images/raster.hpp"
#include "heatlightning/detail/io/images/tracer.hpp"

namespace heatlightning::detail {

/// Whether each point is a pixel's indices, and a neighbour of the one before.
inline bool is_pixel_chain(const io::TracedOutline& outline) {
  const Ring& v = outline.vertices;
  for (std::size_t k = 0; k < v.size(); ++k) {
    const bool whole = v[k] == Point(std::round(v[k].real()), std::round(v[k].imag())) && modulus(v[k]) < 1e9;
    if (!whole || !(modulus(v[k] - v[(k + 1) % v.size()]) < 1.5)) return false;
  }
  return outline.rings.empty() && !v.empty();
}

/// Paints the chains as one label image, without the rows and columns that none of them has.
class PixelChains {
 public:
  explicit PixelChains(std::span<const io::TracedOutline> chains) : chains_(chains) {
    for (const io::TracedOutline& chain : chains) {
      for (const Point z : chain.vertices) {
        // The pixel after each keeps those apart that were apart.
        columns_.insert(columns_.end(), {z.real(), z.real() + 1});
        rows_.insert(rows_.end(), {z.imag(), z.imag() + 1});
      }
    }
    for (std::vector<double>* cuts : {&columns_, &rows_}) {
      sort_unique(*cuts);
    }
    Raster{columns_.size(), rows_.size()}.require_within_limits();
    // A cell in a hole of another is inside that one's chain too, so the smaller is painted later.
    std::vector<std::pair<double, Label>> order;
    order.reserve(chains.size());
    for (Label k = 0; k < chains.size(); ++k)
      order.emplace_back(-std::abs(signed_area(ring_edges(chains[k].vertices))), k);
    std::sort(order.begin(), order.end());
    strokes_.resize(rows_.size());
    for (const auto& [size, k] : order) paint(chains[k].vertices, k + 1);
  }

  /// The traced outlines, with the same ids and in the same order as the chains.
  [[nodiscard]] std::vector<io::TracedOutline> outlines(const io::ReadOptions& options) const {
    LabelTracer tracer(columns_.size(), rows_.size(), {});
    std::vector<Label> row(columns_.size());
    for (const std::vector<Stroke>& strokes : strokes_) {
      std::fill(row.begin(), row.end(), 0);
      for (const auto& [first, last, label] : strokes) std::fill(&row[first], &row[last] + 1, label);
      tracer.add_row(row);
    }
    const std::vector<TracedRegion>& regions = tracer.close();
    const auto filled = [&](std::size_t region) {
      return options.filled.contains(chains_[regions[region].label - 1].label);
    };
    Tracing tracing = std::move(tracer).trace(filled, [](Label /*own*/, Label /*other*/, double /*length*/) {});
    std::vector<io::TracedOutline> traced;
    for (const io::TracedOutline& chain : chains_) traced.push_back(with_rings(chain, {}));
    for (auto& [region, ring] : tracing.rings) {
      const std::size_t k = tracing.regions[region].label - 1;
      const Point first = chains_[k].vertices[0];
      const Point offset =
          first - Point(to_double(place(columns_, first.real())), to_double(place(rows_, first.imag())));
      for (Point& z : ring) z += offset;
      add_ring(traced[k], std::move(ring));
    }
    tell(options.notify,
         "the outlines are chains of pixels, as Cellpose saves them, and were read as the pixels that they enclose");
    return traced;
  }

 private:
  struct Stroke {
    std::size_t first, last;
    Label label;
  };

  static std::size_t place(const std::vector<double>& all, double index) {
    return static_cast<std::size_t>(std::lower_bound(all.begin(), all.end(), index) - all.begin());
  }

  /// The chain's own pixels, and in each row those between its odd and even crossings.
  void paint(const Ring& chain, Label label) {
    std::vector<std::pair<std::size_t, std::size_t>> crossings;
    for (std::size_t k = 0; k < chain.size(); ++k) {
      const std::size_t x = place(columns_, chain[k].real()), y = place(rows_, chain[k].imag());
      strokes_[y].push_back({x, x, label});
      for (const std::size_t beside : {k + 1, k + chain.size() - 1}) {
        if (chain[beside % chain.size()].imag() > chain[k].imag()) crossings.emplace_back(y, x);
      }
    }
    std::sort(crossings.begin(), crossings.end());
    for (std::size_t k = 0; k < crossings.size(); k += 2)
      strokes_[crossings[k].first].push_back({crossings[k].second, crossings[k + 1].second, label});
  }

  std::span<const io::TracedOutline> chains_;
  std::vector<double> columns_, rows_;        ///< the indices that are painted
  std::vector<std::vector<Stroke>> strokes_;  ///< of each row
};

/// ImageJ's own selections run along the sides of pixels, and so have no diagonal step.
inline std::vector<io::TracedOutline> traced_if_chains(std::vector<io::TracedOutline> selections,
                                                       const io::ReadOptions& options) {
  const auto has_diagonal = [](const io::TracedOutline& chain) {
    const std::vector<Edge> edges = ring_edges(chain.vertices);
    return edges.size() > 4 &&
           std::any_of(edges.begin(), edges.end(), [](const Edge& edge) { return edge.length > 1.2; });
  };
  const bool chains = std::all_of(selections.begin(), selections.end(), is_pixel_chain) &&
                      std::any_of(selections.begin(), selections.end(), has_diagonal);
  return chains ? PixelChains(selections).outlines(options) : std::move(selections);
}

}  // namespace heatlightning::detail
