// The lightning method as an engine. It takes no filled body and no lattice, and gives no effective medium.
#pragma once

#include "heatlightning/detail/domain/narrowness.hpp"
#include "heatlightning/detail/lightning/fit/slowest.hpp"
#include "heatlightning/detail/lightning/fit/stationary.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// About as many as a query will have.
inline std::size_t expected_nodes(const Query& query) {
  if (!query.transient) return query.outputs == Outputs::slowest_rate ? 8 : 1;
  const double digits = digits_of(query.problem().options);
  return round_up((digits + 2) * (1.5 + query.decades()));
}

/// Each of many loads has a field with every pole, so for a load on each body their memory grows like the square.
inline std::string pole_obstacle(const Query& query) {
  if (!query.problem().boundary.plain()) return "the poles cannot take materials, or a scene that repeats";
  if (query.outputs == Outputs::conductivity) return "the poles cannot give an effective medium; the elements can";
  const std::size_t loads = query.loads->superposed() ? 1 : query.loads->size();
  const double gibibytes = result_gibibytes(query.problem(), std::max<std::size_t>(8, expected_nodes(query)) * loads);
  if (loads <= 8 || gibibytes <= limits::result_gibibytes / 3) return "";
  return text("the poles' fields for ", loads, " loads would take about ", std::ceil(gibibytes), " GiB");
}

/// The constants are fitted to the benchmark `engines`.
inline double pole_cost(const Query& query) {
  const Problem& problem = query.problem();
  const double digits = digits_of(problem.options);
  double size = 0, straight = 0;
  for (std::size_t i = 0; i < problem.walls.size(); ++i) {
    const Edge& edge = problem.boundary.edges()[i];
    size += (problem.walls[i].fixed ? 1 : 2) + (edge.bare ? 4 : edge.straight() ? 0 : 1);
    straight += edge.straight() ? 1 / to_double(problem.walls.size()) : 0;
  }
  const Narrowness narrow = channels_of(problem);
  size += (0.5 + straight) * narrow.total;
  // Large fits are split into trees.
  double seconds = 1.4e-5 * std::pow(size, 1.15) * std::pow(std::min(size, 300.0), 0.18) * std::pow(digits + 2, 1.7);
  if (!query.loads->superposed()) seconds *= 1 + 0.18 * (to_double(query.loads->size()) - 1);
  if (query.outputs == Outputs::field) seconds *= 1.3;
  // A channel magnifies the residuals on its walls, and at last their rounding.
  if (query.wants_field())
    seconds *= std::pow(std::max(1.0, narrow.most / 1e3), 0.3) *
               (300 * epsilon * narrow.most > problem.options.tolerance ? 30 : 1);
  if (query.outputs == Outputs::slowest_rate) seconds *= 10;
  if (!query.transient) return seconds * (problem.boundary.open() ? 1 : 2.5);
  // A patch costs a quadrature at each wall point, and one that lies along walls needs poles all along them.
  double patches = 1;
  for (const Loads::Source& source : query.loads->sources()) {
    if (!source.part->rim.empty()) patches = std::max(patches, source.part->reaches_walls ? 20.0 : 2.0);
  }
  return seconds * patches * 0.9 * (digits + 2) * (1 + query.decades() / 2) * (query.sampled() ? 2 : 1);
}

/// One long contour needs the fewest nodes. But the fits' errors are a share of the function's size at the far end, so
/// a function that grows gets short ones.
inline double pole_decades(const Query& query) {
  return query.loads->order() == 1 ? infinity : query.loads->order() == 2 ? 1.5 : 1;
}

inline std::shared_ptr<const Response> fit_poles(const Query& query, const Team& team) {
  if (query.transient) return std::make_shared<TransientFits>(query, *query.transient, team);
  if (query.outputs == Outputs::slowest_rate) return std::make_shared<SlowestPole>(query);
  return std::make_shared<StationaryFit>(query);
}

inline constexpr EngineInterface pole_engine{Engine::poles, pole_obstacle, pole_cost, pole_decades, fit_poles};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
