// A dense, complex symmetric block, of which the first unknowns are eliminated by Cholesky's method.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "../support/simd.hpp"

namespace heatlightning::detail {

/// Only the upper triangle counts.
class Front {
 public:
  /// To zeros, in the memory that it has.
  void reset(std::size_t size) {
    size_ = size;
    stride_ = (size + lane_count - 1) / lane_count;
    data_.assign((size + band) * stride_, {});
  }

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] Complex operator()(std::size_t i, std::size_t j) const {
    return row(i)[j / lane_count].get(j % lane_count);
  }

  /// At (i, j) or (j, i), whichever counts.
  void add(std::size_t i, std::size_t j, Complex z) {
    const auto [low, high] = std::minmax(i, j);
    ComplexLanes& lanes = row(low)[high / lane_count];
    lanes.re[high % lane_count] += z.real();
    lanes.im[high % lane_count] += z.imag();
  }

  /// Adds the upper triangle of a smaller block, row after row, whose unknowns are at `places` here.
  void add(std::span<const std::size_t> places, const Complex* upper) {
    auto* const numbers = reinterpret_cast<double*>(data_.data());
    const std::size_t width = 2 * lane_count * stride_;
    for (std::size_t i = 0; i < places.size(); ++i) {
      const std::size_t own = places[i];
      for (std::size_t j = i; j < places.size(); ++j, ++upper) {
        double* entry =
            numbers + (own <= places[j] ? own * width + column(places[j]) : places[j] * width + column(own));
        entry[0] += upper->real();
        entry[lane_count] += upper->imag();
      }
    }
  }

  /// The upper triangle from row `first` on, row after row.
  [[nodiscard]] std::vector<Complex> upper(std::size_t first) const {
    std::vector<Complex> all((size_ - first) * (size_ - first + 1) / 2);
    Complex* next = all.data();
    for (std::size_t i = first; i < size_; ++i) {
      const auto* numbers = reinterpret_cast<const double*>(row(i));
      for (std::size_t j = i, end = size_; j < end; ++j)
        *next++ = {numbers[column(j)], numbers[column(j) + lane_count]};
    }
    return all;
  }

  /// Turns the first `count` rows into those of U in U^T U, with the diagonal inverted, and the rest into their Schur
  /// complement. `pause` is called now and then.
  template <class Pause>
  void eliminate(std::size_t count, const Pause& pause) {
    for (std::size_t i = 0; i < size_; i += band) {
      if (i % 256 == 128) pause();
      subtract(i, std::min(i, count));
      for (std::size_t k = i; k < std::min(i + band, count); ++k) {
        const Complex inverse = inverse_root((*this)(k, k));
        for (std::size_t v = k / lane_count; v < stride_; ++v)
          row(k)[v].add(inverse.real(), inverse.imag(), std::exchange(row(k)[v], {}));
        for (std::size_t j = k + 1; j < std::min(i + band, size_); ++j) {
          const Complex factor = (*this)(k, j);
          for (std::size_t v = j / lane_count; v < stride_; ++v)
            row(j)[v].add(-factor.real(), -factor.imag(), row(k)[v]);
        }
        row(k)[k / lane_count].set(k % lane_count, inverse);
      }
    }
  }

  /// Takes the first rows of another, which are all that `forward` and `backward` need.
  void copy_rows(const Front& other, std::size_t count) {
    size_ = other.size_;
    stride_ = other.stride_;
    data_.assign(other.row(0), other.row(count));
  }

  /// Solves with U^T for the first `count` entries of x, and takes their effect off the rest. Each lane is one load.
  void forward(std::size_t count, ComplexLanes* x) const {
    for (std::size_t k = 0; k < count; ++k) spread(k, x[k] = x[k] * (*this)(k, k), x);
  }

  /// Takes y times row i off x, past the diagonal.
  void spread(std::size_t i, const ComplexLanes& y, ComplexLanes* x) const {
    for (std::size_t j = i + 1; j < size_; ++j) x[j].add(-(*this)(i, j).real(), -(*this)(i, j).imag(), y);
  }

  /// Solves with U for them, given the rest.
  void backward(std::size_t count, ComplexLanes* x) const {
    for (std::size_t i = (count + band - 1) / band * band; i > 0;) {
      i -= band;
      const std::array<ComplexLanes, band> sums = beyond_band(i, count, x);
      for (std::size_t k = std::min(i + band, count); k-- > i;) {
        ComplexLanes sum = sums[k - i];
        for (std::size_t j = std::min(i + band, size_); --j > k;)
          sum.add((*this)(k, j).real(), (*this)(k, j).imag(), x[j]);
        x[k] = (x[k] -= sum) * (*this)(k, k);
      }
    }
  }

  /// Row i times x, past the diagonal.
  [[nodiscard]] ComplexLanes product(std::size_t i, const ComplexLanes* x) const {
    ComplexLanes sum;
    for (std::size_t j = i + 1; j < size_; ++j) sum.add((*this)(i, j).real(), (*this)(i, j).imag(), x[j]);
    return sum;
  }

 private:
  /// Rows that are updated together; they lie in one register of each earlier row.
  static constexpr std::size_t band = lane_count;

  /// Where a column's real part is among the doubles of a row. Its imaginary part is one register on.
  static std::size_t column(std::size_t j) { return j + j / lane_count * lane_count; }
  [[nodiscard]] const ComplexLanes* row(std::size_t i) const { return data_.data() + i * stride_; }
  ComplexLanes* row(std::size_t i) { return data_.data() + i * stride_; }

  /// The band of rows from i times x, in the columns past the band. Rows from `count` on repeat the one before.
  [[nodiscard]] std::array<ComplexLanes, band> beyond_band(std::size_t i, std::size_t count,
                                                           const ComplexLanes* x) const {
    std::array<const double*, band> rows{};
    for (std::size_t k = 0; k < band; ++k) rows[k] = reinterpret_cast<const double*>(row(std::min(i + k, count - 1)));
    std::array<ComplexLanes, band> sums{};
    for (std::size_t j = i + band; j < size_; ++j) {
      const std::size_t at = column(j);
#pragma GCC unroll 8
      for (std::size_t k = 0; k < band; ++k) sums[k].add(rows[k][at], rows[k][at + lane_count], x[j]);
    }
    return sums;
  }

  /// Takes the first `count` rows of U off the band of rows from i.
  void subtract(std::size_t i, std::size_t count) {
    constexpr std::size_t depth = 32;  // rows that the processor can stream at once
    for (std::size_t first = 0; first < count; first += depth) {
      for (std::size_t v = i / lane_count; v < stride_; ++v) {
        std::array<ComplexLanes, band> sums{};
        for (std::size_t k = first; k < std::min(count, first + depth); ++k) {
          const auto* factors = reinterpret_cast<const double*>(row(k) + i / lane_count);
#pragma GCC unroll 8
          for (std::size_t j = 0; j < band; ++j) sums[j].add(factors[j], factors[lane_count + j], row(k)[v]);
        }
#pragma GCC unroll 8
        for (std::size_t j = 0; j < band; ++j) row(i + j)[v] -= sums[j];
      }
    }
  }

  std::size_t size_ = 0, stride_ = 0;
  std::vector<ComplexLanes> data_;
};

}  // namespace heatlightning::detail
