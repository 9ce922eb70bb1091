// What fitting.hpp forwards to. As in detail/interfaces.hpp, nothing here depends on the processor or on Eigen.
#pragma once

#include <variant>

#include "heatlightning/detail/interfaces.hpp"
#include "heatlightning/problem/parameters.hpp"

namespace heatlightning::detail {

struct ExperimentImpl {
  std::shared_ptr<const Setup> setup;
  InitialHeat heat;
  std::vector<Probe> probes;
};

/// A user's model gives experiments, or else the value of each observation itself.
using ModelResult = std::variant<std::vector<ExperimentImpl>, std::vector<double>>;
using ParametricModel = std::function<ModelResult(const std::vector<double>&)>;

struct SensitivitiesImpl : ResultImpl<FittingDiagnostics> {
  FittingDiagnostics report;
  std::vector<double> readings, scales;     ///< by observation
  std::vector<std::vector<double>> slopes;  ///< by parameter, and then by observation
  std::vector<double> errors;               ///< of each parameter's slopes, over the scales
};

struct ParameterFitImpl : ResultImpl<FittingDiagnostics> {
  struct Estimate {
    std::string name;
    double value = 0, standard_error = 0;
    bool identifiable = true, at_bound = false;
    std::vector<double> correlations{};
  };

  std::vector<Estimate> estimates;
  std::vector<double> fitted, residuals;
  double rms = 0, sum_of_squares = 0, serial_correlation = 0;
  std::size_t degrees_of_freedom = 0;
  std::vector<std::string> notices;

  [[nodiscard]] virtual ConfidenceInterval interval(std::size_t parameter, double level) const = 0;
  [[nodiscard]] virtual std::string table(std::optional<double> level) const = 0;
};

std::shared_ptr<const SensitivitiesImpl> make_sensitivities(ParametricModel model, const std::vector<double>& values,
                                                            const std::vector<Observation>& data);
std::shared_ptr<const ParameterFitImpl> make_parameter_fit(ParametricModel model,
                                                           const std::vector<Parameter>& parameters,
                                                           const std::vector<Observation>& data,
                                                           const FittingOptions& options);

}  // namespace heatlightning::detail
