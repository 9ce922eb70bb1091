// All the walls of a geometry, validated and oriented, and where a point lies relative to them.
#pragma once

#include <algorithm>
#include <numeric>
#include <span>
#include <string>
#include <vector>

#include "../support/errors.hpp"
#include "edge.hpp"
#include "outline.hpp"

namespace heatlightning::detail {

struct Body {
  std::size_t first = 0, count = 0;  ///< its edges
  std::size_t caller_edges = 0;      ///< counting those between repeated vertices, which have no length
  bool encloses = false;
  double area = 0, perimeter = 0;
  Box box{};
};

/// Where a point is. On a wall means within rounding of it, and `place` is then moved onto the wall.
struct Location {
  Place place{};
  std::size_t solid = none;  ///< the body that holds the point
  std::size_t edge = none;   ///< the edge that it lies on
};

class Boundary {
 public:
  /// `subject` replaces "body k" in messages, for an outline that stands alone.
  explicit Boundary(std::span<const Outline> outlines, const char* subject = nullptr) : subject_(subject) {
    for (const Outline& outline : outlines) add(outline);
    require_no_contact();
    require_no_nesting();
  }

  template <Geometry G>
  static Boundary of(const G& geometry) {
    const std::size_t count = geometry.body_count();
    if (count > limits::bodies) refuse("the scene has ", count, " bodies; the limit is ", limits::bodies);
    std::vector<Outline> outlines;
    for (std::size_t k = 0; k < count; ++k) outlines.push_back(geometry.outline(k));
    return Boundary(outlines);
  }

  [[nodiscard]] const std::vector<Edge>& edges() const { return edges_; }
  [[nodiscard]] const std::vector<Body>& bodies() const { return bodies_; }
  [[nodiscard]] const Box& box() const { return box_; }
  [[nodiscard]] std::span<const Edge> edges_of(std::size_t body) const {
    return std::span(edges_).subspan(bodies_[body].first, bodies_[body].count);
  }
  /// The body that encloses the heat, or `none`.
  [[nodiscard]] std::size_t room() const { return room_; }

  void require_body(std::size_t body) const {
    if (body >= bodies_.size()) refuse("body ", body, " does not exist; the number of bodies is ", bodies_.size());
  }

  /// The index of the edge that the caller knows by `number`; `none` if it lies between repeated vertices.
  [[nodiscard]] std::size_t find_edge(std::size_t body, std::size_t number) const {
    require_body(body);
    if (number >= bodies_[body].caller_edges) {
      refuse("body ", body, ": edge ", number, " does not exist; the number of edges is ", bodies_[body].caller_edges);
    }
    for (std::size_t i = bodies_[body].first; i < bodies_[body].first + bodies_[body].count; ++i) {
      if (edges_[i].number == number) return i;
    }
    return none;
  }

  /// The angle that the heat occupies at the start of a straight edge.
  [[nodiscard]] double fluid_angle(const Edge& edge) const {
    return pi + std::arg(edge.tangent * std::conj(edges_[edge.previous].tangent));
  }

  [[nodiscard]] Point centroid(std::size_t body) const {
    const Edge& first = edges_of(body)[0];
    if (!first.straight()) return first.centre;
    Point moment;
    for (const Edge& edge : edges_of(body)) {
      moment += cross(edge.start - first.start, edge.end - first.start) * (edge.start + edge.end - 2.0 * first.start);
    }
    return first.start + moment / ((bodies_[body].encloses ? -6 : 6) * bodies_[body].area);
  }

  /// Whether z is in the solid of `body`, which for a room is its outside.
  [[nodiscard]] bool in_solid(std::size_t body, const Place& z) const {
    bool inside = false;
    for (const Edge& edge : edges_of(body)) {
      if (!edge.straight()) return (modulus(z.from(edge.centre)) < std::abs(edge.radius)) != bodies_[body].encloses;
      // Count the edges that cross the ray to the left. A vertex level with z counts as below it.
      const Point a = z.from(edge.start);
      const Point b = z.from(edge.end);
      if ((a.imag() < 0) == (b.imag() < 0)) continue;
      const double side = cross(edge.tangent, dot(a, a) < dot(b, b) ? a : b);
      if ((side > 0) == (a.imag() < 0)) inside = !inside;
    }
    return inside != bodies_[body].encloses;
  }

