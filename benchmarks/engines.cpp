// Both engines on the same shares, on one thread: where each wins, and how well the choice between them guesses.
#include "tests/support/large_scenes.hpp"
#include "timing.hpp"

namespace examples::engines {

void run(const Path& /*name*/) {
  struct Trial {
    Timed task;
    double reactivity;
  };
  const std::vector<Trial> trials{{timed_square(), 0},
                                  {timed_square(), 5},
                                  {{"l_shape", paper::l_shape(), {1.5, 1.5}, 0.3}, 0},
                                  {{"8 small bodies", scenes::crowd(8), 0, 1}, 0},
                                  {{"24 vertices", scenes::traced(24), {1.8, 0.3}, 0.5}, 0},
                                  {{"4 packed cells", scenes::tissue(4, 0.1), 0, 1}, 0.1}};
  double worst = 1;
  for (const Trial& trial : trials) {
    const Timed& task = trial.task;
    const auto walls =
        trial.reactivity > 0 ? scenes::all_walls(task.scene, {trial.reactivity}) : hl::BoundaryConditions();
    std::cout << task.name << (trial.reactivity > 0 ? ", Robin" : "") << "; ms by poles / elements:";
    for (const double tolerance : {1e-2, 1e-4, 1e-6, 1e-8, 1e-10}) {
      const auto solve = [&](hl::Engine engine) {
        return hl::HeatSolver(task.scene, walls, {.tolerance = tolerance, .threads = 1, .engine = engine})
            .capture(hl::PointSource{task.source}, task.time);
      };
      const double poles = seconds([&] { static_cast<void>(solve(hl::Engine::poles)); }, 1);
      const double elements = seconds([&] { static_cast<void>(solve(hl::Engine::elements)); }, 1);
      const bool by_poles = solve(hl::Engine::automatic).diagnostics().engine == hl::Engine::poles;
      worst = std::max(worst, (by_poles ? poles : elements) / std::min(poles, elements));
      std::cout << "  " << tolerance << ": " << brief(1e3 * poles) << (by_poles ? "* / " : " / ")
                << brief(1e3 * elements) << (by_poles ? "" : "*");
    }
    std::cout << std::endl;
  }
  std::cout << "the choice (*) takes at most " << brief(worst) << " times the faster\n";
}

const bool added = add_study("engines", run);

}  // namespace examples::engines
