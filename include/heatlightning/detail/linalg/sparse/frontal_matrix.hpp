// The dense step of a multifrontal Cholesky factorisation: eliminate some unknowns, and leave their Schur complement.
#pragma once

#include "heatlightning/detail/util/simd.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// A pivot that was not positive.
struct LostPivot {
  std::size_t row;
  double value;
};

/// Symmetric, and stored by columns. Only the lower triangle has a meaning.
class FrontalMatrix {
 public:
  FrontalMatrix() = default;
  explicit FrontalMatrix(std::size_t size)
      : size_(size), stride_(padded(size, tile_rows)), entries_(stride_ / lane_count * padded(size, tile_columns)) {}

  [[nodiscard]] double* column(std::size_t j) { return reinterpret_cast<double*>(entries_.data()) + j * stride_; }
  [[nodiscard]] const double* column(std::size_t j) const {
    return reinterpret_cast<const double*>(entries_.data()) + j * stride_;
  }

  [[nodiscard]] std::size_t stride() const { return stride_; }

  /// Subtracts v v^T for each of some columns v, which are `stride` apart.
  void subtract_products(std::span<const double> columns) {
    const Panel panel{columns.data(), columns.size() / std::max<std::size_t>(stride_, 1), stride_};
    for (std::size_t j = 0; j < size_; j += tile_columns) update(j, j, size_, panel);
  }

  /// Turns the first `pivots` columns into those of the Cholesky factor, but with the diagonal inverted, and the others
  /// into the Schur complement. An unknown whose pivot is not positive is parted from the later ones, and is among
  /// those returned.
  std::vector<LostPivot> eliminate(std::size_t pivots) {
    std::vector<LostPivot> lost;
    const bool large = size_ >= packed_from;
    const std::size_t width = large ? 96 : 48;
    for (std::size_t first = 0; first < pivots; first += width) {
      const std::size_t last = std::min(pivots, first + width);
      std::size_t j = first;
      for (; j < (large ? last : size_); j += tile_columns) {
        if (j > first) update(j, j, size_, {column(first), std::min(j, last) - first, stride_});
        for (std::size_t k = j; k < std::min(last, j + tile_columns); ++k) {
          if (!(column(k)[k] > 0)) lost.push_back({k, column(k)[k]});
          pivot(k, j + tile_columns);
        }
      }
      if (j < size_) update_from_copy(j, first, last);
    }
    return lost;
  }

 private:
  static constexpr std::size_t tile_rows = 2 * lane_count, tile_columns = 4;
  /// In a larger front, each column of a panel is on a page of its own.
  static constexpr std::size_t packed_from = 256;

  /// Some columns that stay in the cache while they update the rest.
  struct Panel {
    const double* entries;
    std::size_t count;
    std::size_t column_step, tile_step = tile_rows;

    [[nodiscard]] const double* row(std::size_t i) const { return entries + i / tile_rows * tile_step + i % tile_rows; }
  };

  static std::size_t padded(std::size_t n, std::size_t step) { return (n + step - 1) / step * step; }

  /// Takes the products of a panel's columns out of the tile of columns that starts at j, between two rows.
  template <std::size_t Columns = tile_columns>
  void update(std::size_t j, std::size_t top, std::size_t bottom, const Panel& panel) {
    const double* const factors = panel.row(j);
    const std::size_t step = panel.column_step, end = panel.count * step;
    for (std::size_t i = top - top % tile_rows; i < bottom; i += tile_rows) {
      const double* const tile = panel.row(i);
      std::array<Lanes, Columns> upper{}, lower{};
      for (std::size_t k = 0; k != end; k += step) {
        const Lanes a = load_lanes(tile + k), b = load_lanes(tile + k + lane_count);
#pragma GCC unroll 8
        for (std::size_t c = 0; c < Columns; ++c) {
          upper[c] += a * factors[k + c];
          lower[c] += b * factors[k + c];
        }
      }
#pragma GCC unroll 8
      for (std::size_t c = 0; c < Columns; ++c) {
        double* target = column(j + c) + i;
        store_lanes(target, load_lanes(target) - upper[c]);
        store_lanes(target + lane_count, load_lanes(target + lane_count) - lower[c]);
      }
    }
  }

  /// Does an `update` of all columns from `start` on, with those from `first` up to `last` copied tile by tile, and in
  /// bands of rows that fit the cache (Goto and van de Geijn, ACM Trans. Math. Softw. 34, 2008).
  void update_from_copy(std::size_t start, std::size_t first, std::size_t last) {
    // Processors with eight lanes have registers for a wider tile.
    constexpr std::size_t band = 512, wide = std::max(tile_columns, lane_count);
    const std::size_t count = last - first, top = start - start % tile_rows;
    const std::unique_ptr<Lanes[]> registers(new Lanes[stride_ / lane_count * count]);
    auto* const copy = reinterpret_cast<double*>(registers.get());
    const Panel panel{copy, count, tile_rows, tile_rows * count};
    for (std::size_t k = 0; k < count; ++k) {
      for (std::size_t i = top; i < size_; i += tile_rows)
        std::memcpy(copy + i * count + k * tile_rows, column(first + k) + i, tile_rows * sizeof(double));
    }
    for (std::size_t i = top; i < size_; i += band) {
      const std::size_t bottom = std::min(size_, i + band);
      std::size_t j = start;
      for (; j < bottom && j % wide != 0; j += tile_columns) update(j, std::max(i, j), bottom, panel);
      for (; j + wide <= bottom; j += wide) update<wide>(j, std::max(i, j), bottom, panel);
      for (; j < bottom; j += tile_columns) update(j, std::max(i, j), bottom, panel);
    }
  }

  /// One over the root of a pivot that is as large as the rounding in which that of column k was lost. With 0, its
  /// unknown would be held at 0, which no iteration with these factors could undo.
  [[gnu::cold]] double inverse_for_lost(std::size_t k, double lost) {
    double taken = 0;
    for (std::size_t j = 0; j < k; ++j) taken += square(column(j)[k]);
    const double rounding = std::max(-lost, epsilon * taken);
    return rounding > 0 ? 1 / std::sqrt(rounding) : 0;
  }

  /// Finishes column k, and takes it out of the columns up to `end`.
  void pivot(std::size_t k, std::size_t end) {
    double* pivot_column = column(k);
    const double value = pivot_column[k], inverse = value > 0 ? 1 / std::sqrt(value) : 0;
    const std::size_t top = k - k % lane_count;
    for (std::size_t i = top; i < size_; i += lane_count)
      store_lanes(pivot_column + i, inverse * load_lanes(pivot_column + i));
    for (std::size_t j = k + 1; j < end; ++j) {
      double* target = column(j);
      const double factor = pivot_column[j];
      for (std::size_t i = top; i < size_; i += lane_count)
        store_lanes(target + i, load_lanes(target + i) - factor * load_lanes(pivot_column + i));
    }
    pivot_column[k] = value > 0 ? inverse : inverse_for_lost(k, value);
  }

  std::size_t size_ = 0, stride_ = 0;
  std::vector<Lanes> entries_;  ///< in whole registers, so that no load straddles two lines of the cache
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
