// Fixed points of the reference triangle: those of a quadrature rule, or probes for a maximum.
#pragma once

#include "heatlightning/detail/fem/space/shape_functions.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

struct WeightedPoint {
  Barycentric at;
  double weight = 0;
  double depth = 0;  ///< as `ShapeValues` take it
};

/// The number of probes that lie at every scale from the three vertices, and the most probes in all.
inline constexpr std::size_t corner_probes = 72,
                             most_probes = (most_degree + 4) * (most_degree + 5) / 2 + corner_probes;

struct PointSet {
  enum Use : std::size_t {
    first_side,             ///< the mean over side 0; the next two are for the other sides
    area = first_side + 3,  ///< the integral over the triangle, with weights that sum to 1/2
    probes,
  };

  std::size_t use;
  std::size_t degree;  ///< of the functions whose products are integrated; the rules have some to spare
  std::array<Singularity, 3> graded{};  ///< the vertices at which a rule follows the singular functions all the way in

  std::size_t digits = all_digits;  ///< that a rule for an area has at least; fewer take far fewer points

  static constexpr std::size_t all_digits = 16;

  bool operator==(const PointSet&) const = default;
  bool operator<(const PointSet& other) const {
    return std::tie(use, degree, graded, digits) < std::tie(other.use, other.degree, other.graded, other.digits);
  }

  /// The Gauss nodes in each direction, if so many vertices are graded.
  [[nodiscard]] std::size_t order(std::ptrdiff_t graded_vertices = 0) const {
    if (digits < all_digits)
      return degree + (graded_vertices == 0 ? 3 : 1) + (digits + 1) / (graded_vertices == 0 ? 10 : 4);
    return std::max<std::size_t>(8, degree + (graded_vertices == 0 ? 4 : 5));
  }

  [[nodiscard]] std::vector<WeightedPoint> points() const {
    if (use == probes) return probe_points();
    std::vector<WeightedPoint> rule;
    if (use < area) {
      const auto [a, b] = side_ends[use];
      for (const auto& [at, towards] : {std::pair(a, b), std::pair(b, a)}) {
        const double reach = graded[at].smooth() ? 37 : 1.3 * RadialFunctions::reach(graded[at], degree);
        add_ray({at, towards}, 0.5, 0, 0.5, graded_radii(reach, false), rule);
      }
      return rule;
    }
    const auto singular = [](Singularity kind) { return !kind.smooth(); };
    const auto count = std::count_if(graded.begin(), graded.end(), singular);
    for (std::size_t at = 0; at < 3; ++at) {
      if (count == 0 ? at != 0 : count == 1 && graded[at].smooth()) continue;
      const GaussRule& angular = gauss(order(count));
      const std::vector<Radius> radii =
          graded[at].smooth() ? plain_radii(angular) : graded_radii(RadialFunctions::reach(graded[at], degree), true);
      for (std::size_t k = 0; k < angular.size(); ++k) {
        const double t = angular.nodes[k], weight = angular.weights[k];
        if (count <= 1) add_ray({at, side_ends[at][0]}, 1 - t, t, weight, radii, rule);
        // With several singular vertices the triangle is cut into six, each with one vertex and half a side.
        for (const std::size_t towards : side_ends[at]) {
          if (count > 1) add_ray({at, towards}, 0.5 - t / 6, t / 3, weight / 6, radii, rule);
        }
      }
    }
    return rule;
  }

 private:
  struct Radius {
    double r, weight, depth = 0;
  };

  static std::vector<Radius> plain_radii(const GaussRule& rule) {
    return tabulated(rule.size(), [&](std::size_t q) {
      return Radius{rule.nodes[q], rule.nodes[q] * rule.weights[q]};
    });
  }

  /// A rule from 0 to 1 for dr, or `in_area` for r dr. In x = -log(r) the integrands are sums of exponentials, for
  /// which the trapezoidal rule is used up to the `reach`, after a double exponential change of variable (Mori and
  /// Sugihara, J. Comput. Appl. Math. 127, 2001).
  [[nodiscard]] std::vector<Radius> graded_radii(double reach, bool in_area) const {
    constexpr double deepest = 90;
    const double share = to_double(digits) / all_digits, first = -3.7 - 1.15 * std::log(share);
    const double step = 1 / (3 + 0.4 * to_double(degree)) / std::pow(share, 0.8), unit = 3 / to_double(degree);
    std::vector<Radius> radii;
    for (double x = 0; x < share * reach;) {
      const double u = first + step * to_double(radii.size());
      x = unit * std::exp(u - std::exp(-u));
      const double r = std::exp(-std::min(x, deepest));
      radii.push_back({r, step * x * (1 + std::exp(-u)) * r * (in_area ? r : 1), std::max(0.0, x - deepest)});
    }
    return radii;
  }

  /// Adds the points from a vertex towards the one whose coordinates are `along` and `across`, in the order of the
  /// second of the `vertices` and the third.
  static void add_ray(std::array<std::size_t, 2> vertices, double along, double across, double weight,
                      std::span<const Radius> radii, std::vector<WeightedPoint>& rule) {
    const auto [at, towards] = vertices;
    for (const Radius& radius : radii) {
      WeightedPoint& point = rule.emplace_back(WeightedPoint{{}, weight * radius.weight, radius.depth});
      point.at[towards] = radius.r * along;
      point.at[3 - at - towards] = radius.r * across;
      point.at[at] = 1 - radius.r * (along + across);
    }
  }

  /// The points at which to look for the largest value of a function: a lattice that is denser towards the sides, then
  /// the vertices, and then the `corner_probes`, which take the vertices in turn too.
  [[nodiscard]] std::vector<WeightedPoint> probe_points() const {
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
      constexpr std::array radii{2e-2, 4e-3, 5e-4, 3e-5, 1e-6, 1e-8, 1e-11, 1e-16};
      const double r = k < 3 ? 0 : radii[(k - 3) / 9], turn = to_double(k / 3 % 3) / 2;
      Barycentric& at = all.emplace_back().at;
      at[k % 3] = 1 - r;
      at[(k + 1) % 3] = r * turn;
      at[(k + 2) % 3] = r * (1 - turn);
    }
    return all;
  }
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
