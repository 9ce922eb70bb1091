#include "tests/support/shapes.hpp"

// The reference values in this file come from an hp boundary-element solver, and are good to 4e-12.
TEST_CASE("the paper's scenes match their reference values", "[heat_solver]") {
  struct Reference {
    hl::Polygon body;
    Point source, point;
    double time, value, flux, total;
  };
  for (const Reference& r : std::vector<Reference>{
           {paper::square(), 2, {1.129, -0.917}, 0.1, 0.010669356845099589, 0.7206980988815156, 0.025145819889139755},
           {paper::square(), 2, 2, 1e10, 1.7016426462426245e-14, 1.9579775387307288e-13, 0.9536799856855782},
           {paper::triangle(),
            {2.5, 0.5},
            {1.521, 0.229},
            2,
            0.020713470824229925,
            0.06622582338876098,
            0.20924119793329574},
           {paper::l_shape(),
            {1.5, 1.5},
            {1.176, 1.038},
            0.03,
            0.08295791896621378,
            6.395335514570676,
            0.08022556652870694},
           {paper::l_shape(),
            {1.5, 1.5},
            {2.805, 1.098},
            5,
            0.0009464950915170648,
            0.005479044045686454,
            0.8966885847162057}}) {
    const hl::Solution u = hl::HeatSolver<hl::Polygon>(r.body).solve(hl::PointSource{r.source}, r.time);
    const double allowed = converged_estimate(u) + 4e-12;
    CHECK(u.converged());
    CHECK_NEAR(u(r.point), r.value, allowed / (4 * pi * r.time));
    CHECK_NEAR(u.flux(0), r.flux, allowed / r.time);
    CHECK_NEAR(u.cumulative_flux(0), r.total, allowed);
  }
}

TEST_CASE("a source by a long wall matches its image, however close", "[heat_solver]") {
  const Point turn = std::polar(1.0, 0.4);
  const hl::Polygon wall{turn * Point(-9, -5), turn * Point(9, -5), turn * 9.0, turn * -9.0};
  for (const double height : {0.5, 1e-9}) {
    const Point source = turn * Point(0.3, height);
    const Point image = turn * Point(0.3, -height);
    const hl::Solution u = hl::HeatSolver(wall, {.diffusivity = 2}).solve(hl::PointSource{source}, 0.1);
    CHECK(u.converged());
    for (const Point z : {source, turn * 0.5, turn * Point(-0.4, 0.7)}) {
      CHECK_NEAR(u(z), free_heat(z - source, 0.2) - free_heat(z - image, 0.2),
                 converged_estimate(u) * u.temperature_scale());
    }
    const Point z = turn * Point(-0.2, 0.3);
    const Point slope = ((z - image) * free_heat(z - image, 0.2) - (z - source) * free_heat(z - source, 0.2)) / 0.4;
    CHECK_NEAR(std::abs(u.gradient(z) - slope), 0, 1e-9);
    CHECK_NEAR(u.cumulative_flux(0, 2), std::erfc(height / (2 * std::sqrt(0.2))), converged_estimate(u));
    CHECK_NEAR(u.flux_density(0, 2, 0.5), height / 0.1 * free_heat(source, 0.2), 1e-8);
  }
}

TEST_CASE("heat remaining and heat absorbed add up to 1", "[heat_solver]") {
  const hl::Solution u = hl::HeatSolver(paper::square(), {.tolerance = 1e-8}).solve(hl::PointSource{{1.6, 0.7}}, 0.2);
  // Each stretch of an axis is graded towards the square's corners.
  const auto along = [](const std::function<double(double)>& f, bool skip_middle) {
    const auto graded = [&](double corner, double end) {
      return integrate(
          [&](double v) { return f(corner + (end - corner) * v * v * v) * 3 * v * v * std::abs(end - corner); }, 0, 1,
          1, 28);
    };
    return graded(-1, -5) + graded(1, 6) + (skip_middle ? 0 : graded(-1, 0) + graded(1, 0));
  };
  const double remaining = along(
      [&](double x) {
        return along([&](double y) { return u({x, y}); }, std::abs(x) < 1);
      },
      false);
  CHECK_NEAR(remaining + u.cumulative_flux(0), 1, 2e-8);
}

