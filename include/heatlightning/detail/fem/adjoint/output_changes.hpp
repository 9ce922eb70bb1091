// The change of the outputs to first order, in one space, when the numbers of a query change.
//
// If A u = b, and an output l(u) has the adjoint z, its change is dl(u) + z . (db - dA u). Each term of A is a
// coefficient times a form, and the form between z and u is found once for all changes.
#pragma once

#include "heatlightning/detail/fem/adjoint/linear_forms.hpp"
#include "heatlightning/detail/fem/adjoint/term_forms.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// It refers to the plan, the space and the forms of the plan's query.
class OutputChanges : Pinned {
 public:
  OutputChanges(const TransferPlan& plan, const QueryForms& base, const Space& space, SpaceLevel level,
                std::size_t steps, SolveContext& context)
      : base_(base),
        problem_(base.query.problem()),
        assembly_(problem_, space, level),
        fields_({plan, base.sides, base.means, assembly_, steps}, context),
        forms_(assembly_, base.query.outputs, fields_.adjoints) {}

  [[nodiscard]] bool floats() const { return fields_.floats; }

  /// The values of held walls may differ from the base's only by a constant on each edge, with no jump.
  [[nodiscard]] OutputTable to(const QueryForms& other) {
    OutputTable changes(outputs(), loads(), nodes());
    add_operator(other, changes);
    add_walls(other, changes);
    add_held_walls(other, changes);
    for (std::size_t load = 0; load < loads(); ++load) {
      for_each_change(base_.loads[load], other.loads[load], other, fields_.adjoints,
                      [&](std::size_t k, std::size_t j, Complex change) { changes(k, load, j) += change; });
    }
    for (std::size_t k = 0; k < outputs(); ++k) {
      for_each_change(base_.outputs[k], other.outputs[k], other, fields_.solutions,
                      [&](std::size_t load, std::size_t j, Complex change) { changes(k, load, j) += change / unit(); });
      for (std::size_t i = 0; i < loads() * nodes(); ++i) {
        const std::size_t load = i / nodes(), j = i % nodes();
        changes(k, load, j) += other.known(k, load, j) - base_.known(k, load, j);
      }
    }
    return changes;
  }

 private:
  using Visit = FunctionRef<void(std::size_t field, std::size_t node, Complex)>;

  [[nodiscard]] std::size_t outputs() const { return base_.outputs.size(); }
  [[nodiscard]] std::size_t loads() const { return base_.loads.size(); }
  [[nodiscard]] std::size_t nodes() const { return base_.nodes.size(); }
  /// The solutions are the temperature times this.
  [[nodiscard]] double unit() const { return problem_.unit_conductivity(); }

  /// Visits the values of a sparse vector on some fields, with a factor for each node.
  static void for_each_value(const LinearForm::Entries& entries, const std::vector<Complex>& factors,
                             const ReducedFields& fields, Visit visit) {
    if (std::all_of(factors.begin(), factors.end(), [](Complex factor) { return factor == 0.0; })) return;
    const std::vector<double> on_columns = LinearForm::on_columns(entries, fields);
    for (std::size_t field = 0; field < fields.size(); ++field) {
      for (std::size_t j = 0; j < factors.size(); ++j) visit(field, j, factors[j] * fields.value(on_columns, field, j));
    }
  }

  static std::vector<Complex> factors_of(LinearForm::Factor factor, const QueryForms& forms, double sign) {
    return mapped(forms.nodes, [&](Complex s) { return sign * factor.at(forms.query.problem(), s); });
  }

  /// Visits parts that sum to the change from one form to another. What is the same in both costs nothing.
  void for_each_change(const LinearForm& before, const LinearForm& after, const QueryForms& other,
                       const ReducedFields& fields, Visit visit) const {
    const auto has = [](const LinearForm& form, const auto& part) {
      const auto found = form.parts.find(part.first);
      return found != form.parts.end() && found->second == part.second;
    };
    for (const auto& part : before.parts) {
      std::vector<Complex> factors = factors_of(part.first, base_, -1);
      if (has(after, part))
        std::transform(factors.begin(), factors.end(), factors_of(part.first, other, 1).begin(), factors.begin(),
                       std::plus());
      for_each_value(part.second, factors, fields, visit);
    }
    for (const auto& part : after.parts) {
      if (!has(before, part)) for_each_value(part.second, factors_of(part.first, other, 1), fields, visit);
    }
  }

