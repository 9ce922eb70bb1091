// Forward and backward substitution with a multifrontal Cholesky factor, for a register of right-hand sides at once.
//
// The factor is read once each way, and that is what the time goes on. So eight columns cost little more than two.
#pragma once

#include "heatlightning/detail/linalg/sparse/assembly_tree.hpp"
#include "heatlightning/detail/util/parallel.hpp"
#include "heatlightning/detail/util/simd.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// How many entries ahead of its use the factor is fetched. It must have as many to spare at both ends.
inline constexpr std::size_t prefetch_lead = 1024;

/// Making one solves. A `Row` has an entry of each right-hand side.
template <class Row>
requires std::same_as<Row, Pair> || std::same_as<Row, Lanes>
class Substitution {
 public:
  /// Each of the `pairs` has two right-hand sides, interleaved. There is a row of `work` for each unknown.
  Substitution(const AssemblyTree& tree, const double* factor, std::span<double* const> pairs, Row* work,
               unsigned threads)
      : tree_(tree), factor_(factor), pairs_(pairs), work_(work) {
    assert(pairs.size() <= pairs_in_a_row);
    for (std::size_t depth = 1; depth < tree.levels.size(); ++depth) {
      for (const Run& run : tree.levels[depth]) read(tree.fronts[run.first].first_pivot, end_of(run));
    }
    for (const std::vector<Run>& level : tree.levels) {
      // What a run takes from the rows above it is kept apart, and taken in a fixed order.
      std::vector<std::vector<Row>> taken(level.size());
      parallel_for(level.size(), tree.threads_for(level, threads), [&](std::size_t k) {
        if (&level == tree.levels.data()) read(tree.fronts[level[k].first].first_pivot, end_of(level[k]));
        taken[k] = forward(level[k]);
      });
      for (std::size_t k = 0; k < level.size(); ++k) {
        const std::span<const Unknown> rim = tree.rim_of(tree.fronts[level[k].end - 1]);
        for (std::size_t i = 0; i < rim.size(); ++i) work_[rim[i]] += taken[k][i];
      }
    }
    for (std::size_t depth = tree.levels.size(); depth-- > 0;) {
      const std::vector<Run>& level = tree.levels[depth];
      parallel_for(level.size(), tree.threads_for(level, threads),
                   [&](std::size_t k) { backward(level[level.size() - 1 - k]); });
    }
  }

  static constexpr std::size_t pairs_in_a_row = std::same_as<Row, Pair> ? 1 : lane_count / 2;

 private:
  using Front = AssemblyTree::Front;
  using Run = AssemblyTree::Run;

  [[nodiscard]] std::size_t end_of(const Run& run) const {
    return tree_.fronts[run.end - 1].first_pivot + tree_.fronts[run.end - 1].pivots;
  }

  /// Copies the right-hand sides at some positions in the order of elimination.
  void read(std::size_t first, std::size_t end) const {
    for (std::size_t k = 0; k < pairs_in_a_row; ++k) {
      const double* source = pairs_[std::min(k, pairs_.size() - 1)];
      for (std::size_t i = first; i < end; ++i)
        std::memcpy(reinterpret_cast<double*>(work_ + i) + 2 * k, source + 2 * std::size_t{tree_.order[i]},
                    sizeof(Pair));
    }
  }

  void write(std::size_t first, std::size_t end) const {
    for (std::size_t i = first; i < end; ++i) {
      for (std::size_t k = 0; k < (pairs_in_a_row == 1 ? 1 : pairs_.size()); ++k)
        std::memcpy(pairs_[k] + 2 * std::size_t{tree_.order[i]}, reinterpret_cast<double*>(work_ + i) + 2 * k,
                    sizeof(Pair));
    }
  }

  /// Returns what is to be added to the rim of the run's last front.
  [[nodiscard]] std::vector<Row> forward(const Run& run) const {
    const std::span<const Unknown> outer = tree_.rim_of(tree_.fronts[run.end - 1]);
    std::vector<Row> taken(outer.size()), x(tree_.widest);
    for (std::size_t f = run.first; f < run.end; ++f) {
      const Front& front = tree_.fronts[f];
      const std::size_t n = front.rows;
      const Unknown* rows = tree_.rows.data() + front.first_row;
      std::size_t inner = n;  // the rows that belong to the run
      while (!outer.empty() && inner > front.pivots && rows[inner - 1] >= outer[0]) x[--inner] = Row{};
      for (std::size_t i = 0; i < inner; ++i) x[i] = work_[rows[i]];
      std::size_t j = 0;
      for (; j + 4 <= front.pivots; j += 4) forward_columns<4>(front, j, x.data());
      if (j + 2 <= front.pivots) forward_columns<2>(front, std::exchange(j, j + 2), x.data());
      if (j < front.pivots) forward_columns<1>(front, j, x.data());
      std::size_t i = front.pivots;
      for (; i < inner; ++i) work_[rows[i]] = x[i];
      for (; i < n; ++i) taken[place_of(rows[i], outer)] += x[i];
    }
    return taken;
  }

