// The slowest rate at which heat leaves closed regions: the largest eigenvalue of T = K^-1 M, by Lanczos.
//
// Among many cells, many modes are about as slow, each in a place of its own, and the slowest on a mesh may be so only
// because the others are less well resolved. But T grows with the space. So if what the fine space lacks is at most c
// times what it adds to the coarse one, the eigenvalue is between that of T_fine and that of T_fine + c (T_fine -
// T_coarse). The second bound holds for every mode at once, and its eigenvector shows where to refine.
#pragma once

#include "flux_estimate.hpp"
#include "refinement.hpp"

namespace heatlightning::detail {

class SlowestMode final : public Response {
 public:
  [[gnu::cold]] explicit SlowestMode(const Query& query) {
    const double radius = query.problem().boundary.box().radius();
    Refinement refinement(query, {radius, 4 * radius}, Cores(query, radius));
    const FluxOutputs outputs(query);
    const auto best = std::static_pointer_cast<const Solution>(refinement.run(
        1, [&](Space space) { return shared<Solution>(query.problem(), outputs, refinement, std::move(space)); }));
    const Complex pole = -best->rate;
    diagnostics = refinement.report(*best, {&pole, 1});
  }

 private:
  static constexpr double caution = 2;
  /// A slower mode with a small part in the uniform start hides until the residual is smaller than its lead by this.
  static constexpr double faintest = 30;

  struct Solution : MeshSolution {
    double rate = 0;

    Solution(const Problem& problem, const FluxOutputs& outputs, Refinement& refinement, Space space_)
        : MeshSolution(std::move(space_)) {
      const Options& options = problem.options;
      const std::array<Assembly, 2> assemblies{{{problem, outputs, space, coarse}, {problem, outputs, space, fine}}};
      std::array<std::optional<ShiftedSolver>, 2> solvers;
      ProgressReporter& reporter = refinement.start_round(2);
      for (const SpaceLevel level : {coarse, fine}) {
        reporter.count([&](Advance advance) {
          solvers[level].emplace(assemblies[level], -options.decay_rate, options.threads, alone(), advance);
        });
      }
      refinement.clock(&StageTimes::factorisation);
      const double unit = 1 / square(problem.boundary.box().radius());
      const auto mass = [&](const VectorPair& x, VectorPair& y) { assemblies[fine].multiply_by_mass(unit, x, y); };
      VectorPair low(space.size(coarse)), x(space.size(fine)), y(x.size());
      const auto solve_both = [&](VectorPair& high) {
        std::copy_n(high.begin(), low.size(), low.begin());
        solvers[coarse]->solve(low);
        solvers[fine]->solve(high);
      };
      const auto solve = [&](VectorPair& high) {
        solve_both(high);
        for (std::size_t i = 0; i < high.size(); ++i)
          high[i][1] += caution * (high[i][1] - (i < low.size() ? low[i][1] : 0));
        reporter.poll();
      };
      for (std::size_t e = 0; e < space.elements().size(); ++e) {
        for (const Unknown i : space.unknowns(e, fine).first(3)) x[i] = Pair{1, 1};
      }
      mass(x, y);
      solve(y);
      Lanczos lanczos({solve, mass}, y);
      const auto [least, most] = settle(lanczos, refinement.budget.lanczos());
      rate = options.diffusivity * unit / least + options.decay_rate;
      refinement.clock(&StageTimes::assembly);

      // All the modes that could be the slowest have a like part in this.
      const double gap = std::abs(most - least);
      const std::vector<Complex> weights = lanczos.models[1].coordinates(-1 / (most + gap), lanczos.basis.size() - 1);
      std::fill(x.begin(), x.end(), Pair{});
      for (std::size_t k = 0; k < weights.size(); ++k) {
        for (std::size_t i = 0; i < x.size(); ++i) x[i] += (weights[k] / weights[0]).real() * lanczos.basis[k][i][1];
      }
      mass(x, y);
      double energy = 0;
      for (std::size_t i = 0; i < x.size(); ++i) energy += least * x[i][0] * y[i][0];
      for (Pair& own : y) own /= std::sqrt(energy);
      solve_both(y);
      Estimate& estimate = estimates.emplace_back(space.elements().size());
      add_indicators(problem, assemblies[fine], -options.decay_rate, low, y, solvers[fine]->exact_level(), estimate);
      estimate.error = gap / least;
    }

    /// Takes steps until the largest eigenvalues of both are known, and returns them.
    std::array<double, 2> settle(Lanczos& lanczos, double wanted) {
      std::array<double, 2> values{};
      lanczos.step();
      do {
        lanczos.step();
        solver_error = 0;
        for (std::size_t c = 0; c < 2; ++c) {
          values[c] = lanczos.models[c].largest_ritz_value(lanczos.basis.size() - 1);
          solver_error = worse(solver_error, faintest * lanczos.models[c].residual(values[c]) / values[c]);
        }
      } while (solver_error > std::max(wanted, 0.2 * (values[1] / values[0] - 1)) &&
               lanczos.basis.size() < most_steps(space.size(fine)));
      return values;
    }
  };
};

}  // namespace heatlightning::detail
