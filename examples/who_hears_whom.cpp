// In a made-up tissue, one cell in five has many receptors. Which cells hear each cell's signal?
#include <random>

#include "support/hearing.hpp"
#include "support/study.hpp"

namespace examples::hearing {

void run(const Path& name) {
  std::mt19937 engine(3);
  const auto uniform = [&](double low, double high) { return low + (high - low) * to_double(engine()) / 0x1p32; };
  constexpr std::size_t side = 12, speaker = 5 * side + 6;
  hl::Scene scene;
  hl::BoundaryConditions walls;
  for (std::size_t k = 0; k < side * side; ++k) {
    const std::size_t row = k / side;
    const Point centre(to_double(k % side) + to_double(row % 2) / 2, 0.87 * to_double(row));
    const double across = uniform(0.3, 0.42), turn = uniform(0, 3.14);
    const std::size_t cell = scene.add(hl::Ellipse(centre, 0.47, across, turn));
    walls.set(cell, hl::Robin{uniform(0, 1) < 0.2 ? 1 : 0.02});
  }
  const hl::Exchange heard = checked(hl::HeatSolver(scene, walls, {.tolerance = 1e-4, .decay_rate = 0.1}).exchange());

  const hl::Grid grid = window({-1, -1}, {12.5, 11.5});
  Panel one = plan("who hears one cell", scene, grid);
  for (std::size_t to = 0; to < heard.body_count(); ++to) one.fills.push_back(heard(speaker, to));
  one.colour = {"share of its signal", true, 1e-4, 0.3};
  one.curves.push_back({"gives off", Style::line, 2});
  one.curves[0].trace(scene.outline(speaker));
  save(name, {one, who_hears_whom(scene, grid, heard)}, 2);
}

const bool added = add_study("who_hears_whom", run);

}  // namespace examples::hearing
