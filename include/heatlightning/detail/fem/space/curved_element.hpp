// The matrices of an element with a curved side, by quadrature.
#pragma once

#include "heatlightning/detail/fem/space/element_kind.hpp"
#include "heatlightning/detail/fem/space/element_list.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// At a point of contact the Jacobian is 0, to within what the tangents are known. It counts as this share of the
/// chords'. In a sharp tip between two `held` walls, that is a gap of about 1e-12 of their radius. Across a narrower
/// one they would exchange so much heat that its rounding would spoil their fluxes.
inline double least_jacobian(const Element& element, bool held) {
  return std::clamp(held ? 1e-12 * square(element.aspect()) : 0, 1e-9, 1e-2);
}

/// The rule for an element's integrals, with so many further degrees to `spare`. Where two walls are tangent its map is
/// singular, as the functions of a corner are.
inline const ShapeTable& table_for(const ElementList& elements, std::size_t e, const ElementKind& kind,
                                   std::size_t spare = 0) {
  std::array<Singularity, 3> graded = kind.singularities();
  for (std::size_t i = 0; i < 3; ++i) {
    Barycentric vertex{};
    vertex[i] = 1;
    if (graded[i].severe()) continue;
    const bool cusp = elements.curved(e) && std::abs(elements.map(e, vertex).jacobian()) < 0.2 * elements[e].twice_area;
    if (cusp || !graded[i].smooth()) graded[i] = Singularity(0.5);
  }
  return kind.table({PointSet::area, kind.degree + spare, graded});
}

/// Writes the stiffness matrix and then the mass matrix, each laid out like those of its kind. `least` is the
/// `least_jacobian`.
inline void curved_matrices(const ElementList& elements, std::size_t e, const ElementKind& kind, double least,
                            double* entries) {
  const ShapeTable& table = table_for(elements, e, kind);
  const std::size_t n = kind.sizes[fine], count = table.size();
  FrontalMatrix stiffness(n), mass(n);
  constexpr std::size_t batch = 32;
  const std::size_t stride = mass.stride();
  std::vector<double> gradients(2 * batch * stride), values(batch * stride);
  const double sense = cross(elements.point(e, 1) - elements.point(e, 0), elements.point(e, 2) - elements.point(e, 0));
  // Far from the origin, the rounding of the vertices can cross two tangent walls by this share of the chords' angle.
  const double blur = 8 * epsilon * modulus(elements.point(e, 0)) * elements.triangle(e).diameter() / std::abs(sense);
  for (std::size_t first = 0; first < count; first += batch) {
    const std::size_t size = std::min(batch, count - first);
    for (std::size_t k = 0, q = first; k < size; ++k, ++q) {
      const ElementMap map = elements.map(e, table.points()[q].at);
      const double jacobian = map.jacobian() / sense;
      if (!(jacobian > -1e-5 - blur))
        throw OverLimit(text("the curved walls near ", map.place.point(), " are too close for the mesh to follow"));
      const double area = std::max(least, jacobian) * std::abs(sense);
      const double root = std::sqrt(table.points()[q].weight * area), scale = root / area;
      for (std::size_t i = 0; i < n; ++i) {
        const Point gradient = scale * (table.dx(i)[q] * map.v - table.dy(i)[q] * map.u);
        gradients[2 * k * stride + i] = gradient.real();
        gradients[(2 * k + 1) * stride + i] = gradient.imag();
        values[k * stride + i] = root * table.values(i)[q];
      }
    }
    stiffness.subtract_products({gradients.data(), 2 * size * stride});
    mass.subtract_products({values.data(), size * stride});
  }
  for (const FrontalMatrix* sum : {&stiffness, &mass}) {
    for (std::size_t j = 0; j < n; ++j) {
      for (std::size_t i = j; i < n; ++i)
        entries[j * kind.stride + i] = entries[i * kind.stride + j] = -sum->column(j)[i];
    }
    entries += n * kind.stride;
  }
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
