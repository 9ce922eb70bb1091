// The points where no polynomial follows the field: emitters, jumps in the value of a wall, and the tips of cusps and
// cones.
#pragma once

#include "heatlightning/detail/fem/sizing/corners.hpp"
#include "heatlightning/detail/fem/sizing/size_field.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

struct ExclusionDisc {
  Point centre;
  double radius = 0;
  std::size_t load = none;  ///< the load of the emitter at its centre, if there is one
  double strength = 0;      ///< the medium's D times the field goes like minus this times log r
  bool free = false;        ///< whether it touches no wall
  Point inwards = 1;        ///< into the heat
  Box box{};
  double size = 1.0 / 8;  ///< of the first elements at its centre, over its radius
  /// An error at a distance r from its centre shows on its circle by at least `spread` (r / radius)^`power`.
  double spread = 0, power = 1;
  bool cusp = false;     ///< no error gets out of it
  bool on_axis = false;  ///< the field then goes like 1 / r
  /// While an emitter on the axis is off, its 1 / r cancels. Within this radius that leaves more rounding than the
  /// field varies by: beyond its slope if it is `clear` of walls and sites, and otherwise at all.
  double quiet_radius = 0;
  bool clear = false;

  /// The point of the circle in the direction of z or, from the centre itself, in the direction `inwards`.
  [[nodiscard]] Place on_circle(const Place& z) const {
    const Point way = z.from(centre) != 0.0 ? z.from(centre) : inwards;
    return {centre, radius / std::abs(way) * way};
  }
};

/// The points on the axis at which heat is released among sites.
inline std::vector<Point> conical_points(const TransferQuery& query) {
  std::vector<Point> all;
  if (!query.field || !query.transient() || query.problem().site_count() == 0) return all;
  for (const Loads::Source* source : acting_sources(query)) {
    if (as_point(*source->part) && query.problem().boundary.on_axis(source->part->seed))
      all.push_back(source->part->seed);
  }
  return all;
}

/// The mesh is graded down to a small circle round each such point, and the estimate covers what is outside. Inside an
/// emitter's, the field is its logarithm plus a part that hardly varies, and is known from the circle.
class ExclusionDiscs {
 public:
  ExclusionDiscs(const TransferQuery& query, const DiffusionLengths& lengths) {
    if (!query.field) return;
    const Problem& problem = query.problem();
    const std::vector<Edge>& edges = problem.boundary.edges();
    const double tolerance = ErrorBudget(query).whole;
    for (const Loads::Source* source : acting_sources(query)) {
      const std::optional<PointSource> point = as_point(*source->part);
      if (point && (source->load > 0 || !query.transient()))
        all_.push_back(
            {point->position, 0, source->load, point->strength, false, 1, {point->position, point->position}});
    }
    tree_ = BoxTree::of(all_);
    reference_ = query.loads->reference_distance(query.transient() ? query.transient()->range.last
                                                                   : 1 / std::abs(query.stationary()->s));
    for (ExclusionDisc& disc : all_) {
      size_emitter(disc, problem, lengths, tolerance);
      if (disc.on_axis) on_axis_.push_back(disc);
    }
    for (std::size_t i = 0; i < edges.size(); ++i) {
      const Edge& edge = edges[i];
      const bool jumps = query.loads->jumps(i), loose = !problem.walls[i].fixed && !problem.walls[edge.previous].fixed;
      if (const double radius =
              jumps || loose || problem.boundary.on_axis(edge.start) ? problem.boundary.cusp_radius(edge) : 0;
          radius > 0) {
        all_.push_back({.centre = edge.start, .radius = radius, .size = jumps ? 0.5 : infinity, .cusp = true});
      } else if (jumps) {
        const Edge& before = edges[edge.previous];
        const double angle = problem.boundary.fluid_angle(edge), power = pi / angle;
        // Over this length, curved walls change the angle between them by little.
        const double bend = std::abs(edge.curvature(0)) + std::abs(before.curvature(before.length));
        const double length = std::min({edge.length, before.length, angle / bend});
        all_.push_back({.centre = edge.start,
                        .radius = std::max(tolerance * length, least_radius(edge.start)),
                        .spread = 0.003 * std::abs(std::sin(pi * power)),
                        .power = power});
      } else if (problem.boundary.on_axis(edge.start) && !problem.boundary.starts_on_rim(i) &&
                 !problem.boundary.cusp_in_fan(i) && corner_powers(problem, i).leading < 0.95) {
        const double length = std::min(edge.length, edges[edge.previous].length);
        all_.push_back(
            {.centre = edge.start, .radius = std::max(tolerance * length, least_radius(edge.start)), .spread = 0.3});
      }
    }
    for (ExclusionDisc& disc : all_) disc.box = Box::round(disc.centre, disc.radius);
    tree_ = BoxTree::of(all_);
  }

