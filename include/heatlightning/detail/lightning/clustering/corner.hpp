// The tied poles on a corner's bisector.
//
// Continued into the body, the solution jumps across the bisector by a sum of powers t^(k lambda + 2j), with
// lambda = pi / (the angle that the heat occupies). The poles are a quadrature of that jump, and the columns an
// orthonormal basis for the powers that matter, so their number does not depend on how deep the poles go.
#pragma once

#include "heatlightning/detail/lightning/clustering/powers.hpp"
#include "heatlightning/detail/lightning/clustering/tied_line.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// The heat in the angle at the start of an edge, and the walls to either side of it.
struct Wedge {
  double exponent = 0;    ///< lambda, or half of it between unlike walls
  double absorption = 0;  ///< reactivity / D
  double curvature = 0;
  double cusp_radius = 0;
  bool mixed = false, fixed = false, driven = false, jumps = false;

  Wedge(const Problem& problem, const Demand& demand, std::size_t index) {
    const std::size_t before = problem.boundary.edges()[index].previous;
    // Positions along an edge cannot resolve the length over which such a wall differs from a fixed one.
    const auto held = [&](std::size_t i) { return problem.biot_number(i) > 1e13; };
    for (const std::size_t i : {before, index}) {
      const Edge& edge = problem.boundary.edges()[i];
      if (!held(i)) absorption = std::max(absorption, problem.walls[i].reactivity / problem.unit_conductivity());
      curvature = std::max(
          curvature,
          edge.straight() ? 0 : std::max(std::abs(edge.curvature(i == index ? 0 : edge.length)), 1e-3 / edge.length));
      driven = driven || demand.drives[i].driven;
    }
    fixed = held(index);
    mixed = fixed != held(before);
    jumps = demand.drives[index].jumps;
    cusp_radius = problem.boundary.cusp_radius(problem.boundary.edges()[index]);
    // No power of a cusp counts, nor of any angle that small.
    exponent = pi / std::max(problem.boundary.fluid_angle(problem.boundary.edges()[index]), 1e-3) / (mixed ? 2 : 1);
  }
};

/// The angle of solid at the start of an edge. It has the same wedge of heat on both sides, unless it meets another
/// solid in a point; the jump is then between two wedges that know nothing of each other.
class Corner {
 public:
  Corner(const Problem& problem, std::size_t index, const LocalScales& local_scales) : edge_(&local_scales.edge()) {
    const Demand& demand = local_scales.demand();
    const std::size_t other = problem.boundary.edges()[edge_->solid_previous].next;
    wedges_.emplace_back(problem, demand, index);
    if (other != index) wedges_.emplace_back(problem, demand, other);
    half_ = problem.boundary.solid_angle(*edge_) / 2;
    along_ = edge_->tangent * std::polar(1.0, half_);

    // The powers converge out to the nearest source or vertex, or the corner's own image in a facing wall.
    const Place vertex{edge_->start};
    double convergence = std::min(
        {local_scales.foreign(vertex), local_scales.shape(vertex), edge_->length, 2 * local_scales.clearance()});
    if (edge_->end != edge_->start) convergence = std::min(convergence, modulus(edge_->end - edge_->start));
    for (const Wedge& wedge : wedges_) {
      convergence =
          std::min({convergence, tuning::corner_absorption / wedge.absorption, tuning::corner_bend / wedge.curvature});
      exponent_ = std::min(exponent_, wedge.exponent);
      fixed_ = fixed_ && wedge.fixed && !wedge.mixed;
      coupled_ = coupled_ || wedge.absorption > 0 || wedge.curvature > 0 || (pinched() && wedge.driven);
      turns_ = turns_ || (pinched() && wedge.jumps);
      across_cusp_ = across_cusp_ && wedge.jumps && wedge.cusp_radius > 0;
      jumps_ = jumps_ || wedge.jumps || (pinched() && (wedge.driven || !(wedge.fixed || wedge.mixed)));
    }
    const double reach = bare() ? edge_->length / 2.5 : local_scales.into_solid({vertex, along_, slope()}).reach;
    // Where digits alone have not cured an error, a shorter line with more collocation points does.
    caution_ = 1 + std::max(0.0, local_scales.boost(vertex) - 5) / 10;
    length_ = 1 / caution_ *
              std::min({tuning::corner_share * convergence, tuning::corner_reach * reach,
                        tuning::corner_waves / demand.wavenumber});
    ratio_ = std::max(length_ / convergence, 0.1);
    wave_ = demand.wavenumber * length_;
    log_accuracy_ = local_scales.log_accuracy(vertex, length_);
  }

