// What every body takes in of what every other gives off, from one factorisation in each space.
#pragma once

#include "heatlightning/detail/fem/sizing/meshed_problem.hpp"

#include "heatlightning/detail/fem/adapt/flux_estimate.hpp"
#include "heatlightning/detail/fem/adapt/refinement.hpp"
#include "heatlightning/detail/query/exchange.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// What each body takes in of each body's load, in one space, as far as that is not negligible.
class Uptakes {
 public:
  using Entry = SparsePairs::Entry;

  /// A pair loses less than `negligible` when it is dropped, and as much when either of its columns is.
  Uptakes(const Loads& loads, const ShiftedSolver& solver, double negligible, Advance advance)
      : rows(loads.size()), snapshots(sketches, VectorPair(solver.matrix.assembly().size())) {
    const Assembly& assembly = solver.matrix.assembly();
    rounding.levels = solver.rounding().levels;
    SparseColumns columns = body_columns(loads, assembly);
    VectorPair all(assembly.size());
    for (const auto& [row, column, value] : columns.entries) {
      const Pair both = value * Pair{column % 2 == 0 ? 1.0 : 0.0, takes_[column]};
      all[row] += both;
      for (std::size_t i = 0; i < sketches; ++i) snapshots[i][row] += factor(column / 2 * sketches + i) * both;
    }
    for (VectorPair& snapshot : snapshots) solver.solve(snapshot);
    solver.solve(all);
    // Heat that is left over can at most all be taken in, and no load makes it warmer than all of them do.
    const double warmest = assembly.peaks(all, false)[0] / 2;
    for (std::size_t column = 0; column < takes_.size(); ++column)
      columns.negligible.push_back(negligible / std::max(column % 2 == 0 ? 1.0 : 0.0, takes_[column] * warmest));
    const auto keep = [&](std::size_t from, std::size_t to, double product) {
      if (from % 2 == 0 && !(std::abs(takes_[to] * product) < negligible))
        rows[from / 2].push_back({to / 2, takes_[to] * product});
    };
    solver.products(
        std::move(columns),
        [&](std::size_t a, std::size_t b, double product) {
          keep(a, b, product);
          if (a != b) keep(b, a, product);
        },
        advance);
    for (std::vector<Entry>& row : rows) row = merged(row);
  }

  /// For each load, by the body. What a load's own walls give off counts as a negative flux.
  std::vector<std::vector<Entry>> rows;
  /// Random sums of the solutions, and of the adjoints, that stand for all.
  std::vector<VectorPair> snapshots;
  SolverRounding rounding;

  /// Sums the parts of a row, so that it has one entry for each body.
  static std::vector<Entry> merged(const std::vector<Entry>& parts) {
    std::vector<Entry> sums;
    sums.reserve(parts.size());
    for (const Entry& part : sorted_by(parts, &Entry::body)) {
      if (sums.empty() || sums.back().body != part.body) sums.push_back({part.body, 0});
      sums.back().flux += part.flux;
    }
    return sums;
  }

 private:
  /// The number of random sums. Two neighbours can have the same error, which one sum would hide too often.
  static constexpr std::size_t sketches = 4;

  /// A number from -1 to 1, with no pattern in the keys.
  static double factor(std::uint64_t key) {
    for (int round = 0; round < 3; ++round) key = (key ^ key >> 29U) * 0xbf58476d1ce4e5b9U + 0x9e3779b97f4a7c15U;
    return to_double(key >> 44U) * 0x1p-19 - 1;
  }

