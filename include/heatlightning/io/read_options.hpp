// What a reader may be told, and the limits past which it refuses.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "notices.hpp"
#include "traced_outline.hpp"

namespace heatlightning {

namespace limits {
inline constexpr std::size_t file_bytes = 512U << 20U;  ///< of text, or of what an archive inflates to
inline constexpr std::size_t image_bytes = 2048U << 20U;
inline constexpr std::size_t file_lines = 16'000'000;
inline constexpr std::size_t file_columns = 256;
inline constexpr std::size_t file_vertices = 30'000'000;  ///< before simplifying
inline constexpr std::uint64_t image_side = 1'000'000, image_pixels = 4'000'000'000;
}  // namespace limits

namespace io {

struct ReadOptions;

/// A format that needs a library. Each has a header of its own, which defines one of these.
struct Format {
  std::string_view header;
  std::vector<TracedOutline> (*read)(std::string_view bytes, const ReadOptions& options);
};

struct ReadOptions {
  // These three settle what a table leaves ambiguous. The reader's message says when one is needed.
  char decimal_mark = 0;  ///< '.' or ','; 0: detect it
  /// What each column holds, as one letter each: x, y, w for WKT, i for a body's id, or - to ignore it. Empty: detect
  /// them.
  std::string columns{};
  std::optional<bool> blank_lines_separate{};  ///< whether an empty row starts a new body

  double pixel_size = 1;  ///< every coordinate is multiplied by it
  std::vector<Format> formats{};
  Notify notify = to_standard_error;
};

}  // namespace io
}  // namespace heatlightning