TEST_CASE("inside is NaN, walls are outside, and many points equal one by one", "[heat_solver]") {
  const hl::Solution u = hl::HeatSolver(paper::square()).solve(hl::PointSource{2}, 1.0);  // outlives its solver
  CHECK(std::isnan(u({0.999, 0})));
  CHECK(std::isnan(u.gradient(0).real()));
  for (const Point z : {Point(1, 1), Point(1 - 1e-16, 0.2), Point(1 - 1e-16, 1 - 1e-16)})
    CHECK_NEAR(u(z), 0, 1e-10 * u.temperature_scale());
  const hl::Grid grid{{1, -1}, {3, 1}, 3, 2};
  const std::vector<Point> points{{2, -1}, {3, 1}};
  CHECK(u.values(points) == std::vector{u.values(grid)[1], u({3, 1})});
  CHECK(u.gradients(grid)[5] == u.gradients(points)[1]);
  CHECK(u.diagnostics().seconds.factorisation > 0);
}

TEST_CASE("a fine grid matches its points one by one, a narrow far peak included", "[heat_solver]") {
  const hl::Grid grid{{-1, -1}, {5, 4}, 301, 257};
  const hl::InitialHeat initial = hl::PointSource{{1.2, 1.1}} + hl::PointSource{grid[301 * 200 + 250]};
  for (const double t : {1e-4, 2.0}) {
    const hl::Solution u = hl::HeatSolver(paper::l_shape(), {.tolerance = 1e-7}).solve(initial, t);
    const std::vector<double> values = u.values(grid);
    double worst = 0;
    for (std::size_t i = 0; i < values.size(); i += 5) {
      const double one = u(grid[i]);
      if (!std::isnan(one) || !std::isnan(values[i])) worst = hl::detail::worse(worst, std::abs(values[i] - one));
    }
    CHECK(worst <= converged_estimate(u) * u.temperature_scale() / 100);
  }
}

namespace {
struct Fence {
  std::size_t posts = 0;
  [[nodiscard]] std::size_t body_count() const { return posts; }
  [[nodiscard]] static hl::Outline outline(std::size_t k) {
    const double x = 2 * static_cast<double>(k);
    return {{{x, 0}, {x + 1, 0}, {x + 1, 1}, {x, 1}}};
  }
};
}  // namespace

TEST_CASE("a user's own geometry works, with any number of bodies", "[heat_solver]") {
  static_assert(hl::Geometry<Fence> && !hl::Geometry<int>);
  const hl::PointSource between{{1.5, 2}};
  const hl::Solution u = hl::HeatSolver<Fence>(Fence{2}, {.tolerance = 1e-8}).solve(between, 1.0);
  CHECK(u.cumulative_flux(0) > 0.05);
  CHECK_NEAR(u.cumulative_flux(0), u.cumulative_flux(1), 2e-8);
  CHECK_NEAR(hl::HeatSolver(Fence{0}).solve(between, 1.0)(0), free_heat(between.position, 1), 1e-16);
}

TEST_CASE("a range of twelve decades matches single solves", "[heat_solver]") {
  const hl::HeatSolver solver(paper::triangle(), {.tolerance = 1e-9});
  const hl::PointSource source{{1.05, 0.5}};
  const hl::History history = solver.solve(source, hl::TimeRange{1e-4, 1e8});
  CHECK(history.converged());
  for (const double t : {1e-4, 0.037, 12.0, 1e8}) {
    const hl::Solution u = solver.solve(source, t);
    const double allowed = converged_estimate(u) + converged_estimate(history);
    CHECK_NEAR(history.at(t)({1.02, 0.52}), u({1.02, 0.52}), allowed * u.temperature_scale());
    CHECK_NEAR(history.at(t).flux(0), u.flux(0), allowed / t);
    CHECK_NEAR(history.at(t).cumulative_flux(0), u.cumulative_flux(0), allowed);
  }
}
