// Blocked Householder QR of a diagonal stacked on a dense matrix, [diag(d); A], in SIMD tiles.
//
// The diagonal is the Tikhonov block. With it on top, every reflector is one entry of the triangle plus one
// whole column of A, so there are no ragged edges and A can pass through the cache a slab of rows at a time.
// Eigen's HouseholderQR must treat the block as dense; the benchmarks compare the two.
#pragma once

#include "heatlightning/detail/linalg/dense/matrix.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// One row of a tile of `lane_count` columns.
using TileRow = ComplexLanes;

/// A matrix stored tile after tile.
class Tiles {
 public:
  Tiles(std::size_t rows, std::size_t columns) : rows_(rows), count_(registers_for(columns)), data_(rows_ * count_) {}

  [[nodiscard]] std::size_t count() const { return count_; }
  TileRow* tile(std::size_t index) { return data_.data() + index * rows_; }
  TileRow& row_holding(std::size_t row, std::size_t column) { return tile(column / lane_count)[row]; }

  [[nodiscard]] Complex get(std::size_t row, std::size_t column) const {
    return data_[column / lane_count * rows_ + row].get(column % lane_count);
  }
  void set(std::size_t row, std::size_t column, Complex z) { row_holding(row, column).set(column % lane_count, z); }

  void swap_columns(std::size_t a, std::size_t b, std::size_t rows) {
    for (std::size_t i = 0; i < rows; ++i) {
      const Complex kept = get(i, a);
      set(i, a, get(i, b));
      set(i, b, kept);
    }
  }

  /// Copies some rows into the columns from `first_column` on, and clears the rest of the last tile.
  void load(const ConstBlock& a, std::size_t first_row, std::size_t rows, std::size_t first_column = 0) {
    // The columns that complete a tile go one by one.
    const std::size_t odd = std::min(a.columns, (lane_count - first_column % lane_count) % lane_count);
    for (std::size_t i = 0; i < rows; ++i) {
      const Complex* row = a.row(first_row + i);
      for (std::size_t j = 0; j < odd; ++j) set(i, first_column + j, row[j]);
      for (std::size_t j = odd; j < a.columns; j += lane_count)
        row_holding(i, first_column + j) = TileRow::load(row + j, a.columns - j);
    }
  }

 private:
  std::size_t rows_, count_;
  std::vector<TileRow> data_;
};

/// The reflectors I - tau v v* that clear one tile, where v is `head` in the triangle over a column of the tile.
class TileReflectors {
 public:
  /// Folds the first `count` columns of `tile` into `top`, which has `lane_count` rows and a real diagonal.
  TileReflectors(TileRow* top, TileRow* tile, std::size_t rows, std::size_t count) : tile_(tile), differences_(rows) {
    for (std::size_t k = 0; k < count; ++k) {
      // Four sums, so that none waits for another.
      TileRow by_real, by_imaginary;
      for (std::size_t i = 0; i < rows; ++i) {
        by_real.add(tile[i].re[k], tile[i]);
        by_imaginary.add(tile[i].im[k], tile[i]);
      }
      gram_[k] = {by_real.re + by_imaginary.im, by_real.im - by_imaginary.re};
      if (gram_[k].re[k] < negligible) continue;
      const double diagonal = top[k].re[k];
      const double beta = -std::copysign(std::sqrt(square(diagonal) + gram_[k].re[k]), diagonal);
      head_[k] = diagonal - beta;
      tau_[k] = -1 / (beta * head_[k]);
      active_ = true;
      TileRow w{tau_[k] * (head_[k] * top[k].re + gram_[k].re), tau_[k] * (head_[k] * top[k].im + gram_[k].im)};
      for (std::size_t j = 0; j <= k; ++j) w.set(j, 0);
      top[k].add(-head_[k], 0, w);
      top[k].re[k] = beta;
      if (k + 1 == lane_count) break;
      for (std::size_t i = 0; i < rows; ++i) tile[i].add(-tile[i].re[k], -tile[i].im[k], w);
    }
    for (std::size_t i = 0; i < rows; ++i) differences_[i] = tile[i].re - tile[i].im;
  }

