// The effective conductivity: the least energy of a temperature that has a unit mean gradient.
//
// That temperature is the coordinate, as the vertices interpolate it, plus a corrector that repeats, or is 0 on the
// plates (Bensoussan, Lions and Papanicolaou, Asymptotic Analysis for Periodic Structures, 1978). Its energy is summed
// element by element, and so keeps its digits at any contrast. The error is the energy of the temperature's error.
#pragma once

#include <mutex>

#include "heatlightning/detail/fem/adapt/refinement.hpp"
#include "heatlightning/detail/fem/solvers/percolation.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// The correctors in one space, for a gradient along x and along y. It refers to the assembly.
class Correctors {
 public:
  /// A gradient is 1 or 0.
  Correctors(const Assembly& assembly, Pair gradients, Advance advance)
      : assembly_(assembly), solver_(assembly, 0, assembly.problem().options.threads, alone(), advance) {
    const DifferenceBasis& basis = solver_.matrix.basis;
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
      const Tensor own = energy_of(e, temperature(assembly.space(), e, nodal, gradients));
      energy += own;
      energies.push_back(own.xx + own.yy);
    }
  }

  using Values = std::array<Pair, most_functions>;  ///< for each function of an element

  /// Less that at the element's first vertex, which would only add rounding.
  static Values temperature(const Space& space, std::size_t e, const VectorPair& correctors, Pair gradients) {
    const std::span<const Unknown> at = space.unknowns(e, fine);
    Values own;
    for (std::size_t j = 0; j < at.size(); ++j) own[j] = at[j] < correctors.size() ? correctors[at[j]] : Pair{};
    for (std::size_t j = 3; j-- > 0;) {
      const Point way = space.elements().point(e, j) - space.elements().point(e, 0);
      own[j] = (own[j] - own[0]) + gradients * Pair{way.real(), way.imag()};
    }
    return own;
  }

  /// Of the difference to `coarser` ones.
  [[nodiscard]] double gain(std::size_t e, const VectorPair& coarser) const {
    Values gap = temperature(assembly_.space(), e, nodal, Pair{});
    const Values low = temperature(assembly_.space(), e, coarser, Pair{});
    for (std::size_t j = 0; j < assembly_.unknowns(e).size(); ++j) gap[j] -= low[j];
    const Tensor own = energy_of(e, gap);
    return std::abs(own.xx + own.yy);
  }

  /// Of an energy of this `size`, over that. The last bits of the temperature have an energy of their own.
  [[nodiscard]] double rounding(double size) const {
    const ElementList& elements = assembly_.space().elements();
    double stiffness = 0;
    for (std::size_t e = 0; e < elements.size(); ++e)
      stiffness += assembly_.stiffness_factor(e) * (1 + elements[e].aspect());
    return (16 + std::sqrt(to_double(elements.size()))) * epsilon + solver_.rounding().channel_error.value_or(0) +
           stiffness * square(8 * epsilon * assembly_.problem().boundary.box().radius()) / size;
  }

  VectorPair nodal;
  Tensor energy;                 ///< over the medium's D
  std::vector<double> energies;  ///< of each element, for both gradients

 private:
  [[nodiscard]] Values stiffness_times(std::size_t e, const Values& x) const {
    Values product;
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
    Values jump;
    for (const std::size_t i : assembly_.on_side(side)) jump[i] = Pair{};
    solver_.matrix.for_each_in_jump(
        side, [&](std::size_t function, Unknown i, double sign) { jump[function] += sign * x[i]; });
    Tensor sum;
    for (const std::size_t i : assembly_.on_side(side)) {
      for (const std::size_t j : assembly_.on_side(side))
        sum += assembly_.space().kind(side.element).side_product(side.side, i, j) * outer(jump[i], jump[j]);
    }
    return assembly_.permeance(side) * sum;
  }

  const Assembly& assembly_;
  ShiftedSolver solver_;
};

class SteadyConduction final : public Response {
 public:
  [[gnu::cold]] explicit SteadyConduction(const Query& query)
      : loads_(query.loads), gradients_{query.stationary.mix[0].real(), query.stationary.mix[1].real()} {
    const DiffusionLengths lengths{0, query.problem().boundary.box().radius(), infinity};
    Refinement refinement(query, lengths, Cores(query, lengths));
    best_ = std::static_pointer_cast<const Solution>(
        refinement.run(0, [&](Space space) { return solve(query, refinement, std::move(space)); }));
    diagnostics = refinement.report(*best_, {&query.stationary.s, 1});
  }

