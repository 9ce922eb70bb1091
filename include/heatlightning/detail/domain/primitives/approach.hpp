// Where two edges cross, and where they come close.
#pragma once

#include "heatlightning/detail/domain/primitives/edge.hpp"

namespace heatlightning::detail {

/// Whether the segment from a to b crosses the straight edge at a point interior to both.
inline bool crosses(const Edge& edge, const Place& a, const Place& b) {
  const Point span = b.from(a);
  return (cross(edge.tangent, a.from(edge.start)) > 0) != (cross(edge.tangent, b.from(edge.start)) > 0) &&
         (cross(span, a.from(edge.start)) > 0) != (cross(span, a.from(edge.end)) > 0);
}

/// Positions on a, in order, between which neither it nor the part of b that faces it turns much.
inline std::vector<double> common_stations(const Edge& a, const Edge& b) {
  std::vector<double> x = a.stations();
  for (const double y : b.stations()) x.push_back(a.foot(b.at(y)));
  std::sort(x.begin(), x.end());
  return x;
}

/// The positions on a at which the distance to b is least nearby. It is for curves that have no formula.
inline std::vector<double> approaches(const Edge& a, const Edge& b) {
  std::vector<double> x = common_stations(a, b);
  x.erase(std::unique(x.begin(), x.end(), [&](double p, double q) { return q - p < 1e-9 * a.length; }), x.end());
  // Its sign is that of the distance's slope. Beside b's side, both factors keep their digits where the two are
  // tangent.
  const auto rising = [&](double at) {
    const Place z = a.at(at);
    const double y = b.foot(z);
    const Point d = z.from(b.at(y)), tangent = imaginary * a.normal(at);
    if (!b.closed && (y == 0 || y == b.length)) return dot(d, tangent) > 0;
    const double height = dot(d, b.normal(y)), slope = dot(b.normal(y), tangent);
    const bool touches = std::abs(height) <= a.slack() + b.slack() && std::abs(slope) < 1e-5;
    return (touches ? -dot(a.normal(at), b.normal(y)) * a.curvature(at) + b.curvature(y) : height) * slope > 0;
  };
  std::vector<double> found;
  bool before = false;
  for (std::size_t i = 0; i < x.size(); ++i) {
    const bool now = rising(x[i]);
    if (now && !before) {
      double low = x[i > 0 ? i - 1 : 0], high = x[i];
      for (int step = 0; step < 55 && low < high; ++step) (rising((low + high) / 2) ? high : low) = (low + high) / 2;
      found.push_back(high);
    }
    before = now;
  }
  if (!before) found.push_back(a.length);
  return found;
}

/// The height of a over b, which goes on straight past its ends. Two crossings can be as close together as they like,
/// but by Rolle's theorem the height's slope has a zero between them, and its second derivative has one between two of
/// those. So the zeros of each are bracketed by those of the next. It refers to the edges.
class HeightProfile {
 public:
  HeightProfile(const Edge& a, const Edge& b) : a_(a), b_(b) {
    for (const double x : common_stations(a, b)) samples_.push_back(at(x));
    if (a.closed) start_far_away();
    for (const std::size_t order : {2U, 1U}) {
      for (const Sample& next : std::exchange(samples_, {})) {
        if (!samples_.empty() && brackets(samples_.back(), next, order))
          samples_.push_back(zero(samples_.back(), next, order));
        samples_.push_back(next);
      }
    }
  }

  /// The points where the height is 0. A stretch on which it stays within `slack` gives one point, where a is most
  /// nearly tangent.
  [[nodiscard]] std::vector<Point> zeros(double slack) const {
    const auto touches = [&](std::size_t i) { return i < samples_.size() && std::abs(samples_[i].height[0]) <= slack; };
    std::vector<Point> points;
    for (std::size_t i = 0; i < samples_.size(); ++i) {
      Sample found = samples_[i];
      if (touches(i)) {
        while (touches(i + 1)) {
          if (std::abs(samples_[++i].height[1]) < std::abs(found.height[1])) found = samples_[i];
        }
      } else if (i + 1 < samples_.size() && !touches(i + 1) && brackets(found, samples_[i + 1], 0)) {
        found = zero(found, samples_[i + 1], 0);
      } else {
        continue;
      }
      if (b_.distance(a_.at(found.x)) <= 2 * slack) points.push_back(a_.at(found.x).point());
    }
    return points;
  }

 private:
  struct Sample {
    double x;
    std::array<double, 3> height;  ///< and its first two derivatives, where it is small
  };

