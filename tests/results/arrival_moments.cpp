#include <boost/math/special_functions/bessel.hpp>

#include "tests/support/shapes.hpp"

namespace {

/// From x = 0 to 4, where it absorbs. Edge 1 is at x = 4.
hl::HeatSolver<hl::Scene> strip(const hl::Options& options) {
  return {room_of(rectangle(0, {4, 1})),
          hl::BoundaryConditions().set(0, 0, hl::Reflecting{}).set(0, 2, hl::Reflecting{}), options};
}

}  // namespace

TEST_CASE("each exit of a strip has the law that its images give", "[arrival_moments]") {
  const auto through = [](double distance, double t) {
    double sum = 0;
    for (int k = 0; k < 20; ++k)
      sum +=
          std::erfc((8 * k + distance) / (2 * std::sqrt(t))) - std::erfc((8 * k + 8 - distance) / (2 * std::sqrt(t)));
    return sum;
  };
  for (const hl::Engine engine : {hl::Engine::poles, hl::Engine::elements}) {
    const hl::FirstPassage passage = strip({.tolerance = 1e-5, .engine = engine}).first_passage({0.2, 2});
    const hl::ArrivalLaw law = passage.from({1, 0.4});
    CHECK_NEAR(law.probability(2, 0, 3), through(1, 2), 1e-5);
    CHECK_NEAR(law.density(1, 0, 1), (through(3, 1.0001) - through(3, 0.9999)) / 2e-4, 1e-5);
    CHECK_NEAR(through(1, law.quantile(0.3, 0, 3)), 0.3, 1e-5);
    CHECK_NEAR(passage.probability({1, 0.4}, 2, 0, 2), 0, 1e-5);
    CHECK(passage.probability({0, 0.4}, 2, 0, 3) == 1);
    CHECK_REFUSED(law.density(1, 0, 4), "edge 4 does not exist");
  }
  // By symmetry, the first of three takes each exit as often.
  const hl::ArrivalLaw first = strip({.tolerance = 1e-3}).first_passage({0.03, 1}).from({2, 0.4}).fastest_of(3);
  CHECK_NEAR(first.probability(1, 0, 1), (1 - std::pow(1 - 2 * through(2, 1), 3)) / 2, 1e-3);
  CHECK_REFUSED(first.moments(), "has no moments");
}

TEST_CASE("the moments of the exit from a strip are those of the polynomials, in all and by body",
          "[arrival_moments]") {
  hl::Scene scene = room_of(rectangle({-1, 0}, {2, 0.5}));
  const std::size_t left = scene.add(rectangle({-2, -1}, {0, 1})), right = scene.add(rectangle({1, -1}, {3, 1}));
  const double x = 0.3;
  for (const hl::Engine engine : {hl::Engine::poles, hl::Engine::elements}) {
    const hl::ArrivalMoments moments =
        hl::HeatSolver(scene, hl::BoundaryConditions().set(0, hl::Reflecting{}), {.tolerance = 1e-5, .engine = engine})
            .first_passage({1, 1})
            .from({x, 0.2})
            .moments(3);
    const double allowed = converged_estimate(moments), mean = x * (1 - x) / 2, second = mean * (1 + 2 * mean) / 6;
    CHECK_NEAR(moments.mean(), mean, 2 * allowed * mean);
    CHECK_NEAR(moments.variance(), second - mean * mean, 4 * allowed * second);
    const double third = (3 * x - 5 * std::pow(x, 3) + 3 * std::pow(x, 5) - std::pow(x, 6)) / 120;
    CHECK_NEAR(moments.moment(3), third, 2 * allowed * third);
    CHECK_NEAR(moments.probability(left), 1 - x, allowed);
    CHECK_NEAR(moments.mean(right), (1 - x * x) / 6, 3 * allowed * mean / x);
    CHECK(std::isnan(moments.mean(0)));
    CHECK_REFUSED(moments.moment(4), "the order is 3");
  }
}

TEST_CASE("in the open plane the moments need decay, and binding lengthens them", "[arrival_moments]") {
  using boost::math::cyl_bessel_k;
  const auto from = [](const hl::Material& medium) {
    return hl::HeatSolver(hl::Disk(0, 1), hl::BoundaryConditions().fill_medium(medium), {.tolerance = 1e-8})
        .first_passage({1, 1})
        .from(2);
  };
  const hl::ArrivalMoments moments = from({.diffusivity = 1, .decay_rate = 1, .binding = {{3, 2}}}).moments();
  const double mean =
      2.5 * (cyl_bessel_k(1, 2.0) / cyl_bessel_k(0, 2.0) - cyl_bessel_k(1, 1.0) / cyl_bessel_k(0, 1.0) / 2);
  CHECK_NEAR(moments.mean(0), mean, 2 * converged_estimate(moments) * mean);
  CHECK_REFUSED(from({1}).moments(), "infinite in the open plane");
}
