// Cuts a box into trapezoids that no piece of any outline crosses.
//
// A line sweeps the box, in a direction in which every curved piece is a smooth graph. If there is none, or the pieces
// are many, the box is quartered first. Nothing here decides what is inside an outline: the caller asks that of a point
// in each trapezoid. So where outlines coincide or touch, a wrong order costs only a sliver of no area.
#pragma once

#include <boost/math/tools/toms748_solve.hpp>

#include "heatlightning/detail/domain/primitives/trapezoid.hpp"

namespace heatlightning::detail {

class Overlay {
 public:
  using Visit = FunctionRef<void(const Trapezoid&)>;

  /// Calls `visit` for each trapezoid that is thicker than rounding. If they are to be `upright`, their frames are
  /// along x or y.
  static void cut(const Box& window, std::span<const Piece> pieces, bool upright, Visit visit) {
    if (!(window.low.real() < window.high.real() && window.low.imag() < window.high.imag())) return;
    const Point origin = window.centre();
    const double longest = largest_of(pieces, [](const Piece& piece) { return modulus(piece.to - piece.from); });
    const Overlay overlay(origin, 8 * epsilon * (modulus(origin) + longest + 16 * window.radius()), upright, visit);
    overlay.add(window.moved(-origin), mapped(pieces, [&](const Piece& piece) { return piece.seen_from(origin); }), 0);
  }

 private:
  /// A piece in the frame of a sweep.
  struct Graph {
    Piece piece;
    Box box;             ///< whose x is exactly that of its ends
    bool rim = false;    ///< of the box
    bool steep = false;  ///< so that rounding may hide where it crosses others
  };

  /// A trapezoid that the sweep has not yet closed.
  struct Open {
    std::size_t below, above;
    double left;
  };

  Overlay(Point origin, double noise, bool upright, Visit visit)
      : origin_(origin), noise_(noise), upright_(upright), visit_(visit) {}

  void add(const Box& window, std::span<const Piece> candidates, std::size_t depth) const {
    std::vector<Piece> pieces;
    for (const Piece& candidate : candidates) {
      if (std::optional<Piece> piece = candidate.within(window)) pieces.push_back(std::move(*piece));
    }
    const auto [axis, smooth] = best_axis(pieces);
    // The bound grows, because pieces that meet in a point, or run side by side, never part.
    if ((smooth && pieces.size() <= 16 + 4 * depth) || depth == 24) return sweep(window, pieces, axis);
    const Point middle = window.centre(), span = window.high - window.low;
    for (const Point corner : corners_of(window)) {
      Box part{middle, middle};
      part.add(corner);
      // A long box is only halved.
      if (span.real() > 2 * span.imag()) {
        if (corner.imag() != window.low.imag()) continue;
        part.high.imag(window.high.imag());
      } else if (span.imag() > 2 * span.real()) {
        if (corner.real() != window.low.real()) continue;
        part.high.real(window.high.real());
      }
      add(part, pieces, depth + 1);
    }
  }

  static std::array<Point, 4> corners_of(const Box& box) {
    return {box.low, {box.high.real(), box.low.imag()}, box.high, {box.low.real(), box.high.imag()}};
  }

  /// The direction along which the curved pieces are the best graphs, and whether that is good enough: whether each
  /// could turn about twice as much before it is at right angles to it.
  [[nodiscard]] std::pair<Point, bool> best_axis(std::span<const Piece> pieces) const {
    std::vector<Point> chords;  // over their length and their turning
    for (const Piece& piece : pieces) {
      if (!piece.bulge) continue;
      const Point tangent = piece.at((piece.first + piece.last) / 2).velocity;
      chords.push_back(tangent / (modulus(tangent) * std::max(piece.turning(), 1e-9)));
    }
    std::pair best(upright_ ? imaginary : 1, 0.0);
    const Point step = upright_ ? -imaginary : std::polar(1.0, pi / 16);
    Point axis = best.first;
    for (int k = 0; k < (upright_ ? 2 : 16) && best.second < infinity; ++k, axis = times(axis, step)) {
      double margin = infinity;
      for (const Point chord : chords) margin = std::min(margin, std::abs(dot(chord, axis)));
      if (margin > best.second) best = {axis, margin};
    }
    return {best.first, best.second >= 1.6};
  }

