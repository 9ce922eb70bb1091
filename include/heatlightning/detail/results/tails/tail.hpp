// Chooses the way to a small flux or survival: an ordinary solve with more digits, or fits along a parabola.
#pragma once

#include "heatlightning/detail/results/slowest_decay_rate.hpp"
#include "heatlightning/detail/results/tails/more_digits.hpp"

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
    const Bounded improved = solve(question, quantity, (std::abs(plain.value) + plain.error) / scale,
                                   std::max(tolerance_ * beside / scale, limits::tail));
    return improved.error < plain.error ? improved : plain;
  }

  /// Solves for a value of at most `size` times its scale. The error is infinite if the fits would be past their
  /// budget.
  [[nodiscard, gnu::cold]] Bounded solve(const TailQuestion& question, Quantity quantity, double size = 1,
                                         double negligible = limits::tail) const {
    if (!fits_tails(*problem_)) {
      if (question.body && !problem_->absorbs(*question.body)) return {};
      return more_digits_.solve(question, quantity, size, negligible, 0);
    }
    const Forcing forcing(problem_, PointSource{question.source});
    const Problem& problem = forcing.problem();
    const double t = question.time, decay = problem.medium().decay_rate;
    std::vector<const Edge*> targets;
    double distance = infinity;
    for (std::size_t i = 0; i < problem.walls.size(); ++i) {
      const Edge& edge = problem.boundary.edges()[i];
      if (!problem.walls[i].absorbs() || edge.body != question.body.value_or(edge.body) ||
          edge.number != question.edge.value_or(edge.number))
        continue;
      targets.push_back(&edge);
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
    const std::array<Bounded, 3> all = answers_.get({question, parabola}, [&] {
      return PoleEngine::solve(TailQuery{forcing, targets, t, parabola, tolerance_});
    });
    const Bounded fitted = all[static_cast<std::size_t>(quantity)];
    return ordinary.error < fitted.error ? ordinary : fitted;
  }

 private:
  /// The slowest rate of the closed region that holds a point.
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
    const std::shared_ptr<Problem> limited_problem = problem.homogeneous();
    limited_problem->options.max_unknowns = std::min<std::size_t>(limited_problem->options.max_unknowns, 4000);
    return limited_problem;
  }

  std::shared_ptr<const Problem> problem_;
  double tolerance_;
  MoreDigits more_digits_;
  Recent<std::size_t, double> rates_{8};
  Recent<std::pair<TailQuestion, Parabola>, std::array<Bounded, 3>> answers_{512};
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
