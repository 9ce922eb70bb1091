// The sizes that the weights ask of the first mesh.
#pragma once

#include "heatlightning/detail/domain/primitives/triangle.hpp"
#include "heatlightning/detail/model/problem.hpp"

namespace heatlightning::detail {

/// The most by which the user's potential, at the middle of a side, differs from its mean at the ends.
inline double bulge(const Drift& drift, const Triangle& triangle) {
  double most = 0;
  for (const auto& [a, b] : {std::pair(triangle.a, triangle.b), {triangle.b, triangle.c}, {triangle.c, triangle.a}}) {
    const double gap = std::abs(drift.unchecked((a + b) / 2.0) - (drift.unchecked(a) + drift.unchecked(b)) / 2);
    if (std::isfinite(gap)) most = std::max(most, gap);
  }
  return most;
}

/// The longest side that a triangle may have, so that no weight changes much within it. It is 0 beyond the horizon.
inline double size_for_weights(const Problem& problem, const Triangle& triangle) {
  // Within an element, the potential and the logarithm of the conductivity or the capacity change by no more than
  // these. Across a ridge or a well, each degree gains too little unless the bulge is small as well.
  constexpr double most_fall = 4, most_change = 3, most_bulge = 0.75;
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
  const auto inset = [&](Point vertex) { return middle + 0.85 * (vertex - middle); };
  const Triangle inner{inset(triangle.a), inset(triangle.b), inset(triangle.c)};
  for (const Point z : {middle, inner.a, inner.b, inner.c}) {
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
                                  (most[2] - least[2]) / most_change, bulge(problem.drift, inner) / most_bulge}) /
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
