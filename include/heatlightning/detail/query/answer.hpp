// What the answer to every query has.
#pragma once

#include "heatlightning/detail/util/team.hpp"
#include "heatlightning/problem/diagnostics.hpp"

namespace heatlightning::detail {

struct Answer {
  /// Where profiles break inside a range of times, the estimate in here is from some sampled times alone.
  Diagnostics diagnostics;

  /// The largest error of all that was asked, in the units of the tolerance.
  [[nodiscard]] double error() const { return diagnostics.fit_error + diagnostics.inversion_error; }
};

/// The number of decimal digits that the engines' cost models go by.
inline double decimal_digits(const SolverOptions& options) {
  return -std::log10(std::clamp(options.tolerance, 1e-13, 0.1));
}

}  // namespace heatlightning::detail
