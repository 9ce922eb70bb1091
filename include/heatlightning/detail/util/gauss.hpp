// Gauss-Legendre rules on [0, 1], and interpolation through their nodes.
#pragma once

#include <mutex>

#include "heatlightning/detail/util/numbers.hpp"

namespace heatlightning::detail {

struct GaussRule {
  static constexpr std::size_t largest = 48;
  std::vector<double> nodes, weights;  ///< nodes ascend; weights sum to 1
  std::vector<double> barycentric;
  /// Dotted with samples, these give the interpolant's two highest Legendre coefficients.
  std::array<std::vector<double>, 2> tail;

  /// Newton's method on the Legendre polynomial. Boost.Math has rules only of orders fixed at compile time, and
  /// its search for zeros costs seconds to compile and a good part of a small solve to run.
  explicit GaussRule(std::size_t count = 0) : nodes(count), weights(count), barycentric(count), tail{weights, weights} {
    const double n = to_double(count);
    for (std::size_t i = 0; 2 * i < count; ++i) {
      double x = -(1 - (n - 1) / (8 * n * n * n)) * std::cos(pi * (to_double(i) + 0.75) / (n + 0.5));
      double slope = 0;
      std::array<double, 3> p{};  // of degrees n - 2, n - 1 and n
      for (int step = 0; step < 4; ++step) {
        p = {0, 1, x};
        for (std::size_t degree = 2; degree <= count; ++degree) {
          const double k = to_double(degree);
          p = {p[1], p[2], x * p[2] + (k - 1) / k * (x * p[2] - p[1])};
        }
        slope = n * (p[1] - x * p[2]) / ((1 - x) * (1 + x));
        x -= p[2] / slope;
      }
      for (const auto& [j, side] : {std::pair(count - 1 - i, -1.0), std::pair(i, 1.0)}) {
        nodes[j] = (1 + side * x) / 2;
        weights[j] = 1 / ((1 - x) * (1 + x) * square(slope));
        barycentric[j] = (j % 2 == 0 ? 1 : -1) / std::abs(slope);
        tail[0][j] = (2 * n - 1) * weights[j] * p[1] * (count % 2 == 0 ? side : 1);
        tail[1][j] = (2 * n - 3) * weights[j] * p[0] * (count % 2 == 0 ? 1 : side);
      }
    }
  }

  [[nodiscard]] std::size_t size() const { return nodes.size(); }

  /// The Lagrange basis of the nodes at x.
  void interpolate(double x, std::span<double> basis) const {
    assert(basis.size() >= size());
    double sum = 0;
    for (std::size_t i = 0; i < size(); ++i) {
      // At a node the floor makes one term swamp the rest, which is the right answer.
      basis[i] = barycentric[i] / (x == nodes[i] ? 1e-100 : x - nodes[i]);
      sum += basis[i];
    }
    for (std::size_t i = 0; i < size(); ++i) basis[i] *= 1 / sum;
  }

  /// Turns values at the nodes into the coefficients of their polynomial in 2 x - 1, by Bjorck and Pereyra's method.
  void to_monomials(std::span<Complex> c) const {
    const auto y = [&](std::size_t i) { return 2 * nodes[i] - 1; };
    for (std::size_t k = 1; k < size(); ++k) {
      for (std::size_t i = size() - 1; i >= k; --i) c[i] = (c[i] - c[i - 1]) / (y(i) - y(i - k));
    }
    for (std::size_t k = size() - 1; k-- > 0;) {
      for (std::size_t i = k; i + 1 < size(); ++i) c[i] -= y(k) * c[i + 1];
    }
  }

  /// The size of what the interpolant through `samples` leaves unresolved.
  template <class Samples>
  [[nodiscard]] double unresolved(const Samples& samples) const {
    Complex last, before;
    for (std::size_t i = 0; i < size(); ++i) {
      last += tail[0][i] * samples[i];
      before += tail[1][i] * samples[i];
    }
    return modulus(last) + modulus(before);
  }
};

/// The degree of polynomial that gives `log_accuracy` on a panel of `length`, for a function that is singular at
/// `distance` from its middle and holds a wave of `wave_log_accuracy`. It takes the best Bernstein ellipse.
inline double polynomial_degree(double length, double distance, double log_accuracy, double wavenumber,
                                double wave_log_accuracy) {
  const double a = std::min(2 * distance / length, 1e3);
  double best = infinity;
  for (double rho = a > 1 ? a + std::sqrt(a * a - 1) : 0; rho > 1.2; rho /= 1.3) {
    const double wave = wave_log_accuracy > 0 ? wave_log_accuracy + wavenumber * length * rho / 4 : 0;
    best = std::min(best, std::max(log_accuracy, wave) / std::log(rho));
    if (wave <= log_accuracy) break;
  }
  return best;
}

/// The rule with `count` nodes, clamped to 2 ... GaussRule::largest.
inline const GaussRule& gauss(std::size_t count) {
  static std::array<GaussRule, GaussRule::largest + 1> rules;
  static std::array<std::once_flag, GaussRule::largest + 1> made;
  const std::size_t n = std::clamp<std::size_t>(count, 2, GaussRule::largest);
  std::call_once(made[n], [n] { rules[n] = GaussRule(n); });
  return rules[n];
}

}  // namespace heatlightning::detail