  [[nodiscard]] Sample at(double x) const {
    const Place z = a_.at(x);
    const double y = b_.foot(z);
    const Point up = b_.normal(y), a_normal = a_.normal(x);
    const double bend = b_.closed || (y > 0 && y < b_.length) ? b_.curvature(y) : 0;
    return {x, {dot(z.from(b_.at(y)), up), dot(up, imaginary * a_normal), bend - dot(a_normal, up) * a_.curvature(x)}};
  }

  /// Starts the samples far from the other edge, so that no contact is at the seam of a closed curve.
  void start_far_away() {
    const auto farthest = std::max_element(samples_.begin(), samples_.end(), [](const Sample& p, const Sample& q) {
      return std::abs(p.height[0]) < std::abs(q.height[0]);
    });
    const Sample first = *farthest;
    for (auto sample = samples_.begin(); sample != farthest; ++sample) sample->x += a_.length;
    std::rotate(samples_.begin(), farthest, samples_.end());
    samples_.push_back({first.x + a_.length, first.height});
  }

  /// Whether a derivative changes its sign between two samples that are close enough to b for a crossing.
  static bool brackets(const Sample& low, const Sample& high, std::size_t order) {
    return (low.height[order] > 0) != (high.height[order] > 0) &&
           (order == 0 || std::min(std::abs(low.height[0]), std::abs(high.height[0])) <= high.x - low.x);
  }

  [[nodiscard]] Sample zero(Sample low, Sample high, std::size_t order) const {
    for (int step = 0; step < 55; ++step) {
      const Sample middle = at((low.x + high.x) / 2);
      ((middle.height[order] > 0) == (low.height[order] > 0) ? low : high) = middle;
    }
    return high;
  }

  const Edge &a_, &b_;
  std::vector<Sample> samples_;
};

/// The points where two edges cross. A curve that comes within `slack` of being tangent gives the one point.
inline std::vector<Point> crossings(const Edge& a, const Edge& b, double slack) {
  if (a.straight() && b.straight()) {
    if (!crosses(a, {b.start}, {b.end})) return {};
    const double x = cross(a.tangent, a.start - b.start) / cross(a.tangent, b.tangent);
    return std::isfinite(x) ? std::vector{b.at(std::clamp(x, 0.0, b.length)).point()} : std::vector<Point>();
  }
  if (a.track || b.track) return a.box.gap(b.box) > slack ? std::vector<Point>() : HeightProfile(a, b).zeros(slack);
  if (a.straight()) return crossings(b, a, slack);
  // The points lie on a line at `height` from the centre of a, in the direction `across`.
  const double radius = std::abs(a.radius);
  const double apart = b.straight() ? 1 : modulus(b.centre - a.centre);
  if (!b.straight() && apart <= slack) return {};
  const Point across = b.straight() ? b.normal() : (b.centre - a.centre) / apart;
  const double height = b.straight() ? dot(b.start - a.centre, across)
                                     : (square(apart) + square(radius) - square(b.radius)) / (2 * apart);
  const double gap = b.straight()
                         ? std::abs(height) - radius
                         : std::max(apart - radius - std::abs(b.radius), std::abs(radius - std::abs(b.radius)) - apart);
  if (gap > slack) return {};
  const double half = std::sqrt(std::max(0.0, square(radius) - square(height)));
  std::vector<Point> points{a.centre + across * std::copysign(radius, height)};
  if (gap < -slack) points = {a.centre + across * Point(height, half), a.centre + across * Point(height, -half)};
  std::erase_if(points, [&](Point z) { return std::max(a.distance({z}), b.distance({z})) > 4 * slack; });
  return points;
}

struct Approach {
  double distance = infinity;
  Point place{};
};

/// How close two edges come, and where.
inline Approach closest_approach(const Edge& a, const Edge& b) {
  const std::vector<Point> met = crossings(a, b, std::max(a.slack(), b.slack()));
  if (!met.empty()) return {0, met[0]};
  Approach best;
  for (const double x : a.track || b.track ? approaches(a, b) : std::vector<double>()) {
    if (const double distance = b.distance(a.at(x)); distance < best.distance) best = {distance, a.at(x).point()};
  }
  for (const auto& [tested, other] : {std::pair(&b, &a), std::pair(&a, &b)}) {
    const Point facing = other->straight() ? tested->start : tested->at(tested->foot({other->centre})).point();
    for (const Point z : {tested->start, tested->end, facing}) {
      if (const double distance = other->distance({z}); distance < best.distance) best = {distance, z};
    }
  }
  return best;
}

}  // namespace heatlightning::detail
