// A geometry, its walls and the options, validated together: all that a solver holds.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "../support/gauss.hpp"
#include "boundary_conditions.hpp"
#include "options.hpp"

namespace heatlightning::detail {

/// A place near which the solution varies on the scale hypot(distance, radius).
struct Feature {
  Point at{};
  double radius = 0;
  /// The singularity is no stronger than (distance / span)^2, so it needs fewer digits close up. 0: full strength.
  double span = 0;
};

struct Problem {
  Boundary boundary;
  Options options;
  std::vector<Wall> walls;             ///< one for each edge
  std::vector<double> data_size;       ///< the largest |data| on each edge
  std::vector<Feature> data_features;  ///< where the data varies faster than its edge is long

  Problem(Boundary boundary_, const BoundaryConditions& conditions, Options options_)
      : boundary(std::move(boundary_)), options(std::move(options_)), walls(conditions.for_each_edge(boundary)) {
    validate(options);
    for (std::size_t i = 0; i < walls.size(); ++i) data_size.push_back(walls[i].data ? sample(i) : 0);
    const double largest = walls.empty() ? 0 : *std::max_element(data_size.begin(), data_size.end());
    for (std::size_t i = 0; i < walls.size(); ++i) {
      if (data_size[i] > 0) find_features(i, 0, boundary.edges()[i].length, std::max(data_size[i], 1e-3 * largest));
    }
  }

  /// The wall data's factor in space.
  [[nodiscard]] double data(std::size_t edge, Point z) const {
    const double value = walls[edge].data->density(z);
    if (!std::isfinite(value)) {
      const Edge& e = boundary.edges()[edge];
      refuse("body ", e.body, ", edge ", e.number, ": the boundary data is ", std::isnan(value) ? "NaN" : "infinite",
             " at ", z);
    }
    return value;
  }

  [[nodiscard]] bool absorbs() const {
    return std::any_of(walls.begin(), walls.end(), [](const Wall& wall) { return wall.absorbs(); });
  }

 private:
  /// Data is looked at this many times an edge at least. A narrower spike can go unseen.
  static constexpr std::size_t probes = 512;

  [[nodiscard]] double data_at(std::size_t edge, double x) const {
    return data(edge, boundary.edges()[edge].at(x).point());
  }

  [[nodiscard]] double sample(std::size_t edge) const {
    double largest = 0;
    for (std::size_t k = 0; k <= probes; ++k) {
      largest = std::max(largest, std::abs(data_at(edge, boundary.edges()[edge].length * to_double(k) / probes)));
    }
    return largest;
  }

  /// Bisects until a polynomial matches the data; each piece then stands for a singularity as far off as it is long.
  void find_features(std::size_t edge, double a, double b, double size) {
    constexpr std::size_t order = 20;
    const Edge& e = boundary.edges()[edge];
    const GaussRule& rule = gauss(order);
    std::array<double, order> values{}, basis{};
    for (std::size_t i = 0; i < order; ++i) values[i] = data_at(edge, a + (b - a) * rule.nodes[i]);
    const std::size_t count = std::max(order, round_up(probes * (b - a) / e.length));
    double error = 0;
    for (std::size_t k = 0; k <= count; ++k) {
      const double x = to_double(k) / to_double(count);
      rule.interpolate(x, basis);
      error = std::max(error, std::abs(std::inner_product(basis.begin(), basis.end(), values.begin(), 0.0) -
                                       data_at(edge, a + (b - a) * x)));
    }
    const double allowed = size * std::max(options.tolerance / 10, 1e-13 + 30 * e.slack() / e.length);
    // The bounds stop a jump, or noise, from splitting the edge for ever; the fit then reports what it cannot match.
    if (error > allowed && b - a > 1e-9 * e.length && data_features.size() < 200 * walls.size()) {
      find_features(edge, a, (a + b) / 2, size);
      find_features(edge, (a + b) / 2, b, size);
    } else if (b - a < e.length) {
      data_features.push_back({e.at((a + b) / 2).point(), b - a});
    }
  }
};

}  // namespace heatlightning::detail
