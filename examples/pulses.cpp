// One cell secretes in pulses. What do its neighbours feel?
#include "paper/scenes.hpp"
#include "support/study.hpp"

namespace examples::pulses {

void run(const Path& name) {
  const std::array<Point, 4> centres{{{0, 0}, {2.2, 0.3}, {-1.2, 2.9}, {4.6, 1.4}}};
  hl::Scene scene;
  hl::BoundaryConditions walls;
  for (const Point centre : centres) walls.set(scene.add(paper::regular(7, centre, 0.9)), hl::Robin{0.5});
  walls.set(0, hl::HeatFlux{1.0, hl::TimeProfile::pulses(0, 0.5, 3, 3)});
  const hl::HeatSolver solver(scene, walls, {.tolerance = 1e-4, .decay_rate = 0.2});
  const hl::Shares shares = checked(solver.capture(hl::InitialHeat(), {0.3, 11}));

  Panel felt{"three pulses of length 0.5", {"t"}, {"rate of capture", false, 0}};
  for (std::size_t k = 1; k < centres.size(); ++k) {
    felt.curves.push_back({text("cell ", k), Style::line, k});
    for (int i = 0; i < 200; ++i) felt.curves.back().add(0.33 + i * 0.05, shares.flux(k, 0.33 + i * 0.05));
  }
  const hl::Grid grid = window({-3.5, -2.5}, {6.5, 4.5}, 300);
  Panel field = picture("t = 3.7", scene, grid, checked(solver.sketch(hl::InitialHeat(), 3.7, grid)).values());
  for (std::size_t k = 0; k < centres.size(); ++k) field.labels.emplace_back(centres[k], text(k));
  save(name, {field, felt}, 2);
}

const bool added = add_study("pulses", run);

}  // namespace examples::pulses
