// The solver that users instantiate.
#pragma once

#include "exchange.hpp"
#include "first_passage.hpp"
#include "settled.hpp"
#include "shares.hpp"
#include "sketch.hpp"
#include "solution.hpp"

#ifndef HEATLIGHTNING_COMPILED
#include "results/exchange.hpp"
#include "results/passage.hpp"
#include "results/picture.hpp"
#include "results/settled.hpp"
#include "results/time_series.hpp"
#endif

namespace heatlightning {

/// Solves u_t = D (u_xx + u_yy) - k u outside the bodies of a geometry, and inside its room if it has one.
///
/// The Laplace transform in time gives a modified Helmholtz problem at each node of a contour. Each is solved by a
/// least-squares fit of Bessel functions whose poles lie inside the bodies, checked at other points, and refined
/// where the check fails. The weighted sum over the nodes is the solution. Where that is predicted to be faster, as
/// among many cells, adaptive finite elements give the transforms at all nodes from one factorisation.
///
///     hl::HeatSolver solver(hl::Polygon({{-1, -1}, {1, -1}, {1, 1}, {-1, 1}}), {.tolerance = 1e-10});
///     const hl::Solution u = solver.solve(hl::PointSource{{2, 0}}, 0.1);
///     if (u.converged()) std::cout << u({1.5, 0.3}) << ' ' << u.flux(0);
///
/// A solver copies what it needs from the geometry, and can be shared between threads.
template <Geometry G>
class HeatSolver {
 public:
  explicit HeatSolver(const G& geometry, const Options& options = {}) : setup_(seam::set_up(geometry, {}, options)) {}
  template <class = void>  // so that `{}` alone means the options
  HeatSolver(const G& geometry, const BoundaryConditions& walls, const Options& options = {})
      : setup_(seam::set_up(geometry, walls, options)) {}

  /// Solves to `options.tolerance` at one time. Check `converged()` on the result.
  [[nodiscard]] Solution solve(const InitialHeat& initial, double time) const {
    return solve(initial, TimeRange{time, time}).at(time);
  }

  /// One set of fits for every time in the range.
  [[nodiscard]] History solve(const InitialHeat& initial, TimeRange range) const {
    return History(seam::solve(*setup_, initial, range));
  }

  /// Only the bodies' fluxes. Among many bodies or vertices that is far cheaper than `solve`.
  [[nodiscard]] Shares capture(const InitialHeat& initial, TimeRange range) const {
    return Shares(seam::capture(*setup_, initial, range));
  }
  [[nodiscard]] Shares capture(const InitialHeat& initial, double time) const { return capture(initial, {time, time}); }

  /// The temperature for a picture, whatever the tolerance.
  [[nodiscard]] Sketch sketch(const InitialHeat& initial, double time, const Grid& grid) const {
    return Sketch(seam::sketch(*setup_, initial, time, grid));
  }

  /// The limit of `solve` at long times. Throws, with the reason, if there is none.
  [[nodiscard]] SteadyState steady(const InitialHeat& heat = {}) const {
    return SteadyState(seam::steady(*setup_, heat));
  }

  /// What the sines of this frequency, in the profiles of emitters and walls, settle to.
  [[nodiscard]] Harmonic harmonic(const InitialHeat& heat, double omega) const {
    return Harmonic(seam::harmonic(*setup_, heat, omega));
  }

  /// Who hears whom: of what each body gives off, the share that each takes in.
  [[nodiscard]] Exchange exchange() const { return Exchange(seam::exchange(*setup_)); }

  /// For every start, body and time in the range.
  [[nodiscard]] FirstPassage first_passage(TimeRange range) const {
    return FirstPassage(seam::first_passage(*setup_, range));
  }

 protected:
  HeatSolver(std::shared_ptr<const seam::Team> team, const G& geometry, const BoundaryConditions& walls,
             const Options& options)
      : setup_(seam::set_up(geometry, walls, options, std::move(team))) {}

 private:
  std::shared_ptr<const seam::Setup> setup_;
};

// Clang finds `{}` ambiguous without it.
template <Geometry G>
HeatSolver(const G&, const Options&) -> HeatSolver<G>;

}  // namespace heatlightning
