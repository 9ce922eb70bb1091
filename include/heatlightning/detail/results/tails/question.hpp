// What is asked about a tail, and the answer.
#pragma once

#include <optional>

#include "heatlightning/detail/query/transfer.hpp"
#include "heatlightning/lightning/talbot.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// Up to so many bodies, each can have fits of its own for its tail.
inline constexpr std::size_t few_bodies = 16;

/// The problem to solve first. For a relative tolerance it has three more digits, which spare all but the true tails
/// their own fits. Among many bodies the digits would cost more than they spare.
inline std::shared_ptr<const Problem> with_spare_digits(const Problem& problem) {
  const double tolerance = problem.options.tolerance;
  const bool pays = problem.options.relative && problem.boundary.bodies().size() <= few_bodies;
  return problem.with_tolerance(pays ? std::min(tolerance, std::max(tolerance / 1000, 1e-11)) : tolerance);
}

/// A value with its absolute error.
struct Bounded {
  double value = 0, error = 0;

  Bounded& operator+=(const Bounded& other) { return *this = {value + other.value, error + other.error}; }
  /// `scale` is that of the absolute tolerance.
  [[nodiscard]] double relative(double scale) const {
    return worse(error / std::max(std::abs(value), limits::tail * scale), 0);
  }
};

enum class Quantity { flux, cumulative_flux, survival };

/// Whether a particle in a filled body is sheltered from a decay outside. What that spares it then counts against its
/// arrivals, in its survival.
inline bool shelters(const Problem& problem) {
  return problem.boundary.any_filled() && problem.medium().decay_rate > 0;
}

/// The transform of that rate, from the response to a start.
inline Complex spared(const Problem& problem, const Response& response, std::size_t column, std::size_t node) {
  Complex sum;
  for (const std::size_t k : problem.boundary.fills()) sum += k == none ? 0 : response.content_change(column, node, k);
  return problem.medium().decay_rate * sum;
}

/// At a time, from the transformed flux at each node, and the contour's weights for that time.
template <std::invocable<std::size_t> Transform>
double invert(const Contour& contour, const std::vector<Complex>& weights, double time, double decay, Quantity quantity,
              const Transform& transform) {
  const double sum = weighted_sum(weights, [&](std::size_t j) {
    const Complex s = quantity == Quantity::flux ? 1 : contour.nodes[j] + (quantity == Quantity::survival ? decay : 0);
    return times(transform(j), std::conj(s) / std::norm(s));
  });
  return std::clamp(quantity == Quantity::survival ? std::exp(-decay * time) - sum : sum, 0.0,
                    quantity == Quantity::flux ? infinity : 1);
}

/// Of a unit source: into a body, one of its edges, or all bodies.
struct TailQuestion {
  Point source;
  double time;
  std::optional<std::size_t> body{}, edge{};

  bool operator==(const TailQuestion&) const = default;
  /// That of the absolute tolerance.
  [[nodiscard]] double scale(Quantity quantity) const { return quantity == Quantity::flux ? 1 / time : 1; }
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
