// The effective conductivity: the least energy of a temperature that has a unit mean gradient.
//
// That temperature is the coordinate, as the vertices interpolate it, plus a corrector that repeats, or is 0 on the
// plates (Bensoussan, Lions and Papanicolaou, Asymptotic Analysis for Periodic Structures, 1978). Its energy is summed
// element by element, and so keeps its digits at any contrast. The error is the energy of the temperature's error.
#pragma once

#include <mutex>

#include "heatlightning/detail/fem/adapt/refinement.hpp"
#include "heatlightning/detail/fem/solvers/percolation.hpp"
#include "heatlightning/detail/fem/space/element_locator.hpp"
#include "heatlightning/detail/query/conductivity.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// The correctors in one space, for a gradient along x and along y. It refers to the solver.
class Correctors {
 public:
  /// Each of the two `gradients` is 1 or 0.
  Correctors(const ShiftedSolver& solver, Pair gradients) : assembly_(solver.matrix.assembly()), solver_(solver) {
    const Assembly& assembly = assembly_;
    const DifferenceBasis& basis = solver.matrix.basis;
    VectorPair x(assembly.size());
    nodal = x;
    for (std::size_t e = 0; e < assembly.space().elements().size(); ++e) {
      const std::span<const Unknown> at = assembly.unknowns(e);
      const Values product = stiffness_times(e, temperature(assembly.space(), e, nodal, gradients));
      const Unknown level = basis.level(at);
      for (std::size_t j = 0; j < at.size(); ++j)
        basis.for_each_term(at[j], level, [&](Unknown i) { x[i] -= product[j]; });
    }
    solver_.solve_in_basis(x);
    for (const WallSide& side : assembly.space().elements().walls()) {
      if (side.hosts) energy += membrane_energy(side, x);
    }
    nodal = solver_.matrix.nodal(std::move(x));
    energies.reserve(assembly.space().elements().size());
    for (std::size_t e = 0; e < assembly.space().elements().size(); ++e) {
      const Tensor element_energy = energy_of(e, temperature(assembly.space(), e, nodal, gradients));
      energy += element_energy;
      energies.push_back(element_energy.xx + element_energy.yy);
    }
  }

  using Values = std::vector<Pair>;  ///< for each function of an element

  /// The temperature's coefficients on an element, less its value at the first vertex, which would only add rounding.
  static Values temperature(const Space& space, std::size_t e, const VectorPair& correctors, Pair gradients) {
    const std::span<const Unknown> at = space.unknowns(e, fine);
    Values values(at.size());
    for (std::size_t j = 0; j < at.size(); ++j) values[j] = at[j] < correctors.size() ? correctors[at[j]] : Pair{};
    for (std::size_t j = 3; j-- > 0;) {
      const Point way = space.elements().point(e, j) - space.elements().point(e, 0);
      values[j] = (values[j] - values[0]) + gradients * Pair{way.real(), way.imag()};
    }
    return values;
  }

  /// The energy on an element of the difference to `coarser` correctors.
  [[nodiscard]] double gain(std::size_t e, const VectorPair& coarser) const {
    Values gap = temperature(assembly_.space(), e, nodal, Pair{});
    const Values low = temperature(assembly_.space(), e, coarser, Pair{});
    for (std::size_t j = 0; j < assembly_.unknowns(e).size(); ++j) gap[j] -= low[j];
    const Tensor difference_energy = energy_of(e, gap);
    return std::abs(difference_energy.xx + difference_energy.yy);
  }

  /// The relative rounding of an energy of this `size`. The last bits of the temperature have an energy of their own.
  [[nodiscard]] double rounding(double size) const {
    const ElementList& elements = assembly_.space().elements();
    double stiffness = 0;
    for (std::size_t e = 0; e < elements.size(); ++e)
      stiffness += assembly_.mean_stiffness(e) * (1 + elements[e].aspect());
    return (16 + std::sqrt(to_double(elements.size()))) * epsilon + solver_.rounding().channel_error.value_or(0) +
           stiffness * square(8 * epsilon * assembly_.problem().boundary.box().radius()) / size;
  }

  VectorPair nodal;
  Tensor energy;                 ///< over the unit conductivity
  std::vector<double> energies;  ///< of each element, for both gradients

 private:
  [[nodiscard]] Values stiffness_times(std::size_t e, const Values& x) const {
    Values product(x.size());
    solver_.matrix.multiply_by_stiffness(e, x.data(), product.data());
    return product;
  }

  static Tensor outer(Pair a, Pair b) { return {a[0] * b[0], (a[0] * b[1] + a[1] * b[0]) / 2, a[1] * b[1]}; }

  [[nodiscard]] Tensor energy_of(std::size_t e, const Values& x) const {
    const Values product = stiffness_times(e, x);
    Tensor sum;
    for (std::size_t j = 0; j < assembly_.unknowns(e).size(); ++j) sum += outer(x[j], product[j]);
    return sum;
  }

