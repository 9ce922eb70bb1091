#include "images.hpp"

namespace {

constexpr std::string_view sample_bodies = "3:12 7:15 9:1";

/// The label of `sample` at a pixel, and 0 beyond it.
std::uint32_t sample_at(std::size_t x, std::size_t y) {
  static const Image image = sample();
  return y < image.size() && x < image[0].size() ? image[y][x] : 0;
}

}  // namespace

TEST_CASE("NumPy's arrays read the same in either order and with any integer type", "[image_files]") {
  std::vector<std::int64_t> rows, columns;
  for (std::size_t k = 0; k < 72; ++k) {
    rows.push_back(sample_at(k % 18, k / 18));
    columns.push_back(sample_at(k / 4, k % 4));
  }
  for (const char* type : {"|u1", "|i1", "<u2", ">i2", ">u4", "<i4", "<i8", ">u8"}) {
    CAPTURE(type);
    CHECK(areas(Read(npy(type, "4, 18", rows)).outlines) == sample_bodies);
    CHECK(Read(npy(type, "1, 4, 18, 1", columns, true)).outlines.at(2).vertices[0] == Point(16, 2));
  }
  CHECK(areas(Read(npy("|b1", "1, 6", {0, 0, 255, 1, 0, 0})).outlines) == "1:2");
  CHECK(areas(Read(npy("<u8", "1, 3", {0, -2, 0})).outlines) == "18446744073709551614:1");
  CHECK_REFUSED(Read(npy("<i2", "1, 3", {-1, 0, -1})), "--background -1");
  CHECK(areas(Read(npy("<i2", "1, 3", {-1, 0, -1}), {.background = -1}).outlines) == "0:1");
  CHECK_REFUSED(Read(npy("<i4", "4, 19", rows)), "cut short");
  CHECK_REFUSED(Read(npy("<i4", "4, 1, 2", {0, 0, 5, 0, 5, 3, 0, 3})), "numpy.savetxt");
  const std::vector<std::int64_t> points{1, 10, 10, 1, 12, 10, 1, 12, 14, 1, 10, 14, 1, 9, 12};
  for (const bool transposed : {false, true})
    CHECK_REFUSED(Read(npy("<i8", transposed ? "3, 5" : "5, 3", points, transposed)), "is a table");
  CHECK(Read(npy("<i8", "5, 3", points), {.background = 1, .labels = true}).outlines.size() == 4);
  CHECK_REFUSED(Read(npy("|O", "", {})), "pickled");
  CHECK_REFUSED(Read(npy("<f2", "4, 18", rows)), "16-bit floats");
  CHECK_REFUSED(Read(npy("<U1", "4, 18", rows)), "not plain numbers");
}

TEST_CASE("a NumPy array's planes are its first axes, and its channels the last", "[image_files]") {
  std::vector<std::int64_t> slow, fast;
  for (std::size_t k = 0; k < 144; ++k) {
    slow.push_back(static_cast<std::int64_t>(sample_at(k % 18, k / 18 % 4) * (1 + k / 72)));
    fast.push_back(static_cast<std::int64_t>(sample_at(k / 2 % 18, k / 36) * (1 + k % 2)));
  }
  for (const std::string& file : {npy("<u2", "2, 4, 18", slow), npy("<u2", "4, 18, 2", fast)}) {
    CHECK_REFUSED(Read(file), "--plane N, from 1 to 2");
    CHECK(areas(Read(file, {.plane = 2}).outlines) == "6:12 14:15 18:1");
    CHECK_REFUSED(Read(file, {.plane = 3}), "no --plane 3");
  }
}

namespace {

/// The factor of `sample` in each frame of a movie.
std::vector<double> factors_of(const hl::io::Movie& movie) {
  return hl::detail::mapped(movie.frames, [](const std::vector<float>& frame) { return double{frame.at(19)} / 3; });
}

}  // namespace

