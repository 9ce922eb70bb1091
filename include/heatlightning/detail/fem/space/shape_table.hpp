// The shape functions at fixed points of the reference triangle: those of a quadrature rule, or probes for a maximum.
#pragma once

#include <mutex>

#include "heatlightning/detail/fem/space/shape_functions.hpp"
#include "heatlightning/detail/util/gauss.hpp"

namespace heatlightning::detail {

struct WeightedPoint {
  Barycentric at;
  double weight = 0;
};

/// From a vertex towards a point whose coordinates are `along` and `across`, in the order of `towards` and the third
/// vertex. The radius is the fourth power of the Gauss rule's variable, in which singular functions are polynomials.
/// The weights integrate radius^`power` from 0 to 1, times `weight`.
inline void add_graded_ray(std::size_t degree, std::array<std::size_t, 2> vertices, double along, double across,
                           double weight, int power, std::vector<WeightedPoint>& rule) {
  const auto [at, towards] = vertices;
  const GaussRule& radial = gauss(16 + degree);
  for (std::size_t q = 0; q < radial.size(); ++q) {
    const double x = radial.nodes[q], r = square(square(x));
    WeightedPoint& point = rule.emplace_back();
    point.weight = weight * radial.weights[q] * 4 * x * x * x * (power == 1 ? r : 1);
    point.at[towards] = r * along;
    point.at[3 - at - towards] = r * across;
    point.at[at] = 1 - r * (along + across);
  }
}

/// A rule for products of any shape functions of a degree. The triangle is cut into six, each with one vertex and half
/// a side. The weights sum to 1/2.
inline std::vector<WeightedPoint> graded_rule(std::size_t degree) {
  const GaussRule& angular = gauss(7 + degree / 2);
  std::vector<WeightedPoint> rule;
  for (std::size_t k = 0; k < 6 * angular.size(); ++k) {
    const std::size_t part = k / angular.size(), a = k % angular.size();
    add_graded_ray(degree, {part / 2, side_ends[part / 2][part % 2]}, 0.5 - angular.nodes[a] / 6, angular.nodes[a] / 3,
                   angular.weights[a] / 6, 1, rule);
  }
  return rule;
}

/// A rule for products of polynomials, with degrees to spare for a smooth factor. The weights sum to 1/2.
inline std::vector<WeightedPoint> smooth_rule(std::size_t degree) {
  const GaussRule& line = gauss(std::max<std::size_t>(8, degree + 4));
  std::vector<WeightedPoint> rule;
  for (std::size_t k = 0; k < line.size() * line.size(); ++k) {
    const std::size_t i = k / line.size(), j = k % line.size();
    const double r = line.nodes[i];
    rule.push_back({{1 - r, r * (1 - line.nodes[j]), r * line.nodes[j]}, r * line.weights[i] * line.weights[j]});
  }
  return rule;
}

/// A rule for the mean over a side.
inline std::vector<WeightedPoint> side_rule(std::size_t degree, std::size_t side) {
  const auto [a, b] = side_ends[side];
  std::vector<WeightedPoint> rule;
  add_graded_ray(degree, {a, b}, 0.5, 0, 0.5, 0, rule);
  add_graded_ray(degree, {b, a}, 0.5, 0, 0.5, 0, rule);
  return rule;
}

/// The number of probes that lie at every scale from the three vertices, and the most probes in all.
inline constexpr std::size_t corner_probes = 54,
                             most_probes = (most_degree + 4) * (most_degree + 5) / 2 + corner_probes;

/// The points at which to look for the largest value of a function: a lattice that is denser towards the sides, then
/// the vertices, and then the `corner_probes`, which take the vertices in turn too.
inline std::vector<WeightedPoint> probes(std::size_t degree) {
  const std::size_t order = degree + 3;
  const auto spread = [order](std::size_t k) { return std::pow(to_double(k) / to_double(order), 1.4); };
  std::vector<WeightedPoint> all;
  for (std::size_t i = 0; i < order; ++i) {
    for (std::size_t j = i == 0 ? 1 : 0; j < order && i + j <= order; ++j) {
      const double a = spread(i), b = spread(j), c = spread(order - i - j);
      all.push_back({{a / (a + b + c), b / (a + b + c), c / (a + b + c)}});
    }
  }
  for (std::size_t k = 0; k < 3 + corner_probes; ++k) {
    constexpr std::array radii{2e-2, 4e-3, 5e-4, 3e-5, 1e-6, 1e-8};
    const double r = k < 3 ? 0 : radii[(k - 3) / 9], turn = to_double(k / 3 % 3) / 2;
    Barycentric& at = all.emplace_back().at;
    at[k % 3] = 1 - r;
    at[(k + 1) % 3] = r * turn;
    at[(k + 2) % 3] = r * (1 - turn);
  }
  return all;
}

enum class PointSet : std::size_t { smooth, graded, probes };

class ShapeTable {
 public:
  /// Made when first needed.
  static const ShapeTable& of(std::size_t degree, PointSet set) {
    constexpr std::size_t count = 3 * (most_degree + 1);
    static std::array<std::shared_ptr<const ShapeTable>, count> all;
    static std::array<std::once_flag, count> made;
    const std::size_t k = static_cast<std::size_t>(set) * (most_degree + 1) + degree;
    std::call_once(made[k], [&] {
      all[k] = std::make_shared<ShapeTable>(degree, set == PointSet::smooth   ? smooth_rule(degree)
                                                    : set == PointSet::graded ? graded_rule(degree)
                                                                              : probes(degree));
    });
    return *all[k];
  }

  ShapeTable(std::size_t degree, std::vector<WeightedPoint> points_) : points(std::move(points_)) {
    const std::vector<ShapeFunction> functions = shape_functions(degree);
    entries_.resize(3 * functions.size() * points.size());
    for (std::size_t q = 0; q < points.size(); ++q) {
      const ShapeValues shapes(degree, points[q].at);
      for (std::size_t f = 0; f < functions.size(); ++f) {
        const Jet<double> jet = shapes(functions[f]);
        double* entry = &entries_[3 * f * points.size() + q];
        entry[0] = jet.value;
        entry[points.size()] = jet.dx;
        entry[2 * points.size()] = jet.dy;
      }
    }
  }

  /// The values of one of the degree's `shape_functions` at all the points.
  [[nodiscard]] const double* values(std::size_t f) const { return &entries_[3 * f * points.size()]; }
  [[nodiscard]] const double* dx(std::size_t f) const { return values(f) + points.size(); }
  [[nodiscard]] const double* dy(std::size_t f) const { return dx(f) + points.size(); }

  std::vector<WeightedPoint> points;

 private:
  std::vector<double> entries_;
};

}  // namespace heatlightning::detail
