// The length scales and the accuracy needed along one edge. Every placement rule reads them from here.
#pragma once

#include <algorithm>
#include <vector>

#include "../geometry/medial_axis.hpp"
#include "layout.hpp"
#include "tuning.hpp"

namespace heatlightning::detail {

/// The degree of polynomial that gives `digits` on a panel of `length`, for a function that is singular at
/// `distance` from its middle and holds a wave of `wave_digits`. It takes the best Bernstein ellipse.
inline double polynomial_degree(double length, double distance, double digits, double wavenumber, double wave_digits) {
  const double a = std::min(2 * distance / length, 1e3);
  double best = infinity;
  for (double rho = a > 1 ? a + std::sqrt(a * a - 1) : 0; rho > 1.2; rho /= 1.3) {
    const double wave = wave_digits > 0 ? wave_digits + wavenumber * length * rho / 4 : 0;
    best = std::min(best, std::max(digits, wave) / std::log(rho));
    if (wave <= digits) break;
  }
  return best;
}

/// The two points that are each other's mirror images in both a circle and another edge. Reflections back and
/// forth across a narrow gap gather at them.
inline std::vector<Point> limit_points(const Edge& circle, const Edge& other) {
  const Point towards = other.straight() ? -other.normal() : other.centre - circle.centre;
  const double d = modulus(towards);
  if (d == 0) return {};
  const double half = other.straight() ? dot(other.start - circle.centre, towards)
                                       : (d * d + square(circle.radius) - square(other.radius)) / (2 * d);
  const double discriminant = square(half) - square(circle.radius);
  if (discriminant <= 0) return {};
  const double outer = half + std::copysign(std::sqrt(discriminant), half);
  return {circle.centre + towards * (outer / d), circle.centre + towards * (square(circle.radius) / (outer * d))};
}

struct Contact {
  double reach = infinity;
  std::size_t edge = none;  ///< the edge whose side was met; `none` for a vertex
};

class Gauge {
 public:
  Gauge(const Boundary& boundary, std::size_t index, const Demand& demand)
      : edges_(&boundary.edges()), edge_(&boundary.edges()[index]), demand_(&demand) {
    // No scale on an edge exceeds its length, so nothing farther than twice that matters.
    horizon_ = 2 * (edge_->straight() ? edge_->length : std::abs(edge_->radius));
    for (std::size_t j = 0; j < edges_->size(); ++j) {
      const Edge& other = (*edges_)[j];
      if (j == index || other.box.gap(edge_->box) > horizon_) continue;
      neighbours_.push_back(j);
      if (other.straight() && j != edge_->next) add_feature({other.start});
      if (other.straight() && edge_->straight()) continue;
      for (const Point z : other.straight() ? limit_points(*edge_, other) : limit_points(other, *edge_))
        add_feature({z});
    }
    for (const Feature& feature : demand.features) add_feature(feature);
    for (const Boost& boost : demand.boosts) {
      if (edge_->box.gap(boost.centre) < 2 * boost.radius) boosts_.push_back(boost);
    }
    keep_emitters();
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
    double nearest = square(edge_->straight() ? horizon_ : edge_->radius);
    for (const Feature& feature : features_)
      nearest = std::min(nearest, std::norm(y.from(feature.at)) + square(feature.radius));
    return std::sqrt(nearest);
  }

  /// The scale on which the solution varies at y.
  [[nodiscard]] double feature(const Place& y) const {
    if (!edge_->straight()) return foreign(y);
    return std::min({foreign(y), modulus(y.from(edge_->start)), modulus(y.from(edge_->end))});
  }

  /// The scale of what the tied lines leave to the free poles: the corners are gone, the lines' ends are new.
  [[nodiscard]] double smooth(const Place& y) const {
    double nearest = square(foreign(y));
    for (const Place& tip : tips_) nearest = std::min(nearest, std::norm(y.from(tip)));
    return std::sqrt(nearest);
  }

  void add_tip(const Place& tip) {
    if (edge_->box.gap(tip.point()) < horizon_) tips_.push_back(tip);
  }

  /// The digits needed anywhere within `margin` of y. Not positive where the heat does not arrive.
  [[nodiscard]] double digits(const Place& y, double margin = 0) const {
    double most = -infinity;
    for (const Emitter& emitter : emitters_) {
      const double distance = modulus(y.from(emitter.centre)) - emitter.radius - margin;
      most = std::max(most, emitter.digits - demand_->decay * std::max(0.0, distance));
    }
    const double extra = boost(y, margin);
    const double needed = extra > 0 ? std::max(most, 0.0) + extra : most;
    return needed - relief(y, margin, needed);
  }

  /// The digits of the part that oscillates like exp(-alpha r), which only a feature can launch.
  [[nodiscard]] double wave_digits(const Place& y, double margin) const {
    const double launched = peak_digits_ + boost(y, margin) - demand_->decay * std::max(0.0, feature(y) - margin);
    return std::min(digits(y, margin), launched);
  }

