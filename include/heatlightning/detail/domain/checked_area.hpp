// Validates a ready-made shape. The compiled target holds this definition.
#pragma once

#include "heatlightning/detail/domain/body_wall.hpp"

namespace heatlightning::detail {

HEATLIGHTNING_INLINE double checked_area(const Outline& outline, const char* subject) {
  return BodyWall(outline, subject).area;
}

}  // namespace heatlightning::detail
