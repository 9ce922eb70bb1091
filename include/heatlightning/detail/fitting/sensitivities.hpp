// The derivatives of all observations by all parameters, to ten times the model's tolerance.
#pragma once

#include "heatlightning/detail/fitting/differences.hpp"
#include "heatlightning/detail/fitting/experiments.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

class SolvedSensitivities final : public SensitivitiesImpl {
 public:
  SolvedSensitivities(const Predictor& predict, const std::vector<double>& values) : values_(values) {
    diagnostics = &report;
    error = infinity;
    found_.resize(values.size());
    FittingMonitor monitor;
    Accuracy accuracy{{}, values.size()};
    for (std::size_t round = 0; round < most_rounds; ++round) {
      const std::shared_ptr<Prediction> prediction = predict(values, accuracy, monitor);
      if (round == 0) {
        tolerance = allowed_tolerances * prediction->given_tolerance;
        readings = prediction->values;
        scales = prediction->scales;
      }
      const double before = error, excess = improve(*prediction, accuracy.derivatives);
      report = prediction->diagnostics;
      // The adjoints converge with the mesh, and so a tighter tolerance is all that they need.
      const double reached = std::min(prediction->error, report.tolerance);
      if (error <= tolerance || excess <= 1 || prediction->error > 10 * report.tolerance || error > before) break;
      accuracy.tolerance = std::max(reached * std::clamp(0.4 / excess, 1e-3, 0.3), 1e-13);
    }
    report.solves = monitor.progress.solves;
    slopes = mapped(found_, &Derivatives::slopes);
    errors = mapped(found_, &Derivatives::error);
  }

 private:
  static constexpr double allowed_tolerances = 10, stencil_share = 0.3;
  static constexpr std::size_t most_rounds = 4;

  /// A value of 0 tells nothing of a parameter's size.
  [[nodiscard]] double unit(std::size_t k) const { return values_[k] != 0 ? std::abs(values_[k]) : 1; }

  /// Differentiates by the parameters that still miss, and counts those that will again. Returns by what factor the
  /// prediction is too rough for them.
  double improve(Prediction& prediction, std::size_t& missing) {
    double excess = error = 0;
    missing = 0;
    for (std::size_t k = 0; k < values_.size(); ++k) {
      if (!(found_[k].error() * unit(k) <= tolerance)) try {
          const Variable variable{.index = k, .unit = unit(k), .unit_is_a_guess = std::abs(values_[k]) < 1e-6};
          Derivatives latest = Differences(prediction, values_, variable).find(stencil_share * tolerance / unit(k));
          if (found_[k].slopes.empty() || latest.error() < found_[k].error()) found_[k] = std::move(latest);
        } catch (const InvalidInput& refusal) {
          refuse("parameter ", k, " cannot be varied: ", refusal.what());
        }
      error = worse(error, found_[k].error() * unit(k));
      if (found_[k].error() * unit(k) <= tolerance) continue;
      ++missing;
      excess = worse(excess, found_[k].solver_error * unit(k) / ((1 - 2 * stencil_share) * tolerance));
    }
    return excess;
  }

  std::vector<double> values_;
  std::vector<Derivatives> found_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD

namespace heatlightning::detail {

HEATLIGHTNING_INLINE std::shared_ptr<const SensitivitiesImpl> make_sensitivities(ParametricModel model,
                                                                                 const std::vector<double>& values,
                                                                                 const std::vector<Observation>& data) {
  for (std::size_t k = 0; k < values.size(); ++k) require_finite(values[k], text("parameter ", k).c_str());
  return std::make_shared<SolvedSensitivities>(Predictor(std::move(model), values, data), values);
}

}  // namespace heatlightning::detail
