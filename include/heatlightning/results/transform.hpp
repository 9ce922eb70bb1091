// The Laplace transform of a solution at one s.
#pragma once

#include "../initial/forcing.hpp"
#include "stationary.hpp"

namespace heatlightning::seam {

HEATLIGHTNING_INLINE std::shared_ptr<const Fields> transform(const Setup& setup, const InitialHeat& initial,
                                                             Complex s) {
  const auto forcing = std::make_shared<detail::Forcing>(setup.problem, initial);
  const double conductivity = setup.problem->least_conductivity();
  const Complex shifted = s + setup.problem->least_decay_rate();
  if (!detail::is_finite(s) || s == 0.0 || shifted == 0.0 || std::abs(std::arg(shifted)) > 0.95 * detail::pi)
    detail::refuse("s must be finite, not 0, and at least 9 degrees off the negative real axis, but is ", s);
  detail::require_resolvable(forcing->problem(), {1 / std::abs(s), 1 / std::abs(s)});
  const auto scales = [&](const detail::WallSizes& sizes) {
    return detail::ErrorScales{.field = sizes.data, .flux = 4 * detail::pi * conductivity * sizes.data};
  };
  const auto fields =
      std::make_shared<detail::StationaryFields>(forcing, detail::Stationary{s, scales, forcing->mix_at(s)});
  if (fields->diagnostics->residual == 0) fields->error = 0;
  return fields;
}

}  // namespace heatlightning::seam
