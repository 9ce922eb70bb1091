// The shares in packed tissue and round a long tracing, on one thread.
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

  Packed(int count, double tolerance, unsigned threads = 1)
      : scene(scenes::tissue(count, 0.1)),
        crossing(count / 4.0),
        solver(scene, scenes::all_walls(scene, {0.1 / crossing}), {.tolerance = tolerance, .threads = threads}) {}
};

/// Prints what it took, and returns the seconds.
double report(int count, double tolerance, unsigned threads = 1) {
  const Packed cells(count, tolerance, threads);
  std::vector<double> shares;
  std::size_t unknowns = 0;
  const double time = seconds(
      [&] {
        const hl::Shares found = checked(cells.solver.capture(hl::PointSource{0}, cells.crossing));
        shares = found.cumulative_fluxes(cells.crossing);
        unknowns = found.diagnostics().nodes[0].unknowns;
      },
      1);
  std::cout << shares.size() << " cells to " << tolerance << " on " << threads << " threads: " << brief(time) << " s, "
            << unknowns << " unknowns; least share " << brief(*std::min_element(shares.begin(), shares.end()))
            << "; peak memory " << peak_mebibytes() << " MiB\n"
            << std::flush;
  return time;
}

void run_slide(const Path& /*name*/) { report(100'000, 1e-6); }

void run_exchange(const Path& /*name*/) {
  const scenes::Case c = scenes::packed_case(10'000);
  hl::detail::Stopwatch watch;
  const hl::Exchange heard =
      checked(hl::HeatSolver(c.scene, c.walls, {.tolerance = 1e-4, .threads = 1, .decay_rate = 0.3}).exchange());
  std::size_t pairs = 0;
  for (std::size_t k = 0; k < heard.body_count(); ++k) pairs += heard.hearers(k).size();
  std::cout << "10000 cells to 1e-4: " << brief(watch.lap()) << " s, " << pairs << " pairs; peak memory "
            << peak_mebibytes() << " MiB\n";
}

void run(const Path& /*name*/) {
  const double baseline = yardstick();
  const double thousand = report(1000, 1e-6), larger = report(10'000, 1e-6), shared = report(10'000, 1e-6, 2);
  std::cout << "ten times the cells take " << brief(larger / thousand) << " times as long; two threads gain "
            << brief(larger / shared) << '\n';

  const hl::Polygon outline = scenes::traced(5000);
  const double traced = seconds(
      [&] {
        checked(hl::HeatSolver(outline, {.tolerance = 1e-4, .threads = 1}).capture(hl::PointSource{{1.8, 0.3}}, 0.5));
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

const bool added = add_study("tissue", run) && add_study("slide", run_slide) && add_study("exchange", run_exchange);

}  // namespace examples::tissue
