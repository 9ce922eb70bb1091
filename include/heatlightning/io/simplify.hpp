// Thins traced outlines together, so that what touched still touches and what was apart stays apart.
#pragma once

#include <map>

#include "heatlightning/io/notices.hpp"
#include "heatlightning/io/traced_outline.hpp"

namespace heatlightning {

namespace detail {

/// The method of Douglas and Peucker, on rings that share their vertices wherever they meet. A vertex is kept or
/// dropped for all its rings at once. Where a short cut passes over a kept vertex, or close by it, it is split again;
/// no two walls can then cross (Saalfeld, Cartography and Geographic Information Science 26, 1999).
class Simplifier {
 public:
  Simplifier(std::span<const io::TracedOutline> outlines, double distance) : distance_(distance) {
    std::vector<Edge> edges;
    for (std::size_t k = 0; k < outlines.size(); ++k) {
      for (const Ring& ring : rings_of(outlines[k])) add_ring(k, ring, edges);
    }
    Contacts contacts(edges, 4, weld * distance);
    std::size_t last_number = none;
    allowed_ = distance * (contacts.any() ? 1 - 2 * weld : 1);
    for (const Edge& piece : std::move(contacts).pieces()) {
      Chain& ring = rings_[piece.loop];
      ring.added.push_back(!ring.vertices.empty() && piece.number == last_number);
      last_number = piece.number;
      ring.vertices.push_back(points_.size());
      points_.push_back(piece.start);
    }
    keep_junctions();
    do {
      for (const Chain& ring : rings_) for_each_cut(ring, [&](const Cut& cut) { thin(cut); });
    } while (split_conflicts() || pin_grown(outlines));
  }

  /// The rings of each of `count` outlines.
  [[nodiscard]] std::vector<std::vector<Ring>> rings(std::size_t count) const {
    std::vector<std::vector<Ring>> result(count);
    for (const Chain& ring : rings_) {
      for (Ring& part : split_at_returns(path(ring))) result[ring.body].push_back(std::move(part));
    }
    return result;
  }

 private:
  /// Walls within this share of the distance become one: they are a shared wall whose coordinates were rounded.
  static constexpr double weld = 0.05;
  /// One short cut changes a ring's area by at most this share, so that a small round body does not shrink.
  static constexpr double area_share = 0.005;

  struct Chain {
    std::size_t body;
    double area;
    std::vector<std::size_t> vertices{};
    std::vector<bool> added{};  ///< for each: it lies within an edge of the ring, where another meets that
  };

  /// The vertices of a ring from one that is kept to the next.
  struct Cut {
    const Chain* ring;
    std::size_t first, count;

    std::size_t operator[](std::size_t k) const { return ring->vertices[(first + k) % ring->vertices.size()]; }
  };

  void add_ring(std::size_t body, const Ring& ring, std::vector<Edge>& edges) {
    for (const Point z : ring) require_point(z, "a vertex");
    if (edges.size() + ring.size() > 2 * limits::vertices)
      refuse("more than ", 2 * limits::vertices, " vertices are to be simplified at once; crop the scene");
    const std::vector<Edge> of_ring = ring_edges(ring);
    for (Edge edge : of_ring) {
      edge.loop = rings_.size();
      edges.push_back(edge);
    }
    rings_.push_back({body, std::abs(signed_area(of_ring))});
  }

  /// Keeps each vertex with more than two neighbours, and a true corner of each ring that has none.
  void keep_junctions() {
    const std::vector<std::size_t> same = first_equal(points_);
    kept_.resize(points_.size());
    std::vector<std::pair<std::size_t, std::size_t>> neighbours(points_.size(), {none, none});
    for (Chain& ring : rings_) {
      for (std::size_t& vertex : ring.vertices) vertex = same[vertex];
      const Cut all{&ring, 0, ring.vertices.size()};
      for (std::size_t k = 1; k <= all.count; ++k) {
        const std::pair beside(std::min(all[k - 1], all[k + 1]), std::max(all[k - 1], all[k + 1]));
        if (neighbours[all[k]].first == none) neighbours[all[k]] = beside;
        if (neighbours[all[k]] != beside) kept_[all[k]] = true;
      }
    }
    const auto lexical = [&](std::size_t a, std::size_t b) {
      return std::pair(points_[a].real(), points_[a].imag()) < std::pair(points_[b].real(), points_[b].imag());
    };
    for (Chain& ring : rings_) {
      std::vector<std::size_t>& v = ring.vertices;
      const auto first = std::min_element(v.begin(), v.end(), lexical) - v.begin();
      std::rotate(v.begin(), v.begin() + first, v.end());
      std::rotate(ring.added.begin(), ring.added.begin() + first, ring.added.end());
      if (!v.empty() && std::none_of(v.begin(), v.end(), [&](std::size_t i) { return kept_[i]; })) kept_[v[0]] = true;
    }
  }

