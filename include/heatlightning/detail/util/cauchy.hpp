// Finds a singularity that a contour would miss without any sign of it.
#pragma once

#include "heatlightning/detail/util/numbers.hpp"

namespace heatlightning::detail {

/// Round the sector |arg s| < `angle`, the integral of F(s) g(s) ds / s vanishes if F is analytic there and g(0) = 0.
/// Here g is a Gaussian in log s.
struct Sector {
  double angle, width;
  double step;   ///< of the trapezoid rule in log s
  int half;      ///< its points to each side of the centre
  double noise;  ///< the share of the terms that their sum may come to

  /// Whether F shows a singularity within a few widths of |s| = `centre`. Values that are not finite show nothing.
  [[nodiscard]] bool singular(FunctionRef<Complex(Complex)> f, double centre) const {
    Complex sum, alternating;   // the second is about the error of the first
    double size = 0, ends = 0;  // a high power of s moves the Gaussian out of the sum
    for (int k = -half; k <= half; ++k) {
      for (const double side : {1.0, -1.0}) {
        const Complex x(k * step, side * angle);
        const Complex term = f(centre * std::exp(x)) * std::exp(-x * x / (width * width));
        sum += side * term;
        alternating += (k % 2 == 0 ? side : -side) * term;
        size += std::abs(term);
        if (std::abs(k) == half) ends += std::abs(term);
      }
    }
    return std::abs(sum) > noise * size + 100 * (std::abs(alternating) + ends) + 1e-250;
  }
};

}  // namespace heatlightning::detail
