// Another place, turn, size and diffusivity for a scene, which must not change its answers.
#pragma once

#include <heatlightning/detail/model/problem.hpp>

#include "random_scenes.hpp"

namespace scenes {

/// Scenes are drawn about a unit large, for a diffusivity of 1. This gives their units.
struct Pose {
  Point shift = 0, turn = 1;  ///< the shift is in the scene's own lengths
  double length = 1, diffusivity = 1;

  static Pose random(Dice& dice, double farthest) {
    const Point shift = std::polar(dice.decades(-1, std::log10(farthest)), dice.uniform(0, 7));
    const Point turn = std::polar(1.0, dice.uniform(0, 7));
    const double length = dice.decades(-9, 9);
    return {shift, turn, length, dice.decades(-9, 9)};
  }

  [[nodiscard]] double time() const { return length * length / diffusivity; }
  [[nodiscard]] double reactivity() const { return diffusivity / length; }
  /// How far rounding moves the points of the scene, in its own lengths.
  [[nodiscard]] double blur() const { return 8 * hl::detail::epsilon * (std::abs(shift) + 3); }

  Point operator()(Point z) const { return (z * turn + shift) * length; }

  [[nodiscard]] Point undone(Point z) const { return (z / length - shift) * std::conj(turn); }

  hl::Scene operator()(const hl::Scene& scene) const {
    hl::Scene moved;
    for (std::size_t k = 0; k < scene.body_count(); ++k) {
      hl::Outline outline = scene.outline(k);
      for (Point& z : outline.vertices) z = (*this)(z);
      outline.centre = (*this)(outline.centre);
      outline.radius *= length;
      for (auto& track : outline.tracks) {
        if (!track) continue;
        const auto curve = [&](double x) {
          return hl::detail::Motion{turn * length * track->chord(0, x), turn * length * track->tangent(x)};
        };
        track = std::make_shared<hl::detail::ArcLengthCurve>(curve, 0, track->length(), outline.vertices.empty(),
                                                             "the moved curve");
      }
      moved.add(hl::detail::SingleBody(outline, "the moved body"));
    }
    return moved;
  }

  /// They have no data. An edge has a setting of its own only if it had one.
  hl::BoundaryConditions operator()(const hl::Scene& scene, const hl::BoundaryConditions& walls) const {
    hl::BoundaryConditions marked = walls, scaled;
    const auto boundary = hl::detail::Boundary::of(scene);
    for (const hl::detail::Edge& edge : boundary.edges()) marked.set(edge.body, hl::HeatFlux{0.0});
    const hl::detail::Problem given(boundary, walls, {}), by_body(boundary, marked, {});
    for (std::size_t i = 0; i < given.walls.size(); ++i) {
      const hl::detail::Edge& edge = boundary.edges()[i];
      const auto set = [&](const auto& kind) {
        by_body.walls[i].data ? scaled.set(edge.body, kind) : scaled.set(edge.body, edge.number, kind);
      };
      given.walls[i].fixed ? set(hl::Absorbing{}) : set(hl::Robin{given.walls[i].reactivity * reactivity()});
    }
    return scaled;
  }

  hl::Material operator()(const hl::Material& own) const {
    hl::Material posed{own.diffusivity * diffusivity, own.capacity, own.decay_rate / time(), own.production / time(),
                       own.permeability * reactivity()};
    for (const hl::Binding& site : own.binding) posed.binding.push_back({site.on / time(), site.off / time()});
    return posed;
  }

  hl::Options operator()(hl::Options options) const {
    options.diffusivity = diffusivity;
    options.decay_rate /= time();
    return options;
  }
};

}  // namespace scenes
