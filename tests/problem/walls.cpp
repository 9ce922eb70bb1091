#include <boost/math/special_functions/bessel.hpp>

#include "tests/support/shapes.hpp"

namespace {

Complex bessel_i(int n, Complex z) {
  Complex term = std::pow(z / 2.0, n) / std::tgamma(n + 1);
  Complex sum;
  for (int k = 1; k < 80; ++k) {
    sum += term;
    term *= z * z / (4.0 * k * (k + n));
  }
  return sum;
}
Complex bessel_k(int n, Complex z) { return hl::bessel_k_scaled(n, z) * std::exp(-z); }

/// The scattered transform round the unit disk, from a source at 2, if a u = b du/dr on the wall. D = 1.
Complex disk_series(double a, double b, Complex s, Point z, bool flux) {
  const Complex alpha = std::sqrt(s);
  Complex sum;
  for (int n = 0; n < 50; ++n) {
    const Complex i_slope = alpha * bessel_i(n + 1, alpha) + 1.0 * n * bessel_i(n, alpha);
    const Complex k_slope = 1.0 * n * bessel_k(n, alpha) - alpha * bessel_k(n + 1, alpha);
    const Complex ratio = -(a * bessel_i(n, alpha) - b * i_slope) / (a * bessel_k(n, alpha) - b * k_slope);
    if (flux) return bessel_k(0, 2.0 * alpha) * (i_slope + ratio * k_slope);
    sum += (n == 0 ? 1 : 2) * std::cos(n * std::arg(z)) * ratio * bessel_k(n, 2.0 * alpha) *
           bessel_k(n, alpha * std::abs(z));
  }
  return sum / (2 * pi);
}

template <hl::WallKind Kind>
hl::BoundaryConditions all(const Kind& kind) {
  return hl::BoundaryConditions().set(0, kind);
}

}  // namespace

TEST_CASE("absorbing, reflecting and Robin disks match the Bessel series", "[walls]") {
  const auto check = [](const hl::BoundaryConditions& walls, double a, double b) {
    const hl::Solution u = hl::HeatSolver(hl::Disk(0, 1), walls).solve(hl::PointSource{2}, 1.0);
    CHECK(u.converged());
    for (const Point z : {Point(0, 1), Point(1.3, 0.4), Point(-2, 1)}) {
      const double want =
          free_heat(z - 2.0, 1) + hl::talbot_invert([&](Complex s) { return disk_series(a, b, s, z, false); }, 1);
      CHECK_NEAR(u(z), want, converged_estimate(u) * u.temperature_scale());
    }
    CHECK_NEAR(u.flux(0), hl::talbot_invert([&](Complex s) { return disk_series(a, b, s, 0, true); }, 1),
               converged_estimate(u));
  };
  check(all(hl::Absorbing{}), 1, 0);
  check(all(hl::Reflecting{}), 0, 1);
  check(all(hl::Robin{2.5}), 2.5, 1);
}

TEST_CASE("a source almost on a disk gives one answer, wherever round it", "[walls]") {
  const hl::HeatSolver solver(hl::Disk(0, 1));
  const auto absorbed = [&](double angle) {
    const hl::Solution u = solver.solve(hl::PointSource{std::polar(1 + 1e-7, angle)}, 0.1);
    CHECK(u.converged());
    return u.cumulative_flux(0);
  };
  const double top = absorbed(pi / 2);
  CHECK_NEAR(1 - top, 1e-7 / std::sqrt(0.1 * pi), 1e-7);  // as by a flat wall, but for the curvature
  for (const double angle : {0.0, 2e-7, -2e-7}) CHECK_NEAR(absorbed(angle), top, 2e-10);
}

TEST_CASE("a rectangular room with mixed walls and decay matches its image sum", "[walls]") {
  const Point source(0.5, 0.7);
  const hl::BoundaryConditions walls = all(hl::Reflecting{}).set(0, 3, hl::Absorbing{});
  const hl::Solution u = hl::HeatSolver(room_of(rectangle({0, 0}, {2, 1})), walls, {.decay_rate = 0.8})
                             .solve(hl::PointSource{source}, 0.6);
  CHECK(u.converged());
  for (const Point z : {source, Point(2, 1), Point(1.2, 0), Point(0.01, 0.01)}) {
    double sum = 0;
    for (int i = -4; i <= 4; ++i) {
      for (int j = -7; j <= 7; ++j) {
        const Point d = z - Point(4 * i, 2 * j);
        const double four = free_heat(d - source, 0.6) + free_heat(d - std::conj(source), 0.6) -
                            free_heat(d + source, 0.6) - free_heat(d + std::conj(source), 0.6);
        sum += i % 2 == 0 ? four : -four;
      }
    }
    CHECK_NEAR(u(z), std::exp(-0.8 * 0.6) * sum, converged_estimate(u) * u.temperature_scale());
  }
  CHECK(u.flux(0, 1) == 0);
  CHECK_NEAR(u.flux(0, 3), u.flux(0), 1e-15);
}

