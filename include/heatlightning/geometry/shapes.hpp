// The ready-made geometries: polygons, disks, and scenes of them.
#pragma once

#include <initializer_list>

#include "heatlightning/detail/domain/outlines.hpp"

#ifndef HEATLIGHTNING_COMPILED
#include "heatlightning/detail/domain/dimensions.hpp"
#endif

namespace heatlightning {

namespace detail {

/// A geometry of one body, validated as it is made.
class SingleBody {
 public:
  SingleBody(Outline outline, const char* subject)
      : outline_(std::move(outline)), area_(detail::checked_dimensions(outline_, subject).area) {}

  [[nodiscard]] static std::size_t body_count() { return 1; }
  [[nodiscard]] const Outline& outline(std::size_t body = 0) const {
    if (body != 0) refuse("body ", body, " does not exist; the number of bodies is 1");
    return outline_;
  }
  [[nodiscard]] double area() const { return area_; }

 private:
  Outline outline_;
  double area_;
};

}  // namespace detail

/// The box, the area and the perimeter of an outline. It throws if the outline is not valid.
[[nodiscard]] inline Dimensions dimensions_of(const Outline& outline) {
  return detail::checked_dimensions(outline, "outline");
}

/// The centre of an outline's area.
[[nodiscard]] inline Point centroid_of(const Outline& outline) { return detail::checked_centroid(outline); }

/// A simple polygon, convex or not, in either orientation. Repeated consecutive vertices are accepted.
class Polygon : public detail::SingleBody {
 public:
  explicit Polygon(std::vector<Point> vertices) : SingleBody({std::move(vertices)}, "polygon") {}
  Polygon(std::initializer_list<Point> vertices) : Polygon(std::vector<Point>(vertices)) {}

  [[nodiscard]] const std::vector<Point>& vertices() const { return outline().vertices; }
};

/// One body with holes, or in several parts: what lies inside an odd number of its rings. Each ring is a simple
/// polygon, and may touch the others but not cross them. Edges are numbered on from one ring to the next.
class MultiPolygon : public detail::SingleBody {
 public:
  explicit MultiPolygon(const std::vector<std::vector<Point>>& rings) : SingleBody(outline_of(rings), "polygon") {}

 private:
  static Outline outline_of(const std::vector<std::vector<Point>>& rings) {
    if (rings.empty()) detail::refuse("polygon: it needs at least one ring");
    return {.vertices = rings[0], .rings = {rings.begin() + 1, rings.end()}};
  }
};

/// A disk. Its wall is one edge, number 0, unless it is cut.
class Disk : public detail::SingleBody {
 public:
  Disk(Point centre, double radius) : SingleBody({{}, centre, checked(radius)}, "disk") {}
  /// Cut at rising angles within one turn. Edge i runs anticlockwise from angle i to the next.
  Disk(Point centre, double radius, const std::vector<double>& angles)
      : SingleBody(cut(centre, checked(radius), angles), "disk") {}

  [[nodiscard]] Point centre() const { return outline().centre; }
  [[nodiscard]] double radius() const { return outline().radius; }

 private:
  static double checked(double radius) {
    detail::require_positive(radius, "disk: the radius");
    return radius;
  }

  static Outline cut(Point centre, double radius, const std::vector<double>& angles) {
    Outline outline{{}, centre, radius};
    for (std::size_t i = 0; i < angles.size(); ++i) {
      detail::require_finite(angles[i], "disk: an angle");
      outline.vertices.push_back(centre + std::polar(radius, angles[i]));
      outline.sweeps.push_back(i + 1 < angles.size() ? angles[i + 1] - angles[i]
                                                     : 2 * detail::pi - (angles[i] - angles[0]));
      if (!(outline.sweeps[i] > 1e-12))
        detail::refuse("disk: the angles must rise within one turn, but edge ", i, " sweeps ", outline.sweeps[i]);
    }
    return outline;
  }
};

/// Bodies numbered as they are added, and at most one wall round them.
///
/// They may touch or overlap, each other or the room. The solid is their union, and each keeps the part of its wall
/// that is left exposed. Where walls coincide, the lower number has the wall.
class Scene {
 public:
  /// Adds every body of `shape`, and returns the number of the first.
  template <Geometry Shape>
  std::size_t add(const Shape& shape) {
    const detail::Symmetry symmetry = detail::symmetry_of(shape);
    if (symmetry.lattice || symmetry.revolved)
      detail::refuse("a scene that ", symmetry.verb(), " cannot be part of another");
    const std::size_t first = outlines_.size();
    const std::size_t count = shape.body_count();
    if (count > limits::bodies - first) detail::refuse("a scene holds at most ", limits::bodies, " bodies");
    for (std::size_t k = 0; k < count; ++k) outlines_.push_back(shape.outline(k));
    return first;
  }

  /// Adds one body, and returns its number. The solver validates it.
  std::size_t add(Outline outline) {
    if (outlines_.size() == limits::bodies) detail::refuse("a scene holds at most ", limits::bodies, " bodies");
    outlines_.push_back(std::move(outline));
    return outlines_.size() - 1;
  }

  /// Closes the scene with an outer wall, and returns its body number.
  template <Geometry Shape>
  std::size_t enclose(const Shape& shape) {
    if (shape.body_count() != 1) detail::refuse("an enclosing wall is one outline, not ", shape.body_count());
    if (lattice_) detail::refuse("a scene that repeats has no room");
    require_no_room("a scene has one enclosing wall, and it is body ");
    const std::size_t body = add(shape);
    outlines_.back().encloses = true;
    return body;
  }

  /// The bodies, and all that drives the heat, then repeat at every whole multiple of a plus one of b. A body may be
  /// anywhere, and touch or overlap its own copies. A flux is that into one copy.
  void repeat(Point a, Point b) {
    require_no_room("a scene that repeats has no room, but this one has: body ");
    if (revolved_) detail::refuse("a scene that is revolved cannot repeat");
    lattice_ = detail::Lattice(a, b);
  }

  /// The scene is then the solid that it sweeps out about the y axis, and x is the radius. Only x >= 0 counts, and
  /// shapes may cross the axis. Fluxes, contents and means are those of the whole solid.
  void revolve() {
    if (lattice_) detail::refuse("a scene that repeats cannot be revolved");
    revolved_ = true;
  }

  [[nodiscard]] bool revolved() const { return revolved_; }

  [[nodiscard]] const std::optional<detail::Lattice>& lattice() const { return lattice_; }
  [[nodiscard]] std::size_t body_count() const { return outlines_.size(); }
  [[nodiscard]] const Outline& outline(std::size_t body) const {
    if (body >= body_count()) detail::refuse("body ", body, " does not exist; the number of bodies is ", body_count());
    return outlines_[body];
  }

 private:
  void require_no_room(const char* message) const {
    for (std::size_t k = 0; k < outlines_.size(); ++k) {
      if (outlines_[k].encloses) detail::refuse(message, k);
    }
  }

  std::vector<Outline> outlines_;
  std::optional<detail::Lattice> lattice_;
  bool revolved_ = false;
};

}  // namespace heatlightning
