// Splits items in the plane into a binary tree of compact groups.
#pragma once

#include "heatlightning/detail/domain/primitives/edge.hpp"

namespace heatlightning::detail {

/// A vertical or horizontal line.
struct Cut {
  bool vertical = true;
  double at = 0;

  [[nodiscard]] double coordinate(Point z) const { return vertical ? z.real() : z.imag(); }
  [[nodiscard]] bool below(Point z) const { return coordinate(z) < at; }
};

struct Halves {
  Cut cut;
  std::span<std::size_t> lower, upper;
};

/// Reorders two or more `items` round a cut across their longer side. Near the median it takes the widest
/// opening between their boxes, so that it passes between bodies where it can.
inline Halves bisect(std::span<std::size_t> items, std::span<const Box> boxes) {
  Box all;
  for (const std::size_t i : items) all.add(boxes[i].centre());
  Cut cut{(all.high - all.low).real() >= (all.high - all.low).imag()};
  const auto position = [&](std::size_t k) { return cut.coordinate(boxes[items[k]].centre()); };
  sort_by(items, [&](std::size_t i) { return cut.coordinate(boxes[i].centre()); });
  std::size_t split = items.size() / 2;
  for (std::size_t k = std::max<std::size_t>(1, items.size() * 3 / 8); k <= items.size() * 5 / 8; ++k) {
    if (position(k) - position(k - 1) > position(split) - position(split - 1)) split = k;
  }
  cut.at = (position(split) + position(split - 1)) / 2;
  return {cut, items.first(split), items.subspan(split)};
}

}  // namespace heatlightning::detail
