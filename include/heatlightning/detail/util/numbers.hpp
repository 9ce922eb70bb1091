// The number types and the few operations of plane geometry that every layer uses. The other headers have the
// common standard headers from here.
#pragma once

#include <algorithm>
#include <array>
#include <cassert>
#include <cmath>
#include <complex>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <numbers>
#include <numeric>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "heatlightning/detail/util/interface.hpp"
#include "heatlightning/detail/util/sequences.hpp"
#include "heatlightning/point.hpp"

// Marks the definitions of the functions that the public classes call. Only the compiled library makes it empty.
#ifndef HEATLIGHTNING_INLINE
#define HEATLIGHTNING_INLINE inline
#endif

namespace heatlightning::detail {

inline constexpr double pi = std::numbers::pi;
inline constexpr double epsilon = std::numeric_limits<double>::epsilon();
inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
inline constexpr std::size_t none = std::numeric_limits<std::size_t>::max();
inline constexpr Complex imaginary{0, 1};

inline double square(double x) { return x * x; }
inline double dot(Point a, Point b) { return a.real() * b.real() + a.imag() * b.imag(); }
inline double cross(Point a, Point b) { return a.real() * b.imag() - a.imag() * b.real(); }
/// |z|, without the overflow guard that makes std::abs several times slower.
inline double modulus(Complex z) { return std::sqrt(dot(z, z)); }
/// a b, without the test for NaN that keeps the built-in product out of SIMD registers.
inline Complex times(Complex a, Complex b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

inline bool is_finite(Complex z) { return std::isfinite(z.real()) && std::isfinite(z.imag()); }
inline double to_double(std::size_t n) { return static_cast<double>(n); }
inline std::size_t round_up(double x) { return x > 0 ? static_cast<std::size_t>(std::ceil(x)) : 0; }

/// The larger of two errors. A NaN counts as infinite, where std::max would drop it.
inline double worse(double a, double b) {
  if (std::isnan(a) || std::isnan(b)) return infinity;
  return a > b ? a : b;
}

/// A value with its gradient.
template <class T>
struct Jet {
  T value{}, dx{}, dy{};

  Jet& operator+=(const Jet& other) { return *this = {value + other.value, dx + other.dx, dy + other.dy}; }
  friend Jet operator*(T factor, const Jet& jet) { return {factor * jet.value, factor * jet.dx, factor * jet.dy}; }
  [[nodiscard]] T along(Point direction) const { return dx * direction.real() + dy * direction.imag(); }
};

inline Jet<double> real_part(const Jet<Complex>& z) { return {z.value.real(), z.dx.real(), z.dy.real()}; }

}  // namespace heatlightning::detail
