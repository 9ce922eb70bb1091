// Narrow escape from a disk, and the earliest arrivals at one, against their closed forms.
#pragma once

#include "exact_trials.hpp"

namespace scenes {

class DiskTrial : ExactTrial {
 public:
  static void attempt(unsigned seed, Trial& trial) {
    DiskTrial own(seed, trial);
    seed % 2 == 0 ? own.escape() : own.tail();
  }

 private:
  using ExactTrial::ExactTrial;

  /// The mean time is that of Caginalp and Chen (Arch. Ration. Mech. Anal. 203, 2012), for any width of the window.
  void escape() {
    const double half = dice.decades(-8.3, -0.3);
    if (pose.blur() > 1e-5 * half) pose.shift = 0;
    unsure = 1e-13 + pose.blur() / half;
    begin(true, std::min(10.0, -std::log10(unsure)), "escape through ", 2 * half);
    hl::Scene room;
    room.enclose(hl::Disk(0, 1, {-half, half}));
    const auto walls = hl::BoundaryConditions().set(0, 1, hl::Reflecting{});
    const hl::MeanFirstPassageTime time = noted(hl::MeanFirstPassageTime(pose(room), walls, pose(options)));
    const auto right = [&](Point z) {
      const Point root = std::sqrt(1.0 - z * std::polar(1.0, half)) * std::sqrt(1.0 - z * std::polar(1.0, -half));
      return (1 - std::norm(z)) / 4 + std::log(std::abs(1.0 - z + root) / (2 * std::sin(half / 2)));
    };
    for (int probe = 0; probe < 40; ++probe) {
      const double distance = probe % 2 == 0 ? dice.uniform(0, 2) : half * dice.decades(-1, 3);
      const Point z = 1.0 - std::polar(distance, dice.uniform(-1.5, 1.5));
      if (std::abs(z) > 1) continue;
      compare(time(pose(z)) / pose.time(), right(z), std::max(2.0, right(-1)), time.error_estimate(), "the time from ",
              z);
    }
  }

  /// Down to 1e-100, to the digits of their own size.
  void tail() {
    const double distance = dice.decades(-1, 0.7), exponent = dice.decades(0.5, 2.35),
                 t = distance * distance / (4 * exponent);
    const double p = dice.integer(0, 1) == 0 ? 0 : dice.decades(-6, 3);
    options.relative = true;
    options.engine = hl::Engine::automatic;
    unsure = 1e-12 + exponent * pose.blur() / distance;
    begin(true, 7, "tail of exp(-", exponent, ") from ", distance, " with p ", p);
    hl::BoundaryConditions walls;
    if (p > 0) walls.set(0, hl::Robin{pose.reactivity() / p});
    const hl::HeatSolver solver(hl::Disk(pose(0), pose.length), walls, pose(options));
    const hl::Solution u = noted(solver.solve(hl::PointSource{pose(1 + distance)}, t * pose.time()));
    const auto transform = [&](Complex s) {
      const Complex alpha = std::sqrt(s);
      return hl::bessel_k_scaled(0, alpha * (1 + distance)) * std::exp(-alpha * distance) /
             (hl::bessel_k_scaled(0, alpha) + p * alpha * hl::bessel_k_scaled(1, alpha));
    };
    const Bromwich invert = Bromwich::at(t, exponent);
    const double flux = t * invert(transform), heat = invert([&](Complex s) { return transform(s) / s; });
    compare(u.flux(0) * u.time(), flux, std::max(flux, hl::limits::tail), u.error_estimate(), "flux");
    compare(u.cumulative_flux(0), heat, std::max(heat, hl::limits::tail), u.error_estimate(), "heat");
  }
};

}  // namespace scenes
