// Materials in rings and in slabs, against separation of variables.
#pragma once

#include "exact_trials.hpp"
#include "layers.hpp"

namespace scenes {

inline hl::detail::Coefficients numbers_of(const hl::Material& own) {
  return {own.diffusivity, own.capacity, own.decay_rate, own.production, own.permeability, own.binding};
}

/// For a scene that is about a unit large. Conductivities span up to a factor of a million.
inline hl::Material random_material(Dice& dice, double least_diffusivity = 1e-2) {
  const bool extreme = dice.integer(0, 3) == 0;
  hl::Material own{.diffusivity = std::max(least_diffusivity, extreme ? dice.decades(-3, 6) : dice.decades(-1.3, 1.3))};
  if (dice.integer(0, 1) == 0) own.capacity = dice.integer(0, 3) == 0 ? dice.decades(-3, 3) : dice.decades(-0.7, 0.7);
  own.capacity = std::min<double>(own.capacity, 1e6 / own.diffusivity);
  if (dice.integer(0, 2) == 0) own.decay_rate = dice.decades(-3, 1.5);
  const int contact = dice.integer(0, 5);
  if (contact > 1) own.permeability = contact == 5 ? dice.decades(-16, 16) : dice.decades(-2.5, 2.5);
  return own;
}

/// One or two kinds of site, with rates near the scene's own or anywhere in twelve decades.
inline std::vector<hl::Binding> random_sites(Dice& dice) {
  std::vector<hl::Binding> sites;
  for (int count = dice.integer(1, 2); count > 0; --count) {
    const bool extreme = dice.integer(0, 2) == 0;
    const double on = extreme ? dice.decades(-6, 6) : dice.decades(-1, 1.5);
    // Heat that hardly moves makes layers that are too thin for a survey's time.
    sites.push_back({on, std::max(extreme ? dice.decades(-6, 6) : dice.decades(-1.5, 1.5), on > 100 ? on / 100 : 0)});
  }
  return sites;
}

class LayerTrial : protected ExactTrial {
 public:
  static void attempt(unsigned seed, Trial& trial) {
    LayerTrial own(seed, trial);
    own.options.engine = hl::Engine::elements;
    own.draw(seed % 2 == 0);
    const unsigned kind = seed / 2 % 4;
    kind < 2 ? own.in_time(kind == 0) : kind == 2 ? own.settled() : own.passage();
  }

 protected:
  using ExactTrial::ExactTrial;
  using Mode = Layers::Mode;
  static constexpr std::size_t none = hl::detail::none;

  void draw(bool round) {
    layers_.round = round;
    height_ = dice.uniform(0.3, 2);
    if (dice.integer(0, 2) == 0) options.decay_rate = dice.decades(-2, 0.5);
    const bool open = round && dice.integer(0, 1) == 0;
    double x = round && dice.integer(0, 1) == 0 ? dice.uniform(0.1, 0.5) : 0;
    const auto end = [&] { return Layers::End{any_reactivity(), dice.integer(0, 2) == 0 ? dice.uniform(-1, 1) : 0}; };
    if (x > 0 || !round) layers_.first = end();
    if (!open) layers_.last = end();
    if (x > 0) inner_ = scene_.add(hl::Disk(0, x));
    const bool rich = dice.integer(0, 1) == 0;  // with sites, and a medium that is any material
    const int count = dice.integer(2, 4), medium = open ? count - 1 : dice.integer(round ? count - 1 : 0, count);
    // A ring has the outline of its outer side alone, and so has a slab that reaches under the one before it.
    for (int k = 0; k < count; ++k) {
      const double from = x;
      x += dice.integer(0, 5) == 0 && from > 0 ? dice.decades(round ? -2.5 : -5, -1) : dice.uniform(0.2, 0.8);
      hl::Material own =
          k == medium ? hl::Material{.diffusivity = 1, .decay_rate = options.decay_rate} : random_material(dice);
      if (k == medium && rich) own = {1, dice.decades(-1, 1), options.decay_rate};
      if (rich && dice.integer(0, 2) > 0) own.binding = random_sites(dice);
      if ((k != medium || rich) && dice.integer(0, 4) == 0) own.production = dice.uniform(-1, 2);
      const bool under = round || (k > 0 && k - 1 != medium && k != medium && dice.integer(0, 1) == 0);
      if (k > 0 && !under) layers_.all.back().resistance += 1 / own.permeability;
      const double start = under && k > 0 ? (layers_.all.back().from + from) / 2 : from;
      layers_.all.push_back({from, open && k == medium ? infinity : x, own, 1 / own.permeability});
      const double over = dice.integer(0, 1) * 0.1;
      bodies_.push_back(k == medium ? none
                        : round     ? scene_.add(hl::Disk(0, x))
                                    : scene_.add(box({start, -over}, {x, height_ + over})));
    }
    outer_ = open ? none : round ? scene_.enclose(hl::Disk(0, x)) : scene_.enclose(box(0, {x, height_}));
    width_ = x;
    const std::size_t home = dice.index(layers_.all.size());
    const double span = std::min(layers_.all[home].to, x) - layers_.all[home].from;
    source_ = layers_.all[home].from + place_in(span, 1e-4 * span);
    across_ = round ? dice.uniform(0, 6) : place_in(height_, 1e-4);
    if (pose.blur() > 1e-14 * 50) pose.shift = 0;
    unsure = 2e-11;
  }

