// What a model predicts for the observations, as the differences and the search see it.
#pragma once

#include <chrono>

#include "heatlightning/detail/fitting/interfaces.hpp"
#include "heatlightning/detail/util/callback.hpp"

namespace heatlightning::detail {

/// Counts the work of one search, tells the callback, and hears its cancel.
class FittingMonitor : Pinned {
 public:
  explicit FittingMonitor(std::function<bool(const FittingProgress&)> callback = {}) : callback_(std::move(callback)) {}

  FittingProgress progress;

  [[nodiscard]] bool listens() const { return callback_ != nullptr; }

  /// Tells the callback, unless that has just been done. Returns false once it has cancelled.
  bool poll() {
    return std::chrono::steady_clock::now() - last_ < std::chrono::milliseconds(200) ? !cancelled_ : tell();
  }

  /// Tells the callback now, and throws if it cancels.
  void report() {
    if (!tell()) throw Cancelled();
  }

 private:
  bool tell() {
    last_ = std::chrono::steady_clock::now();
    cancelled_ = cancelled_ || (listens() && !callback_(progress));
    return !cancelled_;
  }

  std::function<bool(const FittingProgress&)> callback_;
  std::chrono::steady_clock::time_point last_ = std::chrono::steady_clock::now();
  bool cancelled_ = false;
};

/// How the readings change from a prediction's parameters to others. Each vector has an entry for each observation.
struct Change {
  std::vector<double> values;
  std::vector<double> noise,
      base_noise;            ///< bounds on the errors at its two ends that are not smooth in the parameters
  std::vector<double> bias;  ///< a bound on the error that is in proportion to it, if that was asked for
  bool any = false;          ///< whether the model has changed at all

  explicit Change(std::size_t size) : values(size), noise(size), base_noise(size), bias(size) {}
};

/// The readings at one set of parameters.
class Prediction : public Interface {
 public:
  std::vector<double> values, errors, scales;
  double error = 0;            ///< the largest estimate of a solve
  double size = 1;             ///< the largest reading over its scale, without any offset; or 1
  double given_tolerance = 0;  ///< the least in the model's options
  FittingDiagnostics diagnostics;

  /// What cannot be had from this prediction's own solves is solved to the `tolerance`. If there is none, and it takes
  /// such a solve, the result is empty. It throws `InvalidInput` if the model is refused.
  virtual std::optional<Change> change_to(const std::vector<double>& parameters, std::optional<double> tolerance,
                                          bool with_bias) = 0;
};

/// The rounding of a reading, over its scale.
inline constexpr double reading_rounding = 1e-14;

/// That of a model which gives the values itself. It refers to the model.
class ClosedFormPrediction final : public Prediction {
 public:
  ClosedFormPrediction(const ParametricModel& model, ModelResult result, std::size_t observations) : model_(model) {
    values = checked(std::move(result), observations);
    const double largest = largest_of(values, [](double value) { return std::abs(value); });
    scales.assign(observations, largest > 0 ? largest : 1);
    errors.assign(observations, reading_rounding * scales[0]);
    error = reading_rounding;
    diagnostics.tolerance = given_tolerance = Options().tolerance;
  }

  std::optional<Change> change_to(const std::vector<double>& parameters, std::optional<double> /*tolerance*/,
                                  bool /*with_bias*/) override {
    Change change(values.size());
    change.values = checked(model_(parameters), values.size());
    std::transform(change.values.begin(), change.values.end(), values.begin(), change.values.begin(), std::minus());
    change.noise = change.base_noise = errors;
    change.any = true;
    return change;
  }

 private:
  static std::vector<double> checked(ModelResult result, std::size_t observations) {
    auto& found = std::get<std::vector<double>>(result);
    if (found.size() != observations)
      refuse("the model gives ", found.size(), " values for ", observations, " observations");
    for (std::size_t i = 0; i < observations; ++i) {
      if (!std::isfinite(found[i])) refuse("observation ", i, ": the model gives ", found[i]);
    }
    return std::move(found);
  }

  const ParametricModel& model_;
};

}  // namespace heatlightning::detail
