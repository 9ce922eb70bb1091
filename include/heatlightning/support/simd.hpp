// Short vectors of doubles, as wide as the compiler's flags allow (GCC and Clang vector extensions).
#pragma once

#include <array>
#include <cstring>

#include "numbers.hpp"

namespace heatlightning::detail {

#if defined(__AVX512F__)
inline constexpr std::size_t lane_count = 8;
#elif defined(__AVX__)
inline constexpr std::size_t lane_count = 4;
#else
inline constexpr std::size_t lane_count = 2;
#endif

/// One register.
using Lanes = double __attribute__((vector_size(lane_count * sizeof(double))));
using Pair = double __attribute__((vector_size(2 * sizeof(double))));

inline Pair load_pair(const double* p) {
  Pair pair;
  std::memcpy(&pair, p, sizeof pair);
  return pair;
}

/// Two complex numbers, `first` and `second`, stored as (re, re, im, im).
class Quad {
 public:
  Quad() = default;
  Quad(Complex a, Complex b) : Quad(Pair{a.real(), b.real()}, Pair{a.imag(), b.imag()}) {}

  [[nodiscard]] Complex first() const { return {real()[0], imag()[0]}; }
  [[nodiscard]] Complex second() const { return {real()[1], imag()[1]}; }
  Quad& operator+=(const Quad& other) { return *this = *this + other; }
  /// Both numbers times z.
  [[nodiscard]] Quad times(Complex z) const { return *this * z.real() + Quad(-imag(), real()) * z.imag(); }

#if defined(__AVX__)
  Quad(Pair re, Pair im) : v_(__builtin_shufflevector(re, im, 0, 1, 2, 3)) {}
  Quad operator+(const Quad& other) const { return Quad(v_ + other.v_); }
  Quad operator*(double x) const { return Quad(v_ * x); }
  /// The first number times x[0], the second times x[1].
  Quad operator*(Pair x) const { return Quad(v_ * __builtin_shufflevector(x, x, 0, 1, 0, 1)); }
  /// this * x + other, in one expression so that every compiler fuses it.
  [[nodiscard]] Quad times_plus(double x, const Quad& other) const { return Quad(v_ * x + other.v_); }

 private:
  using Four = double __attribute__((vector_size(4 * sizeof(double))));
  explicit Quad(Four v) : v_(v) {}
  [[nodiscard]] Pair real() const { return __builtin_shufflevector(v_, v_, 0, 1); }
  [[nodiscard]] Pair imag() const { return __builtin_shufflevector(v_, v_, 2, 3); }
  Four v_{};
#else
  Quad(Pair re, Pair im) : re_(re), im_(im) {}
  Quad operator+(const Quad& other) const { return {re_ + other.re_, im_ + other.im_}; }
  Quad operator*(double x) const { return {re_ * x, im_ * x}; }
  Quad operator*(Pair x) const { return {re_ * x, im_ * x}; }
  [[nodiscard]] Quad times_plus(double x, const Quad& other) const {
    return {re_ * x + other.re_, im_ * x + other.im_};
  }

 private:
  [[nodiscard]] Pair real() const { return re_; }
  [[nodiscard]] Pair imag() const { return im_; }
  Pair re_{}, im_{};
#endif
};

}  // namespace heatlightning::detail
