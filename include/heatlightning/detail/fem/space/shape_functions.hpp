// Hierarchical shape functions on a triangle: polynomials, and powers of the distance to a singular vertex.
//
// The polynomials are the scaled integrated Legendre basis (Schoeberl and Zaglmayr, COMPEL 24, 2005). Near a corner the
// solution is r^lambda times a smooth function of the angle. With rho = 1 - the vertex's barycentric coordinate, that
// is rho^lambda times a smooth function along the opposite side. So a singular function is a polynomial one with its
// power of rho replaced by rho^alpha, less itself. By Muentz's formula each exponent alpha shrinks the corner's error
// in energy by ((lambda - alpha) / (lambda + alpha))^2, so a few fixed ones serve every corner, whatever its angle and
// walls, and all matrices can be integrated once, on the reference triangle.
#pragma once

#include "heatlightning/detail/util/numbers.hpp"

namespace heatlightning::detail {

inline constexpr std::size_t least_degree = 2, most_degree = 8;
inline constexpr std::size_t most_functions = 108;  ///< on one element

/// Barycentric coordinates. Side i is opposite vertex i, and runs from the lower of the other two to the higher.
using Barycentric = std::array<double, 3>;
inline constexpr std::array<std::array<std::size_t, 2>, 3> side_ends{{{1, 2}, {0, 2}, {0, 1}}};

/// How a vertex is enriched. A `weak` corner has a leading power of 0.6 or more, and a `strong` one has less.
enum class Singularity : std::size_t { smooth, weak, strong };

/// The exponents of a vertex, in quarters, in the order in which it gains them.
inline std::array<std::size_t, 3> exponents(Singularity kind) {
  return kind == Singularity::weak ? std::array<std::size_t, 3>{3, 6, 2} : std::array<std::size_t, 3>{2, 1, 3};
}

/// How many of its exponents a singular vertex of some degree has.
inline std::size_t exponent_count(std::size_t degree, Singularity kind) {
  return degree >= 5 ? 3 : degree >= (kind == Singularity::weak ? 4 : 3) ? 2 : 1;
}

/// The degree in the angle that goes with a vertex's first, second or third exponent.
inline std::size_t angular_degree(std::size_t degree, std::size_t rank) {
  return degree > 2 * rank ? degree - 2 * rank : 1;
}

struct ShapeFunction {
  /// The mesh entity through which a function is shared: 0 to 2 are the vertices, 3 to 5 the sides, and 6 the inside.
  static constexpr std::size_t first_side = 3, inside = 6, entities = 7;
  std::size_t entity = 0;
  /// The function's polynomial is a vertex's coordinate if `degree` is 1, and otherwise a side's function; `of` says
  /// which.
  std::size_t of = 0, degree = 1;
  std::size_t lift = 0;            ///< the degree of a further factor, which makes it vanish on that side too
  std::size_t singular_at = none;  ///< a vertex
  std::size_t quarters = 0;        ///< of its exponent
};

/// All the shape functions that an element of this degree can have. Those of a side come in the same order from both
/// its triangles.
inline std::vector<ShapeFunction> shape_functions(std::size_t degree) {
  std::vector<ShapeFunction> all{{0, 0}, {1, 1}, {2, 2}};
  for (std::size_t k = 2; k <= degree; ++k) {
    for (std::size_t i = 0; i < 3; ++i) all.push_back({ShapeFunction::first_side + i, i, k});
    for (std::size_t lift = 1; k + lift <= degree; ++lift) all.push_back({ShapeFunction::inside, 2, k, lift});
  }
  for (std::size_t at = 0; at < 3; ++at) {
    std::array<bool, 7> listed{};
    for (std::size_t k = 0; k < 6; ++k) {
      const Singularity kind = k % 2 == 0 ? Singularity::weak : Singularity::strong;
      const std::size_t quarters = exponents(kind)[k / 2];
      if (k / 2 >= exponent_count(degree, kind) || std::exchange(listed[quarters], true)) continue;
      for (const std::size_t towards : side_ends[at])
        all.push_back({ShapeFunction::first_side + 3 - at - towards, towards, 1, 0, at, quarters});
      for (std::size_t angular = 2; angular <= angular_degree(degree, k / 2); ++angular)
        all.push_back({ShapeFunction::inside, at, angular, 0, at, quarters});
    }
  }
  return all;
}

/// The shape functions at one point. Derivatives are by the coordinates 1 and 2.
class ShapeValues {
 public:
  ShapeValues(std::size_t degree, const Barycentric& at) : at_{{{at[0], -1, -1}, {at[1], 1, 0}, {at[2], 0, 1}}} {
    for (std::size_t i = 0; i < 3; ++i) {
      const Value &a = at_[side_ends[i][0]], &b = at_[side_ends[i][1]];
      const Value x = sum(b, -1, a), rho = rho_[i] = sum(a, 1, b), rho2 = product(rho, rho);
      // Gegenbauer's recurrence, made homogeneous.
      sides_[i][2] = product(a, b);
      for (std::size_t k = 3; k <= degree; ++k) {
        const double n = to_double(k - 2);
        sides_[i][k] = sum((2 + 1 / n) * product(x, sides_[i][k - 1]), -1 - 1 / n, product(rho2, sides_[i][k - 2]));
      }
      roots_[i] = std::sqrt(std::sqrt(rho.value));
    }
    // The coordinate 2 times Legendre's polynomials in it.
    const Value x = sum({-1}, 2, at_[2]);
    lifts_[1] = at_[2];
    for (std::size_t k = 2; k + 2 <= degree; ++k) {
      const double n = to_double(k - 1);
      lifts_[k] = sum((2 - 1 / n) * product(x, lifts_[k - 1]), 1 / n - 1, lifts_[k - 2]);
    }
  }

  /// At a singular vertex itself the gradient, which is infinite, is given as 0.
  [[nodiscard]] Jet<double> operator()(const ShapeFunction& f) const {
    const Value& polynomial = f.degree == 1 ? at_[f.of] : sides_[f.of][f.degree];
    if (f.lift > 0) return product(polynomial, lifts_[f.lift]);
    if (f.singular_at == none) return polynomial;
    const Value& rho = rho_[f.singular_at];
    if (!(rho.value > 1e-30)) return {};
    double power = roots_[f.singular_at], below = 1;
    for (std::size_t k = 1; k < f.quarters; ++k) power *= roots_[f.singular_at];
    for (std::size_t k = 0; k < f.degree; ++k) below *= rho.value;
    power /= below;
    const double slope = (to_double(f.quarters) / 4 - to_double(f.degree)) * power / rho.value;
    return product(polynomial, {power - 1, slope * rho.dx, slope * rho.dy});
  }

 private:
  using Value = Jet<double>;

  static Value sum(Value a, double factor, const Value& b) { return a += factor * b; }
  static Value product(const Value& a, const Value& b) {
    return {a.value * b.value, a.dx * b.value + a.value * b.dx, a.dy * b.value + a.value * b.dy};
  }

  std::array<Value, 3> at_, rho_{};
  std::array<double, 3> roots_{};  ///< rho^(1/4)
  std::array<std::array<Value, most_degree + 1>, 3> sides_{};
  std::array<Value, most_degree> lifts_{};
};

}  // namespace heatlightning::detail
