// The solution of a forcing over a range of times: all of it, or only what the bodies capture.
#pragma once

#include "heatlightning/detail/results/tails/relative_history.hpp"
#include "heatlightning/detail/transfer_source.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

inline ErrorScales error_scales(const Forcing& forcing, double time) {
  const Scales all = forcing.scales(time);
  // Unless heat is everywhere, no amount is far above the heat scale.
  const bool everywhere = forcing.background() != 0 || forcing.endless_production() != nullptr;
  return {all.temperature, infinity, all.flux, all.heat, everywhere ? infinity : all.heat};
}

/// What a history is for.
struct HistoryRequest {
  std::shared_ptr<const Forcing> forcing;
  std::optional<FieldRequest> field;
  std::optional<Outputs> chosen{};  ///< in place of the usual outputs

  /// The whole field comes with every flux. A field at some points comes with none.
  [[nodiscard]] TransientQuery over(TimeRange range) const {
    const Boundary& boundary = forcing->problem().boundary;
    require_resolvable(forcing->problem(), range);
    const auto scales = [loads = forcing.get()](double time) { return error_scales(*loads, time); };
    const double floor = std::max(forcing->error_floor(range.first), forcing->error_floor(range.last));
    Outputs outputs = chosen           ? *chosen
                      : !field         ? Outputs::of_bodies(boundary, boundary.any_filled())
                      : field->only_at ? Outputs()
                                       : Outputs::of_bodies_and_edges(boundary);
    return {forcing, std::move(outputs), field, {range, scales, floor}};
  }
};

class InvertedSolution final : public SolutionImpl {
 public:
  /// The timeline must be the answer for the forcing.
  InvertedSolution(const Forcing& forcing, std::shared_ptr<const TransferTimeline> solved, double at)
      : solved_(std::move(solved)), forcing_(forcing), window_(solved_->at(at)), weights_(window_.weights(at)) {
    adopt(forcing_.problem().options, weights_.error, window_.diagnostics);
    const Scales scales = forcing_.scales(time = at);
    temperature_scale = scales.temperature;
    heat_scale = scales.heat;
    flux_scale = scales.flux;
    if (window_.query.field) temperature_ = window_.temperature(time, weights_);
  }

  [[nodiscard]] double value(Point z) const override {
    return evaluate_at(boundary(), z, [&](const Place& place) { return temperature_->at(place, false).value; });
  }

  [[nodiscard]] std::vector<double> values(const Grid& grid) const override { return temperature_->values(grid); }

  [[nodiscard]] Point gradient(Point z) const override {
    return gradient_at(boundary(), z, [&](const Place& place) { return temperature_->at(place, true); });
  }

  [[nodiscard]] double flux(std::size_t body, std::optional<std::size_t> edge, bool cumulative) const override {
    const EdgeRange edges = edges_of(boundary(), body, edge);
    double sum = forcing_.flux_across_jumps(edges, [&](std::size_t load) {
      return cumulative ? forcing_.signal(load).integral(time) : forcing_.signal(load).value(time);
    });
    for (std::size_t column = 0; column < weights_.loads.size(); ++column) {
      sum += weighted_sum(weights_.loads[column], [&](std::size_t j) {
        return window_.flux(column, j, edges) / (cumulative ? window_.contour.nodes[j] : 1.0);
      });
    }
    return boundary().shape(body).filled ? sum : forcing_.clamp_to_physical(sum, cumulative ? heat_scale : infinity);
  }

  [[nodiscard]] double content(std::size_t body) const override {
    require_filled(boundary(), body);
    double sum = 0;
    for (std::size_t column = 0; column < weights_.loads.size(); ++column) {
      sum += window_.initial_value(column, {body}) + weighted_sum(weights_.loads[column], [&](std::size_t j) {
               return window_.output(column, j, Content{body});
             });
    }
    return forcing_.clamp_to_physical(sum, heat_scale);
  }

  /// The mean with this place among the outputs.
  [[nodiscard]] double mean(std::size_t index) const {
    double sum = 0;
    for (std::size_t column = 0; column < weights_.loads.size(); ++column)
      sum +=
          weighted_sum(weights_.loads[column], [&](std::size_t j) { return window_.listed_output(column, j, index); });
    return sum;
  }

  [[nodiscard]] double flux_density(std::size_t body, std::size_t edge, double fraction) const override {
    const auto [index, position] = boundary().find_position(body, edge, fraction);
    return index == none ? 0 : temperature_->flux_density(index, position);
  }

