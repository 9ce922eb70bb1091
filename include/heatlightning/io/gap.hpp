// Opt-in, with GEOS: opens channels between outlines that touch, overlap or come close.
#pragma once

#include "heatlightning/io/repair.hpp"

namespace heatlightning {

namespace detail {

/// Draws two shapes back from each other, evenly, until they are `width` apart.
///
/// If they are nowhere closer than g, cutting from each what lies within (width + g) / 2 of the other leaves them at
/// least that far apart, and nowhere too far. So each step halves what is missing. An overlap is a negative g.
inline void draw_apart(const Geos& geos, std::array<Geos::Shape, 2>& pair, double width) {
  constexpr double close_enough = 1.0 / 128;
  const double overlap = geos.thickness(geos(GEOSIntersection_r, pair[0], pair[1]));
  const auto grown = [&](const Geos::Shape& shape, double by) {
    return geos(GEOSBufferWithStyle_r, shape, by, 1, int{GEOSBUF_CAP_FLAT}, int{GEOSBUF_JOIN_MITRE}, 1.1);
  };
  double missing = width * std::exp2(std::ceil(std::log2(1 + overlap / width) - close_enough));
  while (missing > close_enough * width) {
    missing /= 2;
    const Geos::Shape first = grown(pair[0], width - missing);
    pair[0] = geos(GEOSDifference_r, pair[0], grown(pair[1], width - missing));
    pair[1] = geos(GEOSDifference_r, pair[1], first);
    if (geos.measure(GEOSArea_r, pair[0]) == 0 || geos.measure(GEOSArea_r, pair[1]) == 0) return;
    if (missing < width) missing = std::min(missing, width - geos.measure(GEOSDistance_r, pair[0], pair[1]));
  }
}

/// Whether a shape without holes belongs in another, as a nucleus does in its cell: it lies on that one, or fills a
/// hole in it.
inline bool belongs_in(const Geos& geos, const Geos::Shape& inner, const Geos::Shape& outer) {
  const auto share_on_outer = [&](const Geos::Shape& shape) {
    return geos.measure(GEOSArea_r, geos(GEOSIntersection_r, shape, outer)) / geos.measure(GEOSArea_r, shape);
  };
  if (geos.measure(GEOSArea_r, inner) < geos.measure(GEOSArea_r, outer) && share_on_outer(inner) > 0.9) return true;
  const Geos::Shape collar = geos(GEOSDifference_r, geos(GEOSBuffer_r, inner, geos.thickness(inner) / 1000, 1), inner);
  return share_on_outer(collar) > 0.999;
}

}  // namespace detail

namespace io {

/// Draws valid outlines back, evenly on both sides and only where they are closer than `width`, so that a channel
/// that wide, to within 3%, runs between them. An outline inside another stays there. One that is too thin to give way
/// is dropped, with a notice.
[[nodiscard]] inline std::vector<TracedOutline> open_gaps(const std::vector<TracedOutline>& outlines, double width,
                                                          const Notify& notify = to_standard_error) {
  using detail::Geos;
  detail::require_not_negative(width, "the gap");
  if (width == 0) return outlines;
  const Geos geos;
  const auto shape_of = [&](const TracedOutline& outline, bool with_holes = true) {
    std::vector<Geos::Shape> parts = detail::mapped(parts_of(outline), [&](const auto& polygon) {
      return geos.polygon(with_holes ? polygon : std::vector(1, polygon[0]));
    });
    return geos(GEOSUnaryUnion_r, geos.collection(std::move(parts)));
  };
  const Scene scene = to_scene(outlines);
  std::vector<Box> boxes;
  std::vector<Geos::Shape> given, left(outlines.size());
  for (std::size_t k = 0; k < outlines.size(); ++k) {
    boxes.push_back(detail::BodyWall(scene.outline(k), "").box);
    given.push_back(shape_of(outlines[k]));
  }
  const detail::BoxTree tree(boxes);
  // A hole that another outline fills counts as its host's until the end.
  std::vector<std::vector<std::size_t>> hosts(outlines.size());
  std::vector<std::vector<Geos::Shape>> holes(outlines.size());
  for (std::size_t k = 0; k < outlines.size(); ++k) {
    const Geos::Shape whole = shape_of(outlines[k], false);
    for (const std::size_t j : tree.near_to(boxes[k], 0)) {
      if (boxes[j].radius() <= boxes[k].radius() || boxes[j].gap(boxes[k].centre()) > 0 ||
          !detail::belongs_in(geos, whole, given[j]))
        continue;
      hosts[k].push_back(j);
      holes[j].push_back(geos(GEOSDifference_r, whole, given[j]));
      if (2 * geos.measure(GEOSArea_r, holes[j].back()) < geos.measure(GEOSArea_r, whole)) holes[j].pop_back();
    }
  }
  const std::function<bool(std::size_t, std::size_t)> holds = [&](std::size_t outer, std::size_t inner) {
    return std::find(hosts[inner].begin(), hosts[inner].end(), outer) != hosts[inner].end() ||
           std::any_of(hosts[inner].begin(), hosts[inner].end(), [&](std::size_t host) { return holds(outer, host); });
  };
  for (std::size_t k = 0; k < outlines.size(); ++k) {
    for (const Geos::Shape& hole : holes[k]) given[k] = geos(GEOSUnion_r, given[k], hole);
  }
  for (std::size_t k = 0; k < outlines.size(); ++k) {
    for (const std::size_t j : tree.near_to(boxes[k], width)) {
      if (j <= k || holds(j, k) || holds(k, j) ||
          geos.measure(GEOSDistance_r, given[k], given[j]) >= (1 - 1e-9) * width)
        continue;
      std::array pair{geos(GEOSGeom_clone_r, given[k]), geos(GEOSGeom_clone_r, given[j])};
      detail::draw_apart(geos, pair, width);
      for (const auto& [body, shrunk] : {std::pair(k, &pair[0]), std::pair(j, &pair[1])})
        left[body] =
            left[body] ? geos(GEOSBuffer_r, geos(GEOSIntersection_r, left[body], *shrunk), 0.0, 1) : std::move(*shrunk);
    }
  }
  std::vector<TracedOutline> result;
  io::Tally moved, lost;
  for (std::size_t k = 0; k < outlines.size(); ++k) {
    if (!left[k]) {
      result.push_back(outlines[k]);
      continue;
    }
    // The steps leave ripples, and crumbs where they cut a corner off.
    std::vector<detail::Ring> rings = geos.rings(geos(GEOSTopologyPreserveSimplify_r, left[k], width / 100));
    std::erase_if(rings, [&](const detail::Ring& ring) { return geos.thickness(geos.polygon({ring})) < width / 10; });
    if (!holes[k].empty() && !rings.empty())
      rings = geos.rings(geos(GEOSDifference_r, shape_of(detail::with_rings(outlines[k], rings)),
                              geos(GEOSUnaryUnion_r, geos.collection(std::move(holes[k])))));
    (rings.empty() ? lost : moved).add(outlines[k].label);
    if (!rings.empty()) result.push_back(detail::with_rings(outlines[k], std::move(rings)));
  }
  moved.report(notify, "drew back, to open the gap");
  lost.report(notify, "dropped outlines of which the gap leaves nothing");
  return repair(result, width / 100, notify);
}

}  // namespace io
}  // namespace heatlightning
