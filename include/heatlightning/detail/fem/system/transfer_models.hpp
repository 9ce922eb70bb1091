// The reduced models of all the loads of a transfer, in one space.
#pragma once

#include <deque>

#include "heatlightning/detail/fem/system/model_reduction.hpp"
#include "heatlightning/detail/fem/system/output_matrix.hpp"
#include "heatlightning/detail/fem/system/right_hand_sides.hpp"
#include "heatlightning/detail/fem/system/sealed_regions.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// For each load and node, a value for each of the `OutputFunctionals`.
using OutputTransforms = std::vector<std::vector<std::vector<Complex>>>;

/// A solution and an adjoint at a real s, the product of whose errors stands for that of some outputs.
///
/// The error of an output at time t sums such products over all ways to part t between the two. At least one of them
/// has then had time to become smooth. That matters for a mean, whose adjoint can be rough just where the start is.
struct Snapshot {
  enum Kind {
    fluxes,            ///< in the adjoint, each output's walls are held at a value of their own
    means,             ///< the start's part in the solution is smoothed, if the query is transient
    means_from_start,  ///< only the start's part, with the adjoint smoothed
  };

  Kind kind;
  std::size_t proxy;
  double s;
  VectorPair pair;
};

class TransferModels {
 public:
  struct Task {
    const TransferQuery& query;
    const TimeWeights& time_weights;
    const OutputFunctionals& outputs;
    const RightHandSides& sides;
    const MeanRows& means;
    std::span<const std::size_t> loads;  ///< those that are to be solved
    double wanted;  ///< the error allowed in an output from stopping the recurrences; infinite for the linear pilot

    /// The factors of the means in their one adjoint.
    [[nodiscard]] auto mean_factors() const {
      return [this](std::size_t output) { return outputs.mean_adjoint(output); };
    }

    /// The errors of loads add up if those are superposed. Otherwise the worst counts.
    void add_error(double& of_all, double of_one) const {
      of_all = query.loads->superposed() ? of_all + of_one : worse(of_all, of_one);
    }
  };

  /// The models of the solution 0.
  TransferModels() = default;

  /// In the fine space, the recurrences stop once the outputs' difference to the `coarser` ones has settled.
  TransferModels(const Task& task, const ShiftedSolver& solver, const TransferModels* coarser, Advance advance)
      : outputs(task.query.loads->size()), models(outputs.size()), coarser_(coarser) {
    const OutputMatrix rows(task.outputs, task.means, solver.matrix);
    std::vector<std::size_t> columns(task.loads.begin(), task.loads.end());
    const bool started = task.query.transient() && !columns.empty() && columns[0] == 0;
    const auto add_snapshots = [&](Snapshot::Kind kind) {
      for (std::size_t i = 0; i < task.time_weights.proxies.size(); ++i)
        snapshots.push_back({kind, i, task.time_weights.proxies[i].s, VectorPair(solver.matrix.assembly().size())});
    };
    // An adjoint goes with a load if it can, and so gets as many steps.
    if (task.outputs.any_flux() && !task.time_weights.proxies.empty()) {
      add_snapshots(Snapshot::fluxes);
      columns.insert(columns.begin() + (task.query.has_means() && !columns.empty() ? 1 : 0), flux_adjoint);
    }
    if (task.query.has_means() && !task.time_weights.proxies.empty()) {
      add_snapshots(Snapshot::means);
      if (started) add_snapshots(Snapshot::means_from_start);
      columns.insert(columns.begin(), mean_adjoint);
    }
    const std::size_t batch = 2 * reductions_at_once(solver.matrix.assembly().size());
    for (std::size_t first = 0; first < columns.size(); first += batch) {
      const std::span<const std::size_t> loads(&columns[first], std::min(batch, columns.size() - first));
      add_loads(task, solver, rows, loads,
                [&](double share) { advance(share * to_double(loads.size()) / to_double(columns.size())); });
    }
    // The outputs rest on those of the coarser space, but the field does not.
    if (coarser_ != nullptr) error = worse(error, output_error_ + coarser_->output_error_);
    rounding = solver.rounding();
    if (coarser_ != nullptr && task.query.wants_temperature()) level_rounding = rounding_of_levels(task, solver);
    coarser_ = nullptr;
  }

