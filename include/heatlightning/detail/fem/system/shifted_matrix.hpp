// The matrix at one real s, with its membranes, in the difference basis.
#pragma once

#include "heatlightning/detail/fem/system/difference_basis.hpp"
#include "heatlightning/detail/fem/system/thin_elements.hpp"
#include "heatlightning/detail/linalg/sparse/assembly_tree.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// An element's matrix has the ancestors of its unknowns too. One that hosts a side of a membrane has that side's term,
/// and so the unknowns across it. It refers to the assembly.
class ShiftedMatrix {
 public:
  ShiftedMatrix(const Assembly& assembly, double s) : basis(assembly, s), thin(assembly), assembly_(assembly), s_(s) {
    if (basis.nodal() && !assembly.problem().boundary.any_filled()) return;
    first_.reserve(elements().size() + 1);
    first_.push_back(0);
    for (std::size_t e = 0; e < elements().size(); ++e) extend(e);
  }

  const DifferenceBasis basis;
  const ThinElements thin;

  [[nodiscard]] const Assembly& assembly() const { return assembly_; }

  /// The matrix as a factorisation takes it. The result refers to this matrix.
  [[nodiscard]] ElementalMatrix elemental() const {
    return {assembly_.size(), elements().size(), [this](std::size_t e) { return unknowns(e); },
            [this](std::size_t e, double* entries) { write(e, entries); }};
  }

  /// Sets each `weighted` vector to `factor` M times the latest vector, in the entries for the temperature.
  void multiply_by_mass(double factor, std::span<Lanczos* const> recurrences) const {
    const std::vector<VectorPair> changed =
        mapped(recurrences, [&](const Lanczos* of) { return basis.nodal() ? VectorPair() : nodal(of->basis.back()); });
    assembly_.mass.multiply(
        factor, tabulated(recurrences.size(), [&](std::size_t k) {
          Lanczos& of = *recurrences[k];
          return MassMatrix::Product{(basis.nodal() ? of.basis.back() : changed[k]).data(), of.weighted.data()};
        }));
    for (Lanczos* of : recurrences) basis.from_nodal(of->weighted);
  }

  [[nodiscard]] VectorPair nodal(VectorPair x) const {
    basis.to_nodal(x);
    return x;
  }

  /// Takes the product with x from y. If it is not `whole`, that is without the walls and the perfect contacts.
  void subtract_product(const VectorPair& x, VectorPair& y, bool whole) const {
    for (std::size_t e = 0; e < elements().size(); ++e) subtract_product(e, x, y, whole);
    for (const WallSide& side : elements().walls()) {
      if (!side.hosts || !(whole || assembly_.permeance(side) < beyond_rounding)) continue;
      for_each_membrane_entry(side, [&](Unknown i, Unknown j, double entry) { y[i] -= entry * x[j]; });
    }
    for (const auto& [i, e] : grounded_) y[i] -= whole ? assembly_.space().media(e).stiffness * x[i] : Pair{};
  }

  /// Calls visit(edge, unknown, weight) for the terms of what crosses the first edge of each membrane, towards its
  /// body. Unless it is for the `whole`, the perfect contacts are left out.
  void for_each_crossing(bool whole, FunctionRef<void(std::size_t edge, Unknown, double weight)> visit) const {
    for (const WallSide& side : elements().walls()) {
      if (!side.hosts || !(whole || assembly_.permeance(side) < beyond_rounding)) continue;
      const bool second = assembly_.problem().boundary.second(side.edge);
      const std::size_t edge = second ? elements().walls()[side.facing].edge : side.edge;
      const double factor = second ? -assembly_.permeance(side) : assembly_.permeance(side);
      const SideProducts products = assembly_.space().products(side);
      for_each_in_jump(side, [&](std::size_t function, Unknown i, double sign) {
        visit(edge, i, sign * factor * products.mean(function));
      });
    }
  }

