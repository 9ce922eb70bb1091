// Media that vary, drift and solids of revolution: against closed forms and plain scenes that they are images of, and
// against a finer solve in another pose.
#pragma once

#include "heatlightning/geometry/arrangement.hpp"
#include "media_scenes.hpp"

namespace scenes {

class ExactMediaTrial : ExactTrial {
 public:
  static void attempt(unsigned seed, Trial& trial) {
    ExactMediaTrial own(seed, trial);
    own.options.engine = hl::Engine::elements;
    own.pose = {};
    constexpr std::array kinds{&ExactMediaTrial::kernel, &ExactMediaTrial::sphere, &ExactMediaTrial::sheared,
                               &ExactMediaTrial::sector};
    (own.*kinds[seed % kinds.size()])();
  }

 private:
  using ExactTrial::ExactTrial;

  /// In a parabolic well and a uniform drift, a point source stays a Gaussian (Uhlenbeck and Ornstein, Phys. Rev. 36,
  /// 1930).
  void kernel() {
    const bool revolved = dice.integer(0, 2) == 0, field = dice.integer(0, 1) == 0;
    const double t = dice.decades(-2, 2), ratio = dice.integer(0, 1) == 0 ? 1 : dice.decades(-2, 2),
                 angle = revolved ? 0 : dice.uniform(0, 7);
    const double stiffness = dice.integer(0, 1) == 0 ? 0 : dice.decades(-1, 1.5) / t, peclet = dice.uniform(0, 8);
    const std::array diffusivities{std::sqrt(ratio), 1 / std::sqrt(ratio)};
    const Point turn = std::polar(1.0, angle), way = revolved ? Point(0, 1) : std::polar(1.0, dice.uniform(0, 7));
    const Point force = std::sqrt(peclet / t) *
                        Point(way.real() / std::sqrt(diffusivities[0]), way.imag() / std::sqrt(diffusivities[1]));
    const Point source =
        std::sqrt(t) * Point(revolved ? 0 : dice.uniform(-1, 1), dice.uniform(-1, 1)) / std::sqrt(1 + stiffness * t);
    begin(field, 7.5, "kernel", revolved ? " in space" : "", ", well ", stiffness * t, ", Peclet ", peclet, ", ratio ",
          ratio, field ? ", field" : "");
    options.potential = [=](Point z) { return stiffness * std::norm(z) / 2 - hl::detail::dot(force * turn, z); };
    const auto along = [&](std::size_t axis, double time) {  // the mean and the variance
      const double rate = stiffness * diffusivities[axis], start = axis == 0 ? source.real() : source.imag();
      const auto settled = [&](double r) { return r == 0 ? time : -std::expm1(-r * time) / r; };
      return std::array{start * std::exp(-rate * time) +
                            diffusivities[axis] * (axis == 0 ? force.real() : force.imag()) * settled(rate),
                        2 * diffusivities[axis] * settled(2 * rate)};
    };
    const auto right = [&](Point z, double time) {
      const auto [x, first] = along(0, time);
      const auto [y, second] = along(1, time);
      const Point d = z / turn - Point(x, y);
      return std::exp(-d.real() * d.real() / (2 * first) - d.imag() * d.imag() / (2 * second)) /
             (2 * pi * std::sqrt(first * second * (revolved ? 2 * pi * first : 1)));
    };
    Vertices points;
    for (int k = 0; k < (field ? 100 : 4); ++k) {
      const Point z = Point(along(0, t)[0] + dice.uniform(-4, 4) * std::sqrt(along(0, t)[1]),
                            along(1, t)[0] + dice.uniform(-4, 4) * std::sqrt(along(1, t)[1]));
      points.push_back(turn * (revolved ? Point(k % 2 == 0 ? 0 : std::abs(z.real()), z.imag()) : z));
    }
    hl::Scene scene;
    if (revolved) scene.revolve();
    const hl::HeatSolver solver(
        scene, hl::BoundaryConditions().fill_medium({.diffusivity = 1, .anisotropy = fibres(ratio, angle)}), options);
    const hl::PointSource heat{source * turn};
    const hl::TimeRange range = range_until(t, 1.5);
    if (field) {
      const hl::History history = noted(solver.solve(heat, range));
      for (const double time : {range.first, t}) {
        const hl::Solution u = history.at(time);
        for (const Point z : points)
          compare(u(z), right(z, time), u.temperature_scale(), u.error_estimate(), "u at ", z);
      }
      return;
    }
    const hl::Curves curves = noted(
        solver.measure(heat, hl::detail::mapped(points, [](Point z) { return hl::Probe(hl::ValueAt{z}); }), range));
    for (const double time : times_in(range)) {
      for (std::size_t k = 0; k < points.size(); ++k)
        compare(curves(k, time), right(points[k], time), curves.scale(k, time), curves.error_estimate(), "u at ",
                points[k]);
    }
  }

