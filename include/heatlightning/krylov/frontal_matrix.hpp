// The dense step of a multifrontal Cholesky factorisation: eliminate some unknowns, and leave their Schur complement.
#pragma once

#include "../support/simd.hpp"

namespace heatlightning::detail {

/// Symmetric, and stored by columns. Only the lower triangle has a meaning.
class FrontalMatrix {
 public:
  FrontalMatrix() = default;
  explicit FrontalMatrix(std::size_t size)
      : size_(size), stride_(padded(size, tile_rows)), entries_(stride_ * padded(size, tile_columns)) {}

  [[nodiscard]] double* column(std::size_t j) { return entries_.data() + j * stride_; }
  [[nodiscard]] const double* column(std::size_t j) const { return entries_.data() + j * stride_; }

  [[nodiscard]] std::size_t stride() const { return stride_; }

  /// Subtracts v v^T for each of some columns v, which are `stride` apart.
  void subtract_products(std::span<const double> columns) {
    for (std::size_t j = 0; j < size_; j += tile_columns) update(j, columns.data(), columns.data() + columns.size());
  }

  /// Turns the first `pivots` columns into those of the Cholesky factor, but with the diagonal inverted, and the others
  /// into the Schur complement. An unknown that depends on the earlier ones to within rounding is set to 0.
  void eliminate(std::size_t pivots) {
    for (std::size_t first = 0; first < pivots; first += panel) {
      const std::size_t last = std::min(pivots, first + panel);
      for (std::size_t j = first; j < size_; j += tile_columns) {
        if (j > first) update(j, column(first), column(std::min(j, last)));
        for (std::size_t k = j; k < std::min(last, j + tile_columns); ++k) pivot(k, j + tile_columns);
      }
    }
  }

 private:
  static constexpr std::size_t tile_rows = 2 * lane_count, tile_columns = 4;
  /// So many columns of a large front stay in the cache while they update the rest.
  static constexpr std::size_t panel = 48;

  static std::size_t padded(std::size_t n, std::size_t step) { return (n + step - 1) / step * step; }

  /// Takes the products of the columns from `first` up to `last` out of the tile of columns that starts at j.
  void update(std::size_t j, const double* first, const double* last) {
    for (std::size_t i = j - j % tile_rows; i < size_; i += tile_rows) {
      std::array<Lanes, tile_columns> upper{}, lower{};
      for (const double* own = first; own != last; own += stride_) {
        const Lanes a = load_lanes(own + i), b = load_lanes(own + i + lane_count);
#pragma GCC unroll 4
        for (std::size_t c = 0; c < tile_columns; ++c) {
          upper[c] += a * own[j + c];
          lower[c] += b * own[j + c];
        }
      }
#pragma GCC unroll 4
      for (std::size_t c = 0; c < tile_columns; ++c) {
        double* target = column(j + c) + i;
        store_lanes(target, load_lanes(target) - upper[c]);
        store_lanes(target + lane_count, load_lanes(target + lane_count) - lower[c]);
      }
    }
  }

  /// Finishes column k, and takes it out of the columns up to `end`.
  void pivot(std::size_t k, std::size_t end) {
    double* own = column(k);
    const double inverse = own[k] > 0 ? 1 / std::sqrt(own[k]) : 0;
    const std::size_t top = k - k % lane_count;
    for (std::size_t i = top; i < size_; i += lane_count) store_lanes(own + i, inverse * load_lanes(own + i));
    for (std::size_t j = k + 1; j < end; ++j) {
      double* target = column(j);
      const double factor = own[j];
      for (std::size_t i = top; i < size_; i += lane_count)
        store_lanes(target + i, load_lanes(target + i) - factor * load_lanes(own + i));
    }
    own[k] = inverse;
  }

  std::size_t size_ = 0, stride_ = 0;
  std::vector<double> entries_;
};

}  // namespace heatlightning::detail
