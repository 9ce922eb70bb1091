// The Galerkin form of the equation, term by term, divided by the problem's unit conductivity.
#pragma once

#include "heatlightning/detail/fem/accuracy/safety_factors.hpp"

#include "heatlightning/detail/fem/space/mass_matrix.hpp"
#include "heatlightning/detail/linalg/lanczos.hpp"
#include "heatlightning/detail/model/problem.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// Factors for the two parts of an element's matrix.
struct MatrixParts {
  double stiffness = 1, mass = 1;
};

/// An assembly refers to the problem and the space. Its unknown is the unit conductivity times the transform of the
/// temperature.
///
/// A wall held at 0 is a Robin wall whose reactivity is beyond rounding. Cholesky's method does not mind such a scale.
/// The reactivity times the wall's tiny values is then the residual of its rows, which converges twice as fast as a
/// gradient. In the same way, a perfect contact is a membrane whose permeability is beyond rounding.
///
/// What the elements leave unresolved of a function would be alike in both spaces. So the coarse one is made that much
/// stiffer, and the difference between the spaces shows what that can do.
class Assembly {
 public:
  Assembly(const Problem& problem, const Space& space, SpaceLevel level)
      : mass(
            space, level,
            [&](std::size_t e) {
              return storage_coefficient(problem.material(space.elements()[e].fill)) / doubt(space, level, e);
            },
            problem.options.threads),
        problem_(problem),
        space_(space),
        level_(level),
        penalty_(1e80 / problem.boundary.box().radius()) {
    if (problem.boundary.any_filled()) weigh_contents();
    if (problem.most(&Coefficients::varying_decay) > 0) weigh_losses();
  }

  const MassMatrix mass;  ///< with the capacities

  [[nodiscard]] const Problem& problem() const { return problem_; }
  [[nodiscard]] const Space& space() const { return space_; }

  [[nodiscard]] Point centre() const { return problem_.boundary.box().centre(); }
  [[nodiscard]] SpaceLevel level() const { return level_; }
  [[nodiscard]] std::size_t size() const { return space_.size(level_); }
  [[nodiscard]] std::span<const Unknown> unknowns(std::size_t e) const { return space_.unknowns(e, level_); }
  /// The functions of its element that are not 0 on a side.
  [[nodiscard]] const std::vector<std::size_t>& on_side(const WallSide& side) const {
    return space_.kind(side.element).on_side[side.side][level_];
  }

  [[nodiscard]] const Coefficients& material(std::size_t e) const {
    return problem_.material(space_.elements()[e].fill);
  }

  /// The factors of an element's stiffness matrix, and of its mass matrix at s.
  [[nodiscard]] double stiffness_factor(std::size_t e) const {
    return stiffness_coefficient(material(e)) / problem_.unit_conductivity() * doubt(space_, level_, e);
  }
  [[nodiscard]] double mass_factor(std::size_t e, double s) const {
    // In the coarse space all that is unresolved makes the rates faster, so that no two such changes cancel.
    const double factor = doubt(space_, level_, e),
                 further = (level_ == coarse ? element_safety::unresolved * space_.media(e).unresolved_decay : 0) +
                           material(e).decay_rate * (square(factor) - 1);
    return (mass_coefficient(material(e), s) + further * material(e).capacity) / factor / problem_.unit_conductivity();
  }
  /// The factor of an element's loss matrix.
  [[nodiscard]] double loss_factor(std::size_t e) const {
    return storage_coefficient(material(e)) / problem_.unit_conductivity();
  }

  /// About the size of an element's stiffness matrix, if it is not thin; and the sum of the entries of the rest, over
  /// its area.
  [[nodiscard]] double mean_stiffness(std::size_t e) const { return stiffness_factor(e) * space_.media(e).stiffness; }
  [[nodiscard]] double mean_mass(std::size_t e, double s) const {
    return mass_factor(e, s) * space_.media(e).mass + loss_factor(e) * space_.media(e).loss;
  }

  /// What the unknown is multiplied by at a vertex of an element, to give the field.
  [[nodiscard]] double reading(std::size_t e, std::size_t vertex) const {
    return !problem_.drift || problem_.drift.backward ? 1 : std::exp(-space_.media(e).potentials[vertex]);
  }

  /// The sides at which the elements end, if those are held.
  [[nodiscard]] std::span<const WallSide> held_frontier() const {
    return problem_.horizon.held ? space_.elements().frontier() : std::span<const WallSide>();
  }

