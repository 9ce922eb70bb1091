#include <heatlightning/reference/boundary_integral.hpp>
#include <heatlightning/reference/monte_carlo.hpp>

#include "tests/support/shapes.hpp"

namespace {

template <class... Shapes>
hl::Scene scene_of(const Shapes&... shapes) {
  hl::Scene scene;
  (scene.add(shapes), ...);
  return scene;
}

hl::Solution solved(const hl::Scene& scene, const hl::BoundaryConditions& walls, Point source, double time) {
  hl::Solution u = hl::HeatSolver(scene, walls, {.tolerance = 1e-7}).solve(hl::PointSource{source}, time);
  CHECK(u.converged());
  return u;
}

/// In the box [0, size], by images; `sign` is -1 for absorbing walls and 1 for reflecting ones.
double in_box(Point z, Point source, Point size, double time, double sign) {
  double sum = 0;
  for (int i = -8; i <= 8; ++i) {
    for (int j = -8; j <= 8; ++j) {
      const Point d = z - Point(2 * i * size.real(), 2 * j * size.imag());
      sum += free_heat(d - source, time) + free_heat(d + source, time) +
             sign * (free_heat(d - std::conj(source), time) + free_heat(d + std::conj(source), time));
    }
  }
  return sum;
}

}  // namespace

TEST_CASE("bodies that overlap act as their union, and keep their numbers and walls", "[contacts]") {
  const hl::Scene parts = scene_of(rectangle(0, {2, 1}), rectangle({1, 0}, {2, 2}), hl::Disk({0.5, 0.5}, 0.2));
  const hl::Solution u = solved(parts, hl::BoundaryConditions().set(1, hl::Robin{2}), {0.4, 1.6}, 1);
  // Where both have the wall, along the bottom and half way up the right, it is body 0's.
  const hl::Polygon whole({0, 2, {2, 1}, {2, 2}, {1, 2}, {1, 1}, {0, 1}});
  hl::BoundaryConditions walls;
  for (const std::size_t edge : {2U, 3U, 4U}) walls.set(0, edge, hl::Robin{2});
  const hl::Solution v = solved(scene_of(whole), walls, {0.4, 1.6}, 1);
  CHECK_NEAR(u({-0.3, 0.7}), v({-0.3, 0.7}), 2e-8);
  CHECK_NEAR(u.cumulative_flux(0, 2), v.cumulative_flux(0, 5), 2e-7);
  CHECK_NEAR(u.flux(1), v.flux(0, 2) + v.flux(0, 3) + v.flux(0, 4), 4e-7);
  CHECK_NEAR(u.flux_density(0, 2, 0.75), v.flux_density(0, 5, 0.5), 1e-6);
  CHECK((u.flux(2) == 0 && u.flux(1, 0) == 0 && u.flux_density(0, 2, 0.25) == 0));
  CHECK(std::isnan(u({1, 0.5})));
}

TEST_CASE("heat stays in its pocket, even one that is closed only at points", "[contacts]") {
  const hl::Scene cross =
      scene_of(rectangle({0, -1}, 2), rectangle(2, {3, 1}), rectangle({0, 1}, {2, 2}), rectangle(-1, {0, 1}));
  const hl::Scene frame =
      scene_of(hl::MultiPolygon({rectangle({-1, -1}, {3, 2}).vertices(), rectangle(0, {2, 1}).vertices()}));
  for (const hl::Scene& scene : {cross, frame}) {
    for (const double sign : {-1.0, 1.0}) {
      hl::BoundaryConditions walls;
      for (std::size_t k = 0; k < scene.body_count() && sign > 0; ++k) walls.set(k, hl::Reflecting{});
      const hl::Solution u = solved(scene, walls, {0.5, 0.3}, 0.2);
      CHECK_NEAR(u({1.2, 0.8}), in_box({1.2, 0.8}, {0.5, 0.3}, {2, 1}, 0.2, sign), 1e-7);
      CHECK(u({-1.1, -0.5}) == 0);
      CHECK(u.values(hl::Grid{-1.1, -0.5, 2, 1})[0] == 0);
    }
  }
  // With heat on both sides, the fit must keep the two apart at each point of contact.
  hl::BoundaryConditions walls;
  for (std::size_t k = 0; k < 4; ++k) walls.set(k, hl::Reflecting{});
  const hl::Solution both = hl::HeatSolver(cross, walls, {.tolerance = 1e-6})
                                .solve(hl::PointSource{{0.5, 0.3}} + hl::PointSource{{-0.5, -0.3}}, 0.2);
  CHECK(both.converged());
  CHECK_NEAR(both({0.1, 0.1}), in_box({0.1, 0.1}, {0.5, 0.3}, {2, 1}, 0.2, 1), 1e-6);
}

