// The fit of diffusion, binding and an immobile share to the amplitudes of the modes.
//
// Each mode has two more unknowns: its start, and the error that the frames before the bleach leave in it. Both enter
// linearly, and are solved for at every step (Golub and Pereyra, SIAM J. Numer. Anal. 10, 1973). So the noise of the
// first frame counts as that of any other; taken as exact, it would look like a fast recovery.
#pragma once

#include <heatlightning/fitting.hpp>

#include "amplitudes.hpp"

namespace examples::frap {

/// The parameters are the diffusivity, then any rates of binding and release, then any immobile share.
struct Kinetics {
  bool binding = false, immobile = false;

  /// What is left of a mode at each time. It starts with its sites in equilibrium.
  [[nodiscard]] auto decay(const Numbers& parameters, double mode_rate) const {
    const double free = parameters[0] * mode_rate, fixed = immobile ? parameters.back() : 0;
    double slow = free, fast = free, slow_share = 1;
    if (binding) {
      const double on = parameters[1], off = parameters[2], gap = std::hypot(free + on - off, 2 * std::sqrt(on * off));
      fast = (free + on + off + gap) / 2;
      slow = free * off / fast;
      slow_share = std::clamp((fast - free * off / (on + off)) / gap, 0.0, 1.0);
    }
    return [=](double time) {
      return fixed + (1 - fixed) * (slow_share * std::exp(-slow * time) +
                                    (slow_share < 1 ? (1 - slow_share) * std::exp(-fast * time) : 0));
    };
  }
};

/// The amplitudes as observations: for each mode, the frames before the bleach, and then means of ever more frames.
class Recovery {
 public:
  /// Of one mode. Its value is `start` times its decay, plus `offset`.
  struct Linear {
    double start = 0, offset = 0;
    double significance = 0;  ///< the start over its standard error, squared
  };

  Recovery(const Footage& footage, const Amplitudes& amplitudes)
      : rates_(amplitudes.rates),
        noise_(amplitudes.noise),
        frames_before_(to_double(footage.frames_before)),
        values_(rates_.size()) {
    const Numbers& times = footage.times;
    for (std::size_t first = 0, end = 0; first < times.size(); first = end) {
      double mean = 0, spread = 0, variance = 0;
      for (end = first + 1; end < times.size() && times[end] < group_ratio * times[first];) ++end;
      const double count = to_double(end - first);
      for (std::size_t t = first; t < end; ++t) mean += times[t] / count;
      for (std::size_t t = first; t < end; ++t) {
        spread += std::pow(times[t] - mean, 2) / count;
        variance += amplitudes.variance_factor(t) / (count * count);
      }
      groups_.push_back({mean, std::sqrt(spread), 1 / variance});
      for (std::size_t k = 0; k < rates_.size(); ++k)
        values_[k].push_back(amplitudes.values.row(Amplitudes::index(k))
                                 .segment(Amplitudes::index(first), Amplitudes::index(end - first))
                                 .mean());
    }
  }

  [[nodiscard]] std::size_t modes() const { return rates_.size(); }

  /// Solves for one mode's own unknowns, and appends what it then predicts.
  Linear predict(Kinetics kinetics, const Numbers& parameters, std::size_t mode, Numbers& predicted) const {
    const auto decay = kinetics.decay(parameters, rates_[mode]);
    Numbers left;
    double weight = frames_before_, mean_left = 0, mean_value = 0;
    for (std::size_t j = 0; j < groups_.size(); ++j) {
      const auto [time, spread, group_weight] = groups_[j];
      left.push_back((decay(time - spread) + decay(time + spread)) / 2);
      weight += group_weight;
      mean_left += group_weight * left[j];
      mean_value += group_weight * values_[mode][j];
    }
    mean_left /= weight;
    mean_value /= weight;
    double squares = frames_before_ * mean_left * mean_left, products = frames_before_ * mean_left * mean_value;
    for (std::size_t j = 0; j < groups_.size(); ++j) {
      squares += groups_[j].weight * std::pow(left[j] - mean_left, 2);
      products += groups_[j].weight * (left[j] - mean_left) * (values_[mode][j] - mean_value);
    }
    const double start = squares > 1e-24 * weight ? products / squares : 0, offset = mean_value - start * mean_left;
    if (frames_before_ > 0) predicted.push_back(offset);
    for (const double share : left) predicted.push_back(start * share + offset);
    return {start, offset, squares * std::pow(start / noise_[mode], 2)};
  }

