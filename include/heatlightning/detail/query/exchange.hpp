// The steady flux into every body, for a load on every body. Most of these pairs may be negligible.
#pragma once

#include "heatlightning/detail/query/transfer.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

struct ExchangeQuery {
  std::shared_ptr<const Loads> secretions;  ///< see `Loads::secretions`

  [[nodiscard]] const Problem& problem() const { return secretions->problem(); }

  /// The same question as a dense transfer.
  [[nodiscard]] StationaryQuery as_transfer() const {
    const auto scales = [least = 1 / problem().least_conductivity()](const WallSizes& sizes) {
      return ErrorScales{.field = std::max(least, sizes.field), .flux = 1};
    };
    return {secretions, Outputs::of_bodies(problem().boundary), {}, {0, scales}};
  }
};

struct SparsePairs : Answer {
  struct Entry {
    std::size_t body;
    double flux;
  };

  /// For each load, the fluxes that need not be 0, in the order of the bodies. What the load's own walls give off
  /// counts as a negative flux.
  std::vector<std::vector<Entry>> rows;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
