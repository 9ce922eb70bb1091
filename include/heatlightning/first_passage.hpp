// When and where a diffusing particle is absorbed, for every starting point at once.
//
// By reciprocity, the transformed density of arrival at body k is w_k(start), where w_k is the source-free
// solution that is held at 1 on the absorbing walls of body k. So one more right-hand side serves all starts.
#pragma once

#include <boost/math/tools/toms748_solve.hpp>
#include <cstdint>
#include <memory>
#include <random>
#include <vector>

#include "solution.hpp"

namespace heatlightning {

namespace detail {

/// The equation whose loads are the w_k.
inline Equation arrival_equation(const Problem& problem, Complex s) {
  Equation equation = quiet_equation(problem, s);
  equation.loads = problem.boundary.bodies().size();
  for (std::size_t i = 0; i < problem.walls.size(); ++i) {
    if (problem.walls[i].absorbs()) drive_edge(problem, i, 1, equation.demand);
  }
  equation.data = [&problem](std::size_t load, std::size_t edge, Point /*z*/) -> Complex {
    if (problem.boundary.edges()[edge].body != load) return 0;
    return problem.walls[edge].fixed ? 1 : problem.walls[edge].reactivity;
  };
  return equation;
}

struct SolvedArrival {
  std::shared_ptr<const Problem> problem;
  Timeline timeline;

  SolvedArrival(std::shared_ptr<const Problem> problem_, TimeRange range, const Executor& execute)
      : problem(std::move(problem_)), timeline(*problem, evolution(range), range, execute) {}

 private:
  [[nodiscard]] Evolution evolution(TimeRange range) const {
    require_resolvable(*problem, range);
    // Survival sums the errors of all bodies; each is large only near its own.
    const double crowding = std::sqrt(std::max(1.0, to_double(problem->boundary.bodies().size())));
    return {[own = problem.get()](Complex s) { return arrival_equation(*own, s); },
            [crowding](double time) {
              return Measures{1 / time, 1 / crowding};
            }};
  }
};

}  // namespace detail

/// The fate of one particle.
struct Arrival {
  double time = 0;
  /// Empty if it is still free at the end of the range, which is then `time`, or if it decayed at `time`.
  std::optional<std::size_t> body{};
  /// It ended before the range begins. `time` is then the start of the range, an upper bound.
  bool early = false;
};

/// The law of the arrival from one start. It holds the transforms there, so each query is a short sum.
class ArrivalLaw {
 public:
  ArrivalLaw(std::shared_ptr<const detail::SolvedArrival> solved, Point start, std::size_t only_body = detail::none)
      : solved_(std::move(solved)), bodies_(solved_->problem->boundary.bodies().size()) {
    const detail::Boundary& boundary = solved_->problem->boundary;
    boundary.require_in_fluid(start, "the start", true);
    const detail::Place place = boundary.locate(start).place;
    transforms_.resize(contour().nodes.size() * bodies_);
    for (std::size_t i = 0; i < transforms_.size(); ++i) {
      if (only_body == detail::none || only_body == i % bodies_)
        transforms_[i] = window().node(i / bodies_).best.fields[i % bodies_].value(place);
    }
  }

  [[nodiscard]] double density(double time, std::size_t body) const {
    solved_->problem->boundary.require_body(body);
    return invert(time, body, body + 1, [](Complex /*s*/) { return 1.0; });
  }

  [[nodiscard]] double probability(double time, std::size_t body) const {
    solved_->problem->boundary.require_body(body);
    return absorbed(time, body, body + 1);
  }

  /// The probability of being neither absorbed nor decayed.
  [[nodiscard]] double survival(double time) const {
    const double rate = solved_->problem->options.decay_rate;
    return std::exp(-rate * time) - invert(time, 0, bodies_, [rate](Complex s) { return 1.0 / (s + rate); });
  }

  /// The time by which `probability` of the particles have arrived at `body`, or at any body. Throws if that
  /// time is outside the range.
  [[nodiscard]] double quantile(double probability, std::optional<std::size_t> body = {}) const {
    if (body) solved_->problem->boundary.require_body(*body);
    const auto cumulative = [&](double time) { return absorbed(time, body.value_or(0), body ? *body + 1 : bodies_); };
    const TimeRange range = contour().range;
    if (!(probability > 0 && probability >= cumulative(range.first) && probability <= cumulative(range.last))) {
      detail::refuse("the quantile ", probability,
                     " is outside the solved range, over which the probability goes from ", cumulative(range.first),
                     " to ", cumulative(range.last));
    }
    return time_when(cumulative, probability);
  }