  [[nodiscard]] Location locate(Point z) const {
    for (std::size_t k = 0; k < bodies_.size(); ++k) {
      const Body& body = bodies_[k];
      if (!body.encloses && body.box.gap(z) > body.box.radius()) continue;
      for (std::size_t i = body.first; i < body.first + body.count; ++i) {
        const Edge& edge = edges_[i];
        const double slack = 4 * epsilon * modulus(z) + edge.slack();
        if (edge.box.gap(z) <= slack && edge.distance({z}) <= slack) return {edge.at(edge.foot({z})), none, i};
      }
      if (in_solid(k, {z})) return {{z}, k, none};
    }
    return {{z}, none, none};
  }

  /// Throws unless z is where heat can be.
  void require_in_fluid(Point z, const char* name, bool wall_allowed) const {
    require_point(z, name);
    const Location where = locate(z);
    if (where.solid != none) {
      refuse(name, " at ", z, where.solid == room_ ? " is outside the room, body " : " is inside body ", where.solid);
    }
    if (where.edge != none && !wall_allowed) {
      refuse(name, " at ", z, " is on edge ", edges_[where.edge].number, " of body ", edges_[where.edge].body,
             "; move it off the wall");
    }
  }

  [[nodiscard]] double distance(Point z) const {
    double nearest = infinity;
    for (const Edge& edge : edges_) {
      if (edge.box.gap(z) < nearest) nearest = std::min(nearest, edge.distance({z}));
    }
    return nearest;
  }

 private:
  [[nodiscard]] std::string name(std::size_t body) const {
    return subject_ != nullptr ? subject_ : text("body ", body);
  }

  void add(const Outline& outline) {
    const std::size_t k = bodies_.size();
    const std::size_t total = edges_.size() + outline.vertices.size();
    if (total > limits::vertices) refuse(name(k), ": ", total, " vertices in all; the limit is ", limits::vertices);
    if (outline.encloses && room_ != none) refuse(name(k), ": a scene has one enclosing wall, and it is body ", room_);
    if (outline.encloses) room_ = k;
    Body body{edges_.size(), 0, std::max<std::size_t>(1, outline.vertices.size()), outline.encloses};
    body.area = outline.vertices.empty() && outline.radius != 0 ? add_circle(outline) : add_polygon(outline);
    body.count = edges_.size() - body.first;
    for (std::size_t i = 0; i < body.count; ++i) {
      Edge& edge = edges_[body.first + i];
      if (edge.length < 1 / limits::length) {
        refuse(name(k), ": edge ", edge.number, " has length ", edge.length, "; the limit is ", 1 / limits::length);
      }
      edge.body = k;
      edge.previous = body.first + (i + body.count - 1) % body.count;
      edge.next = body.first + (i + 1) % body.count;
      edge.box.add(edge.straight() ? edge.start : edge.centre, std::abs(edge.radius));
      edge.box.add(edge.end);
      body.box.add(edge.box);
      body.perimeter += edge.length;
    }
    box_.add(body.box);
    bodies_.push_back(body);
  }

  double add_circle(const Outline& circle) {
    require_point(circle.centre, (name(bodies_.size()) + ": the centre").c_str());
    require_positive(circle.radius, (name(bodies_.size()) + ": the radius").c_str());
    const Point start = circle.centre + circle.radius;
    require_point(start, (name(bodies_.size()) + ": a point of the circle").c_str());
    const double sense = circle.encloses ? -1 : 1;
    edges_.push_back({start, start, {0, sense}, 2 * pi * circle.radius, circle.centre, sense * circle.radius});
    edges_.back().reversed = circle.encloses;
    return pi * square(circle.radius);
  }

