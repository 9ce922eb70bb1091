// Fits smooth walls to traced outlines.
#pragma once

#include <bit>

#include "heatlightning/io/notices.hpp"
#include "heatlightning/io/traced_outline.hpp"

namespace heatlightning {

namespace detail {

/// The smoothest curve that stays within a distance of a chain of vertices: its Fourier series, cut off as soon as that
/// allows. An open chain is continued by its reflection through each end, which holds the ends in place.
class SmoothFit {
 public:
  SmoothFit(const Ring& chain, bool closed, double distance)
      : closed_(closed),
        from_(chain.front()),
        span_(chain.back() - chain.front()),
        traced_(resampled(chain, distance / 2)),
        series_(period()) {
    const FourierCurve whole = series_;
    for (double cutoff = 1.5; 3 * cutoff < to_double(whole.modes.size()) && cutoff < 300 && !fits; cutoff *= 1.15) {
      series_.modes.assign(whole.modes.begin(), whole.modes.begin() + static_cast<std::ptrdiff_t>(2.5 * cutoff));
      for (std::size_t k = 0; k < series_.modes.size(); ++k) {
        for (Point& factor : series_.modes[k]) factor *= std::exp(-std::pow(to_double(k + 1) / cutoff, 4));
      }
      Ring points;
      for (std::size_t j = 0; j < traced_.size(); ++j)
        points.push_back((*this)(end() * to_double(j) / to_double(traced_.size() - 1)).at);
      fits = within(points, chain, 0.95 * distance) && within(chain, points, 0.95 * distance) &&
             within(traced_, points, 0.95 * distance);
    }
  }

  bool fits = false;

  /// The parameter runs from 0 to this.
  [[nodiscard]] double end() const { return closed_ ? 2 * pi : pi; }
  Motion operator()(double u) const {
    const Motion wave = series_(u);
    return {from_ + series_.mean + span_ * (u / pi) + wave.at, span_ / pi + wave.velocity};
  }

 private:
  /// A power of two of equal steps, and the end.
  static Ring resampled(const Ring& chain, double spacing) {
    double length = 0;
    for (std::size_t i = 1; i < chain.size(); ++i) length += modulus(chain[i] - chain[i - 1]);
    const std::size_t count = std::bit_ceil(round_up(std::clamp(length / spacing, 64.0, 8192.0)));
    Ring points;
    double done = 0;
    for (std::size_t i = 1; i < chain.size(); ++i) {
      const double step = modulus(chain[i] - chain[i - 1]);
      for (double x; points.size() < count && (x = length * to_double(points.size()) / to_double(count) - done) < step;)
        points.push_back(chain[i - 1] + x / step * (chain[i] - chain[i - 1]));
      done += step;
    }
    points.resize(count + 1, chain.back());
    return points;
  }

  [[nodiscard]] Ring period() const {
    const std::size_t count = traced_.size() - 1;
    Ring all;
    for (std::size_t j = 0; j < count; ++j)
      all.push_back(traced_[j] - from_ - span_ * (to_double(j) / to_double(count)));
    for (std::size_t j = count; j > 0 && !closed_; --j) all.push_back(j == count ? 0 : -all[j]);
    return all;
  }

  static bool within(const Ring& points, const Ring& chain, double distance) {
    std::vector<Box> boxes(chain.size() - 1);
    for (std::size_t i = 0; i < boxes.size(); ++i) (boxes[i] = {chain[i], chain[i]}).add(chain[i + 1]);
    const BoxTree tree(boxes);
    return std::all_of(points.begin(), points.end(), [&](Point z) {
      return tree.least(z, [&](std::size_t i) { return modulus(nearest_on_segment(z, chain[i], chain[i + 1]) - z); }) <=
             distance;
    });
  }

