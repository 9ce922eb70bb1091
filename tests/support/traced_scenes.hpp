// Seeded random scenes with what tracings bring: flat vertices, pixels, contacts and near contacts; and with profiles.
#pragma once

#include "random_scenes.hpp"

namespace scenes {

/// A blob with vertices along its sides, flat only to rounding.
inline Vertices subdivided(Dice& dice) {
  Vertices corners = blob(dice), v;
  corners.resize(std::min<std::size_t>(corners.size(), 5));
  for (std::size_t i = 0; i < corners.size(); ++i) {
    const int parts = dice.integer(1, 4);
    for (int k = 0; k < parts; ++k)
      v.push_back(corners[i] + (corners[(i + 1) % corners.size()] - corners[i]) * (1.0 * k / parts));
  }
  return v;
}

/// Columns of pixels with a vertex at every pixel's corner, at a size and a turn that round.
inline Vertices pixels(Dice& dice) {
  const int columns = dice.integer(2, 4);
  const Point pixel = std::polar(dice.uniform(0.2, 0.4), dice.integer(0, 1) * dice.uniform(0, 6));
  Vertices v;
  for (int x = columns; x >= 0; --x) v.push_back(pixel * Point(x - 1.7, -1.3));
  for (int x = 0, y = 0; x <= columns; ++x) {
    for (const int top = x < columns ? dice.integer(1, 3) : 1; y != top;)
      v.push_back(pixel * Point(x - 1.7, (y += y < top ? 1 : -1) - 1.3));
    if (x < columns) v.push_back(pixel * Point(x - 0.7, y - 1.3));
  }
  return v;
}

inline hl::Polygon box(Point low, Point high, Point turn = 1) {
  return {low * turn, Point(high.real(), low.imag()) * turn, high * turn, Point(low.real(), high.imag()) * turn};
}

/// Two squares of heat, joined by a neck of this width.
inline hl::Polygon dumbbell(double neck, double length = 1) {
  Vertices v{{length / 2, -neck / 2}, {length / 2, -0.5}, {length / 2 + 1, -0.5},
             {length / 2 + 1, 0.5},   {length / 2, 0.5},  {length / 2, neck / 2}};
  for (std::size_t k = 0; k < 6; ++k) v.push_back(-v[k]);
  return hl::Polygon(v);
}

/// A square, and at a distance of `gap` another's side, another's corner, or a disk.
inline void add_neighbours(Case& c, Dice& dice, double gap) {
  const Point turn = std::polar(1.0, dice.integer(0, 1) * dice.uniform(0, 6));
  const double shift = dice.integer(0, 1) * dice.uniform(-0.4, 0.4);
  c.scene.add(box({-1, -0.5}, {0, 0.5}, turn));
  const int kind = dice.integer(0, 4);
  if (kind < 3) c.scene.add(box({gap, shift - 0.5}, {1, shift + 0.5}, turn));
  if (kind == 3) c.scene.add(hl::Polygon({Point(gap, shift) * turn, Point(1, -0.6) * turn, Point(0.8, 0.7) * turn}));
  if (kind == 4) c.scene.add(hl::Disk(Point(gap + 0.5, shift) * turn, 0.5));
}

inline Case traced_case(unsigned seed) {
  Dice dice(seed);
  const unsigned kind = seed % 10 / 3;
  Case c{std::array{"flat vertices", "pixels", "contact", "near contact"}[kind]};
  if (kind < 2) c.scene.add(hl::Polygon(kind == 0 ? subdivided(dice) : pixels(dice)));
  if (kind == 2) add_neighbours(c, dice, dice.integer(0, 1) * dice.uniform(-0.4, -0.05));
  if (kind == 3 && seed % 50 != 9) add_neighbours(c, dice, dice.decades(-3, -1.5));
  if (seed % 50 == 9) c.scene.enclose(dumbbell(dice.decades(-3, -1)));
  if (dice.integer(0, 3) > 0) draw_walls(c, dice);
  draw_source(c, dice);
  return c;
}

/// One that does something before `time`.
inline hl::TimeProfile random_profile(Dice& dice, double time) {
  using Profile = hl::TimeProfile;
  const int kind = dice.integer(0, 4);
  const double start = time * dice.uniform(0, 0.7);
  if (kind == 0) return Profile::pulse(start, start + (time - start) * (1 - dice.decades(-2.5, -0.1)));
  if (kind == 1)
    return Profile::sine(dice.decades(-0.5, 2.5) / time).delayed(start) + Profile::exponential_decay(3 / time);
  if (kind == 2)
    return Profile([n = dice.uniform(0, 8), time](hl::Complex s) {
      return std::tgamma(n + 1) * time * std::pow(s * time, -n - 1);
    });
  if (kind == 3) return Profile::pulses(0, time / 25, time / dice.uniform(3, 20), 30);
  std::vector<double> times{start}, values{dice.uniform(-1, 1)};
  while (times.back() < time) {
    times.push_back(times.back() + time * dice.decades(-2, -0.7));
    values.push_back(dice.uniform(-1, 1));
  }
  return Profile::table(times, values);
}

/// In turn an emitter, and a wall's value, supply and ambient value, follow a profile.
inline Case driven_case(unsigned seed) {
  Dice dice(seed);
  Case c{"profile"};
  static_cast<void>(seed % 3 == 0 ? c.scene.add(hl::Disk(0, 0.8)) : c.scene.add(hl::Polygon(blob(dice))));
  draw_source(c, dice);
  c.time = dice.decades(-0.5, 1.5);
  c.absorbing = seed % 4 == 0;
  const hl::TimeProfile profile = random_profile(dice, c.time);
  c.heat = seed % 4 == 0   ? hl::Emitter{c.source, 2, profile}
           : seed % 5 == 0 ? hl::PointSource{c.source}
                           : hl::InitialHeat();
  if (seed % 4 == 1) c.walls.set(0, hl::Dirichlet{[](Point z) { return 1 + z.real(); }, profile});
  if (seed % 4 == 2) c.walls.set(0, hl::HeatFlux{3.0, profile});
  if (seed % 4 == 3) c.walls.set(0, hl::Robin{dice.decades(-1, 1.5), 5, profile});
  return c;
}

}  // namespace scenes
