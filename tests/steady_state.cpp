#include "tests/support/shapes.hpp"
#include "tests/support/traced_scenes.hpp"

TEST_CASE("an emitter beside a disk settles to its images", "[steady_state]") {
  const hl::HeatSolver solver(hl::Disk(0, 1), hl::BoundaryConditions().set(0, hl::Dirichlet{2.0}), {.diffusivity = 3});
  const hl::SteadyState v =
      solver.steady(hl::Emitter{2, 5, hl::TimeProfile::table({0, 1}, {7, 1})} + hl::PointSource{3} + hl::Uniform{9});
  CHECK(v.converged());
  for (const Point z : {Point(0, 1.5), Point(-40, 3)})
    CHECK_NEAR(v(z), 2 + 5 / (6 * pi) * std::log(2 * std::abs(z - 0.5) / std::abs(z - 2.0)), 2e-10);
  CHECK_NEAR(v.flux(0), 5, 1e-8);
  CHECK(std::isnan(v(0)));
}

TEST_CASE("NAFEMS T4, a plate that loses heat to the air, is at 18.25", "[steady_state]") {
  hl::BoundaryConditions walls;
  walls.set(0, hl::Robin{750.0 / 52, 20}).set(0, 0, hl::Dirichlet{120.0}).set(0, 3, hl::Reflecting{});
  const hl::SteadyState v = hl::HeatSolver(room_of(rectangle(0, {0.6, 1})), walls, {.tolerance = 1e-8}).steady();
  CHECK(v.converged());
  CHECK_NEAR(v({0.6, 0.2}) - 20, 18.25, 0.005);
  CHECK_NEAR(v.flux(0), 0, 1e-8 * 4 * pi * 120);
}

