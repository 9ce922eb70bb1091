// One page of an image file as rows of samples, whatever the format.
#pragma once

#include <bit>
#include <cstdint>

#include "../read_options.hpp"

namespace heatlightning::detail {

/// A whole number in two's complement, or the bits of a double.
using Sample = std::uint64_t;

struct SampleType {
  enum Kind { whole, signed_whole, real };
  Kind kind = whole;
  std::size_t bits = 8;
  bool big_endian = std::endian::native == std::endian::big;

  void require_known() const {
    if (kind == real && bits == 16)
      refuse("the image has 16-bit floats, which cannot tell labels above 2048 apart; save it as integers, as with ",
             "NumPy's astype('uint16')");
    if (!std::has_single_bit(bits) || bits > 64 || bits < (kind == real ? 32U : 1U))
      refuse("the image has ", bits, "-bit samples, which are not read; save it with 8, 16 or 32 bits");
  }

  /// Fills `out` with the samples numbered `first`, `first + step`, and so on.
  void unpack(const unsigned char* bytes, std::size_t first, std::size_t step, std::span<Sample> out) const {
    if (bits < 8) {
      for (std::size_t k = 0, at = first * bits; k < out.size(); ++k, at += step * bits)
        out[k] = (unsigned{bytes[at / 8]} >> (8 - bits - at % 8)) & ((1U << bits) - 1);
      return;
    }
    const std::size_t size = bits / 8;
    std::fill(out.begin(), out.end(), 0);
    for (std::size_t i = 0; i < size; ++i) {
      const std::size_t shift = 8 * (big_endian ? size - 1 - i : i);
      for (std::size_t k = 0; k < out.size(); ++k) out[k] |= Sample{bytes[(first + k * step) * size + i]} << shift;
    }
    if (kind == whole || bits == 64) return;
    const Sample sign = Sample{1} << (bits - 1);
    for (Sample& sample : out) {
      sample = kind == real ? std::bit_cast<Sample>(double{std::bit_cast<float>(static_cast<std::uint32_t>(sample))})
                            : (sample ^ sign) - sign;
    }
  }

  [[nodiscard]] double value(Sample sample) const {
    return kind == real           ? std::bit_cast<double>(sample)
           : kind == signed_whole ? static_cast<double>(std::bit_cast<std::int64_t>(sample))
                                  : static_cast<double>(sample);
  }
  [[nodiscard]] Sample brightest() const { return ~Sample{0} >> (64 - bits); }
  /// Whether three such samples can be a colour.
  [[nodiscard]] bool suits_colour() const { return kind == whole && (bits == 8 || bits == 16); }
};

struct Raster {
  /// For each channel that was asked for.
  using Row = std::vector<std::vector<Sample>>;
  using Visit = FunctionRef<void(const Row&)>;
  /// What the last channel is. A `doubtful` one is transparency only if each pixel is wholly opaque or wholly clear.
  enum Alpha { no_alpha, doubtful, certain };

  std::size_t width = 0, height = 0, channels = 1;
  SampleType type{};
  bool colour = false;  ///< the first three channels are red, green and blue
  Alpha alpha = no_alpha;
  std::vector<io::PixelValue> palette{};  ///< from 0 to 255
  /// Visits every row of `count` channels from `first` on. It may be called again.
  std::function<void(std::size_t first, std::size_t count, Visit visit)> read{};

  void require_within_limits() const {
    if (width > limits::image_side || height > limits::image_side ||
        std::uint64_t{width} * height > limits::image_pixels) {
      refuse("the image has ", width, " x ", height, " pixels; the limits are ", limits::image_side, " a side and ",
             limits::image_pixels, " in all");
    }
    if (width == 0 || height == 0 || channels == 0) refuse("the image has no pixels");
    type.require_known();
  }
};

/// The planes of a file are its pages, and within each its channels. In a stack of colour pages, a page is one plane.
struct Plane {
  std::size_t page = 0, channel = none;

  /// `what` begins a message.
  Plane(std::size_t pages, const Raster& first, std::size_t wanted, std::string_view what) {
    const std::size_t each = pages > 1 && (first.colour || first.alpha == Raster::certain) ? 1 : first.channels;
    if (wanted == 0 && pages > 1)
      refuse(what, " is a stack of ", pages * each, " planes; ", pick_a_plane(pages * each));
    require_plane(wanted, pages * each);
    if (wanted > 0) page = (wanted - 1) / each;
    if (wanted > 0 && each > 1) channel = (wanted - 1) % each;
  }
};

/// Tells the size of a pixel that a file records, unless the caller has given one.
inline void tell_pixel_size(const io::ReadOptions& options, double width, double height, std::string_view unit) {
  if (!(width > 0 && height > 0 && width + height < infinity)) return;
  // Files hold it to about seven digits.
  const double unit_of_digit = std::pow(10, std::floor(std::log10(width)) - 5);
  for (double* side : {&width, &height}) *side = std::round(*side / unit_of_digit) * unit_of_digit;
  if (std::abs(height / width - 1) > 1e-3) {
    tell(options.notify, "the file's pixels are ", width, " by ", height, ' ', printable(unit),
         ", but --pixel-size takes them as square; resample the image");
  } else if (options.pixel_size == 1 && std::abs(width - 1) > 1e-9) {
    tell(options.notify, "lengths are in pixels; for ", printable(unit), ", as the file records, give --pixel-size ",
         width);
  }
}

/// The same from pixels per metre. The resolutions of screens and printers are only what programs write by default.
inline void tell_resolution(const io::ReadOptions& options, double across, double down) {
  const double per_inch = across * 0.0254;
  for (const double usual : {1.0, 2.54, 72.0, 90.0, 96.0, 100.0, 120.0, 144.0, 150.0, 200.0, 300.0, 600.0}) {
    if (std::abs(per_inch - usual) < 0.05) return;
  }
  tell_pixel_size(options, 1e6 / across, 1e6 / down, "micrometres");
}

}  // namespace heatlightning::detail