TEST_CASE("a NumPy movie's frames are along its one long axis", "[image_files]") {
  const std::vector<std::int64_t> values = hl::detail::tabulated(
      720, [](std::size_t k) { return static_cast<std::int64_t>(sample_at(k % 18, k / 18 % 4) * (1 + k / 72)); });
  const auto movie = [&](const char* shape, std::size_t plane) {
    return hl::io::parse_movie(npy("<u2", shape, values), {.plane = plane});
  };
  CHECK(factors_of(movie("10, 4, 18", 0)).back() == 10);
  CHECK(factors_of(movie("5, 2, 4, 18", 2)) == std::vector<double>{2, 4, 6, 8, 10});
  CHECK(factors_of(movie("2, 5, 4, 18", 2)) == std::vector<double>{6, 7, 8, 9, 10});
  CHECK((movie("10, 4, 18", 0).seconds.empty() && !movie("10, 4, 18", 0).has_pixel_size));
  CHECK_THROWS_AS(movie("5, 2, 4, 18", 0), hl::io::SeveralPlanes);
  CHECK_REFUSED(movie("2, 2, 4, 18", 1), "nothing says which is the time");
  CHECK_REFUSED(movie("4, 18", 0), "only one image");
}

#ifdef HEATLIGHTNING_WITH_TIFF
namespace {

/// One directory. Its channel c holds `sample` times `factors[c]`.
struct TiffPage {
  std::vector<double> factors{1};
  std::vector<std::pair<std::uint32_t, int>> tags{};
  std::uint32_t width = 18, height = 4;
  bool tiled = false, separate = false, sparse = false;
  std::function<void(TIFF*)> more{};
};

template <class T>
void write_page(TIFF* tiff, const TiffPage& page) {
  const std::size_t channels = page.factors.size(), step = page.separate ? 1 : channels;
  const std::uint32_t across = page.tiled ? 16 : page.width, down = page.tiled ? 16 : 2;
  std::vector<std::pair<std::uint32_t, int>> tags{{TIFFTAG_IMAGEWIDTH, page.width},
                                                  {TIFFTAG_IMAGELENGTH, page.height},
                                                  {TIFFTAG_BITSPERSAMPLE, 8 * sizeof(T)},
                                                  {TIFFTAG_SAMPLESPERPIXEL, channels},
                                                  {TIFFTAG_SAMPLEFORMAT, std::floating_point<T> ? 3
                                                                         : std::is_signed_v<T>  ? 2
                                                                                                : 1},
                                                  {TIFFTAG_PLANARCONFIG, page.separate ? 2 : 1},
                                                  {TIFFTAG_PHOTOMETRIC, 1},
                                                  {page.tiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP, down}};
  if (page.tiled) tags.emplace_back(TIFFTAG_TILEWIDTH, across);
  tags.insert(tags.end(), page.tags.begin(), page.tags.end());
  for (const auto& [tag, value] : tags) TIFFSetField(tiff, tag, value);
  if (page.more) page.more(tiff);
  std::uint32_t block = 0;
  for (std::size_t first = 0; first < channels; first += step) {
    for (std::uint32_t top = 0; top < page.height; top += down) {
      for (std::uint32_t left = 0; left < page.width; left += across, ++block) {
        std::vector<T> data(step * across * down);
        for (std::size_t k = 0; k < data.size(); ++k)
          data[k] = static_cast<T>(page.factors[first + k % step] *
                                   sample_at(left + k / step % across, top + k / step / across));
        if (page.sparse && left + top > 0) continue;
        (page.tiled ? TIFFWriteEncodedTile : TIFFWriteEncodedStrip)(tiff, block, data.data(),
                                                                    std::ssize(data) * tmsize_t{sizeof(T)});
      }
    }
  }
  TIFFWriteDirectory(tiff);
}

template <class T = std::uint8_t>
std::string tiff_of(const std::vector<TiffPage>& pages) {
  const Folder folder;
  TIFFSetWarningHandler(nullptr);
  TIFF* tiff = TIFFOpen((folder.path / "a").c_str(), pages[0].tiled ? "w8b" : "w");
  for (const TiffPage& page : pages) write_page<T>(tiff, page);
  TIFFClose(tiff);
  return contents(folder.path / "a");
}

std::function<void(TIFF*)> described(const char* words, double resolution = 1, int unit = RESUNIT_NONE,
                                     double down = 0) {
  return [=](TIFF* tiff) {
    TIFFSetField(tiff, TIFFTAG_IMAGEDESCRIPTION, words);
    TIFFSetField(tiff, TIFFTAG_XRESOLUTION, resolution);
    TIFFSetField(tiff, TIFFTAG_YRESOLUTION, down > 0 ? down : resolution);
    TIFFSetField(tiff, TIFFTAG_RESOLUTIONUNIT, unit);
  };
}

}  // namespace

