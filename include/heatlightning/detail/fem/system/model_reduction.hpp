// Solves for all the loads in one space: a factorisation, and then a Lanczos basis for each, until its outputs settle.
#pragma once

#include "heatlightning/detail/fem/system/load_model.hpp"
#include "heatlightning/detail/fem/system/right_hand_sides.hpp"
#include "heatlightning/detail/fem/system/sealed_regions.hpp"
#include "heatlightning/detail/fem/system/shifted_solver.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// For each load and node, a value for each of the `FluxOutputs`.
using FluxTransforms = std::vector<std::vector<std::vector<Complex>>>;

/// Of Lanczos, with vectors of this size.
inline std::size_t most_steps(std::size_t size) {
  const double basis_bytes = limits::element_gibibytes / 3 * (1U << 30U);
  return std::clamp<std::size_t>(round_up(basis_bytes / to_double(sizeof(Pair) * size)), 20, 300);
}

class ModelReduction {
 public:
  struct Task {
    const Query& query;
    const Functionals& functionals;
    const RightHandSides& sides;
    double wanted;  ///< the error allowed in an output from stopping the recurrences; infinite for a rough look
    const Team& team;
  };

  /// The solution 0.
  explicit ModelReduction(const Functionals& functionals) : snapshots(functionals.proxies.size()) {}

  /// What a finer space adds to the fluxes of a `coarser` one is small, and needs few digits. So its recurrences stop
  /// once that difference has settled, and the fluxes are the coarser ones plus the difference.
  ModelReduction(const Task& task, const Assembly& assembly, const ModelReduction* coarser, Advance advance)
      : fluxes(task.query.loads->size()),
        models(fluxes.size()),
        snapshots(task.functionals.proxies.size(), VectorPair(assembly.size())),
        coarser_(coarser) {
    Stopwatch watch;
    const ShiftedSolver solver(assembly, task.functionals.shift, task.query.problem().options.threads, task.team,
                               [&](double share) { advance(share / 2); });

    seconds.factorisation = watch.lap();
    std::vector<std::size_t> columns = task.sides.loads();
    if (!snapshots.empty()) columns.insert(columns.begin(), adjoint);
    for (std::size_t first = 0; first < columns.size(); first += 2) {
      reduce(task, assembly, solver, {&columns[first], std::min<std::size_t>(2, columns.size() - first)},
             [&](double share) { advance(share / to_double(columns.size())); });
    }
    // The fluxes rest on those of the coarser space, but the field does not.
    if (coarser_ != nullptr) error = worse(error, flux_error_ + coarser_->flux_error_);
    rounding = solver.rounding();
    if (coarser_ != nullptr && task.query.wants_field()) level_rounding = rounding_of_levels(task, solver);
    coarser_ = nullptr;
    seconds.assembly = watch.lap();
  }

  /// Takes over what another, in the same space, has for the next `band` of the nodes.
  void join(const ModelReduction& other, const Functionals& band) {
    for (std::size_t load = 0; load < fluxes.size(); ++load) {
      for (std::size_t j = 0; j < fluxes[load].size(); ++j) {
        if (band.covers(band.nodes[j])) fluxes[load][j] = other.fluxes[load][j];
      }
    }
    for (const VectorPair& snapshot : other.snapshots) snapshots.push_back(snapshot);
    error += other.error;
  }

  FluxTransforms fluxes;          ///< empty for a load that is 0
  std::vector<LoadModel> models;  ///< of each load
  /// For each proxy, the solution and an adjoint, in which each output's walls are held at a value of their own.
  std::vector<VectorPair> snapshots;
  SolverRounding rounding;
  double level_rounding = 0;  ///< in the field, over its scale
  double error = 0;           ///< from stopping the recurrences

  StageTimes seconds;

 private:
  static constexpr std::size_t adjoint = none, least_steps = 5;

