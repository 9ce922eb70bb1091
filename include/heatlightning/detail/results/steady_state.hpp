// What a solution settles to: a steady state, or an oscillation.
#pragma once

#include "heatlightning/detail/model/long_time_limit.hpp"
#include "heatlightning/detail/results/stationary_field.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// Puts the query for one part of a settled solution.
using SettledQuery = FunctionRef<StationaryQuery(const std::shared_ptr<const Forcing>&, Stationary)>;

/// Asks for the field, and for all else that has a scale.
inline constexpr auto whole_query = [](const std::shared_ptr<const Forcing>& forcing, Stationary at) {
  if (at.scales({}).flux < infinity) return query_for_everything(forcing, std::move(at));
  const Boundary& boundary = forcing->problem().boundary;
  return StationaryQuery(forcing, Outputs::of_bodies(boundary, boundary.any_filled()), FieldRequest(), std::move(at));
};

/// The response to loads that go like `mix` times exp(s t), for s = 0 or on the imaginary axis.
class SettledResponse final : public StationaryField {
 public:
  /// `background` is the temperature far away, which counts only if nothing absorbs or decays. The temperature is
  /// judged against at least the `level` to which it will be added.
  SettledResponse(const std::shared_ptr<const Forcing>& forcing, const Mix& mix, Complex s, SettledQuery ask,
                  TransferSource source, double background = 0, double level = 0)
      : StationaryField(ask(forcing, {s, scales(*forcing, mix, s, lasting(*forcing, s, background), level), mix}),
                        source),
        forcing_(*forcing),
        mix_(mix),
        background_(lasting(*forcing, s, background)),
        outside_(problem().heat_capacities(0)) {}

  [[nodiscard]] Complex value(Point z) const override {
    const bool outside = background_ != 0 && is_finite(z) && problem().boundary.locate(z).region == 0;
    return StationaryField::value(z) + (outside ? background_ : 0);
  }

  [[nodiscard]] Complex flux(std::size_t body, std::optional<std::size_t> edge) const override {
    const Complex finite_part = StationaryField::flux(body, edge);
    const EdgeRange edges = edges_of(problem().boundary, body, edge);
    return finite_part +
           Complex(forcing_.flux_across_jumps(edges, [&](std::size_t load) { return mix_[load].real(); }),
                   forcing_.flux_across_jumps(edges, [&](std::size_t load) { return mix_[load].imag(); }));
  }

  [[nodiscard]] Complex content(std::size_t body) const override {
    const Complex change = StationaryField::content(body);
    return change + background_ * outside_[body];
  }

  /// What stays of a background, in the region that reaches to infinity.
  static double lasting(const Forcing& forcing, Complex s, double background) {
    const Problem& warm = forcing.problem();
    return s == 0.0 && warm.boundary.open() && !warm.drains()[0] && forcing.far_load() == none ? background : 0;
  }

 private:
  /// The sizes that errors are divided by. docs/accuracy.md describes them.
  static std::function<ErrorScales(const WallSizes&)> scales(const Forcing& forcing, const Mix& mix, Complex s,
                                                             double background, double level) {
    const Problem& warm = forcing.problem();
    const double conductivity = warm.least_conductivity();
    double scale = std::max(std::abs(background), 1e-250), perimeter = 0, driven = 0,
           girth = warm.boundary.revolved() ? infinity : 1;
    if (forcing.far_load() != none) scale = std::max(scale, std::abs(mix[forcing.far_load()]));
    for (const Body& body : warm.boundary.bodies()) {
      perimeter = std::max(perimeter, body.perimeter);
      if (body.count > 0) girth = std::min(girth, body.surface / body.perimeter);
    }
    if (girth == infinity) girth = forcing.reference_distance(1 / std::abs(s));
    const auto conductance = [&](const Coefficients& material, double through) {
      return girth * (4 * pi * through +
                      perimeter * std::sqrt(through * material.capacity * std::abs(removal_rate(material, s))));
    };
    if (const Loads::Production* endless = forcing.endless_production(); endless != nullptr && s == 0.0)
      scale = std::max(scale,
                       std::min(forcing.produced_level(infinity),
                                std::abs(endless->density) * warm.boundary.section_of(none) / (4 * pi * conductivity)));
    for (const auto& [load, rate, temperature] : forcing.givers(1 / std::abs(s))) {
      scale = std::max(scale, std::abs(mix[load]) * temperature);
      driven = std::max(driven, std::abs(mix[load]) * rate);
    }
    for (std::size_t i = 0; i < warm.walls.size(); ++i) {
      if (forcing.of_edge(i) == none) continue;
      const double temperature = std::abs(mix[forcing.of_edge(i)]) * forcing.wall_temperature(i, s);
      scale = std::max(scale, temperature);
      driven = std::max(driven, temperature * conductance(warm.material_at(i), forcing.wall_conductivity(i)));
    }
    const double least =
        warm.least([&](const Coefficients& material) { return conductance(material, material.conductivity()); });
    return [scale, level, driven, least](const WallSizes& sizes) {
      const double size = std::max(scale, sizes.field);
      return ErrorScales{.field = std::max(size, level), .flux = std::max(driven, size * least)};
    };
  }

