// The integrals of products of shape functions on the reference triangle, and the choice of them that one element has.
#pragma once

#include "heatlightning/detail/fem/space/shape_table.hpp"
#include "heatlightning/detail/linalg/sparse/frontal_matrix.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// Each matrix is square, with a row for every shape function of one degree.
struct ReferenceElement {
  std::vector<ShapeFunction> functions;
  /// The integrals of the products of the derivatives along each side, and then of the values. On any triangle, the
  /// stiffness matrix is the sum of the first three, each times the cotangent of the angle opposite; the mass matrix is
  /// the last, times twice the area.
  std::array<std::vector<double>, 4> area;
  std::array<std::vector<double>, 3> side;  ///< for the values on each side, taken as of length 1

  /// Made when first needed.
  static const ReferenceElement& of_degree(std::size_t degree) {
    assert(degree <= most_degree);
    static std::array<std::shared_ptr<const ReferenceElement>, most_degree + 1> all;
    static std::array<std::once_flag, most_degree + 1> made;
    std::call_once(made[degree], [degree] { all[degree] = std::make_shared<ReferenceElement>(degree); });
    return *all[degree];
  }

  explicit ReferenceElement(std::size_t degree) : functions(shape_functions(degree)) {
    const std::size_t n = functions.size();
    std::array<FrontalMatrix, 7> sums;
    for (FrontalMatrix& sum : sums) sum = FrontalMatrix(n);
    constexpr std::size_t batch = 24;
    const std::size_t stride = sums[0].stride();
    std::array<std::vector<double>, 4> values;
    for (std::vector<double>& batch_values : values) batch_values.resize(batch * stride);
    for (std::size_t part = 0; part < 4; ++part) {
      const std::vector<WeightedPoint> rule = part == 0 ? graded_rule(degree) : side_rule(degree, part - 1);
      for (std::size_t q = 0; q < rule.size(); ++q) {
        const ShapeValues shapes(degree, rule[q].at);
        const double root = std::sqrt(rule[q].weight);
        for (std::size_t i = 0, k = q % batch * stride; i < n; ++i, ++k) {
          const Jet<double> f = root * shapes(functions[i]);
          values[0][k] = f.dy - f.dx;
          values[1][k] = f.dy;
          values[2][k] = f.dx;
          values[3][k] = f.value;
        }
        if (q % batch != batch - 1 && q + 1 != rule.size()) continue;
        for (std::size_t k = part == 0 ? 0 : 3; k < 4; ++k)
          sums[k + part].subtract_products({values[k].data(), (q % batch + 1) * stride});
      }
    }
    for (std::size_t k = 0; k < sums.size(); ++k) {
      std::vector<double>& matrix = k < 4 ? area[k] : side[k - 4];
      matrix.resize(n * n);
      for (std::size_t j = 0; j < n; ++j) {
        for (std::size_t i = j; i < n; ++i) matrix[j * n + i] = matrix[i * n + j] = -sums[k].column(j)[i];
      }
    }
  }
};

/// The two nested spaces whose solutions are compared. The coarse one lacks each highest degree, and each last
/// exponent.
enum SpaceLevel : std::size_t { coarse, fine };

/// What elements share whose vertices have the same degrees, and are singular alike. A side has the higher degree of
/// its two vertices, and the inside the highest of all.
class ElementKind {
 public:
  /// Where a function's unknown is: among those that a level adds to an entity.
  struct Slot {
    std::size_t entity, level, rank;
  };

