// What a reader may be told, and the limits past which it refuses.
#pragma once

#include <set>

#include "heatlightning/io/notices.hpp"
#include "heatlightning/io/traced_outline.hpp"
#include "heatlightning/problem/initial_conditions.hpp"

namespace heatlightning {

namespace io {

struct ReadOptions;

/// The grey values of a series of images.
struct Movie {
  Grid grid;                               ///< of the pixels' centres
  std::vector<std::vector<float>> frames;  ///< each with x varying fastest
  std::vector<double> seconds;             ///< the time of each frame; empty if the file does not record it
  bool has_pixel_size = false;             ///< whether the file records one, in a unit of length
};

/// A format, or the encodings of text, for which a library is needed. Each has a header of its own, which defines one
/// of these.
struct Format {
  std::string_view header;
  std::vector<TracedOutline> (*read)(std::string_view bytes, const ReadOptions& options);
  std::string (*to_utf8)(std::string_view bytes) = nullptr;
  std::string (*normal_form)(std::string_view id) = nullptr;
  Image (*read_image)(std::string_view bytes, const ReadOptions& options) = nullptr;
  Movie (*read_movie)(std::string_view bytes, const ReadOptions& options) = nullptr;
};

/// A pixel's value, or its colour. Three numbers are a colour, and never a palette's index.
struct PixelValue {
  double red, green, blue;
  bool colour = true;

  PixelValue(double value) : red(value), green(value), blue(value), colour(false) {}
  PixelValue(double red_, double green_, double blue_) : red(red_), green(green_), blue(blue_) {}
  [[nodiscard]] bool grey() const { return red == green && red == blue; }
  bool operator==(const PixelValue& other) const {
    return red == other.red && green == other.green && blue == other.blue;
  }
};

/// No pixel value, one or several.
struct PixelValues : std::vector<PixelValue> {
  PixelValues() = default;
  PixelValues(double value) : PixelValues(PixelValue(value)) {}
  PixelValues(const PixelValue& value) { push_back(value); }
};

/// A pixel's width, and its height. With the width alone, the pixel keeps the shape that its file records.
struct PixelSize {
  double x, y;
  bool per_axis = true;

  PixelSize(double width) : x(width), y(width), per_axis(false) {}
  PixelSize(double width, double height) : x(width), y(height) {}
  [[nodiscard]] Point operator()(Point z) const { return {x * z.real(), y * z.imag()}; }
};

/// A file has several planes, and `ReadOptions::plane` picks none.
class SeveralPlanes : public InvalidInput {
 public:
  SeveralPlanes(const std::string& message, std::vector<std::size_t> planes_)
      : InvalidInput(message), planes(std::move(planes_)) {}

  std::vector<std::size_t> planes;  ///< those that can be picked
};

struct ReadOptions {
  // These three settle what a table leaves ambiguous. The reader's message says when one is needed.
  char decimal_mark = 0;  ///< '.' or ','; 0: detect it
  /// What each column holds, as one letter each: x, y, r or d for a circle's radius or diameter, w for WKT, i for a
  /// body's id, or - to ignore it. Empty: detect them.
  std::string columns{};
  std::optional<bool> blank_lines_separate{};  ///< whether an empty row starts a new body

  std::optional<PixelSize> pixel_size{};  ///< every coordinate is multiplied by it
  std::vector<Format> formats{};
  Notify notify = to_standard_error;

  // Messages call these by the options of `capture`.
  std::size_t plane = 0;     ///< of a stack, or among channels or frames, counted from 1; 0: the only one
  PixelValues background{};  ///< the pixels that are no body; 0 unless given
  bool split = false;        ///< each connected region is a body of its own
  bool frame = false;        ///< an image's frame is one more outline, the last, with the label "frame"
  bool repeats = false;      ///< an image is one period, so a region that leaves at one side goes on at the other
  std::optional<double> threshold{};  ///< a pixel above it has the value 1, and any other 0
  bool labels = false;                ///< an image holds labels, however much it looks like a picture or a table
  std::string unit{};      ///< of length, such as "um" or "px"; a pixel size that the file records is converted to it
  bool any_scale = false;  ///< only shapes matter, so a recorded pixel size needs no `unit` or `pixel_size`
  /// An image's values are the phases of a material. Each is one body with the value as its id, the `background` is
  /// the pores, and the image may be all of one value.
  bool phases = false;
  bool merge_planes = false;  ///< the outlines of all frames, slices and fields of view are one scene
  /// The ids of an image's bodies that will be filled. Among them a slanted line of background is a film too.
  std::set<std::string> filled{};
  /// A table may list points, each of which is then an outline of one vertex. It does if no id has two rows, and its
  /// rows make no closed ring.
  bool points = false;
};
}  // namespace io

namespace detail {

inline const io::Format* find_format(std::span<const io::Format> formats, std::string_view header) {
  const auto found =
      std::find_if(formats.begin(), formats.end(), [&](const io::Format& format) { return format.header == header; });
  return found != formats.end() ? &*found : nullptr;
}

/// The outlines just as a file has them, in any format.
std::vector<io::TracedOutline> parse_any(std::string_view bytes, const io::ReadOptions& options);

/// The grey values of an image in any format, where the file's own pixel size puts them.
Image parse_any_image(std::string_view bytes, const io::ReadOptions& options);

inline void require_size(std::uintmax_t bytes, std::size_t limit) {
  if (bytes > limit) refuse("the file is larger than the limit of ", limit >> 20U, " MiB");
}

/// Refuses if what a reader has found so far is past a limit.
inline void require_counts(std::size_t vertices, std::size_t rings) {
  if (vertices > limits::file_vertices)
    refuse("the file has more than the limit of ", limits::file_vertices, " vertices");
  if (rings > limits::file_rings)
    refuse("the file has more than the limit of ", limits::file_rings, " outlines, parts and holes");
}

inline std::string pick_a_plane(std::size_t count) { return text("pick one with --plane N, from 1 to ", count); }

[[noreturn]] inline void refuse_planes(std::string_view cause, std::size_t count) {
  std::vector<std::size_t> planes(count);
  std::iota(planes.begin(), planes.end(), 1);
  throw io::SeveralPlanes(text(cause, "; ", pick_a_plane(count)), std::move(planes));
}

inline void require_plane(std::size_t wanted, std::size_t count) {
  if (wanted > count) refuse("there is no --plane ", wanted, ": the file has ", count == 1 ? "only one" : text(count));
}

/// The id of a region that was split off; `k` counts from 0.
inline std::string part_name(std::string_view label, std::size_t k) { return text(label, '_', k + 1); }

inline void add_frame(std::vector<io::TracedOutline>& outlines, Point size, const io::ReadOptions& options) {
  if (options.frame) outlines.push_back({{0, size.real(), size, {0, size.imag()}}, "frame"});
}

}  // namespace detail

namespace io {

/// Two ids are the same if their normal forms are. With ICU among the `formats`, that joins the two ways in which
/// Unicode can spell an accent.
[[nodiscard]] inline std::string normal_form(std::string_view id, std::span<const Format> formats) {
  const Format* icu = detail::find_format(formats, "icu");
  return icu != nullptr ? icu->normal_form(id) : std::string(id);
}

}  // namespace io
}  // namespace heatlightning
