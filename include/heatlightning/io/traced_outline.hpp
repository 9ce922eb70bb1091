// Outlines as a file gives them, before they are checked as polygons.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "../geometry/shapes.hpp"

namespace heatlightning {

namespace limits {
inline constexpr std::size_t file_bytes = 32U << 20U;
inline constexpr std::size_t file_lines = 1'000'000;
inline constexpr std::size_t file_columns = 256;
}  // namespace limits

namespace io {

struct TracedOutline {
  std::vector<Point> vertices{};
  std::string label{};   ///< its id in the file, or its position there counting from 0
  std::size_t line = 0;  ///< where it starts
};

/// Settles what a table leaves ambiguous. The reader's message says when one is needed.
struct ReadOptions {
  char decimal_mark = 0;  ///< '.' or ','; 0: detect it
  /// What each column holds, as one letter each: x, y, i for a body's id, or - to ignore it. Empty: detect them.
  std::string columns{};
  std::optional<bool> blank_lines_separate{};  ///< whether an empty row starts a new body
};

/// One body for each outline, in order. An invalid polygon is reported with its label and line.
[[nodiscard]] inline Scene to_scene(std::span<const TracedOutline> outlines) {
  Scene scene;
  for (const TracedOutline& outline : outlines) {
    try {
      scene.add(Polygon(outline.vertices));
    } catch (const InvalidInput& error) {
      detail::refuse("line ", outline.line, ", outline ", outline.label, ": ", error.what());
    }
  }
  return scene;
}

}  // namespace io
}  // namespace heatlightning
