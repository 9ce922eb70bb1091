// Every public call, put to any scene in the same form: for timing it, and for setting one engine against the other.
#pragma once

#include "large_scenes.hpp"
#include "pose.hpp"

namespace scenes {

/// Some of what a call gives, in the units of the tolerance.
struct Reply {
  std::vector<double> values{};
  double estimate = 0;
  double unit = 1;  ///< if that comes from the answer itself, so that the values are not divided by it

  [[nodiscard]] double doubt() const { return unit * estimate; }

  /// The largest difference to another, over the sum of the two estimates.
  [[nodiscard]] double disagreement(const Reply& other) const {
    double most = 0;
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (values[i] != other.values.at(i)) most = hl::detail::worse(most, std::abs(values[i] - other.values[i]));
    }
    return most == 0 ? 0 : most / (doubt() + other.doubt());
  }
};

/// A scene with what the calls need of it. Their replies do not depend on how it is posed.
class Subject {
 public:
  /// With about so many points at which fields are read.
  Subject(Case given, std::size_t probes, std::optional<Pose> moved = {})
      : pose(moved.value_or(Pose())), c(std::move(given)), closed(c.scene), closed_walls(c.walls) {
    const auto boundary = hl::detail::Boundary::of(c.scene);
    const Probes all(c, 1 + static_cast<int>(probes / boundary.edges().size()));
    for (const Vertices* own : {&all.wall, &all.field}) {
      for (std::size_t i = 0; i < own->size(); i += 1 + own->size() / probes) points.push_back((*own)[i]);
    }
    for (const hl::detail::Edge& edge : boundary.edges()) {
      // Where bodies meet, the value of the wall may jump, and close to that nothing is promised.
      if (boundary.edges()[edge.previous].body != edge.body)
        std::erase_if(points, [&](Point z) { return std::abs(z - edge.start) < 0.01 * edge.length; });
      // Rounding decides the side of a slit, and much of the value right beside a corner.
      std::erase_if(points, [&](Point z) {
        return (edge.bare && edge.distance({z}) < 1e-11) ||
               std::abs(z - edge.start) < std::min(1e-6, 0.3 * edge.length);
      });
    }
    box = boundary.box();
    box.add(c.source);
    clearance = boundary.distance(c.source);
    if (boundary.room() == hl::detail::none) {
      const Point low = box.low - Point(0.5, 0.5), high = box.high + Point(0.5, 0.5);
      closed_walls.set(closed.enclose(hl::Polygon({low, {high.real(), low.imag()}, high, {low.real(), high.imag()}})),
                       hl::Reflecting{});
    }
    if (!moved) return;
    for (Point& z : points) z = pose(z);
    c = {c.family, pose(c.scene), pose(c.scene, c.walls), c.absorbing, pose(c.source), c.time * pose.time()};
    closed_walls = pose(closed, closed_walls);
    closed = pose(closed);
  }

  Pose pose;
  Case c;            ///< as it is posed, like the next three
  hl::Scene closed;  ///< in a reflecting room, if it had none
  hl::BoundaryConditions closed_walls;
  Vertices points;
  hl::Box box;       ///< before it was posed, like the next
  double clearance;  ///< of the source

  [[nodiscard]] std::size_t bodies() const { return c.scene.body_count(); }
  [[nodiscard]] hl::HeatSolver<hl::Scene> solver(const hl::Options& options) const {
    return {c.scene, c.walls, pose(options)};
  }

  [[nodiscard]] hl::Options with_decay(hl::Options options) const {
    options.decay_rate = pose.time() / c.time;
    return options;
  }

  [[nodiscard]] Reply shares(const hl::HeatSolver<hl::Scene>& own, const hl::InitialHeat& heat, double span = 1) const {
    const hl::Shares found = own.capture(heat, {c.time / span, c.time});
    Reply reply{found.cumulative_fluxes(c.time), found.error_estimate()};
    for (const double flux : found.fluxes(c.time / span)) reply.values.push_back(flux * c.time / span);
    return reply;
  }

  [[nodiscard]] Reply field(const hl::HeatSolver<hl::Scene>& own, const hl::InitialHeat& heat) const {
    const hl::Solution u = own.solve(heat, c.time);
    Reply reply{{}, u.error_estimate()};
    for (const double value : u.values(points)) reply.values.push_back(value / u.temperature_scale());
    for (std::size_t k = 0; k < bodies(); ++k) {
      reply.values.push_back(u.cumulative_flux(k) / u.heat_scale());
      reply.values.push_back(u.flux(k) / u.flux_scale());
      if (!c.scene.outline(k).vertices.empty()) reply.values.push_back(u.flux(k, 0) / u.flux_scale());
    }
    return reply;
  }

