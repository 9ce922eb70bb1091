// When and where a diffusing particle is absorbed, for every starting point.
#pragma once

#include <random>

#include "heatlightning/detail/interfaces.hpp"

namespace heatlightning {

/// The fate of one particle.
struct Arrival {
  double time = 0;
  /// The body that absorbed the particle. It is empty if the particle is still free at the end of the range, which is
  /// then `time`, or if it decayed at `time`.
  std::optional<std::size_t> body{};
  /// Whether the particle ended before the range begins. `time` is then the start of the range, an upper bound.
  bool early = false;
};

/// The moments of the time of arrival, over all time, among the particles that arrive: anywhere, or at one body. They
/// are NaN if none does.
///
/// A body's moment times its probability has an error relative to the same for all bodies together. So a body that few
/// particles reach has fewer digits.
class ArrivalMoments : public detail::Estimated<detail::ArrivalMomentsImpl> {
 public:
  using Estimated::Estimated;

  /// The chance of ever arriving.
  [[nodiscard]] double probability(std::optional<std::size_t> body = {}) const { return impl().weighted(body)[0]; }

  /// The mean of a power of the time, up to the order that was asked for.
  [[nodiscard]] double moment(std::size_t power, std::optional<std::size_t> body = {}) const {
    const std::span<const double> all = impl().weighted(body);
    if (power >= all.size()) detail::refuse("moment ", power, " was not solved for; the order is ", all.size() - 1);
    return all[0] > 0 ? all[power] / all[0] : detail::not_a_number;
  }

  [[nodiscard]] double mean(std::optional<std::size_t> body = {}) const { return moment(1, body); }
  [[nodiscard]] double variance(std::optional<std::size_t> body = {}) const {
    return moment(2, body) - detail::square(mean(body));
  }
};

/// The law of the arrival from one start. Each query is a short sum.
/// With `Options::relative`, a value in a tail has fits of its own instead, and a miss throws std::runtime_error.
class ArrivalLaw {
 public:
  explicit ArrivalLaw(std::shared_ptr<const detail::ArrivalLawImpl> law) : law_(std::move(law)) {}

  /// At a body, or at one edge of a solid. The first question about a body's edges costs a solve, and a miss throws.
  [[nodiscard]] double density(double time, std::size_t body, std::optional<std::size_t> edge = {}) const {
    return law_->density(time, {body, edge});
  }
  [[nodiscard]] double probability(double time, std::size_t body, std::optional<std::size_t> edge = {}) const {
    return law_->probability(time, {body, edge});
  }
  /// The probability of being neither absorbed nor decayed.
  [[nodiscard]] double survival(double time) const { return law_->survival(time); }

  /// The time by which `probability` of the particles have arrived at any body, at one, or at one of its edges.
  /// Throws if that time is outside the range.
  [[nodiscard]] double quantile(double probability, std::optional<std::size_t> body = {},
                                std::optional<std::size_t> edge = {}) const {
    if (edge && !body) detail::refuse("an edge needs its body");
    return law_->quantile(probability, {body, edge});
  }

  /// Solves for the moments up to some order. They do not depend on the range. It throws if they are infinite, as they
  /// are in the open plane without decay.
  [[nodiscard]] ArrivalMoments moments(std::size_t order = 2) const { return ArrivalMoments(law_->moments(order)); }

  /// One exact draw of the time and the body. It takes two numbers from `generator`.
  template <std::uniform_random_bit_generator Generator>
  [[nodiscard]] Arrival sample(Generator& generator) const {
    const auto level = std::generate_canonical<double, 53>(generator);
    const auto [time, body, early] = law_->draw(level, std::generate_canonical<double, 53>(generator));
    return {time, body, early};
  }

  /// The law of the first of so many independent particles to arrive. Its survival is the chance that none has, and its
  /// probability at a body the chance that this body got the first. It works from the tails, as `Options::relative`
  /// does.
  [[nodiscard]] ArrivalLaw fastest_of(double count) const { return ArrivalLaw(law_->fastest_of(count)); }

 private:
  std::shared_ptr<const detail::ArrivalLawImpl> law_;
};

/// First passage from any start, at any time in a range. A fixed-value wall absorbs, and a wall with a prescribed flux
/// reflects.
///
/// One set of fits serves every start, if a field for each body is cheap. Otherwise a start or a map is solved when it
/// is asked for; the estimate is then the tolerance, and a miss throws std::runtime_error.
class FirstPassage : public detail::Estimated<detail::FirstPassageImpl> {
 public:
  using Estimated::Estimated;

  [[nodiscard]] TimeRange range() const { return impl().range; }
  /// The law from one start, for many times, quantiles or samples. It throws if the start is inside a body.
  [[nodiscard]] ArrivalLaw from(Point start) const { return ArrivalLaw(impl().from({&start, 1}, {})[0]); }
  /// The law from each start. Among many bodies, this is far faster than start by start.
  [[nodiscard]] std::vector<ArrivalLaw> from_each(std::span<const Point> starts) const {
    const std::vector<std::shared_ptr<const detail::ArrivalLawImpl>> laws = impl().from(starts, {});
    return {laws.begin(), laws.end()};
  }

  /// The density of arrival at `body`, or at one of its edges: the flux from a unit source at `start`.
  [[nodiscard]] double density(Point start, double time, std::size_t body, std::optional<std::size_t> edge = {}) const {
    return impl().from({&start, 1}, body)[0]->density(time, {body, edge});
  }
  /// The probability of having been absorbed by `body`: the cumulative flux.
  [[nodiscard]] double probability(Point start, double time, std::size_t body,
                                   std::optional<std::size_t> edge = {}) const {
    return impl().from({&start, 1}, body)[0]->probability(time, {body, edge});
  }
  [[nodiscard]] double survival(Point start, double time) const { return from(start).survival(time); }

  /// A map of `probability` over starts, on threads. It is NaN inside a body.
  [[nodiscard]] std::vector<double> probabilities(std::span<const Point> starts, double time, std::size_t body) const {
    return impl().map(starts, time, body);
  }
  [[nodiscard]] std::vector<double> probabilities(const Grid& starts, double time, std::size_t body) const {
    return impl().map(starts, time, body);
  }
};

}  // namespace heatlightning
