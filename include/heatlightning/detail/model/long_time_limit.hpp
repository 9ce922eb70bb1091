// What becomes of a forcing at long times.
#pragma once

#include "heatlightning/detail/model/forcing.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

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

/// The real limit of a function of s at 0, as far as a few values show: 0 if it goes on falling, and infinite if it
/// grows. They are on the imaginary axis, where 1 + s keeps the digits of s.
inline double limit_at_zero(FunctionRef<Complex(Complex)> f) {
  const double close = std::abs(f({0, 1e-30})), closer = std::abs(f({0, 1e-40}));
  return !(closer <= 1.001 * close) ? infinity : closer < 0.5 * close ? 0 : f({0, 1e-60}).real();
}

/// The limit at long times of the function that has a term's transform, P.
inline double final_value(const Waveform::Term& term) {
  return limit_at_zero([&](Complex s) { return s * (*term.transform)(s); });
}

/// The integral over all time of that function less its limit; infinite if there is none. On the imaginary axis, the
/// pole of P has no real part.
inline double settling_integral(const Waveform::Term& term) {
  return limit_at_zero([&](Complex s) { return Complex((*term.transform)(s).real()); });
}

/// The limit of a profile at long times. What only rounding leaves of it counts as 0. It throws if there is no limit.
inline double final_value(const Waveform& form) {
  constexpr double rounding = 16 * epsilon;
  double sum = form.knots.empty() ? 0 : form.knots.back().value, gross = form.gross_value;
  if (!form.knots.empty() && std::abs(form.knots.back().slope) > rounding * form.gross_slope) sum = infinity;
  for (const Waveform::Term& term : form.terms) {
    if (term.rate.imag() > 0 && oscillation(form, term.rate.imag()) != 0.0)
      refuse("there is no steady state: a profile oscillates for ever; `harmonic` gives the response to that");
    if (!term.transform || term.factor == 0.0) continue;
    const double limit = term.factor.real() * final_value(term);
    sum += limit;
    gross += std::abs(limit);
  }
  if (!std::isfinite(sum)) refuse("there is no steady state: a profile grows for ever");
  return std::abs(sum) > rounding * gross ? sum : 0;
}

/// The integral over all time of a profile less its final value. A term whose own is infinite counts as 0, and is left
/// to `require_finite_heat`.
inline double settling_integral(const Signal& signal) {
  const Waveform& form = signal.form();
  double sum = signal.area_to_last_knot() - (form.knots.empty() ? 0 : form.knots.back().value * form.knots.back().time);
  for (const Waveform::Term& term : form.terms) {
    // Sines that cancel in the end leave what they gave until then.
    if (!term.transform) sum -= (term.factor / term.rate).real();
    if (!term.transform || term.factor == 0.0) continue;
    const double integral = settling_integral(term);
    sum += term.factor.real() * ((integral < infinity ? integral : 0) - final_value(term) * term.time);
  }
  return sum;
}

/// The heat that walls, emitters and bodies give to a region per unit time, with each load at its value in `mix`.
struct Supply {
  double net = 0, unsigned_sum = 0, rounding = 0;

  /// The rounding of the coordinates changes the rate by the share `blur`.
  void add(double rate, double blur = 0) {
    net += rate;
    unsigned_sum += std::abs(rate);
    rounding += (1e-12 + blur) * std::abs(rate);
  }
  [[nodiscard]] bool cancels() const { return std::abs(net) <= rounding; }
};