  [[nodiscard]] double relative_wall_error() const override { return temperature_->relative_wall_error(); }

 private:
  [[nodiscard]] const Boundary& boundary() const { return forcing_.problem().boundary; }

  std::shared_ptr<const TransferTimeline> solved_;
  const Forcing& forcing_;  ///< which the timeline keeps alive
  const TransientTransfer& window_;
  Rule::Weights weights_;
  std::shared_ptr<const Temperature> temperature_;  ///< null behind `Shares`, which has no field
};

class InvertedHistory final : public HistoryImpl {
 public:
  InvertedHistory(HistoryRequest request, TimeRange times, TransferSource source)
      : request_(std::move(request)), solved_(source(request_.over(times))), later_(source.without_team()) {
    const TransientTransfer& worst = solved_->worst();
    adopt(request_.forcing->problem().options, worst.error(), worst.diagnostics);
    range = times;
    // With such profiles the estimate is from some times alone, and `at` keeps the promise for the rest.
    if (!request_.forcing->timing().signals.empty() && times.first < times.last)
      error = error <= tolerance ? tolerance : 3 * error;
  }

  [[nodiscard]] std::shared_ptr<const SolutionImpl> at(double time) const override { return inverted(time); }

  /// It throws if the time alone misses a tolerance that the range has met.
  [[nodiscard]] std::shared_ptr<const InvertedSolution> checked(double time) const {
    std::shared_ptr<const InvertedSolution> u = inverted(time);
    if (error <= tolerance) require_converged(*u, "a value just after a profile's break");
    return u;
  }

  [[nodiscard]] std::vector<double> fluxes(double time, std::optional<std::size_t> body,
                                           bool cumulative) const override {
    return for_bodies(boundary(), body, [&, u = checked(time)](std::size_t k) { return u->flux(k, {}, cumulative); });
  }

  [[nodiscard]] std::vector<double> contents(double time, std::optional<std::size_t> body) const override {
    const std::shared_ptr<const SolutionImpl> u = checked(time);
    const auto content = [&](std::size_t k) { return body || boundary().shape(k).filled ? u->content(k) : 0; };
    return for_bodies(boundary(), body, content);
  }

 private:
  [[nodiscard]] const Boundary& boundary() const { return request_.forcing->problem().boundary; }

  [[nodiscard]] std::shared_ptr<const InvertedSolution> inverted(double time) const {
    auto u = std::make_shared<InvertedSolution>(*request_.forcing, solved_, time);
    if (!(u->error > error) || range.first == range.last) return u;
    return solved_afresh_.get(time, [&] {
      return std::make_shared<InvertedSolution>(*request_.forcing, later_(request_.over({time, time})), time);
    });
  }

  HistoryRequest request_;
  std::shared_ptr<const TransferTimeline> solved_;
  TransferSource later_;
  Recent<double, std::shared_ptr<const InvertedSolution>> solved_afresh_{2};
};

inline std::shared_ptr<const HistoryImpl> history_of(const Setup& setup, const InitialHeat& initial, TimeRange range,
                                                     const std::optional<FieldRequest>& field) {
  const auto make = [&]() -> std::shared_ptr<const HistoryImpl> {
    const bool relative = setup.problem->options.relative;
    const auto forcing =
        std::make_shared<Forcing>(relative ? with_spare_digits(*setup.problem) : setup.problem, initial);
    auto plain = std::make_shared<InvertedHistory>(HistoryRequest{forcing, field}, range, *setup.team);
    if (!relative) return plain;
    return std::make_shared<RelativeHistory>(std::move(plain), std::make_shared<TailSource>(setup.problem, *forcing));
  };
  return setup.answer(field ? "initial heat or time" : "capture's initial heat or time", make, initial, range);
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD

namespace heatlightning::detail {

HEATLIGHTNING_INLINE std::shared_ptr<const HistoryImpl> make_history(const Setup& setup, const InitialHeat& initial,
                                                                     TimeRange range) {
  return history_of(setup, initial, range, FieldRequest());
}

HEATLIGHTNING_INLINE std::shared_ptr<const SharesImpl> make_shares(const Setup& setup, const InitialHeat& initial,
                                                                   TimeRange range) {
  return history_of(setup, initial, range, std::nullopt);
}

}  // namespace heatlightning::detail