  /// Whether the corner is the end of a slit, whose poles lie on the wall.
  [[nodiscard]] bool bare() const { return half_ == 0; }
  [[nodiscard]] double length() const { return length_; }
  [[nodiscard]] double half_angle() const { return half_; }  ///< of the solid
  [[nodiscard]] Place tip() const { return {edge_->start, length_ * along_}; }
  /// Depth below the walls, for each unit along the bisector.
  [[nodiscard]] double slope() const { return half_ < pi / 2 ? std::sin(half_) : 1; }
  /// It is 1 where the wall is flat, and falls to 0 at a right angle.
  [[nodiscard]] double bluntness() const { return std::max(0.0, -std::cos(2 * half_)); }
  [[nodiscard]] double log_accuracy() const { return log_accuracy_; }
  /// The flux near the corner falls off like this power of the distance.
  [[nodiscard]] double leading_power() const { return std::min(exponent_, 1.0); }
  /// log(length / r) for the r within which the walls hold nothing that counts.
  [[nodiscard]] double depth() const {
    return std::max(2.0, across_cusp_ ? std::log(length_ / cusp_radius()) : (log_accuracy_ + 3) / leading_power());
  }
  /// The value jumps across a cusp, on every side of the vertex.
  [[nodiscard]] bool across_cusp() const { return across_cusp_; }
  [[nodiscard]] double cusp_radius() const { return std::min(wedges_[0].cusp_radius, wedges_.back().cusp_radius); }
  /// The distances from the vertex, on either edge, of the collocation points that the columns need.
  [[nodiscard]] const std::vector<double>& collocation() const { return collocation_; }

  /// There are none if the heat does not arrive, or the corner is not singular.
  void place_poles(double wavenumber, Layout& layout, Budget& budget) {
    if (log_accuracy_ <= 0) return;
    collocation_ = {length_ * std::exp(-depth())};
    const std::array<std::vector<Power>, 2> powers = significant_powers();
    if (powers[0].empty() && powers[1].empty()) return place_collocation(0);
    TiedLine line{{edge_->start}, along_, edge_->solid};
    std::vector<double> weights = bare() ? graded_panels(line, budget) : quadrature(line, budget);
    std::vector<double> x = tabulated(weights.size(), [&](std::size_t i) { return std::log(length_ / line.t[i]); });
    line.monopole = orthonormal_powers(powers[0], threshold(), x, weights);
    // The strength of such a line grows without bound towards the vertex, where one more pole takes it back.
    if (turns_) line.monopole.emplace_back(x.size())[0] = 1;
    for (std::size_t i = 0; i < x.size(); ++i) weights[i] *= line.t[i];
    line.dipole = orthonormal_powers(powers[1], threshold(), x, weights);
    const auto columns = to_double(line.monopole.size() + line.dipole.size());
    place_collocation(columns);
    if (columns == 0) return;
    budget.spend_columns(columns);
    layout.clusters.push_back(ProxyTree(line, wavenumber).take());
    // Inversion in the tip turns a cusp into a strip, across which the value is linear. That is a dipole at the tip.
    if (across_cusp_)
      layout.clusters.push_back(
          free_cluster(edge_->start, edge_->solid, {1e-30 * cusp_radius() * along_}, edge_->normal(0)));
  }

 private:
  [[nodiscard]] bool pinched() const { return wedges_.size() > 1; }

  [[nodiscard]] double threshold() const {
    const double relief = tuning::corner_relief + (coupled_ || jumps_ ? 0 : tuning::blunt_relief * bluntness());
    return std::max(std::exp(-log_accuracy_ + (bare() ? 0 : relief)), 1e-16);
  }

  /// The powers in the jump of the derivative (monopoles) and of the value (dipoles), with their likely sizes.
  [[nodiscard]] std::array<std::vector<Power>, 2> significant_powers() const {
    std::array<std::vector<Power>, 2> powers;
    const auto add = [&](double exponent, double size, bool monopole, bool dipole) {
      if (monopole) powers[0].push_back({exponent, size});
      if (dipole) powers[1].push_back({exponent, size});
    };
    if (jumps_) add(0, 1, turns_, true);
    for (const Wedge& wedge : wedges_) {
      for (int k = jumps_ && !wedge.mixed ? 0 : 1;; k += wedge.mixed ? 2 : 1) {
        const double mu = k * wedge.exponent;
        // A singularity at the radius of convergence, or a plane wave: (|alpha| t / 2)^mu / mu!
        const double wave = mu > 0 ? std::pow(std::numbers::e * wave_ / (2 * mu), mu) / std::sqrt(2 * pi * mu) : 1;
        double size = std::max(std::pow(ratio_, mu), std::min(wave, 1.0));
        if (size < threshold()) break;
        // A whole power is analytic and has no jump, unless data on the walls adds a logarithm to it.
        if (!wedge.driven && !coupled_ && !pinched()) size *= std::abs(std::sin(pi * mu));
        // Between like edges, each k is either even or odd about the bisector.
        const bool both = wedge.mixed || coupled_ || pinched();
        const bool even = (k % 2 == 1) == wedge.fixed;
        for (int j = 0; size >= threshold(); ++j) {
          if (k + j > 0) add(mu + 2 * j, size, both || even, both || !even);
          size *= square(wave_ / 2) / ((j + 1) * (mu + j + 1));
        }
      }
    }
    // A reactivity or a bend couples each power to the next whole step, and to logarithms; close powers span those.
    const double first = leading_power() + (wedges_[0].mixed && !pinched() && exponent_ < 1 ? 0.5 : 0);
    for (double mu = first; coupled_ && std::pow(0.6, mu) > threshold(); mu *= 1.08)
      add(mu, std::pow(0.6, mu), true, true);
    return powers;
  }

