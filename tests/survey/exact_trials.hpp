// What the trials against closed forms share: the engine, the tolerance and the pose, and how results are read.
#pragma once

#include "rectangles.hpp"
#include "tests/support/pose.hpp"

namespace scenes {

/// Values that share one scale and one estimate.
struct ScaledValues {
  std::vector<double> values{};
  double estimate = 0, tolerance = 0, scale = 1;

  [[nodiscard]] bool converged() const { return estimate <= tolerance; }
};

/// The draws of one seed. Times, points and reactivities are those of the scene before it is posed.
class ExactTrial {
 public:
  ExactTrial(unsigned seed, Trial& trial) : dice(seed), trial_(trial) {
    options.threads = 1;
    options.progress = time_limit();
    options.engine = std::array{hl::Engine::automatic, hl::Engine::poles, hl::Engine::elements}[dice.index(3)];
    if (dice.integer(0, 1) == 0) pose = Pose::random(dice, 1e3);
  }

  Dice dice;
  Pose pose{};
  hl::Options options{};
  double unsure = 0;  ///< the error of the reference, over the scale

  /// Draws the tolerance. The elements get fewer digits, above all in the field, for those are what they are used for.
  template <class... Words>
  void begin(bool field, double most_digits, const Words&... name) {
    if (options.engine == hl::Engine::elements) most_digits = std::min(most_digits, field ? 5.5 : 7.5);
    options.tolerance = dice.decades(-most_digits, -2);
    trial_.family = hl::detail::text(name..., ", ", name_of(options.engine), " at ", options.tolerance);
  }

  /// Anything from reflecting to absorbing.
  double any_reactivity() {
    const int kind = dice.integer(0, 7);
    return kind == 0 ? 0 : kind < 3 ? infinity : kind == 3 ? dice.decades(-2, 3) : dice.decades(-20, 12);
  }

  /// One time, or up to eight decades before it.
  hl::TimeRange range_until(double last, double most_decades = 8) {
    const double share = dice.integer(0, 3) == 0 ? 0 : dice.uniform(0, 1);
    return {last * std::pow(10, -most_decades * share * share), last};
  }

  /// They rise, and are densest early in the range, and after the `breaks`.
  std::vector<double> times_in(hl::TimeRange range, const std::vector<double>& breaks = {}) {
    std::vector<double> all{range.first, range.last};
    for (int k = 0; k < 10; ++k)
      all.push_back(range.first * std::pow(range.last / range.first, std::pow(dice.uniform(0, 1), k % 2 + 1)));
    for (const double start : breaks) all.push_back(start * (1 + dice.decades(-3, 0)));
    std::erase_if(all, [&](double t) { return t < range.first || t > range.last; });
    std::sort(all.begin(), all.end());
    all.erase(std::unique(all.begin(), all.end()), all.end());
    return all;
  }

  /// Anywhere from 0 to `length`, and often close to an end: no closer than `margin`, unless that is 0.
  double place_in(double length, double margin) {
    const int kind = dice.integer(0, 5);
    const double near = kind == 0 ? margin : std::max(margin, length * dice.decades(-8, -1));
    return kind > 2 ? length * dice.uniform(0.01, 0.99) : dice.integer(0, 1) == 0 ? near : length - near;
  }

  [[nodiscard]] hl::TimeRange posed(hl::TimeRange range) const {
    return {range.first * pose.time(), range.last * pose.time()};
  }

  /// The units of the tolerance, for results that do not tell them.
  template <class Result>
  Result noted(Result result) {
    trial_.converged = trial_.converged && result.converged();
    return result;
  }

  template <class... Words>
  void compare(Complex got, Complex right, double scale, double estimate, const Words&... what) {
    const double miss = got == right ? 0 : std::abs(got - right) / scale;
    trial_.judge(miss - unsure * std::max(1.0, std::abs(right) / scale), estimate, what..., ": ", got.real(), " for ",
                 right.real());
  }

 private:
  Trial& trial_;
};

}  // namespace scenes
