// The door to the elements' eigenmodes. It stands apart from the other, because Eigen's eigensolver is slow to compile.
//
// The modes are solved in the fine space. What the coarse one lacks of each is the energy of its difference to its
// projection there, and that is how much faster its rate would be.
#pragma once

#include "heatlightning/detail/fem/sizing/meshed_problem.hpp"

#include "heatlightning/detail/fem/adapt/refinement.hpp"
#include "heatlightning/detail/fem/modes/block_lanczos.hpp"
#include "heatlightning/detail/fem/space/element_locator.hpp"
#include "heatlightning/detail/query/answer.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

struct ModeSolution : MeshSolution {
  std::vector<double> rates;
  BlockLanczos::Matrix modes;  ///< a row for each

  ModeSolution(SolveContext& context, Space space_, std::size_t count, double shift) : MeshSolution(std::move(space_)) {
    const NestedSpaces spaces(context, space);
    const auto solvers = spaces.solve_in_both<std::shared_ptr<const ShiftedSolver>>(
        shift, [](const auto& solver, const auto* /*coarser*/, Advance /*advance*/) { return solver; });
    const std::vector<double> values = solve(*solvers[fine], count, context);
    const std::vector<bool> drains = context.problem.drains();
    const auto sealed = static_cast<std::size_t>(std::count(drains.begin(), drains.end(), false));
    rates = tabulated(
        count, [&](std::size_t k) { return k < sealed ? 0 : context.problem.unit_conductivity() / values[k] - shift; });
    context.clock(&ElementTimes::solves);
    Estimate& estimate = estimates.emplace_back(space.elements().size());
    for (std::size_t k = sealed; k < count; k += 2) {
      judge({k, std::min(k + 1, count - 1)}, values, shift, spaces[fine], *solvers[coarse], estimate);
      context.poll();
    }
    if (sealed < count)
      estimate.rounding = rates[sealed] > 0 ? element_safety::mode_rounding * (1 + shift / rates[sealed]) : infinity;
  }

  /// The most vectors that the basis may have.
  static std::size_t most_vectors(std::size_t count) { return 4 * count + 200; }

 private:
  /// Sets the modes, and returns their eigenvalues in T.
  std::vector<double> solve(const ShiftedSolver& solver, std::size_t count, SolveContext& context) {
    const std::size_t most = std::min(most_vectors(count), space.size(fine) / 2);
    BlockLanczos lanczos(solver, most);
    for (std::size_t size = std::min(most, 9 * count / 4 + 48);; size = std::min(most, size + size / 5)) {
      for (; lanczos.size() < size; context.poll()) lanczos.step();
      const BlockLanczos::RitzPairs pairs = lanczos.largest(count);
      solver_error = pairs.residual;
      if (solver_error > context.budget.whole / 4 && size < most) continue;
      lanczos_steps = lanczos.size() / BlockLanczos::block;
      modes = lanczos.vectors(pairs);
      return pairs.values;
    }
  }

