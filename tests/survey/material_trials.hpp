// Materials at corners and in general scenes: against singular solutions, Keller's duality, and a finer solve of the
// scene in another pose.
#pragma once

#include "contact_scenes.hpp"
#include "layer_trials.hpp"
#include "tests/support/large_scenes.hpp"

namespace scenes {

/// Sectors of any conductivities round the origin, in a disk whose wall is held at the most singular steady solution.
class WedgeTrial : ExactTrial {
 public:
  static void attempt(unsigned seed, Trial& trial) {
    WedgeTrial own(seed, trial);
    own.options.engine = hl::Engine::elements;
    own.pose = {};
    seed % 3 == 0 ? own.duality() : own.corner(seed % 3 == 1 ? 2 : own.dice.integer(3, 6));
  }

 private:
  using ExactTrial::ExactTrial;
  using State = std::array<double, 2>;  ///< a value, and a flux

  [[nodiscard]] State turned(State state, double power, double angle) const {
    for (std::size_t k = 0; k < conductivities_.size() && angle > rays_[k]; ++k) {
      const double x = power * (std::min(angle, rays_[k + 1]) - rays_[k]), own = conductivities_[k];
      state = {state[0] * std::cos(x) + state[1] * std::sin(x) / own,
               state[1] * std::cos(x) - state[0] * std::sin(x) * own};
    }
    return state;
  }

  void corner(int count) {
    const double contrast = count == 2 ? 6 : dice.uniform(0.5, 4);
    rays_ = {0};
    for (int k = 1; k <= count; ++k) {
      rays_.push_back(k == count ? 2 * pi : 2 * pi * (k + dice.uniform(-0.45, 0.45) * (count == 2 ? 2 : 1)) / count);
      conductivities_.push_back(k == count ? 1 : dice.decades(count == 2 ? -contrast : 0, contrast));
    }
    // The first power at which a state comes back to itself; near a double root, the scan may pass it by.
    const auto excess = [&](double power) { return turned({1, 0}, power, 7)[0] + turned({0, 1}, power, 7)[1] - 2; };
    double high = 1e-3;
    while (excess(high) < 0 && high < 9) high *= 1.0005;
    double low = high / 1.0005;
    for (int step = 0; step < 50; ++step) (excess((low + high) / 2) < 0 ? low : high) = (low + high) / 2;
    const State a = turned({1, 0}, high, 7), b = turned({0, 1}, high, 7);
    const State start = std::abs(b[0]) * std::abs(1 - b[1]) > 0 && std::abs(1 - a[0]) > std::abs(1 - b[1])
                            ? State{b[0], 1 - a[0]}
                            : State{1 - b[1], a[1]};
    double size = 0;
    for (double angle = 0; angle < 2 * pi; angle += 0.01)
      size = std::max(size, std::abs(turned(start, high, angle)[0]));
    const auto right = [&](Point z) {
      return std::pow(std::abs(z), high) * turned(start, high, pi + std::arg(-z))[0] / size;
    };
    unsure = 1e-12 + std::abs(turned(start, high, 7)[0] - start[0]) / size;
    begin(true, 8, count, " sectors with the power ", high);
    hl::Scene scene;
    hl::BoundaryConditions walls;
    for (std::size_t k = 0; k + 1 < conductivities_.size(); ++k) {
      Vertices v{0};
      for (int j = 0; j <= 6; ++j) v.push_back(std::polar(2.0, rays_[k] + (rays_[k + 1] - rays_[k]) * j / 6));
      v.back() = std::polar(2.0, rays_[k + 1]);
      walls.fill(scene.add(hl::Polygon(v)), {conductivities_[k]});
    }
    walls.set(scene.enclose(hl::Disk(0, 1)), hl::Dirichlet{right});
    const hl::SteadyState u = noted(hl::HeatSolver(scene, walls, options).steady());
    for (int probe = 0; probe < 200; ++probe) {
      const Point z = std::polar(probe % 2 == 0 ? dice.uniform(0, 1) : dice.decades(-11, 0), dice.uniform(0, 7));
      compare(u(z), right(z), 1, u.error_estimate(), "u at ", z);
    }
  }

