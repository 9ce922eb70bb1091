// Solves with the matrix at one real s, to the digits that thin elements need.
#pragma once

#include "heatlightning/detail/fem/system/shifted_matrix.hpp"
#include "heatlightning/detail/linalg/sparse/inverse_products.hpp"
#include "heatlightning/detail/model/progress_reporter.hpp"
#include "heatlightning/detail/util/team.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// What a solver has done about rounding.
struct SolverRounding {
  /// For each element, the unknown whose value its stiffness never meets, or `no_unknown`. It may be empty.
  std::vector<Unknown> levels;
  /// If `solve` undoes the rounding of thin elements, which `products` never does: what is left of it in any solution
  /// so far, over its size.
  std::optional<double> channel_error{};
};

class ShiftedSolver {
 public:
  /// Factorises the matrix at the shift. The solver refers to the assembly.
  ShiftedSolver(const Assembly& assembly, double shift, const Team& team, Advance advance) : matrix(assembly, shift) {
    const ElementalMatrix parts = matrix.elemental();
    factors_ = team.factorise(parts);
    if (!factors_)
      factors_ = local_ = std::make_shared<Cholesky>(parts, AssemblyTree(parts, assembly.space().elements().tree()),
                                                     assembly.problem().options.threads, advance);
    if (matrix.thin.swamp_a_channel()) unseen_ = error_of_known_solution();
    iteration_error_ = 0;
  }

  const ShiftedMatrix matrix;

  /// Replaces two right-hand sides by their solutions, in the nodal basis.
  void solve(VectorPair& x) const {
    matrix.basis.from_nodal(x);
    solve_in_basis(x);
    matrix.basis.to_nodal(x);
  }

  /// Does the same in the basis of the matrix, for one pair or for several.
  void solve_in_basis(VectorPair& x) const { solve_in_basis(std::array{&x}); }
  void solve_in_basis(std::span<VectorPair* const> pairs) const {
    if (!matrix.thin.matter()) return substitute(pairs);
    for (VectorPair* x : pairs) iterate(*x);
  }

  /// The products of each nodal column with the solution for each other.
  void products(SparseColumns columns, AddProduct add, Advance advance) const {
    if (!local_) return products_by_solves(columns, add, advance);
    for (const SparseColumns::Entry& entry : std::exchange(columns.entries, {})) {
      matrix.basis.for_each_term(entry.row, no_unknown,
                                 [&](Unknown i) { columns.entries.emplace_back(entry).row = i; });
    }
    const InverseProducts done(*local_, columns, add, advance);
  }

  [[nodiscard]] SolverRounding rounding() const {
    const Assembly& assembly = matrix.assembly();
    SolverRounding summary{std::vector<Unknown>(matrix.basis.nodal() ? 0 : assembly.space().elements().size())};
    for (std::size_t e = 0; e < summary.levels.size(); ++e)
      summary.levels[e] = matrix.basis.level(assembly.unknowns(e));
    if (matrix.thin.matter()) summary.channel_error = iteration_error_ + matrix.thin.rounding() + unseen_;
    return summary;
  }

 private:
  static constexpr std::size_t most_rounds = 40;

  void substitute(std::span<VectorPair* const> pairs) const {
    factors_->solve(mapped(pairs, [&](VectorPair* x) {
      assert(x->size() == matrix.assembly().size());
      return reinterpret_cast<double*>(x->data());
    }));
  }

