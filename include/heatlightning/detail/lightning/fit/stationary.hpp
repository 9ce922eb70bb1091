// The fit at one value of s.
#pragma once

#include "heatlightning/detail/lightning/fit/transient.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// In the open plane at s = 0 a fitted field grows like log r. One more right-hand side w, with all the walls that
/// absorb at one level, cancels that: w less the level is a solution that no wall notices.
class StationaryFit final : public Transfer {
 public:
  explicit StationaryFit(const StationaryQuery& asked) : Transfer(asked) {
    const Problem& problem = query.problem();
    const Stationary& at = *query.stationary();
    node_.equation = helmholtz_problem_of(*query.loads, at.s,
                                          query.loads->superposed() ? std::vector<Mix>{at.mix} : std::vector<Mix>());
    if (!query.loads->superposed() && query.wants_whole_field()) require_memory(problem, query.loads->size());
    const double guess = boundary_term(problem, node_.equation);
    if (node_.equation.alpha == 0.0 && problem.boundary.open() && problem.absorbs()[0])
      anchor(at.scales({0, guess}).field);
    const auto judge = [&] {
      const FitEstimate& estimate = node_.best.estimate;
      stationary_scales = at.scales({estimate.field_size, estimate.data_size > 0 ? estimate.data_size : guess});
      const ErrorScales scales = fit_scales(query, stationary_scales, infinity);
      double magnification = shares_.empty() ? 1 : 3;
      for (std::size_t k = 0; k < shares_.size() && node_.best.kernel; ++k) {
        shares_[k] = (charge(k) + at.influx / (2 * pi * problem.unit_conductivity())) / charge(shares_.size());
        magnification = std::max(magnification, (at.influx == 0 ? 2 : 1) * (1 + std::abs(shares_[k])));
      }
      const double aim = std::clamp(problem.options.tolerance, 1e-15, 0.1) / magnification;
      node_.equation.target = aim * scales.field;
      node_.equation.flux_target = aim * scales.flux;
      const double flux_error = scales.flux < infinity ? estimate.flux_error / scales.flux : 0;
      diagnostics.fit_error = magnification * worse(estimate.error / scales.field, flux_error);
      errors.assign(query.outputs.size(), scales.flux < infinity ? magnification * flux_error : infinity);
      return error() <= problem.options.tolerance;
    };
    judge();
    converge(problem, {&node_, 1}, judge);
    means_.resize(query.outputs.size());
    const double shortest = problem.walls.empty() ? 0 : problem.boundary.box().radius();
    parallel_for(query.outputs.means().size(), problem.options.threads, [&](std::size_t k) {
      const std::size_t index = query.outputs.means()[k];
      const auto field = [&](const Place& z) { return StationaryFit::jet(0, 0, z, false, {}).value; };
      means_[index] = FittedMeans(*query.loads, node_.equation, field, shortest)(query.outputs[index]);
      errors[index] = error();
    });
    diagnostics.worst = node_.best.diagnostics.worst;
    diagnostics.seconds = node_.best.diagnostics.seconds;
    diagnostics.engine = Engine::poles;
    diagnostics.nodes.push_back(std::move(node_.best.diagnostics));
  }

  [[nodiscard]] Jet<Complex> jet(std::size_t column, std::size_t /*node*/, const Place& z, bool with_gradient,
                                 std::optional<std::size_t> /*fill*/) const override {
    Jet<Complex> fitted = node_.jet(column, z, with_gradient);
    if (shares_.empty()) return fitted;
    return fitted += Complex(-shares_[column]) * (node_.jet(shares_.size(), z, with_gradient) += {-level_});
  }

 private:
  [[nodiscard]] Complex listed_output(std::size_t column, std::size_t /*node*/, std::size_t index) const override {
    if (is_mean(query.outputs[index])) return means_[index];
    const auto of_load = [&](std::size_t load) {
      return node_.best.output(query.problem().boundary, load, query.outputs[index]);
    };
    return shares_.empty() ? of_load(column) : of_load(column) - shares_[column] * of_load(shares_.size());
  }

  /// A guess at what the loads put on the walls, from the radiators' decay on their way there.
  static double boundary_term(const Problem& problem, const HelmholtzProblem& equation) {
    double most = 1e-250;
    for (const Radiator& radiator : equation.demand.radiators) {
      const double distance = std::max(0.0, problem.boundary.distance(radiator.centre) - radiator.radius);
      most = std::max(most, std::exp(radiator.log_accuracy - std::min(25.0, equation.alpha.real() * distance)) / 2);
    }
    return most;
  }

  void anchor(double level) {
    const Problem& problem = query.problem();
    HelmholtzProblem& equation = node_.equation;
    const std::size_t last = equation.loads++;
    shares_.resize(last);
    level_ = level;
    for (std::size_t i = 0; i < problem.walls.size(); ++i) {
      if (problem.walls[i].absorbs()) drive_edge(problem, i, level, equation.demand);
    }
    equation.data = [&problem, level, last, data = equation.data](std::size_t load, std::size_t edge, Point z) {
      return load < last ? data(load, edge, z)
                         : level * (problem.walls[edge].fixed ? 1 : problem.walls[edge].reactivity);
    };
    equation.incident = [last, incident = equation.incident](std::size_t load, const Kernel& kernel, const Place& z,
                                                             double accuracy) {
      return load < last ? incident(load, kernel, z, accuracy) : Jet<Complex>();
    };
  }

  /// The total strength Q of a field's poles and sources: far away it is Q log(extent / r).
  [[nodiscard]] double charge(std::size_t load) const {
    const Point centre = query.problem().boundary.box().centre();
    const auto field = [&](const Place& z) { return node_.value(load, z); };
    return mean_on_circle(field, centre, 1e3 * node_.best.kernel->extent()) / std::log(1e-3);
  }

  AdaptiveFit node_;
  std::vector<Complex> means_;  ///< of the one column, by output
  double level_ = 0;
  std::vector<double> shares_;  ///< the multiple of w for each column; empty if there is no w
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
