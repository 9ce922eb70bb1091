// A cell reflects, but for a receptor on each side. How much less does it catch than if it all absorbed?
#include "paper/scenes.hpp"
#include "support/study.hpp"

namespace examples::receptors {

void run(const Path& name) {
  const std::vector<Point> corners = paper::regular(6, 0, 1).vertices();
  std::vector<Point> vertices;
  hl::BoundaryConditions walls;
  walls.set(0, hl::Reflecting{});
  for (std::size_t k = 0; k < 6; ++k) {
    // Two flat vertices mark off the middle tenth of the side, which is edge 3k + 1.
    for (const double share : {0.0, 0.45, 0.55})
      vertices.push_back(corners[k] + share * (corners[(k + 1) % 6] - corners[k]));
    walls.set(0, 3 * k + 1, hl::Absorbing{});
  }
  const hl::Polygon cell(vertices);
  const hl::PointSource source{{2.2, 0.8}};
  const hl::TimeRange range{0.1, 1000};
  const hl::History patchy = checked(hl::HeatSolver(cell, walls, {.tolerance = 1e-6}).solve(source, range));
  const hl::History whole = checked(hl::HeatSolver(cell, {.tolerance = 1e-6}).solve(source, range));

  Panel caught{"receptors cover a tenth of the wall", {"t", true}, {"share caught", false, 0}, {}, "top left"};
  caught.curves = {{"whole wall absorbs", Style::dashes, 7},
                   {"all receptors"},
                   {"nearest receptor", Style::line, 1},
                   {"farthest receptor", Style::line, 2}};
  for (const double t : log_spaced(range.first, range.last, 81)) {
    const hl::Solution u = patchy.at(t);
    const std::array shares{whole.at(t).cumulative_flux(0), u.cumulative_flux(0), u.cumulative_flux(0, 1),
                            u.cumulative_flux(0, 10)};
    for (std::size_t k = 0; k < shares.size(); ++k) caught.curves[k].add(t, shares[k]);
  }
  std::cout << "caught by t = 1000: " << patchy.at(1000).cumulative_flux(0) << ", against "
            << whole.at(1000).cumulative_flux(0) << '\n';
  const hl::Grid grid = window({-2, -2}, {3, 2}, 300);
  Panel field = picture("t = 2", cell, grid, patchy.at(2).values(grid));
  for (std::size_t k = 1; k < vertices.size(); k += 3)
    field.curves.push_back({"receptor", Style::marked_line, 0, {vertices[k], vertices[k + 1]}, k == 1});
  save(name, {field, caught}, 2);
}

const bool added = add_study("receptors", run);

}  // namespace examples::receptors