  static hl::Polygon box(Point low, Point high) {
    return {low, {high.real(), low.imag()}, high, {low.real(), high.imag()}};
  }

  [[nodiscard]] Point point(double x, double across) const {
    return pose(layers_.round ? std::polar(x, across) : Point(x, across));
  }

  /// Without what drives the heat, if it is `quiet`.
  [[nodiscard]] hl::HeatSolver<hl::Scene> solver(bool quiet = false) {
    hl::BoundaryConditions walls;
    for (std::size_t k = 0; k < bodies_.size(); ++k) {
      if (quiet) layers_.all[k].material.production = 0;
      bodies_[k] != none ? walls.fill(bodies_[k], pose(layers_.all[k].material))
                         : walls.fill_medium(pose(layers_.all[k].material));
    }
    const auto set = [&](Layers::End& end, auto... where) {
      if (quiet || end.reactivity == 0) end.value = 0;
      end.reactivity == infinity ? walls.set(where..., hl::Dirichlet{end.value})
                                 : walls.set(where..., hl::Robin{end.reactivity * pose.reactivity(), end.value});
    };
    if (inner_ != none) set(layers_.first, inner_);
    if (outer_ != none && layers_.round) set(layers_.last, outer_);
    if (!layers_.round) {
      walls.set(outer_, hl::Reflecting{});
      set(layers_.first, outer_, 3U);
      set(layers_.last, outer_, 1U);
    }
    walls_ = walls;
    return {pose(scene_), walls, posed_options()};
  }

  /// A medium that has a layer is given with the walls.
  [[nodiscard]] hl::Options posed_options() const {
    if (std::find(bodies_.begin(), bodies_.end(), none) == bodies_.end()) return pose(options);
    hl::Options plain = options;
    plain.decay_rate = 0;
    return plain;
  }

  /// The mode that does not vary along the layers, for heat in all of them.
  [[nodiscard]] Mode mean(Complex s, Mode::Load load) const {
    load.heat /= depth();
    return {layers_, s, 0, load};
  }

  [[nodiscard]] double depth() const { return layers_.round ? 1 : height_; }

  /// The transform of the heat that enters a layer.
  [[nodiscard]] Complex entering(const Mode& mode, std::size_t k) const {
    return depth() * (mode.flow(layers_.all[k].from, k) - mode.flow(layers_.all[k].to, k));
  }

  /// Into the solid bodies.
  [[nodiscard]] Complex taken(const Mode& mode, std::size_t body) const {
    const Complex first = -mode.flow(layers_.all[0].from, 0);
    if (body == inner_) return first;
    return depth() * (mode.flow(width_, bodies_.size() - 1) + (layers_.round ? 0 : first));
  }

