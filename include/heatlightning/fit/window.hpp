// The fits on one contour, which serve every time in its range, and the estimate of their joint error.
#pragma once

#include <functional>
#include <vector>

#include "../inversion/rule.hpp"
#include "refinement.hpp"

namespace heatlightning::detail {

/// The quantities whose errors the tolerance bounds: the fields and the fluxes, each as it is and integrated in
/// time. An infinite scale leaves one out.
struct Measures {
  double field = infinity, field_integral = infinity, flux = infinity, flux_integral = infinity;
};

/// A time-dependent problem, as the inversion sees it.
struct Evolution {
  /// With a factor for each load of the `Rule`.
  std::function<Equation(Complex s, std::span<const double> factors)> equation;
  std::function<Measures(double time)> scales;
  int order = 1;           ///< of the pole at s = 0 in any measure
  double error_floor = 0;  ///< from outside the fits and the inversion
  Timing timing{};
  double least_size = 1;  ///< by which the rule's error is multiplied
};

class Window {
 public:
  /// It is one of `count` alike, which share the memory. It refers to `evolution`.
  Window(const Problem& problem, const Evolution& evolution, TimeRange range, std::size_t count, const Team& team)
      : evolution_(&evolution) {
    // Sampled times stand less well for those between them if profiles break.
    const bool sampled = !evolution.timing.signals.empty() && range.first < range.last;
    const double tolerance = problem.options.tolerance / (sampled ? 3 : 1);
    // Aiming below this costs time and gains nothing; the estimate then reports the miss.
    const double aim = std::clamp(tolerance, 1e-13, 0.1);
    const bool by_recipe = problem.options.recipe && range.first == range.last && evolution.timing.signals.empty();
    size_ = expected_size(range);
    for (int attempt = 0; attempt < 2; ++attempt) {
      Rule rule = by_recipe ? Rule(talbot_contour(range.first, problem.options.recipe->nodes), evolution.order,
                                   evolution.timing)
                            : Rule(range, inversion_share * aim / size_, evolution.order, evolution.timing);
      if (attempt > 0 && !(rule.error() < 0.9 * rule_->error())) break;
      rule_ = std::make_shared<Rule>(std::move(rule));
      set_targets((0.95 - std::min(0.5, rule_->error() * size_ / aim)) * aim);
      require_memory(problem, count * nodes_.size() * nodes_[0].equation.loads);
      const auto good_enough = [&] {
        return fit_error(samples_) <=
               tolerance - std::min(0.9 * tolerance, rule_->error() * transform_size() + evolution.error_floor);
      };
      converge(problem, nodes_, good_enough, team);
      size_ = transform_size();
      diagnostics_.fit_error = fit_error(samples_) + evolution.error_floor;
      diagnostics_.inversion_error = rule_->error() * size_;
      if (error() <= tolerance || diagnostics_.inversion_error < tolerance / 2 || !std::isfinite(size_)) break;
    }
    report();
  }

  /// The weights for each load of the nodes' equations at one time, and the estimate then.
  [[nodiscard]] Rule::Weights at(double time) const {
    Rule::Weights weights = rule_->at(time);
    if (weights.loads.size() == 1) return {std::move(weights.loads), error()};
    divide(weights);
    const Sample sample = sample_of(time, weights);
    weights.error = fit_error({&sample, 1}) + evolution_->error_floor + weights.error * size_;
    return weights;
  }

  [[nodiscard]] const Contour& contour() const { return rule_->contour(); }
  /// What each load is multiplied by at a node, so that all need the same accuracy.
  [[nodiscard]] const std::vector<double>& factors(std::size_t j) const { return factors_[j]; }
  [[nodiscard]] const Refinement& node(std::size_t j) const { return nodes_[j]; }
  [[nodiscard]] double error() const { return diagnostics_.fit_error + diagnostics_.inversion_error; }
  [[nodiscard]] const Diagnostics& diagnostics() const { return diagnostics_; }

 private:
  static constexpr double inversion_share = 0.4;

