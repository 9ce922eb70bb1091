// Positions that keep their precision close to a wall, and boxes.
#pragma once

#include <algorithm>

#include "heatlightning/detail/util/numbers.hpp"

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

  static Box round(Point z, double margin = 0) { return {z - Point(margin, margin), z + Point(margin, margin)}; }

  void add(Point z, double margin = 0) {
    low = {std::min(low.real(), z.real() - margin), std::min(low.imag(), z.imag() - margin)};
    high = {std::max(high.real(), z.real() + margin), std::max(high.imag(), z.imag() + margin)};
  }
  void add(const Box& other) {
    add(other.low);
    add(other.high);
  }
  [[nodiscard]] Box moved(Point way) const { return {low + way, high + way}; }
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
  if (a == b) return a;
  return a + std::clamp(dot(z - a, b - a) / dot(b - a, b - a), 0.0, 1.0) * (b - a);
}

}  // namespace heatlightning::detail
