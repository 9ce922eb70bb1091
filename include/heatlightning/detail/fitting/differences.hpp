// The derivatives of a prediction by one parameter, from the polynomial through its changes.
//
// Where adjoints give the changes, those are smooth to rounding, and a tiny step serves. Where each change is a solve
// of its own, the step is long and the order high, so that the solves need few more digits than the derivative.
#pragma once

#include "heatlightning/detail/fitting/prediction.hpp"

namespace heatlightning::detail {

namespace derivative_safety {

/// The error of the change that adjoints give, over its difference between the two spaces.
inline constexpr double bias = 2;
/// What that difference cannot show, over the readings' own error: the contour's part, and the end of the mesh.
inline constexpr double inherited = 3;

}  // namespace derivative_safety

struct Variable {
  std::size_t index;
  double unit;  ///< a change over which the readings are likely to vary by their own size
  double low = -infinity, high = infinity;
  bool unit_is_a_guess = false;  ///< whether a far larger one may be tried
};

/// The errors are over the scales, for a unit change of the parameter itself.
struct Derivatives {
  std::vector<double> slopes;
  double stencil_error = infinity;
  double solver_error = 0;  ///< which only a more accurate prediction can lower

  [[nodiscard]] double error() const { return stencil_error + solver_error; }
};

/// It refers to the prediction and its parameters.
class Differences {
 public:
  Differences(Prediction& prediction, const std::vector<double>& parameters, Variable variable)
      : prediction_(prediction),
        parameters_(parameters),
        variable_(variable),
        radius_(variable.unit),
        size_(prediction.size) {}

  /// The `stencil_error` is to be within `wanted`. It throws `InvalidInput` if the model is refused on both sides.
  Derivatives find(double wanted) {
    Derivatives best;
    for (std::size_t attempt = 0, least_pairs = 1; attempt < most_attempts; ++attempt) {
      const Stencil stencil = design(wanted, least_pairs);
      const std::optional<Sampled> found = on_either_side(stencil);
      if (!found) {
        radius_ /= 10;
      } else if (found->needs_solves) {
        solves_ = true;
      } else if (variable_.unit_is_a_guess && least_pairs == 1 && found->too_short()) {
        best = *found;
        radius_ = variable_.unit *= 1e3;
        wanted /= 1e3;
      } else {
        const bool gains = found->stencil_error < best.stencil_error / 2;
        if (found->stencil_error < best.stencil_error) best = *found;
        if (best.stencil_error <= wanted || (!gains && stencil.pairs == most_pairs)) break;
        learn_from(stencil, *found);
        least_pairs = std::min(stencil.pairs + 1, most_pairs);
      }
    }
    if (best.slopes.empty()) refuse(refusal_.empty() ? "its bounds leave no room for a difference" : refusal_);
    return best;
  }

 private:
  static constexpr std::size_t most_attempts = 10, most_pairs = 4;
  static constexpr double least_tolerance = 1e-12;
  /// The share of the radius that a stencil spans on each side. Further out a moving wall is likely to meet something,
  /// and the kink that this makes can hide from the estimate.
  static constexpr double farthest = 0.06;

  struct Stencil {
    std::size_t pairs;
    double step;
    double tolerance;  ///< of any solves
  };

  struct Sampled : Derivatives {
    bool needs_solves = false, changed = false;
    double largest_change = 0, largest_slope = 0, truncation = 0;  ///< all over the scales

    /// Whether the step was lost in the errors.
    [[nodiscard]] bool too_short() const { return changed && largest_change < 1e-6 && largest_slope < 1e3 * error(); }
  };

  /// For readings of unit size with a pole at a unit distance, the last term of a central difference with k pairs is
  /// this times the step to the power 2k - 1.
  static double last_term(std::size_t pairs) {
    return std::tgamma(to_double(pairs + 1)) * std::tgamma(to_double(pairs));
  }

  [[nodiscard]] Stencil design(double wanted, std::size_t least_pairs) const {
    Stencil best{};
    double least_cost = infinity;
    for (std::size_t pairs = least_pairs; pairs <= most_pairs; ++pairs) {
      const double power = 1 / to_double(2 * pairs - 1), noise = solves_ ? least_tolerance : reading_rounding * size_;
      const double aim = std::max(0.4 * wanted * radius_, pairs == most_pairs ? 100 * noise : 0);
      const double step =
          radius_ * std::min(farthest / to_double(pairs), std::pow(aim / (size_ * last_term(pairs)), power));
      const double digits = std::ceil(-std::log10(std::min(wanted * step / 4, 1e-3)));
      if (wanted * step / 4 < noise && pairs < most_pairs) continue;
      const double growth = !solves_ ? 0 : prediction_.diagnostics.engine == Engine::poles ? 1.7 : 3.5;
      const double cost = to_double(pairs) * std::pow(digits + 2, growth);
      if (cost < least_cost) best = {pairs, step, std::max(std::pow(10, -digits), least_tolerance)};
      least_cost = std::min(least_cost, cost);
    }
    return best;
  }

