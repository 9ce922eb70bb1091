// Scenes that grow with a count, for the tests and the benchmarks.
#pragma once

#include "random_scenes.hpp"

namespace scenes {

/// Small triangles and squares on a jittered unit lattice round the origin, which is free.
inline hl::Scene crowd(int count) {
  Dice dice(1);
  const int side = static_cast<int>(std::ceil(std::sqrt(count)));
  hl::Scene scene;
  for (int k = 0; k < count; ++k) {
    const int column = k % side - side / 2;
    const int row = k / side - side / 2;
    const Point centre = Point(column, row) + dice.in_box(0.4, 0.6);
    const double radius = dice.uniform(0.1, 0.25);
    const double turn = dice.uniform(0, 6);
    Vertices v(3 + static_cast<std::size_t>(k % 2));
    for (std::size_t j = 0; j < v.size(); ++j)
      v[j] = centre + std::polar(radius, turn + 2 * pi * static_cast<double>(j) / static_cast<double>(v.size()));
    scene.add(hl::Polygon(v));
  }
  return scene;
}

/// A wavy outline of radius about 1, with jittered vertices.
inline hl::Polygon traced(int count) {
  Dice dice(2);
  const double step = 2 * pi / count;
  Vertices v;
  for (int k = 0; k < count; ++k)
    v.push_back(std::polar(1 + 0.25 * std::cos(3 * k * step) + dice.uniform(-0.2, 0.2) * step, k * step));
  return hl::Polygon(v);
}

}  // namespace scenes