  /// For one or two loads.
  void reduce(const Task& task, const Assembly& assembly, const ShiftedSolver& solver,
              std::span<const std::size_t> loads, Advance advance) {
    const double mass_factor = task.functionals.rate / task.query.problem().unit_conductivity();
    std::vector<LoadModel> pair(loads.size(), {{}, task.functionals.shift, task.functionals.rate});
    const ShiftedMatrix& matrix = solver.matrix;
    Lanczos lanczos({[&](VectorPair& x) { solver.solve_in_basis(x); },
                     [&](const VectorPair& x, VectorPair& y) { matrix.multiply_by_mass(mass_factor, x, y); }},
                    first_solutions(task, solver, loads, pair));
    for (std::size_t c = 0; c < loads.size(); ++c) lanczos.models[c].lifted = pair[c].model.lifted;
    const std::size_t step_limit = most_steps(assembly.size());
    double change = infinity, of_fluxes = 0;
    while (lanczos.basis.size() < step_limit && !(change <= task.wanted && change < infinity)) {
      lanczos.step(task.functionals.at_shift());
      for (std::size_t c = 0; c < loads.size(); ++c) pair[c].model = lanczos.models[c];
      add_outputs(task, matrix, lanczos.basis.back(), pair);
      advance(0.04);
      // A check costs more with each step, and so they grow rarer.
      if (const std::size_t steps = lanczos.basis.size(); steps % (1 + steps / 20) != 0 && steps < step_limit) continue;
      change = of_fluxes = 0;
      for (std::size_t c = 0; c < loads.size(); ++c) {
        const auto [fluxes_change, field_change] = unsettled(task, assembly.outputs(), loads[c], pair[c]);
        change += worse(fluxes_change, field_change);
        of_fluxes += fluxes_change;
      }
    }
    error = task.query.loads->superposed() ? error + change : worse(error, change);
    flux_error_ = task.query.loads->superposed() ? flux_error_ + of_fluxes : worse(flux_error_, of_fluxes);
    const std::size_t common =
        shared_steps(coarser_ != nullptr && loads.back() != adjoint ? coarser_->models[loads.back()] : pair.back());
    for (VectorPair& vector : lanczos.basis) matrix.basis.to_nodal(vector);
    const auto basis = std::make_shared<const std::vector<VectorPair>>(std::move(lanczos.basis));
    for (std::size_t c = 0; c < loads.size(); ++c) {
      pair[c].basis = basis;
      pair[c].column = c;
      add_to_snapshots(task, loads[c], pair[c], std::min(common, pair[c].steps()));
      if (!task.query.wants_field()) pair[c].basis = nullptr;
      if (loads[c] != adjoint) keep(task, loads[c], std::move(pair[c]));
    }
  }

  /// What the walls and membranes of each output take in of x, which is in the basis of the matrix.
  static VectorPair uptakes(const ShiftedMatrix& matrix, const VectorPair& x, const VectorPair& nodal) {
    VectorPair sums = matrix.assembly().uptakes(nodal);
    matrix.for_each_crossing(true, [&](std::size_t edge, Unknown i, double weight) {
      sums[matrix.assembly().outputs().finest(edge)] += weight * x[i];
    });
    return sums;
  }

  /// Those of the latest vectors of the models.
  static void add_outputs(const Task& task, const ShiftedMatrix& matrix, const VectorPair& x,
                          std::vector<LoadModel>& pair) {
    const Assembly& assembly = matrix.assembly();
    const VectorPair changed = matrix.basis.nodal() ? VectorPair() : matrix.nodal(x);
    const VectorPair& nodal = changed.empty() ? x : changed;
    const VectorPair taken = uptakes(matrix, x, nodal), contents = assembly.contents(nodal);
    const Pair peaks = task.query.wants_field() ? assembly.peaks(nodal) : Pair{};
    for (std::size_t c = 0; c < pair.size(); ++c) {
      pair[c].peaks.push_back(peaks[c]);
      std::vector<double>& own = pair[c].uptakes.emplace_back(taken.size());
      for (std::size_t k = 0; k < own.size() && !(pair[c].model.lifted && pair[c].steps() == 1); ++k)
        own[k] = taken[k][c];
      if (!contents.empty()) assembly.outputs().add_contents(contents, c, own, pair[c].stored.emplace_back());
    }
  }

