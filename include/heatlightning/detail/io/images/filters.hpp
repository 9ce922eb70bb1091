// Rasters that are made from another: turned upright, or cut at a threshold. Each refers to the raster that it is
// given.
#pragma once

#include "heatlightning/detail/io/images/raster.hpp"

namespace heatlightning::detail {

/// An image as it is shown, for TIFF's `orientation` from 2 to 8. It is held in memory while it is read.
inline Raster turned_upright(const Raster& stored, unsigned orientation) {
  const bool transposed = orientation >= 5, from_right = orientation % 4 >= 2,
             from_bottom = orientation % 4 == 3 || orientation % 4 == 0;
  if (std::uint64_t{stored.width} * stored.height * stored.channels > limits::image_bytes / sizeof(Sample))
    refuse("the image is stored turned or mirrored, and is too large to be turned here; save it upright");
  Raster shown = stored;
  if (transposed) {
    std::swap(shown.width, shown.height);
    std::swap(shown.recorded.width, shown.recorded.height);
  }
  shown.read = [=, &stored, width = shown.width, height = shown.height](std::size_t first, std::size_t count,
                                                                        Raster::Visit visit) {
    std::vector<Raster::Row> rows;
    stored.read(first, count, [&](const Raster::Row& row) { rows.push_back(row); });
    Raster::Row row(count, std::vector<Sample>(width));
    for (std::size_t y = 0; y < height; ++y) {
      for (std::size_t x = 0; x < width; ++x) {
        const std::size_t across = from_right ? width - 1 - x : x, down = from_bottom ? height - 1 - y : y;
        for (std::size_t c = 0; c < count; ++c) row[c][x] = transposed ? rows[across][c][down] : rows[down][c][across];
      }
      visit(row);
    }
  };
  return shown;
}

/// Visits the grey levels of each row. In a palette of greys a pixel has its grey's level. Channels that differ are
/// refused, with a message that begins with `what`.
inline void for_each_grey_row(const Raster& grey, std::size_t channel, const char* what,
                              FunctionRef<void(std::span<const double>)> visit) {
  const bool alpha = grey.alpha == Raster::certain || (grey.colour && grey.alpha == Raster::doubtful);
  const std::size_t count = channel != none ? 1 : grey.channels - (alpha ? 1 : 0);
  const bool greys =
      std::all_of(grey.palette.begin(), grey.palette.end(), [](const io::PixelValue& entry) { return entry.grey(); });
  std::vector<double> levels(grey.width);
  grey.read(channel != none ? channel : 0, count, [&](const Raster::Row& row) {
    if (std::adjacent_find(row.begin(), row.end(), std::not_equal_to()) != row.end())
      refuse_planes(text(what, " for one channel, and the image has several"), grey.channels);
    for (std::size_t x = 0; x < grey.width; ++x)
      levels[x] = greys && row[0][x] < grey.palette.size() ? grey.palette[row[0][x]].red : grey.type.value(row[0][x]);
    visit(levels);
  });
}

/// 1 where a pixel is above the `threshold`, and 0 elsewhere.
inline Raster thresholded(const Raster& grey, std::size_t channel, double threshold) {
  grey.require_within_limits();
  Raster mask{.width = grey.width, .height = grey.height, .recorded = grey.recorded};
  mask.read = [=, &grey](std::size_t /*first*/, std::size_t /*count*/, Raster::Visit visit) {
    Raster::Row above(1, std::vector<Sample>(grey.width));
    for_each_grey_row(grey, channel, "a threshold is", [&](std::span<const double> levels) {
      for (std::size_t x = 0; x < grey.width; ++x) {
        if (std::isnan(levels[x]))
          refuse("a pixel in column ", x, " is NaN, which is on neither side of the threshold");
        above[0][x] = levels[x] > threshold ? 1 : 0;
      }
      visit(above);
    });
  };
  return mask;
}

/// The grey levels, at the centres of the pixels.
inline Image read_values(const Raster& grey, std::size_t channel, const io::ReadOptions& options) {
  grey.require_within_limits();
  // A lookup table has an entry for every value. A palette that a program has shrunk keeps only the colours.
  if (grey.palette.size() < 256 &&
      !std::all_of(grey.palette.begin(), grey.palette.end(), std::mem_fn(&io::PixelValue::grey)))
    refuse("the image has a palette of colours, which are no values; save it as grey");
  const io::PixelSize scale = grey.recorded.scale(options);
  Image image{
      {scale({0.5, 0.5}), scale({to_double(grey.width) - 0.5, to_double(grey.height) - 0.5}), grey.width, grey.height},
      {}};
  static_cast<void>(image.grid.size());
  for_each_grey_row(grey, channel, "values are read", [&](std::span<const double> levels) {
    image.values.insert(image.values.end(), levels.begin(), levels.end());
  });
  return image;
}

}  // namespace heatlightning::detail
