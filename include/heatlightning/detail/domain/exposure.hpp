// The wall of a union of bodies: the parts of their own walls that the heat can touch, linked end to end. And the
// membranes: the parts of the outlines of filled bodies that bound their own areas.
#pragma once

#include "heatlightning/detail/domain/copies.hpp"
#include "heatlightning/detail/domain/junctions.hpp"

namespace heatlightning::detail {

/// What lies on either side of pieces of outline that meet only at their ends. It refers to all that it is given.
class Surroundings {
 public:
  struct Sides {
    /// A solid has the area, or a filled body that precedes this one does. Of two walls that coincide, the first is
    /// kept if their solids are on one side, and neither if they are back to back. Copies of a filled body are one
    /// where they overlap, and keep their membranes where they touch.
    bool covered = false;
    bool by_solid = false;
    std::size_t fill = none;  ///< the filled body that has the area on the right
    std::size_t twin = none;  ///< the piece of that body's outline that coincides with this one
  };

  Surroundings(std::span<const Edge> pieces, const Copies& bodies, double rounding)
      : pieces_(pieces), bodies_(bodies), rounding_(rounding), junctions_(pieces) {}

  [[nodiscard]] Sides of(std::size_t i) const {
    const Edge& piece = pieces_[i];
    const bool filled = bodies_.wall(piece.body).filled;
    const Place middle = piece.at(piece.length / 2);
    std::vector<const Edge*> along{&piece};  // the copies whose outlines run here, and so tell nothing by holding it
    Sides found;
    const auto on_right = [&](std::size_t body, std::size_t twin) {
      const bool later_copy = body == piece.body && twin != none && twin > i && pieces_[twin].shift != piece.shift &&
                              !bodies_.wall(body).joins_copies;
      if (!bodies_.wall(body).filled) {
        found.covered = found.by_solid = true;
      } else if (filled && !bodies_.precedes(piece.body, body) && !later_copy) {
        found.covered = true;
      } else if (found.fill == none || !bodies_.precedes(found.fill, body)) {
        found.fill = body;
        found.twin = twin;
      }
    };
    for (const std::size_t item : junctions_.at(2 * i)) {
      const Edge& twin = pieces_[item / 2];
      const bool coincides = junctions_.vertex(item ^ 1U) == junctions_.vertex(2 * i + 1) &&
                             twin.straight() == piece.straight() &&
                             (piece.straight() || modulus(twin.at(twin.length / 2).from(middle)) <=
                                                      4 * rounding_ * (piece.slack() + bodies_.rounding()));
      if (item / 2 == i || !coincides) continue;
      if (dot(twin.normal(twin.length / 2), piece.normal(piece.length / 2)) < 0) {
        if (!twin.bare) on_right(twin.body, item / 2);  // a slit has no area
      } else if (filled && !bodies_.wall(twin.body).filled) {
        found.covered = found.by_solid = true;
      } else if (bodies_.precedes(twin.body, piece.body) ||
                 (!bodies_.precedes(piece.body, twin.body) && item / 2 < i)) {
        found.covered = true;
      }
      if (found.by_solid) return found;
      along.push_back(&twin);
    }
    const std::size_t owner = bodies_.owner(middle, [&](const Copies::Copy& copy) {
      return std::none_of(along.begin(), along.end(),
                          [&](const Edge* edge) { return copy.body == edge->body && copy.shift == edge->shift; });
    });
    if (owner != none) on_right(owner, none);
    return found;
  }

