// The temperature at one time, as an engine gives it, and how a field is read at a point of the user's.
#pragma once

#include "heatlightning/detail/model/problem.hpp"
#include "heatlightning/geometry/grid.hpp"

namespace heatlightning::detail {

/// Calls `f` at z, or on the wall if z is within rounding of one. The result is NaN in a solid, and `elsewhere` in a
/// region that the problem leaves out.
template <std::invocable<Place> F, class Value = std::invoke_result_t<F, Place>>
Value evaluate_at(const Boundary& boundary, Point z, const F& f, std::type_identity_t<Value> elsewhere = 0) {
  require_point(z, "the point");
  const Location where = boundary.locate(boundary.mirrored(z));
  if (where.region != none) return f(where.place);
  if constexpr (std::same_as<Value, Complex>)
    return where.solid == none ? elsewhere : Complex(not_a_number, not_a_number);
  return where.solid == none ? elsewhere : not_a_number;
}

/// The gradient that `f` gives, read in the same way.
template <std::invocable<Place> F>
Point gradient_at(const Boundary& boundary, Point z, const F& f) {
  const Point gradient = evaluate_at(boundary, z, [&](const Place& place) {
    const Jet<double> u = f(place);
    return Point(u.dx, u.dy);
  });
  return boundary.mirrored(z) == z ? gradient : -std::conj(gradient);
}

/// The mean, on a circle, of the real part of a harmonic field whose sources are all well within a thousandth of the
/// radius. From that far, a few points give the mean exactly.
template <std::invocable<Place> F>
double mean_on_circle(const F& field, Point centre, double radius) {
  constexpr int points = 12;
  double sum = 0;
  for (int k = 0; k < points; ++k) sum += field(Place{centre, std::polar(radius, 2 * pi * k / points)}).real();
  return sum / points;
}

/// The heat that enters an edge per unit length and time, at a position along it. `on_side(fill)` gives the temperature
/// there in one material, and `data` is the wall's.
inline double flux_density_from(const Problem& problem, std::size_t edge, double position,
                                FunctionRef<Jet<double>(std::size_t fill)> on_side, double data) {
  const Edge& part = problem.boundary.edges()[edge];
  const Jet<double> u = on_side(part.fill);
  const Place z = part.at(position);
  // The whole flux, by diffusion and by drift, in one material.
  const auto flux_in = [&](std::size_t fill, const Jet<double>& temperature) {
    Point slope(temperature.dx, temperature.dy);
    if (problem.drift) slope += temperature.value * problem.drift.gradient(z, fill, 1e-5 * part.length);
    return dot(product(problem.local(z.point(), fill).conductivity(), slope), part.normal(position));
  };
  if (part.membrane()) {
    const std::size_t other = problem.boundary.edges()[part.opposite].fill;
    const Jet<double> across = on_side(other);
    if (!acts_perfect(problem, edge)) {
      const double rise = problem.drift ? problem.drift(z, other) - problem.drift(z, part.fill) : 0;
      return problem.walls[edge].permeability *
             (membrane_weight(0, rise) * u.value - membrane_weight(0, -rise) * across.value);
    }
    // The poorer conductor has the steeper gradient, which has more digits.
    return problem.material(part.fill).conductivity() < problem.material(other).conductivity() ? flux_in(part.fill, u)
                                                                                               : flux_in(other, across);
  }
  return acts_fixed(problem, edge) ? flux_in(part.fill, u) : problem.walls[edge].reactivity * u.value - data;
}

class Temperature : public Interface {
 public:
  [[nodiscard]] virtual Jet<double> at(const Place& z, bool with_gradient) const = 0;
  /// The values are NaN in a solid.
  [[nodiscard]] virtual std::vector<double> values(const Grid& grid) const = 0;
  /// The heat that enters an edge per unit length and time, at a position along it.
  [[nodiscard]] virtual double flux_density(std::size_t edge, double position) const = 0;
  /// The largest error on the walls whose value is fixed, over what it would be with no walls.
  [[nodiscard]] virtual double relative_wall_error() const = 0;
};

}  // namespace heatlightning::detail