  struct Sample {
    double time;
    Measures scales;
    std::vector<double> weights;  ///< |weight exp(s t)| for each node, summed over the loads
    std::vector<double> peaks{};  ///< of the profiles
  };

  /// What a unit error in a node's field, or in its flux, does to the worst of their measures.
  struct Gain {
    double field, flux;
  };

  static Gain unit_gain(const Measures& scales, double s) {
    return {std::max(1 / scales.field, 1 / (s * scales.field_integral)),
            std::max(1 / scales.flux, 1 / (s * scales.flux_integral))};
  }

  [[nodiscard]] Gain gain(const Sample& sample, std::size_t j) const {
    const Gain unit = unit_gain(sample.scales, std::abs(contour().nodes[j]));
    return {sample.weights[j] * unit.field, sample.weights[j] * unit.flux};
  }

  /// The largest over time of the sum over the nodes of gain times `errors(node)`.
  template <class Errors>
  [[nodiscard]] double total(std::span<const Sample> samples, const Errors& errors) const {
    double worst = 0;
    for (const Sample& sample : samples) {
      Gain sum{0, 0};
      for (std::size_t j = 0; j < nodes_.size(); ++j) {
        const Gain factor = gain(sample, j);
        const Gain error = errors(nodes_[j]);
        sum = {sum.field + factor.field * error.field, sum.flux + (factor.flux > 0 ? factor.flux * error.flux : 0)};
      }
      worst = worse(worst, worse(sum.field, sum.flux));
    }
    return worst;
  }

  /// Nodes have layouts of their own, so their errors cannot be counted on to cancel.
  [[nodiscard]] double fit_error(std::span<const Sample> samples) const {
    return total(samples, [](const Refinement& node) {
      return Gain{node.best.verdict.error, node.best.verdict.flux_error};
    });
  }

  void divide(Rule::Weights& weights) const {
    for (std::size_t load = 0; load < weights.loads.size(); ++load) {
      for (std::size_t j = 0; j < factors_.size(); ++j)
        weights.loads[load][j] = factors_[j][load] > 0 ? weights.loads[load][j] / factors_[j][load] : 0;
    }
  }

  [[nodiscard]] Sample sample_of(double time, const Rule::Weights& weights) const {
    Sample sample{time, evolution_->scales(time), std::vector<double>(contour().nodes.size())};
    for (const std::vector<Complex>& load : weights.loads) {
      for (std::size_t j = 0; j < load.size(); ++j) sample.weights[j] += modulus(load[j]);
    }
    return sample;
  }

  void take_samples() {
    std::vector<Rule::Weights> weights;
    for (const double time : rule_->times()) weights.push_back(rule_->at(time));
    const std::size_t loads = weights[0].loads.size();
    factors_.assign(contour().nodes.size(), std::vector<double>(loads, loads == 1 ? 1 : 0));
    for (std::size_t i = 0; i < weights.size() && loads > 1; ++i) {
      const double scale = evolution_->scales(rule_->times()[i]).field;
      for (std::size_t j = 0; j < factors_.size(); ++j) {
        for (std::size_t load = 0; load < loads; ++load)
          factors_[j][load] = std::max(factors_[j][load], modulus(weights[i].loads[load][j]) / scale);
      }
    }
    for (std::vector<double>& factors : factors_) {
      // A profile may need a node between the samples, if not at them.
      const double most = *std::max_element(factors.begin(), factors.end());
      for (std::size_t load = 0; load < loads; ++load)
        factors[load] = std::max(most > 0 ? factors[load] / most : 1, load > 0 ? 1e-30 : 0);
    }
    samples_.clear();
    for (std::size_t i = 0; i < weights.size(); ++i) {
      divide(weights[i]);
      samples_.push_back(sample_of(rule_->times()[i], weights[i]));
      for (const Signal& signal : evolution_->timing.signals)
        samples_.back().peaks.push_back(signal.peak(rule_->times()[i]));
    }
  }

