// Scenes that repeat, and samples between plates: against other methods, and against a finer solve of another cell.
#pragma once

#include "composites.hpp"
#include "exact_trials.hpp"

namespace scenes {

class EffectiveTrial : ExactTrial {
 public:
  static void exact(unsigned seed, Trial& trial) {
    EffectiveTrial own(seed, trial);
    seed % 3 == 0 ? own.laminate(seed % 2 == 0) : seed % 3 == 1 ? own.disks() : own.squares();
  }

  static void any_shapes(unsigned seed, Trial& trial) {
    EffectiveTrial own(seed, trial);
    own.draw_shapes(seed % 4 == 1);
    seed % 4 == 3 ? own.spreading() : own.conduction();
  }

  static void calls(unsigned seed, Trial& trial) {
    EffectiveTrial own(seed, trial);
    own.draw_shapes(false);
    own.call(seed % 4);
  }

 private:
  struct Body {
    hl::Outline outline;
    std::optional<hl::Material> material{};
  };
  struct Posed {
    hl::Scene scene{};
    hl::BoundaryConditions walls{};
    hl::Options options{};
  };

  EffectiveTrial(unsigned seed, Trial& trial) : ExactTrial(seed, trial) { options.engine = hl::Engine::automatic; }

  static hl::Outline box(Point low, Point high) {
    return {{low, {high.real(), low.imag()}, high, {low.real(), high.imag()}}};
  }

  /// With each body in any cell, and any basis. A `doubled` cell has each body twice.
  Posed posed(const Pose& own, bool doubled = false) {
    Posed all{.options = own(options)};
    const Point a = doubled ? 2.0 * a_ : a_;
    for (std::size_t k = 0; k < (doubled ? 2 : 1) * bodies_.size(); ++k) {
      auto [outline, material] = bodies_[doubled ? k / 2 : k];
      const Point way = (doubled && k % 2 == 1 ? a_ : 0) + (plates_ ? 0 : 1.0 * dice.integer(-2, 2) * a);
      for (Point& z : outline.vertices) z = own(z + way);
      outline.centre = own(outline.centre + way);
      outline.radius *= own.length;
      all.scene.add(hl::detail::SingleBody(outline, "a body"));
      if (material) all.walls.fill(k, own(*material));
    }
    if (plates_) {
      all.scene.enclose(hl::Polygon(box(own(0), own(a_ + b_)).vertices));
      return all;
    }
    const Point b = b_ + 1.0 * dice.integer(-3, 3) * a;
    all.scene.repeat((a + 1.0 * dice.integer(-1, 1) * b) * own.turn * own.length, -b * own.turn * own.length);
    return all;
  }

  /// As it is in the scene before it is posed.
  static std::array<double, 3> entries(const hl::Tensor& k, const Pose& own) {
    const Complex turned = Complex((k.xx - k.yy) / 2, k.xy) / (own.turn * own.turn) / own.diffusivity;
    const double mean = (k.xx + k.yy) / 2 / own.diffusivity;
    return {mean + turned.real(), turned.imag(), mean - turned.real()};
  }

  /// Entry by entry, in the pose of `got`.
  void judge(const hl::Tensor& got, std::array<double, 3> right, double scale, double estimate) {
    right =
        entries({right[0], right[1], right[2]}, {.turn = std::conj(pose.turn), .diffusivity = 1 / pose.diffusivity});
    if (scale == 0) scale = std::max({right[0], right[2], 1e-300});
    const std::array own{got.xx, got.xy, got.yy};
    for (std::size_t i = 0; i < 3; ++i) compare(own[i], right[i], scale, estimate, "entry ", i);
  }

  void judge_conductivity(std::array<double, 3> right, double also = 0) {
    const Posed own = posed(pose);
    const hl::EffectiveMedium medium = noted(hl::effective_medium(own.scene, own.walls, own.options));
    judge(medium.conductivity(), right, 0, medium.error_estimate() + also);
  }

  void judge_spreading(hl::TimeRange range, const std::function<std::array<double, 3>(double)>& right,
                       double also = 0) {
    const Posed own = posed(pose);
    const auto spread = noted(hl::apparent_diffusivity(own.scene, ExactTrial::posed(range), own.walls, own.options));
    double fastest = 1;
    for (const Body& body : bodies_)
      fastest = std::max<double>(fastest, body.material.value_or(hl::Material{}).diffusivity);
    for (const double t : times_in(range))
      judge(spread.at(t * pose.time()), right(t), fastest * pose.diffusivity, spread.error_estimate() + also);
  }

