// Dye is put into one cell of a sheet, and spreads through the junctions between cells. One cell in six has few.
#include "support/study.hpp"
#include "tests/support/large_scenes.hpp"

namespace examples::dye {

void run(const Path& name) {
  constexpr std::size_t side = 11, injected = side * side / 2;
  hl::Scene sheet = scenes::tissue(side * side, 0);
  hl::BoundaryConditions walls;
  scenes::Dice dice(4);
  for (std::size_t k = 0; k < side * side; ++k)
    walls.fill(k, {.diffusivity = 1, .permeability = k != injected && dice.integer(0, 5) == 0 ? 0.02 : 1});
  const hl::Grid grid = window({-4.2, -3}, {4.2, 4.2}, 360);
  const hl::PointSource pipette{centroid(sheet.outline(injected).vertices)};
  const hl::HeatSolver solver(sheet, walls, {.tolerance = 1e-5});

  Panel field = picture("t = 4", sheet, grid, checked(solver.sketch(pipette, 4, grid)).values(), {"dye", false, 0});
  for (std::size_t k = 0; k < side * side; ++k) field.clear.insert(k);
  const hl::Shares shares = checked(solver.capture(pipette, {0.03, 30}));
  Panel held{"along one row", {"t", true}, {"share of the dye", true, 1e-4, 1}};
  for (std::size_t k = 0; k < 4; ++k) {
    field.labels.emplace_back(centroid(sheet.outline(injected + k).vertices), text(k));
    held.curves.push_back({text("cell ", k), Style::line, k});
    for (const double t : log_spaced(0.03, 30, 100)) held.curves.back().add(t, shares.content(injected + k, t));
  }
  save(name, {field, held}, 2);
}

const bool added = add_study("dye", run);

}  // namespace examples::dye