  /// A square between two plates passes one over what it does, turned, with one over each conductivity (Keller, J.
  /// Math. Phys. 5, 1964). Its heat comes from a solve for the fluxes alone, long after the start.
  void duality() {
    hl::Scene scene;
    std::vector<double> all;
    const int kind = dice.integer(0, 2), side = dice.integer(2, 3);
    const double contrast = dice.uniform(0.5, 6);
    for (int k = 0; k < (kind == 0 ? side * side : side); ++k) {
      const int row = k / side;
      const Point corner = Point(k % side, row) / static_cast<double>(side),
                  step = Point(1, 1) / static_cast<double>(side);
      const Point centre = dice.in_box(0.1, 0.9);
      Vertices v = kind == 0 ? Vertices{corner, corner + step.real(), corner + step, corner + Point(0, step.imag())}
                             : blob(dice);
      for (Point& z : v) z = kind == 0 ? z : centre + 0.35 * z;
      kind == 2 && k % 2 == 0 ? scene.add(hl::Disk(centre, dice.uniform(0.1, 0.3))) : scene.add(hl::Polygon(v));
      all.push_back(dice.decades(-contrast / 2, contrast / 2));
    }
    begin(false, 7, "duality of kind ", kind, " at a contrast of ", std::pow(10, contrast));
    double product = 1, doubt = 0;
    for (const std::size_t dual : {0U, 1U}) {
      hl::BoundaryConditions walls;
      for (std::size_t k = 0; k < all.size(); ++k) walls.fill(k, {dual == 1 ? 1 / all[k] : all[k]});
      // The cold plate is a body, so that it has a share of its own.
      hl::Scene own = scene;
      const Point high = dual == 1 ? Point(1, 1.5) : Point(1.5, 1);
      const std::size_t room = own.enclose(hl::Polygon({0, high.real(), high, {0, high.imag()}}));
      const std::size_t plate = own.add(dual == 1 ? hl::Polygon({{-1, 1}, {2, 1}, {2, 2}, {-1, 2}})
                                                  : hl::Polygon({{1, -1}, {2, -1}, {2, 2}, {1, 2}}));
      walls.set(room, hl::Reflecting{}).set(room, dual == 1 ? 0 : 3, hl::Dirichlet{1.0});
      const double late = 1e3 * std::pow(10, contrast / 2);
      const hl::Shares found = noted(hl::HeatSolver(own, walls, options).capture({}, late));
      product *= found.flux(plate, late);
      doubt += found.error_estimate() * forcing(own, walls, options, {}).scales(late).flux / found.flux(plate, late);
    }
    compare(product, 1, 1, doubt * (1 + doubt), "the product of the conductances");
  }

  std::vector<double> rays_, conductivities_;
};

/// Filled and solid bodies of many shapes: apart, overlapping, nested, tangent, on a grid, or in a tissue.
struct MaterialScene {
  hl::Scene scene;
  std::vector<std::optional<hl::Material>> materials;  ///< a solid has none
  std::vector<double> reactivities;
  std::string family;
  Vertices points;       ///< in the heat, and off the membranes; the first is the source
  bool tangent = false;  ///< some walls are, and stay so only if they are scaled exactly

  MaterialScene(Dice& dice, bool closed) {
    const std::size_t kind = dice.index(6);
    family = std::array{"one body", "overlaps", "grid", "tissue", "sheet", "tangent disks"}[kind];
    tangent = kind == 5;
    if (kind == 3 || kind == 4)
      scene =
          tissue(dice.integer(4, 12), kind == 3 ? dice.decades(-3, -0.7) : 0, static_cast<unsigned>(dice.index(1000)));
    for (int k = kind == 0 ? 1 : kind == 3 || kind == 4 ? dice.integer(0, 1) : dice.integer(2, 4); k > 0; --k)
      add_body(dice, kind);
    if (closed || dice.integer(0, 2) == 0) {
      kind != 2 && dice.integer(0, 1) == 0
          ? scene.enclose(hl::Disk(0, kind == 5 ? 2 : 1.7))
          : scene.enclose(hl::Polygon({{-1.5, -1}, {1.5, -1}, {1.5, 1.5}, {-1.5, 1.5}}));
    }
    draw_materials(dice, dice.index(scene.body_count()));
    draw_points(dice);
  }

