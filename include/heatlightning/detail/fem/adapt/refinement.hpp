// Solves, estimates and refines, until the estimate meets the tolerance or stops gaining.
#pragma once

#include "heatlightning/detail/fem/adapt/hp_mesh.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// What is solved on one mesh, in two nested spaces.
struct MeshSolution {
  Space space;
  std::vector<Estimate> estimates;    ///< until they have been used
  std::vector<ElementPoint> sources;  ///< those that are points
  double error = infinity;            ///< from the mesh
  double solver_error = 0;            ///< from stopping the recurrences, or dropping what is negligible
  double caution = 1;                 ///< by which its estimates were multiplied, for a very strong singularity
  std::size_t worst = 0;              ///< the element with the largest indicator

  explicit MeshSolution(Space space_) : space(std::move(space_)) {}
};

/// It refers to the query.
class Refinement {
 public:
  Refinement(const Query& query, DiffusionLengths lengths, const Cores& cores)
      : budget(query),
        origins(query, lengths),
        points(query, lengths, cores),
        query_(query),
        reporter_(std::in_place, query.problem().options, 0, 1),
        mesh_(query.problem(), first_mesh(query, origins, cores, points, [this] { reporter_->poll(); }),
              first_degree()) {}

  const ErrorBudget budget;
  const Origins origins;
  const PointLoads points;

  StageTimes seconds;

  [[nodiscard]] Space space() const { return mesh_.space(); }
  /// For stopping the recurrences. What they leave is in the difference of the spaces, and is magnified with it.
  [[nodiscard]] double solver_budget() const { return budget.lanczos() / mesh_.caution(); }

  /// Adds the time since the last call to one of the `seconds`, or to none.
  void clock(double StageTimes::*stage) {
    const double lap = watch_.lap();
    if (stage != nullptr) seconds.*stage += lap;
  }

  /// For a round of so many factorisations.
  ProgressReporter& start_round(std::size_t count) {
    clock(&StageTimes::layout);
    return reporter_.emplace(query_.problem().options, rounds_++, count);
  }

  /// Refines before the first solve, for a guess at its error.
  void anticipate(const Estimate& estimate, double error, std::span<const ElementPoint> sources) {
    if (!(error > budget.whole)) return;
    mesh_.mark(estimate, aim_margin * budget.whole / error);
    if (!mesh_.refine(sources) && mesh_.full())
      throw OverLimit(
          text("at this tolerance the mesh would have more than the limit of ", limits::elements, " elements"));
  }

  /// Returns the best that `solve` gave. That keeps so many `bases` of vectors.
  std::shared_ptr<const MeshSolution> run(double bases, FunctionRef<std::shared_ptr<MeshSolution>(Space)> solve) {
    std::shared_ptr<const MeshSolution> best;
    try {
      for (std::size_t stalls = 0;;) {
        const std::shared_ptr<MeshSolution> now = solve(affordable_space(bases));
        clock(&StageTimes::check);
        std::vector<Estimate> estimates = std::move(now->estimates);
        now->caution = mesh_.caution();
        for (Estimate& estimate : estimates) mesh_.apply_caution(estimate);
        judge(estimates, *now);
        stalls = !best || now->error < 0.7 * best->error ? 0 : stalls + 1;
        if (!best || now->error < best->error) best = now;
        const std::size_t patience = (now->space.size(fine) < small_space ? 2 : 1) * most_stalls;
        if (stalls >= patience || !mark(estimates, now->solver_error) || !mesh_.refine(now->sources)) return best;
      }
    } catch (const OverLimit&) {
      // A limit that only a finer mesh meets leaves a miss.
      if (best) return best;
      throw;
    }
  }

  /// With an entry for each of the `nodes`.
  [[nodiscard]] Diagnostics report(const MeshSolution& solution, std::span<const Complex> nodes) const {
    const Boundary& boundary = query_.problem().boundary;
    const Point z = solution.space.elements().point(solution.worst, 0);
    const Edge& edge = boundary.edges()[boundary.nearest(z)];
    Diagnostics all{.fit_error = solution.error,
                    .inversion_error = solution.solver_error,
                    .worst = {edge.at(edge.foot({z})).point(), edge.on_rim() ? 0 : edge.body, edge.number},
                    .seconds = seconds,
                    .engine = Engine::elements};
    for (const Complex s : nodes) {
      all.nodes.push_back({.s = s,
                           .rows = solution.space.elements().size(),
                           .unknowns = solution.space.size(fine),
                           .fits = rounds_,
                           .residual = solution.error,
                           .relative_residual = solution.error,
                           .worst = all.worst,
                           .seconds = all.nodes.empty() ? seconds : StageTimes(),
                           .engine = Engine::elements});
    }
    return all;
  }

 private:
  /// Rounds in a row that gain little; twice as many while they are so small that they cost nothing.
  static constexpr std::size_t most_stalls = 4, small_space = 20'000;
  /// A refinement aims this far below what is needed, which spares most further rounds.
  static constexpr double aim_margin = 0.55;

  [[nodiscard]] Space affordable_space(double bases) const {
    // The fields of all windows of time are kept together.
    const double windows = query_.transient && query_.wants_field() ? to_double(query_.transient->windows) : 1;
    // No wall cuts a tissue of filled cells, so its factors have more entries.
    const double fill = query_.problem().boundary.any_filled() ? 1.5 : 1;
    Space next = space();
    if (const double gibibytes = windows * fill * next.gibibytes(bases); gibibytes > limits::element_gibibytes) {
      throw OverLimit(text("the elements would take about ", std::ceil(gibibytes), " GiB; the limit is ",
                           limits::element_gibibytes, ". Loosen the tolerance, or simplify the scene"));
    }
    return next;
  }

  /// A field needs a high degree nearly everywhere, and low ones tell little of where it needs more.
  [[nodiscard]] std::size_t first_degree() const {
    return query_.outputs != Outputs::field ? least_degree : budget.whole < 3e-3 ? 5 : 4;
  }

  void judge(const std::vector<Estimate>& estimates, MeshSolution& now) const {
    now.error = -1;
    for (const Estimate& estimate : estimates) {
      const double error = worse(estimate.error + estimate.rounding + budget.truncation(), 0);
      if (error <= now.error) continue;
      now.error = error;
      now.worst = static_cast<std::size_t>(std::max_element(estimate.indicators.begin(), estimate.indicators.end()) -
                                           estimate.indicators.begin());
    }
  }

  /// False if no estimate asks for it.
  bool mark(const std::vector<Estimate>& estimates, double solver_error) {
    bool missed = false;
    for (const Estimate& estimate : estimates) {
      const double others = solver_error + estimate.rounding + budget.truncation() + budget.contour();
      const double allowed = budget.whole - std::min(budget.whole / 2, others);
      if (!(estimate.error > std::max(allowed, estimate.rounding / 2))) continue;
      mesh_.mark(estimate, aim_margin * allowed / estimate.error);
      missed = true;
    }
    return missed;
  }

  Stopwatch watch_;
  const Query& query_;
  std::optional<ProgressReporter> reporter_;  ///< of the latest round
  std::size_t rounds_ = 0;
  HpMesh mesh_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