TEST_CASE("a reflecting room keeps its heat, and ends uniform", "[walls]") {
  hl::Scene scene = room_of(hl::Disk(0, 3));
  scene.add(paper::triangle());
  const hl::BoundaryConditions walls = all(hl::Reflecting{}).set(1, hl::Reflecting{});
  for (const double t : {200.0, 1e7}) {
    const hl::Solution u = hl::HeatSolver(scene, walls, {.tolerance = 1e-9}).solve(hl::PointSource{-1}, t);
    CHECK(u.converged());
    for (const Point z : {Point(1, 0.5), Point(0, -3), Point(-1, 0)})
      CHECK_NEAR(u(z), 1 / (9 * pi - 0.5), converged_estimate(u) * u.temperature_scale());
  }
}

TEST_CASE("a Robin wall tends to both of its limits", "[walls]") {
  const auto value = [](const hl::BoundaryConditions& walls) {
    const hl::Solution u = hl::HeatSolver(paper::square(), walls, {.tolerance = 1e-9}).solve(hl::PointSource{2}, 1.0);
    CHECK(u.converged());
    return u({1.2, 0.8});
  };
  const double absorbing = value(all(hl::Absorbing{}));
  const double reflecting = value(all(hl::Reflecting{}));
  // The gap is linear in 1 / reactivity, but for a term in its power 4/3 from the corners.
  CHECK_NEAR((value(all(hl::Robin{1e3})) - absorbing) / (value(all(hl::Robin{1e4})) - absorbing), 10, 0.3);
  CHECK_NEAR((reflecting - value(all(hl::Robin{1e-3}))) / (reflecting - value(all(hl::Robin{1e-4}))), 10, 0.05);
}

TEST_CASE("a receptor on a reflecting wall matches its boundary-element reference", "[walls]") {
  const hl::Polygon cell{{-1, -1}, {1, -1}, {1, -0.2}, {1, 0.2}, {1, 1}, {-1, 1}};
  const hl::Solution u =
      hl::HeatSolver(cell, all(hl::Reflecting{}).set(0, 2, hl::Absorbing{})).solve(hl::PointSource{{2, 0.5}}, 1.0);
  CHECK(u.converged());
  CHECK_NEAR(u({1.123, -1.169}), 0.025105930575909704, 1e-10 * u.temperature_scale());
  CHECK_NEAR(u.cumulative_flux(0, 2), 0.17936103307037318, 1e-10);
}

TEST_CASE("driven walls match the solutions for a half-plane, over a range of times", "[walls]") {
  const auto check = [](const hl::BoundaryConditions& walls, const std::function<double(double, double)>& exact) {
    const hl::History history = hl::HeatSolver(rectangle({-9, -3}, {9, 0}), walls, {.tolerance = 1e-8})
                                    .solve(hl::InitialHeat(), hl::TimeRange{0.01, 0.5});
    CHECK(history.converged());
    for (const double t : {0.01, 0.1, 0.5})
      CHECK_NEAR(history.at(t)({0, 0.1}), exact(0.05 / std::sqrt(t), t), 1e-8 * history.at(t).temperature_scale());
  };
  const auto ierfc = [](double x) { return std::exp(-x * x) / std::sqrt(pi) - x * std::erfc(x); };
  check(all(hl::Dirichlet{2.0}), [](double x, double) { return 2 * std::erfc(x); });
  check(all(hl::Dirichlet{1.0, hl::TimeProfile::ramp()}),
        [&](double x, double t) { return t * (std::erfc(x) - 2 * x * ierfc(x)); });
  check(all(hl::HeatFlux{3.0}), [&](double x, double t) { return 6 * std::sqrt(t) * ierfc(x); });
}

TEST_CASE("heat supplied to a closed room is all there", "[walls]") {
  const hl::BoundaryConditions walls =
      all(hl::Reflecting{}).set(0, 0, hl::HeatFlux{3.0, hl::TimeProfile::exponential_decay(2)});
  const hl::Solution u =
      hl::HeatSolver(room_of(paper::triangle()), walls, {.tolerance = 1e-8}).solve(hl::InitialHeat(), 20.0);
  const double supplied = 1.5 * std::sqrt(1.25);
  CHECK(u.converged());
  CHECK_NEAR(u({0.3, 0.5}), supplied / 0.5, 1e-8 * u.temperature_scale());
  CHECK_NEAR(u.cumulative_flux(0), -supplied, 1e-8 * u.heat_scale());
}