  /// x is in the basis of the matrix.
  [[nodiscard]] Tensor membrane_energy(const WallSide& side, const VectorPair& x) const {
    const double permeance = assembly_.permeance(side);
    Values jump(assembly_.unknowns(side.element).size());
    solver_.matrix.for_each_in_jump(
        side, [&](std::size_t function, Unknown i, double sign) { jump[function] += sign * x[i]; });
    Tensor sum;
    const SideProducts products = assembly_.space().products(side);
    for (const std::size_t i : assembly_.on_side(side)) {
      for (const std::size_t j : assembly_.on_side(side))
        sum += products.entry(permeance, i, j) * outer(jump[i], jump[j]);
    }
    return sum;
  }

  const Assembly& assembly_;
  const ShiftedSolver& solver_;
};

struct ConductivitySolution : MeshSolution {
  Tensor conductivity;
  VectorPair correctors;  ///< in the fine space

  /// `percolation` is the same on every mesh, and is found if it is empty.
  ConductivitySolution(const ConductivityQuery& query, SolveContext& context, Space space_,
                       std::optional<Percolation>& percolation)
      : MeshSolution(std::move(space_)) {
    struct InOneSpace {
      Tensor conductivity;
      VectorPair correctors;
    };
    const NestedSpaces spaces(context, space);
    if (!percolation) percolation.emplace(spaces[fine]);
    const double factor = context.problem.unit_conductivity() / context.problem.boundary.enclosed_area();
    Estimate& estimate = estimates.emplace_back(space.elements().size());
    auto levels =
        spaces.solve_in_both<InOneSpace>(0, [&](const auto& solver, const InOneSpace* coarser, Advance /*advance*/) {
          Correctors solved(*solver, Pair{query.gradients.real(), query.gradients.imag()});
          const Tensor k = factor * percolation->passed(solved.energy);
          if (coarser != nullptr && k.xx + k.yy != 0) {
            parallel_for_blocks(estimate.indicators.size(), context.problem.options.threads, [&](std::size_t e) {
              estimate.indicators[e] = solved.gain(e, coarser->correctors) +
                                       element_safety::unresolved * space.media(e).unresolved * solved.energies[e];
              estimate.roughness[e] = solved.energies[e] > 0 ? estimate.indicators[e] / solved.energies[e] : 0;
            });
            const double sum = std::accumulate(estimate.indicators.begin(), estimate.indicators.end(), 1e-300);
            const double most = *std::max_element(estimate.indicators.begin(), estimate.indicators.end());
            const double scale = std::max({k.xx, k.yy, query.least_scale});
            const double difference =
                worse(std::abs(coarser->conductivity.xx - k.xx), std::abs(coarser->conductivity.yy - k.yy));
            estimate.error = (element_safety::energy_among_many + element_safety::energy_in_one_element * most / sum) *
                             difference / scale;
            estimate.rounding = solved.rounding(scale / factor);
            estimate.energy = true;
          }
          return InOneSpace{k, std::move(solved.nodal)};
        });
    conductivity = levels[fine].conductivity;
    correctors = std::move(levels[fine].correctors);
  }
};

class SteadyConduction final : public Conductivity {
 public:
  [[gnu::cold]] SteadyConduction(const ConductivityQuery& query, const Team& team)
      : problem_(query.problem), gradients_{query.gradients.real(), query.gradients.imag()} {
    SolveContext context(*problem_, ErrorBudget(problem_->options.tolerance), team);
    HpMesh mesh = first_hp_mesh(context, SizeField(*problem_, {0, problem_->boundary.box().radius(), infinity}, false));
    std::optional<Percolation> percolation;
    best_ = refine_until_converged<ConductivitySolution>(context, mesh, {}, [&](Space space) {
      return std::make_shared<ConductivitySolution>(query, context, std::move(space), percolation);
    });
    tensor = best_->conductivity;
    diagnostics = report(context, *best_, std::array{Complex()});
  }

  [[nodiscard]] Point flux(Point z, Point gradient) const override {
    if (gradients_[0] * gradient.real() == 0 && gradients_[1] * gradient.imag() == 0) return 0;
    const Problem& problem = *problem_;
    const Space& space = best_->space;
    std::call_once(located_,
                   [&] { locator_.emplace(problem.boundary, space.elements(), [](const Box&) { return true; }); });
    const ElementPoint point = locator_.value().find({z});
    if (point.element == none) return {not_a_number, not_a_number};
    const Correctors::Values values = Correctors::temperature(space, point.element, best_->correctors, gradients_);
    Point slope;
    const Pair* next = values.data();
    space.for_each_function(point, fine, [&](Unknown /*i*/, const Jet<double>& f) {
      slope += dot(gradient, {(*next)[0], (*next)[1]}) * Point(f.dx, f.dy);
      ++next;
    });
    const std::size_t fill = space.elements()[point.element].fill;
    return -problem.boltzmann({z}, fill) * product(problem.local(z, fill).conductivity(), slope);
  }

 private:
  std::shared_ptr<const Problem> problem_;
  Pair gradients_;
  std::shared_ptr<const ConductivitySolution> best_;
  mutable std::once_flag located_;
  mutable std::optional<ElementLocator> locator_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
