// The slowest rate at which heat leaves closed regions.
#pragma once

#include "heatlightning/detail/results/tails/question.hpp"

#include "heatlightning/detail/dispatch.hpp"
#include "heatlightning/detail/results/setup.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// Returns the rate and its relative error. Every region of the problem must be closed, and lose heat.
inline std::pair<double, double> slowest_rate(const Problem& problem, double tolerance, const Team& team = alone()) {
  const std::shared_ptr<Problem> reduced = problem.homogeneous();
  reduced->options.tolerance = tolerance;
  if (problem.boundary.any_filled() || problem.medium().varying_decay > 0) {
    const auto found = solve(SlowestRateQuery(reduced), team);
    return {found->rate, found->error() + epsilon};
  }
  // In one material the shape of the mode is that of plain diffusion, and what the walls take acts as a further decay.
  Coefficients medium = problem.medium();
  reduced->materials[0] = {
      .diffusivity = medium.diffusivity, .capacity = medium.capacity, .variation = medium.variation};
  const auto found = solve(SlowestRateQuery(reduced), team);
  medium.decay_rate += found->rate;
  return {slowest_decay(medium), found->error() * std::abs(found->rate / medium.decay_rate) + epsilon};
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD

namespace heatlightning::detail {

HEATLIGHTNING_INLINE std::pair<double, double> find_slowest_decay_rate(const Setup& setup) {
  return setup.answer("call for the slowest rate", [&]() -> std::pair<double, double> {
    const Problem& problem = *setup.problem;
    if (problem.boundary.open()) refuse("in the open plane survival ends in no exponential; enclose the scene");
    std::vector<bool> regions = problem.absorbs();
    if (std::count(regions.begin(), regions.end(), true) == 0) {
      if (!spares(problem)) return {slowest_decay(problem.medium()), 0};
      regions = problem.drains();
    }
    if (std::count(regions.begin(), regions.end(), true) == 0) return {0, 0};
    return slowest_rate(*Problem::only(setup.problem, regions), problem.options.tolerance, *setup.team);
  });
}

}  // namespace heatlightning::detail
