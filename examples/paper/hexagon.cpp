// What if the wall is held at Re(z)^10?
#include "study.hpp"

namespace examples::hexagon {

void run(const Path& name) {
  const hl::Polygon body = paper::regular(6, 0, 1);
  hl::BoundaryConditions walls;
  walls.set(0, hl::Dirichlet{[](Point z) { return std::pow(z.real(), 10); }});
  const hl::PointSource source{{0, 1.5}};
  const hl::Grid grid = window({-2.5, -2}, {2.5, 2.5});
  const hl::History history = checked(hl::HeatSolver(body, walls).solve(source, hl::TimeRange{0.03, 0.1}));
  const hl::HelmholtzSolution v = checked(hl::HelmholtzSolver(body, walls).solve(source, {-30, -21}));
  std::cout << "error estimate " << brief(history.error_estimate()) << '\n';
  std::vector<Panel> panels = snapshots(body, history, grid, {0.03, 0.1});
  panels.insert(panels.begin(),
                picture("s = -30 - 21i", body, grid, real_parts(v.values(grid)), {"|Re transform|", true, 1e-6, 1}));
  save(name, panels, 3);
}

const bool added = add_study("hexagon", run);

}  // namespace examples::hexagon