  template <class Visit>
  void for_each_cut(const Chain& ring, const Visit& visit) const {
    std::vector<std::size_t> kept;
    for (std::size_t k = 0; k < ring.vertices.size(); ++k) {
      if (kept_[ring.vertices[k]]) kept.push_back(k);
    }
    for (std::size_t k = 0; k < kept.size(); ++k)
      visit(Cut{&ring, kept[k], (k + 1 < kept.size() ? kept[k + 1] : kept[0] + ring.vertices.size()) - kept[k]});
  }

  /// The vertices that are kept, without the added ones that change nothing.
  [[nodiscard]] Ring path(const Chain& ring) const {
    std::vector<Cut> cuts;
    for_each_cut(ring, [&](const Cut& cut) { cuts.push_back(cut); });
    Ring kept;
    for (std::size_t k = 0; k < cuts.size(); ++k) {
      const Cut &before = cuts[(k + cuts.size() - 1) % cuts.size()], &after = cuts[k];
      const Point z = points_[after[0]];
      if (!ring.added[after.first] || distance(z, before[0], after[after.count]) > 4 * epsilon * modulus(z))
        kept.push_back(z);
    }
    return kept;
  }

  /// An outline that would gain vertices stays as it is, and so must the walls that it shares. True if that is news.
  bool pin_grown(std::span<const io::TracedOutline> outlines) {
    std::vector<std::size_t> counts(outlines.size());
    for (const Chain& ring : rings_) counts[ring.body] += path(ring).size();
    bool news = false;
    for (const Chain& ring : rings_) {
      if (counts[ring.body] <= count_vertices(outlines[ring.body])) continue;
      for (const std::size_t vertex : ring.vertices) {
        news = news || !kept_[vertex];
        kept_[vertex] = true;
      }
    }
    return news;
  }

  [[nodiscard]] double distance(Point z, std::size_t a, std::size_t b) const {
    return modulus(z - nearest_on_segment(z, points_[a], points_[b]));
  }

  /// How far the cut strays, and at which of its vertices.
  [[nodiscard]] std::pair<double, std::size_t> farthest(const Cut& cut) const {
    std::pair<double, std::size_t> worst{0, 1};
    for (std::size_t k = 1; k < cut.count; ++k) {
      const double off = distance(points_[cut[k]], cut[0], cut[cut.count]);
      if (off > worst.first) worst = {off, k};
    }
    return worst;
  }

  void thin(const Cut& whole) {
    for (std::vector<Cut> due{whole}; !due.empty();) {
      const Cut cut = due.back();
      due.pop_back();
      const auto [off, k] = farthest(cut);
      double twice = 0;
      for (std::size_t i = 1; i < cut.count; ++i)
        twice += cross(points_[cut[i]] - points_[cut[0]], points_[cut[i + 1]] - points_[cut[0]]);
      if (off <= allowed_ && std::abs(twice) <= 2 * area_share * cut.ring->area) continue;
      kept_[cut[k]] = true;
      due.insert(due.end(), {{cut.ring, cut.first, k}, {cut.ring, cut.first + k, cut.count - k}});
    }
  }

  /// Whether the cut takes its wall past a vertex, or leaves that less than half the room that it had.
  [[nodiscard]] bool crowds(const Cut& cut, std::size_t vertex) const {
    if (vertex == cut[0] || vertex == cut[cut.count]) return false;
    const Point z = points_[vertex];
    const double after = distance(z, cut[0], cut[cut.count]);
    if (after > distance_) return false;
    double before = distance_;
    bool passed = false;
    for (std::size_t k = 0; k <= cut.count; ++k) {
      const std::size_t next = cut[(k + 1) % (cut.count + 1)];
      passed = passed != Edge{points_[cut[k]], points_[next], points_[next] - points_[cut[k]]}.passes_left_of({z});
      if (k < cut.count) before = std::min(before, distance(z, cut[k], next));
    }
    return passed || after < before / 2;
  }