  void in_time(bool field) {
    const hl::TimeRange range = range_until(dice.decades(-1.3, 1.5), field ? 0.7 : 1.5);
    const int kind = dice.integer(0, 3);
    const Mode::Load load{source_, kind < 2 ? 1.0 : 0, kind == 2 ? 1.0 : 0};
    begin(field, 8, layers_.round ? "rings" : "slabs", field ? ", field" : ", shares", " until ", range.last, ", load ",
          kind);
    hl::InitialHeat heat = hl::Uniform{load.uniform};
    if (kind < 2) heat += hl::PointSource{point(source_, across_), pose.length * pose.length};
    const hl::HeatSolver own = solver();
    std::optional<hl::History> history;
    std::optional<hl::Shares> shares;
    if (field) history.emplace(noted(own.solve(heat, posed(range))));
    if (!field) shares.emplace(noted(own.capture(heat, posed(range))));
    const double estimate = field ? history->error_estimate() : shares->error_estimate(),
                 unit = pose.length * pose.length;
    const hl::detail::Forcing sizes = forcing(pose(scene_), walls_, posed_options(), heat);
    for (const double t : {range.first, std::sqrt(range.first * range.last), range.last}) {
      const Bromwich rule = Bromwich::at(t);
      std::vector<Mode> modes;
      modes.reserve(rule.nodes.size());
      for (const Bromwich::Node& node : rule.nodes)
        modes.push_back(mean(node.s, {load.place, load.heat, load.uniform, 1.0 / node.s}));
      const auto invert = [&](const auto& of) {
        std::size_t j = 0;
        return rule([&](Complex s) { return of(modes[j++], s); });
      };
      const double time = t * pose.time();
      const hl::detail::Scales scales = sizes.scales(time);
      const auto u = field ? std::optional(history->at(time)) : std::nullopt;
      const auto check = [&](std::size_t body, const auto& flux) {
        compare((u ? u->flux(body) : shares->flux(body, time)) * time / unit,
                t * invert([&](const Mode& m, Complex) { return flux(m); }), scales.flux * time / unit, estimate,
                "flux into ", body);
        compare((u ? u->cumulative_flux(body) : shares->cumulative_flux(body, time)) / unit,
                invert([&](const Mode& m, Complex s) { return flux(m) / s; }), scales.heat / unit, estimate,
                "heat into ", body);
      };
      for (const std::size_t body : {inner_, outer_}) {
        if (body != none) check(body, [&](const Mode& m) { return taken(m, body); });
      }
      for (std::size_t k = 0; k < bodies_.size(); ++k) {
        if (u)
          check_field(*u, t, k, load,
                      [&](double x) { return invert([&](const Mode& m, Complex) { return m.value(x, k); }); });
        if (bodies_[k] == none) continue;
        check(bodies_[k], [&](const Mode& m) { return entering(m, k); });
        compare((u ? u->content(bodies_[k]) : shares->content(bodies_[k], time)) / unit,
                depth() * invert([&](const Mode& m, Complex) { return m.content(k); }), scales.heat / unit, estimate,
                "content of ", bodies_[k]);
        if (!u || k + 1 == bodies_.size()) continue;
        compare(u->cumulative_flux(bodies_[k], layers_.round ? 0 : 1) / unit,
                -depth() * invert([&](const Mode& m, Complex s) { return m.flow(layers_.all[k].to, k) / s; }),
                scales.heat / unit, estimate, "heat through the outer edge of ", bodies_[k]);
      }
    }
  }

  /// In a layer. Round a ring, only the mean of a source's field is known.
  void check_field(const hl::Solution& u, double t, std::size_t k, const Mode::Load& load,
                   const std::function<double(double)>& mean_at) {
    const double span = std::min(layers_.all[k].to, width_) - layers_.all[k].from;
    // Sites keep a source's field from becoming smooth, and so no short sum over the modes gives it.
    const auto binds = [](const Layers::Layer& own) { return !own.material.binding.empty(); };
    if (load.heat != 0 && std::any_of(layers_.all.begin(), layers_.all.end(), binds)) return;
    for (int probe = 0; probe < 3; ++probe) {
      const double x = layers_.all[k].from + place_in(span, 1e-10 + 1e-8 * span), across = dice.uniform(0, depth());
      double got = u(point(x, across)), right = mean_at(x), slowest = infinity;
      for (const Layers::Layer& own : layers_.all)
        slowest = std::min(slowest, hl::detail::apparent(numbers_of(own.material), t).diffusivity);
      if (layers_.round && load.heat != 0) {
        const int count = 40 + static_cast<int>(10 * width_ / std::sqrt(slowest * t));
        got = 0;
        for (int j = 0; j < count; ++j) got += u(point(x, across + 2 * pi * j / count)) / count;
      }
      for (double wavenumber = pi / height_;
           !layers_.round && load.heat != 0 && wavenumber * wavenumber * slowest * t < 32; wavenumber += pi / height_) {
        right += 2 * std::cos(wavenumber * across) * std::cos(wavenumber * across_) * Bromwich::at(t)([&](Complex s) {
                   return Mode(layers_, s, wavenumber, {source_, 1 / height_}).value(x, k);
                 });
      }
      compare(got, right, u.temperature_scale(), u.error_estimate(), "u at ", x, " in layer ", k);
    }
  }

