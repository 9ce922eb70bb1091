// The vertices where edges meet, and the order of the edges round each.
#pragma once

#include "heatlightning/detail/domain/contacts.hpp"

namespace heatlightning::detail {

/// Which edges end at each vertex. An item is twice the edge's index, plus 1 for its end.
class Junctions {
 public:
  explicit Junctions(std::span<const Edge> edges) : following_(2 * edges.size(), none) {
    std::vector<Point> ends;
    for (const Edge& edge : edges) ends.insert(ends.end(), {edge.start, edge.end});
    first_ = first_equal(ends);
    for (std::size_t item = 0; item < ends.size(); ++item) {
      if (item != first_[item]) following_[item] = std::exchange(following_[first_[item]], item);
    }
  }

  /// The number of an item's vertex: it is the same for all items at that vertex, and is one of them.
  [[nodiscard]] std::size_t vertex(std::size_t item) const { return first_[item]; }

  [[nodiscard]] std::vector<std::size_t> at(std::size_t item) const {
    std::vector<std::size_t> items;
    for (std::size_t k = first_[item]; k != none; k = following_[k]) items.push_back(k);
    return items;
  }

 private:
  std::vector<std::size_t> first_, following_;
};

/// Sets each edge's four neighbours. Returns a vertex where heat and solid do not take turns, if there is one.
/// A membrane counts as a solid with no thickness or, if they are `walls_only`, not at all.
inline std::optional<Point> link(std::span<Edge> edges, bool walls_only = false) {
  const Junctions junctions(edges);
  for (std::size_t item = 0; item < 2 * edges.size(); ++item) {
    if (junctions.vertex(item) != item) continue;
    std::vector<std::size_t> round = junctions.at(item);
    std::erase_if(round, [&](std::size_t k) { return edges[k / 2].membrane() && (walls_only || k % 2 == 1); });
    // Anticlockwise by the direction of a short chord, which parts edges that are tangent.
    double step = infinity;
    for (const std::size_t k : round)
      step = std::min(step, edges[k / 2].straight()
                                ? infinity
                                : 1e-6 * (edges[k / 2].track ? edges[k / 2].length : std::abs(edges[k / 2].radius)));
    if (round.size() > 2) {
      sort_by(round, [&](std::size_t k) {
        const Edge& edge = edges[k / 2];
        const double x = std::min(step, edge.length / 4);
        return std::arg(k % 2 == 0 ? edge.chord(0, x) : edge.chord(edge.length, -x));
      });
    }
    for (std::size_t k = round.size(); k-- > 0;) {
      const Edge& edge = edges[round[k] / 2];
      if (edge.membrane()) round.insert(round.begin() + static_cast<std::ptrdiff_t>(k + 1), 2 * edge.opposite + 1);
    }
    for (std::size_t k = 0; k < round.size(); ++k) {
      const std::size_t a = round[k];
      const std::size_t b = round[(k + 1) % round.size()];
      if (a % 2 == b % 2) return a % 2 == 0 ? edges[a / 2].start : edges[a / 2].end;
      (a % 2 == 0 ? edges[a / 2].solid_previous : edges[a / 2].next) = b / 2;
      (a % 2 == 0 ? edges[b / 2].solid_next : edges[b / 2].previous) = a / 2;
    }
  }
  return std::nullopt;
}

}  // namespace heatlightning::detail