  bool split_conflicts() {
    std::vector<std::size_t> vertices, due;
    std::vector<Box> boxes;
    for (std::size_t i = 0; i < points_.size(); ++i) {
      if (!kept_[i]) continue;
      vertices.push_back(i);
      boxes.push_back({points_[i], points_[i]});
    }
    const BoxTree tree(boxes);
    const auto split = [&](const Cut& cut) {
      if (cut.count > 1) due.push_back(cut[farthest(cut).second]);
    };
    std::map<std::pair<std::size_t, std::size_t>, std::vector<Cut>> by_ends;
    for (const Chain& ring : rings_) {
      for_each_cut(ring, [&](const Cut& cut) {
        // Two walls may fall together only if they are of two bodies, and the sliver between them is thin.
        std::vector<Cut>& twins = by_ends[std::minmax({cut[0], cut[cut.count]})];
        for (const Cut& twin : twins) {
          const bool shared = twin.count == cut.count && (twin[1] == cut[1] || twin[1] == cut[cut.count - 1]);
          if (twin.ring->body != ring.body && (shared || farthest(twin).first + farthest(cut).first < distance_))
            continue;
          split(farthest(twin).first > farthest(cut).first ? twin : cut);
        }
        twins.push_back(cut);
        if (cut.count == 1) return;
        Box box{points_[cut[0]], points_[cut[0]]};
        box.add(points_[cut[cut.count]]);
        bool conflict = cut[0] == cut[cut.count];
        tree.for_each_near(box, distance_, [&](std::size_t k) { conflict = conflict || crowds(cut, vertices[k]); });
        if (conflict) split(cut);
      });
    }
    for (const std::size_t vertex : due) kept_[vertex] = true;
    return !due.empty();
  }

  double distance_, allowed_ = 0;
  std::vector<Point> points_;
  std::vector<Chain> rings_;
  std::vector<bool> kept_;
};

}  // namespace detail

namespace io {

/// Drops vertices, such that each is within `distance` of its new outline. No outline gains vertices, comes to cross
/// itself or vanishes, shared walls stay shared, and no passage wider than `distance` opens or closes.
[[nodiscard]] inline std::vector<TracedOutline> simplify(const std::vector<TracedOutline>& outlines, double distance,
                                                         const Notify& notify = to_standard_error) {
  detail::require_not_negative(distance, "the distance to simplify by");
  auto rings = detail::Simplifier(outlines, distance).rings(outlines.size());
  std::vector<TracedOutline> thinned;
  std::size_t before = 0, after = 0;
  for (std::size_t k = 0; k < outlines.size(); ++k) {
    thinned.push_back(detail::with_rings(outlines[k], std::move(rings[k])));
    // Welding can flatten what is thinner than it reaches.
    if (detail::count_vertices(thinned[k]) > detail::count_vertices(outlines[k]) ||
        (!detail::fault_of(thinned[k]).empty() && detail::fault_of(outlines[k]).empty()))
      thinned[k] = outlines[k];
    before += detail::count_vertices(outlines[k]);
    after += detail::count_vertices(thinned[k]);
  }
  detail::tell(notify, "simplified ",
               outlines.size() == 1 ? detail::excerpt(outlines[0].label) : detail::text(outlines.size(), " outlines"),
               " from ", before, " to ", after, " vertices");
  return thinned;
}

/// Simplifies one outline, heedless of any other. It throws if it is no wider than `distance`.
[[nodiscard]] inline TracedOutline simplify(const TracedOutline& outline, double distance) {
  TracedOutline thinned = simplify(std::vector{outline}, distance, {})[0];
  const std::vector<Point>& v = thinned.vertices;
  const auto nearer = [&](Point a, Point b) { return std::norm(a - v[0]) < std::norm(b - v[0]); };
  const auto end = std::max_element(v.begin(), v.end(), nearer);
  const auto stands_out = [&](Point z) { return std::abs(z - detail::nearest_on_segment(z, v[0], *end)) > distance; };
  if (std::none_of(v.begin(), v.end(), stands_out))
    detail::refuse(detail::name_of(outline), ": simplifying by ", distance,
                   " leaves no polygon; use a smaller distance");
  return thinned;
}

}  // namespace io
}  // namespace heatlightning
