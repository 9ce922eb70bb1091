// Potentials and materials with many wells and ridges, against a finer solve. The level in a well is decided far from
// it.
#pragma once

#include "exact_trials.hpp"

namespace scenes {

/// A sum of waves round a small absorbing disk: in a sealed room, or fading away in the open.
class LandscapeTrial : ExactTrial {
 public:
  static void attempt(unsigned seed, Trial& trial) { LandscapeTrial(seed, trial).run(names[seed % names.size()]); }

 private:
  using ExactTrial::ExactTrial;

  static constexpr std::array<std::string_view, 9> names{"point",  "patch",     "uniform",   "pulse",        "probes",
                                                         "steady", "mean time", "splitting", "first passage"};

  void run(std::string_view name) {
    revolved_ = dice.integer(0, 3) == 0;
    const bool open = dice.integer(0, 3) == 0 && (name == "point" || name == "patch" || name == "probes");
    const auto height = landscape(open);
    const int kind = dice.integer(0, 4);
    options.engine = hl::Engine::elements;
    begin(true, 4.5,
          kind > 1    ? "potential, "
          : kind == 1 ? "diffusivity, "
                      : "capacity, ",
          name, revolved_ ? ", revolved" : "", open ? ", open" : "");
    const auto factor = [=](Point z) { return std::exp(-height(z) / 2); };
    if (kind > 1) options.potential = height;
    if (kind == 1) walls_.fill_medium({.diffusivity = factor});
    if (kind == 0) walls_.fill_medium({.diffusivity = [=](Point z) { return 1 / factor(z); }, .capacity = factor});

    const double left = revolved_ ? 0 : -1;
    scene_.add(hl::Disk(sink(), 0.15));
    if (!open) {
      scene_.enclose(hl::Polygon({{left, -1}, {1, -1}, {1, 1}, {left, 1}}));
      walls_.set(1, hl::Reflecting{});
      if (name == "splitting") walls_.set(1, 1, hl::Robin{1});
    }
    if (revolved_) scene_.revolve();
    time_ = dice.decades(-2, 1.5);
    source_ = lowest_of(dice.integer(0, 1) == 0 ? 1 : 60, [&](Point z) { return -height(z); });
    for (int k = 0; k < (name == "probes" ? 3 : 1000); ++k) points_.push_back(lowest_of(k % 2 == 0 ? 20 : 1, height));

    const ScaledValues loose = noted(reply(name));
    options.tolerance /= 30;
    const ScaledValues tight = reply(name);
    for (std::size_t k = 0; k < points_.size(); ++k)
      compare(loose.values[k], tight.values[k], loose.scale, loose.estimate + tight.estimate, "u at ", points_[k]);
  }

  [[nodiscard]] Point sink() const { return {revolved_ ? 0 : -0.5, -0.6}; }

  /// It spans up to 24, and has up to three wells across the room.
  std::function<double(Point)> landscape(bool fades) {
    const double largest = dice.uniform(2, 9);
    std::vector<std::pair<Point, double>> waves(1 + dice.index(4));
    for (auto& [way, phase] : waves) {
      const double number = largest * dice.uniform(0.4, 1);
      way = std::polar(number, dice.uniform(0, 7));
      phase = dice.uniform(0, 7);
    }
    return [waves, fades, size = dice.uniform(2, 12) / static_cast<double>(waves.size())](Point z) {
      double sum = 0;
      for (const auto& [way, phase] : waves) sum += std::sin(hl::detail::dot(way, z) + phase);
      return size * sum * (fades ? std::exp(-std::norm(z) / 1.5) : 1);
    };
  }

  /// The lowest of so many random points in the medium.
  Point lowest_of(std::size_t count, const std::function<double(Point)>& height) {
    Vertices drawn;
    while (drawn.size() < count) {
      const Point z = dice.in_box(-1, 1);
      if ((!revolved_ || z.real() > 0) && std::abs(z - sink()) > 0.15) drawn.push_back(z);
    }
    return *std::min_element(drawn.begin(), drawn.end(), [&](Point a, Point b) { return height(a) < height(b); });
  }

  [[nodiscard]] ScaledValues reply(std::string_view name) const {
    const auto read = [&](const auto& result, double scale, const auto& value) {
      return ScaledValues{hl::detail::mapped(points_, value), result.error_estimate(), options.tolerance, scale};
    };
    const hl::HeatSolver solver(scene_, walls_, options);
    if (name == "probes") {
      const hl::Curves u =
          solver.measure(hl::PointSource{source_},
                         hl::detail::mapped(points_, [](Point z) { return hl::Probe(hl::ValueAt{z}); }), time_);
      return {{u(0, time_), u(1, time_), u(2, time_)}, u.error_estimate(), options.tolerance, u.scale(0, time_)};
    }
    if (name == "steady") {
      const hl::SteadyState u = solver.steady(hl::Emitter{source_});
      return read(u, solver.measure(hl::Emitter{source_}, {hl::ValueAt{points_[0]}}).scale(0), u);
    }
    if (name == "mean time") {
      const hl::MeanFirstPassageTime mean(scene_, walls_, options);
      return read(mean, std::max(2.0, hl::detail::largest_of(points_, mean)), mean);
    }
    if (name == "splitting") {
      const hl::SplittingField shares(scene_, walls_, options);
      return read(shares, 1, [&](Point z) { return shares(z, 0); });
    }
    if (name == "first passage") {
      const hl::FirstPassage passage = solver.first_passage({time_, time_});
      return {passage.probabilities(points_, time_, 0), passage.error_estimate(), options.tolerance};
    }
    hl::InitialHeat heat = hl::PointSource{source_};
    if (name == "patch") heat = hl::Patch{hl::Disk(source_, 0.2)};
    if (name == "uniform") heat = hl::Uniform{1};
    if (name == "pulse") heat = hl::Emitter{source_, 1, hl::TimeProfile::pulse(0, time_ / 3)};
    const hl::Solution u = solver.solve(heat, time_);
    return read(u, u.temperature_scale(), u);
  }

  hl::Scene scene_;
  hl::BoundaryConditions walls_;
  bool revolved_ = false;
  double time_ = 1;
  Point source_;
  Vertices points_;
};

}  // namespace scenes
