// The symbolic part of a multifrontal factorisation: which unknowns each front eliminates, and which it passes on.
#pragma once

#include "heatlightning/detail/linalg/sparse/merge_tree.hpp"
#include "heatlightning/detail/util/elemental_matrix.hpp"

namespace heatlightning::detail {

/// The place of a row in an ascending list that has it, by a binary search with no branch to mispredict.
inline std::size_t place_of(Unknown row, std::span<const Unknown> rows) {
  std::size_t first = 0;
  for (std::size_t count = rows.size(); count > 1; count -= count / 2)
    first += rows[first + count / 2] <= row ? count / 2 : 0;
  return first;
}

/// An unknown is eliminated at the lowest node of the merge tree that has all its elements. For one that is inside an
/// element, that is static condensation.
struct AssemblyTree {
  struct Front {
    std::size_t first_pivot = 0, pivots = 0;  ///< in the order of elimination
    std::size_t first_row = 0, rows = 0;  ///< in `rows`: its pivots, and then those of its ancestors that it touches
    std::size_t first_entry = 0;          ///< of its columns in the factor
    std::size_t last_child = none, sibling = none, parent = none;
    std::size_t last_element = none;  ///< of those that are assembled here

    /// Where column j would start in the factor, if it had the rows above the diagonal too.
    [[nodiscard]] std::size_t first_entry_of(std::size_t j) const { return first_entry + j * (2 * rows - j - 1) / 2; }
  };
  /// Consecutive fronts that one thread takes.
  struct Run {
    std::size_t first, end;
    std::size_t first_slot = 0;  ///< of its copy of the rim of its last front
  };

  /// The matrix has its elements in the tree's order.
  AssemblyTree(const ElementalMatrix& matrix, const MergeTree& tree) {
    number_pivots(matrix, tree);
    find_rows(matrix);
    find_levels();
    find_slots();
  }

  std::vector<Front> fronts;              ///< in postorder
  std::vector<Unknown> position;          ///< of each unknown in the order of elimination
  std::vector<Unknown> order;             ///< the unknown at each position
  std::vector<Unknown> rows;              ///< as positions, ascending in each front
  std::vector<std::size_t> next_element;  ///< in the same front
  std::size_t entries = 0;                ///< in the factor
  std::size_t widest = 0;                 ///< the most rows of a front
  /// The runs of one level do not depend on each other. The first level has whole subtrees, and the others single
  /// fronts.
  std::vector<std::vector<Run>> levels;

  /// For each of the `rows`, where a substitution keeps it: at its position if that is in the same run, and otherwise
  /// in the run's copy of its rim. So runs never write to the same place. A few more follow, to be read ahead.
  std::vector<Unknown> slots;
  std::size_t slot_count = 0;

  [[nodiscard]] std::span<const Unknown> rows_of(const Front& front) const {
    return {rows.data() + front.first_row, front.rows};
  }
  /// The rows that a front passes on.
  [[nodiscard]] std::span<const Unknown> rim_of(const Front& front) const {
    return rows_of(front).subspan(front.pivots);
  }

  /// The threads that a level's substitution is worth. Less work takes no longer than starting a thread.
  [[nodiscard]] unsigned threads_for(const std::vector<Run>& level, unsigned threads) const {
    std::size_t sum = 0;
    for (const Run& run : level) {
      const Front& last = fronts[run.end - 1];
      sum += last.first_entry + last.pivots * last.rows - fronts[run.first].first_entry;
    }
    return sum < 100'000 ? 1 : threads;
  }

 private:
  static constexpr std::size_t few_pivots = 12;

