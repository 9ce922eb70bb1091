// The solution of each load, and the adjoint of each output that is read, in one space.
//
// The operator is symmetric, so an output's adjoint is the solution whose load is that output's row.
#pragma once

#include "heatlightning/detail/fem/adjoint/reduced_fields.hpp"
#include "heatlightning/detail/fem/solvers/transfer_solution.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// The filled body whose flux an output is, or `none`. That flux is the body's content times the removal rate.
inline std::size_t filled_body_of(const Output& output, const Boundary& boundary) {
  const auto* flux = std::get_if<BodyFlux>(&output);
  return flux != nullptr && boundary.shape(flux->body).filled ? flux->body : none;
}

class SolutionsAndAdjoints {
 public:
  /// All that they are made from.
  struct Task {
    const TransferPlan& plan;
    const RightHandSides& sides;
    const MeanRows& means;
    const Assembly& assembly;
    std::size_t steps;  ///< of each recurrence
  };

  SolutionsAndAdjoints(const Task& task, SolveContext& context)
      : solutions(fields_for(task, task.sides.loads().size(), task.plan.query.loads->size())),
        adjoints(fields_for(task, task.plan.query.outputs.read().size(), task.plan.query.outputs.read().size())) {
    std::vector<Column> columns = mapped(task.sides.loads(), [](std::size_t load) { return Column{false, load}; });
    for (std::size_t k = 0; k < adjoints.size(); ++k) columns.push_back({true, k});
    const auto solve_in = [&](const TimeWeights& band) {
      context.factorise(task.assembly, band.shift, [&](const auto& solver, Advance advance) {
        floats = !solver->matrix.basis.floating().empty();
        const OutputMatrix rows(task.plan.outputs, task.means, solver->matrix);
        const std::size_t batch = 2 * reductions_at_once(task.assembly.size());
        for (std::size_t first = 0; first < columns.size(); first += batch)
          reduce({task, band, *solver, rows}, {&columns[first], std::min(batch, columns.size() - first)}, advance);
      });
    };
    const auto bands = task.plan.time_weights.bands();
    if (bands.empty()) solve_in(task.plan.time_weights);
    for (const auto& band : bands) solve_in(*band);
  }

  ReducedFields solutions;  ///< by load
  ReducedFields adjoints;   ///< in the order of `Outputs::read`
  bool floats = false;      ///< whether the level of a region is set by the heat that it holds

  /// The number of columns that one field takes.
  static std::size_t columns_for(const TimeWeights& time_weights, std::size_t steps) {
    return steps * std::max<std::size_t>(1, time_weights.bands().size());
  }

 private:
  struct Column {
    bool adjoint;
    std::size_t field;
  };

  /// What the columns of one band of nodes are solved with.
  struct Shifted {
    const Task& task;
    const TimeWeights& band;
    const ShiftedSolver& solver;
    const OutputMatrix& rows;
  };

  class FixedSteps final : public Reduction {
   public:
    FixedSteps(const Shifted& at, std::span<const StartTemperature> starts)
        : Reduction(at.solver, at.band, starts.size(), starts), steps_(at.task.steps) {}

   private:
    void record_outputs(const VectorPair& /*latest*/, Pair /*factors*/) override {}
    double krylov_increment() override { return models[0].steps() >= steps_ ? 0 : infinity; }

    std::size_t steps_;
  };

  static ReducedFields fields_for(const Task& task, std::size_t solved, std::size_t fields) {
    // A long recurrence is not checked after every step.
    const std::size_t most_steps = task.steps + task.steps / 50;
    return {task.assembly.size(), solved * columns_for(task.plan.time_weights, most_steps), fields,
            task.plan.time_weights.nodes.size()};
  }

  /// The row of an adjoint is `sign` times that of the listed output `index`.
  struct Row {
    std::size_t index;
    double sign = 1;

    Row(const TransferQuery& query, std::size_t adjoint) : index(query.outputs.read()[adjoint]) {
      const auto* flux = std::get_if<EdgeFlux>(&query.outputs[index]);
      if (flux == nullptr || !query.problem().boundary.second(flux->edge)) return;
      index = query.outputs.index_of(EdgeFlux{query.problem().boundary.edges()[flux->edge].opposite});
      sign = -1;
    }

    double operator()(std::size_t output) const { return output == index ? sign : 0; }
  };

  static void set_loads(const Shifted& at, std::span<const Column> pair, Reduction& reduction) {
    const auto& [plan, sides, means, assembly, steps] = at.task;
    VectorPair& x = reduction.first;
    for (std::size_t c = 0; c < pair.size(); ++c) {
      if (!pair[c].adjoint) {
        sides.add(pair[c].field, assembly, at.band.shift, x, c);
        reduction.models[c].model.lifted = sides.holds_wall(pair[c].field, assembly);
        continue;
      }
      const Row row(plan.query, pair[c].field);
      const std::size_t filled = filled_body_of(plan.query.outputs[row.index], assembly.problem().boundary);
      means.add_adjoint(row, assembly, at.band.shift, x, c);
      at.rows.add_nodal_row(row.index, row.sign, x, c);
      for (const auto& [body, unknown, weight] : assembly.content_terms()) x[unknown][c] += body == filled ? weight : 0;
      reduction.models[c].model.lifted = filled == none && !is_mean(plan.query.outputs[row.index]);
    }
    at.solver.matrix.basis.from_nodal(x);
    for (std::size_t c = 0; c < pair.size(); ++c) {
      if (!pair[c].adjoint) continue;
      const Row row(plan.query, pair[c].field);
      at.rows.add_membrane_row(row.index, row.sign, x, c);
    }
  }

  void reduce(const Shifted& at, std::span<const Column> columns, Advance advance) {
    const TransferQuery& query = at.task.plan.query;
    const auto start_of = [&](Column column) {
      return column.adjoint ? at.task.means.adjoint_start(Row(query, column.field))
                            : at.task.sides.start_of_sites(column.field);
    };
    std::deque<FixedSteps> pairs;
    std::vector<Reduction*> reductions;
    for (std::size_t first = 0; first < columns.size(); first += 2) {
      const auto pair = columns.subspan(first, std::min<std::size_t>(2, columns.size() - first));
      reductions.push_back(&pairs.emplace_back(at, mapped(pair, start_of)));
      set_loads(at, pair, pairs.back());
    }
    solve_holding_no_heat(at.solver, mapped(reductions, [](Reduction* reduction) { return &reduction->first; }));
    Reduction::run(at.solver, reductions, at.band.at_shift(), 0, advance);
    for (std::size_t k = 0; k < columns.size(); ++k) {
      const auto [adjoint, field] = columns[k];
      const std::size_t filled =
          adjoint ? filled_body_of(query.outputs[query.outputs.read()[field]], query.problem().boundary) : none;
      const auto factor = [&](Complex s) {
        return filled == none ? 1 : removal_rate(query.problem().material(filled), s);
      };
      (adjoint ? adjoints : solutions).set(field, pairs[k / 2].models[k % 2], at.band, factor);
    }
  }
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