  /// Adds the adjoint's load in the walls and bodies. That in the membranes would be lost in the nodal basis.
  static void add_adjoint(const Task& task, const Assembly& assembly, VectorPair& loads, std::size_t column) {
    const FluxOutputs& outputs = assembly.outputs();
    assembly.add_wall_load(
        [&](const WallSide& side) { return assembly.conductance(side) * outputs.adjoint(side.edge); }, loads, column);
    for (const auto& [body, unknown, weight] : assembly.content_terms())
      loads[unknown][column] += weight * outputs.adjoint_inside(body, task.functionals.proxies.back().s);
  }

  /// The solutions at the shift. It sets what is `given` in their models, and whether they are lifted.
  static VectorPair first_solutions(const Task& task, const ShiftedSolver& solver, std::span<const std::size_t> loads,
                                    std::vector<LoadModel>& pair) {
    const ShiftedMatrix& matrix = solver.matrix;
    const Assembly& assembly = matrix.assembly();
    VectorPair x(assembly.size());
    if (loads[0] == adjoint) add_adjoint(task, assembly, x, 0);
    for (std::size_t c = loads[0] == adjoint ? 1 : 0; c < loads.size(); ++c) {
      pair[c].given = task.sides.add(loads[c], assembly, x, c);
      pair[c].model.lifted = task.sides.holds_wall(loads[c], assembly);
    }
    matrix.basis.from_nodal(x);
    if (loads[0] == adjoint) {
      matrix.for_each_crossing(true, [&](std::size_t edge, Unknown i, double weight) {
        x[i][0] += weight * assembly.outputs().adjoint(edge);
      });
    }
    solve_holding_no_heat(solver, x);
    if (pair.front().model.lifted || pair.back().model.lifted) lift(task, solver, loads, x, pair);
    return x;
  }

  /// Where sources and sinks cancel in a cluster that little leaves, the rounding of their sum sets its steady level,
  /// and alike in both spaces. The solution for their absolute values bounds that.
  static double rounding_of_levels(const Task& task, const ShiftedSolver& solver) {
    const Assembly& assembly = solver.matrix.assembly();
    if (task.query.transient || !task.query.loads->superposed()) return 0;
    if (solver.matrix.basis.nodal() && !solver.matrix.thin.matter()) return 0;
    VectorPair gross(assembly.size());
    for (const std::size_t load : task.sides.loads()) {
      VectorPair own(gross.size());
      task.sides.add(load, assembly, own, 0);
      const double weight = std::abs(task.functionals.of_load(task.functionals.fields[0], load)[0]);
      for (std::size_t i = 0; i < own.size(); ++i) gross[i][0] += weight * std::abs(own[i][0]);
    }
    solver.matrix.basis.from_nodal(gross);
    solve_holding_no_heat(solver, gross);
    return 4 * epsilon * assembly.peaks(solver.matrix.nodal(gross))[0];
  }

  /// In the basis of the matrix. Of the solutions in a sealed region, it takes the one that holds no heat.
  static void solve_holding_no_heat(const ShiftedSolver& solver, VectorPair& x) {
    const SealedRegions sealed(solver.matrix.assembly(), solver.matrix.basis);
    sealed.balance(x);
    solver.solve_in_basis(x);
    sealed.centre(x);
  }

  /// Sets what is `given` in the lifted models to the fluxes of their first solutions x, by way of the residuals.
  static void lift(const Task& task, const ShiftedSolver& solver, std::span<const std::size_t> loads,
                   const VectorPair& x, std::vector<LoadModel>& pair) {
    const ShiftedMatrix& matrix = solver.matrix;
    const Assembly& assembly = matrix.assembly();
    const VectorPair nodal = matrix.nodal(x);
    VectorPair residuals(x.size());
    for (std::size_t c = 0; c < loads.size(); ++c) {
      if (!pair[c].model.lifted) continue;
      pair[c].given = task.sides.add_less_walls(loads[c], assembly, nodal, residuals, c);
      matrix.for_each_crossing(false, [&](std::size_t edge, Unknown i, double weight) {
        pair[c].given[assembly.outputs().finest(edge)] += weight * x[i][c];
      });
    }
    matrix.basis.from_nodal(residuals);
    matrix.subtract_product(x, residuals, false);
    solver.solve_in_basis(residuals);
    const VectorPair taken = uptakes(matrix, residuals, matrix.nodal(residuals));
    for (std::size_t c = 0; c < loads.size(); ++c) {
      for (std::size_t k = 0; k < taken.size() && pair[c].model.lifted; ++k) pair[c].given[k] += taken[k][c];
    }
  }

