// Does a boundary integral method give the same transform?
#include <heatlightning/reference/boundary_integral.hpp>

#include "study.hpp"

namespace examples::boundary_integral {

void run(const Path& name) {
  // Nine digits take nine nodes, and the seventh is the paper's s = -86.09 + 108i.
  constexpr std::size_t node = 6;
  const hl::reference::BoundaryIntegral rival(paper::square(), 2, 0.1, {.digits = 9});
  const Complex s = rival.contour().nodes[node];
  const hl::Grid grid = window({-3, -3}, {4, 3}, 150);
  std::vector<Complex> theirs(grid.size());
  for (std::size_t i = 0; i < theirs.size(); ++i) theirs[i] = rival.transforms(grid[i])[node];
  std::vector<Panel> panels{
      picture("boundary integral", paper::square(), grid, real_parts(theirs), {"|Re transform|", true, 1e-16, 1})};
  for (const bool recipe : {true, false}) {
    const hl::HelmholtzSolver solver(paper::square(), recipe ? with({}) : hl::Options());
    const std::vector<Complex> ours = solver.solve(hl::PointSource{2}, s).values(grid);
    std::vector<double> differences;
    double absolute = 0;
    double relative = 0;
    for (std::size_t i = 0; i < ours.size(); ++i) {
      differences.push_back(std::abs(ours[i] - theirs[i]));
      absolute = std::fmax(absolute, differences[i]);
      if (std::abs(theirs[i]) > 1e-8) relative = std::fmax(relative, differences[i] / std::abs(theirs[i]));
    }
    const std::string label = recipe ? "recipe" : "default";
    panels.push_back(picture(label + " minus boundary integral", paper::square(), grid, differences,
                             {"difference", true, 1e-18, 1e-9}));
    std::cout << label << " at s = " << show(s) << ": absolute " << brief(absolute) << ", relative " << brief(relative)
              << " where the transform exceeds 1e-8" << '\n';
  }
  save(name, panels, 3);
}

const bool added = add_study("boundary_integral", run);

}  // namespace examples::boundary_integral
