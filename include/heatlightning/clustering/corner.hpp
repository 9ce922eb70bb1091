// The tied poles on a corner's bisector.
//
// Continued into the body, the solution jumps across the bisector by a sum of powers t^(k lambda + 2j), with
// lambda = pi / (the angle that the heat occupies). The poles are a quadrature of that jump, and the columns an
// orthonormal basis for the powers that matter, so their number does not depend on how deep the poles go.
#pragma once

#include <vector>

#include "../support/eigen.hpp"
#include "powers.hpp"
#include "tied_line.hpp"

namespace heatlightning::detail {

/// The vertex at the start of a straight edge.
class Corner {
 public:
  Corner(const Problem& problem, std::size_t index, const Gauge& gauge) : edge_(&gauge.edge()) {
    const Demand& demand = gauge.demand();
    const Wall& wall = problem.walls[index];
    const Wall& before = problem.walls[edge_->previous];
    const double angle = problem.boundary.fluid_angle(*edge_);
    const double absorption = std::max(wall.reactivity, before.reactivity) / problem.options.diffusivity;
    half_ = pi - angle / 2;
    along_ = edge_->tangent * std::polar(1.0, half_);
    mixed_ = wall.fixed != before.fixed;
    fixed_ = wall.fixed;
    robin_ = absorption > 0;
    driven_ = demand.drives[index].driven || demand.drives[edge_->previous].driven;
    jumps_ = demand.drives[index].jumps;
    exponent_ = pi / angle / (mixed_ ? 2 : 1);

    // The powers converge out to the nearest source or vertex, or the corner's own image in a facing wall.
    const Place vertex{edge_->start};
    const double convergence =
        std::min({gauge.foreign(vertex), edge_->length, 2 * gauge.clearance(), tuning::corner_absorption / absorption});
    const double reach = gauge.into_solid({vertex, along_, slope()}, edge_->previous).reach;
    // Where digits alone have not cured an error, a shorter line with more collocation points does.
    caution_ = 1 + std::max(0.0, gauge.boost(vertex) - 5) / 10;
    length_ = 1 / caution_ *
              std::min({tuning::corner_share * convergence, tuning::corner_reach * reach,
                        tuning::corner_waves / demand.wavenumber});
    ratio_ = std::max(length_ / convergence, 0.1);
    wave_ = demand.wavenumber * length_;
    digits_ = gauge.digits(vertex, length_);
  }

  [[nodiscard]] double length() const { return length_; }
  [[nodiscard]] double half_angle() const { return half_; }  ///< of the solid
  [[nodiscard]] Place tip() const { return {edge_->start, length_ * along_}; }
  /// Depth below the walls, for each unit along the bisector.
  [[nodiscard]] double slope() const { return half_ < pi / 2 ? std::sin(half_) : 1; }
  [[nodiscard]] double digits() const { return digits_; }
  /// The flux near the corner falls off like this power of the distance.
  [[nodiscard]] double leading_power() const { return std::min(exponent_, 1.0); }
  /// log(length / r) for the r within which the walls hold nothing that counts.
  [[nodiscard]] double depth() const { return std::max(2.0, (digits_ + 3) / leading_power()); }
  /// The distances from the vertex, on either edge, of the collocation points that the columns need.
  [[nodiscard]] const std::vector<double>& collocation() const { return collocation_; }

  /// The poles and their columns. There are none if the heat does not arrive, or the corner is not singular.
  [[nodiscard]] std::optional<Cluster> place_poles(double wavenumber, Budget& budget) {
    if (digits_ <= 0) return std::nullopt;
    collocation_ = {length_ * std::exp(-depth())};
    const std::array<std::vector<Power>, 2> powers = significant_powers();
    if (powers[0].empty() && powers[1].empty()) {
      place_collocation(0);
      return std::nullopt;
    }
    TiedLine line{{edge_->start}, along_, edge_->body};
    std::vector<double> weights = quadrature(line, budget);
    std::vector<double> x(weights.size());
    for (std::size_t i = 0; i < x.size(); ++i) x[i] = std::log(length_ / line.t[i]);
    line.monopole = orthonormal_powers(powers[0], threshold(), x, weights);
    for (std::size_t i = 0; i < x.size(); ++i) weights[i] *= line.t[i];
    line.dipole = orthonormal_powers(powers[1], threshold(), x, weights);
    const auto columns = static_cast<double>(line.monopole.cols() + line.dipole.cols());
    place_collocation(columns);
    if (columns == 0) return std::nullopt;
    budget.spend_columns(columns);
    return ProxyTree(line, wavenumber).take();
  }

 private:
  [[nodiscard]] double threshold() const { return std::max(std::exp(-digits_ + tuning::corner_relief), 1e-16); }

