// The slowest modes of a closed scene.
#pragma once

#include "heatlightning/detail/fem/modes/engine.hpp"
#include "heatlightning/detail/results/setup.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

class SolvedModes final : public ModesImpl {
 public:
  SolvedModes(const Problem& problem, std::size_t count, const Team& team)
      : solved_(problem.homogeneous(), count, team) {
    adopt(problem.options, solved_.error(), solved_.diagnostics.nodes[0]);
    rates = solved_.rates();
  }

  [[nodiscard]] std::vector<double> values(Point z) const override { return solved_.values(z); }

 private:
  ElementModes solved_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD

namespace heatlightning::detail {

HEATLIGHTNING_INLINE std::shared_ptr<const ModesImpl> make_modes(const Setup& setup, std::size_t count) {
  const Problem& problem = *setup.problem;
  if (count == 0 || count > limits::modes)
    refuse("the number of modes must be from 1 to ", limits::modes, ", but is ", count);
  if (problem.boundary.open()) refuse("the open plane has no modes; enclose the scene");
  if (problem.walls.empty()) refuse("nothing in the scene conducts, so it has no modes");
  if (problem.site_count() > 0)
    refuse("where something binds, the rates crowd without end below each off rate; give the scene without sites");
  if (problem.options.engine == Engine::poles || problem.options.recipe)
    refuse("the poles cannot give modes; the elements can");
  return std::make_shared<SolvedModes>(problem, count, *setup.team);
}

}  // namespace heatlightning::detail
