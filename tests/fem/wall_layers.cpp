// Boundary layers that are far thinner than their walls are long, against closed forms.
#include "tests/support/large_scenes.hpp"
#include "tests/support/shapes.hpp"

namespace wall_layers {

TEST_CASE("a disk that uses up what enters within a thin skin has the flux and the profile of Bessel's functions",
          "[wall_layers]") {
  hl::Scene scene = room_of(hl::Disk(0, 2));
  scene.add(hl::Disk(0, 1));
  for (const double alpha : {1e4, 1e7}) {
    const auto walls =
        hl::BoundaryConditions().set(0, hl::Dirichlet{1.0}).fill(1, {.diffusivity = 1, .decay_rate = alpha * alpha});
    const hl::SteadyState u = hl::HeatSolver(scene, walls, {.tolerance = 1e-8}).steady({});
    // I0 / I1 is 1 + 1 / (2 alpha), to within the square of that.
    const double skin = (1 + 0.5 / alpha) / alpha, flux = 2 * pi / (std::log(2.0) + skin);
    CHECK_NEAR(u.flux(1), flux, 4 * pi * converged_estimate(u));
    for (const double depth : {0.3, 1.0, 4.0}) {
      const double r = 1 - depth / alpha;
      CHECK_NEAR(u(std::polar(r, depth)), flux / (2 * pi) * skin * std::exp(-depth) / std::sqrt(r), u.error_estimate());
    }
    CHECK(u.diagnostics().elements.value().elements < 500);
  }
}

TEST_CASE("a square room cools like a product of error functions, along its walls and in its corners",
          "[wall_layers]") {
  constexpr double t = 1e-10, length = 2e-5;
  const hl::Solution u =
      hl::HeatSolver(room_of(rectangle(0, {1, 1})), {.tolerance = 1e-5, .engine = hl::Engine::elements})
          .solve(hl::Uniform{1}, t);
  for (const double x : {0.2 * length, length, 3 * length, 1e3 * length, 0.4}) {
    for (const double y : {0.1 * length, 0.7 * length, 2 * length, 0.5})
      CHECK_NEAR(u({x, y}), std::erf(x / length) * std::erf(y / length), converged_estimate(u));
  }
}

TEST_CASE("a mean over a shape that cuts the curved strips of a layer has what that layer has lost", "[wall_layers]") {
  constexpr double t = 1e-8;
  const std::vector<hl::Probe> half{hl::MeanOver{hl::Polygon({{0.1, 2}, {-0.1, -2}, {2, -2}, {2, 2}})}};
  const hl::Curves found = hl::HeatSolver(room_of(hl::Disk(0, 1)), {.tolerance = 1e-7, .engine = hl::Engine::elements})
                               .measure(hl::Uniform{1}, half, t);
  // Crank, The Mathematics of Diffusion, 1975, equation 5.25.
  CHECK_NEAR(found.values(t)[0], 1 - 4 * std::sqrt(t / pi) + t, converged_estimate(found));
}

TEST_CASE("a wall that is held at a noisy table gives off by elements what it does by poles", "[wall_layers][slow]") {
  scenes::Dice dice(1);
  std::vector<double> times, values;
  for (int k = 0; k < 300; ++k) {
    times.push_back(k / 100.0);
    values.push_back(1 + dice.uniform(-0.1, 0.1));
  }
  const auto walls = hl::BoundaryConditions().set(0, hl::Dirichlet{1.0, hl::TimeProfile::table(times, values)});
  const auto solve = [&](double tolerance, hl::Engine engine) {
    return hl::HeatSolver(rectangle(0, {0.5, 0.5}), walls, {.tolerance = tolerance, .engine = engine})
        .capture({}, {1, 2});
  };
  const hl::Shares found = solve(1e-3, hl::Engine::elements), right = solve(1e-5, hl::Engine::poles);
  CHECK(found.converged());
  // A recurrence that does not settle takes hundreds.
  CHECK(found.diagnostics().elements.value().lanczos_steps < 40);
  for (const double t : {1.0, 1.2301, 1.503, 1.999})
    CHECK_NEAR(found.flux(0, t), right.flux(0, t), 1e-3 * (1 + 2 / std::sqrt(t)));
}

}  // namespace wall_layers
