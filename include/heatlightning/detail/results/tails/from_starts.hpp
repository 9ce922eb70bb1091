// By reciprocity, the law of arrival from a start is what the bodies capture from a source there.
#pragma once

#include "heatlightning/detail/dispatch.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// The body that takes a particle at once, because it starts on one of its absorbing walls; or `none`.
inline std::size_t absorbed_at_once(const Problem& problem, Point start) {
  const std::vector<Edge>& edges = problem.boundary.edges();
  const std::size_t corner = problem.corner_at(start);
  for (const std::size_t i :
       {problem.boundary.locate(start).edge, corner, corner == none ? none : edges[corner].previous}) {
    if (i != none && problem.walls[i].fixed) return edges[i].body;
  }
  return none;
}

/// Whether a start is so close to where two absorbing bodies meet that their fields, which jump there, do not cover it.
inline bool beside_a_junction(const Problem& problem, Point start) {
  const Boundary& boundary = problem.boundary;
  if (problem.walls.empty()) return false;
  const Point z = boundary.wrapped(start);
  const std::size_t nearest = boundary.nearest(z);
  const std::array corners{nearest, boundary.edges()[nearest].next};
  return std::any_of(corners.begin(), corners.end(), [&](std::size_t i) {
    const Edge &edge = boundary.edges()[i], &before = boundary.edges()[edge.previous];
    return edge.body != before.body && problem.walls[i].fixed && problem.walls[edge.previous].fixed &&
           modulus(z - edge.start) < problem.options.tolerance * std::min(edge.length, before.length);
  });
}

/// For what the bodies capture from each of some starts: over a range of times, or in the end. The problem has no data.
/// The sum over a thousand bodies needs a far finer solve, so only a start on its own has that covered.
inline Query query_from_starts(const std::shared_ptr<const Problem>& problem, std::span<const Point> starts,
                               std::optional<TimeRange> range) {
  const double spread = 4 * pi * problem->least_conductivity();
  if (!range) {
    const auto scales = [spread](const WallSizes& sizes) {
      return ErrorScales{.field = std::max(1 / spread, sizes.field), .flux = 1};
    };
    return {Loads::starts(problem, starts), Outputs::fluxes, {}, {0, scales}};
  }
  const auto scales = [spread](double time) { return ErrorScales{1 / (spread * time), infinity, 1 / time, 1}; };
  return {Loads::starts(problem, starts), starts.size() == 1 ? Outputs::fluxes_and_total : Outputs::fluxes,
          Transient{*range, scales}};
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
