#include "tests/support/large_scenes.hpp"
#include "tests/support/shapes.hpp"

TEST_CASE("what a box captures is what its series says, at every time", "[shares]") {
  const auto left = [](double x, double length, double t) {
    double sum = 0;
    for (int n = 1; n < 200; n += 2)
      sum += 4 / (n * pi) * std::sin(n * pi * x / length) * std::exp(-0.7 * t * std::pow(n * pi / length, 2));
    return sum;
  };
  for (const auto& [tolerance, engine] :
       {std::pair(1e-3, hl::Engine::elements), {1e-6, hl::Engine::elements}, {1e-10, hl::Engine::poles}}) {
    const hl::HeatSolver solver(room_of(rectangle(0, {2, 1})),
                                {.diffusivity = 0.7, .tolerance = tolerance, .engine = engine});
    const hl::Shares shares = solver.capture(hl::PointSource{{0.7, 0.4}, -3}, {0.01, 1});
    CHECK(shares.converged());
    for (const double t : {0.01, 0.07, 1.0})
      CHECK_NEAR(shares.cumulative_flux(0, t) / -3, 1 - left(0.7, 2, t) * left(0.4, 1, t), converged_estimate(shares));
    CHECK_REFUSED(shares.flux(1, 0.1), "body 1 does not exist");
    CHECK_REFUSED(shares.flux(0, 2), "outside the solved range");
  }
}

TEST_CASE("the estimate of the shares is above their error, and not far above", "[shares][slow]") {
  std::vector<double> ratios;
  for (unsigned seed = 0; seed < 20; ++seed) {
    const scenes::Case c = scenes::with_elements(scenes::random_case(seed, true));
    const hl::Shares shares = c.capture(1e-5);
    const double error = scenes::measured_error(c, shares, c.solve(1e-7));
    CAPTURE(seed);
    CHECK(shares.converged());
    CHECK(error <= converged_estimate(shares));
    if (error > 0) ratios.push_back(shares.error_estimate() / error);  // it is 0 where no heat has arrived
  }
  std::sort(ratios.begin(), ratios.end());
  REQUIRE(ratios.size() >= 12);
  CHECK(ratios[ratios.size() / 2] < 20);
}

TEST_CASE("shares do not depend on the threads, report progress, and can be cancelled", "[shares][threads]") {
  const hl::Scene scene = scenes::tissue(16, 0.1);
  const auto solve = [&](unsigned threads, const std::function<bool(const hl::Progress&)>& progress) {
    const hl::Options options{.tolerance = 1e-3, .threads = threads, .progress = progress};
    return hl::HeatSolver(scene, scenes::all_walls(scene, {0.3}), options).capture(hl::PointSource{0}, 2.0).fluxes(2);
  };
  hl::Progress last;
  CHECK(solve(1, {}) == solve(3, [&](const hl::Progress& p) { return (last = p).fraction <= 1; }));
  CHECK((last.done == last.total && last.fraction == 1));
  CHECK_THROWS_AS(solve(3, [](const hl::Progress& p) { return p.round == 0; }), hl::Cancelled);
}

TEST_CASE("shares follow emitters, secreting walls and their profiles", "[shares][slow]") {
  const hl::BoundaryConditions walls =
      hl::BoundaryConditions().set(0, hl::HeatFlux{0.5, hl::TimeProfile::pulse(0.2, 1)}).set(1, hl::Robin{3, 0.1});
  const hl::InitialHeat heat = hl::Emitter{{0.9, 0}, 2, hl::TimeProfile::sine(9)} + hl::PointSource{{-1, 0.1}};
  const hl::Shares shares =
      hl::HeatSolver(two_bodies(), walls, {.tolerance = 1e-4, .engine = hl::Engine::elements}).capture(heat, {0.5, 2});
  CHECK(shares.converged());
  for (const double t : {0.5, 1.01, 2.0}) {
    const hl::Solution u = hl::HeatSolver(two_bodies(), walls, {.tolerance = 1e-5}).solve(heat, t);
    for (std::size_t body = 0; body < 2; ++body) {
      CHECK_NEAR(shares.flux(body, t), u.flux(body), 1e-4 * u.flux_scale());
      CHECK_NEAR(shares.cumulative_flux(body, t), u.cumulative_flux(body), 1e-4 * u.heat_scale());
    }
  }
}

