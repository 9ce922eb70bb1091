// The layout of La Croix and Lindsay (arXiv:2506.22576, sections 2.2, 2.3 and 4), as printed.
#pragma once

#include <vector>

#include "heatlightning/detail/lightning/clustering/automatic.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// The distances of a corner's Newman poles. Those that rounding would merge with a unit vertex are dropped.
inline std::vector<double> recipe_distances(const PaperRecipe& recipe, double reach, double fluid_angle) {
  const double m = to_double(recipe.poles);
  const double beta = fluid_angle / pi;
  const double standard = recipe.tapered ? std::sqrt(2 * (2 - beta) * beta) * pi : 2.5;
  const double sigma = recipe.sigma > 0 ? recipe.sigma : standard;
  std::vector<double> distances;
  for (std::size_t j = 0; j < recipe.poles; ++j) {
    const double x = recipe.tapered ? std::sqrt(m + 1) - std::sqrt(to_double(j + 1)) : to_double(j) / std::sqrt(m);
    if (std::exp(-sigma * x) > 2 * epsilon) distances.push_back(reach * std::exp(-sigma * x));
  }
  return distances;
}

/// Points from the middle of each edge towards each end, clustered at `rate`: `density` for each unit of length.
[[gnu::cold]] inline void add_recipe_points(const WallPlan& plan, double density, double rate,
                                            std::vector<WallPoint>& points) {
  for (std::size_t i = 0; i < plan.edges.size(); ++i) {
    const double length = plan.edges[i].local_scales.edge().length;
    const std::size_t count = std::max<std::size_t>(2, round_up(density * length / 2));
    for (std::size_t k = 0; k < count; ++k) {
      const double r = length / 2 * std::exp(-rate * to_double(k) / to_double(count - 1));
      points.push_back(plan.edges[i].point(i, 0, r));
      points.push_back(plan.edges[i].point(i, length, -r));
    }
  }
}

[[gnu::cold]] inline void add_recipe_centres(const Boundary& boundary, const PaperRecipe& recipe, Layout& layout) {
  std::vector<Point> centres = recipe.runge_centres;
  for (std::size_t body = 0; recipe.runge_centres.empty() && body < boundary.bodies().size(); ++body)
    centres.push_back(boundary.shape(body).centroid());
  const std::size_t order =
      recipe.runge_order > 0 ? recipe.runge_order : round_up(3.5 * std::sqrt(to_double(recipe.poles)));
  for (const Point centre : centres) {
    require_point(centre, "the recipe's Runge centre");
    const std::size_t body = boundary.locate(centre).solid;
    if (body == none) refuse("the recipe's Runge centre at ", centre, " is not inside a body; set `runge_centres`");
    layout.centres.push_back({centre, boundary.distance(centre), order, body});
  }
}

[[gnu::cold]] inline Layout recipe_layout(const Problem& problem, const Demand& demand) {
  const PaperRecipe& recipe = *problem.options.recipe;
  const Boundary& boundary = problem.boundary;
  require_positive(to_double(recipe.poles), "the recipe's number of poles");
  require_not_negative(recipe.sigma, "the recipe's sigma");
  require_not_negative(recipe.reach, "the recipe's reach");
  require_not_negative(recipe.collocation_rate, "the recipe's collocation rate");
  if (!(recipe.oversampling >= 1)) refuse("the recipe's oversampling must be at least 1, but is ", recipe.oversampling);
  double shortest = infinity;
  double perimeter = 0;
  for (const Edge& edge : boundary.edges()) {
    if (!edge.straight() || boundary.solids()[edge.solid].closes ||
        boundary.solids().size() != boundary.bodies().size())
      refuse("body ", edge.body, ": the paper's recipe is for polygonal obstacles that stand apart");
    shortest = std::min(shortest, edge.length);
    perimeter += edge.length;
  }
  Layout layout;
  add_recipe_centres(boundary, recipe, layout);
  double unknowns = 2 * to_double(recipe.poles) * to_double(boundary.edges().size());
  for (const RungeCentre& centre : layout.centres) unknowns += 2 * to_double(centre.order) + 1;
  Budget budget(problem.options.max_unknowns);
  budget.spend_columns(unknowns);
  budget.spend_points(4 * recipe.oversampling * unknowns);
  if (recipe.oversampling * square(unknowns) > 2e8) throw OverBudget();  // a dense matrix of 3 GiB

  for (const Edge& edge : boundary.edges()) {
    const double angle = boundary.fluid_angle(edge);
    const Point along = edge.tangent * std::polar(1.0, pi - angle / 2);
    std::vector<Point> poles;
    for (const double t : recipe_distances(recipe, recipe.reach > 0 ? recipe.reach : shortest / std::sqrt(2.0), angle))
      poles.push_back(t * along);
    // The paper's pair of orders +1 and -1 spans the same space as two dipoles at right angles.
    layout.clusters.push_back(free_cluster(edge.start, edge.solid, poles, along));
    layout.clusters.push_back(free_cluster(edge.start, edge.solid, poles, along * imaginary));
  }
  if (const auto stray = stray_pole(layout, boundary)) {
    refuse("the recipe puts a pole outside its body at ", *stray, "; shorten `reach`, or use the automatic layout");
  }
  const WallPlan plan(problem, demand);
  const double rate =
      recipe.collocation_rate > 0 ? recipe.collocation_rate : std::sqrt(2 * (to_double(recipe.poles) + 1)) * pi;
  const double density = recipe.oversampling * unknowns / perimeter;
  add_recipe_points(plan, density, rate, layout.collocation);
  for (std::size_t i = 0; i < plan.edges.size(); ++i)
    WallPointPlacer(problem, plan.edges[i], i, layout, budget).place_checks();
  add_recipe_points(plan, 3 * density, rate + std::log(10.0), layout.checks);
  return layout;
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
