#include <heatlightning/detail/dispatch.hpp>

#include "tests/support/shapes.hpp"

TEST_CASE("either engine answers any list of outputs, each within its own error", "[transfer]") {
  using namespace hl::detail;
  // Round a disk of radius 1, the transformed flux from a unit source at the distance 2 is K0(2 alpha) / K0(alpha).
  const Complex s(2, 1), right = hl::bessel_k0(2.0 * std::sqrt(s)) / hl::bessel_k0(std::sqrt(s));
  hl::Scene scene;
  scene.add(hl::Disk({-40, 0}, 1));
  scene.add(hl::Disk(0, 1, {0, pi}));
  for (const hl::Engine engine : {hl::Engine::poles, hl::Engine::elements}) {
    const auto problem = std::make_shared<Problem>(Boundary::of(scene), hl::BoundaryConditions(),
                                                   hl::Options{.tolerance = 1e-5, .engine = engine});
    const Point start = 2;
    Outputs outputs;
    for (const Output& output : std::vector<Output>{EdgeFlux{2}, TotalFlux(), BodyFlux{1}}) outputs.add(output);
    const auto scales = [](const WallSizes& /*sizes*/) { return ErrorScales{.field = 1, .flux = 1}; };
    const auto solved = solve(StationaryQuery(Loads::starts(problem, {&start, 1}), outputs, {}, {s, scales}));
    REQUIRE(solved->errors.size() == 3);
    CHECK(solved->error() <= 1e-5);
    for (std::size_t k = 0; k < 3; ++k) {
      CHECK(solved->errors[k] <= 1.001 * solved->error());
      // By symmetry, each half of the disk takes half.
      CHECK_NEAR(std::abs(solved->output(0, 0, outputs[k]) - right / (k == 0 ? 2.0 : 1.0)), 0, solved->errors[k]);
    }
  }
}

TEST_CASE("each engine reports its own diagnostics", "[transfer]") {
  const auto diagnostics = [](hl::Engine engine) {
    return hl::HeatSolver(hl::Disk(0, 1), {.tolerance = 1e-5, .engine = engine})
        .capture(hl::PointSource{2}, 1.0)
        .diagnostics();
  };
  CHECK_FALSE(diagnostics(hl::Engine::poles).elements);
  const hl::Diagnostics all = diagnostics(hl::Engine::elements);
  REQUIRE(all.elements);
  CHECK(all.elements->unknowns > all.elements->elements);
  CHECK(all.elements->highest_degree > 2);
  CHECK(all.elements->lanczos_steps >= 5);
  CHECK(all.elements->rounds >= 2);
  CHECK(all.nodes.at(0).unknowns == all.elements->unknowns);
  CHECK(all.nodes.at(0).rows == 0);
}
