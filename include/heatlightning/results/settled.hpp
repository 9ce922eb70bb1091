// What a solution settles to: a steady state, or an oscillation.
#pragma once

#include "../initial/long_time_limit.hpp"
#include "stationary.hpp"
#include "time_series.hpp"

namespace heatlightning::detail {

/// The response to loads that go like `mix` times exp(s t), for s = 0 or on the imaginary axis.
class Settled final : public StationaryFields {
 public:
  /// `background` is the temperature far away, which counts only if nothing absorbs or decays.
  Settled(const std::shared_ptr<const Forcing>& forcing, const Mix& mix, Complex s, double background)
      : StationaryFields(forcing, {s, scales(*forcing, mix, s, lasting(*forcing, s, background)), mix}),
        forcing_(*forcing),
        mix_(mix),
        background_(lasting(*forcing, s, background)),
        outside_(problem().heat_capacities(0)) {}

  [[nodiscard]] Complex value(Point z, std::size_t field) const override {
    const bool outside = background_ != 0 && is_finite(z) && problem().boundary.locate(z).region == 0;
    return StationaryFields::value(z, field) + (outside ? background_ : 0);
  }

  [[nodiscard]] Complex flux(std::size_t body, std::optional<std::size_t> edge) const override {
    const Complex own = StationaryFields::flux(body, edge);
    const EdgeRange edges = edges_of(problem().boundary, body, edge);
    return own + Complex(forcing_.flux_across_jumps(edges, [&](std::size_t load) { return mix_[load].real(); }),
                         forcing_.flux_across_jumps(edges, [&](std::size_t load) { return mix_[load].imag(); }));
  }

  [[nodiscard]] Complex content(std::size_t body) const override {
    const Complex own = StationaryFields::content(body);
    return own + background_ * outside_[body];
  }

 private:
  static double lasting(const Forcing& forcing, Complex s, double background) {
    const Problem& warm = forcing.problem();
    return s == 0.0 && warm.boundary.open() && !warm.drains()[0] ? background : 0;
  }

  /// See docs/accuracy.md.
  static std::function<ErrorScales(const WallSizes&)> scales(const Forcing& forcing, const Mix& mix, Complex s,
                                                             double background) {
    const Problem& warm = forcing.problem();
    const double conductivity = warm.least_conductivity();
    double scale = std::max(std::abs(background), 1e-250), perimeter = 0, driven = 0;
    for (const Body& body : warm.boundary.bodies()) perimeter = std::max(perimeter, body.perimeter);
    const auto conductance = [&](const Material& own, double through) {
      return 4 * pi * through + perimeter * std::sqrt(through * own.capacity * std::abs(s + own.decay_rate));
    };
    forcing.for_each_rate([&](std::size_t load, double rate) {
      scale = std::max(scale, std::abs(rate * mix[load]) / (4 * pi * conductivity));
    });
    for (std::size_t i = 0; i < warm.walls.size(); ++i) {
      if (forcing.of_edge(i) == none) continue;
      const double own = std::abs(mix[forcing.of_edge(i)]) * forcing.wall_temperature(i, s);
      scale = std::max(scale, own);
      driven = std::max(driven, own * conductance(warm.material_at(i), forcing.wall_conductivity(i)));
    }
    const double least = warm.least([&](const Material& own) { return conductance(own, own.conductivity()); });
    return [scale, driven, least](const WallSizes& sizes) {
      const double size = std::max(scale, sizes.field);
      return ErrorScales{.field = size, .flux = std::max(driven, size * least)};
    };
  }

  const Forcing& forcing_;
  Mix mix_;
  double background_;
  std::vector<double> outside_;  ///< the bodies' heat capacities in the region that it is in
};

/// A closed region where nothing absorbs or decays keeps its heat, so its level depends on all that has happened. If
/// that comes to an end, the level is s times the transform, at an s so small that any neck has let the heat through.
/// Otherwise it is solved at later and later times, until its walls stop changing.
/// The other regions are solved at s = 0.
class Limit final : public seam::Fields {
 public:
  Limit(const std::shared_ptr<const Problem>& problem, const InitialHeat& heat, const Team& team) {
    const auto forcing = shared<Forcing>(problem, heat);
    Mix mix{0};
    for (const Signal& signal : forcing->signals()) mix.emplace_back(final_value(signal.form()));
    const Problem& warm = forcing->problem();
    const std::vector<Supply> supply = supplies(*forcing, mix);
    std::vector<bool> sealed = warm.drains();
    sealed.flip();
    for (std::size_t r = 0; r < sealed.size(); ++r) {
      const bool closed = r > 0 || !warm.boundary.open();
      if (sealed[r] && std::abs(supply[r].net) > 1e-12 * supply[r].unsigned_sum) {
        refuse("there is no steady state: ", closed ? "a closed region" : "the open plane", " gains ", supply[r].net,
               " of heat per unit time, and no wall there absorbs, and nothing decays");
      }
      sealed[r] = sealed[r] && closed;
    }
    adopt(problem->options, 0, report_);
    bool lasts = false;
    for (std::size_t r = 0; r < sealed.size(); ++r) lasts = lasts || (sealed[r] && supply[r].unsigned_sum > 0);
    if (std::count(sealed.begin(), sealed.end(), true) > 0 && (lasts || !find_levels(problem, heat, sealed)))
      wait_for(problem, heat, sealed, team);
    if ((late_ || levels_) && std::count(sealed.begin(), sealed.end(), false) == 0) return;
    sealed.flip();
    forcing->keep(sealed);
    at_rest_ = shared<Settled>(forcing, mix, 0, heat.background);
    if (!(at_rest_->error < error)) adopt(problem->options, at_rest_->error, *at_rest_->diagnostics);
  }

