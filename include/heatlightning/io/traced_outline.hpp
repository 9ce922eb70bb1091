// Outlines as a file gives them, before they are checked as polygons.
#pragma once

#include "heatlightning/detail/domain/boundary.hpp"
#include "heatlightning/geometry/curves.hpp"
#include "heatlightning/io/text.hpp"

namespace heatlightning {

namespace io {

struct TracedOutline {
  std::vector<Point> vertices{};
  std::string label{};                      ///< its id in the file, or its position there counting from 0
  std::size_t line = 0;                     ///< where it starts; 0 if the format has no lines
  std::vector<std::vector<Point>> rings{};  ///< its holes and further parts, as in `MultiPolygon`
  /// The smooth wall that `vertices` only sample, if there is one. Whatever moves the vertices drops it.
  std::optional<Outline> curved{};
  bool of_pixels = false;  ///< whether it comes from an image
  bool y_down = false;     ///< whether it comes from an image, or was drawn on one

  /// The wall as the solver takes it, which is not yet validated.
  [[nodiscard]] Outline wall() const {
    Outline found = curved.value_or(Outline{.vertices = vertices, .rings = rings});
    found.label = printable(label);
    return found;
  }
};

/// The ellipse that has these points at equal steps of its parameter, if they lie on one and it is no needle.
[[nodiscard]] inline std::optional<Outline> ellipse_through(const std::vector<Point>& v) {
  using detail::pi, detail::to_double;
  const auto turn = [&](std::size_t k) { return std::polar(1.0, 2 * pi * to_double(k) / to_double(v.size())); };
  Point centre, forward, backward;
  for (std::size_t k = 0; k < v.size(); ++k) {
    centre += v[k] / to_double(v.size());
    forward += (v[k] - v[0]) * std::conj(turn(k)) / to_double(v.size());
    backward += (v[k] - v[0]) * turn(k) / to_double(v.size());
  }
  const double a = std::abs(forward) + std::abs(backward), b = std::abs(std::abs(forward) - std::abs(backward));
  if (v.size() < 16 || !(b > 1e-2 * a && b > 1e-9 * std::abs(centre) && b > 1e-20 && a < 1e20)) return std::nullopt;
  for (std::size_t k = 0; k < v.size(); ++k) {
    if (std::abs(centre + forward * turn(k) + backward * std::conj(turn(k)) - v[k]) > 1e-3 * b) return std::nullopt;
  }
  return a - b < 1e-12 * a ? Disk(centre, a).outline()
                           : Ellipse(centre, a, b, (std::arg(forward) + std::arg(backward)) / 2).outline();
}

}  // namespace io

namespace detail {

using Ring = std::vector<Point>;

inline std::vector<Ring> rings_of(const io::TracedOutline& outline) {
  std::vector<Ring> rings{outline.vertices};
  rings.insert(rings.end(), outline.rings.begin(), outline.rings.end());
  return rings;
}

inline std::size_t count_vertices(const io::TracedOutline& outline) {
  std::size_t count = outline.vertices.size();
  for (const Ring& ring : outline.rings) count += ring.size();
  return count;
}

/// The edges of some rings. Each has its ring's number as its `loop`.
inline std::vector<Edge> edges_of(std::span<const Ring> rings) {
  std::vector<Edge> edges;
  for (std::size_t r = 0; r < rings.size(); ++r) {
    for (Edge edge : ring_edges(rings[r])) {
      edge.loop = r;
      edges.push_back(edge);
    }
  }
  return edges;
}

inline void add_ring(io::TracedOutline& outline, Ring ring) {
  (outline.vertices.empty() ? outline.vertices : outline.rings.emplace_back()) = std::move(ring);
}

/// An outline with the same id, and other rings.
inline io::TracedOutline with_rings(const io::TracedOutline& outline, std::vector<Ring> rings) {
  io::TracedOutline result{
      .label = outline.label, .line = outline.line, .of_pixels = outline.of_pixels, .y_down = outline.y_down};
  for (Ring& ring : rings) add_ring(result, std::move(ring));
  return result;
}

inline std::vector<io::TracedOutline> drawn_on_an_image(std::vector<io::TracedOutline> outlines) {
  for (io::TracedOutline& outline : outlines) outline.y_down = true;
  return outlines;
}

/// Points at equal steps round a circle, from which `ellipse_through` gives it back.
inline Ring circle_ring(Point centre, Point radius) {
  Ring ring(64);
  for (std::size_t k = 0; k < ring.size(); ++k)
    ring[k] = centre + radius * std::polar(1.0, 2 * pi * to_double(k) / to_double(ring.size()));
  return ring;
}

/// The words with which a message about an outline begins.
inline std::string name_of(const io::TracedOutline& outline) {
  return text(outline.line > 0 ? text("line ", outline.line, ", ") : "", "outline ", printable(outline.label));
}

/// Why the solver would not take an outline; empty if it would.
inline std::string fault_of(const io::TracedOutline& outline) {
  try {
    checked_dimensions(outline.wall(), "polygon");
  } catch (const InvalidInput& error) {
    return error.what();
  }
  return "";
}

/// Cuts a closed path wherever it comes back to a vertex, into rings of three or more that do not.
inline std::vector<Ring> split_at_returns(const Ring& path) {
  const std::vector<std::size_t> same = first_equal(path);
  std::vector<std::size_t> depth(path.size(), none), stack;
  std::vector<Ring> rings;
  for (std::size_t i = 0; i <= path.size() && !path.empty(); ++i) {
    const std::size_t vertex = same[i % path.size()];
    if (depth[vertex] == none) {
      depth[vertex] = stack.size();
      stack.push_back(vertex);
      continue;
    }
    Ring ring;
    for (std::size_t k = depth[vertex]; k < stack.size(); ++k) ring.push_back(path[stack[k]]);
    for (; stack.back() != vertex; stack.pop_back()) depth[stack.back()] = none;
    if (ring.size() >= 3) rings.push_back(std::move(ring));
  }
  std::reverse(rings.begin(), rings.end());
  return rings;
}

}  // namespace detail

namespace io {

/// The parts of a valid outline: each an outer ring, anticlockwise, and then its holes, clockwise.
[[nodiscard]] inline std::vector<std::vector<std::vector<Point>>> parts_of(const TracedOutline& outline) {
  using detail::Ring;
  std::vector<Ring> rings = detail::rings_of(outline);
  std::vector<std::vector<detail::Edge>> edges(rings.size());
  for (std::size_t r = 0; r < rings.size(); ++r) edges[r] = detail::ring_edges(rings[r]);
  const auto outers = detail::nesting(edges);
  std::vector<std::vector<Ring>> polygons(rings.size());
  for (std::size_t r = 0; r < rings.size(); ++r) {
    const bool hole = outers[r].size() % 2 == 1;
    if ((detail::signed_area(edges[r]) < 0) != hole) std::reverse(rings[r].begin(), rings[r].end());
    std::size_t part = r;
    for (const std::size_t outer : outers[r]) {
      if (hole && outers[outer].size() + 1 == outers[r].size()) part = outer;
    }
    polygons[part].insert(hole ? polygons[part].end() : polygons[part].begin(), std::move(rings[r]));
  }
  std::erase_if(polygons, [](const std::vector<Ring>& polygon) { return polygon.empty(); });
  return polygons;
}

/// One body for each outline, in order. An invalid polygon is reported with its label and line, and the solver's
/// messages name each body's label.
[[nodiscard]] inline Scene to_scene(std::span<const TracedOutline> outlines) {
  Scene scene;
  for (const TracedOutline& outline : outlines) {
    if (const std::string fault = detail::fault_of(outline); !fault.empty())
      detail::refuse(detail::name_of(outline), ": ", fault);
    scene.add(outline.wall());
  }
  return scene;
}

}  // namespace io
}  // namespace heatlightning