  /// For an emitter whose rate is the diffusivity. The scales are about those of docs/accuracy.md.
  [[nodiscard]] Reply settled(const std::function<Point(Point)>& value, const std::function<Point(std::size_t)>& flux,
                              double estimate) const {
    double scale = 1 / (4 * pi), perimeter = 0;
    const auto boundary = hl::detail::Boundary::of(c.scene);
    for (const hl::detail::Edge& edge : boundary.edges()) {
      scale = std::max(scale, std::abs(value(edge.at(edge.length / 2).point())));
      perimeter = std::max(perimeter, boundary.bodies()[edge.body].perimeter);
    }
    Reply reply{{}, estimate, scale};
    const double conductance = pose.diffusivity * (4 * pi + perimeter / std::sqrt(pose.diffusivity * c.time));
    for (const Point z : points) reply.values.push_back(value(z).real());
    for (std::size_t k = 0; k < bodies(); ++k) reply.values.push_back(flux(k).real() / conductance);
    return reply;
  }
};

struct Call {
  const char* name;
  Reply (*make)(const Subject&, const hl::Options&);
};

inline const std::vector<Call> calls{
    {"capture",
     [](const Subject& s, const hl::Options& o) { return s.shares(s.solver(o), hl::PointSource{s.c.source}); }},
    {"capture_range",
     [](const Subject& s, const hl::Options& o) { return s.shares(s.solver(o), hl::PointSource{s.c.source}, 100); }},
    {"capture_gaussian",
     [](const Subject& s, const hl::Options& o) {
       return s.shares(s.solver(o), hl::Gaussian{s.c.source, 0.4 * s.pose.length});
     }},
    {"capture_pulses",
     [](const Subject& s, const hl::Options& o) {
       const hl::HeatFlux secretes{s.pose.reactivity(), hl::TimeProfile::pulses(0, s.c.time / 7, s.c.time / 3.1, 4),
                                   0.02 * s.pose.reactivity()};
       const hl::Shares found = hl::HeatSolver(s.c.scene, hl::BoundaryConditions(s.c.walls).set(0, secretes), s.pose(o))
                                    .capture({}, {s.c.time / 10, s.c.time});
       const double length = hl::detail::Boundary::of(s.c.scene).bodies()[0].perimeter,
                    reach = std::sqrt(s.pose.diffusivity * s.c.time);
       const double heat = std::min({reach / s.pose.length, length / s.pose.length, 50.0}) * reach * (reach + length);
       Reply reply{{}, found.error_estimate()};
       for (const double flux : found.fluxes(s.c.time)) reply.values.push_back(flux * s.c.time / heat);
       return reply;
     }},
    {"solve", [](const Subject& s, const hl::Options& o) { return s.field(s.solver(o), hl::PointSource{s.c.source}); }},
    {"solve_uniform", [](const Subject& s, const hl::Options& o) { return s.field(s.solver(o), hl::Uniform{1}); }},
    {"solve_patch",
     [](const Subject& s, const hl::Options& o) {
       const Point z = s.c.source;
       const Point r = 0.9 * s.clearance * s.pose.length * s.pose.turn;
       return s.field(s.solver(o), hl::Patch{hl::Polygon({z + r, z + Point(0, 1) * r, z - r})});
     }},
    {"solve_held",
     [](const Subject& s, const hl::Options& o) {
       const auto walls = hl::BoundaryConditions(s.c.walls).set(0, hl::Dirichlet{1.0});
       // Close to a jump in the value, nothing is promised.
       const hl::detail::Problem held(hl::detail::Boundary::of(s.c.scene), walls, {});
       Subject clear = s;
       for (std::size_t i = 0; i < held.walls.size(); ++i) {
         const hl::detail::Edge& edge = held.boundary.edges()[i];
         const double reach = 0.01 * std::min(edge.length, held.boundary.edges()[edge.previous].length);
         if (held.walls[i].fixed && held.walls[edge.previous].fixed &&
             held.data_size[i] != held.data_size[edge.previous])
           std::erase_if(clear.points, [&](Point z) { return std::abs(z - edge.start) < reach; });
       }
       return clear.field({s.c.scene, walls, s.pose(o)}, {});
     }},
    {"measure",
     [](const Subject& s, const hl::Options& o) {
       std::vector<hl::Probe> probes{hl::MeanOnWall{0}};
       for (const Point z : s.points) probes.emplace_back(hl::ValueAt{z});
       const hl::Curves found = s.solver(o).measure(hl::PointSource{s.c.source}, probes, s.c.time);
       Reply reply{found.values(s.c.time), found.error_estimate()};
       for (double& value : reply.values) value /= found.scale(0, s.c.time);
       return reply;
     }},
    // A grid cannot turn, so this is for a scene that is not posed.
    {"sketch",
     [](const Subject& s, const hl::Options& o) {
       const hl::Sketch found =
           s.solver(o).sketch(hl::PointSource{s.c.source}, s.c.time, {s.box.low, s.box.high, 40, 40});
       const auto boundary = hl::detail::Boundary::of(s.c.scene);
       double peak = std::max(1 / (4 * pi * s.c.time),
                              boundary.room() == hl::detail::none ? 0 : 1 / boundary.shape(boundary.room()).area);
       for (const double value : found.values()) peak = std::fmax(peak, value);
       Reply reply{{}, found.error_estimate()};
       for (const double value : found.values()) reply.values.push_back(std::isnan(value) ? 0 : value / peak);
       return reply;
     }},
    {"steady",
     [](const Subject& s, const hl::Options& o) {
       const hl::SteadyState u = s.solver(s.with_decay(o)).steady(hl::Emitter{s.c.source, s.pose.diffusivity});
       return s.settled(
           u, [&](std::size_t k) { return u.flux(k); }, u.error_estimate());
     }},
    {"harmonic",
     [](const Subject& s, const hl::Options& o) {
       const double omega = 1 / s.c.time;
       const hl::Harmonic u =
           s.solver(o).harmonic(hl::Emitter{s.c.source, s.pose.diffusivity, hl::TimeProfile::sine(omega)}, omega);
       const auto complex = [](hl::Phasor own) { return std::polar(own.amplitude, own.phase); };
       return s.settled([&](Point z) { return complex(u(z)); }, [&](std::size_t k) { return complex(u.flux(k)); },
                        u.error_estimate());
     }},
    {"first_passage",
     [](const Subject& s, const hl::Options& o) {
       const hl::FirstPassage passage = s.solver(o).first_passage({s.c.time / 10, s.c.time});
       const hl::ArrivalLaw law = passage.from(s.c.source);
       Reply reply{{law.survival(s.c.time)}, passage.error_estimate()};
       for (std::size_t k = 0; k < s.bodies(); ++k) reply.values.push_back(law.probability(s.c.time / 3, k));
       return reply;
     }},
    {"passage_map",
     [](const Subject& s, const hl::Options& o) {
       const hl::FirstPassage passage = s.solver(o).first_passage({s.c.time, s.c.time});
       return Reply{passage.probabilities(s.points, s.c.time, 0), passage.error_estimate()};
     }},
    {"splitting",
     [](const Subject& s, const hl::Options& o) {
       return Reply{hl::splitting_probabilities(s.c.scene, s.c.source, s.c.walls, s.pose(o)), o.tolerance};
     }},
    {"mean_time",
     [](const Subject& s, const hl::Options& o) {
       const hl::MeanFirstPassageTime time(s.closed, s.closed_walls, s.pose(o));
       // A room that is turned has a box up to this much larger.
       double scale = 2 * std::pow(std::abs(s.box.high - s.box.low + Point(1, 1)) / 2, 2) * s.pose.time();
       for (const Point z : s.points) scale = std::isfinite(time(z)) ? std::max(scale, time(z)) : scale;
       Reply reply{{}, time.error_estimate()};
       for (const Point z : s.points) reply.values.push_back(std::isnan(time(z)) ? 0 : time(z) / scale);
       return reply;
     }},
    {"slowest_rate",
     [](const Subject& s, const hl::Options& o) {
       const hl::DecayRate rate = hl::slowest_decay_rate(s.closed, s.closed_walls, s.pose(o));
       return Reply{{std::log(rate.value() * s.pose.time())}, rate.error_estimate()};
     }},
    {"capacity",
     [](const Subject& s, const hl::Options& o) {
       return Reply{{std::log(hl::logarithmic_capacity(s.c.scene, s.pose(o)) / s.pose.length)}, o.tolerance};
     }},
    {"exchange", [](const Subject& s, const hl::Options& o) {
       const hl::Exchange heard = s.solver(s.with_decay(o)).exchange();
       Reply reply{{}, heard.error_estimate()};
       for (std::size_t k = 0; k < std::min<std::size_t>(s.bodies() * s.bodies(), 10'000); ++k)
         reply.values.push_back(heard(k / s.bodies(), k % s.bodies()));
       return reply;
     }}};

/// Packed cells with weak walls, at the time when the heat has passed a few of them.
inline Case packed_case(int count) {
  Case c{"tissue", tissue(count, 0.1), {}, false, 0, 3};
  c.walls = all_walls(c.scene, {0.02});
  return c;
}

}  // namespace scenes