  /// Takes the readings' size and the distance of their nearest singularity from a stencil that missed.
  void learn_from(const Stencil& stencil, const Sampled& found) {
    const double power = 1 / to_double(2 * stencil.pairs);
    if (found.truncation > 0)
      radius_ =
          std::min(radius_, stencil.step *
                                std::pow(size_ * last_term(stencil.pairs) / (found.truncation * stencil.step), power));
    size_ = std::max(1.0, found.largest_slope * radius_);
  }

  /// Central differences if the bounds and the model allow, and otherwise one-sided ones.
  std::optional<Sampled> on_either_side(Stencil stencil) {
    const double value = parameters_[variable_.index];
    for (const double side : {0.0, 1.0, -1.0}) {
      const std::vector<double> offsets = tabulated(2 * stencil.pairs, [&](std::size_t k) {
        const std::size_t pair = k / 2 + 1;
        const double multiple = side != 0 ? side * to_double(k + 1) / 2 : (k % 2 == 0 ? 1 : -1) * to_double(pair);
        return (value + multiple * stencil.step) - value;
      });
      const auto [least, most] = std::minmax_element(offsets.begin(), offsets.end());
      if (value + *least < variable_.low || value + *most > variable_.high || offsets[0] == 0) continue;
      try {
        const double spare = side == 0 ? 1 : stencil.pairs == 1 ? 10 : 100;
        return sample(offsets, std::max(stencil.tolerance / spare, least_tolerance));
      } catch (const InvalidInput& error) {
        refusal_ = error.what();
      }
    }
    return {};
  }

  /// The weights of the changes at some offsets in the derivative at 0 of the polynomial through them.
  static std::vector<double> weights_of(std::span<const double> offsets) {
    return tabulated(offsets.size(), [&](std::size_t j) {
      double weight = 1 / offsets[j];
      for (std::size_t k = 0; k < offsets.size(); ++k) weight *= k == j ? 1 : offsets[k] / (offsets[k] - offsets[j]);
      return weight;
    });
  }

  Sampled sample(std::span<const double> offsets, double tolerance) {
    Sampled found;
    std::vector<Change> changes;
    for (const double offset : offsets) {
      std::vector<double> moved = parameters_;
      moved[variable_.index] += offset;
      auto change = prediction_.change_to(moved, solves_ ? std::optional(tolerance) : std::nullopt, changes.empty());
      found.needs_solves = !change;
      if (!change) return found;
      found.changed = found.changed || change->any;
      changes.push_back(std::move(*change));
    }
    const std::size_t count = offsets.size();
    const std::array weights{weights_of(offsets), weights_of(offsets.first(count - 1)),
                             weights_of(offsets.first(count - 2))};
    const double at_base = std::abs(std::accumulate(weights[0].begin(), weights[0].end(), 0.0));
    double last = 0, before_last = 0, noise = 0, bias = 0;
    for (std::size_t i = 0; i < prediction_.values.size(); ++i) {
      std::array<double, 3> slopes{};
      double sum = at_base * changes[0].base_noise[i];
      for (std::size_t j = 0; j < count; ++j) {
        for (std::size_t k = 0; k < 3 && j + k < count; ++k) slopes[k] += weights[k][j] * changes[j].values[i];
        sum += std::abs(weights[0][j]) * changes[j].noise[i];
      }
      const double scale = prediction_.scales[i];
      found.slopes.push_back(slopes[0]);
      found.largest_slope = worse(found.largest_slope, std::abs(slopes[0]) / scale);
      found.largest_change = worse(found.largest_change, std::abs(changes[0].values[i]) / scale);
      last = worse(last, std::abs(slopes[0] - slopes[1]) / scale);
      before_last = worse(before_last, std::abs(slopes[1] - slopes[2]) / scale);
      noise = worse(noise, sum / scale);
      bias = worse(bias, changes[0].bias[i] / scale / std::abs(offsets[0]));
    }
    // By symmetry the last term can vanish. The next is then smaller than the one before by the ratio squared.
    const double ratio = std::max(std::abs(offsets[0]) / radius_, std::min(found.largest_change / size_, 1.0));
    found.truncation = worse(last, 10 * square(ratio) * before_last);
    // The model rounds what it adds the parameter to.
    const double rounding = 4 * epsilon * found.largest_slope * std::abs(parameters_[variable_.index] / offsets[0]);
    found.stencil_error = found.truncation + noise + rounding;
    if (found.changed)
      found.solver_error = derivative_safety::bias * bias + derivative_safety::inherited * prediction_.error *
                                                                std::max(1 / radius_, found.largest_slope);
    return found;
  }

  Prediction& prediction_;
  const std::vector<double>& parameters_;
  Variable variable_;
  double radius_, size_;  ///< guesses at the distance to a singularity, and at the readings' size over their scale
  bool solves_ = false;   ///< whether the changes take solves
  std::string refusal_;
};

}  // namespace heatlightning::detail
