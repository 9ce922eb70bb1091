// Complex numbers in SIMD registers.
#pragma once

#include "heatlightning/detail/util/simd.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// A complex number in each lane.
struct ComplexLanes {
  Lanes re{}, im{};

  /// The even lanes of two registers as the real parts, and the odd ones as the imaginary parts.
  [[gnu::always_inline]] static ComplexLanes unzipped(Lanes first, Lanes second) {
    return {permuted<[](std::size_t k) { return 2 * k; }>(first, second),
            permuted<[](std::size_t k) { return 2 * k + 1; }>(first, second)};
  }

  static ComplexLanes repeated(Complex z) { return {z.real() - Lanes{}, z.imag() - Lanes{}}; }

  /// Reads `count` numbers. The other lanes are 0.
  [[gnu::always_inline]] static ComplexLanes load(const Complex* from, std::size_t count = lane_count) {
    const auto* parts = reinterpret_cast<const double*>(from);
    if (count >= lane_count) return unzipped(load_lanes(parts), load_lanes(parts + lane_count));
    ComplexLanes some;
    for (std::size_t k = 0; k < count; ++k) some.set(k, from[k]);
    return some;
  }

  /// Writes the first `count` lanes.
  [[gnu::always_inline]] void store(Complex* to, std::size_t count = lane_count) const {
    if (count < lane_count) {
      for (std::size_t k = 0; k < count; ++k) to[k] = get(k);
      return;
    }
    auto* parts = reinterpret_cast<double*>(to);
    store_lanes(parts, permuted<[](std::size_t k) { return k / 2 + k % 2 * lane_count; }>(re, im));
    store_lanes(parts + lane_count,
                permuted<[](std::size_t k) { return (lane_count + k) / 2 + k % 2 * lane_count; }>(re, im));
  }

  ComplexLanes& operator+=(const ComplexLanes& other) { return *this = {re + other.re, im + other.im}; }
  ComplexLanes& operator-=(const ComplexLanes& other) { return *this = {re - other.re, im - other.im}; }
  ComplexLanes operator*(Lanes x) const { return {re * x, im * x}; }
  ComplexLanes operator*(const ComplexLanes& z) const { return {re * z.re - im * z.im, re * z.im + im * z.re}; }
  ComplexLanes operator*(Complex z) const { return {re * z.real() - im * z.imag(), re * z.imag() + im * z.real()}; }
  ComplexLanes operator+(const ComplexLanes& other) const { return {re + other.re, im + other.im}; }
  ComplexLanes operator-(const ComplexLanes& other) const { return {re - other.re, im - other.im}; }
  ComplexLanes operator-(Complex z) const { return {re - z.real(), im - z.imag()}; }
  /// The scalar product, with the numbers as vectors of the plane.
  [[nodiscard]] Lanes dot(const ComplexLanes& z) const { return re * z.re + im * z.im; }
  [[nodiscard]] Lanes dot(Complex z) const { return re * z.real() + im * z.imag(); }
  [[nodiscard]] Lanes norm() const { return dot(*this); }
  /// These numbers where the `condition` holds, and the `other`s elsewhere.
  [[nodiscard]] ComplexLanes where(IntegerLanes condition, const ComplexLanes& other) const {
    return {condition ? re : other.re, condition ? im : other.im};
  }
  [[nodiscard]] Complex sum() const { return {total(re), total(im)}; }
  [[nodiscard]] Complex get(std::size_t lane) const { return {re[lane], im[lane]}; }
  void set(std::size_t lane, Complex z) {
    re[lane] = z.real();
    im[lane] = z.imag();
  }
  /// this += a z
  [[gnu::always_inline]] void add(double a, const ComplexLanes& z) {
    re += a * z.re;
    im += a * z.im;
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
  /// One of the four doubles, in the order in which they are stored.
  [[nodiscard]] double part(std::size_t k) const { return k < 2 ? real()[k] : imag()[k - 2]; }
  Quad& operator+=(const Quad& other) { return *this = *this + other; }
  /// Both numbers times z.
  [[nodiscard]] Quad times(Complex z) const { return *this * z.real() + Quad(-imag(), real()) * z.imag(); }

  /// The sum of c[k] x^k. Even and odd powers are summed apart, in one register if that holds two Quads.
  template <std::size_t Count>
  requires(Count % 2 == 0) [[gnu::always_inline]] static Quad polynomial(const std::array<Quad, Count>& c, double x) {
    const double x2 = x * x;
#if HEATLIGHTNING_LANES == 8
    const auto* both = reinterpret_cast<const double*>(c.data());
    Lanes sum = load_lanes(both + 4 * (Count - 2));
#pragma GCC unroll 8
    for (std::size_t k = 4; k <= Count; k += 2) sum = sum * x2 + load_lanes(both + 4 * (Count - k));
    const Quad even(__builtin_shufflevector(sum, sum, 0, 1, 2, 3)), odd(__builtin_shufflevector(sum, sum, 4, 5, 6, 7));
#else
    Quad even = c[Count - 2], odd = c[Count - 1];
#pragma GCC unroll 8
    for (std::size_t k = 4; k <= Count; k += 2) {
      even = even.times_plus(x2, c[Count - k]);
      odd = odd.times_plus(x2, c[Count - k + 1]);
    }
#endif
    return odd.times_plus(x, even);
  }

  /// The first numbers of a Quad for each lane, and their second numbers.
  [[gnu::always_inline]] static std::array<ComplexLanes, 2> transposed(const std::array<Quad, lane_count>& quads) {
    // The real parts of all the Quads, and then their imaginary parts, in pairs.
    const auto half = [&](std::size_t first) {
      return std::array{joined([&](std::size_t k) { return quads[k].real(); }, first),
                        joined([&](std::size_t k) { return quads[k].imag(); }, first)};
    };
    const std::array low = half(0), high = half(pair_count);
    const ComplexLanes re = ComplexLanes::unzipped(low[0], high[0]), im = ComplexLanes::unzipped(low[1], high[1]);
    return {ComplexLanes{re.re, im.re}, ComplexLanes{re.im, im.im}};
  }

#if defined(__AVX__)
  Quad(Pair re, Pair im) : v_(__builtin_shufflevector(re, im, 0, 1, 2, 3)) {}
  Quad operator+(const Quad& other) const { return Quad(v_ + other.v_); }
  Quad operator*(double x) const { return Quad(v_ * x); }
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
