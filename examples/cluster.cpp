// How is one solve spread over several machines? Run it with mpirun.
#include <heatlightning/mpi.hpp>
#include <iostream>

#include "paper/scenes.hpp"

namespace hl = heatlightning;

int main(int argc, char** argv) {
  int level = 0;  // without this much, each rank keeps to one thread
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &level);
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  int status = 2;
  try {
    // Every rank makes the same calls, and gets the whole result or the same failure.
    const hl::mpi::HeatSolver solver(MPI_COMM_WORLD, paper::eight_small(), {.tolerance = 1e-8, .threads = 1});
    const hl::History history = solver.solve(hl::PointSource{-2}, hl::TimeRange{0.1, 100});
    for (std::size_t body = 0; rank == 0 && body < 8; ++body) {
      std::cout << "body " << body << " absorbs " << history.at(100).cumulative_flux(body) << " by t = 100\n";
    }
    status = history.converged() ? 0 : 1;
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
  }
  MPI_Finalize();
  return status;
}
