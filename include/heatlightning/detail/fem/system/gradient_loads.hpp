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

/// Calls visit(function, integral) with the weighted conductivity times the gradient of each of an element's functions.
/// Returns the integral of that conductivity.
inline Tensor for_each_weighted_gradient(const Problem& problem, const Space& space, std::size_t e,
                                         FunctionRef<void(std::size_t, Point)> visit) {
  const ElementKind& kind = space.kind(e);
  const ShapeTable& table = kind.table(rule_for(problem, space.elements(), e, kind));
  MediaSampler sampler(problem, space.elements(), e);
  std::vector<Point> sums(kind.sizes[fine]);
  Tensor whole;
  for (std::size_t q = 0; q < table.size(); ++q) {
    const ElementMap map = space.elements().map(e, table.points()[q].at);
    const Tensor k =
        std::copysign(table.points()[q].weight, map.jacobian()) * sampler.at(table.points()[q], map.place).stiffness;
    whole += map.jacobian() * k;
    for (std::size_t j = 0; j < sums.size(); ++j)
      sums[j] += product(k, -imaginary * (table.dx(j)[q] * map.v - table.dy(j)[q] * map.u));
  }
  for (std::size_t j = 0; j < sums.size(); ++j) visit(j, sums[j]);
  return whole;
}

struct GradientLoads {
  VectorPair loads;
  Tensor conductance;  ///< the integral of the conductivity, over the unit
};

/// The integrals of the conductivity times the gradients of the `basis`. A function that is constant on an element
/// gets exactly nothing from it: at a small s, the rounding of a level's load would be divided by s.
inline GradientLoads gradient_loads(const Assembly& assembly, const DifferenceBasis& basis) {
  const Space& space = assembly.space();
  GradientLoads all{VectorPair(assembly.size()), {}};
  for (std::size_t e = 0; e < space.elements().size(); ++e) {
    const std::span<const Unknown> at = assembly.unknowns(e);
    const Unknown level = basis.level(at);
    const auto add = [&](std::size_t j, Point integral) {
      if (j >= at.size()) return;
      const Pair load = assembly.stiffness_factor(e) * Pair{integral.real(), integral.imag()};
      basis.for_each_term(at[j], level, [&](Unknown i) { all.loads[i] += load; });
    };
    if (assembly.problem().weighted(space.elements()[e].fill)) {
      all.conductance += assembly.stiffness_factor(e) * for_each_weighted_gradient(assembly.problem(), space, e, add);
      continue;
    }
    for (std::size_t side = 0; side < 3; ++side) for_each_normal_integral(space, e, side, add);
  }
  const Problem& problem = assembly.problem();
  for (const std::size_t k : problem.boundary.fills()) {
    if (!problem.weighted(k))
      all.conductance += problem.boundary.area_of(k) * problem.material(k).conductivity() /
                         problem.unit_conductivity() * Tensor{1, 0, 1};
  }
  return all;
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
