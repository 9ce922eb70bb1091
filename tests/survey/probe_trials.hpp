// Probes: in rings and slabs against separation of variables, and among any shapes against the poles or a finer solve.
#pragma once

#include "layer_trials.hpp"
#include "tests/support/curved_scenes.hpp"
#include "tests/support/narrow_scenes.hpp"
#include "tests/support/traced_scenes.hpp"

namespace scenes {

/// Either the start or the probes do not vary along the layers, so that one mode gives the readings.
class LayerProbeTrial : LayerTrial {
 public:
  static void attempt(unsigned seed, Trial& trial) {
    LayerProbeTrial own(seed, trial);
    own.options.engine = hl::Engine::elements;
    own.draw(seed % 2 == 0);
    own.measure();
  }

 private:
  using LayerTrial::LayerTrial;

  /// A reading is the sum of the weights times u, or times the heat per unit area.
  struct Reference {
    struct Node {
      double x, weight;
      std::size_t layer;
    };
    std::vector<Node> nodes;
    bool of_heat = false;
  };

  void measure() {
    const hl::TimeRange range = range_until(dice.decades(-1.3, 1.5), 1.5);
    const int kind = dice.integer(0, 3);
    begin(false, 7, layers_.round ? "rings" : "slabs", " until ", range.last, ", load ", kind);
    unsure = 1e-9;
    const Mode::Load load{source_, kind == 0 ? 1.0 : 0, kind == 1 || kind == 2 ? 1.0 : 0, 0, kind >= 2 ? -0.7 : 0};
    hl::InitialHeat heat = hl::Uniform{load.uniform};
    if (kind == 0) heat += hl::PointSource{point(source_, across_), pose.length * pose.length};
    if (kind >= 2) heat += hl::Patch{up_to(source_), load.below};
    reach_ = std::sqrt(range.last);
    for (int count = dice.integer(0, 3) == 0 ? 12 : dice.integer(1, 3); count > 0; --count) add_probe(kind == 0);

    const hl::Curves curves = noted(solver().measure(heat, probes_, posed(range)));
    for (const double t : {range.first, range.last}) {
      const Bromwich rule = Bromwich::at(t);
      std::vector<double> right(probes_.size());
      for (const auto& [s, weight] : rule.nodes) {
        const Mode mode = mean(s, {load.place, load.heat, load.uniform, 1.0 / s, load.below});
        for (std::size_t k = 0; k < right.size(); ++k)
          right[k] += (weight * transform(references_[k], mode, load, s)).real();
      }
      for (std::size_t k = 0; k < right.size(); ++k) {
        compare(curves(k, t * pose.time()), right[k], curves.scale(k, t * pose.time()), curves.error_estimate(),
                "probe ", k, " of kind ", probes_[k].kind.index(), " at ", t);
      }
    }
  }

  [[nodiscard]] Complex transform(const Reference& reference, const Mode& mode, const Mode::Load& load,
                                  Complex s) const {
    Complex sum;
    for (const auto [x, weight, layer] : reference.nodes) {
      const hl::Material& own = layers_.all[layer].material;
      const Complex free = mode.value(x, layer);
      Complex all = free;
      for (const auto [on, off] : own.binding)
        all += on * (free + (load.uniform + (x < load.place ? load.below : 0)) / off) / (s + off);
      sum += weight * (reference.of_heat ? double(own.capacity) * all : free);
    }
    return sum;
  }

  /// All that is before some x, and in slabs more than that.
  [[nodiscard]] hl::ClosedShape up_to(double x) const {
    if (layers_.round) return hl::Disk(pose(0), x * pose.length);
    return {point(-1, -1), point(x, -1), point(x, 3), point(-1, 3)};
  }

  /// Often close to where two layers meet, or to the source or the rim of the patch.
  double any_place() {
    const Layers::Layer& layer = layers_.all[dice.index(layers_.all.size())];
    const double span = std::min(layer.to, width_) - layer.from;
    if (dice.integer(0, 3) > 0) return layer.from + place_in(span, 1e-7 * span);
    return dice.integer(0, 1) == 0 ? source_ : std::lerp(source_, layer.from + span / 2, dice.decades(-6, 0));
  }

