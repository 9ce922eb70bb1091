// High-order finite elements with a Krylov model in time, as an engine: what they can answer, and at what cost.
#pragma once

#include "heatlightning/detail/fem/solvers/exchange.hpp"
#include "heatlightning/detail/fem/solvers/slowest_mode.hpp"
#include "heatlightning/detail/fem/solvers/steady_conduction.hpp"
#include "heatlightning/detail/fem/solvers/transfer.hpp"
#include "heatlightning/detail/fem/solvers/transient_conduction.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// Each has a Lanczos basis of its own.
inline constexpr std::size_t most_fields = 32;

/// Rather less than a field takes, of the walls that the heat will have come to.
inline double field_gibibytes(const Query& query) {
  const Problem& problem = query.problem();
  const double reach =
      query.transient ? 4 * std::sqrt(problem.least(&Material::diffusivity) * query.transient->range.last) : 0;
  Box sources;
  for (const Loads::Source* source : acting_sources(query)) sources.add(source->part->support());
  double edges = 0;
  for (std::size_t i = 0; i < problem.walls.size(); ++i) {
    const bool reached = !query.loads->sources().empty() && sources.gap(problem.boundary.edges()[i].box) <= reach;
    if (reached || query.loads->of_edge(i) != none) ++edges;
  }
  return 1e3 * edges * std::pow(digits_of(problem.options), 3.5) / (1U << 30U);
}

inline std::string element_obstacle(const Query& query) {
  const Problem& problem = query.problem();
  const auto cannot = [](const char* what) { return text("the elements cannot take ", what, "; the poles can"); };
  if (problem.options.recipe) return cannot("the paper's recipe");
  if (problem.walls.empty()) return cannot("a scene with no walls");
  if (query.outputs == Outputs::conductivity) return "";
  if (query.wants_field() && !query.loads->superposed() && query.loads->size() > most_fields)
    return text("the elements cannot keep a field for each of ", query.loads->size(), " bodies");
  if (const double gibibytes = query.outputs == Outputs::field ? field_gibibytes(query) : 0;
      gibibytes > limits::element_gibibytes)
    return text("the elements' field would take at least ", std::ceil(gibibytes), " GiB; the limit is ",
                limits::element_gibibytes);
  for (std::size_t i = 0; i < problem.walls.size() && !query.transient && query.stationary.s == 0.0; ++i) {
    const Edge& edge = problem.boundary.edges()[i];
    if (edge.membrane() && !edge.inner && problem.material(edge.body).permeability == 0)
      return text(problem.boundary.name(edge.body),
                  " has a permeability of 0; in the long run it needs a positive one, however small");
  }
  bool driven = !problem.boundary.plain() || !acting_sources(query).empty() || query.stationary.influx != 0;
  for (std::size_t i = 0; i < problem.walls.size(); ++i)
    driven = driven || (query.loads->of_edge(i) != none && query.acts(query.loads->of_edge(i)));
  return driven ? "" : cannot("a problem with no heat");
}

/// Each window of time has a mesh and a factorisation of its own. One shift serves a longer range only with many steps,
/// but a conductivity needs fewer than a flux does.
inline double element_decades(const Query& query) { return query.outputs == Outputs::conductivity ? 3.1 : 1.25; }

/// In the fields of first passage, all that absorbs has a boundary layer. Thin ones cost as much as so many corners.
inline double arrival_layers(const Query& query) {
  const Problem& problem = query.problem();
  if (query.outputs != Outputs::field || !query.transient || query.loads->superposed()) return 0;
  double sum = 0;
  for (std::size_t i = 0; i < problem.walls.size(); ++i) {
    const Edge& edge = problem.boundary.edges()[i];
    const double thickness = std::sqrt(problem.material_at(i).diffusivity * query.transient->range.first);
    if (query.loads->of_edge(i) != none || (edge.membrane() && problem.absorbs(edge.body)))
      sum += 0.3 * std::max(0.0, edge.length / thickness - 10);
  }
  return sum;
}

/// The constants are fitted to the benchmark `engines`.
inline double element_cost(const Query& query) {
  const Problem& problem = query.problem();
  const bool field = query.outputs == Outputs::field;
  double digits = digits_of(problem.options), size = 40 + arrival_layers(query), curved = 0, fixed = 0;
  // Among many bodies each has a small share, and so needs fewer digits.
  if (!field && query.outputs != Outputs::slowest_rate)
    digits -= std::log10(std::max(1.0, to_double(problem.boundary.bodies().size()) / 4));
  digits = std::max(2.0, digits);
  for (const Edge& edge : problem.boundary.edges()) {
    size += edge.straight() ? 1 : 1.7;
    curved += edge.straight() ? 0 : 1 / to_double(problem.walls.size());
  }
  for (const Wall& wall : problem.walls) fixed += wall.fixed ? 1 / to_double(problem.walls.size()) : 0;
  const double power = (digits > 4 ? (field ? 6.5 : 4.1) : field ? 3.5 : 2.4) - 0.5 * curved;
  double seconds = (field ? 2.5e-3 * (0.6 + fixed) : 5e-4) * size * std::pow(digits / 4, power);
  if (!query.loads->superposed() && query.outputs != Outputs::exchange)
    seconds *= 1 + (field ? 1.5 : 0.4) * (to_double(query.loads->size()) - 1);
  if (query.transient) return seconds * (1 + 0.7 * query.decades()) * (!query.sampled() ? 1 : field ? 8 : 1.3);
  if (query.stationary.s.imag() != 0) return 1.6 * seconds;
  // With nothing to stop the heat, the mesh goes out very far.
  const bool endless = problem.boundary.open() && removal_rate(problem.medium(), query.stationary.s) == 0.0;
  return seconds * (field && !query.wants_fluxes() ? 0.15 : 0.4) + (field && endless ? 0.04 : 0);
}

inline std::shared_ptr<const Response> solve_with_elements(const Query& query, const Team& team) {
  if (query.outputs == Outputs::slowest_rate) return std::make_shared<SlowestMode>(query);
  if (query.outputs == Outputs::exchange) return std::make_shared<ElementExchange>(query);
  if (query.outputs == Outputs::conductivity && query.transient) return std::make_shared<TransientConduction>(query);
  if (query.outputs == Outputs::conductivity) return std::make_shared<SteadyConduction>(query);
  return std::make_shared<ElementResponse>(query, team);
}

inline constexpr EngineInterface element_engine{Engine::elements, element_obstacle, element_cost, element_decades,
                                                solve_with_elements};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
