// The shapes that heat keeps as it decays in a closed scene, and their rates.
#pragma once

#include "heatlightning/detail/interfaces.hpp"

#ifndef HEATLIGHTNING_COMPILED
#include "heatlightning/detail/results/make_setup.hpp"
#include "heatlightning/detail/results/modes.hpp"
#endif

namespace heatlightning {

/// Any temperature is a sum of modes, each of which decays like exp(-rate t). The integral of the capacity times the
/// product of two is 1 if they are the same, and otherwise 0. The estimate is of the rates, each over its own size.
class Modes : public detail::Estimated<detail::ModesImpl> {
 public:
  using Estimated::Estimated;

  [[nodiscard]] std::size_t size() const { return rates().size(); }
  /// They rise. Each region that no heat leaves has one of exactly 0.
  [[nodiscard]] const std::vector<double>& rates() const { return impl().rates; }
  /// The value of each mode at a point. They are NaN in a solid, and outside the room.
  [[nodiscard]] std::vector<double> operator()(Point z) const { return impl().values(z); }
};

/// The `count` slowest modes of a room or a lattice, in which nothing may bind. The walls' data play no part.
template <Geometry G>
[[nodiscard]] Modes slowest_modes(const G& room, std::size_t count, const BoundaryConditions& walls = {},
                                  const Options& options = {}) {
  return Modes(detail::make_modes(*detail::set_up(room, walls, options), count));
}

}  // namespace heatlightning
