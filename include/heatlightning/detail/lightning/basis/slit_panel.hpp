// The field of a layer on a slit, from so close that its poles are no quadrature.
//
// K0 = R - I0 log r, where R and I0 are entire in r^2. So only log r and its derivatives need exact integrals against
// the polynomials through the nodes. Those of the Legendre polynomials are the Legendre functions Q_n.
#pragma once

#include "heatlightning/detail/lightning/clustering/layout.hpp"
#include "heatlightning/detail/special/kernel.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// Calls visit(k, monopole, dipole) with what stands for the unit poles of its cluster's pole k, seen from z. The
/// dipoles point to the left of the panel.
inline void for_each_slit_panel_node(const Kernel& kernel, const SlitPanel& slit_panel, const Place& z,
                                     FunctionRef<void(std::size_t, const Jet<Complex>&, const Jet<Complex>&)> visit) {
  constexpr std::size_t n = SlitPanel::nodes;
  const GaussRule& rule = gauss(n);
  const double half = modulus(slit_panel.half);
  const Point along = slit_panel.half / half;
  // w is z with the ends at -1 and 1. It is measured from the nearer, as the panel beyond that end measures it.
  const Point start = times(z.from(slit_panel.ends[0]), std::conj(along)) / half;
  const Point end = times(z.from(slit_panel.ends[1]), std::conj(along)) / half;
  const Point above = start.real() < 1 ? start : end + 2.0, below = start.real() < 1 ? start - 2.0 : end;
  const Point w = (above + below) / 2.0;

  // The integrals over [-1, 1] of P_m(t) log(w - t), and their first two derivatives in w.
  std::array<Complex, n + 1> q, slope;
  const Complex upper = std::log(above), lower = std::log(below);
  q[0] = (upper - lower) / 2.0;
  q[1] = w * q[0] - 1.0;
  slope[0] = -1.0 / (below * above);
  slope[1] = q[0] + w * slope[0];
  for (std::size_t m = 1; m < n; ++m) {
    q[m + 1] = (to_double(2 * m + 1) * times(w, q[m]) - to_double(m) * q[m - 1]) / to_double(m + 1);
    slope[m + 1] = slope[m - 1] + to_double(2 * m + 1) * q[m];
  }
  std::array<double, n> logarithm{(above * upper - below * lower).real() - 2};
  for (std::size_t m = 1; m < n; ++m) logarithm[m] = 2 * (q[m + 1] - q[m - 1]).real() / to_double(2 * m + 1);

  const Complex quarter = kernel.alpha_squared() / 4.0;
  const Complex level =
      kernel.alpha() == 0.0 ? std::log(kernel.extent()) : -std::log(kernel.alpha() / 2.0) - std::numbers::egamma;
  for (std::size_t k = 0; k < n; ++k) {
    const double t = 2 * rule.nodes[k] - 1;
    double l = std::log(half), before = 0, p = 1;
    Complex first, second;
    for (std::size_t m = 0; m < n; ++m) {
      const double factor = (to_double(m) + 0.5) * p;
      l += factor * logarithm[m];
      first += 2 * factor / half * q[m];
      second += 2 * factor / (half * half) * slope[m];
      before = std::exchange(p, (to_double(2 * m + 1) * t * p - to_double(m) * before) / to_double(m + 1));
    }
    // With x along the panel and y to its left: I0, and E = R - l I0, with their derivatives in r^2.
    const double x = half * (w.real() - t), y = half * w.imag(), r2 = x * x + y * y;
    std::array<Complex, 3> i0{1}, e{level - l}, terms{1};
    double harmonic = 0;
    for (double j = 1; j < 3 || std::norm(terms[2]) > 1e-34 * std::norm(i0[2]); ++j) {
      // The coefficient, from j = 2 times r2^(j - 2).
      const Complex lowest = (j == 1 ? quarter : times(terms[1], quarter) / (j - 1)) / (j * j);
      terms = j == 1 ? std::array<Complex, 3>{lowest * r2, lowest, 0}
                     : std::array<Complex, 3>{lowest * r2 * r2, j * lowest * r2, j * (j - 1) * lowest};
      harmonic += 1 / j;
      for (std::size_t d = 0; d < 3; ++d) {
        i0[d] += terms[d];
        e[d] += times(terms[d], level - l + harmonic);
      }
    }
    const double lx = first.real(), ly = -first.imag(), lxy = -second.imag(), lyy = -second.real();
    const Complex dx = 2 * x * e[1] - lx * i0[0], dy = 2 * y * e[1] - ly * i0[0];
    const Complex dxy = 4 * x * y * e[2] - 2 * (y * lx + x * ly) * i0[1] - lxy * i0[0];
    const Complex dyy = 2.0 * e[1] + 4 * y * y * e[2] - 4 * y * ly * i0[1] - lyy * i0[0];
    const auto turned = [along](Complex value, Complex a, Complex b) {
      return Jet<Complex>{value, a * along.real() - b * along.imag(), a * along.imag() + b * along.real()};
    };
    visit(slit_panel.first + k, turned(e[0], dx, dy), turned(-dy, -dxy, -dyy));
  }
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
