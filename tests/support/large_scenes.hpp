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

/// About `count` uneven hexagons, a unit apart, with channels about `gap` wide; 0 makes them touch. The origin is where
/// three meet.
inline hl::Scene tissue(int count, double gap, unsigned seed = 0) {
  const int side = static_cast<int>(std::round(std::sqrt(count)));
  const auto junction = [&](Point z) {
    const auto code =
        static_cast<unsigned>(std::lround(12 * z.real()) * 7919 + std::lround(12 * z.imag() / std::sqrt(3)));
    return std::abs(z) < 0.1 ? 0 : z + Dice(code * 1000 + seed).in_box(-0.15, 0.15);
  };
  hl::Scene scene;
  for (int k = 0; k < side * side; ++k) {
    const int row = k / side - side / 2;
    const int column = k % side - side / 2;
    const Point centre(column + (row % 2 == 0 ? 0 : 0.5), (1.5 * row + 1) / std::sqrt(3));
    Vertices v;
    for (int j = 0; j < 6; ++j)
      v.push_back(centre + (1 - gap) * (junction(centre + std::polar(1 / std::sqrt(3), pi * (j + 0.5) / 3)) - centre));
    scene.add(hl::Polygon(v));
  }
  return scene;
}

inline hl::BoundaryConditions all_walls(const hl::Scene& scene, const hl::Robin& kind) {
  hl::BoundaryConditions walls;
  for (std::size_t k = 0; k < scene.body_count(); ++k) walls.set(k, kind);
  return walls;
}

/// For the shares: in turn a hard shape with absorbing walls, two with any walls, and a small tissue.
inline Case share_case(unsigned seed) {
  if (seed % 4 != 3) return random_case(seed / 4 * 3 + seed % 4, seed % 4 != 0);
  Dice dice(seed);
  const double gap = dice.integer(0, 5) == 0 ? 0 : dice.decades(-1.3, -0.4);
  Case c{"tissue", tissue(4, gap, seed), {}, false, gap > 0 ? Point() : Point(2, dice.uniform(-1, 1))};
  if (dice.integer(0, 3) > 0) c.walls = all_walls(c.scene, {dice.decades(-2, 1.5)});
  c.time = dice.decades(-1.5, 1);
  return c;
}

/// The same, with its shares from the elements.
inline Case with_elements(Case c) {
  c.engine = hl::Engine::elements;
  return c;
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
