// Closed chains of edges: how an outline makes them, what it must not ask for, and how they nest.
#pragma once

#include "heatlightning/detail/domain/outlines.hpp"
#include "heatlightning/detail/domain/primitives/approach.hpp"
#include "heatlightning/detail/domain/primitives/box_tree.hpp"

namespace heatlightning::detail {

/// The edges of a closed chain of vertices, numbered from `first`. Repeated vertices leave a number out.
inline std::vector<Edge> ring_edges(std::span<const Point> v, std::size_t first = 0) {
  std::vector<std::size_t> kept;  // of a run of repeated vertices, the last: its edge is the one with a length
  for (std::size_t i = 0; i < v.size(); ++i) {
    if (!(modulus(v[(i + 1) % v.size()] - v[i]) <= 8 * epsilon * modulus(v[i]))) kept.push_back(i);
  }
  std::vector<Edge> edges;
  for (std::size_t i = 0; i < kept.size(); ++i) {
    edges.push_back(Edge::segment(v[kept[i]], v[kept[(i + 1) % kept.size()]]));
    edges.back().number = first + kept[i];
  }
  return edges;
}

/// Positive if the chain runs anticlockwise.
inline double signed_area(std::span<const Edge> ring) {
  const double twice = sum_of(ring, [&](const Edge& edge) { return edge.swept(ring[0].start); });
  return twice / 2;
}

/// Whether z is inside an odd number of the closed chains that `edges` make.
inline bool surrounds(std::span<const Edge> edges, const Place& z) {
  bool inside = false;
  for (const Edge& edge : edges) inside = inside != edge.passes_left_of(z);
  return inside;
}

/// Visits the edges that cross the ray from z to the abscissa `left`. The tree is theirs, and `margin` covers their
/// rounding.
inline void for_each_on_ray(std::span<const Edge> edges, const BoxTree& tree, const Place& z, double left,
                            double margin, FunctionRef<void(const Edge&)> visit) {
  const Point at = z.point();
  tree.for_each_near({{std::min(left, at.real()), at.imag()}, at}, margin, [&](std::size_t i) {
    if (edges[i].passes_left_of(z)) visit(edges[i]);
  });
}

/// Closed chains that are asked about many points. It refers to the edges.
class IndexedEdges {
 public:
  explicit IndexedEdges(std::span<const Edge> edges) : edges_(edges), tree_(BoxTree::of(edges)) {
    for (const Edge& edge : edges) {
      left_ = std::min(left_, edge.box.low.real());
      margin_ = std::max(margin_, 16 * edge.slack());
    }
  }

  void for_each_near(const Box& box, FunctionRef<void(const Edge&)> visit) const {
    tree_.for_each_near(box, margin_, [&](std::size_t i) { visit(edges_[i]); });
  }
  void for_each_on_left(const Place& z, FunctionRef<void(const Edge&)> visit) const {
    for_each_on_ray(edges_, tree_, z, left_, margin_, visit);
  }

  /// Whether an edge passes through z, to within rounding.
  [[nodiscard]] bool touch(const Place& z) const {
    bool found = false;
    for_each_near({z.point(), z.point()},
                  [&](const Edge& edge) { found = found || edge.distance(z) <= 16 * edge.slack(); });
    return found;
  }
  [[nodiscard]] bool surround(const Place& z) const {
    bool inside = false;
    for_each_on_left(z, [&](const Edge& /*edge*/) { inside = !inside; });
    return inside;
  }

