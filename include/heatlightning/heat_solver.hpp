// The solver that users instantiate.
#pragma once

#include "heatlightning/exchange.hpp"
#include "heatlightning/first_passage.hpp"
#include "heatlightning/readings.hpp"
#include "heatlightning/shares.hpp"
#include "heatlightning/sketch.hpp"
#include "heatlightning/solution.hpp"
#include "heatlightning/steady_state.hpp"

#ifndef HEATLIGHTNING_COMPILED
#include "heatlightning/detail/results/exchange.hpp"
#include "heatlightning/detail/results/first_passage.hpp"
#include "heatlightning/detail/results/history.hpp"
#include "heatlightning/detail/results/make_setup.hpp"
#include "heatlightning/detail/results/probes/curves.hpp"
#include "heatlightning/detail/results/probes/readings.hpp"
#include "heatlightning/detail/results/sketch.hpp"
#include "heatlightning/detail/results/steady_state.hpp"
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
  explicit HeatSolver(const G& geometry, const Options& options = {}) : setup_(detail::set_up(geometry, {}, options)) {}
  template <class = void>  // so that `{}` alone means the options
  HeatSolver(const G& geometry, const BoundaryConditions& walls, const Options& options = {})
      : setup_(detail::set_up(geometry, walls, options)) {}

  /// Solves to `options.tolerance` at one time. Check `converged()` on the result.
  [[nodiscard]] Solution solve(const InitialHeat& initial, double time) const {
    return solve(initial, TimeRange{time, time}).at(time);
  }

  /// Solves once for every time in the range.
  [[nodiscard]] History solve(const InitialHeat& initial, TimeRange range) const {
    return History(detail::make_history(*setup_, initial, range));
  }

  /// Solves only for the bodies' fluxes and contents. Among many bodies or vertices that is far cheaper than `solve`.
  [[nodiscard]] Shares capture(const InitialHeat& initial, TimeRange range) const {
    return Shares(detail::make_shares(*setup_, initial, range));
  }
  [[nodiscard]] Shares capture(const InitialHeat& initial, double time) const { return capture(initial, {time, time}); }

  /// Solves only for what some probes read, which costs about as much as `capture`.
  [[nodiscard]] Curves measure(const InitialHeat& initial, const std::vector<Probe>& probes, TimeRange range) const {
    return Curves(detail::make_curves(*setup_, initial, probes, range));
  }
  [[nodiscard]] Curves measure(const InitialHeat& initial, const std::vector<Probe>& probes, double time) const {
    return measure(initial, probes, {time, time});
  }

  /// What they read in the steady state. Throws, with the reason, if there is none.
  [[nodiscard]] Readings measure(const InitialHeat& heat, const std::vector<Probe>& probes) const {
    return Readings(detail::make_readings(*setup_, heat, probes));
  }

  /// The temperature for a picture, whatever the tolerance.
  [[nodiscard]] Sketch sketch(const InitialHeat& initial, double time, const Grid& grid) const {
    return Sketch(detail::make_sketch(*setup_, initial, time, grid));
  }

  /// The limit of `solve` at long times. Throws, with the reason, if there is none.
  [[nodiscard]] SteadyState steady(const InitialHeat& heat = {}) const {
    return SteadyState(detail::make_steady_state(*setup_, heat));
  }

  /// The oscillation that the sines of this frequency, in the profiles of emitters and walls, settle to.
  [[nodiscard]] Harmonic harmonic(const InitialHeat& heat, double omega) const {
    return Harmonic(detail::make_harmonic(*setup_, heat, omega));
  }

  /// The length of what other bodies leave of a body's wall.
  [[nodiscard]] double exposed_length(std::size_t body) const { return detail::exposed_length(*setup_, body); }

  /// Who hears whom: of what each body gives off, the share that each takes in.
  [[nodiscard]] Exchange exchange() const { return Exchange(detail::make_exchange(*setup_)); }

  /// The law of first passage for every start, body and time in the range.
  [[nodiscard]] FirstPassage first_passage(TimeRange range) const {
    return FirstPassage(detail::make_first_passage(*setup_, range));
  }

 protected:
  explicit HeatSolver(std::shared_ptr<const detail::Setup> setup) : setup_(std::move(setup)) {}

 private:
  friend class Experiment;
  std::shared_ptr<const detail::Setup> setup_;
};

// Clang finds `{}` ambiguous without it.
template <Geometry G>
HeatSolver(const G&, const Options&) -> HeatSolver<G>;

}  // namespace heatlightning
