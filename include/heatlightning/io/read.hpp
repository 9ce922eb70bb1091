// Reads outlines from a table of x and y, or from WKT. docs/files.md describes the formats.
#pragma once

#include <filesystem>
#include <fstream>

#include "table.hpp"
#include "wkt.hpp"

namespace heatlightning::io {

/// Throws InvalidInput, with the line and the cause, for anything broken or ambiguous.
[[nodiscard]] inline std::vector<TracedOutline> parse_outlines(std::string_view bytes,
                                                               const ReadOptions& options = {}) {
  if (bytes.size() > limits::file_bytes)
    detail::refuse("the file is larger than the limit of ", limits::file_bytes >> 20U, " MiB");
  const std::string content = detail::decode(bytes);
  if (std::count(content.begin(), content.end(), '\n') > static_cast<std::ptrdiff_t>(limits::file_lines)) {
    detail::refuse("the file has more than the limit of ", limits::file_lines, " lines");
  }
  std::vector<TracedOutline> outlines = detail::WktReader::recognises(content)
                                            ? detail::WktReader(content).outlines()
                                            : detail::TableReader(content, options).outlines();
  for (TracedOutline& outline : outlines) {
    if (outline.vertices.size() > 1 && outline.vertices.front() == outline.vertices.back()) outline.vertices.pop_back();
    if (outline.vertices.size() < 3) {
      detail::refuse("line ", outline.line, ": outline ", detail::excerpt(outline.label), " has ",
                     outline.vertices.size(), " points; a polygon needs three");
    }
  }
  return outlines;
}

[[nodiscard]] inline std::vector<TracedOutline> read_outlines(const std::filesystem::path& path,
                                                              const ReadOptions& options = {}) {
  std::ifstream file(path, std::ios::binary);
  std::string bytes;
  for (std::array<char, 65536> buffer{}; file && bytes.size() <= limits::file_bytes;) {
    file.read(buffer.data(), buffer.size());
    bytes.append(buffer.data(), static_cast<std::size_t>(file.gcount()));
  }
  if (!file.is_open() || file.bad()) detail::refuse(path.string(), ": cannot read the file");
  try {
    return parse_outlines(bytes, options);
  } catch (const InvalidInput& error) {
    detail::refuse(path.string(), ": ", error.what());
  }
}

}  // namespace heatlightning::io
