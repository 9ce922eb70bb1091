// Reads what was measured over time. docs/files.md describes the tables.
#pragma once

#include "heatlightning/io/read.hpp"
#include "heatlightning/io/tables.hpp"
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

/// The values of several bodies or probes. It throws InvalidInput, with the line and the cause, for anything broken or
/// ambiguous. Of the options, the decimal mark, the formats and the notices count.
MeasurementTable parse_measurements(std::string_view bytes, const ReadOptions& options = {});

}  // namespace heatlightning::io

#ifndef HEATLIGHTNING_COMPILED
#include "heatlightning/detail/io/text/measurements.hpp"
#include "heatlightning/detail/io/text/profile.hpp"
#endif