  [[nodiscard]] Complex value(Point z, std::size_t field) const override {
    return (at_rest_ ? at_rest_->value(z, field).real() : 0) + (levels_ ? levels_->value(z, field).real() : 0) +
           (late_ ? late_->value(z) : 0);
  }
  [[nodiscard]] Complex flux(std::size_t body, std::optional<std::size_t> edge) const override {
    return (at_rest_ ? at_rest_->flux(body, edge).real() : 0) + (late_ ? late_->flux(body, edge, false) : 0);
  }

  [[nodiscard]] Complex content(std::size_t body) const override {
    return (at_rest_ ? at_rest_->content(body).real() : 0) + (levels_ ? levels_->content(body).real() : 0) +
           (late_ ? late_->content(body) : 0);
  }

 private:
  /// False if the heat that a profile gives is not known to be finite.
  bool find_levels(const std::shared_ptr<const Problem>& problem, const InitialHeat& heat,
                   const std::vector<bool>& regions) {
    const auto forcing = shared<Forcing>(problem, heat);
    forcing->keep(regions);
    const Boundary& boundary = forcing->problem().boundary;
    const double s = 1e-26 / forcing->problem().crossing_time();
    Mix mix{s};
    for (const Signal& signal : forcing->signals())
      mix.emplace_back(final_value(signal.form()) == 0 ? s * whole_integral(signal) : 0);
    if (!std::all_of(mix.begin(), mix.end(), is_finite)) return false;
    // The scale is the level that all the heat would give, whatever its signs.
    double gross = 0, area = 0;
    for (const Supply& own : supplies(*forcing, mix)) gross += own.unsigned_sum / s;
    for (const Loads::Source& source : forcing->sources()) gross += source.load == 0 ? source.part->amount() : 0;
    for (const Region& region : boundary.regions()) area += region.area;
    const double scale =
        std::max({gross / (area + forcing->problem().excess_capacity()), std::abs(heat.background), 1e-200});
    const auto scales = [scale](const WallSizes& sizes) { return ErrorScales{.field = std::max(scale, sizes.field)}; };
    levels_ = shared<StationaryFields>(forcing, Stationary{s, scales, mix});
    adopt(problem->options, levels_->error + forcing->error_floor(1 / s), *levels_->diagnostics);
    return true;
  }

  void wait_for(const std::shared_ptr<const Problem>& problem, const InitialHeat& heat,
                const std::vector<bool>& regions, const Team& team) {
    const auto forcing = shared<Forcing>(problem, heat);
    forcing->keep(regions);
    const Boundary& boundary = forcing->problem().boundary;
    double time = forcing->problem().crossing_time();
    for (const Signal& signal : forcing->signals()) {
      if (!signal.breaks(infinity).empty()) time = std::max(time, signal.breaks(infinity).back().time);
      for (const Waveform::Term& term : signal.form().terms)
        time = std::max(time, term.rate.real() < 0 ? -1 / term.rate.real() : 0);
    }
    // The scale of a solve grows with the heat that passes through, which the limit's does not.
    const double scale = forcing->scales(time).temperature;
    error = infinity;
    for (int round = 0; round < 8 && error > tolerance; ++round) {
      time *= round == 0 ? 20 : 4;
      const auto tight = shared<Problem>(*problem);
      tight->options.tolerance *= scale / forcing->scales(time).temperature / 3;
      const auto own = shared<Forcing>(tight, heat);
      own->keep(regions);
      const std::shared_ptr<const seam::Instant> next =
          InvertedTimeSeries(own, {time, time}, Outputs::field, team).at(time);
      double change = late_ ? 0 : infinity;
      for (std::size_t i = 0; i < boundary.edges().size() && late_; ++i) {
        for (const double share : {0.13, 0.5, 0.79}) {
          const Point z = boundary.edges()[i].at(share * boundary.edges()[i].length).point();
          if (std::isfinite(next->value(z))) change = worse(change, std::abs(next->value(z) - late_->value(z)));
        }
      }
      late_ = next;
      report_ = next->diagnostics->nodes[0];
      error = (change + next->error * next->temperature_scale) / scale;
    }
  }

  std::shared_ptr<const seam::Fields> at_rest_, levels_;
  std::shared_ptr<const seam::Instant> late_;
  FitDiagnostics report_;
};

}  // namespace heatlightning::detail

namespace heatlightning::seam {

HEATLIGHTNING_INLINE std::shared_ptr<const Fields> steady(const Setup& setup, const InitialHeat& heat) {
  return setup.answer(
      "heat for the steady state", [&] { return shared<detail::Limit>(setup.problem, heat, *setup.team); }, heat);
}

HEATLIGHTNING_INLINE std::shared_ptr<const Fields> harmonic(const Setup& setup, const InitialHeat& heat, double omega) {
  const auto make = [&] {
    detail::require_positive(omega, "the angular frequency");
    const auto forcing = shared<detail::Forcing>(setup.problem, heat);
    detail::require_resolvable(forcing->problem(), {1 / omega, 1 / omega});
    detail::Mix mix{0};
    for (const detail::Signal& signal : forcing->signals())
      mix.push_back(detail::imaginary * detail::oscillation(signal.form(), omega));
    if (std::all_of(mix.begin(), mix.end(), [](Complex c) { return c == 0.0; }))
      detail::refuse("no emitter or wall has a lasting sine of angular frequency ", omega, " in its profile");
    return shared<detail::Settled>(forcing, mix, Complex(0, omega), 0);
  };
  return setup.answer("heat or frequency", make, heat, omega);
}

}  // namespace heatlightning::seam
