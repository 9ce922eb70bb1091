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

#include "heatlightning/detail/fem/sizing/meshed_problem.hpp"

#include "heatlightning/detail/fem/adapt/flux_estimate.hpp"
#include "heatlightning/detail/fem/adapt/refinement.hpp"
#include "heatlightning/detail/query/slowest_rate.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

struct SlowestModeSolution : MeshSolution {
  double rate = 0;
  double coarse_excess = 0;  ///< by how much, at most, the slowest mode is faster in the coarse space

  /// The stiffness matrix is shifted by minus `shift`, which must be below the rate.
  SlowestModeSolution(const OutputFunctionals& outputs, SolveContext& context, Space space_, double shift)
      : MeshSolution(std::move(space_)) {
    const Problem& problem = context.problem;
    const NestedSpaces spaces(context, space);
    const auto solvers = spaces.solve_in_both<std::shared_ptr<const ShiftedSolver>>(
        -shift, [](const auto& solver, const auto* /*coarser*/, Advance /*advance*/) { return solver; });

    const double unit = 1 / square(problem.boundary.box().radius()), speed = problem.unit_conductivity() * unit;
    const BoundSpecies species(spaces[fine], -shift, speed);
    const auto mass = [&](const VectorPair& x, VectorPair& y) {
      spaces[fine].mass.multiply(unit, std::array{MassMatrix::Product{x.data(), y.data()}});
      species.multiply_by_mass(x, y);
    };
    VectorPair low(space.size(coarse)), y(species.size());
    const auto solve_both = [&](VectorPair& high) {
      species.eliminate(high, [](VectorPair& /*nodal*/) {});
      std::copy_n(high.begin(), low.size(), low.begin());
      solvers[coarse]->solve(low);
      solvers[fine]->solve(high);
    };
    const auto solve = [&](const VectorPair& x, VectorPair& high) {
      solve_both(high);
      for (std::size_t i = 0; i < high.size(); ++i)
        high[i][1] += element_safety::saturation * (high[i][1] - (i < low.size() ? low[i][1] : 0));
      species.substitute(x, high, high);
      context.poll();
    };
    VectorPair first = start(unit);
    species.substitute(species.start(), first, first);
    mass(first, y);
    solve(first, y);
    Lanczos lanczos(y, problem.options.threads);
    const auto step = [&] {
      lanczos.begin_step();
      mass(lanczos.basis.back(), lanczos.weighted);
      solve(lanczos.basis.back(), lanczos.right_hand_sides());
      lanczos.end_step();
    };
    const auto [least, most] = settle(lanczos, step, context.budget.lanczos(), shift / speed);
    rate = shift + speed / least;
    lanczos_steps = lanczos.basis.size();
    context.clock(&ElementTimes::solves);

    // The slowest mode, and a sum in which all that could be the slowest have a like part.
    const double gap = std::abs(most - least);
    const VectorPair x = combination(lanczos, {least, most + gap});
    mass(x, y);
    Pair energy{};
    for (std::size_t i = 0; i < x.size(); ++i) energy += least * x[i] * y[i];
    VectorPair solved = y;
    solve_both(solved);
    VectorPair in_coarse = low;
    in_coarse.resize(solved.size());
    species.substitute(x, in_coarse, in_coarse);
    double kept = 0;
    for (std::size_t i = 0; i < y.size(); ++i) kept += in_coarse[i][0] * y[i][0] / energy[0];
    coarse_excess = worse((rate - shift) * (1 / kept - 1), 0);

    for (VectorPair* pair : {&low, &solved}) {
      for (Pair& entry : *pair) entry = Pair{} + entry[1] * std::sqrt((1 - shift / rate) / energy[1]);
    }
    Estimate& estimate = estimates.emplace_back(space.elements().size());
    add_indicators(Attribution::to_fluxes(outputs, spaces[fine]), spaces[fine], 0, low, solved,
                   solvers[fine]->rounding(), estimate);
    estimate.error = gap / least * (1 - shift / rate);
    for (std::size_t e = 0; const double share : unresolved_masses(spaces[fine], x, 0)) {
      estimate.error += share;
      estimate.indicators[e++] += share / element_safety::dual_weighted_share;
    }
  }

