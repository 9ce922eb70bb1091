// A transfer on one mesh: the reduced models of its loads in both spaces, and the estimates from their difference.
#pragma once

#include "heatlightning/detail/fem/adapt/field_estimate.hpp"
#include "heatlightning/detail/fem/adapt/refinement.hpp"
#include "heatlightning/detail/fem/adapt/settled_loads.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// What a transfer needs on every mesh. It refers to the query.
struct TransferPlan {
  const TransferQuery& query;
  TimeWeights time_weights;
  OutputFunctionals outputs;
  DiffusionLengths lengths;
  ExclusionDiscs discs;
  PointLoads points;
  Box sources;

  explicit TransferPlan(const TransferQuery& query_)
      : query(query_),
        time_weights(query),
        outputs(query),
        lengths(DiffusionLengths::of(query, time_weights)),
        discs(query, lengths),
        points(query, lengths, discs),
        sources(source_box(query)) {
    if (query.stationary()) time_weights.scale_by({0, boundary_term()});
  }

  /// An estimate of the most that the loads of a stationary query put on the walls.
  [[nodiscard]] double boundary_term() const {
    return query.loads->boundary_term(query.stationary()->s, query.stationary()->mix);
  }
};

struct TransferSolution : MeshSolution {
  ElementLocator locator;
  std::vector<TransferModels> levels;  ///< in the coarse space and in the fine one
  std::vector<double> started;         ///< the free heat of the initial temperature in each filled body, if it has any
  std::vector<double> uncovered;       ///< the share of each output that is a mean beyond the elements
  OutputErrors output_errors;          ///< from the mesh
  double hidden_error = 0;             ///< the part of `error` that the difference between the levels does not show
  double size = flux_size;             ///< of the outputs and the field, over their scales

  TransferSolution(const TransferPlan& plan, Space space_)
      : MeshSolution(std::move(space_)), locator(plan.query.problem().boundary, space.elements(), [&](const Box& box) {
          return plan.query.wants_temperature() || plan.sources.gap(box) <= 0;
        }) {}
};

/// The points at which an adjoint, or one of some ascending `loads`, acts.
inline std::vector<ElementPoint> point_loads(const TransferPlan& plan, const RightHandSides& sides,
                                             std::span<const std::size_t> loads, const MeanRows& means) {
  std::vector<ElementPoint> points;
  for (std::size_t k = 0; k < sides.points().size(); ++k) {
    if (std::binary_search(loads.begin(), loads.end(), plan.points.sources[k].load))
      points.push_back(sides.points()[k]);
  }
  for (const MeanRows::Row& row : means.rows()) {
    if (row.point.element != none) points.push_back(row.point);
  }
  return points;
}

/// Raises a solution's size, and its last estimate's rounding, to those of its means.
inline void add_rounding_of_means(const TransferPlan& plan, const TransferModels& high, TransferSolution& solution) {
  double size = 0;
  for (const OutputSum& sum : plan.time_weights.outputs) {
    if (sum.unit != Unit::flux)
      size = worse(size, implied_errors(plan.query, plan.outputs, sum, high.outputs, {}).largest());
  }
  size /= element_safety::mean;
  solution.size =
      std::max(solution.size, 2 * size + (plan.points.sources.empty() ? 0 : element_safety::value_at_source));
  solution.estimates.back().rounding +=
      (element_safety::field_rounding + high.rounding.channel_error.value_or(0)) * size + high.level_rounding;
}

/// What the elements leave unresolved of the productions that are functions, as a share of all their heat.
inline Estimate estimate_production(const Space& space) {
  Estimate estimate(space.elements().size());
  double output = 1e-300;
  for (std::size_t e = 0; e < space.elements().size(); ++e) {
    const ElementMedia& media = space.media(e);
    output += media.output;
    estimate.error += estimate.indicators[e] = element_safety::unresolved * media.unresolved_output;
    estimate.roughness[e] = media.output > 0 ? media.unresolved_output / media.output : 0;
  }
  estimate.error /= output;
  return estimate;
}

