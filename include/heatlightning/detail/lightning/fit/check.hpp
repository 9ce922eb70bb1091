// Judges fitted fields at points that the fit did not see, and integrates their flux there.
#pragma once

#include "heatlightning/detail/lightning/basis/field.hpp"
#include "heatlightning/detail/lightning/fit/channels.hpp"
#include "heatlightning/detail/lightning/fit/constant_modes.hpp"
#include "heatlightning/detail/util/parallel.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

struct FitEstimate {
  double error = 0;       ///< estimated, in any field anywhere
  double flux_error = 0;  ///< estimated, in the flux into any body or edge
  double residual = 0;    ///< the largest seen
  double data_size = 0;   ///< the largest boundary term
  double field_size = 0;  ///< the largest mean of the solution over an edge
  std::size_t worst = 0;  ///< the check point with the largest residual
};

/// The largest scattered field of one load, and its largest flux into a body.
struct Sizes {
  double field = 0, flux = 0;
};

/// The heat that enters a wall per unit length and time. `data` is the wall's supply.
///
/// On a partly absorbing wall both D du/dn and reactivity u - data give it; each is trusted where it is the
/// better conditioned. The second magnifies a residual by the reactivity, so its share must fall faster than that
/// grows.
inline Complex flux_density(const Problem& problem, const WallPoint& point, const Jet<Complex>& u, Complex data) {
  const double weak = square(1 - Condition(problem, point).row.value);
  return (1 - weak) * problem.unit_conductivity() * u.along(point.normal) +
         weak * (problem.walls[point.edge].reactivity * u.value - data);
}

/// The error is a solution whose wall data is the residual, so the largest residual bounds it, but for three
/// effects that this class adds: peaks between check points; heat that a derivative's residual leaks steadily
/// into a narrow place; and flux that a value's residual drives across a narrow gap.
class Check {
 public:
  /// A check corrects the levels of the `modes`. Its points integrate the data to exp(-`log_accuracy`).
  Check(const Problem& problem, const HelmholtzProblem& equation, const Layout& layout, const Kernel& kernel,
        ConstantModes& modes, double log_accuracy)
      : problem_(problem),
        equation_(equation),
        layout_(layout),
        kernel_(kernel),
        modes_(modes),
        unseen_(modes.levels.empty() ? 0 : std::exp(-log_accuracy - 1)),
        sizes_(equation.loads),
        panel_errors_(layout.panels.size()),
        channels_(problem, layout, std::abs(equation.alpha)),
        flux_(equation.wants_flux() ? equation.loads : 0, std::vector<Complex>(problem.walls.size())) {}

  [[nodiscard]] const FitEstimate& estimate() const { return estimate_; }
  [[nodiscard]] const std::vector<Sizes>& sizes() const { return sizes_; }
  /// Each panel's error, as a multiple of the target.
  [[nodiscard]] const std::vector<double>& panel_errors() const { return panel_errors_; }
  /// For each load, the flux into each edge; empty if no flux is wanted.
  [[nodiscard]] const std::vector<std::vector<Complex>>& flux() const { return flux_; }

  void examine(std::size_t load, const Field& field, Advance advance, unsigned threads) {
    evaluate(field, advance, threads);
    modes_.balance(problem_, equation_, layout_, kernel_, load, scattered_);
    judge(load, sum_panels(load, field));
  }

 private:
  struct PanelSums {
    double residual = 0, quadrature = 0;
    double worst_leak = 0;  ///< the largest partial sum of `leak`
    double worst_net = 0;   ///< the same, of what the facing wall does not take back
    Complex value, flux, leak;
    Complex offset;  ///< the integral of the value's residual, less that on the facing wall
  };
  struct BodySums {
    double squares = 0, quadrature = 0, size = 0;
    double uptake = 0;  ///< at a unit temperature; infinite if a wall is fixed or has data
  };
  struct RegionSums {
    Complex leak;
    double squares = 0;
  };
  struct Sums {
    std::vector<BodySums> bodies;
    std::vector<RegionSums> regions;
    double beside_squares = 0, channel_squares = 0;  ///< of the warmth that leaks build up
  };
  struct Sample {
    Complex value, residual, flux_density;
  };

