// Where two features meet: near contacts at every contrast, shallow crossings, steady states behind necks and weak
// membranes, and sources on the corners of materials.
#pragma once

#include "contact_scenes.hpp"
#include "engine_trials.hpp"
#include "material_trials.hpp"

namespace scenes {

/// What has crossed the positive x axis by time t, from a source above it in the free plane. It is an integral over the
/// directions in which that ray lies from the source.
inline double heat_through_x_axis(Point source, double t) {
  double sum = 0;
  const hl::detail::GaussRule& rule = hl::detail::gauss(16);
  const double span = pi - std::arg(source);
  for (int panel = 0; panel < 60; ++panel) {
    const double low = panel == 59 ? 0 : span * std::pow(0.7, panel + 1), high = span * std::pow(0.7, panel);
    for (std::size_t j = 0; j < rule.size(); ++j) {
      const double distance = source.imag() / std::sin(std::lerp(low, high, rule.nodes[j]));
      sum += (high - low) * rule.weights[j] * std::exp(-distance * distance / (4 * t)) / (2 * pi);
    }
  }
  return sum;
}

class ContactTrial : ExactTrial {
 public:
  static void near_contact(unsigned seed, Trial& trial) {
    if (seed % 2 == 0) return ContactTrial(seed, trial).dual_lattice(false);
    MaterialTrial::in_contact(seed, trial, [](Dice& own) { return own.decades(-8, -1.5); });
  }

  static void crossing(unsigned seed, Trial& trial) {
    if (seed % 4 == 0) return ContactTrial(seed, trial).dual_lattice(true);
    if (seed % 4 == 1) return MaterialTrial::in_contact(seed, trial, shallow_gap);
    Dice dice(seed);
    const ContactScene drawn(dice, shallow_gap(dice));
    Case c{drawn.family, drawn.scene};
    if (dice.integer(0, 3) > 0) draw_walls(c, dice);
    draw_source(c, dice);
    c.time = dice.decades(-2, 1.5);
    compare_engines(c, 0, 3.5, calls[seed / 4 % calls.size()], dice, trial);
  }

  static void steady(unsigned seed, Trial& trial) {
    ContactTrial own(seed, trial);
    seed % 2 == 0 ? own.behind_membranes() : own.behind_a_neck();
  }

  static void corner_source(unsigned seed, Trial& trial) {
    if (seed % 3 == 0) return MaterialTrial::from_a_corner(seed, trial);
    ContactTrial(seed, trial).among_sectors(seed % 3 == 1);
  }

 private:
  using ExactTrial::ExactTrial;

  /// A body that is close to its own copies. With one over each conductivity, the tensor is divided by its determinant
  /// (Keller, J. Math. Phys. 5, 1964), and the heat takes quite another way.
  void dual_lattice(bool crosses) {
    options.engine = hl::Engine::automatic;
    const double gap = crosses ? shallow_gap(dice) : dice.decades(-8, -1.5), conductivity = dice.decades(-6, 6);
    const Point way = std::polar(1.0, dice.uniform(0, 7));
    const ConvexBody body(dice, way, crosses);
    hl::Scene scene;
    scene.add(body.moved(dice.in_box(-1, 1)));
    scene.repeat(body.front - body.back + gap * way, way * Point(dice.uniform(-0.5, 0.5), dice.uniform(2, 2.5)));
    begin(false, 4, body.name, " of conductivity ", conductivity, " at a gap of ", gap, " from its copies");
    const auto solve = [&](double own) {
      return hl::effective_medium(scene, hl::BoundaryConditions().fill(0, {own}), options);
    };
    const hl::EffectiveMedium medium = noted(solve(conductivity));
    const hl::Tensor k = medium.conductivity();
    const double scale = std::max(k.xx, k.yy), anisotropy = (k.xx + k.yy) * (k.xx + k.yy) / (k.xx * k.yy - k.xy * k.xy);
    options.tolerance = std::max(options.tolerance / (30 * anisotropy), 1e-9);
    const hl::EffectiveMedium dual = solve(1 / conductivity);
    const hl::Tensor d = dual.conductivity();
    const double determinant = d.xx * d.yy - d.xy * d.xy,
                 estimate = medium.error_estimate() + 2 * anisotropy * dual.error_estimate();
    compare(k.xx, d.xx / determinant, scale, estimate, "xx");
    compare(k.xy, d.xy / determinant, scale, estimate, "xy");
    compare(k.yy, d.yy / determinant, scale, estimate, "yy");
  }

