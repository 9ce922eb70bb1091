// A flux, or the survival, to the digits of its own size, however small that is.
//
// It is inverted along the parabola s = (a + iy)^2 / t - shift. Early, the flux from a distance d has a saddle at
// a = d / (2 sqrt(D t)), and along that line nothing cancels. Late, in a closed region, the shift is the slowest rate.
// Each fit needs only the walls that lie near the way from the source, so its rows are weighted by the way still to go.
#pragma once

#include "heatlightning/detail/results/tails/more_digits.hpp"
#include "heatlightning/detail/results/tails/slowest.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

class Tails {
 public:
  explicit Tails(const Problem& problem)
      : problem_(limited(problem)),
        tolerance_(std::clamp(problem.options.tolerance, 1e-12, 1e-2)),
        more_digits_(problem_, tolerance_) {}

  /// `plain`, if that is good enough; otherwise the better of it and a solve for this value alone.
  /// A value far below the tolerance times `beside` is not worth that.
  [[nodiscard]] Bounded improve(Bounded plain, const TailQuestion& question, Quantity quantity,
                                double beside = 0) const {
    const double scale = question.scale(quantity);
    if (plain.relative(scale) <= tolerance_) return plain;
    const Bounded own = solve(question, quantity, (std::abs(plain.value) + plain.error) / scale,
                              std::max(tolerance_ * beside / scale, limits::tail));
    return own.error < plain.error ? own : plain;
  }

  /// For a value of at most `size` times its scale. The error is infinite if the fits would be past their budget.
  [[nodiscard, gnu::cold]] Bounded solve(const TailQuestion& question, Quantity quantity, double size = 1,
                                         double negligible = limits::tail) const {
    // The fits cannot take materials or a lattice.
    if (!problem_->boundary.plain()) {
      if (question.body && !problem_->absorbs(*question.body)) return {};
      return more_digits_.solve(question, quantity, size, negligible, 0);
    }
    const Forcing forcing(problem_, PointSource{question.source});
    const Problem& problem = forcing.problem();
    const double t = question.time, decay = problem.medium().decay_rate;
    Focus focus;
    double distance = infinity;
    for (std::size_t i = 0; i < problem.walls.size(); ++i) {
      const Edge& edge = problem.boundary.edges()[i];
      if (!problem.walls[i].absorbs() || edge.body != question.body.value_or(edge.body) ||
          edge.number != question.edge.value_or(edge.number))
        continue;
      focus.edges.push_back(&edge);
      distance = std::min(distance, edge.distance({question.source}));
    }
    const double saddle = distance / (2 * std::sqrt(problem.medium().diffusivity * t));
    if (square(saddle) > 25 - std::log(negligible * tolerance_))
      return {quantity == Quantity::survival ? std::exp(-decay * t) : 0, 0};
    if (quantity != Quantity::survival) size = std::min(size, (1 + saddle) * std::exp(-square(saddle)));
    // Behind packed cells no fit is within its budget, and the last digits would take long to tell as much.
    const bool behind =
        question.body && negligible <= limits::tail && behind_packed_cells(problem.boundary, question.source, distance);
    const Bounded ordinary = more_digits_.solve(question, quantity, size, negligible, behind ? 1e-6 : 0);
    if (ordinary.relative(question.scale(quantity)) <= tolerance_ ||
        ordinary.error <= negligible * question.scale(quantity))
      return ordinary;
    if (behind) return {0, infinity};
    Parabola parabola{saddle, 0, decay, quantity};
    if (quantity == Quantity::cumulative_flux) parabola.pole = std::sqrt(decay * t);
    if (quantity == Quantity::survival) parabola.saddle = 0;
    if (!problem.boundary.open() && quantity != Quantity::cumulative_flux && parabola.saddle < 3) {
      const double rate = slowest_rate_at(question.source);
      if (rate * t > 25 - std::log(negligible * tolerance_)) return {};
      if ((rate - decay) * t > 3 + square(parabola.saddle)) parabola = {0, 0, rate, quantity};
    }
    // The flux and its integral come from the same fits, if they have the same contour.
    if (quantity == Quantity::cumulative_flux && decay == 0) parabola.aim = Quantity::flux;
    const std::array<Bounded, 3> all =
        answers_.get({question, parabola}, [&] { return refine(forcing, focus, t, parabola); });
    const Bounded fitted = all[static_cast<std::size_t>(quantity)];
    return ordinary.error < fitted.error ? ordinary : fitted;
  }

 private:
  /// The line keeps this far from the singularities.
  static constexpr double least_offset = 1.5;

  /// In units of 1 / sqrt(D t).
  struct Parabola {
    double saddle;
    double pole;  ///< it must pass to the right of this
    double shift;
    Quantity aim;

    bool operator==(const Parabola&) const = default;
  };

  /// Of the closed region that holds a point.
  [[nodiscard]] double slowest_rate_at(Point z) const {
    const std::size_t region = problem_->boundary.locate(z).region;
    return rates_.get(region, [&] {
      std::vector<bool> wanted(problem_->boundary.regions().size());
      wanted[region] = true;
      return slowest_rate(*Problem::only(problem_, wanted), 1e-5).first;
    });
  }

  static bool behind_packed_cells(const Boundary& boundary, Point source, double distance) {
    return boundary.bodies().size() > few_bodies && narrowness(boundary).total > to_double(boundary.edges().size()) &&
           boundary.tree().near_to({source, source}, distance).size() > 40;
  }

