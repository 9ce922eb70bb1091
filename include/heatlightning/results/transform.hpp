// The Laplace transform of a solution at one s.
#pragma once

#include "../fit/forcing.hpp"
#include "../fit/timeline.hpp"
#include "single_fit.hpp"

namespace heatlightning::detail {

class Transform final : public SingleFit {
 public:
  Transform(const std::shared_ptr<const Forcing>& forcing, Complex s) : SingleFit({forcing, &forcing->problem()}) {
    const Complex shifted = s + problem().options.decay_rate;
    if (!is_finite(s) || s == 0.0 || shifted == 0.0 || std::abs(std::arg(shifted)) > 0.95 * pi)
      refuse("s must be finite, not 0, and at least 9 degrees off the negative real axis, but is ", s);
    require_resolvable(problem(), {1 / std::abs(s), 1 / std::abs(s)});
    const Equation equation = forcing->equation(s);
    // The first fit measures the boundary term far better than the guess.
    solve(equation, [&, guess = boundary_term(equation)](const Verdict& fit) {
      const double size = fit.data_size > 0 ? fit.data_size : guess;
      return Units{size, 4 * pi * problem().options.diffusivity * size};
    });
    if (diagnostics->residual == 0) error = 0;
  }

 private:
  /// From the radiators' decay on their way to the walls.
  [[nodiscard]] double boundary_term(const Equation& equation) const {
    double most = 1e-250;
    for (const Radiator& radiator : equation.demand.radiators) {
      const double distance = std::max(0.0, problem().boundary.distance(radiator.centre) - radiator.radius);
      most = std::max(most, std::exp(radiator.digits - std::min(25.0, equation.alpha.real() * distance)) / 2);
    }
    return most;
  }
};

}  // namespace heatlightning::detail

namespace heatlightning::seam {

HEATLIGHTNING_INLINE std::shared_ptr<const Fields> transform(const Setup& setup, const InitialHeat& initial,
                                                             Complex s) {
  return std::make_shared<detail::Transform>(std::make_shared<detail::Forcing>(setup.problem, initial), s);
}

}  // namespace heatlightning::seam
