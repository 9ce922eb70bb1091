#include <atomic>
#include <heatlightning/detail/lightning/fit/adaptive_fit.hpp>
#include <heatlightning/detail/model/forcing.hpp>
#include <thread>

#include "tests/support/large_scenes.hpp"
#include "tests/support/shapes.hpp"

TEST_CASE("a looser tolerance is met with fewer unknowns", "[adaptive_fit]") {
  std::size_t before = 0;
  for (const double tolerance : {1e-2, 1e-5, 1e-8, 1e-12}) {
    const hl::Solution u = hl::HeatSolver(paper::square(), {.tolerance = tolerance}).solve(hl::PointSource{2}, 0.1);
    CHECK(u.converged());
    CHECK(u.diagnostics().nodes[0].unknowns > before);
    before = u.diagnostics().nodes[0].unknowns;
  }
}

TEST_CASE("more than double precision can give is reported, with the best result kept", "[adaptive_fit]") {
  const hl::Solution u = hl::HeatSolver(paper::square(), {.tolerance = 1e-17}).solve(hl::PointSource{2}, 0.1);
  CHECK_FALSE(u.converged());
  CHECK(u.error_estimate() < 1e-12);
  CHECK_NEAR(u({2.26, -0.437}), 0.41691828911541, 4e-12);
}

namespace {

/// The data of edge 1 jumps at (1, 0.3).
hl::HeatSolver<hl::Polygon> solver_with_step(hl::Engine engine) {
  const hl::Dirichlet step{[](Point z) { return z.imag() > 0.3 && z.real() > 0 ? 1.0 - z.imag() : 0.0; }};
  return {paper::square(), hl::BoundaryConditions().set(0, 1, step), {.tolerance = 1e-3, .engine = engine}};
}

template <class Result>
void check_stalls_at_step(const Result& u) {
  CHECK_FALSE(u.converged());
  CHECK(u.diagnostics().worst.edge == 1);
  CHECK_NEAR(std::abs(u.diagnostics().worst.point - Point(1, 0.3)), 0, 1e-3);
}

}  // namespace

TEST_CASE("data that cannot be fitted stalls, and the diagnostics say where", "[adaptive_fit]") {
  check_stalls_at_step(solver_with_step(hl::Engine::poles).steady(hl::InitialHeat()));
}

TEST_CASE("the fits of a contour stall together on such data", "[adaptive_fit][slow]") {
  check_stalls_at_step(solver_with_step(hl::Engine::automatic).solve(hl::InitialHeat(), 1.0));
}

TEST_CASE("refinement mends a first layout that misses", "[adaptive_fit]") {
  const auto problem = std::make_shared<hl::detail::Problem>(hl::detail::Boundary::of(paper::l_shape()),
                                                             hl::BoundaryConditions(), hl::Options());
  const hl::detail::Forcing forcing(problem, hl::PointSource{{1.5, 1.5}});
  hl::detail::AdaptiveFit node{helmholtz_problem_of(forcing, {3, 2}, {{1}})};
  node.equation.target = 1e-11;
  for (auto& radiator : node.equation.demand.radiators) radiator.log_accuracy -= 12;
  hl::detail::converge(*problem, {&node, 1}, [&] { return node.best.estimate.error <= 1e-11; });
  CHECK(node.best.diagnostics.fits > 1);
  CHECK(node.best.estimate.error <= 1e-11);
}

TEST_CASE("progress is reported, and can cancel or throw", "[adaptive_fit][threads]") {
  std::size_t calls = 0;
  const auto solve = [](const std::function<bool(const hl::Progress&)>& progress) {
    return hl::HeatSolver(paper::triangle(), {.tolerance = 1e-5, .threads = 3, .progress = progress})
        .solve(hl::PointSource{2}, 1.0);
  };
  const hl::Solution u = solve([&](const hl::Progress& p) { return ++calls > 0 && p.done <= p.total; });
  CHECK(calls >= u.diagnostics().nodes.size());
  CHECK_THROWS_AS(solve([](const hl::Progress& p) { return p.done < 2; }), hl::Cancelled);
  CHECK_THROWS_AS(solve([](const hl::Progress&) -> bool { throw std::range_error("mine"); }), std::range_error);
}

TEST_CASE("an exception from wall data in a worker reaches the caller", "[adaptive_fit][threads]") {
  std::atomic<bool> armed = false;
  const hl::Dirichlet trap{[&](Point) { return armed ? throw std::range_error("mine") : 1.0; }};
  const hl::HeatSolver solver(paper::triangle(), hl::BoundaryConditions().set(0, trap), {.threads = 4});
  armed = true;
  CHECK_THROWS_AS(solver.solve(hl::PointSource{2}, 1.0), std::range_error);
}

TEST_CASE("one large fit gives the same on any number of threads", "[adaptive_fit][threads]") {
  const auto solve = [](unsigned threads) {
    return hl::HelmholtzSolver(scenes::crowd(36), {.tolerance = 1e-3, .threads = threads})
        .solve(hl::PointSource{0}, 0.1);
  };
  const hl::HelmholtzSolution serial = solve(1), shared = solve(3);
  REQUIRE(serial.diagnostics().unknowns > 600);
  CHECK(serial.converged());
  CHECK((serial.flux(5) == shared.flux(5) && serial.error_estimate() == shared.error_estimate()));
}

TEST_CASE("results do not depend on the threads, and one solver serves several at once", "[adaptive_fit][threads]") {
  const hl::Grid grid{{-1, -1}, {-0.1, 2}, 20, 20};
  const auto values = [&](const auto& solver) { return solver.solve(hl::PointSource{2}, 1.0).values(grid); };
  const std::vector<double> serial = values(hl::HeatSolver(paper::triangle(), {.tolerance = 1e-6, .threads = 1}));
  const hl::HeatSolver shared(paper::triangle(), {.tolerance = 1e-6, .threads = 3});
  std::vector<double> other;
  std::thread thread([&] { other = values(shared); });
  const std::vector<double> own = values(shared);
  thread.join();
  CHECK((own == serial && other == serial));
}
