// Collocation points, and the check points between them. The check points are Gauss panels, so the same
// evaluations that measure the residual integrate the flux, corners included.
#pragma once

#include "heatlightning/detail/lightning/clustering/edge_plan.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

class WallPointPlacer {
 public:
  WallPointPlacer(const Problem& problem, const EdgePlan& plan, std::size_t index, Layout& layout, Budget& budget)
      : problem_(problem),
        plan_(plan),
        local_scales_(plan.local_scales),
        index_(index),
        length_(local_scales_.edge().length),
        layout_(layout),
        budget_(budget) {}

  /// A derivative's residual leaks heat. That builds up a temperature along a narrow channel, and in a corner over
  /// every e-fold of distance, so such rows count for more.
  void place_collocation() {
    const auto add = [&](WallPoint point, double folds) {
      if (const Wall& wall = problem_.walls[index_]; !wall.fixed) {
        double narrowness = point.scale / local_scales_.gap(point.place, point.normal);
        if (const auto other = narrowness > 1 ? local_scales_.facing(point) : std::nullopt) {
          // Along walls that absorb, a leak does not get far.
          const Wall& facing = problem_.walls[other->edge];
          const double absorption = (wall.reactivity + facing.reactivity) * point.scale / problem_.unit_conductivity();
          narrowness = facing.fixed ? 1 : std::min(narrowness, 1 + std::sqrt(narrowness / absorption));
        }
        point.scale *= 1 + 0.3 * square(folds) + 4 * narrowness * local_scales_.demand().field_share;
      }
      layout_.collocation.push_back(point);
    };
    for (const double x : plan_.collocation) add(plan_.point(index_, x), 0);
    if (plan_.start == nullptr) return;
    for (const double r : plan_.start->collocation())
      add(plan_.point(index_, 0, r), std::log(plan_.start->length() / r));
    for (const double r : plan_.end->collocation())
      add(plan_.point(index_, length_, -r), std::log(plan_.end->length() / r));
  }

  void place_checks() {
    if (plan_.start == nullptr) {
      rows_ = plan_.collocation;
      add_plain({0, length_});
      return;
    }
    add_corner(*plan_.start, 0, 1);
    add_corner(*plan_.end, length_, -1);
    rows_ = plan_.collocation;
    for (const double r : plan_.start->collocation()) rows_.push_back(r);
    for (const double r : plan_.end->collocation()) rows_.push_back(length_ - r);
    std::vector<double> ends = plan_.joints;
    ends.push_back(length_ - zone(*plan_.end));
    std::sort(ends.begin(), ends.end());
    double from = zone(*plan_.start);
    for (const double to : ends) {
      if (to - from > 64 * epsilon * length_ || plan_.joints.empty()) add_plain({std::exchange(from, to), to});
    }
  }

 private:
  static constexpr std::size_t fewest_nodes = 4, most_nodes = 24;
  static constexpr double checks_per_row = 1.3;
  /// The flux sums many panels, so each is integrated this many e-folds beyond the fit.
  static constexpr double flux_margin = 3;

  /// Within this distance of a corner, panels are in the logarithm of the distance.
  static double zone(const Corner& corner) { return corner.length() / 2; }

  /// Enough nodes to integrate a polynomial of `degree`, and to look between all collocation points in the span.
  [[nodiscard]] double nodes_needed(double degree, double from, double to) const {
    const auto rows = std::count_if(rows_.begin(), rows_.end(), [&](double x) { return x >= from && x < to; });
    return std::max(degree / 2 + 2, checks_per_row * static_cast<double>(rows) + 2);
  }

  void add_plain(Interval span) {
    const double length = span.to - span.from;
    const Place middle = local_scales_.at(span.from, length / 2);
    const double nodes = nodes_needed(local_scales_.degree(middle, length, flux_margin), span.from, span.to);
    if (nodes > most_nodes && length > 64 * epsilon * length_) {
      add_plain({span.from, span.from + length / 2});
      add_plain({span.from + length / 2, span.to});
      return;
    }
    add_panel(nodes, middle, std::max(length, local_scales_.feature(middle)) / 2, [&](double node) {
      WallPoint point = plan_.point(index_, span.from, length * node);
      point.weight = length;
      return point;
    });
  }

