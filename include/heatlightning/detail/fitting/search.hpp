// A trust-region search for the least sum of squares, which asks the solver for no more digits than each step needs.
//
// Adaptive solves are noisy at the level of their tolerance, and near the optimum that noise hides what a step gains.
// So the search ends when the step is a small share of a standard error, and judges short steps by their gradients.
#pragma once

#include "heatlightning/detail/fitting/objective.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// It refers to the objective. A copy can go on from where this has ended.
class Search {
 public:
  using Vector = LinearModel::Vector;

  /// A parameter whose standard error is above so many units is as good as free.
  static constexpr double free_beyond = 10;

  Search(const Objective& objective, FittingMonitor& monitor)
      : objective_(&objective),
        wanted_(objective.parameters.size(), first_tolerance),
        current_(objective, monitor.progress.values = mapped(objective.parameters, &Parameter::start), accuracy(),
                 monitor) {
    current_.differentiate(objective, mapped(objective.parameters, first_unit), wanted_);
  }

  [[nodiscard]] const Iterate& current() const { return current_; }
  /// Why the model was refused at the last step that was tried; empty if it was not.
  [[nodiscard]] const std::string& refusal() const { return refusal_; }

  /// Goes on until the step is within a share `precision` of a standard error. Returns false if it gave up before.
  bool descend(double precision, FittingMonitor& monitor, std::size_t held = none) {
    held_ = held;
    double radius = 1.5, before = infinity;
    for (std::size_t steps = 0, stalls = 0;; ++steps) {
      monitor.progress.values = current_.values;
      monitor.progress.rms = rms(current_.residuals);
      monitor.report();
      const double left = remaining();
      const bool accurate = !raise_accuracy(left);
      stalls = left > 0.8 * before && left < 2 * solver_error() ? stalls + 1 : 0;
      if (accurate && (left <= precision || stalls >= 2)) return true;
      if (steps == objective_->options.max_steps || radius < 1e-9) return false;
      ++monitor.progress.steps;
      before = left;
      radius = try_step(radius, accurate, monitor);
    }
  }

  /// Goes to other parameters, whatever they give. It throws `InvalidInput` if the model is refused there.
  void move_to(std::vector<double> values, FittingMonitor& monitor) {
    Iterate next(*objective_, std::move(values), accuracy(), monitor);
    next.differentiate(*objective_, current_.units, wanted_);
    current_ = std::move(next);
  }

  /// Whether a unit step in one parameter is lost in the noise.
  [[nodiscard]] bool idle(std::size_t k) const {
    return current_.model->column_norm(to_index(k)) < noise() / free_beyond;
  }

  /// A logarithm that starts where it has no effect has no slope to follow. Tries other decades for those that are so,
  /// and returns whether it has moved to one that is better.
  bool leave_plateau(FittingMonitor& monitor) {
    std::vector<std::vector<std::size_t>> groups;
    for (std::size_t k = 0; k < wanted_.size(); ++k) {
      if (!idle(k) || !objective_->logarithmic(k) || current_.model->column_errors()[to_index(k)] == 0) continue;
      if (groups.size() < 4) groups.emplace_back();
      groups.back().push_back(k);
    }
    for (const double decades : {1, -1, 2, -2, 3, -3, 4, -4, 6, -6, 8, -8, 10, -10}) {
      for (const std::vector<std::size_t>& group : groups) {
        Vector step = Vector::Zero(current_.model->size());
        for (const std::size_t k : group) step[to_index(k)] = decades * std::numbers::ln10;
        if (jump_if_better(current_.moved(*objective_, step), monitor)) return true;
      }
    }
    return false;
  }

  /// Whether the model meets the data so closely that those have no noise to speak of.
  [[nodiscard]] bool exact() const {
    return !objective_->has_sigma() && current_.residuals.norm() <= exact_within * objective_->measured.norm();
  }

  /// The noise in one weighted observation, which the errors of the solver and of the search are compared with.
  [[nodiscard]] double noise() const {
    const double least_sum = std::max(0.0, current_.sum_of_squares - current_.model->gain(best_step()));
    const double scatter = std::sqrt(least_sum / std::max(1.0, to_double(objective_->data.size() - wanted_.size())));
    if (objective_->has_sigma()) return std::max(1.0, scatter);
    const double enough =
        std::min(current_.given_tolerance * current_.scale, exact_within * objective_->measured.norm());
    return std::max({scatter, exact() ? enough / solver_share : 0, reading_rounding * current_.scale});
  }

  /// The step that is left, in standard errors.
  [[nodiscard]] double remaining() const { return current_.model->effect(best_step()) / noise(); }

  /// How far the errors of the readings and of their derivatives can move the optimum, in standard errors.
  [[nodiscard]] double solver_error() const {
    return current_.error / noise() + current_.model->column_errors().cwiseProduct(spreads(noise())).norm();
  }

  [[nodiscard]] Vector best_step() const { return current_.step(*objective_, 1, held_); }

  /// That of the residuals themselves, for some that are weighted.
  [[nodiscard]] double rms(const Vector& residuals) const {
    double sum = 0;
    for (Eigen::Index i = 0; const Observation& row : objective_->data)
      sum += square(residuals[i++] * (row.sigma > 0 ? row.sigma : 1));
    return std::sqrt(sum / to_double(objective_->data.size()));
  }

