// Where a ball that grows from a wall first meets another wall: a point of the medial axis, in closed form.
#pragma once

#include "edge.hpp"

namespace heatlightning::detail {

/// The balls with centre `from` + m `ray` and radius m `slope`, for growing m.
struct GrowingBall {
  Place from{};
  Point ray{};
  double slope = 1;

  /// The m at which the ball reaches the disk of `radius` round `point`.
  [[nodiscard]] double meets_point(Point point, double radius = 0) const {
    const Point d = -from.from(point);
    const double b = dot(d, ray) + slope * radius;
    const double c = dot(d, d) - square(radius);
    const double discriminant = b * b - (1 - slope * slope) * c;
    if (discriminant < 0 || b * c <= 0) return infinity;
    return c / (b + std::copysign(std::sqrt(discriminant), b));
  }

  /// The m at which the ball touches the edge away from its ends.
  [[nodiscard]] double meets_side(const Edge& edge) const {
    if (!edge.straight()) return meets_point(edge.centre, edge.radius);
    const Point a = from.from(edge.start);
    const Point b = from.from(edge.end);
    const double height = cross(edge.tangent, dot(a, a) < dot(b, b) ? a : b);
    const double closing = slope - std::copysign(1.0, height) * cross(edge.tangent, ray);
    // An edge in line with the ball's own is never met; rounding must not say otherwise.
    if (closing < 1e-12 * slope) return infinity;
    const double m = std::abs(height) / closing;
    const double drift = m * dot(edge.tangent, ray);
    if (dot(a, edge.tangent) + drift >= 0 && dot(b, edge.tangent) + drift <= 0) return m;
    return infinity;
  }
};

}  // namespace heatlightning::detail
