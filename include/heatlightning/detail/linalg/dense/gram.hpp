// The inner products of a few long rows with each other.
#pragma once

#include "heatlightning/detail/util/simd.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// Rows are padded to whole tiles, of which each shares its loads.
inline constexpr std::size_t gram_tile = lane_count == 8 ? 4 : 3;

/// Adds the inner product of each two of `count` rows to a symmetric matrix, whose columns are `stride` apart. Each row
/// has so many `registers`.
inline void add_gram_matrix(const Lanes* rows, std::size_t count, std::size_t registers, double* matrix,
                            std::size_t stride) {
  for (std::size_t i = 0; i < count; i += gram_tile) {
    for (std::size_t j = 0; j <= i; j += gram_tile) {
      std::array<Lanes, gram_tile * gram_tile> sums{};
      for (std::size_t q = 0; q < registers; ++q) {
#pragma GCC unroll 16
        for (std::size_t k = 0; k < sums.size(); ++k)
          sums[k] += rows[(i + k / gram_tile) * registers + q] * rows[(j + k % gram_tile) * registers + q];
      }
#pragma GCC unroll 16
      for (std::size_t k = 0; k < sums.size(); ++k) {
        const std::size_t row = i + k / gram_tile, column = j + k % gram_tile;
        if (row < count && column <= row)
          matrix[row * stride + column] = matrix[column * stride + row] += total(sums[k]);
      }
    }
  }
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
