// The wall of a union of bodies: the parts of their own walls that the heat can touch, linked end to end.
#pragma once

#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "body_wall.hpp"
#include "contacts.hpp"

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

  /// The same for all items at one vertex, and one of them.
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
inline std::optional<Point> link(std::span<Edge> edges) {
  const Junctions junctions(edges);
  for (std::size_t item = 0; item < 2 * edges.size(); ++item) {
    if (junctions.vertex(item) != item) continue;
    std::vector<std::size_t> round = junctions.at(item);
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

/// Of pieces that meet only at their ends, those that no body covers. Of two that coincide, the first is kept if
/// their solids are on one side, and neither if they are back to back.
inline Vector<Edge> uncovered(std::span<const Edge> pieces, std::span<const BodyWall> bodies, const BoxTree& tree,
                              std::size_t room, double rounding) {
  const Junctions junctions(pieces);
  Vector<Edge> kept;
  for (std::size_t i = 0; i < pieces.size(); ++i) {
    const Edge& piece = pieces[i];
    const Place middle = piece.at(piece.length / 2);
    std::vector<std::size_t> others = tree.near_to({middle.point(), middle.point()}, 0);
    if (room != none) others.push_back(room);
    std::erase(others, piece.body);
    bool covered = false;
    for (const std::size_t item : junctions.at(2 * i)) {
      const Edge& twin = pieces[item / 2];
      const bool coincides =
          junctions.vertex(item ^ 1U) == junctions.vertex(2 * i + 1) && twin.straight() == piece.straight() &&
          (piece.straight() || modulus(twin.at(twin.length / 2).from(middle)) <= 4 * rounding * piece.slack());
      if (item / 2 == i || !coincides || (piece.bare && twin.body == piece.body)) continue;
      covered = covered || item / 2 < i || dot(twin.normal(twin.length / 2), piece.normal(piece.length / 2)) < 0;
      std::erase(others, twin.body);
    }
    const auto covers = [&](std::size_t body) { return bodies[body].holds(middle); };
    if (!covered && std::none_of(others.begin(), others.end(), covers)) kept.push_back(piece);
  }
  return kept;
}

/// The exposed edges, linked, in the order of their bodies. Each `solid` is the lowest of the bodies in contact.
inline Vector<Edge> exposed_edges(std::span<const BodyWall> bodies, const BoxTree& tree, std::size_t room) {
  Vector<Edge> all;
  for (std::size_t k = 0, rings = 0; k < bodies.size(); ++k, rings = all.back().loop + 1) {
    for (Edge edge : bodies[k].edges) {
      edge.body = k;
      edge.loop += rings;
      all.push_back(edge);
    }
  }
  // Three walls that all but coincide can disagree on their order. They then count as one from farther apart.
  Point fault;
  for (const double rounding : {4.0, 1e2, 1e4}) {
    Contacts contacts(all, rounding);
    Partition solids(bodies.size());
    for (const auto& [i, j] : contacts.pairs()) solids.merge(all[i].body, all[j].body);
    Vector<Edge> edges = uncovered(contacts.any() ? std::move(contacts).pieces() : all, bodies, tree, room, rounding);
    for (Edge& edge : edges) edge.solid = solids.find(edge.body);
    const std::optional<Point> unlinked = link(edges);
    if (!unlinked) return edges;
    fault = *unlinked;
  }
  refuse("the walls near ", fault, " cannot be joined: the rings of a body cross there, or walls all but coincide");
}

}  // namespace heatlightning::detail
