// How much of the heat from a point source does an L-shaped body absorb, and how sure is the answer?
#include <heatlightning/heatlightning.hpp>
#include <iomanip>
#include <iostream>

namespace hl = heatlightning;

int main() try {
  const hl::Polygon body({{0, 0}, {2, 0}, {2, 1}, {1, 1}, {1, 2}, {0, 2}});
  const hl::HeatSolver solver(body, {.diffusivity = 1, .tolerance = 1e-10});
  const hl::Solution u = solver.solve(hl::PointSource{{1.5, 1.5}}, 0.03);
  std::cout << std::setprecision(10) << "The L shape, with a source at (1.5, 1.5), at t = 0.03\n"
            << "  temperature at the source  " << u({1.5, 1.5}) << "\n  flux into the body         " << u.flux(0)
            << "\n  absorbed so far            " << u.cumulative_flux(0) << std::setprecision(2)
            << "\n  error estimate             " << u.error_estimate() << '\n';
  return u.converged() ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
