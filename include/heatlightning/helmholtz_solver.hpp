// The transformed problem at one value of s, on its own.
#pragma once

#include "heatlightning/detail/interfaces.hpp"

#ifndef HEATLIGHTNING_COMPILED
#include "heatlightning/detail/results/helmholtz_solution.hpp"
#include "heatlightning/detail/results/make_setup.hpp"
#endif

namespace heatlightning {

/// The Laplace transform of a solution at one s. Errors are relative to the largest boundary term, as in the paper.
class HelmholtzSolution : public detail::Estimated<detail::SteadyStateImpl> {
 public:
  using Estimated::Estimated;

  /// The transform at z. It is NaN inside a body, and at a point source.
  [[nodiscard]] Complex operator()(Point z) const { return impl().value(z); }
  [[nodiscard]] std::vector<Complex> values(const Grid& grid) const {
    return detail::map_points(grid, impl().threads, *this);
  }

  /// The transform of the flux into a body. Its error is relative to 4 pi D times the largest boundary term.
  [[nodiscard]] Complex flux(std::size_t body) const { return impl().flux(body, {}); }
};

/// Solves D (v_xx + v_yy) - (s + k) v = -u0, with the transformed wall data, for one complex s.
template <Geometry G>
class HelmholtzSolver {
 public:
  explicit HelmholtzSolver(const G& geometry, const Options& options = {})
      : setup_(detail::set_up(geometry, {}, options)) {}
  template <class = void>  // so that `{}` alone means the options
  HelmholtzSolver(const G& geometry, const BoundaryConditions& walls, const Options& options = {})
      : setup_(detail::set_up(geometry, walls, options)) {}

  [[nodiscard]] HelmholtzSolution solve(const InitialHeat& initial, Complex s) const {
    return HelmholtzSolution(detail::make_helmholtz_solution(*setup_, initial, s));
  }

 private:
  std::shared_ptr<const detail::Setup> setup_;
};

template <Geometry G>
HelmholtzSolver(const G&, const Options&) -> HelmholtzSolver<G>;

}  // namespace heatlightning
