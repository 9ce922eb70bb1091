#include <heatlightning/detail/lightning/clustering/automatic.hpp>
#include "tests/support/random_scenes.hpp"
#include "tests/support/shapes.hpp"

TEST_CASE("every pole is inside a body, and no check point is a collocation point", "[layout]") {
  for (unsigned seed = 0; seed < 40; ++seed) {
    const scenes::Case c = scenes::random_case(seed, seed % 3 == 0);
    const hl::detail::Problem problem(hl::detail::Boundary::of(c.scene), c.walls, {});
    const hl::detail::Demand demand{
        3, 2, {{c.source, 0, 14}}, {{c.source}}, std::vector<hl::detail::Drive>(problem.walls.size())};
    const hl::detail::Layout layout = hl::detail::automatic_layout(problem, demand);
    std::size_t faults = 0;
    for (const auto& cluster : layout.clusters) {
      for (const Point pole : cluster.poles)
        faults += problem.boundary.in_solid(cluster.solid, {cluster.anchor, pole}) ? 0U : 1U;
    }
    double length = 0;
    for (const auto& check : layout.checks) {
      length += check.weight;
      for (const auto& row : layout.collocation) faults += check.place.from(row.place) == 0.0 ? 1U : 0U;
    }
    for (const auto& body : problem.boundary.bodies()) length -= body.perimeter;
    CAPTURE(seed);
    CHECK(faults == 0);
    CHECK(layout.collocation.size() > layout.columns());
    CHECK_NEAR(length, 0, 1e-3);
  }
}

TEST_CASE("the invariant catches a pole in the heat", "[layout]") {
  hl::detail::Layout layout;
  layout.clusters.push_back(hl::detail::free_cluster(0, 0, {{0.5, 0.5}, {1.5, 1.5}}));
  CHECK(hl::detail::stray_pole(layout, hl::detail::Boundary::of(paper::l_shape())) == Point(1.5, 1.5));
}

TEST_CASE("walls that the heat has not reached get no poles", "[layout]") {
  hl::Scene scene;
  scene.add(paper::square());
  scene.add(rectangle({40, 0}, {42, 2}));
  const hl::Solution u = hl::HeatSolver(scene).solve(hl::PointSource{{2, 0}}, 0.1);
  CHECK(u.converged());
  const std::vector<Point>& poles = u.diagnostics().nodes[0].poles;
  CHECK_FALSE(poles.empty());
  CHECK(std::none_of(poles.begin(), poles.end(), [](Point z) { return z.real() > 1; }));
}
