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
