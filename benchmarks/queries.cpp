// What many times, many starts and many points cost, on the square at 1e-10 and on one thread.
#include "timing.hpp"

namespace examples::queries {

void run(const Path& /*name*/) {
  const double baseline = yardstick();
  const hl::HeatSolver solver(paper::square(), {.threads = 1});
  const hl::PointSource source{2};
  double sum = 0;
  const double single = seconds([&] {
                          for (const double t : log_spaced(1e-2, 1e4, 13))
                            sum += checked(solver.solve(source, t)).flux(0);
                        }) /
                        13;
  const double curve = seconds([&] {
    const hl::History history = checked(solver.solve(source, hl::TimeRange{1e-2, 1e4}));
    for (const double t : log_spaced(1e-2, 1e4, 1000)) sum += history.at(t).flux(0);
  });
  const double starts = seconds([&] {
    sum += checked(solver.first_passage({1, 1})).probabilities(hl::Grid{{1.01, -2}, {4, 2}, 100, 100}, 1, 0)[0];
  });
  const double grid = seconds([&] {
    sum += checked(solver.solve(source, 0.1)).values(hl::Grid{{-3, -3}, {3, 3}, 500, 500})[0];
  });
  if (!std::isfinite(sum)) throw std::runtime_error("a value is not finite");
  std::cout << "flux at 1000 times over six decades: " << brief(curve / single)
            << " times the mean single solve there\n"
            << "capture probability from 10,000 starts: " << brief(starts / baseline) << " yardsticks\n"
            << "solve and 500 x 500 grid: " << brief(grid / baseline) << " yardsticks\n";
}

const bool added = add_study("queries", run);

}  // namespace examples::queries
