// The multifrontal Cholesky factorisation of a sum of element matrices (Liu, SIAM Review 34, 1992).
//
// The sparse matrix is never assembled. docs/performance.md compares this with Eigen's factorisation and CHOLMOD's.
#pragma once

#include <map>

#include "heatlightning/detail/linalg/sparse/assembly_tree.hpp"
#include "heatlightning/detail/linalg/sparse/frontal_matrix.hpp"
#include "heatlightning/detail/util/messages.hpp"
#include "heatlightning/detail/util/parallel.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// A factorisation solves one system at a time.
class Cholesky final : public Factorisation {
 public:
  /// `advance` is told of each share of the work, from any thread. An unknown that depends on the earlier ones to
  /// within rounding is set to 0. It throws OverLimit if the matrix is indefinite beyond that.
  Cholesky(const ElementalMatrix& matrix, AssemblyTree tree, unsigned threads, FunctionRef<void(double)> advance)
      : tree_(std::move(tree)),
        threads_(tree_.entries < threaded_entries ? 1 : threads),
        factor_(new double[tree_.entries]),
        work_(matrix.size) {
    std::vector<FrontalMatrix> updates(tree_.fronts.size());
    std::map<std::size_t, double> lost;  // pivots, by their positions
    std::mutex guard;
    for (const std::vector<Run>& level : tree_.levels) {
      parallel_for(level.size(), threads_, [&](std::size_t k) {
        std::vector<double> element;
        std::vector<std::size_t> places;
        for (std::size_t f = level[k].first; f < level[k].end; ++f) {
          for (const auto& [row, value] : factorise(matrix, f, updates, element, places)) {
            const std::lock_guard lock(guard);
            lost[tree_.fronts[f].first_pivot + row] = value;
          }
        }
        advance(to_double(level[k].end - level[k].first) / to_double(tree_.fronts.size()));
      });
    }
    if (!lost.empty()) require_rounding(matrix, lost);
    for (const Front& front : tree_.fronts) widest_ = std::max(widest_, front.rows);
  }

  void solve(double* columns) const override {
    for (std::size_t i = 0; i < work_.size(); ++i) work_[tree_.position[i]] = load_pair(columns + 2 * i);
    for (const std::vector<Run>& level : tree_.levels) {
      // What a run takes from the rows above it is kept apart, and taken in a fixed order.
      std::vector<std::vector<Pair>> taken(level.size());
      parallel_for(level.size(), threads_for(level), [&](std::size_t k) { taken[k] = forward(level[k]); });
      for (std::size_t k = 0; k < level.size(); ++k) {
        const std::span<const Unknown> rim = tree_.rim_of(tree_.fronts[level[k].end - 1]);
        for (std::size_t i = 0; i < rim.size(); ++i) work_[rim[i]] += taken[k][i];
      }
    }
    for (std::size_t depth = tree_.levels.size(); depth-- > 0;) {
      const std::vector<Run>& level = tree_.levels[depth];
      parallel_for(level.size(), threads_for(level), [&](std::size_t k) { backward(level[k]); });
    }
    for (std::size_t i = 0; i < work_.size(); ++i)
      std::memcpy(columns + 2 * i, &work_[tree_.position[i]], sizeof(Pair));
  }

  [[nodiscard]] const AssemblyTree& tree() const { return tree_; }
  /// Column j of a front's part of the factor, to be indexed by the front's rows from j on. The diagonal is inverted.
  [[nodiscard]] const double* column(const AssemblyTree::Front& front, std::size_t j) const {
    return factor_.get() + front.first_entry + j * (2 * front.rows - j - 1) / 2;
  }

 private:
  using Front = AssemblyTree::Front;
  using Run = AssemblyTree::Run;

  /// Less work than this takes no longer than starting a thread.
  static constexpr std::size_t threaded_entries = 100'000;

  [[nodiscard]] unsigned threads_for(const std::vector<Run>& level) const {
    std::size_t entries = 0;
    for (const Run& run : level) {
      const Front& last = tree_.fronts[run.end - 1];
      entries += last.first_entry + last.pivots * last.rows - tree_.fronts[run.first].first_entry;
    }
    return entries < threaded_entries ? 1 : threads_;
  }

  /// Throws unless each of the `lost` pivots is tiny beside its entry on the diagonal of the matrix.
  [[gnu::cold]] void require_rounding(const ElementalMatrix& matrix, const std::map<std::size_t, double>& lost) const {
    // Earlier pivots that are nearly lost magnify the rounding far beyond one unit in the last place.
    constexpr double rounding = 1e-3;
    std::map<std::size_t, double> diagonal;
    std::vector<double> entries;
    for (std::size_t e = 0; e < matrix.elements; ++e) {
      const std::span<const Unknown> unknowns = matrix.unknowns(e);
      const std::size_t n = unknowns.size();
      if (std::none_of(unknowns.begin(), unknowns.end(), [&](Unknown i) { return lost.contains(tree_.position[i]); }))
        continue;
      entries.resize(n * n + ElementalMatrix::slack);
      matrix.entries(e, entries.data());
      for (std::size_t i = 0; i < n; ++i) diagonal[tree_.position[unknowns[i]]] += entries[i * n + i];
    }
    for (const auto& [position, pivot] : lost) {
      if (!(pivot >= -rounding * diagonal[position])) {
        throw OverLimit(text("the elements' matrix is not positive definite in double precision: a pivot is ", pivot,
                             ", where the diagonal is ", diagonal[position]));
      }
    }
  }

