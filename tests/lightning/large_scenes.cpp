#include "tests/support/large_scenes.hpp"

#include <heatlightning/detail/lightning/fit/fit.hpp>
#include <heatlightning/detail/model/forcing.hpp>
#include <heatlightning/reference/monte_carlo.hpp>

#include "tests/support/shapes.hpp"

TEST_CASE("the hierarchical fit agrees with the dense one", "[large_scenes]") {
  hl::Scene walled = scenes::crowd(9);
  walled.add(hl::Disk({0, 2.5}, 0.3));
  walled.add(hl::Disk({0.601, 2.5}, 0.3));
  walled.enclose(rectangle({-2, -2}, {3, 3.5}));
  hl::Scene outline;
  outline.add(scenes::traced(60));
  hl::BoundaryConditions walls;
  walls.set(0, 1, hl::Reflecting{});
  for (const hl::Scene& scene : {outline, walled}) {
    using namespace hl::detail;
    const auto problem = std::make_shared<Problem>(Boundary::of(scene), walls, hl::Options());
    const Forcing forcing(problem, hl::PointSource{{2, 0}});
    HelmholtzProblem equation = helmholtz_problem_of(forcing, {2, 3}, {{1}});
    equation.target = 1e-9;
    const Demand demand = demand_of(*problem, equation, {});
    const Layout layout = automatic_layout(*problem, demand);
    REQUIRE(layout.columns() > 900);
    const auto kernel = make_kernel(*problem, equation, demand);
    const Basis basis(layout, *kernel);
    const auto field = [&](bool dense) {
      const Matrix x = System(*problem, equation, layout, basis, ConstantModes(), [](double) {
                       }).solve(demand.most_log_accuracy(), dense);
      return Field(basis, kernel, {x.data(), layout.columns()}, 1e-13);
    };
    const Field fast = field(false);
    const Field dense = field(true);
    for (const Point z : {Point(2, 0), Point(-1.5, 1), Point(0, -1.4)})
      CHECK_NEAR(std::abs(fast.value({z}) - dense.value({z})), 0, 1e-9);
  }
}

TEST_CASE("a result too large for memory is refused before any fit", "[large_scenes]") {
  const hl::HeatSolver solver(scenes::crowd(2000), {.progress = [](const hl::Progress&) { return false; }});
  CHECK_REFUSED(solver.solve(hl::PointSource{0}, {1e-6, 1e6}), "GiB; the limit is 6");
}

TEST_CASE("Monte Carlo confirms a crowd of a hundred bodies", "[large_scenes]") {
  const hl::Scene scene = scenes::crowd(100);
  const hl::Solution u = hl::HeatSolver(scene, {.tolerance = 1e-4}).solve(hl::PointSource{0}, 1.0);
  const hl::reference::MonteCarlo particles(scene, 0, 1.0, {.particles = 50'000});
  CHECK(u.converged());
  for (std::size_t body = 0; body < 100; ++body) {
    const auto [value, error] = particles.cumulative_flux(body, 1.0);
    CHECK_NEAR(u.cumulative_flux(body), value, 4 * error + converged_estimate(u));
  }
}
