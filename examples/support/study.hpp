// A program made of named studies, one to a file, so that the solver is compiled once for all of them.
#pragma once

#include <heatlightning/heatlightning.hpp>
#include <map>

#include "figure.hpp"

namespace examples {

/// A study is given the path, without an extension, of the files that it should write.
using Study = void (*)(const Path& name);

inline std::map<std::string, Study>& studies() {
  static std::map<std::string, Study> all;
  return all;
}

inline bool add_study(const char* name, Study study) { return studies().emplace(name, study).second; }

/// Passes a result through, unless it missed its tolerance.
template <class Result>
requires requires(const Result& result) { result.converged(); }
Result checked(Result result) {
  if (!result.converged())
    throw std::runtime_error(text("missed the tolerance: the estimate is ", result.error_estimate()));
  return result;
}

/// Two significant digits, for printed errors and ratios.
inline std::string brief(double value) {
  std::ostringstream out;
  out.precision(value >= 10 && value < 1e5 ? 0 : 2);
  out << (value >= 10 && value < 1e5 ? std::fixed : std::defaultfloat) << value;
  return out.str();
}

}  // namespace examples
