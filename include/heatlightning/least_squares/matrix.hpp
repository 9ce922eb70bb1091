// The matrix type of the solvers, and the few products that they are made of.
#pragma once

#include "../support/eigen.hpp"
#include "../support/numbers.hpp"

namespace heatlightning::detail {

using Matrix = Eigen::Matrix<Complex, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
using Block = Eigen::Ref<Matrix>;
using ConstBlock = Eigen::Ref<const Matrix>;

inline Matrix transposed(const Matrix& a) { return a.transpose(); }

/// y += a x, for `count` entries.
inline void add_multiple(Complex* y, Complex a, const Complex* x, Eigen::Index count) {
  Eigen::Map<Eigen::VectorXcd>(y, count) += a * Eigen::Map<const Eigen::VectorXcd>(x, count);
}

/// Overwrites x with the solution of T x = x, where T is the leading triangle of r. Its diagonal is real.
inline void back_substitute(const Matrix& r, Matrix& x) {
  for (Eigen::Index i = x.rows() - 1; i >= 0; --i) {
    for (Eigen::Index k = 0; k < x.cols(); ++k) {
      Complex sum = x(i, k);
      for (Eigen::Index j = i + 1; j < x.rows(); ++j) sum -= times(r(i, j), x(j, k));
      x(i, k) = sum / r(i, i).real();
    }
  }
}

}  // namespace heatlightning::detail
