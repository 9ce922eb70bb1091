// Opt-in, with libtiff 4.5 or later: label images and masks in TIFF.
#pragma once

#include <tiffio.h>

#include <cstring>
#include <memory>

#include "images/labels.hpp"

namespace heatlightning {

namespace detail {

class TiffImage {
 public:
  explicit TiffImage(std::string_view bytes) : bytes_(bytes) {
    const std::unique_ptr<TIFFOpenOptions, void (*)(TIFFOpenOptions*)> options(TIFFOpenOptionsAlloc(),
                                                                               TIFFOpenOptionsFree);
    if (!options) throw std::bad_alloc();
    TIFFOpenOptionsSetMaxSingleMemAlloc(options.get(), static_cast<tmsize_t>(limits::file_bytes + bytes.size()));
    TIFFOpenOptionsSetErrorHandlerExtR(options.get(), note, this);
    TIFFOpenOptionsSetWarningHandlerExtR(options.get(), note, nullptr);
    tiff_.reset(TIFFClientOpenExt(
        "image", "rm", this, read, [](thandle_t, void*, tmsize_t) { return tmsize_t{-1}; }, seek,
        [](thandle_t) { return 0; },
        [](thandle_t self) { return toff_t{static_cast<TiffImage*>(self)->bytes_.size()}; }, nullptr, nullptr,
        options.get()));
    require(tiff_ != nullptr);
  }
  TiffImage(const TiffImage&) = delete;
  TiffImage& operator=(const TiffImage&) = delete;

  [[nodiscard]] LabelTracer trace() {
    require_one_plane();
    const auto width = field<std::uint32_t>(TIFFTAG_IMAGEWIDTH);
    const auto height = field<std::uint32_t>(TIFFTAG_IMAGELENGTH);
    LabelTracer tracer(width, height);
    // A band is a row of tiles, or one row of a strip.
    const bool tiled = TIFFIsTiled(tiff_.get()) != 0;
    const std::size_t across = tiled ? field<std::uint32_t>(TIFFTAG_TILEWIDTH) : width;
    const std::size_t down = tiled ? field<std::uint32_t>(TIFFTAG_TILELENGTH) : 1;
    const std::uint64_t block = tiled ? TIFFTileSize64(tiff_.get()) : TIFFScanlineSize64(tiff_.get());
    require(across > 0 && down > 0 && block > 0);
    const std::size_t blocks = (width + across - 1) / across;
    if (block > limits::file_bytes / blocks)
      refuse("a row of the image's tiles is past the limit of ", limits::file_bytes >> 20U, " MiB");
    std::vector<unsigned char> band(blocks * block);
    for (std::uint32_t y = 0; y < height; ++y) {
      if (!tiled) require(TIFFReadScanline(tiff_.get(), band.data(), y) > 0);
      for (std::size_t k = 0; tiled && y % down == 0 && k < blocks; ++k)
        require(TIFFReadTile(tiff_.get(), &band[k * block], static_cast<std::uint32_t>(k * across), y, 0, 0) > 0);
      add_row(tracer, {&band[y % down * (block / down)], across, block});
    }
    return tracer;
  }

 private:
  /// One row of pixels, in pieces `across` wide that are `step` bytes apart.
  struct Row {
    const unsigned char* start;
    std::size_t across, step;
  };

  static int note(TIFF* /*tiff*/, void* self, const char* /*module*/, const char* format, va_list arguments) {
    auto* image = static_cast<TiffImage*>(self);
    if (image != nullptr && image->cause_[0] == 0)
      std::vsnprintf(image->cause_.data(), image->cause_.size(), format, arguments);
    return 1;
  }

  static tmsize_t read(thandle_t self, void* out, tmsize_t count) {
    auto& image = *static_cast<TiffImage*>(self);
    if (image.position_ >= image.bytes_.size()) return 0;
    const std::size_t copied =
        image.bytes_.copy(static_cast<char*>(out), static_cast<std::size_t>(count), image.position_);
    image.position_ += copied;
    return static_cast<tmsize_t>(copied);
  }