TEST_CASE("the boundary integral confirms contacts at a point, and with circles", "[contacts]") {
  hl::Scene walled = scene_of(hl::Disk({0, -2}, 1));
  walled.enclose(hl::Disk(0, 2.5));
  for (const hl::Scene& scene : {scene_of(rectangle({-1, -1}, 0), rectangle(0, {1, 1})),
                                 scene_of(rectangle({-1, -1}, 1), hl::Polygon({0, {0.8, 1}, {0.1, 1}})),
                                 scene_of(hl::Disk(-0.5, 0.8), hl::Disk(0.5, 0.6)),
                                 scene_of(rectangle({-1, -1}, 1), hl::Disk(0.8, 0.6)), walled}) {
    const hl::Solution u = solved(scene, {}, {-0.6, 1.2}, 0.8);
    const hl::reference::BoundaryIntegral rival(scene, {-0.6, 1.2}, 0.8, {.digits = 7});
    for (const std::size_t body : {0U, 1U}) CHECK_NEAR(u.cumulative_flux(body), rival.cumulative_flux(body), 1e-6);
  }
}

TEST_CASE("first passage, splitting and Monte Carlo share a wall out between touching bodies", "[contacts]") {
  const hl::Scene scene = scene_of(rectangle(0, {1, 1}), rectangle(1, {2, 1}));
  const hl::HeatSolver solver(scene, {.tolerance = 1e-6});
  const hl::FirstPassage arrival = solver.first_passage({1, 1});
  CHECK(arrival.converged());
  const double direct = solver.solve(hl::PointSource{{0.7, 1.4}}, 1.0).cumulative_flux(1);
  CHECK_NEAR(arrival.probability({0.7, 1.4}, 1, 1), direct, 2e-6);
  const auto [value, error] = hl::reference::MonteCarlo(scene, {0.7, 1.4}, 1).cumulative_flux(1, 1);
  CHECK_NEAR(direct, value, 4 * error);
  CHECK_NEAR(hl::splitting_probabilities(scene, {1, 1.5}, {}, {.tolerance = 1e-7})[0], 0.5, 1e-7);
  const hl::Solution hot =
      hl::HeatSolver(scene, hl::BoundaryConditions().set(0, hl::Dirichlet{1.0}), {.tolerance = 1e-3})
          .solve(hl::InitialHeat(), 1.0);
  CHECK((hot.flux(0) == -hl::detail::infinity && hot.flux(1) == hl::detail::infinity));
}

TEST_CASE("tangent disks have the capacity pi / 2, and hold no heat back if they reflect", "[contacts]") {
  hl::Scene pair;
  pair.add(hl::Disk(-1, 1));
  pair.add(hl::Disk(1, 1));
  CHECK_NEAR(hl::logarithmic_capacity(pair, {.tolerance = 1e-9}), pi / 2, 1e-9);
  // A reflecting wall through the point of contact is a mirror.
  hl::BoundaryConditions walls;
  walls.set(0, hl::Robin{2}).set(1, hl::Robin{2});
  const hl::Solution both = hl::HeatSolver(pair, walls, {.tolerance = 1e-8})
                                .solve(hl::PointSource{{0.5, 1.2}} + hl::PointSource{{-0.5, 1.2}}, 0.1);
  hl::Scene half;
  half.add(rectangle({-6, -6}, {0, 6}));
  half.add(hl::Disk(1, 1));
  const hl::Solution one =
      hl::HeatSolver(half, walls.set(0, hl::Reflecting{}), {.tolerance = 1e-8}).solve(hl::PointSource{{0.5, 1.2}}, 0.1);
  CHECK((both.converged() && one.converged()));
  CHECK_NEAR(both({0.001, 0.1}), one({0.001, 0.1}), 2e-8);
  CHECK_NEAR(both.cumulative_flux(1), one.cumulative_flux(1), 3e-8);
}

TEST_CASE("walls that nearly touch converge, to about what they give in contact", "[contacts][slow]") {
  const auto solve = [](double gap, const auto& kind) {
    hl::Scene scene;
    scene.add(rectangle({-1, -0.5}, {0, 0.5}));
    scene.add(rectangle({gap, -0.5}, {1, 0.5}));
    const hl::HeatSolver solver(scene, hl::BoundaryConditions().set(0, kind).set(1, kind), {.tolerance = 1e-8});
    const hl::Solution u = solver.solve(hl::PointSource{{0.3, 1.2}}, 1.0);
    CHECK(u.converged());
    return u({-0.4, 0.9});
  };
  CHECK_NEAR(solve(1e-6, hl::Absorbing{}), solve(0, hl::Absorbing{}), 2e-9);  // a slot's effect is its width squared
  CHECK_NEAR(solve(1e-3, hl::Reflecting{}), solve(0, hl::Reflecting{}), 1e-3 * free_heat(0, 1));
}

TEST_CASE("a slit that lies along another, or along a wall, opens no gap", "[contacts]") {
  hl::Scene scene;
  scene.add(hl::Slit(0, 2));
  scene.add(hl::Slit(3, 1));
  scene.add(rectangle({0, 1}, {2, 2}));
  scene.add(hl::Slit({1, 1}, {3, 1}));
  const auto boundary = hl::detail::Boundary::of(scene);
  for (const auto& [body, exposed] : {std::pair(0U, 4.0), {1, 2}, {2, 6}, {3, 2}})
    CHECK_NEAR(boundary.bodies()[body].perimeter, exposed, 1e-14);
}
