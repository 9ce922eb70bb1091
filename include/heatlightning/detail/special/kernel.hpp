// The Green's function at one contour node, as a fast function of the squared distance.
#pragma once

#include "heatlightning/detail/special/bessel.hpp"
#include "heatlightning/detail/util/complex_lanes.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// K0(alpha r) and F = alpha r K1(alpha r), as the two numbers of a Quad. For alpha = 0 they are their
/// Laplace limits, log(extent / r) and 1.
///
/// Both are functions of y = |alpha r|^2 that cost one polynomial on one SIMD vector, with no square root:
/// a power series near 0, and beyond it a polynomial piece that the leading bits of y select.
class Kernel {
 public:
  /// Pieces are prepared out to `extent`. `accuracy` is the absolute error allowed where the kernel is small.
  Kernel(Complex alpha, double extent, double accuracy)
      : alpha_(alpha),
        extent_(extent),
        accuracy_(accuracy),
        alpha_squared_(alpha * alpha),
        scale_(alpha == 0.0 ? 1 / square(extent) : std::norm(alpha)) {
    if (alpha == 0.0) {
      plain_[0] = {Complex(0), Complex(1)};
      logarithmic_[0] = {Complex(-0.5), Complex(0)};
      series_end_ = infinity;
      return;
    }
    direction_ = alpha / std::abs(alpha);
    root_ = std::sqrt(pi / 2 / direction_);
    make_series();

    range_ = (spare_log_accuracy - std::log(accuracy)) / alpha.real();
    const double last = scale_ * square(std::min(extent, range_));
    pieces_.reserve(round_up(8 * std::log2(std::min(last, 1e6) / table_start) + 2));
    while (table_end_ < last && add_piece()) {
    }
  }

  [[nodiscard]] Complex alpha() const { return alpha_; }
  [[nodiscard]] Complex alpha_squared() const { return alpha_squared_; }
  [[nodiscard]] double extent() const { return extent_; }
  [[nodiscard]] double accuracy() const { return accuracy_; }
  /// Beyond this distance the kernel counts as 0.
  [[nodiscard]] double range() const { return range_; }
  /// An estimate of the kernel at the end of its range.
  [[nodiscard]] double cut_off() const { return range_ < infinity ? accuracy_ * std::exp(-spare_log_accuracy) : 0; }

  [[gnu::always_inline]] Quad operator()(double squared_distance) const {
    const double y = squared_distance * scale_;
    if (y < series_end_) return by_series(y);
    if (!(y < table_end_)) return past_table(squared_distance);
    const std::uint64_t index = std::bit_cast<std::uint64_t>(y) >> dropped_bits;
    return Quad::polynomial(pieces_[index - first_index].terms, y - middle(index));
  }

  struct Values {
    ComplexLanes k0, f;

    void set(std::size_t lane, const Quad& both) {
      k0.set(lane, both.first());
      f.set(lane, both.second());
    }
  };

  /// The same for a register of squared distances.
  [[gnu::always_inline]] Values operator()(Lanes squared_distances) const {
    const Lanes y = squared_distances * scale_;
    const IntegerLanes in_series = y < series_end_, in_table = (y < table_end_) & ~in_series;
    const std::int64_t ways = union_of((in_series & 1) | (in_table & 2) | (~(in_series | in_table) & 4));
    if (ways == 1) return by_series(y);
    Values values;
    if ((ways & 2) != 0) values = by_table(in_table ? y : Lanes{} + table_start);
    if ((ways & 1) != 0) {
      const Values small = by_series(y);
      values = {small.k0.where(in_series, values.k0), small.f.where(in_series, values.f)};
    }
    return (ways & 4) != 0 ? past_table(squared_distances, ~(in_series | in_table), values) : values;
  }

 private:
  /// Poles lie a few decay lengths deep, so their columns are scaled up by as much as the exponential of this.
  static constexpr double spare_log_accuracy = 8;
  /// Eight pieces an octave. Each is within 1/16 of its middle, so Chebyshev terms fall by 32, and 32^-12 is below
  /// rounding.
  static constexpr int dropped_bits = 49;
  static constexpr std::size_t piece_terms = 12;
  struct alignas(Lanes) Piece {
    std::array<Quad, piece_terms> terms;
  };
  static constexpr double table_start = 0x1p-8;
  static constexpr std::uint64_t first_index = std::bit_cast<std::uint64_t>(table_start) >> dropped_bits;

  /// The coefficients of 1 / z^n in Hankel's series for K0 and K1 (DLMF 10.40.2).
  static constexpr auto hankel = [] {
    std::array<std::array<double, 2>, 19> c{{{1, 1}}};
    for (std::size_t i = 1; i < c.size(); ++i) {
      const auto n = static_cast<double>(i);
      const double odd = (2 * n - 1) * (2 * n - 1);
      c[i] = {c[i - 1][0] * -odd / (8 * n), c[i - 1][1] * (4 - odd) / (8 * n)};
    }
    return c;
  }();

  static double middle(std::uint64_t index) { return std::bit_cast<double>((2 * index + 1) << (dropped_bits - 1)); }

  [[nodiscard, gnu::always_inline]] Quad by_series(double y) const {
    const auto sum = [y](const std::array<Quad, 5>& c) {
      return c[4].times_plus(y, c[3]).times_plus(y, c[2]).times_plus(y, c[1]).times_plus(y, c[0]);
    };
    return sum(logarithmic_).times_plus(std::log(y), sum(plain_));
  }

