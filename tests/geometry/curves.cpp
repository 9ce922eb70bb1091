#include <heatlightning/reference/boundary_integral.hpp>
#include <heatlightning/reference/monte_carlo.hpp>

#include "tests/support/curved_scenes.hpp"
#include "tests/support/shapes.hpp"

TEST_CASE("curved bodies have their known capacities and areas", "[curves]") {
  const hl::Options options{.tolerance = 1e-10};
  CHECK_NEAR(hl::logarithmic_capacity(hl::Ellipse({300, 2}, 1.5, 0.2, 0.5), options), 0.85, 1e-10);
  CHECK_NEAR(hl::logarithmic_capacity(hl::Slit({0.3, 0.1}, {1.5, 1.7}), options), 0.5, 1e-10);
  CHECK_NEAR(hl::logarithmic_capacity(hl::ArcPolygon({-1, 1}, {0, pi}), options), 4 / std::pow(3, 1.5), 1e-10);
  CHECK_NEAR(hl::logarithmic_capacity(hl::ArcPolygon({-1, 1}, {-1.2, -1.2}), options), pi / (2 * pi - 1.2), 1e-10);
  // The image of the circle under w + c / w^3, clockwise.
  const hl::Curve rounded([](double theta) { return std::polar(1.0, -theta) + std::polar(0.25, 3 * theta); });
  CHECK_NEAR(hl::logarithmic_capacity(rounded, options), 1, 1e-10);
  CHECK_NEAR(rounded.area(), pi * (1 - 3 * 0.25 * 0.25), 1e-13);
  hl::Scene cross;
  cross.add(hl::Slit(-1, 1));
  cross.add(hl::Slit({0, -1}, {0, 1}));
  CHECK_NEAR(hl::logarithmic_capacity(cross, {.tolerance = 1e-8}), std::sqrt(0.5), 1e-8);
}

TEST_CASE("escape through an arc of a disk takes Caginalp and Chen's time", "[curves]") {
  for (const double half : {1.0, 1e-3}) {
    const hl::Scene room = room_of(hl::Disk(0, 1, {-half, half}));
    CHECK_NEAR(
        hl::mean_first_passage_time(room, 0, hl::BoundaryConditions().set(0, 1, hl::Reflecting{}), {.tolerance = 1e-9}),
        0.25 - std::log(std::sin(half / 2)), 1e-8);
  }
}

TEST_CASE("a slit on a line of symmetry is unseen if it reflects, and knows its left from its right",
          "[curves][slow]") {
  const Point turn = std::polar(1.0, 0.7);
  const hl::Slit slit(-turn, turn);
  const hl::InitialHeat pair = hl::PointSource{Point(0.3, 0.5) * turn} + hl::PointSource{Point(0.3, -0.5) * turn};
  const hl::Solution u =
      hl::HeatSolver(slit, hl::BoundaryConditions().set(0, hl::Reflecting{}), {.tolerance = 1e-8}).solve(pair, 0.5);
  CHECK_NEAR(u(Point(0.9, 0.01) * turn), free_heat({0.6, -0.49}, 0.5) + free_heat({0.6, 0.51}, 0.5),
             1e-8 * u.temperature_scale());
  // Long before the heat rounds its ends, each side is a half plane's wall.
  const hl::HeatSolver mixed(hl::Slit(-8.0 * turn, 8.0 * turn), hl::BoundaryConditions().set(0, 1, hl::Reflecting{}),
                             {.tolerance = 1e-8});
  const hl::Solution v = mixed.solve(pair, 0.2);
  CHECK(v.converged());
  CHECK_NEAR(v.cumulative_flux(0, 0), std::erfc(0.5 / std::sqrt(0.8)), 2e-8);
  CHECK_NEAR(v(Point(0.3, -1e-6) * turn), 2 * free_heat(0.5, 0.2), 1e-8);
}

