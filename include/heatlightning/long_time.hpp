// The long-time limit of first passage.
#pragma once

#include "heatlightning/detail/interfaces.hpp"

#ifndef HEATLIGHTNING_COMPILED
#include "heatlightning/detail/results/logarithmic_capacity.hpp"
#include "heatlightning/detail/results/make_setup.hpp"
#include "heatlightning/detail/results/mean_first_passage_time.hpp"
#include "heatlightning/detail/results/slowest_decay_rate.hpp"
#include "heatlightning/detail/results/splitting_field.hpp"

#endif

namespace heatlightning {

/// The probability that a particle is eventually absorbed by each body, as a function of its start.
class SplittingField : public detail::Estimated<detail::SplittingFieldImpl> {
 public:
  template <Geometry G>
  explicit SplittingField(const G& geometry, const BoundaryConditions& walls = {}, const Options& options = {})
      : Estimated(detail::make_splitting_field(*detail::set_up(geometry, walls, options))) {}

  /// One probability for each body. Throws if the start is inside one.
  [[nodiscard]] std::vector<double> operator()(Point start) const { return impl().from(start); }
  /// The probability of one body. It is NaN if the start is inside a body.
  [[nodiscard]] double operator()(Point start, std::size_t body) const { return impl().probability(start, body); }
  [[nodiscard]] std::vector<double> values(const Grid& starts, std::size_t body) const {
    return impl().map(starts, body);
  }
};

/// The mean time until a particle is absorbed, or decays, as a function of its start. Errors are
/// relative to the larger of the longest mean time on a wall and (the room's radius)^2 / D.
class MeanFirstPassageTime : public detail::Estimated<detail::StationaryFieldImpl> {
 public:
  template <Geometry G>
  explicit MeanFirstPassageTime(const G& geometry, const BoundaryConditions& walls = {}, const Options& options = {})
      : Estimated(detail::make_mean_first_passage_time(*detail::set_up(geometry, walls, options))) {}

  /// The mean time. It is NaN inside a body or outside the room. Without decay, it is infinite in the open and in a
  /// pocket where nothing absorbs.
  [[nodiscard]] double operator()(Point start) const { return impl().value(start).real(); }
  [[nodiscard]] std::vector<double> values(const Grid& starts) const { return impl().real_values(starts); }
};

/// One probability for each body. Like the next two functions, it throws std::runtime_error if it misses the tolerance.
template <Geometry G>
[[nodiscard]] std::vector<double> splitting_probabilities(const G& geometry, Point start,
                                                          const BoundaryConditions& walls = {},
                                                          const Options& options = {}) {
  return detail::find_splitting_probabilities(*detail::set_up(geometry, walls, options), start);
}

template <Geometry G>
[[nodiscard]] double mean_first_passage_time(const G& geometry, Point start, const BoundaryConditions& walls = {},
                                             const Options& options = {}) {
  return detail::find_mean_first_passage_time(*detail::set_up(geometry, walls, options), start);
}

/// The radius of the disk that looks the same from far away. The tolerance is relative.
template <Geometry G>
[[nodiscard]] double logarithmic_capacity(const G& geometry, const Options& options = {}) {
  return detail::find_logarithmic_capacity(*detail::set_up(geometry, {}, options));
}

/// A rate with its relative error. As a plain number, it throws std::runtime_error if it missed the tolerance.
class DecayRate {
 public:
  DecayRate(std::pair<double, double> found, double tolerance)
      : value_(found.first), error_(found.second), tolerance_(tolerance) {}

  [[nodiscard]] double value() const { return value_; }
  [[nodiscard]] double error_estimate() const { return error_; }
  [[nodiscard]] bool converged() const { return error_ <= tolerance_; }
  operator double() const {
    if (!converged())
      throw std::runtime_error(
          detail::text("the slowest decay rate missed the tolerance: the error estimate is ", error_));
    return value_;
  }

 private:
  double value_, error_, tolerance_;
};

/// In a room, survival ends as exp(-rate t). Pockets where nothing absorbs are left out.
template <Geometry G>
[[nodiscard]] DecayRate slowest_decay_rate(const G& room, const BoundaryConditions& walls = {},
                                           const Options& options = {}) {
  return {detail::find_slowest_decay_rate(*detail::set_up(room, walls, options)), options.tolerance};
}

}  // namespace heatlightning
