// The second stage of the lightning method: the matrix of the Bessel functions that some poles carry. Each solves the
// modified Helmholtz equation (Laplacian - alpha^2) v = 0 away from its pole, and decays at infinity.
#pragma once

#include "heatlightning/detail/lightning/basis/assembly.hpp"
#include "heatlightning/lightning/clustering.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// The rows are values if there are no `directions`, and otherwise derivatives along them.
inline Matrix bessel_rows(const lightning::Poles& poles, Complex alpha, const lightning::Points& points,
                          const lightning::Vector* directions) {
  if (!is_finite(alpha) || !(alpha.real() > 0))
    refuse("alpha must be finite, with a positive real part, but is ", alpha);
  if (points.offsets.size() != points.size() || (directions != nullptr && directions->size() != points.size()))
    refuse("there are ", points.size(), " points, but not as many offsets or directions");
  const Layout layout = columns_of(poles);
  Box box = Box::round(0);
  for (const Cluster& cluster : layout.clusters) box.add(cluster.anchor);
  std::vector<Row> rows;
  for (Eigen::Index i = 0; i < points.size(); ++i) {
    rows.push_back({{points.anchors[i], points.offsets[i]},
                    directions != nullptr ? 0.0 : 1.0,
                    directions != nullptr ? (*directions)[i] : 0});
    require_point(rows.back().place.point(), "a point");
    box.add(rows.back().place.point());
  }
  const Kernel kernel(alpha, std::max(4 * box.radius(), 30 / alpha.real()), 1e-17);
  return Basis(layout, kernel).entries(rows, first_indices(rows.size()), first_indices(layout.columns()));
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD

namespace heatlightning::lightning {

/// The value of each basis function at each point, with a row for each point. For the heat equation, alpha is sqrt(s /
/// D).
///
/// For each corner in turn, the columns are its poles' dipoles along the bisector, and then those across it. A dipole
/// along the unit vector v is alpha K_1(alpha r) cos(theta), where theta is measured from v. Then come the Runge
/// series, each from the order -n to n.
[[nodiscard]] inline Matrix bessel_matrix(const Poles& poles, Complex alpha, const Points& points) {
  return detail::bessel_rows(poles, alpha, points, nullptr);
}

/// The derivatives of the same functions along a direction at each point, such as the walls' normals. A reflecting
/// wall has these rows, and a Robin wall a sum of both kinds.
[[nodiscard]] inline Matrix bessel_derivative_matrix(const Poles& poles, Complex alpha, const Points& points,
                                                     const Vector& directions) {
  return detail::bessel_rows(poles, alpha, points, &directions);
}

}  // namespace heatlightning::lightning