  hl::Material any_material(double decades) {
    return {.diffusivity = dice.decades(-decades, decades),
            .capacity = dice.integer(0, 1) == 0 ? 1 : dice.decades(-1, 1),
            .permeability = dice.integer(0, 1) == 0   ? infinity
                            : dice.integer(0, 7) == 0 ? 0
                                                      : dice.decades(-2 * decades, 2 * decades)};
  }

  void laminate(bool in_time) {
    a_ = dice.decades(-1, 1);
    b_ = {dice.uniform(-1, 1), 1};
    Laminate layers;
    double top = 0, thinnest = 1;
    for (int left = dice.integer(2, 6); left-- > 0;) {
      const double thickness = (1 - top) * (left == 0                 ? 1
                                            : dice.integer(0, 2) == 0 ? dice.decades(in_time ? -3 : -6, -1)
                                                                      : dice.uniform(0.1, 0.6));
      const int kind = left == 0 ? 1 : dice.integer(0, 7);
      const hl::Material own = kind == 0   ? hl::Material{.capacity = 0, .permeability = 0}
                               : kind == 1 ? hl::Material{1}
                                           : any_material(in_time ? 1 : 6);
      const double x = dice.uniform(0, 1),
                   width = a_.real() * (kind == 0 && dice.integer(0, 1) == 0 ? 1 : dice.uniform(1.01, 2.5));
      if (kind != 1)
        bodies_.push_back({box({x, top}, {x + width, top + thickness}), kind == 0 ? std::nullopt : std::optional(own)});
      layers.all.push_back({thickness, own, 1 / own.permeability});
      top += thickness;
      thinnest = std::min(thinnest, thickness);
    }
    for (std::size_t k = 0; k < layers.all.size(); ++k)
      layers.all[k].resistance += 1 / layers.all[(k + 1) % layers.all.size()].material.permeability;
    unsure = 30 * pose.blur() / thinnest + (in_time ? 1e-11 : 0);
    begin(false, in_time ? 8 : 10, in_time ? "spreading in " : "", layers.all.size(), " layers");
    const double along = layers.mean(&hl::Material::conductivity), capacity = layers.mean(&hl::Material::capacity);
    if (!in_time) return judge_conductivity({along, 0, layers.across()});
    judge_spreading(range_until(dice.decades(-1, 2), 3), [&](double t) {
      return std::array{along / capacity, 0.0,
                        Bromwich::at(t)([&](Complex s) { return layers.across(s) / (s * s); }) / (t * capacity)};
    });
  }

  void disks() {
    const double x = dice.uniform(-0.5, 0.5),
                 radius = 0.5 * (dice.integer(0, 4) == 0 ? dice.decades(-4, -0.1) : 1 - dice.decades(-2.3, -0.2));
    b_ = {x, std::sqrt(1 - x * x) * (dice.integer(0, 1) == 0 ? 1 : dice.uniform(1, 3))};
    const bool solid = dice.integer(0, 3) == 0;
    const hl::Material own = any_material(4);
    bodies_ = {{hl::Disk(dice.in_box(0, 1), radius).outline(), solid ? std::nullopt : std::optional(own)}};
    unsure = 1e-12 + 300 * pose.blur();
    begin(false, 10, "disks of radius ", radius);
    const hl::Tensor k = disk_array(b_, radius, solid ? 0 : own.conductivity(), std::min(1e100, 1 / own.permeability));
    judge_conductivity({k.xx, k.xy, k.yy});
  }

