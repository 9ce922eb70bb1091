// What the elements answer for one window of time: transforms from the reduced models of the fine space.
#pragma once

#include "adaptive_solve.hpp"

namespace heatlightning::detail {

class ElementTemperature final : public Temperature {
 public:
  /// It refers to the loads and the solution. The coefficients are those of the fine space.
  ElementTemperature(const Loads& loads, const ElementSolution& solution, double time, std::vector<double> coefficients)
      : loads_(loads), solution_(solution), time_(time), coefficients_(std::move(coefficients)) {}

  [[nodiscard]] Jet<double> at(const Place& z, bool /*with_gradient*/) const override {
    Jet<double> sum;
    solution_.space.for_each_function(solution_.locator.find(z), fine,
                                      [&](Unknown i, const Jet<double>& f) { sum += coefficients_[i] * f; });
    return sum;
  }

  [[nodiscard]] std::vector<double> values(const Grid& grid) const override {
    return map_points(grid, loads_.problem().options.threads, [&](Point z) {
      return evaluate_at(loads_.problem().boundary, z, [&](const Place& place) { return at(place, false).value; });
    });
  }

  [[nodiscard]] double flux_density(std::size_t edge, double position) const override {
    const Problem& problem = loads_.problem();
    const Place z = problem.boundary.edges()[edge].at(position);
    const Jet<double> u = at(z, true);
    if (problem.walls[edge].fixed)
      return problem.options.diffusivity * u.along(problem.boundary.edges()[edge].normal(position));
    return problem.walls[edge].reactivity * u.value - loads_.wall_value(edge, z.point(), time_);
  }

  /// The elements are 0 on such walls.
  [[nodiscard]] double relative_wall_error() const override { return 0; }

 private:
  const Loads& loads_;
  const ElementSolution& solution_;
  double time_;
  std::vector<double> coefficients_;
};

/// Each load has a column.
class ElementResponse final : public Response {
 public:
  ElementResponse(const Query& query, const Team& team)
      : query_(query), functionals_(query_, ErrorBudget(query).contour() / flux_size) {
    AdaptiveSolve solve(query_, functionals_, team);
    solution_ = std::move(solve.best);
    query_.points = {};
    if (functionals_.rule) contour = functionals_.rule->contour();
    floor_ = query.transient ? query.transient->error_floor : 0;
    diagnostics.fit_error = solution_->error + floor_;
    diagnostics.inversion_error =
        solution_->lanczos_error + (functionals_.rule ? flux_size * functionals_.rule->error() : 0);
    diagnostics.worst = nearest_wall(solution_->space.elements().point(solution_->worst, 0));
    diagnostics.seconds = solve.seconds;
    diagnostics.engine = Engine::elements;
    for (const Complex s : functionals_.nodes) {
      diagnostics.nodes.push_back({.s = s,
                                   .rows = solution_->space.elements().size(),
                                   .unknowns = solution_->space.size(fine),
                                   .fits = solve.rounds,
                                   .residual = solution_->error,
                                   .relative_residual = solution_->error,
                                   .worst = diagnostics.worst,
                                   .engine = Engine::elements});
    }
    if (!query.transient) diagnostics.nodes[0].seconds = solve.seconds;
  }

  [[nodiscard]] Complex flux(std::size_t column, std::size_t node, EdgeRange edges) const override {
    const auto& own = level(fine).fluxes[column];
    return own.empty() || edges.count == 0 ? 0 : own[node][query_.problem().boundary.edges()[edges.first].body];
  }

  [[nodiscard]] Complex value(std::size_t column, std::size_t node, const Place& z) const override {
    const LoadModel& own = level(fine).models[column];
    const std::vector<Complex> y = own.coordinates(functionals_.nodes[node], own.model.size());
    Complex sum;
    solution_->space.for_each_function(solution_->locator.find(z), fine, [&](Unknown i, const Jet<double>& f) {
      for (std::size_t k = 0; k < y.size(); ++k) sum += y[k] * f.value * (*own.basis)[k][i][own.column];
    });
    return sum / query_.problem().options.diffusivity;
  }

  [[nodiscard]] Rule::Weights weights(double time) const override {
    Rule::Weights own = functionals_.weights(time);
    if (!query_.sampled()) return {std::move(own.loads), error()};
    double difference = 0;
    for (const LoadWeights& functional : functionals_.at(time, own))
      difference = worse(difference, implied_error(query_, functional, level(fine).fluxes, level(coarse).fluxes));
    own.error = flux_size * own.error + difference + solution_->hidden_error + solution_->lanczos_error + floor_;
    return own;
  }

  [[nodiscard]] std::shared_ptr<const Temperature> temperature(double time,
                                                               const Rule::Weights& weights) const override {
    std::vector<double> coefficients(solution_->space.size(fine));
    for (std::size_t load = 0; load < weights.loads.size(); ++load) {
      const LoadModel& own = level(fine).models[load];
      const std::vector<double> y = own.combined(functionals_.nodes, {&weights.loads[load], 1}, own.model.size())[0];
      for (std::size_t k = 0; k < y.size(); ++k) {
        const double factor = y[k] / query_.problem().options.diffusivity;
        for (std::size_t i = 0; i < coefficients.size(); ++i)
          coefficients[i] += factor * (*own.basis)[k][i][own.column];
      }
    }
    return shared<ElementTemperature>(*query_.loads, *solution_, time, std::move(coefficients));
  }

 private:
  [[nodiscard]] const ModelReduction& level(SpaceLevel which) const { return solution_->levels[which].value(); }

  [[nodiscard]] WallPlace nearest_wall(Point z) const {
    const Boundary& boundary = query_.problem().boundary;
    std::pair nearest(infinity, std::size_t{0});
    for (std::size_t i = 0; i < boundary.edges().size(); ++i) {
      if (boundary.edges()[i].box.gap(z) < nearest.first)
        nearest = std::min(nearest, {boundary.edges()[i].distance({z}), i});
    }
    const Edge& edge = boundary.edges()[nearest.second];
    return {edge.at(edge.foot({z})).point(), edge.body, edge.number};
  }

  Query query_;
  TimeFunctionals functionals_;
  std::shared_ptr<const ElementSolution> solution_;
  double floor_ = 0;
};

}  // namespace heatlightning::detail
