// The functions of a Runge centre, by a recurrence on scaled values that neither overflows nor needs alpha != 0.
#pragma once

#include "heatlightning/detail/lightning/clustering/layout.hpp"
#include "heatlightning/detail/special/kernel.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// k_n(r) exp(+-i n theta), where k_n = K_n(alpha r) / K_n(alpha R) and R is the centre's radius.
class RungeBasis {
 public:
  RungeBasis(const RungeCentre& centre, const Kernel& kernel)
      : centre_(centre), wide_(kernel.alpha().real() * centre.radius > 6) {
    const Quad at_radius = radial(kernel, centre.radius);
    inverse_k0_ = 1.0 / at_radius.first();
    inverse_f_ = 1.0 / at_radius.second();
    // sigma_n = alpha R K_{n+1}(alpha R) / K_n(alpha R), which tends to 2n with alpha.
    Complex sigma = at_radius.second() * inverse_k0_;
    Complex carry;
    for (std::size_t n = 0; n <= centre.order; ++n) {
      steps_.push_back({sigma, 1.0 / sigma, carry});
      carry = kernel.alpha_squared() * square(centre.radius) / sigma;
      sigma = carry + to_double(2 * n + 2);
    }
  }

  [[nodiscard]] const RungeCentre& centre() const { return centre_; }

  /// Calls visit(n, k_n, r dk_n/dr, exp(i n theta)) for n = 0 ... order, at offset d from the centre.
  template <class Visit>
  void for_each_order(const Kernel& kernel, Point d, const Visit& visit) const {
    const double r = modulus(d);
    const double x = centre_.radius / r;
    const Quad start = radial(kernel, r);
    const Point direction = d / r;
    Complex k = start.first() * inverse_k0_;
    Complex next = x * start.second() * inverse_f_;
    Point turn = 1;
    for (std::size_t n = 0;; ++n) {
      visit(n, k, to_double(n) * k - times(steps_[n].sigma, next) * (r / centre_.radius), turn);
      if (n == centre_.order) return;
      k = std::exchange(next,
                        times(times(steps_[n + 1].carry, k) + to_double(2 * n + 2) * x * next, steps_[n + 1].inverse));
      turn = times(turn, direction);
    }
  }

  /// The column of the order n, or of -n.
  [[nodiscard]] std::size_t column(std::size_t n, bool negative) const {
    return negative ? centre_.order - n : centre_.order + n;
  }

 private:
  struct Step {
    Complex sigma, inverse, carry;
  };

  /// K0 and F up to a common factor. At many decay lengths the kernel itself is too small to be accurate.
  [[nodiscard, gnu::noinline]] Quad radial(const Kernel& kernel, double r) const {
    if (!wide_) return kernel(r * r);
    if (r - centre_.radius > kernel.range()) return {};
    const Complex z = kernel.alpha() * r;
    const BesselPair k = bessel_pair(z, true);
    return Quad(k.k0, z * k.k1).times(std::exp(kernel.alpha() * (centre_.radius - r)));
  }

  RungeCentre centre_;
  bool wide_;
  Complex inverse_k0_, inverse_f_;
  std::vector<Step> steps_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
