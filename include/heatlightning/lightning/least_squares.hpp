// The third stage of the lightning method: the least-squares solve for the coefficients.
#pragma once

#include "heatlightning/detail/linalg/dense/householder.hpp"
#include "heatlightning/detail/util/messages.hpp"
#include "heatlightning/lightning/types.hpp"

namespace heatlightning::lightning {

/// For each column b of `right_hand_sides`, the x that minimises |A x - b|^2 + |2e-16 S x|^2, where the diagonal matrix
/// S holds the norms of A's columns.
///
/// A lightning basis is redundant by design, so A is numerically singular. The second term keeps x small at no cost to
/// the residual, and so a blocked QR factorisation needs no pivoting. `poll` is called now and then, and may throw.
[[nodiscard]] inline Matrix least_squares(
    Matrix a, const Matrix& right_hand_sides, detail::FunctionRef<void()> poll = [] {}) {
  if (a.rows() != right_hand_sides.rows())
    detail::refuse("the matrix has ", a.rows(), " rows, but the right-hand sides have ", right_hand_sides.rows());
  std::vector<double> scales(detail::to_size(a.cols()));
  detail::add_squared_norms(a, scales);
  for (double& scale : scales) scale = std::isfinite(scale) ? detail::column_scale(scale) : detail::not_a_number;
  for (Eigen::Index i = 0; i < a.rows(); ++i) {
    for (Eigen::Index j = 0; j < a.cols(); ++j) a(i, j) *= scales[detail::to_size(j)];
  }
  const Matrix r = detail::triangularise(std::move(a), right_hand_sides,
                                         std::vector<double>(scales.size(), detail::least_tikhonov), poll);
  Matrix x = r.rightCols(right_hand_sides.cols());
  detail::back_substitute(r, x);
  for (Eigen::Index j = 0; j < x.rows(); ++j) {
    for (Eigen::Index k = 0; k < x.cols(); ++k) x(j, k) *= scales[detail::to_size(j)];
  }
  return x;
}

}  // namespace heatlightning::lightning
