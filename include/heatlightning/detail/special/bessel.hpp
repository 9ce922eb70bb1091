// The modified Bessel functions K0 and K1 of a complex argument, by series and by recurrence.
#pragma once

#include "heatlightning/detail/util/messages.hpp"

namespace heatlightning::detail {

struct BesselPair {
  Complex k0, k1;
};

/// Up to here the power series lose little more than a digit to cancellation.
inline constexpr double bessel_series_limit = 2;

/// K0 and K1 by their power series (DLMF 10.31.1-2).
inline BesselPair bessel_series(Complex z) {
  const Complex quarter = z * z / 4.0;
  const Complex log = Complex(std::log(std::abs(z) / 2) + std::numbers::egamma, std::arg(z));
  Complex term = 1, k0, k1;
  double harmonic = 0;
  for (double n = 1; dot(term, term) > 1e-36; ++n) {
    const Complex part = term * (harmonic - log);
    k0 += part;
    k1 -= (part + term * (0.5 / n)) / n;
    harmonic += 1 / n;
    term *= quarter / (n * n);
  }
  return {k0, 1.0 / z + z / 2.0 * k1};
}

/// exp(-x) I0(x) for x >= 0, by its power series or Hankel's expansion (DLMF 10.25.2 and 10.40.1).
inline double scaled_bessel_i0(double x) {
  const bool large = x > 25;
  double term = 1, sum = 1;
  for (double n = 1; term > epsilon * sum; ++n)
    sum += term *= large ? square(2 * n - 1) / (8 * n * x) : square(x / (2 * n));
  return sum * (large ? 1 / std::sqrt(2 * pi * x) : std::exp(-x));
}

/// exp(z) K0 and exp(z) K1 for |z| above the series' limit.
inline BesselPair bessel_large_scaled(Complex z) {
  const Complex root = std::sqrt(z);
  const Complex leading = std::sqrt(pi / 2) / root;
  const Complex inverse = 1.0 / z;
  if (std::abs(z) > 25) {  // Hankel's expansion (DLMF 10.40.2); its smallest term is below exp(-2 |z|)
    BesselPair term{1, 1}, sum{1, 1};
    for (double n = 1; dot(term.k0, term.k0) > 1e-35; ++n) {
      term.k0 *= inverse * (-square(2 * n - 1) / (8 * n));
      term.k1 *= inverse * ((4 - square(2 * n - 1)) / (8 * n));
      sum = {sum.k0 + term.k0, sum.k1 + term.k1};
    }
    return {leading * sum.k0, leading * sum.k1};
  }
  // Temme's method: recur downwards on v_n = ((1/2)_n)^2 U(n + 1/2, 1, 2z) / n!, whose sum is known.
  // They decay like exp(-2 Re sqrt(2 n z)), which sets the starting index.
  Complex above, v = 1, sum = 1;
  for (double n = std::ceil(180 / square(root.real())) + 8; n > 0; --n) {
    const Complex below = (2.0 * (n + z) * v - (n + 1) * above) * (n / square(n - 0.5));
    above = v;
    v = below;
    sum += v;
  }
  const Complex k0 = leading * v / sum;
  return {k0, k0 * (z + 0.5 - above / v) * inverse};
}

inline BesselPair bessel_pair(Complex z, bool scaled = false) {
  const bool by_series = std::abs(z) <= bessel_series_limit;
  const BesselPair k = by_series ? bessel_series(z) : bessel_large_scaled(z);
  if (by_series != scaled) return k;
  const Complex factor = std::exp(by_series ? z : -z);
  return {k.k0 * factor, k.k1 * factor};
}

}  // namespace heatlightning::detail
