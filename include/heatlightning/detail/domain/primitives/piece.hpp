// A piece of an outline that turns little: a straight line, or a polynomial that follows a curve to rounding.
#pragma once

#include "heatlightning/detail/domain/primitives/bulge.hpp"

namespace heatlightning::detail {

/// The stretch from `first` to `last` of a curve that runs from `from` to `to` as t goes from 0 to 1.
struct Piece {
  Point from, to;
  std::shared_ptr<const Bulge> bulge{};  ///< null if it is straight
  Point turn = 1;                        ///< by which the bulge is multiplied
  double first = 0, last = 1;

  [[nodiscard]] Motion at(double t) const {
    const Point chord = to - from, on_chord = t <= 0.5 ? from + t * chord : to - (1 - t) * chord;
    if (!bulge) return {on_chord, chord};
    const Motion phi = (*bulge)(2 * t - 1);
    return {on_chord + t * (1 - t) * times(turn, phi.at),
            chord + times(turn, (1 - 2 * t) * phi.at + 2 * t * (1 - t) * phi.velocity)};
  }

  [[nodiscard]] Point start() const { return first == 0 ? from : at(first).at; }
  [[nodiscard]] Point end() const { return last == 1 ? to : at(last).at; }

  /// Bounds on its distance from the chord between its ends, and on the angle by which it turns.
  [[nodiscard]] double sagitta() const { return bulge ? bulge->bend() * square(last - first) / 8 : 0; }
  [[nodiscard]] double turning() const { return bulge ? bulge->bend() * (last - first) / modulus(to - from) : 0; }

  [[nodiscard]] Box box() const {
    Box all = Box::round(start(), sagitta());
    all.add(end(), sagitta());
    return all;
  }

  [[nodiscard]] Piece part(double a, double b) const { return {from, to, bulge, turn, a, b}; }

  /// The same piece in the frame that has this origin, and its x along `axis`.
  [[nodiscard]] Piece seen_from(Point origin, Point axis = 1) const {
    const Point back = std::conj(axis);
    return {times(from - origin, back), times(to - origin, back), bulge, times(turn, back), first, last};
  }

  /// Its y and its slope at some x. It must be a graph over x there.
  [[nodiscard]] std::array<double, 2> height(double x) const {
    const Point chord = to - from;
    double t = std::clamp((x - from.real()) / chord.real(), first, last);
    if (!bulge) return {at(t).at.imag(), chord.imag() / chord.real()};
    for (int step = 0;; ++step) {
      const auto [z, velocity] = at(t);
      const double change = std::clamp((x - z.real()) / velocity.real(), first - t, last - t);
      if (!(std::abs(change) > 1e-8 * (last - first)) || step == 20)
        return {z.imag() + change * velocity.imag(), velocity.imag() / velocity.real()};
      t += change;
    }
  }

  /// Whether the whole curve crosses the ray from z to the left an odd number of times.
  [[nodiscard]] bool passes_left_of(Point z) const {
    const Point chord = to - from, a = z - from, b = z - to;
    double side = cross(chord, dot(a, a) < dot(b, b) ? a : b);
    // An end that is level with z counts as below it, and so does a level chord.
    if (side == 0) side = chord.real() != 0 ? chord.real() : 1;
    const bool by_chord = (a.imag() < 0) != (b.imag() < 0) && (side > 0) == (a.imag() < 0);
    const double length = modulus(chord), x = dot(a, chord) / length;
    if (!bulge || !(x > 0 && x < length) || std::abs(side) > length * bulge->bend() / 8) return by_chord;
    const double y = part(0, 1).seen_from(from, chord / length).height(x)[0];
    return by_chord != ((y > 0) == (side > 0) && std::abs(cross(chord, a)) < length * std::abs(y));
  }

  /// What of it can be in a box, and a little more; nothing if it misses the box.
  [[nodiscard]] std::optional<Piece> within(const Box& window) const {
    const Box whole = box();
    if (whole.gap(window) > 0) return {};
    if (std::max(window.gap(whole.low), window.gap(whole.high)) <= 0) return *this;
    return bulge ? trimmed(window) : clipped(window);
  }

 private:
  [[nodiscard]] std::optional<Piece> clipped(const Box& window) const {
    const Point margin = (window.high - window.low) / 64.0, low = window.low - margin, high = window.high + margin;
    double a = 0, b = 1;
    for (const Point axis : {Point(1), imaginary}) {
      const double step = dot(to - from, axis), before = dot(low - from, axis), after = dot(high - from, axis);
      if (step == 0) continue;
      a = std::max(a, std::min(before / step, after / step));
      b = std::min(b, std::max(before / step, after / step));
    }
    return a < b ? std::optional(Piece{at(a).at, at(b).at}) : std::nullopt;
  }

  [[nodiscard]] std::optional<Piece> trimmed(const Box& window) const {
    Piece kept = *this;
    const double shortest = window.radius() / 8 / modulus(to - from);
    const auto misses = [&](double a, double b) { return part(a, b).box().gap(window) > 0; };
    for (double share = 0.5; share > 0.1 && kept.last - kept.first > std::max(shortest, 16 * epsilon);) {
      const double step = share * (kept.last - kept.first);
      const bool front = misses(kept.first, kept.first + step), back = misses(kept.last - step, kept.last);
      if (front && back && share == 0.5) return {};
      kept.first += front ? step : 0;
      kept.last -= back ? step : 0;
      share = front || back ? 0.5 : share / 2;
    }
    return kept;
  }
};

/// Calls visit(piece) for the pieces of the stretch of an edge between two positions, as far as they may meet a box.
inline void for_each_piece(const Edge& edge, double from, double to, const Box& box,
                           FunctionRef<void(const Piece&)> visit) {
  constexpr double most_turning = 0.5;
  if (edge.straight()) return visit({edge.start, edge.end});
  const double middle = (from + to) / 2;
  if (box.gap(edge.at(middle).point()) > (to - from) / 2) return;
  const auto point = [&](double x) { return x == 0 ? edge.start : x == edge.length ? edge.end : edge.at(x).point(); };
  if (edge.track || to - from < most_turning * std::abs(edge.radius)) {
    const Piece piece{point(from), point(to), std::make_shared<Bulge>(edge, from, to)};
    const bool follows = piece.bulge->unresolved() <= 1e-14 * (to - from) + 10 * edge.slack();
    if ((piece.turning() <= most_turning && follows) || to - from < 256 * edge.slack()) return visit(piece);
  }
  for_each_piece(edge, from, middle, box, visit);
  for_each_piece(edge, middle, to, box, visit);
}

}  // namespace heatlightning::detail
