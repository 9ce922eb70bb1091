// The loads of a unit mean gradient along x, and of one along y.
#pragma once

#include "heatlightning/detail/fem/system/difference_basis.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// Calls visit(function, term) for the terms of the integrals of an element's functions times the outward normal,
/// along one side. By the divergence theorem, those of all three sides sum to the integrals of their gradients.
inline void for_each_normal_integral(const Space& space, std::size_t e, std::size_t side,
                                     FunctionRef<void(std::size_t, Point)> visit) {
  const ElementList& elements = space.elements();
  const ElementKind& kind = space.kind(e);
  const auto [a, b] = side_ends[side];
  const Point chord = elements.point(e, b) - elements.point(e, a);
  const Point turn(0, cross(chord, elements.point(e, side) - elements.point(e, a)) > 0 ? -1 : 1);
  if (!elements.curved(e, side)) {
    for (const std::size_t j : kind.on_side[side][fine]) visit(j, kind.side_mean(side, j) * turn * chord);
    return;
  }
  const ShapeTable& table = kind.side_table(side);
  for (std::size_t q = 0; q < table.size(); ++q) {
    const WeightedPoint& point = table.points()[q];
    const ElementMap map = elements.map(e, point.at);
    const std::array slopes{Point(), map.u, map.v};

    for (const std::size_t j : kind.on_side[side][fine])
      visit(j, point.weight * table.values(j)[q] * turn * (slopes[b] - slopes[a]));
  }
}

/// The integrals of the conductivity times the gradients of the `basis`. A function that is constant on an element
/// gets exactly nothing from it: at a small s, the rounding of a level's load would be divided by s.
inline VectorPair gradient_loads(const Assembly& assembly, const DifferenceBasis& basis) {
  VectorPair loads(assembly.size());
  for (std::size_t e = 0; e < assembly.space().elements().size(); ++e) {
    const std::span<const Unknown> at = assembly.unknowns(e);
    const Unknown level = basis.level(at);
    for (std::size_t side = 0; side < 3; ++side) {
      for_each_normal_integral(assembly.space(), e, side, [&](std::size_t j, Point integral) {
        if (j >= at.size()) return;
        const Pair load = assembly.stiffness_factor(e) * Pair{integral.real(), integral.imag()};
        basis.for_each_term(at[j], level, [&](Unknown i) { loads[i] += load; });
      });
    }
  }
  return loads;
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
