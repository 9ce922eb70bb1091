// Seeded random scenes of the kinds that trouble lightning solvers, and a judge of the error estimate on them.
// The property tests and the survey in benchmarks/ share both.
#pragma once

#include <array>
#include <heatlightning/detail/domain/boundary.hpp>
#include <heatlightning/heatlightning.hpp>
#include <random>
#include <string>
#include <vector>

namespace scenes {

namespace hl = heatlightning;
using hl::Point;
using hl::detail::pi;
using Vertices = std::vector<Point>;

/// The standard distributions differ between libraries; these draws do not.
class Dice {
 public:
  explicit Dice(unsigned seed) : engine_(seed) {}
  double uniform(double low, double high) {
    return low + (high - low) * static_cast<double>(engine_() >> 11U) * 0x1p-53;
  }
  double decades(double low, double high) { return std::pow(10.0, uniform(low, high)); }
  int integer(int low, int high) { return static_cast<int>(uniform(low, high + 1)); }
  std::size_t index(std::size_t count) { return engine_() % count; }
  Point in_box(double low, double high) {
    const double x = uniform(low, high);
    return {x, uniform(low, high)};
  }

 private:
  std::mt19937_64 engine_;
};

inline Vertices blob(Dice& dice) {
  const int n = dice.integer(3, 10);
  Vertices v;
  for (int k = 0; k < n; ++k) {
    const double radius = dice.uniform(0.4, 1);
    v.push_back(std::polar(radius, 2 * pi * (k + dice.uniform(-0.2, 0.2)) / n));
  }
  return v;
}

inline Vertices star(Dice& dice) {
  const int n = 2 * dice.integer(3, 6);
  const double inner = dice.uniform(0.15, 0.6);
  Vertices v;
  for (int k = 0; k < n; ++k) v.push_back(std::polar(k % 2 == 0 ? 1 : inner, 2 * pi * k / n));
  return v;
}

inline Vertices bar(Dice& dice) {
  const double width = dice.decades(-3, -0.7);
  return {{-1, -width}, {1, -width}, {1, width * dice.uniform(0.5, 1)}, {-1, width}};
}

inline Vertices needle(Dice& dice) {
  const double width = dice.decades(-2, -0.5);
  return {{1, 0}, {dice.uniform(-1, 0), width}, {-1, -width}};
}

/// A rectangular slot or a V-shaped notch.
inline Vertices slot(Dice& dice) {
  const double width = dice.decades(-2.3, -0.4);
  const double floor = dice.uniform(-0.9, 0.5);
  Vertices v{{-width, 1}, {-1, 1}, {-1, -1}, {1, -1}, {1, 1}, {width, 1}, {width, floor}};
  if (dice.integer(0, 1) == 0) v.emplace_back(-width, floor);
  return v;
}

inline Vertices comb(Dice& dice) {
  const int teeth = dice.integer(2, 4);
  const double pitch = 2.0 / teeth;
  const double width = pitch * dice.uniform(0.1, 0.8);
  const double root = dice.uniform(-0.9, -0.5);
  Vertices v{{1 - pitch + width, -1}, {-1, -1}};
  for (int k = 0; k < teeth; ++k) {
    const double x = -1 + k * pitch;
    const double top = dice.uniform(0, 1);
    if (k > 0) v.emplace_back(x, root);
    v.insert(v.end(), {{x, top}, {x + width, top}});
    if (k + 1 < teeth) v.emplace_back(x + width, root);
  }
  return v;
}

inline Vertices spiral(Dice& dice) {
  const int steps = dice.integer(5, 8);
  const double turn = dice.uniform(1.2, 1.57);
  const double thickness = dice.uniform(0.03, 0.15);
  Vertices v;
  for (int k = 0; k < steps; ++k) v.push_back(std::polar(0.3 + 0.1 * k, turn * k));
  for (int k = steps - 1; k >= 0; --k) v.push_back(std::polar(0.3 + 0.1 * k - thickness, turn * k));
  return v;
}

/// The outline of columns of pixels, with exactly flat corners where neighbours are level.
inline Vertices staircase(Dice& dice) {
  const int columns = dice.integer(3, 6);
  const double pixel = 2.0 / columns;
  Vertices v{{1, -1}, {-1, -1}};
  for (int k = 0; k < columns; ++k) {
    const double top = -1 + pixel * dice.integer(1, 3);
    v.insert(v.end(), {{-1 + k * pixel, top}, {-1 + (k + 1) * pixel, top}});
  }
  return v;
}

/// A blob with one corner clipped to a tiny edge, and one nearly flat corner.
inline Vertices uneven(Dice& dice) {
  Vertices v = blob(dice);
  const double clip = dice.decades(-5, -1);
  const Point middle = (v[1] + v[2]) / 2.0 * (1 + dice.decades(-9, -2));
  v.push_back(v[0] + clip * (v.back() - v[0]));
  v[0] += clip * (v[1] - v[0]);
  v.insert(v.begin() + 2, middle);
  return v;
}

struct Case {
  std::string family{};
  hl::Scene scene{};
  hl::BoundaryConditions walls{};
  bool absorbing = true;  ///< every wall does
  Point source{};
  double time = 0;
  std::optional<hl::InitialHeat> heat{};  ///< in place of a unit of heat at the source
  unsigned threads = 0;
  hl::Engine engine = hl::Engine::automatic;  ///< for the shares

