// The L stalls with one Runge centre. Do two cure it, and does the automatic layout?
#include "study.hpp"

namespace examples::runge_centres {

void run(const Path& name) {
  const hl::Grid grid = window({-1, -1}, {4, 3.5});
  std::vector<Panel> pictures, errors;
  for (const auto& [source, time] : {std::pair(Point(1.5, 1.5), 0.03), {{2, 2}, 0.03}, {{1.5, 1.5}, 5}}) {
    const std::string title = text("source at ", show(source), ", t = ", time);
    errors.push_back({title, {"sqrt(unknowns)"}, {"relative error on the wall", true, 1e-13, 100}});
    const auto add = [&, start = source, t = time](const hl::Options& options) {
      hl::Solution u = hl::HeatSolver(paper::l_shape(), options).solve(hl::PointSource{start}, t);
      errors.back().curves.back().add(std::sqrt(to_double(u.diagnostics().nodes[0].unknowns)), u.relative_wall_error());
      return u;
    };
    for (const std::vector<Point>& centres : {std::vector<Point>{{0.8, 0.8}}, {{1, 0.5}, {0.5, 1}}}) {
      errors.back().curves.push_back(
          {centres.size() == 1 ? "one centre" : "two centres", Style::marked_line, centres.size() - 1});
      for (const std::size_t m : {9U, 25U, 49U, 90U}) add(with({.poles = m, .runge_centres = centres}));
    }
    errors.back().curves.push_back({"automatic", Style::marked_line, 2});
    for (const double tolerance : {1e-2, 1e-4, 1e-6, 1e-8}) add({.tolerance = tolerance});
    pictures.push_back(picture(title, paper::l_shape(), grid, checked(add({})).values(grid)));
    std::cout << title;
    for (const Curve& curve : errors.back().curves)
      std::cout << "; " << curve.name << ' ' << brief(curve.points.back().imag());
    std::cout << '\n';
  }
  pictures.insert(pictures.end(), errors.begin(), errors.end());
  save(name, pictures, 3);
}

const bool added = add_study("runge_centres", run);

}  // namespace examples::runge_centres
