// The elements at corners, to many digits.
#include <heatlightning/detail/fem/sizing/corners.hpp>

#include "tests/support/shapes.hpp"

namespace corners {

TEST_CASE("the elements give nine digits of the field at a corner, and of the flux into each edge", "[corners][slow]") {
  const hl::Polygon triangle({0, 1, {0.3, 0.8}});
  for (const auto& walls :
       {hl::BoundaryConditions(), hl::BoundaryConditions().set(0, hl::Robin{2}).set(0, 1, hl::Reflecting{})}) {
    const auto solve = [&](double tolerance, hl::Engine engine) {
      return hl::HeatSolver(triangle, walls, {.tolerance = tolerance, .engine = engine})
          .solve(hl::PointSource{{1.2, 0.6}}, 0.2);
    };
    const hl::Solution u = solve(1e-9, hl::Engine::elements), right = solve(1e-11, hl::Engine::poles);
    const double allowed = converged_estimate(u) + converged_estimate(right);
    for (const double r : {1e-12, 1e-8, 1e-4, 1e-2, 0.3}) {
      for (const Point z : {1.0 + std::polar(r, 0.4), std::polar(r, -2.0)})
        CHECK_NEAR(u(z), right(z), allowed * u.temperature_scale());
    }
    for (std::size_t edge = 0; edge < 3; ++edge)
      CHECK_NEAR(u.cumulative_flux(0, edge), right.cumulative_flux(0, edge), allowed);
    // Layers of elements at the corners would take many times more.
    CHECK(u.diagnostics().elements.value().elements < 1000);
  }
}

TEST_CASE("a checkerboard conducts by the geometric mean at any contrast", "[corners]") {
  hl::Scene scene;
  scene.add(rectangle(0, {0.5, 0.5}));
  scene.add(rectangle({0.5, 0.5}, {1, 1}));
  scene.repeat(1, {0, 1});
  for (const double contrast : {30.0, 1e4, 1e-7}) {
    const auto walls = hl::BoundaryConditions().fill(0, {contrast}).fill(1, {contrast});
    const hl::EffectiveMedium medium = hl::effective_medium(scene, walls, {.tolerance = 1e-6});
    CHECK_NEAR(medium.conductivity().xx / std::sqrt(contrast), 1, converged_estimate(medium));
  }
}

TEST_CASE("the powers at a corner are Kellogg's, and a second small one is found too", "[corners]") {
  using namespace hl::detail;
  const auto powers_of = [](std::size_t sectors, double contrast) {
    Sectors around;
    for (std::size_t k = 0; k < sectors; ++k)
      around.add(1, 2 * pi / to_double(sectors), (k % 2 == 0 ? contrast : 1) * hl::Tensor{1, 0, 1});
    CornerPowers powers;
    powers.add([&](double power) { return around.periodic_count(power); });
    return powers;
  };
  const CornerPowers four = powers_of(4, 1e4);
  CHECK_NEAR(four.leading, 4 / pi * std::atan(0.01), 1e-5);
  CHECK((four.last_severe == four.leading && four.covered()));
  // Four good conductors on a ring of resistors have modes whose powers differ by the root of 2.
  const CornerPowers eight = powers_of(8, 1e6);
  CHECK_NEAR(eight.last_severe / eight.leading, std::sqrt(2.0), 1e-3);
}

}  // namespace corners
