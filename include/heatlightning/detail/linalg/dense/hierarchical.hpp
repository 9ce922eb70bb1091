// Regularised least squares for a matrix whose off-diagonal blocks have low rank.
//
// Rows and columns sit in a binary tree. A node's columns reach the rows outside it only through a few skeleton
// columns, and the columns outside reach its rows only through a few skeleton rows. So the node eliminates its
// other unknowns by QR, and hands its parent a small system. A tree of one node is the plain dense solve.
#pragma once

#include "heatlightning/detail/linalg/dense/block_tree.hpp"
#include "heatlightning/detail/util/parallel.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// Minimises |A x - b|^2 + |tikhonov S x|^2, where S holds the columns' norms. The basis is redundant by design,
/// and the second term keeps the coefficients small without pivoting.
class HierarchicalSolver {
 public:
  /// Blocks are compressed to `accuracy`. The result does not depend on the threads.
  HierarchicalSolver(BlockSource& source, const BlockTree& tree, std::size_t unknowns, double accuracy,
                     unsigned threads)
      : source_(source),
        tree_(tree),
        states_(tree.size()),
        scales_(unknowns, 1),
        threads_(threads),
        accuracy_(accuracy),
        tikhonov_(std::max(least_tikhonov, (tree.size() == 1 ? 1e-3 : 0.3) * accuracy)) {
    for (std::size_t node = 0; node < tree.size(); ++node) {
      states_[node].rows = tree[node].rows;
      states_[node].columns = tree[node].columns;
    }
  }

  /// A row of coefficients for each right-hand side.
  Matrix solve() {
    parallel_for(tree_.size(), threads_, [&](std::size_t node) {
      if (tree_[node].lower == none) start_leaf(node);
      source_.advance(0.15 / to_double(tree_.size()));
    });
    const std::vector<Level> levels = levels_of(tree_);
    for (std::size_t depth = levels.size() - 1; depth > 0; --depth) eliminate(levels[depth]);
    eliminate_root();
    Matrix x(to_index(scales_.size()), states_[0].rhs.cols());
    for (std::size_t node = 0; node < tree_.size(); ++node) substitute(node, x);

    x = Matrix(x.transpose());
    scale(x, first_indices(scales_.size()));
    return x;
  }

 private:
  /// The residual of a node's equations is local x[columns] + outer A(rows, outside) x[outside] - rhs.
  struct State {
    Indices rows, columns;
    Matrix local, outer, rhs;  ///< at a leaf, `outer` is the identity and is not stored
    // What undoes the elimination.
    Indices kept, dropped;
    Skeleton of_columns, of_rows;
    Matrix triangle, column_weights;
    Matrix incoming;                 ///< A(kept rows, outside) x[outside]
    std::array<Matrix, 2> coupling;  ///< each child's rows against the other's columns
    std::array<Indices, 2> child_rows, child_columns;
  };

  void scale(Matrix& a, const Indices& columns) const {
    for (Eigen::Index i = 0; i < a.rows(); ++i) {
      for (std::size_t j = 0; j < columns.size(); ++j) a(i, to_index(j)) *= scales_[columns[j]];
    }
  }

  Matrix entries(const Indices& rows, const Indices& columns) {
    Matrix a = source_.entries(rows, columns);
    scale(a, columns);
    return a;
  }

  /// The rows or columns still in play outside a node that are near it.
  [[nodiscard]] Indices nearby(std::size_t node, bool rows) const {
    Indices result;
    for (const std::size_t other : near_nodes(source_, tree_, node, first_in_play_)) {
      for (const std::size_t i : rows ? states_[other].rows : states_[other].columns) {
        if (rows ? source_.row_is_near(node, i) : source_.column_is_near(node, i)) result.push_back(i);
      }
    }
    return result;
  }

  Indices outside_rows(std::size_t node) {
    Indices rows = nearby(node, true);
    for (const std::size_t proxy : source_.proxy_rows(node)) rows.push_back(proxy);
    return rows;
  }

  void start_leaf(std::size_t node) {
    State& state = states_[node];
    state.local = source_.entries(state.rows, state.columns);
    state.rhs = source_.right_hand_sides(state.rows);
    std::vector<double> sums(state.columns.size());
    add_squared_norms(state.local, sums);
    // A column of a part of a wall may be largest on the next part.
    if (!tree_[node].complete) add_squared_norms(source_.entries(outside_rows(node), state.columns), sums);
    for (std::size_t j = 0; j < sums.size(); ++j) scales_[state.columns[j]] = column_scale(sums[j]);
    scale(state.local, state.columns);
  }

