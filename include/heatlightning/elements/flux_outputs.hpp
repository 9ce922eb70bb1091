// The fluxes that a solve keeps and judges: into each body and, for the whole field, into each edge.
#pragma once

#include "../engine/interface.hpp"

namespace heatlightning::detail {

/// Of about unit size and either sign, with no pattern that a scene could share; but the first two differ in sign.
inline double scattered_factor(std::size_t k) {
  const std::uint64_t pair = k / 2, bits = (pair * 0x9e3779b97f4a7c15U ^ pair * pair * 0xbf58476d1ce4e5b9U) >> 53U;
  return ((bits + k) % 2 == 0 ? 1 : -1) * (1 - to_double(bits) / 8192);
}

/// The bodies come first. It refers to the query.
class FluxOutputs {
 public:
  explicit FluxOutputs(const Query& query)
      : query_(query),
        edges_(query.problem().boundary.edges()),
        bodies_(query.problem().boundary.bodies().size()),
        by_edge_(query.outputs == Outputs::field && query.wants_fluxes()) {
    Partition alike(size());
    for (std::size_t i = 0; i < edges_.size(); ++i) {
      if (!query.loads->jumps(i)) continue;
      jumps_.push_back(i);
      alike.merge(finest(i), finest(edges_[i].previous));
    }
    // The same value on every body is the adjoint of their sum. It must cancel on none.
    const bool total = query.outputs == Outputs::fluxes_and_total;
    for (std::size_t k = 0; k < size(); ++k) {
      const double own = scattered_factor(alike.find(k));
      adjoint_.push_back(total ? 1.3 + 0.7 * own : own);
    }
  }

  [[nodiscard]] std::size_t size() const { return bodies_ + (by_edge_ ? edges_.size() : 0); }
  /// The outputs that an edge counts in: its body's, and its own if it has one. They may be the same.
  [[nodiscard]] std::size_t body(std::size_t edge) const { return edges_[edge].body; }
  [[nodiscard]] std::size_t finest(std::size_t edge) const { return by_edge_ ? bodies_ + edge : body(edge); }
  /// The outputs at whose ends the value of a wall jumps, among those edges' starts where it can and `counts`.
  [[nodiscard]] std::vector<bool> infinite(FunctionRef<bool(std::size_t edge)> counts = [](std::size_t /*edge*/) {
    return true;
  }) const {
    std::vector<bool> found(size());
    for (const std::size_t i : jumps_) {
      if (!counts(i)) continue;
      const std::size_t before = edges_[i].previous;
      if (by_edge_ && before != i) found[finest(i)] = found[finest(before)] = true;
      if (body(i) != body(before)) found[body(i)] = found[body(before)] = true;
    }
    return found;
  }
  /// The value of an edge in one adjoint that stands for those of all outputs.
  [[nodiscard]] double adjoint(std::size_t edge) const { return adjoint_[finest(edge)]; }

  void add(std::size_t edge, double flux, std::vector<double>& values) const {
    values[body(edge)] += flux;
    if (by_edge_) values[finest(edge)] += flux;
  }

  /// Of all the edges of a body, or of some if each has its own.
  [[nodiscard]] Complex sum(std::span<const Complex> values, EdgeRange edges) const {
    if (edges.count == 0) return 0;
    if (edges.count == query_.problem().boundary.bodies()[body(edges.first)].count) return values[body(edges.first)];
    return std::accumulate(&values[finest(edges.first)], &values[finest(edges.first)] + edges.count, Complex());
  }

  /// The error that the differences between the two spaces imply, for any output or for the sum over the bodies. The
  /// fine space has a tenth of the coarse one's error, and seldom a third. But one difference can be small by accident,
  /// which the largest of many like ones cannot. The constants are from the surveys.
  [[nodiscard]] double implied_error(std::span<const double> differences, const std::vector<bool>& skipped) const {
    constexpr double among_many = 0.5, alone = 1, at_edge = 3;
    double most = 0, sizes = 0, sum = 0, of_edges = 0;
    for (std::size_t k = 0; k < size(); ++k) {
      const double own = skipped[k] ? 0 : differences[k];
      if (k >= bodies_) {
        of_edges = worse(of_edges, at_edge * std::abs(own));
        continue;
      }
      most = worse(most, std::abs(own));
      sizes += std::abs(own);
      sum += own;
    }
    if (most == 0) return of_edges;
    return worse(worse(of_edges, most * (among_many + alone * most / sizes)),
                 query_.outputs == Outputs::fluxes_and_total ? std::abs(sum) : 0);
  }

 private:
  const Query& query_;
  const Vector<Edge>& edges_;
  std::size_t bodies_;
  bool by_edge_;
  std::vector<std::size_t> jumps_;
  std::vector<double> adjoint_;
};

}  // namespace heatlightning::detail
