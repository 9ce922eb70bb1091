// How fast does the fit converge in the number of poles, at three nodes of the contour for t = 0.1?
#include "study.hpp"

namespace examples::square {

void run(const Path& name) {
  const hl::Grid grid = window({-3, -3}, {4, 3});
  std::vector<Panel> panels;
  Panel convergence{"convergence in m", {"sqrt(m)"}, {"relative error", true}};
  for (const Complex s : {Complex(30.16, 8.31), Complex(-0.72, 58), Complex(-86.09, 108)}) {
    const auto solve = [&](const hl::Options& options) {
      return hl::HelmholtzSolver(paper::square(), options).solve(hl::PointSource{2}, s);
    };
    Curve curve{"s = " + show(s), Style::marked_line, panels.size()};
    for (const std::size_t m : {9U, 16U, 25U, 36U, 49U, 64U, 90U}) {
      const hl::HelmholtzSolution v = solve(with({.poles = m}));
      curve.add(std::sqrt(to_double(m)), v.diagnostics().relative_residual);
      if (m < 90) continue;
      panels.push_back(
          picture(curve.name, paper::square(), grid, real_parts(v.values(grid)), {"|Re transform|", true, 1e-16, 1}));
    }
    convergence.curves.push_back(curve);
    std::cout << curve.name << ": recipe " << brief(curve.points.back().imag()) << ", default "
              << brief(checked(solve({})).diagnostics().relative_residual) << '\n';
  }
  panels.push_back(convergence);
  save(name, panels, 2);
}

const bool added = add_study("square", run);

}  // namespace examples::square