  /// What a partly absorbing sphere has caught of a point or a ring (Collins and Kimball, J. Colloid Sci. 4, 1949); or
  /// in the end, in Coulomb's potential (Debye, Trans. Electrochem. Soc. 82, 1942).
  void sphere() {
    const double reactivity = dice.integer(0, 2) == 0 ? infinity : dice.decades(-2, 2),
                 distance = 1 + dice.decades(-3, 1);
    const double charge = dice.integer(0, 2) == 0 ? dice.uniform(-12, 12) : 0;
    const Point centre(0, dice.uniform(-3, 3)),
        source =
            centre + (dice.integer(0, 1) == 0 ? Point(0, distance) : std::polar(distance, dice.uniform(-1.57, 1.57)));
    begin(false, 7.5, "sphere, reactivity ", reactivity, ", distance ", distance, ", charge ", charge);
    hl::Scene scene;
    scene.add(dice.integer(0, 1) == 0 ? hl::Disk(centre, 1)
                                      : hl::Disk(centre, 1, {dice.uniform(-1.5, 0), dice.uniform(0, 1.5)}));
    scene.revolve();
    hl::BoundaryConditions walls;
    if (reactivity < infinity) walls.set(0, hl::Robin{reactivity});
    if (charge != 0) {
      options.potential = [=](Point z) { return charge / std::abs(z - centre); };
      const auto resistance = [&](double r) { return std::expm1(charge / r) / charge; };  // from there to infinity
      const double whole = resistance(1) + std::exp(charge) / reactivity;
      const hl::Readings caught =
          noted(hl::HeatSolver(scene, walls, options).measure(hl::PointSource{source}, {hl::CapturedBy{0}}));
      compare(caught(0), resistance(distance) / whole, caught.scale(0), caught.error_estimate(), "the share");
      const hl::Readings rate = noted(hl::HeatSolver(scene, walls, options).measure(hl::Uniform{1}, {hl::FluxInto{0}}));
      return compare(rate(0), 4 * pi / whole, rate.scale(0), rate.error_estimate(), "the rate");
    }
    const hl::TimeRange range = range_until(dice.decades(-1, 4) * std::pow(distance - 1, 2), 3);
    const hl::Shares shares = noted(hl::HeatSolver(scene, walls, options).capture(hl::PointSource{source}, range));
    for (const double t : times_in(range)) {
      const double x = (distance - 1) / (2 * std::sqrt(t)), y = x + (reactivity + 1) * std::sqrt(t);
      const double scaled = y < 20 ? std::exp(y * y) * std::erfc(y)
                                   : (1 - (0.5 - (0.75 - 1.875 / (y * y)) / (y * y)) / (y * y)) / (y * std::sqrt(pi));
      compare(shares.cumulative_flux(0, t),
              (std::erfc(x) - std::exp(-x * x) * scaled) / (distance * (1 + 1 / reactivity)), 1,
              shares.error_estimate() + 1e-11, "the share at ", t);
    }
  }