/// The error of the contour where a drift magnifies it, from the difference to a second.
inline double error_between_contours(const TransferPlan& plan, const Assembly& assembly, const ElementLocator& locator,
                                     const TransferModels& high) {
  const JudgedSums& gaps = plan.time_weights.between_contours;
  double most = 0;
  for (const OutputSum& sum : gaps.outputs)
    most = worse(most, implied_errors(plan.query, plan.outputs, sum, high.outputs, {}).largest());
  TransferModels nothing;
  nothing.models.resize(high.models.size());
  if (!gaps.fields.empty())
    most = worse(
        most,
        FieldEstimate(plan.query, plan.time_weights, gaps.fields, plan.discs, assembly, locator, nothing, high).error);
  return element_safety::between_contours * most;
}

/// Solves in a space, with an estimate for the outputs and one for the field, as far as they are wanted. Loads that
/// have `settled` on another mesh are not solved again.
inline std::shared_ptr<TransferSolution> evaluate_transfer(const TransferPlan& plan, SolveContext& context, Space space,
                                                           SettledLoads* settled = nullptr) {
  const TransferQuery& query = plan.query;
  auto solution = std::make_shared<TransferSolution>(plan, std::move(space));
  const RightHandSides sides(query, plan.outputs, plan.points, solution->space, solution->locator);
  const MeanRows means(query, solution->space, solution->locator);
  std::vector<std::size_t> loads = sides.loads();
  std::erase_if(loads, [&](std::size_t load) { return settled != nullptr && settled->contains(load); });
  solution->sources = point_loads(plan, sides, loads, means);
  solution->uncovered.resize(query.outputs.size());
  for (const MeanRows::Row& row : means.rows()) solution->uncovered[row.output] = row.uncovered;
  if (query.loads->superposed()) solution->started = sides.started();
  const auto bands = plan.time_weights.bands();

  const std::size_t shifts = std::max<std::size_t>(1, bands.size());
  const NestedSpaces spaces(context, solution->space, shifts);
  for (std::size_t b = 0; b < shifts; ++b) {
    const TimeWeights& band = bands.empty() ? plan.time_weights : *bands[b];
    auto levels = spaces.solve_in_both<TransferModels>(
        band.shift, [&](const auto& solver, const TransferModels* coarser, Advance advance) {
          const double wanted = context.lanczos_budget() / to_double(shifts) / (coarser != nullptr ? 2 : 1);
          return TransferModels({query, band, plan.outputs, sides, means, loads, wanted}, *solver, coarser, advance);
        });
    for (const SpaceLevel level : {coarse, fine}) {
      if (b == 0)
        solution->levels.push_back(std::move(levels[level]));
      else
        solution->levels[level].join(levels[level], band);
    }
  }

  TransferModels &low = solution->levels[coarse], &high = solution->levels[fine];
  if (query.judges_outputs()) {
    Estimate& estimate = solution->estimates.emplace_back(
        estimate_outputs(query, plan.time_weights, plan.outputs, means, spaces[fine], &low, high));
    if (query.has_means()) add_rounding_of_means(plan, high, *solution);
    if (settled != nullptr)
      settled->exchange(query, plan.time_weights, plan.outputs,
                        (context.budget.mesh() - context.error_floor) / context.corner_factor, low, high, estimate);
    solution->output_errors = estimate.of_outputs;
    for (double& error : solution->output_errors.by_kind)
      error = worse((error + estimate.dual_weighted_bound) * context.corner_factor + estimate.rounding +
                        context.error_floor + context.budget.truncation(),
                    0);
  }
  if (query.field) {
    FieldEstimate field(query, plan.time_weights, plan.time_weights.fields, plan.discs, spaces[fine], solution->locator,
                        low, high);
    if (query.transient() && field.may_come_from_history()) field.add_history(query.transient()->range, low, high);
    solution->size = std::max(solution->size, 2 * field.size);
    solution->estimates.push_back(std::move(field));
  }
  const double of_contour = error_between_contours(plan, spaces[fine], solution->locator, high);
  for (Estimate& estimate : solution->estimates) estimate.rounding += of_contour;
  if (query.problem().most(&Coefficients::varying_production) > 0) {
    const Estimate& unresolved = solution->estimates.emplace_back(estimate_production(solution->space));
    solution->hidden_error = unresolved.error;
  }
  for (const Estimate& estimate : solution->estimates)
    solution->hidden_error = worse(solution->hidden_error, estimate.dual_weighted_bound + estimate.rounding +
                                                               context.error_floor + context.budget.truncation());
  solution->solver_error = high.error;
  solution->lanczos_steps = std::max(low.steps, high.steps);
  low.snapshots = high.snapshots = {};
  if (!query.sampled()) low.models = {};
  return solution;
}

