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
  const Location where = boundary.locate(z);
  if (where.region != none) return f(where.place);
  if constexpr (std::same_as<Value, Complex>)
    return where.solid == none ? elsewhere : Complex(not_a_number, not_a_number);
  return where.solid == none ? elsewhere : not_a_number;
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
  const double conductivity = problem.material_at(edge).conductivity();
  if (part.membrane()) {
    const Jet<double> across = on_side(problem.boundary.edges()[part.opposite].fill);
    if (!acts_perfect(problem, edge)) return problem.walls[edge].permeability * (u.value - across.value);
    // The poorer conductor has the steeper gradient, which has more digits.
    const double other = problem.material_at(part.opposite).conductivity();
    return std::min(conductivity, other) * (conductivity < other ? u : across).along(part.normal(position));
  }
  if (acts_fixed(problem, edge)) return conductivity * u.along(part.normal(position));
  return problem.walls[edge].reactivity * u.value - data;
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
