// Makes a solver's problem from what a user gave.
#pragma once

#include "heatlightning/detail/flow.hpp"
#include "heatlightning/detail/results/setup.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// Gives a problem the means to find its flow, if it has one.
inline void prepare_flow(Problem& problem) {
  if (!problem.drift.flows()) return;
  SolvedFlow::validate(problem);
  using Known = Recent<double, std::shared_ptr<const FlowPotential>>;
  problem.drift.find_flow = [whole = std::make_shared<const Problem>(problem),
                             known = std::make_shared<Known>(4)](double tolerance) {
    return known->get(tolerance, [&] { return std::make_shared<SolvedFlow>(*whole, tolerance); });
  };
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD

namespace heatlightning::detail {

HEATLIGHTNING_INLINE std::shared_ptr<const Setup> set_up(FunctionRef<std::vector<Outline>()> outlines,
                                                         const Symmetry& symmetry, const BoundaryConditions& walls,
                                                         const Options& options, std::shared_ptr<const Team> team) {
  const auto setup = std::make_shared<Setup>(Setup{nullptr, std::move(team)});
  setup->team->together([&] {
    const auto problem = std::make_shared<Problem>(outlines(), walls, options, symmetry);
    prepare_flow(*problem);
    setup->problem = problem;
    if (setup->team->size() > 1) setup->require_same(Digest().add(*setup->problem), "geometry, wall or option");
  });
  return setup;
}

}  // namespace heatlightning::detail
