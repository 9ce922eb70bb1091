// The matrix type of the solvers, and the few products that they are made of.
#pragma once

#include "heatlightning/detail/util/eigen.hpp"
#include "heatlightning/detail/util/recycling.hpp"
#include "heatlightning/detail/util/simd.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

using Dense = Eigen::Matrix<Complex, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor | Eigen::DontAlign>;

/// Any block of a matrix, as BLAS takes it. Each new type of Eigen's expressions costs a header-only program a tenth of
/// a second or more to compile, so the solvers work on these.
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

[[gnu::noinline]] inline void copy(ConstBlock from, Block to) {
  for (std::size_t i = 0; i < to.rows; ++i) std::copy_n(from.row(i), to.columns, to.row(i));
}

/// Eigen's view of memory that it does not allocate. Its allocator differs with -march, and the linker keeps one copy
/// for the whole program, so a host with files under other flags would free our matrices wrongly, or we its.
class Matrix : public Eigen::Map<Dense> {
 public:
  explicit Matrix(Eigen::Index rows = 0, Eigen::Index columns = 0)
      : Map(Recycling<Complex>().allocate(to_size(rows * columns)), rows, columns) {}
  template <class Other>
  Matrix(const Eigen::MatrixBase<Other>& other) : Matrix(other.rows(), other.cols()) {
    if constexpr (Other::IsRowMajor && (Other::Flags & Eigen::DirectAccessBit) != 0) {
      copy(other.derived(), *this);
    } else {
      Map::operator=(other);
    }
  }
  Matrix(const Matrix& other) : Matrix(other.rows(), other.cols()) { std::copy_n(other.data(), size(), data()); }
  Matrix(Matrix&& other) noexcept : Map(nullptr, 0, 0) { exchange(other); }
  Matrix& operator=(Matrix other) noexcept {
    exchange(other);
    return *this;
  }
  ~Matrix() { Recycling<Complex>().deallocate(data(), to_size(size())); }

 private:
  void exchange(Matrix& other) noexcept {
    const Map own = *this;
    new (static_cast<Map*>(this)) Map(other);
    new (static_cast<Map*>(&other)) Map(own);
  }
};

inline Matrix zeros(Eigen::Index rows, Eigen::Index columns) {
  Matrix a(rows, columns);
  std::fill_n(a.data(), a.size(), 0);
  return a;
}

inline Matrix transposed(const Matrix& a) {
  Matrix b(a.cols(), a.rows());
  for (Eigen::Index i = 0; i < b.rows(); ++i) {
    for (Eigen::Index j = 0; j < b.cols(); ++j) b(i, j) = a(j, i);
  }
  return b;
}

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

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
