#include "tests/support/shapes.hpp"

TEST_CASE("capacities match their closed forms", "[long_time]") {
  const double quarter = std::tgamma(0.25);
  CHECK_NEAR(hl::logarithmic_capacity(paper::square()), 2 * quarter * quarter / (4 * std::pow(pi, 1.5)), 1e-10);
  CHECK_NEAR(hl::logarithmic_capacity(hl::Polygon({0, 1, std::polar(1.0, pi / 3)})),
             std::sqrt(3.0) * std::pow(std::tgamma(1.0 / 3), 3) / (8 * pi * pi), 1e-10);
  CHECK_NEAR(hl::logarithmic_capacity(hl::Polygon({{0, 0}, {1, 0}, {0, 1}})),
             std::pow(3, 0.75) * quarter * quarter / (std::pow(2, 3.5) * std::pow(pi, 1.5)), 1e-10);
  CHECK_NEAR(hl::logarithmic_capacity(hl::Disk({5e-6, 0}, 1e-6)), 1e-6, 1e-16);
  CHECK_THROWS_AS(hl::logarithmic_capacity(paper::square(), {.tolerance = 1e-17}), std::runtime_error);
}

TEST_CASE("splitting between two disks follows bipolar coordinates, however close they are", "[long_time]") {
  for (const double centre : {2.0, 1.0005}) {
    hl::Scene scene;
    scene.add(hl::Disk(-centre, 1));
    scene.add(hl::Disk(centre, 1));
    const double focus = std::sqrt(centre * centre - 1);
    const hl::SplittingField field(scene);
    CHECK(field.converged());
    for (const Point z : {Point(0.3, 1.2), Point(1e-4, 0), Point(500, 80)}) {
      CHECK_NEAR(field(z)[1], 0.5 + std::log(std::abs((z + focus) / (z - focus))) / (2 * std::acosh(centre)), 1e-10);
    }
  }
}

TEST_CASE("cumulative fluxes tend to the splitting probabilities", "[long_time]") {
  hl::Scene scene = two_bodies();
  const std::vector<double> open = hl::splitting_probabilities(scene, 0);
  const hl::HeatSolver solver(scene, {.tolerance = 1e-7});
  const auto gap = [&](double t) { return open[0] - solver.solve(hl::PointSource{0}, t).cumulative_flux(0); };
  CHECK_NEAR(open[0] + open[1], 1, 2e-10);
  CHECK_NEAR(gap(1e40) / gap(1e20), 0.5, 0.02);  // in the open plane the gap closes like 1 / log t

  scene.enclose(hl::Disk(0, 3));
  const hl::BoundaryConditions walls = hl::BoundaryConditions().set(2, hl::Reflecting{});
  const hl::Solution late = hl::HeatSolver(scene, walls, {.tolerance = 1e-8}).solve(hl::PointSource{0}, 500.0);
  CHECK_NEAR(late.cumulative_flux(0), hl::splitting_probabilities(scene, 0, walls)[0], 1e-8);
}

TEST_CASE("the mean time in an annulus matches its closed form", "[long_time]") {
  hl::Scene scene = room_of(hl::Disk(0, 2));
  scene.add(hl::Disk(0, 0.3));
  const hl::BoundaryConditions walls = hl::BoundaryConditions().set(0, hl::Reflecting{});
  CHECK_NEAR(hl::mean_first_passage_time(scene, {0, 1.5}, walls, {.diffusivity = 2}),
             ((0.09 - 2.25) / 4 + 2 * std::log(5.0)) / 2, 4e-10);
}

TEST_CASE("narrow escape grows like the logarithm of the window", "[long_time]") {
  const auto mean_time = [](double half) {
    const hl::Polygon room{{-1, -1}, {1, -1}, {1, -half}, {1, half}, {1, 1}, {-1, 1}};
    return hl::mean_first_passage_time(room_of(room), 0,
                                       hl::BoundaryConditions().set(0, hl::Reflecting{}).set(0, 2, hl::Absorbing{}),
                                       {.tolerance = 1e-8});
  };
  // T = area / (pi D) log(1 / window) + a constant + O(window^2)
  const double law = 4 / pi * std::log(10.0);
  const double wide = std::abs(mean_time(0.01) - mean_time(0.1) - law);
  CHECK(wide < 0.01);
  CHECK(std::abs(mean_time(0.001) - mean_time(0.01) - law) < wide / 50);
}

