// The fits on one contour, which serve every time in its range, and the estimate of their joint error.
#pragma once

#include <functional>
#include <vector>

#include "../inversion/choice.hpp"
#include "refinement.hpp"

namespace heatlightning::detail {

/// The quantities whose errors the tolerance bounds: the fields and the fluxes, each as it is and integrated in
/// time. An infinite scale leaves one out.
struct Measures {
  double field = infinity, field_integral = infinity, flux = infinity, flux_integral = infinity;
};

/// A time-dependent problem, as the inversion sees it.
struct Evolution {
  std::function<Equation(Complex s)> equation;
  std::function<Measures(double time)> scales;
  int order = 1;           ///< of the pole at s = 0 in any measure
  double error_floor = 0;  ///< from outside the fits and the inversion
};

class Window {
 public:
  /// It is one of `count` alike, which share the memory.
  Window(const Problem& problem, const Evolution& evolution, TimeRange range, std::size_t count,
         const Executor& execute) {
    const double tolerance = problem.options.tolerance;
    // Aiming below this costs time and gains nothing; the estimate then reports the miss.
    const double aim = std::clamp(tolerance, 1e-13, 0.1);
    for (const double time : sample_times(range, 12)) samples_.push_back({time, evolution.scales(time), {}});
    double size = expected_size(evolution, range);
    for (int attempt = 0; attempt < 2; ++attempt) {
      Inversion inversion = choose_contour(range, inversion_share * aim / size, evolution.order);
      if (problem.options.recipe && range.first == range.last) {
        inversion.contour = talbot_contour(range.first, problem.options.recipe->nodes);
        inversion.error = inversion_error(inversion.contour, evolution.order);
      }
      if (attempt > 0 && !(inversion.error < 0.9 * rule_error_)) break;
      contour_ = std::move(inversion.contour);
      rule_error_ = inversion.error;
      set_targets(evolution, (0.95 - std::min(0.5, rule_error_ * size / aim)) * aim);
      require_memory(problem, count * nodes_.size() * nodes_[0].equation.loads);
      converge(
          problem, nodes_,
          [&] {
            return fit_error() <=
                   tolerance - std::min(0.9 * tolerance, rule_error_ * transform_size() + evolution.error_floor);
          },
          execute);
      size = transform_size();
      diagnostics_.fit_error = fit_error() + evolution.error_floor;
      diagnostics_.inversion_error = rule_error_ * size;
      if (error() <= tolerance || diagnostics_.inversion_error < tolerance / 2 || !std::isfinite(size)) break;
    }
    report();
  }

  [[nodiscard]] const Contour& contour() const { return contour_; }
  [[nodiscard]] const Refinement& node(std::size_t j) const { return nodes_[j]; }
  [[nodiscard]] double error() const { return diagnostics_.fit_error + diagnostics_.inversion_error; }
  [[nodiscard]] const Diagnostics& diagnostics() const { return diagnostics_; }

 private:
  static constexpr double inversion_share = 0.4;

  struct Sample {
    double time;
    Measures scales;
    std::vector<double> weights;  ///< |weight exp(s t)| for each node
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
    const Gain unit = unit_gain(sample.scales, std::abs(contour_.nodes[j]));
    return {sample.weights[j] * unit.field, sample.weights[j] * unit.flux};
  }

