// The integrals of products of shape functions on the reference triangle.
#pragma once

#include "heatlightning/detail/fem/space/point_sets.hpp"
#include "heatlightning/detail/linalg/sparse/frontal_matrix.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// Each matrix is square, with a row for every function of a set.
struct ReferenceElement {
  ShapeSet set;
  /// The integrals of the products of the derivatives along each side, and then of the values. On any triangle, the
  /// stiffness matrix is the sum of the first three, each times the cotangent of the angle opposite; the mass matrix is
  /// the last, times twice the area.
  std::array<std::vector<double>, 4> area;
  std::array<std::vector<double>, 3> side;  ///< for the values on each side, taken as of length 1

  /// Made when first needed.
  static std::shared_ptr<const ReferenceElement> of(const ShapeSet::Key& key) {
    static const Recent<ShapeSet::Key, std::shared_ptr<const ReferenceElement>> made(256);
    return made.get(key, [&] { return std::make_shared<ReferenceElement>(key); });
  }

  explicit ReferenceElement(const ShapeSet::Key& key) : set(key) {
    integrate({PointSet::area, key.highest_degree(), key.kinds}, area);

    for (std::size_t i = 0; i < 3; ++i) integrate({PointSet::first_side + i, key.highest_degree()}, {&side[i], 1});
  }

 private:
  /// Writes the last so many of the four matrices.
  void integrate(const PointSet& points, std::span<std::vector<double>> matrices) const {
    constexpr std::size_t batch = 24;
    const std::size_t n = set.functions.size(), skipped = 4 - matrices.size();
    std::vector<std::size_t> living = first_indices(n);
    if (points.use != PointSet::area)
      std::erase_if(living, [&](std::size_t i) { return !set.functions[i].lives_on(points.use); });
    std::vector<FrontalMatrix> sums(matrices.size(), FrontalMatrix(living.size()));
    const std::size_t stride = sums[0].stride();
    std::array<std::vector<double>, 4> values;
    for (std::vector<double>& batch_values : values) batch_values.resize(batch * stride);
    const std::vector<WeightedPoint> rule = points.points();
    for (std::size_t q = 0; q < rule.size(); ++q) {
      const ShapeValues shapes(set, rule[q].at, rule[q].depth);
      const double root = std::sqrt(rule[q].weight);
      for (std::size_t i = 0, k = q % batch * stride; i < living.size(); ++i, ++k) {
        const Jet<double> f = root * shapes(set.functions[living[i]]);
        values[0][k] = f.dy - f.dx;
        values[1][k] = f.dy;
        values[2][k] = f.dx;
        values[3][k] = f.value;
      }
      if (q % batch != batch - 1 && q + 1 != rule.size()) continue;
      for (std::size_t k = 0; k < sums.size(); ++k)
        sums[k].subtract_products({values[skipped + k].data(), (q % batch + 1) * stride});
    }
    for (std::size_t k = 0; k < sums.size(); ++k) {
      matrices[k].resize(n * n);
      for (std::size_t j = 0; j < living.size(); ++j) {
        for (std::size_t i = j; i < living.size(); ++i)
          matrices[k][living[j] * n + living[i]] = matrices[k][living[i] * n + living[j]] = -sums[k].column(j)[i];
      }
    }
  }
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