  [[nodiscard]] std::array<Complex, 3> conductivity(std::size_t /*node*/) const override {
    return {best_->conductivity.xx, best_->conductivity.xy, best_->conductivity.yy};
  }

  [[nodiscard]] Point flow(Point z, Point gradient) const override {
    if (gradients_[0] * gradient.real() == 0 && gradients_[1] * gradient.imag() == 0) return 0;
    const Problem& problem = loads_->problem();
    const Space& space = best_->space;
    std::call_once(located_,
                   [&] { locator_.emplace(problem.boundary, space.elements(), [](const Box&) { return true; }); });
    const ElementPoint point = locator_.value().find({z});
    if (point.element == none) return {not_a_number, not_a_number};
    const Correctors::Values own = Correctors::temperature(space, point.element, best_->correctors, gradients_);
    Point slope;
    const Pair* next = own.data();
    space.for_each_function(point, fine, [&](Unknown /*i*/, const Jet<double>& f) {
      slope += dot(gradient, {(*next)[0], (*next)[1]}) * Point(f.dx, f.dy);
      ++next;
    });
    return -problem.material(space.elements()[point.element].fill).conductivity() * slope;
  }

 private:
  struct Solution : MeshSolution {
    using MeshSolution::MeshSolution;

    Tensor conductivity;
    VectorPair correctors;
  };

  /// The error over the difference between the spaces: where that is spread over many elements, and more where one has
  /// it all. The constants are from the survey.
  static constexpr double among_many = 0.6, if_alone = 6;

  [[nodiscard]] std::shared_ptr<MeshSolution> solve(const Query& query, Refinement& refinement, Space space) {
    const Problem& problem = query.problem();
    const auto now = std::make_shared<Solution>(std::move(space));
    const FluxOutputs outputs(query);
    ProgressReporter& reporter = refinement.start_round(2);
    std::optional<Assembly> assembly;
    std::optional<Correctors> solved;
    Tensor coarse_energy;
    VectorPair coarse_correctors;
    for (const SpaceLevel level : {coarse, fine}) {
      if (solved) coarse_energy = solved->energy;
      if (solved) coarse_correctors = std::move(solved->nodal);
      solved.reset();
      assembly.emplace(problem, outputs, now->space, level);
      reporter.count([&](Advance advance) { solved.emplace(*assembly, gradients_, advance); });
    }
    refinement.clock(&StageTimes::factorisation);
    const Correctors& high = solved.value();
    if (!percolation_) percolation_.emplace(assembly.value());
    const double factor = problem.unit_conductivity() / problem.boundary.enclosed_area();
    const Tensor k = now->conductivity = factor * percolation_->passed(high.energy),
                 upper = factor * percolation_->passed(coarse_energy);
    Estimate& estimate = now->estimates.emplace_back(now->space.elements().size());
    if (k.xx + k.yy != 0) {
      parallel_for_blocks(estimate.indicators.size(), problem.options.threads, [&](std::size_t e) {
        estimate.indicators[e] = high.gain(e, coarse_correctors);
        estimate.roughness[e] = high.energies[e] > 0 ? estimate.indicators[e] / high.energies[e] : 0;
      });
      const double sum = std::accumulate(estimate.indicators.begin(), estimate.indicators.end(), 1e-300);
      const double most = *std::max_element(estimate.indicators.begin(), estimate.indicators.end());
      const double scale = std::max({k.xx, k.yy, query.stationary.scales({}).flux});
      estimate.error =
          (among_many + if_alone * most / sum) * worse(std::abs(upper.xx - k.xx), std::abs(upper.yy - k.yy)) / scale;
      estimate.rounding = high.rounding(scale / factor);
      estimate.energy = true;
    }
    now->correctors = std::move(solved.value().nodal);
    return now;
  }

  std::shared_ptr<const Loads> loads_;
  Pair gradients_;
  std::optional<Percolation> percolation_;
  std::shared_ptr<const Solution> best_;
  mutable std::once_flag located_;
  mutable std::optional<ElementLocator> locator_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