  /// Weighted fits are dense.
  static std::shared_ptr<const Problem> limited(const Problem& problem) {
    const std::shared_ptr<Problem> own = problem.homogeneous();
    own->options.max_unknowns = std::min<std::size_t>(own->options.max_unknowns, 4000);
    return own;
  }

  /// About the most that one of the edges takes of what reaches it, where an absorbing one takes all.
  static double share_taken(const Problem& problem, const Focus& focus, double t, const Parabola& parabola) {
    const double speed = std::max(parabola.saddle, least_offset) * std::sqrt(problem.medium().diffusivity / t);
    double most = problem.boundary.open() || parabola.saddle > 2 ? 0 : 1;
    for (const Edge* edge : focus.edges) {
      const Wall& wall = problem.walls[static_cast<std::size_t>(edge - problem.boundary.edges().data())];
      most = std::max(most, wall.fixed ? 1 : wall.reactivity / (wall.reactivity + speed));
    }
    return most;
  }

  /// In a shadow the way is longer than the distance, and the value smaller than guessed. The first fits show by how
  /// much.
  [[nodiscard]] std::array<Bounded, 3> refine(const Forcing& forcing, const Focus& focus, double t,
                                              Parabola parabola) const {
    const auto aim = static_cast<std::size_t>(parabola.aim);
    const double scale = parabola.aim == Quantity::flux ? 1 / t : 1;
    const auto miss = [&](const std::array<Bounded, 3>& all) {
      return worse(all[aim].relative(scale), aim == 0 && parabola.shift == 0 ? all[1].relative(1) : 0);
    };
    std::array<Bounded, 3> best;
    best.fill({0, infinity});
    const double direct = parabola.saddle;
    const double uptake = share_taken(forcing.problem(), focus, t, parabola);
    double size = 0.1;
    for (int round = 0; round < 4 && !(miss(best) <= tolerance_); ++round) {
      const auto [all, first] = invert(forcing, focus, t, parabola, size, uptake);
      if (round > 1 && !(all[aim].error < best[aim].error / 2)) break;
      if (all[aim].error < best[aim].error) best = all;
      const double a = std::max(parabola.saddle, parabola.pole + least_offset);
      const double longer = parabola.saddle > 2 ? -std::log(first) / (2 * a) : 0;
      const bool moves = longer > 0.7 && parabola.saddle + longer < 18;
      if (moves) parabola.saddle += longer;
      // There the direct and the scattered field cancel, and a double has only so many digits for it.
      if (2 * parabola.saddle * (parabola.saddle - direct) - std::log(tolerance_) > 31 || all[aim].error == infinity)
        break;
      size = moves ? 0.03 : size * std::clamp(0.3 * tolerance_ / miss(all), 1e-6, 0.1);
    }
    return best;
  }

  /// With the first transform's size over exp(-alpha d) and the `uptake`. The fits take that to be `size`.
  [[nodiscard, gnu::cold]] std::pair<std::array<Bounded, 3>, double> invert(const Forcing& forcing, Focus focus,
                                                                            double t, const Parabola& parabola,
                                                                            double size, double uptake) const {
    const Problem& problem = forcing.problem();
    const double diffusivity = problem.medium().diffusivity, decay = problem.medium().decay_rate;
    const double digits = 4 - std::log(tolerance_ * std::min(1.0, 10 * size));
    double a = std::max(parabola.saddle, parabola.pole + least_offset);
    if (std::abs(a * a - (parabola.shift - decay) * t) < 0.5) a += 0.4;  // where alpha would vanish
    const double strip = std::min(a - parabola.pole, std::sqrt(digits / 2));
    const double step =
        2 * pi * strip / (digits + square(strip) + 2 * strip * (a - parabola.saddle) + (strip < 2 ? 0 : square(strip)));
    // Close to a pole of the region, an error on the walls is magnified.
    const double resonance = 1 + 2 * (parabola.shift - decay) * t / (a * a);
    // The source and the weights each take half of exp(alpha d), so that no square overflows.
    focus.heaviest = a * parabola.saddle;
    focus.decay = a / std::sqrt(diffusivity * t);
    const std::vector<const Edge*> targets = focus.edges;
    if (parabola.saddle < 2) focus = {};
    std::vector<AdaptiveFit> nodes;
    std::vector<Complex> weights;
    for (double y = 0; y * y < digits + 2; y += step) {
      const Complex root(a, y), s = root * root / t - parabola.shift;
      Equation equation = equation_of(forcing, s, {{std::exp(focus.heaviest)}});
      equation.demand.focus = focus;
      equation.flux_target =
          tolerance_ * size *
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
      for (const Edge* edge : targets)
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
        error += std::abs(weight) * resonance * 2 * nodes[j].best.estimate.flux_error;
      }
      // The trapezoid rule's error is at most the square of that with every other node.
      const double halved = total > 0 ? std::abs(sum - coarse) / total : 0;
      all[static_cast<std::size_t>(quantity)] = {sum, error + last + total * (3 * halved * halved + 1e-13)};
    }
    return {all, (std::abs(fluxes[0]) + nodes[0].best.estimate.flux_error) / uptake *
                     std::exp(2 * (a * parabola.saddle - focus.heaviest))};
  }

  std::shared_ptr<const Problem> problem_;
  double tolerance_;
  MoreDigits more_digits_;
  Recent<std::size_t, double> rates_{8};
  Recent<std::pair<TailQuestion, Parabola>, std::array<Bounded, 3>> answers_{512};
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
