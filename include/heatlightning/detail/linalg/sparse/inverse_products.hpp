// All the products a . A^-1 b between many sparse columns, for about the work of the factorisation.
//
// With A = L L^T they are those of the columns of Z = L^-1 B, and a column of Z is 0 but in the fronts above its own
// entries. So each front has only the columns of its subtree. Where the solutions decay, a column goes no further once
// it is whole and next to nothing of it is passed on, and then the work and the memory follow the pairs that are in
// reach.
#pragma once

#include "heatlightning/detail/linalg/sparse/cholesky.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

struct SparseColumns {
  struct Entry {
    Unknown row, column;
    double value;
  };

  std::vector<Entry> entries;      ///< entries in one place add up
  std::vector<double> negligible;  ///< for each column: the sum of sizes below which what is left of it is dropped
};

/// A function that is told a part of the product of two columns, for each pair in one order only. The parts add up.
using AddProduct = FunctionRef<void(std::size_t a, std::size_t b, double part)>;

class InverseProducts {
 public:
  InverseProducts(const Cholesky& factors, const SparseColumns& columns, AddProduct add,
                  FunctionRef<void(double)> advance)
      : tree_(factors.tree()), blocks_(tree_.fronts.size()) {
    std::vector<SparseColumns::Entry> entries = columns.entries;
    for (SparseColumns::Entry& entry : entries) entry.row = tree_.position[entry.row];
    entries = sorted_by(entries, &SparseColumns::Entry::row);
    std::vector<Extent> extents(columns.negligible.size());
    for (const auto& [row, column, value] : entries)
      extents[column] = {std::min<std::size_t>(extents[column].first, row), row};
    const SparseColumns::Entry* next = entries.data();
    for (std::size_t f = 0; f < blocks_.size(); ++f) {
      const Front& front = tree_.fronts[f];
      const SparseColumns::Entry* first = next;
      while (next != entries.data() + entries.size() && next->row < front.first_pivot + front.pivots) ++next;
      Block& block = blocks_[f] = gather(front, {first, next});
      if (block.columns.empty()) continue;
      eliminate(factors, front, block);
      const auto allowance = [&](Unknown column) {
        const bool whole =
            extents[column].first >= block.first && extents[column].last < front.first_pivot + front.pivots;
        return whole ? columns.negligible[column] : 0;
      };
      retire(front, allowance, add, block);
      if (f % 256 == 0 || block.columns.size() > 256)
        advance(to_double(f - std::exchange(told_, f)) / to_double(blocks_.size()));
    }
  }

 private:
  using Front = AssemblyTree::Front;

  /// The first and the last row of a column's entries.
  struct Extent {
    std::size_t first = none, last = 0;
  };

  /// What a front has of some columns.
  struct Block {
    std::vector<Unknown> columns;  ///< ascending
    FrontalMatrix products;        ///< minus those so far
    std::vector<double> values;    ///< row after row, with the stride of the products
    std::size_t first = 0;         ///< of the pivots of the front's subtree
    std::vector<Unknown> live;     ///< the places of the columns that are passed on

    [[nodiscard]] double* row(std::size_t i) { return values.data() + i * products.stride(); }
  };

  /// Makes a front's block from its own entries and from its children's blocks.
  Block gather(const Front& front, std::span<const SparseColumns::Entry> entries) {
    std::vector<Unknown> columns = mapped(entries, &SparseColumns::Entry::column);
    for (std::size_t c = front.last_child; c != none; c = tree_.fronts[c].sibling) {
      for (const Unknown k : blocks_[c].live) columns.push_back(blocks_[c].columns[k]);
    }
    sort_unique(columns);
    Block block{columns, FrontalMatrix(columns.size()), {}, front.first_pivot, {}};
    block.values.resize(front.rows * block.products.stride());
    for (const auto& [row, column, value] : entries)
      block.row(row - front.first_pivot)[place_of(column, columns)] += value;
    for (std::size_t c = front.last_child; c != none; c = tree_.fronts[c].sibling) {
      Block child = std::move(blocks_[c]);
      block.first = std::min(block.first, child.first);
      std::vector<std::size_t> places =
          mapped(child.live, [&](Unknown k) { return place_of(child.columns[k], columns); });
      const std::span<const Unknown> rim = tree_.rim_of(tree_.fronts[c]);
      for (std::size_t i = 0; i < rim.size() && !places.empty(); ++i) {
        const double* source = child.row(tree_.fronts[c].pivots + i);
        double* target = block.row(place_of(rim[i], tree_.rows_of(front)));
        for (std::size_t k = 0; k < places.size(); ++k) target[places[k]] += source[child.live[k]];
      }
      for (std::size_t b = 0; b < places.size(); ++b) {
        const double* source = child.products.column(child.live[b]);
        double* target = block.products.column(places[b]);
        for (std::size_t a = b; a < places.size(); ++a) target[places[a]] += source[child.live[a]];
      }
    }
    return block;
  }

  /// Forward substitution, by panels that stay in the cache.
  static void eliminate(const Cholesky& factors, const Front& front, Block& block) {
    constexpr std::size_t panel = 32;
    const std::size_t count = block.columns.size();
    for (std::size_t first = 0; first < front.pivots; first += panel) {
      const std::size_t end = std::min(front.pivots, first + panel);
      for (std::size_t i = first; i < front.rows; ++i) {
        double* target = block.row(i);
        for (std::size_t j = first; j < std::min(i, end); ++j)
          add_multiple(target, -factors.column(front, j)[i], block.row(j), count);
        for (std::size_t k = 0; i < end && k < count; ++k) target[k] *= factors.column(front, i)[i];
      }
      block.products.subtract_products({block.row(first), block.row(end)});
    }
  }

  /// Finds the live columns. The products of the others are complete.
  static void retire(const Front& front, FunctionRef<double(Unknown)> allowance, AddProduct add, Block& block) {
    const std::size_t count = block.columns.size();
    std::vector<double> left(count);
    for (std::size_t i = front.pivots; i < front.rows; ++i) {
      for (std::size_t k = 0; k < count; ++k) left[k] += std::abs(block.row(i)[k]);
    }
    std::vector<Unknown> done;
    for (Unknown k = 0; k < count; ++k) (left[k] > allowance(block.columns[k]) ? block.live : done).push_back(k);
    for (std::size_t b = 0, passed = 0; passed < done.size(); ++b) {
      const auto tell = [&](std::size_t a) { add(block.columns[a], block.columns[b], -block.products.column(b)[a]); };
      if (done[passed] == b) {
        for (std::size_t a = b; a < count; ++a) tell(a);
        ++passed;
      } else {
        for (std::size_t k = passed; k < done.size(); ++k) tell(done[k]);
      }
    }
  }

  const AssemblyTree& tree_;
  std::vector<Block> blocks_;  ///< of the fronts whose parents are still to come
  std::size_t told_ = 0;       ///< the fronts whose work has been reported
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
