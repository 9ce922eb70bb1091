// What the solvers need to know of a shape.
#pragma once

#include <concepts>
#include <vector>

#include "../support/numbers.hpp"

namespace heatlightning {

/// One closed wall: a polygon if it has vertices, otherwise a circle.
struct Outline {
  std::vector<Point> vertices{};  ///< in either orientation; edge i runs from vertex i to vertex i + 1
  Point centre{};
  double radius = 0;
  bool encloses = false;  ///< the heat is inside this wall, not outside
};

/// Anything that lists its walls. `Polygon`, `Disk` and `Scene` do, and so can a type of your own.
template <class G>
concept Geometry = requires(const G& geometry, std::size_t body) {
  { geometry.body_count() } -> std::convertible_to<std::size_t>;
  { geometry.outline(body) } -> std::convertible_to<Outline>;
};

}  // namespace heatlightning
