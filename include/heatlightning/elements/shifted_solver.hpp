// Solves with the matrix at one real s, and keeps the constant mode of a closed region exact.
#pragma once

#include "../krylov/inverse_products.hpp"
#include "../problem/progress_reporter.hpp"
#include "../support/team.hpp"
#include "thin_elements.hpp"

namespace heatlightning::detail {

/// What a solver has done about rounding.
struct SolverRounding {
  std::vector<bool> exact_level;  ///< for each element, whether the level of its region is kept exact
  /// If `solve` undoes the rounding of thin elements, which `products` never does: what is left of it in any solution
  /// so far, over its size.
  std::optional<double> channel_error{};
};

/// Where little leaves a region, its matrix A is all but singular: A 1 = w is lost in the rounding of the stiffness. So
/// one vertex is grounded, which gives a sound matrix G. With x = G^-1 f, the solution is x + c (1 - G^-1 w), and the
/// balance of heat, w . solution = 1 . f, gives c from numbers that have no such rounding.
class ShiftedSolver {
 public:
  /// It refers to the assembly.
  ShiftedSolver(const Assembly& assembly, double shift, unsigned threads, const Team& team, Advance advance)
      : assembly_(assembly), thin_(assembly), shift_(shift) {
    const ElementList& elements = assembly.space().elements();
    find_closed_regions(shift);
    const ElementalMatrix matrix{assembly.size(), elements.size(), [&](std::size_t e) { return assembly.unknowns(e); },
                                 [&](std::size_t e, double* entries) {
                                   assembly.matrix(e, shift, entries);
                                   if (!grounded_.empty() && grounded_[e]) entries[0] += 1;
                                 }};
    factors_ = team.factorise(matrix);
    if (!factors_) factors_ = own_ = shared<Cholesky>(matrix, AssemblyTree(matrix, elements.tree()), threads, advance);
    if (regions_ > 0) find_modes(shift);
  }

  void solve(VectorPair& x) const {
    VectorPair levels(regions_ + 1);
    for (std::size_t i = 0; i < ones_.size(); ++i) levels[region_[i]] += ones_[i] * x[i];
    solve_grounded(x);
    for (std::size_t i = 0; i < ones_.size(); ++i) levels[region_[i]] -= leaks_[i] * x[i];
    for (std::size_t i = 0; i < ones_.size(); ++i) x[i] += levels[region_[i]] * modes_[i];
  }

  /// Of each column with the solution for each other. The team must be one process.
  void products(const SparseColumns& columns, AddProduct add, Advance advance) const {
    const InverseProducts grounded(*own_, columns, add, advance);
    for (std::size_t region = 1; region <= regions_; ++region) {
      std::vector<double> levels(columns.negligible.size());
      for (const auto& [row, column, value] : columns.entries)
        levels[column] += region_[row] == region ? value * modes_[row] : 0;
      for (std::size_t a = 0; a < levels.size(); ++a) {
        for (std::size_t b = 0; levels[a] != 0 && b <= a; ++b) add(a, b, levels[a] * totals_[region] * levels[b]);
      }
    }
  }

  [[nodiscard]] SolverRounding rounding() const {
    SolverRounding own{std::vector<bool>(assembly_.space().elements().size())};
    for (std::size_t e = 0; e < own.exact_level.size() && regions_ > 0; ++e)
      own.exact_level[e] = region_[assembly_.unknowns(e)[0]] > 0;
    if (thin_.matter()) own.channel_error = unsettled_ + thin_.rounding();
    return own;
  }

 private:
  /// With less than this going out of a region for a unit value, over D, rounding would cost digits.
  static constexpr double closed_below = 1e-2;
  static constexpr int most_rounds = 40;

