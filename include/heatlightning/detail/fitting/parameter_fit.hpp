// The result of a fit: its values, their errors and intervals, and the reasons to distrust them.
#pragma once

#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/students_t.hpp>

#include "heatlightning/detail/fitting/covariance.hpp"
#include "heatlightning/detail/fitting/fit_table.hpp"
#include "heatlightning/detail/fitting/profile.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

class SolvedParameterFit final : public ParameterFitImpl {
 public:
  SolvedParameterFit(ParametricModel model, const std::vector<Parameter>& parameters,
                     const std::vector<Observation>& data, const FittingOptions& options)
      : objective_(std::move(model), parameters, data, options),
        monitor_(options.progress),
        search_(objective_, monitor_) {
    bool ended = search_.descend(precision, monitor_);
    for (int jumps = 0; jumps < 4 && ended && search_.leave_plateau(monitor_); ++jumps)
      ended = search_.descend(precision, monitor_);
    report_ = search_.current().diagnostics;
    report_.steps = monitor_.progress.steps;
    report_.solves = monitor_.progress.solves;
    diagnostics = &report_;
    tolerance = converged_within;
    error = search_.remaining() + search_.solver_error();
    const std::vector<double> values = take_last_step(ended);
    const Covariance covariance = covariance_at(values);
    degrees_of_freedom = data.size() - covariance.rank;
    noise_ = objective_.has_sigma()   ? 1
             : degrees_of_freedom > 0 ? std::sqrt(sum_of_squares / to_double(degrees_of_freedom))
                                      : not_a_number;
    // With no effect at all, there is no telling where the optimum is.
    if (covariance.rank == 0 && std::count(covariance.held.begin(), covariance.held.end(), true) == 0) error = infinity;
    note_search(ended);
    set_estimates(values, covariance);
    note_residuals();
  }

  [[nodiscard]] ConfidenceInterval interval(std::size_t parameter, double level) const override {
    const Estimate& estimate = numbered(estimates, parameter, "parameter");
    if (!(level > 0 && level < 1)) refuse("the level of confidence must be between 0 and 1, but is ", level);
    const Parameter& given = objective_.parameters[parameter];
    if (std::isnan(noise_)) return {given.low, given.high};
    const double width = noise_ * quantile(level);
    // Without noise, the profile would rise within the solver's error.
    if (search_.exact() && std::isfinite(estimate.standard_error))
      return {estimate.value - quantile(level) * estimate.standard_error,
              estimate.value + quantile(level) * estimate.standard_error};
    const std::lock_guard lock(guard_);
    if (const auto known = intervals_.find({parameter, level}); known != intervals_.end()) return known->second;
    FittingMonitor monitor(objective_.options.progress);
    const Profile profile(objective_, search_, sum_of_squares, parameter);
    const double rise = square(search_.exact() ? search_.noise() : width),
                 guess = std::sqrt(rise) * spreads_[parameter];
    const double low = at_zero_[parameter] ? 0 : profile.end(-1, rise, guess, monitor);
    return intervals_[{parameter, level}] = {low, profile.end(1, rise, guess, monitor)};
  }

  [[nodiscard]] std::string table(std::optional<double> level) const override { return fit_table(*this, level); }

 private:
  /// The search's last step, and all that can part the values from the optimum, in standard errors.
  static constexpr double precision = 0.01, converged_within = 0.1;

  /// The half-width of an interval, in standard errors, if the model were linear.
  [[nodiscard]] double quantile(double level) const {
    using InDoubles = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
    if (objective_.has_sigma())
      return boost::math::quantile(boost::math::normal_distribution<double, InDoubles>(), (1 + level) / 2);
    return boost::math::quantile(boost::math::students_t_distribution<double, InDoubles>(to_double(degrees_of_freedom)),
                                 (1 + level) / 2);
  }

  /// So short a step needs no solve.
  std::vector<double> take_last_step(bool ended) {
    const Iterate& last = search_.current();
    const Search::Vector step = ended ? last.step(objective_, 0.01) : Search::Vector::Zero(last.model->size());
    weighted_residuals_ = last.residuals - last.jacobian.lazyProduct(step);
    sum_of_squares = weighted_residuals_.squaredNorm();
    rms = search_.rms(weighted_residuals_);
    for (Eigen::Index i = 0; const Observation& row : objective_.data) {
      residuals.push_back(weighted_residuals_[i++] * (row.sigma > 0 ? row.sigma : 1));
      fitted.push_back(row.value - residuals.back());
    }
    return last.moved(objective_, step);
  }

  /// A logarithm never gets to 0. It counts as there, and is held, if it is on its way, or has fallen far, and the rest
  /// of the way would change nothing. What runs off together with it stays free.
  Covariance covariance_at(const std::vector<double>& values) {
    at_zero_.resize(values.size());
    const Covariance whole(objective_, search_, values, at_zero_);
    const Search::Vector onwards = search_.best_step();
    for (std::size_t k = 0; k < values.size(); ++k) {
      const bool fallen = search_.idle(k) && values[k] < objective_.parameters[k].start / 20;
      at_zero_[k] = objective_.parameters[k].low == 0 && whole.free[k] && (fallen || onwards[to_index(k)] < -0.5);
    }
    Covariance rest(objective_, search_, values, at_zero_);
    for (std::size_t k = 0; k < values.size(); ++k) rest.free[k] = whole.free[k] && !at_zero_[k];
    return rest;
  }

