// One fit: lay out, assemble, solve, check. All that the poles answer comes through here.
#pragma once

#include "heatlightning/detail/domain/narrowness.hpp"
#include "heatlightning/detail/lightning/fit/check.hpp"
#include "heatlightning/detail/lightning/fit/recipe.hpp"
#include "heatlightning/detail/lightning/fit/system.hpp"
#include "heatlightning/detail/model/outputs.hpp"
#include "heatlightning/problem/diagnostics.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

struct Fit {
  std::shared_ptr<const Kernel> kernel;
  std::vector<Field> fields;               ///< one for each load
  std::vector<std::vector<Complex>> flux;  ///< for each load, into each edge
  ConstantModes modes;                     ///< which the fields leave out
  std::vector<Sizes> sizes;
  FitEstimate estimate;
  FitDiagnostics diagnostics;
  std::vector<AccuracyBoost> boosts;  ///< what the next layout should add, if this one is not good enough

  /// The transform of an output for one load. No body is filled, so the contents are 0.
  [[nodiscard]] Complex output(const Boundary& boundary, std::size_t load, const Output& which) const {
    assert(load < flux.size());
    EdgeRange edges;
    if (const auto* body = std::get_if<BodyFlux>(&which)) edges = boundary.bodies()[body->body];
    if (const auto* edge = std::get_if<EdgeFlux>(&which)) edges = {edge->edge, 1};
    if (std::holds_alternative<TotalFlux>(which)) edges = {0, boundary.edges().size()};
    return std::accumulate(flux[load].data() + edges.first, flux[load].data() + edges.end(), Complex());
  }

  /// The solution less the incident field.
  [[nodiscard]] Jet<Complex> scattered(std::size_t load, const Place& z, bool with_gradient) const {
    return modes.at(load, z) += with_gradient ? fields[load].jet(z) : Jet<Complex>{fields[load].value(z)};
  }

  /// The error as a multiple of what is allowed.
  [[nodiscard]] double excess(const HelmholtzProblem& equation) const {
    return worse(estimate.error / equation.target, estimate.flux_error / equation.flux_target);
  }
};

/// Heat does not get far along a wall that takes it in.
inline Narrowness channels_of(const Problem& problem) {
  return narrowness(problem.boundary, [&](std::size_t i) { return problem.biot_number(i) < 1; });
}

inline Demand demand_of(const Problem& problem, const HelmholtzProblem& equation, std::vector<AccuracyBoost> boosts) {
  Demand demand = equation.demand;
  demand.wavenumber = std::abs(equation.alpha);
  demand.decay = equation.alpha.real();
  demand.boosts = std::move(boosts);
  // The flux sums noise from all round a body, which a long outline must make up for.
  std::size_t edges = 1;
  for (const Body& body : problem.boundary.bodies()) edges = std::max(edges, body.count);
  // A held wall has a boundary layer all along it, and each length of that adds noise of its own.
  double layers = 0;
  for (std::size_t i = 0; i < problem.walls.size(); ++i) {
    if (problem.walls[i].fixed && demand.drives[i].driven)
      layers = std::max(layers, demand.wavenumber * problem.boundary.edges()[i].length);
  }
  const double noise = 3 * (1 + 2 * layers) * std::sqrt(to_double(edges)) * problem.unit_conductivity();
  demand.field_share = std::min(1.0, equation.flux_target / noise / equation.target);
  const bool fixed =
      std::all_of(problem.walls.begin(), problem.walls.end(), [](const Wall& wall) { return wall.fixed; });
  const double oscillation = demand.decay > 0 ? demand.wavenumber / demand.decay - 1 : 0;
  const bool only_flux = equation.target > 1e3 * equation.flux_target / problem.unit_conductivity();
  const double margin = (fixed       ? 0
                         : only_flux ? tuning::flux_derivative_margin
                                     : tuning::derivative_margin) +
                        std::min(tuning::oscillation_rate * oscillation, tuning::oscillation_margin) +
                        tuning::crowd_margin * std::log(to_double(problem.walls.size() + 1) / tuning::typical_edges);
  demand.channel = fixed ? 1 : channels_of(problem).most;
  for (Radiator& radiator : demand.radiators) {
    const double target = std::min(equation.target / radiator.gain, equation.flux_target / noise);
    radiator.log_accuracy = std::min(demand.focus.edges.empty() ? most_log_accuracy : infinity,
                                     radiator.log_accuracy - std::log(target) + margin);
  }
  return demand;
}

/// Adds a boost round each panel that missed its target. A fit spreads a local failure thinly over all the walls, so
/// only the panels near the worst are believed.
inline std::vector<AccuracyBoost> refine(const Layout& layout, const std::vector<double>& errors,
                                         std::vector<AccuracyBoost> boosts, double excess) {
  constexpr double believed = 1e-2, overshoot = 2;  // the extra digits that spare a third fit
  const double worst = largest_of(errors);
  const double allowed = std::min(1.0, worst / excess);
  const std::size_t earlier = boosts.size();
  const BoxTree tree = BoxTree::of(boosts, std::mem_fn(&AccuracyBoost::box));
  for (std::size_t p = 0; p < errors.size(); ++p) {
    if (!(errors[p] >= std::max(allowed / 2, worst * believed))) continue;
    const Panel& panel = layout.panels[p];
    double log_accuracy = 0;
    tree.for_each_near(Box::round(panel.centre), 0,
                       [&](std::size_t k) { log_accuracy = std::max(log_accuracy, boosts[k].at({panel.centre})); });
    log_accuracy += std::min(std::log(errors[p] / allowed), 8.0) + overshoot;
    if (boosts.size() > earlier && boosts.back().centre == panel.centre) {
      boosts.back().log_accuracy = std::max(boosts.back().log_accuracy, log_accuracy);
    } else {
      boosts.push_back({panel.centre, panel.radius, log_accuracy});
    }
  }
  return boosts;
}