  /// Takes over what another, in the same space, has for the next `band` of the nodes.
  void join(const TransferModels& other, const TimeWeights& band) {
    for (std::size_t load = 0; load < outputs.size(); ++load) {
      for (std::size_t j = 0; j < outputs[load].size(); ++j) {
        if (band.covers(band.nodes[j])) outputs[load][j] = other.outputs[load][j];
      }
    }
    for (const Snapshot& snapshot : other.snapshots) snapshots.push_back(snapshot);
    error += other.error;
    steps = std::max(steps, other.steps);
  }

  OutputTransforms outputs;       ///< empty for a load that is 0
  std::vector<LoadModel> models;  ///< of each load
  std::vector<Snapshot> snapshots;
  SolverRounding rounding;
  double level_rounding = 0;  ///< in the field, over its scale
  double error = 0;           ///< from stopping the recurrences

  std::size_t steps = 0;  ///< the most that one load took

 private:
  /// These stand in the place of a load.
  static constexpr std::size_t flux_adjoint = none, mean_adjoint = none - 1;

  static bool is_adjoint(std::size_t load) { return load >= mean_adjoint; }

  /// The reduction of one or two loads. It refers to all that it is given.
  class LoadPair final : public Reduction {
   public:
    LoadPair(const TransferModels& owner, const Task& task, const ShiftedSolver& solver, const OutputMatrix& rows,
             std::span<const std::size_t> loads_)
        : Reduction(solver, task.time_weights, loads_.size(),
                    mapped(loads_,
                           [&](std::size_t load) {
                             return load == mean_adjoint ? task.means.adjoint_start(task.mean_factors())
                                                         : task.sides.start_of_sites(load);
                           })),
          loads(loads_),
          owner_(owner),
          task_(task),
          rows_(rows) {}

    std::span<const std::size_t> loads;
    double increment = 0, output_increment = 0;  ///< the latest, and the outputs' part of it

   private:
    void see_solutions(const VectorPair& solutions) override {
      const bool lifted = models.front().model.lifted || models.back().model.lifted;
      if (lifted && !task_.time_weights.at_shift()) of_solutions_ = rows_.uptakes(solutions);
    }

    void record_outputs(const VectorPair& latest, Pair factors) override {
      for (Pair& uptake : of_solutions_) uptake *= factors;
      rows_.record(latest, of_solutions_, species, task_.query.field.has_value(), models);
    }

    double krylov_increment() override {
      double sum = increment = output_increment = 0;
      for (std::size_t c = 0; c < loads.size(); ++c) {
        const auto [in_outputs, in_field] = owner_.krylov_increment(task_, loads[c], models[c]);
        // The outputs have the errors of both spaces' recurrences, and the field only that of one.
        task_.add_error(sum, worse(in_outputs, in_field / 2));
        task_.add_error(increment, worse(in_outputs, in_field));
        task_.add_error(output_increment, in_outputs);
      }
      return sum;
    }

    const TransferModels& owner_;
    const Task& task_;
    const OutputMatrix& rows_;
    VectorPair of_solutions_;  ///< the uptakes, if a model is lifted
  };

  /// Reduces some loads, which share their solves.
  void add_loads(const Task& task, const ShiftedSolver& solver, const OutputMatrix& rows,
                 std::span<const std::size_t> loads, Advance advance) {
    std::deque<LoadPair> pairs;
    std::vector<Reduction*> reductions;
    for (std::size_t first = 0; first < loads.size(); first += 2) {
      reductions.push_back(&pairs.emplace_back(*this, task, solver, rows,
                                               loads.subspan(first, std::min<std::size_t>(2, loads.size() - first))));
      set_loads(task, solver.matrix, rows, pairs.back());
    }
    solve_holding_no_heat(solver, mapped(reductions, [](Reduction* reduction) { return &reduction->first; }));
    for (LoadPair& pair : pairs) {
      if (task.outputs.any_flux() && (pair.models.front().model.lifted || pair.models.back().model.lifted))
        lift(task, solver, rows, pair.loads, pair.first, pair.models);
    }
    // A field keeps the bases of all loads, for all windows of time.
    const std::size_t windows = task.query.transient() ? task.query.transient()->windows : 1;
    Reduction::run(solver, reductions, task.time_weights.at_shift(), task.wanted, advance,
                   task.query.field ? windows * (task.loads.size() / 2 + 1) : 0);
    for (LoadPair& pair : pairs) adopt(task, pair);
  }