  void evaluate(const Field& field, Advance advance, unsigned threads) {
    const std::span<const WallPoint> points = layout_.checks;
    std::vector<std::size_t> starts;
    for (std::size_t i = 0; i <= points.size(); ++i) {
      if (i == 0 || i == points.size() || points[i].edge != points[i - 1].edge) starts.push_back(i);
    }
    scattered_.resize(points.size());
    parallel_for(starts.size() - 1, threads, [&](std::size_t k) {
      const std::size_t index = points[starts[k]].edge;
      const bool gradient = equation_.wants_flux() || !problem_.walls[index].fixed;
      const std::vector<Jet<Complex>> u =
          field.along(problem_.boundary.edges()[index], points.subspan(starts[k], starts[k + 1] - starts[k]), gradient);
      std::copy(u.begin(), u.end(), &scattered_[starts[k]]);
      advance(0.25 / to_double(equation_.loads * problem_.walls.size()));
    });
  }

  Sums sum_panels(std::size_t load, const Field& field) {
    const double conductivity = problem_.unit_conductivity();
    Sums all{std::vector<BodySums>(problem_.boundary.bodies().size()),
             std::vector<RegionSums>(problem_.boundary.regions().size())};
    std::vector<Complex> means(problem_.walls.size());
    for (std::size_t p = 0; p < layout_.panels.size(); ++p) {
      const Panel& panel = layout_.panels[p];
      const std::size_t edge = layout_.checks[panel.first].edge;
      PanelSums sums = examine_panel(load, panel, field);
      if (stays_cold(panel)) sums.flux = sums.offset = sums.quadrature = 0;
      const double beside = 0.5 * sums.worst_leak * panel.depth;
      const double leaked = beside + channels_.resistance(p) * sums.worst_net * panel.depth;
      // A value that is off all along a panel drives heat across the gap in front, or into the boundary layer.
      const double layer = std::abs(equation_.alpha) * layout_.checks[panel.first + panel.count / 2].scale;
      const double crossing =
          modulus(sums.offset) * std::min(panel.narrowness + 2 * layer, channels_.absorption(panel) + 1);
      const double miscounted =
          conductivity * (pole_safety::flux_noise * sums.residual + crossing + modulus(sums.leak)) + sums.quadrature;
      RegionSums& region = all.regions[problem_.boundary.region(problem_.boundary.edges()[edge])];
      region.leak += sums.leak;
      region.squares += std::norm(sums.leak);
      all.beside_squares += square(beside);
      all.channel_squares += square(leaked);
      means[edge] += sums.value / problem_.boundary.edges()[edge].length;
      BodySums& body = all.bodies[problem_.boundary.edges()[edge].body];
      body.squares += square(miscounted);
      body.quadrature += sums.quadrature;
      body.size += modulus(sums.flux);
      if (equation_.wants_flux()) flux_[load][edge] += sums.flux;
      // A panel is one of many in a sum of squares, hence the factors.
      panel_errors_[p] =
          worse(panel_errors_[p],
                worse(worse(pole_safety::between_check_points * sums.residual, 3 * leaked) / equation_.target,
                      3 * miscounted / equation_.flux_target));
    }
    for (const JumpEnd& jump : layout_.jumps) {
      const Complex rise =
          conductivity * (wall_data(equation_, load, jump.other) - wall_data(equation_, load, jump.here));
      if (equation_.wants_flux()) flux_[load][jump.here.edge] += jump.conductance * rise;
      all.bodies[problem_.boundary.edges()[jump.here.edge].body].squares += std::norm(jump.doubt * rise);
    }
    for (const Complex mean : means) estimate_.field_size = worse(estimate_.field_size, modulus(mean));
    // Check points outside every panel only add to the residual.
    const std::size_t rest = layout_.panels.empty() ? 0 : layout_.panels.back().first + layout_.panels.back().count;
    for (std::size_t i = rest; i < layout_.checks.size(); ++i) examine_point(load, i);
    for (std::size_t i = 0; i < problem_.walls.size(); ++i) {
      const Edge& edge = problem_.boundary.edges()[i];
      all.bodies[edge.body].uptake +=
          problem_.walls[i].fixed || problem_.walls[i].data ? infinity : problem_.walls[i].reactivity * edge.length;
    }
    return all;
  }