  /// By the poles, at `time`, from a range that reaches a factor of `span` to each side.
  [[nodiscard]] hl::Solution solve(double tolerance, double span = 1) const {
    return hl::HeatSolver(scene, walls, {.tolerance = tolerance, .threads = threads, .engine = hl::Engine::poles})
        .solve(heat.value_or(hl::PointSource{source}), hl::TimeRange{time / span, time * span})
        .at(time);
  }
  [[nodiscard]] hl::Shares capture(double tolerance, double span = 1) const {
    return hl::HeatSolver(scene, walls, {.tolerance = tolerance, .threads = threads, .engine = engine})
        .capture(heat.value_or(hl::PointSource{source}), {time / span, time * span});
  }
};

inline void add_bodies(Case& c, Dice& dice, std::size_t family, bool any_wall) {
  constexpr std::array makers{blob, star, bar, needle, slot, comb, spiral, staircase, uneven, blob};
  const std::array names{"blob", "star", "bar", "needle", "slot", "comb", "spiral", "staircase", "uneven", "gap"};
  c.family = names.at(family % names.size());
  Vertices v = makers.at(family % makers.size())(dice);
  const Point turn = std::polar(1.0, dice.integer(0, 2) == 0 ? 0 : dice.uniform(0, 2 * pi));
  Point right{-1e9, 0};
  for (Point& z : v) {
    z *= turn;
    if (z.real() > right.real()) right = z;
  }
  c.scene.add(hl::Polygon(v));
  if (c.family == "gap") {
    const Point near = right + dice.decades(-3, -0.5);
    if (any_wall && dice.integer(0, 1) == 0) {
      c.scene.add(hl::Disk(near + 0.5, 0.5));
    } else {
      c.scene.add(
          hl::Polygon({near + Point(0, -0.4), near + Point(0.7, -0.4), near + Point(0.7, 0.6), near + Point(0, 0.6)}));
    }
  }
  const int room = any_wall ? dice.integer(0, 7) : 2;
  if (room == 0) c.scene.enclose(hl::Disk(0, 3));
  if (room == 1) c.scene.enclose(hl::Polygon({{-2.5, -2.2}, {2.8, -2.2}, {2.5, 2.4}, {-2.2, 2.2}}));
}

inline void draw_walls(Case& c, Dice& dice) {
  c.absorbing = false;
  const auto boundary = hl::detail::Boundary::of(c.scene);
  for (std::size_t body = 0; body < c.scene.body_count(); ++body) {
    const int style = dice.integer(0, 3);
    if (style == 0) c.walls.set(body, hl::Reflecting{});
    if (style == 1) c.walls.set(body, hl::Robin{dice.decades(-1, 2)});
    for (std::size_t edge = 0; style >= 2 && edge < c.scene.outline(body).vertices.size(); ++edge) {
      const int kind = dice.integer(0, style);
      const double reactivity = kind == 3 ? dice.decades(-1, 1) : 0;
      const Vertices v = c.scene.outline(body).vertices;
      const bool has_length = v.size() == 1 || v[edge] != v[(edge + 1) % v.size()];
      if (kind != 2 && has_length && !boundary.buried(body)) c.walls.set(body, edge, hl::Robin{reactivity});
    }
  }
}

/// A third of the sources are almost on a wall or a corner.
inline void draw_source(Case& c, Dice& dice) {
  const auto boundary = hl::detail::Boundary::of(c.scene);
  const int style = dice.integer(0, 5);
  do {
    const hl::detail::Edge& edge = boundary.edges()[dice.index(boundary.edges().size())];
    const Point near = edge.at(style == 0 ? 0 : dice.uniform(0, edge.length)).point();
    const double distance = dice.decades(-6, -1.5);
    c.source = style < 2 ? near + std::polar(distance, dice.uniform(0, 2 * pi)) : dice.in_box(-1.8, 1.8);
  } while (boundary.locate(c.source).solid != hl::detail::none || boundary.distance(c.source) < 1e-7);
  c.time = dice.integer(0, 4) == 0 ? dice.decades(-6, 8) : dice.decades(-2.5, 1.5);
}

/// The seed picks the family in turn.
inline Case random_case(unsigned seed, bool any_wall = false) {
  Dice dice(seed);
  Case c;
  add_bodies(c, dice, seed, any_wall);
  if (any_wall) draw_walls(c, dice);
  draw_source(c, dice);
  return c;
}

/// Points on the walls and off them, at every scale from the corners and the source, unknown to the solver.
struct Probes {
  Vertices wall, field;

