// The coordinates of the reference triangle.
#pragma once

#include <array>
#include <cstddef>

namespace heatlightning::detail {

/// Barycentric coordinates. Side i is opposite vertex i, and runs from the lower of the other two to the higher.
using Barycentric = std::array<double, 3>;
inline constexpr std::array<std::array<std::size_t, 2>, 3> side_ends{{{1, 2}, {0, 2}, {0, 1}}};

}  // namespace heatlightning::detail
