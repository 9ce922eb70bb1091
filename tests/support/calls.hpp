// Every public call, put to any scene in the same form: for timing it, and for setting one engine against the other.
#pragma once

#include "large_scenes.hpp"

namespace scenes {

/// Some of what a call gives, in the units of the tolerance.
struct Reply {
  std::vector<double> values{};
  double estimate = 0;

  /// The largest difference to another, over the sum of the two estimates.
  [[nodiscard]] double disagreement(const Reply& other) const {
    double most = 0;
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (values[i] != other.values.at(i)) most = hl::detail::worse(most, std::abs(values[i] - other.values[i]));
    }
    return most == 0 ? 0 : most / (estimate + other.estimate);
  }
};

/// A scene with what the calls need of it.
class Subject {
 public:
  /// With about so many points at which fields are read.
  Subject(Case given, std::size_t probes) : c(std::move(given)), closed(c.scene), closed_walls(c.walls) {
    const auto boundary = hl::detail::Boundary::of(c.scene);
    const Probes all(c, 1 + static_cast<int>(probes / boundary.edges().size()));
    for (const Vertices* own : {&all.wall, &all.field}) {
      for (std::size_t i = 0; i < own->size(); i += 1 + own->size() / probes) points.push_back((*own)[i]);
    }
    // Where bodies meet, the value of the wall may jump, and close to that nothing is promised.
    for (const hl::detail::Edge& edge : boundary.edges()) {
      if (boundary.edges()[edge.previous].body != edge.body)
        std::erase_if(points, [&](Point z) { return std::abs(z - edge.start) < 0.01 * edge.length; });
    }
    box = boundary.box();
    box.add(c.source);
    clearance = boundary.distance(c.source);
    if (boundary.room() != hl::detail::none) return;
    const Point low = box.low - Point(0.5, 0.5), high = box.high + Point(0.5, 0.5);
    closed_walls.set(closed.enclose(hl::Polygon({low, {high.real(), low.imag()}, high, {low.real(), high.imag()}})),
                     hl::Reflecting{});
  }

  Case c;
  hl::Scene closed;  ///< in a reflecting room, if it had none
  hl::BoundaryConditions closed_walls;
  Vertices points;
  hl::detail::Box box;
  double clearance;  ///< of the source

  [[nodiscard]] std::size_t bodies() const { return c.scene.body_count(); }
  [[nodiscard]] hl::HeatSolver<hl::Scene> solver(const hl::Options& options) const {
    return {c.scene, c.walls, options};
  }