TEST_CASE("a TIFF movie has the frames, times and pixels that its description gives", "[image_files]") {
  const auto movie = [](const char* words, std::size_t plane = 0) {
    std::vector<TiffPage> pages =
        hl::detail::tabulated(6, [](std::size_t k) { return TiffPage{{1 + hl::detail::to_double(k)}}; });
    pages[0].more = described(words, 4);
    return hl::io::parse_movie(tiff_of(pages), {.formats = hl::io::available_formats(), .plane = plane, .unit = "nm"});
  };
  const hl::io::Movie imagej =
      movie("ImageJ=1.54\nimages=6\nchannels=2\nframes=3\nunit=micron\nfinterval=500\ntunit=ms\n", 2);
  CHECK((factors_of(imagej) == std::vector<double>{2, 4, 6} && imagej.seconds == std::vector<double>{0, 0.5, 1} &&
         imagej.has_pixel_size));
  CHECK_NEAR(imagej.grid.spacing().imag(), 250, 1e-9);
  const hl::io::Movie slices = movie("ImageJ=1.54\nimages=6\nslices=6\nfps=7\n");
  CHECK((slices.frames.size() == 6 && slices.seconds.empty() && !slices.has_pixel_size));

  const std::string pixels =
      R"(<Pixels DimensionOrder="XYTCZ" SizeC="2" SizeT="3" SizeZ="1" PhysicalSizeX="0.2" TimeIncrement="2">)";
  const std::string planes =
      R"(<Plane DeltaT="1" TheT="0"/><Plane TheT="1" DeltaT="2"/><Plane DeltaT="1" DeltaTUnit="min" TheT="2"/>)";
  CHECK((factors_of(movie(pixels.c_str(), 2)) == std::vector<double>{4, 5, 6} &&
         movie(pixels.c_str(), 1).seconds == std::vector<double>{0, 2, 4}));
  CHECK(movie((pixels + planes).c_str(), 1).seconds == std::vector<double>{1, 2, 60});

  CHECK(factors_of(movie(R"({"shape": [2, 3, 4, 18], "axes": "TCYX"})", 3)) == std::vector<double>{3, 6});
  CHECK(movie(R"({"shape": [6, 4, 18]})").frames.size() == 6);
  CHECK_THROWS_AS(movie(pixels.c_str()), hl::io::SeveralPlanes);
  CHECK_REFUSED(movie("ImageJ=1.54\nimages=9\nframes=9\n"), "has 6 images, but its description speaks of 9");
}

