// Opt-in, with libpng: label images and masks in PNG.
#pragma once

#include <png.h>

#include <csetjmp>
#include <cstring>

#include "images/labels.hpp"

namespace heatlightning {

namespace detail {

class PngImage {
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
  PngImage(const PngImage&) = delete;
  PngImage& operator=(const PngImage&) = delete;
  ~PngImage() { png_destroy_read_struct(&png_, &info_, nullptr); }

  /// An indexed image's labels are its indices. Transparency is ignored.
  [[nodiscard]] LabelTracer trace() {
    if (info_ == nullptr) throw std::bad_alloc();
    int passes = 1;
    guarded([&] {
      png_set_user_limits(png_, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
      png_set_keep_unknown_chunks(png_, PNG_HANDLE_CHUNK_NEVER, nullptr, -1);  // text may inflate without end
      png_read_info(png_, info_);
      png_set_packing(png_);
      passes = png_set_interlace_handling(png_);
    });
    const std::size_t height = png_get_image_height(png_, info_);
    LabelTracer tracer(png_get_image_width(png_, info_), height);
    guarded([&] { png_read_update_info(png_, info_); });
    const std::size_t stride = png_get_rowbytes(png_, info_);
    const std::size_t channels = png_get_channels(png_, info_);
    const bool wide = png_get_bit_depth(png_, info_) == 16;
    if (passes > 1 && stride * height > limits::file_bytes)
      refuse("the interlaced image inflates past the limit of ", limits::file_bytes >> 20U,
             " MiB; save it without interlacing");
    std::vector<png_byte> pixels(stride * (passes > 1 ? height : 1));
    for (int pass = 1; pass <= passes; ++pass) {
      for (std::size_t y = 0; y < height; ++y) {
        png_byte* row = pixels.data() + (passes > 1 ? y * stride : 0);
        guarded([&] { png_read_row(png_, row, nullptr); });
        if (pass < passes) continue;
        tracer.add_row(channels > 2 ? 3 : 1, [&](std::size_t x, std::size_t c) {
          const std::size_t k = x * channels + c;
          return wide ? 256U * row[2 * k] + row[2 * k + 1] : row[k];
        });
      }
    }
    guarded([&] { png_read_end(png_, nullptr); });
    return tracer;
  }

 private:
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

inline std::vector<io::TracedOutline> read_png(std::string_view bytes, const io::ReadOptions& options) {
  return PngImage(bytes).trace().outlines(options.notify);
}

}  // namespace detail

namespace io {
inline constexpr Format png{"png", detail::read_png};
}

}  // namespace heatlightning
