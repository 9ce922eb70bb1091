// Opt-in, with GEOS: mends the outlines that tracing leaves invalid, and refuses those that really cross themselves.
#pragma once

#include <map>
#include <set>

#include "heatlightning/detail/io/support/geos.hpp"

namespace heatlightning {

namespace detail {

/// How many times the ring goes anticlockwise round z.
inline int winding(const IndexedEdges& ring, Point z) {
  int turns = 0;
  ring.for_each_on_left({z}, [&](const Edge& edge) { turns += edge.tangent.imag() < 0 ? 1 : -1; });
  return turns;
}

class Repair {
 public:
  /// Repairs an outline that has a fault. Vertices are rounded to `grid`, unless that is 0.
  Repair(const Geos& geos, const io::TracedOutline& outline, double distance, double grid)
      : geos_(geos), distance_(distance), grid_(grid) {
    const std::vector<Ring> given = rings_of(outline);
    // Rings that do not meet are holes or parts as they stand, so only those that do are put together.
    const std::set<std::pair<std::size_t, std::size_t>> pairs = close_pairs(given);
    Partition together(given.size());
    for (const auto& [a, b] : pairs) together.merge(a, b);
    std::vector<std::vector<std::size_t>> groups(given.size());
    for (std::size_t r = 0; r < given.size(); ++r) groups[together.find(r)].push_back(r);
    for (const std::vector<std::size_t>& group : groups) {
      if (group.size() == 1 && given.size() > 1 && grid == 0 && fault_of({given[group[0]]}).empty()) {
        rings.push_back(given[group[0]]);
        continue;
      }
      std::map<std::size_t, Geos::Shape> shapes;
      for (const std::size_t r : group) shapes.emplace(r, inside(given[r]));
      for (const auto& [r, shape] : shapes) {
        for (auto pair = pairs.lower_bound({r, 0}); pair != pairs.end() && pair->first == r; ++pair)
          require_no_crossing(shape, shapes.at(pair->second));
      }
      std::vector<Geos::Shape> all;
      all.reserve(shapes.size());
      for (auto& [r, shape] : shapes) all.push_back(std::move(shape));
      if (all.empty()) continue;
      for (Ring& ring : geos.rings(odd_cover(all))) rings.push_back(std::move(ring));
    }
  }

  std::vector<Ring> rings;
  bool dropped_loops = false;

 private:
  [[noreturn]] void crossing(Point z) const {
    refuse("it crosses itself near ", z, "; mend it, or simplify by more than the width of the loop");
  }

  /// The rings whose edges come close, the lower number first.
  [[nodiscard]] std::set<std::pair<std::size_t, std::size_t>> close_pairs(std::span<const Ring> given) const {
    std::set<std::pair<std::size_t, std::size_t>> pairs;
    if (given.size() < 2) return pairs;
    const std::vector<Edge> edges = edges_of(given);
    const Contacts contacts(edges, 32, 2 * grid_);
    for (const auto& [i, j] : contacts.pairs()) pairs.insert(std::minmax(edges[i].loop, edges[j].loop));
    return pairs;
  }

  void require_no_crossing(const Geos::Shape& a, const Geos::Shape& b) const {
    const Geos::Shape common = geos_(GEOSIntersection_r, a, b);
    const bool nested = geos_.measure(GEOSArea_r, common) >=
                        (1 - 1e-9) * std::min(geos_.measure(GEOSArea_r, a), geos_.measure(GEOSArea_r, b));
    if (!nested && geos_.thickness(common) > distance_) crossing(geos_.polygons(common)[0][0][0]);
  }

  /// The area that an odd number of the shapes cover, found by halves.
  [[nodiscard]] Geos::Shape odd_cover(std::span<Geos::Shape> shapes) const {
    if (shapes.size() == 1) return std::move(shapes[0]);
    const std::size_t half = shapes.size() / 2;
    return geos_(GEOSSymDifference_r, odd_cover(shapes.first(half)), odd_cover(shapes.subspan(half)));
  }