TEST_CASE("TIFF labels read the same at every depth, compression and tiling", "[image_files]") {
  for (const bool tiled : {false, true}) {
    const auto page = [&](double factor, int compression) {
      return std::vector{TiffPage{{factor}, {{TIFFTAG_COMPRESSION, compression}}, 18, 4, tiled}};
    };
    CHECK(areas(Read(tiff_of(page(1, COMPRESSION_PACKBITS))).outlines) == sample_bodies);
    CHECK(areas(Read(tiff_of<std::uint16_t>(page(1000, COMPRESSION_LZW))).outlines) == "3000:12 7000:15 9000:1");
    CHECK(areas(Read(tiff_of<int>(page(1e5, COMPRESSION_ADOBE_DEFLATE))).outlines) == "300000:12 700000:15 900000:1");
    CHECK(areas(Read(tiff_of<float>(page(1, COMPRESSION_NONE))).outlines) == sample_bodies);
    CHECK(areas(Read(tiff_of({{.tiled = tiled, .sparse = true}})).outlines) == (tiled ? "3:12 7:15" : "3:4 7:5"));
  }
  CHECK_REFUSED(Read(tiff_of<float>({{{0.5}}})), "row 1, column 1 is 1.5");
  CHECK_REFUSED(Read(tiff_of<int>({{{-1}}})), "is -3");
  CHECK_REFUSED(Read(tiff_of<std::uint16_t>({{{1}, {{TIFFTAG_SAMPLEFORMAT, 3}}}})), "16-bit floats");
  CHECK_REFUSED(Read(tiff_of({{}}).substr(0, 40)), "damaged or cut short");
}

TEST_CASE("a plane of a TIFF stack is picked, however the stack is stored", "[image_files]") {
  const auto as_alpha = [](TIFF* tiff) {
    const std::uint16_t kind = EXTRASAMPLE_UNASSALPHA;
    TIFFSetField(tiff, TIFFTAG_EXTRASAMPLES, 1, &kind);
  };
  const TiffPage level{.tags = {{TIFFTAG_SUBFILETYPE, FILETYPE_REDUCEDIMAGE}}, .width = 10},
      unmarked{.width = 9, .height = 2};
  // ImageJ's further planes follow the first, and have no directories.
  std::string single = tiff_of({{.more = described("ImageJ=1.54\nimages=2\n")}});
  const auto directory = static_cast<unsigned char>(single[4]);
  REQUIRE(directory == 80);
  single += std::string(1000 - single.size(), '\0');
  single.replace(800, 200,
                 single.substr(directory, 2 + 12 * std::size_t{static_cast<unsigned char>(single[directory])} + 4));
  single.replace(4, 2, "\x20\x03").replace(directory, 72, tiff_of({{{2}}}).substr(8, 72));
  for (const std::string& file :
       {tiff_of({{{1}}, {{2}}}), tiff_of({level, {{1}}, unmarked, {{2}}, level}), tiff_of({{{1, 2}}}), single,
        tiff_of({{.factors = {1, 2}, .more = as_alpha}}),
        tiff_of({{.factors = {1, 2}, .tiled = true, .separate = true}}),
        tiff_of({{.factors = {1, 2}, .tags = {{TIFFTAG_COMPRESSION, COMPRESSION_LZW}}, .separate = true}})}) {
    CHECK_REFUSED(Read(file), "--plane N, from 1 to 2");
    CHECK(areas(Read(file, {.plane = 1}).outlines) == sample_bodies);
    CHECK(areas(Read(file, {.plane = 2}).outlines) == "6:12 14:15 18:1");
  }
  const TiffPage deep{.tags = {{TIFFTAG_IMAGEDEPTH, 2}, {TIFFTAG_TILEDEPTH, 2}}, .tiled = true};
  CHECK_REFUSED(Read(tiff_of({deep}), {.plane = 2}), "several planes deep");
  CHECK_REFUSED(Read(tiff_of({{}, {.width = 5}})), "2 images of different sizes");
  CHECK(areas(Read(tiff_of({{{1, 2}}, {{3, 4}}}), {.plane = 3}).outlines) == "9:12 21:15 27:1");
  for (const std::string& file : {tiff_of({level, {{1}}}), tiff_of({unmarked, {{1}}}), tiff_of({{{1, 1, 0}}})})
    CHECK(areas(Read(file).outlines) == sample_bodies);
  for (const bool separate : {false, true}) {
    const Read colours(
        tiff_of({{.factors = {1, 0, 2}, .tags = {{TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_RGB}}, .separate = separate}}));
    CHECK((areas(colours.outlines) == "0x030006:12 0x07000e:15 0x090012:1" && colours.says("each colour")));
  }
}

