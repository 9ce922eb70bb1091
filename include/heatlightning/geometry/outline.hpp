// What the solvers need to know of a shape.
#pragma once

#include "heatlightning/geometry/box.hpp"
#include "heatlightning/point.hpp"

namespace heatlightning {

namespace detail {
class ArcLengthCurve;
}

/// The wall of one body: a polygon if it has vertices, otherwise a circle. The curved shapes fill in the rest.
struct Outline {
  std::vector<Point> vertices{};  ///< in either orientation; edge i runs from vertex i to vertex i + 1
  Point centre{};
  double radius = 0;
  bool encloses = false;  ///< the heat is inside this wall, not outside
  /// A polygon's holes and further parts. What lies inside an odd number of its rings is solid. Their edges are
  /// numbered on from those of `vertices`.
  std::vector<std::vector<Point>> rings{};
  std::string label{};  ///< an id for messages to give beside the body's number
  /// Empty, or for each edge of `vertices` the angle by which it turns left, as an arc. With a `radius`, all are arcs
  /// about `centre`.
  std::vector<double> sweeps{};
  /// Empty, or for each edge of `vertices` its curve or null. With no vertices, one closed curve that starts at
  /// `centre`.
  std::vector<std::shared_ptr<const detail::ArcLengthCurve>> tracks{};
  bool slit = false;  ///< its two vertices are the ends of a wall with no thickness
  /// Whether the body was cut off at the rim of one period. So where it touches its own copies it goes on, with no
  /// membrane.
  bool joins_copies = false;
};

/// The size and the place of one outline.
struct Dimensions {
  Box box;
  double area = 0, perimeter = 0;
};

/// Anything that lists its walls. `Polygon`, `MultiPolygon`, `Disk` and `Scene` do, and so can a type of your own.
template <class G>
concept Geometry = requires(const G& geometry, std::size_t body) {
  { geometry.body_count() } -> std::convertible_to<std::size_t>;
  { geometry.outline(body) } -> std::convertible_to<Outline>;
};

}  // namespace heatlightning
