// Opt-in, with libtiff 4.5 or later: label images, masks, grey values and movies in TIFF.
#pragma once

#include <tiffio.h>

#include <cstring>

#include "heatlightning/detail/io/images/label_image.hpp"
#include "heatlightning/detail/io/images/tiff_description.hpp"

namespace heatlightning {

namespace detail {

class TiffImage : Pinned {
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

  template <std::movable Result>
  [[nodiscard]] Result read_with(const io::ReadOptions& options, RasterReader<Result> reader) {
    const TiffDescription description(string(TIFFTAG_IMAGEDESCRIPTION));
    const std::vector<Page> pages = find_pages(options);
    const std::size_t each = layers(pages, description);
    const Plane plane(pages.size() * each, describe(), options.plane, "the TIFF image");
    go_to(pages[plane.page / each]);
    return read_layer(pages[plane.page / each], plane.page % each, plane.channel, pixel_size(description), options,
                      reader);
  }

  [[nodiscard]] io::Movie movie(const io::ReadOptions& options) {
    const TiffDescription description(string(TIFFTAG_IMAGEDESCRIPTION));
    const std::vector<Page> pages = find_pages(options);
    const std::size_t each = layers(pages, description);
    const Raster first = describe();
    const Stack stack(description.axes(pages.size() * each, first), first, options.plane);
    const RecordedSize size = pixel_size(description);  // later pages may not repeat it
    io::Movie whole = stack.read(size, [&](std::size_t page) {
      return read_layer<Image>(pages[page / each], page % each, stack.channel, size, options, read_values);
    });
    whole.seconds = description.seconds(stack.frames);
    return whole;
  }

 private:
  /// A page is one directory of the file.
  struct Page {
    std::uint64_t offset;
    double width, height;
  };

  static constexpr std::size_t most_pages = 100'000;

  /// The number of planes that each page holds. It goes to the first page.
  std::size_t layers(const std::vector<Page>& pages, const TiffDescription& description) {
    go_to(pages[0]);
    const std::size_t depth = std::max<std::size_t>(1, field<std::uint32_t>(TIFFTAG_IMAGEDEPTH));
    return pages.size() > 1 ? depth : std::max({depth, metamorph_planes(), description.planes(describe())});
  }

  template <std::movable Result>
  Result read_layer(const Page& page, std::size_t layer, std::size_t channel, const RecordedSize& size,
                    const io::ReadOptions& options, RasterReader<Result> reader) {
    shift_ = layer_ = 0;
    go_to(page);
    Raster raster = describe();
    if (channel != none) require_plane(channel + 1, raster.channels);
    const auto compression = field<std::uint16_t>(TIFFTAG_COMPRESSION);
    if (compression == COMPRESSION_JPEG || compression == COMPRESSION_OJPEG)
      refuse("the TIFF image is compressed as JPEG, which blurs labels; save it with LZW or Deflate");
    raster.require_within_limits();
    raster.recorded = size;
    select_layer(raster, layer);
    raster.read = [&](std::size_t from, std::size_t count, Raster::Visit visit) {
      read_rows(raster, from, count, visit);
    };
    const unsigned orientation = field<std::uint16_t>(TIFFTAG_ORIENTATION);
    return reader(orientation > 1 ? turned_upright(raster, orientation) : raster, channel, options);
  }

  static int note(TIFF* /*tiff*/, void* self, const char* /*module*/, const char* format, va_list arguments) {
    auto* image = static_cast<TiffImage*>(self);
    if (image != nullptr && image->cause_[0] == 0)
      std::vsnprintf(image->cause_.data(), image->cause_.size(), format, arguments);
    return 1;
  }

