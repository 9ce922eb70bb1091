// What is asked about a tail, and the answer.
#pragma once

#include "heatlightning/detail/query/tail.hpp"
#include "heatlightning/detail/query/transfer.hpp"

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

/// Whether a tail can have fits of its own. They take no materials, lattice or binding.
inline bool fits_tails(const Problem& problem) { return problem.plain() && problem.site_count() == 0; }

/// Whether a particle in a filled body is sheltered from a decay outside. What that spares it then counts against its
/// arrivals, in its survival.
inline bool shelters(const Problem& problem) {
  return problem.boundary.any_filled() && problem.medium().decay_rate > 0;
}

/// Whether survival needs the rate that is `spared`. A decay in the medium that varies counts as a negative one.
inline bool spares(const Problem& problem) { return shelters(problem) || problem.medium().varying_decay > 0; }

/// The outputs that a law of arrival is made of. Survival needs the contents only where they are sheltered.
inline Outputs arrival_outputs(const Problem& problem, bool with_totals) {
  Outputs outputs = Outputs::of_bodies(problem.boundary, shelters(problem));
  if (with_totals) outputs.add(TotalFlux());
  if (with_totals && shelters(problem)) outputs.add(TotalContent());
  if (problem.medium().varying_decay > 0) outputs.add(MediumLoss());
  return outputs;
}

/// The rate at which all the heat in the medium, bound or free, decays in the transform at s.
inline Complex overall_decay(const Coefficients& medium, Complex s) {
  return medium.decay_rate / retardation(medium, s);
}

/// The transform of the rate of decay that a particle is spared, from a transfer with those outputs.
inline Complex spared(const TransientTransfer& transfer, std::size_t column, std::size_t node) {
  const Problem& problem = transfer.query.problem();
  if (problem.medium().varying_decay > 0) return -transfer.output(column, node, MediumLoss());
  Complex sum;
  for (const std::size_t k : problem.boundary.fills())
    sum += k == none || !shelters(problem) ? 0 : transfer.output(column, node, Content{k});
  return overall_decay(problem.medium(), transfer.contour.nodes[node]) * sum;
}

/// A quantity at a time, from the transformed flux at each node, and the contour's weights for that time.
template <std::invocable<std::size_t> Transform>
double invert(const Contour& contour, const std::vector<Complex>& weights, double time, const Coefficients& medium,
              Quantity quantity, const Transform& transform) {
  const double sum = weighted_sum(weights, [&](std::size_t j) {
    Complex s = quantity == Quantity::flux ? 1 : contour.nodes[j];
    if (quantity == Quantity::survival) s += overall_decay(medium, s);
    return times(transform(j), std::conj(s) / std::norm(s));
  });
  return std::clamp(quantity == Quantity::survival ? surviving_share(medium, time) - sum : sum, 0.0,
                    quantity == Quantity::flux ? infinity : 1);
}

/// A question about what a unit source gives to a body, to one of its edges, or to all bodies.
struct TailQuestion {
  Point source;
  double time;
  std::optional<std::size_t> body{}, edge{};

  bool operator==(const TailQuestion&) const = default;
  /// The scale of the absolute tolerance.
  [[nodiscard]] double scale(Quantity quantity) const { return quantity == Quantity::flux ? 1 / time : 1; }
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