TEST_CASE("a sketch is within its estimate of the full field", "[shares]") {
  const hl::Scene scene = two_bodies();
  const auto walls = hl::BoundaryConditions().set(0, hl::Robin{1});
  const hl::HeatSolver solver(scene, walls, {.tolerance = 1e-6});
  const hl::Grid grid{{-9, -3}, {3, 3}, 61, 31};
  const hl::InitialHeat heat = hl::PointSource{{0, 0.2}} + hl::Emitter{{-2.13, 0.01}, 2};
  const hl::Sketch sketch = hl::HeatSolver(scene, walls, {.engine = hl::Engine::elements}).sketch(heat, 0.3, grid);
  const std::vector<double> full = solver.solve(heat, 0.3).values(grid);
  double peak = 0, error = 0;
  for (std::size_t i = 0; i < full.size(); ++i) {
    peak = std::fmax(peak, full[i]);
    if (!std::isnan(full[i]) || !std::isnan(sketch.values()[i]))
      error = hl::detail::worse(error, std::abs(full[i] - sketch.values()[i]));
  }
  CHECK(sketch.converged());
  CHECK(error <= converged_estimate(sketch) * std::max(peak, 1 / (4 * pi * 0.3)));
}

TEST_CASE("starts that meet the tolerance on different meshes each get the law that they have alone",
          "[shares][slow]") {
  const hl::Scene scene = scenes::tissue(36, 0.1);
  const auto passage = [&](double tolerance) {
    return hl::HeatSolver(scene, scenes::all_walls(scene, {2}),
                          {.tolerance = tolerance, .engine = hl::Engine::elements})
        .first_passage({0.3, 1});
  };
  // Far outside, where hardly anything arrives; just outside; and in the junction of three channels.
  const std::vector<Point> starts{{9, 0}, {0, 0}, {3.4, 0.2}, {0.01, 0.02}, {-1, 4.1}, {0, -7}};
  const std::vector<hl::ArrivalLaw> together = passage(1e-5).from_each(starts);
  for (std::size_t k = 0; k < starts.size(); ++k) {
    const hl::ArrivalLaw alone = passage(1e-7).from(starts[k]);
    for (std::size_t body = 0; body < scene.body_count(); ++body)
      CHECK_NEAR(together[k].probability(0.5, body), alone.probability(0.5, body), 1e-5);
  }
}

TEST_CASE("among many bodies, a start's law is what a source there gives, and all of it ends somewhere",
          "[shares][slow]") {
  const hl::Scene scene = scenes::crowd(225);
  const hl::Options options{.tolerance = 1e-3};
  const hl::HeatSolver solver(scene, options);
  const hl::FirstPassage arrival = solver.first_passage({0.1, 0.3});
  std::vector<Point> starts{{0.02, 0}};
  for (int k = 1; k < 10; ++k) starts.emplace_back(0.1 * k, 0.95);
  const std::vector<hl::ArrivalLaw> laws = arrival.from_each(starts);
  const hl::Solution u = solver.solve(hl::PointSource{starts[9]}, 0.2);
  double absorbed = 0;
  for (std::size_t body = 0; body < 225; ++body) {
    CHECK_NEAR(laws[9].probability(0.2, body), u.cumulative_flux(body), 1e-3);
    absorbed += u.cumulative_flux(body);
  }
  CHECK_NEAR(arrival.survival(starts[9], 0.2), 1 - absorbed, 1e-3);
  CHECK_NEAR(arrival.probabilities(starts, 0.2, 112)[0], laws[0].probability(0.2, 112), 2e-3);

  // From outside the crowd, where much wanders far before it comes back.
  const std::vector<double> shares = hl::splitting_probabilities(scene, 30, {}, options);
  CHECK_NEAR(std::accumulate(shares.begin(), shares.end(), 0.0), 1, 1e-6);
  CHECK_NEAR(shares[224], hl::SplittingField(scene, {}, options)(30, 224), 1e-3);
}
