// One page of an image file as rows of samples, whatever the format.
#pragma once

#include <bit>

#include "heatlightning/detail/io/images/pixel_size.hpp"

namespace heatlightning::detail {

/// A whole number in two's complement, or the bits of a double.
using Sample = std::uint64_t;

struct SampleType {
  enum Kind { whole, signed_whole, real, boolean };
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
    if (kind == boolean)
      std::replace_if(
          out.begin(), out.end(), [](Sample byte) { return byte != 0; }, 1);
    if (kind == whole || kind == boolean || bits == 64) return;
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
  /// One row of samples for each channel that was asked for.
  using Row = std::vector<std::vector<Sample>>;
  using Visit = FunctionRef<void(const Row&)>;
  /// What the last channel is. A `doubtful` one is transparency only if each pixel is wholly opaque or wholly clear.
  enum Alpha { no_alpha, doubtful, certain };

  std::size_t width = 0, height = 0, channels = 1;
  SampleType type{};
  bool colour = false;  ///< the first three channels are red, green and blue
  Alpha alpha = no_alpha;
  std::vector<io::PixelValue> palette{};  ///< from 0 to 255
  bool white_is_zero = false;
  RecordedSize recorded{};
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

/// What is made of one channel of a raster, or of all for `none`: its outlines, or its values.
template <class Result>
using RasterReader = Result (*)(const Raster& raster, std::size_t channel, const io::ReadOptions& options);

/// The planes of a file are its pages, and within each its channels. In a stack of colour pages, a page is one plane.
struct Plane {
  std::size_t page = 0, channel = none;

  /// `what` begins a message.
  Plane(std::size_t pages, const Raster& first, std::size_t wanted, std::string_view what) {
    const std::size_t each = pages > 1 && (first.colour || first.alpha == Raster::certain) ? 1 : first.channels;
    if (pages * each > limits::file_rings) refuse(what, " has more than the limit of ", limits::file_rings, " planes");
    if (wanted == 0 && pages > 1) refuse_planes(text(what, " is a stack of ", pages * each, " planes"), pages * each);
    require_plane(wanted, pages * each);
    if (wanted > 0) page = (wanted - 1) / each;
    if (wanted > 0 && each > 1) channel = (wanted - 1) % each;
  }
};

}  // namespace heatlightning::detail
