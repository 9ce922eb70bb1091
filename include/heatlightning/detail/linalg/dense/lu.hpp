// The square solve of the reference methods. Eigen's LU makes aligned allocations, which matrix.hpp rules out.
#pragma once

#include "heatlightning/detail/linalg/dense/householder.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// Solves A x = b, given [A, b], by Gauss's elimination with row exchanges, a band of columns at a time.
inline std::vector<Complex> solve_by_lu(Matrix a) {
  constexpr Eigen::Index band = 48;
  const Eigen::Index n = a.rows();
  for (Eigen::Index first = 0; first < n; first += band) {
    const Eigen::Index last = std::min(n, first + band);
    for (Eigen::Index k = first; k < last; ++k) {
      Eigen::Index pivot = k;
      for (Eigen::Index i = k + 1; i < n; ++i) pivot = std::norm(a(i, k)) > std::norm(a(pivot, k)) ? i : pivot;
      if (pivot != k) std::swap_ranges(&a(k, first), &a(k, n) + 1, &a(pivot, first));
      for (Eigen::Index j = first; j < k; ++j) add_multiple(&a(k, last), -a(k, j), &a(j, last), n + 1 - last);
      const Complex inverse = 1.0 / a(k, k);
      for (Eigen::Index i = k + 1; i < n; ++i) {
        a(i, k) = times(a(i, k), inverse);
        add_multiple(&a(i, k + 1), -a(i, k), &a(k, k + 1), last - k - 1);
      }
    }
    add_product(a.bottomRightCorner(n - last, n + 1 - last), -1, a.block(last, first, n - last, last - first),
                a.block(first, last, last - first, n + 1 - last));
  }
  std::vector<Complex> x(to_size(n));
  for (Eigen::Index i = n; i-- > 0;) {
    Complex sum = a(i, n);
    for (Eigen::Index j = i + 1; j < n; ++j) sum -= times(a(i, j), x[to_size(j)]);
    x[to_size(i)] = sum / a(i, i);
  }
  return x;
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
