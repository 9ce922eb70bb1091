// One smooth piece of wall.
#pragma once

#include "heatlightning/detail/domain/primitives/arc_length_curve.hpp"
#include "heatlightning/detail/domain/primitives/place.hpp"

namespace heatlightning::detail {

/// A straight edge, an arc or any smooth curve, with the solid on its left. Positions along it are arc lengths from
/// `start`.
struct Edge {
  Point start{}, end{};
  Point tangent{};  ///< at `start`
  double length = 0;
  Point centre{};
  double radius = 0;    ///< of an arc, or 0; negative if it curves round the heat
  bool closed = false;  ///< whether it is a whole ring, with no corner
  Box box{};
  std::shared_ptr<const ArcLengthCurve> track{};  ///< if it is neither straight nor an arc
  /// A side of a slit. Its points are lifted off the line by a few roundings, which tells them from the other side's.
  bool bare = false;

  std::size_t body = 0;
  std::size_t number = 0;  ///< as the caller counts it
  bool reversed = false;   ///< whether it runs against the caller's direction
  double offset = 0;       ///< of `start` along the caller's edge, of which contacts may leave only a part

  /// The edges before and after it along the heat, and round the solid. They differ only where solids meet in a point.
  std::size_t previous = 0, next = 0, solid_previous = 0, solid_next = 0;
  std::size_t solid = 0;  ///< bodies in contact make one
  std::size_t loop = 0;   ///< the closed chain along the heat that it is part of

  std::size_t fill = none;  ///< the filled body that has the area on its right; `none` for the medium
  /// A membrane has heat on both sides, and is two edges that run against each other. This is the other one.
  std::size_t opposite = none;
  bool inner = false;  ///< whether it is the inside of its body's membrane, which no other body has an outline on

  /// Whether it is no part of the scene, but only a line for the mesh to follow. It is then like an `inner` membrane in
  /// perfect contact, of no body.
  bool seam = false;

  Point shift{};  ///< from the body as it was given to the copy that it is part of, in a scene that repeats
  /// There, the rim of the cell has edges too, of no body. This is the one across the cell, where the heat goes on.
  std::size_t image = none;
  /// In a scene that is revolved, the axis has edges of no body, and so has what closes their ring behind it.
  bool axis = false;

  static Edge segment(Point from, Point to) {
    Edge edge{from, to, (to - from) / std::abs(to - from), std::abs(to - from)};
    edge.bound();
    return edge;
  }

  /// The arc about `centre` that turns left by `sweep`.
  static Edge arc(Point from, Point to, Point centre, double sweep) {
    const double radius = std::copysign(std::abs(from - centre), sweep);
    Edge edge{from, to, imaginary * (from - centre) / radius, radius * sweep, centre, radius};
    edge.bound();
    return edge;
  }

  /// A whole circle, anticlockwise if the radius is positive.
  static Edge circle(Point centre, double radius) {
    Edge edge = arc(centre + std::abs(radius), centre + std::abs(radius), centre, std::copysign(2 * pi, radius));
    edge.radius = radius;
    edge.length = 2 * pi * std::abs(radius);
    edge.tangent = {0, radius > 0 ? 1.0 : -1.0};
    edge.closed = true;
    edge.bound();
    return edge;
  }

  static Edge along(const ArcLengthCurve& track, Point from, Point to) {
    Edge edge{from, to, track.tangent(0), track.length()};
    edge.track = std::make_shared<ArcLengthCurve>(track);
    edge.bound();
    return edge;
  }

  /// Swaps its ends, and so its sides.
  void turn() {
    if (track) track = std::make_shared<ArcLengthCurve>(track->part(length, 0));
    tangent = track ? track->tangent(0) : closed ? -tangent : -last_tangent();
    std::swap(start, end);
    radius = -radius;
    reversed = !reversed;
  }

  /// Makes it part of a copy.
  void move(Point way) {
    for (Point* z : {&start, &end, &centre, &box.low, &box.high, &shift}) *z += way;
  }

  [[nodiscard]] bool straight() const { return radius == 0 && !track; }
  [[nodiscard]] bool membrane() const { return opposite != none; }
  [[nodiscard]] bool repeats() const { return image != none; }
  /// Whether it is only where the plane is cut off, by the cell of a lattice or by the axis.
  [[nodiscard]] bool on_rim() const { return repeats() || axis; }
  /// Positive where the solid is convex.
  [[nodiscard]] double curvature(double x) const { return track ? track->curvature(x) : radius == 0 ? 0 : 1 / radius; }
  /// The lengths over which its own shape changes. Straight edges and arcs have none.
  [[nodiscard]] std::span<const ArcLengthCurve::Scale> scales() const {
    return track ? track->scales() : std::span<const ArcLengthCurve::Scale>();
  }
  /// How far the points of a slit's side are lifted.
  [[nodiscard]] double lift(double x) const { return bare ? 32 * epsilon * std::min(x, length - x) : 0; }