  /// The retardation at s of each unknown's material.
  [[nodiscard]] std::vector<double> retardations(double s) const {
    std::vector<double> all(size(), 1);
    for (std::size_t e = 0; e < space_.elements().size(); ++e) {
      if (material(e).binding.empty()) continue;
      for (const double factor = retardation(material(e), s); const Unknown i : unknowns(e)) all[i] = factor;
    }
    return all;
  }

  /// The heat that crosses a side of a membrane, over the mean jump.
  [[nodiscard]] double permeance(const WallSide& side) const {
    return side.length *
           std::min(penalty_, membrane_coefficient(problem_.walls[side.edge]) / problem_.unit_conductivity());
  }

  /// The heat that a side of a wall takes in, over its mean value.
  [[nodiscard]] double conductance(const WallSide& side) const {
    if (side.edge == none) return side.length * penalty_;
    return side.length * std::min(penalty_, wall_coefficient(problem_.walls[side.edge]) / problem_.unit_conductivity());
  }

  /// An element's matrix at s without its walls, column after column. It writes up to a register past the end.
  void inner_matrix(std::size_t e, double s, double* entries, MatrixParts parts = {}) const {
    const InnerMatrix inner(*this, e, s, parts);
    const std::size_t n = unknowns(e).size();
    for (std::size_t j = 0; j < n; ++j) {
      for (std::size_t i = 0; i < n; i += lane_count) store_lanes(entries + j * n + i, inner(i, j));
    }
  }

  /// Multiplies a value at each of an element's unknowns by that matrix.
  void multiply_by_inner(std::size_t e, double s, const Pair* x, Pair* product, MatrixParts parts = {}) const {
    const InnerMatrix inner(*this, e, s, parts);
    const std::size_t n = unknowns(e).size();
    for (std::size_t i = 0; i < n; i += lane_count) {
      Lanes first{}, second{};
      for (std::size_t j = 0; j < n; ++j) {
        const Lanes entries = inner(i, j);
        first += entries * x[j][0];
        second += entries * x[j][1];
      }
      for (std::size_t k = 0; k < std::min(lane_count, n - i); ++k) product[i + k] = Pair{first[k], second[k]};
    }
  }

  void matrix(std::size_t e, double s, double* entries) const {
    inner_matrix(e, s, entries);
    add_walls(e, entries);
  }

  /// Calls visit(row, column, entry) for the terms of an element's walls.
  template <std::invocable<std::size_t, std::size_t, double> Visit>
  void for_each_wall_entry(std::size_t e, const Visit& visit) const {
    const auto add = [&](const WallSide& side) {
      const double factor = conductance(side);
      if (factor == 0) return;
      const SideProducts products = space_.products(side);
      for (const std::size_t j : on_side(side)) {
        for (const std::size_t i : on_side(side)) visit(i, j, products.entry(factor, i, j));
      }
    };
    for (const WallSide& side : space_.elements().walls(e)) add(side);
    if (!problem_.horizon.held) return;
    for (const WallSide& side : space_.elements().frontier(e)) add(side);
  }

  void add_walls(std::size_t e, double* entries) const {
    const std::size_t n = unknowns(e).size();
    for_each_wall_entry(e, [&](std::size_t i, std::size_t j, double entry) { entries[j * n + i] += entry; });
  }

  /// Calls visit(unknown, mean of its function with the weight) for each that is not 0 on a side.
  template <std::invocable<Unknown, double> Visit>
  void for_each_on(const WallSide& side, const Visit& visit) const {
    const SideProducts products = space_.products(side);
    const std::span<const Unknown> at = unknowns(side.element);
    for (const std::size_t i : on_side(side)) visit(at[i], products.mean(i));
  }

  /// Calls visit(unknown, integral of its function) for each of an element's.
  template <std::invocable<Unknown, double> Visit>
  void for_each_integral(std::size_t e, const Visit& visit) const {
    space_.for_each_integral(e, level_, visit);
  }

  /// Adds to one of two right-hand sides what the walls give off: for each side, `heat(side)` spread evenly.
  void add_wall_load(FunctionRef<double(const WallSide&)> heat, VectorPair& loads, std::size_t column) const {
    for (const WallSide& side : space_.elements().walls()) {
      const double supplied = heat(side);
      if (supplied != 0) for_each_on(side, [&](Unknown i, double mean) { loads[i][column] += supplied * mean; });
    }
  }

