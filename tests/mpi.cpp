// Run under mpirun: the ranks get the serial result, and an error on one fails all of them.
#include <heatlightning/heatlightning.hpp>
#include <heatlightning/mpi.hpp>
#include <iostream>

namespace hl = heatlightning;

namespace {

bool fails_with(const std::function<void()>& action, const std::string& words) {
  try {
    action();
  } catch (const std::exception& error) {
    return std::string(error.what()).find(words) != std::string::npos;
  }
  return false;
}

int count_failures(int rank) {
  int failures = 0;
  const auto check = [&](bool holds, const char* fact) {
    if (!holds) std::cerr << "rank " << rank << ": not true that " << fact << '\n';
    failures += holds ? 0 : 1;
  };
  hl::Scene scene;
  scene.add(hl::Polygon({{1, 0.5}, {0, 1}, {0, 0}}));
  scene.add(hl::Disk(-1, 0.4));
  hl::Options options{.tolerance = 1e-7, .threads = 1};
  const hl::HeatSolver serial(scene, options);
  const hl::mpi::HeatSolver spread(MPI_COMM_WORLD, scene, options);
  const hl::Solution u = spread.solve(hl::PointSource{2}, 1.0);
  const hl::Solution v = serial.solve(hl::PointSource{2}, 1.0);
  check(u({1.2, 0.6}) == v({1.2, 0.6}) && u(9) == v(9) && u.flux(1) == v.flux(1) &&
            u.error_estimate() == v.error_estimate(),
        "a solve equals the serial one");
  check(spread.first_passage({1, 10}).survival(2, 3) == serial.first_passage({1, 10}).survival(2, 3),
        "first passage equals the serial one");

  check(fails_with([&] { static_cast<void>(spread.solve(hl::PointSource{rank == 1 ? -1 : 2}, 1.0)); }, "inside body 1"),
        "bad input on one rank fails all");
  options.progress = [rank](const hl::Progress&) { return rank != 2; };
  check(fails_with(
            [&] {
              static_cast<void>(hl::mpi::HeatSolver(MPI_COMM_WORLD, scene, options).solve(hl::PointSource{2}, 1.0));
            },
            "cancelled"),
        "an error in a fit on one rank fails all");
  check(spread.solve(hl::PointSource{2}, 1.0).flux(0) == v.flux(0), "the solver works after an error");
  return failures;
}

}  // namespace

int main(int argc, char** argv) try {
  MPI_Init(&argc, &argv);
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  const int failures = count_failures(rank);
  MPI_Finalize();
  return failures;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
