// Solves in two nested spaces, estimates and refines, until the estimate meets the tolerance or stops gaining.
#pragma once

#include "hp_mesh.hpp"

namespace heatlightning::detail {

/// How the tolerance is shared out. The mesh has what these leave.
struct ErrorBudget {
  double whole;

  /// Sampled times stand less well for those between them. Aiming below 1e-13 costs time and gains nothing.
  explicit ErrorBudget(const Query& query)
      : whole(std::clamp(query.problem().options.tolerance / (query.sampled() ? 2 : 1), 1e-13, 0.1)) {}

  [[nodiscard]] double contour() const { return 0.03 * whole; }
  [[nodiscard]] double lanczos() const { return 0.2 * whole; }
  /// For the heat that passes beyond the elements.
  [[nodiscard]] double truncation() const { return 0.01 * whole; }
};

/// The solutions on one mesh.
struct ElementSolution {
  Space space;
  ElementLocator locator;
  Vector<ElementPoint> sources;
  std::array<std::optional<ModelReduction>, 2> levels;
  double error = infinity;   ///< from the mesh
  double lanczos_error = 0;  ///< from stopping the recurrences
  double hidden_error = 0;   ///< the part of `error` that the difference between the levels does not show
  std::size_t worst = 0;     ///< the element with the largest indicator

  ElementSolution(const Query& query, const Origins& origins, Space space_)
      : space(std::move(space_)), locator(query.problem().boundary, space.elements(), [&](const Box& box) {
          return query.outputs == Outputs::points || origins.touch(box);
        }) {
    for (const Loads::Source& source : query.loads->sources()) {
      sources.push_back(locator.find({source.part->seed}));
      if (sources.back().element == none)
        throw OverLimit(text("the walls near ", source.part->seed, " are too fine for double precision"));
    }
  }
};

class AdaptiveSolve {
 public:
  AdaptiveSolve(const Query& query, const TimeFunctionals& functionals, const Team& team)
      : query_(query), functionals_(functionals), team_(team), budget_(query), origins_(*query.loads) {
    HpMesh mesh(query.problem(), first_mesh(query.problem(), origins_, diffusion_lengths()));
    if (query.outputs != Outputs::points) guess_degrees(mesh);
    for (std::size_t stalls = 0;;) {
      auto now = shared<ElementSolution>(query, origins_, mesh.space());
      const std::optional<Estimate> estimate = solve(*now);
      if (!estimate) return;
      stalls = !best || now->error < 0.7 * best->error ? 0 : stalls + 1;
      const double others = now->lanczos_error + now->error - estimate->error + budget_.contour();
      const double allowed = budget_.whole - std::min(budget_.whole / 2, others);
      // The indicators of values are their errors squared.
      const double factor = std::pow(aim_margin * allowed / estimate->error, query.outputs == Outputs::points ? 2 : 1);
      const bool refined = estimate->error > std::max(allowed, estimate->rounding / 2) && stalls < most_stalls &&
                           mesh.refine(*estimate, factor, now->sources);
      if (!best || now->error < best->error) best = std::move(now);
      if (!refined) return;
    }
  }

  std::shared_ptr<const ElementSolution> best;
  std::size_t rounds = 0;
  StageTimes seconds;

 private:
  static constexpr std::size_t most_stalls = 4;
  /// A refinement aims this far below what is needed, which spares most further rounds.
  static constexpr double aim_margin = 0.55;
  /// The error of linear elements over the size of the outputs, as it is in tissue.
  static constexpr double linear_error = 0.025;

  [[nodiscard]] DiffusionLengths diffusion_lengths() const {
    if (!query_.transient) return DiffusionLengths::at_rest(query_.problem(), origins_, budget_.truncation());
    return DiffusionLengths::until(query_.problem(), functionals_.rule->shortest_lag(), query_.transient->range.last,
                                   budget_.truncation());
  }

  /// Linear elements cost little, and show where the heat goes. Their error is about a fixed share of the outputs.
  void guess_degrees(HpMesh& mesh) {
    const ElementSolution first(query_, origins_, mesh.space());
    const Assembly linear(query_.problem(), first.space, coarse);
    seconds.layout += watch_.lap();
    std::optional<ModelReduction> rough;
    ProgressReporter(query_.problem().options, rounds++, 1).count([&](Advance advance) {
      rough.emplace(ModelReduction::Task{query_, functionals_, first.sources, infinity, team_}, linear, nullptr,
                    advance);
    });
    seconds += rough->seconds;
    watch_.lap();
    const Estimate sizes = estimate_fluxes(query_, functionals_, linear, nullptr, *rough);
    seconds.check += watch_.lap();
    const double error = linear_error * (sizes.error - sizes.cancelling);
    if (error > budget_.whole && !mesh.refine(sizes, aim_margin * budget_.whole / error, first.sources) && mesh.full())
      throw OverLimit(
          text("at this tolerance the mesh would have more than the limit of ", limits::elements, " elements"));
  }

  /// Nothing, if a refined space is past the limit.
  std::optional<Estimate> solve(ElementSolution& now) {
    const Problem& problem = query_.problem();
    if (const double gibibytes = now.space.gibibytes(); gibibytes > limits::element_gibibytes) {
      if (best) return {};
      throw OverLimit(text("the elements would take about ", std::ceil(gibibytes), " GiB; the limit is ",
                           limits::element_gibibytes, ". Loosen the tolerance, or simplify the scene"));
    }
    seconds.layout += watch_.lap();
    ModelReduction::Task task{query_, functionals_, now.sources, budget_.lanczos(), team_};
    const std::array<Assembly, 2> assemblies{{{problem, now.space, coarse}, {problem, now.space, fine}}};
    std::optional<ModelReduction>&low = now.levels[coarse], &high = now.levels[fine];
    ProgressReporter reporter(problem.options, rounds++, 2);
    reporter.count(
        [&](Advance advance) { seconds += low.emplace(task, assemblies[coarse], nullptr, advance).seconds; });
    if (query_.outputs != Outputs::points) task.wanted /= 2;
    reporter.count([&](Advance advance) { seconds += high.emplace(task, assemblies[fine], &*low, advance).seconds; });
    watch_.lap();
    Estimate estimate = query_.outputs == Outputs::points
                            ? estimate_points(query_, assemblies[fine], now.locator, *low, *high)
                            : estimate_fluxes(query_, functionals_, assemblies[fine], &*low, *high);
    now.hidden_error = estimate.cancelling + estimate.rounding + budget_.truncation();
    now.error = worse(estimate.error - estimate.cancelling + now.hidden_error, 0);
    now.lanczos_error = high->error;
    now.worst = static_cast<std::size_t>(std::max_element(estimate.indicators.begin(), estimate.indicators.end()) -
                                         estimate.indicators.begin());
    low->snapshots = high->snapshots = {};
    seconds.check += watch_.lap();
    return estimate;
  }

  Stopwatch watch_;
  const Query& query_;
  const TimeFunctionals& functionals_;
  const Team& team_;
  ErrorBudget budget_;
  Origins origins_;
};

}  // namespace heatlightning::detail