  /// A node's skeleton is chosen against its neighbours' rows and columns, so those must stand still meanwhile. The
  /// factorisations need only the node's own.
  void eliminate(Level level) {
    const double share = 0.85 / 3 / to_double(tree_.size());
    first_in_play_ = level.first;
    for (std::size_t node = level.first; node < level.last; ++node) inherit(node);
    for (const Indices& wave : waves_of(source_, tree_, level)) {
      parallel_for(2 * wave.size(), threads_, [&](std::size_t k) {
        State& state = states_[wave[k / 2]];
        (k % 2 == 0 ? state.of_rows : state.of_columns) =
            k % 2 == 0 ? row_skeleton(wave[k / 2]) : column_skeleton(wave[k / 2]);
        source_.advance(share);
      });
      for (const std::size_t node : wave) keep_skeleton(states_[node]);
    }
    parallel_for(level.last - level.first, threads_, [&](std::size_t k) {
      factorise(level.first + k);
      source_.advance(share);
    });
  }

  /// Takes over the rows and columns that a node's children kept.
  void inherit(std::size_t node) {
    State& state = states_[node];
    for (std::size_t k = 0; k < 2 && tree_[node].lower != none; ++k) {
      State& child = states_[k == 0 ? tree_[node].lower : tree_[node].upper];
      state.rows.insert(state.rows.end(), child.rows.begin(), child.rows.end());
      state.columns.insert(state.columns.end(), child.columns.begin(), child.columns.end());
      state.child_rows[k] = std::move(child.rows);
      state.child_columns[k] = std::move(child.columns);
    }
  }

  void merge_children(std::size_t node) {
    if (tree_[node].lower == none) return;
    State& state = states_[node];
    const std::array<State*, 2> children{&states_[tree_[node].lower], &states_[tree_[node].upper]};
    const Eigen::Index equations = children[0]->local.rows() + children[1]->local.rows();
    for (std::size_t k = 0; k < 2; ++k) state.coupling[k] = entries(state.child_rows[k], state.child_columns[1 - k]);
    state.local = Matrix::Zero(equations, children[0]->local.cols() + children[1]->local.cols());
    state.outer = Matrix::Zero(equations, children[0]->outer.cols() + children[1]->outer.cols());
    state.rhs = Matrix(equations, children[0]->rhs.cols());
    for (std::size_t k = 0; k < 2; ++k) {
      State& child = *children[k];
      const Eigen::Index height = child.local.rows();
      const Eigen::Index top = k == 0 ? 0 : equations - height;
      const Eigen::Index width = child.local.cols();
      state.local.block(top, k == 0 ? 0 : state.local.cols() - width, height, width) = child.local;
      add_product(state.local.block(top, k == 0 ? width : 0, height, state.local.cols() - width), 1, child.outer,
                  state.coupling[k]);
      state.outer.block(top, k == 0 ? 0 : state.outer.cols() - child.outer.cols(), height, child.outer.cols()) =
          child.outer;
      state.rhs.block(top, 0, height, child.rhs.cols()) = child.rhs;
      child.local = child.outer = child.rhs = Matrix();
    }
  }

  static Indices pick(const Indices& from, const Indices& order, std::size_t first, std::size_t last) {
    return tabulated(last - first, [&](std::size_t k) { return from[order[first + k]]; });
  }

  /// Copies the columns order[first ...] of `from` into all those of `to`.
  static void gather(Block to, const Matrix& from, const Indices& order, std::size_t first) {
    for (std::size_t i = 0; i < to.rows; ++i) {
      for (std::size_t j = 0; j < to.columns; ++j) to.row(i)[j] = from(to_index(i), to_index(order[first + j]));
    }
  }

  static void keep_skeleton(State& state) {
    const Skeleton& columns = state.of_columns;
    state.kept = pick(state.columns, columns.order, 0, columns.rank);
    state.dropped = pick(state.columns, columns.order, columns.rank, state.columns.size());
    state.columns = state.kept;
    state.rows = pick(state.rows, state.of_rows.order, 0, state.of_rows.rank);
  }

  Skeleton column_skeleton(std::size_t node) {
    return ColumnPivoting(entries(outside_rows(node), states_[node].columns), accuracy_).skeleton();
  }

  /// Its weights are transposed, so that they multiply the rows from the left.
  Skeleton row_skeleton(std::size_t node) {
    const Indices& rows = states_[node].rows;
    const Matrix close = entries(rows, nearby(node, false));
    const Matrix distant = source_.proxy_columns(node, rows);
    Matrix both(close.cols() + distant.cols(), close.rows());
    both << close.transpose(), distant.transpose();
    Skeleton skeleton = ColumnPivoting(std::move(both), accuracy_).skeleton();
    skeleton.weights = Matrix(skeleton.weights.transpose());
    return skeleton;
  }

