// A field for each body answers every later question at once, but one question may need far less.
#pragma once

#include <atomic>

#include "../support/recent.hpp"
#include "../tails/from_starts.hpp"

namespace heatlightning::detail {

/// The seconds that a solve for one start is likely to take, beside the query for the `fields`.
inline double seconds_for_a_start(const Query& fields) {
  const Problem& problem = fields.problem();
  // The fluxes from one body cost as much.
  for (std::size_t k = 0; k < problem.boundary.bodies().size(); ++k) {
    if (!problem.absorbs(k)) continue;
    const auto loads = Loads::arrivals(problem, k);
    return predicted_seconds({loads, Outputs::fluxes, fields.transient, fields.stationary});
  }
  return infinity;
}

/// Whether they are so cheap that they should be made at once.
inline bool worth_making(const Query& fields) {
  const double seconds = predicted_seconds(fields);
  return seconds < 0.02 || seconds < 4 * seconds_for_a_start(fields);
}

/// Questions are solved one by one, until they have cost what the fields would. So no sequence of them takes much more
/// than twice the better way.
template <class Fields>
class Rental {
 public:
  Rental(const Query& fields, std::function<std::shared_ptr<const Fields>()> make)
      : price_(predicted_seconds(fields) / seconds_for_a_start(fields)), make_(std::move(make)) {}

  /// What a field of one body costs, in single starts.
  static constexpr double one_field = 4;

  /// For a question that would cost as much as so many single starts. Null if it should be solved by itself, or the
  /// fields miss the tolerance.
  [[nodiscard]] std::shared_ptr<const Fields> instead_of(double starts) const {
    if (!(price_ < 1e9) || to_double(spent_ += round_up(std::min(starts, price_))) < price_) return nullptr;
    return bought_.get(0, [&]() -> std::shared_ptr<const Fields> {
      try {
        const std::shared_ptr<const Fields> fields = make_();
        return fields->error <= fields->tolerance ? fields : nullptr;
      } catch (const OverLimit&) {
        return nullptr;
      }
    });
  }

 private:
  double price_;  ///< in single starts
  std::function<std::shared_ptr<const Fields>()> make_;
  mutable std::atomic<std::size_t> spent_ = 0;
  Recent<int, std::shared_ptr<const Fields>> bought_{1};
};

}  // namespace heatlightning::detail
