// The equation of first passage.
//
// By reciprocity, the transformed density of arrival at body k is w_k(start), where w_k is the source-free
// solution that is held at 1 on the absorbing walls of body k. So one more right-hand side serves all starts.
#pragma once

#include "refinement.hpp"

namespace heatlightning::detail {

/// The equation whose loads are the w_k: of every body, or of `only` one.
inline Equation arrival_equation(const Problem& problem, Complex s, std::optional<std::size_t> only = {}) {
  Equation equation = quiet_equation(problem, s);
  equation.loads = only ? 1 : problem.boundary.bodies().size();
  for (std::size_t i = 0; i < problem.walls.size(); ++i) {
    const Edge& edge = problem.boundary.edges()[i];
    if (problem.walls[i].absorbs() && edge.body == only.value_or(edge.body)) drive_edge(problem, i, 1, equation.demand);
    equation.demand.drives[i].jumps = problem.walls[i].fixed && problem.walls[edge.previous].fixed &&
                                      problem.boundary.edges()[edge.previous].body != edge.body;
  }
  equation.data = [&problem, only](std::size_t load, std::size_t edge, Point /*z*/) -> Complex {
    if (problem.boundary.edges()[edge].body != only.value_or(load)) return 0;
    return problem.walls[edge].fixed ? 1 : problem.walls[edge].reactivity;
  };
  return equation;
}

/// Whether a field for each body, at so many nodes, is past what is worth keeping. They grow like the square of the
/// bodies.
inline bool too_many_fields(const Problem& problem, std::size_t nodes) {
  const std::size_t bodies = problem.boundary.bodies().size();
  return bodies > 8 && result_gibibytes(problem, nodes * bodies) > limits::result_gibibytes / 3;
}

}  // namespace heatlightning::detail
