// The length scales and the accuracy needed along one edge. Every placement rule reads them from here.
#pragma once

#include "heatlightning/detail/domain/primitives/images.hpp"
#include "heatlightning/detail/domain/primitives/medial_axis.hpp"
#include "heatlightning/detail/lightning/clustering/layout.hpp"
#include "heatlightning/detail/lightning/clustering/tuning.hpp"

namespace heatlightning::detail {

struct Contact {
  double reach = infinity;
  std::size_t edge = none;  ///< the edge whose side was met; `none` for a vertex
};

/// Lets each edge find its own few of a demand's many parts.
struct DemandIndex {
  const Demand& demand;
  double most_log_accuracy = demand.most_log_accuracy(), peak_log_accuracy = -infinity;
  BoxTree features = BoxTree::of(demand.features, [](const Feature& feature) { return Box::round(feature.at); });
  BoxTree boosts = BoxTree::of(demand.boosts, std::mem_fn(&AccuracyBoost::box));
  BoxTree radiators;  ///< weighted by their digits

  explicit DemandIndex(const Demand& demand_) : demand(demand_) {
    std::vector<double> log_accuracy;
    for (const Radiator& radiator : demand.radiators)
      peak_log_accuracy = std::max(peak_log_accuracy, log_accuracy.emplace_back(radiator.log_accuracy));
    radiators = BoxTree::of(
        demand.radiators, [](const Radiator& radiator) { return Box::round(radiator.centre, radiator.radius); },
        log_accuracy);
  }
};

class LocalScales {
 public:
  LocalScales(const Boundary& boundary, std::size_t index, const DemandIndex& wanted)
      : edges_(&boundary.edges()),
        edge_(&boundary.edges()[index]),
        demand_(&wanted.demand),
        peak_log_accuracy_(wanted.peak_log_accuracy) {
    // No scale on an edge exceeds its length, so nothing farther than twice that matters.
    horizon_ = 2 * (edge_->closed ? edge_->length / (2 * pi) : edge_->length);
    neighbours_ = boundary.tree().near_to(edge_->box, horizon_);
    std::erase(neighbours_, index);
    for (const std::size_t j : neighbours_) {
      const Edge& other = (*edges_)[j];
      if (!other.closed && !edge_->ends_at(other.start)) add_feature({other.start});
      if ((other.straight() && edge_->straight()) || edge_->ends_at(other.start) || edge_->ends_at(other.end)) continue;
      for (const Point z : limit_points(*edge_, other)) add_feature({z});
    }
    for (std::size_t end = 0; end < 2; ++end) {
      const std::size_t other = end == 0 ? edge_->previous : edge_->next, corner = end == 0 ? index : other;
      const double bend = boundary.cusp_bend((*edges_)[corner]);
      if (bend == 0) continue;
      // In a cusp the solution settles like exp(-pi / (bend x)).
      features_.push_back(
          {(*edges_)[corner].start,
           pi / (bend * std::clamp(wanted.most_log_accuracy, 5.0, 2 * most_log_accuracy) + 1 / edge_->length)});
      cusps_[end] = other;
    }
    for (const std::size_t k : wanted.features.near_to(edge_->box, horizon_)) add_feature(demand_->features[k]);
    wanted.boosts.for_each_near(edge_->box, 0, [&](std::size_t k) { boosts_.push_back(demand_->boosts[k]); });
    keep_radiators(wanted.radiators);
    place_pivots();
  }

  [[nodiscard]] const Edge& edge() const { return *edge_; }
  [[nodiscard]] const Demand& demand() const { return *demand_; }

  /// Position x + step, anchored at the nearest end or close feature, so that their distance keeps its digits.
  [[nodiscard]] Place at(double x, double step = 0) const {
    const auto nearer = [at = x + step](const Pivot& a, const Pivot& b) {
      return std::abs(a.x - at) < std::abs(b.x - at);
    };
    const Pivot& pivot = *std::min_element(pivots_.begin(), pivots_.end(), nearer);
    return pivot.place + edge_->chord(pivot.x, (x - pivot.x) + step);
  }

  /// The distance to the nearest source, image or vertex, apart from this edge's own ends.
  [[nodiscard]] double foreign(const Place& y) const {
    double nearest = square(edge_->radius == 0 ? horizon_ : std::min(horizon_, std::abs(edge_->radius)));
    for (const Feature& feature : features_)
      nearest = std::min(nearest, std::norm(y.from(feature.at)) + square(feature.radius));
    return std::sqrt(nearest);
  }

  /// The distance to which the wall itself continues from y. A solution is singular there, but the wall's own
  /// coordinates undo that.
  [[nodiscard]] double shape(const Place& y) const {
    double nearest = infinity;
    for (const ArcLengthCurve::Scale& scale : edge_->scales())
      nearest = std::min(nearest, std::norm(y.from(edge_->start) - scale.at) + square(scale.radius));
    return std::sqrt(nearest);
  }