  /// The coarser model of a load, if it is there and has as many steps.
  [[nodiscard]] const LoadModel* reference(std::size_t load, const LoadModel& own) const {
    return coarser_ != nullptr && coarser_->models[load].steps() >= own.steps() ? &coarser_->models[load] : nullptr;
  }

  /// Both spaces take at least this many steps, and their snapshots are from so many, so that they differ only by the
  /// mesh.
  static std::size_t shared_steps(const LoadModel& coarser) {
    return std::min(coarser.steps(), std::max(least_steps, round_up(0.55 * to_double(coarser.steps()))));
  }

  /// In the fluxes, and in the field.
  [[nodiscard]] std::array<double, 2> unsettled(const Task& task, const FluxOutputs& outputs, std::size_t load,
                                                const LoadModel& own) const {
    const Functionals& functionals = task.functionals;
    if (functionals.at_shift()) return {};
    // With too few steps, a model may not yet have carried the heat to the bodies.
    if (own.steps() < least_steps) return {infinity, infinity};
    if (load == adjoint || task.wanted == infinity) return {};
    const std::size_t fewest = round_up(0.6 * functionals.expected_steps * (1 + 0.4 * task.query.decades()));
    if (own.steps() < (coarser_ != nullptr ? shared_steps(coarser_->models[load]) : fewest))
      return {infinity, infinity};
    const auto weights_of = [&](const std::vector<LoadWeights>& all) {
      std::vector<std::vector<Complex>> weights;
      weights.reserve(all.size());
      for (const LoadWeights& functional : all) weights.push_back(functionals.of_load(functional, load));
      return weights;
    };
    // For one time, two steps shrink the error fivefold, so what is left is well below the change. The first few gain
    // less, where the heat has hardly reached a body. Towards the negative axis, steps gain less and less.
    const double share = !functionals.rule
                             ? 2 / (1 - std::tan(std::abs(std::arg(functionals.nodes[0] - own.shift + own.rate)) / 4))
                         : own.steps() <= least_steps + 3                                       ? 1.5
                         : functionals.rule->shortest_lag() >= task.query.transient->range.last ? 0.7
                                                                                                : 1;
    return {
        share * functionals.flux_caution(own.steps()) *
            own.flux_change(functionals.nodes, weights_of(functionals.fluxes), outputs.summed(), reference(load, own)),
        share * own.field_change(functionals.nodes, weights_of(functionals.fields))};
  }

  void add_to_snapshots(const Task& task, std::size_t load, const LoadModel& own, std::size_t steps) {
    for (std::size_t i = 0; i < snapshots.size(); ++i) {
      const Functionals::Proxy& proxy = task.functionals.proxies[i];
      const Complex s = proxy.s, weight = load == adjoint ? 1 : proxy.factors[load] * scattered_factor(load);
      own.add_field({&s, 1}, {weight}, snapshots[i], load == adjoint ? 1 : 0, steps);
    }
  }

  void keep(const Task& task, std::size_t load, LoadModel own) {
    const LoadModel* lower = reference(load, own);
    for (std::size_t j = 0; j < task.functionals.nodes.size(); ++j) {
      std::vector<Complex>& flux = fluxes[load].emplace_back(lower != nullptr ? coarser_->fluxes[load][j]
                                                                              : std::vector<Complex>(own.given.size()));
      own.add_fluxes(task.functionals.nodes[j], own.steps(), 1, flux);
      if (lower != nullptr) lower->add_fluxes(task.functionals.nodes[j], own.steps(), -1, flux);
    }
    models[load] = std::move(own);
  }

  double flux_error_ = 0;                    ///< the fluxes' part of `error`
  const ModelReduction* coarser_ = nullptr;  ///< while this is made
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
