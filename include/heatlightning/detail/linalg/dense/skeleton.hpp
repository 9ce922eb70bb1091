// The interpolative decomposition: a few columns of a matrix, from which all the others follow.
#pragma once

#include <random>

#include "heatlightning/detail/linalg/dense/householder.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// Column order[rank + j] is, to the tolerance, the columns order[0 ... rank) times column j of `weights`.
struct Skeleton {
  Indices order;
  std::size_t rank = 0;
  Matrix weights;
};

/// Sums the rows at random into a few more than there are columns, which keeps the columns' relations. The seed is
/// fixed, so results repeat.
inline Matrix sketch(Matrix x) {
  constexpr std::size_t copies = 4;
  const std::size_t height = to_size(x.cols()) * 9 / 8 + 24;
  if (to_size(x.rows()) < height * 5 / 4 || x.cols() == 0) return x;
  std::minstd_rand engine;
  Matrix sums = Matrix::Zero(to_index(height), x.cols());
  for (std::size_t k = 0; k < copies * to_size(x.rows()); ++k) {
    Complex* sum = &sums(to_index(engine() % height), 0);
    add_multiple(reinterpret_cast<double*>(sum), engine() % 64 < 32 ? 0.5 : -0.5,
                 reinterpret_cast<const double*>(&x(to_index(k / copies), 0)), 2 * to_size(x.cols()));
  }
  return sums;
}

/// QR with column pivoting, a tile of pivots at a time. They are chosen on a few random sums of the rows, so that
/// nearly all the work is in blocked reflections (Martinsson and others, SIAM J. Sci. Comput. 39, 2017).
class ColumnPivoting {
 public:
  ColumnPivoting(Matrix x, double tolerance) : ColumnPivoting(ConstBlock(sketch(std::move(x))), square(tolerance)) {}

  [[nodiscard]] Skeleton skeleton() && {
    Matrix weights(to_index(rank_), to_index(order_.size() - rank_));
    Matrix triangle(to_index(rank_), to_index(rank_));  // transposed
    for (std::size_t j = 0; j < rank_; ++j) {
      for (std::size_t i = 0; i <= j; ++i) triangle(to_index(j), to_index(i)) = r_.get(i, j);
    }
    for (std::size_t t = rank_ / lane_count; t < r_.count(); ++t) {
      TileRow* x = r_.tile(t);
      for (std::size_t j = rank_; j-- > 0;) {
        const Complex* column = &triangle(to_index(j), 0);
        const TileRow solved = x[j] * (Lanes{} + (column[j] == 0.0 ? 0 : 1 / column[j].real()));
        for (std::size_t i = 0; i < j; ++i) x[i].add(-column[i].real(), -column[i].imag(), solved);
        for (std::size_t k = std::max(t * lane_count, rank_); k < std::min((t + 1) * lane_count, order_.size()); ++k)
          weights(to_index(j), to_index(k - rank_)) = solved.get(k % lane_count);
      }
    }
    return {std::move(order_), rank_, std::move(weights)};
  }

 private:
  static constexpr std::size_t sums = lane_count + 8;

  /// It stops when no column has a squared norm above the `floor` left.
  ColumnPivoting(const ConstBlock& x, double floor)
      : rows_(x.rows),
        rest_(rows_, x.columns),
        r_(std::min(rows_, x.columns) + lane_count, x.columns),
        summed_(sums, x.columns),
        norms_(rest_.count()),
        order_(first_indices(x.columns)) {
    rest_.load(x, 0, rows_);
    std::minstd_rand engine;
    factors_ = tabulated(rows_, [&](std::size_t /*row*/) {
      return (engine() % 64 < 32 ? 1 : -1) * (1 + to_double(engine() % 64) / 128);
    });
    for (std::size_t t = 0; t < rest_.count(); ++t) measure(t);
    while (rank_ < std::min(rows_, order_.size()) && largest(norms_, rank_ / lane_count).second > floor) take_tile();
    // The last tile may hold more pivots than are needed.
    for (const std::size_t end = rank_; rank_ > 0 && rank_ + lane_count > end; --rank_) {
      const std::size_t first = (rank_ - 1) / lane_count;
      for (std::size_t t = first; t < r_.count(); ++t) norms_[t] += r_.tile(t)[rank_ - 1].norm();
      if (rank_ <= std::min(rows_, order_.size()) && !(largest(norms_, first).second <= floor)) break;
    }
  }