 private:
  static constexpr double first_tolerance = 1e-3, least_tolerance = 1e-13;
  /// The share of a standard error that the readings' error may be, and likewise that of their derivatives.
  static constexpr double solver_share = 0.03;
  static constexpr double exact_within = 1e-6;
  static constexpr double longest_step = 3;

  static double first_unit(const Parameter& parameter) {
    return std::min(parameter.start != 0 ? std::abs(parameter.start) : 1, parameter.high - parameter.low);
  }

  [[nodiscard]] Accuracy accuracy() const { return {tolerance_, wanted_.size()}; }

  /// The standard error of each coordinate for a unit noise, up to where it is free at some `level` of noise.
  [[nodiscard]] Vector spreads(double level) const {
    Vector variances = Vector::Zero(current_.model->size());
    for (const LinearModel::Direction& direction : current_.model->directions(std::vector<bool>(wanted_.size())))
      variances += direction.way.cwiseAbs2() / square(std::max(direction.strength, level / free_beyond));
    return variances.cwiseSqrt();
  }

  /// Sets the accuracy of the next iterate, for a step of so many standard errors. Returns whether the current one
  /// falls short of that, where the solver can do better.
  bool raise_accuracy(double step) {
    // The next step is likely to be a small share of this one.
    const double looseness = std::max(1.0, step / 10), level = looseness * noise();
    const Vector allowed =
        std::min(looseness, 4.0) * solver_share / std::sqrt(to_double(wanted_.size())) * spreads(level).cwiseInverse();
    const double excess =
        worse(current_.error / (solver_share * level), (2 * current_.solver_errors.cwiseQuotient(allowed)).maxCoeff());
    bool raised = false;
    for (std::size_t k = 0; k < wanted_.size(); ++k) {
      wanted_[k] = std::min(allowed[to_index(k)] / (2 * current_.scale), first_tolerance);
      const double error = current_.model->column_errors()[to_index(k)] - current_.solver_errors[to_index(k)];
      raised = raised || (error > allowed[to_index(k)] && wanted_[k] < current_.asked[k] / 2);
    }
    const double solved_to = current_.diagnostics.tolerance;
    if (excess <= 1 || current_.relative_error > 4 * solved_to || current_.relative_error <= reading_rounding ||
        solved_to <= least_tolerance)
      return raised;
    // Whole decades share their contours.
    const double needed = std::min(current_.relative_error / excess, solved_to / 2);
    tolerance_ = std::clamp(std::pow(10, std::round(std::log10(needed) - 0.25)), least_tolerance, tolerance_);
    return true;
  }

  /// Returns the next radius.
  double try_step(double radius, bool accurate, FittingMonitor& monitor) {
    const Vector step = current_.step(*objective_, radius, held_);
    const double promised = current_.model->gain(step), length = step.norm();
    // A step within the noise is taken for the sake of the better solve.
    const bool refines = !accurate && current_.model->effect(step) <= 2 * solver_error() * noise();
    if (!(promised > 0) && !refines) return std::min(radius, length) / 4;
    refusal_.clear();
    try {
      Iterate trial(*objective_, current_.moved(*objective_, step), accuracy(), monitor);
      const double hidden = hidden_gain(trial);
      double gained = current_.sum_of_squares - trial.sum_of_squares;
      if (!(gained + hidden >= least_gain * promised)) return length / 4;
      trial.differentiate(*objective_, current_.units, wanted_);
      if (hidden > promised / 10) gained = std::clamp(gain_by_gradients(trial, step), gained - hidden, gained + hidden);
      if (gained < least_gain * promised && !refines) return length / 3;
      current_ = std::move(trial);
      if (refines) return radius;
      return gained < 0.25 * promised  ? length / 2
             : gained > 0.7 * promised ? std::min(std::max(radius, 2.5 * length), longest_step)
                                       : radius;
    } catch (const InvalidInput& error) {
      refusal_ = error.what();
      return length / 2;
    }
  }

  static constexpr double least_gain = 1e-3;  ///< of a step that is kept, over what it promised

  /// How much of the change in the sum of squares, from here to a trial, the errors of their readings can hide.
  [[nodiscard]] double hidden_gain(const Iterate& trial) const {
    const double errors = current_.error + trial.error;
    return errors * (2 * current_.residuals.norm() + errors);
  }

  /// The fall of the sum of squares along a step, by the trapezoid rule.
  [[nodiscard]] double gain_by_gradients(const Iterate& trial, const Vector& step) const {
    const Vector zero = Vector::Zero(step.size());
    Vector same_step = step;
    for (std::size_t k = 0; k < wanted_.size(); ++k) {
      if (!objective_->logarithmic(k)) same_step[to_index(k)] *= current_.units[k] / trial.units[k];
    }
    return current_.model->descent(zero).dot(step) + trial.model->descent(zero).dot(same_step);
  }

  bool jump_if_better(const std::vector<double>& values, FittingMonitor& monitor) try {
    const Iterate trial(*objective_, values, {std::max(tolerance_, 1e-5)}, monitor);
    if (!(trial.sum_of_squares + hidden_gain(trial) + square(noise()) / 100 < current_.sum_of_squares)) return false;
    tolerance_ = std::max(tolerance_, 1e-5);
    move_to(values, monitor);
    return true;
  } catch (const InvalidInput&) {
    return false;
  }

  const Objective* objective_;
  double tolerance_ = first_tolerance;
  std::vector<double> wanted_;  ///< the error of each column's stencil, over the scale
  std::size_t held_ = none;
  Iterate current_;
  std::string refusal_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
