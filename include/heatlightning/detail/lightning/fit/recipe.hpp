// The layout of `Options::recipe`: the public stages' poles and collocation points, with the solver's check points.
#pragma once

#include "heatlightning/detail/lightning/clustering/automatic.hpp"
#include "heatlightning/lightning/clustering.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// Gives each point the index of its edge, and the length that weighs a derivative there.
inline void add_wall_points(const Boundary& boundary, const WallPlan& plan, const lightning::Collocation& wall,
                            std::vector<WallPoint>& points) {
  for (Eigen::Index k = 0; k < wall.points.size(); ++k) {
    const Place z{wall.points.anchors[k], wall.points.offsets[k]};
    // A source on an edge has cut it in two, and the point is anchored at an end of its own part.
    const EdgeRange parts = boundary.find_edge(wall.bodies[to_size(k)], wall.edges[to_size(k)]);
    std::size_t i = parts.first;
    const auto holds = [&](const Edge& edge) {
      return z.anchor == (dot(z.offset, edge.tangent) > 0 ? edge.start : edge.end);
    };
    while (i + 1 < parts.end() && !holds(boundary.edges()[i])) ++i;
    points.push_back({z, wall.normals[k], i, plan.edges[i].derivative_scale(z)});
  }
}

[[gnu::cold]] inline Layout recipe_layout(const Problem& problem, const Demand& demand) {
  const PaperRecipe& recipe = *problem.options.recipe;
  const Boundary& boundary = problem.boundary;
  validate(recipe, boundary);
  const double unknowns = recipe_unknowns(boundary, recipe);
  Budget budget(problem.options.max_unknowns);
  budget.spend_columns(unknowns);
  budget.spend_points(4 * recipe.oversampling * unknowns);
  if (recipe.oversampling * square(unknowns) > 2e8) throw OverBudget();  // a dense matrix of 3 GiB

  Layout layout = columns_of(lightning::cluster_poles(boundary, recipe));
  const WallPlan plan(problem, demand);
  add_wall_points(boundary, plan, lightning::cluster_collocation(boundary, recipe), layout.collocation);
  for (std::size_t i = 0; i < plan.edges.size(); ++i)
    WallPointPlacer(problem, plan.edges[i], i, layout, budget).place_checks();
  // The paper checks at three times as many points, which go ten times closer to the corners.
  PaperRecipe finer = recipe;
  finer.oversampling *= 3;
  finer.collocation_rate = collocation_rate(recipe) + std::log(10.0);
  add_wall_points(boundary, plan, lightning::cluster_collocation(boundary, finer), layout.checks);
  return layout;
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
