// The product with the matrix, to the digits that the elements of a narrow channel need.
#pragma once

#include "assembly.hpp"

namespace heatlightning::detail {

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
      if (problem.walls[side.edge].fixed || !(elements[side.element].aspect() > thin_above)) continue;
      // Nothing flows through a cusp.
      const Edge& edge = problem.boundary.edges()[side.edge];
      if (problem.boundary.cusp_bend(edge) + problem.boundary.cusp_bend(problem.boundary.edges()[edge.next]) == 0)
        longest_ = std::max(longest_, slenderness[side.edge] += elements[side.element].aspect());
    }
    matter_ = epsilon * square(longest_) > 0.01 * problem.options.tolerance;
  }

  /// An element with a larger aspect is thin.
  static constexpr double thin_above = 8;

  /// Whether the rounding of their matrices would show in a solution.
  [[nodiscard]] bool matter() const { return matter_; }
  /// What it leaves in a solution all the same, over its size.
  [[nodiscard]] double rounding() const { return epsilon * longest_; }

  /// Takes the product with the matrix at s from y, with or without the walls' part.
  void subtract_product(double s, bool with_walls, const VectorPair& x, VectorPair& y) const {
    const ElementList& elements = assembly_.space().elements();
    std::vector<double> entries(most_functions * most_functions + lane_count);
    for (std::size_t e = 0; e < elements.size(); ++e) {
      const std::span<const Unknown> at = assembly_.unknowns(e);
      const bool thin = matter_ && elements[e].aspect() > thin_above;
      assembly_.inner_matrix(e, s, entries.data(), thin ? 0 : 1);
      if (with_walls) assembly_.add_walls(e, entries.data());
      for (std::size_t column = 0; column < 2; ++column) {
        std::array<double, most_functions> own;
        for (std::size_t j = 0; j < at.size(); ++j) own[j] = x[at[j]][column];
        for (std::size_t i = 0; i < at.size(); ++i)
          y[at[i]][column] -= inner_product(&entries[i * at.size()], own.data(), at.size());
      }
      if (thin) subtract_stiffness(e, x, y);
    }
  }

 private:
  void subtract_stiffness(std::size_t e, const VectorPair& x, VectorPair& y) const {
    const ElementList& elements = assembly_.space().elements();
    const ElementKind& kind = assembly_.space().kind(e);
    const std::span<const Unknown> at = assembly_.unknowns(e);
    const ShapeTable& table = table_for(elements, e, kind);
    const std::size_t count = table.points.size();
    // For each column, the derivatives by the two coordinates; and then what the test functions' are multiplied by.
    std::array<std::vector<double>, 4> slopes;
    for (std::size_t k = 0; k < 4; ++k) {
      slopes[k].resize(count);
      for (std::size_t i = 0; i < at.size(); ++i)
        add_multiple(slopes[k].data(), x[at[i]][k / 2], derivative(table, kind.index(i), k), count);
    }
    const bool curved = elements.curved(e);
    const double least = assembly_.space().least_jacobian_of(e) * elements[e].twice_area;
    ElementMap map = elements.map(e, table.points[0].at);
    for (std::size_t q = 0; q < count; ++q) {
      if (curved) map = elements.map(e, table.points[q].at);
      const double factor = table.points[q].weight / std::max(std::abs(map.jacobian()), least);
      for (const std::size_t k : {0U, 2U}) {
        const Point gradient = factor * (slopes[k][q] * map.v - slopes[k + 1][q] * map.u);
        slopes[k][q] = dot(gradient, map.v);
        slopes[k + 1][q] = -dot(gradient, map.u);
      }
    }
    for (std::size_t k = 0; k < 4; ++k) {
      for (std::size_t i = 0; i < at.size(); ++i)
        y[at[i]][k / 2] -= inner_product(slopes[k].data(), derivative(table, kind.index(i), k), count);
    }
  }

  static const double* derivative(const ShapeTable& table, std::size_t function, std::size_t k) {
    return k % 2 == 0 ? table.dx(function) : table.dy(function);
  }

  const Assembly& assembly_;
  double longest_ = 0;  ///< the largest R
  bool matter_ = false;
};

}  // namespace heatlightning::detail