  double add_polygon(const Outline& polygon) {
    const std::vector<Point>& v = polygon.vertices;
    const std::string who = name(bodies_.size());
    std::vector<std::size_t> kept;  // of a run of repeated vertices, the last: its edge is the one with a length
    for (std::size_t i = 0; i < v.size(); ++i) {
      if (!is_finite(v[i]) || std::abs(v[i]) > limits::length) require_point(v[i], text(who, ": vertex ", i).c_str());
      const Point following = v[(i + 1) % v.size()];
      if (!(modulus(following - v[i]) <= 8 * epsilon * modulus(v[i]))) kept.push_back(i);
    }
    if (kept.size() < 3) refuse(who, ": a polygon needs at least three distinct vertices, but has ", kept.size());
    std::vector<Edge> edges;
    double area = 0;
    double width = 0;
    for (std::size_t i = 0; i < kept.size(); ++i) {
      Edge edge{v[kept[i]], v[kept[(i + 1) % kept.size()]]};
      edge.length = std::abs(edge.end - edge.start);
      edge.tangent = (edge.end - edge.start) / edge.length;
      edge.number = kept[i];
      edges.push_back(edge);
      area += cross(edge.start - v[0], edge.end - v[0]) / 2;
      width = std::max(width, std::abs(cross(edges[0].tangent, edge.end - v[0])) / (modulus(edge.end) + modulus(v[0])));
    }
    if (width <= 4 * epsilon) refuse(who, ": the vertices lie on one line, so the polygon has zero area");
    if ((area < 0) != polygon.encloses) {
      std::reverse(edges.begin(), edges.end());
      for (Edge& edge : edges) {
        std::swap(edge.start, edge.end);
        edge.tangent = -edge.tangent;
        edge.reversed = true;
      }
    }
    edges_.insert(edges_.end(), edges.begin(), edges.end());
    return std::abs(area);
  }

  void require_no_contact() const {
    std::vector<std::size_t> order(edges_.size());
    std::iota(order.begin(), order.end(), 0);
    sort_by(order, [&](std::size_t i) { return edges_[i].box.low.real(); });
    const double reach = 8 * epsilon * (modulus(box_.centre()) + box_.radius());
    for (std::size_t i = 0; i < order.size(); ++i) {
      const Box& box = edges_[order[i]].box;
      for (std::size_t j = i + 1; j < order.size() && edges_[order[j]].box.low.real() <= box.high.real() + reach; ++j) {
        if (box.gap(edges_[order[j]].box) <= reach)
          require_apart(std::min(order[i], order[j]), std::max(order[i], order[j]));
      }
    }
  }

  void require_apart(std::size_t i, std::size_t j) const {
    const Edge& a = edges_[i];
    const Edge& b = edges_[j];
    const double slack = std::max(a.slack(), b.slack());
    const auto [low, high] = std::minmax(a.number, b.number);
    if (a.next == j || a.previous == j) {
      const Edge& first = a.next == j ? a : b;
      const Edge& second = a.next == j ? b : a;
      if (std::min(first.distance({second.end}), second.distance({first.start})) > slack) return;
      refuse(name(a.body), ": edges ", low, " and ", high, " fold back on each other at ", first.end);
    }
    const Approach contact = closest_approach(a, b);
    if (contact.distance > slack) return;
    if (a.body == b.body) {
      refuse(name(a.body), ": edges ", low, " and ", high, " cross or touch near ", contact.near,
             "; a polygon must not cross itself");
    }
    refuse("bodies ", a.body, " and ", b.body, " overlap or touch near ", contact.near, " (their edges ", a.number,
           " and ", b.number, "); leave a gap, or merge them into one polygon");
  }

  void require_no_nesting() const {
    for (std::size_t k = 0; k < bodies_.size(); ++k) {
      const Point z = edges_[bodies_[k].first].start;
      if (room_ != none && k != room_ && in_solid(room_, {z})) refuse("body ", k, " is outside the room, body ", room_);
      for (std::size_t other = 0; other < bodies_.size(); ++other) {
        if (other == k || other == room_ || k == room_ || bodies_[other].box.gap(z) > 0) continue;
        if (in_solid(other, {z})) refuse("body ", k, " lies inside body ", other, "; bodies must not overlap");
      }
    }
  }

  const char* subject_;
  std::vector<Edge> edges_;
  std::vector<Body> bodies_;
  Box box_;
  std::size_t room_ = none;
};

}  // namespace heatlightning::detail
