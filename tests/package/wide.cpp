// See narrow.cpp. It also has Eigen's matrices by rows.
#define EIGEN_DEFAULT_TO_ROW_MAJOR
#include <heatlightning/heat_solver.hpp>

heatlightning::Solution solve_with_wide_registers() {
  const heatlightning::Polygon square({{-1, -1}, {1, -1}, {1, 1}, {-1, 1}});
  return heatlightning::HeatSolver(square).solve(heatlightning::PointSource{{2, 0}}, 0.1);
}