  /// Every layer decays, so that the modes have one form. The scales are those of docs/accuracy.md, or larger.
  void settled() {
    begin(true, 8, layers_.round ? "rings" : "slabs", ", steady");
    options.decay_rate = std::max(options.decay_rate, 0.01);
    double least = infinity, most = 0, rate = 0, level = 0,
           perimeter = layers_.round ? 2 * pi * width_ : 2 * (width_ + height_ + 0.2);
    for (std::size_t k = 0; k < bodies_.size(); ++k) {
      hl::Material& own = layers_.all[k].material;
      own.decay_rate = bodies_[k] == none ? options.decay_rate : std::max<double>(own.decay_rate, dice.decades(-4, -1));
      if (bodies_[k] != none && rate == 0) own.production = 1;
      const auto [from, to, material, resistance] = layers_.all[k];
      if (own.production != 0) {
        const double area = (to - from) * (layers_.round ? pi * (from + to) : height_);
        bodies_[k] != none ? rate = std::max(rate, std::abs(own.production) * area)
                           : level = std::abs(own.production) / (own.capacity * own.decay_rate);
      }
      least = std::min(least, own.conductivity());
      most = std::max(
          most, 4 * pi * own.conductivity() + perimeter * own.capacity * std::sqrt(own.diffusivity * own.decay_rate));
    }
    const hl::SteadyState u = noted(solver().steady());
    const Mode mode = mean(0, {.lasting = 1});
    double scale =
        std::max({rate / (4 * pi * least), level, std::abs(layers_.first.value), std::abs(layers_.last.value)});
    for (std::size_t k = 0; k < bodies_.size(); ++k) {
      for (const double x : {layers_.all[k].from, (layers_.all[k].from + std::min(layers_.all[k].to, width_)) / 2})
        scale = std::max(scale, std::abs(mode.value(x, k)));
    }
    for (std::size_t k = 0; k < bodies_.size(); ++k) {
      const auto [from, to, own, resistance] = layers_.all[k];
      const double x = from + place_in(std::min(to, width_) - from, 1e-10);
      compare(u(point(x, dice.uniform(0, depth()))), mode.value(x, k), scale, u.error_estimate(), "u at ", x);
      if (bodies_[k] == none) continue;
      compare(u.flux(bodies_[k]) / pose.diffusivity, entering(mode, k), scale * most, u.error_estimate(), "flux into ",
              bodies_[k]);
      compare(u.content(bodies_[k]) / (pose.length * pose.length), depth() * mode.content(k),
              scale * hl::detail::equilibrium_capacity(numbers_of(own)) * (to - from) *
                  (layers_.round ? pi * (from + to) : height_),
              u.error_estimate(), "content of ", bodies_[k]);
    }
  }

  void passage() {
    const hl::TimeRange range = range_until(dice.decades(-1, 1.5), 1);
    begin(true, 8, layers_.round ? "rings" : "slabs", ", first passage until ", range.last);
    const hl::FirstPassage passage = noted(solver(true).first_passage(posed(range)));
    const hl::ArrivalLaw law = passage.from(point(source_, across_));
    for (const double t : {range.first, range.last}) {
      const auto by_then = [&](const auto& of) {
        return Bromwich::at(t)([&](Complex s) { return of(mean(s, {source_, 1})) / s; });
      };
      const auto check = [&](std::size_t body, const auto& density) {
        compare(law.probability(t * pose.time(), body), by_then(density), 1, passage.error_estimate(), "arrival at ",
                body);
      };
      for (const std::size_t body : {inner_, outer_}) {
        if (body != none) check(body, [&](const Mode& m) { return taken(m, body); });
      }
      for (std::size_t k = 0; k < bodies_.size(); ++k) {
        if (bodies_[k] != none)
          check(bodies_[k],
                [&](const Mode& m) { return layers_.all[k].material.decay_rate * depth() * m.free_content(k); });
      }
      const double left = Bromwich::at(t)([&](Complex s) {
        const Mode mode = mean(s, {source_, 1});
        Complex sum;
        for (std::size_t k = 0; k < bodies_.size(); ++k) sum += depth() * mode.content(k);
        return sum;
      });
      compare(law.survival(t * pose.time()), left, 1, passage.error_estimate(), "survival");
    }
  }

  Layers layers_;
  hl::Scene scene_;
  hl::BoundaryConditions walls_;
  std::vector<std::size_t> bodies_;  ///< of each layer; `none` for the medium
  std::size_t inner_ = none, outer_ = none;
  double width_ = 0, height_ = 1, source_ = 0, across_ = 0;
};

}  // namespace scenes
