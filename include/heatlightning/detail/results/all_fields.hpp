// A field for each body answers every later question at once, but one question may need far less.
#pragma once

#include "heatlightning/detail/results/tails/from_starts.hpp"
#include "heatlightning/detail/util/recent.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// The seconds that a solve for one start is likely to take, beside the query for the `fields`.
inline double seconds_for_a_start(const TransferQuery& fields) {
  const Problem& problem = fields.problem();
  // The fluxes from one body cost as much.
  for (std::size_t k = 0; k < problem.boundary.bodies().size(); ++k) {
    if (!problem.absorbs(k)) continue;
    const auto loads = Loads::arrivals(problem, k);
    return predicted_seconds({loads, Outputs::of_bodies(problem.boundary), {}, fields.when});
  }
  return infinity;
}

/// In the open, the fields may not reach every start if the medium varies; and a strong drift is easier from one start.
inline bool serve_every_start(const Problem& problem) {
  return !problem.drift && !(problem.boundary.open() && problem.medium().has_functions());
}

/// Whether a result that is to serve every start makes its `fields` at once. Otherwise it solves each question by
/// itself, for as long as it lives, so that no answer depends on what was asked before.
inline bool worth_making(const TransferQuery& fields) {
  constexpr double unnoticed_seconds = 0.3, expected_starts = 20;
  if (!serve_every_start(fields.problem())) return false;
  const double seconds = predicted_seconds(fields);
  return seconds < unnoticed_seconds || seconds < expected_starts * seconds_for_a_start(fields);
}

/// The fields of all bodies, for a single question that is so large that they are the cheaper way.
template <class Fields>
class AllFields {
 public:
  AllFields(const TransferQuery& fields, std::function<std::shared_ptr<const Fields>()> make)
      : cost_(serve_every_start(fields.problem()) ? predicted_seconds(fields) / seconds_for_a_start(fields) : infinity),
        make_(std::move(make)) {}

  /// The fields, for a question that would cost as much as so many single starts. The result is null if that is less
  /// than the fields cost, or if they miss the tolerance.
  [[nodiscard]] std::shared_ptr<const Fields> instead_of(double starts) const {
    if (!(cost_ < starts)) return nullptr;
    return made_.get(0, [&]() -> std::shared_ptr<const Fields> {
      try {
        const std::shared_ptr<const Fields> fields = make_();
        return fields->error <= fields->tolerance ? fields : nullptr;
      } catch (const OverLimit&) {
        return nullptr;
      }
    });
  }

 private:
  double cost_;  ///< in single starts
  std::function<std::shared_ptr<const Fields>()> make_;
  Recent<int, std::shared_ptr<const Fields>> made_{1};
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
