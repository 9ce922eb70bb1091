// How a scene conducts as a whole: in the end, and as a function of time.
#pragma once

#include "heatlightning/detail/dispatch.hpp"
#include "heatlightning/detail/results/setup.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// The mean of a function over the room or the lattice's cell, in which solids count as 0.
inline double mean_over(const Problem& problem, FunctionRef<double(const Place&, std::size_t fill)> f) {
  double sum = 0;
  integrate_over(problem.boundary, problem.boundary.box(), f,
                 [&](std::size_t /*region*/, std::size_t /*fill*/, double integral) { sum += integral; });
  return sum / problem.boundary.enclosed_area();
}

/// The heat that a unit area holds in equilibrium.
inline double mean_capacity(const Problem& problem) {
  if (!problem.varies()) return problem.mean(equilibrium_capacity);
  return mean_over(problem, [&](const Place& z, std::size_t fill) {
    return problem.local_capacity(z, fill) * problem.boltzmann(z, fill);
  });
}

/// The problem with solids that insulate, and nothing that decays or produces.
inline std::shared_ptr<const Problem> conducting(const Problem& whole) {
  if (whole.walls.empty()) refuse("nothing conducts: the solids fill the room");
  if (whole.boundary.revolved())
    refuse(
        "a scene that is revolved is like no uniform medium; for its conductance along the axis, hold its ends and ask "
        "for the steady flux");
  if (whole.drift.flows()) refuse("an effective medium has no flow");
  const std::shared_ptr<Problem> insulated = whole.homogeneous();
  for (Coefficients& material : insulated->materials) material.decay_rate = material.varying_decay = 0;
  if (whole.drift) {
    if (whole.drift.range > limits::peclet)
      refuse_drift(whole.drift.range, "a barrier that high can be given as a wall");
    // The mean of exp(-potential) over what conducts is made 1.
    const auto one = [](const Place& /*z*/, std::size_t /*fill*/) { return 1.0; };
    insulated->drift.level -=
        std::log(mean_over(whole, [&](const Place& z, std::size_t fill) { return whole.boltzmann(z, fill); }) /
                 mean_over(whole, one));
  }
  for (std::size_t i = 0; i < insulated->walls.size(); ++i) {
    if (!whole.boundary.edges()[i].membrane()) insulated->walls[i] = {.fixed = false};
  }
  return insulated;
}

/// The same, in which the sides of the room that face along `axis` are plates.
inline std::shared_ptr<const Problem> between_plates(const Problem& insulated, Point axis) {
  const auto held = std::make_shared<Problem>(insulated);
  for (std::size_t i = 0; i < held->walls.size(); ++i) {
    const Edge& edge = insulated.boundary.edges()[i];
    held->walls[i].fixed =
        !edge.membrane() && edge.body == insulated.boundary.room() && std::abs(dot(edge.normal(), axis)) > 0.5;
  }
  return held;
}

inline void require_upright_rectangle(const Boundary& boundary) {
  if (boundary.room() == none)
    refuse("an effective medium needs a scene that repeats, or a room that is an upright rectangle; this has neither");
  const BodyWall& room = boundary.shape(boundary.room());
  for (const Edge& edge : room.edges) {
    const auto along = [&](Point corner) {
      const Point a = edge.start - corner, b = edge.end - corner;
      return std::min(std::abs(a.real()) + std::abs(b.real()), std::abs(a.imag()) + std::abs(b.imag())) <=
             64 * epsilon * (modulus(room.box.centre()) + room.box.radius());
    };
    if (!edge.straight() || !(along(room.box.low) || along(room.box.high)))
      refuse("a sample between plates needs a room that is an upright rectangle, but edge ", edge.number, " of ",
             boundary.name(boundary.room()), " is no side of one");
  }
}