  [[nodiscard]] std::size_t layer_at(double x) const {
    std::size_t k = 0;
    while (k + 1 < layers_.all.size() && layers_.all[k].to < x) ++k;
    return k;
  }

  void add_probe(bool symmetric) {
    const int kind = dice.integer(symmetric ? 2 : 0, 5);
    const double x = any_place(), across = layers_.round ? dice.uniform(0, 6) : place_in(height_, 1e-7);
    const std::size_t layer = layer_at(x);
    const bool of_heat = dice.integer(0, 1) == 0;
    const auto add_area = [&](const hl::ClosedShape& shape, std::vector<double> breaks,
                              const std::function<double(double)>& length) {
      if (of_heat) probes_.emplace_back(hl::AmountIn{shape}, 1 / (pose.length * pose.length));
      if (!of_heat) probes_.emplace_back(hl::MeanOver{shape});
      references_.push_back(integral(std::move(breaks), length, of_heat));
    };
    const auto whole = [&](double r) { return layers_.round ? 2 * pi * r : height_; };
    if (kind == 0) {
      probes_.emplace_back(hl::ValueAt{point(x, across)});
      references_.push_back({{{x, 1, layer}}});
    } else if (kind == 2 && layers_.round && bodies_[layer] != none && layer + 1 < bodies_.size()) {
      probes_.emplace_back(hl::MeanOnWall{bodies_[layer]});
      references_.push_back({{{layers_.all[layer].to, 1, layer + 1}}});
    } else if (kind == 3 && bodies_[layer] != none) {
      probes_.emplace_back(hl::ContentOf{bodies_[layer]}, 1 / (pose.length * pose.length));
      references_.push_back(integral({layers_.all[layer].from, layers_.all[layer].to}, whole, true));
    } else if (symmetric || kind == 2) {
      // The rounding of the pose must not change the area by more than the reference's error.
      const double thinnest = 1e-6 * std::abs(pose(0)) / pose.length;
      const double end = dice.integer(0, 5) == 0 ? dice.decades(0, 4) : std::max(x, thinnest);
      add_area(up_to(end), {0, end}, whole);
    } else {
      // A disk that is tiny, huge, or grazes the side of a layer.
      const double side = std::abs(std::min(layers_.all[dice.index(layers_.all.size())].to, width_) - x);
      const double radius =
          std::max(1e-5, kind == 1 ? side * (1 + dice.integer(-1, 1) * dice.decades(-9, -1)) : dice.decades(-5, 2));
      std::vector breaks{x - radius, x + radius, radius - x};
      for (const double gap : {across, height_ - across}) {
        for (const double sign : {-1, 1})
          breaks.push_back(x + sign * std::sqrt(std::max(0.0, (radius - gap) * (radius + gap))));
      }
      add_area(hl::Disk(point(x, across), radius * pose.length), breaks, [&](double r) {
        const double half = std::sqrt(std::max(0.0, (radius - (r - x)) * (radius + (r - x))));
        if (layers_.round) return 4 * r * std::asin(std::min(1.0, half / std::sqrt(4 * r * x)));
        return std::min(half, across) + std::min(half, height_ - across);
      });
    }
  }

  /// The tanh-sinh rule between all breaks, for a shape that has some `length` along the layers at each x.
  [[nodiscard]] Reference integral(std::vector<double> breaks, const std::function<double(double)>& length,
                                   bool of_heat) const {
    const double low = std::max(breaks[0], layers_.all[0].from), high = std::min(breaks[1], layers_.all.back().to);
    for (const Layers::Layer& layer : layers_.all) breaks.push_back(layer.to);
    for (const double way : {0.3, 2.0, 12.0}) breaks.push_back(width_ + way * reach_);
    breaks.push_back(source_);
    for (double& x : breaks) x = std::clamp(x, low, high);
    hl::detail::sort_unique(breaks);
    Reference rule{{}, of_heat};
    double area = 0;
    for (std::size_t k = 1; k < breaks.size(); ++k) {
      const double from = breaks[k - 1], span = breaks[k] - from;
      for (int j = -54; j <= 54; ++j) {
        const double t = j / 18.0, share = 1 / (1 + std::exp(-pi * std::sinh(t))), x = from + span * share;
        const double weight = span * pi * std::cosh(t) * share * (1 - share) / 18 * length(x);
        if (weight > 0) rule.nodes.push_back({x, weight, layer_at(from + span / 2)});
        area += weight;
      }
    }
    for (Reference::Node& node : rule.nodes) node.weight /= of_heat ? 1 : area;
    return rule;
  }

