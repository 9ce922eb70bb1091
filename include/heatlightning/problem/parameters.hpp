// What a fit is given: the numbers that are sought, and the measurements.
#pragma once

#include "heatlightning/problem/diagnostics.hpp"

namespace heatlightning {

/// A number that is sought between two bounds. With a `low` of 0 or more it stays positive, and is searched in its
/// logarithm.
struct Parameter {
  std::string name{};
  double start = 0;
  double low = -std::numeric_limits<double>::infinity(), high = std::numeric_limits<double>::infinity();
};

/// What a probe read at a time. An infinite time is the steady state.
struct Observation {
  std::size_t probe = 0;
  double time = 0, value = 0;
  double sigma = 0;  ///< the standard deviation of the value: on every row, or 0 on all
};

struct ConfidenceInterval {
  double low = 0, high = 0;
};

/// What a fit's callback is told after every step, and a few times a second in between.
struct FittingProgress {
  std::size_t steps = 0, solves = 0;
  std::vector<double> values{};                           ///< the best so far
  double rms = std::numeric_limits<double>::quiet_NaN();  ///< of their residuals, once those are known
};

struct FittingOptions {
  /// Return false to throw `Cancelled`. It is called from one thread at a time, and for intervals too.
  std::function<bool(const FittingProgress&)> progress{};
  std::size_t max_steps = 200;
};

struct FittingDiagnostics {
  std::size_t steps = 0;              ///< of the search, with those that were taken back
  std::size_t solves = 0;             ///< adaptive ones, with those for differences
  double tolerance = 0;               ///< of the last readings
  Engine engine = Engine::automatic;  ///< that gave the least accurate of them
  WallPlace worst{};                  ///< where on the walls most of its error comes from
};

}  // namespace heatlightning
