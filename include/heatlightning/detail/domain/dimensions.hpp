// Validates an outline, and measures it. The compiled target holds this definition.
#pragma once

#include "heatlightning/detail/domain/body_wall.hpp"

namespace heatlightning::detail {

HEATLIGHTNING_INLINE Dimensions checked_dimensions(const Outline& outline, const char* subject) {
  const BodyWall wall(outline, subject);
  return {wall.box, wall.area, sum_of(wall.edges, &Edge::length)};
}

HEATLIGHTNING_INLINE Point checked_centroid(const Outline& outline) { return BodyWall(outline, "outline").centroid(); }

}  // namespace heatlightning::detail