  /// The ring cuts the plane into faces. Those that it goes round once, and the same way as its largest, are solid.
  Geos::Shape inside(const Ring& ring) {
    const std::vector<Edge> edges = ring_edges(ring);
    if (edges.size() < 3) return geos_(GEOSGeom_createEmptyPolygon_r);
    const Geos::Shape lines =
        grid_ > 0 ? geos_(GEOSUnaryUnionPrec_r, geos_.line(ring), grid_) : geos_(GEOSUnaryUnion_r, geos_.line(ring));
    const IndexedEdges index(edges);
    std::vector<Geos::Shape> faces, solid;
    std::vector<std::pair<Point, int>> probes;
    std::pair<double, int> largest{0, 0};
    for (const std::vector<Ring>& polygon : geos_.polygons(geos_.faces(lines))) {
      faces.push_back(geos_.polygon(polygon));
      const Geos::Shape point = geos_(GEOSPointOnSurface_r, faces.back());
      const Point z(geos_.measure(GEOSGeomGetX_r, point), geos_.measure(GEOSGeomGetY_r, point));
      probes.emplace_back(z, winding(index, z));
      if (probes.back().second != 0)
        largest = std::max(largest, {geos_.measure(GEOSArea_r, faces.back()), probes.back().second});
    }
    for (std::size_t k = 0; k < faces.size(); ++k) {
      const auto [z, turns] = probes[k];
      const bool loop = turns != 0 && turns != largest.second;
      if (loop && geos_.thickness(faces[k]) > distance_ + 4 * std::max(grid_, edges[0].slack())) crossing(z);
      dropped_loops = dropped_loops || loop;
      if (turns * largest.second > 0) solid.push_back(std::move(faces[k]));
    }
    return without_small_loops(geos_(GEOSUnaryUnion_r, geos_.collection(std::move(solid))));
  }

  /// The largest part stays, however small.
  Geos::Shape without_small_loops(const Geos::Shape& shape) {
    std::vector<std::vector<Ring>> polygons = geos_.polygons(shape);
    const auto area = [](const std::vector<Ring>& polygon) { return std::abs(signed_area(ring_edges(polygon[0]))); };
    std::stable_sort(polygons.begin(), polygons.end(), [&](const auto& a, const auto& b) { return area(a) > area(b); });
    const auto slight = [&](const Ring& ring) {
      const bool is = geos_.thickness(geos_.polygon({ring})) < distance_;
      dropped_loops = dropped_loops || is;
      return is;
    };
    std::vector<Geos::Shape> kept;
    for (std::vector<Ring>& polygon : polygons) {
      polygon.erase(std::remove_if(polygon.begin() + 1, polygon.end(), slight), polygon.end());
      if (kept.empty() || !slight(polygon[0])) kept.push_back(geos_.polygon(polygon));
    }
    return kept.empty() ? geos_(GEOSGeom_createEmptyPolygon_r)
                        : geos_(GEOSUnaryUnion_r, geos_.collection(std::move(kept)));
  }

  const Geos& geos_;
  double distance_, grid_;
};

/// A power of two some ten digits below an outline's coordinates. Rounding to it closes what is open only by rounding.
inline double fine_grid(const io::TracedOutline& outline) {
  double largest = 1 / limits::length;
  for (const Point z : outline.vertices) largest = std::max(largest, modulus(z));
  return std::ldexp(1.0, std::ilogb(largest) - 36);
}

}  // namespace detail

namespace io {

/// Leaves valid outlines as they are. Of the others, it drops spurs and specks with no area and loops narrower than
/// `distance`, and cuts into parts what only touches itself. Throws, with the id, for a wider crossing.
[[nodiscard]] inline std::vector<TracedOutline> repair(const std::vector<TracedOutline>& outlines, double distance = 0,
                                                       const Notify& notify = to_standard_error) {
  detail::require_not_negative(distance, "the distance to repair by");
  const detail::Geos geos;
  std::vector<TracedOutline> mended;
  io::Tally specks, loops, spurs;
  for (const TracedOutline& outline : outlines) {
    mended.push_back(outline);
    // One that is too long for the solver may yet be simplified.
    if (detail::count_vertices(outline) > limits::vertices || detail::fault_of(outline).empty()) continue;
    try {
      for (const detail::Ring& ring : detail::rings_of(outline)) {
        for (const Point z : ring) detail::require_point(z, "a vertex");
      }
      bool looped = false;
      for (const double grid : {0.0, detail::fine_grid(outline)}) {
        detail::Repair attempt(geos, outline, distance, grid);
        looped = attempt.dropped_loops;
        mended.back() = detail::with_rings(outline, std::move(attempt.rings));
        if (detail::fault_of(mended.back()).empty()) break;
      }
      const bool speck = mended.back().vertices.empty();
      (speck ? specks : looped ? loops : spurs).add(outline.label);
      if (speck) mended.pop_back();
    } catch (const InvalidInput& error) {
      detail::refuse(detail::name_of(outline), ": ", error.what());
    }
  }
  if (mended.empty() && !outlines.empty())
    detail::refuse(detail::name_of(outlines[0]), " has zero area, and so has every other");
  specks.report(notify, "dropped outlines with no area");
  loops.report(notify, "dropped small loops from");
  spurs.report(notify, "dropped spurs from, or cut where they touch themselves");
  return mended;
}

}  // namespace io
}  // namespace heatlightning
