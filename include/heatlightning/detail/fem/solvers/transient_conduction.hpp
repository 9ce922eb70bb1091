// The conductivity of a scene that repeats, at the nodes of a contour: the mean conductivity, less b^T (K + s M)^-1 b
// over the area. The load b of a unit gradient is the flux that each wall and membrane would have to pass.
#pragma once

#include "heatlightning/detail/fem/adapt/refinement.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// What the walls hold back in one space, from a Lanczos basis for each of the two gradients.
class HeldBack {
 public:
  /// The `weights` make outputs of it, of which stopping the recurrences may cost `wanted`. What a finer space adds to
  /// a `coarser` one needs few digits, and so few steps. It refers to that.
  HeldBack(const Assembly& assembly, const Functionals& functionals, std::span<const std::vector<Complex>> weights,
           const HeldBack* coarser, double wanted, Advance advance)
      : coarser_(coarser) {
    const SolverOptions& options = assembly.problem().options;
    const ShiftedSolver solver(assembly, functionals.shift, options.threads, alone(),
                               [&](double share) { advance(share / 2); });
    const VectorPair loads = gradient_loads(assembly, solver.matrix.basis);
    VectorPair first = loads;
    solver.solve_in_basis(first);
    const double mass_factor = functionals.rate / assembly.problem().unit_conductivity();
    Lanczos lanczos({[&](VectorPair& x) { solver.solve_in_basis(x); },
                     [&](const VectorPair& x, VectorPair& y) { solver.matrix.multiply_by_mass(mass_factor, x, y); }},
                    std::move(first));
    models_.fill({{}, functionals.shift, functionals.rate, {0, 0}});
    while (lanczos.basis.size() < most_steps(assembly.size()) && !(error <= wanted)) {
      lanczos.step();
      std::array<Pair, 2> products{};
      for (std::size_t i = 0; i < loads.size(); ++i) {
        for (std::size_t c = 0; c < 2; ++c) products[c] += lanczos.basis.back()[i][c] * loads[i];
      }
      for (std::size_t c = 0; c < 2; ++c) {
        models_[c].model = lanczos.models[c];
        models_[c].uptakes.push_back({products[c][0], products[c][1]});
      }
      advance(0.02);
      if (steps() >= (coarser ? coarser->shared_steps() : least_steps))
        error = recent_change(functionals.nodes, weights);
    }
    const auto basis = std::make_shared<const std::vector<VectorPair>>(std::move(lanczos.basis));
    for (const Functionals::Proxy& proxy : functionals.proxies) {
      VectorPair& snapshot = snapshots.emplace_back(assembly.size());
      for (std::size_t c = 0; c < 2; ++c) {
        LoadModel own = models_[c];
        own.basis = basis;
        own.column = c;
        own.add_field(std::array{Complex(proxy.s)}, {1}, snapshot, c, (coarser ? coarser : this)->shared_steps());
      }
      solver.matrix.basis.to_nodal(snapshot);
    }
  }

  /// xx, xy and yy, times the area over the medium's D.
  [[nodiscard]] std::array<Complex, 3> at(Complex s) const {
    const std::array columns{column(0, s, steps()), column(1, s, steps())};
    return {columns[0][0], (columns[0][1] + columns[1][0]) / 2.0, columns[1][1]};
  }

  std::vector<VectorPair> snapshots;  ///< for each proxy
  double error = infinity;            ///< from stopping the recurrences

 private:
  static constexpr std::size_t least_steps = 6;

  [[nodiscard]] std::size_t steps() const { return models_[0].steps(); }
  /// The snapshots of both spaces are from so many, so that they differ only by the mesh.
  [[nodiscard]] std::size_t shared_steps() const { return std::max(least_steps, 2 * steps() / 5); }

  /// After `count` steps.
  [[nodiscard]] std::vector<Complex> column(std::size_t c, Complex s, std::size_t count) const {
    std::vector<Complex> sums(2);
    models_[c].add_fluxes(s, count, 1, sums);
    if (coarser_ == nullptr || count >= coarser_->steps()) return sums;
    coarser_->models_[c].add_fluxes(s, coarser_->steps(), 1, sums);
    coarser_->models_[c].add_fluxes(s, count, -1, sums);
    return sums;
  }

