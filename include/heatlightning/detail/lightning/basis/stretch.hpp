// Interpolates a field from distant poles along a straight piece of wall.
#pragma once

#include "heatlightning/detail/lightning/clustering/layout.hpp"
#include "heatlightning/detail/special/kernel.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// The segment from `from` to `from + span`. It serves poles that are `ratio` lengths or more from its middle.
struct Stretch {
  Point from, span;
  double ratio = 2;
  const GaussRule* rule = nullptr;                        ///< null if interpolation would not pay
  std::vector<std::pair<std::size_t, double>> members{};  ///< the points on it, with their positions in [0, 1]
  std::size_t first_sample = 0;                           ///< the place of the rule's first node

  /// Finds its members among the first `count` places, and appends the rule's nodes to them.
  void gather(std::size_t count, std::vector<Place>& places, const Kernel& kernel) {
    for (std::size_t k = 0; k < count; ++k) {
      const double x = dot(places[k].from(from), span) / dot(span, span);
      if (x <= 1 + 8 * epsilon) members.emplace_back(k, x);
    }
    // Each node gains the logarithm of the Bernstein ellipse's parameter.
    const GaussRule& needed = gauss(round_up(1 - std::log(kernel.accuracy()) / std::log(4 * ratio - 0.6)));
    if (std::abs(kernel.alpha()) * modulus(span) >= 3 || 2 * members.size() <= 3 * needed.size()) return;
    rule = &needed;
    first_sample = places.size();
    for (const double node : needed.nodes) places.push_back({from, node * span});
  }

  [[nodiscard]] bool serves(Point centre, double radius) const {
    return rule != nullptr && modulus(from + span / 2.0 - centre) - radius > ratio * modulus(span);
  }

  /// Adds the interpolant of the values at the rule's nodes to those of the members.
  void interpolate(std::span<Jet<Complex>> values) const {
    const std::span<const Jet<Complex>> samples = values.subspan(first_sample, rule != nullptr ? rule->size() : 0);
    if (std::all_of(samples.begin(), samples.end(), [](const Jet<Complex>& u) { return u.value == 0.0; })) return;
    std::array<double, GaussRule::largest> basis{};
    for (const auto& [k, x] : members) {
      rule->interpolate(x, basis);
      Jet<Complex> sum;
      for (std::size_t j = 0; j < samples.size(); ++j)
        sum += {basis[j] * samples[j].value, basis[j] * samples[j].dx, basis[j] * samples[j].dy};
      values[k] += sum;
    }
  }
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
