// By reciprocity, the law of arrival from a start is what the bodies capture from a source there.
#pragma once

#include "heatlightning/detail/dispatch.hpp"
#include "heatlightning/detail/results/tails/question.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// The edge that takes a particle at once, because it starts on that absorbing wall; or null.
inline const Edge* absorbed_at_once(const Problem& problem, Point start) {
  const std::vector<Edge>& edges = problem.boundary.edges();
  const std::size_t corner = problem.corner_at(start);
  for (const std::size_t i :
       {problem.boundary.locate(start).edge, corner, corner == none ? none : edges[corner].previous}) {
    if (i != none && problem.walls[i].fixed) return &edges[i];
  }
  return nullptr;
}

/// Whether a start is so close to where two absorbing bodies meet that their fields, which jump there, do not cover it.
inline bool beside_a_junction(const Problem& problem, Point start) {
  const Boundary& boundary = problem.boundary;
  const Point z = boundary.wrapped(start);
  const std::size_t nearest = boundary.nearest(z);
  if (nearest == none) return false;
  const std::array corners{nearest, boundary.edges()[nearest].next};
  return std::any_of(corners.begin(), corners.end(), [&](std::size_t i) {
    const Edge &edge = boundary.edges()[i], &before = boundary.edges()[edge.previous];
    return edge.body != before.body && problem.walls[i].fixed && problem.walls[edge.previous].fixed &&
           modulus(z - edge.start) < problem.options.tolerance * std::min(edge.length, before.length);
  });
}

/// Asks what each body captures in the end from a source at a start, or for the transform of that flux at another s.
/// The problem has no data.
inline StationaryQuery final_capture_from(const std::shared_ptr<const Problem>& problem, Point start, Complex s = 0) {
  const auto scales = [spread = 4 * pi * problem->least_conductivity()](const WallSizes& sizes) {
    return ErrorScales{.field = std::max(1 / spread, sizes.field), .flux = 1};
  };
  return {Loads::starts(problem, {&start, 1}), Outputs::of_bodies(problem->boundary), {}, {s, scales}};
}

/// Asks the same over a range of times, for each of some starts; and perhaps for the sums over the bodies.
inline TransientQuery capture_from(const std::shared_ptr<const Problem>& problem, std::span<const Point> starts,
                                   TimeRange range, bool with_totals) {
  const auto scales = [spread = 4 * pi * problem->least_conductivity()](double time) {
    return ErrorScales{1 / (spread * time), infinity, 1 / time, 1};
  };
  const auto loads = Loads::starts(problem, starts);
  return {loads, arrival_outputs(loads->problem(), with_totals), {}, {range, scales}};
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