  /// What the last step, or the last few, did to any output. It is more than all further steps will do.
  [[nodiscard]] double recent_change(std::span<const Complex> nodes,
                                     std::span<const std::vector<Complex>> weights) const {
    double most = 0;
    for (std::size_t k = 0; k < 4; ++k) {
      std::vector<std::array<Complex, 2>> changes;
      changes.reserve(nodes.size());
      for (const Complex s : nodes) {
        const auto now = column(k % 2, s, steps()), before = column(k % 2, s, steps() - (k < 2 ? 1 : 2 + steps() / 8));
        changes.push_back({now[0] - before[0], now[1] - before[1]});
      }
      for (std::size_t i = 0; i < 2 * weights.size(); ++i)
        most = worse(most, std::abs(weighted_sum(weights[i / 2], [&](std::size_t j) { return changes[j][i % 2]; })));
    }
    return most;
  }

  /// The integrals of the conductivity times the gradients of the `basis`. A function that is constant on an element
  /// gets exactly nothing from it: at a small s, the rounding of a level's load would be divided by s.
  static VectorPair gradient_loads(const Assembly& assembly, const DifferenceBasis& basis) {
    VectorPair loads(assembly.size());
    for (std::size_t e = 0; e < assembly.space().elements().size(); ++e) {
      const std::span<const Unknown> at = assembly.unknowns(e);
      const Unknown level = basis.level(at);
      for (std::size_t side = 0; side < 3; ++side) {
        for_each_normal_integral(assembly.space(), e, side, [&](std::size_t j, Point integral) {
          if (j >= at.size()) return;
          const Pair load = assembly.stiffness_factor(e) * Pair{integral.real(), integral.imag()};
          basis.for_each_term(at[j], level, [&](Unknown i) { loads[i] += load; });
        });
      }
    }
    return loads;
  }

  /// Calls visit(function, term) for the terms of the integrals of an element's functions times the outward normal,
  /// along one side. By the divergence theorem, those of all three sides sum to the integrals of their gradients.
  static void for_each_normal_integral(const Space& space, std::size_t e, std::size_t side,
                                       FunctionRef<void(std::size_t, Point)> visit) {
    const ElementList& elements = space.elements();
    const ElementKind& kind = space.kind(e);
    const auto [a, b] = side_ends[side];
    const Point chord = elements.point(e, b) - elements.point(e, a);
    const Point turn(0, cross(chord, elements.point(e, side) - elements.point(e, a)) > 0 ? -1 : 1);
    const std::span<const WallSide> walls = elements.walls(e);
    if (std::none_of(walls.begin(), walls.end(),
                     [&](const WallSide& wall) { return wall.side == side && wall.bulge != none; })) {
      for (const std::size_t j : kind.on_side[side][fine]) visit(j, kind.side_mean(side, j) * turn * chord);
      return;
    }
    for (const WeightedPoint& point : side_rule(kind.degree, side)) {
      const ElementMap map = elements.map(e, point.at);
      const std::array slopes{Point(), map.u, map.v};
      const ShapeValues shapes(kind.degree, point.at);
      for (const std::size_t j : kind.on_side[side][fine])
        visit(j, point.weight * shapes(kind.function(j)).value * turn * (slopes[b] - slopes[a]));
    }
  }

  const HeldBack* coarser_;
  std::array<LoadModel, 2> models_;
};

class TransientConduction final : public Response {
 public:
  [[gnu::cold]] explicit TransientConduction(const Query& query)
      : mean_(query.problem().mean(&Material::conductivity)),
        factor_(query.problem().unit_conductivity() / query.problem().boundary.enclosed_area()) {
    Functionals functionals(query);
    const Rule& rule = functionals.rule.value();
    // The outputs are smooth in the rates of the modes, so the middle of a long range serves all of it.
    functionals.shift = functionals.rate =
        4 / std::sqrt(rule.contour().range.first) / std::sqrt(rule.contour().range.last);
    const DiffusionLengths lengths{1 / rule.shortest_lag(), infinity, infinity};
    Refinement refinement(query, lengths, Cores(query, lengths));
    best_ = std::static_pointer_cast<const Solution>(
        refinement.run(1, [&](Space space) { return solve(query, functionals, refinement, std::move(space)); }));
    contour = rule.contour();
    diagnostics = refinement.report(*best_, functionals.nodes);
    diagnostics.inversion_error += flux_size * rule.error();
  }