  static toff_t seek(thandle_t self, toff_t offset, int whence) {
    auto& image = *static_cast<TiffImage*>(self);
    return image.position_ = offset + (whence == SEEK_SET   ? 0
                                       : whence == SEEK_CUR ? image.position_
                                                            : image.bytes_.size());
  }

  void require(bool success) const {
    if (!success) refuse("the TIFF image is damaged or cut short: ", cause_.data());
  }

  template <class T>
  [[nodiscard]] T field(std::uint32_t tag) const {
    T value = 0;
    TIFFGetFieldDefaulted(tiff_.get(), tag, &value);
    return value;
  }

  /// Further pages may only be smaller copies.
  void require_one_plane() {
    const auto width = field<std::uint32_t>(TIFFTAG_IMAGEWIDTH);
    bool stack = field<std::uint32_t>(TIFFTAG_IMAGEDEPTH) > 1;
    if (TIFFLastDirectory(tiff_.get()) == 0) {
      require(TIFFReadDirectory(tiff_.get()) != 0);
      stack = stack || field<std::uint32_t>(TIFFTAG_IMAGEWIDTH) >= width;
      require(TIFFSetDirectory(tiff_.get(), 0) != 0);
    }
    if (stack || (field<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL) > 1 &&
                  field<std::uint16_t>(TIFFTAG_PLANARCONFIG) != PLANARCONFIG_CONTIG))
      refuse("the TIFF image is a stack of several planes; save the one that has the labels on its own");
    const auto compression = field<std::uint16_t>(TIFFTAG_COMPRESSION);
    if (compression == COMPRESSION_JPEG || compression == COMPRESSION_OJPEG)
      refuse("the TIFF image is compressed as JPEG, which blurs labels; save it with LZW or Deflate");
  }

  void add_row(LabelTracer& tracer, const Row& row) const {
    const std::size_t bits = field<std::uint16_t>(TIFFTAG_BITSPERSAMPLE);
    const std::size_t channels = field<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL);
    const auto format = field<std::uint16_t>(TIFFTAG_SAMPLEFORMAT);
    const auto add = [&](const auto& sample) {
      tracer.add_row(channels == 2 || channels == 4 ? channels - 1 : channels, [&](std::size_t x, std::size_t c) {
        return x < row.across ? sample(row.start, x * channels + c)
                              : sample(row.start + x / row.across * row.step, x % row.across * channels + c);
      });
    };
    const auto add_as = [&]<class T>(T value) {
      const unsigned own = std::floating_point<T> ? SAMPLEFORMAT_IEEEFP
                           : std::is_signed_v<T>  ? SAMPLEFORMAT_INT
                                                  : SAMPLEFORMAT_UINT;
      if (bits != 8 * sizeof value || format != own) return false;
      add([&](const unsigned char* start, std::size_t k) {
        std::memcpy(&value, start + k * sizeof value, sizeof value);
        return value;
      });
      return true;
    };
    if (bits == 1 || bits == 2 || bits == 4) {
      add([&](const unsigned char* start, std::size_t k) {
        return (unsigned{start[k * bits / 8]} >> (8 - bits - k * bits % 8)) & ((1U << bits) - 1);
      });
    } else if (!(add_as(std::uint8_t()) || add_as(std::uint16_t()) || add_as(std::uint32_t()) ||
                 add_as(std::uint64_t()) || add_as(std::int8_t()) || add_as(std::int16_t()) || add_as(std::int32_t()) ||
                 add_as(std::int64_t()) || add_as(float()) || add_as(double()))) {
      refuse("the TIFF image has ", bits, "-bit samples of a kind that is not read; save it with 8, 16 or 32 bits");
    }
  }

  std::string_view bytes_;
  toff_t position_ = 0;
  std::array<char, 200> cause_{};
  std::unique_ptr<TIFF, void (*)(TIFF*)> tiff_{nullptr, TIFFClose};
};

inline std::vector<io::TracedOutline> read_tiff(std::string_view bytes, const io::ReadOptions& options) {
  return TiffImage(bytes).trace().outlines(options.notify);
}

}  // namespace detail

namespace io {
inline constexpr Format tiff{"tiff", detail::read_tiff};
}

}  // namespace heatlightning
