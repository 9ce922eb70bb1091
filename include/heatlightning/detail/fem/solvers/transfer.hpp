// The elements' answers to transfer queries: transforms from the reduced models of the fine space.
#pragma once

#include "heatlightning/detail/fem/solvers/field.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// What the stationary and the transient answer have in common. In the transient one, each load has a column.
template <std::derived_from<Transfer> Interface>
class ElementTransfer : public Interface {
 public:
  ElementTransfer(const TransferQuery& asked, const Team& team) : Interface(asked), plan_(this->query) {
    SolveContext context(asked.problem(), ErrorBudget(asked), team);
    solution_ = adapt_to_transfer(plan_, context);
    corner_factor_ = context.corner_factor;
    this->stationary_scales = plan_.time_weights.stationary_scales;
    if (asked.field) field_.emplace(this->query, plan_.discs, *solution_);

    Diagnostics& all = this->diagnostics = report(context, *solution_, plan_.time_weights.nodes);
    const double floor = asked.transient() ? asked.transient()->error_floor : 0;
    all.fit_error += floor;
    if (plan_.time_weights.rule) all.inversion_error += solution_->size * plan_.time_weights.rule->error();
    this->errors.assign(asked.outputs.size(), infinity);
    for (std::size_t k = 0; k < asked.outputs.size() && solution_->output_errors.largest() > 0; ++k)
      this->errors[k] = solution_->output_errors.by_kind[asked.outputs[k].index()] + floor + all.inversion_error;
  }

  [[nodiscard]] Jet<Complex> jet(std::size_t column, std::size_t node, const Place& z, bool with_gradient,
                                 std::optional<std::size_t> fill) const override {
    assert(field_);
    const Complex s = plan_.time_weights.nodes[node];
    Jet<Complex> sum;
    for (auto [load, end] = loads_in(column); load < end; ++load) {
      const LoadModel& model = solution_->levels[fine].models[load];
      if (model.steps() == 0) continue;
      const std::vector<Complex> y = model.coordinates(s, model.steps());
      const auto coefficient = [&](Unknown i) {
        Complex all;
        for (std::size_t k = 0; k < y.size(); ++k) all += y[k] * (*model.basis)[k][i][model.column];
        return all;
      };
      const auto acts = [load = load](std::size_t other) { return Complex(other == load ? 1 : 0); };
      sum += factor(load) * field_->template at<Complex>(z, coefficient, acts, plan_.query.loads->far_value(load, s),
                                                         with_gradient, fill);
    }
    const ExclusionDisc* disc = plan_.discs.holding(z.point());
    const bool at_emitter = disc != nullptr && disc->load != none && z.from(disc->centre) == 0.0;
    return at_emitter ? Complex(not_a_number, not_a_number) * sum : sum;
  }

  [[nodiscard]] Complex listed_output(std::size_t column, std::size_t node, std::size_t index) const override {
    Complex sum;
    for (auto [load, end] = loads_in(column); load < end; ++load)
      sum += factor(load) * output_of_load(load, node, index);
    return sum;
  }

  [[nodiscard]] Complex output_of_load(std::size_t load, std::size_t node, std::size_t index) const {
    const Complex s = plan_.time_weights.nodes[node];
    const auto& values = solution_->levels[fine].outputs[load];
    return (values.empty() ? 0 : plan_.outputs.transform(values[node], index, s)) +
           plan_.outputs.beside_models(load, index, solution_->started, solution_->uncovered[index], s);
  }

  [[nodiscard]] const TransferPlan& plan() const { return plan_; }
  [[nodiscard]] const TransferSolution& solution() const { return *solution_; }

 protected:
  TransferPlan plan_;
  std::shared_ptr<const TransferSolution> solution_;
  double corner_factor_;
  std::optional<ElementField> field_;

 private:
  /// Whether the one column is the mix of all loads.
  [[nodiscard]] bool mixed() const { return plan_.query.stationary() && plan_.query.loads->superposed(); }
  /// The first load of a column, and the end of its loads.
  [[nodiscard]] std::pair<std::size_t, std::size_t> loads_in(std::size_t column) const {
    return {column, mixed() ? plan_.query.loads->size() : column + 1};
  }
  [[nodiscard]] Complex factor(std::size_t load) const { return mixed() ? plan_.query.stationary()->mix[load] : 1; }
};