  std::vector<hl::Probe> probes_;
  std::vector<Reference> references_;
  double reach_ = 1;
};

/// Corners, curves, necks and contacts, with every kind of start and probe.
class ShapeProbeTrial : protected ExactTrial {
 public:
  static void attempt(unsigned seed, Trial& trial) { ShapeProbeTrial(seed, trial).measure(seed); }

 protected:
  ShapeProbeTrial(unsigned seed, Trial& trial)
      : ExactTrial(seed, trial),
        case_(seed % 5 == 0   ? curved_case(seed / 5)
              : seed % 5 == 1 ? narrow_case(seed / 5)
              : seed % 5 == 2 ? traced_case(seed / 5)
                              : random_case(seed / 5, true)),
        boundary_(hl::detail::Boundary::of(case_.scene)),
        time_(std::clamp(case_.time, 1e-2, 1e3)) {}

  void measure(unsigned seed) {
    const bool steady = dice.integer(0, 4) == 0, by_poles = seed / 5 % 3 > 0;
    options.engine = hl::Engine::elements;
    begin(false, by_poles ? 6 : 5, case_.family, steady ? ", steady" : "", by_poles ? ", against the poles" : "");
    draw_materials(steady, by_poles);
    const hl::InitialHeat heat = draw_heat(steady, by_poles);
    std::vector<hl::Probe> probes;
    for (int count = dice.integer(0, 3) == 0 ? 20 : dice.integer(1, 3); count > 0; --count)
      probes.push_back(draw_probe(!by_poles || (count == 1 && dice.integer(0, 3) == 0)));

    hl::Options finer = options;
    finer.tolerance /= 100;
    if (by_poles) finer.engine = hl::Engine::poles;
    const hl::HeatSolver solver(case_.scene, case_.walls, options), judge(case_.scene, case_.walls, finer);
    const auto check = [&](const auto& got, const auto& right, auto... time) {
      unsure = right.error_estimate();
      for (std::size_t k = 0; k < probes.size(); ++k)
        compare(got(k, time...), right(k, time...), got.scale(k, time...), got.error_estimate(), "probe ", k,
                " of kind ", probes[k].kind.index());
    };
    if (steady) return check(noted(solver.measure(heat, probes)), judge.measure(heat, probes));
    const hl::TimeRange range = range_until(time_, 1.3);
    const hl::Curves got = noted(solver.measure(heat, probes, range)), right = judge.measure(heat, probes, range);
    for (const double t : times_in(range)) check(got, right, t);
  }

  void draw_materials(bool steady, bool plain) {
    if (!plain && dice.integer(0, 2) == 0 && !case_.scene.outline(0).slit && boundary_.room() != 0) {
      hl::Material own = random_material(dice, 0.1);
      if (dice.integer(0, 1) == 0) own.binding = random_sites(dice);
      case_.walls = hl::BoundaryConditions().fill(0, own);
    }
    hl::Material medium{.diffusivity = 1,
                        .decay_rate = steady || dice.integer(0, 4) == 0 ? dice.decades(-2, 0) / time_ : 0};
    if (dice.integer(0, 2) == 0) medium.binding = random_sites(dice);
    case_.walls.fill_medium(medium);
  }

