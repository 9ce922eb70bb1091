// Where a ball that grows from a wall first meets another wall: a point of the medial axis, in closed form.
#pragma once

#include "heatlightning/detail/domain/primitives/edge.hpp"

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
    if (edge.track) return meets_track(edge);
    if (edge.closed) return meets_point(edge.centre, edge.radius);
    if (!edge.straight()) return meets_arc(edge);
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

  /// The m at which a ball that starts on an edge, along its normal, meets that edge again.
  [[nodiscard]] double meets_own(const Edge& edge, bool into_solid) const {
    if (!edge.track) return edge.radius != 0 && (edge.radius > 0) == into_solid ? std::abs(edge.radius) : infinity;
    return edge.ends_at(from.point()) && from.offset == 0.0 ? infinity : meets_track(edge);
  }

 private:
  /// The radius at which the ball meets a curve. It meets the stations in closed form. If it is no larger than their
  /// spacing, it then shrinks onto the curve.
  [[nodiscard]] double meets_track(const Edge& edge) const {
    const std::vector<ArcLengthCurve::Station>& stations = edge.track->stations();
    const GrowingBall moved{{from.from(edge.start)}, ray, slope};
    double first = infinity, spacing = 0;
    for (std::size_t i = 0; i < stations.size(); ++i) {
      const Point d = stations[i].at - moved.from.anchor;
      const double step = i > 0 ? stations[i].x - stations[i - 1].x : stations[1].x;
      // Its own wall is never met at its start; rounding must not say otherwise.
      if (dot(d, d) > 4 * square(first) || dot(d, d) < square(1e-4 * step)) continue;
      if (const double m = moved.meets_point(stations[i].at); m < first) {
        first = m;
        spacing = step;
      }
    }
    for (int step = 0; step < 30 && first < infinity; ++step) {
      if (step == 0 && first > 3 * spacing) break;
      const Place nearest = edge.at(edge.foot(from + first * ray));
      if (modulus(nearest.from(from)) < 1e-6 * first) break;
      const double m = GrowingBall{{from.from(nearest)}, ray, slope}.meets_point(0);
      if (!(m < first * (1 - 1e-7))) break;
      first = m;
    }
    return first;
  }

  /// The ball may touch the circle from outside or from inside, and must do so between the arc's ends.
  [[nodiscard]] double meets_arc(const Edge& arc) const {
    const Point d = -from.from(arc.centre);
    const double c = arc.power(from);
    double first = infinity;
    for (const double radius : {arc.radius, -arc.radius}) {
      const double b = dot(d, ray) + slope * radius;
      const double discriminant = b * b - (1 - slope * slope) * c;
      // A circle that the ball's own wall lies on is never met; rounding must not say otherwise.
      if (discriminant < 0 || std::abs(b) < 1e-12 * std::abs(radius)) continue;
      const double sum = b + std::copysign(std::sqrt(discriminant), b);
      for (const double m : {c / sum, sum / (1 - slope * slope)}) {
        if (!(m > 16 * arc.slack() && m < first)) continue;
        const Place centre = from + m * ray;
        const double x =
            arc.foot(m * slope + radius < 0 || radius > 0 ? centre : Place{arc.centre, -centre.from(arc.centre)});
        if (x > 0 && x < arc.length) first = m;
      }
    }
    return first;
  }
};

}  // namespace heatlightning::detail
