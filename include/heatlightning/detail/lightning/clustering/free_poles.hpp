// Free poles and Runge centres, for the smooth part that the tied lines leave.
//
// The poles follow a curve under the wall that encloses every remaining singularity: the ends of the tied lines,
// and the images of sources and facing corners. Poles at depth d and spacing h leave an error exp(-2 pi d / h).
#pragma once

#include "heatlightning/detail/lightning/clustering/edge_plan.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

class FreePolePlacer {
 public:
  FreePolePlacer(EdgePlan& plan, Layout& layout, Budget& budget)
      : plan_(plan),
        local_scales_(plan.local_scales),
        edge_(plan.local_scales.edge()),
        layout_(layout),
        budget_(budget) {}

  void place() {
    std::vector<Interval> served = plan_.served;
    if (!edge_.closed) {
      served.push_back({-infinity, own_stretch(*plan_.start)});
      served.push_back({edge_.length - own_stretch(*plan_.end), infinity});
      add_fan(*plan_.start, 0);
    } else {
      served = {{-infinity, 0}, {edge_.length, infinity}};
      if (edge_.radius > 0) add_disk_centre();
    }
    double x = 0;
    for (const Interval& stretch : sorted_by(served, &Interval::from)) {
      if (stretch.from > x) add_curve({x, stretch.from});
      const Interval rest{std::max(x, stretch.from), std::min(stretch.to, edge_.length)};
      if (rest.to > rest.from) add_collocation(Spacing(rest, [&](double at) { return seen_from_afar(at); }));
      x = std::max(x, stretch.to);
    }
    if (!edge_.closed) add_fan(*plan_.end, edge_.length);
    flush();
  }

 private:
  /// Poles that would lie deeper in a disk than this share of its radius are left to its Runge centre.
  static constexpr double central_depth = 0.45;

  /// Whether the poles go all the way round the wall, which then has no Runge centre.
  [[nodiscard]] bool ring() const { return edge_.closed && edge_.track; }

  /// The length of the edge next to a corner that is left to the corner's tied line.
  static double own_stretch(const Corner& corner) {
    const double foot = corner.length() * std::cos(corner.half_angle());
    return std::max({0.0, tuning::corner_stretch * foot, foot - tuning::overlap * corner.length() * corner.slope()});
  }

  [[nodiscard]] double depth(const Place& y, Point inwards) const {
    const double reach = local_scales_.into_solid({y, inwards}).reach;
    return std::min({tuning::free_depth * local_scales_.smooth(y), tuning::free_depth * reach,
                     tuning::free_depth * local_scales_.shape(y), wave_depth(local_scales_.demand())});
  }

  [[nodiscard]] double density(const Place& y, double depth) const {
    const double log_accuracy = local_scales_.log_accuracy(y);
    if (log_accuracy <= 0) return 0;
    const double bluntness = edge_.closed ? 0 : std::min(plan_.start->bluntness(), plan_.end->bluntness());
    const double resolved =
        std::min({depth, tuning::free_resolution * local_scales_.foreign(y),
                  (tuning::free_resolution + tuning::blunt_resolution * bluntness) * local_scales_.smooth(y)});
    if (!local_scales_.demand().focus.edges.empty()) {
      // The wavenumber along the wall that has faded by so many digits on its way up.
      const double fading = (log_accuracy + tuning::beam_margin) / resolved;
      return 1.25 * std::sqrt(fading * (fading + 2 * local_scales_.demand().wavenumber)) / (2 * pi);
    }
    return ((log_accuracy + (ring() ? tuning::ring_margin : tuning::free_margin)) / resolved +
            local_scales_.demand().wavenumber + tuning::decay_margin * local_scales_.demand().decay) /
           (2 * pi);
  }

  /// The length over which the density changes little.
  [[nodiscard]] double steady_over(const Place& y) const {
    const double smooth = std::min(local_scales_.smooth(y), local_scales_.shape(y));
    if (edge_.closed) return smooth;
    return std::min(smooth, local_scales_.feature(y) + std::min(plan_.start->length(), plan_.end->length()) / 4);
  }

  /// The density of detail that distant free poles put on a served stretch.
  [[nodiscard]] Spacing::Sample seen_from_afar(double x) const {
    const Place y = local_scales_.at(x);
    return {std::max(0.0, local_scales_.log_accuracy(y)) / (tuning::served_spacing * local_scales_.smooth(y)),
            local_scales_.smooth(y)};
  }

