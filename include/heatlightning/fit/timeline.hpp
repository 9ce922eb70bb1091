// The windows that cover a range of times.
#pragma once

#include "window.hpp"

namespace heatlightning::detail {

class Timeline {
 public:
  Timeline(const Problem& problem, Evolution evolution, TimeRange range, const Team& team)
      : evolution_(std::move(evolution)), range_(range) {
    // One long contour needs the fewest nodes. But the fits' errors are a share of the function's size at the far
    // end, so a function that grows gets short ones.
    const double decades = evolution_.order == 1 ? infinity : evolution_.order == 2 ? 1.5 : 1;
    const std::size_t count = std::max<std::size_t>(1, round_up(std::log10(range.last / range.first) / decades));
    const auto end = [&](std::size_t k) {
      return k == count ? range.last
                        : range.first * std::pow(range.last / range.first, to_double(k) / to_double(count));
    };
    for (std::size_t k = 0; k < count; ++k) {
      windows_.emplace_back(problem, evolution_, TimeRange{end(k), end(k + 1)}, count, team);
      if (windows_.back().error() > windows_[worst_].error()) worst_ = k;
    }
  }

  Timeline(const Timeline&) = delete;
  Timeline& operator=(const Timeline&) = delete;

  [[nodiscard]] TimeRange range() const { return range_; }
  /// The window with the largest error.
  [[nodiscard]] const Window& worst() const { return windows_[worst_]; }

  [[nodiscard]] const Window& at(double time) const {
    require_within(range_, time);
    for (const Window& window : windows_) {
      if (time <= window.contour().range.last) return window;
    }
    return windows_.back();
  }

 private:
  Evolution evolution_;
  TimeRange range_;
  std::vector<Window> windows_;
  std::size_t worst_ = 0;
};

/// Kernels square their distances, so the diffusion length must be neither vast nor tiny beside the scene.
inline void require_resolvable(const Problem& problem, TimeRange range) {
  validate(range);
  const Box& box = problem.boundary.box();
  for (const double time : {range.first, range.last}) {
    const double length = std::sqrt(problem.options.diffusivity) / std::sqrt(1 / time + problem.options.decay_rate);
    const double least = std::max(1 / limits::length, problem.walls.empty() ? 0 : 1e-10 * box.radius());
    if (length < least || length > limits::length || time < 1 / square(limits::length) ||
        time > square(limits::length)) {
      refuse("at time ", time, " the diffusion length is ", length, "; the limits for this scene are ", least, " and ",
             limits::length);
    }
  }
}

}  // namespace heatlightning::detail
