// The answer over a long range of times: one answer, on a contour of its own, for each window of the range.
#pragma once

#include "heatlightning/detail/query/transfer.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

template <std::derived_from<Answer> Window>
class Timeline {
 public:
  /// No window spans more than so many `decades`. `solve(range, count)` gives one of the `count` windows.
  Timeline(TimeRange range, double decades, FunctionRef<std::shared_ptr<const Window>(TimeRange, std::size_t)> solve)
      : range_(range) {
    const std::size_t count = std::max<std::size_t>(1, round_up(std::log10(range.last / range.first) / decades));
    const auto end = [&](std::size_t k) {
      return k == count ? range.last
                        : range.first * std::pow(range.last / range.first, to_double(k) / to_double(count));
    };
    for (std::size_t k = 0; k < count; ++k) {
      windows_.push_back(solve({end(k), end(k + 1)}, count));
      if (!(windows_.back()->error() <= worst().error())) worst_ = k;
    }
  }

  [[nodiscard]] const std::vector<std::shared_ptr<const Window>>& windows() const { return windows_; }
  /// The window with the largest error.
  [[nodiscard]] const Window& worst() const { return *windows_[worst_]; }
  [[nodiscard]] double error() const { return worst().error(); }

  [[nodiscard]] const Window& at(double time) const {
    require_within(range_, time);
    for (const auto& window : windows_) {
      if (time <= window->contour.range.last) return *window;
    }
    return *windows_.back();
  }

  /// Calls visit(window, node) for the nodes of all windows in turn.
  template <std::invocable<const Window&, std::size_t> Visit>
  void for_each_node(const Visit& visit) const {
    for (const auto& window : windows_) {
      for (std::size_t j = 0; j < window->contour.nodes.size(); ++j) visit(*window, j);
    }
  }

  /// One contour with the nodes in that order. At any time, the nodes of the other windows have no weight.
  [[nodiscard]] Contour contour() const {
    Contour whole{range_};
    std::vector<Contour> parts = mapped(windows_, [&](const auto& window) { return window->contour; });
    for_each_node([&](const Window& window, std::size_t j) { whole.nodes.push_back(window.contour.nodes[j]); });
    whole.rule = [parts, size = whole.nodes.size()](double time) {
      std::vector<Complex> weights;
      auto part = parts.begin();
      for (; time > part->range.last && part + 1 != parts.end(); ++part)
        weights.resize(weights.size() + part->nodes.size());
      for (const Complex weight : part->weights(time)) weights.push_back(weight);
      weights.resize(size);
      return weights;
    };
    return whole;
  }

 private:
  TimeRange range_;
  std::vector<std::shared_ptr<const Window>> windows_;
  std::size_t worst_ = 0;
};

using TransferTimeline = Timeline<TransientTransfer>;

/// Kernels square their distances, so the diffusion length must be neither vast nor tiny beside the scene.
inline void require_resolvable(const Problem& problem, TimeRange range) {
  validate(range);
  const Box& box = problem.boundary.box();
  for (std::size_t k = 0; k < 2 * problem.boundary.fills().size(); ++k) {
    const std::size_t fill = problem.boundary.fills()[k / 2];
    const Coefficients& material = problem.material(fill);
    const double time = k % 2 == 0 ? range.first : range.last;
    const double length = std::sqrt(material.diffusivity) / std::sqrt(removal_rate(material, 1 / time));
    const double least = std::max(1 / limits::length, problem.walls.empty() ? 0 : 1e-10 * box.radius());
    if (length < least || length > limits::length || time < 1 / square(limits::length) ||
        time > square(limits::length)) {
      refuse("at time ", time, " the diffusion length", fill == none ? "" : " in " + problem.boundary.name(fill),
             " is ", length, "; the limits for this scene are ", least, " and ", limits::length);
    }
  }
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