  /// The scale on which the solution varies at y.
  [[nodiscard]] double feature(const Place& y) const {
    if (edge_->closed) return std::min(foreign(y), shape(y));
    return std::min({foreign(y), shape(y), modulus(y.from(edge_->start)), modulus(y.from(edge_->end))});
  }

  /// The scale of what the tied lines leave to the free poles: the corners are gone, the lines' ends are new.
  [[nodiscard]] double smooth(const Place& y) const {
    double nearest = square(foreign(y));
    for (const Place& tip : tips_) nearest = std::min(nearest, std::norm(y.from(tip)));
    return std::sqrt(nearest);
  }

  /// Takes the near ones of the ends of tied lines.
  void add_tips(std::span<const Place> tips, const BoxTree& tree) {
    tree.for_each_near(edge_->box, horizon_, [&](std::size_t k) { tips_.push_back(tips[k]); });
  }

  /// The `log_accuracy` that is needed anywhere within `margin` of y. It is not positive where the heat does not
  /// arrive.
  [[nodiscard]] double log_accuracy(const Place& y, double margin = 0) const {
    double most = -infinity;
    for (const Radiator& radiator : radiators_) {
      const double distance = modulus(y.from(radiator.centre)) - radiator.radius - margin;
      most = std::max(most, radiator.log_accuracy - demand_->decay * std::max(0.0, distance));
    }
    if (!demand_->focus.edges.empty()) most = std::min(most + demand_->focus.logarithm(y, margin), most_log_accuracy);
    const double extra = boost(y, margin);
    // A boost wakes a wall that had no need of poles, but not one far outside a focus.
    const double woken = demand_->focus.edges.empty() ? 0 : std::min(0.0, most + extra);
    const double needed = extra > 0 ? std::max(most, woken) + extra : most;
    return needed - relief(y, margin, needed);
  }

  /// The `log_accuracy` of the part that oscillates like exp(-alpha r), which only a feature can launch.
  [[nodiscard]] double wave_log_accuracy(const Place& y, double margin) const {
    const double launched = peak_log_accuracy_ + demand_->focus.heaviest + boost(y, margin) -
                            demand_->decay * std::max(0.0, feature(y) - margin);
    return std::min(log_accuracy(y, margin), launched);
  }

  /// The degree that resolves the solution on a panel of `length` round y.
  [[nodiscard]] double degree(const Place& y, double length, double boosts = 0) const {
    return polynomial_degree(length, feature(y), std::max(1.0, log_accuracy(y, length / 2) + boosts),
                             demand_->wavenumber, wave_log_accuracy(y, length / 2) + boosts);
  }

  [[nodiscard]] double boost(const Place& y, double margin = 0) const {
    return largest_of(boosts_, [&](const AccuracyBoost& boost) { return boost.at(y, margin); });
  }

  /// Where a ball that grows into the solid stops. One from a corner leaves out the edges that meet there.
  [[nodiscard]] Contact into_solid(const GrowingBall& ball) const { return grow(ball, true); }

  /// The width of the heat in front of y.
  [[nodiscard]] double gap(const Place& y, Point normal) const {
    // Towards a cusp it would vanish into rounding, but there nothing is left to pass through it.
    return std::max(2 * grow({y, normal}, false).reach, cusps_[0] == none && cusps_[1] == none ? 0 : feature(y) / 200);
  }

  /// The edge that is tangent to this one at its start, or at its end; `none` if there is no cusp.
  [[nodiscard]] std::size_t cusp(bool at_start) const { return cusps_[at_start ? 0 : 1]; }

  /// The point of that edge which is as far from the tip. It faces the own, where rounding leaves no ball room to grow.
  [[nodiscard]] WallPoint across_cusp(bool at_start, const WallPoint& here) const {
    const Edge& other = (*edges_)[cusp(at_start)];
    const Point tip = at_start ? edge_->start : edge_->end;
    const double x = at_start ? other.length : 0, step = (at_start ? -1 : 1) * modulus(here.place.from(tip));
    return {{tip, other.chord(x, step)}, other.normal(x + step), cusp(at_start), here.scale};
  }

  /// The point of another edge that faces one of this, with its scale. None if that is a vertex.
  [[nodiscard]] std::optional<WallPoint> facing(const WallPoint& here) const {
    const Contact contact = grow({here.place, here.normal}, false);
    if (contact.edge == none) return std::nullopt;
    const Edge& other = (*edges_)[contact.edge];
    const Place centre = here.place + contact.reach * here.normal;
    const double x = other.foot(centre);
    const Point normal = other.normal(x);
    return WallPoint{centre + -dot(centre.from(other.at(x)), normal) * normal, normal, contact.edge, here.scale};
  }

