// Derivatives of every kind of probe by every kind of number, against differences of far finer solves.
#pragma once

#include <heatlightning/fitting.hpp>

#include "probe_trials.hpp"

namespace scenes {

/// One parameter, which is 1, changes all the numbers of one kind: each by a power of its own.
class DerivativeTrial : ShapeProbeTrial {
 public:
  static void attempt(unsigned seed, Trial& trial) { DerivativeTrial(seed, trial).differentiate(seed); }

 private:
  using ShapeProbeTrial::ShapeProbeTrial;

  enum Kind { materials, binding, walls, strengths, places, sizes, kinds };

  /// Draws the same numbers whatever the parameter is.
  struct Numbers : Dice {
    Kind varied;
    double parameter;

    Numbers(unsigned seed, Kind kind, double value) : Dice(seed), varied(kind), parameter(value) {}

    double operator()(Kind kind, double usual) {
      const double power = uniform(0.3, 1) * (integer(0, 2) == 0 ? -1 : 1);
      return kind == varied ? usual * std::pow(parameter, power) : usual;
    }
    Point moved(Point z, double room) {
      const Point way = std::polar(room, uniform(0, 7));
      return varied == places ? z + (parameter - 1) * way : z;
    }
  };

  void differentiate(unsigned seed) {
    seed_ = seed + 1'000'003;
    varied_ = static_cast<Kind>(seed / 5 % kinds);
    steady_ = dice.integer(0, 4) == 0;
    filled_ = varied_ != sizes && dice.integer(0, 2) == 0 && !case_.scene.outline(0).slit && boundary_.room() != 0;
    start_ = steady_ ? 0 : dice.integer(0, 6);
    emitter_ = start_ <= 2;
    options.engine = varied_ != sizes && dice.integer(0, 5) > 0 ? hl::Engine::elements : hl::Engine::automatic;
    const bool by_poles = !filled_ && start_ < 5;
    const std::array names{"materials", "binding", "walls", "strengths", "places", "sizes"};
    begin(false, by_poles ? 5.5 : 4, case_.family, ", by ", names.at(varied_), steady_ ? ", steady" : "",
          filled_ ? ", filled" : "", ", start ", start_);
    for (int count = dice.integer(1, 3); count > 0; --count)
      probes_.push_back(draw_probe(varied_ != sizes && (!by_poles || dice.integer(0, 5) == 0)));
    if (!steady_) probes_.emplace_back(hl::CapturedBy{0});
    if (filled_) probes_.emplace_back(hl::ContentOf{0});
    const hl::TimeRange range = range_until(time_, 1.3);
    std::vector<hl::Observation> data;
    for (const double time : {range.first, std::sqrt(range.first * range.last), range.last}) {
      for (std::size_t k = 0; k < probes_.size(); ++k) data.push_back({k, steady_ ? infinity : time});
    }

    const auto model = [&](const std::vector<double>& p) {
      const auto [solver, heat, probes] = pose_at(p[0], options);
      return hl::Experiment(solver, heat, probes);
    };
    const hl::Sensitivities got = noted(hl::sensitivities(model, {1.0}, data));

    if (got.error_estimate() == 0) return;  // the scene has no number of that kind

    // Central differences of order 6, which those of order 4 bound.
    constexpr double step = 0.02;
    hl::Options finer = options;
    finer.engine = hl::Engine::automatic;
    finer.tolerance = std::clamp(got.error_estimate() * step / 20, by_poles ? 1e-9 : 1e-7, 1e-5);
    std::vector<double> sixth(data.size()), fourth(data.size());
    double noise = 0;
    for (const int k : {1, -1, 2, -2, 3, -3}) {
      const auto [solver, heat, probes] = pose_at(1 + k * step, finer);
      const auto add = [&](const auto& result, const auto& reading) {
        const auto j = static_cast<std::size_t>(std::abs(k) - 1);
        const double high = std::array{45, -9, 1}.at(j) / (60 * std::copysign(step, k)),
                     low = std::array{8, -1, 0}.at(j) / (12 * std::copysign(step, k));
        for (std::size_t i = 0; i < data.size(); ++i) {
          sixth[i] += high * reading(result, data[i]);
          fourth[i] += low * reading(result, data[i]);
        }
        noise += std::abs(high) * result.error_estimate();
      };
      if (steady_)
        add(solver.measure(heat, probes), [](const hl::Readings& all, hl::Observation row) { return all(row.probe); });
      else
        add(solver.measure(heat, probes, range),
            [](const hl::Curves& all, hl::Observation row) { return all(row.probe, row.time); });
    }
    for (std::size_t i = 0; i < data.size(); ++i) {
      unsure = noise + std::abs(sixth[i] - fourth[i]) / got.scale(i);
      if (unsure < got.error_estimate())
        compare(got(i, 0), sixth[i], got.scale(i), got.error(i, 0) / got.scale(i), "probe ", data[i].probe, " of kind ",
                probes_[data[i].probe].kind.index(), " at ", data[i].time);
    }
  }

  struct Posed {
    hl::HeatSolver<hl::Scene> solver;
    hl::InitialHeat heat;
    std::vector<hl::Probe> probes;
  };

