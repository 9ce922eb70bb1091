// Thins a traced outline. Nothing else in the library ever moves or drops a vertex.
#pragma once

#include <algorithm>

#include "boost_geometry.hpp"
#include "traced_outline.hpp"

namespace heatlightning::io {

/// Keeps a subset of the vertices, such that every one that it drops is within `distance` of the new outline
/// (Douglas and Peucker). Throws if fewer than three are left. `to_scene` reports it if the result crosses itself.
[[nodiscard]] inline TracedOutline simplify(TracedOutline outline, double distance) {
  namespace bg = boost::geometry;
  using Vertex = bg::model::d2::point_xy<double>;
  detail::require_not_negative(distance, "the distance to simplify by");
  std::vector<Point>& v = outline.vertices;
  for (const Point z : v) detail::require_point(z, "a vertex");
  // The two ends of a line are always kept, so the ring is opened at a true corner.
  const auto lexical = [](Point a, Point b) { return std::pair(a.real(), a.imag()) < std::pair(b.real(), b.imag()); };
  std::rotate(v.begin(), std::min_element(v.begin(), v.end(), lexical), v.end());
  bg::model::linestring<Vertex> line, kept;
  for (std::size_t i = 0; !v.empty() && i <= v.size(); ++i)
    line.emplace_back(v[i % v.size()].real(), v[i % v.size()].imag());
  bg::simplify(line, kept, distance);
  if (kept.size() < 4) {
    detail::refuse("line ", outline.line, ", outline ", outline.label, ": simplifying by ", distance,
                   " leaves no polygon; use a smaller distance");
  }
  v.clear();
  for (std::size_t i = 0; i + 1 < kept.size(); ++i) v.emplace_back(kept[i].x(), kept[i].y());
  return outline;
}

}  // namespace heatlightning::io