  /// Mostly in perfect contact, and mostly far better conductors than the medium, for the gap matters most then.
  MaterialScene(Dice& dice, bool closed, double gap) : tangent(gap < 0 ? gap > -1e-9 : gap == 0) {
    const ContactScene drawn(dice, gap);
    scene = drawn.scene;
    family = drawn.family;
    if (!scene.outline(1).encloses && (closed || dice.integer(0, 2) == 0)) scene.enclose(hl::Disk(0, 1.7));
    draw_materials(dice, 0);
    for (std::optional<hl::Material>& own : materials) {
      if (!own || dice.integer(0, 3) == 0) continue;
      const double conductivity = dice.integer(0, 3) == 0 ? dice.decades(-4, 0) : dice.decades(0, 6);
      own->diffusivity = std::max(conductivity * dice.decades(-1, 1), 0.03);
      own->capacity = conductivity / own->diffusivity;
      own->permeability = dice.integer(0, 3) == 0 ? dice.decades(0, 9) : infinity;
    }
    draw_points(dice);
  }

  /// Makes all contacts perfect, and moves the source to a vertex of a filled body, if one is clear of the solids.
  void move_source_to_a_corner(Dice& dice) {
    for (std::optional<hl::Material>& own : materials) {
      if (own) own->permeability = infinity;
    }
    const hl::detail::Boundary boundary = this->boundary();
    const auto& edges = boundary.edges();
    for (int tries = 0; tries < 100; ++tries) {
      const std::size_t i = dice.index(edges.size());
      if (edges[i].closed || !edges[boundary.fan(i).front()].membrane()) continue;
      points.at(0) = edges[i].start;
      family += ", from a corner";
      return;
    }
  }

  [[nodiscard]] hl::detail::Boundary boundary() const {
    std::vector<std::size_t> filled;
    for (std::size_t k = 0; k < materials.size(); ++k) {
      if (materials[k]) filled.push_back(k);
    }
    return hl::detail::Boundary(hl::detail::outlines_of(scene), filled);
  }

  [[nodiscard]] hl::BoundaryConditions walls(const Pose& pose) const {
    hl::BoundaryConditions all;
    for (std::size_t k = 0; k < materials.size(); ++k) {
      if (materials[k]) all.fill(k, pose(*materials[k]));
      if (!materials[k] && reactivities[k] < infinity) all.set(k, hl::Robin{reactivities[k] * pose.reactivity()});
    }
    return all;
  }

 private:
  /// The body that is `surely` filled may be a slit or a room, and then is not. One that others bury is left out.
  void draw_materials(Dice& dice, std::size_t surely) {
    for (std::size_t k = 0; k < scene.body_count(); ++k) {
      const bool solid = scene.outline(k).encloses || scene.outline(k).slit || (k != surely && dice.integer(0, 4) == 0);
      materials.push_back(solid ? std::nullopt : std::optional(random_material(dice, 0.03)));
      reactivities.push_back(std::array{0.0, infinity, dice.decades(-3, 3)}[dice.index(3)]);
    }
    for (std::size_t k = materials.size(); k-- > 0;) {
      if (!materials[k] || !boundary().buried(k)) continue;
      hl::Scene rest;
      for (std::size_t j = 0; j < materials.size(); ++j) {
        if (j != k) rest.add(hl::detail::SingleBody(scene.outline(j), "a body"));
      }
      scene = rest;
      materials.erase(materials.begin() + static_cast<std::ptrdiff_t>(k));
      reactivities.erase(reactivities.begin() + static_cast<std::ptrdiff_t>(k));
    }
  }