  void judge(std::size_t load, const Sums& all) {
    const double at_walls = pole_safety::between_check_points * estimate_.residual + equation_.inner_accuracy();
    const double varying = at_walls + pole_safety::leaks_added * std::sqrt(all.channel_squares);
    double leak = 0, error = 0;
    for (std::size_t k = 0; k < all.regions.size(); ++k) {
      const double net = pole_safety::net_leak * modulus(all.regions[k].leak) +
                         pole_safety::unresolved_leak * std::sqrt(all.regions[k].squares);
      // The net leak raises the temperature everywhere, in a tight room by a lot, unless its level is set afterwards.
      error =
          worse(error, modes_.gain(k) < infinity
                           ? (1 + modes_.gain(k)) *
                                     (varying + net * (pole_safety::neck_resistance + channels_.most_resistance())) +
                                 unseen_ * modulus(modes_.level(load, k)) + modes_.rounding(k)
                           : varying + net / equation_.conductances[k]);
      leak = worse(leak, equation_.conductances[k] < closed_conductance ? net : modulus(all.regions[k].leak));
    }
    estimate_.error = worse(estimate_.error, error);
    for (const BodySums& body : all.bodies) {
      // A leak drives off no more than itself, whatever warmth it builds up in a channel; and a weak wall takes in
      // little of any error.
      const double driven =
          std::sqrt(body.squares) +
          problem_.unit_conductivity() * (at_walls + pole_safety::leaks_added * std::sqrt(all.beside_squares) +
                                          pole_safety::flux_from_leak * leak);
      estimate_.flux_error =
          worse(estimate_.flux_error,
                std::min(driven, pole_safety::weak_wall * body.uptake * error + body.quadrature) + unseen_ * body.size);
      sizes_[load].flux = worse(sizes_[load].flux, body.size);
    }
  }

  /// Deep in a gap beside an absorbing wall, the flux is nothing. The fit's is its residual over the gap's width.
  [[nodiscard]] bool stays_cold(const Panel& panel) const {
    if (panel.facing == none) return false;
    // One end of a long panel can be close to a source.
    for (std::size_t k = 0; k < panel.count; ++k) {
      const WallPoint& point = layout_.checks[panel.first + k];
      if (point.scale < 5 * modulus(point.place.from(layout_.facing[panel.facing + k].place))) return false;
    }
    const std::size_t this_edge = layout_.checks[panel.first].edge, other = layout_.facing[panel.facing].edge;
    return (problem_.walls[this_edge].fixed || problem_.walls[other].fixed) &&
           !equation_.demand.drives[this_edge].driven && !equation_.demand.drives[other].driven;
  }

  [[nodiscard]] double gap_conductance(const WallPoint& here, const WallPoint& other) const {
    return equation_.demand.focus.weight(here.place) * problem_.unit_conductivity() /
           modulus(here.place.from(other.place));
  }

  /// The flux density, less what two residuals drive across a narrow gap between fixed walls. Towards the tip of a cusp
  /// rounding does that too, and only the walls' own values count.
  [[nodiscard]] Complex across_gap(std::size_t load, const Field& field, const WallPoint& here, const WallPoint& other,
                                   Complex density, bool jumps) const {
    const double gap = modulus(here.place.from(other.place)), length = problem_.boundary.edges()[here.edge].length;
    if (!problem_.walls[here.edge].fixed || !problem_.walls[other.edge].fixed || here.scale < 12 * gap) return density;
    const bool tip = !jumps && gap < 1e-3 * here.scale && gap * here.scale < 1e-12 * square(length);
    if (tip && here.scale < 1e-9 * length) return 0;
    const auto residual = [&](const WallPoint& point) {
      const Complex fitted =
          tip ? 0 : field.value(point.place) + incident_at(equation_, load, kernel_, point.place).value;
      return fitted - wall_data(equation_, load, point);
    };
    return (tip ? 0 : density) + gap_conductance(here, other) * (residual(here) - residual(other));
  }

