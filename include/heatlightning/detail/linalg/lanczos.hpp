// Shift-and-invert Lanczos: a small model of a symmetric pencil that holds for every s.
//
// With A = K + shift M and T = A^-1 M, the solution of (K + s M) u = b is (I + (s - shift) T)^-1 A^-1 b. In the
// M-orthonormal Lanczos basis from A^-1 b, T is a small tridiagonal matrix (van den Eshof and Hochbruck, SIAM J. Sci.
// Comput. 27, 2006). So one real factorisation serves every node of a contour. Functions of a matrix do not suffer
// when the basis loses its orthogonality (Druskin, Greenbaum and Knizhnerman, SIAM J. Sci. Comput. 19, 1998).
#pragma once

#include "heatlightning/detail/util/pages.hpp"
#include "heatlightning/detail/util/simd.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// Two vectors, interleaved. A sparse product costs hardly more for two than for one.
using VectorPair = std::vector<Pair>;

struct ReducedModel {
  std::vector<double> diagonal;
  std::vector<double> norms;  ///< of the first vector, and then the entries beside the diagonal
  /// The first vector stands apart, and the recurrence starts from T times it: the solution is A^-1 b plus a
  /// correction. Where b holds a wall at a value, the correction is 0 there, and its flux loses no digits.
  bool lifted = false;
  /// The last diagonal entry is that which gives T the eigenvalue 0, as in Gauss and Radau's rule (Golub, SIAM Review
  /// 15, 1973). The fastest modes are then exact. A point source in space has so much in them that its own temperature
  /// needs this.
  bool radau = false;

  [[nodiscard]] std::size_t size() const { return diagonal.size(); }

  /// The coordinates of the solution at s = shift + `offset`, in the first `steps` vectors of the basis.
  [[nodiscard]] std::vector<Complex> coordinates(Complex offset, std::size_t steps) const {
    assert(steps <= size());
    std::vector<Complex> y(steps);
    // From the last row up, y[k] is the ratio of each coordinate to the one before.
    Complex below;
    for (std::size_t k = steps; k-- > 0;) {
      const Complex pivot = 1.0 + offset * (radau && k > 0 && k + 1 == steps ? singular_diagonal(k) : diagonal[k]) +
                            (lifted && k == 0 ? 0 : below);
      y[k] = times(k == 0 ? Complex(norms[0]) : -offset * norms[k], std::conj(pivot) / dot(pivot, pivot));
      below = times(offset * norms[k], y[k]);
    }
    for (std::size_t k = 1; k < steps; ++k) y[k] = times(y[k], y[k - 1]);
    return y;
  }

  /// The entry of this row with which the matrix up to there is singular.
  [[nodiscard]] double singular_diagonal(std::size_t row) const {
    double taken = 0;
    for (std::size_t k = 0; k < row; ++k)
      taken = diagonal[k] > taken ? square(norms[k + 1]) / (diagonal[k] - taken) : 0;
    return taken;
  }

  /// The largest eigenvalue of T in the first `steps` vectors, or a few roundings more. It is not lifted.
  [[nodiscard]] double largest_ritz_value(std::size_t steps) const {
    assert(!lifted && steps <= size());
    const auto above_all = [&](double x) {
      double pivot = infinity;
      for (std::size_t k = 0; k < steps && pivot > 0; ++k) pivot = x - diagonal[k] - square(norms[k]) / pivot;
      return pivot > 0;
    };
    double low = 0, high = 4 * *std::max_element(diagonal.begin(), diagonal.end());
    while (high - low > 4 * epsilon * high) {
      const double middle = (low + high) / 2;
      (above_all(middle) ? high : low) = middle;
    }
    return high * (1 + 8 * epsilon);
  }

  /// A bound on the distance from `value`, a Ritz value of all steps but the last, to an eigenvalue of T.
  [[nodiscard]] double residual(double value) const {
    const std::vector<Complex> y = coordinates(-1 / value, size() - 1);
    const double sum = sum_of(y, [&](Complex coordinate) { return square(coordinate.real() / y[0].real()); });
    return norms.back() * std::abs(y.back().real() / y[0].real()) / std::sqrt(sum);
  }
};

