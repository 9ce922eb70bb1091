// The transformed problem at one value of s, on its own.
#pragma once

#include <memory>

#include "solution.hpp"

namespace heatlightning {

/// The Laplace transform of a solution at one s. Errors are relative to the largest boundary term, as in the paper.
class HelmholtzSolution {
 public:
  HelmholtzSolution(detail::Forcing forcing, Complex s)
      : forcing_(std::make_shared<detail::Forcing>(std::move(forcing))) {
    const detail::Problem& problem = forcing_->problem();
    const Complex shifted = s + problem.options.decay_rate;
    if (!detail::is_finite(s) || s == 0.0 || shifted == 0.0 || std::abs(std::arg(shifted)) > 0.95 * detail::pi) {
      detail::refuse("s must be finite, not 0, and at least 9 degrees off the negative real axis, but is ", s);
    }
    detail::require_resolvable(problem, {1 / std::abs(s), 1 / std::abs(s)});
    const auto node = std::make_shared<detail::Refinement>(detail::Refinement{forcing_->equation(s)});
    node_ = node;
    const double tolerance = std::clamp(problem.options.tolerance, 1e-15, 0.1);
    const auto aim_at = [&](double size) {
      node->equation.target = tolerance * size;
      node->equation.flux_target = flux_scale * problem.options.diffusivity * node->equation.target;
    };
    aim_at(boundary_term(problem, node->equation));
    detail::converge(problem, {node.get(), 1}, [&] {
      // The first fit has measured the boundary term far better than the guess.
      if (node->best.verdict.data_size > 0) aim_at(node->best.verdict.data_size);
      return converged();
    });
  }

  /// NaN inside a body, and at a point source.
  [[nodiscard]] Complex operator()(Point z) const {
    const auto place = detail::evaluation_place(forcing_->problem().boundary, z);
    if (!place) return {detail::not_a_number, detail::not_a_number};
    return detail::incident_at(node_->equation, *node_->best.kernel, *place).value +
           node_->best.fields[0].value(*place);
  }
  [[nodiscard]] std::vector<Complex> values(const Grid& grid) const {
    return detail::map_points(grid, forcing_->problem().options.threads, *this);
  }

  /// The transform of the flux into a body. Its error is relative to 4 pi D times the largest boundary term.
  [[nodiscard]] Complex flux(std::size_t body) const {
    forcing_->problem().boundary.require_body(body);
    const detail::Body& own = forcing_->problem().boundary.bodies()[body];
    return node_->best.flux_into(own.first, own.count);
  }

  [[nodiscard]] double error_estimate() const {
    const detail::Verdict& verdict = node_->best.verdict;
    const double error =
        detail::worse(verdict.error, verdict.flux_error / (flux_scale * forcing_->problem().options.diffusivity));
    return verdict.data_size > 0 ? error / verdict.data_size : 0;
  }
  [[nodiscard]] bool converged() const { return error_estimate() <= forcing_->problem().options.tolerance; }
  [[nodiscard]] const FitDiagnostics& diagnostics() const { return node_->best.diagnostics; }

 private:
  static constexpr double flux_scale = 4 * detail::pi;

  /// A guess from the emitters' decay on their way to the walls.
  static double boundary_term(const detail::Problem& problem, const detail::Equation& equation) {
    double most = 1e-250;
    for (const detail::Emitter& emitter : equation.demand.emitters) {
      const double distance = std::max(0.0, problem.boundary.distance(emitter.centre) - emitter.radius);
      most = std::max(most, std::exp(emitter.digits - std::min(25.0, equation.alpha.real() * distance)) / 2);
    }
    return most;
  }

  std::shared_ptr<const detail::Forcing> forcing_;
  std::shared_ptr<const detail::Refinement> node_;
};

/// Solves D (v_xx + v_yy) - (s + k) v = -u0, with the transformed wall data, for one complex s.
template <Geometry G>
class HelmholtzSolver {
 public:
  explicit HelmholtzSolver(const G& geometry, const Options& options = {})
      : HelmholtzSolver(geometry, BoundaryConditions(), options) {}
  HelmholtzSolver(const G& geometry, const BoundaryConditions& walls, const Options& options = {})
      : problem_(std::make_shared<detail::Problem>(detail::Boundary::of(geometry), walls, options)) {}

  template <InitialCondition Initial>
  [[nodiscard]] HelmholtzSolution solve(const Initial& initial, Complex s) const {
    return {detail::Forcing(problem_, initial), s};
  }

 private:
  std::shared_ptr<const detail::Problem> problem_;
};

}  // namespace heatlightning
