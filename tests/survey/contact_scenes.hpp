// Convex bodies of every kind that all but touch, are tangent, or cross by very little.
#pragma once

#include "tests/support/curved_scenes.hpp"
#include "tests/support/pose.hpp"

namespace scenes {

/// About a unit wide, with the points that reach farthest along a direction and against it.
struct ConvexBody {
  hl::Outline outline;
  std::string name;
  Point front, back;

  /// Only a box has flat sides that face the unit vector `way`.
  ConvexBody(Dice& dice, Point way, bool curved) {
    const std::size_t kind = dice.index(curved ? 3 : 6);
    name = std::array{"ellipse", "spline", "disk", "polygon", "box", "lens"}[kind];
    const double size = dice.uniform(0.3, 0.6), angle = dice.uniform(0, 7), width = size * dice.uniform(0.4, 1);
    Vertices v;
    for (int count = dice.integer(kind == 1 ? 5 : 3, 8), k = 0; k < count; ++k) {
      const double turn = 2 * pi * (k + dice.uniform(-0.15, 0.15)) / count;
      v.push_back(std::polar(1.0, angle) * Point(size * std::cos(turn), width * std::sin(turn)));
    }
    if (kind == 4)
      v = {way * Point(size, -width), way * Point(size, width), way * Point(-size, width), way * Point(-size, -width)};
    outline = kind == 0   ? hl::Ellipse(0, size, width, angle).outline()
              : kind == 1 ? hl::Spline(v).outline()
              : kind == 2 ? hl::Disk(0, size).outline()
              : kind == 5 ? hl::ArcPolygon({v[0], -v[0]}, {dice.uniform(1, 3), dice.uniform(1, 3)}).outline()
                          : hl::Polygon(v).outline();
    front = kind == 4 ? way * Point(size, dice.uniform(-width, width)) : farthest(way);
    back = kind == 4 ? -size * way : farthest(-way);
  }

  [[nodiscard]] hl::detail::SingleBody moved(Point by) const {
    hl::Outline own = outline;
    for (Point& z : own.vertices) z += by;
    own.centre += by;
    return hl::detail::SingleBody(own, "the moved body");
  }

 private:
  [[nodiscard]] Point farthest(Point way) const {
    Point best = 0;
    const auto consider = [&](Point z) { best = hl::detail::dot(z - best, way) > 0 ? z : best; };
    for (const hl::detail::Edge& edge : hl::detail::BodyWall(outline, name).edges) {
      if (!edge.closed) consider(edge.start);
      const auto rises = [&](double x) { return hl::detail::cross(edge.normal(x), way) > 0; };
      for (int k = 0; k < 64; ++k) {
        double low = edge.length * (k - 0.01) / 64, high = edge.length * (k + 1) / 64;
        if (!edge.closed) low = std::max(low, 0.0);
        if (!rises(low) || rises(high)) continue;
        for (int step = 0; step < 60; ++step) (rises((low + high) / 2) ? low : high) = (low + high) / 2;
        consider(edge.at(low).point());
      }
    }
    return best;
  }
};

/// Two bodies, or one and the wall of a room, that are `gap` apart at the origin. They cross if that is negative.
struct ContactScene {
  hl::Scene scene;
  std::string family;

  ContactScene(Dice& dice, double gap) {
    const Point way = dice.integer(0, 2) == 0 ? 1 : std::polar(1.0, dice.uniform(0, 7));
    const ConvexBody first(dice, way, gap <= 0), second(dice, way, false);
    scene.add(first.moved(-first.front));
    const int room = dice.integer(0, 5);
    if (room == 0) scene.enclose(hl::Disk((gap - 1.7) * way, 1.7));
    if (room == 1)
      scene.enclose(hl::Polygon(
          {way * Point(gap, -1.3), way * Point(gap, 1.4), way * Point(-1.7, 1.4), way * Point(-1.7, -1.3)}));
    if (room > 1) scene.add(second.moved(gap * way - second.back));
    family = hl::detail::text(first.name, " and ",
                              room == 0   ? "round room"
                              : room == 1 ? "room"
                                          : second.name,
                              " at a gap of ", gap);
  }
};

/// A third are tangent.
inline double shallow_gap(Dice& dice) { return dice.integer(0, 2) == 0 ? 0 : -dice.decades(-12, -1.5); }

}  // namespace scenes
