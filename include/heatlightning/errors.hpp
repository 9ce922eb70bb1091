// What the library throws, and the limits past which it refuses.
#pragma once

#include <cstddef>
#include <cstdint>
#include <stdexcept>

namespace heatlightning {

/// The request makes no sense, or is past a stated limit. The message names the cause and the place.
class InvalidInput : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

/// The progress callback returned false.
class Cancelled : public std::runtime_error {
 public:
  Cancelled() : std::runtime_error("cancelled by the progress callback") {}
};

namespace limits {

inline constexpr std::size_t vertices = 5'000'000;  ///< in one scene
inline constexpr std::size_t bodies = 500'000;
inline constexpr std::size_t elements = 5'000'000;  ///< in one mesh
inline constexpr double element_gibibytes = 14;     ///< for one solve on them
inline constexpr std::size_t grid_points = 100'000'000;
inline constexpr std::size_t curve_pieces = 20'000;  ///< polynomials for one smooth curve
inline constexpr std::size_t profile_rows = 1'000'000;
inline constexpr std::size_t modes = 2'000;
inline constexpr double result_gibibytes = 6;
/// Lengths stay within this factor of 1, so that squared distances deep in a corner stay representable.
inline constexpr double length = 1e30;
/// The strongest source of heat stays within this factor of 1, so that its residuals and their squares stay so too.
inline constexpr double strength = 1e150;

inline constexpr std::size_t copies = 10'000;  ///< of one body or patch that meet one cell of a lattice
inline constexpr double time_ratio = 1e14;     ///< last / first
inline constexpr double tail = 1e-100;         ///< a value counts as at least this share of its scale
inline constexpr double contrast = 1e15;       ///< between two conductivities or capacities, or a site's two rates

inline constexpr double anisotropy = 1e3;  ///< between a tensor's two eigenvalues
inline constexpr double peclet = 400;      ///< the fall of the potential over a mesh, in units of kT
// Files.
inline constexpr std::size_t file_bytes = 512U << 20U;  ///< of text, or of what an archive inflates to
inline constexpr std::size_t image_bytes = 2048U << 20U;
inline constexpr std::size_t file_lines = 16'000'000;  ///< or values of JSON, other than positions
inline constexpr std::size_t file_columns = 256;
inline constexpr std::size_t file_vertices = 30'000'000;  ///< before simplifying
inline constexpr std::size_t file_rings = 2'000'000;      ///< outlines, parts and holes
inline constexpr std::uint64_t image_side = 1'000'000, image_pixels = 4'000'000'000;
inline constexpr std::uint64_t movie_pixels = 2'000'000'000;  ///< in all frames together
}  // namespace limits

}  // namespace heatlightning
