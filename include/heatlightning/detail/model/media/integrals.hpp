// Integrals of functions of position over what conducts, for the few numbers that no solve gives.
#pragma once

#include "heatlightning/detail/domain/figure.hpp"

namespace heatlightning::detail {

/// The integral over a trapezoid, to rounding if the function is smooth. It is halved at most `depth` times.
inline double adaptive_integral(const Trapezoid& cell, FunctionRef<double(const Place&)> f, int depth = 12) {
  std::array<double, 2> sums{};
  double size = 0;
  for (std::size_t k = 0; k < 2; ++k) {
    cell.for_each_point({17 + 7 * k, 17 + 7 * k}, [&](const Place& z, double weight) {
      const double term = weight * f(z);
      sums[k] += term;
      size += std::abs(term);
    });
  }
  if (depth == 0 || std::abs(sums[1] - sums[0]) <= 1e-13 * size) return sums[1];
  const auto [first, second] = cell.halves();
  return adaptive_integral(first, f, depth - 1) + adaptive_integral(second, f, depth - 1);
}

using FunctionInMaterial = FunctionRef<double(const Place&, std::size_t fill)>;
using VisitIntegral = FunctionRef<void(std::size_t region, std::size_t fill, double integral)>;

/// Visits the integrals over pieces of all that conducts in a copy of a figure. They have the girth in them.
inline void integrate_over(const Boundary& boundary, const FigureCopy& copy, FunctionInMaterial f,
                           VisitIntegral visit) {
  for_each_conducting(boundary, {copy}, false, [&](const Trapezoid& cell, const Location& where) {
    const std::size_t fill = boundary.fill_at(where.place.point());
    visit(where.region, fill,
          adaptive_integral(cell, [&](const Place& z) { return boundary.girth(z.point()) * f(z, fill); }));
  });
}

/// The same for all that conducts in a box.
inline void integrate_over(const Boundary& boundary, const Box& box, FunctionInMaterial f, VisitIntegral visit) {
  const auto [low, high] = Box::round(box.centre(), 1.01 * box.radius());
  const Figure frame(Outline{{low, {high.real(), low.imag()}, high, {low.real(), high.imag()}}}, "the scene");
  integrate_over(boundary, FigureCopy{frame}, f, visit);
}

}  // namespace heatlightning::detail
