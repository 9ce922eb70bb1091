// Forward and backward substitution with a multifrontal Cholesky factor, for a register of right-hand sides at once.
//
// The factor is read once each way, and most of the time goes on that. So eight columns cost only twice as much as two.
#pragma once

#include "heatlightning/detail/linalg/sparse/assembly_tree.hpp"
#include "heatlightning/detail/util/parallel.hpp"
#include "heatlightning/detail/util/simd.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// How many entries ahead of its use the factor is fetched. It must have as many to spare at both ends, and the first
/// few after its end must be finite.
inline constexpr std::size_t prefetch_lead = 1024;

/// Making one solves. A `Row` has an entry of each right-hand side.
template <class Row>
requires std::same_as<Row, Pair> || std::same_as<Row, Lanes>
class Substitution {
 public:
  /// Each of the `pairs` has two right-hand sides, interleaved. There is a row of `work` for each of the tree's slots.
  Substitution(const AssemblyTree& tree, const double* factor, std::span<double* const> pairs, Row* work,
               unsigned threads)
      : tree_(tree), factor_(factor), pairs_(pairs), work_(work) {
    assert(pairs.size() <= pairs_in_a_row);
    for (std::size_t depth = 1; depth < tree.levels.size(); ++depth) {
      for (const Run& run : tree.levels[depth]) read(tree.fronts[run.first].first_pivot, end_of(run));
    }
    for (const std::vector<Run>& level : tree.levels) {
      parallel_for(level.size(), tree.threads_for(level, threads), [&](std::size_t k) {
        if (&level == tree.levels.data()) read(tree.fronts[level[k].first].first_pivot, end_of(level[k]));
        forward(level[k]);
      });
      // What the runs take from the rows above them is taken in a fixed order.
      for (const Run& run : level) {
        const std::span<const Unknown> rim = rim_of(run);
        for (std::size_t i = 0; i < rim.size(); ++i) work_[rim[i]] += work_[run.first_slot + i];
      }
    }
    for (std::size_t depth = tree.levels.size(); depth-- > 0;) {
      const std::vector<Run>& level = tree.levels[depth];
      parallel_for(level.size(), tree.threads_for(level, threads),
                   [&](std::size_t k) { backward(level[level.size() - 1 - k]); });
    }
  }

  static constexpr std::size_t pairs_in_a_row = std::same_as<Row, Pair> ? 1 : pair_count;

 private:
  /// How many rows a register holds.
  static constexpr std::size_t step = pair_count / pairs_in_a_row;

  static Lanes load(const Row* x) { return load_lanes(reinterpret_cast<const double*>(x)); }
  static void store(Row* x, Lanes rows) { store_lanes(reinterpret_cast<double*>(x), rows); }

  /// The entries of a column from a on, each in all the lanes of its row.
  [[gnu::always_inline]] static auto spread(const double* a) {
    if constexpr (step == 1)
      return *a;
    else
      return permuted<[](std::size_t k) { return k / 2; }>(load_lanes(a));
  }

  using Front = AssemblyTree::Front;
  using Run = AssemblyTree::Run;

  [[nodiscard]] std::size_t end_of(const Run& run) const {
    return tree_.fronts[run.end - 1].first_pivot + tree_.fronts[run.end - 1].pivots;
  }

  [[nodiscard]] std::span<const Unknown> rim_of(const Run& run) const {
    return tree_.rim_of(tree_.fronts[run.end - 1]);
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

  /// Fetches some rows of a front, and the next few if there is room in the last register.
  [[gnu::always_inline]] void gather(const Unknown* slots, std::size_t first, std::size_t end, Row* x) const {
    const Row* const work = work_;
    for (std::size_t i = first; i < end; i += step)
      store(x + i, joined<step>([&](std::size_t k) { return work[slots[i + k]]; }));
  }

  /// Leaves in the run's copy of its rim what is to be added to that.
  void forward(const Run& run) const {
    std::vector<Row> all(tree_.widest + 2 * step);
    Row *const x = all.data(), *const work = work_;
    std::fill_n(work + run.first_slot, rim_of(run).size(), Row{});
    for (std::size_t f = run.first; f < run.end; ++f) {
      const Front front = tree_.fronts[f];
      const Unknown* slots = tree_.slots.data() + front.first_row;
      gather(slots, 0, front.rows, x);
      std::size_t j = 0;
      for (; j + 4 <= front.pivots; j += 4) forward_columns<4>(front, j, x);
      if (j + 2 <= front.pivots) forward_columns<2>(front, std::exchange(j, j + 2), x);
      if (j < front.pivots) forward_columns<1>(front, j, x);
      for (std::size_t i = front.pivots; i < front.rows; ++i) work[slots[i]] = x[i];
    }
  }

  void backward(const Run& run) const {
    std::vector<Row> all(tree_.widest + step);
    Row *const x = all.data(), *const work = work_;
    for (std::size_t slot = run.first_slot; const Unknown row : rim_of(run)) work[slot++] = work[row];
    for (std::size_t f = run.end; f-- > run.first;) {
      const Front front = tree_.fronts[f];
      gather(tree_.slots.data() + front.first_row, front.pivots, front.rows, x);
      store(x + front.rows, Lanes{});
      std::size_t j = front.pivots;
      if (j % 2 != 0) backward_columns<1>(front, j -= 1, x);
      if (j % 4 != 0) backward_columns<2>(front, j -= 2, x);
      while (j > 0) backward_columns<4>(front, j -= 4, x);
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

  /// Fetches as much of the factor as a register of rows has in so many columns.
  template <std::size_t Count>
  [[gnu::always_inline]] static void prefetch(const double* entries) {
    __builtin_prefetch(entries);
    if constexpr (Count * step > 8) __builtin_prefetch(entries + 8);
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
    std::array<Lanes, Count> factors;
#pragma GCC unroll 4
    for (std::size_t c = 0; c < Count; ++c) factors[c] = joined<step>([&](std::size_t /*k*/) { return y[c]; });
    // The last register may reach past the last row, where nothing counts.
    const double* ahead = a[0] + j + prefetch_lead;
    for (std::size_t i = j + Count, n = front.rows; i < n; i += step) {
      prefetch<Count>(ahead += Count * step);
      Lanes rest = load(x + i);
#pragma GCC unroll 4
      for (std::size_t c = 0; c < Count; ++c) rest -= spread(a[c] + i) * factors[c];
      store(x + i, rest);
    }
  }

  template <std::size_t Count>
  [[gnu::always_inline]] void backward_columns(const Front& front, std::size_t j, Row* x) const {
    const std::array a = columns<Count>(front, j);
    Row* const pivots = &work_[front.first_pivot + j];
    // From the far end, so that the sums start before the last results are in. Past the last row, x is 0.
    std::array<Lanes, Count> sums{};
    const double* ahead = a[Count - 1] + front.rows - prefetch_lead;
    for (std::size_t left = (front.rows - j - Count + step - 1) / step; left > 0; --left) {
      const std::size_t i = j + Count + (left - 1) * step;
      prefetch<Count>(ahead -= Count * step);
      const Lanes known = load(x + i);
#pragma GCC unroll 4
      for (std::size_t c = 0; c < Count; ++c) sums[c] += spread(a[c] + i) * known;
    }
    std::array<Row, Count> y;
#pragma GCC unroll 4
    for (std::size_t c = 0; c < Count; ++c) {
      if constexpr (step == 1)
        y[c] = pivots[c] - sums[c];
      else
        y[c] = pivots[c] - total_pair(sums[c]);
    }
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