  /// Where thin elements matter, the factors only precondition a minimal residual iteration.
  void solve_grounded(VectorPair& x) const {
    const auto precondition = [&](VectorPair& own) { factors_->solve(reinterpret_cast<double*>(own.data())); };
    if (!thin_.matter()) return precondition(x);
    VectorPair step = x;
    precondition(x);
    subtract_product(x, step);
    precondition(step);
    const double wanted = std::max(1e-4 * assembly_.problem().options.tolerance, thin_.rounding());
    const Pair size = assembly_.peaks(x) + 1e-300;
    double left = 0;
    for (int round = 0; round < most_rounds; ++round) {
      const Pair share = assembly_.peaks(step) / size;
      // What the step will leave is as much smaller again, if it is the first.
      left = worse(share[0], share[1]);
      if (round == 0) left *= 10 * left;
      if (left <= wanted) break;
      VectorPair change(x.size());
      subtract_product(step, change);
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

  void subtract_product(const VectorPair& x, VectorPair& y) const {
    thin_.subtract_product(shift_, true, x, y);
    for (std::size_t e = 0; e < grounded_.size(); ++e) {
      if (grounded_[e]) y[assembly_.unknowns(e)[0]] -= x[assembly_.unknowns(e)[0]];
    }
  }

  void find_closed_regions(double shift) {
    const ElementList& elements = assembly_.space().elements();
    for (const MergeTree::Node& root : elements.tree().nodes()) {
      if (root.parent != none) continue;
      double leak = 0;
      for (std::size_t e = root.first; e < root.end && leak < closed_below; ++e) {
        leak += elements[e].twice_area / 2 * assembly_.mass_factor(shift);
        for (const WallSide& side : elements.walls(e)) leak += assembly_.conductance(side);
      }
      if (leak >= closed_below) continue;
      grounded_.resize(elements.size());
      // In the open plane, that leaves a solution that is 0 far away.
      grounded_[elements.farthest(assembly_.centre(), root.first, root.end)] = true;
      region_.resize(assembly_.size());
      ++regions_;
      for (std::size_t e = root.first; e < root.end; ++e) {
        for (const Unknown i : assembly_.unknowns(e)) region_[i] = regions_;
      }
    }
  }

  void find_modes(double shift) {
    VectorPair ones(assembly_.size()), leaks(ones.size());
    for (std::size_t e = 0; e < assembly_.space().elements().size(); ++e) {
      for (const Unknown i : assembly_.unknowns(e).first(3)) ones[i][0] = region_[i] > 0 ? 1 : 0;
    }
    assembly_.multiply_by_mass(assembly_.mass_factor(shift), ones, leaks);
    const std::vector<bool> exact = rounding().exact_level;
    assembly_.add_wall_load([&](const WallSide& side) { return exact[side.element] ? assembly_.conductance(side) : 0; },
                            leaks, 0);
    VectorPair responses = leaks;
    solve_grounded(responses);
    totals_.resize(regions_ + 1);
    for (std::size_t i = 0; i < ones.size(); ++i) {
      ones_.push_back(ones[i][0]);
      leaks_.push_back(leaks[i][0]);
      modes_.push_back(ones[i][0] - responses[i][0]);
      totals_[region_[i]] += leaks_[i] * modes_[i];
    }
    for (std::size_t i = 0; i < ones.size(); ++i)
      modes_[i] = totals_[region_[i]] > 0 ? modes_[i] / totals_[region_[i]] : 0;
  }

  const Assembly& assembly_;
  ThinElements thin_;
  double shift_;
  mutable double unsettled_ = 0;
  std::shared_ptr<const seam::Factorisation> factors_;
  std::shared_ptr<const Cholesky> own_;  ///< the same, unless the team made them
  std::size_t regions_ = 0;
  std::vector<bool> grounded_;       ///< the elements whose first vertex is
  std::vector<std::size_t> region_;  ///< of each unknown, from 1; 0 if it is in none of them
  std::vector<double> ones_, leaks_, modes_;
  std::vector<double> totals_;  ///< what leaves each region at a unit level
};

}  // namespace heatlightning::detail