  static tmsize_t read(thandle_t self, void* out, tmsize_t count) {
    auto& image = *static_cast<TiffImage*>(self);
    if (image.position_ >= image.bytes_.size() - image.shift_) return 0;
    const std::size_t copied =
        image.bytes_.copy(static_cast<char*>(out), static_cast<std::size_t>(count), image.position_ + image.shift_);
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

  [[nodiscard]] std::string string(std::uint32_t tag) const {
    const auto* value = field<const char*>(tag);
    return value != nullptr ? value : "";
  }

  /// The values of a tag that libtiff does not know.
  template <class T>
  [[nodiscard]] std::span<const T> foreign(std::uint32_t tag) const {
    const TIFFField* known = TIFFFindField(tiff_.get(), tag, TIFF_ANY);
    std::uint32_t count = 0;
    const T* values = nullptr;
    if (known == nullptr || TIFFFieldIsAnonymous(known) == 0 ||
        TIFFFieldSetGetSize(known) < static_cast<int>(sizeof(T)) ||
        TIFFGetField(tiff_.get(), tag, &count, &values) == 0)
      return {};
    return {values, count};
  }

  /// MetaMorph's STK has an entry in this tag for each.
  [[nodiscard]] std::size_t metamorph_planes() const { return foreign<char>(33629).size(); }

  void go_to(const Page& page) { require(TIFFSetSubDirectory(tiff_.get(), page.offset) != 0); }

  [[nodiscard]] Page current() const {
    return {TIFFCurrentDirOffset(tiff_.get()), to_double(field<std::uint32_t>(TIFFTAG_IMAGEWIDTH)),
            to_double(field<std::uint32_t>(TIFFTAG_IMAGELENGTH))};
  }
  [[nodiscard]] bool reduced() const {
    return (field<std::uint32_t>(TIFFTAG_SUBFILETYPE) & (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK)) != 0;
  }

  /// All pages that are not marked as a thumbnail or a pyramid's level. Under a thumbnail, the image may be a
  /// subdirectory.
  std::vector<Page> full_pages() {
    std::vector<Page> pages, marked;
    std::vector<std::uint64_t> under;
    for (;;) {
      (reduced() ? marked : pages).push_back(current());
      std::uint16_t count = 0;
      const std::uint64_t* offsets = nullptr;
      if (marked.size() == 1 && pages.empty() && TIFFGetField(tiff_.get(), TIFFTAG_SUBIFD, &count, &offsets) != 0)
        under.assign(offsets, offsets + count);
      if (TIFFLastDirectory(tiff_.get()) != 0) break;
      if (pages.size() + marked.size() >= most_pages)
        refuse("the TIFF image has more than the limit of ", most_pages, " pages");
      require(TIFFReadDirectory(tiff_.get()) != 0);
    }
    for (const std::uint64_t offset : under) {
      go_to({offset, 0, 0});
      if (!reduced()) pages.push_back(current());
    }
    return pages.empty() ? marked : pages;
  }

  /// Many programs leave smaller copies unmarked.
  std::vector<Page> find_pages(const io::ReadOptions& options) {
    std::vector<Page> pages = full_pages();
    const auto area = [](const Page& page) { return page.width * page.height; };
    const Page largest =
        *std::max_element(pages.begin(), pages.end(), [&](const Page& a, const Page& b) { return area(a) < area(b); });
    const std::size_t all = pages.size();
    const auto is_copy = [&](const Page& page) {
      return 3 * area(page) < area(largest) &&
             std::abs(page.width * largest.height - page.height * largest.width) <= largest.width + largest.height;
    };
    const auto as_large = [&](const Page& page) { return area(page) == area(largest); };
    const auto planes = static_cast<std::size_t>(std::count_if(pages.begin(), pages.end(), as_large));
    if (planes > 1 || options.plane == 0) std::erase_if(pages, is_copy);
    if (planes == 1 && options.plane == 0 && pages.size() > 1)
      refuse_planes(text("the TIFF file has ", all, " images of different sizes"), all);
    return pages;
  }

  [[nodiscard]] Raster describe() const {
    const auto format = field<std::uint16_t>(TIFFTAG_SAMPLEFORMAT);
    if (format > SAMPLEFORMAT_VOID) refuse("the TIFF image holds complex numbers; save the labels as integers");
    Raster raster{field<std::uint32_t>(TIFFTAG_IMAGEWIDTH),
                  field<std::uint32_t>(TIFFTAG_IMAGELENGTH),
                  field<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL),
                  {format == SAMPLEFORMAT_IEEEFP ? SampleType::real
                   : format == SAMPLEFORMAT_INT  ? SampleType::signed_whole
                                                 : SampleType::whole,
                   field<std::uint16_t>(TIFFTAG_BITSPERSAMPLE)}};
    const auto photometric = field<std::uint16_t>(TIFFTAG_PHOTOMETRIC);
    if (photometric == PHOTOMETRIC_YCBCR)
      refuse("the TIFF image is in YCbCr, as a photograph or a JPEG is, which blurs labels; save it as grey or RGB");
    raster.colour = photometric == PHOTOMETRIC_RGB && raster.channels >= 3 && raster.type.suits_colour();
    raster.white_is_zero = photometric == PHOTOMETRIC_MINISWHITE;
    std::uint16_t extras = 0;
    const std::uint16_t *kinds = nullptr, *red = nullptr, *green = nullptr, *blue = nullptr;
    TIFFGetField(tiff_.get(), TIFFTAG_EXTRASAMPLES, &extras, &kinds);
    if (extras == 1 && kinds[0] != EXTRASAMPLE_UNSPECIFIED && raster.channels == (raster.colour ? 4 : 2))
      raster.alpha = Raster::doubtful;
    if (photometric == PHOTOMETRIC_PALETTE && raster.type.bits <= 16 &&
        TIFFGetField(tiff_.get(), TIFFTAG_COLORMAP, &red, &green, &blue) != 0) {
      for (std::size_t k = 0; k >> raster.type.bits == 0; ++k)
        raster.palette.emplace_back(red[k] >> 8U, green[k] >> 8U, blue[k] >> 8U);
    }
    return raster;
  }

