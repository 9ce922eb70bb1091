// The last stage of the lightning method: quadrature rules for the Bromwich integral of a real function, or of a vector
// of them, whose transform is analytic off the negative real axis.
#pragma once

#include "heatlightning/detail/util/cauchy.hpp"
#include "heatlightning/problem/options.hpp"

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

/// A Laplace transform: a function of s that gives a number, or an Eigen vector or matrix of one size. It must not give
/// an expression that refers to its own variables.
template <class F>
concept ScalarTransform = std::is_invocable_r_v<Complex, const F&, Complex> && !requires(const F& f, Complex s) {
  f(s).eval();
};
template <class F>
concept VectorTransform = requires(const F& f, Complex s) {
  f(s).eval().real().eval();
};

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

  template <ScalarTransform Transform>
  [[nodiscard]] double invert(const Transform& transform, double time) const {
    return detail::weighted_sum(weights(time), [&](std::size_t j) { return transform(nodes[j]); });
  }

  /// The result has the transform's shape, and is real.
  template <VectorTransform Transform>
  [[nodiscard]] auto invert(const Transform& transform, double time) const {
    const std::vector<Complex> factors = weights(time);
    auto sum = (factors.at(0) * transform(nodes[0]).eval()).real().eval();
    for (std::size_t j = 1; j < factors.size(); ++j) {
      const auto values = transform(nodes[j]).eval();
      if (values.rows() != sum.rows() || values.cols() != sum.cols())
        detail::refuse("the transform changes its size at s = ", nodes[j]);
      sum += (factors[j] * values).real();
    }
    return sum;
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

namespace detail {

/// The Talbot rule that suits one transform. A function that grows like t^n needs a longer one, which rounding forbids
/// for the others, so they are tried in turn until two agree.
struct SuitedRule {
  Contour contour;
  double value = not_a_number, error = infinity;
  double size = 0;  ///< of the function, up to that time

  SuitedRule(FunctionRef<Complex(Complex)> transform, double time) {
    Contour before = talbot_contour(time, 13);
    double earlier = before.invert(transform, time);
    const double mean = std::abs(transform(16 / time)) * 16 / time;
    const double slow = std::abs(transform(2 / time)) * 2 / time;
    for (const std::size_t nodes : {14U, 17U, 20U, 24U, 29U, 35U, 42U, 52U, 64U}) {
      Contour next = talbot_contour(time, nodes);
      const double later = next.invert(transform, time);
      if (std::abs(later - earlier) < error) {
        error = std::abs(later - earlier);
        value = earlier;
        contour = before;
        size = std::max({std::abs(value), mean, std::abs(value) < 1e-6 * slow ? 1e-3 * slow : 0});
      }
      if (error <= 3e-13 * std::max(std::abs(value), mean) ||
          (error < 1e-12 * size && std::abs(later - earlier) > 100 * error))
        break;
      before = std::move(next);
      earlier = later;
    }
  }

  /// What a transform puts into the value where it is 0 but for rounding, and so is rough at every scale.
  [[nodiscard]] double noise(FunctionRef<Complex(Complex)> transform, double time) const {
    const std::vector<Complex> weights = contour.weights(time);
    double sum = 0;
    for (std::size_t j = 0; j < weights.size(); ++j) {
      const Complex s = contour.nodes[j], step = 1e-8 * s;
      const Complex middle = transform(s), rough = transform(s + step) - 2.0 * middle + transform(s - step);
      if (std::abs(rough) > 1e-3 * std::abs(middle)) sum += std::abs(weights[j] * rough);
    }
    return sum;
  }
};

}  // namespace detail

/// f(time) from its Laplace transform, to about thirteen digits of the function's own scale, or by the rule with so
/// many `nodes`. It throws if the transform grows to the left, as that of a delay beyond `time` does, or has a
/// singularity that no rule goes round, as that of a fast oscillation does.
template <ScalarTransform Transform>
[[nodiscard]] double talbot_invert(const Transform& transform, double time, std::optional<std::size_t> nodes = {}) {
  const auto f = [&](Complex s) -> Complex { return transform(s); };
  const detail::SuitedRule rule(f, time);
  if (!(rule.error <= 1e-6 * rule.size) && !(rule.error <= 30 * rule.noise(f, time))) {
    detail::refuse("the transform cannot be inverted at time ", time,
                   ": rules of different lengths disagree. It must be analytic off the negative real axis and vanish "
                   "at infinity, which a delay or an oscillation does not");
  }
  if (detail::Sector{0.75 * detail::pi, 2, 0.15, 54, 1e-5}.singular(
          [&](Complex s) -> Complex { return transform(s + 10 / time); }, 100 / time)) {
    detail::refuse("the transform cannot be inverted at time ", time,
                   ": it is singular far from the negative real axis, like that of an oscillation or of growth");
  }
  return nodes ? talbot_contour(time, *nodes).invert(transform, time) : rule.value;
}

/// The same for a transform that gives a vector or a matrix. Each call may be a whole solve, so it is called only at
/// the `nodes`, and is not tested. Twelve nodes give about thirteen digits.
template <VectorTransform Transform>
[[nodiscard]] auto talbot_invert(const Transform& transform, double time, std::size_t nodes = 12) {
  return talbot_contour(time, nodes).invert(transform, time);
}

}  // namespace heatlightning
