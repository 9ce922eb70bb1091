// What a solve needs to know of a profile: its values, its size, where it breaks, and how each mode answers it.
#pragma once

#include "heatlightning/lightning/talbot.hpp"
#include "heatlightning/problem/time_profile.hpp"

namespace heatlightning::detail {

/// (exp(z) - 1) / z
inline Complex exp_ratio(Complex z) {
  if (std::norm(z) > 0.25) return (std::exp(z) - 1.0) / z;
  Complex sum = 1;
  for (double k = 15; k > 1; --k) sum = 1.0 + times(sum, z) / k;
  return sum;
}

class Signal {
 public:
  /// A time at which the profile is not smooth, with the changes in its value and its slope.
  struct Break {
    double time, jump, kink;
  };

  explicit Signal(TimeProfile profile) : profile_(std::move(profile)) {
    const std::vector<Waveform::Knot>& knots = form().knots;
    for (std::size_t k = 0; k < knots.size(); ++k) {
      const double end = k > 0 ? knots[k - 1].at(knots[k].time) : 0;
      peaks_.push_back(std::max({k > 0 ? peaks_.back() : 0, std::abs(end), std::abs(knots[k].value)}));
      areas_.push_back(k > 0 ? areas_.back() + (knots[k - 1].value + end) / 2 * (knots[k].time - knots[k - 1].time)
                             : 0);
      breaks_.push_back(
          {knots[k].time, std::abs(form().jump(k)), std::abs(knots[k].slope - (k > 0 ? knots[k - 1].slope : 0))});
    }
    for (const Waveform::Term& term : form().terms)
      breaks_.push_back({term.time, term.transform ? 0 : std::abs(term.factor.real()),
                         term.transform ? infinity : std::abs(term.factor * term.rate)});
    std::erase_if(breaks_, [](const Break& candidate) { return candidate.jump == 0 && candidate.kink == 0; });
    breaks_ = sorted_by(breaks_, &Break::time);
  }

  [[nodiscard]] const TimeProfile& profile() const { return profile_; }
  [[nodiscard]] const Waveform& form() const { return profile_.waveform(); }

  /// The breaks that have taken effect by a time.
  [[nodiscard]] std::span<const Break> breaks(double t) const {
    return {breaks_.begin(), std::partition_point(breaks_.begin(), breaks_.end(), [t](const Break& candidate) {
              return Waveform::past(candidate.time, t);
            })};
  }

  [[nodiscard]] double value(double t) const {
    const std::size_t count = form().knots_before(t);
    return (count > 0 ? form().knots[count - 1].at(t) : 0) + of_terms(t, false);
  }

  /// The integral of the profile from 0 to t.
  [[nodiscard]] double integral(double t) const {
    const std::size_t count = form().knots_before(t);
    if (count == 0) return of_terms(t, true);
    const Waveform::Knot& last = form().knots[count - 1];
    return areas_[count - 1] + (last.value + last.at(t)) / 2 * (t - last.time) + of_terms(t, true);
  }

  /// The integral of the profile's straight part, up to its last knot.
  [[nodiscard]] double area_to_last_knot() const { return areas_.empty() ? 0 : areas_.back(); }

  /// The largest |value| up to t, or a little less. What was over within a thousandth of its age counts by the heat
  /// that it left.
  [[nodiscard]] double peak(double t) const {
    const std::size_t count = form().knots_before(t);
    double most = std::abs(value(t));
    if (form().terms.empty()) return std::max(most, count > 0 ? peaks_[count - 1] : 0);
    const std::span<const Break> past = breaks(t);
    for (std::size_t k = 0; k < past.size(); k += past.size() / 16 + 1) {
      const double age = t - past[k].time;
      for (const double share : {1e-3, 4e-3, 0.017, 0.07, 0.19, 0.31, 0.47, 0.62, 0.83})
        most = std::max(most, std::abs(value(past[k].time + share * age)));
      most = std::max(most, std::abs(integral(past[k].time + 1e-3 * age) - integral(past[k].time)) / (1e-3 * age));
    }
    for (const Waveform::Term& term : form().terms) {
      for (double k = 1; k <= 8 && term.rate.imag() > 0; ++k)
        most = std::max(most, std::abs(value(std::min(t, term.time + k * pi / 4 / term.rate.imag()))));
    }
    return most;
  }

  /// A wall's flux is 1 / sqrt(age) after a jump in its value. This is the most by which that exceeds the flux after a
  /// step to the peak at t = 0.
  [[nodiscard]] double steepness(double t) const {
    const std::span<const Break> past = breaks(t);
    double most = largest_of(past.last(std::min<std::size_t>(past.size(), 64)),
                             [&](const Break& recent) { return recent.jump * std::sqrt(t / (t - recent.time)); });
    const double size = most > 0 && !form().plain() ? peak(t) : 0;
    return size > 0 ? std::max(1.0, most / size) : 1;
  }

