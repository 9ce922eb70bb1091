#include "tests/support/shapes.hpp"

namespace {

hl::Scene pair_of(const hl::Geometry auto& first, const hl::Geometry auto& second) {
  hl::Scene scene;
  scene.add(first);
  scene.add(second);
  return scene;
}

}  // namespace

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

TEST_CASE("the heat that crossed a cusp leaves no rounding in the elements' later fluxes", "[jumps]") {
  const auto walls = hl::BoundaryConditions().set(0, hl::Dirichlet{1.0, hl::TimeProfile::pulse(0, 0.5)});
  const auto solve = [&](hl::Engine engine) {
    return hl::HeatSolver(pair_of(rectangle(0, {1, 1}), hl::Disk({0.4, 1.5}, 0.5)), walls,
                          {.tolerance = 2e-7, .engine = engine})
        .capture(hl::InitialHeat{}, 1.0);
  };
  const hl::Shares a = solve(hl::Engine::poles), b = solve(hl::Engine::elements);
  const double scale = (1 + 4) * std::sqrt(2.0);
  CHECK(b.converged());
  for (std::size_t body = 0; body < 2; ++body) CHECK_NEAR(a.flux(body, 1), b.flux(body, 1), 2e-7 * scale);
}

TEST_CASE("after a wall's value is switched off, the engines agree on the flux into the bodies in contact", "[jumps]") {
  const hl::Polygon square = rectangle(0, {1, 1});
  const auto walls = hl::BoundaryConditions().set(0, hl::Dirichlet{1.0, hl::TimeProfile::pulse(0, 0.5)});
  for (const hl::Scene& scene :
       {pair_of(square, rectangle({0.5, 0.5}, {2, 2})), pair_of(square, rectangle({1, 1}, {2, 2})),
        pair_of(square, hl::Slit({0.5, 0.5}, {1.5, 2})), pair_of(square, hl::Disk({0.4, 1.5}, 0.5)),
        pair_of(hl::Ellipse(-0.7, 0.7, 0.4), hl::Ellipse(0.5, 0.5, 0.9))}) {
    const auto solve = [&](hl::Engine engine) {
      return hl::HeatSolver(scene, walls, {.tolerance = 3e-6, .engine = engine}).solve(hl::InitialHeat{}, 1.0);
    };
    const hl::Solution a = solve(hl::Engine::poles), b = solve(hl::Engine::elements);
    const double estimate = converged_estimate(a) + converged_estimate(b);
    CHECK((a.converged() && b.converged()));
    CHECK_NEAR(a({-0.3, 0.9}), b({-0.3, 0.9}), estimate * a.temperature_scale());
    for (std::size_t body = 0; body < 2; ++body) CHECK_NEAR(a.flux(body), b.flux(body), estimate * a.flux_scale());
  }
}
