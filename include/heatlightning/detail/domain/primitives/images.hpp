// Mirror images in curved walls. A solution that is continued through a wall is singular at them.
#pragma once

#include "heatlightning/detail/domain/primitives/approach.hpp"

namespace heatlightning::detail {

/// The circle, or the line, that fits an edge best at a position.
inline Edge osculating(const Edge& edge, double x) {
  if (!edge.track) return edge;
  const Point z = edge.at(x).point();
  const double curvature = edge.curvature(x);
  if (std::abs(curvature) * edge.length < 1e-4) return Edge::segment(z, z + edge.length * imaginary * edge.normal(x));
  return Edge::circle(z - edge.normal(x) / curvature, 1 / curvature);
}

struct Reflection {
  Point at;
  double shrink;  ///< the factor by which the mirror shrinks lengths
};

/// Those images of z that lie closer under the wall than they would under a straight one.
inline std::vector<Reflection> images(const Edge& edge, Point z) {
  std::vector<Reflection> all;
  for (const double x : edge.straight() ? std::vector<double>() : edge.feet({z}, 3)) {
    const Edge circle = osculating(edge, x);
    const Point d = z - circle.centre;
    const double shrink = square(circle.radius) / std::norm(d);
    if (!circle.straight() && shrink < 1) all.push_back({circle.centre + d * shrink, shrink});
  }
  return all;
}

/// The two points that are each other's mirror images in both a circle and another edge. Reflections back and
/// forth across a narrow gap gather at them.
inline std::vector<Point> circle_limit_points(const Edge& circle, const Edge& other) {
  const Point towards = other.straight() ? -other.normal() : other.centre - circle.centre;
  const double d = modulus(towards);
  if (d == 0) return {};
  const double half = other.straight() ? dot(other.start - circle.centre, towards)
                                       : (d * d + square(circle.radius) - square(other.radius)) / (2 * d);
  const double discriminant = square(half) - square(circle.radius);
  if (discriminant <= 0) return {};
  const double outer = half + std::copysign(std::sqrt(discriminant), half);
  return {circle.centre + towards * (outer / d), circle.centre + towards * (square(circle.radius) / (outer * d))};
}

/// The limit points of any two edges, at each place where they come close.
inline std::vector<Point> limit_points(const Edge& a, const Edge& b) {
  std::vector<Point> all;
  for (const double x : a.track || b.track ? approaches(a, b) : std::vector{0.0}) {
    const Edge first = osculating(a, x), second = osculating(b, b.track ? b.foot(a.at(x)) : 0);
    if (first.straight() && second.straight()) continue;
    for (const Point z : second.straight() ? circle_limit_points(first, second) : circle_limit_points(second, first))
      all.push_back(z);
  }
  return all;
}

}  // namespace heatlightning::detail
