// Spreads a solve over MPI ranks. Opt-in: nothing else needs MPI.
#pragma once

#include "heatlightning/detail/mpi/ranks.hpp"
#include "heatlightning/effective_medium.hpp"
#include "heatlightning/heat_solver.hpp"
#include "heatlightning/long_time.hpp"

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
      : heatlightning::HeatSolver<G>(detail::set_up(communicator, geometry, walls, options)) {}
};

template <Geometry G>
HeatSolver(MPI_Comm, const G&, const Options&) -> HeatSolver<G>;

/// These three are collective in the same way, and otherwise like the functions of the same names.
template <Geometry G>
[[nodiscard]] EffectiveMedium effective_medium(MPI_Comm communicator, const G& scene,
                                               const BoundaryConditions& walls = {}, const Options& options = {}) {
  return EffectiveMedium(detail::make_effective_medium(*detail::set_up(communicator, scene, walls, options)));
}

template <Geometry G>
[[nodiscard]] ApparentDiffusivity apparent_diffusivity(MPI_Comm communicator, const G& scene, TimeRange range,
                                                       const BoundaryConditions& walls = {},
                                                       const Options& options = {}) {
  return ApparentDiffusivity(
      detail::make_apparent_diffusivity(*detail::set_up(communicator, scene, walls, options), range));
}

template <Geometry G>
[[nodiscard]] DecayRate slowest_decay_rate(MPI_Comm communicator, const G& room, const BoundaryConditions& walls = {},
                                           const Options& options = {}) {
  return {detail::find_slowest_decay_rate(*detail::set_up(communicator, room, walls, options)), options.tolerance};
}

}  // namespace heatlightning::mpi
