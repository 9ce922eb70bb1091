// A made-up pumping test with two piezometers, as an experiment and by Theis's formula.
#pragma once

#include <boost/math/special_functions/expint.hpp>
#include <heatlightning/fitting.hpp>

#include "random_scenes.hpp"

namespace scenes {

using Numbers = std::vector<double>;

inline double normal(Dice& dice) {
  const double radius = std::sqrt(-2 * std::log(1 - dice.uniform(0, 1)));
  return radius * std::cos(dice.uniform(0, 2 * pi));
}

/// The parameters are the conductivity and the specific storage.
struct Pumping {
  static constexpr double conductivity = 60, storage = 3e-5;
  static constexpr double rate = -110;  ///< over the aquifer's thickness

  static std::vector<hl::Parameter> parameters(const Numbers& start = {10, 1e-4}) {
    return {{"k", start[0], 0}, {"Ss", start[1], 0}};
  }

  static hl::Experiment at_tolerance(const Numbers& p, double tolerance) {
    return {hl::HeatSolver(hl::Scene(), {.diffusivity = p[0] / p[1], .tolerance = tolerance, .threads = 1}),
            hl::Emitter{0, rate / p[1]},
            {hl::ValueAt{30}, hl::ValueAt{90}}};
  }
  static hl::Experiment model(const Numbers& p) { return at_tolerance(p, 1e-10); }

  static Numbers theis(const Numbers& p, const std::vector<hl::Observation>& data) {
    return hl::detail::mapped(data, [&](const hl::Observation& row) {
      return rate / (4 * pi * p[0]) *
             boost::math::expint(1, (row.probe == 0 ? 900 : 8100) * p[1] / (4 * p[0] * row.time));
    });
  }

  /// So many times for each piezometer, over two decades.
  static std::vector<hl::Observation> observed(unsigned seed, std::size_t count, double noise) {
    std::vector<hl::Observation> data = hl::detail::tabulated(2 * count, [&](std::size_t i) {
      return hl::Observation{i / count,
                             1e-3 * std::pow(100, hl::detail::to_double(i % count) / hl::detail::to_double(count - 1))};
    });
    Dice dice(seed);
    for (std::size_t i = 0; const double value : theis({conductivity, storage}, data))
      data[i++].value = value + noise * normal(dice);
    return data;
  }
};

}  // namespace scenes
