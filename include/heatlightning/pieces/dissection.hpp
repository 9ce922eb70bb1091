// Sorts pieces into a tree whose branches meet along few cuts (nested dissection).
#pragma once

#include <map>
#include <vector>

#include "../mesh/delaunay.hpp"

namespace heatlightning::detail {

/// A cut is a side whose values are unknown: one between two pieces, or on a wall whose value is not fixed. Each body
/// has one more entry, for the value that it is held at. That is never eliminated, and its row is the body's flux.
class Dissection {
 public:
  struct Node {
    std::size_t first = 0, last = 0;         ///< its pieces, in `pieces()`
    std::size_t lower = none, upper = none;  ///< children come before their parent
    std::size_t oldest = 0;                  ///< the first node of its subtree
    std::vector<std::size_t> cuts{};         ///< first those that only its pieces have, then those on its border
    std::vector<std::size_t> bodies{};       ///< likewise
    std::size_t inner = 0, whole = 0;        ///< how many cuts, and how many bodies, only its pieces have
    bool splits_bodies = true;               ///< no body is whole in it, or below it
    std::vector<std::size_t> above{};        ///< where its parent has the cuts on its border, and then the bodies
    Box box{};

    /// Its entries are the inner cuts' modes, the whole bodies, and then the same for its border.
    [[nodiscard]] std::size_t size(std::size_t modes) const { return modes * cuts.size() + bodies.size(); }
    [[nodiscard]] std::size_t border(std::size_t modes) const { return modes * inner + whole; }
    [[nodiscard]] std::size_t cut_entry(std::size_t c, std::size_t modes) const {
      return modes * c + (c < inner ? 0 : whole);
    }
    [[nodiscard]] std::size_t body_entry(std::size_t b, std::size_t modes) const {
      return modes * (b < whole ? inner : cuts.size()) + b;
    }
  };
  /// Where a leaf has a side of one of its pieces, among its cuts and its bodies. Either may be `none`.
  struct Place {
    std::size_t cut = none, body = none;
  };

  /// `pieces` are the triangles that count, and `unknown(side)` says whether one of their sides is a cut.
  template <class Unknown>
  Dissection(const Delaunay& mesh, const Boundary& boundary, std::vector<std::size_t> pieces, const Unknown& unknown)
      : mesh_(mesh),
        boundary_(boundary),
        body_sides_(boundary.bodies().size()),
        body_slots_(body_sides_.size()),
        pieces_(std::move(pieces)),
        cut_(3 * mesh.size(), none),
        position_(mesh.size(), none) {
    for (const std::size_t t : pieces_) {
      for (std::size_t h = 3 * t; h < 3 * t + 3; ++h) {
        if (body(h) != none) ++body_sides_[body(h)];
        if (cut_[h] != none || !unknown(h)) continue;
        cut_[h] = sides_.size();
        if (mesh.side(h).twin != none) cut_[mesh.side(h).twin] = sides_.size();
        sides_.push_back(h);
      }
    }
    places_.resize(3 * pieces_.size());
    slots_.resize(sides_.size());
    grow(0, pieces_.size());
  }

  [[nodiscard]] const std::vector<std::size_t>& pieces() const { return pieces_; }
  /// The root is the last.
  [[nodiscard]] const std::vector<Node>& nodes() const { return nodes_; }
  [[nodiscard]] std::size_t cuts() const { return sides_.size(); }
  /// Of the piece at position k.
  [[nodiscard]] Place place(std::size_t k, std::size_t side) const { return places_[3 * k + side]; }

  /// The position of the piece beyond a side, or `none`.
  [[nodiscard]] std::size_t beyond(std::size_t h) const {
    return cut_[h] == none || mesh_.side(h).twin == none ? none : position_[mesh_.side(h).twin / 3];
  }

 private:
  static constexpr std::size_t leaf_size = 4;
  /// For each body on a node's border, how many of its sides the node has.
  using Tally = std::map<std::size_t, std::size_t>;

  [[nodiscard]] std::size_t body(std::size_t h) const {
    return mesh_.side(h).wall == none ? none : boundary_.edges()[mesh_.side(h).wall].body;
  }