  [[nodiscard]] hl::Options with_decay(hl::Options options) const {
    options.decay_rate = 1 / c.time;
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

  /// For a unit emitter. The scales are no larger than those of docs/accuracy.md.
  [[nodiscard]] Reply settled(const std::function<Point(Point)>& value, const std::function<Point(std::size_t)>& flux,
                              double wavenumber, double estimate) const {
    double scale = 1 / (4 * pi), perimeter = 0;
    const auto boundary = hl::detail::Boundary::of(c.scene);
    for (const hl::detail::Edge& edge : boundary.edges()) {
      scale = std::max(scale, std::abs(value(edge.at(edge.length / 2).point())));
      perimeter = std::max(perimeter, boundary.bodies()[edge.body].perimeter);
    }
    Reply reply{{}, estimate};
    for (const Point z : points) reply.values.push_back(value(z).real() / scale);
    for (std::size_t k = 0; k < bodies(); ++k)
      reply.values.push_back(flux(k).real() / (scale * (4 * pi + perimeter * wavenumber)));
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
       return s.shares(s.solver(o), hl::Gaussian{s.c.source, 0.4});
     }},
    {"capture_pulses",
     [](const Subject& s, const hl::Options& o) {
       const hl::HeatFlux secretes{1.0, hl::TimeProfile::pulses(0, s.c.time / 7, s.c.time / 3.1, 4), 0.02};
       const hl::Shares found = hl::HeatSolver(s.c.scene, hl::BoundaryConditions(s.c.walls).set(0, secretes), o)
                                    .capture({}, {s.c.time / 10, s.c.time});
       const double length = hl::detail::Boundary::of(s.c.scene).bodies()[0].perimeter, reach = std::sqrt(s.c.time);
       const double heat = std::min({reach, length, 50.0}) * reach * (reach + length);
       Reply reply{{}, found.error_estimate()};
       for (const double flux : found.fluxes(s.c.time)) reply.values.push_back(flux * s.c.time / heat);
       return reply;
     }},
    {"solve", [](const Subject& s, const hl::Options& o) { return s.field(s.solver(o), hl::PointSource{s.c.source}); }},
    {"solve_uniform", [](const Subject& s, const hl::Options& o) { return s.field(s.solver(o), hl::Uniform{1}); }},
    {"solve_patch",
     [](const Subject& s, const hl::Options& o) {
       const Point z = s.c.source;
       const double r = 0.9 * s.clearance;
       return s.field(s.solver(o), hl::Patch{hl::Polygon({z + r, z + Point(0, r), z - r})});
     }},
    {"solve_held",
     [](const Subject& s, const hl::Options& o) {
       return s.field({s.c.scene, hl::BoundaryConditions(s.c.walls).set(0, hl::Dirichlet{1.0}), o}, {});
     }},
    {"sketch",
     [](const Subject& s, const hl::Options& o) {
       const hl::Sketch found =
           s.solver(o).sketch(hl::PointSource{s.c.source}, s.c.time, {s.box.low, s.box.high, 40, 40});
       double peak = 1 / (4 * pi * s.c.time);
       for (const double value : found.values()) peak = std::fmax(peak, value);
       Reply reply{{}, found.error_estimate()};
       for (const double value : found.values()) reply.values.push_back(std::isnan(value) ? 0 : value / peak);
       return reply;
     }},
    {"steady",
     [](const Subject& s, const hl::Options& o) {
       const hl::SteadyState u = s.solver(s.with_decay(o)).steady(hl::Emitter{s.c.source});
       return s.settled(
           u, [&](std::size_t k) { return u.flux(k); }, 1 / std::sqrt(s.c.time), u.error_estimate());
     }},
    {"harmonic",
     [](const Subject& s, const hl::Options& o) {
       const double omega = 1 / s.c.time;
       const hl::Harmonic u = s.solver(o).harmonic(hl::Emitter{s.c.source, 1, hl::TimeProfile::sine(omega)}, omega);
       const auto complex = [](hl::Phasor own) { return std::polar(own.amplitude, own.phase); };
       return s.settled([&](Point z) { return complex(u(z)); }, [&](std::size_t k) { return complex(u.flux(k)); },
                        std::sqrt(omega), u.error_estimate());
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
       return Reply{hl::splitting_probabilities(s.c.scene, s.c.source, s.c.walls, o), o.tolerance};
     }},
    {"mean_time",
     [](const Subject& s, const hl::Options& o) {
       const hl::MeanFirstPassageTime time(s.closed, s.closed_walls, o);
       double scale = std::pow(hl::detail::Boundary::of(s.closed).box().radius(), 2);
       for (const Point z : s.points) scale = std::isfinite(time(z)) ? std::max(scale, time(z)) : scale;
       Reply reply{{}, time.error_estimate()};
       for (const Point z : s.points) reply.values.push_back(std::isnan(time(z)) ? 0 : time(z) / scale);
       return reply;
     }},
    {"slowest_rate",
     [](const Subject& s, const hl::Options& o) {
       const hl::DecayRate rate = hl::slowest_decay_rate(s.closed, s.closed_walls, o);
       return Reply{{std::log(rate.value())}, rate.error_estimate()};
     }},
    {"capacity",
     [](const Subject& s, const hl::Options& o) {
       return Reply{{std::log(hl::logarithmic_capacity(s.c.scene, o))}, o.tolerance};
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
