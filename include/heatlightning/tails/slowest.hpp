// The slowest rate at which heat leaves closed regions.
#pragma once

#include "../engine/choice.hpp"
#include "../initial/forcing.hpp"

namespace heatlightning::detail {

/// With its relative error. Every region of the problem is closed, and has a wall that absorbs.
inline std::pair<double, double> slowest_rate(const Problem& problem, double tolerance) {
  const std::shared_ptr<Problem> own = problem.quiet();
  own->options.tolerance = tolerance;
  const Timeline found = respond({shared<Forcing>(own, Uniform{1}), Outputs::slowest_rate, {}, {0, {}, {1}}});
  return {-found.worst().diagnostics.nodes[0].s.real(), found.error()};
}

}  // namespace heatlightning::detail
