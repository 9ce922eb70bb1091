// The ends of a confidence interval: where the sum of squares, at its least over the other parameters, has risen by a
// given amount (Bates and Watts, Nonlinear Regression Analysis, 1988).
#pragma once

#include "heatlightning/detail/fitting/search.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// It refers to all that it is given.
class Profile {
 public:
  /// The search is at the optimum, where the sum of squares is `least`.
  Profile(const Objective& objective, const Search& optimum, double least, std::size_t parameter)
      : objective_(objective), optimum_(optimum), least_(least), k_(parameter) {}

  /// The value on one `side`, 1 or -1, at which the sum has risen so far; or the bound, if it does not. `guess` is the
  /// coordinate there if the model were linear.
  [[nodiscard]] double end(double side, double rise, double guess, FittingMonitor& monitor) const {
    const Iterate& origin = optimum_.current();
    const double bound = side > 0 ? objective_.parameters[k_].high : objective_.parameters[k_].low;
    const double farthest =
        std::min(side * origin.coordinate(objective_, k_, bound), objective_.logarithmic(k_) ? 25.0 : 1e4);
    const auto value = [&](double distance) { return origin.value_at(objective_, k_, side * distance); };
    Search inside = optimum_;
    double low = 0, high = infinity, distance = std::min({guess, 1.0, farthest});
    for (int round = 0; round < 60 && low < farthest && high - low > 1e-3 * low; ++round) {
      Search search = inside;
      const std::optional<Rise> found = at(value(distance), search, monitor);
      // The root of the rise is nearly linear in the coordinate.
      const double root = found ? std::sqrt(std::max(0.0, found->amount) / rise) : infinity;
      const double newton = found ? distance + (1 - root) * 2 * root * rise / (side * found->slope) : not_a_number;
      if (std::abs(root - 1) < 0.02 && std::abs(newton - distance) < 0.1 * distance) return value(newton);
      (root < 1 ? low : high) = distance;
      if (root < 1) inside = std::move(search);
      const double limit = high < infinity ? high : std::min(3 * distance, farthest);
      distance = newton > low && newton < limit ? newton : high < infinity ? (low + high) / 2 : limit;
    }
    return high < infinity ? value(high) : bound;
  }

 private:
  struct Rise {
    double amount, slope;  ///< of the sum of squares, by the optimum's coordinate
  };

  /// Takes a search to the least sum at one value of the parameter. There is none if the model is refused.
  std::optional<Rise> at(double value, Search& search, FittingMonitor& monitor) const {
    const Iterate& from = search.current();
    const double distance = from.coordinate(objective_, k_, value);
    for (const double radius : {std::max(1.5, 2 * std::abs(distance)), 1e-6}) {
      std::vector<double> values = from.moved(objective_, from.step(objective_, radius, k_, distance));
      values[k_] = value;
      try {
        search.move_to(std::move(values), monitor);
      } catch (const InvalidInput&) {
        continue;
      }
      search.descend(0.15, monitor, k_);
      const Iterate& reached = search.current();
      const Search::Vector step = search.best_step();
      const double units = objective_.logarithmic(k_) ? 1 : optimum_.current().units[k_] / reached.units[k_];
      return Rise{reached.sum_of_squares - reached.model->gain(step) - least_,
                  -2 * reached.model->descent(step)[to_index(k_)] * units};
    }
    return {};
  }

  const Objective& objective_;
  const Search& optimum_;
  double least_;
  std::size_t k_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
