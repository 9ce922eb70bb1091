#include "tests/support/random_scenes.hpp"
#include "tests/support/shapes.hpp"

namespace {

void check_estimate(const scenes::Case& c, double tolerance) {
  const hl::Solution u = c.solve(tolerance);
  CAPTURE(c.family, c.time, c.source);
  CHECK(u.converged());
  CHECK(scenes::measured_error(c, u, c.solve(tolerance / 300), 60) <= converged_estimate(u));
}

}  // namespace

TEST_CASE("the true error never exceeds the estimate", "[properties]") {
  for (unsigned seed = 10; seed < 20; ++seed) check_estimate(scenes::random_case(seed), 1e-4);
  for (const unsigned seed : {9U, 12U, 13U, 18U, 20U, 27U}) check_estimate(scenes::random_case(seed, true), 1e-4);
}

TEST_CASE("the solution is symmetric in source and target, and between 0 and the free-space one", "[properties]") {
  for (const unsigned seed : {0U, 1U, 3U, 4U, 9U}) {
    scenes::Case c = scenes::random_case(seed);
    const hl::Solution u = c.solve(1e-7);
    const double allowed = 1e-7 * u.temperature_scale();
    const std::vector<Point> points = scenes::Probes(c, 20).field;
    for (const Point z : points) CHECK((u(z) >= -allowed && u(z) <= free_heat(z - c.source, c.time) + allowed));
    const Point source = std::exchange(c.source, points[1]);
    CHECK_NEAR(c.solve(1e-7)(source), u(points[1]), 2 * allowed);
  }
}

TEST_CASE("answers do not depend on units, position, rotation or the order of vertices", "[properties]") {
  for (const unsigned seed : {0U, 3U, 7U, 12U}) {
    const scenes::Case c = scenes::random_case(seed);
    const double size = seed % 2 == 0 ? 1e-9 : 1e12;
    const auto move = [&](Point z) { return (z * std::polar(1.0, 2.0) + Point(70, -40)) * size; };
    std::vector<Point> moved;
    for (const Point z : c.scene.outline(0).vertices) moved.insert(moved.begin(), move(z));
    std::rotate(moved.begin(), moved.begin() + 1, moved.end());
    moved.push_back(moved.front());
    const hl::Solution u = c.solve(1e-8);
    const hl::Solution v = hl::HeatSolver(hl::Polygon(moved), {.diffusivity = size * size / 50, .tolerance = 1e-8})
                               .solve(hl::PointSource{move(c.source)}, 50 * c.time);
    CHECK(v.converged());
    CHECK_NEAR(v(move(c.source)) * size * size, u(c.source), 2e-8 * u.temperature_scale());
    CHECK_NEAR(v.cumulative_flux(0), u.cumulative_flux(0), 2e-8);
  }
}

TEST_CASE("a larger body absorbs more", "[properties]") {
  for (unsigned seed = 0; seed < 4; ++seed) {
    scenes::Dice dice(seed);
    std::vector<Point> v = seed % 2 == 0 ? scenes::blob(dice) : scenes::star(dice);
    const auto absorbed = [&] {
      return hl::HeatSolver(hl::Polygon(v), {.tolerance = 1e-6}).solve(hl::PointSource{1.5}, 1.0).cumulative_flux(0);
    };
    const double before = absorbed();
    v[1] *= 1.05;
    CHECK(absorbed() > before + 2e-6);
  }
}