  /// The powers in the jump of the derivative (monopoles) and of the value (dipoles), with their likely sizes.
  [[nodiscard]] std::array<std::vector<Power>, 2> significant_powers() const {
    std::array<std::vector<Power>, 2> powers;
    const auto add = [&](double exponent, double size, bool monopole, bool dipole) {
      if (monopole) powers[0].push_back({exponent, size});
      if (dipole) powers[1].push_back({exponent, size});
    };
    for (int k = jumps_ ? 0 : 1;; k += mixed_ ? 2 : 1) {
      const double mu = k * exponent_;
      // A singularity at the radius of convergence, or a plane wave: (|alpha| t / 2)^mu / mu!
      const double wave = mu > 0 ? std::pow(std::numbers::e * wave_ / (2 * mu), mu) / std::sqrt(2 * pi * mu) : 1;
      double size = std::max(std::pow(ratio_, mu), std::min(wave, 1.0));
      if (size < threshold()) break;
      // A whole power is analytic and has no jump, unless data on the walls adds a logarithm to it.
      if (!driven_ && !robin_) size *= std::abs(std::sin(pi * mu));
      // Between like edges, each k is either even or odd about the bisector.
      const bool even = (k % 2 == 1) == fixed_;
      for (int j = 0; size >= threshold(); ++j) {
        add(mu + 2 * j, size, mixed_ || robin_ || even, mixed_ || robin_ || !even);
        size *= square(wave_ / 2) / ((j + 1) * (mu + j + 1));
      }
    }
    // A reactivity couples each power to the next whole step, and to logarithms; close powers span those.
    for (double mu = leading_power() + (mixed_ && exponent_ < 1 ? 0.5 : 0); robin_ && std::pow(0.6, mu) > threshold();
         mu *= 1.08) {
      add(mu, std::pow(0.6, mu), true, true);
    }
    return powers;
  }

  /// The trapezoid rule in x = log(length / t), where the walls lie `half_` to the side, so that a step h leaves
  /// an error exp(-2 pi half / h). The steps widen as the jump fades. At x = 0 they shrink geometrically, which
  /// hides the end from the rule, and the crowd of nodes there is merged into a few. Returns the weights.
  std::vector<double> quadrature(TiedLine& line, Budget& budget) const {
    const double wanted = digits_ + tuning::corner_margin - std::log(slope());
    const double strip = 2 * pi * std::min(0.95 * half_, 1.4);  // past a right angle the kernel grows
    const double step = strip / wanted;
    // The map log(1 + exp(k / bend)) is singular pi bends off the axis, which must be beyond the walls.
    const double bend = 1.3 * wanted / (2 * pi * pi);
    // A jump in the data does not fade towards the vertex, so its poles go past the deepest wall point.
    const double fading = jumps_ ? 0 : std::min(exponent_, 1.5);
    const double count = jumps_ ? (depth() + wanted) / step : (square(wanted) - 1) / (2 * fading * strip);
    budget.spend_poles(count);
    const GaussRule& merged = gauss(round_up(wanted / std::log(4 * half_ / step) + 2));
    std::vector<double> x, weights(merged.size());
    for (const double node : merged.nodes) x.push_back(step * node);
    line.digits.assign(merged.size(), wanted);
    std::array<double, GaussRule::largest> basis{};
    for (double k = -std::ceil(wanted * bend);; ++k) {
      const double rise = std::exp(-std::abs(k) / bend);
      const double u = std::max(k, 0.0) + bend * std::log1p(rise);
      if (u >= count) break;
      const double digits = std::sqrt(square(wanted) - 2 * fading * strip * u);
      const double at = 2 * strip * u / (wanted + digits);
      const double weight = strip / digits * (k < 0 ? rise : 1) / (1 + rise);
      if (at < step) {
        merged.interpolate(at / step, basis);
        for (std::size_t i = 0; i < merged.size(); ++i) weights[i] += weight * basis[i];
      } else {
        x.push_back(at);
        line.digits.push_back(digits);
        weights.push_back(weight);
      }
    }
    for (const double at : x) line.t.push_back(length_ * std::exp(-at));
    for (std::vector<double>* list : {&line.t, &line.digits, &weights}) std::reverse(list->begin(), list->end());
    return weights;
  }

  /// Chebyshev points in a power of r, as suits a sum of powers. Only a sharp corner's walls are close enough to
  /// the far end of the line to need the points that crowd there.
  void place_collocation(double columns) {
    // Logarithms, from a reactivity or a jump, need more points and deeper ones than pure powers.
    const bool logarithms = robin_ || jumps_;
    const std::size_t count = round_up((logarithms ? 0.55 : 0.42) * std::min(caution_, 2.0) * columns +
                                       (fixed_ && !mixed_ ? 0.11 : 0.15) * digits_);
    const double grading = (logarithms ? 5.5 : 3) / leading_power();
    const double last = std::atan(1 / std::sqrt(slope()));
    for (std::size_t j = 0; j < count; ++j) {
      const double y = std::sin(last * (to_double(j) + 0.5) / to_double(count)) / std::sin(last);
      collocation_.push_back(std::max(length_ * std::pow(y, grading), 2 * collocation_[0]));
    }
  }

  const Edge* edge_;
  Point along_;
  double half_ = 0, exponent_ = 0, length_ = 0, ratio_ = 0, wave_ = 0, digits_ = 0, caution_ = 1;
  bool mixed_ = false, fixed_ = false, robin_ = false, driven_ = false, jumps_ = false;
  std::vector<double> collocation_;
};

}  // namespace heatlightning::detail
