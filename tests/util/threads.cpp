// Solvers and results that several threads share. The thread sanitizer runs these.
#include <atomic>
#include <future>
#include <thread>

#include "tests/support/large_scenes.hpp"
#include "tests/support/shapes.hpp"

namespace {

/// Two threads ask the same at once, and must both get what a later call does.
void check_shared(const std::function<double()>& question) {
  std::future<double> other = std::async(std::launch::async, question);
  const double own = question();
  CHECK(other.get() == own);
  CHECK(question() == own);
}

}  // namespace

TEST_CASE("two solves on one solver take turns at the progress callback", "[threads]") {
  std::atomic<int> inside = 0, clashes = 0, calls = 0;
  const auto callback = [&](const hl::Progress& /*progress*/) {
    clashes += ++inside > 1 ? 1 : 0;
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
    --inside;
    return ++calls > 0;
  };
  const hl::HeatSolver solver(hl::Disk(0, 1), {.tolerance = 1e-4, .threads = 1, .progress = callback});
  check_shared([&] { return solver.solve(hl::PointSource{2}, 1.0).flux(0); });
  CHECK(calls > 3);
  CHECK(clashes == 0);
}

TEST_CASE("threads may share the results that solve when they are asked", "[threads]") {
  const hl::Scene cells = scenes::tissue(30, 0.1);
  const hl::BoundaryConditions walls = scenes::all_walls(cells, {0.02});
  const hl::FirstPassage passage = hl::HeatSolver(cells, walls, {.tolerance = 1e-2}).first_passage({1, 3});
  check_shared([&] { return passage.from(0).survival(3); });
  const hl::SplittingField field(cells, walls, {.tolerance = 1e-2});
  check_shared([&] { return field(0)[3]; });
  const hl::History history = hl::HeatSolver(hl::Disk(0, 1), {.tolerance = 1e-3, .relative = true})
                                  .solve(hl::PointSource{3}, hl::TimeRange{0.02, 0.1});
  check_shared([&] { return history.at(0.03).flux(0); });
  const hl::Solution u = history.at(0.05);
  check_shared([&] { return u.flux(0, 0) + u(2); });
}

TEST_CASE("the progress callback may read the result that is being solved", "[threads]") {
  const hl::Scene cells = scenes::tissue(30, 0.1);
  std::optional<hl::FirstPassage> passage;
  double read = -1;
  const auto callback = [&](const hl::Progress& /*progress*/) {
    if (passage && read < 0) read = passage.value().from(0).survival(3);
    return true;
  };
  passage = hl::HeatSolver(cells, scenes::all_walls(cells, {0.02}), {.tolerance = 1e-2, .progress = callback})
                .first_passage({1, 3});
  const double asked = passage.value().from(0).survival(3);
  CHECK(asked == read);
}
