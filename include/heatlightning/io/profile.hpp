// Reads a measured history.
#pragma once

#include "heatlightning/io/read.hpp"
#include "heatlightning/problem/time_profile.hpp"

namespace heatlightning::io {

/// `TimeProfile::table` from columns of times and values, under any titles. It takes the delimiters, numbers, encodings
/// and comments of a table of outlines. `decimal_mark` and `formats` are as in `ReadOptions`.
TimeProfile parse_profile(std::string_view bytes, char decimal_mark = 0, std::span<const Format> formats = {});

[[nodiscard]] inline TimeProfile read_profile(const std::filesystem::path& path, char decimal_mark = 0,
                                              std::span<const Format> formats = {}) try {
  return parse_profile(read_file(path), decimal_mark, formats);
} catch (const InvalidInput& error) {
  detail::refuse(path.string(), ": ", error.what());
}

}  // namespace heatlightning::io

#ifndef HEATLIGHTNING_COMPILED
#include "heatlightning/detail/io/text/profile.hpp"
#endif
