// With 2 pi D of heat coming in from infinity, the field far from absorbing bodies is log(r / capacity).
#pragma once

#include "heatlightning/detail/results/stationary_field.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

inline double solve_for_capacity(const std::shared_ptr<const Problem>& whole) {
  std::vector<bool> outside(whole->boundary.regions().size());
  outside[0] = true;
  const auto field = solve(StationaryQuery(Loads::of(Problem::only(whole, outside), nullptr), {}, FieldRequest(),
                                           {0, unit_field, {}, 2 * pi * whole->unit_conductivity()}));
  require_converged(field->error(), whole->options.tolerance, field->diagnostics.worst, "the logarithmic capacity");
  const Box& box = field->query.problem().boundary.box();
  const double radius = far_field * box.radius();
  return radius *
         std::exp(-mean_on_circle([&](const Place& z) { return field->value(0, 0, z); }, box.centre(), radius));
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD

namespace heatlightning::detail {

HEATLIGHTNING_INLINE double find_logarithmic_capacity(const Setup& setup) {
  const Problem& whole = *setup.problem;
  if (whole.boundary.lattice()) refuse("a scene that repeats has no logarithmic capacity");
  if (whole.boundary.revolved())
    refuse(
        "a logarithmic capacity belongs to the plane; in space, the steady flux from a uniform start gives the "
        "capacitance");
  if (whole.drift) refuse("a logarithmic capacity has no potential and no flow");
  if (whole.walls.empty() || whole.boundary.room() != none)
    refuse("a logarithmic capacity needs at least one body, and no room");
  if (whole.medium().decay_rate != 0) refuse("a logarithmic capacity has no decay rate");
  return solve_for_capacity(setup.problem);
}

}  // namespace heatlightning::detail
