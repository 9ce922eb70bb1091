// The messages of errors, and the checks of numbers that users give.
#pragma once

#include <charconv>
#include <locale>
#include <vector>

#include "heatlightning/detail/util/numbers.hpp"
#include "heatlightning/errors.hpp"

namespace heatlightning::detail {

/// A number to so many significant digits, whatever the locale.
[[gnu::cold]] inline std::string to_digits(double number, int digits) {
  std::array<char, 32> buffer{};
  return {buffer.data(),
          std::to_chars(buffer.data(), buffer.data() + buffer.size(), number, std::chars_format::general, digits).ptr};
}

[[gnu::cold]] inline void print(std::string& out, std::string_view words) { out += words; }
inline void print(std::string& out, char letter) { out += letter; }
template <std::integral Whole>
void print(std::string& out, Whole number) {
  out += std::to_string(number);
}
[[gnu::cold]] inline void print(std::string& out, double number) { out += to_digits(number, 9); }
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

/// The entry of a list that a user asks for by its number.
template <class Item>
const Item& numbered(const std::vector<Item>& items, std::size_t number, const char* kind) {
  if (number >= items.size()) refuse(kind, " ", number, " does not exist; the number of ", kind, "s is ", items.size());
  return items[number];
}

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

}  // namespace heatlightning::detail