  [[nodiscard]] Linear linear(Kinetics kinetics, const Numbers& parameters, std::size_t mode) const {
    Numbers ignored;
    return predict(kinetics, parameters, mode, ignored);
  }

  /// A mode that is mostly noise tells nothing, yet would make the errors look smaller. So this leaves out all after
  /// the last band whose starts stand well above that. It returns false if none does.
  bool keep_significant(Kinetics kinetics, const Numbers& parameters) {
    constexpr std::size_t band = 8;
    std::size_t kept = 0;
    for (std::size_t first = 0; first < modes(); first += band) {
      const std::size_t end = std::min(first + band, modes());
      double total = 0;
      for (std::size_t k = first; k < end; ++k) total += linear(kinetics, parameters, k).significance;
      if (total > 5 * band) kept = end;
    }
    rates_.resize(kept);
    return kept > 0;
  }

  /// The residuals over the noise, as a root mean square. The modes' own unknowns are allowed for.
  [[nodiscard]] double scatter(const hl::ParameterFit& fit) const {
    return std::sqrt(fit.sum_of_squares() / (to_double(fit.degrees_of_freedom()) - 2 * to_double(modes())));
  }
  [[nodiscard]] double freedom() const { return to_double(modes() * (groups_.size() - 1)); }

  void scale_noise(double factor) {
    for (double& noise : noise_) noise *= factor;
  }

  /// Fits from the best of some starts. The fit refers to this.
  [[nodiscard]] hl::ParameterFit fit(Kinetics kinetics, const std::vector<Numbers>& starts) const {
    const auto model = [this, kinetics](const Numbers& parameters) {
      Numbers predicted;
      for (std::size_t k = 0; k < modes(); ++k) predict(kinetics, parameters, k, predicted);
      return predicted;
    };
    const std::vector<hl::Observation> data = observations();
    Numbers sums;
    for (const Numbers& start : starts) {
      sums.push_back(0);
      for (std::size_t i = 0; const double value : model(start))
        sums.back() += std::pow((value - data[i].value) / data[i].sigma, 2), ++i;
    }
    const Numbers& best = starts[static_cast<std::size_t>(std::min_element(sums.begin(), sums.end()) - sums.begin())];
    std::vector<hl::Parameter> parameters{{"diffusivity", best[0], 0}};
    if (kinetics.binding) parameters.insert(parameters.end(), {{"on", best[1], 0}, {"off", best[2], 0}});
    if (kinetics.immobile) parameters.push_back({"immobile", std::max(best.back(), 0.01), 0, 1});
    return hl::fit_parameters(model, parameters, data);
  }

  /// Starts that span all the recoveries which the movie could show.
  [[nodiscard]] std::vector<Numbers> starts(Kinetics kinetics) const {
    const double briefest = groups_[1].time, longest = groups_.back().time;
    std::vector<Numbers> all;
    for (const double diffusivity : log_spaced(0.1 / (rates_.back() * longest), 3 / (rates_[0] * briefest), 16)) {
      for (const double off : log_spaced(1 / longest, 0.5 / briefest, kinetics.binding ? 4 : 1)) {
        for (const double bound : log_spaced(0.2, 3, kinetics.binding ? 3 : 1)) {
          all.push_back(kinetics.binding ? Numbers{diffusivity, bound * off, off} : Numbers{diffusivity});
          if (kinetics.immobile) all.back().push_back(0.1);
        }
      }
    }
    return all;
  }

 private:
  /// Over so short a span of time, the mean of a decay is that at two points, to about 1e-5.
  static constexpr double group_ratio = 1.17;

  struct Group {
    double time, spread;  ///< the mean of its frames' times, and their standard deviation
    double weight;        ///< the inverse of its variance, for a unit noise
  };

  [[nodiscard]] std::vector<hl::Observation> observations() const {
    std::vector<hl::Observation> data;
    for (std::size_t k = 0; k < modes(); ++k) {
      if (frames_before_ > 0) data.push_back({k, -1, 0, noise_[k] / std::sqrt(frames_before_)});
      for (std::size_t j = 0; j < groups_.size(); ++j)
        data.push_back({k, groups_[j].time, values_[k][j], noise_[k] / std::sqrt(groups_[j].weight)});
    }
    return data;
  }

  Numbers rates_, noise_;
  double frames_before_;
  std::vector<Group> groups_;
  std::vector<Numbers> values_;  ///< of each mode, in each group
};

}  // namespace examples::frap