  /// Among absorbing walls, a constant tensor is a change of coordinates, and a uniform drift is a decay and an
  /// exponential factor.
  void sheared() {
    Case plain = random_case(static_cast<unsigned>(dice.index(1'000'000)));
    const double t = dice.decades(-1.5, 0.5), ratio = dice.decades(0, dice.integer(0, 3) == 0 ? 3 : 1.5),
                 angle = dice.uniform(0, 7);
    const Point half = dice.integer(0, 1) == 0 ? 0 : std::polar(dice.uniform(0, 1.5), dice.uniform(0, 7)),
                turn = std::polar(1.0, angle);
    begin(true, 5.5, "sheared ", plain.family, ", ratio ", ratio, ", drift ", 2 * std::abs(half));
    const auto stretched = [turn](Point z, double factor) {
      return turn * Point((z / turn).real() * factor, (z / turn).imag() / factor);
    };
    const double factor = std::pow(ratio, 0.25);
    hl::Scene scene;
    for (std::size_t k = 0; k < plain.scene.body_count(); ++k)
      scene.add(hl::Polygon(
          hl::detail::mapped(plain.scene.outline(k).vertices, [&](Point z) { return stretched(z, factor); })));
    const hl::Solution image =
        hl::HeatSolver(plain.scene, {.tolerance = 1e-10, .threads = 1, .decay_rate = std::norm(half)})
            .solve(hl::PointSource{plain.source}, t);
    if (half != 0.0) options.potential = [=](Point z) { return -2 * hl::detail::dot(half, stretched(z, 1 / factor)); };
    const hl::Solution u =
        noted(hl::HeatSolver(
                  scene, hl::BoundaryConditions().fill_medium({.diffusivity = 1, .anisotropy = fibres(ratio, angle)}),
                  options)
                  .solve(hl::PointSource{stretched(plain.source, factor)}, t));
    plain.time = t;
    for (const Point z : Probes(plain, 30).field) {
      const double gain = std::exp(hl::detail::dot(half, z - plain.source));
      compare(u(stretched(z, factor)), gain * image(z), u.temperature_scale(),
              u.error_estimate() + gain * image.error_estimate(), "u at ", z);
    }
    for (std::size_t edge = 0; edge < scene.outline(0).vertices.size() && half == 0.0; ++edge)
      compare(u.cumulative_flux(0, edge), image.cumulative_flux(0, edge), 1,
              u.error_estimate() + image.error_estimate(), "the share of edge ", edge);
  }

  /// exp(w) takes a rectangle to a sector of a ring, whose diffusivity is |z|^2 and whose capacity is one over that.
  void sector() {
    const Point high(dice.decades(-0.5, 0.7), dice.uniform(0.3, 5.5));
    const Point source(high.real() * dice.uniform(0.02, 0.98), high.imag() * dice.uniform(0.02, 0.98));
    const double t = dice.decades(-2, 0.5);
    begin(true, 5.5, "sector of ", high);
    hl::BoundaryConditions walls;
    for (std::size_t edge = 0; edge < 4; ++edge) {
      if (dice.integer(0, 1) == 0) walls.set(0, edge, hl::Reflecting{});
    }
    const Vertices corners{0, high.real(), high, {0, high.imag()}};
    hl::Scene plain, scene;
    plain.enclose(hl::Polygon(corners));
    scene.enclose(hl::ArcPolygon(hl::detail::mapped(corners, [](Point w) { return std::exp(w); }),
                                 {0, high.imag(), 0, -high.imag()}));
    const hl::Solution image =
        hl::HeatSolver(plain, walls, {.tolerance = 1e-10, .threads = 1}).solve(hl::PointSource{source}, t);
    walls.fill_medium(
        {.diffusivity = [](Point z) { return std::norm(z); }, .capacity = [](Point z) { return 1 / std::norm(z); }});
    const hl::Solution u = noted(hl::HeatSolver(scene, walls, options).solve(hl::PointSource{std::exp(source)}, t));
    const double estimate = u.error_estimate() + 10 * image.error_estimate();
    for (int k = 0; k < 100; ++k) {
      const Point w(place_in(high.real(), 1e-9), place_in(high.imag(), 1e-9));
      compare(u(std::exp(w)), image(w), u.temperature_scale(), estimate, "u at ", w);
    }
    for (std::size_t edge = 0; edge < 4; ++edge)
      compare(u.flux(0, edge), image.flux(0, edge), u.flux_scale(), estimate, "the flux into edge ", edge);
  }
};

/// A call in a `MediaScene`, and the same with thirty times the digits in another pose.
class MediaTrial : ExactTrial {
 public:
  static void attempt(unsigned seed, Trial& trial) { MediaTrial(seed, trial).run(names[seed % names.size()]); }

 private:
  using ExactTrial::ExactTrial;

  static constexpr std::array<std::string_view, 13> names{
      "capture", "production",    "solve",     "uniform",   "patch",        "gaussian", "held",
      "steady",  "first passage", "splitting", "mean time", "slowest rate", "exchange"};

