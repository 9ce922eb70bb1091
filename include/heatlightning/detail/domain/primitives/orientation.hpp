// Which way three points turn, exactly.
#pragma once

#include "heatlightning/detail/util/numbers.hpp"

namespace heatlightning::detail {

/// Positive if a, b, c turn left, negative if right, and 0 only if they are exactly in line. Where rounding could
/// decide, the determinant is summed without error (Shewchuk, Discrete Comput. Geom. 18, 1997).
inline double orientation(Point a, Point b, Point c) {
  const double left = (b - a).real() * (c - a).imag();
  const double right = (b - a).imag() * (c - a).real();
  if (std::abs(left - right) > 4 * epsilon * (std::abs(left) + std::abs(right))) return left - right;
  std::array<double, 12> parts{};  // they do not overlap, and ascend in size
  std::size_t count = 0;
  const auto add = [&](double term) {
    for (std::size_t i = 0; i < count; ++i) {
      const double sum = term + parts[i];
      const double taken = sum - term;
      parts[i] = (term - (sum - taken)) + (parts[i] - taken);
      term = sum;
    }
    parts[count++] = term;
  };
  for (const auto& [p, q] : {std::pair(a, b), std::pair(b, c), std::pair(c, a)}) {
    for (const auto& [x, y] : {std::pair(p.real(), q.imag()), std::pair(-p.imag(), q.real())}) {
      const volatile double product = x * y;  // so that it is not fused into the sums
      add(std::fma(x, y, -product));
      add(product);
    }
  }
  while (count > 1 && parts[count - 1] == 0) --count;
  return parts[count - 1];
}

}  // namespace heatlightning::detail
