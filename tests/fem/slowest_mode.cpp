#include "tests/support/large_scenes.hpp"
#include "tests/support/shapes.hpp"

namespace {

void check_rate(const hl::Scene& room, const hl::BoundaryConditions& walls, double tolerance, double right) {
  const hl::DecayRate rate = hl::slowest_decay_rate(
      room, walls,
      {.diffusivity = 2, .tolerance = tolerance, .decay_rate = 0.1 * right, .engine = hl::Engine::elements});
  CHECK(rate.converged());
  CHECK_NEAR(rate.value() / (2.1 * right), 1, converged_estimate(rate));
}

}  // namespace

TEST_CASE("the elements find the known slowest rates of a box, a disk and an L", "[slowest_mode]") {
  for (const double tolerance : {1e-2, 1e-5, 1e-9}) {
    check_rate(room_of(rectangle(0, {9, 1})), {}, tolerance, pi * pi * (1 + 1.0 / 81));
    // The square of the first zero of J0, and Trefethen and Betcke's eigenvalue.
    check_rate(room_of(hl::Disk(0, 1)), {}, tolerance, 5.783185962946785);
    check_rate(room_of(hl::Polygon({{-1, -1}, {1, -1}, 1, 0, {0, 1}, {-1, 1}})), {}, tolerance, 9.6397238440219);
  }
}

TEST_CASE("a room with very weak walls loses its heat at their conductance over its area", "[slowest_mode]") {
  check_rate(room_of(rectangle(0, {2, 1})), hl::BoundaryConditions().set(0, hl::Robin{2e-14}), 1e-8, 3e-14);
}

TEST_CASE("the slowest mode is found where a coarse mesh makes another look slower", "[slowest_mode]") {
  // Two pockets: an L, whose corner raises its rate on any mesh, and a square that is only just faster.
  const double side = pi * std::sqrt(2 / (1.0001 * 9.6397238440219));
  hl::Scene scene = room_of(rectangle({-1, -1}, {2 + side, 1}));
  scene.add(rectangle(0, {1.5, 2}));
  scene.add(rectangle({1, -2}, {2, 2}));
  scene.add(rectangle({1.5, side - 1}, {9, 2}));
  check_rate(scene, {}, 1e-6, 9.6397238440219);
}
