// Triangles, and the triangulation of a polygon.
#pragma once

#include "heatlightning/detail/domain/primitives/edge.hpp"

namespace heatlightning::detail {

/// The vertices run anticlockwise.
struct Triangle {
  Point a, b, c;

  [[nodiscard]] Triangle moved(Point way) const { return {a + way, b + way, c + way}; }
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
  /// The unit square collapsed onto the triangle, with Jacobian 2 area u.
  [[nodiscard]] Point at(double u, double v) const { return a + u * (b - a + v * (c - b)); }

  [[nodiscard]] Point nearest(Point z) const {
    if (holds(z)) return z;
    Point best = a;
    for (const auto& [from, to] : sides()) {
      const Point candidate = nearest_on_segment(z, from, to);
      if (dot(candidate - z, candidate - z) < dot(best - z, best - z)) best = candidate;
    }
    return best;
  }

  /// Cut through the middle of the longest side.
  [[nodiscard]] std::array<Triangle, 2> halves() const {
    const double longest = diameter();
    const Triangle t = modulus(c - b) == longest   ? *this
                       : modulus(a - c) == longest ? Triangle{b, c, a}
                                                   : Triangle{c, a, b};
    const Point middle = (t.b + t.c) / 2.0;
    return {{{t.a, t.b, middle}, {t.a, middle, t.c}}};
  }
};

/// Clips ears, the roundest of the first few each time, from a simple counter-clockwise polygon.
inline std::vector<Triangle> triangulate(std::vector<Point> v) {
  std::vector<Triangle> triangles;
  for (std::size_t start = 0; v.size() >= 3;) {
    const auto corner = [&](std::size_t i) {
      return Triangle{v[i], v[(i + 1) % v.size()], v[(i + v.size() - 1) % v.size()]};
    };
    std::size_t best = none;
    double roundest = 0;
    for (std::size_t k = 0; k < v.size() && (k < 16 || roundest < 1e-9); ++k) {
      const std::size_t i = (start + k) % v.size();
      const Triangle ear = corner(i);
      const double roundness = ear.area() / square(ear.diameter());
      const auto blocks = [&](Point z) {
        return z != ear.a && z != ear.b && z != ear.c && modulus(ear.nearest(z) - z) <= 1e-13 * ear.diameter();
      };
      if (roundness <= roundest || std::any_of(v.begin(), v.end(), blocks)) continue;
      roundest = roundness;
      best = i;
    }
    if (best == none) break;  // what is left has no area, which the caller verifies
    triangles.push_back(corner(best));
    v.erase(v.begin() + static_cast<std::ptrdiff_t>(best));
    start = best + 1;
  }
  return triangles;
}

}  // namespace heatlightning::detail
