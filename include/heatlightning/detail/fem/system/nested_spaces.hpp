// Factorises and solves in the two nested spaces of one mesh. Every solver goes through here, and so has the ranks, the
// progress reports and the clocks.
#pragma once

#include "heatlightning/detail/fem/accuracy/error_budget.hpp"
#include "heatlightning/detail/fem/system/shifted_solver.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// What all the solves for one query share. It refers to the problem and the team.
class SolveContext {
 public:
  SolveContext(const Problem& problem_, ErrorBudget budget_, const Team& team_)
      : problem(problem_), budget(budget_), team(team_), reporter_(std::in_place, problem.options, 0, 1) {}

  const Problem& problem;
  const ErrorBudget budget;
  const Team& team;
  double corner_factor = 1;  ///< by which the mesh's strongest corner multiplies the estimates
  double error_floor = 0;    ///< which that corner, and a flow, add to them
  std::size_t rounds = 0;
  ElementTimes seconds;

  /// The error allowed from stopping the recurrences. What they leave is in the difference between the spaces, and is
  /// multiplied with that.
  [[nodiscard]] double lanczos_budget() const { return budget.lanczos() / corner_factor; }

  /// Adds the time since the last call to one stage.
  void clock(double ElementTimes::*stage) { seconds.*stage += watch_.lap(); }

  /// Lets the progress callback cancel long work.
  void poll() { reporter_->poll(); }

  /// Starts a round of so many factorisations, on a mesh that has just been made.
  void start_round(std::size_t factorisations) {
    clock(&ElementTimes::mesh);
    reporter_.emplace(problem.options, rounds++, factorisations);
  }

  /// Factorises the matrix at a shift, and calls use(solver, advance).
  void factorise(const Assembly& assembly, double shift,
                 FunctionRef<void(std::shared_ptr<const ShiftedSolver>, Advance)> use) {
    reporter_->count([&](Advance advance) {
      const auto half = [&](double share) { advance(share / 2); };
      auto solver = std::make_shared<const ShiftedSolver>(assembly, shift, team, half);
      clock(&ElementTimes::factorisation);
      use(std::move(solver), half);
      clock(&ElementTimes::solves);
    });
  }

 private:
  Stopwatch watch_;
  std::optional<ProgressReporter> reporter_;  ///< of the latest round
};

/// Making one starts a round. It refers to the context and the space.
class NestedSpaces {
 public:
  /// The round will solve at so many `shifts`.
  NestedSpaces(SolveContext& context, const Space& space, std::size_t shifts = 1)
      : context_(context), assemblies_{{{context.problem, space, coarse}, {context.problem, space, fine}}} {
    context.start_round(2 * shifts);
  }

  [[nodiscard]] const Assembly& operator[](SpaceLevel level) const { return assemblies_[level]; }

  /// Returns `solve(solver, coarser, advance)` for the coarse space and then for the fine one. `coarser` points to the
  /// first result, and is null at first. The first factors are freed before the second are made, unless that result
  /// keeps them.
  template <std::movable Result>
  std::array<Result, 2> solve_in_both(
      double shift,
      FunctionRef<Result(const std::shared_ptr<const ShiftedSolver>&, const Result*, Advance)> solve) const {
    std::array<std::optional<Result>, 2> results;
    for (const SpaceLevel level : {coarse, fine}) {
      context_.factorise(assemblies_[level], shift,
                         [&](const std::shared_ptr<const ShiftedSolver>& solver, Advance advance) {
                           results[level] = solve(solver, level == fine ? &*results[coarse] : nullptr, advance);
                         });
    }
    return {std::move(*results[coarse]), std::move(*results[fine])};
  }

 private:
  SolveContext& context_;
  std::array<Assembly, 2> assemblies_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
