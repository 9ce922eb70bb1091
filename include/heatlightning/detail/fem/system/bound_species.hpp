// What is bound to sites, as further unknowns of the pencil.
//
// Let w = b off / on be the temperature that a site is in equilibrium with. In u and w the equation is a symmetric
// pencil, whose M has c on / off for w. At a shift, w follows from u point by point. So the matrix that is factorised
// is no larger than without sites.
//
// The sites may start at a temperature that no polynomial matches, such as a patch. So w is a function of the space,
// plus a multiple of that start in each material.
#pragma once

#include "heatlightning/detail/fem/system/assembly.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// An initial temperature in the fine space, with which the sites start in equilibrium.
struct StartTemperature {
  std::vector<double> entries;  ///< the integrals of the capacity times it against the functions; empty if it is 0
  double peak = 0;              ///< a bound on its size
  bool forward = false;         ///< whether it is times exp(potential) as an unknown
};

/// A vector has the unknowns of u, then the nodal ones of w for each kind of site, and last the multiples of the start.
/// With no sites it is only u, and all of this does nothing. It refers to the assembly.
class BoundSpecies {
 public:
  /// The pencil is solved at the `shift`, and its M is multiplied by `rate`. Each column may have a start.
  BoundSpecies(const Assembly& assembly, double shift, double rate, std::span<const StartTemperature> starts = {})
      : assembly_(assembly), count_(assembly.problem().site_count()), unknowns_(assembly.size()), rate_(rate) {
    if (count_ == 0) return;
    for (const Coefficients& material : assembly.problem().materials) {
      for (const auto [on, off] : material.binding)
        sites_.push_back({on / off, off / (shift + off), 1 / (shift + off)});
      sites_.resize(sites_.size() + count_ - material.binding.size());
    }
    first_site_.resize(unknowns_);
    for (std::size_t e = 0; e < assembly.space().elements().size(); ++e) {
      for (const Unknown i : assembly.unknowns(e)) first_site_[i] = count_ * (assembly.space().elements()[e].fill + 1);
    }
    start_.resize(unknowns_);
    norms_.resize(assembly.problem().materials.size());
    for (std::size_t c = 0; c < starts.size(); ++c) {
      if (!starts[c].entries.empty() && starts[c].peak > 0) set_start(starts[c], c);
    }
  }

  [[nodiscard]] bool empty() const { return count_ == 0; }
  [[nodiscard]] std::size_t size() const { return (1 + count_) * unknowns_ + sites_.size(); }

  /// A vector x for which `substitute` gives the sites' part in the solution for the start.
  [[nodiscard]] VectorPair start() const {
    VectorPair x(empty() ? 0 : size());
    for (std::size_t k = 0; k < sites_.size(); ++k)
      x[multiple(k)] = assembly_.problem().unit_conductivity() / rate_ * peaks_;
    return x;
  }

  /// Writes the sites' rows of y = M x.
  void multiply_by_mass(const VectorPair& x, VectorPair& y) const {
    const double factor = rate_ / assembly_.problem().unit_conductivity();
    for (std::size_t k = 0; k < sites_.size(); ++k)
      y[multiple(k)] = factor * sites_[k].ratio * norms_[k / count_] * x[multiple(k)];
    if (empty()) return;
    assembly_.mass.multiply(factor, tabulated(count_, [&](std::size_t j) {
                              return MassMatrix::Product{&x[(1 + j) * unknowns_], &y[(1 + j) * unknowns_]};
                            }));
    for_each([&](std::size_t i, std::size_t w, std::size_t k) {
      y[w] = sites_[k].ratio * (y[w] + factor * start_[i] * x[multiple(k)]);
      y[multiple(k)] += factor * sites_[k].ratio * start_[i] * x[w];
    });
  }

  /// Takes the sites' rows off a right-hand side, and adds them to its rows for u, which `to_basis` converts to.
  void eliminate(VectorPair& y, FunctionRef<void(VectorPair&)> to_basis) const {
    if (empty()) return;
    VectorPair released(unknowns_);
    for_each([&](std::size_t i, std::size_t w, std::size_t k) { released[i] += sites_[k].follows * y[w]; });
    to_basis(released);
    y.resize(unknowns_);
    for (std::size_t i = 0; i < unknowns_; ++i) y[i] += released[i];
  }

  /// Appends the sites to the solution for the right-hand side M x, whose u has these `nodal` values.
  void substitute(const VectorPair& x, const VectorPair& nodal, VectorPair& solution) const {
    solution.resize(size());
    for_each([&](std::size_t i, std::size_t w, std::size_t k) {
      solution[w] = sites_[k].follows * nodal[i] + rate_ * sites_[k].stay * x[w];
    });
    for (std::size_t k = 0; k < sites_.size(); ++k) solution[multiple(k)] = rate_ * sites_[k].stay * x[multiple(k)];
  }

  /// Adds the sum of all b to nodal temperatures. It leaves out what is still bound from the start, which is known.
  void add_bound(const VectorPair& x, VectorPair& nodal) const {
    for_each([&](std::size_t i, std::size_t w, std::size_t k) { nodal[i] += sites_[k].ratio * x[w]; });
  }

 private:
  /// One kind of site in one material: on / off, off / (shift + off) and 1 / (shift + off). All are 0 if it has none.
  struct Site {
    double ratio = 0, follows = 0, stay = 0;
  };

  [[nodiscard]] std::size_t multiple(std::size_t site) const { return (1 + count_) * unknowns_ + site; }

  /// Calls visit(unknown of u, unknown of w, site) for each unknown of each w.
  template <std::invocable<std::size_t, std::size_t, std::size_t> Visit>
  void for_each(const Visit& visit) const {
    for (std::size_t j = 0; j < count_; ++j) {
      for (std::size_t i = 0; i < unknowns_; ++i) visit(i, (1 + j) * unknowns_ + i, first_site_[i] + j);
    }
  }

  /// The start's square enters M alone, and only for its part outside the space, which nothing else meets. So any
  /// upper bound serves for its integral.
  void set_start(const StartTemperature& start, std::size_t column) {
    peaks_[column] = start.peak;
    for (std::size_t i = 0; i < unknowns_; ++i) start_[i][column] = start.entries[i] / start.peak;
    const ElementList& elements = assembly_.space().elements();
    const auto weight = [&](std::size_t e) {
      const ElementMedia& media = assembly_.space().media(e);
      const double highest = *std::max_element(media.potentials.begin(), media.potentials.end());
      return media.mass * (start.forward && assembly_.problem().drift ? std::exp(2 * highest + 1) : 1);
    };
    for (std::size_t e = 0; e < elements.size(); ++e) {
      const std::span<const Unknown> at = assembly_.unknowns(e);
      if (std::any_of(at.begin(), at.end(), [&](Unknown i) { return start.entries[i] != 0; }))
        norms_[elements[e].fill + 1][column] +=
            2 * elements[e].twice_area * storage_coefficient(assembly_.material(e)) * weight(e);
    }
  }

  const Assembly& assembly_;
  std::size_t count_, unknowns_;  ///< of the kinds of site, and of u
  double rate_;
  std::vector<Site> sites_;              ///< by material, and then by kind
  std::vector<std::size_t> first_site_;  ///< of the material of each unknown
  VectorPair start_;                     ///< the starts' entries, over their peaks
  VectorPair norms_;                     ///< for each material, a bound on the integral of c times that squared
  Pair peaks_{};
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