  /// Values in the scene's own units, each with its scale.
  struct Reply {
    std::vector<std::array<double, 2>> values{};
    double estimate = 0, tolerance = 0;

    [[nodiscard]] bool converged() const { return estimate <= tolerance; }
    void add(double value, double scale = 1, double unit = 1) { values.push_back({value / unit, scale / unit}); }
  };

  void run(std::string_view name) try {
    options.engine = hl::Engine::automatic;
    const bool ends =
        name == "steady" || name == "splitting" || name == "mean time" || name == "slowest rate" || name == "exchange";
    MediaScene drawn(dice, name == "mean time" || name == "slowest rate", ends);
    time_ = dice.decades(-1.3, 0.7);
    field_ = name == "solve" || name == "mean time" || dice.integer(0, 2) == 0;
    for (std::optional<hl::Material>& own : drawn.materials) {
      if (own && ends) own->decay_rate = std::max<double>(own->decay_rate, dice.decades(-4, 0));
    }
    begin(field_, field_ ? 4 : 5.5, drawn.family, ", ", name, field_ ? ", field" : "");
    if (drawn.points.size() < 4) return;
    const Reply loose = noted(reply(drawn, name, {}));
    options.tolerance /= 30;
    const Reply tight = reply(drawn, name, drawn.other_pose(dice));
    for (std::size_t i = 0; i < loose.values.size(); ++i) {
      const auto [value, scale] = loose.values[i];
      compare(value, tight.values.at(i)[0], scale, loose.estimate + tight.estimate * tight.values[i][1] / scale,
              "value ", i, " of ", loose.values.size());
    }
  } catch (const hl::InvalidInput& error) {
    // The call may have no meaning in its scene.
    const std::string_view cause = error.what();
    const auto says = [&](const char* words) { return cause.find(words) != std::string_view::npos; };
    if (!says("no steady state") && !says("and there is none")) throw;
  } catch (const std::runtime_error& error) {
    if (std::string_view(error.what()).find("missed the tolerance") == std::string_view::npos) throw;
    noted(Reply{.estimate = infinity});
  }

  [[nodiscard]] Reply reply(const MediaScene& drawn, std::string_view name, const Pose& own) const {
    const hl::Scene scene = drawn.posed_scene(own);
    hl::BoundaryConditions walls = drawn.posed_walls(own, name == "production" || name == "steady");
    const hl::Options posed = drawn.posed_options(options, own);
    const Point source = own(drawn.points.at(0));
    const std::size_t bodies = scene.body_count();
    const double t = time_ * own.time();
    Reply all{.tolerance = options.tolerance};
    if (name == "splitting") {
      for (const double share : hl::splitting_probabilities(scene, source, walls, posed)) all.add(share);
      all.estimate = options.tolerance;
    } else if (name == "mean time") {
      const hl::MeanFirstPassageTime mean(scene, walls, posed);
      const std::vector<double> times =
          hl::detail::mapped(drawn.points, [&](Point z) { return std::min(mean(own(z)) / own.time(), 1e300); });
      const double longest = hl::detail::largest_of(times, [](double time) { return time < 1e300 ? time : 0; });
      for (const double time : times) all.add(time, std::max(10.0, longest));
      all.estimate = mean.error_estimate();
    } else if (name == "slowest rate") {
      const hl::DecayRate rate = hl::slowest_decay_rate(scene, walls, posed);
      all.add(std::log(std::max(rate.value() * own.time(), 1e-300)));
      all.estimate = rate.error_estimate();
    } else if (name == "exchange") {
      const hl::Exchange heard = hl::HeatSolver(scene, walls, posed).exchange();
      for (std::size_t k = 0; k < bodies * bodies; ++k) all.add(heard(k / bodies, k % bodies));
      all.estimate = heard.error_estimate();
    } else if (name == "first passage") {
      const hl::FirstPassage passage = hl::HeatSolver(scene, walls, posed).first_passage({t / 5, t});
      const hl::ArrivalLaw law = passage.from(source);
      for (std::size_t k = 0; k < 2 * bodies; ++k)
        all.add(k < bodies ? law.probability(t, k) : law.density(t / 5, k - bodies) * t / 5);
      all.add(law.survival(t));
      all.estimate = passage.error_estimate();
    } else {
      const hl::InitialHeat heat = heat_for(drawn, name, own, walls);
      read(hl::HeatSolver(scene, walls, posed), heat, drawn, name, own, all);
    }
    return all;
  }

