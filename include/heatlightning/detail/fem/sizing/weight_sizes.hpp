// The sizes that the weights ask of the first mesh.
#pragma once

#include "heatlightning/detail/domain/primitives/triangle.hpp"
#include "heatlightning/detail/model/problem.hpp"

namespace heatlightning::detail {

/// The longest side that a triangle may have, so that no weight changes much within it. It is 0 beyond the horizon.
inline double size_for_weights(const Problem& problem, const Triangle& triangle) {
  // Within an element, the potential and the logarithm of the conductivity or the capacity change by no more than
  // these.
  constexpr double most_fall = 4, most_change = 3;
  const Boundary& boundary = problem.boundary;
  const Point middle = triangle.centroid();
  if (boundary.revolved() && middle.real() < 0) return 0;
  double radius = infinity;
  for (const Horizon::Disc& disc : problem.horizon.discs) {
    if (disc.radius == infinity) continue;
    const Triangle round{disc.offset(triangle.a), disc.offset(triangle.b), disc.offset(triangle.c)};
    if (modulus(round.nearest(0)) > disc.radius) return 0;
    radius = std::min(radius, disc.radius);
  }
  const double diameter = triangle.diameter();
  if (diameter > radius) return radius;
  const std::size_t fill = boundary.fill_at(middle);
  const Coefficients& material = problem.material(fill);
  if (!problem.drift && !material.has_functions()) return infinity;

  std::array<double, 3> least{infinity, infinity, infinity}, most{-infinity, -infinity, -infinity};
  const Point shift = problem.as_given(middle, fill) - middle;
  for (const Point vertex : {middle, triangle.a, triangle.b, triangle.c}) {
    const Point z = middle + 0.85 * (vertex - middle);
    if (problem.drift.flows() && boundary.locate(z).region == none) continue;
    const LocalMaterial local(material, z + shift);
    const double potential =
        problem.drift.unchecked(z) + problem.drift.of_flow({z}, problem.drift.flows() ? boundary.fill_at(z) : fill);
    const std::array values{problem.drift.backward ? -potential : potential, std::log(local.mean_conductivity()),
                            std::log(local.capacity)};
    for (std::size_t k = 0; k < 3; ++k) {
      least[k] = std::min(least[k], std::isfinite(values[k]) ? values[k] : infinity);
      most[k] = std::max(most[k], std::isfinite(values[k]) ? values[k] : -infinity);
    }
  }
  if (least[0] < infinity && least[0] - (most[0] - least[0]) > problem.horizon.ceiling) return 0;
  const double excess = std::max({(most[0] - least[0]) / most_fall, (most[1] - least[1]) / most_change,
                                  (most[2] - least[2]) / most_change, 0.0}) /
                        0.85;
  // A jump would ask for ever smaller elements; and spikes are looked for in elements of no more than a third of the
  // scene.
  const double distance = std::max(0.0, boundary.box().gap(middle));
  const double smallest = 1e-3 * std::min(radius, boundary.box().radius() + distance);
  const double largest =
      material.has_functions() || problem.drift.given ? 0.6 * boundary.box().radius() + distance : infinity;
  return std::min(largest, excess > 1 ? std::max(smallest, diameter / 2) : infinity);
}

}  // namespace heatlightning::detail
