// One smooth piece of wall, and positions that keep their precision close to it.
#pragma once

#include <algorithm>

#include "../support/numbers.hpp"

namespace heatlightning::detail {

/// The point anchor + offset, left unsummed. Poles come within 1e-30 of a corner, and the sum would lose them.
struct Place {
  Point anchor{}, offset{};

  [[nodiscard]] Point point() const { return anchor + offset; }
  /// The vector from `origin` to here.
  [[nodiscard]] Point from(Point origin) const { return (anchor - origin) + offset; }
  [[nodiscard]] Point from(const Place& origin) const { return (anchor - origin.anchor) + (offset - origin.offset); }
  Place operator+(Point step) const { return {anchor, offset + step}; }
};

struct Box {
  Point low{infinity, infinity}, high{-infinity, -infinity};

  void add(Point z, double margin = 0) {
    low = {std::min(low.real(), z.real() - margin), std::min(low.imag(), z.imag() - margin)};
    high = {std::max(high.real(), z.real() + margin), std::max(high.imag(), z.imag() + margin)};
  }
  void add(const Box& other) {
    add(other.low);
    add(other.high);
  }
  [[nodiscard]] Point centre() const { return (low + high) / 2.0; }
  [[nodiscard]] double radius() const { return modulus(high - low) / 2; }
  /// A lower bound on the distance between the two boxes; negative where they overlap.
  [[nodiscard]] double gap(const Box& other) const {
    const Point before = low - other.high;
    const Point after = other.low - high;
    return std::max({before.real(), before.imag(), after.real(), after.imag()});
  }
  [[nodiscard]] double gap(Point z) const { return gap(Box{z, z}); }
};

inline Point nearest_on_segment(Point z, Point a, Point b) {
  return a + std::clamp(dot(z - a, b - a) / dot(b - a, b - a), 0.0, 1.0) * (b - a);
}

/// A straight edge or a whole circle, with the solid on its left. Positions along it are arc lengths from `start`.
struct Edge {
  Point start{}, end{};
  Point tangent{};  ///< at `start`
  double length = 0;
  Point centre{};
  double radius = 0;  ///< 0 if straight; negative if the circle encloses the heat
  std::size_t body = 0;
  std::size_t number = 0;  ///< as the caller counts it
  std::size_t previous = 0, next = 0;
  Box box{};
  bool reversed = false;  ///< it runs against the caller's direction

  [[nodiscard]] bool straight() const { return radius == 0; }

  /// The unit normal that points out of the solid.
  [[nodiscard]] Point normal(double x = 0) const {
    const Point first{tangent.imag(), -tangent.real()};
    return straight() ? first : first * std::polar(1.0, x / radius);
  }

  /// The vector from position x to position x + step, accurate however small the step.
  [[nodiscard]] Point chord(double x, double step) const {
    if (straight()) return step * tangent;
    return 2 * radius * std::sin(step / (2 * radius)) * imaginary * normal(x + step / 2);
  }

  [[nodiscard]] Place at(double x) const {
    if (!straight()) return {centre, radius * normal(x)};
    return x <= length / 2 ? Place{start, x * tangent} : Place{end, (x - length) * tangent};
  }

  /// The position nearest to z.
  [[nodiscard]] double foot(const Place& z) const {
    if (straight()) return std::clamp(dot(z.from(start), tangent), 0.0, length);
    const double x = radius * std::arg(z.from(centre) / (radius * normal()));
    return x < 0 ? x + length : x;
  }

  [[nodiscard]] double distance(const Place& z) const {
    return straight() ? modulus(z.from(at(foot(z)))) : std::abs(modulus(z.from(centre)) - std::abs(radius));
  }

  /// How far rounding can move a point that was computed to lie on this edge.
  [[nodiscard]] double slack() const { return 4 * epsilon * (modulus(box.centre()) + box.radius()); }
};

/// Whether the segment from a to b crosses the straight edge at a point interior to both.
inline bool crosses(const Edge& edge, const Place& a, const Place& b) {
  const Point span = b.from(a);
  return (cross(edge.tangent, a.from(edge.start)) > 0) != (cross(edge.tangent, b.from(edge.start)) > 0) &&
         (cross(span, a.from(edge.start)) > 0) != (cross(span, a.from(edge.end)) > 0);
}

struct Approach {
  double distance = infinity;
  Point near{};
};

/// How close two edges come, and where.
inline Approach closest_approach(const Edge& a, const Edge& b) {
  if (a.straight() && !b.straight()) return closest_approach(b, a);
  if (a.straight()) {
    if (crosses(a, {b.start}, {b.end})) {
      return {0, b.start + b.tangent * (cross(a.tangent, a.start - b.start) / cross(a.tangent, b.tangent))};
    }
    Approach best;
    for (const Approach& end : {Approach{a.distance({b.start}), b.start}, Approach{a.distance({b.end}), b.end},
                                Approach{b.distance({a.start}), a.start}, Approach{b.distance({a.end}), a.end}}) {
      if (end.distance < best.distance) best = end;
    }
    return best;
  }
  const double radius = std::abs(a.radius);
  const double nearest = b.distance({a.centre});
  const double farthest = b.straight() ? std::max(modulus(b.start - a.centre), modulus(b.end - a.centre))
                                       : modulus(b.centre - a.centre) + std::abs(b.radius);
  const Point near = a.centre == b.centre && !b.straight() ? b.start : b.at(b.foot({a.centre})).point();
  return {std::max({0.0, nearest - radius, radius - farthest}), near};
}

}  // namespace heatlightning::detail
