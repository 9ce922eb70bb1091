// Messages and labels from their parts.
#pragma once

#include <heatlightning/io/text.hpp>
#include <limits>
#include <sstream>

namespace examples {
namespace hl = heatlightning;
using hl::Complex;
using hl::Point;

inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

inline double to_double(std::size_t count) { return static_cast<double>(count); }

/// The parts in a row, with numbers to nine digits.
template <class... Parts>
std::string text(const Parts&... parts) {
  std::ostringstream out;
  out.precision(9);
  (out << ... << parts);
  return out.str();
}

/// To four digits.
inline std::string rounded(double value) {
  std::ostringstream out;
  out.precision(4);
  out << value;
  return out.str();
}

}  // namespace examples
