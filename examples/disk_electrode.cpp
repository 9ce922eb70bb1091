// The current to a disk that is set in an insulating plane, after a step of the potential, beside two published fits.
#include "support/study.hpp"

namespace examples::disk_electrode {

// Both give the current over the steady one, 4 D a c, at the time D t / a^2.

/// J. Electroanal. Chem. 140, 1982; to 0.6%.
double shoup_szabo(double t) { return 0.7854 + 0.4431 / std::sqrt(t) + 0.2146 * std::exp(-0.39115 / std::sqrt(t)); }

/// Anal. Chem. 77, 2005.
double mahon_oldham(double t) {
  constexpr double pi = std::numbers::pi;
  const double r = std::sqrt(t);
  if (t <= 1.281) return pi / 4 * (1 / std::sqrt(pi * t) + 1 + std::sqrt(t / (4 * pi)) - 3 * t / 25 + 3 * t * r / 226);
  return 1 + 2 / std::sqrt(pi * pi * pi * t) + pi / (4 * t * r) * (25.0 / 2792 - 1 / (3880 * t) - 1 / (4500 * t * t));
}

void run(const Path& name) {
  // By symmetry, each face of a thin plate is such a disk.
  hl::Scene plate;
  plate.add(hl::Slit(0, 1));
  plate.revolve();
  const hl::Curves uptake =
      checked(hl::HeatSolver(plate, {.tolerance = 1e-7}).measure(hl::Uniform{1}, {hl::FluxInto{0}}, {1e-3, 100}));
  Curve ours{"ours", Style::line}, first{"Shoup and Szabo", Style::line, 1}, second{"Mahon and Oldham", Style::line, 2};
  for (const double t : log_spaced(1e-3, 100, 200)) {
    const double current = uptake(0, t) / 8;
    ours.add(t, current);
    first.add(t, 100 * (shoup_szabo(t) / current - 1));
    second.add(t, 100 * (mahon_oldham(t) / current - 1));
  }
  for (const double t : log_spaced(1e-3, 100, 6))
    std::cout << "t = " << t << ": " << uptake(0, t) / 8 << ", Shoup and Szabo " << shoup_szabo(t)
              << ", Mahon and Oldham " << mahon_oldham(t) << '\n';
  const Axis time{"D t / a²", true};
  save(name,
       {{"the current, over the steady one", time, {"", true}, {ours}},
        {"the formulas less ours", time, {"%"}, {first, second}, "top left"}},
       2);
}

const bool added = add_study("disk_electrode", run);

}  // namespace examples::disk_electrode
