// A sphere reflects, but for thin rings of receptors that cover a hundredth of it. As Berg and Purcell found for
// patches (Biophys. J. 20, 1977), a few catch nearly as much as the whole surface would.
#include "support/study.hpp"

namespace examples::receptor_rings {

constexpr double covered = 0.01, pi = std::numbers::pi;

hl::Scene sphere(std::size_t rings) {
  std::vector<double> latitudes;
  for (std::size_t k = 0; k < rings; ++k) {
    for (const double side : {-0.5, 0.5})
      latitudes.push_back(pi * ((to_double(k) + 0.5 + side * covered) / to_double(rings) - 0.5));
  }
  hl::Scene scene;
  scene.add(hl::Disk(0, 1, latitudes));
  scene.revolve();
  return scene;
}

hl::HeatSolver<hl::Scene> solver(std::size_t rings, double tolerance) {
  hl::BoundaryConditions walls;
  for (std::size_t k = 0; k < rings; ++k) walls.set(0, 2 * k + 1, hl::Reflecting{});
  return {sphere(rings), walls, {.tolerance = tolerance}};
}

void run(const Path& name) {
  Curve computed{"rings", Style::marks}, strips{"as strips on a plane", Style::line, 1};
  for (const std::size_t rings : {1U, 2U, 3U, 4U, 6U, 8U, 12U, 16U, 24U, 32U, 48U, 64U}) {
    const double share = checked(solver(rings, 1e-6).measure(hl::Uniform{1}, {hl::FluxInto{0}}))(0) / (4 * pi);
    // Strips that are d apart act as a whole wall that is d log(1 / sin(pi covered / 2)) / pi farther away.
    const double even = 1 / (1 - std::log(std::sin(pi * covered / 2)) / to_double(rings));
    computed.add(to_double(rings), share);
    strips.add(to_double(rings), even);
    std::cout << rings << " rings catch " << share << " of what the whole sphere would; strips give " << even << '\n';
  }
  const hl::Grid grid = window({-2.4, -1.6}, {2.4, 1.6}, 360);
  const hl::SteadyState u = checked(solver(6, 1e-4).steady(hl::Uniform{1}));
  save(name,
       {picture("6 rings, in section", hl::Disk(0, 1), grid, u.values(grid), {"concentration"}),
        {"uptake, over that of the whole sphere",
         {"rings", true},
         {"", false, 0, 1},
         {computed, strips},
         "bottom right"}},
       2);
}

const bool added = add_study("receptor_rings", run);

}  // namespace examples::receptor_rings
