#include "tests/support/shapes.hpp"

TEST_CASE("the elements hold one side of a square at another value than the rest", "[jumps]") {
  const auto solve = [](hl::Engine engine) {
    return hl::HeatSolver(rectangle(0, {1, 1}), hl::BoundaryConditions().set(0, 0, hl::Dirichlet{1.0}),
                          {.tolerance = 1e-5, .engine = engine})
        .solve(hl::InitialHeat{}, 0.3);
  };
  const hl::Solution u = solve(hl::Engine::elements);
  CHECK(u.converged());
  // Close to a corner the temperature is linear in the angle, but for a term in r^(2/3).
  CHECK_NEAR(u(1.0 + std::polar(2e-5, -pi / 2)), 2.0 / 3, 2e-3);
  CHECK_NEAR(u({1.00002, 0}), solve(hl::Engine::poles)({1.00002, 0}), 2e-5);
}

TEST_CASE("between tangent circles the poles' shares are linear in 1 / z", "[jumps]") {
  const Point turn = std::polar(1.0, 0.7);
  hl::Scene scene;
  scene.add(hl::Disk(0.25 * turn, 0.25));
  scene.enclose(hl::Disk(turn, 1));
  const hl::SplittingField shares(scene, {}, {.tolerance = 1e-8, .engine = hl::Engine::poles});
  CHECK(shares.converged());
  for (const double along : {0.0, 3.0, -40.0, 1000.0}) CHECK_NEAR(shares(turn / Point(1.1, along))[0], 0.4, 1e-8);
}
