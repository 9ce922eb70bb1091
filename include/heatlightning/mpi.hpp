// Spreads a solve over MPI ranks. Opt-in: nothing else needs MPI.
#pragma once

#include "heatlightning/detail/mpi/ranks.hpp"
#include "heatlightning/heat_solver.hpp"

namespace heatlightning::mpi {

/// A HeatSolver whose calls are collective: every rank makes them with the same arguments, and gets the whole result.
/// An error on one rank is thrown on all, and so is a difference between their problems. The ranks must run the same
/// binary on the same kind of processor.
///
/// The poles' contour nodes are dealt out to the ranks. With HEATLIGHTNING_WITH_MUMPS, the elements' factorisations are
/// shared too; without it, each rank makes them all.
///
/// `options.threads` is for each rank, and counts only if MPI was started at MPI_THREAD_FUNNELED or above.
template <Geometry G>
class HeatSolver : public heatlightning::HeatSolver<G> {
 public:
  HeatSolver(MPI_Comm communicator, const G& geometry, const Options& options = {})
      : HeatSolver(communicator, geometry, BoundaryConditions(), options) {}

  template <class = void>  // so that `{}` alone means the options
  HeatSolver(MPI_Comm communicator, const G& geometry, const BoundaryConditions& walls, const Options& options = {})
      : heatlightning::HeatSolver<G>(std::make_shared<detail::Ranks>(communicator), geometry, walls,
                                     permitted(options)) {}

 private:
  static Options permitted(Options options) {
    if (!detail::Ranks::allows_threads()) options.threads = 1;
    return options;
  }
};

template <Geometry G>
HeatSolver(MPI_Comm, const G&, const Options&) -> HeatSolver<G>;

}  // namespace heatlightning::mpi