  /// Takes over the models of a reduction that is done.
  void adopt(const Task& task, LoadPair& done) {
    const std::span<const std::size_t> loads = done.loads;
    std::vector<LoadModel>& pair = done.models;
    task.add_error(error, done.increment);
    task.add_error(output_error_, done.output_increment);
    if (!task.time_weights.at_shift()) steps = std::max(steps, pair[0].steps());

    const std::size_t common =
        shared_steps(coarser_ != nullptr && !is_adjoint(loads.back()) ? coarser_->models[loads.back()] : pair.back());
    for (std::size_t c = 0; c < loads.size(); ++c) {
      add_to_snapshots(task, loads[c], pair[c], std::min(common, pair[c].steps()));
      if (!task.query.field && !(task.query.has_means() && task.query.stationary())) pair[c].basis = nullptr;
      if (is_adjoint(loads[c])) continue;
      for (const Complex s : task.time_weights.nodes)
        outputs[loads[c]].push_back(pair[c].outputs(s, pair[c].steps(), reference(loads[c], pair[c])));
      models[loads[c]] = std::move(pair[c]);
    }
  }

  /// Sets a reduction's first vectors to its loads at the shift; and what is `given` in its models, and whether they
  /// are lifted.
  static void set_loads(const Task& task, const ShiftedMatrix& matrix, const OutputMatrix& rows, LoadPair& reduction) {
    const Assembly& assembly = matrix.assembly();
    const std::span<const std::size_t> loads = reduction.loads;
    std::vector<LoadModel>& pair = reduction.models;
    VectorPair& x = reduction.first;
    for (std::size_t c = 0; c < loads.size(); ++c) {
      if (loads[c] == flux_adjoint) rows.add_nodal_adjoint(task.time_weights.proxies.back().s, x, c);
      if (loads[c] == mean_adjoint)
        task.means.add_adjoint(task.mean_factors(), assembly, task.time_weights.shift, x, c);
      if (is_adjoint(loads[c])) continue;
      pair[c].given = task.sides.add(loads[c], assembly, task.time_weights.shift, x, c);
      pair[c].model.lifted = task.sides.holds_wall(loads[c], assembly);
    }
    matrix.basis.from_nodal(x);
    for (std::size_t c = 0; c < loads.size(); ++c) {
      if (loads[c] == flux_adjoint) rows.add_membrane_adjoint(x, c);
    }
  }

  /// Bounds the rounding of the field's level. Where sources and sinks cancel in a cluster that little leaves, the
  /// rounding of their sum sets its steady level, and alike in both spaces. The solution for their absolute values
  /// bounds that.
  static double rounding_of_levels(const Task& task, const ShiftedSolver& solver) {
    const Assembly& assembly = solver.matrix.assembly();
    if (task.query.transient() || !task.query.loads->superposed()) return 0;
    if (solver.matrix.basis.nodal() && !solver.matrix.thin.matter()) return 0;
    VectorPair gross(assembly.size());
    for (const std::size_t load : task.loads) {
      VectorPair of_load(gross.size());
      task.sides.add(load, assembly, task.time_weights.shift, of_load, 0);
      const double weight = std::abs(task.query.stationary()->mix[load]) /
                            (assembly.problem().unit_conductivity() * task.time_weights.stationary_scales.field);
      for (std::size_t i = 0; i < of_load.size(); ++i) gross[i][0] += weight * std::abs(of_load[i][0]);
    }
    solver.matrix.basis.from_nodal(gross);
    solve_holding_no_heat(solver, std::array{&gross});
    return 4 * epsilon * assembly.peaks(solver.matrix.nodal(gross))[0];
  }

