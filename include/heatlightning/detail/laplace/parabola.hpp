// A contour for heat that drifts.
//
// With the speed v, the transform grows exponentially downstream at every s inside the parabola Re sqrt(s + v^2 / 4D) =
// v / (2 sqrt D), which the usual contours enter. This one stays outside (Weideman, IMA J. Numer. Anal. 30, 2010).
#pragma once

#include "heatlightning/lightning/talbot.hpp"

namespace heatlightning::detail {

/// The trapezoidal rule on s t = (b + i y)^2 - P / 4, where t is the last time, and P the Peclet number v^2 t / D.
inline Contour parabolic_contour(TimeRange range, double peclet, double log_accuracy) {
  // The parabola passes the pole at s = 0 by this gap. A wider one needs fewer nodes, but magnifies their rounding.
  const double root = std::sqrt(peclet) / 2, gap = std::min(1.0, 1 / root), b = root + gap,
               growth = square(b) - square(root);
  const double step = std::min(2 * pi * gap / (log_accuracy + 8), pi / (b + std::sqrt(log_accuracy + square(b))));
  const double last = std::sqrt(growth + (log_accuracy + 4) * range.last / range.first);
  const std::vector<Complex> roots =
      tabulated(round_up(last / step), [&](std::size_t j) { return Complex(b, step * (to_double(j) + 0.5)); });
  const auto node = [root, range](Complex z) { return (z - root) * (z + root) / range.last; };
  return {range, mapped(roots, node), [=](double time) {
            return mapped(roots,
                          [&](Complex z) { return 2 * step / (pi * range.last) * z * std::exp(node(z) * time); });
          }};
}

}  // namespace heatlightning::detail