  /// Gives every node an equal share of `budget`, so one with a small weight gets a loose target and a cheap fit.
  void set_targets(double budget) {
    take_samples();
    nodes_.clear();
    for (std::size_t j = 0; j < factors_.size(); ++j) {
      Gain most{0, 0};
      for (const Sample& sample : samples_)
        most = {std::max(most.field, gain(sample, j).field), std::max(most.flux, gain(sample, j).flux)};
      nodes_.push_back({evolution_->equation(contour().nodes[j], factors_[j])});
      nodes_.back().equation.target = 1 / std::max(most.field, 1e-200);
      nodes_.back().equation.flux_target =
          samples_[0].scales.flux < infinity ? 1 / std::max(most.flux, 1e-200) : infinity;
    }
    const double factor = budget / total(samples_, [](const Refinement& node) {
                            return Gain{node.equation.target, node.equation.flux_target};
                          });
    for (Refinement& node : nodes_) {
      node.equation.target *= factor;
      node.equation.flux_target *= factor;
    }
  }

  /// How large a function is, over its scale, whose transform has these sizes at |s|.
  static double relative_size(const Sample& sample, double s, Gain sizes) {
    const Gain unit = unit_gain(sample.scales, s);
    return std::min(s, 1 / sample.time) * worse(unit.field * sizes.field, unit.flux * sizes.flux);
  }

  /// The factor of the rule's error: at least 1, and more where the solution outgrows its scale.
  [[nodiscard]] double transform_size() const {
    double most = evolution_->least_size;
    for (const Sample& sample : samples_) {
      for (std::size_t j = 0; j < nodes_.size(); ++j) {
        const double s = std::abs(nodes_[j].equation.s);
        // First passage has many fields under one load of the rule.
        for (std::size_t field = 0; field < nodes_[j].best.sizes.size() && s * sample.time < 100; ++field) {
          const std::size_t load = std::min(field, sample.peaks.size());
          const double factor =
              factors_[j][load] > 1e-20 ? (load > 0 ? sample.peaks[load - 1] : 1) / factors_[j][load] : 0;
          const Sizes& sizes = nodes_[j].best.sizes[field];
          most = worse(most, factor * relative_size(sample, s, {sizes.field, sizes.flux}));
        }
      }
    }
    return most;
  }

  /// The same, guessed from the data before any fit.
  [[nodiscard]] double expected_size(TimeRange range) const {
    // What grows is some times its early scale by the end. A node more costs less than a second attempt.
    double most = evolution_->order > 1 && range.last > 3 * range.first ? 6 : evolution_->least_size;
    std::vector<double> plain(1 + evolution_->timing.signals.size());
    plain[0] = 1;
    std::vector<Sample> samples;
    for (const double time : sample_times(range, 12)) samples.push_back({time, evolution_->scales(time), {}});
    for (const double time : sample_times(range, 0.5)) {
      double amplitude = 0;
      for (const Radiator& radiator : evolution_->equation(1 / time, plain).demand.radiators)
        amplitude = std::max(amplitude, std::exp(radiator.digits));
      for (const Sample& sample : samples) {
        if (sample.time <= time) most = worse(most, relative_size(sample, 1 / time, {amplitude, 0}));
      }
    }
    return most;
  }

  void report() {
    double worst = -1;
    for (Refinement& node : nodes_) {
      if (node.best.excess(node.equation) > worst) {
        worst = node.best.excess(node.equation);
        diagnostics_.worst = node.best.diagnostics.worst;
      }
      diagnostics_.seconds += node.best.diagnostics.seconds;
      diagnostics_.nodes.push_back(std::move(node.best.diagnostics));
    }
  }

  std::vector<Sample> samples_;
  const Evolution* evolution_;
  std::shared_ptr<const Rule> rule_;
  std::vector<std::vector<double>> factors_;
  double size_ = 1;
  std::vector<Refinement> nodes_;
  Diagnostics diagnostics_;
};

}  // namespace heatlightning::detail