  /// An estimate of the most by which the profile strays from a straight line within a `lag`, in a range of times.
  [[nodiscard]] double roughness(double first, double last, double lag) const {
    return largest_of(breaks(last), [&](const Break& one_break) {
      return (one_break.time + 10 * lag > first ? one_break.jump : 0) + one_break.kink * lag;
    });
  }

 private:
  [[nodiscard]] double of_terms(double t, bool integrated) const {
    double sum = 0;
    for (const Waveform::Term& term : form().terms) {
      if (!Waveform::past(term.time, t)) continue;
      const double age = t - term.time;
      const auto transform = [&](Complex s) { return (*term.transform)(s) / (integrated ? s : 1); };
      sum += (term.factor * (term.transform ? SuitedRule(transform, age).value
                             : integrated   ? age * exp_ratio(term.rate * age)
                                            : std::exp(term.rate * age)))
                 .real();
    }
    return sum;
  }

  TimeProfile profile_;
  std::vector<double> peaks_, areas_;  ///< of the straight part, up to each knot
  std::vector<Break> breaks_;
};

/// A mode that answers a step with exp(-lambda t) answers a profile f with the integral of exp(-lambda (t - u)) df(u).
class ModeResponses {
 public:
  ModeResponses(const Waveform& form, std::vector<double> rates, double last)
      : form_(&form), rates_(std::move(rates)), stride_(form.knots_before(last) / 2048 + 1) {
    std::vector<double> state(rates_.size());
    for (std::size_t k = 0; k < form.knots_before(last); ++k) {
      pass(k, state);
      if (k % stride_ == 0) kept_.push_back(state);
    }
  }

  /// The response at time t of the mode with each rate. `error` grows by what the inversion of a term's transform may
  /// be off.
  [[nodiscard]] std::vector<double> at(double t, double& error) const {
    std::vector<double> state(rates_.size());
    if (const std::size_t count = form_->knots_before(t); count > 0) {
      const std::size_t first = std::min((count - 1) / stride_, kept_.size() - 1);
      state = kept_[first];
      for (std::size_t k = first * stride_ + 1; k < count; ++k) pass(k, state);
      advance(form_->knots[count - 1], t, state);
    }
    for (const Waveform::Term& term : form_->terms) {
      if (!Waveform::past(term.time, t)) continue;
      if (term.transform) error += add_inverted(term, t - term.time, state);
      if (!term.transform) add_exponential(term, t - term.time, state);
      if (!term.transform) error += 2 * epsilon * std::abs(term.factor.real());  // for terms that cancel
    }
    return state;
  }

 private:
  void advance(const Waveform::Knot& knot, double t, std::vector<double>& state) const {
    const double age = t - knot.time;
    for (std::size_t i = 0; i < rates_.size(); ++i) {
      const double gone = rates_[i] * age > 40 ? 1 : -std::expm1(-rates_[i] * age);
      state[i] = state[i] * (1 - gone) + knot.slope * (rates_[i] > 0 ? gone / rates_[i] : age);
    }
  }

  /// Advances the modes from just after the knot before to just after knot k.
  void pass(std::size_t k, std::vector<double>& state) const {
    if (k > 0) advance(form_->knots[k - 1], form_->knots[k].time, state);
    for (double& value : state) value += form_->jump(k);
  }

  void add_exponential(const Waveform::Term& term, double age, std::vector<double>& state) const {
    const Complex now = std::exp(term.rate * age);
    for (std::size_t i = 0; i < rates_.size(); ++i) {
      const double left = std::exp(-rates_[i] * age);
      const Complex z = (term.rate + rates_[i]) * age;
      const Complex mean = std::norm(z) < 0.25 ? left * exp_ratio(z) : (now - left) / z;
      state[i] += (term.factor * (left + term.rate * age * mean)).real();
    }
  }

  double add_inverted(const Waveform::Term& term, double age, std::vector<double>& state) const {
    const SuitedRule rule(*term.transform, age);
    if (rule.contour.nodes.empty()) return infinity;
    const std::vector<Complex> weights = rule.contour.weights(age);
    for (std::size_t j = 0; j < weights.size(); ++j) {
      const Complex s = rule.contour.nodes[j];
      const Complex part = term.factor.real() * weights[j] * s * (*term.transform)(s);
      for (std::size_t i = 0; i < rates_.size(); ++i) state[i] += dot(part, s + rates_[i]) / std::norm(s + rates_[i]);
    }
    return 3 * std::abs(term.factor) * rule.error;
  }

  const Waveform* form_;
  std::vector<double> rates_;
  std::size_t stride_;
  std::vector<std::vector<double>> kept_;  ///< the state after every `stride_` knots
};

}  // namespace heatlightning::detail
