// How does heat flow round an absorbing triangle? One set of fits serves all six times.
#include "study.hpp"

namespace examples::triangle {

void run(const Path& name) {
  const hl::History history =
      checked(hl::HeatSolver(paper::triangle()).solve(hl::PointSource{{2.5, 0.5}}, hl::TimeRange{0.01, 2}));
  std::cout << "error estimate " << brief(history.error_estimate()) << '\n';
  save(name, snapshots(paper::triangle(), history, window({-2, -2}, {4.5, 3}), {0.01, 0.04, 0.14, 0.53, 0.8, 2}), 3);
}

const bool added = add_study("triangle", run);

}  // namespace examples::triangle
