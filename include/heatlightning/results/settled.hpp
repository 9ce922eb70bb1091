// What a solution settles to: a steady state, or an oscillation.
#pragma once

#include "../fit/fate.hpp"
#include "course.hpp"
#include "single_fit.hpp"

namespace heatlightning::detail {

/// The response to signals that go like `mix` times exp(s t), for s = 0 or on the imaginary axis.
class Settled final : public SingleFit {
 public:
  /// `background` is the temperature far away, which counts only if nothing absorbs or decays.
  Settled(const std::shared_ptr<const Forcing>& forcing, const Forcing::Mix& mix, Complex s, double background)
      : SingleFit({forcing, &forcing->problem()}), forcing_(*forcing), mix_(mix) {
    const double diffusivity = problem().options.diffusivity;
    const bool endless = s == 0.0 && problem().options.decay_rate == 0 && problem().boundary.open();
    anchored_ = endless && problem().absorbs()[0];
    background_ = endless && !anchored_ ? background : 0;
    Equation equation = forcing->equation(s, std::vector(anchored_ ? 2 : 1, mix));
    double scale = std::max(std::abs(background_), 1e-250);
    for (const Forcing::Running& emitter : forcing->running())
      scale = std::max(scale, std::abs(emitter.rate * mix.signals[emitter.signal]) / (4 * pi * diffusivity));
    for (std::size_t i = 0; i < problem().walls.size(); ++i) {
      if (forcing->signal(i) != none)
        scale = std::max(scale, std::abs(mix.signals[forcing->signal(i)]) *
                                    forcing->wall_temperature(i, 1 / std::abs(equation.alpha)));
    }
    if (anchored_) anchor(equation, level_ = scale);
    solve(equation, [&](const Verdict& fit) {
      const double size = std::max(scale, fit.field_size);
      if (anchored_ && fitted()) share_ = charge(0) / charge(1);
      double perimeter = 0;
      for (const Body& body : problem().boundary.bodies()) perimeter = std::max(perimeter, body.perimeter);
      const double unit = size / (anchored_ ? 2 + 2 * std::abs(share_) : 1);
      return Units{unit, unit * diffusivity * (4 * pi + perimeter * std::abs(equation.alpha))};
    });
  }

  [[nodiscard]] Complex value(Point z, std::size_t /*field*/) const override {
    return evaluate_at(problem().boundary, z, [&](const Place& place) {
      const bool outside = background_ != 0 && problem().boundary.locate(z).region == 0;
      return total(place, 0) + (outside ? background_ : 0) - (anchored_ ? share_ * (total(place, 1) - level_) : 0);
    });
  }

  [[nodiscard]] Complex flux(std::size_t body) const override {
    const Complex own = SingleFit::flux(body) - (anchored_ ? share_ * flux_of(body, 1) : 0);
    const auto factor = [&](const Signal& signal) {
      return mix_.signals[static_cast<std::size_t>(&signal - forcing_.signals().data())];
    };
    const EdgeRange edges = problem().boundary.bodies()[body];
    return own +
           Complex(forcing_.flux_across_jumps(edges, [&](const Signal& signal) { return factor(signal).real(); }),
                   forcing_.flux_across_jumps(edges, [&](const Signal& signal) { return factor(signal).imag(); }));
  }

 private:
  /// In the open plane a field grows like log r, and the limit does not. A second load w, with all the walls that
  /// absorb at one level, cancels that: w less the level is a solution that no wall notices.
  void anchor(Equation& equation, double level) const {
    for (std::size_t i = 0; i < problem().walls.size(); ++i) {
      if (problem().walls[i].absorbs()) drive_edge(problem(), i, level, equation.demand);
    }
    equation.data = [this, level, data = equation.data](std::size_t load, std::size_t edge, Point z) {
      return load == 0 ? data(0, edge, z)
                       : level * (problem().walls[edge].fixed ? 1 : problem().walls[edge].reactivity);
    };
    equation.incident = [incident = equation.incident](std::size_t load, const Kernel& kernel, const Place& z,
                                                       double accuracy) {
      return load == 0 ? incident(0, kernel, z, accuracy) : Jet<Complex>();
    };
  }

