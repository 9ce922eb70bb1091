// Judges fitted fields at points that the fit did not see, and integrates their flux there.
#pragma once

#include <array>
#include <vector>

#include "../basis/field.hpp"
#include "equation.hpp"

namespace heatlightning::detail {

struct Verdict {
  double error = 0;       ///< estimated, in any field anywhere
  double flux_error = 0;  ///< ... and in the flux into any body or edge
  double residual = 0;    ///< the largest seen
  double data_size = 0;   ///< of the boundary term
  double field_size = 0, flux_size = 0;
  std::size_t worst = 0;  ///< the check point with the largest residual
};

/// The heat that enters a wall per unit length and time. `data` is the wall's supply.
///
/// On a partly absorbing wall both D du/dn and reactivity u - data give it; each is trusted where it is the
/// better conditioned.
inline Complex flux_density(const Problem& problem, const WallPoint& point, const Jet<Complex>& u, Complex data) {
  const double share = Condition(problem, point).row.value;
  return share * problem.options.diffusivity * u.along(point.normal) +
         (1 - share) * (problem.walls[point.edge].reactivity * u.value - data);
}

/// The error is a solution whose wall data is the residual, so the largest residual bounds it, but for three
/// effects that this class adds: peaks between check points; heat that a derivative's residual leaks steadily
/// into a narrow place; and flux that a value's residual drives across a narrow gap.
class Check {
 public:
  Check(const Problem& problem, const Equation& equation, const Layout& layout, const Kernel& kernel)
      : problem_(problem),
        equation_(equation),
        layout_(layout),
        panel_errors_(layout.panels.size()),
        channel_(problem.walls.size()),
        flux_(problem.walls.size()) {
    for (const Panel& panel : layout.panels) {
      const std::size_t edge = layout.checks[panel.first].edge;
      for (const std::size_t i : {edge, problem.boundary.edges()[edge].previous, problem.boundary.edges()[edge].next}) {
        channel_[i] = std::max(channel_[i], panel.narrowness);
      }
    }
    for (const WallPoint& point : layout.checks) incident_.push_back(incident_at(equation, kernel, point.place));
  }

  [[nodiscard]] const Verdict& verdict() const { return verdict_; }
  /// Each panel's error, as a multiple of the target.
  [[nodiscard]] const std::vector<double>& panel_errors() const { return panel_errors_; }
  /// Into each edge, for the first load.
  [[nodiscard]] const std::vector<Complex>& flux() const { return flux_; }

  void examine(std::size_t load, const Field& field) {
    const double diffusivity = problem_.options.diffusivity;
    evaluate(field);
    std::vector<BodySums> bodies(problem_.boundary.bodies().size());
    double leak_squares = 0;
    Complex leak;
    for (std::size_t p = 0; p < layout_.panels.size(); ++p) {
      const Panel& panel = layout_.panels[p];
      const std::size_t edge = layout_.checks[panel.first].edge;
      const PanelSums sums = examine_panel(load, panel);
      const double leaked = sums.worst_leak * (0.5 + 4 * channel_[edge]) * panel.depth;
      const double miscounted =
          diffusivity * (flux_noise * sums.residual + modulus(sums.offset) * panel.narrowness + modulus(sums.leak)) +
          sums.quadrature;
      leak += sums.leak;
      leak_squares += square(leaked);
      BodySums& body = bodies[problem_.boundary.edges()[edge].body];
      body.squares += square(miscounted);
      body.size += modulus(sums.flux);
      if (load == 0) flux_[edge] += sums.flux;
      // A panel is one of many in a sum of squares, hence the factors.
      panel_errors_[p] =
          worse(panel_errors_[p], worse(worse(between_points * sums.residual, 3 * leaked) / equation_.target,
                                        3 * miscounted / equation_.flux_target));
    }
    // Check points outside every panel only add to the residual.
    const std::size_t rest = layout_.panels.empty() ? 0 : layout_.panels.back().first + layout_.panels.back().count;
    for (std::size_t i = rest; i < layout_.checks.size(); ++i) examine_point(load, i);

    // The net leak raises the temperature everywhere, in a tight room by a lot, but drives off no more than itself.
    const double local =
        between_points * verdict_.residual + 1.5 * std::sqrt(leak_squares) + equation_.inner_accuracy();
    verdict_.error = worse(verdict_.error, local + modulus(leak) / conductance());
    for (const BodySums& body : bodies) {
      verdict_.flux_error =
          worse(verdict_.flux_error, std::sqrt(body.squares) + diffusivity * (local + 2 * modulus(leak)));
      verdict_.flux_size = worse(verdict_.flux_size, body.size);
    }
  }

