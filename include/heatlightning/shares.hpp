// What the bodies capture, without the field between them.
#pragma once

#include "heatlightning/detail/interfaces.hpp"

namespace heatlightning {

/// The heat that enters each body, at every time in a range. Its error estimate is of these quantities alone.
class Shares : public detail::Estimated<detail::SharesImpl> {
 public:
  using Estimated::Estimated;

  [[nodiscard]] TimeRange range() const { return impl().range; }

  /// The heat that enters a body per unit time, and since t = 0. Both throw for a time outside the range.
  [[nodiscard]] double flux(std::size_t body, double time) const { return impl().fluxes(time, body, false)[0]; }
  [[nodiscard]] double cumulative_flux(std::size_t body, double time) const {
    return impl().fluxes(time, body, true)[0];
  }

  /// The same for every body, and faster than one by one.
  [[nodiscard]] std::vector<double> fluxes(double time) const { return impl().fluxes(time, {}, false); }
  [[nodiscard]] std::vector<double> cumulative_fluxes(double time) const { return impl().fluxes(time, {}, true); }

  /// The heat in a filled body's own area; and in every body, where a solid has 0.
  [[nodiscard]] double content(std::size_t body, double time) const { return impl().contents(time, body)[0]; }
  [[nodiscard]] std::vector<double> contents(double time) const { return impl().contents(time, {}); }
};

}  // namespace heatlightning
