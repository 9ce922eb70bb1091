#include <boost/math/special_functions/bessel.hpp>
#include <heatlightning/modes.hpp>

#include "tests/support/shapes.hpp"

namespace {

void check_rates(const hl::Modes& modes, std::vector<double> right) {
  std::sort(right.begin(), right.end());
  for (std::size_t k = 0; k < modes.size(); ++k) {
    CAPTURE(k);
    CHECK_NEAR(modes.rates()[k], right.at(k), converged_estimate(modes) * right[k]);
  }
}

}  // namespace

TEST_CASE("a sealed square has the modes of cosines, however many share a rate", "[modes]") {
  const hl::BoundaryConditions walls =
      hl::BoundaryConditions().set(0, hl::Reflecting{}).fill_medium({.diffusivity = 3e-9, .capacity = 4});
  const double side = 2e-5;
  const hl::Modes modes = hl::slowest_modes(room_of(rectangle(0, {side, side})), 56, walls, {.tolerance = 1e-4});
  const std::vector<double> right = hl::detail::tabulated(144, [&](std::size_t k) {
    return 3e-9 * std::norm(Point(static_cast<double>(k % 12), std::floor(static_cast<double>(k) / 12)) * pi / side);
  });
  check_rates(modes, right);
  const Point z(0.3 * side, 0.8 * side);
  CHECK_NEAR(std::abs(modes(z)[0]) * 2 * side, 1, 1e-6);
  CHECK_NEAR(std::abs(modes(z)[3]) * side, std::abs(std::cos(0.3 * pi) * std::cos(0.8 * pi)), 1e-4);
  CHECK(std::isnan(modes(-z)[0]));
}

TEST_CASE("an absorbing disk has the rates of Bessel's zeros, and the L has the one that is known", "[modes]") {
  std::vector<double> right;
  for (int order = -8; order <= 8; ++order) {
    for (int k = 1; k < 5; ++k)
      right.push_back(0.5 + std::pow(boost::math::cyl_bessel_j_zero(std::abs(1.0 * order), k), 2));
  }
  check_rates(hl::slowest_modes(room_of(hl::Disk(0, 1)), 12, {}, {.tolerance = 1e-7, .decay_rate = 0.5}), right);
  // Trefethen and Betcke, Contemp. Math. 412, 2006.
  const hl::Polygon l({{-1, -1}, {1, -1}, {1, 0}, {0, 0}, {0, 1}, {-1, 1}});
  check_rates(hl::slowest_modes(room_of(l), 3, {}, {.tolerance = 1e-6}),
              {9.6397238440219, 15.197251926454, 2 * pi * pi});
}

TEST_CASE("among materials the modes add up to what a probe reads", "[modes]") {
  hl::Scene scene = room_of(rectangle(0, {2, 1}));
  scene.add(hl::Disk({1.3, 0.5}, 0.3));
  const auto walls =
      hl::BoundaryConditions().set(0, hl::Robin{0.3}).fill(1, {.diffusivity = 0.5, .capacity = 2, .permeability = 4});
  const hl::Modes modes = hl::slowest_modes(scene, 20, walls, {.tolerance = 1e-5});
  const Point from(0.2, 0.3), to(1.4, 0.4);
  double sum = 0;
  for (std::size_t k = 0; k < modes.size(); ++k)
    sum += modes(from)[k] * modes(to)[k] * std::exp(-0.3 * modes.rates()[k]);
  CHECK_NEAR(
      sum,
      hl::HeatSolver(scene, walls, {.tolerance = 1e-6}).measure(hl::PointSource{from}, {hl::ValueAt{to}}, 0.3)(0, 0.3),
      1e-5);
}

TEST_CASE("modes are refused where there are none", "[modes]") {
  const hl::Scene room = room_of(hl::Disk(0, 1));
  CHECK_REFUSED(hl::slowest_modes(hl::Disk(0, 1), 3), "the open plane has no modes");
  CHECK_REFUSED(hl::slowest_modes(room, 0), "from 1 to 2000");
  CHECK_REFUSED(
      hl::slowest_modes(room, 3, hl::BoundaryConditions().fill_medium({.diffusivity = 1, .binding = {{1, 1}}})),
      "without sites");
}
