// What every law of an arrival shares: its quantiles and draws follow from its probabilities.
#pragma once

#include <boost/math/tools/toms748_solve.hpp>

#include "heatlightning/detail/results/setup.hpp"

namespace heatlightning::detail {

class SolvedLaw : public ArrivalLawImpl {
 public:
  /// Quantiles are found to about `precision`.
  SolvedLaw(std::shared_ptr<const Problem> problem_, TimeRange range_, double precision)
      : problem(std::move(problem_)), range(range_), precision_(precision) {}

  std::shared_ptr<const Problem> problem;
  TimeRange range;

  /// The probability of having been absorbed. A relative error is over the larger of the value and `beside`.
  [[nodiscard]] virtual double absorbed(double time, Target target, double beside) const = 0;
  /// For each body, its density or, if `cumulative`, its probability.
  [[nodiscard]] virtual std::vector<double> each(double time, bool cumulative) const {
    const auto of_body = [&](std::size_t k) { return cumulative ? absorbed(time, {k}, 0) : density(time, {k}); };
    return tabulated(problem->boundary.bodies().size(), of_body);
  }

  [[nodiscard]] double probability(double time, Target target) const final { return absorbed(time, target, 0); }

  [[nodiscard]] double quantile(double probability, Target target) const override {
    const auto cumulative = [&](double time) { return absorbed(time, target, probability); };
    const double first = cumulative(range.first), last = cumulative(range.last);
    if (!(probability > 0 && probability >= first && probability <= last))
      refuse("the quantile ", probability, " is outside the solved range, over which the probability goes from ", first,
             " to ", last);
    return time_when(cumulative, probability);
  }

  [[nodiscard]] Draw draw(double level, double choice) const final {
    const auto ended = [&](double time) { return decay() > 0 ? 1 - survival(time) : absorbed(time, {}, level); };
    if (level >= ended(range.last)) return {range.last};
    Draw arrival{range.first, std::nullopt, level <= ended(range.first)};
    if (!arrival.early) arrival.time = time_when(ended, level);
    // Each fate in proportion to its rate at that time or, if early, to its probability so far.
    std::vector<double> shares{0};
    for (const double share : each(arrival.time, arrival.early)) shares.push_back(shares.back() + share);
    const double decayed = decay() == 0    ? 0
                           : arrival.early ? ended(arrival.time) - shares.back()
                                           : decaying(arrival.time);
    const double pick = choice * (shares.back() + std::max(0.0, decayed));
    for (std::size_t body = 0; body + 1 < shares.size() && !arrival.body; ++body) {
      if (pick <= shares[body + 1]) arrival.body = body;
    }
    return arrival;
  }

 protected:
  [[nodiscard]] virtual double decay() const { return problem->medium().decay_rate + problem->medium().varying_decay; }
  /// The density of decay in the medium.
  [[nodiscard]] virtual double decaying(double /*time*/) const { return 0; }

 private:
  /// The time at which a probability reaches a level. The search is in the logarithms of the time and of the
  /// probability, in which even a tail is nearly straight.
  [[nodiscard]] double time_when(FunctionRef<double(double)> cumulative, double level) const {
    if (range.first == range.last) return range.first;
    const auto time = [&](double x) {
      return x >= 1 ? range.last : range.first * std::pow(range.last / range.first, x);
    };
    const auto miss = [&](double x) {
      const double ratio = std::log(std::max(cumulative(time(x)) / level, 1e-200));
      return std::abs(ratio) < precision_ ? 0 : ratio;
    };
    std::uintmax_t iterations = 100;
    const auto [low, high] = boost::math::tools::toms748_solve(
        miss, 0.0, 1.0, [&](double a, double b) { return b - a < 1e-14 + precision_ / 100; }, iterations);
    return std::min(time((low + high) / 2), range.last);
  }

  double precision_;
};

}  // namespace heatlightning::detail