  /// Raises an estimate to that of two modes.
  void judge(std::array<std::size_t, 2> pair, std::span<const double> values, double shift, const Assembly& assembly,
             const ShiftedSolver& coarser, Estimate& estimate) const {
    VectorPair high = tabulated(assembly.size(), [&](std::size_t i) {
      return Pair{modes(to_index(pair[0]), to_index(i)), modes(to_index(pair[1]), to_index(i))};
    });
    VectorPair load(high.size());
    assembly.mass.multiply(1, std::array{MassMatrix::Product{high.data(), load.data()}});
    VectorPair low(load.data(), load.data() + space.size(coarse));
    coarser.solve(low);
    const Pair value{values[pair[0]], values[pair[1]]}, magnified = 1 + shift / Pair{rates[pair[0]], rates[pair[1]]};
    const Pair lost = (1 - std::inner_product(low.begin(), low.end(), load.begin(), Pair{}) / value) * magnified;
    const std::array doubts{unresolved_masses(assembly, high, 0), unresolved_masses(assembly, high, 1)};
    const auto excess_of = [&](std::size_t c) {
      return std::accumulate(doubts[c].begin(), doubts[c].end(), element_safety::saturation * lost[c]);
    };
    const double excess = worse(excess_of(0), excess_of(1));
    estimate.error = worse(estimate.error, excess);
    if (excess < assembly.problem().options.tolerance / 4) return;
    for (Pair& entry : high) entry *= value;
    parallel_for_blocks(space.elements().size(), assembly.problem().options.threads, [&](std::size_t e) {
      const ElementEnergies energies(assembly, e, shift, low, high);
      for (std::size_t c = 0; c < 2; ++c) {
        const double indicator =
            energies.difference[c] / value[c] * magnified[c] + (doubts[c].empty() ? 0 : doubts[c][e]);
        if (indicator > estimate.indicators[e]) estimate.roughness[e] = energies.roughness(c);
        estimate.indicators[e] = std::max(estimate.indicators[e], indicator);
      }
    });
  }
};

/// The problem is closed, and has no data and no sites.
class ElementModes : public Answer, Pinned {
 public:
  ElementModes(std::shared_ptr<const Problem> problem, std::size_t count, const Team& team)
      : problem_(for_meshing(std::move(problem))) {
    // By Weyl's law this is about the last rate. A few modes get the mesh of more, so that their space is large enough.
    const double slowness = sum_of(problem_->boundary.fills(), [&](std::size_t k) {
      return problem_->boundary.section_of(k) / problem_->material(k).diffusivity;
    });
    const double rate = 4 * pi * to_double(std::max<std::size_t>(count, 16)) / slowness;
    const double radius = problem_->boundary.box().radius(), shift = rate / 50;
    const double longest_side = radians_in_a_side * std::sqrt(problem_->least(&Coefficients::diffusivity) / rate);
    SolveContext context(*problem_, ErrorBudget(problem_->options.tolerance), team);
    HpMesh mesh =
        first_hp_mesh(context, SizeField(*problem_, {0, radius, 4 * radius}, false, longest_side), {}, first_degree);
    const Footprint footprint{.bases = to_double(ModeSolution::most_vectors(count) + 2 * count) / 40};
    solution_ = refine_until_converged<ModeSolution>(context, mesh, footprint, [&](Space space) {
      return std::make_shared<ModeSolution>(context, std::move(space), count, shift);
    });
    diagnostics = report(context, *solution_, std::array{Complex(shift)});
    locator_.emplace(problem_->boundary, solution_->space.elements(), [](const Box& /*box*/) { return true; });
  }

  [[nodiscard]] const std::vector<double>& rates() const { return solution_->rates; }

  [[nodiscard]] std::vector<double> values(Point z) const {
    const Location where = is_finite(z) ? problem_->boundary.locate(problem_->boundary.mirrored(z)) : Location();
    const ElementPoint point = is_finite(z) && where.region != none ? locator_->find(where.place) : ElementPoint();
    std::vector<double> sums(rates().size(), point.element == none ? not_a_number : 0);
    const Drift& drift = problem_->drift;
    const double factor =
        drift && point.element != none
            ? std::exp(-drift(where.place, solution_->space.elements()[point.element].fill) - drift.level / 2)
            : 1;
    solution_->space.for_each_function(point, fine, [&](Unknown i, const Jet<double>& f) {
      add_multiple(sums.data(), factor * f.value, solution_->modes.col(i).data(), sums.size());
    });
    return sums;
  }

 private:
  /// On such a mesh the coarse space has the last rate to about 1e-3.
  static constexpr double radians_in_a_side = 4;
  static constexpr std::size_t first_degree = 5;

  std::shared_ptr<const Problem> problem_;
  std::shared_ptr<const ModeSolution> solution_;
  std::optional<ElementLocator> locator_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
