// The conductivity of a scene that repeats, at the nodes of a contour: the mean conductivity, less b^T (K + s M)^-1 b
// over the area. The load b of a unit gradient is the flux that each wall and membrane would have to pass.
#pragma once

#include "heatlightning/detail/fem/adapt/refinement.hpp"
#include "heatlightning/detail/fem/system/gradient_loads.hpp"
#include "heatlightning/detail/fem/system/model_reduction.hpp"
#include "heatlightning/detail/query/conductivity.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// The reduction of the loads of the two gradients. Each load is also an output of both.
class GradientReduction final : public Reduction {
 public:
  using Increment = std::function<double(std::span<const LoadModel>)>;

  GradientReduction(const ShiftedSolver& solver, const TimeWeights& time_weights, VectorPair loads, Increment increment)
      : Reduction(solver, time_weights, 2), loads_(std::move(loads)), increment_(std::move(increment)) {
    solver.solve_in_basis(first = loads_);
    for (LoadModel& model : models) model.given = {0, 0};
  }

 private:
  void record_outputs(const VectorPair& latest, Pair /*factors*/) override {
    std::array<Pair, 2> products{};
    for (std::size_t i = 0; i < loads_.size(); ++i) {
      for (std::size_t c = 0; c < 2; ++c) products[c] += latest[i][c] * loads_[i];
    }
    for (std::size_t c = 0; c < 2; ++c) models[c].uptakes.push_back({products[c][0], products[c][1]});
  }

  double krylov_increment() override { return increment_(models); }

  VectorPair loads_;
  Increment increment_;
};

/// b^T (K + s M)^-1 b in one space, for those loads.
class CorrectorTransfer {
 public:
  /// The `weights` make the sums over the nodes that are judged. Stopping the recurrences may cost those `wanted`.
  CorrectorTransfer(const ShiftedSolver& solver, const TimeWeights& time_weights,
                    std::span<const std::vector<Complex>> weights, const CorrectorTransfer* coarser, double wanted,
                    Advance advance) {
    GradientLoads given = gradient_loads(solver.matrix.assembly(), solver.matrix.basis);
    conductance_ = given.conductance;
    GradientReduction reduction(solver, time_weights, std::move(given.loads), [&](std::span<const LoadModel> so_far) {
      std::copy(so_far.begin(), so_far.end(), models_.begin());
      const bool too_soon = steps() < (coarser != nullptr ? coarser->shared_steps() : least_steps);
      return error = too_soon ? infinity : krylov_increment(time_weights.nodes, weights, coarser);
    });
    Reduction::run(solver, {&reduction}, false, wanted, advance);
    for (const TimeWeights::Proxy& proxy : time_weights.proxies) {
      VectorPair& snapshot = snapshots.emplace_back(solver.matrix.assembly().size());
      for (std::size_t c = 0; c < 2; ++c)
        reduction.models[c].add_field(std::array{Complex(proxy.s)}, {1}, snapshot, c,
                                      (coarser != nullptr ? coarser : this)->shared_steps());
    }
  }

  /// The entries xx, xy and yy of the conductivity, times the area over the unit conductivity.
  [[nodiscard]] std::array<Complex, 3> at(Complex s, const CorrectorTransfer* coarser = nullptr) const {
    const std::array columns{column(0, s, steps(), coarser), column(1, s, steps(), coarser)};
    return {conductance_.xx - columns[0][0], conductance_.xy - (columns[0][1] + columns[1][0]) / 2.0,
            conductance_.yy - columns[1][1]};
  }

  [[nodiscard]] std::size_t steps() const { return models_[0].steps(); }

  std::vector<VectorPair> snapshots;  ///< for each proxy
  double error = infinity;            ///< from stopping the recurrences

 private:
  static constexpr std::size_t least_steps = element_safety::least_steps + 1;

  /// The snapshots of both spaces are from so many steps, so that they differ only by the mesh.
  [[nodiscard]] std::size_t shared_steps() const { return std::max(least_steps, 2 * steps() / 5); }

  [[nodiscard]] std::vector<Complex> column(std::size_t c, Complex s, std::size_t count,
                                            const CorrectorTransfer* coarser) const {
    return models_[c].outputs(s, count, coarser != nullptr ? &coarser->models_[c] : nullptr);
  }

  /// What the last step, or the last few, did to any judged sum. A load's product with its own solution converges twice
  /// as fast as other outputs do, and from one side. So the terms may keep their signs here.
  [[nodiscard]] double krylov_increment(std::span<const Complex> nodes, std::span<const std::vector<Complex>> weights,
                                        const CorrectorTransfer* coarser) const {
    double most = 0;
    for (std::size_t k = 0; k < 4; ++k) {
      std::vector<Complex> changes;
      for (const Complex s : nodes) {
        const auto now = column(k % 2, s, steps(), coarser),
                   before = column(k % 2, s, steps() - (k < 2 ? 1 : 2 + steps() / 8), coarser);
        changes.insert(changes.end(), {now[0] - before[0], now[1] - before[1]});
      }
      for (std::size_t i = 0; i < 2 * weights.size(); ++i)
        most =
            worse(most, std::abs(weighted_sum(weights[i / 2], [&](std::size_t j) { return changes[2 * j + i % 2]; })));
    }
    return most;
  }

