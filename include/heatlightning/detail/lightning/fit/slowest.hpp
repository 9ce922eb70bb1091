// The slowest rate at which heat leaves closed regions: the first pole of the transform of a uniform start.
#pragma once

#include "heatlightning/detail/lightning/fit/adaptive_fit.hpp"
#include "heatlightning/detail/query/slowest_rate.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// Near the pole, 1 / v is a straight line in s, and one complex value gives it. From the right, where v is positive,
/// the rate lies between the least and the largest of those lines' zeros over all places (Collatz and Wielandt). So an
/// approach that keeps behind the least passes no pole, however close the next one is.
class SlowestPole : public Eigenvalue {
 public:
  [[gnu::cold]] explicit SlowestPole(const SlowestRateQuery& query) {
    const Problem& problem = query.problem();
    const SolverOptions& options = problem.options;
    const double aim = std::clamp(options.tolerance, 1e-13, 1e-2);
    const std::vector<Place> probes = place_probes(problem.boundary);
    diagnostics.engine = Engine::poles;
    Complex s(0, 0.1 * problem.medium().diffusivity / square(problem.boundary.box().radius()));
    double size = 1 / s.imag();
    diagnostics.fit_error = infinity;
    for (int round = 0, stalls = 0; round < 80 && stalls < 2 && error() > options.tolerance; ++round) {
      AdaptiveFit node{helmholtz_problem_of(*query.uniform_start, s, {{1}})};
      // The solution is far above the data, and the fit needs its digits.
      for (Radiator& radiator : node.equation.demand.radiators)
        radiator.log_accuracy += std::log(std::max(1.0, size * std::abs(s)));
      const double gap = std::min(1.0, 1 / (size * std::abs(s.real())));
      node.equation.target = size * std::min(1e-5, std::max(aim / 10, 0.01 * square(gap)));
      converge(problem, {&node, 1}, [&] { return node.best.excess(node.equation) <= 1; });
      const Bounds seen = look(node, probes);
      // The line's slope is known only from the imaginary part.
      const double distance = seen.low + s.real(),
                   lever = std::max(1.0, square(distance) / std::abs(s.imag() * seen.low));
      const double noise =
          64 * epsilon + pole_safety::slowest_rate * lever * node.best.estimate.error / std::abs(seen.largest);
      // The bounds hold only close to the real axis.
      const bool too_high = !(distance > 2 * s.imag()) && s.real() == 0;
      const double spread =
          too_high ? infinity : pole_safety::slowest_rate * (seen.high - seen.low) / std::abs(seen.low);
      if (round == 0 || spread + noise < error()) {
        diagnostics.nodes = {node.best.diagnostics};
        rate = seen.low;
        diagnostics.fit_error = worse(spread + noise, 0);
      }
      if (!std::isfinite(distance)) return;
      stalls = noise > std::max(spread, aim / 2) && gap < std::sqrt(aim) ? stalls + 1 : 0;
      const double offset = std::max(std::abs(distance) / closer, too_high ? 1e-4 * s.imag() : 0);
      const Complex next(too_high ? 0 : offset - seen.low, offset / 3);
      const double nearest = zero_of(seen.largest, s);
      size = std::abs(seen.largest * (s + nearest) / (next + nearest));
      s = next;
    }
  }

 private:
  /// Each round comes so many times closer.
  static constexpr double closer = 30;

  struct Bounds {
    double low = infinity, high = -infinity;
    Complex largest;
  };

  /// The rate of a mode that has this transform at s.
  static double zero_of(Complex v, Complex s) { return -v.real() / v.imag() * s.imag() - s.real(); }

  /// The bounds on the rate that the probes give. Where the slowest mode peaks, v is not far below its largest.
  static Bounds look(const AdaptiveFit& node, const std::vector<Place>& probes) {
    std::vector<Complex> values;
    Bounds seen;
    for (const Place& z : probes) {
      if (std::norm(values.emplace_back(node.value(0, z))) > std::norm(seen.largest)) seen.largest = values.back();
    }
    for (const Complex v : values) {
      if (!(std::abs(v) > 0.1 * std::abs(seen.largest))) continue;
      seen.low = std::min(seen.low, zero_of(v, node.equation.s));
      seen.high = std::max(seen.high, zero_of(v, node.equation.s));
    }
    return seen;
  }

  /// A lattice over each region, and points at every scale in front of each wall.
  static std::vector<Place> place_probes(const Boundary& boundary) {
    std::vector<Place> probes;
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

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