  /// The trapezoid rule in x = log(length / t), where the walls lie `half_` to the side, so that a step h leaves
  /// an error exp(-2 pi half / h). The steps widen as the jump fades. At x = 0 they shrink geometrically, which
  /// hides the end from the rule, and the crowd of nodes there is merged into a few. Returns the weights.
  std::vector<double> quadrature(TiedLine& line, Budget& budget) const {
    const double wanted = log_accuracy_ + tuning::corner_margin - std::log(slope());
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
    line.log_accuracy.assign(merged.size(), wanted);
    std::array<double, GaussRule::largest> basis{};
    for (double k = -std::ceil(wanted * bend);; ++k) {
      const double rise = std::exp(-std::abs(k) / bend);
      const double u = std::max(k, 0.0) + bend * std::log1p(rise);
      if (u >= count) break;
      const double log_accuracy = std::sqrt(square(wanted) - 2 * fading * strip * u);
      const double at = 2 * strip * u / (wanted + log_accuracy);
      const double weight = strip / log_accuracy * (k < 0 ? rise : 1) / (1 + rise);
      if (at < step) {
        merged.interpolate(at / step, basis);
        for (std::size_t i = 0; i < merged.size(); ++i) weights[i] += weight * basis[i];
      } else {
        x.push_back(at);
        line.log_accuracy.push_back(log_accuracy);
        weights.push_back(weight);
      }
    }
    for (const double at : x) line.t.push_back(length_ * std::exp(-at));
    for (std::vector<double>* list : {&line.t, &line.log_accuracy, &weights}) std::reverse(list->begin(), list->end());
    return weights;
  }

  /// The panels of a line that is seen from no distance at all.
  std::vector<double> graded_panels(TiedLine& line, Budget& budget) const {
    // No wall point comes close to their ends in any regular way, for that would magnify their rounding.
    constexpr double ratio = 1.9437;
    const double wanted = log_accuracy_ + tuning::corner_margin;
    const double count = std::ceil((depth() + (jumps_ ? wanted : 6)) / std::log(ratio));
    const GaussRule& rule = gauss(SlitPanel::nodes);
    budget.spend_poles(count * SlitPanel::nodes);
    std::vector<double> weights;
    line.end = tip();
    line.panels = {length_ * std::pow(ratio, -count)};
    for (double k = count - 1; k >= 0; --k) {
      const double from = line.panels.back(), to = line.panels.emplace_back(length_ * std::pow(ratio, -k));
      for (std::size_t i = 0; i < rule.size(); ++i) {
        line.t.push_back(from + (to - from) * rule.nodes[i]);
        line.log_accuracy.push_back(wanted);
        weights.push_back((to - from) * rule.weights[i] / line.t.back());
      }
    }
    return weights;
  }

  /// Chebyshev points in a power of r, as suits a sum of powers. Only a sharp corner's walls are close enough to
  /// the far end of the line to need the points that crowd there.
  void place_collocation(double columns) {
    // Logarithms, from a reactivity or a jump, need more points and deeper ones than pure powers.
    const bool logarithms = coupled_ || jumps_;
    const std::size_t count = round_up((bare()       ? 1.2
                                        : logarithms ? 0.55
                                                     : tuning::corner_sampling) *
                                           std::min(caution_, 2.0) * columns +
                                       (fixed_ ? 0.11 : 0.15) * log_accuracy_);
    const double grading = (logarithms ? 5.5 : 3) / leading_power();
    const double last = bare() ? pi / 2 : std::atan(1 / std::sqrt(slope()));
    for (std::size_t j = 0; j < count; ++j) {
      const double y = std::sin(last * (to_double(j) + 0.5) / to_double(count)) / std::sin(last);
      collocation_.push_back(std::max(length_ * std::pow(y, grading), 2 * collocation_[0]));
    }
  }

  const Edge* edge_;
  Point along_;
  std::vector<Wedge> wedges_;
  double half_ = 0, exponent_ = infinity, length_ = 0, ratio_ = 0, wave_ = 0, log_accuracy_ = 0, caution_ = 1;
  bool fixed_ = true;     ///< every wall here is
  bool coupled_ = false;  ///< the powers are not the wedges' alone
  bool jumps_ = false;    ///< the value may differ between the two sides, at the vertex itself
  bool turns_ = false;    ///< ... and so may the rate at which it changes with the angle
  bool across_cusp_ = true;
  std::vector<double> collocation_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
