// How long does a particle take to find a small window in a reflecting room?
#include "support/study.hpp"

namespace examples::narrow_escape {

/// A 3 by 2 room with an obstacle. Edge 2 is the window.
hl::Scene room(double width) {
  hl::Scene scene;
  scene.enclose(hl::Polygon({{0, -1}, {3, -1}, {3, -width / 2}, {3, width / 2}, {3, 1}, {0, 1}}));
  scene.add(hl::Disk({1.7, 0.2}, 0.45));
  return scene;
}

void run(const Path& name) {
  hl::BoundaryConditions walls;
  walls.set(0, hl::Reflecting{}).set(1, hl::Reflecting{}).set(0, 2, hl::Absorbing{});
  const hl::Options options{.tolerance = 1e-8};
  Curve computed{"computed", Style::marks}, law{"area / pi * log(1 / width) + constant", Style::dashes, 1};
  for (const double width : log_spaced(1e-4, 1, 9))
    computed.add(width, hl::mean_first_passage_time(room(width), 0.5, walls, options));
  const double slope = 6 / std::numbers::pi - 0.45 * 0.45;
  for (const double width : {1e-4, 1.0}) law.add(width, computed.points[0].imag() + slope * std::log(1e-4 / width));
  std::cout << "growth for each e-fold of the width: "
            << (computed.points[0] - computed.points[2]).imag() / std::log(10.0) << ", against the law's " << slope
            << '\n';
  const hl::Grid grid = window({-0.1, -1.1}, {3.1, 1.1}, 300);
  const std::vector<double> times = checked(hl::MeanFirstPassageTime(room(0.1), walls, options)).values(grid);
  save(name,
       {picture("a window of width 0.1", room(0.1), grid, times, {"mean time to escape"}),
        {"from (0.5, 0)", {"width of the window", true}, {"mean time to escape"}, {computed, law}}},
       2);
}

const bool added = add_study("narrow_escape", run);

}  // namespace examples::narrow_escape