inline std::vector<Supply> supplies(const Forcing& forcing, const Mix& mix) {
  const Problem& problem = forcing.problem();
  std::vector<Supply> all(problem.boundary.regions().size());
  for (const Forcing::EmitterLoad& emitter : forcing.emitters())
    all[problem.boundary.locate(emitter.position).region].add(emitter.rate * mix[emitter.load].real());
  std::vector<double> densities(problem.boundary.bodies().size() + 1);
  std::vector<double> factors(densities.size());  // of the productions that are functions
  Box box = problem.boundary.box();
  for (const Loads::Production& production : forcing.productions()) {
    const bool even = production.shape == Loads::Production::even;
    (even ? densities : factors)[production.body + 1] = (even ? production.density : 1) * mix[production.load].real();
    if (!even && !production.endless(problem)) box.add(production.support(problem));
  }
  const std::vector<bool> drains = problem.drains();
  const auto varying = [&](const Place& z, std::size_t fill) {
    return factors[fill + 1] == 0 ? 0 : factors[fill + 1] * problem.local_production(z.point(), fill);
  };
  // Where heat leaves, no balance is needed, and the size will do.
  if (std::count(drains.begin(), drains.end(), false) == 0) {
    for (const Loads::Production& production : forcing.productions())
      all[0].add(factors[production.body + 1] == 0 || production.endless(problem)
                     ? 0
                     : factors[production.body + 1] * production.rate(problem));
  } else if (std::any_of(factors.begin(), factors.end(), [](double factor) { return factor != 0; })) {
    integrate_over(problem.boundary, box, varying,
                   [&](std::size_t region, std::size_t /*fill*/, double rate) { all[region].add(rate); });
  }
  for (const Edge& edge : problem.boundary.edges()) {
    all[problem.boundary.region(edge)].add(densities[edge.fill + 1] * problem.boundary.area_by(edge),
                                           edge.slack() / edge.length);
  }
  constexpr std::size_t panels = 32;
  for (std::size_t i = 0; i < problem.walls.size(); ++i) {
    if (forcing.of_edge(i) == none || problem.walls[i].absorbs()) continue;
    const Edge& edge = problem.boundary.edges()[i];
    edge.for_each_node_in(panels, [&](double x, double weight) {
      const Point z = edge.at(x).point();
      all[problem.boundary.region(edge)].add(
          weight * problem.boundary.girth(z) * problem.data(i, z) * mix[forcing.of_edge(i)].real(),
          edge.slack() / edge.length);
    });
  }
  return all;
}

/// Terms whose `settling_integral` is infinite must cancel in each of some regions, and so at every s.
inline void require_finite_heat(const Forcing& forcing, const std::vector<bool>& regions) {
  std::vector<std::pair<std::size_t, const Waveform::Term*>> endless;
  for (std::size_t load = 1; load < forcing.size(); ++load) {
    for (const Waveform::Term& term : forcing.signal(load).form().terms) {
      if (term.transform && settling_integral(term) == infinity) endless.emplace_back(load, &term);
    }
  }
  for (int decade = -24; decade <= 12 && !endless.empty(); decade += 6) {
    Mix mix(forcing.size());
    for (const auto& [load, term] : endless)
      mix[load] += term->factor.real() * (*term->transform)(std::pow(10, decade));
    const std::vector<Supply> supply = supplies(forcing, mix);
    for (std::size_t r = 0; r < supply.size(); ++r) {
      if (regions[r] && !supply[r].cancels())
        refuse(
            "there is no steady state: a profile settles so slowly that a closed region gains or loses heat without "
            "bound, and no wall there absorbs, and nothing decays");
    }
  }
}

/// The heat that some sealed regions keep, apart from a uniform start.
struct KeptHeat {
  Mix amounts{1};    ///< by which each load is multiplied
  double gross = 0;  ///< whatever its signs

  KeptHeat(const Forcing& forcing, const std::vector<bool>& regions) {
    require_finite_heat(forcing, regions);
    for (const Signal& signal : forcing.signals()) amounts.emplace_back(settling_integral(signal));
    const std::vector<Supply> supply = supplies(forcing, amounts);
    for (std::size_t r = 0; r < supply.size(); ++r) gross += regions[r] ? supply[r].unsigned_sum : 0;
    for (const auto& [part, load] : forcing.sources()) {
      if (load == 0 && part->lies_in(forcing.problem().boundary, [&](std::size_t region) { return regions[region]; }))
        gross += part->amount();
    }
  }
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
