// The solution of a forcing over a range of times: all of it, or only what the bodies capture.
#pragma once

#include "heatlightning/detail/dispatch.hpp"
#include "heatlightning/detail/model/forcing.hpp"
#include "heatlightning/detail/results/relative.hpp"
#include "heatlightning/detail/results/setup.hpp"
#include "heatlightning/detail/util/recent.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// The transforms of a forcing.
struct ForcedResponse {
  std::shared_ptr<const Forcing> forcing;
  Outputs outputs;
  Timeline timeline;

  ForcedResponse(std::shared_ptr<const Forcing> forcing_, TimeRange range, Outputs outputs_, const Team& team,
                 std::span<const Point> points = {})
      : forcing(std::move(forcing_)), outputs(outputs_), timeline(respond(query(range, points), team)) {}

 private:
  [[nodiscard]] Query query(TimeRange range, std::span<const Point> points) const {
    require_resolvable(forcing->problem(), range);
    const auto scales = [own = forcing.get()](double time) {
      const Scales all = own->scales(time);
      return ErrorScales{all.temperature, infinity, all.flux, all.heat};
    };
    const double floor = std::max(forcing->error_floor(range.first), forcing->error_floor(range.last));
    return {forcing, outputs, Transient{range, scales, floor}, {}, points};
  }
};

class InvertedInstant final : public SolutionImpl {
 public:
  InvertedInstant(std::shared_ptr<const ForcedResponse> solved, double at)
      : solved_(std::move(solved)),
        forcing_(*solved_->forcing),
        response_(solved_->timeline.at(at)),
        weights_(response_.weights(at)) {
    adopt(forcing_.problem().options, weights_.error, response_.diagnostics);
    const Scales scales = forcing_.scales(time = at);
    temperature_scale = scales.temperature;
    heat_scale = scales.heat;
    flux_scale = scales.flux;
    if (solved_->outputs != Outputs::fluxes) temperature_ = response_.temperature(time, weights_);
  }

  [[nodiscard]] double value(Point z) const override {
    return evaluate_at(boundary(), z, [&](const Place& place) { return temperature_->at(place, false).value; });
  }

  [[nodiscard]] std::vector<double> values(const Grid& grid) const override { return temperature_->values(grid); }

  [[nodiscard]] Point gradient(Point z) const override {
    return evaluate_at(boundary(), z, [&](const Place& place) {
      const Jet<double> u = temperature_->at(place, true);
      return Point(u.dx, u.dy);
    });
  }

  [[nodiscard]] double flux(std::size_t body, std::optional<std::size_t> edge, bool cumulative) const override {
    const EdgeRange edges = edges_of(boundary(), body, edge);
    double sum = forcing_.flux_across_jumps(edges, [&](std::size_t load) {
      return cumulative ? forcing_.signal(load).integral(time) : forcing_.signal(load).value(time);
    });
    for (std::size_t column = 0; column < weights_.loads.size(); ++column) {
      sum += weighted_sum(weights_.loads[column], [&](std::size_t j) {
        return response_.flux(column, j, edges) / (cumulative ? response_.contour.nodes[j] : 1.0);
      });
    }
    return boundary().shape(body).filled ? sum : forcing_.clamp_to_physical(sum, cumulative ? heat_scale : infinity);
  }

  [[nodiscard]] double content(std::size_t body) const override {
    require_filled(boundary(), body);
    double sum = 0;
    for (std::size_t column = 0; column < weights_.loads.size(); ++column) {
      sum += response_.initial_content(column, body) + weighted_sum(weights_.loads[column], [&](std::size_t j) {
               return response_.content_change(column, j, body);
             });
    }
    return forcing_.clamp_to_physical(sum, heat_scale);
  }

  [[nodiscard]] double flux_density(std::size_t body, std::size_t edge, double fraction) const override {
    const auto [index, position] = boundary().find_position(body, edge, fraction);
    return index == none ? 0 : temperature_->flux_density(index, position);
  }

