// The product with the stiffness matrix, to the digits that the elements of a narrow channel need.
#pragma once

#include "heatlightning/detail/fem/system/assembly.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// In a channel R times longer than wide, the stiffness across is R^2 times that along, and its rounding acts as a
/// source or sink. Here gradients are formed first, and multiplied by those of the test functions afterwards. Rounding
/// then only tilts the channel a little. It refers to the assembly.
class ThinElements {
 public:
  explicit ThinElements(const Assembly& assembly) : assembly_(assembly) {
    const ElementList& elements = assembly.space().elements();
    const Problem& problem = assembly.problem();
    std::vector<double> slenderness(problem.walls.size());
    for (const WallSide& side : elements.walls()) {
      if (problem.walls[side.edge].fixed || elements[side.element].strip ||
          !(elements[side.element].aspect() > thin_above))
        continue;
      // Nothing flows through a cusp.
      const Edge& edge = problem.boundary.edges()[side.edge];
      if (problem.boundary.cusp_bend(edge) + problem.boundary.cusp_bend(problem.boundary.edges()[edge.next]) == 0)
        longest_ = std::max(longest_, slenderness[side.edge] += elements[side.element].aspect());
    }
    matter_ = epsilon * square(longest_) > 0.01 * problem.options.tolerance;
    for (std::size_t e = 0; e < elements.size() && matter_; ++e) {
      if (!(elements[e].aspect() > thin_above) || !problem.weighted(elements[e].fill)) continue;
      const ElementKind& kind = assembly.space().kind(e);
      MediaSampler sampler(problem, elements, e);
      weights_[e] = mapped(kind.table(rule_for(problem, elements, e, kind)).points(), [&](const WeightedPoint& point) {
        return sampler.at(point, elements.map(e, point.at).place).stiffness;
      });
    }
  }

  /// An element with a larger aspect is thin.
  static constexpr double thin_above = 8;

  /// Whether the rounding of their matrices would show in a solution.
  [[nodiscard]] bool matter() const { return matter_; }
  /// Whether that rounding is as large as all that a channel conducts.
  [[nodiscard]] bool swamp_a_channel() const { return matter_ && epsilon * square(longest_) > 0.01; }
  /// The rounding that is left in a solution all the same, over its size.
  [[nodiscard]] double rounding() const { return epsilon * longest_; }

  /// Multiplies a value at each of an element's unknowns by its stiffness matrix.
  void multiply_by_stiffness(std::size_t e, const Pair* x, Pair* product) const {
    const ElementList& elements = assembly_.space().elements();
    const ElementKind& kind = assembly_.space().kind(e);
    const std::span<const Unknown> at = assembly_.unknowns(e);
    const ShapeTable& table = kind.table(rule_for(assembly_.problem(), elements, e, kind));
    const std::size_t count = table.size();
    // For each column, the derivatives by the two coordinates; and then what the test functions' are multiplied by.
    std::array<std::vector<double>, 4> slopes;
    for (std::size_t k = 0; k < 4; ++k) {
      slopes[k].resize(count);
      for (std::size_t i = 0; i < at.size(); ++i)
        add_multiple(slopes[k].data(), x[i][k / 2], derivative(table, i, k), count);
    }
    const bool curved = elements.curved(e);
    const double least = assembly_.space().least_jacobian_of(e) * elements[e].twice_area;
    ElementMap map = elements.map(e, table.points()[0].at);
    const std::vector<Tensor>* weights = weights_.contains(e) ? &weights_.at(e) : nullptr;
    for (std::size_t q = 0; q < count; ++q) {
      if (curved) map = elements.map(e, table.points()[q].at);
      const double factor =
          assembly_.stiffness_factor(e) * table.points()[q].weight / std::max(std::abs(map.jacobian()), least);
      for (const std::size_t k : {0U, 2U}) {
        Point gradient = factor * (slopes[k][q] * map.v - slopes[k + 1][q] * map.u);
        if (weights != nullptr)
          gradient = detail::product(adjugate((*weights)[q]), gradient);  // it is turned by a right angle
        slopes[k][q] = dot(gradient, map.v);
        slopes[k + 1][q] = -dot(gradient, map.u);
      }
    }
    std::fill_n(product, at.size(), Pair{});
    for (std::size_t k = 0; k < 4; ++k) {
      for (std::size_t i = 0; i < at.size(); ++i)
        product[i][k / 2] += inner_product(slopes[k].data(), derivative(table, i, k), count);
    }
  }

 private:
  static const double* derivative(const ShapeTable& table, std::size_t function, std::size_t k) {
    return k % 2 == 0 ? table.dx(function) : table.dy(function);
  }

  const Assembly& assembly_;
  double longest_ = 0;  ///< the largest R
  bool matter_ = false;
  std::map<std::size_t, std::vector<Tensor>> weights_;  ///< at the points of each thin element that has any
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
