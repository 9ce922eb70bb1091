// Opt-in, with GEOS: opens channels between outlines that touch, overlap or come close.
#pragma once

#include "repair.hpp"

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

}  // namespace detail

namespace io {

/// Draws valid outlines back, evenly on both sides and only where they are closer than `width`, so that a channel
/// that wide, to within 3%, runs between them. One that is too thin to give way is dropped, with a notice.
[[nodiscard]] inline std::vector<TracedOutline> open_gaps(const std::vector<TracedOutline>& outlines, double width,
                                                          const Notify& notify = to_standard_error) {
  using detail::Geos;
  detail::require_not_negative(width, "the gap");
  if (width == 0) return outlines;
  const Geos geos;
  const Scene scene = to_scene(outlines);
  std::vector<detail::Box> boxes;
  std::vector<Geos::Shape> given, left(outlines.size());
  for (std::size_t k = 0; k < outlines.size(); ++k) {
    boxes.push_back(detail::BodyWall(scene.outline(k), "").box);
    std::vector<Geos::Shape> parts;
    for (const auto& polygon : parts_of(outlines[k])) parts.push_back(geos.polygon(polygon));
    given.push_back(geos(GEOSUnaryUnion_r, geos.collection(std::move(parts))));
  }
  const detail::BoxTree tree(boxes);
  for (std::size_t k = 0; k < outlines.size(); ++k) {
    for (const std::size_t j : tree.near_to(boxes[k], width)) {
      if (j <= k || geos.measure(GEOSDistance_r, given[k], given[j]) >= (1 - 1e-9) * width) continue;
      std::array pair{geos(GEOSGeom_clone_r, given[k]), geos(GEOSGeom_clone_r, given[j])};
      detail::draw_apart(geos, pair, width);
      for (const auto& [body, own] : {std::pair(k, &pair[0]), std::pair(j, &pair[1])})
        left[body] =
            left[body] ? geos(GEOSBuffer_r, geos(GEOSIntersection_r, left[body], *own), 0.0, 1) : std::move(*own);
    }
  }
  std::vector<TracedOutline> result;
  detail::Tally moved, lost;
  for (std::size_t k = 0; k < outlines.size(); ++k) {
    if (!left[k]) {
      result.push_back(outlines[k]);
      continue;
    }
    // The steps leave ripples, and crumbs where they cut a corner off.
    std::vector<detail::Ring> rings = geos.rings(geos(GEOSTopologyPreserveSimplify_r, left[k], width / 100));
    std::erase_if(rings, [&](const detail::Ring& ring) { return geos.thickness(geos.polygon({ring})) < width / 10; });
    (rings.empty() ? lost : moved).add(outlines[k].label);
    if (!rings.empty()) result.push_back(detail::with_rings(outlines[k], std::move(rings)));
  }
  moved.report(notify, "drew back, to open the gap");
  lost.report(notify, "dropped outlines of which the gap leaves nothing");
  return repair(result, width / 100, notify);
}

}  // namespace io
}  // namespace heatlightning
