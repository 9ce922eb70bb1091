// A rectangular lattice of points, for pictures and files.
#pragma once

#include "heatlightning/detail/util/messages.hpp"

namespace heatlightning {

/// `columns` by `rows` points from the corner `low` to the corner `high`, both included. x varies fastest.
struct Grid {
  Point low{}, high{};
  std::size_t columns = 0, rows = 0;

  /// Throws if the grid is malformed or too large.
  [[nodiscard]] std::size_t size() const {
    detail::require_point(low, "the grid's low corner");
    detail::require_point(high, "the grid's high corner");
    if (columns == 0 || rows == 0 || columns > limits::grid_points / rows)
      detail::refuse("the grid has ", columns, " x ", rows, " points; it needs from 1 to ", limits::grid_points);
    if (high.real() < low.real() || high.imag() < low.imag())
      detail::refuse("the grid's high corner ", high, " is below or left of ", low);
    return columns * rows;
  }

  [[nodiscard]] Point spacing() const {
    const auto step = [](double span, std::size_t count) {
      return count > 1 ? span / detail::to_double(count - 1) : 0;
    };
    return {step((high - low).real(), columns), step((high - low).imag(), rows)};
  }

  [[nodiscard]] Point operator[](std::size_t index) const {
    const std::size_t row = index / columns;
    return low +
           Point(spacing().real() * detail::to_double(index % columns), spacing().imag() * detail::to_double(row));
  }
};

}  // namespace heatlightning
