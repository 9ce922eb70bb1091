// The temperature for a picture.
#pragma once

#include "heatlightning/detail/results/history.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

class SolvedSketch final : public SketchImpl {
 public:
  SolvedSketch(const Problem& problem, const InitialHeat& initial, double time, const Grid& grid, const Team& team) {
    const auto loose = problem.with_tolerance(1e-2);
    const auto forcing = std::make_shared<Forcing>(loose, initial);
    const std::vector<double> warm = map_points(grid, problem.options.threads, [&](Point z) {
      return evaluate_at(forcing->problem().boundary, z, [](const Place& /*place*/) { return 1.0; });
    });
    std::vector<Point> points;
    for (std::size_t i = 0; i < warm.size(); ++i) {
      if (warm[i] == 1) points.push_back(problem.boundary.wrapped(problem.boundary.mirrored(grid[i])));
    }
    const InvertedSolution u(
        *forcing, solve(HistoryRequest{forcing, FieldRequest{std::move(points)}}.over({time, time}), team), time);
    values = u.values(grid);
    report_ = *u.diagnostics;
    adopt(loose->options, report_.fit_error + report_.inversion_error, report_);
  }

 private:
  Diagnostics report_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD

namespace heatlightning::detail {

HEATLIGHTNING_INLINE std::shared_ptr<const SketchImpl> make_sketch(const Setup& setup, const InitialHeat& initial,
                                                                   double time, const Grid& grid) {
  const auto make = [&] { return std::make_shared<SolvedSketch>(*setup.problem, initial, time, grid, *setup.team); };
  return setup.answer("sketch", make, initial, time, grid.low, grid.high, grid.columns, grid.rows);
}

}  // namespace heatlightning::detail
