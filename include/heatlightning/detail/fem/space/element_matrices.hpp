// The matrices of an element with a curved side or with weights, by quadrature.
#pragma once

#include "heatlightning/detail/fem/space/element_kind.hpp"
#include "heatlightning/detail/fem/space/element_media.hpp"
#include "heatlightning/detail/linalg/dense/gram.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// At a point of contact the Jacobian is 0, to within what the tangents are known. It counts as this share of the
/// chords'. In a sharp tip between two `held` walls, that is a gap of about 1e-12 of their radius. Across a narrower
/// one they would exchange so much heat that its rounding would spoil their fluxes.
inline double least_jacobian(const Element& element, bool held) {
  return std::clamp(held ? 1e-12 * square(element.aspect()) : 0, 1e-9, 1e-2);
}

/// The rule for an element's integrals, with so many further degrees to `spare`. Where two walls are tangent its map is
/// singular, as the functions of a corner are.
inline PointSet rule_for(const Problem& problem, const ElementList& elements, std::size_t e, const ElementKind& kind,
                         std::size_t spare = 0) {
  std::array<Singularity, 3> graded = kind.singularities();
  for (std::size_t i = 0; i < 3; ++i) {
    Barycentric vertex{};
    vertex[i] = 1;
    if (graded[i].severe()) continue;
    const bool cusp = elements.curved(e) && std::abs(elements.map(e, vertex).jacobian()) < 0.2 * elements[e].twice_area;
    if (cusp || !graded[i].smooth()) graded[i] = Singularity(0.5);
  }
  // With weights nearly every element needs its own quadrature, and so that has only the digits that can matter.
  // But it takes about one for each degree to tell the singular functions apart.
  const double wanted = 2 - std::log10(std::min(problem.options.tolerance, 1e-4));
  const std::size_t digits = 2 * round_up(std::max(wanted, to_double(kind.degree)) / 2);
  const bool few = problem.weighted(elements[e].fill) && digits < 13 && elements[e].aspect() < 100;
  return {PointSet::area, kind.degree + spare, graded, few ? digits : PointSet::all_digits};
}

/// The number of matrices that an element has, if it has its own: the stiffness, the mass, and perhaps the loss to a
/// decay that varies.
inline std::size_t own_matrices(const Problem& problem, const ElementList& elements, std::size_t e) {
  const std::size_t fill = elements[e].fill;
  return problem.material(fill).varying_decay > 0 ? 3 : elements.curved(e) || problem.weighted(fill) ? 2 : 0;
}

/// What the values and the derivatives of the functions are multiplied by at each point of a rule, so that the matrices
/// are their inner products.
struct PointFactors {
  std::array<std::vector<double>, 4> gradient;  ///< for each of its two components, the factors of dx and dy
  std::array<std::vector<double>, 2> value;     ///< for the mass, and for the loss

  /// `least` is the `least_jacobian`. Without weights there is no sampler.
  PointFactors(const ElementList& elements, std::size_t e, std::span<const WeightedPoint> points, double least,
               MediaSampler* sampler) {
    const std::size_t padded = lane_count * registers_for(points.size());
    gradient.fill(std::vector<double>(padded));
    value.fill(gradient[0]);
    const double sense =
        cross(elements.point(e, 1) - elements.point(e, 0), elements.point(e, 2) - elements.point(e, 0));
    // Far from the origin, the rounding of the vertices can cross two tangent walls by this share of the chords' angle.
    const double blur = 8 * epsilon * modulus(elements.point(e, 0)) * elements.triangle(e).diameter() / std::abs(sense);
    // Three short loops let the processor overlap the divisions and roots of several points, as one long loop does not.
    const std::vector<ElementMap> maps =
        mapped(points, [&](const WeightedPoint& point) { return elements.map(e, point.at); });
    const std::vector<PointWeights> weights = tabulated(
        sampler != nullptr ? points.size() : 0, [&](std::size_t q) { return sampler->at(points[q], maps[q].place); });
    for (std::size_t q = 0; q < points.size(); ++q) {
      ElementMap map = maps[q];
      const double jacobian = map.jacobian() / sense;
      if (!(jacobian > -1e-5 - blur))
        throw OverLimit(text("the curved walls near ", map.place.point(), " are too close for the mesh to follow"));
      const double area = std::max(least, jacobian) * std::abs(sense);
      const double root = std::sqrt(points[q].weight * area), scale = root / area;
      value[0][q] = root;
      if (sampler != nullptr) {
        // The gradient below is turned by a right angle, and so takes the Cholesky factor of the adjugate.
        const auto [tensor, mass, loss] = weights[q];
        const double a = std::sqrt(tensor.yy), b = a > 0 ? -tensor.xy / a : 0,
                     c = std::sqrt(std::max(0.0, tensor.xx - b * b));
        for (Point* way : {&map.u, &map.v}) *way = {a * way->real() + b * way->imag(), c * way->imag()};
        value[0][q] *= std::sqrt(mass);
        if (loss > 0) value[1][q] = root * std::sqrt(loss);
      }
      const std::array factors{map.v.real(), -map.u.real(), map.v.imag(), -map.u.imag()};
      for (std::size_t k = 0; k < 4; ++k) gradient[k][q] = scale * factors[k];
    }
  }
};

