// The temperature on a grid, to the digits that the eye sees.
#pragma once

#include "heatlightning/detail/interfaces.hpp"

namespace heatlightning {

/// A sketch's error estimate is relative to the larger of the brightest value and `Solution::temperature_scale()`, and
/// its tolerance is a hundredth.
class Sketch : public detail::Estimated<detail::SketchImpl> {
 public:
  using Estimated::Estimated;

  /// The temperatures, in the grid's order. They are NaN inside a body.
  [[nodiscard]] const std::vector<double>& values() const { return impl().values; }
};

}  // namespace heatlightning
