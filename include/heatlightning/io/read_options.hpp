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
inline constexpr std::size_t file_lines = 16'000'000;  ///< or values of JSON, other than positions
inline constexpr std::size_t file_columns = 256;
inline constexpr std::size_t file_vertices = 30'000'000;  ///< before simplifying
inline constexpr std::size_t file_rings = 2'000'000;      ///< outlines, parts and holes
inline constexpr std::uint64_t image_side = 1'000'000, image_pixels = 4'000'000'000;
}  // namespace limits

namespace io {

struct ReadOptions;

/// A format, or the encodings of text, for which a library is needed. Each has a header of its own, which defines one
/// of these.
struct Format {
  std::string_view header;
  std::vector<TracedOutline> (*read)(std::string_view bytes, const ReadOptions& options);
  std::string (*to_utf8)(std::string_view bytes) = nullptr;
  std::string (*normal_form)(std::string_view id) = nullptr;
};

/// A pixel's value, or its colour.
struct PixelValue {
  double red, green, blue;

  PixelValue(double value) : PixelValue(value, value, value) {}
  PixelValue(double red_, double green_, double blue_) : red(red_), green(green_), blue(blue_) {}
  [[nodiscard]] bool grey() const { return red == green && red == blue; }
  bool operator==(const PixelValue&) const = default;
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

  // Messages call these three --plane, --background and --split, as `capture` does.
  std::size_t plane = 0;                   ///< of a stack, or among channels or frames, counted from 1; 0: the only one
  std::optional<PixelValue> background{};  ///< the pixels that are no body; 0 unless given
  bool split = false;                      ///< each connected region is a body of its own
  bool frame = false;                      ///< an image's frame is one more outline, the last, with the label "frame"
  bool repeats = false;  ///< an image is one period, so a region that leaves at one side goes on at the other
};

}  // namespace io

namespace detail {

inline const io::Format* find_format(std::span<const io::Format> formats, std::string_view header) {
  const auto found =
      std::find_if(formats.begin(), formats.end(), [&](const io::Format& format) { return format.header == header; });
  return found != formats.end() ? &*found : nullptr;
}

/// Of what a reader has found so far.
inline void require_counts(std::size_t vertices, std::size_t rings) {
  if (vertices > limits::file_vertices)
    refuse("the file has more than the limit of ", limits::file_vertices, " vertices");
  if (rings > limits::file_rings)
    refuse("the file has more than the limit of ", limits::file_rings, " outlines, parts and holes");
}

inline std::string pick_a_plane(std::size_t count) { return text("pick one with --plane N, from 1 to ", count); }

inline void require_plane(std::size_t wanted, std::size_t count) {
  if (wanted > count) refuse("there is no --plane ", wanted, ": the file has ", count == 1 ? "only one" : text(count));
}

/// Of a region that was split off; `k` counts from 0.
inline std::string part_name(std::string_view label, std::size_t k) { return text(label, '_', k + 1); }

inline void add_frame(std::vector<io::TracedOutline>& outlines, Point size, const io::ReadOptions& options) {
  if (options.frame) outlines.push_back({{0, size.real(), size, {0, size.imag()}}, "frame"});
}

}  // namespace detail
}  // namespace heatlightning