  [[nodiscard]] RecordedSize pixel_size(const TiffDescription& description) const {
    const double across = field<float>(TIFFTAG_XRESOLUTION), given_down = field<float>(TIFFTAG_YRESOLUTION);
    const double down = given_down > 0 ? given_down : across;
    if (const auto described = description.pixel_size(across, down)) return *described;
    if (const auto scale = foreign<double>(33550); scale.size() >= 2) {  // GeoTIFF's
      const auto keys = foreign<std::uint16_t>(34735);
      constexpr std::array<std::uint16_t, 4> geographic{1024, 0, 1, 2};
      const bool degrees = std::search(keys.begin(), keys.end(), geographic.begin(), geographic.end()) != keys.end();
      return {scale[0], scale[1], degrees ? std::string(RecordedSize::degrees) : "the units of its map"};
    }
    const auto unit = field<std::uint16_t>(TIFFTAG_RESOLUTIONUNIT);
    if (unit == RESUNIT_NONE) return {1 / across, 1 / down};
    const double metres = unit == RESUNIT_CENTIMETER ? 0.01 : 0.0254;
    return RecordedSize::of_resolution(across / metres, down / metres);
  }

  /// Selects one of the planes that one directory holds. In strips, they follow each other in the file.
  void select_layer(const Raster& raster, std::size_t layer) {
    if (TIFFIsTiled(tiff_.get()) != 0 && layer < field<std::uint32_t>(TIFFTAG_IMAGEDEPTH)) {
      // libtiff gives only the first layer of a tile.
      if (layer % std::max<std::size_t>(1, field<std::uint32_t>(TIFFTAG_TILEDEPTH)) > 0)
        refuse("the TIFF image has tiles that are several planes deep; save it with a page for each plane");
      layer_ = static_cast<std::uint32_t>(layer);
    } else if (layer > 0) {
      if (field<std::uint16_t>(TIFFTAG_COMPRESSION) != COMPRESSION_NONE)
        refuse("the TIFF image has a compressed stack in one directory; save it with a page for each plane");
      const std::uint64_t size = TIFFScanlineSize64(tiff_.get()) * raster.height * (separate() ? raster.channels : 1);
      if (size == 0 || layer >= bytes_.size() / size) refuse("the TIFF image is cut short before that plane");
      shift_ = layer * size;
    }
  }

  [[nodiscard]] bool separate() const { return field<std::uint16_t>(TIFFTAG_PLANARCONFIG) != PLANARCONFIG_CONTIG; }

