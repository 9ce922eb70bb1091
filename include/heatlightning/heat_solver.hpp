// The solver that users instantiate.
#pragma once

#include <memory>

#include "first_passage.hpp"
#include "solution.hpp"

namespace heatlightning {

namespace detail {
/// Lets mpi.hpp choose how a solver runs its fits.
struct SolverAccess {
  template <class Solver>
  static void set_executor(Solver& solver, const Executor& execute) {
    solver.execute_ = execute;
  }
};
}  // namespace detail

/// Solves u_t = D (u_xx + u_yy) - k u outside the bodies of a geometry, and inside its room if it has one.
///
/// The Laplace transform in time gives a modified Helmholtz problem at each node of a contour. Each is solved by a
/// least-squares fit of Bessel functions whose poles lie inside the bodies, checked at other points, and refined
/// where the check fails. The weighted sum over the nodes is the solution.
///
///     hl::HeatSolver solver(hl::Polygon({{-1, -1}, {1, -1}, {1, 1}, {-1, 1}}), {.tolerance = 1e-10});
///     const hl::Solution u = solver.solve(hl::PointSource{{2, 0}}, 0.1);
///     if (u.converged()) std::cout << u({1.5, 0.3}) << ' ' << u.flux(0);
///
/// A solver copies what it needs from the geometry, and can be shared between threads.
template <Geometry G>
class HeatSolver {
 public:
  explicit HeatSolver(const G& geometry, const Options& options = {})
      : HeatSolver(geometry, BoundaryConditions(), options) {}
  HeatSolver(const G& geometry, const BoundaryConditions& walls, const Options& options = {})
      : problem_(std::make_shared<detail::Problem>(detail::Boundary::of(geometry), walls, options)) {}

  /// Solves to `options.tolerance` at one time. Check `converged()` on the result.
  template <InitialCondition Initial>
  [[nodiscard]] Solution solve(const Initial& initial, double time) const {
    return solve(initial, TimeRange{time, time}).at(time);
  }

  /// One set of fits for every time in the range.
  template <InitialCondition Initial>
  [[nodiscard]] History solve(const Initial& initial, TimeRange range) const {
    return History(std::make_shared<detail::Solved>(detail::Forcing(problem_, initial), range, execute_));
  }

  /// One set of fits for every start, body and time in the range.
  [[nodiscard]] FirstPassage first_passage(TimeRange range) const {
    return FirstPassage(std::make_shared<detail::SolvedArrival>(problem_, range, execute_));
  }

 private:
  friend struct detail::SolverAccess;
  std::shared_ptr<const detail::Problem> problem_;
  detail::Executor execute_ = detail::run_on_threads;
};

}  // namespace heatlightning