  void backward(const Run& run) const {
    std::vector<Row> x(tree_.widest);
    for (std::size_t f = run.end; f-- > run.first;) {
      const Front& front = tree_.fronts[f];
      const std::size_t n = front.rows;
      const Unknown* rows = tree_.rows.data() + front.first_row;
      for (std::size_t i = front.pivots; i < n; ++i) x[i] = work_[rows[i]];
      std::size_t j = front.pivots;
      if (j % 2 != 0) backward_columns<1>(front, j -= 1, x.data());
      if (j % 4 != 0) backward_columns<2>(front, j -= 2, x.data());
      while (j > 0) backward_columns<4>(front, j -= 4, x.data());
    }
    write(tree_.fronts[run.first].first_pivot, end_of(run));
  }

  /// Some of a front's columns from j on, each to be indexed by the row.
  template <std::size_t Count>
  [[nodiscard]] std::array<const double*, Count> columns(const Front& front, std::size_t j) const {
    std::array<const double*, Count> all{factor_ + front.first_entry_of(j)};
#pragma GCC unroll 4
    for (std::size_t c = 1; c < Count; ++c) all[c] = all[c - 1] + front.rows - j - c;
    return all;
  }

  template <std::size_t Count>
  [[gnu::always_inline]] void forward_columns(const Front& front, std::size_t j, Row* x) const {
    const std::array a = columns<Count>(front, j);
    std::array<Row, Count> y{};
#pragma GCC unroll 4
    for (std::size_t c = 0; c < Count; ++c) {
      Row rest = x[j + c];
#pragma GCC unroll 4
      for (std::size_t k = 0; k < c; ++k) rest -= a[k][j + c] * y[k];
      work_[front.first_pivot + j + c] = y[c] = rest * a[c][j + c];
    }
    const double* ahead = a[0] + j + prefetch_lead;
    for (std::size_t i = j + Count, n = front.rows; i < n; ++i) {
      __builtin_prefetch(ahead += Count);
      Row rest = x[i];
#pragma GCC unroll 4
      for (std::size_t c = 0; c < Count; ++c) rest -= a[c][i] * y[c];
      x[i] = rest;
    }
  }

  template <std::size_t Count>
  [[gnu::always_inline]] void backward_columns(const Front& front, std::size_t j, Row* x) const {
    const std::array a = columns<Count>(front, j);
    Row* const pivots = &work_[front.first_pivot + j];
    std::array<Row, Count> y{}, other{};
#pragma GCC unroll 4
    for (std::size_t c = 0; c < Count; ++c) y[c] = pivots[c];
    // From the far end, so that the sums start before the last results are in; and by two rows, so that they overlap.
    const double* ahead = a[Count - 1] + front.rows - prefetch_lead;
    std::size_t i = front.rows - 1;
    for (; i > j + Count; i -= 2) {
      __builtin_prefetch(ahead -= 2 * Count);
#pragma GCC unroll 4
      for (std::size_t c = 0; c < Count; ++c) {
        y[c] -= a[c][i] * x[i];
        other[c] -= a[c][i - 1] * x[i - 1];
      }
    }
    const Row last = i == j + Count ? x[i] : Row{};
#pragma GCC unroll 4
    for (std::size_t c = 0; c < Count; ++c) y[c] += other[c] - a[c][i] * last;
#pragma GCC unroll 4
    for (std::size_t back = 1; back <= Count; ++back) {
      const std::size_t c = Count - back;
      pivots[c] = x[j + c] = y[c] *= a[c][j + c];
#pragma GCC unroll 4
      for (std::size_t k = 0; k < c; ++k) y[k] -= a[k][j + c] * y[c];
    }
  }

  const AssemblyTree& tree_;
  const double* factor_;
  std::span<double* const> pairs_;
  Row* work_;  ///< in the order of elimination
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