TEST_CASE("NAFEMS T3, a bar with a sine at one end, is at 36.60 after 32 s, and settles to its wave",
          "[steady_state]") {
  const double diffusivity = 35 / (7200 * 440.5), omega = pi / 40;
  hl::BoundaryConditions walls;
  walls.set(0, hl::Reflecting{})
      .set(0, 3, hl::Absorbing{})
      .set(0, 1, hl::Dirichlet{100.0, hl::TimeProfile::sine(omega)});
  const hl::HeatSolver solver(room_of(rectangle(0, {0.1, 0.02})), walls,
                              {.diffusivity = diffusivity, .tolerance = 1e-9});
  CHECK_NEAR(solver.solve(hl::InitialHeat(), 32.0)({0.08, 0.01}), 36.60, 0.005);
  const Complex k = std::sqrt(Complex(0, omega / diffusivity));
  const Complex wave = 100.0 * std::sinh(0.08 * k) / std::sinh(0.1 * k);
  const hl::Harmonic settled = solver.harmonic({}, omega);
  CHECK(settled.converged());
  CHECK_NEAR(std::abs(std::polar(settled({0.08, 0.01}).amplitude, settled({0.08, 0.01}).phase) - wave), 0, 1e-7);
  const hl::Solution late = solver.solve(hl::InitialHeat(), 80'000 + 32.0);
  CHECK(late.converged());
  CHECK_NEAR(late({0.08, 0.01}), (wave * std::polar(1.0, 32 * omega)).imag(), 1e-7);
  CHECK_REFUSED(solver.steady(), "oscillates for ever");
  CHECK_REFUSED(solver.harmonic({}, 1), "no emitter or wall has a lasting sine");
}

TEST_CASE("a sealed room keeps its heat, and has no limit if it only gains", "[steady_state]") {
  hl::BoundaryConditions walls;
  walls.set(0, hl::Reflecting{}).set(0, 1, hl::HeatFlux{1.0}).set(0, 3, hl::HeatFlux{-1.0});
  const hl::HeatSolver solver(room_of(rectangle(0, {2, 1})), walls, {.tolerance = 1e-7});
  const hl::SteadyState v =
      solver.steady(hl::PointSource{{0.3, 0.3}} + hl::Emitter{{1, 0.5}, 2, hl::TimeProfile::pulse(1, 3)});
  CHECK(v.converged());
  CHECK_NEAR(v({1.7, 0.2}), 5.0 / 2 + 0.7, 1e-6);
  CHECK_REFUSED(solver.steady(hl::Emitter{{1, 0.5}, 2}), "a closed region gains 2 of heat");
  CHECK_REFUSED(solver.steady(hl::Emitter{{1, 0.5}, 2, hl::TimeProfile::ramp()}), "grows for ever");
  const hl::HeatSolver open(hl::Disk(0, 1), hl::BoundaryConditions().set(0, hl::Reflecting{}));
  CHECK_REFUSED(open.steady(hl::Emitter{2}), "the open plane gains 1");
  CHECK_NEAR(open.steady(hl::Uniform{3} + hl::PointSource{2})(5), 3, 1e-10);
}

TEST_CASE("steady heat leaves a bar by its two ends, in the inverse ratio of their distances", "[steady_state]") {
  const auto walls = hl::BoundaryConditions().set(0, 0, hl::Reflecting{}).set(0, 2, hl::Reflecting{});
  for (const hl::Engine engine : {hl::Engine::poles, hl::Engine::elements}) {
    const hl::SteadyState u =
        hl::HeatSolver(room_of(rectangle(0, {4, 1})), walls, {.tolerance = 1e-6, .engine = engine})
            .steady(hl::Emitter{{1, 0.3}, 2});
    CHECK_NEAR(u.flux(0, 1), 0.5, 1e-5);
    CHECK_NEAR(u.flux(0, 3), 1.5, 1e-5);
    CHECK_NEAR(u.flux(0, 2), 0, 1e-5);
    CHECK_REFUSED(u.flux(0, 4), "edge 4");
  }
}

TEST_CASE("a sealed room ends with the heat of a profile that ends, if only to within rounding", "[steady_state]") {
  const hl::TimeProfile ramp = hl::TimeProfile::ramp(), step = hl::TimeProfile::step();
  const std::vector<std::pair<hl::TimeProfile, double>> profiles{
      {hl::TimeProfile([](Complex s) { return 1.0 / (s + 1e-6); }), 1e6},
      {ramp.delayed(0.1) - 2 * ramp.delayed(0.2) + ramp.delayed(0.3), 0.01},
      {0.1 * ramp + 0.2 * ramp - 0.3 * ramp.delayed(1) - 0.3 * step.delayed(1), 0.15},
      {0.1 * step + 0.2 * step - 0.3 * step.delayed(1), 0.3}};
  for (const hl::Engine engine : {hl::Engine::poles, hl::Engine::elements}) {
    const hl::HeatSolver solver(room_of(rectangle(0, {1, 1})), hl::BoundaryConditions().set(0, hl::Reflecting{}),
                                {.tolerance = 1e-8, .engine = engine});
    for (const auto& [profile, heat] : profiles) {
      const hl::SteadyState u = solver.steady(hl::Emitter{{0.3, 0.4}, 1, profile});
      CHECK(u.converged());
      CHECK_NEAR(u({0.6, 0.6}) / heat, 1, 1e-8);
    }
    CHECK_REFUSED(solver.steady(hl::Emitter{{0.3, 0.4}, 1, step - (1 - 1e-12) * step.delayed(1)}), "no steady state");
  }
}

TEST_CASE("the steady state waits for the heat to pass a neck", "[steady_state]") {
  const hl::HeatSolver solver(room_of(scenes::dumbbell(1e-6)), hl::BoundaryConditions().set(0, hl::Reflecting{}),
                              {.tolerance = 1e-3});
  const hl::SteadyState u = solver.steady(hl::PointSource{1});
  CHECK(u.converged());
  CHECK_NEAR(u(-1), 0.5, 5e-4);
}

namespace {

/// Unit squares, joined by a neck of length 1.
hl::Scene two_chambers(double width) {
  const double low = 0.5 - width / 2, high = 0.5 + width / 2;
  return room_of(hl::Polygon({0, 1, {1, low}, {2, low}, 2, 3, {3, 1}, {2, 1}, {2, high}, {1, high}, {1, 1}, {0, 1}}));
}

}  // namespace

TEST_CASE("behind any neck, emitters that cancel leave the level that the heat gives", "[steady_state]") {
  const auto heat = hl::PointSource{{0.5, 0.5}} + hl::Emitter{{0.3, 0.3}, 1e-3} + hl::Emitter{{0.3, 0.7}, -1e-3};
  for (const double width : {1e-3, 1e-8}) {
    const hl::HeatSolver solver(two_chambers(width), hl::BoundaryConditions().set(0, hl::Reflecting{}),
                                {.tolerance = 1e-5});
    const hl::SteadyState u = solver.steady(heat);
    CHECK(u.converged());
    for (const Point z : {Point(0.7, 0.5), Point(2.5, 0.2)}) CHECK_NEAR(u(z), 1 / (2 + width), 1e-5);
  }
}

TEST_CASE("the estimate covers what a slender neck or a weak wall makes of rounding, where emitters cancel",
          "[steady_state][slow]") {
  // The solution is odd about y = 0.5.
  const auto check = [](const hl::Scene& room, const hl::BoundaryConditions& walls, hl::Engine engine, Point z,
                        bool reachable) {
    const hl::SteadyState u =
        hl::HeatSolver(room, walls, {.tolerance = 1e-3, .engine = engine})
            .steady(hl::Emitter{{0.3839, 0.171875}, 0.619} + hl::Emitter{{0.3839, 0.828125}, -0.619});
    CHECK((u.converged() || !reachable));
    CHECK(std::abs(u(z)) <= u.error_estimate() * std::max(0.619 / (4 * pi), std::abs(u(z))));
  };
  for (const double width : {2e-8, 1.1e-9, 1e-9, 1e-12})
    check(two_chambers(width), hl::BoundaryConditions().set(0, hl::Reflecting{}), hl::Engine::elements, {2.5, 0.2},
          width > 1e-8);
  for (const hl::Engine engine : {hl::Engine::poles, hl::Engine::elements}) {
    for (const double reactivity : {1e-6, 1e-14})
      check(room_of(rectangle(0, {1, 1})), hl::BoundaryConditions().set(0, hl::Robin{reactivity}), engine, {0.95, 0.5},
            reactivity > 1e-10);
  }
}

TEST_CASE("the steady gradient and flux density between two circles are those of the logarithm", "[steady_state]") {
  hl::Scene ring = room_of(hl::Disk(0, 2));
  const std::size_t core = ring.add(hl::Disk(0, 1));
  // With the ambient value 3 and a reactivity of 2, u = a log(2 / r), and D a = 2 (3 - a log 2).
  const double a = 6 / (1.5 + 2 * std::log(2.0));
  for (const hl::Engine engine : {hl::Engine::poles, hl::Engine::elements}) {
    const hl::SteadyState u = hl::HeatSolver(ring, hl::BoundaryConditions().set(core, hl::Robin{2, 3}),
                                             {.diffusivity = 1.5, .tolerance = 1e-7, .engine = engine})
                                  .steady();
    const std::vector<Point> points{{0.9, 1.2}, {0, 0}};
    CHECK_NEAR(u.values(points)[0], a * std::log(2 / 1.5), 3 * converged_estimate(u));
    CHECK(std::abs(u.gradients(points)[0] + a / std::conj(points[0])) < 1e-5);
    CHECK(std::isnan(u.gradients(points)[1].real()));
    CHECK_NEAR(u.flux_density(core, 0, 0.3), -1.5 * a, 1e-5);
    CHECK_NEAR(u.flux_density(0, 0, 0.7), 0.75 * a, 1e-5);
  }
}
