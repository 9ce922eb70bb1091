// The wall of one body on its own: validated, and turned so that the solid is on the left.
#pragma once

#include "heatlightning/detail/domain/rings.hpp"

namespace heatlightning::detail {

class BodyWall {
 public:
  /// `name` begins each message.
  BodyWall(const Outline& outline, const std::string& name)
      : encloses(outline.encloses), joins_copies(outline.joins_copies) {
    std::size_t vertices = outline.vertices.size();
    for (const std::vector<Point>& ring : outline.rings) vertices += ring.size();
    if (vertices > limits::vertices) refuse(name, ": ", vertices, " vertices; the limit is ", limits::vertices);
    numbers = std::max<std::size_t>(1, vertices);
    if (outline.slit) {
      add_slit(outline, name);
    } else if (vertices == 0 && (outline.radius != 0 || outline.tracks.size() == 1)) {
      add_closed(outline, name);
    } else {
      add_polygon(outline, name);
    }
    for (const Edge& edge : edges) {
      if (edge.length < 1 / limits::length)
        refuse(name, ": edge ", edge.number, " has length ", edge.length, "; the limit is ", 1 / limits::length);
      box.add(edge.box);
    }
  }

  std::vector<Edge> edges;  ///< `loop` tells its rings apart
  bool encloses = false, joins_copies = false;
  bool filled = false;      ///< whether it is no solid: heat can be in it
  std::size_t numbers = 0;  ///< the caller's edges, counting those between repeated vertices, which have no length
  double area = 0;
  Box box;

  /// Whether z is in the solid. For a room, the solid is its outside.
  [[nodiscard]] bool holds(const Place& z) const { return surrounds(edges, z) != encloses; }

  [[nodiscard]] Point centroid() const {
    if (edges[0].bare) return box.centre();
    if (edges[0].closed && !edges[0].track) return edges[0].centre;
    const Point origin = edges[0].start;
    Point moment;
    for (const Edge& edge : edges) {
      edge.for_each_node([&](double x, double weight) {
        const Point d = edge.at(x).from(origin);
        moment += weight * dot(d, edge.normal(x)) * d;
      });
    }
    return origin + moment / ((encloses ? -3 : 3) * area);
  }

 private:
  void add_slit(const Outline& slit, const std::string& name) {
    if (encloses) refuse(name, ": a slit encloses nothing, so it cannot be a room");
    for (const Point z : slit.vertices) require_point(z, (name + ": an end").c_str());
    if (slit.vertices.size() != 2 || ring_edges(slit.vertices).empty())
      refuse(name, ": a slit needs two distinct ends");
    // The heat is on an edge's right, so the left side runs backwards.
    edges = {Edge::segment(slit.vertices[1], slit.vertices[0]), Edge::segment(slit.vertices[0], slit.vertices[1])};
    edges[0].bare = edges[1].bare = edges[0].reversed = true;
    edges[1].number = 1;
  }

  void add_closed(const Outline& ring, const std::string& name) {
    require_point(ring.centre, (name + ": the centre").c_str());
    if (ring.tracks.empty()) require_positive(ring.radius, (name + ": the radius").c_str());
    require_point(ring.centre + ring.radius, (name + ": a point of the circle").c_str());
    edges = {ring.tracks.empty() ? Edge::circle(ring.centre, ring.radius)
                                 : Edge::along(*ring.tracks[0], ring.centre, ring.centre)};
    edges[0].closed = true;
    require_simple(edges[0], name);
    area = ring.tracks.empty() ? pi * square(ring.radius) : signed_area(edges);
    if ((area < 0) != encloses) edges[0].turn();
    area = std::abs(area);
  }

  void add_polygon(const Outline& polygon, const std::string& name) {
    std::vector<std::vector<Edge>> rings{polygon.sweeps.empty() && polygon.tracks.empty()
                                             ? simple_ring(polygon.vertices, 0, name)
                                             : curved_ring(polygon, name)};
    std::size_t first = polygon.vertices.size();
    for (const std::vector<Point>& ring : polygon.rings) {
      rings.push_back(simple_ring(ring, first, name));
      first += ring.size();
    }
    const auto outers = nesting(rings);
    for (std::size_t r = 0; r < rings.size(); ++r) {
      for (const std::size_t outer : outers[r]) {
        if (std::count(outers[outer].begin(), outers[outer].end(), r) > 0)
          refuse(name, ": rings ", r, " and ", outer, " coincide");
      }
      const bool hole = outers[r].size() % 2 == 1;
      const double ring_area = signed_area(rings[r]);
      area += hole ? -std::abs(ring_area) : std::abs(ring_area);
      const bool turn = (ring_area < 0) != (hole != encloses);
      if (turn) std::reverse(rings[r].begin(), rings[r].end());
      for (Edge& edge : rings[r]) {
        if (turn) edge.turn();
        edge.loop = r;
        edges.push_back(edge);
      }
    }
    require_no_crossing(name);
  }

  /// A ring may touch another, but not itself.
  void require_no_crossing(const std::string& name) const {
    const BoxTree tree = BoxTree::of(edges);
    const auto opens_ring = [&](std::size_t i) {
      return i == 0 || i == edges.size() || edges[i - 1].loop != edges[i].loop;
    };
    for (std::size_t i = 0; i < edges.size(); ++i) {
      const Edge& a = edges[i];
      for (const std::size_t j : tree.near_to(a.box, 2 * a.slack())) {
        const Edge& b = edges[j];
        const bool same_ring = a.loop == b.loop;
        if (j <= i || (same_ring && (j == i + 1 || (opens_ring(i) && opens_ring(j + 1))))) continue;
        const double slack = std::max(a.slack(), b.slack());
        const Approach contact = closest_approach(a, b);
        const bool by_an_end = std::min({a.distance({b.start}), a.distance({b.end}), b.distance({a.start}),
                                         b.distance({a.end})}) <= 16 * slack;
        if (contact.distance > slack || (!same_ring && by_an_end)) continue;
        refuse(name, ": edges ", std::min(a.number, b.number), " and ", std::max(a.number, b.number),
               same_ring ? " cross or touch near " : " cross near ", contact.place,
               "; a polygon must not cross itself");
      }
    }
  }
};

}  // namespace heatlightning::detail
