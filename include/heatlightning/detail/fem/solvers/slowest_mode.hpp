// The slowest rate at which heat leaves closed regions: the largest eigenvalue of T = K^-1 M, by Lanczos.
//
// Among many cells, many modes are about as slow, each in a place of its own, and the slowest on a mesh may be so only
// because the others are less well resolved. But T grows with the space. So if what the fine space lacks is at most c
// times what it adds to the coarse one, the eigenvalue is between that of T_fine and that of T_fine + c (T_fine -
// T_coarse). The second bound holds for every mode at once, and its eigenvector shows where to refine.
//
// In a long strip with absorbing sides the rates all but coincide, and the two bounds stay far apart. There K is
// shifted towards the slowest rate, which spreads them out; but by far less than would pass it on a finer mesh.
#pragma once

#include "heatlightning/detail/fem/adapt/flux_estimate.hpp"
#include "heatlightning/detail/fem/adapt/refinement.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

class SlowestMode final : public Response {
 public:
  [[gnu::cold]] explicit SlowestMode(const Query& query) {
    const double radius = query.problem().boundary.box().radius();
    const DiffusionLengths lengths{0, radius, 4 * radius};
    Refinement refinement(query, lengths, Cores(query, lengths));
    const FluxOutputs outputs(query);
    double shift = 0, before = infinity;
    const auto solve = [&](const Space& space) {
      for (;;) {
        auto now = std::make_shared<Solution>(query.problem(), outputs, refinement, space, shift);
        const double distance = now->rate - shift, error = now->estimates[0].error + now->solver_error;
        const bool stalled = error > std::max(0.7 * before, refinement.budget.whole);
        const double least = (stalled ? 1 : 5) * refinement.budget.whole * now->rate;
        const double next = std::max({distance / 10, least, 10 * now->own_gain});
        const bool crowded = stalled || error * now->rate > (shift > 0 ? 0.03 : 0.3) * distance;
        if (!crowded || !(next < 0.7 * distance)) {
          before = error;
          return now;
        }
        shift = now->rate - next;
      }
    };
    const auto best = std::static_pointer_cast<const Solution>(refinement.run(1, solve));
    const Complex pole = -best->rate;
    diagnostics = refinement.report(*best, {&pole, 1});
  }

 private:
  static constexpr double caution = 2;
  /// A slower mode with a small part in the start hides until the residual is smaller than its lead by this.
  static constexpr double faintest = 30;

  struct Solution : MeshSolution {
    double rate = 0;
    double own_gain = 0;  ///< by how much, at most, the slowest mode is faster in the coarse space

    Solution(const Problem& problem, const FluxOutputs& outputs, Refinement& refinement, Space space_, double shift)
        : MeshSolution(std::move(space_)) {
      const SolverOptions& options = problem.options;
      const std::array<Assembly, 2> assemblies{{{problem, outputs, space, coarse}, {problem, outputs, space, fine}}};
      std::array<std::optional<ShiftedSolver>, 2> solvers;
      ProgressReporter& reporter = refinement.start_round(2);
      for (const SpaceLevel level : {coarse, fine}) {
        reporter.count([&](Advance advance) {
          solvers[level].emplace(assemblies[level], -shift, options.threads, alone(), advance);
        });
      }
      refinement.clock(&StageTimes::factorisation);

      const double unit = 1 / square(problem.boundary.box().radius()), speed = problem.unit_conductivity() * unit;
      const auto mass = [&](const VectorPair& x, VectorPair& y) { assemblies[fine].multiply_by_mass(unit, x, y); };
      VectorPair low(space.size(coarse)), y(space.size(fine));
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
      mass(start(unit), y);
      solve(y);
      Lanczos lanczos({solve, mass}, y);
      const auto [least, most] = settle(lanczos, refinement.budget.lanczos(), shift / speed);
      rate = shift + speed / least;
      refinement.clock(&StageTimes::assembly);

      // The slowest mode, and a sum in which all that could be the slowest have a like part.
      const double gap = std::abs(most - least);
      const VectorPair x = combination(lanczos, {least, most + gap});
      mass(x, y);
      Pair energy{};
      for (std::size_t i = 0; i < x.size(); ++i) energy += least * x[i] * y[i];
      VectorPair own = y;
      solve_both(own);
      double kept = 0;
      for (std::size_t i = 0; i < low.size(); ++i) kept += low[i][0] * y[i][0] / energy[0];
      own_gain = worse((rate - shift) * (1 / kept - 1), 0);

      for (VectorPair* pair : {&low, &own}) {
        for (Pair& entry : *pair) entry = Pair{} + entry[1] * std::sqrt((1 - shift / rate) / energy[1]);
      }
      Estimate& estimate = estimates.emplace_back(space.elements().size());
      add_indicators(problem, assemblies[fine], 0, low, own, solvers[fine]->rounding(), estimate);
      estimate.error = gap / least * (1 - shift / rate);
    }

    /// Every element has a like part in it. So has the slowest mode then, which is positive, however small its room.
    [[nodiscard]] VectorPair start(double unit) const {
      VectorPair x(space.size(fine));
      for (std::size_t e = 0; e < space.elements().size(); ++e) {
        const double value = 1 / std::sqrt(unit * space.elements()[e].twice_area);
        for (const Unknown i : space.unknowns(e, fine).first(3))
          x[i] = Pair{} + (x[i][0] > 0 ? std::min(x[i][0], value) : value);
      }
      return x;
    }

    /// Of each basis: the solution of (value - T) x = its first vector, but for a factor.
    static VectorPair combination(const Lanczos& lanczos, std::array<double, 2> values) {
      VectorPair x(lanczos.basis[0].size());
      for (std::size_t c = 0; c < 2; ++c) {
        const std::vector<Complex> weights = lanczos.models[c].coordinates(-1 / values[c], lanczos.basis.size() - 1);
        for (std::size_t k = 0; k < weights.size(); ++k) {
          for (std::size_t i = 0; i < x.size(); ++i)
            x[i][c] += (weights[k] / weights[0]).real() * lanczos.basis[k][i][c];
        }
      }
      return x;
    }

    /// Takes steps until the largest eigenvalues of both are known, and returns them. The shift is in their units.
    std::array<double, 2> settle(Lanczos& lanczos, double wanted, double shift) {
      std::array<double, 2> values{};
      lanczos.step();
      double share = 1;  // of the rate that is beyond the shift
      do {
        lanczos.step();
        solver_error = 0;
        for (std::size_t c = 0; c < 2; ++c) {
          values[c] = lanczos.models[c].largest_ritz_value(lanczos.basis.size() - 1);
          share = 1 / (1 + shift * values[0]);
          solver_error = worse(solver_error, share * faintest * lanczos.models[c].residual(values[c]) / values[c]);
        }
      } while (solver_error > std::max(wanted, 0.2 * share * (values[1] / values[0] - 1)) &&
               lanczos.basis.size() < most_steps(space.size(fine)));
      return values;
    }
  };
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
