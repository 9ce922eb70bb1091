// The polygon that a mesh starts from: the straight edges, and chords of the curved ones that keep clear of each other.
#pragma once

#include "heatlightning/detail/domain/boundary.hpp"
#include "heatlightning/detail/domain/primitives/bulge.hpp"

namespace heatlightning::detail {

/// The straight line between two positions on an edge.
struct Chord {
  std::size_t edge = 0;
  double from = 0, to = 0;
  Point start{}, end{};
  double sagitta = 0;
  Box box{};  ///< of the chord and the room that it needs
};

/// No other wall enters the space between a chord and its curve, so the polygon has the topology of the walls.
class Chords {
 public:
  /// A `Bulge` follows each piece of wall to within `accuracy` times its length. It refers to the boundary.
  Chords(const Boundary& boundary, double accuracy) : edges_(boundary.edges()) {
    for (std::size_t i = 0; i < edges_.size(); ++i) {
      if (!boundary.second(i)) add(i, 0, edges_[i].length, accuracy);
    }
    const bool curved = std::any_of(edges_.begin(), edges_.end(), [](const Edge& edge) { return !edge.straight(); });
    while (curved && part_crowded()) {
    }
  }

  /// Edge by edge, and in order along each. A membrane has those of its first edge alone.
  [[nodiscard]] const std::vector<Chord>& all() const { return all_; }

 private:
  /// A piece turns by no more than this, and other walls keep so many times its sagitta away.
  static constexpr double most_turn = 0.8, clearance = 3;

  /// One end of a chord, seen from there.
  struct End {
    Point at, tangent, chord;
    double curvature;  ///< positive where it leaves to the left
    [[nodiscard]] double deviation() const { return std::abs(std::arg(tangent * std::conj(chord))); }
  };

  [[nodiscard]] End end_of(const Chord& chord, bool last) const {
    const Point tangent = imaginary * edges_[chord.edge].normal(last ? chord.to : chord.from);
    const double curvature = edges_[chord.edge].curvature(last ? chord.to : chord.from);
    return last ? End{chord.end, -tangent, chord.start - chord.end, -curvature}
                : End{chord.start, tangent, chord.end - chord.start, curvature};
  }

  /// Whether a piece's curvature changes by much of that which parts it from another at the tip of their cusp. The
  /// element between them would fold over.
  [[nodiscard]] bool bends_unevenly(const Chord& chord, const End& tip, const End& other) const {
    const Edge& edge = edges_[chord.edge];
    if (!edge.track || chord.to - chord.from < 1e-4 * edge.length) return false;
    const auto [least, most] = std::minmax(
        {edge.curvature(chord.from), edge.curvature((chord.from + chord.to) / 2), edge.curvature(chord.to)});
    return 2 * (most - least) > std::abs(tip.curvature - other.curvature);
  }

  [[nodiscard]] double turn(const Edge& edge, double from, double to) const {
    if (!edge.track) return edge.straight() ? 0 : (to - from) / std::abs(edge.radius);
    double sum = 0;
    Point before = edge.track->tangent(from);
    for (const ArcLengthCurve::Station& station : edge.track->stations()) {
      if (station.x > from && station.x < to) sum += modulus(station.tangent - std::exchange(before, station.tangent));
    }
    return sum + modulus(edge.track->tangent(to) - before);
  }

  /// Adds chords for a stretch of an edge, in as many pieces as its shape needs.
  void add(std::size_t index, double from, double to, double accuracy) {
    const Edge& edge = edges_[index];
    if (from > 0 && to - from < 256 * edge.slack())
      throw OverLimit(text("the walls near ", edge.at(from).point(), " are too fine for double precision"));
    const auto point = [&](double x) { return x == 0 ? edge.start : x == edge.length ? edge.end : edge.at(x).point(); };
    Chord piece{index, from, to, point(from), point(to)};
    if (!edge.straight()) {
      const Bulge bulge(edge, from, to);
      piece.sagitta = bulge.sagitta();
      if (turn(edge, from, to) > most_turn || bulge.unresolved() > accuracy * (to - from) + 100 * edge.slack()) {
        add(index, from, (from + to) / 2, accuracy);
        return add(index, (from + to) / 2, to, accuracy);
      }
    }
    for (const Point z : {piece.start, piece.end}) piece.box.add(z, clearance * piece.sagitta);
    all_.push_back(piece);
  }

  /// The position at which to cut a chord for the sake of another; 0 if it can stay. Where two walls are tangent, no
  /// length is short enough, and the two chords get the same.
  [[nodiscard]] double cut_for(const Chord& chord, const Chord& other) const {
    const double middle = (chord.from + chord.to) / 2, length = other.to - other.from;
    bool joined = false;
    for (std::size_t k = 0; k < 4; ++k) {
      if ((k < 2 ? chord.start : chord.end) != (k % 2 == 0 ? other.start : other.end)) continue;
      joined = true;
      const End a = end_of(chord, k >= 2), b = end_of(other, k % 2 != 0);
      const double angle = std::abs(std::arg(a.tangent * std::conj(b.tangent)));
      if (angle < 1e-7 && chord.to - chord.from > 1.001 * length)
        return k < 2 ? chord.from + length : chord.to - length;
      if (angle < 1e-7 && bends_unevenly(chord, a, b)) return middle;
      if (angle >= 1e-7 && 4 * a.deviation() > angle) return middle;
    }
    if (joined || chord.sagitta == 0) return 0;
    const Edge &edge = edges_[chord.edge], &next = edges_[other.edge];
    const bool at_contact = chord.edge != other.edge &&
                            ((chord.from == 0 && next.ends_at(edge.start) && is_cusp(edge, next, edge.start)) ||
                             (chord.to == edge.length && next.ends_at(edge.end) && is_cusp(edge, next, edge.end)));
    const double distance =
        closest_approach(Edge::segment(chord.start, chord.end), Edge::segment(other.start, other.end)).distance;
    return !at_contact && distance < clearance * chord.sagitta ? middle : 0;
  }

  static bool is_cusp(const Edge& a, const Edge& b, Point z) {
    const auto leaves = [z](const Edge& edge, bool last) {
      return (last ? edge.end : edge.start) != z ? Point(not_a_number) : last ? -edge.last_tangent() : edge.tangent;
    };
    for (std::size_t k = 0; k < 4; ++k) {
      if (modulus(leaves(a, k >= 2) - leaves(b, k % 2 != 0)) < 1e-7) return true;
    }
    return false;
  }

  /// Cuts the chords that come too close to others. Returns whether any was cut.
  bool part_crowded() {
    const std::vector<Chord> before = std::move(all_);
    const BoxTree tree = BoxTree::of(before);
    for (const Chord& earlier : before) {
      double cut = 0;
      tree.for_each_near(earlier.box, 0, [&](std::size_t k) {
        if (cut == 0 && &before[k] != &earlier && earlier.sagitta + before[k].sagitta > 0)
          cut = cut_for(earlier, before[k]);
      });
      if (cut == 0) {
        all_.push_back(earlier);
        continue;
      }
      add(earlier.edge, earlier.from, cut, infinity);
      add(earlier.edge, cut, earlier.to, infinity);
    }
    if (all_.size() > limits::elements)
      throw OverLimit(text("the mesh would have more than the limit of ", limits::elements, " elements"));
    return all_.size() > before.size();
  }

  const std::vector<Edge>& edges_;
  std::vector<Chord> all_;
};

}  // namespace heatlightning::detail
