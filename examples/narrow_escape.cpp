// How long does a particle take to find a small window in a reflecting disk?
#include "support/study.hpp"

namespace examples::narrow_escape {

/// Edge 0 is the window.
hl::Scene room(double half_angle) {
  hl::Scene scene;
  scene.enclose(hl::Disk(0, 1, {-half_angle, half_angle}));
  return scene;
}

void run(const Path& name) {
  const hl::BoundaryConditions walls = hl::BoundaryConditions().set(0, 1, hl::Reflecting{});
  const hl::Options options{.tolerance = 1e-9};
  // Caginalp and Chen, Arch. Rational Mech. Anal. 203 (2012).
  const auto exact = [](double half_angle) { return 0.25 - std::log(std::sin(half_angle / 2)); };
  Curve computed{"computed", Style::marks}, law{"1/4 - log sin(half angle / 2)", Style::dashes, 1};
  for (const double half_angle : log_spaced(1e-4, 3, 9)) {
    const double time = hl::mean_first_passage_time(room(half_angle), 0, walls, options);
    computed.add(half_angle, time);
    std::cout << "half angle " << brief(half_angle) << ": " << time << ", off the closed form by "
              << brief(std::abs(time - exact(half_angle))) << '\n';
  }
  for (const double half_angle : log_spaced(1e-4, 3, 80)) law.add(half_angle, exact(half_angle));
  const hl::Grid grid = window({-1.1, -1.1}, {1.1, 1.1}, 300);
  const std::vector<double> times = checked(hl::MeanFirstPassageTime(room(0.1), walls, options)).values(grid);
  save(name,
       {picture("a half angle of 0.1", room(0.1), grid, times, {"mean time to escape"}),
        {"from the centre", {"half angle of the window", true}, {"mean time to escape"}, {computed, law}}},
       2);
}

const bool added = add_study("narrow_escape", run);

}  // namespace examples::narrow_escape
