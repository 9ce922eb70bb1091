// How singular the solution is at each corner.
#pragma once

#include "../problem/problem.hpp"
#include "shape_functions.hpp"

namespace heatlightning::detail {

/// Whether the solution, or the field of one body, can have a kink at the start of an edge even where the wall is
/// straight.
inline bool wall_changes(const Problem& problem, std::size_t index) {
  const Edge& edge = problem.boundary.edges()[index];
  const Wall &own = problem.walls[index], &before = problem.walls[edge.previous];
  return own.fixed != before.fixed || own.reactivity != before.reactivity || own.data != before.data ||
         (own.absorbs() && problem.boundary.edges()[edge.previous].body != edge.body);
}

/// A wall that takes in far more than diffuses along it is as good as fixed.
inline bool acts_fixed(const Problem& problem, std::size_t index) { return problem.biot_number(index) > 30; }

/// The leading power of the distance at the start of an edge, in the solution or in the field of one body. It is pi
/// over the angle, or half that where a fixed value ends.
inline double leading_power(const Problem& problem, std::size_t index) {
  const Vector<Edge>& edges = problem.boundary.edges();
  const std::size_t before = edges[index].previous;
  const bool ends = acts_fixed(problem, index) != acts_fixed(problem, before) ||
                    (acts_fixed(problem, index) && edges[before].body != edges[index].body);
  const double power = pi / problem.boundary.fluid_angle(edges[index]) / (ends ? 2 : 1);
  // Any other change of wall leaves r log r.
  return wall_changes(problem, index) ? std::min(power, 0.9) : power;
}

/// A corner that is all but flat is left to the polynomials.
inline Singularity singularity(double power) {
  return power < 0.6 ? Singularity::strong : power < 0.92 ? Singularity::weak : Singularity::smooth;
}

}  // namespace heatlightning::detail
