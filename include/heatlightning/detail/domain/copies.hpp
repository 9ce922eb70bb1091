// The bodies where they stand: each once or, in a scene that repeats, as often as it meets the cell.
#pragma once

#include "heatlightning/detail/domain/axis.hpp"

namespace heatlightning::detail {

/// The cell is a room, whose number follows those of the bodies. What is behind the axis of a scene that is `revolved`
/// takes that place. It refers to the bodies.
class Copies {
 public:
  struct Copy {
    std::size_t body;
    Point shift;
    Box box;
  };

  /// `names` are for messages.
  Copies(std::span<const BodyWall> bodies, std::span<const std::string> names, const std::optional<Lattice>& cell,
         bool revolved)
      : bodies_(bodies), lattice_(cell), promoted_(bodies.size()) {
    if (cell) outside_.emplace(Outline{.vertices = cell->corners(), .encloses = true}, "the lattice's cell");
    if (const auto cover = revolved ? cover_behind_axis(bodies) : std::nullopt) outside_.emplace(*cover, "the axis");
    for (std::size_t k = 0; k < size(); ++k) {
      const BodyWall& body_wall = wall(k);
      if (body_wall.encloses) room_ = all_.size();
      for (const Point shift :
           cell && !body_wall.encloses ? cell->shifts(body_wall.box, names[k]) : std::vector<Point>(1))
        all_.push_back({k, shift, body_wall.box.moved(shift)});
      if (all_.size() > 4 * limits::bodies)
        refuse("the bodies have more than ", 4 * limits::bodies, " copies in a cell");
      if (cell)
        rounding_ = std::max(rounding_, 4 * epsilon * (modulus(body_wall.box.centre()) + body_wall.box.radius()));
      indices_.push_back(body_wall.edges.size() > many_edges ? std::make_shared<IndexedEdges>(body_wall.edges)
                                                             : nullptr);
    }
    rank();
  }

  /// The number of bodies, with the cell, or what is behind the axis, as one more.
  [[nodiscard]] std::size_t size() const { return bodies_.size() + (outside_ ? 1 : 0); }
  [[nodiscard]] const BodyWall& wall(std::size_t body) const {
    return body < bodies_.size() ? bodies_[body] : *outside_;
  }
  /// How far a shift can have moved a point by rounding.
  [[nodiscard]] double rounding() const { return rounding_; }

  [[nodiscard]] const std::optional<Lattice>& cell() const { return lattice_; }

  /// Whether a filled body has the area where it overlaps another.
  [[nodiscard]] bool precedes(std::size_t first, std::size_t second) const { return claims_[first] > claims_[second]; }

  /// Filled bodies go by their numbers; but those that are promoted come first, and among them the smaller. False if
  /// all these have been before.
  bool promote(std::span<const std::size_t> bodies) {
    if (std::all_of(bodies.begin(), bodies.end(), [&](std::size_t k) { return promoted_[k]; })) return false;
    for (const std::size_t k : bodies) promoted_[k] = true;
    rank();
    return true;
  }

  /// The body that has the area at z, or `none`: any solid, and otherwise the filled one that precedes the rest.
  [[nodiscard]] std::size_t owner(const Place& z, FunctionRef<bool(const Copy&)> counts) const {
    if (room_ != none && counts(all_[room_]) && holds(all_[room_], z)) return all_[room_].body;
    const Point at = z.point();
    // Among equal claims, the copy that is centred nearest is the likeliest to hold it, and so is tried first.
    const auto promise = [&](const Box& box, double claim) {
      return box.gap(at) > 0 ? -infinity : claim - modulus(at - box.centre()) / (4 * box.radius());
    };
    std::size_t found = none;
    double floor = 0;
    tree_.search(promise, floor, [&](std::size_t k) {
      if (k == room_ || !counts(all_[k]) || !holds(all_[k], z)) return;
      found = all_[k].body;
      floor = claims_[found];
    });
    return found;
  }

  [[nodiscard]] bool holds(const Copy& copy, const Place& z) const {
    const Place unshifted{z.anchor - copy.shift, z.offset};
    return indices_[copy.body] ? indices_[copy.body]->surround(unshifted) != wall(copy.body).encloses
                               : wall(copy.body).holds(unshifted);
  }

  /// The lowest body that holds a point of the solid, or has it on a covered wall, to within `margin`.
  [[nodiscard]] std::size_t solid_at(Point z, double margin) const {
    std::vector<const Copy*> close = mapped(tree_.near_to({z, z}, margin), [&](std::size_t k) { return &all_[k]; });
    if (room_ != none && all_[room_].box.gap(z) > margin) close.push_back(&all_[room_]);
    std::erase_if(close, [&](const Copy* copy) { return copy->body == bodies_.size() || wall(copy->body).filled; });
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

  /// The edges of the copies that can meet the cell, with the copies of each together. Each ring of each copy is a
  /// `loop`.
  [[nodiscard]] std::vector<Edge> edges() const {
    std::vector<Edge> edges;
    for (std::size_t first = 0, end = 0, loops = 0; first < all_.size(); first = end) {
      while (end < all_.size() && all_[end].body == all_[first].body) ++end;
      const std::vector<Edge>& given = wall(all_[first].body).edges;
      const std::size_t rings = given.back().loop + 1;
      for (const Edge& edge : given) {
        for (std::size_t k = first; k < end; ++k) {
          const Point shift = all_[k].shift;
          if (lattice_ && outside_->box.gap(edge.box.moved(shift)) > 1e5 * rounding_) continue;
          Edge& moved = edges.emplace_back(edge);
          if (shift != 0.0) moved.move(shift);
          moved.body = all_[k].body;
          moved.loop += loops + (k - first) * rings;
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

  void rank() {
    std::vector<std::size_t> order = first_indices(bodies_.size());
    const auto key = [&](std::size_t k) { return promoted_[k] ? bodies_[k].area : infinity; };
    sort_by(order, key);
    // Between areas that differ only by rounding, the numbers decide.
    for (auto first = order.begin(), last = first; first != order.end(); first = last) {
      last = std::find_if(first, order.end(), [&](std::size_t k) { return key(k) > key(*first) * (1 + 1e-9); });
      std::sort(first, last);
    }
    claims_.assign(size(), to_double(size() + 1));
    for (std::size_t k = 0; k < order.size(); ++k) {
      if (bodies_[order[k]].filled) claims_[order[k]] = to_double(size() - k);
    }
    // A wall that lies along the axis is none.
    if (outside_ && !lattice_) ++claims_.back();
    std::vector<double> weights = mapped(all_, [&](const Copy& copy) { return claims_[copy.body]; });
    tree_ = BoxTree::of(all_, std::mem_fn(&Copy::box), weights);
  }

  std::span<const BodyWall> bodies_;
  std::optional<Lattice> lattice_;
  std::vector<bool> promoted_;
  /// Each body's claim on an area: whole numbers from 1 up, of which the solids share the highest.
  std::vector<double> claims_;
  std::optional<BodyWall> outside_;
  std::vector<Copy> all_;
  std::vector<std::shared_ptr<const IndexedEdges>> indices_;  ///< of the bodies that have `many_edges`
  BoxTree tree_;
  std::size_t room_ = none;  ///< among the copies
  double rounding_ = 0;
};

}  // namespace heatlightning::detail