  /// The largest over time of the sum over the nodes of gain times `errors(node)`.
  template <class Errors>
  [[nodiscard]] double total(const Errors& errors) const {
    double worst = 0;
    for (const Sample& sample : samples_) {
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
  [[nodiscard]] double fit_error() const {
    return total([](const Refinement& node) { return Gain{node.best.verdict.error, node.best.verdict.flux_error}; });
  }

  /// Gives every node an equal share of `budget`, so one with a small weight gets a loose target and a cheap fit.
  void set_targets(const Evolution& evolution, double budget) {
    for (Sample& sample : samples_) {
      sample.weights.clear();
      for (const Complex weight : contour_.weights(sample.time)) sample.weights.push_back(std::abs(weight));
    }
    nodes_.clear();
    for (std::size_t j = 0; j < contour_.nodes.size(); ++j) {
      Gain most{0, 0};
      for (const Sample& sample : samples_)
        most = {std::max(most.field, gain(sample, j).field), std::max(most.flux, gain(sample, j).flux)};
      nodes_.push_back({evolution.equation(contour_.nodes[j])});
      nodes_.back().equation.target = 1 / most.field;
      nodes_.back().equation.flux_target = 1 / most.flux;
    }
    const double factor = budget / total([](const Refinement& node) {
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
    double most = 1;
    for (const Sample& sample : samples_) {
      for (const Refinement& node : nodes_) {
        const double s = std::abs(node.equation.s);
        if (s * sample.time < 100)
          most = worse(most, relative_size(sample, s, {node.best.verdict.field_size, node.best.verdict.flux_size}));
      }
    }
    return most;
  }

  /// The same, guessed from the data before any fit.
  [[nodiscard]] double expected_size(const Evolution& evolution, TimeRange range) const {
    double most = 1;
    for (const double time : sample_times(range, 0.5)) {
      double amplitude = 0;
      for (const Emitter& emitter : evolution.equation(1 / time).demand.emitters)
        amplitude = std::max(amplitude, std::exp(emitter.digits));
      for (const Sample& sample : samples_) {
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
  Contour contour_;
  double rule_error_ = infinity;
  std::vector<Refinement> nodes_;
  Diagnostics diagnostics_;
};

/// The windows that cover a range of times.
class Timeline {
 public:
  Timeline(const Problem& problem, const Evolution& evolution, TimeRange range, const Executor& execute)
      : range_(range) {
    // One long contour needs the fewest nodes. But the fits' errors are a share of the function's size at the far
    // end, so a function that grows gets short ones.
    const double decades = evolution.order == 1 ? infinity : evolution.order == 2 ? 1.5 : 1;
    const std::size_t count = std::max<std::size_t>(1, round_up(std::log10(range.last / range.first) / decades));
    const auto end = [&](std::size_t k) {
      return k == count ? range.last
                        : range.first * std::pow(range.last / range.first, to_double(k) / to_double(count));
    };
    for (std::size_t k = 0; k < count; ++k) {
      windows_.emplace_back(problem, evolution, TimeRange{end(k), end(k + 1)}, count, execute);
      if (windows_.back().error() > windows_[worst_].error()) worst_ = k;
    }
  }

  [[nodiscard]] TimeRange range() const { return range_; }
  /// The window with the largest error.
  [[nodiscard]] const Window& worst() const { return windows_[worst_]; }

  [[nodiscard]] const Window& at(double time) const {
    require_within(range_, time);
    for (const Window& window : windows_) {
      if (time <= window.contour().range.last) return window;
    }
    return windows_.back();
  }

 private:
  TimeRange range_;
  std::vector<Window> windows_;
  std::size_t worst_ = 0;
};

/// Kernels square their distances, so the diffusion length must be neither vast nor tiny beside the scene.
inline void require_resolvable(const Problem& problem, TimeRange range) {
  validate(range);
  const Box& box = problem.boundary.box();
  for (const double time : {range.first, range.last}) {
    const double length = std::sqrt(problem.options.diffusivity) / std::sqrt(1 / time + problem.options.decay_rate);
    const double least = std::max(1 / limits::length, problem.walls.empty() ? 0 : 1e-10 * box.radius());
    if (length < least || length > limits::length || time < 1 / square(limits::length) ||
        time > square(limits::length)) {
      refuse("at time ", time, " the diffusion length is ", length, "; the limits for this scene are ", least, " and ",
             limits::length);
    }
  }
}

}  // namespace heatlightning::detail
