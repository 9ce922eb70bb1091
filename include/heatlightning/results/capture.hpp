// What the bodies capture: from pieces where those pay, and otherwise from poles.
#pragma once

#include "../pieces/drivers.hpp"
#include "course.hpp"

namespace heatlightning::detail {

/// Where pieces miss the tolerance, poles get a try if the scene is no larger than this.
inline bool worth_fitting(const Problem& problem) { return problem.walls.size() <= 1000; }

class PiecedCapture final : public seam::Capture {
 public:
  PiecedCapture(std::shared_ptr<const Forcing> forcing, InitialHeat heat, TimeRange times, const Team& team)
      : forcing_(std::move(forcing)),
        heat_(std::move(heat)),
        sampled_(!forcing_->timing().signals.empty() && times.first < times.last),
        drivers_(*forcing_, heat_.points, times, Adaptation::inversion_budget(forcing_->problem())),
        solved_(forcing_->problem(), drivers_.loads, drivers_.readings, false, team, sampled_ ? 0.5 : 1) {
    adopt(forcing_->problem().options, solved_.error(), solved_.diagnostics);
    range = times;
    if (sampled_) error = std::max(error, tolerance);
  }

  [[nodiscard]] std::vector<double> fluxes(double time, std::optional<std::size_t> body,
                                           bool cumulative) const override {
    const auto [first, end] = bodies_of(forcing_->problem().boundary, body);
    const auto [now, rule_error] = drivers_.reading(time);
    if (sampled_ && rule_error + solved_.safety * largest_gap(solved_.readings, now, solved_.gaps, false) > error) {
      const auto own = slivers_.get(time, [&] {
        return std::make_shared<PiecedCapture>(forcing_, heat_, TimeRange{time, time}, alone());
      });
      if (error <= tolerance) require_converged(*own, "a share just after a profile's break");
      return own->fluxes(time, body, cumulative);
    }
    std::vector<double> values = solved_.readings.read(now, solved_.fluxes, cumulative, first, end);
    const double unit = forcing_->scales(time).heat / (cumulative ? 1 : time);
    for (double& value : values) value = forcing_->possible(value * unit, cumulative ? unit : infinity);
    return values;
  }

 private:
  std::shared_ptr<const Forcing> forcing_;
  InitialHeat heat_;
  bool sampled_;  ///< its estimate is from some times alone, and `fluxes` keeps the promise for the rest
  Drivers drivers_;
  Adaptation solved_;
  Recent<double, std::shared_ptr<const PiecedCapture>> slivers_{2};
};

}  // namespace heatlightning::detail

namespace heatlightning::seam {

HEATLIGHTNING_INLINE std::shared_ptr<const Capture> capture(const Setup& setup, const InitialHeat& initial,
                                                            TimeRange range) {
  if (setup.problem->options.relative) return solve(setup, initial, range);
  const auto make = [&]() -> std::shared_ptr<const Capture> {
    std::shared_ptr<const Capture> pieced;
    const auto forcing = std::make_shared<detail::Forcing>(setup.problem, initial);
    if (detail::Drivers::suit(*forcing, initial)) {
      detail::require_resolvable(forcing->problem(), range);
      if (detail::Adaptation::pays(forcing->problem()))
        pieced = std::make_shared<detail::PiecedCapture>(forcing, initial, range, *setup.team);
      if (pieced && (pieced->error <= pieced->tolerance || !detail::worth_fitting(forcing->problem()))) return pieced;
    }
    const auto fitted = std::make_shared<detail::FittedCourse>(forcing, range, false, *setup.team);
    return pieced && pieced->error < fitted->error ? pieced : fitted;
  };
  return setup.answer("capture's initial heat or time", make, initial, range);
}

}  // namespace heatlightning::seam