  void add_curve(Interval span) {
    const Spacing spacing(span, [&](double x) {
      const Place y = local_scales_.at(x);
      const double d = depth(y, -edge_.normal(x));
      // Close to its centre, and far from any feature, a disk is its Runge centre's business.
      const bool central = edge_.closed && edge_.radius > 0 &&
                           (d > central_depth * edge_.radius || local_scales_.wave_log_accuracy(y, 0) <= 0);
      return Spacing::Sample{central ? 0 : density(y, d), steady_over(y), d};
    });
    budget_.spend_columns(spacing.count());
    std::vector<double> x = spacing.positions(), depths(x.size());
    const bool even = ring() && even_out(spacing, x, depths);
    for (std::size_t k = 0; k < x.size() && !even; ++k) depths[k] = depth(local_scales_.at(x[k]), -edge_.normal(x[k]));
    for (std::size_t k = 0; k < x.size(); ++k) add_pole(local_scales_.at(x[k]) + -depths[k] * edge_.normal(x[k]));
    add_collocation(spacing);
  }

  /// A ring of poles converges twice as fast if neither their spacing nor their depth has a kink, so both are blurred.
  /// False, with `x` unchanged, if the ring has gaps or changes too fast for that.
  bool even_out(const Spacing& spacing, std::vector<double>& x, std::vector<double>& depths) const {
    constexpr auto reach = static_cast<std::size_t>(5 * tuning::ring_blur);
    const std::size_t n = x.size();
    if (n <= 2 * reach) return false;
    std::array<double, 2 * reach + 1> weights{};
    for (std::size_t j = 0; j < weights.size(); ++j)
      weights[j] = std::exp(-square((to_double(j) - reach) / tuning::ring_blur) / 2);
    const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
    std::vector<double> rough(n), blurred(n);
    for (std::size_t k = 0; k < n; ++k) rough[k] = spacing.depth(x[k]);
    for (std::size_t k = 0; k < n; ++k) {
      for (std::size_t j = 0; j < weights.size(); ++j) {
        const std::size_t turns = (k + j + n - reach) / n, i = (k + j + n - reach) % n;
        blurred[k] += weights[j] / sum * (x[i] + (to_double(turns) - 1) * edge_.length);
        depths[k] += weights[j] / sum * rough[i];
      }
      if (std::abs(blurred[k] - x[k]) > rough[k] / 2 || depths[k] > 1.3 * rough[k]) return false;
    }
    x = blurred;
    return true;
  }

  void add_collocation(const Spacing& spacing) {
    budget_.spend_points(spacing.count());
    for (const double x : spacing.positions(tuning::oversampling)) plan_.collocation.push_back(x);
  }

  /// Round a re-entrant corner the curve is an arc. This edge places the half from its own normal to the bisector.
  void add_fan(const Corner& corner, double x) {
    const double sweep = corner.half_angle() - pi / 2;
    const Place y = local_scales_.at(x);
    if (sweep <= 0) return;
    const double radius = depth(y, -edge_.normal(x));
    const double count = std::round(sweep * radius * density(y, radius) * tuning::fan_density);
    budget_.spend_columns(count);
    for (double k = 0.5; k < count; ++k) {
      const Point ray = -edge_.normal(x) * std::polar(1.0, (x == 0 ? sweep : -sweep) * k / count);
      add_pole(y + depth(y, ray) * ray);
      plan_.collocation.push_back(x + (x == 0 ? 1 : -1) * corner.length() * k / count);
    }
  }

  /// Adds a Runge centre to a disk. It resolves what lies within 0.55 radii of the centre; shallower images get free
  /// poles.
  void add_disk_centre() {
    const double log_accuracy = local_scales_.log_accuracy({edge_.centre}, edge_.radius);
    if (log_accuracy <= 0) return;
    const Demand& demand = local_scales_.demand();
    const double waves = demand.wavenumber * edge_.radius;
    // A beam from afar is left to it too. That lands as a Gaussian in the angle, whose harmonics are a Gaussian as
    // well.
    const bool beam = !demand.focus.edges.empty() && wave_depth(demand) > central_depth * edge_.radius;
    const double harmonics = beam ? std::sqrt(3 * log_accuracy * waves * demand.wavenumber / demand.decay) : 0;
    const std::size_t order = round_up(std::max(log_accuracy / 0.7, harmonics) + std::min(waves, 12.0) / 2);
    layout_.centres.push_back({edge_.centre, edge_.radius, order, edge_.solid});
    budget_.spend_columns(to_double(2 * order + 1));
    const std::size_t rows = 3 * order + 2;
    for (std::size_t k = 0; k < rows; ++k) plan_.collocation.push_back(edge_.length * to_double(k) / to_double(rows));
  }

  void add_pole(const Place& pole) {
    constexpr std::size_t cluster_size = 16;
    if (pole.anchor != anchor_ || poles_.size() == cluster_size) flush();
    anchor_ = pole.anchor;
    poles_.push_back(pole.offset);
  }

  void flush() {
    if (!poles_.empty()) layout_.clusters.push_back(free_cluster(anchor_, edge_.solid, std::exchange(poles_, {})));
  }

  EdgePlan& plan_;
  const LocalScales& local_scales_;
  const Edge& edge_;
  Layout& layout_;
  Budget& budget_;
  Point anchor_;
  std::vector<Point> poles_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
