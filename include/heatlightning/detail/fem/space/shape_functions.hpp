// Hierarchical shape functions on a triangle: polynomials, and powers of the distance to a singular vertex.
//
// The polynomials are integrated Legendre polynomials on the sides, scaled, and times Jacobi polynomials inside
// (Beuchler and Schoeberl, Numer. Math. 103, 2006). A singular function is a radial function of its vertex, times a
// polynomial of the place along the opposite side.
#pragma once

#include <tuple>

#include "heatlightning/detail/fem/space/barycentric.hpp"
#include "heatlightning/detail/fem/space/radial_functions.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// The most functions that one element has.
inline constexpr std::size_t most_functions =
    (most_degree + 1) * (most_degree + 2) / 2 + 3 * (most_radial_functions + 2 * most_degree);

struct ShapeFunction {
  /// The mesh entity through which a function is shared: 0 to 2 are the vertices, 3 to 5 the sides, and 6 the inside.
  static constexpr std::size_t first_side = 3, inside = 6, entities = 7;

  std::size_t entity = 0;
  /// The function's polynomial is a vertex's coordinate if `degree` is 1, and otherwise a side's function; `of` says
  /// which.
  std::size_t of = 0, degree = 1;
  std::size_t order = 1;           ///< the least degree of an element, or of its singular vertex, that has it
  std::size_t singular_at = none;  ///< a vertex
  std::size_t radial = 0;          ///< among the functions of that vertex

  [[nodiscard]] bool lives_on(std::size_t side) const {
    return entity == first_side + side || (entity < 3 && entity != side);
  }
};

/// The polynomials up to a degree, and the singular functions of each vertex up to a degree of its own.
class ShapeSet {
 public:
  /// What tells one set from another. A vertex that is smooth has the degree 0, and so have polynomials that are left
  /// out.
  struct Key {
    std::size_t degree = 0;
    std::array<Singularity, 3> kinds{};
    std::array<std::size_t, 3> vertex_degrees{};

    bool operator==(const Key&) const = default;
    // The arrays of LLVM 14's library have no three-way comparison.
    bool operator<(const Key& other) const {
      return std::tie(degree, kinds, vertex_degrees) < std::tie(other.degree, other.kinds, other.vertex_degrees);
    }

    [[nodiscard]] std::size_t highest_degree() const {
      return std::max({degree, vertex_degrees[0], vertex_degrees[1], vertex_degrees[2]});
    }
  };

  explicit ShapeSet(const Key& key_) : key(key_) {
    for (std::size_t i = 0; i < 3 && key.degree > 0; ++i) functions.push_back({i, i});
    for (std::size_t order = 2; order <= key.degree; ++order) {
      for (std::size_t i = 0; i < 3; ++i) functions.push_back({ShapeFunction::first_side + i, i, order, order});
      for (std::size_t k = 2; k < order; ++k) functions.push_back({ShapeFunction::inside, 2, k, order});
    }
    for (std::size_t at = 0; at < 3; ++at) {
      first_singular[at] = functions.size();
      if (key.kinds[at].smooth()) continue;
      radial[at] = RadialFunctions::of(key.kinds[at], key.vertex_degrees[at]);
      for (const RadialFunctions::Function& f : radial[at]->functions) {
        if (f.order > key.vertex_degrees[at]) break;
        const std::size_t index = radial_counts[at]++;
        if (f.angular > 1) functions.push_back({ShapeFunction::inside, at, f.angular, f.order, at, index});
        for (const std::size_t towards : side_ends[at]) {
          if (f.angular == 1)
            functions.push_back({ShapeFunction::first_side + 3 - at - towards, towards, 1, f.order, at, index});
        }
      }
    }
  }

  Key key;
  /// The polynomials, and then the functions of each vertex; each of these groups by order. So those of a side come in
  /// the same order from both its triangles.
  std::vector<ShapeFunction> functions;
  std::array<std::size_t, 3> first_singular{}, radial_counts{};
  std::array<std::shared_ptr<const RadialFunctions>, 3> radial;
};

/// The functions of a set at one point. Derivatives are by the coordinates 1 and 2.
class ShapeValues {
 public:
  /// No coordinates come as close to a severe corner as its functions reach. So the point may stand for one whose
  /// -log(rho) at the nearest vertex is larger by `depth`, in a copy of the corner that is magnified by as much.
  ShapeValues(const ShapeSet& set, const Barycentric& at, double depth = 0)
      : at_{{{at[0], -1, -1}, {at[1], 1, 0}, {at[2], 0, 1}}} {
    const std::size_t degree = set.key.degree;
    for (std::size_t i = 0; i < 3; ++i) {
      const Value &a = at_[side_ends[i][0]], &b = at_[side_ends[i][1]];
      write_side_functions(a, b, degree, sides_[i]);
      if (set.radial[i]) evaluate_corner(set, i, at[i] > 0.5 ? depth : 0);
    }
    // The coordinate 2 times Jacobi's polynomials in it, with the parameters 2 k - 1 and 1.
    const Value x = sum({-1, 0, 0}, 2, at_[2]);
    for (std::size_t k = 2; k < degree; ++k) {
      Row& row = lifts_[k];
      row[0] = {0, 0, 0};
      row[1] = at_[2];
      for (std::size_t n = 1; k + n < degree; ++n) {
        const auto [slope, offset, before] = jacobi[k][n];
        row[n + 1] = sum(product(sum({offset, 0, 0}, slope, x), row[n]), -before, row[n - 1]);
      }
    }
  }

