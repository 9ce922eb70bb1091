// A least-squares problem, validated; and its residuals and their derivatives at one set of parameters.
#pragma once

#include "heatlightning/detail/fitting/differences.hpp"
#include "heatlightning/detail/fitting/experiments.hpp"
#include "heatlightning/detail/fitting/linear_model.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

class Objective : Pinned {
 public:
  Objective(ParametricModel model, const std::vector<Parameter>& sought, const std::vector<Observation>& observed,
            FittingOptions given)
      : parameters(checked(sought)),
        data(checked(observed, sought.size())),
        options(std::move(given)),
        predict(std::move(model), mapped(parameters, &Parameter::start), data) {}

  const std::vector<Parameter> parameters;
  const std::vector<Observation> data;
  const FittingOptions options;
  const Predictor predict;

  [[nodiscard]] bool has_sigma() const { return data[0].sigma > 0; }
  [[nodiscard]] bool logarithmic(std::size_t k) const { return parameters[k].low >= 0; }

  /// A number for each observation, over its sigma.
  [[nodiscard]] LinearModel::Vector weighted(const std::vector<double>& values) const {
    LinearModel::Vector all(to_index(data.size()));
    for (std::size_t i = 0; i < data.size(); ++i)
      all[to_index(i)] = has_sigma() ? values[i] / data[i].sigma : values[i];
    return all;
  }

  const LinearModel::Vector measured = weighted(mapped(data, &Observation::value));

 private:
  static std::vector<Parameter> checked(std::vector<Parameter> all) {
    if (all.empty()) refuse("there are no parameters");
    for (std::size_t k = 0; k < all.size(); ++k) {
      auto& [name, start, low, high] = all[k];
      const std::string where = name.empty() ? text("parameter ", k) : text("parameter ", k, " (", name, ")");
      if (name.empty()) name = where;
      require_finite(start, (where + ": the start").c_str());
      if (!(low < high)) refuse(where, ": the lower bound, ", low, ", must be below the upper one, ", high);
      if (start < low || start > high)
        refuse(where, ": the start, ", start, ", is outside the bounds, ", low, " and ", high);
      if (start == 0 && low == 0)
        refuse(where, ": the start must be positive, for with a lower bound of 0 the search is in the logarithm");
    }
    return all;
  }

  static std::vector<Observation> checked(std::vector<Observation> all, std::size_t parameters) {
    if (all.size() < parameters)
      refuse("there are fewer observations than parameters: ", all.size(), " for ", parameters);
    for (std::size_t i = 0; i < all.size(); ++i) {
      const auto [probe, time, value, sigma] = all[i];
      if (std::isnan(time)) refuse("observation ", i, ": the time is NaN");
      if (!std::isfinite(value)) refuse("observation ", i, ": the value must be finite, but is ", value);
      if (!std::isfinite(sigma) || sigma < 0)
        refuse("observation ", i, ": sigma must be finite and not negative, but is ", sigma);
      if ((sigma > 0) != (all[0].sigma > 0))
        refuse("observation ", sigma > 0 ? i : 0, " has a sigma, and observation ", sigma > 0 ? 0 : i,
               " has none; give one for all, or for none");
    }
    return all;
  }
};

/// One set of parameters. Readings, residuals and their errors are over the sigmas.
struct Iterate {
  using Vector = LinearModel::Vector;

  std::vector<double> values;
  std::shared_ptr<Prediction> prediction;  ///< until it has been differentiated
  FittingDiagnostics diagnostics;
  Vector residuals;
  double sum_of_squares = 0;
  double error = 0;           ///< a bound on the norm of the readings' error
  double scale = 0;           ///< the norm of their scales
  double relative_error = 0;  ///< the largest error over its scale
  double given_tolerance = 0;

  // The rest is there once it has been differentiated.

  /// The change of each parameter for a unit of the search's coordinate. In a logarithm it is the value.
  std::vector<double> units;
  LinearModel::Matrix jacobian;  ///< in those coordinates
  std::vector<double> asked;     ///< the error that each column was to have
  Vector solver_errors;          ///< the part of each column's error that goes with the tolerance
  std::optional<LinearModel> model;

