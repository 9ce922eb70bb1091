// What the tests of the readers share.
#pragma once

#include <heatlightning/io/formats.hpp>
#include <heatlightning/io/write.hpp>

#include "tests/support/catch.hpp"

using hl::Point;
using Outlines = std::vector<hl::io::TracedOutline>;
using namespace std::string_literals;

/// A file's outlines, and all that was said about it.
struct Read {
  std::string said;
  Outlines outlines;

  explicit Read(std::string_view bytes, hl::io::ReadOptions options = {}) {
    // Each file that a test makes can seed the fuzzer.
    if (const char* corpus = std::getenv("CORPUS"))
      std::ofstream(std::filesystem::path(corpus) / std::to_string(std::hash<std::string_view>()(bytes)),
                    std::ios::binary)
          << bytes;
    options.formats = hl::io::available_formats();
    options.notify = [this](const std::string& notice) { said += notice + '\n'; };
    outlines = hl::io::parse_outlines(bytes, options);
  }

  [[nodiscard]] bool says(const char* words) const { return said.find(words) != std::string::npos; }
};

inline hl::detail::BodyWall wall_of(const hl::io::TracedOutline& outline) { return {outline.wall(), outline.label}; }

/// Each body's id and area, as "a:1 b:2.5".
inline std::string areas(const Outlines& outlines) {
  std::string all;
  for (const auto& outline : outlines)
    all += hl::detail::text(all.empty() ? "" : " ", outline.label, ':', wall_of(outline).area);
  return all;
}

struct Folder {
  std::filesystem::path path =
      std::filesystem::temp_directory_path() / ("heatlightning-" + std::to_string(std::random_device()()));
  Folder() { std::filesystem::create_directory(path); }
  ~Folder() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }
};

inline std::string contents(const std::filesystem::path& path) {
  std::ostringstream all;
  all << std::ifstream(path, std::ios::binary).rdbuf();
  return all.str();
}