  Probes(const Case& c, int per_edge) {
    Dice dice(1);
    const auto boundary = hl::detail::Boundary::of(c.scene);
    for (const hl::detail::Edge& edge : boundary.edges()) {
      for (int k = 0; k < per_edge; ++k) {
        const double centre = k % 4 == 0 ? 0 : k % 4 == 1 ? edge.length : edge.foot({c.source});
        const double step = edge.length * dice.decades(-10, 0);
        const double x = k % 8 < 3 ? std::abs(centre - step) : dice.uniform(0, edge.length);
        // The estimate does not speak of the tip of a cusp; see docs/accuracy.md.
        const auto cusp = [&](const hl::detail::Edge& at, double distance) {
          return !at.closed && boundary.fluid_angle(at) == 0 && distance < 1e-4;
        };
        if (cusp(edge, x) || cusp(boundary.edges()[edge.next], edge.length - x)) continue;
        wall.push_back(edge.at(std::min(x, edge.length)).point());
        const Point z = k % 2 == 0 ? wall.back() + edge.normal(x) * dice.decades(-5, 0)
                                   : c.source + dice.in_box(-3, 3) * std::sqrt(c.time);
        if (k % 5 == 0 && boundary.locate(z).solid == hl::detail::none) field.push_back(z);
      }
    }
  }
};

/// The largest error of `u`, in the units of the tolerance: against 0 on absorbing walls, and elsewhere against
/// `tight`, a solve at a far smaller tolerance.
inline double measured_error(const Case& c, const hl::Solution& u, const hl::Solution& tight, int per_edge) {
  using hl::detail::worse;
  const Probes probes(c, per_edge);
  double error = 0;
  for (const Point z : probes.wall)
    error = worse(error, std::abs(u(z) - (c.absorbing ? 0 : tight(z))) / u.temperature_scale());
  for (const Point z : probes.field) error = worse(error, std::abs(u(z) - tight(z)) / u.temperature_scale());
  for (std::size_t body = 0; body < c.scene.body_count(); ++body) {
    error = worse(error, std::abs(u.flux(body) - tight.flux(body)) / u.flux_scale());
    error = worse(error, std::abs(u.cumulative_flux(body) - tight.cumulative_flux(body)) / u.heat_scale());
    for (std::size_t edge = 0; edge < c.scene.outline(body).vertices.size(); ++edge) {
      error = worse(error, std::abs(u.flux(body, edge) - tight.flux(body, edge)) / u.flux_scale());
    }
  }
  return error;
}

inline double measured_error(const Case& c, const hl::Shares& shares, const hl::Solution& tight) {
  double error = 0;
  for (std::size_t body = 0; body < c.scene.body_count(); ++body) {
    error = hl::detail::worse(error, std::abs(shares.flux(body, c.time) - tight.flux(body)) / tight.flux_scale());
    error = hl::detail::worse(
        error, std::abs(shares.cumulative_flux(body, c.time) - tight.cumulative_flux(body)) / tight.heat_scale());
  }
  return error;
}

}  // namespace scenes
