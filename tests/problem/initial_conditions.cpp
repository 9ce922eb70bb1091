#include "tests/support/shapes.hpp"

TEST_CASE("a rectangle's indicator far from any body follows its erf formula", "[initial_conditions]") {
  for (const double t : {1e-4, 0.3}) {
    const hl::Solution u =
        hl::HeatSolver(paper::square(), {.diffusivity = 2}).solve(hl::Patch{rectangle({40, 0}, {42, 1})}, t);
    CHECK(u.converged());
    for (const Point z : {Point(41, 0.5), Point(40, 0.3), Point(42, 1), Point(42.01, 0.99), Point(39, -1)}) {
      CHECK_NEAR(u(z), slab(z.real(), 40, 42, 2 * t) * slab(z.imag(), 0, 1, 2 * t),
                 converged_estimate(u) * u.temperature_scale());
    }
  }
}

TEST_CASE("a patch that touches a long wall matches its image", "[initial_conditions]") {
  for (const double sign : {-1, 1}) {
    hl::BoundaryConditions walls;
    if (sign > 0) walls.set(0, hl::Reflecting{});
    const hl::Solution u = hl::HeatSolver(rectangle({-9, -9}, {9, 0}), walls, {.tolerance = 1e-8})
                               .solve(hl::Patch{rectangle({0, 0}, {1, 0.5})}, 0.05);
    CHECK(u.converged());
    for (const Point z : {Point(0.5, 0.2), Point(0, 0), Point(1, 0.5), Point(0.3, 0), Point(1.001, 0.001)}) {
      const double across = slab(z.imag(), 0, 0.5, 0.05) + sign * slab(z.imag(), -0.5, 0, 0.05);
      CHECK_NEAR(u(z), slab(z.real(), 0, 1, 0.05) * across, converged_estimate(u) * u.temperature_scale());
    }
    const double left =
        integrate([&](double y) { return slab(y, 0, 0.5, 0.05) + sign * slab(y, -0.5, 0, 0.05); }, 0, 4, 8);
    CHECK_NEAR(u.cumulative_flux(0), 0.5 - left, converged_estimate(u) * u.heat_scale());
  }
}

TEST_CASE("a function on a patch equals a quadrature of point sources", "[initial_conditions]") {
  const auto f = [](Point z) { return std::cos(2 * z.real()) + z.imag(); };
  std::vector<hl::PointSource> sources;
  for (std::size_t k = 0; k < 100; ++k) {
    const Point z(2 + gauss(10).nodes[k / 10] / 2, gauss(10).nodes[k % 10] / 2);
    sources.push_back({z, f(z) * gauss(10).weights[k / 10] * gauss(10).weights[k % 10] / 4});
  }
  const hl::HeatSolver solver(paper::square(), {.tolerance = 1e-9});
  const hl::Solution patch = solver.solve(hl::Patch{rectangle({2, 0}, {2.5, 0.5}), f}, 0.4);
  const hl::Solution points = solver.solve(sources, 0.4);
  CHECK((patch.converged() && points.converged()));
  for (const Point z : {Point(2.2, 0.2), Point(2, 0), Point(1.1, 1.1)})
    CHECK_NEAR(patch(z), points(z), 2e-9 * patch.temperature_scale());
  CHECK_NEAR(patch.cumulative_flux(0), points.cumulative_flux(0), 2e-9 * patch.heat_scale());
}

TEST_CASE("a density that the quadrature cannot resolve shows in the estimate", "[initial_conditions]") {
  const hl::Patch rough{rectangle({40, 0}, {41, 1}), [](Point z) { return z.real() < 40.3 ? 1.0 : 0.0; }};
  const hl::Solution u = hl::HeatSolver(paper::square()).solve(rough, 0.1);
  CHECK_FALSE(u.converged());
  CHECK_NEAR(u({40.3, 0.5}), slab(40.3, 40, 40.3, 0.1) * slab(0.5, 0, 1, 0.1),
             std::min(0.2, u.error_estimate()) * u.temperature_scale());
}

TEST_CASE("a Gaussian that overlaps a long wall matches its image", "[initial_conditions]") {
  const hl::Gaussian start{{0, 0.3}, 0.2, 3};
  const hl::Solution u = hl::HeatSolver(rectangle({-9, -9}, {9, 0})).solve(start, 0.1);
  CHECK(u.converged());
  for (const Point z : {Point(0, 0.3), Point(0.4, 0.05), Point(-1, 1)}) {
    const auto column = [&](double y) {
      const double kernel = (free_heat(z.imag() - y, 0.1) - free_heat(z.imag() + y, 0.1)) * std::sqrt(0.4 * pi);
      return kernel * free_heat(y - 0.3, 0.02) * std::sqrt(0.08 * pi);
    };
    const double want = 3 * integrate(column, 0, 3, 12) * free_heat(z.real(), 0.12) * std::sqrt(0.48 * pi);
    CHECK_NEAR(u(z), want, converged_estimate(u) * u.temperature_scale());
  }
}

TEST_CASE("the uniform background is the survival probability, and parts add", "[initial_conditions]") {
  const hl::HeatSolver solver(paper::triangle(), {.tolerance = 1e-9});
  const hl::PointSource source{{2, 1}, -0.5};
  const hl::Solution u = solver.solve(hl::Uniform{2} + source, 0.7);
  const hl::Solution v = solver.solve(source, 0.7);
  const hl::FirstPassage arrival = solver.first_passage({0.7, 0.7});
  CHECK(u.converged());
  for (const Point z : {Point(1.1, 0.5), Point(-1, 2)}) CHECK_NEAR(u(z) - v(z), 2 * arrival.survival(z, 0.7), 4e-9);
}