  [[nodiscard]] std::array<Complex, 3> conductivity(std::size_t node) const override {
    const auto [xx, xy, yy] = best_->levels[fine].value().at(contour.nodes[node]);
    return {mean_ - factor_ * xx, -factor_ * xy, mean_ - factor_ * yy};
  }

 private:
  struct Solution : MeshSolution {
    using MeshSolution::MeshSolution;

    std::array<std::optional<HeldBack>, 2> levels;
  };

  /// The error over the difference between the spaces, and over the energy of that, which cannot cancel. The constants
  /// are from the survey.
  static constexpr double caution = 1, of_energy = 0.3;

  [[nodiscard]] std::shared_ptr<MeshSolution> solve(const Query& query, const Functionals& functionals,
                                                    Refinement& refinement, Space space) const {
    const std::vector<Complex>& nodes = functionals.nodes;
    std::vector<std::vector<Complex>> weights;
    for (const LoadWeights& functional : functionals.fluxes) {
      std::vector<Complex>& own = weights.emplace_back(functional[0]);
      for (std::size_t j = 0; j < own.size(); ++j) own[j] *= factor_ / nodes[j];
    }
    const auto now = std::make_shared<Solution>(std::move(space));
    const FluxOutputs outputs(query);
    const std::array<Assembly, 2> assemblies{
        {{query.problem(), outputs, now->space, coarse}, {query.problem(), outputs, now->space, fine}}};
    ProgressReporter& reporter = refinement.start_round(2);
    for (const SpaceLevel level : {coarse, fine}) {
      reporter.count([&](Advance advance) {
        const HeldBack* coarser = level == fine ? &now->levels[coarse].value() : nullptr;
        now->levels[level].emplace(assemblies[level], functionals, weights, coarser, 0.7 * refinement.solver_budget(),
                                   advance);
      });
    }
    refinement.clock(&StageTimes::factorisation);
    HeldBack &low = now->levels[coarse].value(), &high = now->levels[fine].value();
    now->solver_error = low.error + high.error;
    Estimate& estimate = now->estimates.emplace_back(now->space.elements().size());
    std::vector<std::array<Complex, 3>> differences;
    for (const Complex s : nodes) {
      const auto a = high.at(s), b = low.at(s);
      differences.push_back({a[0] - b[0], a[1] - b[1], a[2] - b[2]});
    }
    for (std::size_t k = 0; k < 3 * weights.size(); ++k) {
      const double difference = weighted_sum(weights[k / 3], [&](std::size_t j) { return differences[j][k % 3]; });
      estimate.error = worse(estimate.error, caution * std::abs(difference));
    }
    const double scale = query.transient.value().scales(1).flux_integral;
    for (std::size_t i = 0; i < functionals.proxies.size(); ++i) {
      const double s = functionals.proxies[i].s;
      const auto a = high.at(s), b = low.at(s);
      estimate.cancelling =
          worse(estimate.cancelling, of_energy * factor_ / scale * worse(std::abs(a[0] - b[0]), std::abs(a[2] - b[2])));
      parallel_for_blocks(estimate.indicators.size(), query.problem().options.threads, [&](std::size_t e) {
        const ElementEnergies own(assemblies[fine], e, s, low.snapshots[i], high.snapshots[i]);
        const double indicator = std::abs(own.difference[0] + own.difference[1]);
        if (indicator <= estimate.indicators[e]) return;
        estimate.indicators[e] = indicator;
        estimate.roughness[e] = indicator / std::max(indicator, own.whole[0] + own.whole[1]);
      });
    }
    estimate.error += estimate.cancelling;
    estimate.rounding = 1e3 * epsilon;
    low.snapshots = high.snapshots = {};
    return now;
  }

  double mean_;
  double factor_;  ///< turns what is held back into a conductivity
  std::shared_ptr<const Solution> best_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
