// What becomes of a forcing at long times.
#pragma once

#include "forcing.hpp"

namespace heatlightning::detail {

/// The part Re(c exp(i omega t)) of a profile, once all its terms have started. Returns c.
inline Complex oscillation(const Waveform& form, double omega) {
  Complex sum;
  double size = 0;
  for (const Waveform::Term& term : form.terms) {
    if (std::abs(term.rate.imag() - omega) > 8 * epsilon * omega) continue;
    sum += term.factor * std::exp(-term.rate * term.time);
    size += std::abs(term.factor) * (1 + omega * term.time);
  }
  return std::abs(sum) > 64 * epsilon * size ? sum : 0;
}

/// The limit of a function of s at 0, as far as a few values show: 0 if it goes on falling, and infinite if it grows.
inline double limit_at_zero(FunctionRef<double(double)> f) {
  const double close = f(1e-30), closer = f(1e-40);
  return !(std::abs(closer) <= 1.001 * std::abs(close)) ? infinity
         : std::abs(closer) < 0.5 * std::abs(close)     ? 0
                                                        : f(1e-60);
}

/// What only rounding leaves of it counts as 0. Throws if it has no limit.
inline double final_value(const Waveform& form) {
  constexpr double rounding = 16 * epsilon;
  double sum = form.knots.empty() ? 0 : form.knots.back().value, gross = form.gross_value;
  if (!form.knots.empty() && std::abs(form.knots.back().slope) > rounding * form.gross_slope) sum = infinity;
  for (const Waveform::Term& term : form.terms) {
    if (term.rate.imag() > 0 && oscillation(form, term.rate.imag()) != 0.0)
      refuse("there is no steady state: a profile oscillates for ever; `harmonic` gives the response to that");
    if (!term.transform || term.factor == 0.0) continue;
    const double own = term.factor.real() * limit_at_zero([&](double s) { return (s * (*term.transform)(s)).real(); });
    sum += own;
    gross += std::abs(own);
  }
  if (!std::isfinite(sum)) refuse("there is no steady state: a profile grows for ever");
  return std::abs(sum) > rounding * gross ? sum : 0;
}

/// The integral over all time of a profile that ends at 0. It is not finite if that of one of its terms is not.
inline double whole_integral(const Signal& signal) {
  double sum = signal.area_to_last_knot();
  for (const Waveform::Term& term : signal.form().terms) {
    // Sines that cancel in the end leave what they gave until then.
    sum += (term.factor *
            (term.transform ? limit_at_zero([&](double s) { return (*term.transform)(s).real(); }) : -1.0 / term.rate))
               .real();
  }
  return sum;
}

/// The heat that walls, emitters and bodies give to a region per unit time, with each load at its value in `mix`.
struct Supply {
  double net = 0, unsigned_sum = 0;

  void add(double rate) {
    net += rate;
    unsigned_sum += std::abs(rate);
  }
};

inline std::vector<Supply> supplies(const Forcing& forcing, const Mix& mix) {
  const Problem& problem = forcing.problem();
  std::vector<Supply> all(problem.boundary.regions().size());
  for (const Forcing::EmitterLoad& emitter : forcing.emitters())
    all[problem.boundary.locate(emitter.position).region].add(emitter.rate * mix[emitter.load].real());
  std::vector<double> densities(problem.materials.size());
  for (const auto& [body, density, load] : forcing.productions()) densities[body] = density * mix[load].real();
  for (const Edge& edge : problem.boundary.edges()) {
    if (edge.fill != none)
      all[problem.boundary.region(edge)].add(densities[edge.fill] * problem.boundary.area_by(edge));
  }
  constexpr std::size_t panels = 32;
  const GaussRule& rule = gauss(16);
  for (std::size_t i = 0; i < problem.walls.size(); ++i) {
    const Edge& edge = problem.boundary.edges()[i];
    for (std::size_t k = 0; k < panels * rule.size() && forcing.of_edge(i) != none && !problem.walls[i].absorbs();
         ++k) {
      const std::size_t panel = k / rule.size();
      const Point z = edge.at((to_double(panel) + rule.nodes[k % rule.size()]) * edge.length / panels).point();
      all[problem.boundary.region(edge)].add(rule.weights[k % rule.size()] * edge.length / panels * problem.data(i, z) *
                                             mix[forcing.of_edge(i)].real());
    }
  }
  return all;
}

}  // namespace heatlightning::detail
