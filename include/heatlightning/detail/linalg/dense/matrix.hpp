// The matrix type of the solvers, and the few products that they are made of.
#pragma once

#include "heatlightning/detail/util/complex_lanes.hpp"
#include "heatlightning/detail/util/eigen.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// Eigen's aligned allocator differs with -march, and the linker keeps one copy of it for the whole program. So a host
/// with files under other flags could free an aligned matrix wrongly. An unaligned one comes from plain malloc.
using Matrix = Eigen::Matrix<Complex, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor | Eigen::DontAlign>;

/// A choice of rows or columns.
using Indices = std::vector<std::size_t>;

/// Any block of a matrix, as BLAS takes it.
template <class Entry>
struct Strided {
  Entry* data;
  std::size_t rows, columns, stride;

  template <class Source>
  requires requires(Source source) { source.outerStride(); }
  Strided(Source&& source)  // NOLINT(bugprone-forwarding-reference-overload): a Strided fails the constraint
      : data(source.data()),
        rows(to_size(source.rows())),
        columns(to_size(source.cols())),
        stride(to_size(source.outerStride())) {}

  [[nodiscard]] Entry* row(std::size_t i) const { return data + i * stride; }
};
using Block = Strided<Complex>;
using ConstBlock = Strided<const Complex>;

/// y += a x, for `count` entries. It works in runs of a fixed length, for Eigen would round the ends of any other run
/// according to where that lies in memory.
inline void add_multiple(Complex* y, Complex a, const Complex* x, Eigen::Index count) {
  using Run = Eigen::Matrix<Complex, 4, 1>;
  Eigen::Index i = 0;
  for (; i + 4 <= count; i += 4) Eigen::Map<Run>(y + i) += a * Eigen::Map<const Run>(x + i);
  for (; i < count; ++i) y[i] += times(a, x[i]);
}

/// Overwrites x with the solution of T x = x, where T is the leading triangle of r. Its diagonal is real.
inline void back_substitute(const Matrix& r, Matrix& x) {
  assert(r.rows() >= x.rows() && r.cols() >= x.rows());
  for (Eigen::Index i = x.rows() - 1; i >= 0; --i) {
    for (Eigen::Index k = 0; k < x.cols(); ++k) {
      Complex sum = x(i, k);
      for (Eigen::Index j = i + 1; j < x.rows(); ++j) sum -= times(r(i, j), x(j, k));
      x(i, k) = sum / r(i, i).real();
    }
  }
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