  /// Reflects another tile and its part of the triangle. Nearly all of a fit's arithmetic is in these two loops. With v
  /// = a + ib and a - b at hand, a complex product takes three real ones, which is as stable in norm (Higham, SIAM J.
  /// Matrix Anal. Appl. 13, 1992).
  void apply(TileRow* top, TileRow* __restrict other) const {
    if (!active_) return;
    const std::size_t rows = differences_.size();
    const auto* __restrict v = reinterpret_cast<const double*>(tile_);
    const auto* __restrict difference = reinterpret_cast<const double*>(differences_.data());
    std::array<Lanes, lane_count> for_a{}, for_b{}, for_difference{};
    for (std::size_t i = 0; i < rows; ++i) {
      const TileRow row = other[i];
      const Lanes sum = row.re + row.im;
#pragma GCC unroll 8
      for (std::size_t k = 0; k < lane_count; ++k) {
        for_a[k] += v[2 * i * lane_count + k] * row.re;
        for_b[k] += v[(2 * i + 1) * lane_count + k] * row.im;
        for_difference[k] += difference[i * lane_count + k] * sum;
      }
    }
    std::array<TileRow, lane_count> w;
#pragma GCC unroll 8
    for (std::size_t k = 0; k < lane_count; ++k) {
      w[k] = {for_a[k] + for_b[k], for_difference[k] - for_a[k] + for_b[k]};
      w[k].add(head_[k], top[k]);
#pragma GCC unroll 8
      for (std::size_t j = 0; j < k; ++j) w[k].add(-gram_[k].re[j], -gram_[k].im[j], w[j]);
      w[k] = {tau_[k] * w[k].re, tau_[k] * w[k].im};
      top[k].add(-head_[k], w[k]);
    }
#pragma GCC unroll 8
    for (std::size_t k = 0; k < lane_count; ++k) {
      for_a[k] = w[k].re - w[k].im;
      for_b[k] = w[k].re + w[k].im;
      for_difference[k] = w[k].im;
    }
    for (std::size_t i = 0; i < rows; ++i) {
      TileRow row = other[i];
      Lanes shared{};
#pragma GCC unroll 8
      for (std::size_t k = 0; k < lane_count; ++k) {
        row.re -= v[2 * i * lane_count + k] * for_a[k];
        row.im -= v[(2 * i + 1) * lane_count + k] * for_b[k];
        shared += difference[i * lane_count + k] * for_difference[k];
      }
      other[i] = {row.re - shared, row.im - shared};
    }
  }

 private:
  /// A squared column norm that is left alone, before it breeds slow subnormal numbers. Columns start near norm 1.
  static constexpr double negligible = 1e-60;
  const TileRow* tile_;
  std::vector<Lanes> differences_;  ///< of the tile's real and imaginary parts
  std::array<TileRow, lane_count> gram_{};
  std::array<double, lane_count> head_{}, tau_{};
  bool active_ = false;
};

/// The least weight of a Tikhonov term on unit columns. It is at the level of the matrix's rounding.
inline constexpr double least_tikhonov = 2e-16;

inline void add_squared_norms(const Matrix& a, std::vector<double>& of_columns) {
  for (Eigen::Index i = 0; i < a.rows(); ++i) {
    for (std::size_t j = 0; j < of_columns.size(); ++j) of_columns[j] += std::norm(a(i, to_index(j)));
  }
}

/// The factor that gives a column the norm 1. A column that has underflowed is left out.
inline double column_scale(double squared_norm) { return squared_norm > 1e-280 ? 1 / std::sqrt(squared_norm) : 0; }

