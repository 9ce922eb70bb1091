// The slowest rate at which heat leaves closed regions.
#pragma once

#include "heatlightning/detail/dispatch.hpp"
#include "heatlightning/detail/model/forcing.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// With its relative error. Every region of the problem is closed, and loses heat.
inline std::pair<double, double> slowest_rate(const Problem& problem, double tolerance) {
  const std::shared_ptr<Problem> own = problem.homogeneous();
  own->options.tolerance = tolerance;
  // A decay that is the same everywhere only adds to the rate.
  const double even = problem.boundary.any_filled() ? 0 : problem.medium().decay_rate;
  own->materials[0].decay_rate -= even;
  const Timeline found = respond({std::make_shared<Forcing>(own, Uniform{1}), Outputs::slowest_rate, {}, {0, {}, {1}}});
  const double rate = -found.worst().diagnostics.nodes[0].s.real(), whole = rate + even;
  return {whole, found.error() * std::abs(rate / whole) + epsilon};
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
