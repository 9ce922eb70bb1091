// The fits for one tail. Each needs only the walls that lie near the way from the source to the targets, so its rows
// are weighted by the way that is still to go.
#pragma once

#include "heatlightning/detail/lightning/fit/adaptive_fit.hpp"
#include "heatlightning/detail/query/tail.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// It refers to the query.
class TailFits {
 public:
  explicit TailFits(const TailQuery& query) : query_(query) {}

  /// Fits and inverts, in a few rounds. In a shadow the way is longer than the distance, and the value smaller than
  /// guessed. The first fits show by how much.
  [[nodiscard]] std::array<Bounded, 3> refine() const {
    assert(!query_.targets.empty() || query_.parabola.aim == Quantity::survival);
    Parabola parabola = query_.parabola;
    const double t = query_.time;
    const auto aim = static_cast<std::size_t>(parabola.aim);
    const double scale = parabola.aim == Quantity::flux ? 1 / t : 1;
    const auto miss = [&](const std::array<Bounded, 3>& all) {
      return worse(all[aim].relative(scale), aim == 0 && parabola.shift == 0 ? all[1].relative(1) : 0);
    };
    std::array<Bounded, 3> best;
    best.fill({0, infinity});
    const double direct = parabola.saddle;
    const double uptake = share_taken();
    double size = 0.1;
    for (int round = 0; round < 4 && !(miss(best) <= query_.tolerance); ++round) {
      const auto [all, first] = invert(parabola, size, uptake);
      if (round > 1 && !(all[aim].error < best[aim].error / 2)) break;
      if (all[aim].error < best[aim].error) best = all;
      const double a = std::max(parabola.saddle, parabola.pole + least_offset);
      const double longer = parabola.saddle > 2 ? -std::log(first) / (2 * a) : 0;
      const bool moves = longer > 0.7 && parabola.saddle + longer < 18;
      if (moves) parabola.saddle += longer;
      // There the direct and the scattered field cancel, and a double has only so many digits for it.
      if (2 * parabola.saddle * (parabola.saddle - direct) - std::log(query_.tolerance) > 31 ||
          all[aim].error == infinity)
        break;
      size = moves ? 0.03 : size * std::clamp(0.3 * query_.tolerance / miss(all), 1e-6, 0.1);
    }
    return best;
  }

 private:
  /// The line keeps this far from the singularities.
  static constexpr double least_offset = 1.5;

  /// An estimate of the largest share that a target takes of what reaches it. An absorbing one takes all.
  [[nodiscard]] double share_taken() const {
    const Problem& problem = query_.source.problem();
    const Parabola& parabola = query_.parabola;
    const double speed = std::max(parabola.saddle, least_offset) * problem.medium().capacity *
                         std::sqrt(problem.medium().diffusivity / query_.time);
    double most = problem.boundary.open() || parabola.saddle > 2 ? 0 : 1;
    for (const Edge* edge : query_.targets) {
      const Wall& wall = problem.walls[static_cast<std::size_t>(edge - problem.boundary.edges().data())];
      most = std::max(most, wall.fixed ? 1 : wall.reactivity / (wall.reactivity + speed));
    }
    return most;
  }

  /// Returns the three quantities, and the first transform's size over exp(-alpha d) and over the `uptake`. The fits
  /// assume that this is `size`.
  [[nodiscard, gnu::cold]] std::pair<std::array<Bounded, 3>, double> invert(const Parabola& parabola, double size,
                                                                            double uptake) const {
    const Problem& problem = query_.source.problem();
    const double t = query_.time;
    const double diffusivity = problem.medium().diffusivity, decay = problem.medium().decay_rate;
    const double log_accuracy = 4 - std::log(query_.tolerance * std::min(1.0, 10 * size));
    double a = std::max(parabola.saddle, parabola.pole + least_offset);
    if (std::abs(a * a - (parabola.shift - decay) * t) < 0.5) a += 0.4;  // where alpha would vanish
    const double strip = std::min(a - parabola.pole, std::sqrt(log_accuracy / 2));
    const double step =
        2 * pi * strip /
        (log_accuracy + square(strip) + 2 * strip * (a - parabola.saddle) + (strip < 2 ? 0 : square(strip)));
    // Close to a pole of the region, an error on the walls is magnified.
    const double resonance = 1 + 2 * (parabola.shift - decay) * t / (a * a);
    // The source and the weights each take half of exp(alpha d), so that no square overflows.
    const Focus focus =
        parabola.saddle < 2 ? Focus() : Focus{query_.targets, a * parabola.saddle, a / std::sqrt(diffusivity * t)};
    std::vector<AdaptiveFit> nodes;
    std::vector<Complex> weights;
    for (double y = 0; y * y < log_accuracy + 2; y += step) {
      const Complex root(a, y), s = root * root / t - parabola.shift;
      HelmholtzProblem equation = helmholtz_problem_of(query_.source, s, {{std::exp(focus.heaviest)}});
      equation.demand.focus = focus;
      equation.flux_target =
          query_.tolerance * size *
          std::exp(2 * (focus.heaviest - a * parabola.saddle) + y * y - square(a - parabola.saddle)) / 8;
      equation.target = equation.flux_target / equation.conductivity / equation.least_conductance;
      equation.flux_target *= uptake;
      nodes.push_back({std::move(equation)});
      weights.push_back((y == 0 ? 1 : 2) * step / (pi * t) * root * std::exp(s * t - 2 * focus.heaviest));
    }
    try {
      // The nodes have equal shares of the error, so only their mean counts.
      int rounds = 0;
      converge(problem, nodes, [&] {
        double excess = 0;
        for (const AdaptiveFit& node : nodes) excess += node.best.excess(node.equation) / to_double(nodes.size());
        return ++rounds == 2 || excess <= 1;
      });
    } catch (const InvalidInput&) {  // past the budget
      return {{{{0, infinity}, {0, infinity}, {0, infinity}}}, 1};
    }
    std::vector<Complex> fluxes(nodes.size());
    for (std::size_t j = 0; j < nodes.size(); ++j) {
      for (const Edge* edge : query_.targets)
        fluxes[j] += nodes[j].best.flux[0][static_cast<std::size_t>(edge - problem.boundary.edges().data())];
    }
    std::array<Bounded, 3> all;
    for (const Quantity quantity : {Quantity::flux, Quantity::cumulative_flux, Quantity::survival}) {
      double sum = 0, coarse = 0, total = 0, error = 0, last = 0;
      for (std::size_t j = 0; j < nodes.size(); ++j) {
        const Complex weight =
            weights[j] /
            (quantity == Quantity::flux ? 1 : nodes[j].equation.s + (quantity == Quantity::survival ? decay : 0));
        const Complex term = weight * (quantity == Quantity::survival ? 1.0 - fluxes[j] : fluxes[j]);
        sum += term.real();
        coarse += j % 2 == 0 ? 2 * term.real() : 0;
        total += last = std::abs(term);
        error += std::abs(weight) * resonance * pole_safety::weighted_fit * nodes[j].best.estimate.flux_error;
      }
      // The trapezoid rule's error is at most the square of that with every other node.
      const double halved = total > 0 ? std::abs(sum - coarse) / total : 0;
      all[static_cast<std::size_t>(quantity)] = {sum, error + last + total * (3 * halved * halved + 1e-13)};
    }
    return {all, (std::abs(fluxes[0]) + nodes[0].best.estimate.flux_error) / uptake *
                     std::exp(2 * (a * parabola.saddle - focus.heaviest))};
  }

  const TailQuery& query_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
