// The area of a patch or of a probe.
#pragma once

#include "heatlightning/geometry/shapes.hpp"

namespace heatlightning {

/// Any one closed outline. A geometry of one body converts to it, and so does a list of a polygon's vertices.
class ClosedShape : public detail::SingleBody {
 public:
  ClosedShape(Outline outline) : SingleBody(closed(std::move(outline)), "the shape") {}
  ClosedShape(std::initializer_list<Point> vertices) : ClosedShape(Polygon(vertices)) {}

  template <Geometry G>
  ClosedShape(const G& geometry) : ClosedShape(only_outline(geometry)) {}

  /// Those of its outer ring. A disk or a smooth curve has none.
  [[nodiscard]] const std::vector<Point>& vertices() const { return outline().vertices; }

 private:
  static Outline closed(Outline outline) {
    if (outline.slit) detail::refuse("a slit has no inside, and so cannot be the shape of a patch or a probe");
    outline.encloses = false;
    return outline;
  }

  template <Geometry G>
  static Outline only_outline(const G& geometry) {
    if (geometry.body_count() != 1)
      detail::refuse("the shape of a patch or a probe is one outline, not ", geometry.body_count());
    return geometry.outline(0);
  }
};

}  // namespace heatlightning