  /// Calls visit(function, unknown, sign) for the terms of the value on a side, less that across its membrane.
  template <std::invocable<std::size_t, Unknown, double> Visit>
  void for_each_in_jump(const WallSide& side, const Visit& visit) const {
    assert(side.facing != none);
    const WallSide& other = elements().walls()[side.facing];
    const std::vector<std::size_t>&functions = assembly_.on_side(side), &across = assembly_.on_side(other);
    for (std::size_t k = 0; k < functions.size(); ++k) {
      const Unknown a = assembly_.unknowns(side.element)[functions[k]],
                    b = assembly_.unknowns(other.element)[across[k]];
      const Unknown common = basis.common(a, b);
      basis.for_each_term(a, common, [&](Unknown i) { visit(functions[k], i, 1.0); });
      basis.for_each_term(b, common, [&](Unknown i) { visit(functions[k], i, -1.0); });
    }
  }

  /// Multiplies a value at each of an element's unknowns by its stiffness matrix.
  void multiply_by_stiffness(std::size_t e, const Pair* x, Pair* product) const {
    if (slender(e))
      thin.multiply_by_stiffness(e, x, product);
    else
      assembly_.multiply_by_inner(e, s_, x, product, {.mass = 0});
    // The vertices' functions sum to 1. What rounding made or lost here, a channel's resistance would magnify.
    product[0] = -(product[1] + product[2]);
  }

 private:
  [[nodiscard]] const ElementList& elements() const { return assembly_.space().elements(); }
  [[nodiscard]] bool extended(std::size_t e) const { return !first_.empty() && first_[e + 1] > first_[e]; }

  [[nodiscard]] bool slender(std::size_t e) const {
    return thin.matter() && elements()[e].aspect() > ThinElements::thin_above;
  }

  [[nodiscard]] std::span<const Unknown> unknowns(std::size_t e) const {
    if (!extended(e)) return assembly_.unknowns(e);
    return {unknowns_.data() + first_[e], unknowns_.data() + first_[e + 1]};
  }

  void extend(std::size_t e) {
    const std::span<const Unknown> nodal_unknowns = assembly_.unknowns(e);
    unknowns_.insert(unknowns_.end(), nodal_unknowns.begin(), nodal_unknowns.end());
    bool changed = false;
    const auto add = [&](Unknown i) {
      changed = true;
      if (std::find(&unknowns_[first_[e]], unknowns_.data() + unknowns_.size(), i) ==
          unknowns_.data() + unknowns_.size())
        unknowns_.push_back(i);
    };
    for (const Unknown i : nodal_unknowns) {
      basis.for_each_term(i, no_unknown, [&](Unknown term) {
        if (term != i) add(term);
      });
    }
    for (const WallSide& side : elements().walls(e)) {
      if (side.hosts) for_each_in_jump(side, [&](std::size_t /*function*/, Unknown i, double /*sign*/) { add(i); });
    }
    if (!changed) unknowns_.resize(first_[e]);
    for (const Unknown i : nodal_unknowns.first(3)) {
      if (grounded_.size() < basis.floating().size() && changed && basis.floats(i) && !grounded_.contains(i))
        grounded_.emplace(i, e);
    }
    first_.push_back(unknowns_.size());
  }

  /// The unknowns are first `renamed`.
  template <std::invocable<Unknown, Unknown, double> Visit, std::invocable<Unknown> Rename = std::identity>
  void for_each_membrane_entry(const WallSide& side, const Visit& visit, const Rename& renamed = {}) const {
    struct Term {
      std::size_t function;
      Unknown unknown;
      double sign;
    };
    std::vector<Term> terms;
    terms.reserve(4 * assembly_.on_side(side).size());
    for_each_in_jump(side, [&](std::size_t function, Unknown i, double sign) {
      terms.push_back({function, renamed(i), sign});
    });
    const SideProducts products = assembly_.space().products(side);
    const double permeance = assembly_.permeance(side);
    for (const Term& a : terms) {
      for (const Term& b : terms)
        visit(a.unknown, b.unknown, a.sign * b.sign * products.entry(permeance, a.function, b.function));
    }
  }