  /// At a singular vertex itself the gradient, which is infinite, is given as 0.
  [[nodiscard]] Jet<double> operator()(const ShapeFunction& f) const {
    const auto [value, dx, dy] = f.singular_at != none ? singular(f)
                                 : f.degree == 1       ? at_[f.of]
                                 : f.order == f.degree
                                     ? sides_[f.of][f.degree]
                                     : product(sides_[2][f.degree], lifts_[f.degree][f.order - f.degree]);
    return {value, dx, dy};
  }

 private:
  /// A jet that costs nothing until it is written.
  struct Value {
    double value, dx, dy;
  };
  using Row = std::array<Value, most_degree + 1>;

  struct Corner {
    std::array<Value, 2> shares;  ///< the coordinates of the other two vertices, over rho
    Row angular;
    Value log_rho;  ///< only its gradient is used
    RadialFunctions::Values radial;
  };

  /// For each k and n, the three coefficients of the recurrence that gives the Jacobi polynomial of degree n.
  static constexpr auto jacobi = [] {
    std::array<std::array<std::array<double, 3>, most_degree>, most_degree> all{};
    for (std::size_t k = 2; k < most_degree; ++k) {
      for (std::size_t j = 1; j < most_degree; ++j) {
        const auto n = static_cast<double>(j), a = static_cast<double>(2 * k - 1);
        const double c = 2 * n + a + 1, below = 2 * n * (n + a + 1) * (c - 2);
        all[k][j] = {(c - 1) * c * (c - 2) / below, (c - 1) * (a * a - 1) / below, 2 * (n + a - 1) * n * c / below};
      }
    }
    return all;
  }();

  static Value sum(const Value& a, double factor, const Value& b) {
    return {a.value + factor * b.value, a.dx + factor * b.dx, a.dy + factor * b.dy};
  }
  static Value scaled(double factor, const Value& a) { return {factor * a.value, factor * a.dx, factor * a.dy}; }
  static Value product(const Value& a, const Value& b) {
    return {a.value * b.value, a.dx * b.value + a.value * b.dx, a.dy * b.value + a.value * b.dy};
  }

  /// Gegenbauer's recurrence, made homogeneous.
  static void write_side_functions(const Value& a, const Value& b, std::size_t degree, Row& row) {
    const Value x = sum(b, -1, a), rho = sum(a, 1, b), rho2 = product(rho, rho);
    row[1] = {0, 0, 0};
    row[2] = product(a, b);
    for (std::size_t k = 3; k <= degree; ++k) {
      const double inverse = 1 / to_double(k - 2);
      row[k] = sum(scaled(2 + inverse, product(x, row[k - 1])), -1 - inverse, product(rho2, row[k - 2]));
    }
  }

  void evaluate_corner(const ShapeSet& set, std::size_t vertex, double depth) {
    Corner& corner = corners_[vertex];
    const Value rho = sum(at_[side_ends[vertex][0]], 1, at_[side_ends[vertex][1]]);
    const double inverse = rho.value > 1e-100 ? 1 / rho.value : 0;
    corner.log_rho = scaled(inverse, rho);
    for (std::size_t k = 0; k < 2; ++k) {
      const Value share = scaled(inverse, at_[side_ends[vertex][k]]);
      corner.shares[k] = sum(share, -share.value, {0, corner.log_rho.dx, corner.log_rho.dy});
    }
    write_side_functions(corner.shares[0], corner.shares[1], set.key.vertex_degrees[vertex], corner.angular);
    set.radial[vertex]->evaluate(inverse > 0 ? std::log(inverse) + depth : 0, set.radial_counts[vertex], corner.radial);
  }

  [[nodiscard]] Value singular(const ShapeFunction& f) const {
    const Corner& corner = corners_[f.singular_at];
    const double slope = corner.radial[2 * f.radial + 1];
    return product(f.degree > 1 ? corner.angular[f.degree] : corner.shares[f.of == side_ends[f.singular_at][0] ? 0 : 1],
                   {corner.radial[2 * f.radial], slope * corner.log_rho.dx, slope * corner.log_rho.dy});
  }

  std::array<Value, 3> at_;
  std::array<Row, 3> sides_;
  std::array<Row, most_degree> lifts_;
  std::array<Corner, 3> corners_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
