// What a solution settles to.
#pragma once

#include "heatlightning/detail/interfaces.hpp"

namespace heatlightning {

/// The limit of long times.
class SteadyState : public detail::Estimated<detail::SteadyStateImpl> {
 public:
  using Estimated::Estimated;

  /// The temperature; NaN inside a body.
  [[nodiscard]] double operator()(Point z) const { return impl().value(z).real(); }
  [[nodiscard]] std::vector<double> values(std::span<const Point> points) const {
    return detail::map_points(points, impl().threads, *this);
  }
  [[nodiscard]] std::vector<double> values(const Grid& grid) const { return impl().real_values(grid); }

  /// du/dx + i du/dy. As in a `Solution`, the estimate covers neither this nor the flux density.
  [[nodiscard]] Point gradient(Point z) const { return impl().gradient(z); }
  [[nodiscard]] std::vector<Point> gradients(std::span<const Point> points) const {
    return detail::map_points(points, impl().threads, [this](Point z) { return gradient(z); });
  }
  [[nodiscard]] std::vector<Point> gradients(const Grid& grid) const {
    return detail::map_points(grid, impl().threads, [this](Point z) { return gradient(z); });
  }

  /// The heat that enters the wall per unit length and time, at a `fraction` of the way along an edge.
  [[nodiscard]] double flux_density(std::size_t body, std::size_t edge, double fraction) const {
    return impl().flux_density(body, edge, fraction);
  }
  /// The heat that enters a body per unit time.
  [[nodiscard]] double flux(std::size_t body) const { return impl().flux(body, {}).real(); }
  /// The same for one edge, as in a `Solution`.
  [[nodiscard]] double flux(std::size_t body, std::size_t edge) const { return impl().flux(body, edge).real(); }
  /// The heat in a filled body's own area.
  [[nodiscard]] double content(std::size_t body) const { return impl().content(body).real(); }
};

/// A quantity that goes like amplitude sin(omega t + phase).
struct Phasor {
  double amplitude = 0, phase = 0;
};

/// The settled response to one frequency.
class Harmonic : public detail::Estimated<detail::SteadyStateImpl> {
 public:
  using Estimated::Estimated;

  /// The temperature; NaN inside a body.
  [[nodiscard]] Phasor operator()(Point z) const { return phasor(impl().value(z)); }
  [[nodiscard]] std::vector<Phasor> values(std::span<const Point> points) const {
    return detail::map_points(points, impl().threads, *this);
  }
  [[nodiscard]] std::vector<Phasor> values(const Grid& grid) const {
    return detail::map_points(grid, impl().threads, *this);
  }
  /// The heat that enters a body per unit time.
  [[nodiscard]] Phasor flux(std::size_t body) const { return phasor(impl().flux(body, {})); }
  [[nodiscard]] Phasor flux(std::size_t body, std::size_t edge) const { return phasor(impl().flux(body, edge)); }
  /// The heat in a filled body's own area.
  [[nodiscard]] Phasor content(std::size_t body) const { return phasor(impl().content(body)); }

 private:
  static Phasor phasor(Complex z) { return {std::abs(z), std::arg(z)}; }
};

}  // namespace heatlightning
