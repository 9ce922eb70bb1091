// Solves for all the loads in one space: a factorisation, and then a Lanczos basis for each, until its outputs settle.
#pragma once

#include "load_model.hpp"
#include "shifted_solver.hpp"

namespace heatlightning::detail {

/// For each load and node, a value for each body.
using FluxTransforms = Vector<std::vector<std::vector<Complex>>>;

/// Of about unit size and either sign, with no pattern that a scene could share; but the first two differ in sign.
inline double scattered_factor(std::size_t k) {
  const std::uint64_t pair = k / 2, bits = (pair * 0x9e3779b97f4a7c15U ^ pair * pair * 0xbf58476d1ce4e5b9U) >> 53U;
  return ((bits + k) % 2 == 0 ? 1 : -1) * (1 - to_double(bits) / 8192);
}

class ModelReduction {
 public:
  struct Task {
    const Query& query;
    const TimeFunctionals& functionals;
    std::span<const ElementPoint> sources;
    double wanted;  ///< the error allowed in an output from stopping the recurrences; infinite for a rough look
    const Team& team;
  };

  /// The solution 0.
  explicit ModelReduction(const TimeFunctionals& functionals) : snapshots(functionals.proxies.size()) {}

  /// What a finer space adds to the fluxes of a `coarser` one is small, and needs few digits. So its recurrences stop
  /// once that difference has settled, and the fluxes are the coarser ones plus the difference.
  ModelReduction(const Task& task, const Assembly& assembly, const ModelReduction* coarser, Advance advance)
      : fluxes(task.query.loads->size()),
        models(fluxes.size()),
        snapshots(task.functionals.proxies.size(), VectorPair(assembly.size())),
        coarser_(task.query.outputs == Outputs::points ? nullptr : coarser) {
    Stopwatch watch;
    const Problem& problem = task.query.problem();
    const double shift = task.functionals.shift;
    const double rate = shift > 0 ? shift : problem.options.diffusivity / square(problem.boundary.box().radius());
    const ShiftedSolver solver(assembly, shift, problem.options.threads, task.team,
                               [&](double share) { advance(share / 2); });
    for (std::size_t e = 0; e < assembly.space().elements().size(); ++e) exact_level.push_back(solver.exact_level(e));
    seconds.factorisation = watch.lap();
    const Lanczos::Pencil pencil{[&](VectorPair& x) { solver.solve(x); },
                                 [&](const VectorPair& x, VectorPair& y) {
                                   assembly.multiply_by_mass(rate / problem.options.diffusivity, x, y);
                                 }};
    const double basis_bytes = limits::element_gibibytes / 3 * (1U << 30U);
    const std::size_t step_limit =
        std::clamp(round_up(basis_bytes / to_double(sizeof(Pair) * assembly.size())), 4 * least_steps, most_steps);
    const std::vector<std::size_t> columns = columns_of(task.query);
    for (std::size_t first = 0; first < columns.size(); first += 2) {
      const std::span<const std::size_t> loads(&columns[first], std::min<std::size_t>(2, columns.size() - first));
      Lanczos lanczos(pencil, right_hand_sides(task, assembly, loads));
      Vector<LoadModel> pair(loads.size(), {{}, shift, rate});
      double change = infinity;
      while (lanczos.basis.size() < step_limit && !(change <= task.wanted && change < infinity)) {
        lanczos.step();
        const VectorPair uptakes = assembly.uptakes(lanczos.basis.back());
        change = 0;
        for (std::size_t c = 0; c < loads.size(); ++c) {
          pair[c].model = lanczos.models[c];
          pair[c].uptakes.emplace_back(uptakes.size());
          for (std::size_t body = 0; body < uptakes.size(); ++body) pair[c].uptakes.back()[body] = uptakes[body][c];
          change += unsettled(task, loads[c], pair[c]);
        }
        advance(0.04 / to_double(columns.size()));
      }
      error = task.query.loads->together() ? error + change : worse(error, change);
      const std::size_t common = shared_steps(coarser_ != nullptr ? coarser_->models[loads.back()] : pair.back());
      const auto basis = shared<const Vector<VectorPair>>(std::move(lanczos.basis));
      for (std::size_t c = 0; c < loads.size(); ++c) {
        pair[c].basis = basis;
        pair[c].column = c;
        add_to_snapshots(task, loads[c], pair[c], common);
        if (task.query.outputs != Outputs::points) pair[c].basis = nullptr;
        if (loads[c] != adjoint) keep(task, loads[c], std::move(pair[c]));
      }
    }
    if (coarser_ != nullptr) error += std::exchange(coarser_, nullptr)->error;
    seconds.assembly = watch.lap();
  }

  FluxTransforms fluxes;     ///< empty for a load that is 0
  Vector<LoadModel> models;  ///< of each load
  /// For each proxy, the solution and an adjoint, in which each body is held at a value of its own. With points as
  /// outputs, the first has the temperature.
  Vector<VectorPair> snapshots;
  std::vector<bool> exact_level;  ///< for each element, as the solver has it
  double error = 0;               ///< from stopping the recurrences
  StageTimes seconds;

 private:
  static constexpr std::size_t adjoint = none, least_steps = 5, most_steps = 300;

