// Tells a file's format from its content, and hands it to the reader for that. The compiled target holds all of this.
#pragma once

#include <filesystem>
#include <fstream>

#include "heatlightning/detail/io/images/imagej.hpp"
#include "heatlightning/detail/io/images/npy.hpp"
#include "heatlightning/detail/io/support/degrees.hpp"
#include "heatlightning/detail/io/support/signature.hpp"
#include "heatlightning/detail/io/text/cellpose.hpp"
#include "heatlightning/detail/io/text/table.hpp"
#include "heatlightning/detail/io/text/wkt_table.hpp"

namespace heatlightning {

namespace detail {

inline std::vector<io::TracedOutline> parse_text(std::string_view content, const io::ReadOptions& options) {
  if (const Signature* signature = text_signature(content)) return read_as(*signature, content, options);
  if (std::count(content.begin(), content.end(), '\n') > static_cast<std::ptrdiff_t>(limits::file_lines))
    refuse("the file has more than the limit of ", limits::file_lines, " lines");
  if (WktReader::recognises(content)) return WktReader(content).outlines(options);
  if (WktTable::recognises(content, options)) return WktTable(content, options).outlines();
  return CellposeText(content, options).or_else([&] { return TableReader(content, options).outlines(); });
}

HEATLIGHTNING_INLINE std::vector<io::TracedOutline> parse_any(std::string_view bytes, const io::ReadOptions& options) {
  if (const Signature* signature = binary_signature(bytes)) return read_as(*signature, bytes, options);
  if (NumpyArray::recognises(bytes)) return NumpyArray(bytes).read(options, read_labels);
  require_size(bytes.size(), limits::file_bytes);
  if (ImageJSelection::recognises(bytes)) return ImageJSelection(bytes).outlines(options);
  const std::string content = decode(bytes, options.formats);
  std::vector<io::TracedOutline> outlines = parse_text(content, options);
  // What `write_geojson` saved is in the lengths that were solved.
  const bool geojson = text_signature(content) == &json_signature &&
                       !content.starts_with(text(saved_geojson_start, "\n{\"geometry\":{"));
  if (!outlines.empty() && !options.pixel_size) require_lengths(content, outlines, geojson);
  return outlines;
}

HEATLIGHTNING_INLINE Image parse_any_image(std::string_view bytes, const io::ReadOptions& options) {
  io::ReadOptions of_image = options;
  of_image.labels = true;  // no array is taken for a table
  if (NumpyArray::recognises(bytes)) return NumpyArray(bytes).read(of_image, read_values);
  const Signature* signature = binary_signature(bytes);
  if (signature != nullptr && !signature->header.empty() && format_for(*signature, options).read_image != nullptr)
    return format_for(*signature, options).read_image(bytes, options);
  refuse("the file is ", signature != nullptr ? signature->name : "no image",
         "; save the values as TIFF, PNG or a NumPy array");
}

/// The factor of a file's coordinates, checked.
inline io::PixelSize given_pixel_size(const io::ReadOptions& options) {
  const io::PixelSize scale = options.pixel_size.value_or(1);
  for (const double side : {scale.x, scale.y}) require_positive(side, "the pixel size");
  return scale;
}

}  // namespace detail

namespace io {

HEATLIGHTNING_INLINE std::string read_file(const std::filesystem::path& path) {
  std::error_code unknown;
  const std::uintmax_t size = std::filesystem::file_size(path, unknown);
  std::ifstream file(path, std::ios::binary);
  std::string bytes;
  for (std::array<char, 65536> buffer{}; file;) {
    file.read(buffer.data(), buffer.size());
    bytes.append(buffer.data(), static_cast<std::size_t>(file.gcount()));
    const bool image = detail::binary_signature(bytes) != nullptr || detail::NumpyArray::recognises(bytes);
    detail::require_size(unknown ? bytes.size() : size, image ? limits::image_bytes : limits::file_bytes);
    if (!unknown) bytes.reserve(size);
  }
  if (!file.is_open() || file.bad()) detail::refuse("cannot read the file");
  return bytes;
}

HEATLIGHTNING_INLINE Image parse_image(std::string_view bytes, const ReadOptions& options) {
  const PixelSize scale = detail::given_pixel_size(options);
  detail::require_size(bytes.size(), limits::image_bytes);
  Image image = detail::parse_any_image(bytes, options);
  image.grid.low = scale(image.grid.low);
  image.grid.high = scale(image.grid.high);
  return image;
}

HEATLIGHTNING_INLINE Movie parse_movie(std::string_view bytes, const ReadOptions& options) {
  const PixelSize scale = detail::given_pixel_size(options);
  detail::require_size(bytes.size(), limits::image_bytes);
  const detail::Signature* signature = detail::binary_signature(bytes);
  const bool array = detail::NumpyArray::recognises(bytes);
  if (!array && (signature == nullptr || signature->header != "tiff"))
    detail::refuse("the file is ", signature != nullptr ? signature->name : "no image",
                   "; save the movie as a TIFF stack or a NumPy array");
  Movie movie = array ? detail::NumpyArray(bytes).movie(options)
                      : detail::format_for(*signature, options).read_movie(bytes, options);
  movie.grid.low = scale(movie.grid.low);
  movie.grid.high = scale(movie.grid.high);
  return movie;
}

HEATLIGHTNING_INLINE std::vector<TracedOutline> parse_outlines(std::string_view bytes, const ReadOptions& options) {
  const PixelSize scale = detail::given_pixel_size(options);
  detail::require_size(bytes.size(), limits::image_bytes);
  const std::vector<TracedOutline> all = detail::parse_any(bytes, options);
  std::vector<TracedOutline> outlines;
  io::Tally specks, trimmed;
  for (const TracedOutline& outline : all) {
    std::vector<detail::Ring> rings = detail::rings_of(outline);
    for (detail::Ring& ring : rings) {
      if (ring.size() > 1 && ring.front() == ring.back()) ring.pop_back();
      for (Point& z : ring) {
        z = scale(z);
        if (!detail::is_finite(z)) detail::refuse(detail::name_of(outline), ": a vertex is not finite");
      }
    }
    const bool point = options.points && detail::count_vertices(outline) == 1;
    if (!point && std::erase_if(rings, [](const detail::Ring& ring) { return ring.size() < 3; }) > 0)
      (rings.empty() ? specks : trimmed).add(outline.label);
    if (rings.empty()) continue;
    outlines.push_back(detail::with_rings(outline, std::move(rings)));
    if (outline.curved) outlines.back().curved = io::ellipse_through(outlines.back().vertices);
  }
  if (all.empty()) detail::refuse("the file holds no outline that encloses an area");
  if (outlines.empty())
    detail::refuse(detail::name_of(all[0]), ": a polygon needs three points, and no outline has them");
  specks.report(options.notify, "dropped outlines of fewer than three points");
  trimmed.report(options.notify, "dropped parts of fewer than three points from");
  return outlines;
}

}  // namespace io
}  // namespace heatlightning
