// Measures a contour's error, and chooses the shortest that is good enough.
#pragma once

#include "hyperbola.hpp"

namespace heatlightning::detail {

/// The rule's error for a function of size 1.
///
/// Every solution is a mixture of modes exp(-lambda t), with at most unit mass in each unit of lambda t. So this
/// is the largest error in a mode, times 1 + lambda t. If the transform has a pole of higher `order` at 0, the
/// error in the matching power of t counts too.
inline double inversion_error(const Contour& contour, int order) {
  const bool single = contour.range.first == contour.range.last;
  double worst = 0;
  for (const double t : sample_times(contour.range, 7)) {
    const std::vector<Complex> weights = contour.weights(t);
    const auto invert = [&](const auto& transform) {
      return t * weighted_sum(weights, [&](std::size_t j) { return transform(contour.nodes[j] * t); });
    };
    // Fitted weights have errors that swing twice between neighbouring nodes, so need the closer look.
    for (int k = 0; k < (single ? 24 : 120); ++k) {
      const double x = std::expm1(k / (single ? 4.0 : 19.0));
      const double got = invert([x](Complex s) { return std::conj(s + x) / std::norm(s + x); });
      worst = worse(worst, (1 + x) * std::abs(got - std::exp(-x)));
    }
    for (int p = 2, factorial = 1; p <= order; factorial *= p++) {
      worst = worse(worst, std::abs(factorial * invert([p](Complex s) { return std::pow(s, -p); }) - 1));
    }
  }
  return (single ? 1.5 : 2.5) * worst;  // for the peaks between the samples
}

/// The size of a flux, whose modes' errors can add up. Where the field is judged too, its size covers that.
inline constexpr double flux_size = 2;

struct Inversion {
  Contour contour;
  double error = infinity;
};

/// The shortest rule whose `inversion_error` is within `wanted`, or the best that rounding allows.
inline Inversion choose_contour(TimeRange range, double wanted, int order) {
  const double digits = std::clamp(-std::log(wanted), 3.0, 33.0);
  Inversion best;
  for (std::size_t extra = 0; extra < 10 && best.error > wanted; ++extra) {
    Contour contour = range.first == range.last ? talbot_contour(range.first, round_up(digits / 2.72) + extra)
                                                : hyperbolic_contour(range, digits + to_double(extra), order);
    const double error = inversion_error(contour, order);
    if (error > best.error && error < 1e-11) break;
    if (error < best.error) best = {std::move(contour), error};
  }
  return best;
}

}  // namespace heatlightning::detail
