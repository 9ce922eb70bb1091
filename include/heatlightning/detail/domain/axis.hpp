// The axis of a scene that is revolved, and the areas and volumes that edges sweep out about it.
//
// What is behind the axis is taken away by one more solid: a rectangle whose right side is on the axis.
#pragma once

#include "heatlightning/detail/domain/body_wall.hpp"

namespace heatlightning::detail {

/// The corners of that rectangle, anticlockwise. Its first side is on the axis.
inline std::vector<Point> behind_axis(double left, double bottom, double top) {
  return {{0, bottom}, {0, top}, {left, top}, {left, bottom}};
}

/// The solid that covers all that some bodies have behind the axis; none if they keep clear of that.
inline std::optional<Outline> cover_behind_axis(std::span<const BodyWall> bodies) {
  Box box;
  for (const BodyWall& body : bodies) box.add(body.box);
  if (box.empty() || box.low.real() > 1e-9 * box.radius()) return {};
  const double margin = box.radius() / 8;
  return Outline{behind_axis(box.low.real() - margin, box.low.imag() - margin, box.high.imag() + margin)};
}

/// The length of the circle that a point sweeps out.
inline double circumference(Point z) { return 2 * pi * std::max(z.real(), 0.0); }

inline double swept_surface(const Edge& edge) {
  double sum = 0;
  edge.for_each_node([&](double x, double weight) { sum += weight * circumference(edge.at(x).point()); });
  return sum;
}

/// The term that an edge adds to the volume on its right, by the divergence theorem. All the terms of one volume must
/// have the same `origin`, which is near it.
inline double swept_volume(const Edge& edge, Point origin) {
  const double middle = std::max(origin.real(), 0.0);
  double sum = 0;
  edge.for_each_node([&](double x, double weight) {
    const double radius = std::max(edge.at(x).point().real(), 0.0);
    sum -= weight * edge.normal(x).real() * pi * (radius - middle) * (radius + middle);
  });
  return sum;
}

/// Lengthens the axis of an open scene to the `heights`, or makes it. Edges that are there keep their places. A ray
/// that goes to the left as far as `left` passes all of the rectangle, or none.
inline void lengthen_axis(std::vector<Edge>& edges, double left, std::array<double, 2> heights) {
  const auto back = std::find_if(edges.begin(), edges.end(),
                                 [](const Edge& edge) { return edge.axis && edge.tangent.imag() < -0.5; });
  const auto segment = [](Point from, Point to, Edge like) {
    const Edge plain = Edge::segment(from, to);
    std::tie(like.start, like.end, like.tangent, like.length, like.box) =
        std::tie(plain.start, plain.end, plain.tangent, plain.length, plain.box);
    return like;
  };
  const std::size_t first = edges.size();
  if (back == edges.end()) {
    const std::vector<Point> corners =
        behind_axis(left < 0 ? left / 2 : heights[0] - heights[1], heights[0], heights[1]);
    for (std::size_t k = 0; k < 4; ++k)
      edges.push_back(segment(
          corners[k], corners[(k + 1) % 4],
          {.body = none, .previous = first + (k + 3) % 4, .next = first + (k + 1) % 4, .loop = none, .axis = true}));
    return;
  }
  const std::vector<Point> corners = behind_axis(back->start.real(), heights[0], heights[1]);
  const std::size_t top = back->previous, bottom = back->next;
  Edge upper = segment(edges[top].start, corners[1], edges[top]),
       lower = segment(corners[0], edges[bottom].end, edges[bottom]);
  *back = segment(corners[2], corners[3], *back);
  edges[top] = segment(corners[1], corners[2], edges[top]);
  edges[bottom] = segment(corners[3], corners[0], edges[bottom]);
  upper.next = top;
  lower.previous = bottom;
  edges[upper.previous].next = edges[top].previous = first;
  edges[lower.next].previous = edges[bottom].next = first + 1;
  edges.insert(edges.end(), {upper, lower});
}

}  // namespace heatlightning::detail
