// The tree over a matrix's rows and columns, and the matrix as its nodes ask for it.
#pragma once

#include "heatlightning/detail/linalg/dense/skeleton.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

struct BlockNode {
  Indices rows{}, columns{};  ///< a leaf's own
  std::size_t lower = none, upper = none;
  /// Whether the node's columns alone can match any data on its rows, so that only the equations in their span need be
  /// kept.
  bool complete = false;
};

/// The matrix, on demand, from several threads at once.
class BlockSource : public Interface {
 public:
  [[nodiscard]] virtual Matrix entries(const Indices& rows, const Indices& columns) = 0;
  [[nodiscard]] virtual Matrix right_hand_sides(const Indices& rows) = 0;
  /// What is near a node's child is near the node.
  [[nodiscard]] virtual bool node_is_near(std::size_t node, std::size_t other) const = 0;
  [[nodiscard]] virtual bool row_is_near(std::size_t node, std::size_t row) const = 0;
  [[nodiscard]] virtual bool column_is_near(std::size_t node, std::size_t column) const = 0;
  /// Extra rows, or columns, that stand for all those not near the node.
  [[nodiscard]] virtual Indices proxy_rows(std::size_t node) const = 0;
  [[nodiscard]] virtual Matrix proxy_columns(std::size_t node, const Indices& rows) = 0;
  /// Hears that another share of the solve is done.
  virtual void advance(double share) = 0;
};

/// Children come after their parents, level by level.
using BlockTree = std::vector<BlockNode>;

struct Level {
  std::size_t first, last;
};

/// The levels of a tree, from the root down.
inline std::vector<Level> levels_of(const BlockTree& tree) {
  std::vector<Level> levels{{0, 1}};
  while (levels.back().last < tree.size()) {
    Level next{levels.back().last, levels.back().last};
    for (std::size_t n = levels.back().first; n < next.first; ++n) next.last += tree[n].lower != none ? 2U : 0U;
    levels.push_back(next);
  }
  return levels;
}

/// The other nodes near one, among those from `first` to the end of their level and the leaves above them.
inline Indices near_nodes(const BlockSource& source, const BlockTree& tree, std::size_t node, std::size_t first) {
  Indices found;
  for (Indices due{0}; !due.empty();) {
    const std::size_t other = due.back();
    due.pop_back();
    if (other == node || !source.node_is_near(node, other)) continue;
    if (other >= first || tree[other].lower == none) {
      found.push_back(other);
    } else {
      due.insert(due.end(), {tree[other].upper, tree[other].lower});
    }
  }
  return found;
}

/// Sorts a level into waves, in each of which no node is near another.
inline std::vector<Indices> waves_of(const BlockSource& source, const BlockTree& tree, Level level) {
  std::vector<Indices> later(level.last - level.first);
  for (std::size_t node = level.first; node < level.last; ++node) {
    for (const std::size_t other : near_nodes(source, tree, node, level.first)) {
      if (other >= level.first) later[std::min(node, other) - level.first].push_back(std::max(node, other));
    }
  }
  std::vector<Indices> waves;
  Indices wave_of(later.size());
  for (std::size_t k = later.size(); k-- > 0;) {
    const auto clashes = [&](std::size_t other) { return wave_of[other - level.first] == wave_of[k]; };
    while (std::any_of(later[k].begin(), later[k].end(), clashes)) ++wave_of[k];
    waves.resize(std::max(waves.size(), wave_of[k] + 1));
    waves[wave_of[k]].push_back(level.first + k);
  }
  return waves;
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