TEST_CASE("the boundary integral and Monte Carlo confirm curves and slits", "[curves][slow]") {
  hl::Scene scene;
  scene.add(hl::Spline({{1, 0}, {2, -0.2}, {2.2, 0.7}, {1.6, 0.6}, {1.1, 1}}));
  scene.add(hl::Slit({-1, -0.5}, {-0.4, 0.8}));
  const hl::Solution u = hl::HeatSolver(scene, {.tolerance = 1e-9}).solve(hl::PointSource{0}, 1.0);
  const hl::reference::BoundaryIntegral rival(scene, 0, 1.0, {.digits = 7});
  const hl::reference::MonteCarlo particles(scene, 0, 1.0, {.particles = 10'000});
  for (std::size_t body = 0; body < 2; ++body) {
    CHECK_NEAR(u.cumulative_flux(body), rival.cumulative_flux(body), 1e-6);
    const auto [value, error] = particles.cumulative_flux(body, 1.0);
    CHECK_NEAR(u.cumulative_flux(body), value, 4 * error);
  }
  // The spline goes through its points.
  CHECK_NEAR(u({1.6, 0.6}), 0, 1e-9);
  CHECK(std::isnan(u({1.6, 0.6 - 1e-9})));
}

TEST_CASE("random curved scenes converge, and their estimates hold", "[curves][slow]") {
  for (unsigned seed = 0; seed < 9; ++seed) {
    const scenes::Case c = scenes::curved_case(seed);
    const hl::Solution u = c.solve(1e-6);
    CAPTURE(seed);
    CHECK(u.converged());
    CHECK(scenes::measured_error(c, u, c.solve(1e-8), 100) <= converged_estimate(u));
  }
}

TEST_CASE("a source close to a reflecting slit converges", "[curves][slow]") {
  const hl::BoundaryConditions walls = hl::BoundaryConditions().set(0, hl::Reflecting{});
  const hl::HeatSolver solver(hl::Slit({-0.7, -0.4}, {0.6, 0.9}), walls, {.tolerance = 1e-8});
  const Point source(0.2, 0.501), far(-0.5, 0.6);
  const hl::Solution u = solver.solve(hl::PointSource{source}, 0.5);
  CHECK(u.converged());
  CHECK_NEAR(u(far), solver.solve(hl::PointSource{far}, 0.5)(source), 2e-8 * u.temperature_scale());  // reciprocity
}

TEST_CASE("a curve that is open, rough or crossed is refused with its parameter", "[curves]") {
  CHECK_REFUSED(hl::Curve([](double t) { return std::polar(1 + 0.01 * t, t); }), "not closed");
  CHECK_REFUSED(hl::Curve([](double t) { return std::polar(1 + std::abs(std::sin((t - 2) / 2)), t); }),
                "not smooth near the parameter 2;");
  CHECK_REFUSED(hl::Curve([](double t) { return std::polar(1 - std::cos(t - 1), t); }),
                "not smooth near the parameter 0.99");
  CHECK_REFUSED(hl::Curve([](double t) { return Point(std::cos(t), std::sin(2 * t)); }),
                "crosses or touches itself near the parameters 1.5");
  CHECK_REFUSED(hl::Curve([](double t) { return (t > 3 ? std::nan("") : 1) * std::polar(1.0, t); }),
                "the point at the parameter 3.0");
  CHECK_REFUSED(hl::Disk(0, 1, {1, 0.5}), "the angles must rise");
  CHECK_REFUSED(hl::ArcPolygon({0, 1, {0.9, 0.3}}, {-2, 0, 0}), "cross or touch");
  CHECK_REFUSED(hl::HeatSolver(room_of(hl::Slit(0, 1))), "cannot be a room");
}

TEST_CASE("poles on the chord of a level lens are inside it", "[curves]") {
  for (int k = 1; k <= 30; ++k) {
    const auto boundary = hl::detail::Boundary::of(hl::ArcPolygon({{1, -3}, {3, -3}}, {k / 10.0, k / 10.0}));
    for (const double x : {1e-20, 1e-8, 0.3})
      CHECK((boundary.in_solid(0, {{1, -3}, x}) && boundary.in_solid(0, {{3, -3}, -x})));
  }
  for (const double sweep : {0.5, 1.0, 2.4})
    CHECK(hl::HeatSolver(hl::ArcPolygon({{1, -3}, {3, -3}}, {sweep, sweep}), {.tolerance = 1e-6})
              .solve(hl::PointSource{1.5}, 1.0)
              .converged());
}

TEST_CASE("deep in a cusp the shares are linear in 1 / z, and the fluxes of a uniform start hold", "[curves][slow]") {
  hl::Scene disks, pair;
  disks.add(hl::Disk(-0.5, 0.5));
  disks.add(hl::Disk(1, 1));
  pair.add(rectangle({-1, -0.7}, {0, 0.5}));
  pair.add(hl::Disk(0.441, 0.441));
  std::vector<hl::Shares> uniform;
  for (const hl::Engine engine : {hl::Engine::poles, hl::Engine::elements}) {
    const hl::Options options{.tolerance = 1e-6, .engine = engine};
    for (const double depth : {0.03, 1e-3})
      CHECK_NEAR(hl::HeatSolver(disks, options)
                     .capture(hl::PointSource{1.0 / Point(-0.4, 1 / depth)}, 1.0)
                     .cumulative_flux(1, 1),
                 0.4, 1e-6);
    uniform.push_back(hl::HeatSolver(pair, options).capture(hl::Uniform{1}, 1.0));
  }
  // The heat scale is about 8.
  CHECK_NEAR(uniform[0].flux(1, 1), uniform[1].flux(1, 1), 1.6e-5);
}
