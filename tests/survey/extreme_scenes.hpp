// Windows, receptors and necks down to 1e-8 of the edges beside them, pockets, and walls from 1e-20 to 1e12.
#pragma once

#include "tests/support/curved_scenes.hpp"
#include "tests/support/narrow_scenes.hpp"

namespace scenes {

/// It draws a scene with one small feature, and then the walls, the source and the time.
class ExtremeScene {
 public:
  explicit ExtremeScene(Dice& dice) : width(dice.decades(-8, -2)), dice_(dice) {
    constexpr std::array kinds{&ExtremeScene::window,   &ExtremeScene::window, &ExtremeScene::window,
                               &ExtremeScene::arc,      &ExtremeScene::arc,    &ExtremeScene::neck,
                               &ExtremeScene::neck,     &ExtremeScene::pocket, &ExtremeScene::pocket,
                               &ExtremeScene::corridor, &ExtremeScene::cells};
    c.absorbing = false;
    c.time = dice.decades(-1.5, 1.5);
    (this->*kinds[dice.index(kinds.size())])();
    place_source();
    c.family += hl::detail::text(' ', width);
  }

  Case c{};
  double width;         ///< of the feature
  bool costly = false;  ///< for the poles

 private:
  /// The rest of the wall, in half the scenes, takes in a little.
  void faint(std::size_t body) { c.walls.set(body, hl::Robin{dice_.integer(0, 1) * dice_.decades(-20, 0)}); }

  /// In a closed room, the time is long enough for it to matter.
  void absorbing(std::size_t body, std::size_t edge, double length, bool closed) {
    const double reactivity = dice_.integer(0, 1) == 0 ? hl::detail::infinity : dice_.decades(-10, 12);
    reactivity < hl::detail::infinity ? c.walls.set(body, edge, hl::Robin{reactivity})
                                      : c.walls.set(body, edge, hl::Absorbing{});
    if (closed && dice_.integer(0, 2) > 0) c.time *= 1 + 0.1 / (reactivity * length);
  }

  void add(const hl::Geometry auto& wall, bool room) { faint(room ? c.scene.enclose(wall) : c.scene.add(wall)); }

  void window() {
    const bool room = dice_.integer(0, 1) == 0, at_corner = dice_.integer(0, 3) == 0;
    const double at = at_corner ? 1.5 * width : dice_.uniform(0.1, 0.9);
    c.family = room ? "window" : "receptor";
    add(with_window(width, at), room);
    absorbing(0, at_corner ? dice_.index(2) : 1, width, room);
    feature_ = at;
  }

  void arc() {
    const bool room = dice_.integer(0, 1) == 0;
    c.family = room ? "arc window" : "arc receptor";
    add(hl::Disk(0, 1, {1, 1 + width}), room);
    absorbing(0, 0, width, room);
    feature_ = std::polar(1.0, 1.0);
  }

  /// A tooth, a door between two slits, or a disk all but parts the room.
  void neck() {
    const int kind = std::array{0, 0, 1, 2, 2}[dice_.index(5)];
    costly = kind == 1;
    c.family = std::array{"tooth", "door", "disk in the way"}[static_cast<std::size_t>(kind)];
    add(kind == 0 ? with_tooth(width, dice_.uniform(0.02, 0.8)) : box({-1, 0}, {1, 1}), true);
    if (kind == 1) faint(c.scene.add(hl::Slit({0, -0.5}, {0, 0.6})));
    if (kind == 1) faint(c.scene.add(hl::Slit({0, 0.6 + width}, {0, 1.5})));
    if (kind == 2) add(hl::Disk({0, 0.4 - width}, 0.6), false);
    absorbing(0, kind == 0 ? 4 : 1, 1, true);
    // With both ends alike, the two slowest modes have all but the same rate.
    if (dice_.integer(0, 3) == 0) {
      const double reactivity = dice_.decades(-1, 2);
      c.walls.set(0, kind == 0 ? 4 : 1, hl::Robin{reactivity})
          .set(0, kind == 0 ? 6 : 3, hl::Robin{reactivity * (1 + dice_.decades(-6, -1))});
      c.time = dice_.decades(-1.5, 1);
    }
    feature_ = {0, kind == 1 ? 0.6 : 1};
  }

