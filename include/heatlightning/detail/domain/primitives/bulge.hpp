// How a piece of a curved wall departs from its chord.
#pragma once

#include "heatlightning/detail/domain/primitives/edge.hpp"

namespace heatlightning::detail {

/// At a share t of its arc length, the piece is t (1 - t) phi(2 t - 1) from that point of the chord. A bulge is phi, as
/// a polynomial.
class Bulge {
 public:
  /// The bulge of the piece between two positions on the edge, in either order.
  Bulge(const Edge& edge, double from, double to) {
    const GaussRule& rule = gauss(terms);
    const Point chord = edge.chord(from, to - from);
    for (std::size_t k = 0; k < terms; ++k) {
      const double t = rule.nodes[k];
      coefficients_[k] = (edge.chord(from, t * (to - from)) - t * chord) / (t * (1 - t));
    }
    unresolved_ = rule.unresolved(coefficients_) / 4;
    interpolate();
  }

  /// The bulge whose phi is that of another between x = `from` and `to`, times a `factor`.
  Bulge(const Bulge& whole, double from, double to, double factor) : unresolved_(whole.unresolved_) {
    for (std::size_t k = 0; k < terms; ++k)
      coefficients_[k] = factor * whole(from + (to - from) * gauss(terms).nodes[k]).at;
    interpolate();
  }

  /// The value and the derivative of phi at x in [-1, 1].
  [[nodiscard]] Motion operator()(double x) const {
    Motion sum{};
    for (std::size_t k = terms; k-- > 0;) sum = {sum.at * x + coefficients_[k], sum.velocity * x + sum.at};
    return sum;
  }
  /// An estimate of the piece's largest distance from its chord.
  [[nodiscard]] double sagitta() const { return sagitta_; }
  /// A bound on the piece's second derivative by t.
  [[nodiscard]] double bend() const { return bend_; }

  /// An estimate of how far the polynomial is from the wall.
  [[nodiscard]] double unresolved() const { return unresolved_; }

 private:
  static constexpr std::size_t terms = 12;

  /// Turns the values at the Gauss nodes into coefficients.
  void interpolate() {
    const GaussRule& rule = gauss(terms);
    for (std::size_t k = 0; k < terms; ++k)
      sagitta_ = std::max(sagitta_, rule.nodes[k] * (1 - rule.nodes[k]) * modulus(coefficients_[k]));
    rule.to_monomials(coefficients_);
    for (std::size_t k = 0; k < terms; ++k) bend_ += to_double(2 + 6 * k) * modulus(coefficients_[k]);
  }

  std::array<Point, terms> coefficients_{};
  double sagitta_ = 0, bend_ = 0, unresolved_ = 0;
};

}  // namespace heatlightning::detail
