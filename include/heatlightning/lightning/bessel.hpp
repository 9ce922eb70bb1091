// Modified Bessel functions of the second kind for complex argument, which Boost.Math does not have.
// The relative error is about 1e-14 for Re z >= 0, from |z| = 1e-300 until the result underflows.
#pragma once

#include "heatlightning/detail/special/bessel.hpp"

namespace heatlightning {
namespace detail {

inline Complex bessel_argument(Complex z) {
  if (!is_finite(z) || z.real() < 0 || z == 0.0)
    refuse("K_n(z) needs a finite z other than 0 with Re z >= 0, but z is ", z);
  return z;
}

}  // namespace detail

[[nodiscard]] inline Complex bessel_k0(Complex z) { return detail::bessel_pair(detail::bessel_argument(z)).k0; }
[[nodiscard]] inline Complex bessel_k1(Complex z) { return detail::bessel_pair(detail::bessel_argument(z)).k1; }

/// exp(z) K_n(z), which does not underflow far away. Throws std::overflow_error where it passes the largest double.
[[nodiscard]] inline Complex bessel_k_scaled(int order, Complex z) {
  detail::BesselPair k = detail::bessel_pair(detail::bessel_argument(z), true);
  const Complex step = 2.0 / z;
  for (double n = 1; n <= std::abs(static_cast<double>(order)); ++n) {
    k = {k.k1, k.k0 + n * step * k.k1};
    if (!detail::is_finite(k.k0)) throw std::overflow_error(detail::text("K_", order, " overflows at z = ", z));
  }
  return k.k0;
}

}  // namespace heatlightning