class TransientElementTransfer final : public ElementTransfer<TransientTransfer> {
 public:
  TransientElementTransfer(const TransientQuery& asked, const Team& team) : ElementTransfer(asked, team) {
    contour = plan_.time_weights.contour();
  }

  [[nodiscard]] double initial_value(std::size_t column, const Content& content) const override {
    assert(query.outputs.index_of(content) != none);
    const std::vector<double>& given = solution_->levels[fine].models[column].given;
    const double started = column > 0 || solution_->started.empty() ? 0 : solution_->started[content.body];
    const double bound = started == 0 ? 0 : started * (retardation(query.problem().material(content.body), 0.0) - 1);
    return given.empty() ? 0 : bound - given[query.outputs.index_of(content)];
  }

  [[nodiscard]] Rule::Weights weights(double time) const override {
    Rule::Weights found = plan_.time_weights.weights(time);
    if (!query.sampled()) return {std::move(found.loads), error()};
    const JudgedSums sums = plan_.time_weights.at(time, found);
    const TransferModels &low = solution_->levels[coarse], &high = solution_->levels[fine];
    double difference = 0;
    for (const OutputSum& sum : sums.outputs)
      difference = worse(difference, implied_errors(query, plan_.outputs, sum, high.outputs, low.outputs).largest());
    if (!sums.fields.empty()) {
      const Assembly assembly(query.problem(), solution_->space, fine);
      const FieldEstimate field(query, plan_.time_weights, sums.fields, plan_.discs, assembly, solution_->locator, low,
                                high);
      difference = worse(difference, field.error);
    }
    found.error = solution_->size * found.error + corner_factor_ * difference + solution_->hidden_error +
                  std::max(krylov_increment(sums), solution_->solver_error) + query.transient()->error_floor;
    return found;
  }

  [[nodiscard]] std::shared_ptr<const Temperature> temperature(double time,
                                                               const Rule::Weights& weights) const override {
    assert(field_);
    VectorPair sums(solution_->space.size(fine));
    for (std::size_t load = 0; load < weights.loads.size(); ++load)
      solution_->levels[fine].models[load].add_field(plan_.time_weights.nodes, weights.loads[load], sums, 0);
    std::vector<double> coefficients = mapped(sums, [&](Pair sum) { return sum[0]; });
    double background = query.loads->background() * surviving_share(query.problem().medium(), time);
    for (std::size_t load = 1; load < weights.loads.size(); ++load)
      background += weighted_sum(weights.loads[load],
                                 [&](std::size_t j) { return query.loads->far_value(load, contour.nodes[j]); });
    return std::make_shared<ElementTemperature>(*query.loads, *field_, solution_->space.elements(), time, background,
                                                std::move(coefficients));
  }

 private:
  /// The models were judged at a few times, and a time soon after a break may need more steps. Bands have steps to
  /// spare.
  [[nodiscard]] double krylov_increment(const JudgedSums& sums) const {
    const std::vector<Complex>& nodes = plan_.time_weights.nodes;
    double in_field = 0, in_outputs = 0;
    for (std::size_t load = 0; load < query.loads->size(); ++load) {
      const LoadModel &low = solution_->levels[coarse].models[load], &high = solution_->levels[fine].models[load];
      if (high.steps() == 0) continue;
      if (!sums.fields.empty()) in_field += high.field_increment(nodes, {&sums.fields[0][load], 1});
      const LoadModel& longer = low.steps() > high.steps() ? low : high;
      if (sums.outputs.empty() || banded_) continue;
      const auto weights = mapped(sums.outputs, [&](const OutputSum& sum) { return sum.weights[load]; });
      const auto gains = mapped(sums.outputs, [&](const OutputSum& sum) { return plan_.outputs.gains(sum.unit); });
      in_outputs +=
          plan_.time_weights.increment_factor(longer.steps()) * longer.output_increment(nodes, weights, gains, nullptr);
    }
    return worse(in_field, in_outputs);
  }

  bool banded_ = !plan_.time_weights.bands().empty();
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