  /// Sets what is `given` in the lifted models to the fluxes of their first solutions x, by way of the residuals.
  static void lift(const Task& task, const ShiftedSolver& solver, const OutputMatrix& rows,
                   std::span<const std::size_t> loads, const VectorPair& x, std::vector<LoadModel>& pair) {
    const ShiftedMatrix& matrix = solver.matrix;
    const Assembly& assembly = matrix.assembly();
    const VectorPair nodal = matrix.nodal(x);
    VectorPair residuals(x.size());
    for (std::size_t c = 0; c < loads.size(); ++c) {
      if (!pair[c].model.lifted) continue;
      pair[c].given = task.sides.add_less_walls(loads[c], assembly, task.time_weights.shift, nodal, residuals, c);
      if (!task.outputs.by_edge()) continue;
      matrix.for_each_crossing(false, [&](std::size_t edge, Unknown i, double weight) {
        task.outputs.add_crossing(edge, weight * x[i][c], pair[c].given);
      });
    }
    matrix.basis.from_nodal(residuals);
    matrix.subtract_product(x, residuals, false);
    solver.solve_in_basis(residuals);
    const VectorPair taken = rows.uptakes(residuals);
    for (std::size_t c = 0; c < loads.size(); ++c) {
      for (std::size_t k = 0; k < taken.size() && pair[c].model.lifted; ++k) pair[c].given[k] += taken[k][c];
    }
  }

  /// The coarser model of a load, if it is there and has as many steps.
  [[nodiscard]] const LoadModel* reference(std::size_t load, const LoadModel& reduced) const {
    return coarser_ != nullptr && coarser_->models[load].steps() >= reduced.steps() ? &coarser_->models[load] : nullptr;
  }

  /// Both spaces take at least this many steps, and their snapshots are from so many, so that they differ only by the
  /// mesh.
  static std::size_t shared_steps(const LoadModel& coarser) {
    return std::min(coarser.steps(),
                    std::max(element_safety::least_steps, round_up(0.55 * to_double(coarser.steps()))));
  }

  /// The error from stopping a model now: in the outputs, and in the field.
  [[nodiscard]] std::array<double, 2> krylov_increment(const Task& task, std::size_t load,
                                                       const LoadModel& reduced) const {
    const TimeWeights& time_weights = task.time_weights;
    if (time_weights.at_shift()) return {};
    if (reduced.steps() < element_safety::least_steps) return {infinity, infinity};
    if (is_adjoint(load) || task.wanted == infinity) return {};
    const std::size_t fewest =
        round_up(element_safety::least_share_of_steps * time_weights.expected_steps * (1 + 0.4 * task.query.decades()));
    if (reduced.steps() < (coarser_ != nullptr ? shared_steps(coarser_->models[load]) : fewest))
      return {infinity, infinity};
    const auto of_outputs =
        mapped(time_weights.outputs, [&](const OutputSum& sum) { return time_weights.of_load(sum.weights, load); });
    const auto gains = mapped(time_weights.outputs, [&](const OutputSum& sum) { return task.outputs.gains(sum.unit); });
    const auto of_fields =
        mapped(time_weights.fields, [&](const LoadWeights& sum) { return time_weights.of_load(sum, load); });
    const double factor =
        !time_weights.rule
            ? element_safety::increment_at_one_s(std::arg(time_weights.nodes[0] - reduced.shift + reduced.rate))
        : task.query.has_means()                             ? element_safety::increment_of_means
        : reduced.steps() <= element_safety::least_steps + 3 ? element_safety::early_increment
        : time_weights.rule->shortest_lag() >= task.query.transient()->range.last
            ? element_safety::increment_at_one_time
            : 1;
    return {factor * time_weights.increment_factor(reduced.steps()) *
                reduced.output_increment(time_weights.nodes, of_outputs, gains, reference(load, reduced)),
            factor * reduced.field_increment(time_weights.nodes, of_fields)};
  }

  void add_to_snapshots(const Task& task, std::size_t load, const LoadModel& reduced, std::size_t count) {
    for (auto& [kind, index, s, pair] : snapshots) {
      const TimeWeights::Proxy& proxy = task.time_weights.proxies[index];
      const bool of_means = kind != Snapshot::fluxes, from_start = kind == Snapshot::means_from_start;
      if (is_adjoint(load) ? of_means != (load == mean_adjoint) : from_start && load > 0) continue;
      const double weight = load == flux_adjoint   ? 1
                            : load == mean_adjoint ? proxy.mean_factor
                                                   : proxy.factors[load] * scattered_factor(load);
      const std::size_t column = is_adjoint(load) ? 1 : 0;
      if (of_means && task.query.transient() && load == (from_start ? mean_adjoint : 0))
        reduced.add_smoothed(s, weight, pair, column, count);
      else
        reduced.add_field(std::array{Complex(s)}, {weight}, pair, column, count);
    }
  }

  double output_error_ = 0;                  ///< the outputs' part of `error`
  const TransferModels* coarser_ = nullptr;  ///< while this is made
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
