// Outlines that belong to several frames, slices or channels, and how `ReadOptions::plane` picks among them.
#pragma once

#include <set>

#include "heatlightning/io/read_options.hpp"

namespace heatlightning::detail {

/// A place on up to four axes, the slowest first. An outline with none on an axis belongs to every place on it.
using Frame = std::array<std::optional<double>, 4>;
/// The last is for fields of view that lie on each other.
inline constexpr std::size_t field_axis = 3;

/// The planes that have outlines. Along one axis of whole numbers a plane has its place, counted from 1; otherwise its
/// rank.
class Frames {
 public:
  /// `first_place` is what the file counts from, if the format says.
  Frames(std::span<const Frame> frames, std::optional<double> first_place) {
    for (std::size_t axis = 0; axis < varies_.size(); ++axis) {
      std::optional<double> seen;
      for (const Frame& frame : frames) {
        varies_[axis] = varies_[axis] || (seen && frame[axis] && frame[axis] != seen);
        if (frame[axis]) seen = frame[axis];
      }
      if (seen) only_places_.insert(*seen + 1 - first_place.value_or(*seen == 0 ? 0 : 1));
    }
    std::set<Frame> distinct;
    for (Frame frame : frames) {
      bool whole = true;
      for (std::size_t axis = 0; axis < varies_.size(); ++axis) {
        if (!varies_[axis]) frame[axis].reset();
        whole = whole && frame[axis].has_value() == varies_[axis];
      }
      if (whole) distinct.insert(frame);
    }
    const bool one_axis = std::count(varies_.begin(), varies_.end(), true) == 1;
    const auto axis = static_cast<std::size_t>(std::find(varies_.begin(), varies_.end(), true) - varies_.begin());
    const auto place = [&](const Frame& frame) { return frame[axis].value_or(0); };
    const bool counted = one_axis && std::all_of(distinct.begin(), distinct.end(), [&](const Frame& frame) {
                           return place(frame) >= 0 && place(frame) < 1e9 && place(frame) == std::floor(place(frame));
                         });
    for (const Frame& frame : distinct) {
      const double first = counted ? first_place.value_or(place(*distinct.begin()) == 0 ? 0 : 1) : 0;
      planes_.emplace_back(counted ? static_cast<std::size_t>(place(frame) + 1 - first) : planes_.size() + 1, frame);
    }
  }

  [[nodiscard]] std::size_t size() const { return planes_.size(); }

  /// Whether no plane has both.
  [[nodiscard]] static bool differ(const Frame& a, const Frame& b) {
    return !std::equal(a.begin(), a.end(), b.begin(), [](const auto& x, const auto& y) { return !x || !y || x == y; });
  }

  [[nodiscard]] std::string how_to_pick() const {
    if (planes_.back().first == planes_.size()) return pick_a_plane(planes_.size());
    std::string listed;
    for (std::size_t k = 0; k < std::min<std::size_t>(planes_.size(), 8); ++k)
      listed += text(k > 0 ? ", " : "", planes_[k].first);
    return text("pick one with --plane N, among ", listed,
                planes_.size() > 8 ? text(" ... ", planes_.back().first) : "");
  }

  [[nodiscard]] std::vector<std::size_t> numbers() const {
    std::vector<std::size_t> all(planes_.size());
    std::transform(planes_.begin(), planes_.end(), all.begin(), [](const auto& plane) { return plane.first; });
    return all;
  }

  [[nodiscard]] Frame find(std::size_t plane) const {
    if (planes_.size() < 2) {
      if (!only_places_.contains(to_double(plane))) require_plane(plane, 1);
      return {};
    }
    for (const auto& [number, frame] : planes_) {
      if (number == plane) return frame;
    }
    refuse("no outline is in plane ", plane, "; ", how_to_pick());
  }

 private:
  std::array<bool, Frame().size()> varies_{};
  std::set<double> only_places_;  ///< by which a file of one plane may know it
  std::vector<std::pair<std::size_t, Frame>> planes_;
};

}  // namespace heatlightning::detail
