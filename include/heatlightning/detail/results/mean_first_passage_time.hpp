// The mean time T until a particle is absorbed or decays. It solves the equation at s = 0 with the load c R(0).
#pragma once

#include "heatlightning/detail/results/stationary_field.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

inline std::shared_ptr<const StationaryField> mean_times(const Problem& whole) {
  const Coefficients& medium = whole.medium();
  std::vector<bool> finite = whole.drains();
  if (whole.boundary.open() && medium.decay_rate == 0 && whole.far_field.fate != FarFate::confined) {
    if (medium.varying_decay > 0 || whole.far_field.fate == FarFate::unknown)
      refuse("the mean first-passage time depends on what these functions do far away; enclose the scene");
    if (finite.size() == 1)
      refuse("without decay, the mean first-passage time is infinite in the open plane; enclose the scene");
    finite[0] = false;
  }
  if (std::count(finite.begin(), finite.end(), true) == 0)
    refuse("a mean first-passage time needs decay or a wall that absorbs, and there is none");
  const std::shared_ptr<Problem> backward = whole.homogeneous();
  backward->drift.backward = true;
  const auto problem = Problem::only(backward, finite);
  const Box box = problem->walls.empty() ? Box::round(0, diffusion_length(medium, 0)) : problem->boundary.box();
  const auto settled = [](const Coefficients& material) { return apparent(material, infinity); };
  const double crossing =
      square(box.radius()) / problem->most([&](const Coefficients& material) { return settled(material).diffusivity; });
  const double decay_rate = problem->least([&](const Coefficients& material) { return settled(material).decay_rate; });
  const double size = decay_rate > 0 ? 1 / decay_rate : crossing;
  const auto scales = [crossing, size](const WallSizes& sizes) {
    return ErrorScales{.field = std::max(std::min(crossing, size), sizes.field)};
  };
  const auto supply = std::make_shared<UniformSupplyPart>(box, size * settled(medium).diffusivity);
  return std::make_shared<StationaryField>(StationaryQuery(Loads::of(problem, supply), {}, FieldRequest(), {0, scales}),
                                           alone(), infinity);
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD

namespace heatlightning::detail {

HEATLIGHTNING_INLINE std::shared_ptr<const StationaryFieldImpl> make_mean_first_passage_time(const Setup& setup) {
  return mean_times(*setup.problem);
}

HEATLIGHTNING_INLINE double find_mean_first_passage_time(const Setup& setup, Point start) {
  setup.problem->boundary.require_in_fluid(start, "the start", true);
  const auto field = mean_times(*setup.problem);
  require_converged(*field, "the mean first-passage time");
  return field->value(start).real();
}

}  // namespace heatlightning::detail
