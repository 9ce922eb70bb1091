// Both engines on every call, on one thread: where each wins, and how well the choice between them guesses.
#include "timing.hpp"

namespace examples::engines {

std::vector<scenes::Case> cases() {
  std::vector<scenes::Case> all;
  const auto add = [&](const char* name, const auto& geometry, Point source, double time, double reactivity) {
    scenes::Case& c = all.emplace_back(scenes::Case{name, {}, {}, reactivity == 0, source, time});
    c.scene.add(geometry);
    if (reactivity > 0) c.walls = scenes::all_walls(c.scene, {reactivity});
  };
  hl::Scene disks;
  for (const double x : {-0.5, 0.5, 1.5}) {
    for (const double y : {-0.5, 0.5, 1.5}) disks.add(hl::Disk({x, y}, 0.4));
  }
  add("square", paper::square(), 2, 0.1, 0);
  add("8 small bodies", scenes::crowd(8), 0, 1, 0);
  add("24 vertices", scenes::traced(24), {1.8, 0.3}, 0.5, 0);
  add("9 disks", disks, 0, 1, 0.5);
  add("4 packed cells", scenes::tissue(4, 0.1), 0, 1, 0.1);
  return all;
}

void run(const Path& /*name*/) {
  std::vector<double> ratios;
  for (const scenes::Case& c : cases()) {
    const scenes::Subject subject(c, 10);
    std::cout << c.family << "; ms by poles / elements / the choice, at 1e-2, 1e-4, 1e-6 and 1e-8\n";
    for (const scenes::Call& call : scenes::calls) {
      std::cout << "  " << call.name << ':';
      for (const double tolerance : {1e-2, 1e-4, 1e-6, 1e-8}) {
        const auto time = [&](hl::Engine engine, double limit) {
          return seconds_within(limit, call, subject, {.tolerance = tolerance, .engine = engine});
        };
        const double chosen = time(hl::Engine::automatic, 2);
        if (chosen == hl::detail::infinity) break;
        // An engine that is slower than the choice need not finish.
        const double limit = 0.15 + chosen, poles = time(hl::Engine::poles, limit),
                     elements = time(hl::Engine::elements, limit);
        ratios.push_back(chosen / std::min({poles, elements, chosen}));
        std::cout << "  " << brief(1e3 * poles) << " / " << brief(1e3 * elements) << " / " << brief(1e3 * chosen);
      }
      std::cout << '\n' << std::flush;
    }
  }
  std::cout << "the choice is within twice the faster in "
            << std::count_if(ratios.begin(), ratios.end(), [](double r) { return r <= 2; }) << " of " << ratios.size()
            << ", and takes at most " << brief(*std::max_element(ratios.begin(), ratios.end())) << " times it\n";
}

const bool added = add_study("engines", run);

}  // namespace examples::engines