  /// The root has no outside, so all its unknowns go at once.
  void eliminate_root() {
    inherit(0);
    merge_children(0);
    State& state = states_[0];
    state.dropped = std::move(state.columns);
    state.of_rows = {first_indices(state.rows.size()), 0, Matrix(to_index(state.rows.size()), 0)};

    state.column_weights = Matrix(0, state.local.cols());
    state.triangle =
        triangularise(std::move(state.local), state.rhs, std::vector<double>(state.dropped.size(), tikhonov_),
                      [this] { source_.advance(0); });
  }

  /// With y = x[kept] + weights' x[dropped] in place of x[kept], the dropped unknowns touch this node alone.
  void factorise(std::size_t node) {
    merge_children(node);
    State& state = states_[node];
    Skeleton columns = std::move(state.of_columns);
    const Skeleton& rows = state.of_rows;
    const Eigen::Index all = state.local.cols();
    const Eigen::Index kept = to_index(columns.rank);
    const Eigen::Index dropped = all - kept;
    const Eigen::Index seen = to_index(rows.rank);
    state.column_weights = std::move(columns.weights);

    Matrix system = Matrix::Zero(state.local.rows(), all + seen);
    gather(system.leftCols(dropped), state.local, columns.order, columns.rank);
    gather(system.middleCols(dropped, kept), state.local, columns.order, 0);
    add_product(system.leftCols(dropped), -1, system.middleCols(dropped, kept), state.column_weights);
    if (tree_[node].lower == none) {
      for (Eigen::Index k = 0; k < system.rows() && seen > 0; ++k) {
        const Eigen::Index i = to_index(rows.order[to_size(k)]);
        if (k < seen) system(i, all + k) = 1;
        if (k >= seen) std::copy_n(&rows.weights(k - seen, 0), seen, &system(i, all));
      }
    } else if (seen > 0) {
      Matrix rest(system.rows(), rows.weights.rows());
      gather(system.middleCols(all, seen), state.outer, rows.order, 0);
      gather(rest, state.outer, rows.order, rows.rank);
      add_product(system.middleCols(all, seen), 1, rest, rows.weights);
    }
    state.local = Matrix();

    std::vector<double> diagonal(to_size(tree_[node].complete ? all : all + seen));
    std::fill_n(diagonal.begin(), all, tikhonov_);
    Matrix r = triangularise(std::move(system), state.rhs, diagonal, [this] { source_.advance(0); });
    state.local = r.block(dropped, dropped, r.rows() - dropped, kept);
    state.outer = r.block(dropped, all, r.rows() - dropped, seen);
    state.rhs = r.bottomRightCorner(r.rows() - dropped, r.cols() - all - seen);
    state.triangle = r.topRows(dropped);
    if (tree_[node].lower == none) state.of_rows = Skeleton();
  }

  /// Recovers a node's unknowns from its skeleton's, and passes the field from outside on to its children.
  void substitute(std::size_t node, Matrix& x) {
    State state = std::move(states_[node]);
    if (node == 0) state.incoming = Matrix(0, x.cols());
    using Eigen::indexing::all;
    Matrix kept = x(state.kept, all);
    Matrix dropped = state.triangle.rightCols(x.cols());
    add_product(dropped, -1, state.triangle.middleCols(dropped.rows(), kept.rows()), kept);
    add_product(dropped, -1, state.triangle.middleCols(dropped.rows() + kept.rows(), state.incoming.rows()),
                state.incoming);
    back_substitute(state.triangle, dropped);
    add_product(kept, -1, state.column_weights, dropped);
    x(state.kept, all) = kept;
    x(state.dropped, all) = dropped;
    if (tree_[node].lower == none) return;

    Matrix ordered = Matrix::Zero(to_index(state.of_rows.order.size()), x.cols());
    ordered.block(0, 0, state.incoming.rows(), x.cols()) = state.incoming;
    add_product(ordered.bottomRows(state.of_rows.weights.rows()), 1, state.of_rows.weights, state.incoming);
    Matrix field(ordered.rows(), x.cols());
    field(state.of_rows.order, all) = ordered;
    for (std::size_t k = 0; k < 2; ++k) {
      const Eigen::Index height = state.coupling[k].rows();
      Matrix& incoming = states_[k == 0 ? tree_[node].lower : tree_[node].upper].incoming;
      incoming = field.block(k == 0 ? 0 : field.rows() - height, 0, height, x.cols());
      add_product(incoming, 1, state.coupling[k], Matrix(x(state.child_columns[1 - k], all)));
    }
  }

  BlockSource& source_;
  const BlockTree& tree_;
  std::vector<State> states_;
  std::vector<double> scales_;
  unsigned threads_;
  std::size_t first_in_play_ = none;  ///< the first node of the level in hand; at the start only leaves are in play
  double accuracy_, tikhonov_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