  /// Where thin elements matter, the factors only precondition conjugate residuals.
  void iterate(VectorPair& x) const {
    const auto precondition = [&](VectorPair& vector) { substitute(std::array{&vector}); };
    const Assembly& assembly = matrix.assembly();
    VectorPair step = x;
    precondition(x);
    matrix.subtract_product(x, step, true);
    precondition(step);
    // Where no digit is to be had, iterating only takes time.
    const double wanted =
        unseen_ > 0.1 ? infinity : std::max(1e-4 * assembly.problem().options.tolerance, matrix.thin.rounding());
    const Pair size = assembly.peaks(x) + 1e-300;
    const auto product = [&](const VectorPair& a, const VectorPair& b) {
      Pair sum{};
      for (std::size_t i = 0; i < a.size(); ++i) sum += (a[i] / size) * (b[i] / size);
      return sum;
    };
    const auto add = [](VectorPair& to, Pair factor, const VectorPair& addend) {
      for (std::size_t i = 0; i < to.size(); ++i) to[i] += factor * addend[i];
    };
    struct Direction {
      VectorPair move, change;  ///< of x, and of the step
      Pair norm;
    };
    std::vector<Direction> taken;
    double left = 0;
    for (;;) {
      const Pair share = assembly.peaks(step) / size;
      // What the step will leave is as much smaller again, if it is the first.
      left = worse(share[0], share[1]);
      if (taken.empty()) left *= 10 * left;
      if (left <= wanted || taken.size() == most_rounds) break;
      VectorPair move = step, change(x.size());
      matrix.subtract_product(step, change, true);
      precondition(change);
      for (const Direction& old : taken) {
        const Pair overlap = product(change, old.change) / old.norm;
        add(move, -overlap, old.move);
        add(change, -overlap, old.change);
      }
      const Pair norm = product(change, change) + 1e-300, length = -product(step, change) / norm;
      add(x, length, move);
      add(step, length, change);
      taken.push_back({std::move(move), std::move(change), norm});
    }
    for (std::size_t i = 0; i < x.size(); ++i) x[i] += step[i];
    iteration_error_ = worse(iteration_error_, left);
  }

  /// A factorisation that the ranks share can only solve, and so takes a solve for every two columns that are not 0.
  void products_by_solves(const SparseColumns& columns, AddProduct add, Advance advance) const {
    std::vector<Unknown> used = mapped(columns.entries, &SparseColumns::Entry::column);
    sort_unique(used);
    for (std::size_t first = 0; first < used.size(); first += 2) {
      const std::span<const Unknown> two(&used[first], std::min<std::size_t>(2, used.size() - first));
      VectorPair x(matrix.assembly().size()), sums(columns.negligible.size());
      for (const auto& [row, column, value] : columns.entries) {
        if (column == two.front() || column == two.back()) x[row][column == two.front() ? 0 : 1] += value;
      }
      solve(x);
      for (const auto& [row, column, value] : columns.entries) sums[column] += value * x[row];
      for (std::size_t c = 0; c < two.size(); ++c) {
        for (std::size_t k = first + c; k < used.size(); ++k) add(used[k], two[c], sums[used[k]][c]);
      }
      advance(2 / to_double(used.size()));
    }
  }

  /// How far `solve` is from a known solution of size 1, which differs between any two ends of a channel. The iteration
  /// cannot see a slow mode that rounding has made far too stiff in the factors, nor the rounding of its own residuals.
  [[nodiscard]] double error_of_known_solution() const {
    const Assembly& assembly = matrix.assembly();
    const ElementList& elements = assembly.space().elements();
    const double radius = assembly.problem().boundary.box().radius();
    VectorPair known(assembly.size()), found(assembly.size());
    for (std::size_t k = 0; k < 3 * elements.size(); ++k) {
      const Point d = (elements.point(k / 3, k % 3) - assembly.centre()) / radius;
      known[assembly.unknowns(k / 3)[k % 3]] = Pair{d.real(), d.imag()} / (1 + std::norm(d));
    }
    matrix.subtract_product(known, found, true);
    solve_in_basis(found);
    for (std::size_t i = 0; i < found.size(); ++i) found[i] += known[i];
    const Pair errors = assembly.peaks(matrix.nodal(found));
    return 4 * worse(errors[0], errors[1]);
  }

  mutable double iteration_error_ = 0;
  double unseen_ = 0;  ///< the `error_of_known_solution`
  std::shared_ptr<const Factorisation> factors_;
  std::shared_ptr<const Cholesky> local_;  ///< the same factors, unless the team made them
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
