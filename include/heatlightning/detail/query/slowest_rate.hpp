// The least eigenvalue of the pencil: the rate at which the slowest mode decays.
#pragma once

#include "heatlightning/detail/model/forcing.hpp"
#include "heatlightning/detail/query/transfer.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

struct SlowestRateQuery {
  /// Every region of the problem must be closed and lose heat. Nothing may decay or bind, unless bodies are filled.
  explicit SlowestRateQuery(std::shared_ptr<const Problem> homogeneous)
      : uniform_start(std::make_shared<Forcing>(std::move(homogeneous), Uniform{1})) {
    assert(!problem().boundary.open());
  }

  /// The slowest mode is positive, and so has a part in this.
  std::shared_ptr<const Loads> uniform_start;

  [[nodiscard]] const Problem& problem() const { return uniform_start->problem(); }

  /// The transfer whose first pole is minus the rate, at s = 0. It needs the same mesh, and is not meant to be solved.
  [[nodiscard]] StationaryQuery as_transfer() const {
    return {uniform_start,
            Outputs::of_bodies(problem().boundary),
            {},
            {0, [](const WallSizes& /*sizes*/) { return ErrorScales(); }, {1}}};
  }
};

/// The error is relative to the rate.
struct Eigenvalue : Answer {
  double rate = 0;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