struct OwnMatrices {
  std::vector<double> entries;  ///< one matrix after the other, each laid out like those of its kind
  ElementMedia media;
};

inline OwnMatrices integrate_element(const Problem& problem, const ElementList& elements, std::size_t e,
                                     const ElementKind& kind, double least) {
  const PointSet rule = rule_for(problem, elements, e, kind);
  const ShapeTable& table = kind.table(rule);
  std::optional<MediaSampler> sampler;
  if (problem.weighted(elements[e].fill)) sampler.emplace(problem, elements, e);
  const PointFactors factors(elements, e, table.points(), least, sampler ? &*sampler : nullptr);

  // So many registers of points at a time keep the rows in the cache.
  const std::size_t n = kind.sizes[fine], all = registers_for(table.size()), batch = std::min<std::size_t>(all, 32);
  std::vector<Lanes> rows((n + gram_tile) * 2 * batch);
  std::vector<double> entries(own_matrices(problem, elements, e) * n * kind.stride);
  for (std::size_t first = 0; first < all; first += batch) {
    const std::size_t count = std::min(batch, all - first);
    const auto at = [&](const double* numbers, std::size_t r) {
      return load_lanes(numbers + (first + r) * lane_count, table.size() - (first + r) * lane_count);
    };
    const auto factor = [&](const std::vector<double>& numbers, std::size_t r) {
      return load_lanes(&numbers[(first + r) * lane_count]);
    };
    for (std::size_t i = 0; i < n; ++i) {
      for (std::size_t r = 0; r < count; ++r) {
        const Lanes dx = at(table.dx(i), r), dy = at(table.dy(i), r);
        rows[2 * (i * count + r)] = factor(factors.gradient[0], r) * dx + factor(factors.gradient[1], r) * dy;
        rows[2 * (i * count + r) + 1] = factor(factors.gradient[2], r) * dx + factor(factors.gradient[3], r) * dy;
      }
    }
    add_gram_matrix(rows.data(), n, 2 * count, entries.data(), kind.stride);
    for (std::size_t m = 1; m < own_matrices(problem, elements, e); ++m) {
      for (std::size_t i = 0; i < n; ++i) {
        for (std::size_t r = 0; r < count; ++r)
          rows[i * count + r] = factor(factors.value[m - 1], r) * at(table.values(i), r);
      }
      add_gram_matrix(rows.data(), n, count, &entries[m * n * kind.stride], kind.stride);
    }
  }
  return {std::move(entries), sampler ? sampler->summary(kind.degree, rule.order()) : ElementMedia()};
}

/// Writes the means over a side of the products of its functions with the weight, laid out like those of its kind.
inline void integrate_side(const Problem& problem, const ElementList& elements, const WallSide& side,
                           const ElementKind& kind, double* entries) {
  const ShapeTable& table = kind.side_table(side.side);
  const MediaSampler sampler(problem, elements, side.element);
  const WallSide* other = side.facing != none && problem.drift.flows() ? &elements.walls()[side.facing] : nullptr;
  std::optional<MediaSampler> across;
  if (other != nullptr) across.emplace(problem, elements, other->element);
  const std::vector<double> weights = mapped(table.points(), [&](const WeightedPoint& point) {
    const double potential = sampler.potential(point.at);
    Barycentric opposite{};
    for (std::size_t end = 0; end < 2 && across; ++end)
      opposite[side_ends[other->side][end]] = point.at[side_ends[side.side][end]];
    return point.weight * problem.boundary.girth(sampler.place(point.at).point()) *
           membrane_weight(potential, across ? across->potential(opposite) : potential);
  });
  std::vector<double> weighted(weights.size());
  for (const std::size_t j : kind.on_side[side.side][fine]) {
    std::transform(weights.begin(), weights.end(), table.values(j), weighted.begin(), std::multiplies());
    for (const std::size_t i : kind.on_side[side.side][fine]) {
      if (i <= j)
        entries[kind.place_on_side(side.side, i, j)] = entries[kind.place_on_side(side.side, j, i)] =
            inner_product(weighted.data(), table.values(i), weighted.size());
    }
  }
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
