// The temperature for a picture.
#pragma once

#include "../pieces/painting.hpp"
#include "capture.hpp"

namespace heatlightning::detail {

class RoughPicture final : public seam::Picture {
 public:
  RoughPicture(const Problem& problem, const InitialHeat& initial, double time, const Grid& grid, const Team& team) {
    const auto loose = std::make_shared<Problem>(problem);
    loose->options.tolerance = 1e-2;
    const auto forcing = std::make_shared<Forcing>(loose, initial);
    const Problem& warm = forcing->problem();
    require_resolvable(warm, {time, time});
    if (Drivers::suit(*forcing, initial)) {
      values = map_points(grid, problem.options.threads,
                          [&](Point z) { return evaluate_at(warm.boundary, z, [](const Place&) { return 1.0; }); });
      std::vector<Point> points;
      for (std::size_t i = 0; i < values.size(); ++i) {
        if (values[i] == 1) points.push_back(grid[i]);
      }
      const Drivers drivers(*forcing, initial.points, {time, time}, warm.options.tolerance / 100);
      const Scales scales = forcing->scales(time);
      const Painting painting = paint(warm, drivers.loads, drivers.readings, points, scales.temperature / scales.heat,
                                      warm.options.tolerance, team);
      for (std::size_t i = 0, k = 0; i < values.size(); ++i)
        values[i] = values[i] == 1 ? scales.heat * painting.values[k++] : values[i];
      report_.fit_error = painting.error;
      report_.worst.point = painting.worst;
    } else {
      const std::shared_ptr<const seam::Instant> u = FittedCourse(forcing, {time, time}, true, team).at(time);
      values = u->values(grid);
      report_ = *u->diagnostics;
    }
    adopt(loose->options, report_.fit_error + report_.inversion_error, report_);
  }

 private:
  Diagnostics report_;
};

}  // namespace heatlightning::detail

namespace heatlightning::seam {

HEATLIGHTNING_INLINE std::shared_ptr<const Picture> sketch(const Setup& setup, const InitialHeat& initial, double time,
                                                           const Grid& grid) {
  const auto make = [&] {
    return std::make_shared<detail::RoughPicture>(*setup.problem, initial, time, grid, *setup.team);
  };
  return setup.answer("sketch", make, initial, time, grid.low, grid.high, grid.columns, grid.rows);
}

}  // namespace heatlightning::seam
