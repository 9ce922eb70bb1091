// A noisy table of 1,000 rows, read at 1,000 times, beside a step. On one thread: the field round the square at 1e-8,
// and the shares among 100 cells at 1e-3.
#include "timing.hpp"

namespace examples::profiles {

void run(const Path& /*name*/) {
  scenes::Dice dice(1);
  std::vector<double> times, values;
  for (int k = 0; k < 1000; ++k) {
    times.push_back(k / 100.0);
    values.push_back(1 + std::sin(k / 40.0) + dice.uniform(-0.1, 0.1));
  }
  const hl::TimeProfile table = hl::TimeProfile::table(times, values);
  const auto compare = [&](const char* what, const std::function<void(const hl::TimeProfile&)>& work) {
    const double step = seconds([&] { work({}); }, 1), time = seconds([&] { work(table); }, 1);
    std::cout << what << " follows the table: " << brief(time) << " s, " << brief(time / step) << " times the step\n";
  };
  const auto square = [](const hl::BoundaryConditions& walls, const hl::InitialHeat& heat) {
    const hl::HeatSolver solver(paper::square(), walls, {.tolerance = 1e-8, .threads = 1});
    const hl::History history = checked(solver.solve(heat, hl::TimeRange{0.01, 10}));
    for (int k = 0; k < 1000; ++k) static_cast<void>(checked(history.at(0.01 + k * 0.00999)).flux(0));
  };
  const auto tissue = [](const auto& kind) {
    scenes::Case c = scenes::packed_case(100);
    const hl::HeatSolver solver(c.scene, c.walls.set(55, kind), {.tolerance = 1e-3, .threads = 1});
    const hl::Shares shares = checked(solver.capture({}, {0.1, 10}));
    for (int k = 0; k < 1000; ++k) static_cast<void>(shares.flux(54, 0.1 + k * 0.0099));
  };
  using Profile = const hl::TimeProfile&;
  compare("an emitter beside the square", [&](Profile f) { square({}, hl::Emitter{2, 1, f}); });
  compare("the square's held wall", [&](Profile f) {
    square(hl::BoundaryConditions().set(0, hl::Dirichlet{1.0, f}), {});
  });
  compare("one cell's secretion", [&](Profile f) { tissue(hl::HeatFlux{1.0, f}); });
  compare("one cell's ambient value", [&](Profile f) { tissue(hl::Robin{2, 1, f}); });
  compare("one cell's held wall", [&](Profile f) { tissue(hl::Dirichlet{1.0, f}); });
}

const bool added = add_study("profiles", run);

}  // namespace examples::profiles