  /// A term of a body's content.
  struct Term {
    Unknown body, unknown;
    double weight;
  };

  /// There is one term for each unknown in a filled body.
  [[nodiscard]] const std::vector<Term>& content_terms() const { return content_; }

  /// The same for what is lost to a decay that varies. The medium comes after the bodies.
  [[nodiscard]] const std::vector<Term>& loss_terms() const { return loss_; }

  /// The heat that each of those loses per unit time; empty if no decay varies.
  [[nodiscard]] VectorPair losses(const VectorPair& x) const {
    VectorPair sums(loss_.empty() ? 0 : problem_.boundary.bodies().size() + 1);
    for (const auto& [body, unknown, weight] : loss_) sums[body] += weight * x[unknown];
    return sums;
  }

  /// The heat in each body at the temperatures x, if any body is filled.
  [[nodiscard]] VectorPair contents(const VectorPair& x) const {
    VectorPair sums(problem_.boundary.any_filled() ? problem_.boundary.bodies().size() : 0);
    for (const auto& [body, unknown, weight] : content_) sums[body] += weight * x[unknown];
    return sums;
  }

  /// An estimate of the largest values of two fields: twice the largest at a vertex.
  /// With `as_read` they are those of the fields that the unknowns stand for.
  [[nodiscard]] Pair peaks(const VectorPair& x, bool as_read = true) const {
    Pair most{};
    for (std::size_t e = 0; e < space_.elements().size(); ++e) {
      for (std::size_t k = 0; k < 3; ++k) {
        const Pair value = (as_read ? reading(e, k) : 1) * x[unknowns(e)[k]];
        most = Pair{std::max(most[0], std::abs(value[0])), std::max(most[1], std::abs(value[1]))};
      }
    }
    return 2 * most;
  }

 private:
  /// An element's matrix at s without its walls, as the sum of its terms.
  class InnerMatrix {
   public:
    InnerMatrix(const Assembly& assembly, std::size_t e, double s, MatrixParts parts)
        : terms_(assembly.space_.terms(e)), stride_(assembly.space_.kind(e).stride) {
      for (std::size_t k = 0; k < 3; ++k) terms_.factors[k] *= parts.stiffness * assembly.stiffness_factor(e);
      terms_.factors[3] *= parts.mass * assembly.mass_factor(e, s);
      if (terms_.loss == nullptr) return;
      terms_.matrices[1] = terms_.loss;
      terms_.factors[1] = parts.mass * assembly.loss_factor(e);
    }

    /// A register of entries of column j, from row i on.
    Lanes operator()(std::size_t i, std::size_t j) const {
      const auto term = [&](std::size_t k) {
        return terms_.factors[k] * load_lanes(terms_.matrices[k] + j * stride_ + i);
      };
      return term(0) + term(1) + term(2) + term(3);
    }

   private:
    Space::Terms terms_;
    std::size_t stride_;
  };

  static double doubt(const Space& space, SpaceLevel level, std::size_t e) {
    return level == coarse ? 1 + element_safety::unresolved * space.media(e).unresolved : 1;
  }

  void weigh_losses() {
    loss_.resize(size());
    for (std::size_t e = 0; e < space_.elements().size(); ++e) {
      const auto body = static_cast<Unknown>(std::min(space_.elements()[e].fill, problem_.boundary.bodies().size()));
      space_.for_each_integral(
          e, level_,
          [&](Unknown i, double integral) {
            loss_[i] = {body, i, loss_[i].weight + loss_factor(e) * integral};
          },
          true);
    }
    std::erase_if(loss_, [](const Term& term) { return term.weight == 0; });
  }

  void weigh_contents() {
    content_.resize(size());
    for (std::size_t e = 0; e < space_.elements().size(); ++e) {
      const std::size_t body = space_.elements()[e].fill;
      if (body == none) continue;
      const double factor = storage_coefficient(material(e)) / problem_.unit_conductivity();
      for_each_integral(e, [&](Unknown i, double integral) {
        content_[i] = {static_cast<Unknown>(body), i, content_[i].weight + factor * integral};
      });
    }
    std::erase_if(content_, [](const Term& term) { return term.weight == 0; });
  }

  const Problem& problem_;

  const Space& space_;
  SpaceLevel level_;
  double penalty_;  ///< it is beyond rounding even on the shortest side of the best conductor

  std::vector<Term> content_, loss_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