  /// It tends to 1. Its integral falls short of that of a step by `lag`.
  hl::TimeProfile settling(double lag) {
    const double own = lag * pose.time();
    const std::array all{hl::TimeProfile::step().delayed(own), hl::TimeProfile::table({0, 2 * own}, {0, 1}),
                         hl::TimeProfile::step() - hl::TimeProfile::exponential_decay(1 / own),
                         hl::TimeProfile([own](Complex s) { return 1.0 / (s * (1.0 + own * s)); })};
    return all[dice.index(all.size())];
  }

  /// Heat goes in at one end of a sealed stack of slabs, and out at the other. So the limit is linear in each slab.
  void behind_membranes() {
    options.engine = hl::Engine::automatic;
    const std::size_t count = 2 + dice.index(4);
    const double height = dice.decades(-1, 0.5);
    hl::Scene scene;
    hl::BoundaryConditions walls;
    std::vector<hl::Material> slabs(count, hl::Material{1});
    std::vector<double> ends{0}, drops{0};  // the resistance from the first end to each slab's start
    for (std::size_t k = 0; k < count; ++k) {
      ends.push_back(ends[k] + dice.uniform(0.1, 1));
      if (k % 2 == 0) continue;
      slabs[k] = {
          .diffusivity = dice.decades(-2, 3), .capacity = dice.decades(-1, 1), .permeability = dice.decades(-14, 1)};
      walls.fill(scene.add(box({ends[k], -1}, {ends[k + 1] + (k + 1 == count ? 1 : 0), 9})), pose(slabs[k]));
    }
    double capacity = 0, held = 0;
    for (std::size_t k = 0; k < count; ++k) {
      const double width = ends[k + 1] - ends[k], across = width / slabs[k].conductivity();
      capacity += slabs[k].capacity * width;
      held += slabs[k].capacity * width * (drops[k] + across / 2);
      drops.push_back(drops[k] + across + (k + 1 < count ? 1 / slabs[k | 1U].permeability : 0));
    }
    const double flow = dice.decades(-4, 1) / drops.back(), early = dice.decades(-2, 2), late = dice.decades(-2, 2);
    const std::size_t room = scene.enclose(box(0, {ends.back(), height}));
    walls.set(room, hl::Reflecting{}).set(room, 3, hl::HeatFlux{flow * pose.reactivity(), settling(early)});
    walls.set(room, 1, hl::HeatFlux{-flow * pose.reactivity(), settling(late)});
    const double first = (1 / height + flow * (late - early + held)) / capacity;
    const auto right = [&](std::size_t k, double x) {
      return first - flow * (drops[k] + (x - ends[k]) / slabs[k].conductivity());
    };
    unsure = 1e3 * pose.blur();
    begin(true, 7, count, " slabs with a resistance of ", drops.back());
    const hl::PointSource source{pose(Point(ends[1] / 2, height / 3)), pose.length * pose.length};
    const hl::SteadyState u = noted(hl::HeatSolver(pose(scene), walls, pose(options)).steady(source));
    const double scale = std::max(
        {(1 / height + flow * (early + late)) / capacity, flow * drops.back(), flow * 2 * (ends.back() + height)});
    for (std::size_t k = 0; k < 10 * count; ++k) {
      const Point z(dice.uniform(ends[k % count] + 1e-6, ends[k % count + 1] - 1e-6),
                    height * dice.uniform(0.01, 0.99));
      compare(u(pose(z)), right(k % count, z.real()), scale, u.error_estimate(), "u at ", z);
    }
  }

