// From the sides of a region's pixels to the wall that they stand for.
//
// The sides make a staircase, which is up to 41% longer than that wall. The wall passes through the middle of each
// single step, so the outline does.
#pragma once

#include "heatlightning/io/traced_outline.hpp"

namespace heatlightning::detail {

/// A straight run of the staircase, with its region on the left.
struct StairRun {
  /// What is at the start of a run.
  enum Start {
    turn,
    branch,    ///< of walls, where the outline keeps its vertex
    film,      ///< a corner at which the pixels of a film touch
    chamfered  ///< a corner of the frame that is lost to a film
  };

  Point from, direction;
  double length;
  Start start;
  std::size_t other;  ///< the region on its right
  Point shift{};      ///< of a branch on the frame, where a film crosses it

  [[nodiscard]] bool branches() const { return start == branch || start == chamfered; }
};

/// The outermost run of a round wall is a cap, which the outline reaches at this distance from the run's end. A
/// parabola through the ends of this run and of the `next` stands h above the pixels' centres, and the outline then has
/// its area, 2/3 h times the `length`. A `next` of 0 is not known. The bounds keep the perimeter from growing.
inline double cap_inset(double length, double next) {
  const double height = next > 0 ? length * length / (4 * next * (length + next)) : 0.5;
  return std::min(length * std::clamp(1 - 4 * height / 3, 0.25, 0.5), 2.5);
}

/// Turns a staircase into a smooth ring. Each rule looks only as far as the next branch, and the same way in both
/// directions. So two regions get exactly the same vertices along the wall that they share.
inline Ring smoothed_staircase(const std::vector<StairRun>& runs) {
  const std::size_t n = runs.size();
  const auto run = [&](std::size_t i) -> const StairRun& { return runs[i % n]; };
  const auto turns_back = [&](std::size_t i) {
    return !run(i).branches() && !run(i + 1).branches() && run(i - 1).direction != run(i + 1).direction;
  };
  const auto ends_line = [&](std::size_t i) {
    return turns_back(i) && std::min(run(i - 1).length, run(i + 1).length) > 1;
  };
  const bool box = n == 4 && std::all_of(runs.begin(), runs.end(),
                                         [](const StairRun& other) { return other.start == StairRun::turn; });
  const auto corner = [&](std::size_t i) {
    const auto sharp = [&](std::size_t k) {
      return run(k).length > 1 || (ends_line(k) && run(i).start != StairRun::film);
    };
    return box || run(i).branches() || (sharp(i - 1) && sharp(i));
  };
  // Among single steps, two runs of 2 are a round wall that just takes in one more pixel.
  const auto blunt = [&](std::size_t i) {
    const auto step_of_two = [&](std::size_t k) { return run(k).length == 2 && !turns_back(k); };
    return run(i).start == StairRun::turn && !run(i - 1).branches() && !run(i + 1).branches() && step_of_two(i - 1) &&
           step_of_two(i) && run(i - 2).length == 1 && run(i + 1).length == 1;
  };
  Ring ring;
  bool fixed = false;  // the last vertex is a branch
  const auto add = [&](Point z, bool branch) {
    const std::size_t size = ring.size();
    if (!fixed && size > 1 && cross(ring[size - 1] - ring[size - 2], z - ring[size - 1]) == 0) ring.pop_back();
    ring.push_back(z);
    fixed = branch;
  };
  for (std::size_t i = n; i < 2 * n; ++i) {
    const auto& [from, direction, length, start, other, shift] = run(i);
    if (start == StairRun::chamfered) {
      add(from - run(i - 1).direction / 2.0, true);
      add(from + direction / 2.0, true);
    } else if (blunt(i)) {
      add(from + (direction - run(i - 1).direction) / 8.0, false);
    } else if (corner(i)) {
      add(from + shift, start == StairRun::branch);
    }
    if (length == 1 && !(corner(i) && corner(i + 1))) add(from + direction / 2.0, false);
    // The last run of a thin line slants on both its sides, and so keeps its area.
    const auto tip = [&](std::size_t k) { return run(k).length == 1 && ends_line(k); };
    if (length == 1 || !turns_back(i) || tip(i - 1) || tip(i + 1)) continue;
    if (!corner(i)) add(from + cap_inset(length, run(i - 1).branches() ? 0 : run(i - 2).length) * direction, false);
    if (!corner(i + 1))
      add(from + (length - cap_inset(length, run(i + 2).branches() ? 0 : run(i + 2).length)) * direction, false);
  }
  return ring;
}

}  // namespace heatlightning::detail
