// A round cell reflects, but for patches that cover a tenth of it. How much does it gain by having more and smaller
// ones?
#include "support/study.hpp"

namespace examples::patches {

constexpr double covered = 0.1, source = 3, time = 100;

hl::Disk cell(std::size_t count) {
  std::vector<double> angles;
  for (std::size_t k = 0; k < count; ++k) {
    for (const double side : {-0.5, 0.5})
      angles.push_back(2 * std::numbers::pi * (to_double(k) + 0.25 + side * covered) / to_double(count));
  }
  return {0, 1, angles};
}

hl::HeatSolver<hl::Disk> solver(std::size_t count) {
  hl::BoundaryConditions walls;
  for (std::size_t k = 0; k < count; ++k) walls.set(0, 2 * k + 1, hl::Reflecting{});
  return {cell(count), walls, {.tolerance = 1e-6}};
}

void run(const Path& name) {
  const auto caught = [](const hl::HeatSolver<hl::Disk>& own) {
    return checked(own.capture(hl::PointSource{source}, time)).cumulative_flux(0, time);
  };
  Curve computed{"patches", Style::marks}, even{"an even wall of the same capacity", Style::line, 1},
      whole{"the whole wall absorbs", Style::dashes, 7};
  for (const std::size_t count : {1U, 2U, 3U, 4U, 6U, 8U, 12U, 16U, 24U}) {
    computed.add(to_double(count), caught(solver(count)));
    // Evenly spaced patches have the capacity sin(pi covered / 2)^(2 / count), and a Robin wall exp(-1 / reactivity).
    const hl::Robin robin{-to_double(count) / 2 / std::log(std::sin(std::numbers::pi * covered / 2))};
    even.add(to_double(count), caught({hl::Disk(0, 1), hl::BoundaryConditions().set(0, robin)}));
    whole.add(to_double(count), caught(hl::HeatSolver(hl::Disk(0, 1))));
    std::cout << count << " patches catch " << computed.points.back().imag() << ", and the even wall "
              << even.points.back().imag() << '\n';
  }
  const hl::Grid grid = window({-2, -2}, {4, 2}, 300);
  save(name,
       {picture("6 patches, t = 3", cell(6), grid, checked(solver(6).solve(hl::PointSource{source}, 3.0)).values(grid)),
        {"caught by t = 100", {"patches", true}, {"share", false, 0}, {computed, even, whole}, "bottom right"}},
       2);
}

const bool added = add_study("patches", run);

}  // namespace examples::patches