  static std::vector<std::size_t> columns_of(const Query& query) {
    const Loads& loads = *query.loads;
    std::vector<bool> used(loads.size());
    for (const Loads::Source& source : loads.sources()) used[source.load] = true;
    for (std::size_t i = 0; i < query.problem().walls.size(); ++i) {
      if (loads.of_edge(i) != none) used[loads.of_edge(i)] = true;
    }
    std::vector<std::size_t> columns(query.outputs == Outputs::points ? 0 : 1, adjoint);
    for (std::size_t load = 0; load < used.size(); ++load) {
      if (used[load]) columns.push_back(load);
    }
    return columns;
  }

  /// Per unit length. It is constant along an edge.
  static double supply(const Loads& loads, std::size_t load, std::size_t edge) {
    return loads.of_edge(edge) == load ? loads.problem().data(edge, loads.problem().boundary.edges()[edge].start) : 0;
  }

  static VectorPair right_hand_sides(const Task& task, const Assembly& assembly, std::span<const std::size_t> columns) {
    const Loads& loads = *task.query.loads;
    VectorPair sides(assembly.size());
    for (std::size_t c = 0; c < columns.size(); ++c) {
      assembly.add_wall_load(
          [&](const WallSide& side) {
            if (columns[c] != adjoint) return side.length * supply(loads, columns[c], side.edge);
            // The same value on every body is the adjoint of their sum.
            const double common = task.query.outputs == Outputs::fluxes_and_total ? 1 : 0;
            return assembly.conductance(side) *
                   (common + scattered_factor(loads.problem().boundary.edges()[side.edge].body));
          },
          sides, c);
      for (std::size_t k = 0; k < loads.sources().size(); ++k) {
        if (loads.sources()[k].load == columns[c])
          assembly.add_point_load(task.sources[k], loads.sources()[k].part->point().value_or(PointSource()).strength,
                                  sides, c);
      }
    }
    return sides;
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

  [[nodiscard]] double unsettled(const Task& task, std::size_t load, const LoadModel& own) const {
    const TimeFunctionals& functionals = task.functionals;
    if (!task.query.transient) return 0;
    // With too few steps, a model may not yet have carried the heat to the bodies.
    if (own.steps() < least_steps) return infinity;
    if (load == adjoint || task.wanted == infinity) return 0;
    if (own.steps() <
        (coarser_ != nullptr ? shared_steps(coarser_->models[load]) : round_up(0.6 * functionals.expected_steps)))
      return infinity;
    std::vector<std::vector<Complex>> weights;
    for (const LoadWeights& functional : functionals.all) weights.push_back(functionals.of_load(functional, load));
    if (task.query.outputs == Outputs::points) return own.field_change(functionals.nodes, weights);
    // For one time, two steps shrink the error fivefold, so what is left is well below the change. The first few gain
    // less, where the heat has hardly reached a body.
    const bool one_time = functionals.rule->shortest_lag() >= task.query.transient->range.last;
    const double share = own.steps() <= least_steps + 1 ? 1.5 : one_time ? 0.7 : 1;
    return share * own.flux_change(functionals.nodes, weights, task.query.outputs == Outputs::fluxes_and_total,
                                   reference(load, own));
  }

  void add_to_snapshots(const Task& task, std::size_t load, const LoadModel& own, std::size_t common) {
    const TimeFunctionals& functionals = task.functionals;
    const bool picture = task.query.outputs == Outputs::points;
    const std::size_t steps = picture ? own.steps() : common;
    for (std::size_t i = 0; i < (picture ? 1 : snapshots.size()); ++i) {
      const TimeFunctionals::Proxy& proxy = functionals.proxies[i];
      const Complex s = proxy.s;
      const std::vector<Complex> weights =
          picture ? functionals.of_load(functionals.all[0], load)
                  : std::vector<Complex>{load == adjoint ? 1 : proxy.factors[load] * scattered_factor(load)};
      const auto y = own.combined(picture ? std::span(functionals.nodes) : std::span(&s, 1), {&weights, 1}, steps)[0];
      for (std::size_t k = 0; k < steps; ++k) {
        const VectorPair& q = (*own.basis)[k];
        for (std::size_t j = 0; j < q.size(); ++j) snapshots[i][j][load == adjoint ? 1 : 0] += y[k] * q[j][own.column];
      }
    }
  }

  void keep(const Task& task, std::size_t load, LoadModel own) {
    const Problem& problem = task.query.problem();
    const LoadModel* lower = reference(load, own);
    std::vector<Complex> given(problem.boundary.bodies().size());
    for (std::size_t i = 0; i < problem.walls.size(); ++i)
      given[problem.boundary.edges()[i].body] -=
          problem.boundary.edges()[i].length * supply(*task.query.loads, load, i);
    for (std::size_t j = 0; j < task.functionals.nodes.size(); ++j) {
      std::vector<Complex>& flux = fluxes[load].emplace_back(lower != nullptr ? coarser_->fluxes[load][j] : given);
      own.add_uptakes(task.functionals.nodes[j], own.steps(), 1, flux);
      if (lower != nullptr) lower->add_uptakes(task.functionals.nodes[j], own.steps(), -1, flux);
    }
    models[load] = std::move(own);
  }

  const ModelReduction* coarser_ = nullptr;  ///< while this is made
};

}  // namespace heatlightning::detail
