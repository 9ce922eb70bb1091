// Solves in two nested spaces, estimates and refines, until the estimate meets the tolerance or stops gaining.
#pragma once

#include "field_estimate.hpp"
#include "flux_estimate.hpp"
#include "hp_mesh.hpp"

namespace heatlightning::detail {

/// The solutions on one mesh.
struct ElementSolution {
  Space space;
  ElementLocator locator;
  std::array<std::optional<ModelReduction>, 2> levels;
  double error = infinity;   ///< from the mesh
  double lanczos_error = 0;  ///< from stopping the recurrences
  double hidden_error = 0;   ///< the part of `error` that the difference between the levels does not show
  double size = flux_size;   ///< of the outputs, over their scales
  std::size_t worst = 0;     ///< the element with the largest indicator

  ElementSolution(const Query& query, const Origins& origins, Space space_)
      : space(std::move(space_)), locator(query.problem().boundary, space.elements(), [&](const Box& box) {
          return query.wants_field() || origins.box().gap(box) <= 0;
        }) {}
};

/// It refers to all that it is given, and scales the functionals of a stationary query.
class AdaptiveSolve {
 public:
  AdaptiveSolve(const Query& query, Functionals& functionals, const FluxOutputs& outputs, const Cores& cores,
                const Team& team)
      : query_(query),
        functionals_(functionals),
        outputs_(outputs),
        cores_(cores),
        team_(team),
        budget_(query),
        origins_(query, DiffusionLengths::of(query, functionals)) {
    HpMesh mesh(query.problem(), first_mesh(query, origins_, cores), first_degree());
    if (!query.wants_field() || !query.transient) look_roughly(mesh);
    for (std::size_t stalls = 0;;) {
      auto now = shared<ElementSolution>(query, origins_, mesh.space());
      if (!within_limit(now->space)) return;
      const RightHandSides sides(query, now->space, now->locator);
      const Vector<Estimate> estimates = solve(*now, sides);
      stalls = !best || now->error < 0.7 * best->error ? 0 : stalls + 1;
      bool missed = false;
      for (const Estimate& estimate : estimates) {
        const double others = now->lanczos_error + estimate.rounding + floor() + budget_.contour();
        const double allowed = budget_.whole - std::min(budget_.whole / 2, others);
        if (!(estimate.error > std::max(allowed, estimate.rounding / 2)) || stalls >= most_stalls) continue;
        mesh.mark(estimate, aim_margin * allowed / estimate.error);
        missed = true;
      }
      const bool refined = missed && mesh.refine(sides.points());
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

  [[nodiscard]] double floor() const { return budget_.truncation() + cores_.error(); }

  /// A field needs a high degree nearly everywhere, and low ones tell little of where it needs more.
  [[nodiscard]] std::size_t first_degree() const {
    return query_.outputs != Outputs::field ? least_degree : budget_.whole < 3e-3 ? 5 : 4;
  }

  /// Linear elements cost little, and show how large the solution is and where the heat goes. Their error is about a
  /// fixed share of the outputs.
  void look_roughly(HpMesh& mesh) {
    const double data = query_.transient ? 0 : query_.loads->boundary_term(query_.stationary.s, query_.stationary.mix);
    if (!query_.transient) functionals_.scale_by({0, data});
    const ElementSolution first(query_, origins_, mesh.space());
    const RightHandSides sides(query_, first.space, first.locator);
    const Assembly linear(query_.problem(), outputs_, first.space, coarse);
    seconds.layout += watch_.lap();
    std::optional<ModelReduction> rough;
    ProgressReporter(query_.problem().options, rounds++, 1).count([&](Advance advance) {
      rough.emplace(ModelReduction::Task{query_, functionals_, sides, infinity, team_}, linear, nullptr, advance);
    });
    seconds += rough->seconds;
    watch_.lap();
    if (query_.wants_field()) return functionals_.scale_by({size_on_walls(query_, functionals_, linear, *rough), data});
    const Estimate sizes = estimate_fluxes(query_, functionals_, linear, nullptr, *rough);
    seconds.check += watch_.lap();
    const double error = linear_error * (sizes.error - sizes.cancelling);
    if (!(error > budget_.whole)) return;
    mesh.mark(sizes, aim_margin * budget_.whole / error);
    if (!mesh.refine(sides.points()) && mesh.full())
      throw OverLimit(
          text("at this tolerance the mesh would have more than the limit of ", limits::elements, " elements"));
  }

  /// It throws if even the first space is not.
  [[nodiscard]] bool within_limit(const Space& space) const {
    // For the field, the bases of all loads are kept, in both spaces.
    const double bases = query_.wants_field() && !functionals_.at_shift() ? 1 + to_double(query_.loads->size()) : 1;
    const double gibibytes = space.gibibytes(bases);
    if (gibibytes > limits::element_gibibytes && !best)
      throw OverLimit(text("the elements would take about ", std::ceil(gibibytes), " GiB; the limit is ",
                           limits::element_gibibytes, ". Loosen the tolerance, or simplify the scene"));
    return gibibytes <= limits::element_gibibytes;
  }

  /// With an estimate for the fluxes and one for the field, as far as they are wanted.
  Vector<Estimate> solve(ElementSolution& now, const RightHandSides& sides) {
    const Problem& problem = query_.problem();
    seconds.layout += watch_.lap();
    ModelReduction::Task task{query_, functionals_, sides, budget_.lanczos(), team_};
    const std::array<Assembly, 2> assemblies{
        {{problem, outputs_, now.space, coarse}, {problem, outputs_, now.space, fine}}};
    std::optional<ModelReduction>&low = now.levels[coarse], &high = now.levels[fine];
    ProgressReporter reporter(problem.options, rounds++, 2);
    reporter.count(
        [&](Advance advance) { seconds += low.emplace(task, assemblies[coarse], nullptr, advance).seconds; });
    task.wanted /= 2;
    reporter.count([&](Advance advance) { seconds += high.emplace(task, assemblies[fine], &*low, advance).seconds; });
    watch_.lap();
    Vector<Estimate> estimates;
    if (query_.wants_fluxes())
      estimates.push_back(estimate_fluxes(query_, functionals_, assemblies[fine], &*low, *high));
    if (query_.wants_field()) {
      FieldEstimate field(query_, functionals_, functionals_.fields, cores_, assemblies[fine], now.locator, *low,
                          *high);
      now.size = std::max(now.size, 2 * field.size);
      estimates.push_back(std::move(field));
    }
    now.error = -1;
    for (const Estimate& estimate : estimates) {
      now.hidden_error = worse(now.hidden_error, estimate.cancelling + estimate.rounding + floor());
      const double error = worse(estimate.error + estimate.rounding + floor(), 0);
      if (error <= now.error) continue;
      now.error = error;
      now.worst = static_cast<std::size_t>(std::max_element(estimate.indicators.begin(), estimate.indicators.end()) -
                                           estimate.indicators.begin());
    }
    now.lanczos_error = high->error;
    low->snapshots = high->snapshots = {};
    if (!query_.sampled()) low->models = {};
    seconds.check += watch_.lap();
    return estimates;
  }

  Stopwatch watch_;
  const Query& query_;
  Functionals& functionals_;
  const FluxOutputs& outputs_;
  const Cores& cores_;
  const Team& team_;
  ErrorBudget budget_;
  Origins origins_;
};

}  // namespace heatlightning::detail