  Iterate(const Objective& objective, std::vector<double> at, Accuracy accuracy, FittingMonitor& monitor)
      : values(std::move(at)),
        prediction(objective.predict(values, accuracy, monitor)),
        diagnostics(prediction->diagnostics),
        residuals(objective.measured - objective.weighted(prediction->values)),
        sum_of_squares(residuals.squaredNorm()),
        error(objective.weighted(prediction->errors).norm()),
        scale(objective.weighted(prediction->scales).norm()),
        relative_error(prediction->error),
        given_tolerance(prediction->given_tolerance) {}

  /// `guesses` are the units so far. Each column is wanted to within an error, over the scale, in those units.
  void differentiate(const Objective& objective, const std::vector<double>& guesses,
                     const std::vector<double>& wanted) {
    const auto count = to_index(values.size());
    asked = wanted;
    jacobian.resize(residuals.size(), count);
    solver_errors.resize(count);
    Vector errors(count);
    const double size = std::max((objective.measured - residuals).norm(), 0.03 * objective.measured.norm());
    for (std::size_t k = 0; k < values.size(); ++k) {
      const auto& [name, start, low, high] = objective.parameters[k];
      const bool logarithmic = objective.logarithmic(k);
      double unit = logarithmic ? values[k] : guesses[k];
      const double usual = std::max(std::abs(values[k]), start != 0 ? std::abs(start) : 1);
      const Variable variable{k, logarithmic ? unit : std::min({unit, usual, high - low}), low, high, !logarithmic};
      Derivatives found;
      try {
        found = Differences(*prediction, values, variable).find(wanted[k] / unit);
      } catch (const InvalidInput& refusal) {
        refuse(name, " cannot be varied from ", values[k], ": ", refusal.what());
      }
      const Vector column = objective.weighted(found.slopes);
      // A unit of any other parameter changes the readings by about their own size.
      if (!logarithmic && size > 0 && column.norm() > 2 * found.error() * scale)
        unit = std::min(size / column.norm(), high - low);
      units.push_back(unit);
      jacobian.col(to_index(k)) = unit * column;
      errors[to_index(k)] = unit * found.error() * scale;
      solver_errors[to_index(k)] = unit * found.solver_error * scale;
    }
    model.emplace(jacobian, residuals, errors);
    prediction = nullptr;
  }

  /// The coordinate at which a parameter has some value.
  [[nodiscard]] double coordinate(const Objective& objective, std::size_t k, double value) const {
    return objective.logarithmic(k) ? std::log(value / values[k]) : (value - values[k]) / units[k];
  }

  /// The value at a coordinate. It is exactly a bound from that bound's coordinate on.
  [[nodiscard]] double value_at(const Objective& objective, std::size_t k, double x) const {
    const auto& [name, start, low, high] = objective.parameters[k];
    if (x <= coordinate(objective, k, low)) return low;
    if (x >= coordinate(objective, k, high)) return high;
    return std::clamp(objective.logarithmic(k) ? values[k] * std::exp(x) : values[k] + units[k] * x, low, high);
  }

  [[nodiscard]] std::vector<double> moved(const Objective& objective, const Vector& step) const {
    return tabulated(values.size(), [&](std::size_t k) { return value_at(objective, k, step[to_index(k)]); });
  }

  /// The best step within a radius and the bounds. The coordinate of a parameter that is `held` is given.
  [[nodiscard]] Vector step(const Objective& objective, double radius, std::size_t held = none, double at = 0) const {
    Vector low(model->size()), high(model->size());
    for (std::size_t k = 0; k < values.size(); ++k) {
      low[to_index(k)] = k == held ? at : coordinate(objective, k, objective.parameters[k].low);
      high[to_index(k)] = k == held ? at : coordinate(objective, k, objective.parameters[k].high);
    }
    return model->step(radius, low, high);
  }
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
