// How does a warm region spread round a body?
#include "study.hpp"

namespace examples::indicator {

void run(const Path& name) {
  const hl::Polygon body = paper::irregular();
  const hl::Patch warm{{{1.5, 2}, {3.2, 2}, {3.2, 4}, {2.5, 4}, {2.5, 2.8}, {1.5, 2.8}}};
  const hl::Grid grid = window({0, 0}, {7.5, 6}, 160);
  const hl::Options options{.tolerance = 1e-8};
  const hl::History history = checked(hl::HeatSolver(body, options).solve(warm, hl::TimeRange{0.03, 1}));
  const hl::HelmholtzSolution v = checked(hl::HelmholtzSolver(body, options).solve(warm, {-68, 249}));
  std::cout << "error estimate " << brief(history.error_estimate()) << '\n';
  Panel start = plan("t = 0", body, grid);
  start.curves = {{"u = 1 inside", Style::line, 1, warm.support.vertices()}};
  start.curves[0].points.push_back(warm.support.vertices()[0]);
  std::vector<Panel> panels = snapshots(body, history, grid, {0.03, 0.1, 1});
  panels.insert(panels.begin(), {start, picture("s = -68 + 249i", body, grid, real_parts(v.values(grid)),
                                                {"|Re transform|", true, 1e-14, 1e-2})});
  save(name, panels, 3);
}

const bool added = add_study("indicator", run);

}  // namespace examples::indicator
