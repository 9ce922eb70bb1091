// A straight triangle.
#pragma once

#include "heatlightning/detail/domain/primitives/edge.hpp"

namespace heatlightning::detail {

/// The vertices run anticlockwise.
struct Triangle {
  Point a, b, c;

  [[nodiscard]] Triangle moved(Point way) const { return {a + way, b + way, c + way}; }
  [[nodiscard]] Point centroid() const { return (a + b + c) / 3.0; }
  [[nodiscard]] double area() const { return cross(b - a, c - a) / 2; }
  [[nodiscard]] double diameter() const { return std::max({modulus(b - a), modulus(c - b), modulus(a - c)}); }
  [[nodiscard]] Box box() const {
    Box all;
    for (const Point z : {a, b, c}) all.add(z);
    return all;
  }
  [[nodiscard]] bool holds(Point z) const {
    return cross(b - a, z - a) >= 0 && cross(c - b, z - b) >= 0 && cross(a - c, z - c) >= 0;
  }
  [[nodiscard]] std::array<std::array<Point, 2>, 3> sides() const { return {{{a, b}, {b, c}, {c, a}}}; }

  [[nodiscard]] Point nearest(Point z) const {
    if (holds(z)) return z;
    Point best = a;
    for (const auto& [from, to] : sides()) {
      const Point candidate = nearest_on_segment(z, from, to);
      if (dot(candidate - z, candidate - z) < dot(best - z, best - z)) best = candidate;
    }
    return best;
  }
};

}  // namespace heatlightning::detail