class SolvedEffectiveMedium final : public EffectiveMediumImpl {
 public:
  [[gnu::cold]] SolvedEffectiveMedium(const Problem& problem, const Team& team) : problem_(conducting(problem)) {
    if (problem_->boundary.lattice()) {
      add(0, {1, 1}, team);
    } else {
      require_upright_rectangle(problem_->boundary);
      add(1, 1, team);
      add(imaginary, imaginary, team);
    }
    porosity = std::min(1.0, problem_->boundary.area_of(none) / problem_->boundary.enclosed_area());
    capacity = mean_capacity(*problem_);
  }

  [[nodiscard]] Point flux(Point z, Point gradient) const override {
    require_point(gradient, "the gradient");
    require_point(z, "the point");
    Point sum;
    for (const auto& part : solved_) sum += part->flux(problem_->boundary.wrapped(z), gradient);
    return sum;
  }

 private:
  /// Adds the conductivity for some gradients, between plates that face along `axis`. The tolerance is relative to the
  /// largest entry so far.
  void add(Point axis, Point gradients, const Team& team) {
    const double before = conductivity.xx;
    const Conductivity& part =
        *solved_.emplace_back(solve(ConductivityQuery{between_plates(*problem_, axis), gradients, before}, team));
    conductivity += part.tensor;
    if (conductivity.yy > before) error *= before / conductivity.yy;
    if (!(part.error() < error)) adopt(problem_->options, part.error(), part.diagnostics.nodes[0]);
  }

  std::shared_ptr<const Problem> problem_;
  std::vector<std::shared_ptr<const Conductivity>> solved_;
};

/// Half the mean square displacement has the transform k(s) / (c s^2), for the mean capacity c.
class SolvedApparentDiffusivity final : public ApparentDiffusivityImpl {
 public:
  [[gnu::cold]] SolvedApparentDiffusivity(const std::shared_ptr<const Problem>& insulated, TimeRange times,
                                          const Team& team)
      : capacity_(mean_capacity(*insulated)), solved_(solve(query(insulated, times), team)) {
    adopt(insulated->options, solved_.error(), solved_.worst().diagnostics);
    range = times;
  }

  [[nodiscard]] Tensor at(double time) const override {
    const TransientConductivity& window = solved_.at(time);
    const std::vector<Complex> weights = window.contour.weights(time);
    Tensor sum;
    for (std::size_t j = 0; j < weights.size(); ++j) {
      const Complex s = window.contour.nodes[j], weight = weights[j] / (s * s * time * capacity_);
      const auto [xx, xy, yy] = window.at_nodes[j];
      sum += {(weight * xx).real(), (weight * xy).real(), (weight * yy).real()};
    }
    return sum;
  }

 private:
  [[nodiscard]] TransientConductivityQuery query(const std::shared_ptr<const Problem>& insulated,
                                                 TimeRange times) const {
    require_resolvable(*insulated, times);
    const auto mobility = [](const Coefficients& material) {
      return apparent(material, infinity).diffusivity * material.most_diffusivity() / material.diffusivity;
    };
    // The rate at which it grows is no result, but keeps an error from hiding at the time when that changes its sign.
    const auto scales = [scale = capacity_ * insulated->most(mobility)](double time) {
      return ErrorScales{.flux = 4 * scale, .flux_integral = scale * time};
    };
    return {insulated, {times, scales}};
  }

  double capacity_;
  Timeline<TransientConductivity> solved_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD

namespace heatlightning::detail {

HEATLIGHTNING_INLINE std::shared_ptr<const EffectiveMediumImpl> make_effective_medium(const Setup& setup) {
  return setup.answer("call for an effective medium",
                      [&] { return std::make_shared<SolvedEffectiveMedium>(*setup.problem, *setup.team); });
}

HEATLIGHTNING_INLINE std::shared_ptr<const ApparentDiffusivityImpl> make_apparent_diffusivity(const Setup& setup,
                                                                                              TimeRange range) {
  if (!setup.problem->boundary.lattice())
    refuse("an apparent diffusivity needs a scene that repeats; see `Scene::repeat`");
  const auto make = [&] {
    return std::make_shared<SolvedApparentDiffusivity>(conducting(*setup.problem), range, *setup.team);
  };
  return setup.answer("range of the apparent diffusivity", make, range);
}

}  // namespace heatlightning::detail