  const Forcing& forcing_;
  Forcing::Mix mix_;
  bool anchored_ = false;
  double background_ = 0, level_ = 0, share_ = 0;
};

/// A closed region where nothing absorbs or decays keeps its heat, so its level depends on all that has happened. It is
/// solved at later and later times, until its walls stop changing. The other regions have one fit at s = 0.
class Limit final : public seam::Fields {
 public:
  Limit(const std::shared_ptr<const Problem>& problem, const InitialHeat& heat, const Team& team) {
    const auto forcing = std::make_shared<Forcing>(problem, heat);
    Forcing::Mix mix{0, {}};
    for (const Signal& signal : forcing->signals()) mix.signals.emplace_back(final_value(signal.form()));
    const Problem& warm = forcing->problem();
    const std::vector<Supply> supply = supplies(*forcing, mix);
    std::vector<bool> sealed = warm.absorbs();
    sealed.flip();
    for (std::size_t r = 0; r < sealed.size(); ++r) {
      const bool closed = r > 0 || !warm.boundary.open();
      if (sealed[r] && warm.options.decay_rate == 0 && std::abs(supply[r].net) > 1e-12 * supply[r].unsigned_sum) {
        refuse("there is no steady state: ", closed ? "a closed region" : "the open plane", " gains ", supply[r].net,
               " of heat per unit time, and no wall there absorbs, and nothing decays");
      }
      sealed[r] = sealed[r] && closed && warm.options.decay_rate == 0;
    }
    adopt(problem->options, 0, report_);
    if (std::count(sealed.begin(), sealed.end(), true) > 0) wait_for(problem, heat, sealed, team);
    if (late_ && std::count(sealed.begin(), sealed.end(), false) == 0) return;
    sealed.flip();
    forcing->keep(sealed);
    fitted_ = std::make_unique<Settled>(forcing, mix, 0, heat.background);
    if (!late_ || fitted_->error > error) adopt(problem->options, fitted_->error, *fitted_->diagnostics);
  }

  [[nodiscard]] Complex value(Point z, std::size_t field) const override {
    return (fitted_ ? fitted_->value(z, field).real() : 0) + (late_ ? late_->value(z) : 0);
  }
  [[nodiscard]] Complex flux(std::size_t body) const override {
    return (fitted_ ? fitted_->flux(body).real() : 0) + (late_ ? late_->flux(body, {}, false) : 0);
  }

 private:
  void wait_for(const std::shared_ptr<const Problem>& problem, const InitialHeat& heat,
                const std::vector<bool>& regions, const Team& team) {
    const auto forcing = std::make_shared<Forcing>(problem, heat);
    forcing->keep(regions);
    const Boundary& boundary = forcing->problem().boundary;
    const double crossing = square(boundary.box().radius()) / problem->options.diffusivity;
    double time = crossing;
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
      const auto tight = std::make_shared<Problem>(*problem);
      tight->options.tolerance *= scale / forcing->scales(time).temperature / 3;
      const auto own = std::make_shared<Forcing>(tight, heat);
      own->keep(regions);
      const std::shared_ptr<const seam::Instant> next = FittedCourse(own, {time, time}, true, team).at(time);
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

  std::unique_ptr<const seam::Fields> fitted_;
  std::shared_ptr<const seam::Instant> late_;
  FitDiagnostics report_;
};

}  // namespace heatlightning::detail

namespace heatlightning::seam {

HEATLIGHTNING_INLINE std::shared_ptr<const Fields> steady(const Setup& setup, const InitialHeat& heat) {
  return setup.answer(
      "heat for the steady state", [&] { return std::make_shared<detail::Limit>(setup.problem, heat, *setup.team); },
      heat);
}

HEATLIGHTNING_INLINE std::shared_ptr<const Fields> harmonic(const Setup& setup, const InitialHeat& heat, double omega) {
  const auto make = [&] {
    detail::require_positive(omega, "the angular frequency");
    const auto forcing = std::make_shared<detail::Forcing>(setup.problem, heat);
    detail::require_resolvable(forcing->problem(), {1 / omega, 1 / omega});
    detail::Forcing::Mix mix{0, {}};
    for (const detail::Signal& signal : forcing->signals())
      mix.signals.push_back(detail::imaginary * detail::oscillation(signal.form(), omega));
    if (std::all_of(mix.signals.begin(), mix.signals.end(), [](Complex c) { return c == 0.0; }))
      detail::refuse("no emitter or wall has a lasting sine of angular frequency ", omega, " in its profile");
    return std::make_shared<detail::Settled>(forcing, mix, Complex(0, omega), 0);
  };
  return setup.answer("heat or frequency", make, heat, omega);
}

}  // namespace heatlightning::seam
