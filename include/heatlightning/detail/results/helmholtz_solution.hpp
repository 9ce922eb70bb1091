// The Laplace transform of a solution at one s.
#pragma once

#include "heatlightning/detail/model/forcing.hpp"
#include "heatlightning/detail/results/stationary.hpp"

namespace heatlightning::detail {

HEATLIGHTNING_INLINE std::shared_ptr<const Fields> make_helmholtz_solution(const Setup& setup,
                                                                           const InitialHeat& initial, Complex s) {
  const auto forcing = std::make_shared<Forcing>(setup.problem, initial);
  const double conductivity = setup.problem->least_conductivity();
  const Complex shifted = removal_rate(setup.problem->most_persistent(), s);
  if (!is_finite(s) || s == 0.0 || shifted == 0.0 || std::abs(std::arg(shifted)) > 0.95 * pi)
    refuse("s must be finite, not 0, and at least 9 degrees off the negative real axis, but is ", s);
  require_resolvable(forcing->problem(), {1 / std::abs(s), 1 / std::abs(s)});
  const auto scales = [&](const WallSizes& sizes) {
    return ErrorScales{.field = sizes.data, .flux = 4 * pi * conductivity * sizes.data};
  };
  const auto fields = std::make_shared<StationaryFields>(forcing, Stationary{s, scales, forcing->mix_at(s)});
  if (fields->diagnostics->residual == 0) fields->error = 0;
  return fields;
}

}  // namespace heatlightning::detail
