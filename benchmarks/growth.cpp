// Time against size, on all threads: a crowd of heated bodies at 1e-8, and one long outline at 1e-6.
#include <sys/resource.h>

#include "tests/support/large_scenes.hpp"
#include "timing.hpp"

namespace examples::growth {

hl::Solution crowd(int count) {
  const hl::Scene scene = scenes::crowd(count);
  hl::BoundaryConditions walls;
  for (std::size_t k = 0; k < scene.body_count(); ++k) walls.set(k, hl::Dirichlet{[](Point z) { return z.real(); }});
  return hl::HeatSolver(scene, walls, {.tolerance = 1e-8}).solve(hl::PointSource{0}, 2.0);
}

hl::Solution outline(int count) {
  return hl::HeatSolver(scenes::traced(count), {.tolerance = 1e-6}).solve(hl::PointSource{{1.8, 0.3}}, 0.5);
}

void run(const Path& name) {
  const double baseline = yardstick();
  Panel panel{"time against size", {"bodies, or vertices", true, 8, 700}, {"time / yardstick", true}, {}, "top left"};
  for (const bool bodies : {false, true}) {
    Curve curve{bodies ? "bodies" : "vertices", Style::marked_line, panel.curves.size()};
    for (const int count : {10, 20, 50, 150, 500}) {
      std::size_t unknowns = 0;
      const double time = seconds(
          [&] { unknowns = checked(bodies ? crowd(count) : outline(count)).diagnostics().nodes[0].unknowns; }, 1);
      curve.add(count, time / baseline);
      rusage usage{};
      getrusage(RUSAGE_SELF, &usage);
      std::cout << count << ' ' << curve.name << ": " << unknowns << " unknowns, " << brief(time) << " s, "
                << brief(time / baseline) << " yardsticks, peak memory so far " << usage.ru_maxrss / 1024 << " MiB\n";
    }
    panel.curves.push_back(curve);
  }
  panel.curves.push_back({"linear", Style::dashes, 7, {{10, 0.02}, {500, 1}}});
  save(name, {panel}, 1);
}

const bool added = add_study("growth", run);

}  // namespace examples::growth
