// What the library throws, and the limits past which it refuses.
#pragma once

#include <array>
#include <charconv>
#include <concepts>
#include <locale>
#include <stdexcept>
#include <string>
#include <string_view>

#include "numbers.hpp"

namespace heatlightning {

/// The request makes no sense, or is past a stated limit. The message names the cause and the place.
class InvalidInput : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

/// The progress callback returned false.
class Cancelled : public std::runtime_error {
 public:
  Cancelled() : std::runtime_error("cancelled by the progress callback") {}
};

namespace limits {

inline constexpr std::size_t vertices = 5'000'000;  ///< in one scene
inline constexpr std::size_t bodies = 500'000;
inline constexpr std::size_t elements = 5'000'000;  ///< in one mesh
inline constexpr double element_gibibytes = 14;     ///< for one solve on them
inline constexpr std::size_t grid_points = 100'000'000;
inline constexpr std::size_t curve_pieces = 20'000;  ///< polynomials for one smooth curve
inline constexpr std::size_t profile_rows = 1'000'000;
inline constexpr double result_gibibytes = 6;
/// Lengths stay within this factor of 1, so that squared distances deep in a corner stay representable.
inline constexpr double length = 1e30;
/// The strongest source of heat stays within this factor of 1, so that its residuals and their squares stay so too.
inline constexpr double strength = 1e150;

}  // namespace limits

namespace detail {

[[gnu::cold]] inline void print(std::string& out, std::string_view words) { out += words; }
inline void print(std::string& out, char letter) { out += letter; }
template <std::integral Whole>
void print(std::string& out, Whole number) {
  out += std::to_string(number);
}
[[gnu::cold]] inline void print(std::string& out, double number) {
  std::array<char, 32> buffer{};
  out.append(buffer.data(),
             std::to_chars(buffer.data(), buffer.data() + buffer.size(), number, std::chars_format::general, 9).ptr);
}
[[gnu::cold]] inline void print(std::string& out, Point z) {
  print(out += '(', z.real());
  print(out += ", ", z.imag());
  out += ')';
}

/// The parts in a row, with numbers to nine digits whatever the locale.
template <class... Parts>
[[gnu::cold]] std::string text(const Parts&... parts) {
  std::string out;
  (print(out, parts), ...);
  return out;
}

template <class... Parts>
[[noreturn, gnu::cold]] void refuse(const Parts&... parts) {
  throw InvalidInput(text(parts...));
}

/// The refusal of an engine that would need too much for a problem, which another may yet solve.
class OverLimit : public InvalidInput {
 public:
  using InvalidInput::InvalidInput;
};

inline void require_positive(double value, const char* name) {
  if (!std::isfinite(value) || value <= 0) refuse(name, " must be positive and finite, but is ", value);
}

inline void require_not_negative(double value, const char* name) {
  if (!std::isfinite(value) || value < 0) refuse(name, " must be finite and not negative, but is ", value);
}

inline void require_finite(double value, const char* name) {
  if (!std::isfinite(value)) refuse(name, " must be finite, but is ", value);
}

inline void require_point(Point z, const char* name) {
  if (!is_finite(z)) refuse(name, " must be finite, but is ", z);
  if (std::abs(z) > limits::length) refuse(name, " is ", z, ", past the limit of ", limits::length);
}

}  // namespace detail
}  // namespace heatlightning
