// Positions that keep their precision close to a wall.
#pragma once

#include "heatlightning/geometry/box.hpp"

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

inline Point nearest_on_segment(Point z, Point a, Point b) {
  if (a == b) return a;
  return a + std::clamp(dot(z - a, b - a) / dot(b - a, b - a), 0.0, 1.0) * (b - a);
}

}  // namespace heatlightning::detail
