// One triangle of heat: its regular Bessel series, and how that answers values on its sides.
//
// The functions I_n(alpha r) cos(n theta) and I_n(alpha r) sin(n theta) solve the equation, so their energies are
// integrals along the sides alone. Made orthonormal in that energy, the series nearest to the solution that has the
// values v on the sides has the coefficients y = R v, where R holds the integrals of the functions' normal derivatives
// against the sides' Legendre polynomials. The heat that it draws through the sides is R^T y. The first rows of R are
// those of a shorter series, so one R serves two orders.
#pragma once

#include <array>

#include "../geometry/triangle.hpp"
#include "../support/gauss.hpp"
#include "../support/simd.hpp"

namespace heatlightning::detail {

struct Order {
  std::size_t modes;      ///< Legendre polynomials on a side
  std::size_t functions;  ///< in a piece's series; enough to tell all the modes of three sides apart
};

/// Results are of the second, and their difference from the first measures the error.
inline constexpr std::array<Order, 2> orders{{{3, 9}, {5, 15}}};

/// Complex numbers in whole registers.
template <std::size_t Count>
struct Packed {
  std::array<ComplexLanes, (Count + lane_count - 1) / lane_count> lanes{};

  [[nodiscard]] Complex operator[](std::size_t i) const { return lanes[i / lane_count].get(i % lane_count); }
  void set(std::size_t i, Complex z) { lanes[i / lane_count].set(i % lane_count, z); }
  void add(Complex factor, const Packed& other) {
#pragma GCC unroll 8
    for (std::size_t v = 0; v < lanes.size(); ++v) lanes[v].add(factor.real(), factor.imag(), other.lanes[v]);
  }
  /// Without conjugation.
  [[nodiscard]] Complex dot(const Packed& other) const {
    ComplexLanes sum;
#pragma GCC unroll 8
    for (std::size_t v = 0; v < lanes.size(); ++v) sum += lanes[v] * other.lanes[v];
    return sum.sum();
  }
};

inline constexpr std::size_t side_modes = orders[1].modes, piece_functions = orders[1].functions;
using SideValues = Packed<3 * side_modes>;  ///< side after side
using Coefficients = std::array<Complex, piece_functions>;
using Response = std::array<SideValues, piece_functions>;

class Piece {
 public:
  /// A series follows |alpha| times the diameter up to this. A larger piece gets a smaller alpha, so it must be cold.
  static constexpr double most_waves = 8;

  /// A side that is `reversed` has its polynomials the other way round, as the piece beyond it has.
  Piece(const Triangle& t, std::array<bool, 3> reversed, Complex alpha) {
    const auto sides = t.sides();
    Point longest;
    for (const auto& [from, to] : sides) {
      if (std::norm(to - from) > std::norm(longest)) std::tie(longest, origin_) = std::pair(to - from, from);
    }
    // Along the longest side, the functions of a sliver are even or odd across it, which keeps them apart.
    unit_ = 2.0 / longest;
    centre_ = ((t.a - origin_) + (t.b - origin_) + (t.c - origin_)) * unit_ / 3.0;
    quarter_ = alpha * alpha * std::min(std::norm(longest), square(most_waves) / std::norm(alpha)) / 16.0;

    const GaussRule& rule = gauss(nodes);
    Samples place, normal;  // the normal has the length of its side, times the node's weight
    for (std::size_t k = 0; k < 3 * nodes; ++k) {
      const auto& [from, to] = sides[k / nodes];
      const double x = rule.nodes[reversed[k / nodes] ? nodes - 1 - k % nodes : k % nodes];
      place.set(k, local(from) + x * times(to - from, unit_));
      normal.set(k, times(to - from, unit_) * Point(0, -rule.weights[k % nodes]));
    }
    std::array<Samples, piece_functions> values, slopes;
    for (std::size_t v = 0; v < place.lanes.size(); ++v) {
      for_each_function(place.lanes[v], normal.lanes[v],
                        [&](std::size_t i, const ComplexLanes& value, const ComplexLanes& slope) {
                          values[i].lanes[v] = value;
                          slopes[i].lanes[v] = slope;
                        });
    }
    for (std::size_t i = 0; i < piece_functions; ++i) response[i] = moments(slopes[i]);
    orthonormalise(values, slopes);
  }

  Response response;

  /// The orthonormal functions at z.
  [[nodiscard]] Coefficients at(Point z) const {
    ComplexLanes place;
    place.set(0, local(z));
    Coefficients values;
    for_each_function(place, {}, [&](std::size_t i, const ComplexLanes& value, const ComplexLanes& /*slope*/) {
      values[i] = value.get(0);
    });
    for (std::size_t k = 0; k < piece_functions; ++k) {
      values[k] = times(values[k], inverse_[k]);
      for (std::size_t i = k + 1; i < piece_functions; ++i) values[i] -= times(triangle_[k][i], values[k]);
    }
    return values;
  }

