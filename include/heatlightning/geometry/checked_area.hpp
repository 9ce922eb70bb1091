// Validates a ready-made shape. It stands behind the seam, so that users of the compiled target do not compile it.
#pragma once

#include "body_wall.hpp"

namespace heatlightning::seam {

HEATLIGHTNING_INLINE double checked_area(const Outline& outline, const char* subject) {
  return detail::BodyWall(outline, subject).area;
}

}  // namespace heatlightning::seam