  [[nodiscard]] double relative_wall_error() const override { return temperature_->relative_wall_error(); }

 private:
  [[nodiscard]] const Boundary& boundary() const { return forcing_.problem().boundary; }

  std::shared_ptr<const ForcedResponse> solved_;
  const Forcing& forcing_;
  const Response& response_;
  Rule::Weights weights_;
  std::shared_ptr<const Temperature> temperature_;  ///< null behind `Shares`, which has no field
};

class InvertedTimeSeries final : public HistoryImpl {
 public:
  InvertedTimeSeries(std::shared_ptr<const Forcing> forcing, TimeRange times, Outputs outputs, const Team& team)
      : solved_(std::make_shared<ForcedResponse>(std::move(forcing), times, outputs, team)) {
    const Response& worst = solved_->timeline.worst();
    adopt(solved_->forcing->problem().options, worst.error(), worst.diagnostics);
    range = times;
    // With such profiles the estimate is from some times alone, and `at` keeps the promise for the rest.
    if (!solved_->forcing->timing().signals.empty() && times.first < times.last)
      error = error <= tolerance ? tolerance : 3 * error;
  }

  [[nodiscard]] std::shared_ptr<const SolutionImpl> at(double time) const override {
    auto u = std::make_shared<InvertedInstant>(solved_, time);
    if (!(u->error > error) || range.first == range.last) return u;
    return solved_afresh_.get(time, [&] {
      return std::make_shared<InvertedInstant>(
          std::make_shared<ForcedResponse>(solved_->forcing, TimeRange{time, time}, solved_->outputs, alone()), time);
    });
  }

  [[nodiscard]] std::vector<double> fluxes(double time, std::optional<std::size_t> body,
                                           bool cumulative) const override {
    return fluxes_of(*checked(time), solved_->forcing->problem().boundary, body, cumulative);
  }

  [[nodiscard]] std::vector<double> contents(double time, std::optional<std::size_t> body) const override {
    return contents_of(*checked(time), solved_->forcing->problem().boundary, body);
  }

 private:
  [[nodiscard]] std::shared_ptr<const SolutionImpl> checked(double time) const {
    std::shared_ptr<const SolutionImpl> u = at(time);
    if (error <= tolerance) require_converged(*u, "a share just after a profile's break");
    return u;
  }

  std::shared_ptr<const ForcedResponse> solved_;
  Recent<double, std::shared_ptr<const SolutionImpl>> solved_afresh_{2};
};

inline std::shared_ptr<const HistoryImpl> time_series(const Setup& setup, const InitialHeat& initial, TimeRange range,
                                                      Outputs outputs) {
  const auto make = [&]() -> std::shared_ptr<const HistoryImpl> {
    const bool relative = setup.problem->options.relative;
    const auto forcing =
        std::make_shared<Forcing>(relative ? with_spare_digits(*setup.problem) : setup.problem, initial);
    auto plain = std::make_shared<InvertedTimeSeries>(forcing, range, outputs, *setup.team);
    if (!relative) return plain;
    return std::make_shared<RelativeTimeSeries>(std::move(plain),
                                                std::make_shared<TailSource>(setup.problem, *forcing));
  };
  return setup.answer(outputs == Outputs::field ? "initial heat or time" : "capture's initial heat or time", make,
                      initial, range);
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD

namespace heatlightning::detail {

HEATLIGHTNING_INLINE std::shared_ptr<const HistoryImpl> make_history(const Setup& setup, const InitialHeat& initial,
                                                                     TimeRange range) {
  return time_series(setup, initial, range, Outputs::field);
}

HEATLIGHTNING_INLINE std::shared_ptr<const SharesImpl> make_shares(const Setup& setup, const InitialHeat& initial,
                                                                   TimeRange range) {
  return time_series(setup, initial, range, Outputs::fluxes);
}

}  // namespace heatlightning::detail
