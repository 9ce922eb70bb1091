// Seeded random questions about the tails.
#pragma once

#include "curved_scenes.hpp"

namespace scenes {

/// In turn the early tail at a polygon, a curve and a pair of bodies, and the late one in a room.
inline Case tail_case(unsigned seed) {
  Dice dice(seed);
  Case c{std::array{"early polygon", "early curve", "early pair", "late room"}[seed % 4]};
  if (seed % 4 == 0) c.scene.add(hl::Polygon(blob(dice)));
  if (seed % 4 == 1) static_cast<void>(seed % 8 == 1 ? c.scene.add(oval(dice)) : c.scene.add(bulging(dice)));
  if (seed % 4 == 2) c.scene.add(hl::Disk(0, 0.8));
  c.source = std::polar(dice.uniform(1.7, 2.5), dice.uniform(0, 2 * pi));
  if (seed % 4 == 2) c.scene.add(box(Point(2.6, 1.2), Point(3.2, 1.9), c.source / std::abs(c.source)));
  if (seed % 4 == 3) {
    static_cast<void>(seed % 8 == 3 ? c.scene.enclose(oval(dice)) : c.scene.enclose(hl::Polygon(blob(dice))));
    c.source = dice.in_box(-0.03, 0.03);
  }
  for (std::size_t body = 0; body < c.scene.body_count(); ++body) {
    if (dice.integer(0, 1) == 0) c.walls.set(body, hl::Robin{dice.decades(0, 1.5)});
  }
  const double exponent = dice.decades(1, 2.2), distance = hl::detail::Boundary::of(c.scene).distance(c.source);
  c.time = seed % 4 == 3 ? exponent / hl::slowest_decay_rate(c.scene, c.walls, {.tolerance = 1e-3})
                         : distance * distance / (4 * exponent);
  return c;
}

}  // namespace scenes
