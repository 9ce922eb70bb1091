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

/// Throws if it has no limit.
inline double final_value(const Waveform& form) {
  double sum = form.knots.empty() ? 0 : form.knots.back().value;
  bool grows = !form.knots.empty() && form.knots.back().slope != 0;
  for (const Waveform::Term& term : form.terms) {
    if (term.rate.imag() > 0 && oscillation(form, term.rate.imag()) != 0.0)
      refuse("there is no steady state: a profile oscillates for ever; `harmonic` gives the response to that");
    if (!term.transform) continue;
    const auto mean = [&](double s) { return (s * (*term.transform)(s)).real(); };
    grows = grows || std::abs(mean(1e-20)) > 1.001 * std::abs(mean(1e-15));
    if (!grows) sum += term.factor.real() * mean(1e-60);
  }
  if (grows) refuse("there is no steady state: a profile grows for ever");
  return sum;
}

/// The heat that walls and emitters give to a region per unit time, with each load at its value in `mix`.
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
