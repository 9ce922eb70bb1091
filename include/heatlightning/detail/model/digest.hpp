// A fingerprint of what was asked, by which ranks can tell that they were all asked the same, and a fit what a
// parameter changes.
#pragma once

#include <bit>

#include "heatlightning/detail/domain/figure.hpp"
#include "heatlightning/detail/model/problem.hpp"
#include "heatlightning/problem/initial_conditions.hpp"
#include "heatlightning/problem/probes.hpp"

namespace heatlightning::detail {

/// Functions are judged by a few of their values.
class Digest {
 public:
  template <class... Items>
  Digest& add(const Items&... items) {
    (mix(items), ...);
    return *this;
  }

  [[nodiscard]] std::uint64_t value() const { return hash_; }
  /// Whether it has met no function of position, and so tells any two things apart.
  [[nodiscard]] bool complete() const { return complete_; }

 private:
  void mix(double x) { hash_ = std::rotl((hash_ ^ std::bit_cast<std::uint64_t>(x + 0.0)) * 0x9e3779b97f4a7c15U, 31); }
  void mix(std::size_t n) { mix(to_double(n)); }
  void mix(bool flag) { mix(flag ? 1.0 : 0.0); }
  void mix(std::string_view words) {
    mix(words.size());
    for (const char letter : words) mix(static_cast<double>(letter));
  }
  void mix(Point z) { add(z.real(), z.imag()); }
  void mix(TimeRange range) { add(range.first, range.last); }
  void mix(const TimeProfile& profile) {
    for (const Waveform::Knot& knot : profile.waveform().knots) add(knot.time, knot.value, knot.slope);
    for (const Waveform::Term& term : profile.waveform().terms) {
      add(term.time, term.factor, term.rate);
      for (double s = 1e-12; term.transform && s < 2e12; s *= 10) mix((*term.transform)(s));
    }
  }
  void mix(const PointSource& point) { add(point.position, point.strength); }
  void mix(const Gaussian& gaussian) { add(gaussian.centre, gaussian.width, gaussian.strength); }
  void mix(const Edge& edge) {
    add(edge.start, edge.end, edge.tangent, edge.length, edge.radius, edge.body, edge.fill);
    if (!edge.track) return;
    for (const ArcLengthCurve::Station& station : edge.track->stations()) mix(station.at);
  }
  void mix(const Boundary& boundary) {
    add(boundary.bodies().size(), boundary.edges());
    mix(boundary.revolved());
    if (const auto& lattice = boundary.lattice()) add(lattice->a(), lattice->b());
  }
  void mix(const ClosedShape& shape) { mix(BodyWall(shape.outline(), "the shape").edges); }
  void mix(const Patch& patch) {
    mix(patch.support);
    if (patch.value.constant()) return mix(patch.value(0));
    complete_ = false;
    const Figure figure(patch.support.outline(), "the patch");
    for_each_conducting(Boundary({}), {{figure}}, false, [&](const Trapezoid& cell, const Location& /*where*/) {
      // The function need not have a value in a solid.
      cell.for_each_point({2, 2},
                          [&](const Place& z, double /*weight*/) { mix(std::fmax(patch.value(z.point()), -1e300)); });
    });
  }
  void mix(const UniformIn& start) { add(start.body, start.value); }
  void mix(const Image& image) { add(image.grid.low, image.grid.high, image.grid.columns, image.values); }
  void mix(const InitialHeat& heat) {
    add(heat.points, heat.gaussians, heat.patches, heat.images, heat.bodies, heat.background, heat.emitters);
  }

  void mix(const Probe& probe) {
    add(probe.kind.index(), probe.scale, probe.offset);
    std::visit(
        [&]<class Kind>(const Kind& kind) {
          if constexpr (std::same_as<Kind, ValueAt>) mix(kind.position);
          if constexpr (requires { kind.shape; }) mix(kind.shape);
          if constexpr (requires { kind.body; }) mix(kind.body);
          if constexpr (requires { kind.edge; }) mix(kind.edge.value_or(none));
        },
        probe.kind);
  }
  void mix(const Emitter& emitter) { add(emitter.position, emitter.rate, emitter.profile); }
  void mix(const PaperRecipe& r) {
    add(r.poles, r.tapered, r.sigma, r.reach, r.runge_centres, r.runge_order, r.collocation_rate, r.oversampling,
        r.nodes);
  }

  [[gnu::cold]] void mix(const Problem& problem) {
    const SolverOptions& options = problem.options;
    add(options.tolerance, options.max_unknowns, options.relative, static_cast<std::size_t>(options.engine),
        problem.boundary);
    if (options.recipe) mix(*options.recipe);
    for (const Coefficients& material : problem.materials) {
      mix(parameters_of(material));
      complete_ = complete_ && !material.has_functions();
    }
    add(problem.drift.velocity, problem.drift.level, problem.drift.range);
    complete_ = complete_ && !problem.drift.given;
    for (std::size_t i = 0; i < problem.walls.size(); ++i) {
      const Edge& edge = problem.boundary.edges()[i];
      add(problem.walls[i].fixed, problem.walls[i].reactivity);
      const auto& data = problem.walls[i].data;
      if (!data) continue;
      add(problem.data_size[i], problem.data(i, edge.at(edge.length / 2).point()), data->profile, data->supplied);
      complete_ = complete_ && data->density.constant();
    }
  }

  template <class Item>
  void mix(const std::vector<Item>& items) {
    mix(items.size());
    for (const Item& item : items) mix(item);
  }

  std::uint64_t hash_ = 1;
  bool complete_ = true;
};

}  // namespace heatlightning::detail
