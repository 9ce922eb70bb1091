// What samples show of the data along an edge: its size, and where it varies fast.
#pragma once

#include "heatlightning/detail/domain/boundary.hpp"

namespace heatlightning::detail {

/// A place near which the solution varies on the scale hypot(distance, radius).
struct Feature {
  Point at{};
  double radius = 0;
  /// The singularity is no stronger than (distance / span)^2, and so needs less accuracy close up. With 0 it has its
  /// full strength.
  double span = 0;
};

/// It refers to the edge and to the data.
class WallSamples {
 public:
  WallSamples(const Edge& edge, FunctionRef<double(Point)> data) : edge_(edge), data_(data) {}

  [[nodiscard]] double largest() const {
    double found = 0;
    for (std::size_t k = 0; k <= probes; ++k)
      found = std::max(found, std::abs(at(edge_.length * to_double(k) / probes)));
    return found;
  }

  /// Bisects until a polynomial matches the data to what is `allowed`; each piece then stands for a singularity as far
  /// off as it is long. No piece is cut once there are `most` features.
  void add_features(double allowed, std::size_t most, std::vector<Feature>& features) const {
    bisect(0, edge_.length, allowed, most, features);
  }

 private:
  /// Data is looked at this many times an edge at least. A narrower spike can go unseen.
  static constexpr std::size_t probes = 512;

  [[nodiscard]] double at(double x) const { return data_(edge_.at(x).point()); }

  [[nodiscard]] double interpolation_error(double a, double b) const {
    constexpr std::size_t order = 20;
    const GaussRule& rule = gauss(order);
    std::array<double, order> values{}, basis{};
    for (std::size_t i = 0; i < order; ++i) values[i] = at(a + (b - a) * rule.nodes[i]);
    const std::size_t count = std::max(order, round_up(probes * (b - a) / edge_.length));
    double error = 0;
    for (std::size_t k = 0; k <= count; ++k) {
      const double x = to_double(k) / to_double(count);
      rule.interpolate(x, basis);
      error = std::max(
          error, std::abs(std::inner_product(basis.begin(), basis.end(), values.begin(), 0.0) - at(a + (b - a) * x)));
    }
    return error;
  }

  void bisect(double a, double b, double allowed, std::size_t most, std::vector<Feature>& features) const {
    // The bounds stop a jump, or noise, from splitting the edge for ever; the fit then reports what it cannot match.
    if (interpolation_error(a, b) > allowed && b - a > 1e-9 * edge_.length && features.size() < most) {
      bisect(a, (a + b) / 2, allowed, most, features);
      bisect((a + b) / 2, b, allowed, most, features);
    } else if (b - a < edge_.length) {
      features.push_back({edge_.at((a + b) / 2).point(), b - a});
    }
  }

  const Edge& edge_;
  FunctionRef<double(Point)> data_;
};

}  // namespace heatlightning::detail