TEST_CASE("the slowest rate is not the second, however close that is and however small its room", "[long_time][slow]") {
  // A bar parts an absorbing unit square, of rate 2 pi^2, from a strip with one Robin side.
  for (const auto& [ratio, width] : {std::pair(0.995, 0.1), {0.9999, 1e-3}, {1.0001, 0.1}}) {
    const double q = std::sqrt(2 * ratio) * pi;
    hl::Scene scene = room_of(hl::Polygon({0, 2, 3 + width, {3 + width, 1}, {2, 1}, {0, 1}}));
    scene.add(rectangle({1, -1}, {3, 2}));
    hl::BoundaryConditions walls;
    walls.set(0, 1, hl::Reflecting{})
        .set(0, 3, hl::Reflecting{})
        .set(1, 1, hl::Reflecting{})
        .set(0, 2, hl::Robin{q * std::tan(width * q)});
    for (const hl::Engine engine : {hl::Engine::poles, hl::Engine::elements}) {
      const hl::DecayRate rate = hl::slowest_decay_rate(scene, walls, {.tolerance = 1e-5, .engine = engine});
      CHECK(rate.converged());
      CHECK_NEAR(rate.value() / (2 * pi * pi * std::min(ratio, 1.0)), 1, converged_estimate(rate));
    }
  }
}

TEST_CASE("a splitting field gives one answer to one question, whatever was asked before", "[long_time]") {
  hl::Scene scene;
  hl::BoundaryConditions walls;
  for (const double x : {0, 1, 2}) {
    for (const double y : {0, 1, 2})
      walls.fill(scene.add(rectangle({x, y}, {x + 0.8, y + 0.8})),
                 {.diffusivity = 0.5, .decay_rate = 1, .permeability = 1});
  }
  scene.repeat(3, {0, 3});
  const hl::SplittingField field(scene, walls, {.tolerance = 1e-2});
  const Point start(0.9, 0.4);
  const std::vector<double> before = field(start);
  for (std::size_t body = 0; body < 9; ++body) CHECK_NEAR(field(start, body), before[body], 2e-2);
  CHECK(field(start) == before);
}

TEST_CASE("very close to where two absorbing bodies meet, the angle gives their shares", "[long_time]") {
  hl::Scene scene;
  scene.add(rectangle({0, -1}, 1));
  scene.add(rectangle(-1, {0, 1}));
  const Point start = std::polar(1e-8, pi / 8);
  for (const hl::Engine engine : {hl::Engine::poles, hl::Engine::elements}) {
    const hl::Options options{.tolerance = 1e-3, .engine = engine};
    CHECK_NEAR(hl::SplittingField(scene, {}, options)(start)[0], 0.75, 1e-3);
    CHECK_NEAR(hl::HeatSolver(scene, options).first_passage({1, 2}).probability(start, 1, 0), 0.75, 1e-3);
  }
}

TEST_CASE("with decay alone, the mean time is one over its rate", "[long_time]") {
  const auto reflecting = hl::BoundaryConditions().set(0, hl::Reflecting{});
  for (const hl::Engine engine : {hl::Engine::poles, hl::Engine::elements}) {
    const hl::Options options{.tolerance = 1e-4, .decay_rate = 2, .engine = engine};
    CHECK_NEAR(hl::mean_first_passage_time(room_of(hl::Disk(0, 1)), 0.3, reflecting, options), 0.5, 1e-4);
    CHECK_NEAR(hl::mean_first_passage_time(hl::Disk(0, 1), 2, reflecting, options), 0.5, 1e-4);
    // In the open, an absorbing disk takes K0(alpha r) / K0(alpha) of that away.
    const double alpha = std::sqrt(2.0);
    CHECK_NEAR(hl::mean_first_passage_time(hl::Disk(0, 1), 2, {}, options),
               (1 - std::cyl_bessel_k(0, 2 * alpha) / std::cyl_bessel_k(0, alpha)) / 2, 1e-4);
  }
  CHECK_REFUSED(hl::mean_first_passage_time(room_of(hl::Disk(0, 1)), 0.3, reflecting), "needs decay or a wall");
}