  hl::InitialHeat draw_heat(bool steady, bool plain) {
    const int kind = steady ? 0 : dice.integer(0, plain ? 4 : 7);
    emitter_ = kind <= 1;
    if (emitter_)
      return hl::Emitter{case_.source, 1, kind == 0 ? hl::TimeProfile() : hl::TimeProfile::pulse(0, time_ / 30)};
    if (kind == 2) return hl::PointSource{case_.source};
    if (kind == 3) return hl::Gaussian{case_.source, dice.decades(-3, 0)};
    if (kind == 4) return hl::InitialHeat(hl::PointSource{case_.source, 0.1}) + hl::Uniform{1};
    if (kind == 5) return hl::Patch{draw_shape(case_.source)};
    if (kind == 6)
      return hl::Patch{draw_shape(case_.source), [](Point z) { return std::cos(z.real()); }} + hl::Uniform{-1};
    hl::Image image{{case_.source - dice.in_box(0.1, 2), case_.source + dice.in_box(0.1, 2), 2 + dice.index(60),
                     2 + dice.index(60)},
                    {}};
    for (std::size_t i = 0; i < image.grid.size(); ++i) image.values.push_back(dice.uniform(-0.3, 1));
    return image;
  }

  /// Tiny or huge, and round z; or one that grazes the nearest wall.
  hl::ClosedShape draw_shape(Point z) {
    const int kind = dice.integer(0, 4);
    const double size = dice.integer(0, 2) == 0 ? dice.decades(-6, 2) : dice.decades(-1, 0.3);
    if (kind == 0)
      return hl::Disk(z, std::max(1e-6, boundary_.distance(z)) * (1 + dice.integer(-1, 1) * dice.decades(-9, -1)));
    if (kind == 1) return hl::Disk(z, size);
    if (kind == 2) return hl::Ellipse(z, size, size * dice.decades(-1, 0), dice.uniform(0, 3));
    Vertices ring = kind == 3 ? blob(dice) : star(dice);
    for (Point& vertex : ring) vertex = z + size * vertex;
    return hl::Polygon(ring);
  }

  /// At a corner, on a wall, by the source, or anywhere. The estimate does not speak of the tip of a cusp, and a point
  /// of contact has no one value.
  Point draw_point() {
    for (;;) {
      const hl::detail::Edge& edge = boundary_.edges()[dice.index(boundary_.edges().size())];
      const int kind = dice.integer(0, 4);
      Point z = kind == 0   ? edge.start
                : kind == 1 ? edge.at(dice.uniform(0, edge.length)).point()
                : kind == 2 ? dice.in_box(-2, 2)
                            : case_.source;
      if (dice.integer(0, 2) > 0 || (kind > 2 && emitter_) || edge.bare)
        z += std::polar(dice.decades(-6, 0), dice.uniform(0, 7));
      const auto at_tip = [&](const hl::detail::Edge& at) {
        return std::abs(z - at.start) < 10 * boundary_.cusp_radius(at);
      };
      const auto starts_here = [&](const hl::detail::Edge& at) { return at.start == z; };
      if (boundary_.locate(z).region != hl::detail::none &&
          std::count_if(boundary_.edges().begin(), boundary_.edges().end(), starts_here) < 2 &&
          std::none_of(boundary_.edges().begin(), boundary_.edges().end(), at_tip))
        return z;
    }
  }

  hl::Probe draw_probe(bool any_kind) {
    const int kind = dice.integer(0, any_kind ? 9 : 5);
    const hl::detail::Edge& edge = boundary_.edges()[dice.index(boundary_.edges().size())];
    if (kind == 0) return hl::MeanOnWall{edge.body};
    if (kind == 1) return hl::FluxInto{edge.body, dice.integer(0, 1) == 0 ? std::optional(edge.number) : std::nullopt};
    if (kind <= 5) return hl::ValueAt{draw_point()};
    const hl::ClosedShape shape = draw_shape(draw_point());
    return kind <= 7 ? hl::Probe(hl::MeanOver{shape}) : hl::AmountIn{shape};
  }

  Case case_;
  hl::detail::Boundary boundary_;
  double time_;
  bool emitter_ = false;
};

}  // namespace scenes