  void corridor() {
    c.family = "corridor";
    costly = true;
    const double length = std::min(0.5, width * dice_.decades(0, 3.5));
    // The solid on either side of it widens, or it would be thinner than the poles can take.
    Vertices v = dumbbell(width, length).vertices();
    for (Point& z : v) z += std::abs(z.imag()) == 0.5 && std::abs(z.real()) < 0.5 ? std::copysign(0.2, z.real()) : 0;
    add(hl::Polygon(v), true);
    absorbing(0, 2, 1, true);
    c.time *= dice_.integer(0, 1) == 0 ? 1 : 1 + length / width / 10;
    feature_ = length / 2;
  }

  /// The source is in a slot, a notch, or the cusp between two disks.
  void pocket() {
    const int kind = dice_.integer(0, 2);
    c.family = std::array{"slot", "notch", "cusp"}[static_cast<std::size_t>(kind)];
    const double depth = kind == 2 ? dice_.decades(-2.5, -0.5) : std::min(0.5, width * dice_.decades(0, 2.5));
    Vertices v{{-width, 0}, {-1, 0}, {-1, -1}, {1, -1}, {1, 0}, {width, 0}, {width, -depth}};
    if (kind == 0) v.emplace_back(-width, -depth);
    if (kind < 2) c.scene.add(hl::Polygon(v));
    for (const double x : {-0.5, 0.5}) {
      if (kind == 2) c.scene.add(hl::Disk(x, 0.5));
    }
    if (kind == 2) width = depth * depth;
    for (std::size_t body = 0; body < c.scene.body_count(); ++body) {
      if (dice_.integer(0, 2) > 0) c.walls.set(body, hl::Robin{dice_.integer(0, 1) * dice_.decades(-4, 8)});
    }
    const double share = dice_.uniform(0.05, 0.95);
    const double across = dice_.uniform(0.05, 0.95) * (kind == 1 ? 1 - share : 1);
    source_ = kind == 2 ? Point(width * (across - 0.5), depth) : Point(width * (1 - 2 * across), -depth * share);
    if (dice_.integer(0, 1) == 0) c.time *= depth * depth;
  }

  void cells() {
    c.family = "cells";
    costly = true;
    width = dice_.decades(-1.3, -0.7);
    c.scene = tissue(4, width, static_cast<unsigned>(dice_.index(1000)));
    if (dice_.integer(0, 1) == 0) add(box({-2.5, -1.5}, {2, 1.8}), true);
    const double most = dice_.uniform(-16, 12);
    for (std::size_t body = 0; body < 4; ++body)
      c.walls.set(body, hl::Robin{dice_.decades(std::max(-20.0, most - 12), most)});
    if (c.scene.body_count() > 4 && most < 0) c.time *= std::pow(10, -most);
    source_ = 0;
  }

  /// Anywhere, close to the feature, or close to a wall.
  void place_source() {
    const auto boundary = hl::detail::Boundary::of(c.scene);
    for (const int kind = dice_.integer(0, 3); !source_;) {
      const hl::detail::Edge& edge = boundary.edges()[dice_.index(boundary.edges().size())];
      const Point way = std::polar(1.0, dice_.uniform(0, 2 * pi));
      const Point z = kind == 0 ? feature_ + way * width * dice_.decades(-0.5, 3)
                      : kind == 1
                          ? edge.at(dice_.uniform(0, edge.length)).point() + way * edge.length * dice_.decades(-7, -2)
                          : dice_.in_box(-1.5, 1.5);
      if (boundary.locate(z).solid == hl::detail::none && boundary.distance(z) > 1e-9) source_ = z;
    }
    c.source = *source_;
  }

  Dice& dice_;
  Point feature_;
  std::optional<Point> source_;
};

}  // namespace scenes