  std::array<LoadModel, 2> models_;
  Tensor conductance_;
};

struct TransientConductivitySolution : MeshSolution {
  std::vector<std::array<Complex, 3>> at_nodes;

  TransientConductivitySolution(const Transient& times, const TimeWeights& time_weights, SolveContext& context,
                                Space space_)
      : MeshSolution(std::move(space_)) {
    const Problem& problem = context.problem;
    const std::vector<Complex>& nodes = time_weights.nodes;
    const double factor = problem.unit_conductivity() / problem.boundary.enclosed_area();
    std::vector<std::vector<Complex>> weights;
    for (const OutputSum& sum : time_weights.outputs) {
      std::vector<Complex>& scaled = weights.emplace_back(sum.weights[0]);
      for (std::size_t j = 0; j < scaled.size(); ++j) scaled[j] *= factor / nodes[j];
    }
    const NestedSpaces spaces(context, space);
    const auto levels = spaces.solve_in_both<CorrectorTransfer>(
        time_weights.shift, [&](const auto& solver, const CorrectorTransfer* coarser, Advance advance) {
          return CorrectorTransfer(*solver, time_weights, weights, coarser, 0.7 * context.lanczos_budget(), advance);
        });
    const CorrectorTransfer &low = levels[coarse], &high = levels[fine];
    solver_error = low.error + high.error;
    lanczos_steps = std::max(low.steps(), high.steps());

    Estimate& estimate = estimates.emplace_back(space.elements().size());
    std::vector<std::array<Complex, 3>> differences;
    for (const Complex s : nodes) {
      const auto a = high.at(s, &low), b = low.at(s);
      at_nodes.push_back({factor * a[0], factor * a[1], factor * a[2]});
      differences.push_back({a[0] - b[0], a[1] - b[1], a[2] - b[2]});
    }
    for (std::size_t k = 0; k < 3 * weights.size(); ++k)
      estimate.error = worse(
          estimate.error, std::abs(weighted_sum(weights[k / 3], [&](std::size_t j) { return differences[j][k % 3]; })));
    const double share = element_safety::transient_energy_share * factor / times.scales(1).flux_integral;
    for (std::size_t i = 0; i < time_weights.proxies.size(); ++i) {
      const double s = time_weights.proxies[i].s;
      const auto a = high.at(s, &low), b = low.at(s);
      estimate.dual_weighted_bound =
          worse(estimate.dual_weighted_bound, share * worse(std::abs(a[0] - b[0]), std::abs(a[2] - b[2])));
      parallel_for_blocks(estimate.indicators.size(), problem.options.threads, [&](std::size_t e) {
        const ElementEnergies energies(spaces[fine], e, s, low.snapshots[i], high.snapshots[i]);
        const double indicator = std::abs(energies.difference[0] + energies.difference[1]);
        if (indicator <= estimate.indicators[e]) return;
        estimate.indicators[e] = indicator;
        estimate.roughness[e] = indicator / std::max(indicator, energies.whole[0] + energies.whole[1]);
      });
    }
    estimate.error += estimate.dual_weighted_bound;
    estimate.rounding = element_safety::transient_conductivity_rounding;
  }
};

/// Solves for one window of time.
[[gnu::cold]] inline TransientConductivity solve_transient_conductivity(const TransientConductivityQuery& query,
                                                                        const Team& team) {
  const TransientQuery transfer(Loads::gradients(query.problem), {}, {}, query.times);
  TimeWeights time_weights(transfer);
  const Rule& rule = *time_weights.rule;
  // The outputs are smooth in the rates of the modes, so the middle of a long range serves all of it.
  time_weights.shift = time_weights.rate = 4 / std::sqrt(query.times.range.first) / std::sqrt(query.times.range.last);
  SolveContext context(*query.problem, ErrorBudget(transfer), team);
  HpMesh mesh = first_hp_mesh(context, SizeField(*query.problem, {1 / rule.shortest_lag(), infinity, infinity}, true));
  const auto best =
      refine_until_converged<TransientConductivitySolution>(context, mesh, {.bases = 1}, [&](Space space) {
        return std::make_shared<TransientConductivitySolution>(query.times, time_weights, context, std::move(space));
      });
  TransientConductivity answer{{report(context, *best, time_weights.nodes)}, rule.contour(), best->at_nodes};
  answer.diagnostics.inversion_error += flux_size * rule.error();
  return answer;
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