/// Two independent recurrences, side by side. The caller solves in the middle of each step, and so can do that for
/// several of these at once.
class Lanczos {
 public:
  /// The recurrences start from the solutions at the shift.
  explicit Lanczos(VectorPair first, unsigned threads = 1) : next_(std::move(first)), threads_(threads) {
    // The square of a tiny or a vast solution is no double. A power of 2 changes none of its digits.
    Pair most{};
    for (const Pair x : next_) most = Pair{std::max(most[0], std::abs(x[0])), std::max(most[1], std::abs(x[1]))};
    for (std::size_t c = 0; c < 2; ++c) unit_[c] = std::isnormal(most[c]) ? std::ldexp(1.0, std::ilogb(most[c])) : 1;
    const Pair inverse = 1 / unit_;
    for (Pair& x : next_) x *= inverse;
  }

  /// Adds a vector x to each basis. The caller is to write M x to `weighted`.
  void begin_step() {
    const std::size_t size = basis.emplace_back(std::move(next_)).size();
    make_room(weighted, size, threads_);
    weighted.resize(size);
  }

  /// Returns a copy of M x. The caller is to apply A^-1 to that in place, unless the models need hold at the shift
  /// alone.
  VectorPair& right_hand_sides() {
    make_room(next_, weighted.size(), threads_);
    return next_ = weighted;
  }

  /// Returns the factors by which it has scaled the latest vectors.
  Pair end_step() {
    VectorPair& q = basis.back();
    const auto [squared, moment] = products();
    Pair norm{}, inverse{};
    for (std::size_t c = 0; c < 2; ++c) {
      // Where the space is exhausted, the vectors go on as zeros.
      norm[c] = squared[c] > 1e-290 ? std::sqrt(squared[c]) : 0;
      inverse[c] = norm[c] > 0 ? 1 / norm[c] : 0;
    }

    const Pair plain{models[0].lifted ? 0.0 : 1.0, models[1].lifted ? 0.0 : 1.0};
    const Pair diagonal = moment * inverse * inverse * (basis.size() > 1 ? Pair{1, 1} : plain);
    // The first vector has none before it.
    const Pair* before = basis[basis.size() - std::min<std::size_t>(2, basis.size())].data();
    const Pair coupling = basis.size() > 2 ? norm : basis.size() == 2 ? norm * plain : Pair{};
    parallel_for_ranges(q.size(), threads_,
                        [=, latest = q.data(), next = next_.data()](std::size_t first, std::size_t end) {
                          for (std::size_t i = first; i < end; ++i) {
                            const Pair unit = latest[i] *= inverse;
                            next[i] = inverse * next[i] - diagonal * unit - coupling * before[i];
                          }
                        });
    for (std::size_t c = 0; c < 2; ++c) {
      models[c].diagonal.push_back(diagonal[c]);
      models[c].norms.push_back(basis.size() == 1 ? unit_[c] * norm[c] : norm[c]);
    }
    return inverse;
  }

  std::vector<VectorPair> basis;
  VectorPair weighted;
  std::array<ReducedModel, 2> models;

 private:
  /// The products of M x with the latest vector x, and with the solution for M x.
  [[nodiscard]] std::array<Pair, 2> products() const {
    std::vector<std::array<Pair, 2>> parts(1 + weighted.size() / range_length);
    parallel_for_ranges(weighted.size(), threads_, [&](std::size_t first, std::size_t end) {
      const Pair *x = basis.back().data(), *solution = next_.data(), *product = weighted.data();
      Pair squared{}, moment{};
      for (std::size_t i = first; i < end; ++i) {
        squared += x[i] * product[i];
        moment += solution[i] * product[i];
      }
      parts[first / range_length] = {squared, moment};
    });
    std::array<Pair, 2> sums{};
    for (const auto& [squared, moment] : parts) sums = {sums[0] + squared, sums[1] + moment};
    return sums;
  }

  VectorPair next_;
  unsigned threads_;
  Pair unit_{};  ///< by which the first vectors were divided
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
