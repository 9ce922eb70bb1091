// The bodies where they stand: each once or, in a scene that repeats, as often as it meets the cell.
#pragma once

#include <optional>

#include "body_wall.hpp"
#include "lattice.hpp"

namespace heatlightning::detail {

/// The cell is a room, whose number follows those of the bodies. It refers to them.
class Copies {
 public:
  struct Copy {
    std::size_t body;
    Point shift;
    Box box;
  };

  /// `names` are for messages.
  Copies(std::span<const BodyWall> bodies, std::span<const std::string> names, const std::optional<Lattice>& cell)
      : bodies_(bodies) {
    if (cell) cell_.emplace(Outline{.vertices = cell->corners(), .encloses = true}, "the lattice's cell");
    for (std::size_t k = 0; k < size(); ++k) {
      const BodyWall& own = wall(k);
      if (own.encloses) room_ = all_.size();
      for (const Point shift : cell && !own.encloses ? cell->shifts(own.box, names[k]) : std::vector<Point>(1))
        all_.push_back({k, shift, own.box.moved(shift)});
      if (all_.size() > 4 * limits::bodies)
        refuse("the bodies have more than ", 4 * limits::bodies, " copies in a cell");
      if (cell) rounding_ = std::max(rounding_, 4 * epsilon * (modulus(own.box.centre()) + own.box.radius()));
      indices_.push_back(own.edges.size() > many_edges ? shared<IndexedEdges>(own.edges) : nullptr);
    }
    tree_ = BoxTree::of(all_);
  }

  /// Of the bodies and the cell.
  [[nodiscard]] std::size_t size() const { return bodies_.size() + (cell_ ? 1 : 0); }
  [[nodiscard]] const BodyWall& wall(std::size_t body) const { return body < bodies_.size() ? bodies_[body] : *cell_; }
  /// How far a shift can have moved a point by rounding.
  [[nodiscard]] double rounding() const { return rounding_; }

  /// In the order of their bodies: those whose boxes are within `margin` of z, and the room.
  [[nodiscard]] Vector<const Copy*> close_to(Point z, double margin) const {
    Vector<const Copy*> found;
    for (const std::size_t k : tree_.near_to({z, z}, margin)) found.push_back(&all_[k]);
    if (room_ != none && all_[room_].box.gap(z) > margin) found.push_back(&all_[room_]);
    return found;
  }

  [[nodiscard]] bool holds(const Copy& copy, const Place& z) const {
    const Place own{z.anchor - copy.shift, z.offset};
    return indices_[copy.body] ? indices_[copy.body]->surround(own) != wall(copy.body).encloses
                               : wall(copy.body).holds(own);
  }

  /// The lowest body that holds a point of the solid, or has it on a covered wall, to within `margin`.
  [[nodiscard]] std::size_t solid_at(Point z, double margin) const {
    Vector<const Copy*> close = close_to(z, margin);
    close.erase_if([&](const Copy* copy) { return copy->body == bodies_.size() || wall(copy->body).filled; });
    for (const Copy* copy : close) {
      if (holds(*copy, {z})) return copy->body;
    }
    std::pair nearest(infinity, none);
    for (const Copy* copy : close) {
      for (const Edge& edge : wall(copy->body).edges)
        nearest = std::min(nearest, {edge.distance({z - copy->shift}), copy->body});
    }
    return nearest.second;
  }

  /// Those that can meet the cell, with the copies of each together. Each ring of each copy is a `loop`.
  [[nodiscard]] Vector<Edge> edges() const {
    Vector<Edge> edges;
    for (std::size_t first = 0, end = 0, loops = 0; first < all_.size(); first = end) {
      while (end < all_.size() && all_[end].body == all_[first].body) ++end;
      const Vector<Edge>& given = wall(all_[first].body).edges;
      const std::size_t rings = given.back().loop + 1;
      for (const Edge& edge : given) {
        for (std::size_t k = first; k < end; ++k) {
          const Point shift = all_[k].shift;
          if (cell_ && cell_->box.gap(edge.box.moved(shift)) > 1e5 * rounding_) continue;
          Edge& own = edges.push_back(edge);
          if (shift != 0.0) own.move(shift);
          own.body = all_[k].body;
          own.loop += loops + (k - first) * rings;
        }
        if (edges.size() > 2 * limits::vertices)
          refuse("the bodies' copies have more than ", 2 * limits::vertices, " vertices in a cell");
      }
      loops += (end - first) * rings;
    }
    return edges;
  }

 private:
  static constexpr std::size_t many_edges = 200;

  std::span<const BodyWall> bodies_;
  std::optional<BodyWall> cell_;
  Vector<Copy> all_;
  Vector<std::shared_ptr<const IndexedEdges>> indices_;  ///< of the bodies that have `many_edges`
  BoxTree tree_;
  std::size_t room_ = none;  ///< among the copies
  double rounding_ = 0;
};

}  // namespace heatlightning::detail
