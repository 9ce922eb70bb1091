#include "tests/support/large_scenes.hpp"
#include "tests/support/shapes.hpp"
#include "tests/survey/bromwich.hpp"

namespace tails {

/// On an interval from 0 to `length` with absorbing ends, by images: the flux into 0, and the survival.
double flux(double x, double length, double t) {
  double sum = 0;
  for (int n = -4; n <= 4; ++n) sum += (x + 2 * n * length) * std::exp(-std::pow(x + 2 * n * length, 2) / (4 * t));
  return sum / std::sqrt(4 * pi * t * t * t);
}

double survival(double x, double length, double t) {
  double sum = 0;
  for (int n = 1; n < 999; n += 2)
    sum += 4 / (n * pi) * std::sin(n * pi * x / length) * std::exp(-t * std::pow(n * pi / length, 2));
  return sum;
}

const hl::Options options{.tolerance = 1e-6, .relative = true};

}  // namespace tails

TEST_CASE("the early tail in a box is that of the images, edge by edge", "[tails]") {
  const hl::HeatSolver solver(room_of(rectangle(0, {2, 1.5})), tails::options);
  for (const double t : {0.02, 0.002}) {
    const hl::Solution u = solver.solve(hl::PointSource{{0.8, 0.6}}, t);
    CHECK(u.converged());
    const double across = tails::survival(0.8, 2, t), up = tails::survival(0.6, 1.5, t);
    const std::array exact{tails::flux(0.6, 1.5, t) * across, tails::flux(1.2, 2, t) * up,
                           tails::flux(0.9, 1.5, t) * across, tails::flux(0.8, 2, t) * up};
    for (std::size_t edge = 0; edge < 4; ++edge) CHECK_NEAR(u.flux(0, edge) / exact[edge], 1, 1e-6);
  }
}

TEST_CASE("the early tail at a Robin disk is that of its series", "[tails]") {
  // Only the mean round the disk takes heat in. It is inverted through its saddle, with a far finer rule.
  const double reactivity = 3, t = 0.002, saddle = 1 / (2 * t);
  const auto term = [&](double y) {
    const Complex alpha(saddle, y);
    const Complex transform = reactivity * hl::bessel_k_scaled(0, 2.0 * alpha) /
                              (reactivity * hl::bessel_k_scaled(0, alpha) + alpha * hl::bessel_k_scaled(1, alpha));
    return 2 / pi * (alpha * transform * std::exp(alpha * alpha * t - alpha)).real();
  };
  const hl::Solution u =
      hl::HeatSolver(hl::Disk(0, 1), hl::BoundaryConditions().set(0, hl::Robin{reactivity}), tails::options)
          .solve(hl::PointSource{2}, t);
  CHECK(u.converged());
  CHECK_NEAR(u.flux(0) / integrate(term, 0, 7 / std::sqrt(t), 8), 1, converged_estimate(u));
}

TEST_CASE("the last survivors in a box leave at its slowest rate", "[tails]") {
  const hl::Scene box = room_of(rectangle(0, {2, 1}));
  const hl::ArrivalLaw law = hl::HeatSolver(box, tails::options).first_passage({0.1, 14}).from({0.7, 0.4});
  for (const double t : {0.1, 1.0, 14.0})
    CHECK_NEAR(law.survival(t) / (tails::survival(0.7, 2, t) * tails::survival(0.4, 1, t)), 1, 1e-6);
  CHECK_NEAR(law.density(5, 0) / law.survival(5), 1.25 * pi * pi, 1e-4);
  CHECK_NEAR(hl::slowest_decay_rate(box, {}, {.decay_rate = 2}), 1.25 * pi * pi + 2, 2e-9);
  // The square of the first zero of J0, and Trefethen and Betcke's eigenvalue of the L.
  CHECK_NEAR(hl::slowest_decay_rate(room_of(hl::Disk(0, 1))), 5.783185962946785, 1e-9);
  CHECK_NEAR(
      hl::slowest_decay_rate(room_of(hl::Polygon({{-1, -1}, {1, -1}, 1, 0, {0, 1}, {-1, 1}})), {}, {.tolerance = 1e-9}),
      9.6397238440219, 1e-8);
  CHECK_REFUSED(hl::slowest_decay_rate(paper::square()), "enclose the scene");
}