  /// Whether z is behind a straight edge. That tells the sides of a slit apart, if z is anchored at one of its ends.
  [[nodiscard]] bool faces_away_from(const Place& z) const {
    return dot(z.from(z.anchor == end ? end : start), normal()) < 0;
  }

  /// Positions from end to end, between which it turns little.
  [[nodiscard]] std::vector<double> stations() const {
    const std::size_t steps = radius == 0 ? 1 : round_up(length / std::abs(radius) / 0.12);
    return tabulated(track ? track->stations().size() : steps + 1, [&](std::size_t k) {
      return track ? track->stations()[k].x : length * to_double(k) / to_double(steps);
    });
  }

  /// Calls visit(position, weight) for a Gauss rule between each two stations.
  template <std::invocable<double, double> Visit>
  void for_each_node(const Visit& visit) const {
    const GaussRule& rule = gauss(6);
    const std::vector<double> x = stations();
    for (std::size_t i = 1; i < x.size(); ++i) {
      for (std::size_t k = 0; k < rule.size(); ++k)
        visit(x[i - 1] + (x[i] - x[i - 1]) * rule.nodes[k], (x[i] - x[i - 1]) * rule.weights[k]);
    }
  }

  /// The same with a rule of high order on so many equal panels, for a user's function.
  template <std::invocable<double, double> Visit>
  void for_each_node_in(std::size_t panels, const Visit& visit) const {
    const GaussRule& rule = gauss(16);
    for (std::size_t panel = 0; panel < panels; ++panel) {
      for (std::size_t k = 0; k < rule.size(); ++k)
        visit((to_double(panel) + rule.nodes[k]) * length / to_double(panels),
              rule.weights[k] * length / to_double(panels));
    }
  }

  /// Whether z is a corner at one of its ends.
  [[nodiscard]] bool ends_at(Point z) const { return !closed && (z == start || z == end); }

  /// The unit normal that points out of the solid.
  [[nodiscard, gnu::noinline]] Point normal(double x = 0) const {
    if (track) return -imaginary * track->tangent(x);
    const Point first{tangent.imag(), -tangent.real()};
    return straight() ? first : first * std::polar(1.0, x / radius);
  }
  [[nodiscard]] Point last_tangent() const { return straight() ? tangent : imaginary * normal(length); }

  /// The vector from position x to position x + step, accurate however small the step.
  [[nodiscard, gnu::noinline]] Point chord(double x, double step) const {
    if (track) return track->chord(x, step);
    if (bare) {
      // The steps from an end are exact, however small.
      const double rise = x == 0 || x == length ? lift(std::abs(step)) : lift(x + step) - lift(x);
      return Point(step, -rise) * tangent;
    }
    if (straight()) return step * tangent;
    return 2 * radius * std::sin(step / (2 * radius)) * imaginary * normal(x + step / 2);
  }

  [[nodiscard, gnu::noinline]] Place at(double x) const {
    if (closed && !track) return {centre, radius * normal(x)};
    return x <= length / 2 ? Place{start, chord(0, x)} : Place{end, chord(length, x - length)};
  }

  /// The positions at which the distance to z is least nearby, and at most `within` times the least of all.
  [[nodiscard]] std::vector<double> feet(const Place& z, double within) const {
    return track ? track->feet(z.from(start), within) : std::vector{foot(z)};
  }

  /// The position nearest to z.
  [[nodiscard]] double foot(const Place& z) const {
    if (track) {
      const std::vector<double> all = track->feet(z.from(start));
      return *std::min_element(all.begin(), all.end(),
                               [&](double a, double b) { return std::norm(z.from(at(a))) < std::norm(z.from(at(b))); });
    }
    if (straight()) return std::clamp(dot(z.from(start), tangent), 0.0, length);
    const double middle = closed ? 0 : length / 2;
    const double x = middle + radius * std::arg(z.from(centre) / (radius * normal(middle)));
    if (closed) return x < 0 ? x + length : x;
    return std::clamp(x, 0.0, length);
  }

  [[nodiscard, gnu::noinline]] double distance(const Place& z) const {
    return closed && !track ? std::abs(modulus(z.from(centre)) - std::abs(radius)) : modulus(z.from(at(foot(z))));
  }