TEST_CASE("a wall that supplies and takes in is judged by its supply, however little it takes", "[walls]") {
  const double k0 = bessel_k(0, 1).real(), k1 = bessel_k(1, 1).real();
  for (const double reactivity : {1e-9, 0.5, 1e4}) {
    const hl::HeatSolver solver(hl::Disk(0, 1), hl::BoundaryConditions().set(0, hl::HeatFlux{3.0, {}, reactivity}),
                                {.tolerance = 1e-8, .decay_rate = 1});
    const double on_wall = 3 * k0 / (k1 + reactivity * k0);
    CHECK_NEAR(solver.steady({})(1), on_wall, 1e-7 * on_wall);
    const hl::Solution late = solver.solve(hl::InitialHeat(), 30);
    CHECK_NEAR(late(1), on_wall, 1e-7 * on_wall);
    CHECK(late.temperature_scale() < 10 * on_wall);
  }
}

TEST_CASE("edges held at different values add up to a wall held at one", "[walls]") {
  const auto solve = [](const hl::BoundaryConditions& walls) {
    return hl::HeatSolver(paper::square(), walls, {.tolerance = 1e-8}).solve(hl::InitialHeat(), 0.5);
  };
  const hl::Solution one = solve(hl::BoundaryConditions().set(0, 1, hl::Dirichlet{1.0}));
  const hl::Solution whole = solve(all(hl::Dirichlet{1.0}));
  CHECK(one.converged());
  const Point z(1.1, 0.95);
  CHECK_NEAR(one(z) + one(-z) + one(z * Point(0, 1)) + one(z * Point(0, -1)), whole(z), 5e-8);
  CHECK_NEAR(one({1 + 1e-9, 1 + 1e-9}), 0.5, 1e-5);
  CHECK_NEAR(4 * one.flux(0), whole.flux(0), 5e-8 * whole.heat_scale() / 0.5);
  CHECK(one.flux(0, 1) == -INFINITY);
  CHECK(std::isfinite(one.flux(0, 3)));
}

TEST_CASE("vertices that are flat only to rounding change nothing", "[walls]") {
  const auto captured = [](const hl::Polygon& body) {
    const hl::HeatSolver solver(body, hl::BoundaryConditions().set(0, hl::Robin{1}), {.tolerance = 1e-8});
    return solver.solve(hl::PointSource{{1, -1.5}}, 1.0).cumulative_flux(0);
  };
  CHECK_NEAR(captured({{0.6, 0.9}, {1, 1}, {1.4, 1.1}, {1.8, 1.2}, {2.2, 1.3}, {1, 3.9}}),
             captured({{0.6, 0.9}, {2.2, 1.3}, {1, 3.9}}), 1e-8);
}

TEST_CASE("a source just off a needle's tip, between unlike walls, converges", "[walls]") {
  const hl::Polygon needle({{1, 0}, {-0.7, 0.011}, {-1, -0.011}});
  CHECK(hl::HelmholtzSolver(needle, hl::BoundaryConditions().set(0, hl::Reflecting{}).set(0, 2, hl::Absorbing{}),
                            {.tolerance = 3e-11})
            .solve(hl::PointSource{{-1 + 2e-6, -0.011 + 8e-6}}, 10)
            .converged());
}

TEST_CASE("a wall of any vast reactivity absorbs, or is held at its ambient value", "[walls]") {
  const auto solve = [](const auto& kind, hl::Engine engine) {
    const hl::HeatSolver solver(hl::Polygon({0, 1, {0, 1}}), hl::BoundaryConditions().set(0, kind),
                                {.tolerance = 1e-4, .engine = engine});
    const hl::Solution u = solver.solve(hl::PointSource{{1, 1}}, 0.5);
    CHECK(u.converged());
    return u.cumulative_flux(0) / u.heat_scale();
  };
  const double absorbed = solve(hl::Absorbing{}, hl::Engine::poles),
               held = solve(hl::Dirichlet{1e10}, hl::Engine::poles);
  for (const hl::Engine engine : {hl::Engine::poles, hl::Engine::elements}) {
    for (const double reactivity : {1e12, 1e18, 1e300}) {
      CAPTURE(reactivity, engine);
      CHECK_NEAR(solve(hl::Robin{reactivity}, engine), absorbed, 2e-4);
      CHECK_NEAR(solve(hl::Robin{reactivity, 1e10}, engine), held, 2e-4);
    }
  }
}

TEST_CASE("the poles find the level of a room with the weakest walls", "[walls]") {
  for (const double reactivity : {1e-10, 1e-20}) {
    const auto walls = hl::BoundaryConditions()
                           .set(0, hl::Reflecting{})
                           .set(0, 1, hl::Robin{reactivity})
                           .set(0, 3, hl::Robin{2 * reactivity});
    const hl::Solution u =
        hl::HeatSolver(room_of(rectangle(0, {1, 1})), walls, {.tolerance = 1e-8, .engine = hl::Engine::poles})
            .solve(hl::PointSource{{0.3, 0.3}}, 1 / reactivity);
    CHECK(u.converged());
    CHECK_NEAR(u({0.9, 0.5}), std::exp(-3), 1e-8);
    CHECK_NEAR(u.cumulative_flux(0, 1), (1 - std::exp(-3)) / 3, 1e-8);
  }
}
