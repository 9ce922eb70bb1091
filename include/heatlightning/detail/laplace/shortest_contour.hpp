// Measures a contour's error, and chooses the shortest that is good enough.
#pragma once

#include "heatlightning/detail/laplace/hyperbola.hpp"
#include "heatlightning/detail/util/recent.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// The rule's error for a function of size 1: the largest in any of its modes, times their weight.
inline double inversion_error(const Contour& contour, int order) {
  const bool single = contour.range.first == contour.range.last;
  double worst = 0;
  for (const double t : sample_times(contour.range, 7)) {
    // Fitted weights have errors that swing twice between neighbouring nodes, so need the closer look; and so they do
    // down to the slowest node.
    const double slowest = std::clamp(std::abs(contour.nodes[0]) * t / 2, 1e-4, 1.0), step = single ? 0.25 : 0.06;
    const std::vector<Complex> weights = contour.weights(t);
    for (const Mode& mode : modes_of(spaced_rates(slowest, 400, step), order)) {
      const double got = t * weighted_sum(weights, [&](std::size_t j) { return mode.transform(contour.nodes[j] * t); });
      worst = worse(worst, mode.weight * std::abs(got - mode.at(1)));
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
inline Inversion shortest_contour(TimeRange range, double wanted, int order) {
  const double log_accuracy = std::clamp(-std::log(wanted), 3.0, 33.0);
  Inversion best;
  for (std::size_t extra = 0; extra < 10 && best.error > wanted; ++extra) {
    Contour contour = range.first == range.last ? talbot_contour(range.first, round_up(log_accuracy / 2.72) + extra)
                                                : hyperbolic_contour(range, log_accuracy + to_double(extra), order);
    const double error = inversion_error(contour, order);
    if (error > best.error && error < 1e-11) break;
    if (error < best.error) best = {std::move(contour), error};
  }
  return best;
}

/// The same, from among the last few if it is there. A fit asks for one rule at every step, and in a simple scene the
/// rule costs more than the solve.
inline Inversion choose_contour(TimeRange range, double wanted, int order) {
  static const Recent<std::tuple<double, double, double, int>, Inversion> recent(32);
  return recent.get({range.first, range.last, wanted, order}, [&] { return shortest_contour(range, wanted, order); });
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
