// The ready-made geometries: one polygon, one disk, or a scene of them.
#pragma once

#include <initializer_list>
#include <utility>
#include <vector>

#include "boundary.hpp"

namespace heatlightning {

namespace detail {

/// A geometry of one body, validated as it is made.
class SingleBody {
 public:
  [[nodiscard]] static std::size_t body_count() { return 1; }
  [[nodiscard]] const Outline& outline(std::size_t body = 0) const {
    if (body != 0) refuse("body ", body, " does not exist; the number of bodies is 1");
    return outline_;
  }
  [[nodiscard]] double area() const { return area_; }

 protected:
  SingleBody(Outline outline, const char* subject)
      : outline_(std::move(outline)), area_(Boundary({&outline_, 1}, subject).bodies()[0].area) {}

 private:
  Outline outline_;
  double area_;
};

}  // namespace detail

/// A simple polygon, convex or not, in either orientation. Repeated consecutive vertices are accepted.
class Polygon : public detail::SingleBody {
 public:
  explicit Polygon(std::vector<Point> vertices) : SingleBody({std::move(vertices)}, "polygon") {}
  Polygon(std::initializer_list<Point> vertices) : Polygon(std::vector<Point>(vertices)) {}

  [[nodiscard]] const std::vector<Point>& vertices() const { return outline().vertices; }
};

/// A disk. Its wall is one edge, number 0.
class Disk : public detail::SingleBody {
 public:
  Disk(Point centre, double radius) : SingleBody({{}, centre, checked(radius)}, "disk") {}

  [[nodiscard]] Point centre() const { return outline().centre; }
  [[nodiscard]] double radius() const { return outline().radius; }

 private:
  static double checked(double radius) {
    detail::require_positive(radius, "disk: the radius");
    return radius;
  }
};

/// Bodies numbered as they are added, and at most one wall round them. The solver checks that they are apart.
class Scene {
 public:
  /// Adds every body of `shape`, and returns the number of the first.
  template <Geometry Shape>
  std::size_t add(const Shape& shape) {
    const std::size_t first = outlines_.size();
    const std::size_t count = shape.body_count();
    if (count > limits::bodies - first) detail::refuse("a scene holds at most ", limits::bodies, " bodies");
    for (std::size_t k = 0; k < count; ++k) outlines_.push_back(shape.outline(k));
    return first;
  }

  /// Closes the scene with an outer wall, and returns its body number.
  template <Geometry Shape>
  std::size_t enclose(const Shape& shape) {
    if (shape.body_count() != 1) detail::refuse("an enclosing wall is one outline, not ", shape.body_count());
    for (std::size_t k = 0; k < outlines_.size(); ++k) {
      if (outlines_[k].encloses) detail::refuse("a scene has one enclosing wall, and it is body ", k);
    }
    const std::size_t body = add(shape);
    outlines_.back().encloses = true;
    return body;
  }

  [[nodiscard]] std::size_t body_count() const { return outlines_.size(); }
  [[nodiscard]] const Outline& outline(std::size_t body) const {
    if (body >= body_count()) detail::refuse("body ", body, " does not exist; the number of bodies is ", body_count());
    return outlines_[body];
  }

 private:
  std::vector<Outline> outlines_;
};

}  // namespace heatlightning