  void add_corner(const Corner& corner, double x, double sense) {
    rows_ = corner.collocation();
    for (const double at : plan_.collocation) rows_.push_back(std::abs(at - x));
    const double log_accuracy = corner.log_accuracy() + flux_margin;
    const double depth = std::max(1.0, corner.depth() - (corner.across_cusp() ? std::numbers::ln2 : 0));
    const bool jumps = local_scales_.demand().drives[x == 0 ? index_ : local_scales_.edge().next].jumps;
    if (jumps) add_jump(corner, x == 0, zone(corner) * std::exp(-depth));
    for (double from = 0; from < depth;) {
      // In log r the nearest singularity is at least 1 before the zone, so the panels can grow geometrically.
      double width = std::min(1.5 * (from + 1), depth - from);
      const auto nodes = [&] {
        const double left =
            std::max(1.0, log_accuracy + (corner.across_cusp() ? from + width + 3 : -corner.leading_power() * from));
        const double degree = polynomial_degree(width, from + 1 + width / 2, left, corner.leading_power(), left);
        return nodes_needed(degree, zone(corner) * std::exp(-from - width), zone(corner) * std::exp(-from));
      };
      while (nodes() > most_nodes && width > 1e-3) width /= 2;
      add_panel(nodes(), local_scales_.at(x), corner.length(), [&](double node) {
        const double r = zone(corner) * std::exp(-from - width * node);
        WallPoint point = plan_.point(index_, x, sense * r);
        point.weight = r * width;
        return point;
      });
      Panel& panel = layout_.panels.back();
      panel.depth += from / 2 + width / 4;
      panel.jumps = corner.across_cusp();
      if (local_scales_.cusp(x == 0) != none && zone(corner) * std::exp(-from) < 1e-3 * length_) {
        panel.facing = layout_.facing.size();
        for (const WallPoint& checked : std::span(layout_.checks).last(panel.count))
          layout_.facing.push_back(local_scales_.across_cusp(x == 0, checked));
      }
      from += width;
      if (from >= depth && !jumps)
        panel.beyond = 1 / (corner.leading_power() * width * gauss(panel.count).weights.back());
    }
  }

  /// Adds a `JumpEnd` at an end where the value jumps. The check points stop at a distance `innermost` from it.
  void add_jump(const Corner& corner, bool at_start, double innermost) {
    const std::vector<Edge>& edges = problem_.boundary.edges();
    const std::size_t after = at_start ? index_ : edges[index_].next, before = edges[after].previous;

    JumpEnd& jump = layout_.jumps.emplace_back();
    jump.here = {{edges[after].start}, 0, index_};
    jump.other = {{edges[after].start}, 0, at_start ? before : after};
    if (const double slope = problem_.boundary.cusp_bend(edges[after]) * innermost; slope > 0) {
      jump.conductance = -2 / slope;
      jump.doubt = (2 * std::abs(1 - innermost / corner.cusp_radius()) + 4 * epsilon / slope) / slope;
    } else {
      jump.conductance = std::log(innermost / std::min(edges[after].length, edges[before].length)) /
                         problem_.boundary.fluid_angle(edges[after]);
    }
  }

  /// `point_at` maps [0, 1] to the wall, and gives the map's derivative as the weight.
  template <class PointAt>
  void add_panel(double nodes, const Place& centre, double radius, const PointAt& point_at) {
    const GaussRule& rule = gauss(round_up(std::clamp<double>(nodes, fewest_nodes, most_nodes)));
    budget_.spend_points(to_double(rule.size()));
    const WallPoint middle = point_at(0.5);
    layout_.panels.push_back({layout_.checks.size(), rule.size(), centre.point(), radius,
                              middle.scale / local_scales_.gap(middle.place, middle.normal)});
    for (std::size_t i = 0; i < rule.size(); ++i) {
      layout_.checks.push_back(point_at(rule.nodes[i]));
      layout_.checks.back().weight *= rule.weights[i];
    }
    Panel& panel = layout_.panels.back();
    if (panel.narrowness < 1) return;
    std::vector<WallPoint> facing;
    for (const WallPoint& checked : std::span(layout_.checks).last(panel.count)) {
      if (const std::optional<WallPoint> point = local_scales_.facing(checked)) facing.push_back(*point);
    }
    if (facing.size() < panel.count) return;
    panel.facing = layout_.facing.size();
    layout_.facing.insert(layout_.facing.end(), facing.begin(), facing.end());
  }

  const Problem& problem_;
  const EdgePlan& plan_;
  const LocalScales& local_scales_;
  std::size_t index_;
  double length_;
  Layout& layout_;
  Budget& budget_;
  std::vector<double> rows_;  ///< where the collocation points are, in the coordinate of the panels being placed
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
