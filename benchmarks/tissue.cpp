// The shares in packed tissue and round a long tracing, on one thread.
#include "tests/support/large_scenes.hpp"
#include "timing.hpp"

namespace examples::tissue {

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

/// Dye in a sheet of uneven cells, at the time when it has crossed the sheet.
double report_filled(int count, double gap) {
  const hl::Scene scene = scenes::tissue(count, gap);
  hl::BoundaryConditions walls;
  scenes::Dice dice(1);
  for (std::size_t k = 0; k < scene.body_count(); ++k)
    walls.fill(k, {.diffusivity = dice.decades(-0.5, 0.5),
                   .capacity = dice.uniform(0.5, 2),
                   .permeability = dice.decades(-0.5, 0.5)});
  const double crossing = count / 4.0;
  std::vector<double> contents;
  std::size_t unknowns = 0;
  // A run of either size lasts about as long, so that the best of them escapes as much of the machine's noise.
  const int repeats = 10'000 / count;
  const auto run = [&] {
    for (int k = 0; k < repeats; ++k) {
      const hl::HeatSolver solver(scene, walls, {.tolerance = 1e-4, .threads = 1});
      const hl::Shares found = checked(solver.capture(hl::PointSource{{0, 0.5}}, crossing));
      contents = found.contents(crossing);
      unknowns = found.diagnostics().nodes[0].unknowns;
    }
  };
  const double time = seconds(run, 3) / repeats;
  std::cout << contents.size() << " filled cells, " << gap << " apart, to 1e-4: " << brief(time) << " s, " << unknowns
            << " unknowns; least content " << brief(*std::min_element(contents.begin(), contents.end()))
            << "; peak memory " << peak_mebibytes() << " MiB\n";
  return time;
}

void run_filled(const Path& /*name*/) {
  for (const double gap : {0.0, 0.1}) {
    const double thousand = report_filled(1000, gap), larger = report_filled(10'000, gap);
    std::cout << "ten times the cells take " << brief(larger / thousand) << " times as long\n";
  }
}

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

const bool added = add_study("tissue", run) && add_study("slide", run_slide) && add_study("exchange", run_exchange) &&
                   add_study("filled", run_filled);

}  // namespace examples::tissue
