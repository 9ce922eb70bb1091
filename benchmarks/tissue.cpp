// The shares in packed tissue and round a long tracing, on all threads.
#include <sys/resource.h>

#include "tests/support/large_scenes.hpp"
#include "timing.hpp"

namespace examples::tissue {

long peak_mebibytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return usage.ru_maxrss / 1024;
}

/// The heat crosses the tissue by the time of `crossing`, and the walls are weak enough to let it.
struct Packed {
  hl::Scene scene;
  double crossing;
  hl::HeatSolver<hl::Scene> solver;

  Packed(int count, double tolerance)
      : scene(scenes::tissue(count, 0.1)),
        crossing(count / 4.0),
        solver(scene, scenes::all_walls(scene, {0.1 / crossing}), {.tolerance = tolerance}) {}
};

void run(const Path& /*name*/) {
  const double baseline = yardstick();
  double before = 0;
  for (const int count : {1000, 10'000}) {
    const Packed cells(count, 1e-5);
    std::vector<double> shares;
    const double time = seconds(
        [&] {
          shares = checked(cells.solver.capture(hl::PointSource{0}, cells.crossing)).cumulative_fluxes(cells.crossing);
        },
        1);
    std::cout << shares.size() << " cells to 1e-5: " << brief(time) << " s"
              << (before > 0 ? ", " + brief(time / before) + " times the last" : "") << "; least share "
              << brief(*std::min_element(shares.begin(), shares.end())) << "; peak memory " << peak_mebibytes()
              << " MiB\n";
    before = time;
  }

  const hl::Polygon outline = scenes::traced(5000);
  const double traced = seconds(
      [&] {
        checked(hl::HeatSolver(outline, {.tolerance = 1e-4}).capture(hl::PointSource{{1.8, 0.3}}, 0.5));
      },
      1);
  std::cout << "5000 vertices to 1e-4: " << brief(traced) << " s, " << brief(traced / baseline) << " yardsticks\n";

  const Packed cells(1000, 1e-4);
  const hl::TimeRange range{cells.crossing / 3, cells.crossing};
  std::vector<Point> starts;
  for (std::size_t k = 0; k < 100; ++k) {
    const std::vector<Point>& v = cells.scene.outline(k * 631 % cells.scene.body_count()).vertices;
    starts.push_back(v[0] + 0.03 * (v[0] - v[3]));
  }
  const double one = seconds([&] { checked(cells.solver.capture(hl::PointSource{0}, range)); }, 1);
  const double many = seconds([&] { static_cast<void>(cells.solver.first_passage(range).from_each(starts)); }, 1);
  std::cout << "first passage among 1000 cells from 100 starts: " << brief(many) << " s, " << brief(many / one)
            << " times one capture; peak memory " << peak_mebibytes() << " MiB\n";
}

const bool added = add_study("tissue", run);

}  // namespace examples::tissue