  void read(const hl::HeatSolver<hl::Scene>& solver, const hl::InitialHeat& heat, const MediaScene& drawn,
            std::string_view name, const Pose& own, Reply& all) const {
    const double t = time_ * own.time(), volume = std::pow(own.length, drawn.revolved ? 3 : 2);
    const std::size_t bodies = drawn.materials.size();
    if (field_ && name != "steady") {
      const hl::Solution u = solver.solve(heat, t);
      for (const Point z : drawn.points) all.add(u(own(z)), u.temperature_scale());
      for (std::size_t k = 0; k < bodies; ++k) {
        all.add(u.flux(k), u.flux_scale(), volume / own.time());
        all.add(u.cumulative_flux(k, 0), u.heat_scale(), volume);
        if (drawn.materials[k]) all.add(u.content(k), u.heat_scale(), volume);
      }
      all.estimate = u.error_estimate();
      return;
    }
    std::vector<hl::Probe> probes;
    for (std::size_t k = 0; k < bodies; ++k) {
      if (name == "steady")
        probes.emplace_back(hl::FluxInto{k}, own.time() / volume);
      else
        probes.emplace_back(hl::CapturedBy{k}, 1 / volume);
    }
    if (name != "capture") {
      probes.emplace_back(hl::ValueAt{own(drawn.points[1])});
      probes.emplace_back(hl::MeanOver{hl::Disk(own(drawn.points[2]), 0.1 * own.length)});
      probes.emplace_back(hl::AmountIn{hl::Disk(own(drawn.points[3]), 0.7 * own.length)}, 1 / volume);
    }
    if (name == "steady") {
      const hl::Readings found = solver.measure(heat, probes);
      for (std::size_t k = 0; k < probes.size(); ++k) all.add(found(k), found.scale(k));
      all.estimate = found.error_estimate();
      if (!field_) return;
      const hl::SteadyState u = solver.steady(heat);
      // Round an emitter on the axis, errors are relative.
      const auto closer = [&](Point z) { return drawn.points[0].real() == 0 ? 3 / std::abs(z - drawn.points[0]) : 1; };
      for (const Point z : std::span(drawn.points).subspan(1))
        all.add(u(own(z)), found.scale(bodies) * std::max(1.0, closer(z)));
      all.estimate = std::max(all.estimate, u.error_estimate());
      return;
    }
    const hl::Curves found = solver.measure(heat, probes, {t / 10, t});
    for (const double time : {t / 10, t}) {
      for (std::size_t k = 0; k < probes.size(); ++k) all.add(found(k, time), found.scale(k, time));
    }
    all.estimate = found.error_estimate();
  }

  /// It may hold a wall instead.
  [[nodiscard]] hl::InitialHeat heat_for(const MediaScene& drawn, std::string_view name, const Pose& own,
                                         hl::BoundaryConditions& walls) const {
    const Point z = drawn.points.at(0);
    const double volume = std::pow(own.length, drawn.revolved ? 3 : 2);
    if (name == "uniform") return hl::Uniform{1};
    if (name == "gaussian") return hl::Gaussian{own(z), 0.2 * own.length, volume};
    if (name == "steady") return hl::Emitter{own(z), volume / own.time()};
    if (name == "patch") return hl::Patch{hl::Disk(own(z), 0.3 * own.length)};
    const hl::Arrangement solids(drawn.posed_scene({}));
    for (std::size_t k = 0; k < drawn.materials.size() && name == "held"; ++k) {
      if (drawn.materials[k] || solids.covered(k)) continue;
      walls.set(k, hl::Robin{std::min(drawn.reactivities[k] + 0.1, 1e3) * own.reactivity(), k % 2 == 0 ? 1 : -0.5,
                             hl::TimeProfile::pulse(0, (k % 3 == 0 ? 0.5 : 2) * time_ * own.time())});
    }
    return hl::PointSource{own(z), name == "production" ? 1e-3 * volume : volume};
  }

  double time_ = 1;
  bool field_ = false;
};

}  // namespace scenes
