// Gauss-Legendre rules on [0, 1], and interpolation through their nodes.
#pragma once

#include <algorithm>
#include <array>
#include <boost/math/special_functions/legendre.hpp>
#include <mutex>
#include <span>
#include <vector>

#include "numbers.hpp"

namespace heatlightning::detail {

struct GaussRule {
  static constexpr std::size_t largest = 48;
  std::vector<double> nodes, weights;  ///< nodes ascend; weights sum to 1
  std::vector<double> barycentric;
  /// Dotted with samples, these give the interpolant's two highest Legendre coefficients.
  std::array<std::vector<double>, 2> tail;

  explicit GaussRule(std::size_t count = 0) {
    const int n = static_cast<int>(count);
    const std::vector<double> zeros = n > 0 ? boost::math::legendre_p_zeros<double>(n) : std::vector<double>();
    for (std::size_t i = 0; i < count; ++i) {
      const double x = i < count / 2 ? -zeros[zeros.size() - 1 - i] : zeros[i - count / 2];
      const double weight = 1 / ((1 - x * x) * square(boost::math::legendre_p_prime(n, x)));
      nodes.push_back((x + 1) / 2);
      weights.push_back(weight);
      barycentric.push_back((i % 2 == 0 ? 1 : -1) * std::sqrt((1 - x * x) * weight));
      tail[0].push_back((2 * n - 1) * weight * boost::math::legendre_p(n - 1, x));
      tail[1].push_back((2 * n - 3) * weight * boost::math::legendre_p(n - 2, x));
    }
  }

  [[nodiscard]] std::size_t size() const { return nodes.size(); }

  /// The Lagrange basis of the nodes at x.
  void interpolate(double x, std::span<double> basis) const {
    double sum = 0;
    for (std::size_t i = 0; i < size(); ++i) {
      // At a node the floor makes one term swamp the rest, which is the right answer.
      basis[i] = barycentric[i] / (x == nodes[i] ? 1e-100 : x - nodes[i]);
      sum += basis[i];
    }
    for (std::size_t i = 0; i < size(); ++i) basis[i] /= sum;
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

/// The rule with `count` nodes, clamped to 2 ... GaussRule::largest.
inline const GaussRule& gauss(std::size_t count) {
  static std::array<GaussRule, GaussRule::largest + 1> rules;
  static std::array<std::once_flag, GaussRule::largest + 1> made;
  const std::size_t n = std::clamp<std::size_t>(count, 2, GaussRule::largest);
  std::call_once(made[n], [n] { rules[n] = GaussRule(n); });
  return rules[n];
}

}  // namespace heatlightning::detail