  void sweep(const Box& window, std::span<const Piece> pieces, Point axis) const {
    std::vector<Graph> graphs;
    Box extent;
    const auto add_graph = [&](const Piece& given, bool rim) {
      Graph graph{given.seen_from(0, axis), {}, rim};
      const Point a = graph.piece.start(), b = graph.piece.end(), margin(0, graph.piece.sagitta());
      for (const Point z : {a - margin, a + margin, b - margin, b + margin}) graph.box.add(z);
      graph.steep = std::abs((b - a).real()) <= std::max(1e-6 * std::abs((b - a).imag()), 4 * noise_);
      if (rim) extent.add(graph.box);
      graphs.push_back(std::move(graph));
    };
    const std::array corners = corners_of(window);
    for (std::size_t k = 0; k < 4; ++k) add_graph({corners[k], corners[(k + 1) % 4]}, true);
    for (const Piece& piece : pieces) add_graph(piece, false);

    std::vector<double> breaks;
    for (std::size_t i = 0; i < graphs.size(); ++i) {
      breaks.insert(breaks.end(), {graphs[i].box.low.real(), graphs[i].box.high.real()});
      for (std::size_t j = 0; j < i && !graphs[i].rim; ++j) add_crossings(graphs[i], graphs[j], breaks);
    }
    std::erase_if(breaks, [&](double x) { return x < extent.low.real() || x > extent.high.real(); });
    sort_unique(breaks);

    std::vector<Open> open;
    for (std::size_t k = 0; k < breaks.size(); ++k) {
      std::vector<Open> next = k + 1 < breaks.size() ? strip(graphs, breaks[k], breaks[k + 1]) : std::vector<Open>();
      for (const Open& cell : open) {
        const auto same = std::find_if(next.begin(), next.end(), [&](const Open& other) {
          return other.below == cell.below && other.above == cell.above;
        });
        if (same != next.end() && !walled(graphs, cell, breaks[k])) {
          same->left = cell.left;
          continue;
        }
        const Trapezoid closed{origin_, axis, graphs[cell.below].piece, graphs[cell.above].piece, cell.left, breaks[k]};
        if (closed.width() <= noise_) continue;
        const Trapezoid::Section line = closed.typical_section();
        if (line.height > noise_ * (1 + std::min(std::abs(line.lower_slope), std::abs(line.upper_slope))))
          visit_(closed);
      }
      open = std::move(next);
    }
  }

  /// The gaps between the graphs in a strip, inside the box.
  static std::vector<Open> strip(std::span<const Graph> graphs, double left, double right) {
    std::vector<std::pair<double, std::size_t>> order;
    for (std::size_t i = 0; i < graphs.size(); ++i) {
      if (graphs[i].box.low.real() <= left && graphs[i].box.high.real() >= right)
        order.emplace_back(graphs[i].piece.height(left + (std::numbers::sqrt2 - 1) * (right - left))[0], i);
    }
    std::sort(order.begin(), order.end());
    std::vector<Open> gaps;
    bool inside = false;
    for (std::size_t k = 0; k + 1 < order.size(); ++k) {
      inside = inside != graphs[order[k].second].rim;
      if (inside) gaps.push_back({order[k].second, order[k + 1].second, left});
    }
    return gaps;
  }

  /// Whether a steep piece stands in the way of a trapezoid at x.
  static bool walled(std::span<const Graph> graphs, const Open& cell, double x) {
    return std::any_of(graphs.begin(), graphs.end(), [&](const Graph& graph) {
      return graph.steep && graph.box.low.real() <= x && x <= graph.box.high.real() &&
             graph.box.low.imag() < graphs[cell.above].piece.height(x)[0] &&
             graph.box.high.imag() > graphs[cell.below].piece.height(x)[0];
    });
  }

  /// Between two crossings of curves their slopes are equal somewhere. So that finds even those that only graze.
  void add_crossings(const Graph& a, const Graph& b, std::vector<double>& breaks) const {
    const double left = std::max(a.box.low.real(), b.box.low.real()),
                 right = std::min(a.box.high.real(), b.box.high.real());
    if (!(left < right) || a.box.gap(b.box) > 0) return;
    struct Sampled {
      double x;
      std::array<double, 2> gap;  ///< in height and in slope
    };
    const auto sample = [&](double x) {
      const std::array first = a.piece.height(x), second = b.piece.height(x);
      return Sampled{x, {first[0] - second[0], first[1] - second[1]}};
    };
    const auto root = [&](const Sampled& from, const Sampled& to, std::size_t which) -> std::optional<double> {
      const double before = from.gap[which], after = to.gap[which];
      const bool clear = std::max(std::abs(before), std::abs(after)) * (which == 0 ? 1 : to.x - from.x) > noise_;
      if (!clear || !(from.x < to.x) || !(before < 0 ? after >= 0 : after < 0)) return {};
      std::uintmax_t steps = 30;
      const auto [low, high] =
          boost::math::tools::toms748_solve([&](double x) { return sample(x).gap[which]; }, from.x, to.x, before, after,
                                            [&](double x, double y) { return y - x <= 1e-12 * (right - left); }, steps);
      return (low + high) / 2;
    };
    const std::size_t panels = a.piece.bulge || b.piece.bulge ? 3 : 1;
    Sampled from = sample(left);
    for (std::size_t k = 1; k <= panels; ++k) {
      const Sampled to = sample(std::lerp(left, right, to_double(k) / to_double(panels)));
      if (const std::optional<double> extreme = root(from, to, 1)) {
        const Sampled between = sample(*extreme);
        if (const std::optional<double> x = root(from, between, 0)) breaks.push_back(*x);
        from = between;
      }
      if (const std::optional<double> x = root(from, to, 0)) breaks.push_back(*x);
      from = to;
    }
  }

  Point origin_;
  double noise_;  ///< how far rounding can move a piece
  bool upright_;
  Visit visit_;
};

}  // namespace heatlightning::detail
