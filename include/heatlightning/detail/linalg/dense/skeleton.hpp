// The interpolative decomposition: a few rows of a matrix, from which all the others follow.
#pragma once

#include <random>

#include "heatlightning/detail/linalg/dense/householder.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// Row order[rank + i] is, to the tolerance, row i of `weights` times the rows order[0 ... rank).
struct Skeleton {
  Indices order;
  std::size_t rank = 0;
  Matrix weights;
};

/// Sums the columns at random into a few more than there are rows, which keeps the rows' relations. The seed is
/// fixed, so results repeat.
inline Matrix sketch(Matrix x) {
  constexpr std::size_t copies = 4;
  const std::size_t width = to_size(x.rows()) * 9 / 8 + 24;
  if (to_size(x.cols()) < width * 5 / 4) return x;
  std::minstd_rand engine;
  std::vector<std::pair<std::size_t, double>> targets(copies * to_size(x.cols()));
  for (auto& target : targets) target = {engine() % width, engine() % 64 < 32 ? 0.5 : -0.5};
  Matrix sums = Matrix::Zero(x.rows(), to_index(width));
  for (Eigen::Index i = 0; i < x.rows(); ++i) {
    const Complex* in = &x(i, 0);
    Complex* out = &sums(i, 0);
    for (std::size_t k = 0; k < targets.size(); ++k) out[targets[k].first] += targets[k].second * in[k / copies];
  }
  return sums;
}

/// Pivoted Gram-Schmidt on rows. Pivots are found a block at a time among the largest rows, so that the rest
/// are updated by matrix products.
class RowPivoting {
 public:
  RowPivoting(Matrix x, double tolerance)
      : x_(sketch(std::move(x))),
        lower_(Matrix::Zero(x_.rows(), std::min(x_.rows(), x_.cols()))),
        order_(first_indices(to_size(x_.rows()))) {
    while (rank_ < lower_.cols() && take_block(square(tolerance))) {
    }
  }

  [[nodiscard]] Skeleton skeleton() const {
    Matrix weights = lower_.bottomLeftCorner(x_.rows() - rank_, rank_);
    for (Eigen::Index i = 0; i < weights.rows(); ++i) {
      for (Eigen::Index k = rank_ - 1; k >= 0; --k) {
        weights(i, k) /= lower_(k, k).real();
        add_multiple(&weights(i, 0), -weights(i, k), &lower_(k, 0), k);
      }
    }
    return {order_, to_size(rank_), std::move(weights)};
  }

 private:
  static constexpr Eigen::Index candidates = 40, block = 24;
  /// A pivot's squared norm is at least this share of any other row's, which keeps the weights modest.
  static constexpr double threshold = 0.1;

  void swap_rows(Eigen::Index a, Eigen::Index b) {
    if (a == b) return;
    std::swap_ranges(&x_(a, 0), &x_(a, 0) + x_.cols(), &x_(b, 0));
    std::swap_ranges(&lower_(a, 0), &lower_(a, 0) + lower_.cols(), &lower_(b, 0));
    std::swap(order_[to_size(a)], order_[to_size(b)]);
    std::swap(norms_[to_size(a)], norms_[to_size(b)]);
  }

  /// Moves the largest of the rows [first, last) to `first`.
  void promote(Eigen::Index first, Eigen::Index last) {
    swap_rows(first, std::max_element(norms_.begin() + first, norms_.begin() + last) - norms_.begin());
  }

  bool take_block(double floor) {
    const Eigen::Index first = rank_;
    const Eigen::Index last = std::min(x_.rows(), first + candidates);
    norms_.resize(order_.size());
    for (Eigen::Index i = first; i < x_.rows(); ++i) norms_[to_size(i)] = squared_norm(i);
    for (Eigen::Index i = first; i <= last && i < x_.rows(); ++i) promote(i, x_.rows());
    const double least = std::max(floor, last < x_.rows() ? threshold * norms_[to_size(last)] : 0);
    for (; rank_ < std::min({last, first + block, lower_.cols()}); ++rank_) {
      promote(rank_, last);
      if (!(norms_[to_size(rank_)] > least)) break;
      // Once more against this block, which the matrix products below take to be orthonormal.
      for (Eigen::Index k = first; k < rank_; ++k) project(rank_, k);
      const double norm = std::sqrt(squared_norm(rank_)), inverse = 1 / norm;
      lower_(rank_, rank_) = norm;
      for (Eigen::Index j = 0; j < x_.cols(); ++j) x_(rank_, j) *= inverse;
      for (Eigen::Index i = rank_ + 1; i < last; ++i) {
        project(i, rank_);
        norms_[to_size(i)] = squared_norm(i);
      }
    }
    if (rank_ == first) return false;
    const Matrix basis = x_.middleRows(first, rank_ - first);
    const Matrix adjoint = basis.adjoint();
    auto parts = lower_.block(last, first, x_.rows() - last, rank_ - first);
    add_product(parts, 1, x_.bottomRows(x_.rows() - last), adjoint);
    add_product(x_.bottomRows(x_.rows() - last), -1, parts, basis);
    return true;
  }

  [[nodiscard]] double squared_norm(Eigen::Index row) const {
    const auto* parts = reinterpret_cast<const double*>(&x_(row, 0));
    return inner_product(parts, parts, 2 * to_size(x_.cols()));
  }

  void project(Eigen::Index row, Eigen::Index pivot) {
    const Complex part = x_.row(pivot).dot(x_.row(row));
    add_multiple(&x_(row, 0), -part, &x_(pivot, 0), x_.cols());
    lower_(row, pivot) += part;
  }

  Matrix x_, lower_;
  Indices order_;
  std::vector<double> norms_;
  Eigen::Index rank_ = 0;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