  /// A band of rows is held at a time: a row of tiles, or a strip of several separate channels, or else one row.
  void read_rows(const Raster& raster, std::size_t first, std::size_t count, Raster::Visit visit) {
    TIFF* const tiff = tiff_.get();
    const bool tiled = TIFFIsTiled(tiff) != 0, apart = separate();
    const std::size_t planes = apart ? count : 1, step = apart ? 1 : raster.channels;
    const std::size_t across = tiled ? field<std::uint32_t>(TIFFTAG_TILEWIDTH) : raster.width;
    const std::size_t down = tiled ? field<std::uint32_t>(TIFFTAG_TILELENGTH)
                             : planes > 1
                                 ? std::min<std::size_t>(field<std::uint32_t>(TIFFTAG_ROWSPERSTRIP), raster.height)
                                 : 1;
    const std::uint64_t line = tiled ? TIFFTileRowSize64(tiff) : TIFFScanlineSize64(tiff);
    const std::uint64_t block = tiled ? TIFFTileSize64(tiff) : line * down;
    require(across > 0 && down > 0 && line > 0 && block >= line * down);
    const std::size_t blocks = (raster.width + across - 1) / across;
    if (block > limits::file_bytes / (blocks * planes))
      refuse("a band of the image's tiles or strips is past the limit of ", limits::file_bytes >> 20U, " MiB");
    std::vector<unsigned char> band(planes * blocks * block);
    Raster::Row row(count, std::vector<Sample>(raster.width));
    for (std::uint32_t y = 0; y < raster.height; ++y) {
      for (std::size_t k = 0; y % down == 0 && k < planes * blocks; ++k) {
        read_block(static_cast<std::uint32_t>(k % blocks * across), y,
                   static_cast<std::uint16_t>(apart ? first + k / blocks : 0), {&band[k * block], block}, planes > 1);
      }
      for (std::size_t k = 0; k < count * blocks; ++k) {
        const std::size_t c = k / blocks, x = k % blocks * across;
        raster.type.unpack(&band[(apart ? k : k % blocks) * block + y % down * line], apart ? 0 : first + c, step,
                           {&row[c][x], std::min(across, raster.width - x)});
      }
      visit(row);
    }
  }

  /// A tile, a whole strip, or a row. One that the file leaves out is 0.
  void read_block(std::uint32_t x, std::uint32_t y, std::uint16_t sample, std::span<unsigned char> out, bool strip) {
    TIFF* const tiff = tiff_.get();
    const bool tiled = TIFFIsTiled(tiff) != 0;
    const std::uint32_t index = tiled ? TIFFComputeTile(tiff, x, y, layer_, sample) : TIFFComputeStrip(tiff, y, sample);
    const auto size = static_cast<tmsize_t>(out.size());
    int failed = 0;
    if (TIFFGetStrileOffset(tiff, index) == 0 && TIFFGetStrileByteCountWithErr(tiff, index, &failed) == 0 &&
        failed == 0)
      return std::fill(out.begin(), out.end(), 0);
    require((tiled   ? TIFFReadEncodedTile(tiff, index, out.data(), size)
             : strip ? TIFFReadEncodedStrip(tiff, index, out.data(), size)
                     : TIFFReadScanline(tiff, out.data(), y, sample)) > 0);
  }

  std::string_view bytes_;
  toff_t position_ = 0, shift_ = 0;  ///< the bytes are read from so much further on
  std::uint32_t layer_ = 0;
  std::array<char, 200> cause_{};
  std::unique_ptr<TIFF, void (*)(TIFF*)> tiff_{nullptr, TIFFClose};
};

template <std::movable Result, RasterReader<Result> Reader>
Result read_tiff(std::string_view bytes, const io::ReadOptions& options) {
  return TiffImage(bytes).read_with(options, Reader);
}

inline io::Movie read_tiff_movie(std::string_view bytes, const io::ReadOptions& options) {
  return TiffImage(bytes).movie(options);
}

}  // namespace detail

namespace io {
inline constexpr Format tiff{.header = "tiff",
                             .read = detail::read_tiff<std::vector<TracedOutline>, detail::read_labels>,
                             .read_image = detail::read_tiff<Image, detail::read_values>,
                             .read_movie = detail::read_tiff_movie};
}

}  // namespace heatlightning