  void add_body(Dice& dice, std::size_t kind) {
    if (kind == 2) {
      const Point low(0.5 * dice.integer(-3, 1), 0.5 * dice.integer(-2, 1)),
          high = low + Point(0.5 * dice.integer(1, 3), 0.5 * dice.integer(1, 3));
      scene.add(hl::Polygon({low, {high.real(), low.imag()}, high, {low.real(), high.imag()}}));
      return;
    }
    if (kind == 5) {
      // They all pass through one of two points of the x axis, from either side, or come close to it.
      const double radius = 0.25 * dice.integer(1, 4), gap = dice.integer(0, 2) == 0 ? dice.decades(-6, -2) : 0;
      scene.add(hl::Disk(0.5 * dice.integer(0, 1) + (dice.integer(0, 1) == 0 ? radius + gap : -radius - gap), radius));
      return;
    }
    const Point centre = kind == 0 ? 0 : dice.in_box(-0.7, 0.7),
                turn = std::polar(kind == 0 ? 1 : dice.uniform(0.2, 0.9), dice.uniform(0, 7));
    const std::size_t shape = dice.index(kind == 0 ? 9 : 10);
    if (shape > 6) {
      shape == 9 ? scene.add(hl::Slit(centre - turn, centre + turn))
      : shape == 8
          ? scene.add(hl::Disk(centre, std::abs(turn)))
          : scene.add(hl::ArcPolygon({centre - turn, centre + turn}, {dice.uniform(1.5, 4), dice.uniform(-1, 2)}));
      return;
    }
    Vertices v = std::array{blob, blob, star, bar, needle, slot, staircase}[shape](dice);
    for (Point& z : v) z = centre + turn * z;
    scene.add(hl::Polygon(v));
  }

  void draw_points(Dice& dice) {
    const hl::detail::Boundary boundary = this->boundary();
    for (int tries = 0; points.size() < 60 && tries < 2000; ++tries) {
      const hl::detail::Edge& edge = boundary.edges()[dice.index(boundary.edges().size())];
      const Point from = dice.integer(0, 1) == 0 && !points.empty()
                             ? edge.start
                             : edge.at(dice.uniform(0.1, 0.9) * edge.length).point();
      const Point z = from + std::polar(dice.decades(points.empty() ? -2.5 : -5, 0), dice.uniform(0, 7));
      const auto in_cusp = [&](const hl::detail::Edge& own) {
        return std::abs(z - own.start) < 3 * boundary.cusp_radius(own);
      };
      if (boundary.locate(z).region != hl::detail::none && boundary.distance(z) > (points.empty() ? 1e-4 : 1e-8) &&
          std::none_of(boundary.edges().begin(), boundary.edges().end(), in_cusp))
        points.push_back(z);
    }
  }
};

/// A call in such a scene, and the same with thirty times the digits, turned and scaled.
class MaterialTrial : ExactTrial {
 public:
  static void attempt(unsigned seed, Trial& trial) {
    MaterialTrial(seed, trial).run(seed % names.size(), [](Dice& own, bool closed) {
      return MaterialScene(own, closed);
    });
  }

  static void in_contact(unsigned seed, Trial& trial, double (*gap)(Dice&)) {
    MaterialTrial(seed, trial).run(seed / 4 % names.size(), [&](Dice& own, bool closed) {
      return MaterialScene(own, closed, gap(own));
    });
  }

  /// The calls are those that have a source.
  static void from_a_corner(unsigned seed, Trial& trial) {
    constexpr std::array<std::size_t, 8> from_a_point{0, 2, 7, 2, 8, 2, 9, 10};
    MaterialTrial(seed, trial).run(from_a_point[seed % from_a_point.size()], [](Dice& own, bool closed) {
      MaterialScene drawn(own, closed);
      drawn.move_source_to_a_corner(own);
      return drawn;
    });
  }

