// Shapes and formulas that many tests use.
#pragma once

#include <heatlightning/detail/util/gauss.hpp>
#include <heatlightning/heatlightning.hpp>

#include "catch.hpp"
#include "examples/paper/scenes.hpp"

using hl::Complex;
using hl::Point;
using hl::detail::gauss;
using hl::detail::pi;

inline hl::Polygon rectangle(Point low, Point high) {
  return {low, {high.real(), low.imag()}, high, {low.real(), high.imag()}};
}

/// The one-dimensional solution from the indicator of [a, b].
inline double slab(double x, double a, double b, double spread) {
  return (std::erf((b - x) / (2 * std::sqrt(spread))) - std::erf((a - x) / (2 * std::sqrt(spread)))) / 2;
}

inline hl::Scene two_bodies() {
  hl::Scene scene;
  scene.add(rectangle({-2, -0.5}, {-1, 0.5}));
  scene.add(hl::Polygon({{1, -0.5}, {2, 0}, {1, 0.8}}));
  return scene;
}

template <hl::Geometry Wall>
hl::Scene room_of(const Wall& wall) {
  hl::Scene scene;
  scene.enclose(wall);
  return scene;
}

/// The free-space solution at offset d, for spread D t.
inline double free_heat(Point d, double spread) { return std::exp(-std::norm(d) / (4 * spread)) / (4 * pi * spread); }

/// A composite Gauss rule over [a, b].
inline double integrate(const std::function<double(double)>& f, double a, double b, int panels,
                        std::size_t order = 16) {
  double sum = 0;
  for (int p = 0; p < panels; ++p) {
    for (std::size_t i = 0; i < order; ++i)
      sum += gauss(order).weights[i] * f(a + (b - a) * (p + gauss(order).nodes[i]) / panels);
  }
  return sum * (b - a) / panels;
}
