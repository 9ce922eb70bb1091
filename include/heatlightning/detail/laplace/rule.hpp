// One set of nodes for the plain inversion and for every profile.
//
// The response to a step is a mixture of modes, and a mode's response to any profile is known. So a profile is only
// another set of weights for the transformed response to a step, fitted like the plain ones. Its jumps and kinks need
// nodes for the short times since them, and an oscillation needs one at its frequency.
#pragma once

#include "heatlightning/detail/laplace/shortest_contour.hpp"
#include "heatlightning/detail/laplace/signal.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// The profiles that a contour cannot invert as they stand. Each drives a load of its own, after the plain one.
struct Timing {
  std::vector<Signal> signals{};
  bool at_walls = false;  ///< one sets the value of a wall, whose flux then has modes of any speed
};

class Rule {
 public:
  struct Weights {
    std::vector<std::vector<Complex>> loads;  ///< for each load, a weight for each node
    double error = 0;                         ///< for a function of size 1
  };

  /// `order` is that of the plain load's pole at s = 0.
  Rule(TimeRange range, double wanted, int order, const Timing& timing)
      : timing_(&timing), times_(sample_times(range, 12)), lag_(range.first) {
    if (timing.signals.empty()) {
      Inversion inversion = choose_contour(range, wanted, order);
      contour_ = std::move(inversion.contour);
      error_ = inversion.error;
      return;
    }
    lag_ = choose_times(range);
    Rule best = *this;
    for (double extra = 1; extra < 10 && best.error_ > wanted; extra += std::max(1.0, std::log(error_ / wanted))) {
      fit(range, std::clamp(-std::log(wanted), 3.0, 33.0) + extra, order);
      if (error_ < best.error_) best = *this;
    }
    if (best.error_ < infinity) *this = std::move(best);
  }

  /// A rule with a contour of the caller's choice, and no profile.
  Rule(Contour contour, int order, const Timing& timing)
      : timing_(&timing),
        times_(sample_times(contour.range, 12)),
        lag_(contour.range.first),
        contour_(std::move(contour)),
        error_(inversion_error(contour_, order)) {}

  [[nodiscard]] const Contour& contour() const { return contour_; }
  /// Times that stand for the range, and the largest error at them.
  [[nodiscard]] const std::vector<double>& times() const { return times_; }
  [[nodiscard]] double error() const { return error_; }
  /// The shortest time since the start, or since a break in a profile, that the nodes serve.
  [[nodiscard]] double shortest_lag() const { return lag_; }

  /// The `shortest_lag`, except that after breaks within the range it goes down only to ten of their spacings.
  [[nodiscard]] double main_lag() const { return std::min(contour_.range.first, main_lag_); }

  [[nodiscard]] Weights at(double time) const {
    Weights weights{{contour_.weights(time)}, timing_->signals.empty() ? error_ : plain_error_};
    if (timing_->signals.empty()) return weights;
    const auto& [last, fitted] =
        *std::find_if(spans_.begin(), spans_.end() - 1, [time](const auto& span) { return time <= span.first; });
    for (std::size_t g = 0; g < responses_.size(); ++g) {
      const Signal& signal = timing_->signals[g];
      double error = 0;
      std::vector<double> missed = responses_[g].at(time, error);
      missed.push_back(signal.integral(time) / last);
      weights.loads.push_back(fitted.giving(missed));
      // The modes' masses have both signs, and their errors too, so a few of the worst stand for the sum.
      double worst = std::abs(missed.back()) * last / time;
      const double steepness = timing_->at_walls ? signal.steepness(time) : infinity;
      for (std::size_t i = 0; i + 1 < missed.size(); ++i) {
        const double x = rates_[i] * time;
        worst = worse(worst, std::abs(missed[i]) * std::max(1.0, std::sqrt(1 + x) / steepness));
        if (i > 0) worst = worse(worst, std::abs(missed[i] - missed[0]) / x);  // in the integral over time
      }
      if (worst + error > 0) weights.error = worse(weights.error, (5 * worst + error) / signal.peak(time));
    }
    return weights;
  }

