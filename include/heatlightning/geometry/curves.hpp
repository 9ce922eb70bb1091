// The ready-made geometries with curved walls, and the slit.
#pragma once

#include "heatlightning/detail/domain/body_wall.hpp"
#include "heatlightning/detail/domain/primitives/smooth_curves.hpp"
#include "heatlightning/geometry/shapes.hpp"

namespace heatlightning {

namespace detail {

/// The closed curve `origin` + curve(u), for u from 0 to `period`.
inline Outline closed_outline(Point origin, FunctionRef<Motion(double)> curve, double period, const std::string& name) {
  return {.centre = origin + curve(0).at, .tracks = {std::make_shared<ArcLengthCurve>(curve, 0, period, true, name)}};
}

}  // namespace detail

/// A polygon whose edge i is an arc that turns left by sweeps[i] radians; 0 is straight. Two vertices can do.
class ArcPolygon : public detail::SingleBody {
 public:
  ArcPolygon(std::vector<Point> vertices, std::vector<double> sweeps)
      : SingleBody(outline_of(std::move(vertices), std::move(sweeps)), "arc polygon") {}

 private:
  static Outline outline_of(std::vector<Point> vertices, std::vector<double> sweeps) {
    if (sweeps.size() != vertices.size())
      detail::refuse("arc polygon: there are ", vertices.size(), " vertices, but ", sweeps.size(), " sweeps");
    return {.vertices = std::move(vertices), .sweeps = std::move(sweeps)};
  }
};

/// An ellipse with the semi-axes a, which lies along `angle`, and b. Its wall is one edge, which starts at the end of a
/// and runs anticlockwise.
class Ellipse : public detail::SingleBody {
 public:
  Ellipse(Point centre, double a, double b, double angle = 0)
      : SingleBody(outline_of(centre, a, b, angle), "ellipse") {}

 private:
  static Outline outline_of(Point centre, double a, double b, double angle) {
    detail::require_point(centre, "ellipse: the centre");
    for (const double axis : {a, b}) detail::require_positive(axis, "ellipse: a semi-axis");
    detail::require_finite(angle, "ellipse: the angle");
    const auto curve = [=, turn = std::polar(1.0, angle)](double u) {
      return detail::Motion{turn * Point(a * std::cos(u), b * std::sin(u)),
                            turn * Point(-a * std::sin(u), b * std::cos(u))};
    };
    return detail::closed_outline(centre, curve, 2 * detail::pi, "ellipse");
  }
};

/// A smooth closed curve, of period 2 pi and either orientation. Its wall is one edge. The function is called only
/// here.
class Curve : public detail::SingleBody {
 public:
  explicit Curve(const std::function<Point(double)>& curve) : SingleBody(outline_of(curve), "curve") {}

 private:
  static Outline outline_of(const std::function<Point(double)>& curve) {
    if (!curve) detail::refuse("curve: the function is empty");
    const detail::FourierCurve series = detail::fourier_curve(curve);
    return detail::closed_outline(series.mean, series, 2 * detail::pi, "curve");
  }
};

/// A smooth closed curve through points: the centripetal cubic spline, with its joints blurred so that they cost no
/// digits. Its wall is one edge. In messages, its parameter at point i is i.
class Spline : public detail::SingleBody {
 public:
  explicit Spline(std::vector<Point> points) : SingleBody(outline_of(std::move(points)), "spline") {}

 private:
  static Outline outline_of(std::vector<Point> points) {
    for (const Point z : points) detail::require_point(z, "spline: a point");
    points.erase(std::unique(points.begin(), points.end()), points.end());
    if (points.size() > 1 && points.front() == points.back()) points.pop_back();
    if (points.size() < 3) detail::refuse("spline: it needs at least three distinct points, but has ", points.size());
    const Point origin = points[0];
    for (Point& z : points) z -= origin;
    detail::CubicSpline spline(points);
    const std::vector<double> knots = spline.knots();
    // Blurring moves the curve off the points by a few hundredths of what the spline bends.
    std::vector<Point> aims = points;
    for (int round = 0; round < 24; ++round) {
      for (std::size_t i = 0; i < points.size(); ++i) aims[i] += points[i] - spline.blurred(knots[i]).at;
      spline.pass_through(aims);
    }
    const auto point_number = [&](double u) {
      const auto i =
          static_cast<std::size_t>(std::upper_bound(knots.begin() + 1, knots.end() - 1, u) - knots.begin()) - 1;
      return detail::to_double(i) + (u - knots[i]) / (knots[i + 1] - knots[i]);
    };
    const auto curve = [&](double u) { return spline.blurred(u); };
    return {.centre = origin + curve(0).at,
            .tracks = {std::make_shared<detail::ArcLengthCurve>(curve, 0, knots.back(), true, "spline", point_number)}};
  }
};

/// A straight wall with no thickness. Edge 0 is its left side, seen from `from`, and edge 1 its right.
class Slit : public detail::SingleBody {
 public:
  Slit(Point from, Point to) : SingleBody({.vertices = {from, to}, .slit = true}, "slit") {}
};

/// The points of an outline's first ring, close enough together to draw it.
[[nodiscard]] inline std::vector<Point> points_on(const Outline& outline) {
  if (outline.radius == 0 && outline.sweeps.empty() && outline.tracks.empty()) return outline.vertices;
  std::vector<Point> points;
  for (const detail::Edge& edge : detail::BodyWall(outline, "outline").edges) {
    const std::vector<double> x = edge.stations();
    for (std::size_t i = 1; i < x.size() && edge.loop == 0; ++i) {
      points.push_back(edge.at(x[i - 1]).point());
      if (!edge.straight()) points.push_back(edge.at((x[i - 1] + x[i]) / 2).point());
    }
  }
  return points;
}

}  // namespace heatlightning
