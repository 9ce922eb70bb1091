// Opt-in, with libpng: label images, masks and grey values in PNG.
#pragma once

#include <png.h>

#include <csetjmp>
#include <cstring>

#include "heatlightning/detail/io/images/label_image.hpp"

namespace heatlightning {

namespace detail {

class PngImage : Pinned {
 public:
  explicit PngImage(std::string_view bytes) : rest_(bytes) {
    const auto fail = [](png_structp png, png_const_charp message) {
      auto& cause = static_cast<PngImage*>(png_get_error_ptr(png))->cause_;
      std::snprintf(cause.data(), cause.size(), "%s", message);
      png_longjmp(png, 1);
    };
    png_ = png_create_read_struct(PNG_LIBPNG_VER_STRING, this, fail,
                                  [](png_structp /*png*/, png_const_charp /*warning*/) {});
    info_ = png_create_info_struct(png_);
    png_set_read_fn(png_, &rest_, [](png_structp png, png_bytep out, std::size_t count) {
      auto& rest = *static_cast<std::string_view*>(png_get_io_ptr(png));
      if (count > rest.size()) png_error(png, "it is cut short");
      std::memcpy(out, rest.data(), count);
      rest.remove_prefix(count);
    });
  }
  ~PngImage() { png_destroy_read_struct(&png_, &info_, nullptr); }

  /// Describes the image, without a way to read it. An indexed image's samples are its indices. Where some values are
  /// transparent, there is one more channel.
  [[nodiscard]] Raster describe() {
    if (info_ == nullptr) throw std::bad_alloc();
    guarded([&] {
      png_set_user_limits(png_, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
      png_set_keep_unknown_chunks(png_, PNG_HANDLE_CHUNK_NEVER, nullptr, -1);  // text may inflate without end
      png_set_keep_unknown_chunks(png_, PNG_HANDLE_CHUNK_AS_DEFAULT, reinterpret_cast<png_const_bytep>("pHYs"), 1);
      png_read_info(png_, info_);
    });
    const std::size_t stored = png_get_channels(png_, info_);
    Raster raster{png_get_image_width(png_, info_),
                  png_get_image_height(png_, info_),
                  stored,
                  {SampleType::whole, png_get_bit_depth(png_, info_), true},
                  stored > 2};
    if (stored % 2 == 1 && png_get_valid(png_, info_, PNG_INFO_tRNS) != 0) ++raster.channels;
    if (raster.channels % 2 == 0) raster.alpha = Raster::certain;
    png_colorp colours = nullptr;
    int count = 0;
    if (png_get_color_type(png_, info_) == PNG_COLOR_TYPE_PALETTE) png_get_PLTE(png_, info_, &colours, &count);
    for (int k = 0; k < count; ++k) raster.palette.emplace_back(colours[k].red, colours[k].green, colours[k].blue);
    png_uint_32 across = 1, down = 1;
    int unit = PNG_RESOLUTION_UNKNOWN;
    png_get_pHYs(png_, info_, &across, &down, &unit);
    raster.recorded = unit == PNG_RESOLUTION_METER ? RecordedSize::of_resolution(across, down)
                                                   : RecordedSize{1.0 / across, 1.0 / down};
    return raster;
  }

  /// Reads the pixels. It may be called only once, and in place of `describe`.
  void read(std::size_t first, std::size_t count, Raster::Visit visit) {
    const Raster raster = describe();
    int passes = 1;
    guarded([&] {
      passes = png_set_interlace_handling(png_);
      png_read_update_info(png_, info_);
    });
    const std::size_t stride = png_get_rowbytes(png_, info_), stored = png_get_channels(png_, info_);
    if (passes > 1 && stride * raster.height > limits::file_bytes)
      refuse("the interlaced image inflates past the limit of ", limits::file_bytes >> 20U,
             " MiB; save it without interlacing");
    std::vector<png_byte> pixels(stride * (passes > 1 ? raster.height : 1));
    Raster::Row all(raster.channels, std::vector<Sample>(raster.width)), wanted(count);
    for (int pass = 1; pass <= passes; ++pass) {
      for (std::size_t y = 0; y < raster.height; ++y) {
        png_byte* row = pixels.data() + (passes > 1 ? y * stride : 0);
        guarded([&] { png_read_row(png_, row, nullptr); });
        if (pass < passes) continue;
        for (std::size_t c = 0; c < stored; ++c) raster.type.unpack(row, c, stored, all[c]);
        if (raster.channels > stored) fill_alpha(!raster.palette.empty(), all);
        std::copy_n(&all[first], count, wanted.begin());
        visit(wanted);
      }
    }
    guarded([&] { png_read_end(png_, nullptr); });
  }

 private:
  /// Fills the alpha channel from the transparency of each index, or from the one value that is clear.
  void fill_alpha(bool indexed, Raster::Row& row) const {
    png_bytep alphas = nullptr;
    int count = 0;
    png_color_16p key = nullptr;
    png_get_tRNS(png_, info_, &alphas, &count, &key);
    for (std::size_t x = 0; x < row[0].size(); ++x) {
      if (indexed) {
        row[1][x] = row[0][x] < static_cast<Sample>(count) ? alphas[row[0][x]] : 255;
      } else if (row.size() == 2) {
        row[1][x] = row[0][x] == key->gray ? 0 : 255;
      } else {
        row[3][x] = row[0][x] == key->red && row[1][x] == key->green && row[2][x] == key->blue ? 0 : 255;
      }
    }
  }

  /// libpng reports an error by a long jump, so `calls` must hold nothing that has a destructor.
  template <class Calls>
  void guarded(const Calls& calls) {
    if (setjmp(png_jmpbuf(png_)) != 0) refuse("the PNG image is damaged: ", cause_.data());
    calls();
  }

  std::string_view rest_;
  png_structp png_ = nullptr;
  png_infop info_ = nullptr;
  std::array<char, 200> cause_{};
};

template <std::movable Result, RasterReader<Result> Reader>
Result read_png(std::string_view bytes, const io::ReadOptions& options) {
  Raster raster = PngImage(bytes).describe();
  raster.read = [&](std::size_t first, std::size_t count, Raster::Visit visit) {
    PngImage(bytes).read(first, count, visit);
  };
  if (options.plane == 0 && bytes.substr(0, bytes.find("IDAT")).find("acTL") != std::string_view::npos)
    refuse("the PNG image is animated; save it as a TIFF stack, or give --plane 1 for its first frame");
  return Reader(raster, Plane(1, raster, options.plane, "").channel, options);
}

}  // namespace detail

namespace io {
inline constexpr Format png{.header = "png",
                            .read = detail::read_png<std::vector<TracedOutline>, detail::read_labels>,
                            .read_image = detail::read_png<Image, detail::read_values>};
}

}  // namespace heatlightning