  [[nodiscard]] Posed pose_at(double parameter, const hl::Options& asked) const {
    Numbers number(seed_, varied_, parameter);
    const double room = std::min(std::sqrt(time_), boundary_.distance(case_.source));
    Posed posed{{case_.scene, draw_walls(number), asked}, {}, probes_};
    double clear = room;
    for (hl::Probe& probe : posed.probes) {
      // The reference's steps must not take the source past the rim of a shape either.
      std::visit(
          [&](const auto& kind) {
            if constexpr (requires { kind.shape; })
              clear = std::min(clear, hl::detail::Boundary::of(kind.shape).distance(case_.source));
          },
          probe.kind);
      auto* value = std::get_if<hl::ValueAt>(&probe.kind);
      if (value == nullptr) continue;
      const double apart = std::abs(value->position - case_.source);
      clear = std::min(clear, apart);
      const double free = std::min({std::sqrt(time_), apart, boundary_.distance(value->position)});
      value->position = number.moved(value->position, free > 1e-9 ? free : 0);
    }
    if (varied_ == sizes) {
      // The walls grow about the source, by less than would bring one to a probe.
      const double reach = std::abs(boundary_.box().centre() - case_.source) + boundary_.box().radius();
      double free = 1;
      for (const hl::Probe& probe : probes_) {
        if (const auto* value = std::get_if<hl::ValueAt>(&probe.kind))
          free = std::min(free, boundary_.distance(value->position) / reach);
      }
      const double growth = 1 + (free > 1e-9 ? free : 0) * (parameter - 1);
      Numbers same(seed_, varied_, parameter);
      posed.solver = {Pose{case_.source * (1 / growth - 1), 1, growth}(case_.scene), draw_walls(same), asked};
    }
    posed.heat = draw_start(number, number.moved(case_.source, clear > 1e-9 ? clear : 0));
    return posed;
  }

  static hl::Material varied(Numbers& number, hl::Material own) {
    for (hl::Density* value : {&own.diffusivity, &own.capacity, &own.decay_rate}) *value = number(materials, *value);
    own.permeability = number(walls, own.permeability);
    if (number.integer(0, 2) == 0 || number.varied == binding) own.binding = random_sites(number);
    for (hl::Binding& site : own.binding) site = {number(binding, site.on), number(binding, site.off)};
    return own;
  }

  [[nodiscard]] hl::BoundaryConditions draw_walls(Numbers& number) const {
    hl::BoundaryConditions all;
    all.fill_medium(varied(
        number,
        {.diffusivity = 1, .decay_rate = steady_ || number.integer(0, 2) == 0 ? number.decades(-2, 0) / time_ : 0}));
    if (filled_) {
      hl::Material own = varied(number, random_material(number, 0.1));
      own.production = number(strengths, number.integer(0, 1) / time_);
      all.fill(0, own);
    }
    // Held walls that meet must have one value.
    const double held = number(strengths, number.integer(0, 2) == 0 ? 1 / time_ : 0);
    const bool source_on_wall = boundary_.distance(case_.source) < 1e-9;
    for (std::size_t body = filled_ ? 1 : 0; body < case_.scene.body_count(); ++body) {
      const int kind = number.integer(varied_ == walls || source_on_wall ? 2 : 0, 5);
      const double reactivity =
          number(walls, number.integer(0, 4) == 0 ? number.decades(-8, 8) : number.decades(-1, 1.5));
      const double size = number(strengths, 1 / time_);
      if (kind < 2 && held != 0) all.set(body, hl::Dirichlet{held});
      if (kind == 2 || kind == 3) all.set(body, hl::Robin{reactivity, kind == 2 ? 0 : size});
      if (kind == 4)
        all.set(body, hl::HeatFlux{[size](Point z) { return std::cos(size / (1 + size) + z.real()); }, {}, reactivity});
      if (kind == 5) all.set(body, hl::Robin{varied_ == walls ? reactivity : 0});
    }
    return all;
  }

  [[nodiscard]] hl::InitialHeat draw_start(Numbers& number, Point z) const {
    const double strength = number(strengths, 1), size = number(places, number.decades(-2, 0));
    if (start_ == 0) return hl::Emitter{z, strength};
    if (start_ == 1)
      return hl::Emitter{z, 1, strength * hl::TimeProfile::exponential_decay(number(strengths, 2 / time_))};
    if (start_ == 2) return hl::Emitter{z, strength, hl::TimeProfile::pulse(0, time_ / 30)};
    if (start_ == 3)
      return hl::InitialHeat(hl::PointSource{z, strength}) +
             hl::Uniform{number(strengths, number.integer(0, 1) / time_)};
    if (start_ == 4) return hl::Gaussian{z, size, strength};
    if (start_ == 5) return hl::Patch{hl::Disk(z, size), strength};
    return hl::Patch{hl::Disk(case_.source, 1),
                     [z, strength](Point at) { return std::cos(strength * (at - z).real()); }} +
           hl::Uniform{-1};
  }

  unsigned seed_ = 0;
  Kind varied_ = materials;
  bool steady_ = false, filled_ = false;
  int start_ = 0;
  std::vector<hl::Probe> probes_;
};

}  // namespace scenes