TEST_CASE("the first of many crosses a strip as the half line says, and is shared as the distances say",
          "[tails][slow]") {
  hl::Scene scene;
  scene.add(rectangle({-3, -9}, {-1, 9}));
  scene.add(rectangle({1.02, -9}, {3, 9}));
  const hl::ArrivalLaw first =
      hl::HeatSolver(scene, {.tolerance = 1e-4}).first_passage({0.004, 0.1}).from(0).fastest_of(1e8);
  const auto arrived = [](double d, double t) { return 1e8 * std::erfc(d / std::sqrt(4 * t)); };
  const double median = first.quantile(0.5);
  CHECK_NEAR(arrived(1, median) + arrived(1.02, median), std::log(2), 2e-4);
  const auto density = [&](double t) {
    return 1e8 * tails::flux(1, 50, t) * std::exp(-arrived(1, t) - arrived(1.02, t));
  };
  CHECK_NEAR(first.probability(0.1, 0), integrate(density, 0.004, 0.03, 20), 2e-4);
  std::mt19937_64 generator(1);
  const hl::Arrival fate = first.sample(generator);
  CHECK((fate.body.has_value() && fate.time > 0.01 && fate.time < 0.02));
}

TEST_CASE("a deep shadow is reported, with its body and time", "[tails][slow]") {
  hl::Scene scene;
  scene.add(rectangle({0.2, -1}, {0.4, 1}));
  scene.add(hl::Disk(0.8, 0.1));
  const hl::Solution u = hl::HeatSolver(scene, tails::options).solve(hl::PointSource{0}, 0.01);
  CHECK_FALSE(u.converged());
  REQUIRE(u.diagnostics().misses.size() == 1);
  CHECK((u.diagnostics().misses[0].body == 1 && u.diagnostics().misses[0].time == 0.01));
}

TEST_CASE("without the option, noise never makes a probability impossible", "[tails]") {
  const hl::FirstPassage arrival =
      hl::HeatSolver(room_of(hl::Disk(0, 1)), {.tolerance = 1e-4}).first_passage({1e-3, 30});
  for (double t = 1e-3; t < 30; t *= 1.3) {
    CHECK((arrival.density(0, t, 0) >= 0 && arrival.probability(0, t, 0) >= 0 && arrival.probability(0, t, 0) <= 1));
    CHECK((arrival.survival(0, t) >= 0 && arrival.survival(0, t) <= 1));
  }
}

TEST_CASE("among packed cells small shares have their own digits, or the reason why not is given", "[tails][slow]") {
  const hl::Scene cells = scenes::tissue(25, 0.1);
  const auto walls = scenes::all_walls(cells, {0.02});
  const hl::HeatSolver solver(cells, walls, {.tolerance = 1e-2, .relative = true});
  const hl::Shares shares = solver.capture(hl::PointSource{0}, 1.0);
  const hl::Shares sharp = hl::HeatSolver(cells, walls, {.tolerance = 1e-8}).capture(hl::PointSource{0}, 1.0);
  CHECK(shares.converged());
  for (std::size_t k = 0; k < 25; ++k) {
    CHECK_NEAR(shares.cumulative_flux(k, 1) / sharp.cumulative_flux(k, 1), 1, converged_estimate(shares));
    CHECK_NEAR(shares.flux(k, 1) / sharp.flux(k, 1), 1, converged_estimate(shares));
  }
  CHECK_REFUSED(solver.capture(hl::PointSource{0}, 0.05), "a relative tolerance cannot be met for body");

  // So early, only the three cells round the start matter.
  hl::Scene near;
  for (std::size_t k = 0; k < 25; ++k) {
    const std::vector<Point>& v = cells.outline(k).vertices;
    if (std::abs(v[0] + v[3]) < 1.6) near.add(hl::Polygon(v));
  }
  REQUIRE(near.body_count() == 3);
  const double median = solver.first_passage({1e-6, 0.01}).from(0).fastest_of(1e4).quantile(0.5);
  const auto arrived = hl::HeatSolver(near, scenes::all_walls(near, {0.02}), {.tolerance = 1e-8})
                           .capture(hl::PointSource{0}, median)
                           .cumulative_fluxes(median);
  CHECK_NEAR(1e4 * (arrived[0] + arrived[1] + arrived[2]), std::log(2), 0.02);
}

TEST_CASE("the earliest arrivals at a disk converge, from afar and at a weak wall", "[tails]") {
  const auto check = [](const hl::BoundaryConditions& walls, double t, double right) {
    const hl::Solution u =
        hl::HeatSolver(hl::Disk(0, 1), walls, {.tolerance = 1e-6, .relative = true}).solve(hl::PointSource{3.5}, t);
    CHECK(u.converged());
    CHECK_NEAR(u.flux(0) / right, 1, 1e-6);
  };
  // From the Bromwich integral of the Bessel functions.
  check({}, 1 / 64.0, 7.18792776282771e-42);
  check({}, 6.25 / 920, 8.722519359432718e-98);
  const auto transform = [](Complex s) {
    const Complex alpha = std::sqrt(s);
    return hl::bessel_k0(3.5 * alpha) / (hl::bessel_k0(alpha) + 1e4 * alpha * hl::bessel_k1(alpha));
  };
  check(hl::BoundaryConditions().set(0, hl::Robin{1e-4}), 0.2, scenes::Bromwich::at(0.2, 8)(transform));
}