inline void describe(const Problem& problem, const Layout& layout, const FitEstimate& estimate, FitDiagnostics& out) {
  out.rows = layout.collocation.size();
  out.unknowns = layout.columns();
  out.residual = estimate.residual;
  out.relative_residual = estimate.data_size > 0 ? estimate.residual / estimate.data_size : 0;
  for (const Cluster& cluster : layout.clusters) {
    for (const Branch& branch : cluster.branches) {
      for (std::size_t j = 0; branch.beyond == 0 && j < branch.count; ++j)
        out.poles.push_back(cluster.anchor + cluster.poles[branch.first + j]);
    }
  }
  for (const RungeCentre& centre : layout.centres) out.runge_centres.push_back(centre.centre);
  for (const WallPoint& point : layout.collocation) out.collocation.push_back(point.place.point());
  for (const WallPoint& point : layout.checks) out.check_points.push_back(point.place.point());
  if (layout.checks.empty()) return;
  const Edge& edge = problem.boundary.edges()[layout.checks[estimate.worst].edge];
  out.worst = {out.check_points[estimate.worst], edge.body, edge.number};
}

inline std::shared_ptr<const Kernel> make_kernel(const Problem& problem, const HelmholtzProblem& equation,
                                                 const Demand& demand) {
  Box box = equation.sources;
  if (!problem.walls.empty()) box.add(problem.boundary.box());
  // The Laplace kernel vanishes at the extent, which must therefore be well clear of every pole and wall.
  const double extent = box.low.real() > box.high.real() ? 1 : 16 * box.radius();
  const double table = equation.few_values ? 0 : std::max(extent, 30 / equation.alpha.real());
  return std::make_shared<Kernel>(equation.alpha, equation.alpha == 0.0 ? extent : table,
                                  std::max(demand.focus.edges.empty() ? 1e-17 : 1e-290,
                                           1e-2 * pole_safety::inner_share * std::exp(-demand.most_log_accuracy())));
}

/// Throws OverBudget if the layout would be too large.
inline Fit fit(const Problem& problem, const HelmholtzProblem& equation, const std::vector<AccuracyBoost>& boosts,
               Advance advance, unsigned threads) {
  assert(problem.plain());
  Stopwatch watch;
  Fit result;
  StageTimes& seconds = result.diagnostics.seconds;
  const Demand demand = demand_of(problem, equation, boosts);
  const Layout layout = problem.options.recipe ? recipe_layout(problem, demand) : automatic_layout(problem, demand);
  seconds.layout = watch.lap();

  result.kernel = make_kernel(problem, equation, demand);
  const Basis basis(layout, *result.kernel);
  result.modes = ConstantModes(problem, equation);
  for (std::size_t load = 0; load < equation.loads; ++load)
    result.modes.balance(problem, equation, layout, *result.kernel, load);
  System system(problem, equation, layout, basis, result.modes, advance);
  seconds.assembly = watch.lap();
  const Matrix coefficients =
      system.solve(demand.most_log_accuracy(), problem.options.recipe || !demand.focus.edges.empty(), threads);
  seconds.assembly += system.assembly_seconds() / threads;
  seconds.factorisation = watch.lap() - system.assembly_seconds() / threads;

  // Whatever magnifies a residual, and so has called for more digits, magnifies the errors of the series too.
  const double accuracy =
      std::min(equation.inner_accuracy(), pole_safety::inner_share * equation.target / demand.channel) *
      std::exp(-demand.most_extra());
  Check check(problem, equation, layout, *result.kernel, result.modes,
              demand.most_log_accuracy() - demand.most_extra());
  for (std::size_t load = 0; load < equation.loads; ++load) {
    const std::span<const Complex> x(coefficients.data() + load * layout.columns(), layout.columns());
    result.fields.emplace_back(basis, result.kernel, x, accuracy);
    check.examine(load, result.fields.back(), advance, threads);
  }
  result.flux = check.flux();
  result.sizes = check.sizes();
  result.estimate = check.estimate();

  for (const Complex x : std::span(coefficients.data(), demand.focus.edges.empty() ? to_size(coefficients.size()) : 0))
    result.estimate.error =
        worse(result.estimate.error,
              check.estimate().error + pole_safety::cut_off_columns * modulus(x) * result.kernel->cut_off());
  result.boosts = refine(layout, check.panel_errors(), boosts, result.excess(equation));
  result.diagnostics.s = equation.s;
  result.diagnostics.engine = Engine::poles;
  describe(problem, layout, result.estimate, result.diagnostics);
  seconds.check = watch.lap();
  return result;
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
