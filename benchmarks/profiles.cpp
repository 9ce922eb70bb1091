// A noisy table of 1,000 rows, read at 1,000 times, beside a step. At 1e-8 on one thread.
#include "tests/support/random_scenes.hpp"
#include "timing.hpp"

namespace examples::profiles {

void run(const Path& /*name*/) {
  scenes::Dice dice(1);
  std::vector<double> times, values;
  for (int k = 0; k < 1000; ++k) {
    times.push_back(k / 100.0);
    values.push_back(1 + std::sin(k / 40.0) + dice.uniform(-0.1, 0.1));
  }
  for (const bool wall : {false, true}) {
    const auto cost = [&](const hl::TimeProfile& profile) {
      hl::BoundaryConditions walls;
      if (wall) walls.set(0, hl::Dirichlet{1.0, profile});
      const hl::HeatSolver solver(paper::square(), walls, {.tolerance = 1e-8, .threads = 1});
      return seconds(
          [&] {
            const hl::History history =
                checked(solver.solve(wall ? hl::InitialHeat() : hl::Emitter{2, 1, profile}, hl::TimeRange{0.01, 10}));
            for (int k = 0; k < 1000; ++k) static_cast<void>(checked(history.at(0.01 + k * 0.00999)).flux(0));
          },
          1);
    };
    std::cout << (wall ? "the square's wall follows the table: " : "an emitter beside the square follows the table: ")
              << brief(cost(hl::TimeProfile::table(times, values)) / cost({})) << " times the step\n";
  }
}

const bool added = add_study("profiles", run);

}  // namespace examples::profiles
