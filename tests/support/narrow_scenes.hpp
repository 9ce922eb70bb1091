// Scenes with a feature far smaller than the edges beside it, or walls of very unlike reactivities: what a mesh that is
// not graded would not see.
#pragma once

#include "large_scenes.hpp"

namespace scenes {

/// A unit square with a stretch of the given width in its lowest side, which is edge 1.
inline hl::Polygon with_window(double width, double at = 0.5) {
  return hl::Polygon({{0, 0}, {at - width / 2, 0}, {at + width / 2, 0}, {1, 0}, {1, 1}, {0, 1}});
}

/// A room in two halves, which a tooth parts but for a gap. Edge 4 is the far wall of the right half.
inline hl::Polygon with_tooth(double gap, double half_width = 0.2) {
  return hl::Polygon({{-1, 0}, {-half_width, 0}, {0, 1 - gap}, {half_width, 0}, {1, 0}, {1, 1}, {-1, 1}});
}

/// The seed picks the family in turn. All walls are straight.
inline Case narrow_case(unsigned seed) {
  Dice dice(seed);
  const std::array names{"window", "receptor",  "neck",         "corridor",
                         "strip",  "two rooms", "side by side", "mixed tissue"};
  Case c{names.at(seed % names.size()), {}, {}, false};
  const double width = dice.decades(-7, -1.5);
  const auto some_wall = [&](std::size_t body, std::size_t edge) {
    dice.integer(0, 1) == 0 ? c.walls.set(body, edge, hl::Absorbing{})
                            : c.walls.set(body, edge, hl::Robin{dice.decades(-2, 8)});
  };
  c.time = dice.decades(-1.5, 1.5);
  if (c.family == "window" || c.family == "receptor") {
    const hl::Polygon wall = with_window(width, dice.uniform(0.1, 0.9));
    c.family == "window" ? c.scene.enclose(wall) : c.scene.add(wall);
    c.walls.set(0, hl::Robin{dice.integer(0, 2) == 0 ? dice.decades(-4, -1) : 0});
    some_wall(0, 1);
    c.source = dice.in_box(0.05, 0.95) - Point(0, c.family == "window" ? 0 : 1);
  } else if (c.family == "neck") {
    c.scene.enclose(with_tooth(std::max(width, 1e-5), dice.uniform(0.02, 0.8)));
    c.walls.set(0, hl::Reflecting{});
    some_wall(0, 4);
    c.source = {dice.uniform(-0.95, -0.82), dice.uniform(0.1, 0.9)};
  } else if (c.family == "corridor") {
    const double half = dice.decades(-2.5, -1), length = dice.uniform(0.05, 0.5);
    c.scene.enclose(hl::Polygon({{-1, -1},
                                 {0, -1},
                                 {0, -half},
                                 {length, -half},
                                 {length, -1},
                                 {1, -1},
                                 {1, 1},
                                 {length, 1},
                                 {length, half},
                                 {0, half},
                                 {0, 1},
                                 {-1, 1}}));
    c.walls.set(0, hl::Reflecting{});
    some_wall(0, 5);
    c.source = dice.in_box(-0.9, -0.1);
  } else if (c.family == "strip") {
    const double height = dice.decades(-2.5, -0.5);
    c.scene.enclose(hl::Polygon({{0, 0}, {1, 0}, {1, height}, {0, height}}));
    c.walls.set(0, hl::Robin{dice.decades(-5, 0)});
    some_wall(0, 1);
    c.source = {dice.uniform(0, 1), dice.uniform(0.01, 0.99) * height};
    c.time /= 30;
  } else if (c.family == "two rooms") {
    c.scene.enclose(hl::Polygon({{-1, 0}, {1, 0}, {1, 1}, {-1, 1}}));
    c.scene.add(hl::Polygon({{-2, -1}, {dice.uniform(-0.5, 0), -1}, {0, 2}, {-2, 2}}));
    const double reactivity = dice.decades(-6, 0);
    c.walls.set(0, hl::Reflecting{})
        .set(0, 1, hl::Robin{dice.decades(-1, 1) * reactivity})
        .set(1, hl::Robin{reactivity});
    c.source = dice.in_box(0.05, 0.95);
    c.time = dice.decades(-2, 0.5) / reactivity;
  } else if (c.family == "side by side") {
    const double step = dice.integer(0, 1) == 0 ? 0 : dice.uniform(-0.3, 0.3);
    c.scene.add(hl::Polygon({{-1, -1}, {0, -1}, {0, 0}, {-1, 0}}));
    c.scene.add(hl::Polygon({{0, -1}, {dice.decades(-3, 0), -1}, {1e-3 + width, step}, {0, step}}));
    if (dice.integer(0, 1) == 0) c.walls.set(0, hl::Robin{dice.decades(-3, 6)});
    c.source = {dice.uniform(-0.5, 0.5), 0.3 + dice.decades(-2, 0)};
  } else {
    c.scene = tissue(4, dice.decades(-1.7, -0.5), seed);
    for (std::size_t body = 0; body < 4; ++body) c.walls.set(body, hl::Robin{dice.decades(-4, 3)});
  }
  return c;
}

}  // namespace scenes
