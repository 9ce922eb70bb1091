// High-order finite elements with a Krylov model in time, as an engine: what they can answer, and at what cost.
#pragma once

#include "exchange.hpp"
#include "response.hpp"
#include "slowest_mode.hpp"

namespace heatlightning::detail {

/// Each has a Lanczos basis of its own.
inline constexpr std::size_t most_fields = 32;

inline std::string element_obstacle(const Query& query) {
  const Problem& problem = query.problem();
  const auto cannot = [](const char* what) { return text("the elements cannot take ", what, "; the poles can"); };
  if (problem.options.recipe) return cannot("the paper's recipe");
  if (problem.walls.empty()) return cannot("a scene with no walls");
  if (query.wants_field() && !query.loads->together() && query.loads->size() > most_fields)
    return text("the elements cannot keep a field for each of ", query.loads->size(), " bodies");
  bool driven = !acting_sources(query).empty() || query.stationary.influx != 0;
  for (std::size_t i = 0; i < problem.walls.size(); ++i)
    driven = driven || (query.loads->of_edge(i) != none && query.acts(query.loads->of_edge(i)));
  return driven ? "" : cannot("a problem with no heat");
}

/// Each window of time has a mesh and a factorisation of its own. One shift serves a longer range only with many steps.
inline double element_decades(const Query& /*query*/) { return 1.25; }

/// The constants are fitted to the benchmark `engines`.
inline double element_cost(const Query& query) {
  const Problem& problem = query.problem();
  const double edges = to_double(problem.walls.size()), bodies = to_double(problem.boundary.bodies().size());
  // Among many bodies each has a small share, and so needs fewer digits.
  const double digits =
      std::max(2.0, -std::log10(std::clamp(problem.options.tolerance, 1e-13, 0.1) * std::max(1.0, bodies / 4)));
  const double decades = query.transient ? std::log10(query.transient->range.last / query.transient->range.first) : 0;
  const double windows = !query.transient ? 0.5 : 1 + 1.2 * decades;
  return 3.5e-6 * windows * (1 + to_double(query.loads->size() - 1) / 3) * (edges + 15) * std::pow(digits, 3.7);
}

inline std::shared_ptr<const Response> solve_with_elements(const Query& query, const Team& team) {
  if (query.outputs == Outputs::slowest_rate) return shared<SlowestMode>(query);
  if (query.outputs == Outputs::exchange) return shared<ElementExchange>(query);
  return shared<ElementResponse>(query, team);
}

inline constexpr EngineInterface element_engine{Engine::elements, element_obstacle, element_cost, element_decades,
                                                solve_with_elements};

}  // namespace heatlightning::detail