  /// Between plates, the sample ends at the squares' mirror lines.
  void squares() {
    plates_ = dice.integer(0, 1) == 0;
    if (plates_) pose.turn = 1;
    const double contrast = dice.uniform(0.2, 1.3);
    const std::array<double, 4> k{dice.decades(-contrast, contrast), dice.decades(-contrast, contrast),
                                  dice.decades(-contrast, contrast), 1};
    for (std::size_t i = 0; i < 3; ++i) {
      const Point low = Point(i == 0 ? 0 : 1, i == 2 ? 1 : 0) * (plates_ ? 1 : 0.5) - Point(0.5, 0.5);
      bodies_.push_back({box(low, low + Point(1, 1) * (plates_ ? 1 : 0.5)), hl::Material{k[i]}});
    }
    unsure = 10 * pose.blur();
    begin(false, 7, "four squares", plates_ ? " between plates" : "");
    const hl::Tensor right = checkerboard(k[0], k[1], k[2], k[3]);
    judge_conductivity({right.xx, 0, right.yy});
  }

  void draw_shapes(bool plates) {
    plates_ = plates;
    if (plates) pose.turn = 1;
    b_ = {plates ? 0 : dice.uniform(-0.5, 0.5), dice.uniform(0.5, 2)};
    const int kind = dice.integer(0, 4);
    family_ = std::array{"solids", "filled bodies", "both kinds", "pixels", "necks"}[static_cast<std::size_t>(kind)];
    if (kind == 3) return draw_pixels();
    if (kind == 4) return draw_necks();
    const double contrast = dice.integer(0, 3) == 0 ? 4 : 1;
    for (int left = dice.integer(1, 7); left > 0; --left) {
      const int shape = dice.integer(0, 4);
      const Point centre = dice.uniform(0, 1) + dice.uniform(0, 1) * b_,
                  size = std::polar(dice.uniform(0.08, left > 3 ? 0.25 : 0.55), dice.uniform(0, 7));
      Vertices v = shape == 0 ? star(dice) : shape == 1 ? Vertices{-1, 1} : blob(dice);
      for (Point& z : v) z = centre + size * z;
      Body& body = bodies_.emplace_back(Body{shape == 2 ? hl::Disk(centre, 0.8 * std::abs(size)).outline()
                                                        : hl::Outline{.vertices = v, .slit = shape == 1}});
      if (shape != 1 && (kind == 1 || (kind == 2 && dice.integer(0, 1) == 0))) body.material = any_material(contrast);
      // Copies are one where they overlap, but two bodies in a doubled cell would have a membrane.
      if (body.material && 2 * std::abs(size) > std::min(1.0, std::abs(b_ - std::copysign(1.0, b_.real()))))
        body.material->permeability = infinity;
    }
    // No more solids than would leave some room if they lay apart.
    double free = b_.imag();
    std::erase_if(bodies_, [&](const Body& own) {
      return !own.material && (free -= hl::detail::BodyWall(own.outline, "").area) < 0.01;
    });
    drop_buried();
  }

  /// A filled body that others leave no area would be refused.
  void drop_buried() {
    for (std::size_t k = bodies_.size(); k-- > 0;) {
      if (!bodies_[k].material) continue;
      std::vector<hl::Outline> outlines;
      std::vector<std::size_t> filled;
      for (const auto& [outline, material] : bodies_) {
        if (material) filled.push_back(outlines.size());
        outlines.push_back(outline);
      }
      if (plates_) outlines.push_back({.vertices = box(0, a_ + b_).vertices, .encloses = true});
      const auto lattice = plates_ ? std::nullopt : std::optional(hl::detail::Lattice(a_, b_));
      if (hl::detail::Boundary(outlines, filled, {lattice}).buried(k))
        bodies_.erase(bodies_.begin() + static_cast<std::ptrdiff_t>(k));
    }
  }

  /// They touch at corners, and close pockets.
  void draw_pixels() {
    const int n = dice.integer(3, 12);
    const double share = dice.uniform(0.1, 0.5), side = 1.0 / n;
    b_ = {plates_ ? 0 : side * dice.integer(0, 2), 1};
    for (int k = 1; k < n * n; ++k) {
      const Point low = side * Point(k % n, std::floor(1.0 * k / n));
      if (dice.uniform(0, 1) < share) bodies_.push_back({box(low, low + Point(side, side))});
    }
  }

  /// A wall with one small window, or a body that all but touches its copies.
  void draw_necks() {
    const double gap = dice.decades(-7, -1.5), y = b_.imag() / 2, x = dice.uniform(0.1, 0.9);
    const int kind = dice.integer(0, 2);
    if (kind == 0) bodies_ = {{box({gap, y}, {1, y + dice.decades(-3, -1)})}};
    if (kind == 1) bodies_ = {{{{{gap, y}, {x, y - 0.2}, {1, y}, {x, y + 0.2}}}}};
    if (kind == 2) bodies_ = {{box({gap, gap}, {1, b_.imag()})}};
    if (dice.integer(0, 2) == 0) bodies_[0].material = any_material(3);
    unsure = 100 * pose.blur() / gap;
  }

