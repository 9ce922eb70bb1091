#include "tests/support/shapes.hpp"

TEST_CASE("a field from sources hidden inside the bodies is recovered from its wall values", "[helmholtz_solver]") {
  const hl::Scene scene = two_bodies();
  const auto exact = [](Point z) {
    return (hl::bessel_k0(2 * std::abs(z - Point(-1.3, 0.2))) - hl::bessel_k0(2 * std::abs(z - 1.3))).real();
  };
  hl::BoundaryConditions walls;
  walls.set(0, hl::Dirichlet{exact}).set(1, hl::Dirichlet{exact});
  const hl::HelmholtzSolution v = hl::HelmholtzSolver(scene, walls).solve(hl::InitialHeat(), 4);
  CHECK(v.converged());
  for (const Point z : {Point(0, 0), Point(-1, 0.5), Point(2.001, 0), Point(3, 3)})
    CHECK_NEAR(std::abs(v(z) - exact(z) / 4), 0, 1e-10);
}

TEST_CASE("the transform is symmetric in source and target at a complex s", "[helmholtz_solver]") {
  const hl::HelmholtzSolver solver(paper::l_shape());
  const Point a(1.5, 1.4);
  const Point b(2.3, 0.6);
  const hl::HelmholtzSolution v = solver.solve(hl::PointSource{a}, {-6, 8});
  CHECK(v.converged());
  CHECK_NEAR(std::abs(v(b) - solver.solve(hl::PointSource{b}, {-6, 8})(a)), 0, 2e-11);
  CHECK_REFUSED(solver.solve(hl::PointSource{a}, -1), "negative real axis");
}
