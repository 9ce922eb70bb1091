// The default layout: geometry and length scales in; poles, Runge centres and wall points out.
#pragma once

#include "heatlightning/detail/lightning/clustering/free_poles.hpp"
#include "heatlightning/detail/lightning/clustering/spine.hpp"
#include "heatlightning/detail/lightning/clustering/wall_points.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// The local scales and corners of every edge, before any pole is placed.
struct WallPlan : Pinned {
  std::vector<EdgePlan> edges;
  std::vector<std::optional<Corner>> corners;  ///< at the start of each edge

  WallPlan(const Problem& problem, const Demand& demand) : corners(problem.walls.size()) {
    const DemandIndex wanted(demand);
    for (std::size_t i = 0; i < corners.size(); ++i) {
      edges.push_back({LocalScales(problem.boundary, i, wanted)});
      if (!problem.boundary.edges()[i].closed) corners[i].emplace(problem, i, edges[i].local_scales);
    }
    for (std::size_t i = 0; i < corners.size(); ++i) {
      if (!corners[i]) continue;
      edges[i].start = &*corners[i];
      edges[problem.boundary.edges()[i].solid_previous].end = &*corners[i];
    }
  }
};

/// The depth of a free pole is judged from samples of a curved wall, and one of them is no loss.
[[gnu::cold]] inline void drop_stray_poles(Layout& layout, const Boundary& boundary) {
  for (Cluster& cluster : layout.clusters) {
    if (cluster.tied()) continue;
    std::erase_if(cluster.poles, [&](Point pole) { return !boundary.in_solid(cluster.solid, {cluster.anchor, pole}); });
    cluster = free_cluster(cluster.anchor, cluster.solid, std::move(cluster.poles), cluster.dipole);
  }
  std::erase_if(layout.clusters, [](const Cluster& cluster) { return cluster.poles.empty(); });
}

/// Throws OverBudget past `options.max_unknowns`.
inline Layout automatic_layout(const Problem& problem, const Demand& demand) {
  Layout layout;
  Budget budget(problem.options.max_unknowns);
  WallPlan plan(problem, demand);
  SpinePlacer spines(plan.edges, layout, budget);
  for (const Solid& solid : problem.boundary.solids()) {
    const std::size_t earlier_tips = spines.tips().size();
    for (const std::size_t i : solid.edges) {
      if (!plan.corners[i]) continue;
      plan.corners[i]->place_poles(demand.wavenumber, layout, budget);
      spines.place(i);
    }
    std::vector<Place> tips(spines.tips().begin() + static_cast<std::ptrdiff_t>(earlier_tips), spines.tips().end());
    for (const std::size_t i : solid.edges) {
      if (plan.corners[i] && !spines.continues(i)) tips.push_back(plan.corners[i]->tip());
    }
    const BoxTree tree = BoxTree::of(tips, [](const Place& tip) { return Box::round(tip.point()); });
    for (const std::size_t i : solid.edges) {
      plan.edges[i].local_scales.add_tips(tips, tree);
      FreePolePlacer(plan.edges[i], layout, budget).place();
      WallPointPlacer points(problem, plan.edges[i], i, layout, budget);
      points.place_collocation();
      points.place_checks();
    }
  }
  if (!stray_pole(layout, problem.boundary)) return layout;
  drop_stray_poles(layout, problem.boundary);
  if (const auto stray = stray_pole(layout, problem.boundary)) {
    throw OverLimit(
        text("a pole fell outside its body at ", *stray, "; the wall there is too fine for double precision"));
  }
  return layout;
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