  void write(std::size_t e, double* entries) const {
    if (!extended(e)) return assembly_.matrix(e, s_, entries);
    const std::span<const Unknown> nodal_unknowns = assembly_.unknowns(e), all = unknowns(e);
    const auto place = [&](Unknown i) {
      return static_cast<Unknown>(std::find(all.begin(), all.end(), i) - all.begin());
    };
    struct Term {
      std::size_t function, place;
      double varies;  ///< 0 if its function is constant on the element, and otherwise 1
    };
    std::vector<Term> terms;
    terms.reserve(2 * all.size());
    const Unknown level = basis.level(nodal_unknowns);
    for (std::size_t j = 0; j < nodal_unknowns.size(); ++j) {
      double varies = 1;
      basis.for_each_term(nodal_unknowns[j], no_unknown, [&](Unknown i) {
        varies = i == level ? 0 : varies;
        terms.push_back({j, i == nodal_unknowns[j] ? j : place(i), varies});
      });
    }
    std::vector<double> stiffness(nodal_unknowns.size() * nodal_unknowns.size() + lane_count), rest(stiffness.size());
    assembly_.inner_matrix(e, s_, stiffness.data(), {.mass = 0});
    assembly_.inner_matrix(e, s_, rest.data(), {.stiffness = 0});
    assembly_.add_walls(e, rest.data());
    std::fill_n(entries, all.size() * all.size(), 0.0);
    for (const Term& a : terms) {
      double* column = entries + a.place * all.size();
      const std::size_t first = a.function * nodal_unknowns.size();
      for (const Term& b : terms)
        column[b.place] += rest[first + b.function] + a.varies * b.varies * stiffness[first + b.function];
    }
    for (const WallSide& side : elements().walls(e)) {
      if (!side.hosts) continue;
      for_each_membrane_entry(
          side, [&](Unknown i, Unknown j, double entry) { entries[j * all.size() + i] += entry; }, place);
    }
    // Nothing decides a floating level, and this keeps it at 0.
    for (std::size_t j = 0; j < 3; ++j) {
      if (const auto found = grounded_.find(nodal_unknowns[j]); found != grounded_.end() && found->second == e)
        entries[j * all.size() + j] += assembly_.space().media(e).stiffness;
    }
  }

  void subtract_product(std::size_t e, const VectorPair& x, VectorPair& y, bool with_walls) const {
    const std::span<const Unknown> at = assembly_.unknowns(e);
    const Unknown level = basis.level(at);
    const auto subtract = [&](Unknown end, FunctionRef<void(const Pair*, Pair*)> apply) {
      std::array<Pair, most_functions> local, product;
      for (std::size_t j = 0; j < at.size(); ++j) {
        local[j] = Pair{};
        basis.for_each_term(at[j], end, [&](Unknown i) { local[j] += x[i]; });
      }
      apply(local.data(), product.data());
      for (std::size_t j = 0; j < at.size(); ++j)
        basis.for_each_term(at[j], end, [&](Unknown i) { y[i] -= product[j]; });
    };
    const bool apart = thin.matter() || level != no_unknown;
    subtract(no_unknown, [&](const Pair* local, Pair* product) {
      assembly_.multiply_by_inner(e, s_, local, product, {.stiffness = apart ? 0.0 : 1.0});
      if (with_walls)
        assembly_.for_each_wall_entry(
            e, [&](std::size_t i, std::size_t j, double entry) { product[i] += entry * local[j]; });
    });
    if (apart) subtract(level, [&](const Pair* local, Pair* product) { multiply_by_stiffness(e, local, product); });
  }

  const Assembly& assembly_;
  double s_;
  std::vector<std::size_t> first_;  ///< in `unknowns_`, where an element that is as in the assembly has none
  std::vector<Unknown> unknowns_;
  std::map<Unknown, std::size_t> grounded_;  ///< for each floating level, an element that has it
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
