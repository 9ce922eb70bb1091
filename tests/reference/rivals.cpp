#include <heatlightning/reference/asymptotic.hpp>
#include <heatlightning/reference/boundary_integral.hpp>
#include <heatlightning/reference/monte_carlo.hpp>

#include "tests/support/shapes.hpp"

TEST_CASE("the boundary integral agrees with the fit", "[rivals]") {
  const auto check = [](const auto& body, Point source, double t, double allowed) {
    const hl::reference::BoundaryIntegral rival(body, source, t);
    const hl::Solution u = hl::HeatSolver(body, {.tolerance = 1e-11}).solve(hl::PointSource{source}, t);
    for (const Point z : {source, Point(1.001, 1.3), Point(2.2, 1.1), Point(-1.5, 0.5)})
      CHECK_NEAR(rival(z), u(z), allowed * u.temperature_scale());
    CHECK_NEAR(rival.flux(0), u.flux(0), allowed / t);
    CHECK_NEAR(rival.cumulative_flux(0), u.cumulative_flux(0), allowed);
  };
  check(paper::square(), 2, 0.1, 1e-10);
  check(paper::l_shape(), {1.5, 1.5}, 5, 1e-10);
  check(hl::Disk(0, 1), 1.2, 1e4, 1e-9);
}

TEST_CASE("Monte Carlo agrees with the fit within four standard errors, on any number of threads", "[rivals]") {
  hl::Scene scene = two_bodies();
  scene.add(hl::Disk({0, 2}, 0.5));
  const hl::History history =
      hl::HeatSolver(scene, {.diffusivity = 0.7, .tolerance = 1e-5}).solve(hl::PointSource{0}, hl::TimeRange{0.1, 1e8});
  const hl::reference::MonteCarlo particles(scene, 0, 1e8, {.diffusivity = 0.7, .particles = 200'000});
  for (const double t : {0.1, 0.5, 10.0, 1e8}) {
    for (std::size_t body = 0; body < 3; ++body) {
      const auto [value, error] = particles.cumulative_flux(body, t);
      CHECK_NEAR(value, history.at(t).cumulative_flux(body), 4 * error);
    }
  }
  const auto times = [&](unsigned threads) {
    return hl::reference::MonteCarlo(scene, 0, 5, {.particles = 1000, .threads = threads}).arrival_times(1);
  };
  CHECK(times(1) == times(3));
}

TEST_CASE("exit times from an interval follow its eigenfunction series", "[rivals]") {
  for (const double survival : {1e-9, 0.3, 0.799, 0.801, 0.99, 1 - 1e-9}) {
    const double t = hl::detail::interval_exit_time(survival);
    double sum = 0;
    for (int n = 1; n < 200; n += 2) sum += (n % 4 == 1 ? 4 : -4) / (pi * n) * std::exp(-n * n * pi * pi * t / 4);
    CHECK_NEAR(sum, survival, 1e-12);
  }
}

TEST_CASE("the asymptotic error falls as the bodies shrink", "[rivals]") {
  const auto error = [](double h) {
    hl::Scene scene;
    scene.add(rectangle({1, 0}, {1 + h, h}));
    scene.add(hl::Polygon({{-1, 1}, {-1 + h, 1}, {-1, 1 + h}}));
    const hl::Solution u = hl::HeatSolver(scene, {.tolerance = 1e-8}).solve(hl::PointSource{0}, 1.0);
    const hl::reference::Asymptotic rival(scene, 0);
    return std::abs(rival.cumulative_flux(1, 1) - u.cumulative_flux(1)) + std::abs(rival.flux(0, 1) - u.flux(0)) +
           std::abs(rival(0, 1) - u(0));
  };
  const std::array errors{error(0.3), error(0.03), error(0.003)};
  CHECK(errors[0] < 0.02);
  CHECK(errors[1] < errors[0] / 8);
  CHECK(errors[2] < errors[1] / 8);
}
