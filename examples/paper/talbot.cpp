// How many Talbot nodes does the square need at t = 0.1?
#include "study.hpp"

namespace examples::talbot {

hl::Solution solve(const hl::Options& options) {
  return hl::HeatSolver(paper::square(), options).solve(hl::PointSource{2}, 0.1);
}

void run(const Path& name) {
  const hl::Grid grid = window({-4, -4}, {6, 4});
  const std::vector<double> exact = checked(solve({.tolerance = 1e-12})).values(grid);
  const auto bulk_error = [&](const std::vector<double>& values) {
    double most = 0;
    for (std::size_t i = 0; i < values.size(); ++i) most = std::fmax(most, std::abs(values[i] - exact[i]));
    return most;
  };
  std::vector<Panel> panels;
  Curve measured{"m = 90", Style::marked_line}, law{"10^(-1.2 M)", Style::dashes, 1},
      by_poles{"M = 9", Style::marked_line};
  for (const std::size_t nodes : {2U, 3U, 4U, 6U, 8U, 9U, 12U}) {
    const std::vector<double> values = solve(with({.nodes = nodes})).values(grid);
    measured.add(to_double(nodes), bulk_error(values));
    law.add(to_double(nodes), std::pow(10, -1.2 * to_double(nodes)));
    std::cout << "M = " << nodes << ": error in the bulk " << brief(bulk_error(values)) << '\n';
    if (nodes % 3 == 0)
      panels.push_back(picture(text("M = ", nodes), paper::square(), grid, values, {"|u|", true, 1e-16, 1}));
  }
  for (const std::size_t m : {9U, 16U, 25U, 36U, 49U, 64U, 90U}) {
    by_poles.add(std::sqrt(to_double(m)), solve(with({.poles = m})).relative_wall_error());
  }
  const hl::Solution u = checked(solve({}));
  std::cout << "default: " << u.diagnostics().nodes.size() << " nodes, error in the bulk "
            << brief(bulk_error(u.values(grid))) << "\nrelative error on the wall: recipe "
            << brief(by_poles.points.back().imag()) << ", default " << brief(u.relative_wall_error()) << '\n';
  panels.push_back({"convergence in M", {"M"}, {"largest error in the bulk", true}, {measured, law}});
  panels.push_back({"convergence in m", {"sqrt(m)"}, {"relative error on the wall", true}, {by_poles}});
  save(name, panels, 3);
}

const bool added = add_study("talbot", run);

}  // namespace examples::talbot
