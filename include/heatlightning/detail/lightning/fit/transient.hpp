// The fits on one contour, which serve every time in its range, and the estimate of their joint error.
#pragma once

#include "heatlightning/detail/lightning/fit/means.hpp"
#include "heatlightning/detail/lightning/fit/temperature.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// A fit always judges its field. Where only the fluxes are wanted, that may have a million times the tolerance.
/// Heat gets about as far as the `reach`.
inline ErrorScales fit_scales(const TransferQuery& query, ErrorScales scales, double reach) {
  const bool total = query.outputs.has<TotalFlux>();
  if (!query.wants_temperature()) scales.field *= 1e6;
  if (scales.amount < infinity) {
    const double most = largest_of(query.outputs.means(), [&](std::size_t k) { return capacity_of(query.outputs[k]); });
    const double felt =
        equilibrium_capacity(query.problem().medium()) * (square(reach) + area_by_walls(query.problem(), reach));
    scales.field = std::min(scales.field, scales.amount / std::min(most, felt));
  }
  if (!total) return scales;
  const double crowd = crowding(query.problem());
  return {scales.field / crowd, scales.field_integral / crowd, scales.flux / crowd, scales.flux_integral / crowd};
}

class TransientFits final : public TransientTransfer {
 public:
  TransientFits(const TransientQuery& asked, const Team& team)
      : TransientTransfer(asked),
        transient_(*query.transient()),
        loads_(*query.loads),
        error_floor_(transient_.error_floor + (loads_.sources().empty() && !loads_.superposed()
                                                   ? 0
                                                   : pole_safety::inner_share * query.problem().options.tolerance)),
        least_size_(query.has_means()                    ? pole_safety::value_at_source
                    : query.field && loads_.superposed() ? 1
                                                         : flux_size) {
    const Problem& problem = query.problem();
    const TimeRange range = transient_.range;
    // Sampled times stand less well for those between them if profiles break.
    const double tolerance = problem.options.tolerance / (query.sampled() ? 3 : 1);
    // Aiming below this costs time and gains nothing; the estimate then reports the miss.
    const double aim = std::clamp(tolerance, 1e-13, 0.1);
    const bool by_recipe = problem.options.recipe && range.first == range.last && loads_.timing().signals.empty();
    size_ = expected_size(range);
    for (int attempt = 0; attempt < 2; ++attempt) {
      Rule rule =
          by_recipe ? Rule(talbot_contour(range.first, problem.options.recipe->nodes), loads_.order(), loads_.timing())
                    : Rule(range, inversion_share * aim / size_, loads_.order(), loads_.timing());
      if (attempt > 0 && !(rule.error() < 0.9 * rule_->error())) break;
      rule_ = std::make_shared<Rule>(std::move(rule));
      contour = rule_->contour();
      set_targets((0.95 - std::min(0.5, rule_->error() * size_ / aim)) * aim);
      require_memory(problem, transient_.windows * nodes_.size() * nodes_[0].equation.loads);
      const auto good_enough = [&] {
        return fit_error(samples_) <=
               tolerance - std::min(0.9 * tolerance, rule_->error() * transform_size() + error_floor_);
      };
      converge(problem, nodes_, good_enough, team);
      size_ = transform_size();
      diagnostics.fit_error = fit_error(samples_) + error_floor_;
      diagnostics.inversion_error = rule_->error() * size_;
      if (error() <= tolerance || diagnostics.inversion_error < tolerance / 2 || !std::isfinite(size_)) break;
    }
    take_means();
    report();
  }

  [[nodiscard]] Rule::Weights weights(double time) const override {
    Rule::Weights weights = rule_at(time);
    if (weights.loads.size() == 1) return {std::move(weights.loads), error()};
    divide(weights);
    const Sample sample = sample_of(time, weights);
    weights.error = fit_error({&sample, 1}) + error_floor_ + weights.error * size_;
    return weights;
  }

  [[nodiscard]] double initial_value(std::size_t /*column*/, const Content& /*content*/) const override { return 0; }

  [[nodiscard]] Jet<Complex> jet(std::size_t column, std::size_t node, const Place& z, bool with_gradient,
                                 std::optional<std::size_t> /*fill*/) const override {
    return nodes_[node].jet(column, z, with_gradient);
  }

  [[nodiscard]] std::shared_ptr<const Temperature> temperature(double time,
                                                               const Rule::Weights& weights) const override {
    std::vector<Mix> emitted(nodes_.size(), Mix(loads_.size()));
    for (std::size_t j = 0; j < nodes_.size(); ++j) {
      for (std::size_t load = 0; load < loads_.size(); ++load) {
        const auto [set, factor] = loads_.inversion(load, contour.nodes[j]);
        emitted[j][load] = weights.loads[set][j] * factors_[j][set] * factor;
      }
    }
    return std::make_shared<FittedTemperature>(loads_, nodes_, diagnostics.nodes[0].check_points, time,
                                               transient_.scales(time).field, weights, std::move(emitted));
  }

 private:
  static constexpr double inversion_share = 0.4;