 private:
  std::span<const Edge> pieces_;
  const Copies& bodies_;
  double rounding_;
  Junctions junctions_;
};

/// What lies on either side of every piece. A filled body that others would leave no area at all, as a cell would its
/// nucleus, is promoted.
inline std::vector<Surroundings::Sides> sides_of(std::span<const Edge> pieces, Copies& bodies, double rounding) {
  const Surroundings surroundings(pieces, bodies, rounding);
  std::vector<Surroundings::Sides> sides(pieces.size());
  std::vector<std::size_t> hidden;
  do {
    std::vector<bool> in_heat(bodies.size()), has_area(bodies.size());
    for (std::size_t i = 0; i < pieces.size(); ++i) {
      sides[i] = surroundings.of(i);
      if (!sides[i].by_solid) in_heat[pieces[i].body] = true;
      if (!sides[i].covered) has_area[pieces[i].body] = true;
      if (!sides[i].covered && sides[i].fill != none) has_area[sides[i].fill] = true;
    }
    hidden.clear();
    for (std::size_t k = 0; k < bodies.size(); ++k) {
      if (bodies.wall(k).filled && in_heat[k] && !has_area[k]) hidden.push_back(k);
    }
  } while (bodies.promote(hidden));
  // Of two pieces that are one membrane, the earlier is kept.
  for (std::size_t i = 0; i < pieces.size(); ++i) {
    if (sides[i].covered || sides[i].twin > i || !bodies.wall(pieces[i].body).filled) continue;
    sides[sides[i].twin] = {.fill = pieces[i].body, .twin = i};
    sides[i].covered = true;
  }
  return sides;
}

/// The pieces that nothing covers, in their order, and then the `inner` edges. Of a membrane's two edges, the first is
/// a piece of the body with the lower number, and the second is that piece turned.
inline std::vector<Edge> uncovered(std::span<const Edge> pieces, const Copies& bodies,
                                   std::span<const Surroundings::Sides> all_sides) {
  std::vector<Edge> kept;
  std::vector<std::size_t> firsts(pieces.size(), none);  // where a piece is the second edge of a membrane
  const auto add_second = [&](std::size_t first) -> Edge& {
    kept[first].opposite = kept.size();
    Edge& second = kept.emplace_back(kept[first]);
    second.turn();
    second.opposite = first;
    second.fill = kept[first].body;
    return second;
  };
  std::vector<std::size_t> single;
  for (std::size_t i = 0; i < pieces.size(); ++i) {
    const Edge& piece = pieces[i];
    if (firsts[i] != none) {
      Edge& second = add_second(firsts[i]);
      second.body = piece.body;
      second.number = piece.number;
      second.reversed = piece.reversed;
      second.offset = piece.offset;
      second.shift = piece.shift;
      continue;
    }
    const Surroundings::Sides& sides = all_sides[i];
    if (sides.covered) continue;
    if (bodies.wall(piece.body).filled) (sides.twin == none ? single.emplace_back() : firsts[sides.twin]) = kept.size();
    kept.emplace_back(piece).fill = sides.fill;
  }
  for (const std::size_t first : single) add_second(first).inner = true;
  return kept;
}

/// A vertex where an edge has another body on its right than the one before it, if there is one.
inline std::optional<Point> change_of_fill(std::span<const Edge> edges) {
  for (const Edge& edge : edges) {
    if (edges[edge.previous].fill != edge.fill) return edge.start;
  }
  return std::nullopt;
}

/// The exposed edges, linked, in the order of their bodies. Each `solid` is the lowest of the bodies in contact.
inline std::vector<Edge> exposed_edges(Copies& bodies) {
  const std::vector<Edge> all = bodies.edges();
  // Three walls that all but coincide can disagree on their order. They then count as one from farther apart.
  Point fault;
  for (const double rounding : {4.0, 1e2, 1e4}) {
    Contacts contacts(all, rounding, rounding * bodies.rounding(), bodies.cell());
    Partition solids(bodies.size());
    for (const auto& [i, j] : contacts.pairs()) {
      if (!bodies.wall(all[i].body).filled && !bodies.wall(all[j].body).filled) solids.merge(all[i].body, all[j].body);
    }
    const std::vector<Edge> cut = contacts.any() ? std::move(contacts).pieces() : std::vector<Edge>();
    const std::span<const Edge> pieces = cut.empty() ? all : cut;
    std::vector<Edge> edges = uncovered(pieces, bodies, sides_of(pieces, bodies, rounding));
    for (Edge& edge : edges) edge.solid = solids.find(edge.body);
    std::optional<Point> unlinked = link(edges);
    if (!unlinked) unlinked = change_of_fill(edges);
    if (!unlinked) return edges;
    fault = *unlinked;
  }
  refuse("the walls near ", fault, " cannot be joined: the rings of a body cross there, or walls all but coincide");
}

}  // namespace heatlightning::detail