  /// The distance from the edge's start to the nearest wall that does not end there.
  [[nodiscard]] double clearance() const {
    double nearest = infinity;
    for (const std::size_t j : neighbours_) {
      if (!(*edges_)[j].ends_at(edge_->start)) nearest = std::min(nearest, (*edges_)[j].distance({edge_->start}));
    }
    return nearest;
  }

 private:
  struct Pivot {
    double x;
    Place place;
  };

  void add_feature(const Feature& feature) {
    if (edge_->box.gap(feature.at) > horizon_) return;
    features_.push_back(feature);
    for (const auto& [at, shrink] : images(*edge_, feature.at))
      features_.push_back({at, feature.radius * shrink, feature.span});
  }

  /// Keeps the radiators that can be the strongest somewhere on this edge.
  void keep_radiators(const BoxTree& tree) {
    const Point centre = edge_->box.centre();
    const auto left = [&](double log_accuracy, double distance) {
      return log_accuracy - demand_->decay * std::max(0.0, distance);
    };
    const auto strength = [&](std::size_t k, double margin) {
      const Radiator& radiator = demand_->radiators[k];
      return left(radiator.log_accuracy, std::abs(radiator.centre - centre) - radiator.radius + margin);
    };
    double floor = -infinity;
    const auto search = [&](double margin, const auto& visit) {
      tree.search([&](const Box& box, double log_accuracy) { return left(log_accuracy, box.gap(centre) + margin); },
                  floor,
                  [&](std::size_t k) {
                    if (strength(k, margin) > floor) visit(k);
                  });
    };
    const double margin = edge_->box.radius() + horizon_;
    std::size_t best = none;
    search(margin, [&](std::size_t k) { floor = strength(best = k, margin); });
    if (best != none) radiators_.push_back(demand_->radiators[best]);
    search(-margin, [&](std::size_t k) {
      if (k != best) radiators_.push_back(demand_->radiators[k]);
    });
  }

  void place_pivots() {
    const double length = edge_->length;
    if (!edge_->closed) pivots_ = {{0, edge_->at(0)}, {length, edge_->at(length)}};
    for (const Feature& feature : features_) {
      // Rounded so that the same place, one turn of a circle later, is exactly a length away.
      const double x = edge_->closed ? (edge_->foot({feature.at}) + length) - length : edge_->foot({feature.at});
      const Point offset = edge_->at(x).from(feature.at);
      const double distance = std::hypot(modulus(offset), feature.radius);
      const auto close = [&](const Pivot& pivot) {
        return std::abs(pivot.x - x) < 30 * distance && (!edge_->closed || modulus(pivot.place.offset) < 30 * distance);
      };
      if (std::any_of(pivots_.begin(), pivots_.end(), close)) continue;
      pivots_.push_back({x, {feature.at, offset}});
      if (edge_->closed) pivots_.push_back({x < length / 2 ? x + length : x - length, {feature.at, offset}});
    }
    if (pivots_.empty()) pivots_ = {{0, edge_->at(0)}};
  }

  /// The `log_accuracy` that is saved where the nearest feature is a weak one.
  [[nodiscard]] double relief(const Place& y, double margin, double needed) const {
    double saved = 0;
    for (const Feature& weak : features_) {
      if (weak.span == 0) continue;
      const double distance = std::hypot(modulus(y.from(weak.at)), weak.radius) + margin;
      saved = std::max(saved, std::log(weak.span / distance));
    }
    return std::min(saved, std::max(0.0, needed) / 2);
  }

  [[nodiscard]] Contact grow(const GrowingBall& ball, bool solid) const {
    const auto starts_at = [&](Point vertex) { return ball.from.from(vertex) == 0.0; };
    Contact first{ball.meets_own(*edge_, solid), none};
    for (const std::size_t j : neighbours_) {
      const Edge& other = (*edges_)[j];
      if (solid && (other.solid != edge_->solid || std::count(cusps_.begin(), cusps_.end(), j) > 0)) continue;
      if (!other.closed && (starts_at(other.start) || starts_at(other.end))) continue;
      const double side = ball.meets_side(other);
      if (side < first.reach) first = {side, j};
      if (other.closed || edge_->ends_at(other.start)) continue;
      const double vertex = ball.meets_point(other.start);
      if (vertex < first.reach) first = {vertex, none};
    }
    return first;
  }

  const std::vector<Edge>* edges_;
  const Edge* edge_;
  const Demand* demand_;
  double peak_log_accuracy_, horizon_ = 0;
  std::vector<std::size_t> neighbours_;
  std::array<std::size_t, 2> cusps_{none, none};  ///< the edges that are tangent to it at its ends
  std::vector<Feature> features_;
  std::vector<Place> tips_;
  std::vector<Radiator> radiators_;
  std::vector<AccuracyBoost> boosts_;
  std::vector<Pivot> pivots_;
};

}  // namespace heatlightning::detail
