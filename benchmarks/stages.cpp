// The time of the paper's scenes at 1e-10, by stage, on one thread and on all.
#include "timing.hpp"

namespace examples::stages {

void run(const Path& /*name*/) {
  const double baseline = yardstick();
  std::cout << "| scene | unknowns | ms | yardstick / time | layout | assembly | factorisation | check | gain on all "
               "threads |\n";
  for (const Timed& scene :
       {Timed("triangle", paper::triangle(), {2.5, 0.5}, 0.14), timed_square(), timed_l(),
        Timed("three_small", paper::three_small(), 0, 1), Timed("three_large", paper::three_large(), {1, -1.5}, 0.5),
        Timed("eight_small", paper::eight_small(), -2, 1)}) {
    hl::Diagnostics report;
    const double all = seconds([&] { checked(scene.solve({})); }, 5);
    const double one = seconds([&] { report = checked(scene.solve()).diagnostics(); }, 5);
    const auto [layout, assembly, factorisation, check] = report.seconds;
    std::cout << "| " << scene.name << " | " << report.nodes[0].unknowns << " | " << brief(1e3 * one) << " | "
              << brief(baseline / one);
    for (const double stage : {layout, assembly, factorisation, check}) {
      std::cout << " | " << brief(100 * stage / (layout + assembly + factorisation + check)) << '%';
    }
    std::cout << " | " << brief(one / all) << " |\n";
  }
}

const bool added = add_study("stages", run);

}  // namespace examples::stages
