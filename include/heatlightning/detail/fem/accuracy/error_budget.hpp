// How the elements share out the tolerance. The mesh has what the other parts leave.
#pragma once

#include "heatlightning/detail/fem/accuracy/safety_factors.hpp"
#include "heatlightning/detail/query/transfer.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

struct ErrorBudget {
  double whole;

  /// Aiming below 1e-13 costs time and gains nothing.
  explicit ErrorBudget(double tolerance) : whole(std::clamp(tolerance, 1e-13, 0.1)) {}
  /// Sampled times stand less well for those between them, and so get half the tolerance.
  explicit ErrorBudget(const TransferQuery& query)
      : ErrorBudget(query.problem().options.tolerance / (query.sampled() ? 2 : 1)) {}

  [[nodiscard]] double contour() const { return element_safety::contour_share * whole; }
  [[nodiscard]] double lanczos() const { return element_safety::lanczos_share * whole; }
  [[nodiscard]] double truncation() const { return element_safety::truncation_share * whole; }
  /// What is left for the mesh if the others use up their shares. The fine space's recurrences have half of one more.
  [[nodiscard]] double mesh() const { return whole - contour() - 1.5 * lanczos() - truncation(); }
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