  /// The degree that resolves the solution on a panel of `length` round y.
  [[nodiscard]] double degree(const Place& y, double length, double extra_digits = 0) const {
    return polynomial_degree(length, feature(y), std::max(1.0, digits(y, length / 2) + extra_digits),
                             demand_->wavenumber, wave_digits(y, length / 2) + extra_digits);
  }

  [[nodiscard]] double boost(const Place& y, double margin = 0) const {
    double most = 0;
    for (const Boost& boost : boosts_) most = std::max(most, boost.at(y, margin));
    return most;
  }

  /// Where a ball that grows into the solid stops. One from a corner leaves out the edges that meet there.
  [[nodiscard]] Contact into_solid(const GrowingBall& ball, std::size_t adjacent = none) const {
    return grow(ball, adjacent, true);
  }

  /// The width of the heat in front of y.
  [[nodiscard]] double gap(const Place& y, Point normal) const { return 2 * grow({y, normal}, none, false).reach; }

  /// The distance from the edge's start to the nearest wall that does not end there.
  [[nodiscard]] double clearance() const {
    double nearest = infinity;
    for (const std::size_t j : neighbours_) {
      if (j != edge_->previous) nearest = std::min(nearest, (*edges_)[j].distance({edge_->start}));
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
    const Point d = feature.at - edge_->centre;
    if (edge_->straight() || d == 0.0) return;
    const double shrink = square(edge_->radius) / std::norm(d);
    if (shrink < 1) features_.push_back({edge_->centre + d * shrink, feature.radius * shrink, feature.span});
  }

  /// Keeps the emitters that can be the strongest somewhere on this edge.
  void keep_emitters() {
    const auto strength = [&](const Emitter& emitter, double margin) {
      const double distance = std::abs(emitter.centre - edge_->box.centre()) - emitter.radius + margin;
      return emitter.digits - demand_->decay * std::max(0.0, distance);
    };
    const double margin = edge_->box.radius() + horizon_;
    const Emitter* best = nullptr;
    for (const Emitter& emitter : demand_->emitters) {
      peak_digits_ = std::max(peak_digits_, emitter.digits);
      if (best == nullptr || strength(emitter, margin) > strength(*best, margin)) best = &emitter;
    }
    for (const Emitter& emitter : demand_->emitters) {
      if (&emitter == best || strength(emitter, -margin) > strength(*best, margin)) emitters_.push_back(emitter);
    }
  }

  void place_pivots() {
    const double length = edge_->length;
    if (edge_->straight()) pivots_ = {{0, edge_->at(0)}, {length, edge_->at(length)}};
    for (const Feature& feature : features_) {
      // Rounded so that the same place, one turn of a circle later, is exactly a length away.
      const double x = edge_->straight() ? edge_->foot({feature.at}) : (edge_->foot({feature.at}) + length) - length;
      const Point offset = edge_->at(x).from(feature.at);
      const double distance = std::hypot(modulus(offset), feature.radius);
      const auto close = [&](const Pivot& pivot) {
        return std::abs(pivot.x - x) < 30 * distance &&
               (edge_->straight() || modulus(pivot.place.offset) < 30 * distance);
      };
      if (std::any_of(pivots_.begin(), pivots_.end(), close)) continue;
      pivots_.push_back({x, {feature.at, offset}});
      if (!edge_->straight()) pivots_.push_back({x < length / 2 ? x + length : x - length, {feature.at, offset}});
    }
    if (pivots_.empty()) pivots_ = {{0, edge_->at(0)}};
  }

  /// The digits saved where the nearest feature is a weak one.
  [[nodiscard]] double relief(const Place& y, double margin, double needed) const {
    double saved = 0;
    for (const Feature& weak : features_) {
      if (weak.span == 0) continue;
      const double distance = std::hypot(modulus(y.from(weak.at)), weak.radius) + margin;
      saved = std::max(saved, std::log(weak.span / distance));
    }
    return std::min(saved, std::max(0.0, needed) / 2);
  }

  [[nodiscard]] Contact grow(const GrowingBall& ball, std::size_t adjacent, bool solid) const {
    Contact first{!edge_->straight() && (edge_->radius > 0) == solid ? std::abs(edge_->radius) : infinity, none};
    for (const std::size_t j : neighbours_) {
      const Edge& other = (*edges_)[j];
      if (j == adjacent || (solid && other.body != edge_->body)) continue;
      const double side = ball.meets_side(other);
      if (side < first.reach) first = {side, j};
      if (!other.straight() || j == edge_->next) continue;
      const double vertex = ball.meets_point(other.start);
      if (vertex < first.reach) first = {vertex, none};
    }
    return first;
  }

  const std::vector<Edge>* edges_;
  const Edge* edge_;
  const Demand* demand_;
  double horizon_ = 0, peak_digits_ = -infinity;
  std::vector<std::size_t> neighbours_;
  std::vector<Feature> features_;
  std::vector<Place> tips_;
  std::vector<Emitter> emitters_;
  std::vector<Boost> boosts_;
  std::vector<Pivot> pivots_;
};

}  // namespace heatlightning::detail
