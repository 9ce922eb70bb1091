// The one driver of all solvers: it evaluates on a mesh, estimates and refines, until the estimate meets the tolerance
// or stops gaining. What it evaluates knows nothing of refinement, and can be given any space.
#pragma once

#include "heatlightning/detail/fem/adapt/hp_mesh.hpp"
#include "heatlightning/detail/fem/system/nested_spaces.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// What is solved on one mesh, in its two nested spaces.
struct MeshSolution {
  Space space;
  std::vector<Estimate> estimates;    ///< until the driver has used them
  std::vector<ElementPoint> sources;  ///< the point sources, round which the mesh shrinks
  double solver_error = 0;            ///< from stopping the recurrences, or from dropping what is negligible
  std::size_t lanczos_steps = 0;
  // The driver sets the rest.
  double error = infinity;  ///< from the mesh
  std::size_t worst = 0;    ///< the element with the largest indicator

  explicit MeshSolution(Space space_) : space(std::move(space_)) {}
};

/// The memory that a solution keeps.
struct Footprint {
  double bases = 0;   ///< of Lanczos vectors
  double copies = 1;  ///< how many such solutions the answer keeps together
};

/// The mesh refers to the context.
inline HpMesh first_hp_mesh(SolveContext& context, SizeField sizes, std::vector<Grading::Seed> seeds = {},
                            std::size_t degree = least_degree) {
  HpMesh mesh(context.problem,
              first_mesh(context.problem, std::move(sizes), std::move(seeds), [&context] { context.poll(); }), degree);
  context.corner_factor = mesh.corner_factor();
  context.error_floor = mesh.error_floor();
  return mesh;
}

/// A refinement aims this far below what is needed, which spares most further rounds.
inline constexpr double refinement_margin = 0.55;

/// Throws `OverLimit` if a solve in the mesh's space would take too much memory.
inline Space affordable_space(const Problem& problem, const HpMesh& mesh, Footprint footprint, const Space* earlier) {
  // No wall cuts a tissue of filled cells, so its factors have more entries.
  const double fill = problem.boundary.any_filled() ? 1.5 : 1;
  Space space = mesh.space(earlier);
  if (const double gibibytes = footprint.copies * fill * space.gibibytes(footprint.bases);
      gibibytes > limits::element_gibibytes) {
    throw OverLimit(text("the elements would take about ", std::ceil(gibibytes), " GiB; the limit is ",
                         limits::element_gibibytes, ". Loosen the tolerance, or simplify the scene"));
  }
  return space;
}

/// Sets a solution's error from its estimates, and takes those away from it.
inline std::vector<Estimate> judge(const ErrorBudget& budget, const HpMesh& mesh, MeshSolution& solution) {
  std::vector<Estimate> estimates = std::exchange(solution.estimates, {});
  assert(!estimates.empty());
  solution.error = -1;
  for (Estimate& estimate : estimates) {
    mesh.allow_for_corners(estimate);
    const double error = worse(estimate.error + estimate.rounding + budget.truncation(), 0);
    if (error <= solution.error) continue;
    solution.error = error;
    solution.worst = static_cast<std::size_t>(std::max_element(estimate.indicators.begin(), estimate.indicators.end()) -
                                              estimate.indicators.begin());
  }
  return estimates;
}

/// Refines the mesh for each estimate that misses its share of the budget. Returns false if none does, or if nothing
/// could be refined.
inline bool refine(const ErrorBudget& budget, std::span<const Estimate> estimates, const MeshSolution& solution,
                   bool stalled, HpMesh& mesh) {
  Marking marking = mesh.marking(stalled);
  for (const bool pointwise : {true, false}) {
    for (const Estimate& estimate : estimates) {
      const double others = solution.solver_error + estimate.rounding + budget.truncation() + budget.contour();
      const double allowed = budget.whole - std::min(budget.whole / 2, others);
      if (estimate.pointwise == pointwise && estimate.error > std::max(allowed, estimate.rounding / 2))
        marking.add(estimate, refinement_margin * allowed / estimate.error, solution.sources);
    }
  }
  return mesh.refine(marking);
}

/// Returns the best solution that `evaluate` gave. A limit that only a finer mesh meets leaves a miss.
template <std::derived_from<MeshSolution> Solution>
std::shared_ptr<const Solution> refine_until_converged(SolveContext& context, HpMesh& mesh, Footprint footprint,
                                                       FunctionRef<std::shared_ptr<Solution>(Space)> evaluate) {
  // So many rounds in a row may gain little; twice as many while the spaces are so small that they cost nothing.
  constexpr std::size_t most_stalls = 4, small_space = 20'000;
  std::shared_ptr<const Solution> best;
  try {
    for (std::size_t stalls = 0;;) {
      const std::shared_ptr<Solution> latest =
          evaluate(affordable_space(context.problem, mesh, footprint, best ? &best->space : nullptr));
      const std::vector<Estimate> estimates = judge(context.budget, mesh, *latest);
      context.clock(&ElementTimes::estimate);
      const bool stalled = best && latest->error > 0.2 * best->error;
      stalls = !best || latest->error < 0.7 * best->error ? 0 : stalls + 1;
      if (!best || latest->error < best->error) best = latest;

      if (stalls >= (latest->space.size(fine) < small_space ? 2 : 1) * most_stalls) return best;
      if (!refine(context.budget, estimates, *latest, stalled, mesh)) return best;
    }
  } catch (const OverLimit&) {
    if (best) return best;
    throw;
  }
}

/// The diagnostics of the best solution, with an entry for each of the `nodes`.
inline Diagnostics report(const SolveContext& context, const MeshSolution& solution, std::span<const Complex> nodes) {
  const Boundary& boundary = context.problem.boundary;
  const Space& space = solution.space;
  ElementDiagnostics elements{space.elements().size(), space.size(fine), space.highest_degree(),
                              solution.lanczos_steps,  context.rounds,   context.seconds};

  const Point z = space.elements().point(solution.worst, 0);
  WallPlace worst{z};
  if (const std::size_t nearest = boundary.nearest(z); nearest != none) {
    const Edge& edge = boundary.edges()[nearest];
    worst = {edge.at(edge.foot({z})).point(), edge.on_rim() || edge.seam ? 0 : edge.body, edge.number};
  }
  Diagnostics all{.fit_error = solution.error,
                  .inversion_error = solution.solver_error,
                  .worst = worst,
                  .engine = Engine::elements,
                  .elements = elements};
  for (const Complex s : nodes)
    all.nodes.push_back(
        {.s = s, .unknowns = elements.unknowns, .worst = all.worst, .engine = Engine::elements, .elements = elements});
  return all;
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