  void add_operator(const QueryForms& other, OutputTable& changes) {
    std::vector<Complex> factors(nodes());
    for (const EquationTerm term : problem_.finite_terms()) {
      bool changed = false;
      for (std::size_t j = 0; j < nodes() && (j == 0 || term.kind == EquationTerm::mass || changed); ++j) {
        factors[j] =
            (problem_.coefficient(term, base_.nodes[j]) - other.query.problem().coefficient(term, other.nodes[j])) /
            unit();
        changed = changed || factors[j] != 0.0;
      }
      if (!changed) continue;
      auto form = known_forms_.find(term);
      if (form == known_forms_.end()) form = known_forms_.emplace(term, forms_(term, fields_.solutions)).first;
      changes.add(form->second, factors);
    }
  }

  /// Adds the change in what the walls give off, unless they are held.
  void add_walls(const QueryForms& other, OutputTable& changes) const {
    std::vector<std::vector<double>> on_columns(loads());
    for (const WallSide& side : assembly_.space().elements().walls()) {
      const std::size_t load = base_.query.loads->of_edge(side.edge);
      if (load == none || problem_.walls[side.edge].fixed) continue;
      const std::vector<double> before = base_.sides.moments(side), after = other.sides.moments(side);
      if (before == after) continue;
      on_columns[load].resize(fields_.adjoints.width());
      for (std::size_t k = 0; const std::size_t i : assembly_.on_side(side))
        add_multiple(on_columns[load].data(), side.length * (after[i] - before[i]),
                     forms_.adjoints_on(side, k++).data(), on_columns[load].size());
    }
    for (std::size_t load = 0; load < loads(); ++load) {
      for (std::size_t i = 0; i < outputs() * nodes() && !on_columns[load].empty(); ++i)
        changes(i / nodes(), load, i % nodes()) += fields_.adjoints.value(on_columns[load], i / nodes(), i % nodes());
    }
  }

  /// If E is any function with the change of the held values, an output changes by l(E) - z . A E, where both leave
  /// out the held walls' own terms.
  void add_held_walls(const QueryForms& other, OutputTable& changes) const {
    std::vector<std::map<Unknown, double>> rises(loads());
    for (const WallSide& side : assembly_.space().elements().walls()) {
      const std::size_t load = base_.query.loads->of_edge(side.edge);
      if (load == none || !problem_.walls[side.edge].fixed || !problem_.walls[side.edge].data->density.constant())
        continue;
      const double rise = other.query.problem().data(side.edge, 0) - problem_.data(side.edge, 0);
      for (const std::size_t end : side_ends[side.side]) {
        if (rise != 0) rises[load][assembly_.unknowns(side.element)[end]] = rise;
      }
    }
    if (std::all_of(rises.begin(), rises.end(), [](const auto& of_load) { return of_load.empty(); })) return;
    ReducedFields lifts(assembly_.size(), loads(), loads(), nodes());
    for (std::size_t load = 0; load < loads(); ++load) lifts.set(load, rises[load]);
    for (const EquationTerm term : problem_.finite_terms()) {
      if (term.kind < EquationTerm::wall || problem_.coefficient(term, 0) != 0.0)
        changes.add(forms_(term, lifts),
                    mapped(base_.nodes, [&](Complex s) { return -problem_.coefficient(term, s); }));
    }
    for (std::size_t k = 0; k < outputs(); ++k) {
      for (const auto& [factor, entries] : base_.outputs[k].parts)
        for_each_value(entries, factors_of(factor, base_, 1), lifts,
                       [&](std::size_t load, std::size_t j, Complex value) { changes(k, load, j) += value; });
    }
  }

  const QueryForms& base_;
  const Problem& problem_;
  const Assembly assembly_;
  const SolutionsAndAdjoints fields_;
  const TermForms forms_;
  std::map<EquationTerm, OutputTable> known_forms_;  ///< between the adjoints and the solutions
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
