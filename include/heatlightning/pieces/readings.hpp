// What is read off the transforms of the pieces: at which nodes, and with which weights.
#pragma once

#include "../inversion/contour.hpp"

namespace heatlightning::detail {

/// For each node, a value for each body.
using Transforms = std::vector<std::vector<Complex>>;

/// The weights that give the flux at one time, in units of the heat scale per unit time.
struct Reading {
  double time;
  /// For each load, if the result is their sum. With only one, it serves each load on its own.
  std::vector<std::vector<Complex>> weights;
};

struct Readings {
  TimeRange range;
  std::vector<Complex> nodes;
  std::vector<Reading> all{};
  double error = 0;  ///< of the weights

  static Readings of(const Contour& contour, double error = 0) {
    Readings readings{contour.range, contour.nodes, {}, error};
    for (const double time : sample_times(contour.range, 8)) readings.all.push_back({time, {contour.weights(time)}});
    return readings;
  }

  /// They stand for a contour while the pieces are still coarse: f(t) is about s F(s) at s = 2 / t, with one s a
  /// decade.
  static Readings rough(TimeRange range) {
    Readings readings{range, {}};
    const std::vector<double> times = sample_times(range, 1);
    for (const double time : times) {
      readings.all.push_back({time, {std::vector<Complex>(times.size())}});
      readings.all.back().weights[0][readings.nodes.size()] = 2 / time;
      readings.nodes.emplace_back(2 / time);
    }
    return readings;
  }

  /// The most that a unit error at a node does to a flux times the time or, if `cumulative`, also to its integral.
  [[nodiscard]] double gain(std::size_t node, bool cumulative) const {
    double most = 0;
    for (const Reading& reading : all) {
      for (const std::vector<Complex>& weights : reading.weights)
        most =
            std::max(most, modulus(weights[node]) * std::max(reading.time, cumulative ? 1 / modulus(nodes[node]) : 0));
    }
    return most;
  }

  /// For each body, from as many loads as the reading has weights: the flux times the time, or the cumulative flux.
  [[nodiscard]] std::vector<double> read(const Reading& reading, std::span<const Transforms> loads, bool cumulative,
                                         std::size_t first = 0, std::size_t end = none) const {
    std::vector<double> values(std::min(end, loads[0][0].size()) - first);
    for (std::size_t load = 0; load < loads.size(); ++load) {
      for (std::size_t j = 0; j < nodes.size(); ++j) {
        const Complex weight = reading.weights[load][j] * (cumulative ? 1.0 / nodes[j] : reading.time);
        for (std::size_t body = 0; body < values.size(); ++body)
          values[body] += times(weight, loads[load][j][first + body]).real();
      }
    }
    return values;
  }
};

}  // namespace heatlightning::detail
