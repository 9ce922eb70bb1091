// One modified Helmholtz problem, as the fit sees it.
#pragma once

#include <functional>

#include "../basis/assembly.hpp"
#include "../problem/meter.hpp"

namespace heatlightning::detail {

/// Series, quadratures and cut-offs get this share of the error allowed.
inline constexpr double inner_share = 1e-3;

/// Find fields v with (Laplacian - alpha^2) v = 0 such that incident + v meets the wall conditions.
struct Equation {
  Complex s{};
  Complex alpha{};
  double diffusivity = 1;
  std::size_t loads = 1;  ///< right-hand sides; they share the layout and the factorisation
  /// The particular solution, to an absolute accuracy. Empty: 0.
  std::function<Jet<Complex>(std::size_t load, const Kernel&, const Place&, double accuracy)> incident{};
  /// The transformed data of a load on a driven edge. Empty: 0.
  std::function<Complex(std::size_t load, std::size_t edge, Point z)> data{};
  /// Radiators here hold log(amplitude); the fit subtracts log(target).
  Demand demand{};
  Box sources{};                  ///< where the incident field comes from
  double target = 0;              ///< the error allowed in a field
  double flux_target = infinity;  ///< ... and in a body's flux; infinite if no flux is wanted

  [[nodiscard]] bool wants_flux() const { return flux_target < infinity; }
  [[nodiscard]] double inner_accuracy() const {
    return inner_share * std::min(target, flux_target / diffusivity) * std::exp(-demand.focus.heaviest);
  }
};

/// The equation at s with nothing driving it yet.
inline Equation quiet_equation(const Problem& problem, Complex s) {
  Equation equation{s, std::sqrt((s + problem.options.decay_rate) / problem.options.diffusivity),
                    problem.options.diffusivity};
  equation.demand.drives.resize(problem.walls.size());
  return equation;
}

/// Marks an edge as carrying data of the given size, in units of temperature.
inline void drive_edge(const Problem& problem, std::size_t edge, double size, Demand& demand) {
  const Box& box = problem.boundary.edges()[edge].box;
  demand.drives[edge].driven = true;
  demand.radiators.push_back({box.centre(), box.radius(), std::log(size)});
}

/// A wall condition at one point, scaled so that its residual measures the error in u.
///
/// A wall that takes in (reactivity u - q) has D du/dn = reactivity u - q, with n into the heat. Divided by
/// D (1/scale + reactivity/D), that blends smoothly from a derivative into a fixed value as the reactivity grows.
struct Condition {
  Row row;
  double data_factor = 1;
  double weight = 0;  ///< of the derivative

  Condition(const Problem& problem, const WallPoint& point) : row{point.place} {
    const Wall& wall = problem.walls[point.edge];
    if (wall.fixed) return;
    const double absorption = wall.reactivity / problem.options.diffusivity;
    weight = 1 / (1 / point.scale + absorption);
    row = {point.place, absorption * weight, -weight * point.normal};
    data_factor = weight / problem.options.diffusivity;
  }
};

inline Complex wall_data(const Equation& equation, std::size_t load, const WallPoint& point) {
  const bool driven = equation.data && equation.demand.drives[point.edge].driven;
  return driven ? equation.data(load, point.edge, point.place.point()) : 0;
}

inline Jet<Complex> incident_at(const Equation& equation, std::size_t load, const Kernel& kernel, const Place& place) {
  return equation.incident ? equation.incident(load, kernel, place, equation.inner_accuracy()) : Jet<Complex>();
}

}  // namespace heatlightning::detail
