// The slowest rate at which heat leaves closed regions: the first pole of the transform of a uniform start.
#pragma once

#include "../engine/interface.hpp"
#include "../geometry/grid.hpp"
#include "adaptive_fit.hpp"

namespace heatlightning::detail {

/// Near the pole, 1 / v is a straight line in s, and one complex value gives it. The approach is from the right. By the
/// maximum principle the pole is at least 1 / max v away, so steps of that length pass none.
class SlowestPole final : public Response {
 public:
  [[gnu::cold]] explicit SlowestPole(const Query& query) {
    const Problem& problem = query.problem();
    const Options& options = problem.options;
    const double aim = std::clamp(options.tolerance, 1e-13, 1e-2);
    const Vector<Place> probes = place_probes(problem.boundary);
    diagnostics.engine = Engine::poles;
    Complex s(-options.decay_rate, 0.1 * options.diffusivity / square(problem.boundary.box().radius()));
    double size = 1 / s.imag(), before = infinity;
    bool close = false;
    for (int round = 0; round < 60; ++round) {
      const double own = std::max(-s.real() - options.decay_rate, 1 / size);  // without the decay
      AdaptiveFit node{equation_of(*query.loads, s, {{1}})};
      node.equation.target = size * std::max(close ? aim / 30 : 0, std::min(1e-5, 1e-3 * square(1 / (size * own))));
      converge(problem, {&node, 1}, [&] { return node.best.excess(node.equation) <= 1; });
      Complex v;
      for (const Place& z : probes) {
        const Complex here = node.value(0, z);
        if (std::norm(here) > std::norm(v)) v = here;
      }
      const double safe = (1.0 / v).real(), distance = safe / (1.0 / v).imag() * s.imag();
      const double rate = distance - s.real();
      diagnostics.nodes = {node.best.diagnostics};
      diagnostics.nodes[0].s = -rate;
      // Two rates that are closer together than s is to them would pass for one.
      diagnostics.fit_error =
          close ? std::abs(rate - before) / rate + 3 * node.best.estimate.error / std::abs(v) + s.imag() / rate / 10
                : infinity;
      if (error() <= options.tolerance || (close && s.imag() <= aim * rate) || !std::isfinite(rate)) return;
      close = close || (std::abs(rate - before) < 0.02 * distance && distance < 4 * safe);
      const double offset =
          close ? std::max({aim * rate, 1e-3 * s.imag(), std::min(0.3 * s.imag(), std::abs(rate - before))})
                : 0.1 * std::abs(safe);
      const Complex next(close ? -rate + offset : s.real() - 0.8 * safe, offset);
      size = std::abs(v * (s + rate) / (next + rate));
      s = next;
      before = rate;
    }
  }

 private:
  /// A lattice over each region, and points at every scale in front of each wall.
  static Vector<Place> place_probes(const Boundary& boundary) {
    Vector<Place> probes;
    const auto add = [&](Point z) {
      if (boundary.locate(z).region != none) probes.push_back({z});
    };
    for (const Region& region : boundary.regions()) {
      const Grid grid{region.box.low, region.box.high, 15, 15};
      for (std::size_t i = 0; i < grid.size(); ++i) add(grid[i]);
    }
    for (const Edge& edge : boundary.edges()) {
      for (double depth = 0.5; depth > 1e-3; depth /= 3)
        add((edge.at(edge.length / 2) + depth * edge.length * edge.normal(edge.length / 2)).point());
    }
    return probes;
  }
};

}  // namespace heatlightning::detail