  Pose another() {
    Pose other = Pose::random(dice, 1);
    if (plates_) other.turn = 1;
    return other;
  }

  void conduction() {
    begin(false, 6, family_, plates_ ? " between plates" : "");
    const Pose other = another();
    Posed tight = posed(other, !plates_ && dice.integer(0, 1) == 0);
    tight.options.tolerance /= 100;
    const hl::EffectiveMedium right = hl::effective_medium(tight.scene, tight.walls, tight.options);
    judge_conductivity(entries(right.conductivity(), other), 2 * right.error_estimate());
  }

  void spreading() {
    begin(false, 5, "spreading among ", family_);
    for (Body& body : bodies_) {
      if (body.material) body.material->diffusivity = std::clamp<double>(body.material->diffusivity, 0.1, 1e3);
    }
    const Pose other = another();
    Posed tight = posed(other);
    tight.options.tolerance /= 100;
    const hl::TimeRange range = range_until(dice.decades(-1.5, 1), 2);
    const auto right = hl::apparent_diffusivity(tight.scene, {range.first * other.time(), range.last * other.time()},
                                                tight.walls, tight.options);
    judge_spreading(
        range, [&](double t) { return entries(right.at(t * other.time()), other); }, 2 * right.error_estimate());
  }

  /// An ordinary solve, against one in a cell that is twice as wide.
  void call(std::size_t kind) {
    begin(true, 4.5, family_, ", ", std::array{"a source", "a Gaussian", "a uniform start", "an emitter"}[kind]);
    for (Body& body : bodies_) {
      if (body.material) body.material->diffusivity = std::clamp<double>(body.material->diffusivity, 0.1, 10.0);
    }
    pose = {};
    const double t = dice.decades(-2, 0), width = dice.decades(-1.5, 0), reactivity = any_reactivity();
    std::array both{posed(pose), posed(pose, true)};
    both[1].options.tolerance /= 10;
    for (std::size_t k = 0; k < 3 * bodies_.size(); ++k) {
      if (!bodies_[k / 3].material && reactivity < infinity)
        both[k % 3 == 0 ? 0 : 1].walls.set(k % 3 == 0 ? k / 3 : k - k / 3 - 1, hl::Robin{reactivity});
    }
    const hl::detail::Problem problem(hl::detail::outlines_of(both[0].scene), both[0].walls, options,
                                      {both[0].scene.lattice()});
    std::vector<Point> points;
    for (int k = 0; k < 300; ++k) {
      if (const Point z = dice.in_box(-3, 3); problem.boundary.locate(z).solid == hl::detail::none) points.push_back(z);
    }
    if (points.empty()) return;
    const auto heat = [&](Point z) -> hl::InitialHeat {
      if (kind == 0) return hl::PointSource{z};
      if (kind == 1) return hl::Gaussian{z, width};
      if (kind == 2) return hl::Uniform{z == points[0] ? 1.0 : 0.0};
      return hl::Emitter{z, 1};
    };
    const hl::Solution u =
        noted(hl::HeatSolver(both[0].scene, both[0].walls, both[0].options).solve(heat(points[0]), t));
    const hl::Solution v =
        hl::HeatSolver(both[1].scene, both[1].walls, both[1].options).solve(heat(points[0]) + heat(points[0] + a_), t);
    const double estimate = u.error_estimate() + 2 * v.error_estimate();
    for (const Point z : std::span(points).subspan(1)) compare(u(z), v(z), u.temperature_scale(), estimate, "u at ", z);
    for (std::size_t k = 0; k < bodies_.size(); ++k)
      compare(u.flux(k), (v.flux(2 * k) + v.flux(2 * k + 1)) / 2, u.flux_scale(), estimate, "the flux into ", k);
  }

  std::vector<Body> bodies_;
  Point a_ = 1, b_{0, 1};
  bool plates_ = false;
  std::string family_;
};

}  // namespace scenes
