#include "tests/support/large_scenes.hpp"
#include "tests/support/shapes.hpp"

namespace {

double largest_difference(const hl::Exchange& a, const hl::Exchange& b) {
  double most = 0;
  for (std::size_t from = 0; from < a.body_count(); ++from) {
    for (std::size_t to = 0; to < a.body_count(); ++to)
      most = hl::detail::worse(most, std::abs(a(from, to) - b(from, to)));
  }
  return most;
}

double row_sum(const hl::Exchange& heard, std::size_t from) {
  double sum = 0;
  for (const auto& [body, share] : heard.hearers(from)) sum += share;
  return sum;
}

}  // namespace

TEST_CASE("a cell in a round room hears itself and is heard as the resistances say", "[exchange]") {
  hl::Scene scene;
  scene.add(hl::Disk(0, 1));
  scene.enclose(hl::Disk(0, 3));
  for (const hl::Engine engine : {hl::Engine::poles, hl::Engine::elements}) {
    for (const double a : {2.0, engine == hl::Engine::poles ? 1e-4 : 1e-12}) {
      const auto walls = hl::BoundaryConditions().set(0, hl::Robin{a}).set(1, hl::Robin{a / 5, 7});
      const hl::Exchange heard =
          hl::HeatSolver(scene, walls, {.diffusivity = 4, .tolerance = 1e-6, .engine = engine}).exchange();
      const double inner = 1 / a, between = std::log(3) / 4, outer = 5 / (3 * a), all = inner + between + outer;
      CAPTURE(a, engine);
      CHECK(heard.converged());
      CHECK_NEAR(heard(0, 1), inner / all, 1e-6);
      CHECK_NEAR(heard(0, 0), 1 - inner / all, 1e-6);
      CHECK_NEAR(heard(1, 0), outer / all, 1e-6);
    }
  }
}

TEST_CASE("both engines give the same exchange between walls of every kind", "[exchange]") {
  const hl::Scene scene = scenes::crowd(4);
  const auto walls = hl::BoundaryConditions()
                         .set(0, hl::Robin{3})
                         .set(1, hl::Reflecting{})
                         .set(2, hl::Robin{0.5})
                         .set(2, 1, hl::Absorbing{})
                         .set(2, 2, hl::HeatFlux{9.0});
  for (const double decay : {0.0, 2.0}) {
    const auto solve = [&](hl::Engine engine) {
      return hl::HeatSolver(scene, walls, {.tolerance = 1e-5, .decay_rate = decay, .engine = engine}).exchange();
    };
    const hl::Exchange poles = solve(hl::Engine::poles), elements = solve(hl::Engine::elements);
    CHECK((poles.converged() && elements.converged()));
    CHECK(largest_difference(poles, elements) <= converged_estimate(poles) + converged_estimate(elements));
    CHECK(elements(1, 1) == 0);
    CHECK(elements(3, 3) == 1);
    CHECK(elements.hearers(3).size() == 1);
    CHECK(std::abs(row_sum(elements, 1) - 1) < (decay == 0 ? 4e-5 : 1));
  }
}

TEST_CASE("with decay only the pairs in reach are kept, and each row is a steady state", "[exchange]") {
  const hl::Scene scene = scenes::tissue(100, 0.15);
  const hl::Options options{.tolerance = 1e-3, .decay_rate = 6};
  const hl::Exchange heard = hl::HeatSolver(scene, scenes::all_walls(scene, {0.3}), options).exchange();
  CHECK(heard.converged());
  CHECK(heard.hearers(45).size() < 40);
  // A Robin wall with an ambient value gives off its reactivity times that.
  const double perimeter = hl::detail::Boundary::of(scene).bodies()[45].perimeter;
  const auto walls = scenes::all_walls(scene, {0.3}).set(45, hl::Robin{0.3, 1 / (0.3 * perimeter)});
  const hl::Shares late = hl::HeatSolver(scene, walls, {.tolerance = 1e-6, .decay_rate = 6}).capture({}, 4.0);
  for (std::size_t to = 0; to < 100; ++to)
    CHECK_NEAR(heard(45, to), late.flux(to, 4) + (to == 45 ? 1 : 0), converged_estimate(heard));
}

TEST_CASE("what has no wall, or no way out, is heard by none", "[exchange]") {
  hl::Scene scene = room_of(rectangle(0, {3, 1}));
  scene.add(rectangle({1, -1}, {2, 2}));
  scene.add(rectangle({1.2, 0.2}, {1.8, 0.8}));
  // Only the right pocket has a wall that absorbs.
  auto walls = hl::BoundaryConditions().set(0, hl::Reflecting{}).set(1, hl::Reflecting{});
  CHECK(hl::HeatSolver(scene, walls).exchange().hearers(1).empty());
  const hl::Exchange heard = hl::HeatSolver(scene, walls.set(0, 1, hl::Robin{1}), {.tolerance = 1e-6}).exchange();
  CHECK(heard.hearers(2).empty());
  CHECK_NEAR(heard(1, 0), 0.5, 1e-6);
  CHECK_NEAR(heard(0, 0), 0.5, 1e-6);
  CHECK(hl::HeatSolver(two_bodies()).exchange()(1, 1) == 1);
  CHECK_REFUSED(heard(0, 3), "body 3");
  CHECK_REFUSED(hl::HeatSolver(scene, {.relative = true}).exchange(), "relative");
}

TEST_CASE("a square that all but absorbs hears itself to within the poles' estimate", "[exchange]") {
  const hl::Exchange heard = hl::HeatSolver(rectangle(0, {1, 1}), hl::BoundaryConditions().set(0, hl::Robin{1e7}),
                                            {.tolerance = 1e-3, .decay_rate = 1, .engine = hl::Engine::poles})
                                 .exchange();
  // Its wall is at 1e-7 of the supply, and loses some 7 times that over a length of 4.
  CHECK_NEAR(heard(0, 0), 1 - 1.8e-7, converged_estimate(heard) + 5e-8);
}
