// Solves with the matrix at one real s, to the digits that thin elements need.
#pragma once

#include "../krylov/inverse_products.hpp"
#include "../problem/progress_reporter.hpp"
#include "../support/team.hpp"
#include "shifted_matrix.hpp"

namespace heatlightning::detail {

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
  /// It refers to the assembly.
  ShiftedSolver(const Assembly& assembly, double shift, unsigned threads, const Team& team, Advance advance)
      : matrix(assembly, shift) {
    const ElementalMatrix parts = matrix.elemental();
    factors_ = team.factorise(parts);
    if (!factors_)
      factors_ = own_ =
          shared<Cholesky>(parts, AssemblyTree(parts, assembly.space().elements().tree()), threads, advance);
  }

  const ShiftedMatrix matrix;

  /// In the nodal basis.
  void solve(VectorPair& x) const {
    matrix.basis.from_nodal(x);
    solve_in_basis(x);
    matrix.basis.to_nodal(x);
  }

  /// In that of the matrix. Where thin elements matter, the factors only precondition a minimal residual iteration.
  void solve_in_basis(VectorPair& x) const {
    const auto precondition = [&](VectorPair& own) { factors_->solve(reinterpret_cast<double*>(own.data())); };
    if (!matrix.thin.matter()) return precondition(x);
    const Assembly& assembly = matrix.assembly();
    VectorPair step = x;
    precondition(x);
    matrix.subtract_product(x, step, true);
    precondition(step);
    const double wanted = std::max(1e-4 * assembly.problem().options.tolerance, matrix.thin.rounding());
    const Pair size = assembly.peaks(x) + 1e-300;
    double left = 0;
    for (int round = 0; round < most_rounds; ++round) {
      const Pair share = assembly.peaks(step) / size;
      // What the step will leave is as much smaller again, if it is the first.
      left = worse(share[0], share[1]);
      if (round == 0) left *= 10 * left;
      if (left <= wanted) break;
      VectorPair change(x.size());
      matrix.subtract_product(step, change, true);
      precondition(change);
      Pair along{}, norm{};
      for (std::size_t i = 0; i < x.size(); ++i) {
        along -= (step[i] / size) * (change[i] / size);
        norm += (change[i] / size) * (change[i] / size);
      }
      const Pair length = along / (norm + 1e-300);
      for (std::size_t i = 0; i < x.size(); ++i) {
        x[i] += length * step[i];
        step[i] += length * change[i];
      }
    }
    for (std::size_t i = 0; i < x.size(); ++i) x[i] += step[i];
    unsettled_ = worse(unsettled_, left);
  }

  /// Of each nodal column with the solution for each other. The team must be one process.
  void products(SparseColumns columns, AddProduct add, Advance advance) const {
    for (const SparseColumns::Entry& own : std::exchange(columns.entries, {})) {
      matrix.basis.for_each_term(own.row, no_unknown, [&](Unknown i) { columns.entries.push_back(own).row = i; });
    }
    const InverseProducts done(*own_, columns, add, advance);
  }

  [[nodiscard]] SolverRounding rounding() const {
    const Assembly& assembly = matrix.assembly();
    SolverRounding own{std::vector<Unknown>(matrix.basis.nodal() ? 0 : assembly.space().elements().size())};
    for (std::size_t e = 0; e < own.levels.size(); ++e) own.levels[e] = matrix.basis.level(assembly.unknowns(e));
    if (matrix.thin.matter()) own.channel_error = unsettled_ + matrix.thin.rounding();
    return own;
  }

 private:
  static constexpr int most_rounds = 40;

  mutable double unsettled_ = 0;
  std::shared_ptr<const seam::Factorisation> factors_;
  std::shared_ptr<const Cholesky> own_;  ///< the same, unless the team made them
};

}  // namespace heatlightning::detail