  [[nodiscard]] const std::vector<ExclusionDisc>& all() const { return all_; }
  /// Those of the emitters on the axis.
  [[nodiscard]] const std::vector<ExclusionDisc>& on_axis() const { return on_axis_; }
  /// Round an emitter on the axis the temperature has no bound, and errors are relative. This is the scale over that at
  /// z.
  [[nodiscard]] double share_of_scale(Point z) const {
    double share = 1;
    for (const ExclusionDisc& disc : on_axis_) share = std::min(share, modulus(z - disc.centre) / reference_);
    return share;
  }

  /// A disc that holds z, or null.
  [[nodiscard]] const ExclusionDisc* holding(Point z) const {
    const ExclusionDisc* found = nullptr;
    for_each_holding(z, [&](const ExclusionDisc& disc) { found = &disc; });
    return found;
  }

  /// Several emitters can be at one point.
  void for_each_holding(Point z, FunctionRef<void(const ExclusionDisc&)> visit) const {
    tree_.for_each_near({z, z}, 0, [&](std::size_t k) {
      if (modulus(z - all_[k].centre) < all_[k].radius) visit(all_[k]);
    });
  }

 private:
  static double least_radius(Point z) { return 1e4 * epsilon * modulus(z); }

  /// Across a free disc the smooth part is taken as linear, and at a wall as constant.
  void size_emitter(ExclusionDisc& disc, const Problem& problem, const DiffusionLengths& lengths, double tolerance) {
    const Boundary& boundary = problem.boundary;
    const Point z = disc.centre;
    const auto sectors = problem.sectors_at(z);
    const std::size_t fill = boundary.fill_at(z);
    double length = lengths.at(problem, z, fill),
           conductance = sectors.empty() ? 2 * pi * problem.local(z, fill).mean_conductivity() : 0;
    std::vector<std::size_t> touched;
    for (const auto& [i, angle] : sectors) {
      const Edge& edge = boundary.edges()[i];
      const LocalMaterial local = problem.local(z, edge.fill);
      const Point tangent = problem.corner_at(z) != none ? edge.tangent : imaginary * edge.normal(edge.foot({z}));
      length = std::min(length, lengths.at(problem, z, edge.fill));
      conductance += Sectors::rounded(tangent, angle, local.conductivity()) * local.mean_conductivity();
      touched.push_back(i);
      if (problem.corner_at(z) != none) touched.push_back(boundary.edges()[i].previous);
    }
    length = std::min(length, tree_.least(z, [&](std::size_t k) {
      return all_[k].centre == z ? infinity : modulus(all_[k].centre - z);
    }));
    length = std::min(length, boundary.tree().least(z, [&](std::size_t i) {
      const Edge& edge = boundary.edges()[i];
      if (edge.axis) return infinity;
      if (std::find(touched.begin(), touched.end(), i) == touched.end()) return edge.distance({z});
      return std::min(edge.length, problem.material_at(i).conductivity() / problem.walls[i].reactivity) / 4;
    }));
    disc.on_axis = boundary.on_axis(z);
    if (boundary.revolved() && !disc.on_axis) length = std::min(length, z.real());
    disc.free = sectors.empty();
    if (!disc.on_axis) disc.strength *= problem.unit_conductivity() / (conductance * boundary.girth(z));
    if (!disc.free) disc.inwards = boundary.edges()[touched[0]].tangent;
    const std::size_t corner = problem.corner_at(z);
    // Where a weight varies, the next term is r log r.
    const bool varies = problem.drift || boundary.revolved() || problem.material(fill).has_functions();
    const double power =
        disc.free ? (varies ? 0.9 : 2) : std::min(0.9, corner == none ? 1 : corner_powers(problem, corner).leading);
    constexpr double margin = 0.01;
    disc.radius = std::max(length * std::pow(margin * tolerance, 1 / power), least_radius(z));
    boundary.tree().for_each_near({z, z}, 1e-6 * boundary.box().radius(), [&](std::size_t i) {
      // No mesh gets much closer to the tip of a cusp.
      const Edge& edge = boundary.edges()[i];
      if (const double tip = boundary.cusp_radius(edge) / 2; modulus(z - edge.start) < tip / 100)
        disc.radius = std::max(disc.radius, tip);
    });
    const double rounding = 30 * epsilon * reference_ / length;
    disc.clear = disc.free && problem.site_count() == 0;
    if (disc.on_axis)
      disc.quiet_radius =
          std::max(disc.radius, length * std::min(0.5, disc.clear ? std::cbrt(rounding) : std::sqrt(rounding)));
    // Rounding can keep it so large that a wall cuts it.
    disc.free = disc.free && disc.radius < length && !varies;
  }

  std::vector<ExclusionDisc> all_, on_axis_;
  BoxTree tree_;
  double reference_ = 1;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