  void set_estimates(const std::vector<double>& values, const Covariance& covariance) {
    const Iterate& last = search_.current();
    for (std::size_t k = 0; k < values.size(); ++k) {
      const auto& [name, start, low, high] = objective_.parameters[k];
      const bool at_bound = values[k] == low || values[k] == high || at_zero_[k];
      const double spread = noise_ * covariance.spread(k);
      const double width = last.coordinate(objective_, k, high) - last.coordinate(objective_, k, low);
      const bool identifiable = !(covariance.free[k] || spread > width);
      spreads_.push_back(covariance.free[k]   ? infinity
                         : covariance.held[k] ? 1 / last.model->column_norm(to_index(k))
                                              : covariance.spread(k));
      const double unit = objective_.logarithmic(k) ? values[k] : last.units[k];
      estimates.push_back({name, values[k],
                           !identifiable ? infinity
                           : at_bound    ? not_a_number
                                         : spread * unit,
                           identifiable, at_bound});
      if (!identifiable)
        notices.push_back(name + " is not identifiable: the data leave it free, alone or in a trade with others");
      else if (at_bound)
        notices.push_back(text(name, " is at its ", values[k] == high ? "upper" : "lower", " bound, ",
                               values[k] == high ? high : low,
                               ", and so has no standard error; its interval says how far from there it may be"));
      else if (objective_.logarithmic(k) && spread > 0.5)
        notices.push_back(name +
                          " is poorly determined, and its error is far from even on the two sides; go by its interval");
    }
    for (std::size_t i = 0; i < values.size(); ++i) {
      estimates[i].correlations = tabulated(values.size(), [&](std::size_t j) {
        return std::isfinite(estimates[i].standard_error + estimates[j].standard_error) ? covariance.correlation(i, j)
                                                                                        : not_a_number;
      });
    }
  }

  void note_search(bool ended) {
    if (error <= tolerance) return;
    if (error == infinity && ended)
      notices.emplace_back(
          "the fit has not converged: no parameter changes the readings near these values; start from others");
    else if (ended || (search_.refusal().empty() && search_.remaining() < search_.solver_error()))
      notices.push_back(text("the fit has not converged: the solver's own error may move the values by ",
                             to_digits(error, 2), " standard errors"));
    else if (!search_.refusal().empty())
      notices.push_back("the fit has not converged: the way on leads where the model is refused: " + search_.refusal());
    else
      notices.push_back(text("the fit has not converged: after ", report_.steps, " steps, the optimum is at least ",
                             to_digits(search_.remaining(), 2), " standard errors away"));
  }

  void note_residuals() {
    const double freedom = to_double(degrees_of_freedom);
    if (std::isnan(noise_))
      notices.emplace_back("there are no more observations than parameters, and no sigmas, so the errors are unknown");
    else if (search_.exact())
      notices.emplace_back(
          "the model meets the data to six digits, so the errors show only rounding and the solver's own error");
    else if (objective_.has_sigma() && freedom > 0 && sum_of_squares > freedom + 4 * std::sqrt(2 * freedom) + 8)
      notices.push_back(
          text("the residuals are ", to_digits(std::sqrt(sum_of_squares / freedom), 2),
               " times what the sigmas allow: the model does not fit, or the errors are too small by that factor"));
    const double pairs = set_serial_correlation();
    if (search_.exact() || sum_of_squares < square(noise_ / 10) * freedom ||
        serial_correlation < std::max(0.2, 2.6 / std::sqrt(pairs)))
      return;
    // That is the factor for the mean of a long autoregressive series.
    const double factor = std::min(std::sqrt((1 + serial_correlation) / (1 - serial_correlation)), std::sqrt(pairs));
    notices.push_back(text("each residual has a correlation of ", to_digits(serial_correlation, 2),
                           " with the next, so the errors and intervals are too small, by a factor of about ",
                           to_digits(factor, 2)));
  }

  /// Returns the number of pairs of residuals that follow each other.
  double set_serial_correlation() {
    const std::vector<Observation>& data = objective_.data;
    std::vector<std::size_t> order = first_indices(data.size());
    std::stable_sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) {
      return std::pair(data[a].probe, data[a].time) < std::pair(data[b].probe, data[b].time);
    });
    double pairs = 0, products = 0;
    for (std::size_t k = 1; k < order.size(); ++k) {
      if (data[order[k]].probe != data[order[k - 1]].probe) continue;
      products += weighted_residuals_[to_index(order[k])] * weighted_residuals_[to_index(order[k - 1])];
      ++pairs;
    }
    serial_correlation = sum_of_squares > 0 ? products / sum_of_squares : 0;
    return pairs;
  }

  const Objective objective_;
  FittingMonitor monitor_;
  Search search_;
  FittingDiagnostics report_;
  Search::Vector weighted_residuals_;
  double noise_ = 0;             ///< in one weighted observation
  std::vector<double> spreads_;  ///< of each coordinate, for a unit noise
  std::vector<bool> at_zero_;
  mutable std::mutex guard_;
  mutable std::map<std::pair<std::size_t, double>, ConfidenceInterval> intervals_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD

namespace heatlightning::detail {

HEATLIGHTNING_INLINE std::shared_ptr<const ParameterFitImpl> make_parameter_fit(
    ParametricModel model, const std::vector<Parameter>& parameters, const std::vector<Observation>& data,
    const FittingOptions& options) {
  return std::make_shared<SolvedParameterFit>(std::move(model), parameters, data, options);
}

}  // namespace heatlightning::detail
