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

}  // namespace detail

struct ContourNode {
  Complex s, weight;
};

/// f(t) = the sum over the nodes of Re(weight exp(s t) F(s)), for t in `range`.
struct Contour {
  TimeRange range{};
  std::vector<ContourNode> nodes{};

  /// The factors of F(s) at time t.
  [[nodiscard]] std::vector<Complex> weights(double time) const {
    detail::require_within(range, time);
    std::vector<Complex> result;
    result.reserve(nodes.size());
    for (const ContourNode& node : nodes) result.push_back(node.weight * std::exp(node.s * time));
    return result;
  }

  template <std::invocable<Complex> Transform>
  [[nodiscard]] double invert(const Transform& transform, double time) const {
    return detail::weighted_sum(weights(time), [&](std::size_t j) { return transform(nodes[j].s); });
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
  for (std::size_t j = 0; j < nodes; ++j) {
    const double theta = (detail::to_double(j) + 0.5) * detail::pi / m;
    const double a = alpha * theta;
    const Complex rho(mu * theta / std::tan(a) - sigma, nu * theta);
    const Complex slope(mu * (std::sin(2 * a) / 2 - a) / detail::square(std::sin(a)), nu);
    contour.nodes.push_back({2 * m / time * rho, -2 / time * detail::imaginary * slope});
  }
  return contour;
}

/// f(time) from its Laplace transform, to about thirteen digits of the function's own scale.
template <std::invocable<Complex> Transform>
[[nodiscard]] double talbot_invert(const Transform& transform, double time, std::size_t nodes = 13) {
  return talbot_contour(time, nodes).invert(transform, time);
}

namespace detail {

/// The hyperbola s = mu (1 + sin(iu - a)) (Weideman and Trefethen, Math. Comp. 76, 2007), with its three errors,
/// from the negative axis, from the right half-plane and from truncation, each set to exp(-digits).
inline Contour hyperbolic_contour(TimeRange range, double digits) {
  double fewest = infinity, angle = 0, step = 0, mu = 0;
  for (int trial = 1; trial < 60; ++trial) {
    const double a = pi / 4 + 0.005 * trial;
    const double h = 2 * pi * (pi / 2 - a) / digits;
    const double scale = (2 * pi * a / h - digits) / range.last;
    const double count = std::acosh((1 + (digits + 3) / (scale * range.first)) / std::sin(a)) / h;
    // The weights, which magnify the fits' errors, grow like the exponential of this.
    if (scale * range.last * (1 - std::sin(a)) > 2 || count >= fewest) continue;
    fewest = count;
    angle = a;
    step = h;
    mu = scale;
  }
  Contour contour{range};
  for (std::size_t k = 0; k < round_up(fewest); ++k) {
    const Complex u(-angle, (to_double(k) + 0.5) * step);
    contour.nodes.push_back({mu * (1.0 + std::sin(u)), step * mu / pi * std::cos(u)});
  }
  return contour;
}

/// Both ends of the range, and times between them at equal ratios.
inline std::vector<double> sample_times(TimeRange range, double per_decade) {
  const std::size_t steps = round_up(per_decade * std::log10(range.last / range.first));
  std::vector<double> times{range.last};
  for (std::size_t k = 0; k < steps; ++k)
    times.push_back(range.first * std::pow(range.last / range.first, to_double(k) / to_double(steps)));
  return times;
}

/// The rule's error for a function of size 1.
///
/// Every solution is a mixture of modes exp(-lambda t), with at most unit mass in each unit of lambda t. So this
/// is the largest error in a mode, times 1 + lambda t. If the transform has a pole of higher `order` at 0, the
/// error in the matching power of t counts too.
inline double inversion_error(const Contour& contour, int order) {
  double worst = 0;
  for (const double t : sample_times(contour.range, 3)) {
    const std::vector<Complex> weights = contour.weights(t);
    const auto invert = [&](const auto& transform) {
      return t * weighted_sum(weights, [&](std::size_t j) { return transform(contour.nodes[j].s * t); });
    };
    for (int k = 0; k < 24; ++k) {
      const double x = std::expm1(k / 4.0);
      worst = worse(worst, (1 + x) * std::abs(invert([x](Complex s) { return std::conj(s + x) / std::norm(s + x); }) -
                                              std::exp(-x)));
    }
    // Long before the end of the range, the error of a power is that at the end; the caller counts that growth.
    for (int p = 2, factorial = 1; p <= order && t == contour.range.last; factorial *= p++) {
      worst = worse(worst, std::abs(factorial * invert([p](Complex s) { return std::pow(s, -p); }) - 1));
    }
  }
  return (contour.range.first == contour.range.last ? 1.5 : 2.5) * worst;  // for the peaks between the samples
}

struct Inversion {
  Contour contour;
  double error = infinity;
};

/// The shortest rule whose `inversion_error` is within `wanted`, or the best that rounding allows.
inline Inversion choose_contour(TimeRange range, double wanted, int order) {
  const double digits = std::clamp(-std::log(wanted), 3.0, 33.0);
  const bool single = range.first == range.last;
  Inversion best;
  for (std::size_t extra = 0; extra < 10 && best.error > wanted; ++extra) {
    Contour contour = single ? talbot_contour(range.first, round_up(digits / 2.72) + extra)
                             : hyperbolic_contour(range, digits + 2 + to_double(extra));
    const double error = inversion_error(contour, order);
    if (error > best.error && error < 1e-11) break;
    if (error < best.error) best = {std::move(contour), error};
  }
  return best;
}

}  // namespace detail
}  // namespace heatlightning
