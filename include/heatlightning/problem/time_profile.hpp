// How wall data varies in time, given by its Laplace transform.
#pragma once

#include <functional>
#include <utility>

#include "../support/errors.hpp"

namespace heatlightning {

/// A real function of time. The default is the step: 1 for all t > 0.
class TimeProfile {
 public:
  TimeProfile() = default;

  /// A profile from its transform, which must be analytic off the negative real axis and vanish at infinity.
  /// That admits powers of t, decaying exponentials and erfc, but no oscillation, growth or delay.
  explicit TimeProfile(std::function<Complex(Complex)> transform) : transform_(std::move(transform)) {
    if (!transform_) detail::refuse("the time profile has no transform");
    require_invertible();
  }

  static TimeProfile step() { return {}; }
  /// t
  static TimeProfile ramp() {
    return TimeProfile([](Complex s) { return 1.0 / (s * s); });
  }
  /// exp(-rate t)
  static TimeProfile exponential_decay(double rate) {
    detail::require_not_negative(rate, "the rate of an exponential decay");
    return TimeProfile([rate](Complex s) { return 1.0 / (s + rate); });
  }

  [[nodiscard]] bool is_step() const { return !transform_; }

  [[nodiscard]] Complex transform(Complex s) const {
    const Complex value = transform_ ? transform_(s) : 1.0 / s;
    if (!detail::is_finite(value)) {
      detail::refuse("the time profile's transform is ", value, " at s = ", s,
                     "; it must be finite off the negative real axis, so a delay cannot be inverted");
    }
    return value;
  }

 private:
  /// A contour would miss a singularity off the negative axis without any sign of it. Cauchy's theorem finds
  /// one: round the sector |arg s| < 0.9 pi, the integral of F(s) g(s) ds / s vanishes for every analytic g with
  /// g(0) = 0. Here g is a Gaussian in log s, moved across the rates from 1e-15 to 1e15.
  void require_invertible() const {
    constexpr double angle = 0.9 * detail::pi, step = 0.05, width = 3;
    constexpr int half = 700;
    for (int decade = -15; decade <= 15; decade += 3) {
      Complex sum, alternating;  // the second is about the error of the first
      double size = 0;
      for (int k = -half; k <= half; ++k) {
        for (const double side : {1.0, -1.0}) {
          const Complex x(k * step, side * angle);
          const Complex term = transform(std::exp(x + decade * std::log(10.0))) * std::exp(-x * x / (width * width));
          sum += side * term;
          alternating += (k % 2 == 0 ? side : -side) * term;
          size += std::abs(term);
        }
      }
      if (std::abs(sum) > 1e-9 * size + 100 * std::abs(alternating) + 1e-250) {
        detail::refuse(
            "the time profile's transform is singular off the negative real axis; "
            "an oscillating or growing profile cannot be inverted");
      }
    }
  }

  std::function<Complex(Complex)> transform_;
};

}  // namespace heatlightning
