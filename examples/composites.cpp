// Effective conductivities beside their published values; and how the diffusivity in a sheet of cells falls with time.
#include <iomanip>

#include "support/study.hpp"

namespace examples::composites {

constexpr double pi = std::numbers::pi;

hl::Polygon square(Point low, double side) { return {low, low + side, low + Point(side, side), low + Point(0, side)}; }

/// On the unit square lattice, in a medium of conductivity 1. A conductivity of 0 is a solid.
template <hl::Geometry... Shapes>
void compare(const char* name, double published, double conductivity, double tolerance, const Shapes&... shapes) {
  hl::Scene scene;
  (scene.add(shapes), ...);
  scene.repeat(1, {0, 1});
  hl::BoundaryConditions walls;
  for (std::size_t k = 0; k < scene.body_count() && conductivity > 0; ++k) walls.fill(k, {conductivity});
  const hl::EffectiveMedium medium = checked(hl::effective_medium(scene, walls, {.tolerance = tolerance}));
  std::cout << name << ": " << std::setprecision(13) << medium.conductivity().xx << " for " << published
            << ", estimate " << brief(medium.error_estimate()) << '\n';
}

void run(const Path& name) {
  compare("disks", 4.0617, 10, 1e-10, hl::Disk(0, std::sqrt(0.7 / pi)));
  compare("disks that all but touch", 243.0059781329, 1000, 1e-8, hl::Disk(0, std::sqrt(1 - 1e-6) / 2));
  compare("squares", std::sqrt(31.0 / 13), 10, 1e-10, square(0, 0.5));
  compare("checkerboard", std::sqrt(10.0), 10, 1e-8, square(0, 0.5), square({0.5, 0.5}, 0.5));
  compare("worm", 0.5568613934999, 0, 1e-10, hl::Curve([](double theta) {
            return Point(0.7 * std::cos(theta), 0.15 * std::sin(theta) + 0.3 * std::sin(1.4 * std::cos(theta)));
          }));

  std::vector<Point> hexagon;
  hexagon.reserve(6);
  for (int k = 0; k < 6; ++k) hexagon.push_back(std::polar(1 / std::sqrt(3.0), pi * (2 * k + 1) / 6));
  hl::Scene sheet;
  sheet.add(hl::Polygon(hexagon));
  sheet.repeat(1, std::polar(1.0, pi / 3));
  Panel panel{"hexagonal cells, a unit across", {"t", true}, {"apparent diffusivity", false, 0, 1}};
  for (const double permeability : {10.0, 2.0, 0.4, 0.0}) {
    hl::BoundaryConditions walls;
    walls.fill(0, {.diffusivity = 1, .permeability = permeability});
    const auto spread = checked(hl::apparent_diffusivity(sheet, {1e-4, 100}, walls, {.tolerance = 1e-5}));
    panel.curves.push_back({text("permeability ", permeability), Style::line, panel.curves.size()});
    for (const double t : log_spaced(1e-4, 100, 150)) panel.curves.back().add(t, spread.at(t).xx);
  }
  save(name, {panel}, 1);
}

const bool added = add_study("composites", run);

}  // namespace examples::composites