 private:
  static constexpr std::size_t degree = piece_functions / 2, nodes = 10;
  using Samples = Packed<3 * nodes>;

  [[nodiscard]] Point local(Point z) const { return times(z - origin_, unit_) - centre_; }

  /// Calls visit(index, value, derivative along `normal`). The order n is F_n(x) times the real or imaginary part of
  /// z^n, with x = (alpha r / 2)^2 and F_n = sum of x^k n! / (k! (n + k)!), whose derivative is F_{n+1} / (n + 1).
  template <class Visit>
  void for_each_function(const ComplexLanes& z, const ComplexLanes& normal, const Visit& visit) const {
    const ComplexLanes one{Lanes{} + 1, Lanes{}};
    const ComplexLanes quarter{Lanes{} + quarter_.real(), Lanes{} + quarter_.imag()};
    const ComplexLanes x = quarter * (z.re * z.re + z.im * z.im);
    const ComplexLanes dx = quarter * (2 * (z.re * normal.re + z.im * normal.im));
    std::array<ComplexLanes, degree + 2> f;
    const int terms = modulus(quarter_) < 1e-3 ? 4 : modulus(quarter_) < 0.3 ? 8 : 14;
    for (const std::size_t n : {degree, degree + 1}) {
      f[n] = one;
      for (double k = terms; k > 0; --k) (f[n] = f[n] * x * (Lanes{} + 1 / (k * (to_double(n) + k)))) += one;
    }
    for (std::size_t n = degree; n > 0; --n) (f[n - 1] = f[n + 1] * x * (Lanes{} + 1 / to_double(n * (n + 1)))) += f[n];
    visit(0, f[0], f[1] * dx);
    ComplexLanes power = one;
    for (std::size_t n = 1; n <= degree; ++n) {
      const ComplexLanes slope = power * normal * (Lanes{} + to_double(n));
      const ComplexLanes growth = f[n + 1] * dx * (Lanes{} + 1 / to_double(n + 1));
      power = power * z;
      visit(2 * n - 1, f[n] * power.re, (f[n] * slope.re) += growth * power.re);
      visit(2 * n, f[n] * power.im, (f[n] * slope.im) += growth * power.im);
    }
  }

  static SideValues moments(const Samples& slope) {
    static const auto legendre = [] {
      std::array<std::array<double, 4 * side_modes + lane_count>, 3 * nodes> table{};
      for (std::size_t k = 0; k < 3 * nodes; ++k) {
        const double x = 2 * gauss(nodes).nodes[k % nodes] - 1;
        double* p = &table[k][k / nodes * side_modes];
        p[0] = 1;
        p[1] = x;
        for (std::size_t n = 2; n < side_modes; ++n)
          p[n] = (to_double(2 * n - 1) * x * p[n - 1] - to_double(n - 1) * p[n - 2]) / to_double(n);
      }
      return table;
    }();
    SideValues sums;
#pragma GCC unroll 30
    for (std::size_t k = 0; k < 3 * nodes; ++k) {
      const Complex value = slope[k];
      for (std::size_t v = k / nodes * side_modes / lane_count; v * lane_count < (k / nodes + 1) * side_modes; ++v) {
        const Lanes p = load_lanes(&legendre[k][v * lane_count]);
        sums.lanes[v] += {value.real() * p, value.imag() * p};
      }
    }
    return sums;
  }

  /// Cholesky's method, on a matrix that is symmetric, not Hermitian. It needs no pivoting, since for alpha^2 off the
  /// negative axis all energies lie in one half of the complex plane.
  void orthonormalise(const std::array<Samples, piece_functions>& values,
                      const std::array<Samples, piece_functions>& slopes) {
    for (std::size_t k = 0; k < piece_functions; ++k) {
      Packed<piece_functions>& row = triangle_[k];
      // The first function's slope is as small as its energy, so this way round nothing cancels.
      for (std::size_t i = k; i < piece_functions; ++i) row.set(i, slopes[k].dot(values[i]));
      const double size = modulus(row[k]);
      for (std::size_t j = 0; j < k; ++j) {
        row.add(-triangle_[j][k], triangle_[j]);
        response[k].add(-triangle_[j][k], response[j]);
      }
      inverse_[k] = modulus(row[k]) > 1e-13 * size ? inverse_root(row[k]) : 0;
      row.add(inverse_[k], std::exchange(row, {}));
      response[k].add(inverse_[k], std::exchange(response[k], {}));
    }
  }

  Point origin_, unit_, centre_;
  Complex quarter_;
  std::array<Packed<piece_functions>, piece_functions> triangle_;
  Coefficients inverse_;
};

}  // namespace heatlightning::detail