 private:
  using ExactTrial::ExactTrial;

  static constexpr std::array names{"capture",   "production", "solve",        "uniform",  "patch",
                                    "gaussian",  "held",       "steady",       "harmonic", "first passage",
                                    "splitting", "mean time",  "slowest rate", "exchange"};

  void run(std::size_t call, const std::function<MaterialScene(Dice&, bool closed)>& draw) try {
    const std::string_view name = names[call];
    options.engine = hl::Engine::automatic;
    MaterialScene drawn = draw(dice, name == "mean time" || name == "slowest rate");
    time_ = dice.decades(-1.3, 1.3);
    if (dice.integer(0, 2) == 0 || name == "steady") options.decay_rate = dice.decades(-2, 0.5);
    for (std::optional<hl::Material>& own : drawn.materials) {
      if (own && name == "production") own->production = dice.uniform(-1, 2);
      // Something must end a particle's way.
      if (own && (call > 8 || name == "steady"))
        own->decay_rate = std::max<double>(own->decay_rate, dice.decades(-4, 0));
    }
    begin(call > 1, call > 1 ? 4.5 : 6, drawn.family, ", ", name);
    const ScaledValues loose = reply(drawn, name, {});
    options.tolerance /= 30;
    const Pose other = drawn.tangent ? Pose{0, {0, 1}, 0x1p-7, 1e5} : Pose::random(dice, 1);
    const ScaledValues tight = reply(drawn, name, other);
    noted(loose);
    for (std::size_t i = 0; i < loose.values.size(); ++i)
      compare(loose.values[i], tight.values.at(i), loose.scale, loose.estimate + tight.estimate, "value ", i, " of ",
              loose.values.size());
  } catch (const std::runtime_error& error) {
    // What is solved on demand shows a miss so.
    if (std::string_view(error.what()).find("missed the tolerance") == std::string_view::npos) throw;
    noted(ScaledValues{.estimate = infinity});
  }