 private:
  /// A first vector in which every element has a like part. So has the slowest mode then, which is positive, however
  /// small its room.
  [[nodiscard]] VectorPair start(double unit) const {
    VectorPair x(space.size(fine));
    for (std::size_t e = 0; e < space.elements().size(); ++e) {
      const double value = 1 / std::sqrt(unit * space.elements()[e].twice_area * space.media(e).mass);
      for (const Unknown i : space.unknowns(e, fine).first(3))
        x[i] = Pair{} + (x[i][0] > 0 ? std::min(x[i][0], value) : value);
    }
    return x;
  }

  /// For each of the two bases, a multiple of the solution of (value - T) x = its first vector.
  static VectorPair combination(const Lanczos& lanczos, std::array<double, 2> values) {
    VectorPair x(lanczos.basis[0].size());
    for (std::size_t c = 0; c < 2; ++c) {
      const std::vector<Complex> weights = lanczos.models[c].coordinates(-1 / values[c], lanczos.basis.size() - 1);
      for (std::size_t k = 0; k < weights.size(); ++k) {
        for (std::size_t i = 0; i < x.size(); ++i) x[i][c] += (weights[k] / weights[0]).real() * lanczos.basis[k][i][c];
      }
    }
    return x;
  }

  /// Takes steps until the largest eigenvalues of both are known, and returns them. The shift is in their units.
  std::array<double, 2> settle(const Lanczos& lanczos, FunctionRef<void()> step, double wanted, double shift) {
    std::array<double, 2> values{};
    step();
    double share = 1;  // of the rate that is beyond the shift
    do {
      step();
      solver_error = 0;
      for (std::size_t c = 0; c < 2; ++c) {
        values[c] = lanczos.models[c].largest_ritz_value(lanczos.basis.size() - 1);
        share = 1 / (1 + shift * values[0]);
        solver_error = worse(solver_error,
                             share * element_safety::faintest_mode * lanczos.models[c].residual(values[c]) / values[c]);
      }
    } while (solver_error > std::max(wanted, 0.2 * share * (values[1] / values[0] - 1)) &&
             lanczos.basis.size() < most_steps(space.size(fine)));
    return values;
  }
};

[[gnu::cold]] inline Eigenvalue solve_slowest_rate(const SlowestRateQuery& query, const Team& team) {
  const StationaryQuery transfer = for_meshing(query.as_transfer());
  SolveContext context(transfer.problem(), ErrorBudget(transfer), team);
  const double radius = query.problem().boundary.box().radius(), tolerance = context.budget.whole;
  HpMesh mesh = first_hp_mesh(context, SizeField(transfer, {0, radius, 4 * radius}));
  const OutputFunctionals outputs(transfer);
  double shift = 0, error_before = infinity;
  // On each mesh, the shift comes closer to the rate for as long as other modes crowd that.
  const auto best = refine_until_converged<SlowestModeSolution>(context, mesh, {.bases = 1}, [&](const Space& space) {
    for (;;) {
      auto latest = std::make_shared<SlowestModeSolution>(outputs, context, space, shift);
      const double distance = latest->rate - shift, error = latest->estimates[0].error + latest->solver_error;
      const bool stalled = error > std::max(0.7 * error_before, tolerance);
      const double least = (stalled ? 1 : 5) * tolerance * latest->rate;
      const double next = std::max({distance / 10, least, 10 * latest->coarse_excess});
      const bool crowded = stalled || error * latest->rate > (shift > 0 ? 0.03 : 0.3) * distance;
      if (!crowded || !(next < 0.7 * distance)) {
        error_before = error;
        return latest;
      }
      shift = latest->rate - next;
    }
  });
  return {{report(context, *best, std::array{Complex(-best->rate)})}, best->rate};
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
