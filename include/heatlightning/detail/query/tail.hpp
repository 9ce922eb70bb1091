// A flux from a unit point source, or its survival, to the digits of its own size, however small that is.
//
// The transform is inverted along the parabola s = (a + iy)^2 / t - shift. Early, the flux from a distance d has a
// saddle at a = d / (2 sqrt(D t)), and along that line nothing cancels. Late, in a closed region, the shift is the
// slowest rate.
#pragma once

#include "heatlightning/detail/model/forcing.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// A value with its absolute error.
struct Bounded {
  double value = 0, error = 0;

  Bounded& operator+=(const Bounded& other) { return *this = {value + other.value, error + other.error}; }
  /// The relative error. `scale` is that of the absolute tolerance.
  [[nodiscard]] double relative(double scale) const {
    return worse(error / std::max(std::abs(value), limits::tail * scale), 0);
  }
};

enum class Quantity { flux, cumulative_flux, survival };

/// The lengths are in units of 1 / sqrt(D t).
struct Parabola {
  double saddle;
  double pole;  ///< the line must pass to the right of this
  double shift;
  Quantity aim;  ///< the quantity that must meet the tolerance
  bool operator==(const Parabola&) const = default;
};

struct TailQuery {
  const Forcing& source;             ///< in a problem with no data, no filled body and no lattice
  std::vector<const Edge*> targets;  ///< the absorbing edges whose flux is wanted
  double time;
  Parabola parabola;
  double tolerance;  ///< relative
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