 private:
  /// Of the time between breaks, this share just after each is left to be solved when it is asked for.
  static constexpr double sliver = 1e-3;

  /// Adds times just after the strongest breaks. Returns the shortest time since a break that the nodes must serve.
  double choose_times(TimeRange range) {
    double shortest = range.first;
    for (const Signal& signal : timing_->signals) {
      const std::span<const Signal::Break> earlier = signal.breaks(range.first);
      if (!earlier.empty()) main_lag_ = std::min(main_lag_, range.first - earlier.back().time);
      const std::span<const Signal::Break> within = signal.breaks(range.last).subspan(earlier.size());
      if (within.empty()) continue;
      const double spacing = (range.last - range.first) / to_double(within.size());
      const double lag = std::max(sliver * spacing, 1e-13 * range.last);
      shortest = std::min(shortest, lag);
      main_lag_ = std::min(main_lag_, 10 * spacing);
      // The strongest jump and kink of the first break, of the next four, of the next sixteen and so on.
      for (std::size_t first = 0; first < within.size(); first = 4 * first + 1) {
        const auto run = within.subspan(first, std::min(3 * first + 1, within.size() - first));
        const auto strongest = [&](double Signal::Break::*size) {
          return std::max_element(run.begin(), run.end(),
                                  [size](const auto& a, const auto& b) { return a.*size <= b.*size; })
              ->time;
        };
        for (const double start : {strongest(&Signal::Break::jump), strongest(&Signal::Break::kink)}) {
          for (const double age : sample_times({std::min(lag, spacing), spacing}, 2))
            times_.push_back(std::clamp(start + age, range.first, range.last));
        }
      }
    }
    sort_unique(times_);
    shortest = std::min(shortest, main_lag_);
    // A time that stands for one break can fall into the sliver after another.
    for (const Signal& signal : timing_->signals) {
      std::erase_if(times_, [&](double time) {
        return time > range.first && !signal.breaks(time).empty() &&
               time - signal.breaks(time).back().time < 0.9 * shortest;
      });
    }
    return shortest;
  }

  void fit(TimeRange range, double log_accuracy, int order) {
    Hyperbola hyperbola({lag_, range.last}, log_accuracy);
    for (const Signal& signal : timing_->signals) {
      for (const Waveform::Term& term : signal.form().terms) {
        const bool known = std::count(hyperbola.nodes.begin(), hyperbola.nodes.end(), term.rate) > 0;
        if (term.rate.imag() * (range.last - term.time) > 1 && !known) hyperbola.nodes.push_back(term.rate);
      }
    }
    const Contour plain = hyperbolic_contour(range, log_accuracy, order);
    error_ = plain_error_ = inversion_error(plain, order);
    contour_ = {range, hyperbola.nodes, [rule = plain.rule, size = hyperbola.nodes.size()](double time) {
                  std::vector<Complex> weights = rule(time);
                  weights.resize(size);
                  return weights;
                }};
    spans_.clear();
    rates_ = sample_rates(hyperbola.nodes, hyperbola.step, 1);
    const double growth = timing_->at_walls ? 0.5 : 0;
    for (double last = range.last; spans_.empty() || last > range.first; last /= 6.5) {
      const auto mode = [&](double rate) { return Mode{rate * last, 0, std::pow(1 + rate * last, growth)}; };
      std::vector<Mode> modes = mapped(rates_, mode);
      modes.push_back({0, 1});
      spans_.insert(spans_.begin(), {last, {hyperbola.nodes, last, std::move(modes), hyperbola.damping, growth}});
    }
    responses_.clear();
    for (const Signal& signal : timing_->signals) responses_.emplace_back(signal.form(), rates_, 2 * range.last);
    for (const double time : times_) error_ = worse(error_, at(time).error);
  }

  const Timing* timing_;
  std::vector<double> times_;
  double lag_, main_lag_ = infinity;
  Contour contour_;
  double error_ = infinity, plain_error_ = infinity;
  std::vector<std::pair<double, FittedWeights>> spans_;  ///< by their last times
  std::vector<double> rates_;                            ///< the rates of the modes that the weights are fitted to
  std::vector<ModeResponses> responses_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