  /// The column of the largest number in the tiles from the `first` on, and that number.
  static std::pair<std::size_t, double> largest(const std::vector<Lanes>& numbers, std::size_t first) {
    Lanes most = numbers[first], tile = Lanes{} + to_double(first);
    for (std::size_t t = first + 1; t < numbers.size(); ++t) {
      tile = numbers[t] > most ? Lanes{} + to_double(t) : tile;
      most = numbers[t] > most ? numbers[t] : most;
    }
    std::size_t lane = 0;
    for (std::size_t k = 1; k < lane_count; ++k) lane = most[k] > most[lane] ? k : lane;
    return {static_cast<std::size_t>(tile[lane]) * lane_count + lane, double{most[lane]}};
  }

  /// Takes the norms of what is left of a tile's columns, and their random sums.
  void measure(std::size_t t) {
    const TileRow* tile = rest_.tile(t);
    norms_[t] = Lanes{};
    for (std::size_t k = 0; k < sums; ++k) {
      TileRow sum;
      Lanes re{}, im{};
      for (std::size_t i = k; i < rows_; i += sums) {
        sum.add(factors_[i], tile[i]);
        re += tile[i].re * tile[i].re;
        im += tile[i].im * tile[i].im;
      }
      summed_.tile(t)[k] = sum;
      norms_[t] += re + im;
    }
  }

  /// Moves the next pivots into their tile. They come from Gram-Schmidt with pivoting on the sums.
  void choose_pivots(std::size_t first, std::size_t count) {
    std::vector<Lanes> norms(rest_.count());
    std::array<Complex, sums> pivot{};
    for (std::size_t column = rank_; column < rank_ + count; ++column) {
      for (std::size_t t = first; t < rest_.count(); ++t) {
        TileRow *tile = summed_.tile(t), even, odd;
        for (std::size_t i = 0; i < sums; i += 2) {
          even.add(pivot[i].real(), -pivot[i].imag(), tile[i]);
          odd.add(pivot[i + 1].real(), -pivot[i + 1].imag(), tile[i + 1]);
        }
        even += odd;
        Lanes norm{};
        for (std::size_t i = 0; i < sums; ++i) {
          tile[i].add(-pivot[i].real(), -pivot[i].imag(), even);
          norm += tile[i].norm();
        }
        norms[t] = first_lanes(order_.size() - t * lane_count) ? norm : Lanes{} - 1;
      }
      norms[first] = first_lanes(column - rank_) ? Lanes{} - 1 : norms[first];
      const auto [best, norm] = largest(norms, first);
      if (!(norm > 0)) return;
      for (std::size_t i = 0; i < sums; ++i) pivot[i] = summed_.get(i, best) * (1 / std::sqrt(norm));
      summed_.swap_columns(column, best, sums);
      rest_.swap_columns(column, best, rows_);
      r_.swap_columns(column, best, rank_);
      std::swap(order_[column], order_[best]);
    }
  }

  /// Reflections into a triangle that starts at 0 are the modified Gram-Schmidt process, whose R is stable.
  void take_tile() {
    const std::size_t first = rank_ / lane_count, count = std::min(lane_count, order_.size() - rank_);
    choose_pivots(first, count);
    const TileReflectors reflectors(r_.tile(first) + rank_, rest_.tile(first), rows_, count);
    norms_[first] = Lanes{};
    for (std::size_t t = first + 1; t < rest_.count(); ++t) {
      reflectors.apply(r_.tile(t) + rank_, rest_.tile(t));
      measure(t);
    }
    rank_ += lane_count;
  }

  std::size_t rows_, rank_ = 0;
  Tiles rest_, r_, summed_;
  std::vector<Lanes> norms_;     ///< squared
  std::vector<double> factors_;  ///< of the rows in the sums
  Indices order_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
