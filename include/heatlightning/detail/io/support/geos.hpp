// The parts of GEOS's C interface that repair.hpp and gap.hpp use, with ownership and exceptions.
#pragma once

#include <geos_c.h>

#include "heatlightning/io/notices.hpp"
#include "heatlightning/io/traced_outline.hpp"

namespace heatlightning::detail {

class Geos : Pinned {
 public:
  struct Destroy {
    GEOSContextHandle_t context;
    void operator()(GEOSGeometry* shape) const { GEOSGeom_destroy_r(context, shape); }
  };
  using Shape = std::unique_ptr<GEOSGeometry, Destroy>;

  Geos() : context_(GEOS_init_r()) {
    const auto note = [](const char* message, void* cause) { *static_cast<std::string*>(cause) = message; };
    GEOSContext_setErrorMessageHandler_r(context_, note, &cause_);
  }
  ~Geos() { GEOS_finish_r(context_); }

  /// Calls a function of GEOS that makes a shape.
  template <class Function, class... Arguments>
  Shape operator()(Function function, const Arguments&... arguments) const {
    GEOSGeometry* shape = function(context_, plain(arguments)...);
    if (shape == nullptr) refuse("GEOS failed: ", cause_);
    return Shape(shape, {context_});
  }

  /// ... and one that measures shapes.
  template <class Function, class... Arguments>
  double measure(Function function, const Arguments&... arguments) const {
    double value = 0;
    if (function(context_, plain(arguments)..., &value) == 0) refuse("GEOS failed: ", cause_);
    return value;
  }

  [[nodiscard]] Shape line(Ring ring, bool as_ring = false) const {
    ring.push_back(ring[0]);
    GEOSCoordSequence* points = GEOSCoordSeq_copyFromBuffer_r(context_, reinterpret_cast<const double*>(ring.data()),
                                                              static_cast<unsigned>(ring.size()), 0, 0);
    return (*this)(as_ring ? GEOSGeom_createLinearRing_r : GEOSGeom_createLineString_r, points);
  }

  [[nodiscard]] Shape polygon(const std::vector<Ring>& rings) const {
    std::vector<GEOSGeometry*> holes;
    for (std::size_t r = 1; r < rings.size(); ++r) holes.push_back(line(rings[r], true).release());
    return (*this)(GEOSGeom_createPolygon_r, line(rings[0], true).release(), holes.data(),
                   static_cast<unsigned>(holes.size()));
  }

  [[nodiscard]] Shape collection(std::vector<Shape> parts) const {
    std::vector<GEOSGeometry*> owned(parts.size());
    for (std::size_t k = 0; k < parts.size(); ++k) owned[k] = parts[k].release();
    return (*this)(GEOSGeom_createCollection_r, int{GEOS_GEOMETRYCOLLECTION}, owned.data(),
                   static_cast<unsigned>(owned.size()));
  }

  /// The polygons that the lines enclose, which must meet only at their ends.
  [[nodiscard]] Shape faces(const Shape& lines) const {
    const GEOSGeometry* all = lines.get();
    return (*this)(GEOSPolygonize_r, &all, 1U);
  }

  /// The polygons of a shape, each an outer ring and then its holes. Lines and points are left out.
  [[nodiscard]] std::vector<std::vector<Ring>> polygons(const Shape& shape) const {
    std::vector<std::vector<Ring>> result;
    for (int k = 0; k < GEOSGetNumGeometries_r(context_, shape.get()); ++k) {
      const GEOSGeometry* part = GEOSGetGeometryN_r(context_, shape.get(), k);
      if (GEOSGeomTypeId_r(context_, part) != GEOS_POLYGON || GEOSisEmpty_r(context_, part) != 0) continue;
      result.push_back({ring(GEOSGetExteriorRing_r(context_, part))});
      for (int h = 0; h < GEOSGetNumInteriorRings_r(context_, part); ++h)
        result.back().push_back(ring(GEOSGetInteriorRingN_r(context_, part, h)));
    }
    return result;
  }

  [[nodiscard]] std::vector<Ring> rings(const Shape& shape) const {
    std::vector<Ring> all;
    for (const std::vector<Ring>& polygon : polygons(shape)) all.insert(all.end(), polygon.begin(), polygon.end());
    return all;
  }

  /// Four times the area over the perimeter: the side of a square, the diameter of a disk, twice a strip's width.
  [[nodiscard]] double thickness(const Shape& shape) const {
    const double area = measure(GEOSArea_r, shape);
    return area > 0 ? 4 * area / measure(GEOSLength_r, shape) : 0;
  }

 private:
  static GEOSGeometry* plain(const Shape& shape) { return shape.get(); }
  template <class T>
  static T plain(const T& argument) {
    return argument;
  }

  [[nodiscard]] Ring ring(const GEOSGeometry* line) const {
    Ring points(static_cast<std::size_t>(GEOSGeomGetNumPoints_r(context_, line)));
    GEOSCoordSeq_copyToBuffer_r(context_, GEOSGeom_getCoordSeq_r(context_, line),
                                reinterpret_cast<double*>(points.data()), 0, 0);
    points.pop_back();
    return points;
  }

  GEOSContextHandle_t context_;
  std::string cause_;
};

}  // namespace heatlightning::detail
