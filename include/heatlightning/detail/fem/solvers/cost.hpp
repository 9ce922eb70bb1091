// What the elements are likely to take, in memory and in time, before there is a mesh.
#pragma once

#include "heatlightning/detail/fem/sizing/size_field.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// A low guess at the memory of a field, from the walls that the heat will have come to.
inline double field_gibibytes(const TransferQuery& query) {
  const Problem& problem = query.problem();
  const double reach =
      query.transient() ? 4 * std::sqrt(problem.least(&Coefficients::diffusivity) * query.transient()->range.last) : 0;
  Box sources;
  for (const Loads::Source* source : acting_sources(query)) sources.add(source->part->support());
  double edges = 0;
  for (std::size_t i = 0; i < problem.walls.size(); ++i) {
    const bool reached = !query.loads->sources().empty() && sources.gap(problem.boundary.edges()[i].box) <= reach;
    if (reached || query.loads->of_edge(i) != none) ++edges;
  }
  return 1e3 * edges * std::pow(decimal_digits(problem.options), 3.5) / (1U << 30U);
}

/// In the fields of first passage, all that absorbs has a boundary layer. Returns how many corners would cost as much
/// as the thin layers.
inline double arrival_layers(const TransferQuery& query) {
  const Problem& problem = query.problem();
  if (!query.wants_whole_field() || !query.transient() || query.loads->superposed()) return 0;
  double sum = 0;
  for (std::size_t i = 0; i < problem.walls.size(); ++i) {
    const Edge& edge = problem.boundary.edges()[i];
    const double thickness = std::sqrt(problem.material_at(i).diffusivity * query.transient()->range.first);
    if (query.loads->of_edge(i) != none || (edge.membrane() && problem.absorbs(edge.body)))
      sum += 0.3 * std::max(0.0, edge.length / thickness - 10);
  }
  return sum;
}

/// About how many solves a transfer takes together with the adjoints of the outputs that are read.
inline double solves_by_adjoints(const TransferQuery& query) {
  return 1.7 + 0.2 * to_double(query.outputs.read().size());
}

/// The seconds for so many `loads` that are solved apart. With `small_shares`, each of many bodies has a small share,
/// and so needs fewer digits. The constants are fitted to the benchmark `engines`.
inline double element_seconds(const TransferQuery& query, double loads, bool small_shares) {
  const Problem& problem = query.problem();
  const bool field = query.wants_whole_field();
  double digits = decimal_digits(problem.options), size = 40 + arrival_layers(query), curved = 0, fixed = 0;
  if (small_shares && !query.has_means())
    digits -= std::log10(std::max(1.0, to_double(problem.boundary.bodies().size()) / 4));
  digits = std::max(2.0, digits);
  for (const Edge& edge : problem.boundary.edges()) {
    size += edge.straight() ? 1 : 1.7;
    curved += edge.straight() ? 0 : 1 / to_double(problem.walls.size());
  }
  for (const Wall& wall : problem.walls) fixed += wall.fixed ? 1 / to_double(problem.walls.size()) : 0;
  // A field's digits cost more at the corners of held walls, and after the breaks of a profile.
  const double rough = query.transient() && !query.loads->timing().signals.empty() ? 1 : fixed;
  const double power = field && digits > 4 ? 4.2 + (2.3 - 0.5 * curved) * rough
                                           : (digits > 4 ? 4.1
                                              : field    ? 3.5
                                                         : 2.4) -
                                                 0.5 * curved;
  double seconds = (field ? 2.5e-3 * (0.6 + fixed) : 5e-4) * size * std::pow(digits / 4, power);
  seconds *= 1 + (field ? 1.5 : 0.4) * (loads - 1);
  // The more places must be right, the more the mesh is like that of a field.
  if (!field) seconds *= std::pow(std::clamp(to_double(query.outputs.means().size()), 1.0, 1e3), 0.4);
  if (query.transient()) return seconds * (1 + 0.7 * query.decades()) * (!query.sampled() ? 1 : field ? 8 : 1.3);
  if (query.stationary()->s.imag() != 0) return 1.6 * seconds;
  // With nothing to stop the heat, the mesh goes out very far.
  const bool endless = problem.boundary.open() && removal_rate(problem.medium(), query.stationary()->s) == 0.0;
  return seconds * (field && !query.judges_outputs() ? 0.15 : 0.4) + (field && endless ? 0.04 : 0);
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