  bool closed_;
  Point from_, span_;
  Ring traced_;
  FourierCurve series_;
};

/// The vertices at which a ring turns sharply, and by about as much on a scale of a few `distance` as on thrice that.
/// Round a smooth wall the turn grows with the scale.
inline std::vector<std::size_t> true_corners(const Ring& v, double distance) {
  const std::size_t n = v.size();
  const auto turn = [&](std::size_t i, double reach) {
    const auto direction = [&](std::size_t step) -> Point {
      for (std::size_t k = 1; k < n; ++k) {
        const Point inner = v[(i + (k - 1) * step) % n] - v[i], outer = v[(i + k * step) % n] - v[i];
        if (modulus(outer) >= reach)
          return inner + (outer - inner) * ((reach - modulus(inner)) / (modulus(outer) - modulus(inner)));
      }
      return not_a_number;
    };
    return std::abs(std::arg(-direction(1) * std::conj(direction(n - 1))));
  };
  std::vector<double> sharpness(n);
  std::vector<std::size_t> candidates, corners;
  for (std::size_t i = 0; i < n; ++i) {
    const double close = turn(i, 4 * distance), wide = turn(i, 12 * distance);
    sharpness[i] = close + wide;
    if (close > 0.7 && wide > 0.5 && wide < 1.4 * close) candidates.push_back(i);
  }
  sort_by(candidates, [&](std::size_t i) { return -sharpness[i]; });
  for (const std::size_t i : candidates) {
    if (std::none_of(corners.begin(), corners.end(),
                     [&](std::size_t k) { return modulus(v[k] - v[i]) < 6 * distance; }))
      corners.push_back(i);
  }
  std::sort(corners.begin(), corners.end());
  return corners;
}

/// Throws InvalidInput if no smooth wall fits.
inline Outline smooth_wall(const Ring& v, const std::vector<std::size_t>& corners, double distance) {
  Outline wall;
  for (std::size_t k = 0; k < std::max<std::size_t>(1, corners.size()); ++k) {
    const std::size_t first = corners.empty() ? 0 : corners[k];
    const std::size_t last = k + 1 < corners.size() ? corners[k + 1] : v.size() + (corners.empty() ? 0 : corners[0]);
    Ring chain;
    for (std::size_t i = first; i <= last; ++i) chain.push_back(v[i % v.size()] - v[first]);
    if (!corners.empty()) wall.vertices.push_back(v[first]);
    const auto close = [&](Point z) { return modulus(nearest_on_segment(z, 0, chain.back()) - z) <= distance; };
    if (corners.size() > 1 && std::all_of(chain.begin(), chain.end(), close)) {
      wall.tracks.emplace_back();
      continue;
    }
    const SmoothFit fit(chain, corners.empty(), distance);
    if (!fit.fits) refuse("no smooth wall fits");
    if (corners.empty()) return closed_outline(v[0], fit, fit.end(), "wall");
    wall.tracks.push_back(std::make_shared<ArcLengthCurve>(fit, 0, fit.end(), false, "wall"));
  }
  return wall;
}

/// Whether two walls meet; and if not, whether each holds the other.
inline std::array<bool, 3> relation(const BodyWall& a, const BodyWall& b) {
  for (const Edge& edge : a.edges) {
    for (const Edge& other : b.edges) {
      const double slack = 16 * (edge.slack() + other.slack());
      if (edge.box.gap(other.box) <= slack && closest_approach(edge, other).distance <= slack)
        return {true, false, false};
    }
  }
  return {false, a.holds({b.edges[0].start}), b.holds({a.edges[0].start})};
}

}  // namespace detail

namespace io {

/// Gives each valid outline a `curved` wall within `distance` of it, which keeps its true corners and touches nothing
/// new. Outlines that touch another, or have holes or several parts, stay polygons.
[[nodiscard]] inline std::vector<TracedOutline> smooth(std::vector<TracedOutline> outlines, double distance,
                                                       const Notify& notify = to_standard_error) {
  detail::require_positive(distance, "the distance to smooth by");
  std::vector<detail::BodyWall> walls;
  walls.reserve(outlines.size());
  for (const TracedOutline& outline : outlines) walls.emplace_back(outline.wall(), detail::name_of(outline));
  const detail::BoxTree tree = detail::BoxTree::of(walls);
  io::Tally left;
  for (std::size_t k = 0; k < outlines.size(); ++k) {
    std::vector<std::size_t> others = tree.near_to(walls[k].box, 2 * distance);
    std::erase(others, k);
    const bool free = outlines[k].rings.empty() && std::none_of(others.begin(), others.end(), [&](std::size_t j) {
                        return detail::relation(walls[k], walls[j])[0];
                      });
    for (double reach = distance; free && !outlines[k].curved && reach > distance / 5; reach /= 2) {
      try {
        const Outline wall =
            detail::smooth_wall(outlines[k].vertices, detail::true_corners(outlines[k].vertices, distance), reach);
        const detail::BodyWall fitted(wall, "wall");
        const auto disturbed = [&](std::size_t j) {
          return detail::relation(fitted, walls[j]) != detail::relation(walls[k], walls[j]);
        };
        if (std::any_of(others.begin(), others.end(), disturbed)) continue;
        walls[k] = fitted;
        outlines[k].curved = wall;
        outlines[k].vertices = points_on(wall);
      } catch (const InvalidInput&) {
        // A closer fit may not cross itself.
      }
    }
    if (!outlines[k].curved) left.add(outlines[k].label);
  }
  left.report(notify, "left as polygons, for they touch, have several rings or are too rough");
  return outlines;
}

}  // namespace io
}  // namespace heatlightning
