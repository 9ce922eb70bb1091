// The functions of time of which every solution is a mixture, and on which rules are fitted and judged.
#pragma once

#include "heatlightning/detail/util/numbers.hpp"

namespace heatlightning::detail {

/// exp(-rate t), integrated so many times from 0.
struct Mode {
  double rate = 0;
  int integrals = 0;
  double weight = 1;  ///< the weight of its error in the error of a solution of size 1

  [[nodiscard]] Complex transform(Complex s) const {
    Complex product = s + rate;
    for (int k = 0; k < integrals; ++k) product = times(product, s);
    return std::conj(product) / std::norm(product);
  }

  /// If it is integrated, rate t is a few at most.
  [[nodiscard]] double at(double t) const {
    if (integrals == 0) return rate * t < 50 ? std::exp(-rate * t) : 0;
    const double x = rate * t;
    double sum = 1;
    // The quotients do not wait for the sum.
    for (int k = x < 0.05 ? 8 : x < 0.5 ? 14 : 30; k > 0; --k) sum = 1 - x / (k + integrals) * sum;
    for (int k = 1; k <= integrals; ++k) sum *= t / k;
    return sum;
  }
};

/// Rates from 0 to past `highest`, a factor of about exp(`step`) apart. Below `lowest` they crowd towards 0, as
/// Chebyshev points do, or an error would peak between the first two.
inline std::vector<double> spaced_rates(double lowest, double highest, double step) {
  assert(lowest > 0 && step > 0);
  std::vector<double> rates{0};
  for (double v = step; rates.back() < highest; v += step) rates.push_back(lowest * (std::cosh(v) - 1));
  return rates;
}

/// The modes of a solution whose cumulative flux has a pole of this `order` at s = 0. The unit of time is about that
/// at which they are wanted.
///
/// A release has at most unit mass in each unit of rate. A step integrates its modes once, and a ramp twice; a
/// cumulative flux does so once more, but has no mass at the rate 0. The integrals of a fast mode are sums of itself
/// and of powers of t. Those of a slow one are not, but for terms that cancel, and so they count apart.
inline std::vector<Mode> modes_of(std::span<const double> rates, int order) {
  constexpr double fast = 3;
  std::vector<Mode> modes = mapped(rates, [](double rate) { return Mode{rate, 0, 1 + rate}; });
  for (int integrals = 1, factorial = 1; order > 1 && integrals <= order; factorial *= integrals++) {
    for (const double rate : rates) {
      if (rate < fast && (rate > 0 || integrals < order))
        modes.push_back({rate, integrals, factorial * (integrals < order ? integrals + rate : rate)});
    }
  }
  return modes;
}

}  // namespace heatlightning::detail
