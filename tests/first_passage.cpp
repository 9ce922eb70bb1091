#include "tests/support/shapes.hpp"

TEST_CASE("first passage equals the flux from a source at the start", "[first_passage]") {
  hl::BoundaryConditions walls;
  walls.set(0, hl::Robin{3}).set(1, 0, hl::Reflecting{});
  const hl::HeatSolver solver(two_bodies(), walls, {.diffusivity = 0.5, .tolerance = 1e-7, .decay_rate = 0.1});
  const hl::FirstPassage arrival = solver.first_passage({0.1, 10});
  CHECK(arrival.converged());
  const Point start(0.2, 0.4);
  for (const double t : {0.1, 7.0}) {
    const hl::Solution u = solver.solve(hl::PointSource{start}, t);
    for (const std::size_t body : {0U, 1U}) {
      CHECK_NEAR(arrival.density(start, t, body), u.flux(body), 2e-7 / t);
      CHECK_NEAR(arrival.probability(start, t, body), u.cumulative_flux(body), 2e-7);
    }
  }
  CHECK_NEAR(arrival.survival(start, 2), solver.solve(hl::Uniform{}, 2.0)(start), 2e-7);
  const std::vector<double> map = arrival.probabilities(std::vector<Point>{start, -1.5}, 1, 1);
  CHECK_NEAR(map[0], arrival.probability(start, 1, 1), 1e-14);
  CHECK(std::isnan(map[1]));
  CHECK_REFUSED(arrival.survival(-1.5, 1), "inside body 0");
  CHECK_REFUSED(arrival.survival(start, 11), "outside the solved range");
}

TEST_CASE("quantiles invert the probability, and samples follow it", "[first_passage]") {
  const hl::ArrivalLaw law =
      hl::HeatSolver(two_bodies(), {.tolerance = 1e-5}).first_passage({0.2, 100}).from({0.2, 0.4});
  CHECK_NEAR(law.survival(law.quantile(0.5)), 0.5, 1e-12);
  CHECK_NEAR(law.probability(law.quantile(0.2, 0), 0), 0.2, 1e-12);
  CHECK_REFUSED(law.quantile(0.99), "outside the solved range");

  std::mt19937_64 generator(7);
  constexpr int draws = 4000;
  std::array<double, 4> counts{};
  for (int k = 0; k < draws; ++k) {
    const hl::Arrival arrival = law.sample(generator);
    counts[0] += arrival.body == 0U && arrival.time <= 2 ? 1 : 0;
    counts[1] += arrival.body == 1U ? 1 : 0;
    counts[2] += arrival.early ? 1 : 0;
    counts[3] += arrival.body ? 0 : 1;
  }
  const std::array expected{law.probability(2, 0), law.probability(100, 1), 1 - law.survival(0.2), law.survival(100)};
  for (std::size_t k = 0; k < 4; ++k)
    CHECK_NEAR(counts[k] / draws, expected[k], 4 * std::sqrt(expected[k] * (1 - expected[k]) / draws));
}
