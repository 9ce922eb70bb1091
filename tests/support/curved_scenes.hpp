// Seeded random scenes with curved walls and slits.
#pragma once

#include "traced_scenes.hpp"

namespace scenes {

inline hl::Curve wavy(Dice& dice, double size = 1) {
  std::array<Point, 5> modes{};
  for (Point& mode : modes) mode = dice.in_box(-0.08, 0.08);
  return hl::Curve([=](double theta) {
    double radius = 0.8;
    for (std::size_t k = 0; k < modes.size(); ++k)
      radius += (modes[k] * std::polar(1.0, static_cast<double>(k + 2) * theta)).real();
    return std::polar(size * radius, theta);
  });
}

inline hl::Disk patched(Dice& dice, double radius) {
  std::vector<double> angles{dice.uniform(-3, 3)};
  for (int k = dice.integer(1, 4); k > 0; --k) angles.push_back(angles.back() + dice.decades(-3, 0.15));
  return {0, radius, angles};
}

inline hl::ArcPolygon bulging(Dice& dice) {
  const int n = dice.integer(2, 5);
  Vertices v;
  std::vector<double> sweeps;
  for (int k = 0; k < n; ++k) {
    v.push_back(std::polar(dice.uniform(0.7, 1), 2 * pi * k / n));
    sweeps.push_back(n == 2 ? dice.uniform(0.3, 3) : dice.integer(0, 3) == 0 ? 0 : dice.uniform(-0.5, 2));
  }
  return {v, sweeps};
}

inline hl::Ellipse oval(Dice& dice, Point centre = 0) {
  const double width = dice.decades(-1.2, 0);
  return {centre, 0.8, 0.8 * width, dice.uniform(0, pi)};
}

inline Case curved_case(unsigned seed) {
  Dice dice(seed);
  const unsigned kind = seed % 10;
  Case c{std::array{"ellipse", "curve", "patches", "arcs", "spline", "slit", "curved room", "overlap", "gap",
                    "slit and wall"}[kind]};
  if (kind == 0 || kind == 7) c.scene.add(oval(dice));
  if (kind == 1) c.scene.add(wavy(dice));
  if (kind == 2) c.scene.add(patched(dice, 0.9));
  if (kind == 3) c.scene.add(bulging(dice));
  if (kind == 4) c.scene.add(hl::Spline(blob(dice)));
  if (kind == 5 || kind == 9) c.scene.add(hl::Slit(dice.in_box(-1, -0.2), dice.in_box(0.1, 1)));
  if (kind == 6)
    static_cast<void>(seed % 20 == 6 ? c.scene.enclose(wavy(dice, 2)) : c.scene.enclose(patched(dice, 1.5)));
  if (kind == 7) c.scene.add(hl::Disk(dice.in_box(-0.5, 0.5), 0.45));
  if (kind == 8) {
    c.scene.add(hl::Ellipse(-0.7, 0.7, dice.uniform(0.3, 1)));
    c.scene.add(hl::Ellipse(0.5 + dice.decades(-3, -0.5), 0.5, dice.uniform(0.3, 1)));
  }
  if (kind == 9) c.scene.add(box({-1.2, -1.3}, {dice.uniform(-0.5, 1), dice.uniform(-1.2, -0.3)}));
  if (dice.integer(0, 3) > 0) draw_walls(c, dice);
  draw_source(c, dice);
  return c;
}

/// Round walls that are tangent, overlap by a little, or leave a narrow gap.
inline Case touching_case(unsigned seed) {
  Dice dice(seed);
  const unsigned kind = seed % 5;
  Case c{std::array{"two disks", "disk and box", "disk in a round room", "three disks", "slit and disk"}[kind]};
  const int contact = dice.integer(-1, 1);
  const double gap = contact * dice.decades(-5, -1), radius = dice.uniform(0.2, 0.9);
  const Point way = kind == 1 ? 1 : std::polar(1.0, dice.uniform(0, 2 * pi));
  if (kind == 0 || kind == 3) c.scene.add(hl::Disk(-0.5 * way, 0.5));
  if (kind == 1) c.scene.add(box({-1, -0.7}, {0, 0.5}));
  if (kind == 2) c.scene.enclose(hl::Disk(1.2 * way, 1.2));
  if (kind == 3) c.scene.add(hl::Disk(way * Point(0, 0.9), 0.3));
  if (kind == 4) c.scene.add(hl::Slit(0, way * dice.in_box(-1, -0.1)));
  c.scene.add(hl::Disk((radius + gap) * way, radius));
  if (dice.integer(0, 3) > 0) draw_walls(c, dice);
  draw_source(c, dice);
  return c;
}

}  // namespace scenes