 private:
  std::span<const Edge> edges_;
  BoxTree tree_;
  double left_ = infinity, margin_ = 0;
};

/// For each of some rings that do not cross, the rings that it lies inside. A ring lies inside one that it coincides
/// with.
inline std::vector<std::vector<std::size_t>> nesting(std::span<const std::vector<Edge>> rings) {
  std::vector<Box> boxes(rings.size());
  for (std::size_t r = 0; r < rings.size(); ++r) {
    for (const Edge& edge : rings[r]) boxes[r].add(edge.box);
  }
  std::vector<std::unique_ptr<IndexedEdges>> indices(rings.size());
  const auto holds = [&](std::size_t outer, std::size_t inner) {
    if (!indices[outer]) indices[outer] = std::make_unique<IndexedEdges>(rings[outer]);
    for (const Edge& edge : rings[inner]) {
      const Place z = edge.at(edge.length * (std::numbers::phi - 1));  // where no regular outline has a vertex
      if (!indices[outer]->touch(z)) return indices[outer]->surround(z);
    }
    return true;
  };
  const BoxTree tree(boxes);
  std::vector<std::vector<std::size_t>> outers(rings.size());
  for (std::size_t r = 0; r < rings.size(); ++r) {
    for (const std::size_t other : tree.near_to({boxes[r].centre(), boxes[r].centre()}, 0)) {
      if (other != r && boxes[other].radius() >= boxes[r].radius() && holds(other, r)) outers[r].push_back(other);
    }
  }
  return outers;
}

inline std::vector<Edge> simple_ring(const std::vector<Point>& v, std::size_t first, const std::string& name) {
  for (std::size_t i = 0; i < v.size(); ++i) {
    if (!is_finite(v[i]) || std::abs(v[i]) > limits::length)
      require_point(v[i], text(name, ": vertex ", first + i).c_str());
  }
  std::vector<Edge> ring = ring_edges(v, first);
  if (ring.size() < 3) refuse(name, ": a polygon needs at least three distinct vertices, but has ", ring.size());
  const auto off_line = [&](const Edge& edge) {
    return std::abs(cross(ring[0].tangent, edge.end - v[0])) > 4 * epsilon * (modulus(edge.end) + modulus(v[0]));
  };
  if (std::none_of(ring.begin(), ring.end(), off_line))
    refuse(name, ": the vertices lie on one line, so the polygon has zero area");
  for (std::size_t i = 0; i < ring.size(); ++i) {
    const Edge& a = ring[i];
    const Edge& b = ring[(i + 1) % ring.size()];
    if (std::min(a.distance({b.end}), b.distance({a.start})) > std::max(a.slack(), b.slack())) continue;
    refuse(name, ": edges ", std::min(a.number, b.number), " and ", std::max(a.number, b.number),
           " fold back on each other at ", a.end);
  }
  return ring;
}

inline void require_simple(const Edge& edge, const std::string& name) {
  if (!edge.track) return;
  const std::vector<ArcLengthCurve::Station>& stations = edge.track->stations();
  std::vector<Edge> chords;
  for (std::size_t i = 1; i < stations.size(); ++i) {
    chords.push_back(Edge::segment(stations[i - 1].at, stations[i].at));
    chords.back().box.add(stations[i].at, 0.1 * chords.back().length);
    chords.back().box.add(stations[i - 1].at, 0.1 * chords.back().length);
  }
  const auto piece = [&](std::size_t i) {
    return edge.part(stations[i].x, stations[i + 1].x, edge.start + stations[i].at, edge.start + stations[i + 1].at);
  };
  const BoxTree tree = BoxTree::of(chords);
  for (std::size_t i = 0; i < chords.size(); ++i) {
    for (const std::size_t j : tree.near_to(chords[i].box, 0)) {
      if (j <= i + 1 || (edge.start == edge.end && j == i + chords.size() - 1)) continue;
      if (closest_approach(chords[i], chords[j]).distance > 0.04 * (chords[i].length + chords[j].length) ||
          closest_approach(piece(i), piece(j)).distance > edge.slack())
        continue;
      const auto rounded = [&](std::size_t k) {
        return std::round(50 * (stations[k].parameter + stations[k + 1].parameter)) / 100;
      };
      refuse(name, " crosses or touches itself near the parameters ", rounded(i), " and ", rounded(j));
    }
  }
}

/// The first ring of an outline, of which some edges are curved.
[[gnu::cold]] inline std::vector<Edge> curved_ring(const Outline& outline, const std::string& name) {
  const std::vector<Point>& v = outline.vertices;
  if (v.empty() || std::max(outline.sweeps.size(), outline.tracks.size()) != v.size() ||
      (!outline.sweeps.empty() && !outline.tracks.empty()))
    refuse(name, ": there are ", v.size(), " vertices, but ", outline.sweeps.size() + outline.tracks.size(), " sweeps");
  std::vector<Edge> ring;
  for (std::size_t i = 0; i < v.size(); ++i) {
    require_point(v[i], text(name, ": vertex ", i).c_str());
    const Point from = v[i], to = v[(i + 1) % v.size()];
    const double sweep = outline.sweeps.empty() ? 0 : outline.sweeps[i];
    if (!outline.tracks.empty() && outline.tracks[i]) {
      ring.push_back(Edge::along(*outline.tracks[i], from, to));
      require_simple(ring.back(), text(name, ", edge ", i));
    } else if (outline.radius > 0) {
      ring.push_back(Edge::arc(from, to, outline.centre, sweep));
    } else if (from == to || !(std::abs(sweep) < 2 * pi)) {
      refuse(name, ": edge ", i, " needs two distinct ends, and a sweep of less than a whole turn, but has ", sweep);
    } else if (std::abs(sweep) > 0.01) {
      ring.push_back(Edge::arc(from, to, from + (to - from) * Point(0.5, 0.5 / std::tan(sweep / 2)), sweep));
    } else if (std::abs(sweep) > 4 * epsilon) {
      // The centre of so flat an arc is too far off to measure from.
      const Point velocity = (to - from) * std::polar(sweep / 2 / std::sin(sweep / 2), -sweep / 2);
      const auto arc = [&](double u) {
        return Motion{velocity * std::polar(2 * std::sin(sweep * u / 2) / sweep, sweep * u / 2),
                      velocity * std::polar(1.0, sweep * u)};
      };
      ring.push_back(Edge::along(ArcLengthCurve(arc, 0, 1, false, name), from, to));
    } else {
      ring.push_back(Edge::segment(from, to));
    }
    ring.back().number = i;
  }
  for (std::size_t i = 0; i < ring.size(); ++i) {
    const Edge& a = ring[i];
    const Edge& b = ring[(i + 1) % ring.size()];
    // Tangent edges may leave a cusp of heat, but not one of solid: it has no room for poles.
    const bool tangent = modulus(a.last_tangent() + b.tangent) < 1e-7;
    const bool of_heat = (a.curvature(a.length) + b.curvature(0)) * signed_area(ring) * (outline.encloses ? -1 : 1) > 0;
    if (tangent && !of_heat)
      refuse(name, ": edges ", a.number, " and ", b.number, " fold back on each other at ", a.end);
    for (const Point z : &a == &b ? std::vector<Point>() : crossings(a, b, a.slack() + b.slack())) {
      const auto at_end = [&](Point end) {
        return b.ends_at(end) &&
               modulus(z - end) < 1e-6 * (std::min(a.length, b.length) + std::abs(a.radius) + std::abs(b.radius));
      };
      if (!at_end(a.start) && !at_end(a.end))
        refuse(name, ": edges ", a.number, " and ", b.number, " cross or touch near ", z);
    }
  }
  return ring;
}

}  // namespace heatlightning::detail