TEST_CASE("a recorded pixel size needs a unit, unless only shapes matter", "[image_files]") {
  const auto area = [](const std::string& file, const hl::io::ReadOptions& options) {
    return wall_of(Read(file, options).outlines.at(2)).area;
  };
  for (const auto& more : {described("ImageJ=1.54\nunit=micron\n", 4), described("", 40'000, RESUNIT_CENTIMETER),
                           described(R"(<OME><Pixels PhysicalSizeX="0.25" PhysicalSizeY="0.25"/></OME>)")}) {
    const std::string file = tiff_of({{.more = more}});
    CHECK_REFUSED(Read(file), "--pixel-size 0.25 for");
    CHECK(area(file, {.pixel_size = 0.25}) == 0.0625);
    CHECK_NEAR(area(file, {.unit = "nm"}), 62'500, 1e-6);
    CHECK((area(file, {.unit = "px"}) == 1 && area(file, {.any_scale = true}) == 1));
  }
  CHECK(area(tiff_of({{.more = described("", 72, RESUNIT_INCH)}}), {}) == 1);
  for (const auto& more : {described(R"(PhysicalSizeX="0.5" PhysicalSizeY="1500" PhysicalSizeYUnit="nm")"),
                           described("ImageJ=1.54\nunit=\\u00B5m\n", 2, RESUNIT_NONE, 1 / 1.5)}) {
    const std::string oblong = tiff_of({{.more = more}});
    CHECK_REFUSED(Read(oblong), "--pixel-size 0.5,1.5 for");
    CHECK_REFUSED(Read(oblong, {.pixel_size = 1.5}), "oblong");
    CHECK(Read(oblong, {.any_scale = true}).outlines.at(2).vertices[0] == Point(16, 6));
    CHECK((area(oblong, {.pixel_size = 0.5}) == 0.75 && area(oblong, {.pixel_size = {{2, 4}}}) == 8));
  }
}

TEST_CASE("a TIFF image is read as its orientation shows it", "[image_files]") {
  // The pixel in row 2 and column 16 of 4 by 18, by the table of the TIFF 6.0 specification.
  const std::vector<Point> shown{{16, 2}, {1, 2}, {1, 1}, {16, 1}, {2, 16}, {1, 16}, {1, 1}, {2, 1}};
  for (std::size_t k = 0; k < shown.size(); ++k) {
    const Read read(tiff_of({{.tags = {{TIFFTAG_ORIENTATION, k + 1}}}}), {.frame = true});
    CHECK(read.outlines.at(2).vertices[0] == shown[k]);
    CHECK(read.outlines.back().vertices[2] == (k < 4 ? Point(18, 4) : Point(4, 18)));
  }
}
#endif

#ifdef HEATLIGHTNING_WITH_PNG
namespace {

/// `sample`, with a pixel for each label. A palette has four bytes for each entry.
template <class Pixel>
std::string png_of(png_uint_32 format, const Pixel& pixel, const std::vector<png_byte>& palette = {}) {
  png_image image{nullptr, PNG_IMAGE_VERSION, 18, 4, format, 0, static_cast<png_uint_32>(palette.size() / 4), 0, {}};
  std::vector<decltype(pixel(png_byte{0}))> data;
  data.reserve(72);
  for (std::size_t k = 0; k < 72; ++k) data.push_back(pixel(static_cast<png_byte>(sample_at(k % 18, k / 18))));
  std::string bytes(2000, '\0');
  png_alloc_size_t size = bytes.size();
  REQUIRE(png_image_write_to_memory(&image, bytes.data(), &size, 0, data.data(), 0, palette.data()) != 0);
  return bytes.substr(0, size);
}

}  // namespace

TEST_CASE("PNG labels are grey values, indices or colours", "[image_files]") {
  const auto same = [](png_byte label) { return label; };
  const std::string grey = png_of(PNG_FORMAT_GRAY, same);
  CHECK(areas(Read(grey).outlines) == sample_bodies);
  CHECK(areas(Read(png_of(PNG_FORMAT_RGBA_COLORMAP, same, std::vector<png_byte>(40, 255))).outlines) == sample_bodies);
  CHECK(areas(Read(png_of(PNG_FORMAT_LINEAR_Y, [](png_byte label) {
                return static_cast<std::uint16_t>(1000 * label);
              })).outlines) == "3000:12 7000:15 9000:1");
  CHECK(areas(Read(png_of(PNG_FORMAT_RGB, [](png_byte label) {
                return std::array{label, label, label};
              })).outlines) == sample_bodies);
  const std::string on_white = png_of(PNG_FORMAT_RGB, [](png_byte label) {
    return label == 0 ? std::array<png_byte, 3>{255, 255, 255}
                      : std::array<png_byte, 3>{0, static_cast<png_byte>(label - 3), 255};
  });
  CHECK_REFUSED(Read(on_white), "--background 255,255,255");
  CHECK(areas(Read(on_white, {.background = 255}).outlines) == "0x0000ff:12 0x0004ff:15 0x0006ff:1");
  CHECK_REFUSED(Read(grey.substr(0, grey.size() - 20)), "cut short");
  CHECK_REFUSED(Read(grey.substr(0, grey.size() - 20) + 'x' + grey.substr(grey.size() - 19)), "damaged");
}

TEST_CASE("a palette's background is its black or its clear entry, wherever that stands", "[image_files]") {
  const auto index = [](png_byte label) { return static_cast<png_byte>(label == 0 ? 2 : label == 3 ? 0 : 1); };
  for (const int level : {0, 255}) {
    const auto own = static_cast<png_byte>(level), alpha = static_cast<png_byte>(255 - level);
    CHECK(areas(Read(png_of(PNG_FORMAT_RGBA_COLORMAP, index, {200, 0, 0, 255, 0, 200, 0, 255, own, own, own, alpha}))
                    .outlines) == "0:12 1:16");
  }
}

TEST_CASE("three numbers are a colour, and one is an index", "[image_files]") {
  std::vector<png_byte> inverted;
  for (int k = 255; k >= 0; --k) inverted.insert(inverted.end(), {png_byte(k), png_byte(k), png_byte(k), 255});
  const std::string file = png_of(
      PNG_FORMAT_RGBA_COLORMAP, [](png_byte label) { return static_cast<png_byte>(label > 0 ? 255 : 0); }, inverted);
  CHECK(areas(Read(file, {.background = hl::io::PixelValue(255, 255, 255), .phases = true}).outlines) == "255:28");
  CHECK(Read(file, {.background = 255, .phases = true}).outlines.at(0).label == "0");
  CHECK_REFUSED(Read(file, {.phases = true}), "0 (the colour 255,255,255) has 61.1%; 255 (the colour 0,0,0) has 38.9%");
}

TEST_CASE("what is transparent is background, whatever its colour", "[image_files]") {
  for (const int level : {0, 255}) {
    const auto own = static_cast<png_byte>(level);
    const auto alpha = [](png_byte label) { return static_cast<png_byte>(label > 0 ? 255 : 0); };
    CHECK(areas(Read(png_of(PNG_FORMAT_RGBA, [&](png_byte label) {
                  return std::array{own, own, own, alpha(label)};
                })).outlines) == "0:27 1:1");
    CHECK(areas(Read(png_of(PNG_FORMAT_GA, [&](png_byte label) {
                  return std::array{own, alpha(label)};
                })).outlines) == "0:27 1:1");
    // An alpha that is the same everywhere says nothing.
    CHECK(areas(Read(png_of(PNG_FORMAT_GA, [&](png_byte label) {
                  return std::array{label, own};
                })).outlines) == sample_bodies);
  }
}
#endif