/// Linear elements cost little, and show how large the solution is and where the heat goes. For a stationary
/// temperature, that sets the plan's scales. For outputs it refines the mesh before the first solve, since the error of
/// linear elements is about a fixed share of the outputs.
inline void solve_linear_pilot(TransferPlan& plan, SolveContext& context, HpMesh& mesh) {
  constexpr double linear_error = 0.025;  // that share, as it is in tissue
  const TransferQuery& query = plan.query;
  const TransferSolution first(plan, mesh.space());
  const RightHandSides sides(query, plan.outputs, plan.points, first.space, first.locator);
  const MeanRows means(query, first.space, first.locator);
  const Assembly linear(query.problem(), first.space, coarse);
  const std::vector<std::size_t> loads = sides.loads();
  TransferModels pilot;
  context.start_round(1);
  context.factorise(linear, plan.time_weights.shift, [&](const auto& solver, Advance advance) {
    pilot = TransferModels({query, plan.time_weights, plan.outputs, sides, means, loads, infinity}, *solver, nullptr,
                           advance);
  });
  if (query.stationary() && query.wants_temperature())
    return plan.time_weights.scale_by({size_on_walls(query, plan.time_weights, linear, pilot), plan.boundary_term()});

  for (const std::size_t load : loads) {
    for (std::vector<Complex>& values : pilot.outputs[load])
      plan.outputs.remove_heat_inside(pilot.models[load].given, values);
  }
  const Estimate sizes = estimate_outputs(query, plan.time_weights, plan.outputs, means, linear, nullptr, pilot);
  context.clock(&ElementTimes::estimate);
  // Loads that are solved apart share the indicators, so that none gets as much care as it would alone.
  const double shared = query.loads->superposed() ? 1 : std::min(6.0, std::sqrt(to_double(loads.size())));
  const double error = shared * linear_error * (sizes.error - sizes.dual_weighted_bound);
  if (!(error > context.budget.whole)) return;
  Marking marking = mesh.marking();
  marking.add(sizes, refinement_margin * context.budget.whole / error, point_loads(plan, sides, loads, means));
  if (!mesh.refine(marking) && mesh.full())
    throw OverLimit(
        text("at this tolerance the mesh would have more than the limit of ", limits::elements, " elements"));
}

/// Adapts a mesh to the plan's query, and returns the solution on it.
inline std::shared_ptr<const TransferSolution> adapt_to_transfer(TransferPlan& plan, SolveContext& context) {
  const TransferQuery& query = plan.query;
  // A field needs a high degree nearly everywhere, and low degrees tell little of where it needs more. Near 1e-3, the
  // fifth is likely to do at once.
  const bool may_do = context.budget.whole < 3e-3 && context.budget.whole > 3e-4;
  std::size_t degree = !query.wants_whole_field() ? least_degree : may_do ? 5 : 4;
  // Means are as hard in a smooth scene as fluxes are at corners, so linear elements tell little of them too.
  if (query.has_means())
    degree = std::clamp<std::size_t>(round_up(decimal_digits(query.problem().options) / 2 + 0.2), 3, 5);
  HpMesh mesh = first_hp_mesh(context, SizeField(query, plan.lengths), plan.points.seeds, degree);
  if (!query.wants_temperature() || query.stationary()) solve_linear_pilot(plan, context, mesh);
  // A field keeps the bases of all loads, in both spaces, and for all windows of time.
  const Footprint footprint{query.field && !plan.time_weights.at_shift() ? 1 + to_double(query.loads->size()) : 1,
                            query.field && query.transient() ? to_double(query.transient()->windows) : 1};
  SettledLoads settled;
  return refine_until_converged<TransferSolution>(context, mesh, footprint, [&](Space space) {
    return evaluate_transfer(plan, context, std::move(space),
                             SettledLoads::possible(query, plan.outputs) ? &settled : nullptr);
  });
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