  /// |z - centre|^2 - radius^2, which keeps its digits near the ends of an arc.
  [[nodiscard, gnu::noinline]] double power(const Place& z) const {
    if (closed) return std::norm(z.from(centre)) - square(radius);
    const bool first = std::norm(z.from(start)) <= std::norm(z.from(end));
    const Point d = z.from(first ? start : end);
    return dot(d, d + 2 * radius * normal(first ? 0 : length));
  }

  /// How far rounding can move a point that was computed to lie on this edge.
  [[nodiscard, gnu::noinline]] double slack() const {
    return 4 * epsilon *
           (modulus(box.centre()) + box.radius() +
            (track    ? 8 * length
             : closed ? 0
                      : std::abs(radius)) +
            (bare ? 8 * length : 0));
  }

  /// Twice the area that a line from `origin` sweeps along it.
  [[nodiscard]] double swept(Point origin) const {
    if (track) {
      double sum = 0;
      for_each_node([&](double x, double weight) { sum += weight * dot(at(x).from(origin), normal(x)); });
      return sum;
    }
    const double bulge = straight() ? 0 : square(radius) * (length / radius - std::sin(length / radius));
    return cross(start - origin, end - origin) + bulge;
  }

  /// Whether it crosses the ray from z to the left an odd number of times. An end level with z counts as below it.
  [[nodiscard, gnu::noinline]] bool passes_left_of(const Place& z) const {
    if (track) return track_passes_left_of(z);
    const Point a = z.from(start);
    const Point b = z.from(end);
    double side = cross(straight() ? tangent : end - start, dot(a, a) < dot(b, b) ? a : b);
    // So a level chord through z is below it too.
    if (side == 0) side = (end - start).real();
    const bool by_chord = (a.imag() < 0) != (b.imag() < 0) && (side > 0) == (a.imag() < 0);
    if (straight()) return by_chord;
    return by_chord != (power(z) < 0 && (start == end || (side > 0) != (radius > 0)));
  }

  /// The part from position a to position b, with its ends moved by rounding to `from` and `to`.
  [[nodiscard]] Edge part(double a, double b, Point from, Point to) const {
    Edge edge = *this;
    if (track) {
      edge.track = std::make_shared<ArcLengthCurve>(track->part(a, b));
      edge.length = edge.track->length();
      edge.tangent = edge.track->tangent(0);
    } else if (edge.straight()) {
      edge.length = std::abs(to - from);
      edge.tangent = (to - from) / edge.length;
    } else {
      edge.length = b - a;
      edge.tangent = imaginary * edge.normal(a);
    }
    edge.start = from;
    edge.end = to;
    edge.offset += a;
    edge.closed = false;
    edge.bound();
    return edge;
  }

  /// Sets `box`.
  void bound() {
    box = {start, start};
    box.add(end);
    for (std::size_t i = 1; track && i < track->stations().size(); ++i) {
      const ArcLengthCurve::Station& a = track->stations()[i - 1];
      const ArcLengthCurve::Station& b = track->stations()[i];
      for (const Point z : {a.at, b.at}) box.add(start + z, 0.04 * (b.x - a.x));
    }
    if (radius == 0) return;
    for (const Point direction : {Point(1, 0), Point(0, 1), Point(-1, 0), Point(0, -1)}) {
      const Point extreme = centre + std::abs(radius) * direction;
      if (const double x = foot({extreme}); closed || (x > 0 && x < length)) box.add(extreme);
    }
  }

 private:
  /// A polygon through the stations has z on the same side as the curve, if it also goes through the feet of z and
  /// leaves the ends along their tangents.
  [[nodiscard]] bool track_passes_left_of(const Place& z) const {
    std::vector<double> extra = track->passes_close_to(z.from(start)) ? feet(z, 30) : std::vector<double>();
    std::erase_if(extra, [&](double x) { return std::min(x, length - x) < 1e-8 * length; });
    extra.insert(extra.begin(), 1e-8 * length);
    extra.push_back(length - 1e-8 * length);
    bool odd = false;
    Place last{start};
    const auto pass = [&](const Place& to) {
      const Point a = z.from(last), b = z.from(to);
      if ((a.imag() < 0) != (b.imag() < 0))
        odd = odd != ((cross(to.from(last), dot(a, a) < dot(b, b) ? a : b) > 0) == (a.imag() < 0));
      last = to;
    };
    std::size_t k = 0;
    for (const ArcLengthCurve::Station& station : track->stations()) {
      for (; k < extra.size() && extra[k] < station.x; ++k) pass(at(extra[k]));
      pass(station.x < length ? Place{start, station.at} : Place{end});
    }
    return odd;
  }
};

}  // namespace heatlightning::detail
