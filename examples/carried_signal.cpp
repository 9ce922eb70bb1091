// One cell secretes a signal, and the others take it up. A flow between the cells carries it downstream.
#include "support/study.hpp"
#include "tests/support/large_scenes.hpp"

namespace examples::carried_signal {

void run(const Path& name) {
  constexpr std::size_t side = 8, speaker = 4 * side + 1;
  const hl::Scene tissue = scenes::tissue(side * side, 0.2);
  hl::BoundaryConditions walls;
  for (std::size_t k = 0; k < side * side; ++k) walls.set(k, hl::Robin{0.1});
  walls.set(speaker, hl::HeatFlux{1.0});
  const hl::Grid grid = window({-5.6, -3.8}, {5.6, 4}, 400);
  std::vector<Panel> panels;
  for (const double speed : {0.0, 2.0}) {
    const hl::SteadyState u =
        checked(hl::HeatSolver(tissue, walls, {.tolerance = 1e-3, .decay_rate = 0.1, .flow = speed}).steady());
    std::cout << "at the speed " << speed << ", the last cell of the row takes in " << u.flux(speaker + side - 2)
              << '\n';
    panels.push_back(picture(speed == 0 ? "still" : "with a flow to the right", tissue, grid, u.values(grid),
                             {"signal", true, 3e-3, 3}));
  }
  save(name, panels, 2);
}

const bool added = add_study("carried_signal", run);

}  // namespace examples::carried_signal
