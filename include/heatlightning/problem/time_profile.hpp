// How wall data, or an emitter's rate, varies in time.
#pragma once

#include "heatlightning/detail/util/cauchy.hpp"
#include "heatlightning/detail/util/messages.hpp"
#include "heatlightning/detail/util/waveform.hpp"

namespace heatlightning {

/// A real function of time, which is 0 until t = 0. The default is the step: 1 for all t > 0.
/// At the very time of a jump it still has the earlier value.
class TimeProfile {
 public:
  TimeProfile() : TimeProfile(detail::Waveform{{{0, 1, 0}}}) {}

  /// A profile from its transform, which must be analytic off the negative real axis and vanish at infinity.
  /// That admits powers of t, decaying exponentials and erfc. For an oscillation or a delay, use `sine` or `delayed`.
  explicit TimeProfile(std::function<Complex(Complex)> transform)
      : TimeProfile(detail::Waveform{{}, {{0, 1, 0, checked(std::move(transform))}}}) {}

  static TimeProfile step() { return {}; }
  /// The profile t.
  static TimeProfile ramp() { return TimeProfile(detail::Waveform{{{0, 0, 1}}}); }
  /// The profile exp(-rate t).
  static TimeProfile exponential_decay(double rate) {
    detail::require_not_negative(rate, "the rate of an exponential decay");
    return rate == 0 ? step() : TimeProfile(detail::Waveform{{}, {{0, 1, -rate}}});
  }
  /// The profile sin(omega t + phase).
  static TimeProfile sine(double omega, double phase = 0) {
    detail::require_positive(omega, "the angular frequency of a sine");
    detail::require_finite(phase, "the phase of a sine");
    return TimeProfile(detail::Waveform{{}, {{0, {std::sin(phase), -std::cos(phase)}, {0, omega}}}});
  }

  /// 1 between these times.
  static TimeProfile pulse(double from, double to) { return pulses(from, to, to - from, 1); }
  /// A `pulse`, `count` times in all, one `period` after another.
  static TimeProfile pulses(double from, double to, double period, std::size_t count) {
    detail::require_not_negative(from, "the start of a pulse");
    detail::require_positive(to - from, "the length of a pulse");
    detail::require_positive(period, "the period of the pulses");
    if (count < 1 || count > limits::profile_rows / 2)
      detail::refuse("a train has from 1 to ", limits::profile_rows / 2, " pulses, not ", count);
    detail::Waveform rises, falls;
    for (double k = 0; k < detail::to_double(count); ++k) {
      rises.knots.push_back({from + k * period, k + 1, 0});
      falls.knots.push_back({to + k * period, -k - 1, 0});
    }
    return TimeProfile(rises += falls);
  }

  /// Straight between the rows; 0 before the first, and constant after the last. Messages count the rows from 0.
  static TimeProfile table(const std::vector<double>& times, const std::vector<double>& values) {
    if (times.size() != values.size() || times.empty() || times.size() > limits::profile_rows)
      detail::refuse("a table has from 1 to ", limits::profile_rows, " times and as many values, not ", times.size(),
                     " and ", values.size());
    detail::Waveform form;
    for (std::size_t k = 0; k < times.size(); ++k) {
      if (!std::isfinite(times[k]) || times[k] < 0)
        detail::refuse("row ", k, " of the table: the time must be finite and not negative, but is ", times[k]);
      if (!std::isfinite(values[k]))
        detail::refuse("row ", k, " of the table: the value must be finite, but is ", values[k]);
      if (k > 0) form.knots.back().slope = (values[k] - values[k - 1]) / (times[k] - times[k - 1]);
      if (k > 0 && !(times[k] > times[k - 1] && std::isfinite(form.knots.back().slope)))
        detail::refuse("row ", k, " of the table: the times must rise, but ", times[k], " follows ", times[k - 1]);
      form.knots.push_back({times[k], values[k], 0});
    }
    return TimeProfile(form);
  }

  /// The same profile, so much later.
  [[nodiscard]] TimeProfile delayed(double delay) const {
    detail::require_not_negative(delay, "the delay");
    detail::Waveform form = *form_;
    for (detail::Waveform::Knot& knot : form.knots) knot.time += delay;
    for (detail::Waveform::Term& term : form.terms) term.time += delay;
    return TimeProfile(detail::Waveform() += form);  // which joins knots that rounding has brought together
  }

  friend TimeProfile operator*(double factor, const TimeProfile& profile) {
    detail::require_finite(factor, "the factor of a profile");
    detail::Waveform form = *profile.form_;
    for (detail::Waveform::Knot& knot : form.knots) knot = {knot.time, factor * knot.value, factor * knot.slope};
    for (detail::Waveform::Term& term : form.terms) term.factor *= factor;
    form.gross_value *= std::abs(factor);
    form.gross_slope *= std::abs(factor);
    return TimeProfile(form);
  }
  friend TimeProfile operator*(const TimeProfile& profile, double factor) { return factor * profile; }
  friend TimeProfile operator+(const TimeProfile& a, const TimeProfile& b) {
    return TimeProfile(detail::Waveform(*a.form_) += *b.form_);
  }
  friend TimeProfile operator-(const TimeProfile& a, const TimeProfile& b) { return a + -1 * b; }

  [[nodiscard]] bool is_step() const { return *form_ == *TimeProfile().form_; }

  [[nodiscard]] Complex transform(Complex s) const { return finite(form_->transform(s), s); }

  /// For the library's own use.
  [[nodiscard]] const detail::Waveform& waveform() const { return *form_; }

 private:
  explicit TimeProfile(const detail::Waveform& form) : form_(std::make_shared<detail::Waveform>(form)) {}

  static Complex finite(Complex value, Complex s) {
    if (!detail::is_finite(value)) {
      detail::refuse("the time profile's transform is ", value, " at s = ", s,
                     "; it must be finite off the negative real axis, so for a delay use `delayed`");
    }
    return value;
  }

  /// Refuses a transform that cannot be inverted. It looks for singularities at the rates from 1e-15 to 1e15. A high
  /// power of t may overflow at the far end of that.
  static std::shared_ptr<const std::function<Complex(Complex)>> checked(std::function<Complex(Complex)> transform) {
    if (!transform) detail::refuse("the time profile has no transform");
    const auto sampled = [&](Complex s) -> Complex {
      const Complex value = transform(s);
      const bool overflows = !detail::is_finite(value) && std::abs(std::log10(std::abs(s))) > 6 &&
                             !detail::is_finite(transform({0, 2 * std::abs(s)}) * transform({0, std::abs(s) / 2}));
      return overflows ? detail::not_a_number : finite(value, s);
    };
    for (int decade = -15; decade <= 15; decade += 3) {
      if (detail::Sector{0.9 * detail::pi, 3, 0.05, 700, 1e-9}.singular(sampled, std::pow(10, decade))) {
        detail::refuse(
            "the time profile's transform is singular off the negative real axis; an oscillating or growing profile "
            "cannot be inverted, so for a sine use `sine`");
      }
    }
    return std::make_shared<std::function<Complex(Complex)>>(
        [given = std::move(transform)](Complex s) { return finite(given(s), s); });
  }

  std::shared_ptr<const detail::Waveform> form_;
};

}  // namespace heatlightning
