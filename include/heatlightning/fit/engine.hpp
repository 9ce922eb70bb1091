// The lightning method as an engine. It can answer every query.
#pragma once

#include "slowest.hpp"
#include "stationary.hpp"

namespace heatlightning::detail {

/// About as many as a query will have.
inline std::size_t expected_nodes(const Query& query) {
  if (!query.transient) return query.outputs == Outputs::slowest_rate ? 8 : 1;
  const double digits = -std::log10(std::clamp(query.problem().options.tolerance, 1e-13, 0.1));
  return round_up((digits + 2) * (1.5 + std::log10(query.transient->range.last / query.transient->range.first)));
}

/// Each of many loads has a field with every pole, so for a load on each body their memory grows like the square.
inline std::string pole_obstacle(const Query& query) {
  const std::size_t loads = query.loads->together() ? 1 : query.loads->size();
  const double gibibytes = result_gibibytes(query.problem(), std::max<std::size_t>(8, expected_nodes(query)) * loads);
  if (loads <= 8 || gibibytes <= limits::result_gibibytes / 3) return "";
  return text("the poles' fields for ", loads, " loads would take about ", std::ceil(gibibytes), " GiB");
}

/// The constants are fitted to the benchmark `engines`.
inline double pole_cost(const Query& query) {
  const Problem& problem = query.problem();
  const double digits = -std::log10(std::clamp(problem.options.tolerance, 1e-13, 0.1));
  double edges = 0;
  for (const Wall& wall : problem.walls) edges += wall.fixed ? 1 : 1.5;
  const double nodes = !query.transient ? 1 : 0.3 * to_double(expected_nodes(query));
  const double loads = query.loads->together() ? 1 : to_double(query.loads->size());
  const double fluxes = !query.transient && query.outputs != Outputs::field ? 1.5 : 1;
  return 3.5e-6 * fluxes * nodes * (1 + loads / 10) * square(digits + 2) * std::pow(edges + 1, 1.65);
}

/// One long contour needs the fewest nodes. But the fits' errors are a share of the function's size at the far end, so
/// a function that grows gets short ones.
inline double pole_decades(const Query& query) {
  return query.loads->order() == 1 ? infinity : query.loads->order() == 2 ? 1.5 : 1;
}

inline std::shared_ptr<const Response> fit_poles(const Query& query, const Team& team) {
  if (query.transient) return shared<TransientFits>(query, *query.transient, team);
  if (query.outputs == Outputs::slowest_rate) return shared<SlowestPole>(query);
  return shared<StationaryFit>(query);
}

inline constexpr EngineInterface pole_engine{Engine::poles, pole_obstacle, pole_cost, pole_decades, fit_poles};

}  // namespace heatlightning::detail
