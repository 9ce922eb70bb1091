// How fast things diffuse through a scene as a whole.
#pragma once

#include "heatlightning/detail/interfaces.hpp"

#ifndef HEATLIGHTNING_COMPILED
#include "heatlightning/detail/results/effective_medium.hpp"
#include "heatlightning/detail/results/make_setup.hpp"
#endif

namespace heatlightning {

/// The uniform medium that a scene is like from afar. Errors are relative to the larger of xx and yy.
class EffectiveMedium : public detail::Estimated<detail::EffectiveMediumImpl> {
 public:
  using Estimated::Estimated;

  /// The mean flux over the mean gradient. It is 0 in a direction that is blocked.
  [[nodiscard]] Tensor conductivity() const { return impl().conductivity; }
  /// The conductivity over the mean capacity, in which solids count as 0 and closed pockets count in full. The
  /// tortuosity is the medium's D over this.
  [[nodiscard]] Tensor diffusivity() const { return 1 / impl().capacity * conductivity(); }
  /// The share of the area that is in no body.
  [[nodiscard]] double porosity() const { return impl().porosity; }
  /// The flux at z under a mean `gradient`, for pictures: the estimate does not cover it. NaN in a solid.
  [[nodiscard]] Point flux(Point z, Point gradient) const { return impl().flux(z, gradient); }
};

/// The effective medium of a scene that repeats, or of a sample in a room that is an upright rectangle. For xx, the
/// sample's left and right sides are held at two values and the others insulate; likewise for yy; and xy is 0.
///
/// Solids insulate. Of the `walls`, only the materials count, without their decay and production.
template <Geometry G>
[[nodiscard]] EffectiveMedium effective_medium(const G& scene, const BoundaryConditions& walls = {},
                                               const Options& options = {}) {
  return EffectiveMedium(detail::make_effective_medium(*detail::set_up(scene, walls, options)));
}

/// Errors are relative to the largest diffusivity in the scene.
class ApparentDiffusivity : public detail::Estimated<detail::ApparentDiffusivityImpl> {
 public:
  using Estimated::Estimated;

  [[nodiscard]] TimeRange range() const { return impl().range; }
  /// The means of dx dx, dx dy and dy dy over twice the time, for particles that start in equilibrium.
  [[nodiscard]] Tensor at(double time) const { return impl().at(time); }
};

/// The apparent diffusivity of a scene that repeats, with the `walls` as for `effective_medium`. At long times it tends
/// to the effective diffusivity.
template <Geometry G>
[[nodiscard]] ApparentDiffusivity apparent_diffusivity(const G& scene, TimeRange range,
                                                       const BoundaryConditions& walls = {},
                                                       const Options& options = {}) {
  return ApparentDiffusivity(detail::make_apparent_diffusivity(*detail::set_up(scene, walls, options), range));
}

}  // namespace heatlightning
