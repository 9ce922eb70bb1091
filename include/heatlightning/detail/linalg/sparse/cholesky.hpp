// The multifrontal Cholesky factorisation of a sum of element matrices (Liu, SIAM Review 34, 1992).
//
// The sparse matrix is never assembled. docs/performance.md compares this with Eigen's factorisation and CHOLMOD's.
#pragma once

#include <map>

#include "heatlightning/detail/linalg/sparse/frontal_matrix.hpp"
#include "heatlightning/detail/linalg/sparse/substitution.hpp"
#include "heatlightning/detail/util/messages.hpp"
#include "heatlightning/detail/util/pages.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// A factorisation solves one system at a time.
class Cholesky final : public Factorisation {
 public:
  /// `advance` is told of each share of the work, from any thread. An unknown that depends on the earlier ones to
  /// within rounding is set to 0. It throws OverLimit if the matrix is indefinite beyond that.
  Cholesky(const ElementalMatrix& matrix, AssemblyTree tree, unsigned threads, FunctionRef<void(double)> advance)
      : tree_(std::move(tree)), threads_(threads), storage_(new double[tree_.entries + 2 * prefetch_lead]) {
    expect_writes(factor(), tree_.entries * sizeof(double), threads_);
    std::fill_n(factor() + tree_.entries, 2 * lane_count, 0.0);
    std::vector<FrontalMatrix> updates(tree_.fronts.size());
    std::map<std::size_t, double> lost;  // pivots, by their positions
    std::mutex guard;
    for (const std::vector<Run>& level : tree_.levels) {
      parallel_for(level.size(), tree_.threads_for(level, threads_), [&](std::size_t k) {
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
  }

  void solve(std::span<double* const> pairs) const override {
    const std::size_t size = tree_.slot_count;
    for (std::size_t count = 0; !pairs.empty(); pairs = pairs.subspan(count)) {
      count = std::min(pairs.size(), pair_count);
      make_room(work_, count == 1 ? 1 + size / pair_count : size, threads_);
      work_.resize(work_.capacity());
      if (count == 1)
        Substitution<Pair>(tree_, factor(), pairs.first(1), reinterpret_cast<Pair*>(work_.data()), threads_);
      else
        Substitution<Lanes>(tree_, factor(), pairs.first(count), work_.data(), threads_);
    }
  }

  [[nodiscard]] const AssemblyTree& tree() const { return tree_; }
  /// Column j of a front's part of the factor, to be indexed by the front's rows from j on. The diagonal is inverted.
  [[nodiscard]] const double* column(const AssemblyTree::Front& front, std::size_t j) const {
    return factor() + front.first_entry_of(j);
  }

 private:
  using Front = AssemblyTree::Front;
  using Run = AssemblyTree::Run;

  [[nodiscard]] double* factor() const { return storage_.get() + prefetch_lead; }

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
    double* kept = factor() + front.first_entry;
    for (std::size_t j = 0; j < front.pivots; ++j) kept = std::copy_n(dense.column(j) + j, front.rows - j, kept);
    if (front.parent != none) updates[f] = std::move(dense);
    return lost;
  }

  AssemblyTree tree_;
  unsigned threads_;
  std::unique_ptr<double[]> storage_;  ///< each front's columns, from the diagonal down
  mutable std::vector<Lanes> work_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
