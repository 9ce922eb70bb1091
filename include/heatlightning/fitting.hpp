// From measurements to parameters: the derivatives of what probes read, and the values that fit them best.
#pragma once

#include "heatlightning/detail/fitting/interfaces.hpp"
#include "heatlightning/heat_solver.hpp"

#ifndef HEATLIGHTNING_COMPILED
#include "heatlightning/detail/fitting/parameter_fit.hpp"
#include "heatlightning/detail/fitting/sensitivities.hpp"
#endif

namespace heatlightning {

/// A problem, what drives it, and the probes that read it. Making one solves nothing.
class Experiment {
 public:
  template <Geometry G>
  Experiment(const HeatSolver<G>& solver, InitialHeat heat, std::vector<Probe> probes)
      : impl_{solver.setup_, std::move(heat), std::move(probes)} {}

  /// For the library's own use.
  [[nodiscard]] detail::ExperimentImpl release() && { return std::move(impl_); }

 private:
  detail::ExperimentImpl impl_;
};

namespace detail {

inline ModelResult model_result(std::vector<double> values) { return values; }
inline ModelResult model_result(std::vector<Experiment> experiments) {
  return tabulated(experiments.size(), [&](std::size_t k) { return std::move(experiments[k]).release(); });
}
inline ModelResult model_result(Experiment experiment) {
  std::vector<ExperimentImpl> one;
  one.push_back(std::move(experiment).release());
  return one;
}

}  // namespace detail

/// A function of the parameters' values. It returns an `Experiment`; or a vector of them, whose probes are numbered on
/// from one to the next; or, if it is a closed form, a vector with the value of each observation.
template <class M>
concept Model = std::copy_constructible<M> && requires(M& model, const std::vector<double>& values) {
  detail::model_result(model(values));
};

/// The derivative of each observation's reading by each parameter. The estimate is the largest error of one, times its
/// parameter, over its reading's scale; and it has converged if that is within ten times the solver's tolerance.
class Sensitivities : public detail::Estimated<detail::SensitivitiesImpl> {
 public:
  using Estimated::Estimated;

  [[nodiscard]] double operator()(std::size_t observation, std::size_t parameter) const {
    return detail::numbered(detail::numbered(impl().slopes, parameter, "parameter"), observation, "observation");
  }
  /// A bound on the error of that derivative, in its own units.
  [[nodiscard]] double error(std::size_t observation, std::size_t parameter) const {
    return detail::numbered(impl().errors, parameter, "parameter") * scale(observation);
  }

  [[nodiscard]] double reading(std::size_t observation) const {
    return detail::numbered(impl().readings, observation, "observation");
  }
  [[nodiscard]] double scale(std::size_t observation) const {
    return detail::numbered(impl().scales, observation, "observation");
  }
};

/// The values that minimise the sum of the squared residuals, each over its sigma. The estimate is how far they may be
/// from that optimum, through the solver's error and the search's, in standard errors. It has converged if that is
/// within a tenth.
class ParameterFit : public detail::Estimated<detail::ParameterFitImpl> {
 public:
  using Estimated::Estimated;

  /// The number of parameters.
  [[nodiscard]] std::size_t size() const { return impl().estimates.size(); }
  [[nodiscard]] const std::string& name(std::size_t i) const { return of(i).name; }
  [[nodiscard]] double value(std::size_t i) const { return of(i).value; }
  [[nodiscard]] std::vector<double> values() const { return detail::mapped(impl().estimates, &Estimate::value); }

  /// It is infinite for a parameter that is not identifiable, and NaN for one at a bound.
  [[nodiscard]] double standard_error(std::size_t i) const { return of(i).standard_error; }
  /// It is NaN unless both have a standard error.
  [[nodiscard]] double correlation(std::size_t i, std::size_t j) const {
    return detail::numbered(of(i).correlations, j, "parameter");
  }
  /// False if the data leave the parameter free, alone or in a trade with others.
  [[nodiscard]] bool identifiable(std::size_t i) const { return of(i).identifiable; }
  [[nodiscard]] bool at_bound(std::size_t i) const { return of(i).at_bound; }

  /// The values that the data allow at this level of confidence, from the profile of the sum of squares. An end that
  /// the data do not set is the bound. This calls the model again, so all that the model refers to must still be there.
  [[nodiscard]] ConfidenceInterval interval(std::size_t i, double level = 0.95) const {
    return impl().interval(i, level);
  }

  /// What the model reads for each observation, and each observed value less that.
  [[nodiscard]] const std::vector<double>& fitted() const { return impl().fitted; }
  [[nodiscard]] const std::vector<double>& residuals() const { return impl().residuals; }
  /// The root of the mean of the squared residuals.
  [[nodiscard]] double rms() const { return impl().rms; }
  /// With sigmas, this is chi squared.
  [[nodiscard]] double sum_of_squares() const { return impl().sum_of_squares; }
  [[nodiscard]] std::size_t degrees_of_freedom() const { return impl().degrees_of_freedom; }
  /// The correlation of each residual with the next one of its probe. The errors assume that it is 0.
  [[nodiscard]] double serial_correlation() const { return impl().serial_correlation; }

  /// A sentence for each reason to distrust a value or an error.
  [[nodiscard]] const std::vector<std::string>& notices() const { return impl().notices; }
  /// The values, their errors and the notices, as lines to print. With a `level`, the intervals are there too.
  [[nodiscard]] std::string table(std::optional<double> level = {}) const { return impl().table(level); }

 private:
  using Estimate = detail::ParameterFitImpl::Estimate;

  [[nodiscard]] const Estimate& of(std::size_t i) const { return detail::numbered(impl().estimates, i, "parameter"); }
};

namespace detail {

template <Model M>
ParametricModel parametric(M model) {
  return [model = std::move(model)](const std::vector<double>& values) mutable { return model_result(model(values)); };
}

}  // namespace detail

/// Only the probes and the times of the `data` count.
template <Model M>
[[nodiscard]] Sensitivities sensitivities(M model, const std::vector<double>& values,
                                          const std::vector<Observation>& data) {
  return Sensitivities(detail::make_sensitivities(detail::parametric(std::move(model)), values, data));
}

/// Finds the optimum that the starts lead down to. It sets the tolerance of the solves by the noise in the data.
///
///     const auto model = [&](const std::vector<double>& p) {
///       return hl::Experiment(hl::HeatSolver(scene, {.diffusivity = p[0]}), source, probes);
///     };
///     std::cout << hl::fit_parameters(model, {{.name = "D", .start = 1, .low = 0}}, data).table();
template <Model M>
[[nodiscard]] ParameterFit fit_parameters(M model, const std::vector<Parameter>& parameters,
                                          const std::vector<Observation>& data, const FittingOptions& options = {}) {
  return ParameterFit(detail::make_parameter_fit(detail::parametric(std::move(model)), parameters, data, options));
}

}  // namespace heatlightning
