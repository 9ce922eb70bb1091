// Short vectors of doubles, as wide as the compiler's flags allow (GCC and Clang vector extensions).
#pragma once

#include <cstring>

#include "heatlightning/detail/util/numbers.hpp"

// The layout of data follows the width of the registers. So that files built for different processors can share a
// program, every header that includes this one declares its names in an inline namespace that is named after the width.
#if defined(__AVX512F__)
#define HEATLIGHTNING_LANES 8
#define HEATLIGHTNING_SIMD eight_lanes
#elif defined(__AVX__)
#define HEATLIGHTNING_LANES 4
#define HEATLIGHTNING_SIMD four_lanes
#else
#define HEATLIGHTNING_LANES 2
#define HEATLIGHTNING_SIMD two_lanes
#endif

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

inline constexpr std::size_t lane_count = HEATLIGHTNING_LANES;

/// One register.
using Lanes = double __attribute__((vector_size(lane_count * sizeof(double))));
using Pair = double __attribute__((vector_size(2 * sizeof(double))));

/// How many pairs a register holds.
inline constexpr std::size_t pair_count = lane_count / 2;

inline Pair load_pair(const double* p) {
  Pair pair;
  std::memcpy(&pair, p, sizeof pair);
  return pair;
}

inline Lanes load_lanes(const double* p) {
  Lanes lanes;
  std::memcpy(&lanes, p, sizeof lanes);
  return lanes;
}

inline void store_lanes(double* p, Lanes lanes) { std::memcpy(p, &lanes, sizeof lanes); }

/// The register of so many pairs: f(first), f(first + 1) and so on.
template <std::size_t Count = pair_count, std::invocable<std::size_t> F>
[[gnu::always_inline]] inline auto joined(const F& f, std::size_t first = 0) {
  if constexpr (Count == 1) {
    return f(first);
  } else {
    const auto low = joined<Count / 2>(f, first), high = joined<Count / 2>(f, first + Count / 2);
    if constexpr (Count == 2)
      return __builtin_shufflevector(low, high, 0, 1, 2, 3);
    else
      return __builtin_shufflevector(low, high, 0, 1, 2, 3, 4, 5, 6, 7);
  }
}

/// The register with the lane index(k) of another in each lane k.
template <auto index>
[[gnu::always_inline]] inline Lanes permuted(Lanes lanes) {
  return [&]<std::size_t... K>(std::index_sequence<K...>) { return __builtin_shufflevector(lanes, lanes, index(K)...); }
  (std::make_index_sequence<lane_count>());
}

/// The sum of a register's pairs, by halves.
template <class Register>
[[gnu::always_inline]] inline Pair total_pair(Register lanes) {
  if constexpr (sizeof lanes == sizeof(Pair))
    return lanes;
  else if constexpr (sizeof lanes == 2 * sizeof(Pair))
    return __builtin_shufflevector(lanes, lanes, 0, 1) + __builtin_shufflevector(lanes, lanes, 2, 3);
  else
    return total_pair(__builtin_shufflevector(lanes, lanes, 0, 1, 2, 3) +
                      __builtin_shufflevector(lanes, lanes, 4, 5, 6, 7));
}

inline double total(Lanes lanes) {
  const Pair pair = total_pair(lanes);
  return pair[0] + pair[1];
}

inline double inner_product(const double* a, const double* b, std::size_t count) {
  Lanes lanes{};
  std::size_t i = 0;
  for (; i < count - count % lane_count; i += lane_count) lanes += load_lanes(a + i) * load_lanes(b + i);
  double sum = total(lanes);
  for (; i < count; ++i) sum += a[i] * b[i];
  return sum;
}

/// y += a x
inline void add_multiple(double* y, double a, const double* x, std::size_t count) {
  std::size_t i = 0;
  for (; i < count - count % lane_count; i += lane_count) store_lanes(y + i, load_lanes(y + i) + a * load_lanes(x + i));
  for (; i < count; ++i) y[i] += a * x[i];
}

/// A complex number in each lane.
struct ComplexLanes {
  Lanes re{}, im{};

  ComplexLanes& operator+=(const ComplexLanes& other) { return *this = {re + other.re, im + other.im}; }
  ComplexLanes& operator-=(const ComplexLanes& other) { return *this = {re - other.re, im - other.im}; }
  ComplexLanes operator*(Lanes x) const { return {re * x, im * x}; }
  ComplexLanes operator*(const ComplexLanes& z) const { return {re * z.re - im * z.im, re * z.im + im * z.re}; }
  ComplexLanes operator*(Complex z) const { return {re * z.real() - im * z.imag(), re * z.imag() + im * z.real()}; }
  [[nodiscard]] Complex sum() const { return {total(re), total(im)}; }
  [[nodiscard]] Complex get(std::size_t lane) const { return {re[lane], im[lane]}; }
  void set(std::size_t lane, Complex z) {
    re[lane] = z.real();
    im[lane] = z.imag();
  }
  /// this += (a + ib) z
  [[gnu::always_inline]] void add(double a, double b, const ComplexLanes& z) {
    re += a * z.re;
    im += a * z.im;
    re -= b * z.im;
    im += b * z.re;
  }
};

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

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