  [[nodiscard]] ScaledValues reply(const MaterialScene& drawn, std::string_view name, const Pose& own) const {
    const hl::Scene scene = own(drawn.scene);
    hl::BoundaryConditions walls = drawn.walls(own);
    const hl::Options posed = own(options);
    const Point source = own(drawn.points.at(0));
    const std::size_t bodies = scene.body_count();
    const double t = time_ * own.time();
    ScaledValues all{.tolerance = options.tolerance};
    const auto at_points = [&](const auto& field) {
      for (const Point z : std::span(drawn.points).subspan(1)) all.values.push_back(field(own(z)));
    };
    if (name == "splitting" || name == "mean time" || name == "slowest rate") {
      if (name == "splitting") {
        const hl::SplittingField field(scene, walls, posed);
        all.values = field(source);
        all.estimate = field.error_estimate();
      } else if (name == "mean time") {
        const hl::MeanFirstPassageTime mean(scene, walls, posed);
        at_points([&](Point z) { return std::min(mean(z) / own.time(), 1e300); });
        all.scale = std::accumulate(all.values.begin(), all.values.end(), 10.0,
                                    [](double a, double b) { return b < 1e300 ? std::max(a, b) : a; });
        all.estimate = mean.error_estimate();
      } else {
        const hl::DecayRate rate = hl::slowest_decay_rate(scene, walls, posed);
        all.values = {std::log(std::max(rate.value() * own.time(), 1e-300))};
        all.estimate = rate.error_estimate();
      }
      return all;
    }
    const hl::InitialHeat heat = heat_for(drawn, name, own, walls);
    const hl::HeatSolver solver(scene, walls, posed);
    if (name == "exchange") {
      const hl::Exchange heard = solver.exchange();
      for (std::size_t k = 0; k < bodies * bodies; ++k) all.values.push_back(heard(k / bodies, k % bodies));
      all.estimate = heard.error_estimate();
    } else if (name == "first passage") {
      const hl::FirstPassage passage = solver.first_passage({t / 5, t});
      const hl::ArrivalLaw law = passage.from(source);
      for (std::size_t k = 0; k < bodies; ++k)
        all.values.insert(all.values.end(), {law.probability(t, k), law.density(t / 5, k) * t / 5});
      all.values.push_back(law.survival(t));
      all.estimate = passage.error_estimate();
    } else if (name == "steady" || name == "harmonic") {
      const auto read = [&](const auto& u, const auto& number) {
        at_points([&](Point z) { return number(u(z)); });
        const double least = forcing(scene, walls, posed, heat).problem().least_conductivity() / own.diffusivity;
        all.scale = 1 / (4 * pi * least);
        for (const double value : all.values) all.scale = std::max(all.scale, std::abs(value));
        for (std::size_t k = 0; k < bodies; ++k)
          all.values.push_back(number(u.flux(k)) / own.diffusivity /
                               (4 * pi * least + 50 * std::sqrt(least * (1 / time_ + 1))));
        all.estimate = u.error_estimate();
      };
      name == "steady"
          ? read(solver.steady(heat), std::identity())
          : read(solver.harmonic(heat, 1 / t), [](hl::Phasor z) { return z.amplitude * std::cos(z.phase); });
    } else if (name == "capture" || name == "production") {
      const hl::Shares found = solver.capture(heat, {t / 10, t});
      const hl::detail::Forcing sizes = forcing(scene, walls, posed, heat);
      for (const double time : {t / 10, t}) {
        const hl::detail::Scales scales = sizes.scales(time);
        for (const double flux : found.fluxes(time)) all.values.push_back(flux / scales.flux);
        for (const double sum : found.cumulative_fluxes(time)) all.values.push_back(sum / scales.heat);
        for (const double content : found.contents(time)) all.values.push_back(content / scales.heat);
      }
      all.estimate = found.error_estimate();
    } else {
      const hl::Solution u = solver.solve(heat, t);
      at_points([&](Point z) { return u(z) / u.temperature_scale(); });
      for (std::size_t k = 0; k < bodies; ++k) {
        all.values.insert(all.values.end(), {u.flux(k) / u.flux_scale(), u.cumulative_flux(k, 0) / u.heat_scale()});
        if (drawn.materials[k]) all.values.push_back(u.content(k) / u.heat_scale());
      }
      all.estimate = u.error_estimate();
    }
    return all;
  }

  /// It may hold a wall instead.
  [[nodiscard]] hl::InitialHeat heat_for(const MaterialScene& drawn, std::string_view name, const Pose& own,
                                         hl::BoundaryConditions& walls) const {
    const Point z = drawn.points.at(0);
    if (name == "production") return {};
    if (name == "uniform") return hl::Uniform{1};
    if (name == "gaussian") return hl::Gaussian{own(z), 0.2 * own.length};
    if (name == "steady") return hl::Emitter{own(z), own.diffusivity};
    if (name == "harmonic")
      return hl::Emitter{own(z), own.diffusivity, hl::TimeProfile::sine(1 / (time_ * own.time()))};
    double clear = 1;
    const hl::detail::Boundary boundary = drawn.boundary();
    for (std::size_t k = 0; k < drawn.materials.size(); ++k) {
      if (drawn.materials[k]) continue;
      if (name == "held" && !boundary.buried(k))
        walls.set(k, hl::Robin{std::min(drawn.reactivities[k] + 0.1, 1e3) * own.reactivity(), k % 2 == 0 ? 1 : -0.5});
      const hl::detail::BodyWall solid(drawn.scene.outline(k), "");
      for (const hl::detail::Edge& edge : solid.edges) clear = std::min(clear, 0.9 * edge.distance({z}));
    }
    if (name == "patch")
      return hl::Patch{hl::Polygon({own(z + clear), own(z + Point(0, clear)), own(z - clear * Point(0.8, 0.6))})};
    return hl::PointSource{own(z), own.length * own.length};
  }

  double time_ = 1;
};

}  // namespace scenes