  /// Two like chambers, with an emitter in one and a sink at its mirror image. The even part of the limit is the level
  /// that the heat gives, and the odd part is the steady state of one chamber whose neck is held at 0 halfway.
  void behind_a_neck() {
    const bool by_poles = options.engine == hl::Engine::poles;
    const double width = dice.decades(by_poles ? -3 : -8, -1),
                 length = std::min(0.5, width * dice.decades(0, by_poles ? 1.5 : 6));
    const double y = dice.uniform(0.2, 0.7), wide = dice.uniform(0.5, 1.5);
    const Vertices half{{0, y},      {length, y},         length,        length + wide, {length + wide, 1},
                        {length, 1}, {length, y + width}, {0, y + width}};
    Vertices whole(half.begin() + 1, half.end() - 1);
    for (std::size_t k = whole.size(); k-- > 0;) whole.push_back(-std::conj(whole[k]));
    const double rate = dice.decades(-3, 1) / (1 + length / width), early = dice.decades(-2, 2),
                 late = dice.decades(-2, 2);
    if (1e3 * pose.blur() > 1e-6 * width) pose = {};
    unsure = 10 * pose.blur() / width;
    begin(true, 6, "a neck of ", width, " by ", length);
    const auto inside = [&] { return Point(length + wide * dice.uniform(0.02, 0.98), dice.uniform(0.02, 0.98)); };
    const Point at = inside();
    hl::Scene both, one;
    both.enclose(hl::Polygon(whole));
    one.enclose(hl::Polygon(half));
    hl::BoundaryConditions walls;
    walls.set(0, hl::Reflecting{});
    const hl::InitialHeat heat = hl::PointSource{pose(inside()), pose.length * pose.length} +
                                 hl::Emitter{pose(at), rate * pose.diffusivity, settling(early)} +
                                 hl::Emitter{pose(-std::conj(at)), -rate * pose.diffusivity, settling(late)};
    const hl::SteadyState u = noted(hl::HeatSolver(pose(both), walls, pose(options)).steady(heat));
    const hl::SteadyState odd =
        hl::HeatSolver(one, walls.set(0, 7, hl::Absorbing{}), {.tolerance = options.tolerance / 30, .threads = 1})
            .steady(hl::Emitter{at, rate});
    const double area = 2 * hl::Polygon(half).area(), level = (1 + rate * (late - early)) / area;
    double scale = std::max((1 + rate * (late + early)) / area, rate / (4 * pi));
    for (const Point z : half) scale = std::max(scale, odd(z));
    for (int k = 0; k < 40; ++k) {
      const Point z = k % 8 < 2 ? Point(length * dice.uniform(0, 1), y + width / 2) : inside();
      compare(u(pose(k % 2 == 0 ? z : -std::conj(z))), level + (k % 2 == 0 ? 1 : -1) * odd(z), scale,
              u.error_estimate() + odd.error_estimate(), "u at ", z);
    }
  }

  /// Sectors with one diffusivity and any capacities. Heat from their vertex spreads as in one material, and crosses no
  /// membrane. If all are alike, a source may lie `beside` the vertex; each ray then takes in what flows through the
  /// angle that it covers.
  void among_sectors(bool beside) {
    options.engine = hl::Engine::automatic;
    const std::size_t count = 2 + dice.index(4);
    const double contrast = beside ? 0 : count == 2 ? 5 : dice.uniform(0, 1.5), t = dice.decades(-3, -1);
    std::vector<double> rays{0}, capacities;
    hl::Scene scene;
    hl::BoundaryConditions walls;
    double sum = 0, least = 1;
    for (std::size_t k = 1; k <= count; ++k) {
      rays.push_back(2 * pi * (static_cast<double>(k) + (k == count ? 0 : dice.uniform(-0.45, 0.45))) /
                     static_cast<double>(count));
      capacities.push_back(k == count ? 1 : dice.decades(-contrast, contrast));
      sum += capacities.back() * (rays[k] - rays[k - 1]);
      least = std::min(least, capacities.back());
      Vertices v{0};
      for (int j = 0; j <= 6; ++j) v.push_back(std::polar(8.0, std::lerp(rays[k - 1], rays[k], j / 6.0)));
      if (k < count) walls.fill(scene.add(hl::Polygon(v)), pose(hl::Material{1, capacities.back()}));
    }
    const Point source =
        beside ? std::polar(dice.decades(-7, -1), dice.uniform(0.01, 0.99) * std::min(rays[1], pi)) : 0;
    if (beside && 1e9 * pose.blur() > std::abs(source)) pose.shift = 0;
    begin(true, 5.5, count, " sectors, and a source at ", source);
    const hl::Solution u =
        noted(hl::HeatSolver(pose(scene), walls, pose(options)).solve(hl::PointSource{pose(source)}, t * pose.time()));
    const auto right = [&](Point z, double time) {
      return std::exp(-std::norm(z - source) / (4 * time)) / (2 * time * sum);
    };
    for (int probe = 0; probe < 100; ++probe) {
      const Point z =
          std::polar(std::sqrt(t) * (probe % 2 == 0 ? dice.uniform(0, 5) : dice.decades(-8, 0)), dice.uniform(0, 7));
      compare(u(pose(z)) * pose.length * pose.length, right(z, t), 1 / (4 * pi * t * least), u.error_estimate(),
              "u at ", z);
    }
    if (beside)
      return compare(u.cumulative_flux(0, 0), -heat_through_x_axis(source, t), 1, u.error_estimate(),
                     "the heat through the first ray");
    for (std::size_t k = 0; k + 1 < count; ++k) {
      compare(u.content(k), capacities[k] * (rays[k + 1] - rays[k]) / sum, 1, u.error_estimate(), "content ", k);
      compare(u.flux(k, 0), 0, u.flux_scale(), u.error_estimate(), "the flux through ray ", k);
    }
  }
};

}  // namespace scenes
