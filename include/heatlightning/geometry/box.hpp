// An upright rectangle round some points.
#pragma once

#include "heatlightning/detail/util/numbers.hpp"

namespace heatlightning {

/// A box is empty until a point is added.
struct Box {
  Point low{detail::infinity, detail::infinity}, high{-detail::infinity, -detail::infinity};

  /// The box of one point, with a margin.
  static Box round(Point z, double margin = 0) { return {z - Point(margin, margin), z + Point(margin, margin)}; }

  void add(Point z, double margin = 0) {
    low = {std::min(low.real(), z.real() - margin), std::min(low.imag(), z.imag() - margin)};
    high = {std::max(high.real(), z.real() + margin), std::max(high.imag(), z.imag() + margin)};
  }
  void add(const Box& other) {
    add(other.low);
    add(other.high);
  }
  /// Whether the box holds no point.
  [[nodiscard]] bool empty() const { return low.real() > high.real() || low.imag() > high.imag(); }
  /// It is empty where the boxes do not meet.
  [[nodiscard]] Box intersection(const Box& other) const {
    return {{std::max(low.real(), other.low.real()), std::max(low.imag(), other.low.imag())},
            {std::min(high.real(), other.high.real()), std::min(high.imag(), other.high.imag())}};
  }

  [[nodiscard]] Box moved(Point way) const { return {low + way, high + way}; }
  [[nodiscard]] Point centre() const { return (low + high) / 2.0; }
  /// Half the box's diagonal.
  [[nodiscard]] double radius() const { return detail::modulus(high - low) / 2; }
  /// A lower bound on the distance between the two boxes; negative where they overlap.
  [[nodiscard]] double gap(const Box& other) const {
    const Point before = low - other.high;
    const Point after = other.low - high;
    return std::max({before.real(), before.imag(), after.real(), after.imag()});
  }
  [[nodiscard]] double gap(Point z) const { return gap(Box{z, z}); }
};

}  // namespace heatlightning