  Sample examine_point(std::size_t load, std::size_t index) {
    const WallPoint& point = layout_.checks[index];
    const Condition condition(problem_, point);
    Complex data = wall_data(equation_, load, point);
    Jet<Complex> incident = incident_at(equation_, load, kernel_, point.place), u = scattered_[index];
    u += modes_.at(load, point);
    if (const double weight = equation_.demand.focus.weight(point.place); weight != 1) {
      data *= weight;
      incident = weight * incident;
      u = weight * u;
    }
    sizes_[load].field = worse(sizes_[load].field, modulus(u.value));
    estimate_.data_size =
        worse(estimate_.data_size, modulus(condition.data_factor * data - condition.row.apply(incident)));
    u += incident;
    const Complex residual = condition.row.apply(u) - condition.data_factor * data;
    if (!(modulus(residual) <= estimate_.residual)) estimate_.worst = index;
    estimate_.residual = worse(estimate_.residual, modulus(residual));
    return {u.value, residual, equation_.wants_flux() ? flux_density(problem_, point, u, data) : 0};
  }

  PanelSums examine_panel(std::size_t load, const Panel& panel, const Field& field) {
    const GaussRule& rule = gauss(panel.count);
    std::array<Complex, GaussRule::largest> integrand{}, rest{};
    PanelSums sums;
    double peak = 0;
    Complex net;
    for (std::size_t k = 0; k < panel.count; ++k) {
      const WallPoint& point = layout_.checks[panel.first + k];
      const Sample sample = examine_point(load, panel.first + k);
      const double fixed_share = Condition(problem_, point).row.value;
      sums.residual = worse(sums.residual, modulus(sample.residual));
      sums.value += point.weight * sample.value;
      Complex density = sample.flux_density;
      Complex offset = fixed_share * sample.residual, leak = sample.residual - offset;
      sums.leak += point.weight / point.scale * leak;
      if (panel.facing != none) {
        // Across a narrow gap the residual is one smooth function, so most of it cancels.
        const WallPoint& other = layout_.facing[panel.facing + k];
        const Condition condition(problem_, other);
        const Complex residual = equation_.demand.focus.weight(point.place) *
                                 (condition.row.apply((field.jet(other.place) += modes_.at(load, other)) +=
                                                      incident_at(equation_, load, kernel_, other.place)) -
                                  condition.data_factor * wall_data(equation_, load, other));
        offset = fixed_share * condition.row.value * (sample.residual - residual);
        leak = (1 - fixed_share) * (1 - condition.row.value) * (sample.residual + residual);
        if (equation_.wants_flux()) density = across_gap(load, field, point, other, density, panel.jumps);
        if (equation_.wants_flux() && panel.jumps) {
          const Complex rise = wall_data(equation_, load, other) - wall_data(equation_, load, point);
          rest[k] = point.weight / rule.weights[k] * (density - gap_conductance(point, other) * rise);
        }
      }
      sums.flux += point.weight * density;
      if (k + 1 == panel.count)
        sums.quadrature = pole_safety::beyond_last_point * panel.beyond * point.weight * modulus(density);
      sums.offset += point.weight / point.scale * offset;
      sums.worst_net = worse(sums.worst_net, modulus(net += point.weight / point.scale * leak));
      sums.worst_leak = worse(sums.worst_leak, modulus(sums.leak));
      integrand[k] = point.weight / rule.weights[k] * sample.flux_density;
      peak = std::max(peak, modulus(integrand[k]));
    }
    // Legendre coefficients fall geometrically. The tail is that of degree n - 2, and the rule's error that of 2n.
    // A tail no larger than the residual's slope is noise, which is counted apart.
    const double n = to_double(panel.count);
    const double tail = rule.unresolved(integrand) - 2 * n * problem_.unit_conductivity() * sums.residual;
    if (tail > 0) sums.quadrature += std::min(tail, peak * std::pow(tail / peak, 2 * n / (n - 2)));
    if (panel.jumps) sums.quadrature += pole_safety::cusp_rounding * rule.unresolved(rest);
    return sums;
  }

  const Problem& problem_;
  const HelmholtzProblem& equation_;
  const Layout& layout_;
  const Kernel& kernel_;
  ConstantModes& modes_;
  double unseen_;  ///< the error of the balance of heat, which is a quadrature on the check points themselves
  std::vector<Jet<Complex>> scattered_;
  FitEstimate estimate_;
  std::vector<Sizes> sizes_;
  std::vector<double> panel_errors_;
  Channels channels_;
  std::vector<std::vector<Complex>> flux_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
