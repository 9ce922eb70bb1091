// What probes read: over a range of times, or in the steady state.
#pragma once

#include "heatlightning/detail/interfaces.hpp"

namespace heatlightning {

/// The reading of each probe at every time in a range. Its error estimate is of these alone.
class Curves : public detail::Estimated<detail::CurvesImpl> {
 public:
  using Estimated::Estimated;

  [[nodiscard]] TimeRange range() const { return impl().range; }
  /// The number of probes.
  [[nodiscard]] std::size_t size() const { return impl().size; }

  /// It throws for a time outside the range.
  [[nodiscard]] double operator()(std::size_t probe, double time) const { return impl().reading(probe, time); }
  [[nodiscard]] std::vector<double> values(double time) const {
    return detail::tabulated(size(), [&](std::size_t probe) { return (*this)(probe, time); });
  }

  /// What the tolerance is relative to, in the units of the reading.
  [[nodiscard]] double scale(std::size_t probe, double time) const { return impl().scale(probe, time); }
};

/// The reading of each probe in the limit of long times.
class Readings : public detail::Estimated<detail::ReadingsImpl> {
 public:
  using Estimated::Estimated;

  [[nodiscard]] std::size_t size() const { return impl().size; }

  /// It throws for a `CapturedBy` that has no limit, because the heat never stops flowing.
  [[nodiscard]] double operator()(std::size_t probe) const { return impl().reading(probe); }
  [[nodiscard]] std::vector<double> values() const { return detail::tabulated(size(), *this); }

  [[nodiscard]] double scale(std::size_t probe) const { return impl().scale(probe); }
};

}  // namespace heatlightning
