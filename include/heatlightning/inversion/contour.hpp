// Quadrature rules for the Bromwich integral of a real function whose transform is analytic off the negative axis.
#pragma once

#include <algorithm>
#include <concepts>
#include <vector>

#include "../problem/options.hpp"

namespace heatlightning {

namespace detail {

/// The sum over j of Re(weights[j] at_node(j)).
template <class AtNode>
double weighted_sum(const std::vector<Complex>& weights, const AtNode& at_node) {
  double sum = 0;
  for (std::size_t j = 0; j < weights.size(); ++j) sum += times(weights[j], at_node(j)).real();
  return sum;
}

/// Both ends of the range, and times between them at equal ratios.
inline std::vector<double> sample_times(TimeRange range, double per_decade) {
  const std::size_t steps = round_up(per_decade * std::log10(range.last / range.first));
  std::vector<double> times{range.last};
  for (std::size_t k = 0; k < steps; ++k)
    times.push_back(range.first * std::pow(range.last / range.first, to_double(k) / to_double(steps)));
  return times;
}

}  // namespace detail

/// f(t) = the sum over the nodes s of Re(weight F(s)), for t in `range`.
struct Contour {
  TimeRange range{};
  std::vector<Complex> nodes{};
  std::function<std::vector<Complex>(double time)> rule{};

  /// The factors of F(s) at time t. Throws for a time outside the range.
  [[nodiscard]] std::vector<Complex> weights(double time) const {
    detail::require_within(range, time);
    return rule(time);
  }

  template <std::invocable<Complex> Transform>
  [[nodiscard]] double invert(const Transform& transform, double time) const {
    return detail::weighted_sum(weights(time), [&](std::size_t j) { return transform(nodes[j]); });
  }
};

/// The midpoint rule on the Talbot contour with the parameters that La Croix and Lindsay take from Weideman.
/// The error is about 10^(-1.2 nodes), until rounding takes over near 13 nodes.
[[nodiscard]] inline Contour talbot_contour(double time, std::size_t nodes) {
  detail::require_positive(time, "the time");
  if (nodes < 1 || nodes > 64) detail::refuse("a Talbot contour has from 1 to 64 nodes, not ", nodes);
  constexpr double sigma = 0.6122, mu = 0.5017, alpha = 0.6407, nu = 0.2645;
  const double m = detail::to_double(nodes);
  Contour contour{{time, time}};
  std::vector<Complex> weights;
  for (std::size_t j = 0; j < nodes; ++j) {
    const double theta = (detail::to_double(j) + 0.5) * detail::pi / m;
    const double a = alpha * theta;
    const Complex rho(mu * theta / std::tan(a) - sigma, nu * theta);
    const Complex slope(mu * (std::sin(2 * a) / 2 - a) / detail::square(std::sin(a)), nu);
    contour.nodes.push_back(2 * m / time * rho);
    weights.push_back(-2 / time * detail::imaginary * slope * std::exp(2 * m * rho));
  }
  contour.rule = [weights](double /*time*/) { return weights; };
  return contour;
}

/// f(time) from its Laplace transform, to about thirteen digits of the function's own scale.
template <std::invocable<Complex> Transform>
[[nodiscard]] double talbot_invert(const Transform& transform, double time, std::size_t nodes = 13) {
  return talbot_contour(time, nodes).invert(transform, time);
}

}  // namespace heatlightning