  [[nodiscard, gnu::always_inline]] Values by_series(Lanes y) const {
    const Lanes log_y = logarithm(y);
    std::array<Lanes, 4> sums;
#pragma GCC unroll 4
    for (std::size_t part = 0; part < 4; ++part) {
      Lanes sum = logarithmic_[4].part(part) * log_y + plain_[4].part(part);
#pragma GCC unroll 4
      for (std::size_t k = 1; k <= 4; ++k)
        sum = sum * y + (logarithmic_[4 - k].part(part) * log_y + plain_[4 - k].part(part));
      sums[part] = sum;
    }
    return {{sums[0], sums[2]}, {sums[1], sums[3]}};
  }

  [[nodiscard, gnu::always_inline]] Values by_table(Lanes y) const {
    const IntegerLanes index = std::bit_cast<IntegerLanes>(y) >> dropped_bits;
    const Lanes x = y - std::bit_cast<Lanes>((2 * index + 1) << (dropped_bits - 1));
    std::array<Quad, lane_count> sums;
#pragma GCC unroll 8
    for (std::size_t k = 0; k < lane_count; ++k)
      sums[k] = Quad::polynomial(pieces_[static_cast<std::size_t>(index[k]) - first_index].terms, x[k]);
    const auto [k0, f] = Quad::transposed(sums);
    return {k0, f};
  }

  [[nodiscard, gnu::noinline]] Values past_table(Lanes squared_distances, IntegerLanes past, Values values) const {
    for (std::size_t k = 0; k < lane_count; ++k) {
      if (past[k] != 0) values.set(k, past_table(squared_distances[k]));
    }
    return values;
  }

  [[nodiscard, gnu::noinline]] Quad past_table(double squared_distance) const {
    if (squared_distance > square(range_)) return {};
    const Complex z = alpha_ * std::sqrt(squared_distance);
    const double size = std::sqrt(scale_ * squared_distance);
    if (size < 24) {
      const BesselPair k = bessel_pair(z);
      return {k.k0, z * k.k1};
    }
    // Hankel's series is right to rounding from here on. Its coefficients are real, so it is divided by the real
    // quadratic that vanishes at w, and only the remainder is complex.
    const Complex w = std::conj(direction_) / size;
    const double trace = 2 * w.real(), norm = std::norm(w);
    Pair last{}, before{};
    for (std::size_t n = size < 60 ? hankel.size() - 1 : 9; n > 0; --n)
      before = std::exchange(last, load_pair(hankel[n].data()) - norm * before + trace * last);
    const Complex k0 = 1 - norm * before[0] + last[0] * w, k1 = 1 - norm * before[1] + last[1] * w;
    const Complex wave = std::conj(std::polar(std::exp(-z.real()) / std::sqrt(size), z.imag()));
    return Quad(k0, times(z, k1)).times(times(root_, wave));
  }

  /// K0 = sum of (a_n + b_n log y) y^n (DLMF 10.31.2), and F = -2 y dK0/dy.
  void make_series() {
    const Complex shift = std::log(direction_ / 2.0) + std::numbers::egamma;
    Complex term = 1;
    double harmonic = 0;
    for (std::size_t i = 0; i < plain_.size(); ++i) {
      const double n = to_double(i);
      const Complex a = term * (harmonic - shift);
      const Complex b = -term / 2.0;
      plain_[i] = {a, -2.0 * (n * a + b)};
      logarithmic_[i] = {b, -2 * n * b};
      harmonic += 1 / (n + 1);
      term *= direction_ * direction_ / (4 * square(n + 1));
    }
  }

  /// Taylor coefficients from K0' = -F / (2y) and F' = -direction^2 K0 / 2, of which the highest are then folded
  /// into the rest as Chebyshev polynomials. False once they converge too slowly.
  bool add_piece() {
    const std::uint64_t index = first_index + pieces_.size();
    const double y = middle(index);
    const Complex z = direction_ * std::sqrt(y);
    const BesselPair start = bessel_pair(z);
    const Complex factor = -direction_ * direction_ / 2.0;
    Complex k0 = start.k0;
    Complex f = z * start.k1;
    const double end = std::bit_cast<double>((index + 1) << dropped_bits);
    std::array<Quad, 15> terms;
    for (std::size_t i = 0; i < terms.size(); ++i) {
      terms[i] = {k0, f};
      const double n = to_double(i);
      const Complex next = (f + 2 * n * k0) * (-0.5 / (y * (n + 1)));
      f = times(factor, k0) * (1 / (n + 1));
      k0 = next;
    }
    const double half = end - y;
    if (modulus(terms[piece_terms].first()) * std::pow(half / 2, piece_terms) >
        (accuracy_ < 1e-17 ? std::max(accuracy_, 1e-15 * modulus(start.k0)) : accuracy_))
      return false;
    if (modulus(start.k0) < 1e-120) return false;
    for (std::size_t n = terms.size() - 1; n >= piece_terms; --n) {
      double coefficient = 1;  // of x^(n - 2k) in the monic Chebyshev polynomial on [-half, half]
      for (std::size_t k = 1; 2 * k <= n; ++k) {
        coefficient *= -square(half / 2) * to_double((n - 2 * k + 2) * (n - 2 * k + 1)) / to_double(k * (n - k));
        terms[n - 2 * k] += terms[n] * -coefficient;
      }
    }
    std::copy_n(terms.begin(), piece_terms, pieces_.emplace_back().terms.begin());
    table_end_ = end;
    return true;
  }

  Complex alpha_;
  double extent_, accuracy_;
  Complex alpha_squared_, direction_, root_;
  double scale_;
  double range_ = infinity;
  double series_end_ = table_start, table_end_ = table_start;
  std::array<Quad, 5> plain_{}, logarithmic_{};
  std::vector<Piece> pieces_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
