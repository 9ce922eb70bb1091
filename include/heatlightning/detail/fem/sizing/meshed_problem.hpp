// What the elements add to a problem's boundary before they mesh it.
#pragma once

#include "heatlightning/detail/fem/sizing/horizon.hpp"
#include "heatlightning/detail/fem/sizing/wells.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// The elements take their lengths from the walls' box. Where there are no walls, it is that of the sources with a
/// margin.
inline Box box_without_walls(const TransferQuery& query) {
  Box box = source_box(query);
  if (const Box& about = query.problem().boundary.box(); !about.empty()) box.add(about);
  for (const Loads::Production& production : query.loads->productions()) {
    if (!production.endless(query.problem())) box.add(production.support(query.problem()));
  }
  if (box.empty()) box = query.has_means() ? mean_box(query) : Box::round(0);
  double margin = diffusion_length(query.problem().medium(),
                                   query.transient() ? 1 / query.transient()->range.last : query.stationary()->s);
  if (margin == infinity) margin = box.radius() > 0 ? box.radius() : 1;
  return Box::round(box.centre(), box.radius() + margin);
}

/// Sites go on releasing a patch long after t = 0, and so the temperature keeps a kink in its gradient along the rim.
/// Polynomials converge slowly across that. So the mesh follows a rim that is one ring, clear of all edges.
inline void add_seam(const FigureCopy& copy, Problem& problem) {
  constexpr std::size_t most_edges = 2000;
  const Boundary& boundary = problem.boundary;
  std::vector<Edge> ring = copy.figure.wall.edges;
  if (ring.size() > most_edges || ring.front().loop != ring.back().loop) return;
  const double clearance = 1e-3 * copy.box().radius();
  if (clearance < 1e-9 * (modulus(copy.box().centre()) + boundary.box().radius())) return;
  for (Edge& edge : ring) {
    edge.move(copy.shift);
    if (edge.length < clearance) return;
    for (const std::size_t i : boundary.tree().near_to(edge.box, clearance)) {
      if (closest_approach(edge, boundary.edges()[i]).distance < clearance) return;
    }
  }
  const Point z = ring[0].start;
  if ((boundary.revolved() && copy.box().low.real() < clearance) || boundary.wrapped(z) != z ||
      boundary.locate(z).region == none || problem.material(boundary.fill_at(z)).binding.empty())
    return;
  problem.boundary.add_seam(std::move(ring));
  problem.walls.resize(boundary.edges().size(), {.fixed = false, .permeability = infinity});
  problem.data_size.resize(boundary.edges().size());
}

/// Finds the potential of a flow, to a share of the tolerance.
inline void add_flow(Problem& problem) {
  constexpr double share = 0.25 / element_safety::flow;
  if (problem.drift.flows())
    problem.drift.flow = problem.drift.find_flow(share * ErrorBudget(problem.options.tolerance).whole);
}

/// A closed problem, for a solve in which all of it counts.
inline std::shared_ptr<const Problem> for_meshing(std::shared_ptr<const Problem> whole) {
  if (!whole->drift) return whole;
  const auto problem = std::make_shared<Problem>(*whole);
  add_flow(*problem);
  PotentialRange range;
  range.add(*problem, problem->boundary.box());
  centre_potential(range, *problem);
  return problem;
}

/// The same query, with the boundary that is to be meshed, and with its flow and its horizon.
template <std::derived_from<TransferQuery> Query>
Query for_meshing(Query query) {
  constexpr std::size_t most_patches = 100;
  std::vector<const Loads::Source*> patches = acting_sources(query);
  std::erase_if(
      patches, [&](const Loads::Source* source) { return !source->part->figure || query.problem().site_count() == 0; });
  if (patches.size() > most_patches) patches.clear();
  if (patches.empty() && !query.problem().walls.empty() && !query.problem().weighted()) return query;
  const auto problem = std::make_shared<Problem>(query.problem());
  if (problem->walls.empty()) problem->boundary.set_box(box_without_walls(query));
  for (const Loads::Source* source : patches) {
    for (const Point shift : source->part->shifts(problem->boundary))
      add_seam({*source->part->figure, shift}, *problem);
  }
  const std::shared_ptr<const Loads> given = std::exchange(query.loads, Loads::in(problem, query.loads));
  if (!problem->weighted()) return query;
  add_flow(*problem);
  const HorizonFinder found(query, *problem);
  if (problem->boundary.revolved() && problem->boundary.open()) {
    const double reach = DiffusionLengths::reach_of(*problem);
    if (problem->boundary.box().low.real() < 4 * reach)
      problem->boundary.extend_axis(4 * reach + 2 * problem->boundary.box().radius());
    problem->walls.resize(problem->boundary.edges().size(), {.fixed = false});
    problem->data_size.resize(problem->walls.size());
  }
  query.loads = Loads::in(problem, given);
  add_well_probes(query);
  return query;
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
