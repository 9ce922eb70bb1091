// The Laplace transform of a solution at one s.
#pragma once

#include "heatlightning/detail/results/stationary_field.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

inline std::shared_ptr<const StationaryField> transform_at(const std::shared_ptr<const Forcing>& forcing,
                                                           const Problem& problem, Complex s) {
  const Complex rate = s + problem.slowest_decay();
  if (!is_finite(s) || s == 0.0 || rate == 0.0 || std::abs(std::arg(rate)) > 0.95 * pi)
    refuse("s must be finite, not 0, and at least 9 degrees off the negative real axis, but is ", s);
  require_resolvable(forcing->problem(), {1 / std::abs(s), 1 / std::abs(s)});
  WallExtent walls;
  for (const Edge& edge : problem.boundary.edges()) {
    if (!edge.on_rim()) walls.add(problem.boundary, edge);
  }
  // With weights the boundary term is known only roughly, and so the solution's own size counts too.
  const auto scales = [conductance = 4 * pi * problem.least_conductivity() * walls.mean_girth(),
                       weighted = problem.weighted()](const WallSizes& sizes) {
    const double size = std::max(sizes.data, weighted ? sizes.field : 0);
    return ErrorScales{.field = size, .flux = conductance * size};
  };
  auto field =
      std::make_shared<StationaryField>(query_for_everything(forcing, {s, scales, forcing->mix_at(s)}), alone());
  // If nothing reaches the walls, the fit is exact, though its scale is 0.
  if (field->diagnostics->engine == Engine::poles && field->diagnostics->residual == 0) field->error = 0;
  return field;
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD

namespace heatlightning::detail {

HEATLIGHTNING_INLINE std::shared_ptr<const SteadyStateImpl> make_helmholtz_solution(const Setup& setup,
                                                                                    const InitialHeat& initial,
                                                                                    Complex s) {
  return transform_at(std::make_shared<Forcing>(setup.problem, initial), *setup.problem, s);
}

}  // namespace heatlightning::detail
