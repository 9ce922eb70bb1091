// The area between two pieces of outline and two parallel lines. Any intersection of shapes is a few of these, and each
// is a smooth image of the unit square.
#pragma once

#include "heatlightning/detail/domain/primitives/piece.hpp"

namespace heatlightning::detail {

/// In its frame, u runs along x from `left` to `right`, and v along y from the share `low` of the way between the
/// pieces to the share `high`.
struct Trapezoid {
  Point origin, axis;  ///< of the frame
  Piece below, above;  ///< in the frame
  double left = 0, right = 0, low = 0, high = 1;

  /// The line of one u, in the frame.
  struct Section {
    double x, y, height;
    double lower_slope, upper_slope;

    [[nodiscard]] Point at(double v) const { return {x, y + v * height}; }
  };

  [[nodiscard]] Section section(double u) const {
    const double x = left + u * width();
    const auto [bottom, bottom_slope] = below.height(x);
    const auto [top, top_slope] = above.height(x);
    return {x, bottom + low * (top - bottom), (high - low) * (top - bottom), std::lerp(bottom_slope, top_slope, low),
            std::lerp(bottom_slope, top_slope, high)};
  }

  [[nodiscard]] double width() const { return right - left; }
  [[nodiscard]] bool curved() const { return below.bulge || above.bulge; }

  /// The place of a point of the frame.
  [[nodiscard]] Place place(Point in_frame) const { return {origin, times(axis, in_frame)}; }

  /// The higher of two sections. No symmetry puts them where two pieces touch.
  [[nodiscard]] Section typical_section() const {
    const Section first = section(std::numbers::inv_pi), second = section(std::numbers::ln2);
    return first.height > second.height ? first : second;
  }

  /// A point that is well inside.
  [[nodiscard]] Place inside() const { return place(typical_section().at(0.5)); }

  /// The corners in the frame, anticlockwise. The first two are at the bottom.
  [[nodiscard]] std::array<Point, 4> corners() const {
    const Section first = section(0), last = section(1);
    return {first.at(0), last.at(0), last.at(1), first.at(1)};
  }

  /// An estimate of how far it reaches beyond the polygon of its corners.
  [[nodiscard]] double sagitta() const {
    if (!curved()) return 0;
    const auto [a, b, c, d] = corners();
    const Section middle = section(0.5);
    return 2 * std::max(modulus(middle.at(0) - (a + b) / 2.0), modulus(middle.at(1) - (c + d) / 2.0));
  }

  [[nodiscard]] Box box() const {
    Box all;
    const double margin = sagitta();
    for (const Point corner : corners()) all.add(place(corner).point(), margin);
    return all;
  }

  /// The longest of its lines along u, and of those along v.
  [[nodiscard]] std::array<double, 2> lengths() const {
    const auto [a, b, c, d] = corners();
    return {std::max(modulus(b - a), modulus(c - d)), std::max(modulus(d - a), modulus(c - b)) + sagitta()};
  }

  /// Its halves in u, or else in v.
  [[nodiscard]] std::array<Trapezoid, 2> halves(bool in_u) const {
    std::array both{*this, *this};
    (in_u ? both[0].right : both[0].high) = (in_u ? both[1].left : both[1].low) =
        in_u ? (left + right) / 2 : (low + high) / 2;
    return both;
  }

  [[nodiscard]] std::array<Trapezoid, 2> halves() const {
    const auto [along, across] = lengths();
    return halves(along >= across);
  }

  /// Calls visit(place, weight) for the points of a Gauss rule with so many nodes in u and in v. v varies fastest.
  template <std::invocable<Place, double> Visit>
  void for_each_point(std::array<std::size_t, 2> orders, const Visit& visit) const {
    const GaussRule &in_u = gauss(orders[0]), &in_v = gauss(orders[1]);
    for (std::size_t i = 0; i < in_u.size(); ++i) {
      const Section line = section(in_u.nodes[i]);
      for (std::size_t j = 0; j < in_v.size(); ++j)
        visit(place(line.at(in_v.nodes[j])), in_u.weights[i] * width() * in_v.weights[j] * line.height);
    }
  }

  [[nodiscard]] double area() const {
    const GaussRule& rule = gauss(curved() ? 12 : 2);
    double sum = 0;
    for (std::size_t i = 0; i < rule.size(); ++i) sum += rule.weights[i] * section(rule.nodes[i]).height;
    return sum * width();
  }

  /// The further Gauss nodes in u that its curves need, for some accuracy. The next branch point of a piece's height is
  /// on the Bernstein ellipse of 4 at the nearest.
  [[nodiscard]] std::size_t extra_order(double log_accuracy) const {
    return curved() ? round_up(log_accuracy / (2 * std::log(4.0))) : 0;
  }
};

}  // namespace heatlightning::detail