 private:
  /// The largest residual on the walls over the largest at a check point, with room for the interior to exceed it.
  static constexpr double between_points = 2;
  /// A residual r on a panel puts about this times D r into the panel's integral of the normal derivative.
  static constexpr double flux_noise = 5;

  struct PanelSums {
    double residual = 0, quadrature = 0;
    double worst_leak = 0;  ///< the largest partial sum of `leak`
    Complex flux, offset, leak;
  };
  struct BodySums {
    double squares = 0, size = 0;
  };
  struct Sample {
    Complex residual, flux_density;
  };

  void evaluate(const Field& field) {
    scattered_.clear();
    for (auto first = layout_.checks.begin(); first != layout_.checks.end();) {
      const std::size_t index = first->edge;
      const auto last =
          std::find_if(first, layout_.checks.end(), [&](const WallPoint& point) { return point.edge != index; });
      const Edge& edge = problem_.boundary.edges()[index];
      const bool gradient = wants_flux() || !problem_.walls[index].fixed;
      for (const Jet<Complex>& u : field.along(edge, {first, last}, gradient)) scattered_.push_back(u);
      first = last;
    }
  }

  [[nodiscard]] bool wants_flux() const { return equation_.flux_target < infinity; }

  Sample examine_point(std::size_t load, std::size_t index) {
    const WallPoint& point = layout_.checks[index];
    const Condition condition(problem_, point);
    const Complex data = wall_data(equation_, load, point);
    Jet<Complex> u = scattered_[index];
    verdict_.field_size = worse(verdict_.field_size, modulus(u.value));
    verdict_.data_size =
        worse(verdict_.data_size, modulus(condition.data_factor * data - condition.row.apply(incident_[index])));
    u += incident_[index];
    const Complex residual = condition.row.apply(u) - condition.data_factor * data;
    if (!(modulus(residual) <= verdict_.residual)) verdict_.worst = index;
    verdict_.residual = worse(verdict_.residual, modulus(residual));
    return {residual, wants_flux() ? flux_density(problem_, point, u, data) : 0};
  }

  PanelSums examine_panel(std::size_t load, const Panel& panel) {
    const GaussRule& rule = gauss(panel.count);
    std::array<Complex, GaussRule::largest> integrand{};
    PanelSums sums;
    double peak = 0;
    for (std::size_t k = 0; k < panel.count; ++k) {
      const WallPoint& point = layout_.checks[panel.first + k];
      const Sample sample = examine_point(load, panel.first + k);
      const double fixed_share = Condition(problem_, point).row.value;
      sums.residual = worse(sums.residual, modulus(sample.residual));
      sums.flux += point.weight * sample.flux_density;
      sums.offset += point.weight * fixed_share / point.scale * sample.residual;
      sums.leak += point.weight * (1 - fixed_share) / point.scale * sample.residual;
      sums.worst_leak = worse(sums.worst_leak, modulus(sums.leak));
      integrand[k] = point.weight / rule.weights[k] * sample.flux_density;
      peak = std::max(peak, modulus(integrand[k]));
    }
    // Legendre coefficients fall geometrically. The tail is that of degree n - 2, and the rule's error that of 2n.
    // A tail no larger than the residual's slope is noise, which is counted apart.
    const double n = to_double(panel.count);
    const double tail = rule.unresolved(integrand) - 2 * n * problem_.options.diffusivity * sums.residual;
    if (tail > 0) sums.quadrature = std::min(tail, peak * std::pow(tail / peak, 2 * n / (n - 2)));
    return sums;
  }

  /// The heat, over D, that a unit rise of temperature everywhere drives off. It is small only in a tight room.
  [[nodiscard]] double conductance() const {
    const Boundary& boundary = problem_.boundary;
    if (boundary.room() == none) return 1;
    double sum = std::norm(equation_.alpha) * boundary.bodies()[boundary.room()].area;
    for (std::size_t i = 0; i < problem_.walls.size(); ++i) {
      sum += problem_.walls[i].fixed
                 ? 0.3
                 : problem_.walls[i].reactivity * boundary.edges()[i].length / problem_.options.diffusivity;
    }
    return std::min(sum, 1.0);
  }

  const Problem& problem_;
  const Equation& equation_;
  const Layout& layout_;
  std::vector<Jet<Complex>> incident_, scattered_;
  Verdict verdict_;
  std::vector<double> panel_errors_;
  std::vector<double> channel_;  ///< the narrowest that heat from each edge may have to pass
  std::vector<Complex> flux_;
};

}  // namespace heatlightning::detail
