// A query's loads and the rows of its outputs in one space, as data that can be compared with another query's.
#pragma once

#include "heatlightning/detail/fem/adjoint/solutions_and_adjoints.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// A sum of sparse vectors over the fine space, each times a function of s.
class LinearForm {
 public:
  /// The function is 1, or else one of the material `fill`.
  struct Factor {
    enum Kind { one, retardation, removal_rate } kind = one;
    std::size_t fill = none;

    [[nodiscard]] Complex at(const Problem& problem, Complex s) const {
      if (kind == one) return 1;
      const Coefficients& material = problem.material(fill);
      return kind == retardation ? detail::retardation(material, s) : detail::removal_rate(material, s);
    }
    auto operator<=>(const Factor&) const = default;
  };
  using Entries = std::vector<std::pair<Unknown, double>>;

  std::map<Factor, Entries> parts;

  /// The values of a sparse vector on the columns of some fields.
  static std::vector<double> on_columns(const Entries& entries, const ReducedFields& fields) {
    std::vector<double> values(fields.width());
    for (const auto& [i, weight] : entries) {
      if (i < fields.unknowns()) add_multiple(values.data(), weight, fields.row(i), values.size());
    }
    return values;
  }
};

/// All of a query that is linear in the temperature or in the test function, in the user's units. It refers to all that
/// it is given.
class QueryForms {
 public:
  /// The query is the plan's, or one like it. `fills` has the material of each unknown.
  QueryForms(const TransferQuery& query_, const TransferPlan& plan, const Space& space, const ElementLocator& locator,
             std::span<const std::size_t> fills)
      : query(query_),
        functionals(query),
        points_(query, plan.lengths, plan.discs),
        sides(query, functionals, points_, space, locator),
        means(query, space, locator),
        nodes(query.stationary() ? std::vector{query.stationary()->s} : plan.time_weights.nodes),
        loads(query.loads->size()),
        outputs(query.outputs.read().size()),
        started_(sides.started()),
        uncovered_(query.outputs.size()) {
    const auto add = [&](LinearForm& form, bool retarded, Unknown i, double weight) {
      const bool binds = retarded && !query.problem().material(fills[i]).binding.empty();
      if (weight != 0)
        form.parts[binds ? LinearForm::Factor{LinearForm::Factor::retardation, fills[i]} : LinearForm::Factor()]
            .emplace_back(i, weight);
    };
    for (std::size_t load = 0; load < loads.size(); ++load) {
      const std::vector<double> given = sides.for_each_source(
          load, [&](Unknown i, double weight, bool temperature) { add(loads[load], temperature, i, weight); });
      inside_.emplace_back(given.begin(), given.end());
    }
    std::vector<const MeanRows::Row*> rows(query.outputs.size());
    for (const MeanRows::Row& row : means.rows()) uncovered_[row.output] = (rows[row.output] = &row)->uncovered;
    for (std::size_t k = 0; k < outputs.size(); ++k) {
      const std::size_t index = query.outputs.read()[k];
      if (const std::size_t body = filled_body_of(query.outputs[index], query.problem().boundary); body != none)
        add_content(body, space, outputs[k]);
      if (rows[index] == nullptr) continue;
      for (const auto& [i, weight] : rows[index]->terms)
        add(outputs[k], rows[index]->of_heat, i, weight * query.problem().unit_conductivity());
    }
  }

  const TransferQuery& query;
  const OutputFunctionals functionals;

 private:
  const PointLoads points_;

 public:
  const RightHandSides sides;
  const MeanRows means;
  const std::vector<Complex> nodes;
  std::vector<LinearForm> loads;    ///< without the walls' data
  std::vector<LinearForm> outputs;  ///< those that are read, without what walls and membranes take in

  /// The part of the k-th output that is read which needs no solve.
  [[nodiscard]] Complex known(std::size_t k, std::size_t load, std::size_t node) const {
    const std::size_t index = query.outputs.read()[k];
    return functionals.beside_models(load, index, started_, uncovered_[index], nodes[node]) +
           functionals.transform(inside_[load], index, nodes[node]);
  }

 private:
  void add_content(std::size_t body, const Space& space, LinearForm& form) const {
    LinearForm::Entries& entries = form.parts[{LinearForm::Factor::removal_rate, body}];
    const double capacity = storage_coefficient(query.problem().material(body));
    for (std::size_t e = 0; e < space.elements().size(); ++e) {
      if (space.elements()[e].fill == body)
        space.for_each_integral(e, fine,
                                [&](Unknown i, double integral) { entries.emplace_back(i, capacity * integral); });
    }
  }

  std::vector<double> started_, uncovered_;
  std::vector<std::vector<Complex>> inside_;  ///< for each load, what its sources give to each output
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
