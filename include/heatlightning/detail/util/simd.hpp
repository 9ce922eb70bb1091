// Short vectors of doubles, as wide as the compiler's flags allow (GCC and Clang vector extensions).
#pragma once

#include <bit>
#include <cstdint>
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
/// An integer in each lane. A comparison of registers gives -1 in the lanes where it holds, and 0 in the others.
using IntegerLanes = std::int64_t __attribute__((vector_size(sizeof(Lanes))));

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

/// Reads `count` numbers, if they are fewer than the lanes. The others are 0.
inline Lanes load_lanes(const double* p, std::size_t count) {
  if (count >= lane_count) return load_lanes(p);
  Lanes lanes{};
  for (std::size_t k = 0; k < count; ++k) lanes[k] = p[k];
  return lanes;
}

inline Lanes absolute(Lanes lanes) { return lanes < 0 ? -lanes : lanes; }

/// How many registers hold so many numbers.
constexpr std::size_t registers_for(std::size_t count) { return (count + lane_count - 1) / lane_count; }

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

/// The register with the lane index(k) of two others in each lane k. Those of the second count from `lane_count`.
template <auto index, class Register>
[[gnu::always_inline]] inline Register permuted(Register first, Register second) {
  return [&]<std::size_t... K>(std::index_sequence<K...>) {
    return __builtin_shufflevector(first, second, index(K)...);
  }
  (std::make_index_sequence<lane_count>());
}

template <auto index, class Register>
[[gnu::always_inline]] inline Register permuted(Register lanes) {
  return permuted<index>(lanes, lanes);
}

/// The bitwise union of the lanes.
template <std::size_t Half = lane_count / 2>
[[gnu::always_inline]] inline std::int64_t union_of(IntegerLanes lanes) {
  if constexpr (Half == 0)
    return lanes[0];
  else
    return union_of<Half / 2>(lanes | permuted<[](std::size_t k) { return k ^ Half; }>(lanes));
}

/// Holds in the first `count` lanes.
inline IntegerLanes first_lanes(std::size_t count) {
  constexpr std::array<double, 8> numbers{0, 1, 2, 3, 4, 5, 6, 7};
  return load_lanes(numbers.data()) < to_double(count);
}

/// The natural logarithm of positive, normal numbers, to an ulp or two: x = 2^e m, and log m = 2 artanh((m-1)/(m+1)).
[[gnu::always_inline]] inline Lanes logarithm(Lanes x) {
  constexpr auto one = std::bit_cast<std::int64_t>(1.0), least = std::bit_cast<std::int64_t>(std::numbers::sqrt2 / 2);
  const IntegerLanes bits = std::bit_cast<IntegerLanes>(x) + (one - least);
  const Lanes exponent = std::bit_cast<Lanes>((bits >> 52) + std::bit_cast<std::int64_t>(0x1p52)) - (0x1p52 + 1023);
  const auto m = std::bit_cast<Lanes>((bits & ((std::int64_t{1} << 52) - 1)) + least);
  const Lanes s = (m - 1) / (m + 1), s2 = s * s, s4 = s2 * s2;
  const Lanes even = 2.0 / 3 + s4 * (2.0 / 7 + s4 * (2.0 / 11 + s4 * (2.0 / 15 + s4 * (2.0 / 19))));
  const Lanes odd = 2.0 / 5 + s4 * (2.0 / 9 + s4 * (2.0 / 13 + s4 * (2.0 / 17)));
  return exponent * std::numbers::ln2 + (2 * s + s * s2 * (even + s2 * odd));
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

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