  struct Sample {
    double time;
    ErrorScales scales;
    std::vector<double> weights;  ///< |weight exp(s t)| for each node, summed over the loads
    std::vector<double> peaks{};  ///< of the profiles
  };

  /// What a unit error in a node's field, or in its flux, does to the worst of their outputs.
  struct Gain {
    double field, flux;
  };

  [[nodiscard]] Complex listed_output(std::size_t column, std::size_t node, std::size_t index) const override {
    if (is_mean(query.outputs[index])) return means_[column * nodes_.size() + node][index];
    return nodes_[node].best.output(query.problem().boundary, column, query.outputs[index]);
  }

  [[nodiscard]] ErrorScales scales_at(double time) const {
    return fit_scales(query, transient_.scales(time), 4 * diffusion_length(query.problem().medium(), 1 / time));
  }

  void take_means() {
    if (!query.has_means()) return;
    means_.assign(nodes_[0].equation.loads * nodes_.size(), std::vector<Complex>(query.outputs.size()));
    ProgressReporter reporter(query.problem().options, 0, 1);
    parallel_for(means_.size(), query.problem().options.threads, [&](std::size_t k) {
      const AdaptiveFit& node = nodes_[k % nodes_.size()];
      const auto field = [&](const Place& z) { return node.value(k / nodes_.size(), z); };
      const FittedMeans mean(loads_, node.equation, field,
                             diffusion_length(query.problem().medium(), 1 / transient_.range.first));
      for (const std::size_t index : query.outputs.means()) {
        means_[k][index] = mean(query.outputs[index]);
        reporter.poll();
      }
    });
  }

  /// Loads that are superposed make one right-hand side for each of the rule's sets of weights, times its factor.
  [[nodiscard]] HelmholtzProblem equation_at(Complex s, std::span<const double> factors) const {
    std::vector<Mix> mixes(loads_.superposed() ? factors.size() : 0, Mix(loads_.size()));
    for (std::size_t load = 0; load < loads_.size() && loads_.superposed(); ++load) {
      const auto [set, factor] = loads_.inversion(load, s);
      mixes[set][load] = factors[set] * factor;
    }
    return helmholtz_problem_of(loads_, s, std::move(mixes));
  }

  static Gain unit_gain(const ErrorScales& scales, double s) {
    return {std::max(1 / scales.field, 1 / (s * scales.field_integral)),
            std::max(1 / scales.flux, 1 / (s * scales.flux_integral))};
  }

  [[nodiscard]] Gain gain(const Sample& sample, std::size_t j) const {
    const Gain unit = unit_gain(sample.scales, std::abs(contour.nodes[j]));
    return {sample.weights[j] * unit.field, sample.weights[j] * unit.flux};
  }

  /// The largest over time of the sum over the nodes of gain times `error_of(node)`.
  [[nodiscard]] double total(std::span<const Sample> samples, FunctionRef<Gain(const AdaptiveFit&)> error_of) const {
    double worst = 0;
    for (const Sample& sample : samples) {
      Gain sum{0, 0};
      for (std::size_t j = 0; j < nodes_.size(); ++j) {
        const Gain factor = gain(sample, j);
        const Gain error = error_of(nodes_[j]);
        sum = {sum.field + factor.field * error.field, sum.flux + (factor.flux > 0 ? factor.flux * error.flux : 0)};
      }
      worst = worse(worst, worse(sum.field, sum.flux));
    }
    return worst;
  }

  /// Nodes have layouts of their own, so their errors cannot be counted on to cancel.
  [[nodiscard]] double fit_error(std::span<const Sample> samples) const {
    return total(samples, [](const AdaptiveFit& node) {
      return Gain{node.best.estimate.error, node.best.estimate.flux_error};
    });
  }

  /// Before any profile has started the scales are arbitrary, so weights that have nothing to invert must not count.
  [[nodiscard]] Rule::Weights rule_at(double time) const {
    Rule::Weights weights = rule_->at(time);
    if (weights.loads.size() > 1 && !loads_.any_plain()) weights.loads[0].assign(weights.loads[0].size(), 0);
    return weights;
  }

  void divide(Rule::Weights& weights) const {
    for (std::size_t load = 0; load < weights.loads.size(); ++load) {
      for (std::size_t j = 0; j < factors_.size(); ++j)
        weights.loads[load][j] = factors_[j][load] > 0 ? weights.loads[load][j] / factors_[j][load] : 0;
    }
  }

  [[nodiscard]] Sample sample_of(double time, const Rule::Weights& weights) const {
    Sample sample{time, scales_at(time), std::vector<double>(contour.nodes.size())};
    for (const std::vector<Complex>& load : weights.loads) {
      for (std::size_t j = 0; j < load.size(); ++j) sample.weights[j] += modulus(load[j]);
    }
    return sample;
  }

