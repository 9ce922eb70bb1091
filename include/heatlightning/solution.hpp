// The temperature and the fluxes, at one time or over a range.
// Like every result, they are immutable, cheap to copy, safe to share, and outlive their solver.
#pragma once

#include "heatlightning/detail/interfaces.hpp"

namespace heatlightning {

/// The solution at one time.
class Solution : public detail::Estimated<detail::SolutionImpl> {
 public:
  using Estimated::Estimated;

  [[nodiscard]] double time() const { return impl().time; }
  /// What the tolerance is relative to: for temperatures, for cumulative fluxes, and for fluxes. The last is heat over
  /// time, except soon after a jump in the value of a wall.
  [[nodiscard]] double temperature_scale() const { return impl().temperature_scale; }
  [[nodiscard]] double heat_scale() const { return impl().heat_scale; }
  [[nodiscard]] double flux_scale() const { return impl().flux_scale; }

  /// The temperature. It is NaN inside a solid; a point within rounding of a wall gets the fitted value there, and one
  /// on a membrane that of the body with the lower number.
  [[nodiscard]] double operator()(Point z) const { return impl().value(z); }
  [[nodiscard]] std::vector<double> values(std::span<const Point> points) const {
    return detail::map_points(points, impl().threads, *this);
  }
  /// The temperatures on a grid. If the grid is fine, this is far faster than point by point, and as accurate.
  [[nodiscard]] std::vector<double> values(const Grid& grid) const { return impl().values(grid); }

  /// du/dx + i du/dy. Its error is about that of the temperature over the distance to the nearest corner or source.
  [[nodiscard]] Point gradient(Point z) const { return impl().gradient(z); }
  [[nodiscard]] std::vector<Point> gradients(std::span<const Point> points) const {
    return detail::map_points(points, impl().threads, [this](Point z) { return gradient(z); });
  }
  [[nodiscard]] std::vector<Point> gradients(const Grid& grid) const {
    return detail::map_points(grid, impl().threads, [this](Point z) { return gradient(z); });
  }

  /// The heat that enters a body per unit time, and since t = 0. For a filled body, that is net of what leaves.
  [[nodiscard]] double flux(std::size_t body) const { return impl().flux(body, {}, false); }
  [[nodiscard]] double cumulative_flux(std::size_t body) const { return impl().flux(body, {}, true); }
  /// The heat in a filled body's own area: the integral of its capacity times the temperature. It has the heat scale.
  [[nodiscard]] double content(std::size_t body) const { return impl().content(body); }

  /// The flux for one edge. Either is infinite if the wall's fixed value jumps where it meets another edge, or body,
  /// and NaN if two such infinities have opposite signs.
  [[nodiscard]] double flux(std::size_t body, std::size_t edge) const { return impl().flux(body, edge, false); }
  [[nodiscard]] double cumulative_flux(std::size_t body, std::size_t edge) const {
    return impl().flux(body, edge, true);
  }

  /// The heat that enters the wall per unit length and time, at a `fraction` in (0, 1) of the way along an edge.
  /// Round a disk it counts anticlockwise from the rightmost point, and may be 0. A covered part takes in nothing.
  [[nodiscard]] double flux_density(std::size_t body, std::size_t edge, double fraction) const {
    return impl().flux_density(body, edge, fraction);
  }

  /// The paper's error measure: the largest |u - f| at the check points of fixed-value walls, over the largest
  /// |free-space solution - f| there.
  [[nodiscard]] double relative_wall_error() const { return impl().relative_wall_error(); }
};

/// The solution at every time in a range. Its error estimate holds for all of them.
class History : public detail::Estimated<detail::HistoryImpl> {
 public:
  using Estimated::Estimated;

  [[nodiscard]] TimeRange range() const { return impl().range; }
  /// Needs no new fit, unless the time is within a sliver after a profile's jump or kink. Throws for a time outside the
  /// range.
  [[nodiscard]] Solution at(double time) const { return Solution(impl().at(time)); }
};

}  // namespace heatlightning