  ElementKind(const std::array<std::size_t, 3>& degrees, const std::array<Singularity, 3>& kinds)
      : degree(std::max({degrees[0], degrees[1], degrees[2]})), reference_(&ReferenceElement::of_degree(degree)) {
    for (const SpaceLevel level : {coarse, fine}) {
      for (std::size_t k = 0; k < reference_->functions.size(); ++k) {
        const ShapeFunction& f = reference_->functions[k];
        if (level_of(f, degrees, kinds) != level) continue;
        if (f.singular_at != none) singular = singular_at[f.singular_at] = true;
        for (std::size_t side = 0; side < 3; ++side) {
          if (f.entity == ShapeFunction::first_side + side || (f.entity < 3 && f.entity != side))
            on_side[side][level].push_back(slots.size());
        }
        slots.push_back({f.entity, level, counts[f.entity][level]++});
        chosen_.push_back(k);
      }
      sizes[level] = slots.size();
    }
    for (auto& [lower, higher] : on_side) higher.insert(higher.begin(), lower.begin(), lower.end());
    stride = (slots.size() + lane_count - 1) / lane_count * lane_count;
    for (std::size_t k = 0; k < 4; ++k) {
      area[k].resize(stride * slots.size());
      for (std::size_t j = 0; j < slots.size(); ++j) {
        for (std::size_t i = 0; i < slots.size(); ++i) area[k][j * stride + i] = entry(reference_->area[k], i, j);
      }
    }
  }

  /// The place of the element's function i among the `shape_functions` of its degree.
  [[nodiscard]] std::size_t index(std::size_t i) const { return chosen_[i]; }
  [[nodiscard]] const ShapeFunction& function(std::size_t i) const { return reference_->functions[chosen_[i]]; }
  /// The mean over a side of the product of two functions, and of one.
  [[nodiscard]] double side_product(std::size_t side, std::size_t i, std::size_t j) const {
    return entry(reference_->side[side], i, j);
  }
  [[nodiscard]] double side_mean(std::size_t side, std::size_t i) const {
    return side_product(side, side_ends[side][0], i) + side_product(side, side_ends[side][1], i);
  }

  std::size_t degree;
  bool singular = false;               ///< some of its functions are
  std::array<bool, 3> singular_at{};   ///< each vertex
  std::array<std::size_t, 2> sizes{};  ///< of each level. The vertices' functions come first, and the coarse ones next
  std::vector<Slot> slots;
  std::array<std::array<std::size_t, 2>, ShapeFunction::entities> counts{};
  std::array<std::array<std::vector<std::size_t>, 2>, 3>
      on_side;                              ///< for each level, the functions that are not 0 there
  std::size_t stride = 0;                   ///< between columns, in whole registers
  std::array<std::vector<double>, 4> area;  ///< as in the reference element

 private:
  [[nodiscard]] double entry(const std::vector<double>& matrix, std::size_t i, std::size_t j) const {
    return matrix[chosen_[i] * reference_->functions.size() + chosen_[j]];
  }

  /// The first level that has a function; `none` if neither does.
  [[nodiscard]] std::size_t level_of(const ShapeFunction& f, const std::array<std::size_t, 3>& degrees,
                                     const std::array<Singularity, 3>& kinds) const {
    const auto by = [](std::size_t order, std::size_t most) {
      return order < most ? coarse : order == most ? fine : none;
    };
    if (f.singular_at == none) {
      const auto [a, b] = side_ends[f.of];
      return by(f.degree + f.lift, f.degree == 1 || f.lift > 0 ? degree : std::max(degrees[a], degrees[b]));
    }
    if (kinds[f.singular_at] == Singularity::smooth) return none;
    const std::size_t vertex_degree = degrees[f.singular_at];
    const std::array list = exponents(kinds[f.singular_at]);
    const std::size_t rank = f.quarters == list[0] ? 0 : f.quarters == list[1] ? 1 : f.quarters == list[2] ? 2 : 3;
    // The first exponent leaves so little of a weak singularity that the least cubic space needs no second to show it.
    const bool in_both = rank == 0 && vertex_degree > least_degree;
    return std::max(in_both ? coarse : by(rank + 1, exponent_count(vertex_degree, kinds[f.singular_at])),
                    f.degree == 1 ? coarse : by(f.degree, angular_degree(vertex_degree, rank)));
  }

  const ReferenceElement* reference_;
  std::vector<std::size_t> chosen_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
