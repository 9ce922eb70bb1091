// What is chosen at each vertex: a degree, and a class of singular functions.
#pragma once

#include "heatlightning/detail/util/numbers.hpp"

namespace heatlightning::detail {

inline constexpr std::size_t least_degree = 2, most_degree = 16;

/// A class of corners, by their leading power of the distance. The classes below 1/2 are an octave wide each.
class Singularity {
 public:
  /// Below this power, the rounding of the functions' matrices would be as large as what they gain.
  static constexpr double least_power = 0x1p-20;

  /// A vertex that is left to the polynomials.
  Singularity() = default;

  explicit Singularity(double power)
      : rank_(power >= 1.2     ? 1
              : power >= 0.6   ? 2
              : power >= 0.499 ? 3
                               : 2 + round_up(-std::log2(1.002 * std::max(power, least_power)))) {}

  [[nodiscard]] bool smooth() const { return rank_ == 0; }
  /// Whether the leading power lies apart from all the others, below 1/2.
  [[nodiscard]] bool severe() const { return rank_ > 3; }
  /// The least and the largest leading power in the class.
  [[nodiscard]] double low() const {
    return rank_ <= 1 ? 1.2 : rank_ == 2 ? 0.6 : std::ldexp(4.0, -static_cast<int>(rank_));
  }
  [[nodiscard]] double high() const { return rank_ <= 1 ? 1.875 : rank_ == 2 ? 0.9375 : rank_ == 3 ? 0.6 : 2 * low(); }
  /// The first exponent. Above 1/2 it is exact for the commonest corners: those of hexagons, and the tips of slits.
  [[nodiscard]] double middle() const { return rank_ == 3 ? 0.5 : std::sqrt(low() * high()); }

  auto operator<=>(const Singularity&) const = default;

 private:
  std::size_t rank_ = 0;
};

}  // namespace heatlightning::detail
