// The number types and the few operations of plane geometry that every layer uses.
#pragma once

#include <algorithm>
#include <cassert>
#include <cmath>
#include <complex>
#include <concepts>
#include <cstddef>
#include <limits>
#include <memory>
#include <numbers>
#include <span>
#include <utility>
#include <vector>

#include "heatlightning/detail/util/function_ref.hpp"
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
/// 1 / sqrt(z), up to its sign.
inline Complex inverse_root(Complex z) {
  const double size = modulus(z);
  const double larger = std::sqrt((size + std::abs(z.real())) / 2);
  const double smaller = z.imag() / (2 * larger);
  return (z.real() >= 0 ? Complex(larger, -smaller) : Complex(smaller, -larger)) / size;
}
inline bool is_finite(Complex z) { return std::isfinite(z.real()) && std::isfinite(z.imag()); }
inline double to_double(std::size_t n) { return static_cast<double>(n); }
inline std::size_t round_up(double x) { return x > 0 ? static_cast<std::size_t>(std::ceil(x)) : 0; }

/// The larger of two errors. A NaN counts as infinite, where std::max would drop it.
inline double worse(double a, double b) {
  if (std::isnan(a) || std::isnan(b)) return infinity;
  return a > b ? a : b;
}

/// Sorts indices by a key, and ties by index, so that the order is the same with every standard library.
inline void sort_by(std::span<std::size_t> items, FunctionRef<double(std::size_t)> key) {
  std::vector<std::pair<double, std::size_t>> keyed(items.size());
  for (std::size_t k = 0; k < items.size(); ++k) keyed[k] = {key(items[k]), items[k]};
  std::sort(keyed.begin(), keyed.end());
  for (std::size_t k = 0; k < items.size(); ++k) items[k] = keyed[k].second;
}

/// The items in the order of a key. Ties keep their order.
template <class Item, std::convertible_to<double> Key>
std::vector<Item> sorted_by(const std::vector<Item>& items, Key Item::*key) {
  std::vector<std::size_t> order;
  for (std::size_t k = 0; k < items.size(); ++k) order.push_back(k);
  sort_by({order.data(), order.size()}, [&](std::size_t k) { return static_cast<double>(items[k].*key); });
  std::vector<Item> sorted;
  for (const std::size_t k : order) sorted.push_back(items[k]);
  return sorted;
}

/// A value with its gradient.
template <class T>
struct Jet {
  T value{}, dx{}, dy{};

  Jet& operator+=(const Jet& other) {
    value += other.value;
    dx += other.dx;
    dy += other.dy;
    return *this;
  }
  friend Jet operator*(T factor, const Jet& jet) { return {factor * jet.value, factor * jet.dx, factor * jet.dy}; }
  [[nodiscard]] T along(Point direction) const { return dx * direction.real() + dy * direction.imag(); }
};

}  // namespace heatlightning::detail
