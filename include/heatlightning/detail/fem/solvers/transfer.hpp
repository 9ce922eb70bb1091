// What the elements answer for one window of time: transforms from the reduced models of the fine space.
#pragma once

#include "heatlightning/detail/fem/solvers/field.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// Over a range of times each load has a column.
class ElementResponse final : public Response {
 public:
  ElementResponse(const Query& query, const Team& team)
      : query_(query),
        functionals_(query_),
        outputs_(query_),
        cores_(query_, DiffusionLengths::of(query_, functionals_)) {
    AdaptiveSolve solve(query_, functionals_, outputs_, cores_, team);
    solution_ = std::move(solve.best);
    field_.emplace(query_, cores_, *solution_);
    query_.points = {};
    if (functionals_.rule) contour = functionals_.rule->contour();
    floor_ = query.transient ? query.transient->error_floor : 0;
    diagnostics = solve.refinement.report(*solution_, functionals_.nodes);
    diagnostics.fit_error += floor_;
    if (functionals_.rule) diagnostics.inversion_error += solution_->size * functionals_.rule->error();
  }

  [[nodiscard]] Complex flux(std::size_t column, std::size_t node, EdgeRange edges) const override {
    Complex sum;
    for (auto [load, end] = loads_in(column); load < end; ++load) {
      const auto& own = level(fine).fluxes[load];
      if (!own.empty()) sum += factor(load) * outputs_.sum(own[node], edges);
    }
    return sum;
  }

  [[nodiscard]] Complex content_change(std::size_t column, std::size_t node, std::size_t body) const override {
    if (outputs_.content(body) == none) return 0;
    return flux(column, node, {.body = outputs_.content(body)}) / (functionals_.nodes[node] + outputs_.content_rate());
  }

  [[nodiscard]] double initial_content(std::size_t column, std::size_t body) const override {
    const std::vector<double>& given = level(fine).models[column].given;
    return given.empty() || outputs_.content(body) == none ? 0 : -given[outputs_.content(body)];
  }

  [[nodiscard]] Complex value(std::size_t column, std::size_t node, const Place& z) const override {
    const Complex s = functionals_.nodes[node], rate = removal_rate(query_.problem().medium(), s);
    Complex sum;
    for (auto [load, end] = loads_in(column); load < end; ++load) {
      const LoadModel& own = level(fine).models[load];
      if (own.steps() == 0) continue;
      const std::vector<Complex> y = own.coordinates(s, own.steps());
      const auto coefficient = [&](Unknown i) {
        Complex all;
        for (std::size_t k = 0; k < y.size(); ++k) all += y[k] * (*own.basis)[k][i][own.column];
        return all;
      };
      const auto acts = [load = load](std::size_t other) { return Complex(other == load ? 1 : 0); };
      sum += factor(load) *
             field_->at<Complex>(z, coefficient, acts, load == 0 && rate != 0.0 ? query_.loads->background() / rate : 0)
                 .value;
    }
    const Cores::Core* core = cores_.holding(z.point());
    return core != nullptr && core->load != none && z.from(core->centre) == 0.0 ? Complex(not_a_number, not_a_number)
                                                                                : sum;
  }

  [[nodiscard]] Rule::Weights weights(double time) const override {
    Rule::Weights own = functionals_.weights(time);
    if (!query_.sampled()) return {std::move(own.loads), error()};
    const FunctionalSet now = functionals_.at(time, own);
    double difference = 0;
    for (const LoadWeights& functional : now.fluxes)
      difference =
          worse(difference, implied_error(query_, outputs_, functional, level(fine).fluxes, level(coarse).fluxes));
    if (!now.fields.empty()) {
      const Assembly assembly(query_.problem(), outputs_, solution_->space, fine);
      difference = worse(difference, FieldEstimate(query_, functionals_, now.fields, cores_, assembly,
                                                   solution_->locator, level(coarse), level(fine))
                                         .error);
    }
    own.error = solution_->size * own.error + solution_->caution * difference + solution_->hidden_error +
                std::max(unsettled(now), solution_->solver_error) + floor_;
    return own;
  }

  [[nodiscard]] std::shared_ptr<const Temperature> temperature(double time,
                                                               const Rule::Weights& weights) const override {
    VectorPair sums(solution_->space.size(fine));
    for (std::size_t load = 0; load < weights.loads.size(); ++load)
      level(fine).models[load].add_field(functionals_.nodes, weights.loads[load], sums, 0);
    std::vector<double> coefficients;
    for (const Pair own : sums) coefficients.push_back(own[0]);
    return std::make_shared<ElementTemperature>(*query_.loads, field_.value(), solution_->space.elements(), time,
                                                std::move(coefficients));
  }

 private:
  /// The models were judged at a few times, and one soon after a break may need more steps. Bands have them to spare.
  [[nodiscard]] double unsettled(const FunctionalSet& now) const {
    double fields = 0, fluxes = 0;
    for (std::size_t load = 0; load < query_.loads->size(); ++load) {
      const LoadModel &low = level(coarse).models[load], &high = level(fine).models[load];
      if (high.steps() == 0) continue;
      if (!now.fields.empty()) fields += high.field_change(functionals_.nodes, {&now.fields[0][load], 1});
      const LoadModel& longer = low.steps() > high.steps() ? low : high;
      if (!now.fluxes.empty() && !banded_)
        fluxes += functionals_.flux_caution(longer.steps()) *
                  longer.flux_change(functionals_.nodes, {&now.fluxes[0][load], 1}, 0, nullptr);
    }
    return worse(fields, fluxes);
  }

  [[nodiscard]] bool mixed() const { return !query_.transient && query_.loads->superposed(); }
  /// The first load of a column, and the end of its loads.
  [[nodiscard]] std::pair<std::size_t, std::size_t> loads_in(std::size_t column) const {
    return {column, mixed() ? query_.loads->size() : column + 1};
  }
  [[nodiscard]] Complex factor(std::size_t load) const { return mixed() ? query_.stationary.mix[load] : 1; }

  [[nodiscard]] const ModelReduction& level(SpaceLevel which) const { return solution_->levels[which].value(); }

  Query query_;
  Functionals functionals_;
  FluxOutputs outputs_;
  Cores cores_;
  std::shared_ptr<const ElementSolution> solution_;
  std::optional<ElementField> field_;
  double floor_ = 0;
  bool banded_ = !functionals_.bands().empty();
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