  const Forcing& forcing_;
  Mix mix_;
  double background_;
  std::vector<double> outside_;  ///< the bodies' heat capacities in the region that it is in
};

/// The level of each sealed region is s times the transform of the heat that it keeps, at an s so small that any neck
/// has let that through.
class SealedLevels final : public StationaryField {
 public:
  SealedLevels(const std::shared_ptr<const Forcing>& forcing, const KeptHeat& kept, SettledQuery ask,
               TransferSource source)
      : StationaryField(ask(forcing, late(*forcing, kept)), source) {
    error += forcing->error_floor(1 / slow_rate(forcing->problem()));
  }

  /// No heat flows.
  [[nodiscard]] Complex flux(std::size_t body, std::optional<std::size_t> edge) const override {
    static_cast<void>(edges_of(problem().boundary, body, edge));
    return 0;
  }

  /// The level that all the heat would give, whatever its signs.
  static double scale(const Forcing& forcing, const KeptHeat& kept) {
    const double capacity = forcing.problem().capacity_of(sum_of(forcing.problem().boundary.regions(), &Region::area));
    return std::max(kept.gross / capacity, std::abs(forcing.background()));
  }

 private:
  static double slow_rate(const Problem& problem) {
    return 1e-26 * std::exp(-std::min(problem.drift.range, limits::peclet)) /
           (problem.crossing_time() + problem.longest_stay());
  }

  static Stationary late(const Forcing& forcing, const KeptHeat& kept) {
    const double s = slow_rate(forcing.problem()), least = scale(forcing, kept);
    Mix mix = kept.amounts;
    for (Complex& factor : mix) factor *= s;
    return {s, [least](const WallSizes& sizes) { return ErrorScales{.field = std::max(least, sizes.field)}; }, mix};
  }
};

/// The sum of two parts. The loads that last are solved at s = 0. In a closed region where nothing absorbs or decays,
/// they must cancel, and their solution holds no heat. Such a sealed region keeps all the heat that it has ever had,
/// which sets its level.
class SolvedSteadyState final : public SteadyStateImpl {
 public:
  SolvedSteadyState(const std::shared_ptr<const Problem>& problem, const InitialHeat& heat, SettledQuery ask,
                    TransferSource source) {
    const Forcing whole(problem, heat);
    Mix lasting{0};
    for (const Signal& signal : whole.signals()) lasting.emplace_back(final_value(signal.form()));
    const std::vector<Supply> supply = supplies(whole, lasting);
    const bool far_load = lasts_far_away(whole.problem(), heat.background);
    if (far_load) lasting.emplace_back(heat.background);
    const std::vector<bool> drains = whole.problem().drains();
    std::vector<bool> sealed(drains.size()), driven(drains.size());
    if (whole.problem().boundary.open() && whole.produced_level(infinity) == infinity)
      refuse("there is no steady state: the medium produces all over the open plane, and does not decay");
    double parts = 1;  // of the solution in one region, which share the tolerance
    for (std::size_t r = 0; r < drains.size(); ++r) {
      const bool closed = r > 0 || !whole.problem().boundary.open();
      if (!drains[r] && !supply[r].cancels()) {
        refuse("there is no steady state: ", closed ? "a closed region" : "the open plane", " gains ", supply[r].net,
               " of heat per unit time, and no wall there absorbs, and nothing decays");
      }
      sealed[r] = closed && !drains[r];
      driven[r] = !sealed[r] || supply[r].unsigned_sum > 0;
      if (sealed[r] && driven[r]) parts = 2;
    }
    const auto tight = problem->with_tolerance(problem->options.tolerance / parts);
    const auto in = [&](const std::vector<bool>& regions) {
      auto forcing = std::make_shared<Forcing>(tight, heat);
      forcing->keep(regions);
      if (far_load && regions[0]) forcing->hold_far_field();
      return forcing;
    };
    double level = 0;
    if (std::count(sealed.begin(), sealed.end(), true) > 0) {
      if (const KeptHeat kept(whole, sealed); kept.gross > 0 || heat.background != 0) {
        const auto forcing = in(sealed);
        parts_.push_back(std::make_shared<SealedLevels>(forcing, kept, ask, source));
        if (std::count(sealed.begin(), sealed.end(), false) == 0) level = SealedLevels::scale(*forcing, kept);
      }
    }
    if (parts_.empty() || std::count(driven.begin(), driven.end(), true) > 0)
      parts_.push_back(
          std::make_shared<SettledResponse>(parts_.empty() ? in(std::vector(driven.size(), true)) : in(driven), lasting,
                                            0, ask, source, heat.background, level));
    const SteadyStateImpl& worst = *(parts_.front()->error > parts_.back()->error ? parts_.front() : parts_.back());
    adopt(problem->options, parts * worst.error, *worst.diagnostics);
  }