  void take_samples() {
    std::vector<Rule::Weights> weights = mapped(rule_->times(), [&](double time) { return rule_at(time); });
    const std::size_t loads = weights[0].loads.size();
    factors_.assign(contour.nodes.size(), std::vector<double>(loads, loads == 1 ? 1 : 0));
    for (std::size_t i = 0; i < weights.size() && loads > 1; ++i) {
      const double scale = scales_at(rule_->times()[i]).field;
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
      for (const Signal& signal : loads_.timing().signals)
        samples_.back().peaks.push_back(signal.peak(rule_->times()[i]));
    }
  }

  /// Whether there is nothing to fit, and only a few points to read from a few others.
  [[nodiscard]] bool few_values() const {
    const auto is_point = [](const Loads::Source& source) { return source.part->point().has_value(); };
    return query.problem().walls.empty() && !query.field && !query.outputs.has<AreaMean>() &&
           query.outputs.size() * loads_.sources().size() < 100 &&
           std::all_of(loads_.sources().begin(), loads_.sources().end(), is_point);
  }

  /// Gives every node an equal share of `budget`, so one with a small weight gets a loose target and a cheap fit.
  void set_targets(double budget) {
    take_samples();
    nodes_.clear();
    for (std::size_t j = 0; j < factors_.size(); ++j) {
      Gain most{0, 0};
      for (const Sample& sample : samples_)
        most = {std::max(most.field, gain(sample, j).field), std::max(most.flux, gain(sample, j).flux)};
      nodes_.push_back({equation_at(contour.nodes[j], factors_[j])});
      nodes_.back().equation.few_values = few_values();
      nodes_.back().equation.target = 1 / std::max(most.field, 1e-200);
      nodes_.back().equation.flux_target =
          samples_[0].scales.flux < infinity ? 1 / std::max(most.flux, 1e-200) : infinity;
    }
    const double sum = total(samples_, [](const AdaptiveFit& node) {
      return Gain{node.equation.target, node.equation.flux_target};
    });
    const double factor = sum > 0 ? budget / sum : 1;
    for (AdaptiveFit& node : nodes_) {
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
    double most = least_size_;
    for (const Sample& sample : samples_) {
      for (std::size_t j = 0; j < nodes_.size(); ++j) {
        const double s = std::abs(nodes_[j].equation.s);
        // First passage has many fields under one load of the rule.
        for (std::size_t field = 0; field < nodes_[j].best.sizes.size() && s * sample.time < 100; ++field) {
          const std::size_t load = std::min(field, sample.peaks.size());
          const double factor =
              factors_[j][load] > 1e-20 ? (load > 0 ? sample.peaks[load - 1] : 1) / factors_[j][load] : 0;
          const Sizes& sizes = nodes_[j].best.sizes[field];
          most = worse(most, factor * relative_size(sample, s, {sizes.field, flux_size * sizes.flux}));
        }
      }
    }
    return most;
  }

  /// The `transform_size`, guessed from the data before any fit.
  [[nodiscard]] double expected_size(TimeRange range) const {
    // What grows is some times its early scale by the end. A node more costs less than a second attempt.
    double most = loads_.order() > 1 && range.last > 3 * range.first ? 6 : least_size_;
    std::vector<double> plain(1 + loads_.timing().signals.size());
    plain[0] = 1;
    std::vector<Sample> samples;
    for (const double time : sample_times(range, 12)) samples.push_back({time, scales_at(time), {}});
    for (const double time : sample_times(range, 0.5)) {
      const double amplitude = largest_of(equation_at(1 / time, plain).demand.radiators,
                                          [&](const Radiator& radiator) { return std::exp(radiator.log_accuracy); });
      for (const Sample& sample : samples) {
        if (sample.time <= time) most = worse(most, relative_size(sample, 1 / time, {amplitude, 0}));
      }
    }
    return most;
  }

  void report() {
    diagnostics.engine = Engine::poles;
    const double flux_error = total(samples_, [](const AdaptiveFit& node) {
      return Gain{0, node.best.estimate.flux_error};
    });
    errors.assign(query.outputs.size(),
                  query.judges_outputs() ? flux_error + error_floor_ + diagnostics.inversion_error : infinity);
    for (const std::size_t k : query.outputs.means()) errors[k] = error();
    double worst = -1;
    for (AdaptiveFit& node : nodes_) {
      if (node.best.excess(node.equation) > worst) {
        worst = node.best.excess(node.equation);
        diagnostics.worst = node.best.diagnostics.worst;
      }
      diagnostics.seconds += node.best.diagnostics.seconds;
      diagnostics.nodes.push_back(std::move(node.best.diagnostics));
    }
  }

  const Transient& transient_;
  const Loads& loads_;
  double error_floor_;  ///< from outside the fits and the inversion
  double least_size_;   ///< by which the rule's error is multiplied
  std::vector<Sample> samples_;
  std::shared_ptr<const Rule> rule_;
  /// What each right-hand side is multiplied by at a node, so that all need the same accuracy.
  std::vector<std::vector<double>> factors_;
  double size_ = 1;
  std::vector<AdaptiveFit> nodes_;
  std::vector<std::vector<Complex>> means_;  ///< for each column and node, by output
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