  /// One exact draw of the time and the body. It takes two numbers from `generator`.
  template <std::uniform_random_bit_generator Generator>
  [[nodiscard]] Arrival sample(Generator& generator) const {
    const auto level = std::generate_canonical<double, 53>(generator);
    const auto choice = std::generate_canonical<double, 53>(generator);
    const TimeRange range = contour().range;
    const auto ended = [&](double time) { return 1 - survival(time); };
    if (level >= ended(range.last)) return {range.last};
    Arrival arrival{range.first, std::nullopt, level <= ended(range.first)};
    if (!arrival.early) arrival.time = time_when(ended, level);
    // Each fate in proportion to its rate at that time or, if early, to its probability so far.
    std::vector<double> shares{0};
    for (std::size_t body = 0; body < bodies_; ++body) {
      shares.push_back(shares.back() +
                       std::max(0.0, arrival.early ? probability(arrival.time, body) : density(arrival.time, body)));
    }
    const double rate = solved_->problem->options.decay_rate;
    const double decayed = arrival.early ? ended(arrival.time) - shares.back() : rate * survival(arrival.time);
    const double pick = choice * (shares.back() + (rate > 0 ? std::max(0.0, decayed) : 0));
    for (std::size_t body = 0; body < bodies_ && !arrival.body; ++body) {
      if (pick <= shares[body + 1]) arrival.body = body;
    }
    return arrival;
  }

 private:
  [[nodiscard]] const detail::Window& window() const { return solved_->timeline.worst(); }  // the only one
  [[nodiscard]] const Contour& contour() const { return window().contour(); }

  template <class Factor>
  [[nodiscard]] double invert(double time, std::size_t first, std::size_t last, const Factor& factor) const {
    return detail::weighted_sum(contour().weights(time), [&](std::size_t j) {
      Complex transform;
      for (std::size_t body = first; body < last; ++body) transform += transforms_[j * bodies_ + body];
      return transform * factor(contour().nodes[j]);
    });
  }

  [[nodiscard]] double absorbed(double time, std::size_t first, std::size_t last) const {
    return invert(time, first, last, [](Complex s) { return std::conj(s) / std::norm(s); });
  }

  template <class Cumulative>
  [[nodiscard]] double time_when(const Cumulative& cumulative, double level) const {
    const TimeRange range = contour().range;
    if (range.first == range.last) return range.first;
    const auto time = [&](double x) {
      return x >= 1 ? range.last : range.first * std::pow(range.last / range.first, x);
    };
    std::uintmax_t iterations = 100;
    const auto [low, high] =
        boost::math::tools::toms748_solve([&](double x) { return cumulative(time(x)) - level; }, 0.0, 1.0,
                                          [](double a, double b) { return b - a < 1e-14; }, iterations);
    return std::min(time((low + high) / 2), range.last);
  }

  std::shared_ptr<const detail::SolvedArrival> solved_;
  std::size_t bodies_;
  std::vector<Complex> transforms_;  ///< node after node, a value for each body
};

/// First passage from any start, at any time in a range, with no new fit. A fixed-value wall absorbs, and a wall
/// with a prescribed flux reflects.
class FirstPassage : public detail::Estimated {
 public:
  explicit FirstPassage(std::shared_ptr<const detail::SolvedArrival> solved)
      : Estimated(solved->timeline.worst(), solved->problem->options.tolerance), solved_(std::move(solved)) {}

  [[nodiscard]] TimeRange range() const { return solved_->timeline.range(); }
  /// For many times, quantiles or samples from one start. Throws if it is inside a body.
  [[nodiscard]] ArrivalLaw from(Point start) const { return {solved_, start}; }

  /// The density of arrival at `body`: the flux from a unit source at `start`.
  [[nodiscard]] double density(Point start, double time, std::size_t body) const {
    return ArrivalLaw(solved_, start, body).density(time, body);
  }
  /// The probability of having been absorbed by `body`: the cumulative flux.
  [[nodiscard]] double probability(Point start, double time, std::size_t body) const {
    return ArrivalLaw(solved_, start, body).probability(time, body);
  }
  [[nodiscard]] double survival(Point start, double time) const { return from(start).survival(time); }

  /// A map of `probability` over starts, on threads. It is NaN inside a body.
  [[nodiscard]] std::vector<double> probabilities(std::span<const Point> starts, double time, std::size_t body) const {
    return detail::map_points(starts, problem().options.threads, map(time, body));
  }
  [[nodiscard]] std::vector<double> probabilities(const Grid& starts, double time, std::size_t body) const {
    return detail::GridValues(starts, problem().boundary, map(time, body), 1, error_estimate())
        .compute(problem().options.threads);
  }

 private:
  [[nodiscard]] const detail::Problem& problem() const { return *solved_->problem; }

  [[nodiscard]] std::function<double(Point)> map(double time, std::size_t body) const {
    problem().boundary.require_body(body);
    return [this, body, weights = window().contour().weights(time)](Point z) {
      const auto place = detail::evaluation_place(problem().boundary, z);
      if (!place) return detail::not_a_number;
      return detail::weighted_sum(weights, [&](std::size_t j) {
        return weights[j] == 0.0 ? 0 : window().node(j).best.fields[body].value(*place) / window().contour().nodes[j];
      });
    };
  }

  std::shared_ptr<const detail::SolvedArrival> solved_;
};

}  // namespace heatlightning