  /// Sorts a range along `direction`. Returns the fewest cuts that part it near its middle, and where.
  std::pair<std::size_t, std::size_t> sweep(std::size_t first, std::size_t last, Point direction) {
    sort_by(std::span(pieces_).subspan(first, last - first), [&](std::size_t t) {
      return dot(direction, mesh_.start(3 * t) + mesh_.start(3 * t + 1) + mesh_.start(3 * t + 2));
    });
    for (std::size_t k = first; k < last; ++k) position_[pieces_[k]] = k;
    std::pair<std::size_t, std::size_t> best{none, first};
    const std::size_t count = last - first;
    for (std::size_t k = first, crossed = 0; k < first + count * 2 / 3; ++k) {
      for (std::size_t h = 3 * pieces_[k]; h < 3 * pieces_[k] + 3; ++h) {
        if (beyond(h) >= first && beyond(h) < last) crossed = beyond(h) > k ? crossed + 1 : crossed - 1;
      }
      const std::size_t lower = k + 1 - first;
      const std::size_t cost = (2 * crossed + 1) * count * count * 16 / (lower * (count - lower));
      if (3 * lower >= count) best = std::min(best, {cost, k + 1});
    }
    return best;
  }

  /// Adds the node for a range of pieces, after its children.
  Tally grow(std::size_t first, std::size_t last) {
    Tally tally;
    Node node{first, last, none, none, nodes_.size()};
    std::vector<std::size_t> cuts;
    if (last - first > leaf_size) {
      const auto across = sweep(first, last, 1);
      const auto up = sweep(first, last, imaginary);
      const std::size_t middle = up.first <= across.first ? up.second : sweep(first, last, 1).second;
      tally = grow(first, middle);
      node.lower = nodes_.size() - 1;
      for (const auto& [own, sides] : grow(middle, last)) tally[own] += sides;
      node.upper = nodes_.size() - 1;
      for (const Node* child : {&nodes_[node.lower], &nodes_[node.upper]})
        cuts.insert(cuts.end(), child->cuts.begin() + static_cast<std::ptrdiff_t>(child->inner), child->cuts.end());
    }
    for (std::size_t k = first; k < last && node.lower == none; ++k) {
      position_[pieces_[k]] = k;
      for (std::size_t h = 3 * pieces_[k]; h < 3 * pieces_[k] + 3; ++h) {
        node.box.add(mesh_.start(h));
        if (cut_[h] != none) cuts.push_back(cut_[h]);
        if (body(h) != none) ++tally[body(h)];
      }
    }
    sort_by(cuts, to_double);
    std::vector<std::size_t> border;
    for (std::size_t k = 0; k < cuts.size(); ++k) {
      const bool twice = k + 1 < cuts.size() && cuts[k + 1] == cuts[k];
      (twice || mesh_.side(sides_[cuts[k]]).twin == none ? node.cuts : border).push_back(cuts[k]);
      k += twice ? 1 : 0;
    }
    node.inner = node.cuts.size();
    node.cuts.insert(node.cuts.end(), border.begin(), border.end());
    for (const auto& [own, sides] : tally) {
      if (sides == body_sides_[own]) node.bodies.push_back(own);
    }
    for (const std::size_t own : node.bodies) tally.erase(own);
    node.whole = node.bodies.size();
    node.splits_bodies = node.whole == 0;
    for (const auto& entry : tally) node.bodies.push_back(entry.first);
    adopt(node);
    nodes_.push_back(std::move(node));
    return tally;
  }

  /// Tells its children, or its pieces, where the next node has their cuts and bodies.
  void adopt(Node& node) {
    for (std::size_t c = 0; c < node.cuts.size(); ++c) slots_[node.cuts[c]] = c;
    for (std::size_t b = 0; b < node.bodies.size(); ++b) body_slots_[node.bodies[b]] = b;
    for (std::size_t i = 3 * node.first; i < 3 * node.last && node.lower == none; ++i) {
      const std::size_t h = 3 * pieces_[i / 3] + i % 3;
      places_[i] = {cut_[h] == none ? none : slots_[cut_[h]], body(h) == none ? none : body_slots_[body(h)]};
    }
    for (const std::size_t n : {node.lower, node.upper}) {
      if (n == none) break;
      Node& child = nodes_[n];
      node.box.add(child.box);
      node.splits_bodies = node.splits_bodies && child.splits_bodies;
      for (std::size_t c = child.inner; c < child.cuts.size(); ++c) child.above.push_back(slots_[child.cuts[c]]);
      for (std::size_t b = child.whole; b < child.bodies.size(); ++b)
        child.above.push_back(body_slots_[child.bodies[b]]);
    }
  }

  const Delaunay& mesh_;
  const Boundary& boundary_;
  std::vector<std::size_t> body_sides_, body_slots_;
  std::vector<std::size_t> pieces_, cut_, position_, slots_;
  std::vector<Place> places_;
  std::vector<std::size_t> sides_;  ///< one of each cut
  std::vector<Node> nodes_;
};

}  // namespace heatlightning::detail
