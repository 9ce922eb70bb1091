// Reads outlines, or an image's values, from a file, whose content tells its format. docs/files.md describes the
// formats.
#pragma once

#include <filesystem>

#include "heatlightning/io/read_options.hpp"

namespace heatlightning::io {

/// The bytes of a file. It throws InvalidInput if they cannot be read, or are past the limit for their kind.
std::string read_file(const std::filesystem::path& path);

/// Throws InvalidInput, with the line and the cause, for anything broken or ambiguous. What it leaves out, it
/// tells to `options.notify`.
std::vector<TracedOutline> parse_outlines(std::string_view bytes, const ReadOptions& options = {});

[[nodiscard]] inline std::vector<TracedOutline> read_outlines(const std::filesystem::path& path,
                                                              const ReadOptions& options = {}) try {
  return parse_outlines(read_file(path), options);
} catch (const SeveralPlanes& error) {
  throw SeveralPlanes(detail::text(path.string(), ": ", error.what()), error.planes);
} catch (const InvalidInput& error) {
  detail::refuse(path.string(), ": ", error.what());
}

/// The grey values of a TIFF, PNG or NumPy image, on the grid of its pixels' centres. Of the options, the plane, the
/// pixel size, the unit and the formats count.
Image parse_image(std::string_view bytes, const ReadOptions& options = {});

[[nodiscard]] inline Image read_image(const std::filesystem::path& path, const ReadOptions& options = {}) try {
  return parse_image(read_file(path), options);
} catch (const SeveralPlanes& error) {
  throw SeveralPlanes(detail::text(path.string(), ": ", error.what()), error.planes);
} catch (const InvalidInput& error) {
  detail::refuse(path.string(), ": ", error.what());
}

/// The frames of a TIFF stack or a NumPy array. The options count as for an image, but the plane is one channel, or one
/// slice, of each frame.
Movie parse_movie(std::string_view bytes, const ReadOptions& options = {});

}  // namespace heatlightning::io

#ifndef HEATLIGHTNING_COMPILED
#include "heatlightning/detail/io/read.hpp"
#endif