  /// The columns of B. Each body has one for its load, and the next for its uptake, unless that is a multiple of the
  /// first.
  SparseColumns body_columns(const Loads& loads, const Assembly& assembly) {
    const Problem& problem = loads.problem();
    for (std::size_t k = 0; k < rows.size(); ++k) {
      const Body& body = problem.boundary.bodies()[k];
      bool even = body.count > 0 && !problem.boundary.shape(k).filled && !problem.drift;
      double given = 0;
      for (std::size_t i = body.first; i < body.end(); ++i) {
        even = even && !problem.walls[i].fixed && problem.walls[i].reactivity == problem.walls[body.first].reactivity;
        given += problem.data_size[i] * problem.boundary.surface_of(problem.boundary.edges()[i]);
      }
      rows[k].push_back({k, -given});
      takes_.push_back(even ? problem.walls[body.first].reactivity / problem.unit_conductivity() /
                                  problem.data_size[body.first]
                            : 0);
      takes_.push_back(even ? 0 : 1);
    }
    SparseColumns columns;
    const Space& space = assembly.space();
    std::vector<double> densities(problem.boundary.bodies().size());
    for (const Loads::Production& production : loads.productions()) densities[production.body] = production.density;
    const ElementLocator no_figures(problem.boundary, space.elements(), [](const Box& /*box*/) { return false; });
    const AreaIntegrals integrals(problem, space, no_figures,
                                  [&](const Place& z, std::size_t fill) { return problem.load_weight(z, fill); });
    for (std::size_t e = 0; e < space.elements().size(); ++e) {
      const std::size_t body = space.elements()[e].fill;
      if (body == none) continue;
      integrals.for_each_integral(e, assembly.level(), [&](Unknown i, double integral) {
        columns.entries.push_back({i, static_cast<Unknown>(2 * body), densities[body] * integral});
      });
    }
    // In a plain body, what decays is a multiple of what is given off.
    const auto even = [&](std::size_t body) { return !problem.drift && !problem.material(body).has_functions(); };
    for (const auto& [body, density, load, shape] : loads.productions()) {
      if (!even(body)) continue;
      takes_[2 * body] = mass_coefficient(problem.material(body), 0.0) / problem.unit_conductivity() / density;
    }
    for (const auto& [body, unknown, weight] : assembly.content_terms()) {
      if (!even(body)) columns.entries.push_back({unknown, 2 * body + 1, problem.material(body).decay_rate * weight});
    }
    for (const auto& [body, unknown, weight] : assembly.loss_terms()) {
      if (body < densities.size()) columns.entries.push_back({unknown, 2 * body + 1, weight});
    }
    for (const WallSide& side : assembly.space().elements().walls()) {
      const auto first = static_cast<Unknown>(2 * problem.boundary.edges()[side.edge].body);
      const double gives = problem.data_size[side.edge] * side.length;
      const double takes = takes_[first + 1] * assembly.conductance(side);
      if (gives > 0 && problem.drift) {
        const std::vector<double> means = load_moments(problem, space, side, [](Point /*z*/) { return 1.0; });
        for (const std::size_t i : assembly.on_side(side))
          columns.entries.push_back({assembly.unknowns(side.element)[i], first, gives * means[i]});
      }
      assembly.for_each_on(side, [&](Unknown i, double mean) {
        if (gives > 0 && !problem.drift) columns.entries.push_back({i, first, gives * mean});
        if (takes > 0) columns.entries.push_back({i, first + 1, takes * mean});
      });
    }
    return columns;
  }

  std::vector<double> takes_;  ///< for each column, the multiple of it that is its body's uptake
};

struct ExchangeSolution : MeshSolution {
  std::vector<std::vector<SparsePairs::Entry>> rows;

  ExchangeSolution(const Loads& loads, const OutputFunctionals& outputs, SolveContext& context, Space space_)
      : MeshSolution(std::move(space_)) {
    solver_error = context.budget.lanczos() / 2;
    const NestedSpaces spaces(context, space);
    auto [low, high] =
        spaces.solve_in_both<Uptakes>(0, [&](const auto& solver, const Uptakes* /*coarser*/, Advance advance) {
          return Uptakes(loads, *solver, solver_error / 3, advance);
        });
    Estimate& estimate = estimates.emplace_back(space.elements().size());
    const Attribution attribution = Attribution::to_fluxes(outputs, spaces[fine]);
    for (std::size_t i = 0; i < high.snapshots.size(); ++i)
      add_indicators(attribution, spaces[fine], 0, low.snapshots[i], high.snapshots[i], high.rounding, estimate);
    rows = std::move(high.rows);
    const std::vector<bool> infinite = outputs.infinite();
    std::vector<double> differences(rows.size());
    for (std::size_t k = 0; k < rows.size(); ++k) {
      for (const auto& [body, flux] : rows[k]) differences[body] = flux;
      for (const auto& [body, flux] : low.rows[k]) differences[body] -= flux;
      estimate.error = worse(estimate.error, outputs.implied_errors(differences, infinite).largest());
      std::fill(differences.begin(), differences.end(), 0);
    }
    estimate.error += estimate.dual_weighted_bound;
  }
};

[[gnu::cold]] inline SparsePairs solve_exchange(const ExchangeQuery& query, const Team& team) {
  // Factors that the ranks share take a solve for every two bodies. Past this many, each rank is faster with its own.
  constexpr std::size_t most_shared_bodies = 64;
  const StationaryQuery transfer = for_meshing(query.as_transfer());
  SolveContext context(transfer.problem(), ErrorBudget(transfer),
                       query.secretions->size() <= most_shared_bodies ? team : alone());
  HpMesh mesh = first_hp_mesh(context, SizeField(transfer, DiffusionLengths::of(transfer, TimeWeights(transfer))));
  const OutputFunctionals outputs(transfer);
  const auto best = refine_until_converged<ExchangeSolution>(context, mesh, {}, [&](Space space) {
    return std::make_shared<ExchangeSolution>(*transfer.loads, outputs, context, std::move(space));
  });
  return {{report(context, *best, std::array{Complex()})}, best->rows};
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
