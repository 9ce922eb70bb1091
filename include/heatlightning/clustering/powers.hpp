// A small, well-conditioned basis for a family of powers.
#pragma once

#include <vector>

#include "../support/eigen.hpp"
#include "../support/numbers.hpp"

namespace heatlightning::detail {

/// size exp(-exponent x), which is a power of t = exp(-x).
struct Power {
  double exponent, size;

  /// The floor keeps subnormal numbers out.
  [[nodiscard]] Eigen::ArrayXd at(const Eigen::ArrayXd& x) const { return size * (-exponent * x).max(-150).exp(); }
};

/// Functions, nearly orthonormal over the range of x, that span every power to within `threshold`; a column each,
/// sampled at x. Pivoted Gram-Schmidt runs on a short grid of its own, and only the pivots are evaluated at x.
inline Eigen::MatrixXd orthonormal_powers(const std::vector<Power>& powers, double threshold, const Eigen::ArrayXd& x) {
  // Uniform below x = first, where only the highest powers vary, and geometric above it.
  constexpr Eigen::Index samples = 64;
  constexpr double first = 0.02;
  const double step = std::acosh(1 + x.maxCoeff() / first) / samples;
  Eigen::ArrayXd grid(samples);
  Eigen::ArrayXd root(samples);
  for (Eigen::Index i = 0; i < samples; ++i) {
    const double u = step * (static_cast<double>(i) + 0.5);
    grid[i] = first * (std::cosh(u) - 1);
    root[i] = std::sqrt(first * std::sinh(u) * step);
  }
  const auto count = static_cast<Eigen::Index>(powers.size());
  const Eigen::Index most = std::min(samples, count);
  Eigen::MatrixXd rest(samples, count);
  for (Eigen::Index k = 0; k < count; ++k) rest.col(k) = root * powers[static_cast<std::size_t>(k)].at(grid);

  Eigen::MatrixXd parts(most, count);
  Eigen::MatrixXd basis(x.size(), most);
  Eigen::Index rank = 0;
  for (; rank < most; ++rank) {
    Eigen::Index pivot = 0;
    const double size = std::sqrt(rest.colwise().squaredNorm().maxCoeff(&pivot));
    if (size < threshold) break;
    const Eigen::VectorXd q = rest.col(pivot) / size;
    for (Eigen::Index k = 0; k < count; ++k) {
      parts(rank, k) = q.dot(rest.col(k));
      rest.col(k) -= parts(rank, k) * q;
    }
    basis.col(rank) = powers[static_cast<std::size_t>(pivot)].at(x);
    for (Eigen::Index k = 0; k < rank; ++k) basis.col(rank) -= parts(k, pivot) * basis.col(k);
    basis.col(rank) /= size;
  }
  return basis.leftCols(rank);
}

}  // namespace heatlightning::detail