  [[nodiscard]] Complex value(Point z) const override {
    return sum([&](const SteadyStateImpl& part) { return part.value(z); });
  }
  [[nodiscard]] Complex flux(std::size_t body, std::optional<std::size_t> edge) const override {
    return sum([&](const SteadyStateImpl& part) { return part.flux(body, edge); });
  }
  [[nodiscard]] Complex content(std::size_t body) const override {
    return sum([&](const SteadyStateImpl& part) { return part.content(body); });
  }

  [[nodiscard]] Point gradient(Point z) const override {
    return parts_.front()->gradient(z) + (parts_.size() > 1 ? parts_.back()->gradient(z) : 0);
  }
  [[nodiscard]] double flux_density(std::size_t body, std::size_t edge, double fraction) const override {
    return sum([&](const SteadyStateImpl& part) { return part.flux_density(body, edge, fraction); });
  }

  /// In the order in which they were asked for.
  [[nodiscard]] const std::vector<std::shared_ptr<const StationaryField>>& parts() const { return parts_; }

 private:
  /// Whether the far field must be held at a uniform start, which then lasts. It throws if what that comes to is not
  /// known.
  static bool lasts_far_away(const Problem& problem, double background) {
    const FarFate fate = problem.far_field.fate;
    if (!problem.boundary.open() || !problem.weighted() || problem.medium().decay_rate > 0) return false;
    if (fate == FarFate::confined && (background != 0 || !problem.drains()[0]))
      refuse("the potential keeps the heat from leaving, as a room would; for its steady state, enclose the scene");
    if (background != 0 && (problem.medium().varying_decay > 0 || fate == FarFate::unknown))
      refuse("what a uniform start comes to depends on what these functions do far away; enclose the scene");
    return background != 0 && (fate == FarFate::escapes || !problem.drains()[0]);
  }

  [[nodiscard]] double sum(FunctionRef<Complex(const SteadyStateImpl&)> quantity) const {
    return sum_of(parts_, [&](const auto& part) { return quantity(*part).real(); });
  }

  std::vector<std::shared_ptr<const StationaryField>> parts_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD

namespace heatlightning::detail {

HEATLIGHTNING_INLINE std::shared_ptr<const SteadyStateImpl> make_steady_state(const Setup& setup,
                                                                              const InitialHeat& heat) {
  return setup.answer(
      "heat for the steady state",
      [&] { return std::make_shared<SolvedSteadyState>(setup.problem, heat, whole_query, *setup.team); }, heat);
}

HEATLIGHTNING_INLINE std::shared_ptr<const SteadyStateImpl> make_harmonic(const Setup& setup, const InitialHeat& heat,
                                                                          double omega) {
  const auto make = [&] {
    require_positive(omega, "the angular frequency");
    const auto forcing = std::make_shared<Forcing>(setup.problem, heat);
    require_resolvable(forcing->problem(), {1 / omega, 1 / omega});
    Mix mix{0};
    for (const Signal& signal : forcing->signals()) mix.push_back(imaginary * oscillation(signal.form(), omega));
    if (std::all_of(mix.begin(), mix.end(), [](Complex c) { return c == 0.0; }))
      refuse("no emitter or wall has a lasting sine of angular frequency ", omega, " in its profile");
    return std::make_shared<SettledResponse>(forcing, mix, Complex(0, omega), whole_query, *setup.team);
  };
  return setup.answer("heat or frequency", make, heat, omega);
}

}  // namespace heatlightning::detail
