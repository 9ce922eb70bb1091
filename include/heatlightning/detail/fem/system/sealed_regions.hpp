// The closed regions that nothing leaves at s = 0. There the matrix is singular, and of all its solutions the one that
// holds no heat is taken.
#pragma once

#include "heatlightning/detail/fem/system/shifted_solver.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// All vectors here are in the difference basis, where one unknown is the level of each sealed region.
class SealedRegions {
 public:
  SealedRegions(const Assembly& assembly, const DifferenceBasis& basis) {
    if (basis.floating().empty()) return;
    const Problem& problem = assembly.problem();
    const ElementList& elements = assembly.space().elements();
    const auto level_of = [&](std::size_t e) {
      Unknown top = no_unknown;
      basis.for_each_term(assembly.unknowns(e)[0], no_unknown, [&](Unknown i) { top = i; });
      return top;
    };
    // The open plane is at 0 far away instead.
    const Unknown outside = problem.boundary.open() && !problem.drains()[0]
                                ? level_of(elements.farthest(assembly.centre(), 0, elements.size()))
                                : no_unknown;
    if (const std::vector<bool> drains = problem.drains();
        problem.most(&Coefficients::varying_decay) > 0 &&
        basis.floating().size() > static_cast<std::size_t>(std::count(drains.begin(), drains.end(), false)))
      refuse("a region keeps its heat for ever: no wall there absorbs, and the decay rate is 0 all over it");
    levels_.assign(assembly.size(), no_unknown);
    heat_.resize(assembly.size());
    for (std::size_t e = 0; e < elements.size(); ++e) {
      const Unknown level = level_of(e);
      if (level == outside || !basis.floats(level)) continue;
      assembly.for_each_integral(e, [&](Unknown i, double integral) {
        levels_[i] = level;
        heat_[i] += equilibrium_capacity(assembly.material(e)) * integral;
      });
    }
    basis.from_nodal(heat_);
  }

  /// Takes what the loads give to each region out of it again, evenly.
  void balance(VectorPair& loads) const {
    const VectorPair given = levels_.empty() ? VectorPair() : loads;
    for (std::size_t i = 0; i < levels_.size(); ++i) {
      if (const Unknown level = levels_[i]; level != no_unknown) loads[i] -= heat_[i] / heat_[level] * given[level];
    }
  }

  /// Moves each level so that its region holds no heat.
  void centre(VectorPair& x) const {
    const VectorPair found = levels_.empty() ? VectorPair() : x;
    for (std::size_t i = 0; i < levels_.size(); ++i) {
      if (const Unknown level = levels_[i]; level != no_unknown) x[level] -= heat_[i] / heat_[level] * found[i];
    }
  }

 private:
  std::vector<Unknown> levels_;  ///< of the region of each unknown, if that is sealed
  VectorPair heat_;              ///< the heat that each function of the basis holds, in both columns
};

/// Solves in the basis of the matrix. Of all the solutions in a sealed region, it takes the one that holds no heat.
inline void solve_holding_no_heat(const ShiftedSolver& solver, std::span<VectorPair* const> pairs) {
  const SealedRegions sealed(solver.matrix.assembly(), solver.matrix.basis);
  for (VectorPair* x : pairs) sealed.balance(*x);
  solver.solve_in_basis(pairs);
  for (VectorPair* x : pairs) sealed.centre(*x);
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