  std::vector<LostPivot> factorise(const ElementalMatrix& matrix, std::size_t f, std::vector<FrontalMatrix>& updates,
                                   std::vector<double>& element, std::vector<std::size_t>& places) {
    const Front& front = tree_.fronts[f];
    const std::span<const Unknown> rows = tree_.rows_of(front);
    FrontalMatrix dense(front.rows);
    for (std::size_t e = front.last_element; e != none; e = tree_.next_element[e]) {
      const std::span<const Unknown> unknowns = matrix.unknowns(e);
      const std::size_t n = unknowns.size();
      element.resize(std::max(element.size(), n * n + ElementalMatrix::slack));
      places.resize(std::max(places.size(), n));
      matrix.entries(e, element.data());
      for (std::size_t i = 0; i < n; ++i) places[i] = place_of(tree_.position[unknowns[i]], rows);
      for (std::size_t j = 0; j < n; ++j) {
        for (std::size_t i = j; i < n; ++i)
          dense.column(std::min(places[i], places[j]))[std::max(places[i], places[j])] += element[j * n + i];
      }
    }
    for (std::size_t c = front.last_child; c != none; c = tree_.fronts[c].sibling) {
      const FrontalMatrix update = std::move(updates[c]);
      const std::span<const Unknown> rim = tree_.rim_of(tree_.fronts[c]);
      const std::size_t skipped = tree_.fronts[c].pivots;
      places.resize(std::max(places.size(), rim.size()));
      for (std::size_t i = 0; i < rim.size(); ++i) places[i] = place_of(rim[i], rows);
      for (std::size_t j = 0; j < rim.size(); ++j) {
        const double* source = update.column(skipped + j) + skipped;
        double* target = dense.column(places[j]);
        for (std::size_t i = j; i < rim.size(); ++i) target[places[i]] += source[i];
      }
    }
    std::vector<LostPivot> lost = dense.eliminate(front.pivots);
    double* kept = factor_.get() + front.first_entry;
    for (std::size_t j = 0; j < front.pivots; ++j) kept = std::copy_n(dense.column(j) + j, front.rows - j, kept);
    if (front.parent != none) updates[f] = std::move(dense);
    return lost;
  }

  /// Returns what is to be added to the rim of the run's last front.
  [[nodiscard]] std::vector<Pair> forward(const Run& run) const {
    const std::span<const Unknown> outer = tree_.rim_of(tree_.fronts[run.end - 1]);
    std::vector<Pair> taken(outer.size()), x(widest_);
    for (std::size_t f = run.first; f < run.end; ++f) {
      const Front& front = tree_.fronts[f];
      const std::size_t n = front.rows;
      const Unknown* rows = tree_.rows.data() + front.first_row;
      std::size_t inner = n;  // the rows that belong to the run
      while (!outer.empty() && inner > front.pivots && rows[inner - 1] >= outer[0]) x[--inner] = Pair{};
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
    std::vector<Pair> x(widest_);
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
  }

  /// Some of a front's columns from j on, each to be indexed by the row.
  template <std::size_t Count>
  [[nodiscard]] std::array<const double*, Count> columns(const Front& front, std::size_t j) const {
    std::array<const double*, Count> all{column(front, j)};
#pragma GCC unroll 4
    for (std::size_t c = 1; c < Count; ++c) all[c] = all[c - 1] + front.rows - j - c;
    return all;
  }

  template <std::size_t Count>
  [[gnu::always_inline]] void forward_columns(const Front& front, std::size_t j, Pair* x) const {
    const std::array a = columns<Count>(front, j);
    std::array<Pair, Count> y{};
#pragma GCC unroll 4
    for (std::size_t c = 0; c < Count; ++c) {
      Pair rest = x[j + c];
#pragma GCC unroll 4
      for (std::size_t k = 0; k < c; ++k) rest -= a[k][j + c] * y[k];
      work_[front.first_pivot + j + c] = y[c] = rest * a[c][j + c];
    }
    for (std::size_t i = j + Count, n = front.rows; i < n; ++i) {
      Pair rest = x[i];
#pragma GCC unroll 4
      for (std::size_t c = 0; c < Count; ++c) rest -= a[c][i] * y[c];
      x[i] = rest;
    }
  }

  template <std::size_t Count>
  [[gnu::always_inline]] void backward_columns(const Front& front, std::size_t j, Pair* x) const {
    const std::array a = columns<Count>(front, j);
    Pair* const pivots = &work_[front.first_pivot + j];
    std::array<Pair, Count> y{};
#pragma GCC unroll 4
    for (std::size_t c = 0; c < Count; ++c) y[c] = pivots[c];
    // From the far end, so that the sums start before the last results are in.
    for (std::size_t i = front.rows - 1; i >= j + Count; --i) {
      y[0] -= a[0][i] * x[i];
      if constexpr (Count > 1) y[1] -= a[1][i] * x[i];
      if constexpr (Count > 2) y[2] -= a[2][i] * x[i];
      if constexpr (Count > 3) y[3] -= a[3][i] * x[i];
    }
#pragma GCC unroll 4
    for (std::size_t back = 1; back <= Count; ++back) {
      const std::size_t c = Count - back;
      pivots[c] = x[j + c] = y[c] *= a[c][j + c];
#pragma GCC unroll 4
      for (std::size_t k = 0; k < c; ++k) y[k] -= a[k][j + c] * y[c];
    }
  }

  AssemblyTree tree_;
  unsigned threads_;
  std::unique_ptr<double[]> factor_;  ///< each front's columns, from the diagonal down
  std::size_t widest_ = 0;
  mutable std::vector<Pair> work_;  ///< in the order of elimination
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