/// The first `diagonal.size()` rows of R in [diag(diagonal), 0, 0; a, b] = QR. Later columns are right-hand sides.
/// `pause` is called now and then.
inline Matrix triangularise(
    Matrix a, const Matrix& b, const std::vector<double>& diagonal, FunctionRef<void()> pause = [] {}) {
  assert(a.rows() == b.rows() && diagonal.size() <= to_size(a.cols() + b.cols()));
  // Two tiles of this many rows fit in a 32 KiB first-level cache.
  constexpr std::size_t most_rows = 768 / lane_count;
  const std::size_t m = to_size(a.rows());
  const std::size_t n = diagonal.size();
  const std::size_t columns = to_size(a.cols() + b.cols());
  const std::size_t slabs = std::max<std::size_t>(1, (m + most_rows - 1) / most_rows);
  const std::size_t slab_rows = (m + slabs - 1) / slabs;

  // One band for each tile: its rows of the triangle, from the diagonal rightwards.
  std::vector<Tiles> bands;
  for (std::size_t j = 0; j < n; ++j) {
    if (j % lane_count == 0) bands.emplace_back(lane_count, columns - j);
    bands.back().tile(0)[j % lane_count].re[j % lane_count] = diagonal[j];
  }
  Tiles slab(slab_rows, columns);
  for (std::size_t first = 0; first < m; first += slab_rows) {
    const std::size_t rows = std::min(slab_rows, m - first);
    pause();
    slab.load(a, first, rows);
    slab.load(b, first, rows, to_size(a.cols()));
    for (std::size_t p = 0; p < bands.size(); ++p) {
      const TileReflectors reflectors(bands[p].tile(0), slab.tile(p), rows, std::min(lane_count, n - p * lane_count));
      for (std::size_t q = p + 1; q < slab.count(); ++q) reflectors.apply(bands[p].tile(q - p), slab.tile(q));
    }
  }
  a = Matrix();  // so that the result can reuse its memory
  Matrix r = Matrix::Zero(to_index(n), to_index(columns));
  for (std::size_t i = 0; i < n; ++i) {
    const std::size_t left = i - i % lane_count;
    for (std::size_t j = left; j < columns; j += lane_count)
      bands[i / lane_count].row_holding(i % lane_count, j - left).store(&r(to_index(i), to_index(j)), columns - j);
  }
  return r;
}

/// c += sign a b, on the same tiles. Eigen's product is no faster here, and would double the time to compile.
inline void add_product(Block c, double sign, const ConstBlock& a, const ConstBlock& b) {
  assert(a.columns == b.rows && c.rows == a.rows && c.columns == b.columns);
  constexpr std::size_t most_depth = 768 / lane_count, band = 4;
  const std::size_t rows = c.rows;
  const std::size_t columns = c.columns;
  Tiles slab(std::min(most_depth, b.rows), columns);
  for (std::size_t first = 0; first < b.rows; first += most_depth) {
    const std::size_t depth = std::min(most_depth, b.rows - first);
    slab.load(b, first, depth);
    for (std::size_t i = 0; i < rows; i += band) {
      std::array<const Complex*, band> left{};
      for (std::size_t k = 0; k < band; ++k) left[k] = a.row(std::min(i + k, rows - 1)) + first;
      for (std::size_t t = 0; t < slab.count(); ++t) {
        const TileRow* tile = slab.tile(t);
        std::array<TileRow, band> sums{};
        for (std::size_t d = 0; d < depth; ++d) {
#pragma GCC unroll 4
          for (std::size_t k = 0; k < band; ++k) sums[k].add(left[k][d].real(), left[k][d].imag(), tile[d]);
        }
#pragma GCC unroll 4
        for (std::size_t k = 0; k < band; ++k) {
          if (i + k >= rows) break;
          Complex* out = c.row(i + k) + t * lane_count;
          TileRow sum = TileRow::load(out, columns - t * lane_count);
          sum.add(sign, sums[k]);
          sum.store(out, columns - t * lane_count);
        }
      }
    }
  }
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