  void number_pivots(const ElementalMatrix& matrix, const MergeTree& tree) {
    const std::vector<MergeTree::Node>& nodes = tree.nodes();
    constexpr Unknown unseen = ~Unknown{0};
    std::vector<Unknown> homes(matrix.size, unseen);
    for (std::size_t e = 0; e < matrix.elements; ++e) {
      for (const Unknown i : matrix.unknowns(e)) {
        std::size_t node = homes[i] == unseen ? tree.leaf(e) : homes[i];
        while (nodes[node].end <= e) node = nodes[node].parent;
        homes[i] = static_cast<Unknown>(node);
      }
    }
    // A node with few pivots joins its parent's front, where a few zeros cost less than a front of its own.
    std::vector<std::size_t> pivots(nodes.size()), front_of(nodes.size(), none);
    for (const Unknown node : homes) ++pivots[node];
    for (std::size_t k = 0, placed = 0; k < nodes.size(); ++k) {
      const std::size_t parent = nodes[k].parent;
      if (parent != none && (pivots[k] == 0 || pivots[k] + pivots[parent] <= few_pivots)) {
        pivots[parent] += pivots[k];
      } else {
        front_of[k] = fronts.size();
        fronts.push_back({placed});
        placed += pivots[k];
      }
    }
    for (std::size_t k = nodes.size(); k-- > 0;) {
      if (nodes[k].parent == none) continue;
      const std::size_t above = front_of[nodes[k].parent];
      if (front_of[k] == none) {
        front_of[k] = above;
      } else {
        fronts[front_of[k]].parent = above;
        fronts[front_of[k]].sibling = std::exchange(fronts[above].last_child, front_of[k]);
      }
    }
    next_element.resize(matrix.elements);
    for (std::size_t e = matrix.elements; e-- > 0;)
      next_element[e] = std::exchange(fronts[front_of[tree.leaf(e)]].last_element, e);
    position = std::move(homes);
    order.resize(position.size());
    for (Unknown i = 0; i < position.size(); ++i) {
      Front& front = fronts[front_of[position[i]]];
      order[position[i] = static_cast<Unknown>(front.first_pivot + front.pivots++)] = i;
    }
  }

  void find_rows(const ElementalMatrix& matrix) {
    std::vector<Unknown> seen(matrix.size);
    rows.reserve(4 * matrix.size);
    Unknown mark = 0;
    for (Front& front : fronts) {
      ++mark;
      front.first_row = rows.size();
      const std::size_t later = front.first_pivot + front.pivots;
      for (std::size_t i = front.first_pivot; i < later; ++i) rows.push_back(static_cast<Unknown>(i));
      const auto add = [&](Unknown row) {
        if (row >= later && std::exchange(seen[row], mark) != mark) rows.push_back(row);
      };
      for (std::size_t c = front.last_child; c != none; c = fronts[c].sibling) {
        for (std::size_t i = fronts[c].pivots; i < fronts[c].rows; ++i) add(rows[fronts[c].first_row + i]);
      }
      for (std::size_t e = front.last_element; e != none; e = next_element[e]) {
        for (const Unknown i : matrix.unknowns(e)) add(position[i]);
      }
      front.rows = rows.size() - front.first_row;
      std::sort(rows.data() + front.first_row + front.pivots, rows.data() + rows.size());
      widest = std::max(widest, front.rows);
      front.first_entry = entries;
      entries += front.pivots * (2 * front.rows - front.pivots + 1) / 2;
    }
  }

  /// Groups the fronts into levels for the threads. The levels depend on the matrix alone, so that no result depends on
  /// the number of threads.
  void find_levels() {
    const std::size_t largest = std::clamp<std::size_t>(entries / 24, 30'000, 200'000);
    std::vector<std::size_t> first(fronts.size()), level(fronts.size());
    std::iota(first.begin(), first.end(), 0);
    levels.resize(1);
    for (std::size_t f = 0; f < fronts.size(); ++f) {
      for (std::size_t c = fronts[f].last_child; c != none; c = fronts[c].sibling) {
        first[f] = std::min(first[f], first[c]);
        level[f] = std::max(level[f], level[c]);
      }
      const std::size_t end = f + 1 < fronts.size() ? fronts[f + 1].first_entry : entries;
      if (end - fronts[first[f]].first_entry <= largest) {
        while (!levels[0].empty() && levels[0].back().first >= first[f]) levels[0].pop_back();
        levels[0].push_back({first[f], f + 1});
      } else {
        levels.resize(std::max(levels.size(), ++level[f] + 1));
        levels[level[f]].push_back({f, f + 1});
      }
    }
  }

  void find_slots() {
    slots.resize(rows.size() + ElementalMatrix::slack);
    std::copy(rows.begin(), rows.end(), slots.begin());
    slot_count = order.size();
    for (std::vector<Run>& level : levels) {
      for (Run& run : level) {
        const std::span<const Unknown> outer = rim_of(fronts[run.end - 1]);
        run.first_slot = std::exchange(slot_count, slot_count + outer.size());
        for (std::size_t f = run.first; f < run.end && !outer.empty(); ++f) {
          // The outer rows come last in a front, after its pivots.
          for (std::size_t end = fronts[f].first_row + fronts[f].rows;
               end > fronts[f].first_row && rows[end - 1] >= outer[0]; --end)
            slots[end - 1] = static_cast<Unknown>(run.first_slot + place_of(rows[end - 1], outer));
        }
      }
    }
  }
};

}  // namespace heatlightning::detail
