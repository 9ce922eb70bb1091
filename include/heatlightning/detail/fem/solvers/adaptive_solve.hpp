// The transforms of a query's loads, from reduced models in two nested spaces, on meshes that their difference refines.
#pragma once

#include "heatlightning/detail/fem/adapt/field_estimate.hpp"
#include "heatlightning/detail/fem/adapt/flux_estimate.hpp"
#include "heatlightning/detail/fem/adapt/refinement.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

struct ElementSolution : MeshSolution {
  ElementLocator locator;
  std::array<std::optional<ModelReduction>, 2> levels;
  double hidden_error = 0;  ///< the part of `error` that the difference between the levels does not show
  double size = flux_size;  ///< of the outputs, over their scales

  ElementSolution(const Query& query, const Origins& origins, Space space_)
      : MeshSolution(std::move(space_)), locator(query.problem().boundary, space.elements(), [&](const Box& box) {
          return query.wants_field() || origins.box().gap(box) <= 0;
        }) {}
};

/// It refers to all that it is given, and scales the functionals of a stationary query.
class AdaptiveSolve {
 public:
  AdaptiveSolve(const Query& query, Functionals& functionals, const FluxOutputs& outputs, const Cores& cores,
                const Team& team)
      : refinement(query, DiffusionLengths::of(query, functionals), cores),
        query_(query),
        functionals_(functionals),
        outputs_(outputs),
        cores_(cores),
        team_(team) {
    if (!query.wants_field() || !query.transient) look_roughly();
    // For the field, the bases of all loads are kept, in both spaces.
    const double bases = query.wants_field() && !functionals.at_shift() ? 1 + to_double(query.loads->size()) : 1;
    best = std::static_pointer_cast<const ElementSolution>(
        refinement.run(bases, [&](Space space) { return solve(std::move(space)); }));
  }

  Refinement refinement;
  std::shared_ptr<const ElementSolution> best;

 private:
  /// The error of linear elements over the size of the outputs, as it is in tissue.
  static constexpr double linear_error = 0.025;

  /// Linear elements cost little, and show how large the solution is and where the heat goes. Their error is about a
  /// fixed share of the outputs.
  void look_roughly() {
    const double data = query_.transient ? 0 : query_.loads->boundary_term(query_.stationary.s, query_.stationary.mix);
    if (!query_.transient) functionals_.scale_by({0, data});
    const ElementSolution first(query_, refinement.origins, refinement.space());
    const RightHandSides sides(query_, refinement.points, first.space, first.locator);
    const Assembly linear(query_.problem(), outputs_, first.space, coarse);
    std::optional<ModelReduction> rough;
    refinement.start_round(1).count([&](Advance advance) {
      rough.emplace(ModelReduction::Task{query_, functionals_, sides, infinity, team_}, linear, nullptr, advance);
    });
    refinement.seconds += rough->seconds;
    refinement.clock(nullptr);
    if (query_.wants_field()) return functionals_.scale_by({size_on_walls(query_, functionals_, linear, *rough), data});
    for (const std::size_t load : sides.loads()) {
      for (std::vector<Complex>& own : rough->fluxes[load]) outputs_.remove_heat_inside(rough->models[load].given, own);
    }
    const Estimate sizes = estimate_fluxes(query_, functionals_, linear, nullptr, *rough);
    refinement.clock(&StageTimes::check);
    refinement.anticipate(sizes, linear_error * (sizes.error - sizes.cancelling), sides.points());
  }

  /// With an estimate for the fluxes and one for the field, as far as they are wanted.
  std::shared_ptr<MeshSolution> solve(Space space) {
    const Problem& problem = query_.problem();
    const auto now = std::make_shared<ElementSolution>(query_, refinement.origins, std::move(space));
    const RightHandSides sides(query_, refinement.points, now->space, now->locator);
    now->sources = sides.points();
    const std::array<Assembly, 2> assemblies{
        {{problem, outputs_, now->space, coarse}, {problem, outputs_, now->space, fine}}};
    std::optional<ModelReduction>&low = now->levels[coarse], &high = now->levels[fine];
    const auto bands = functionals_.bands();
    const std::size_t count = std::max<std::size_t>(1, bands.size());
    ProgressReporter& reporter = refinement.start_round(2 * count);
    for (std::size_t b = 0; b < count; ++b) {
      ModelReduction::Task task{query_, bands.empty() ? functionals_ : *bands[b], sides,
                                refinement.solver_budget() / to_double(count), team_};
      std::array<std::optional<ModelReduction>, 2> own;
      for (const SpaceLevel level : {coarse, fine}) {
        const ModelReduction* coarser = level == fine ? &own[coarse].value() : nullptr;
        reporter.count([&](Advance advance) {
          refinement.seconds += own[level].emplace(task, assemblies[level], coarser, advance).seconds;
        });
        task.wanted /= 2;
      }
      if (b == 0)
        now->levels = std::move(own);
      else
        for (const SpaceLevel level : {coarse, fine})
          now->levels[level].value().join(own[level].value(), task.functionals);
    }
    refinement.clock(nullptr);
    if (query_.wants_fluxes())
      now->estimates.push_back(estimate_fluxes(query_, functionals_, assemblies[fine], &*low, *high));
    if (query_.wants_field()) {
      FieldEstimate field(query_, functionals_, functionals_.fields, cores_, assemblies[fine], now->locator, *low,
                          *high);
      now->size = std::max(now->size, 2 * field.size);
      now->estimates.push_back(std::move(field));
    }
    for (const Estimate& estimate : now->estimates)
      now->hidden_error =
          worse(now->hidden_error, estimate.cancelling + estimate.rounding + refinement.budget.truncation());
    now->solver_error = high->error;
    low->snapshots = high->snapshots = {};
    if (!query_.sampled()) low->models = {};
    return now;
  }

  const Query& query_;
  Functionals& functionals_;
  const FluxOutputs& outputs_;
  const Cores& cores_;
  const Team& team_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
