#include "images.hpp"

namespace {

/// Big-endian fields at their offsets.
std::string selection(std::initializer_list<std::pair<std::size_t, int>> shorts,
                      std::initializer_list<std::pair<std::size_t, float>> floats = {}) {
  std::string bytes = "Iout\0\xe4"s + std::string(58, '\0');
  const auto put = [&](std::size_t at, std::uint32_t value, std::size_t count) {
    bytes.resize(std::max(bytes.size(), at + count));
    for (std::size_t k = count; k-- > 0; value >>= 8U) bytes[at + k] = static_cast<char>(value & 255U);
  };
  for (const auto& [at, value] : shorts) put(at, static_cast<std::uint32_t>(value), 2);
  for (const auto& [at, value] : floats) put(at, std::bit_cast<std::uint32_t>(value), 4);
  return bytes;
}

std::string triangle_selection() { return selection({{8, 10}, {10, -3}, {16, 3}, {66, 4}, {74, 3}}); }

}  // namespace

TEST_CASE("a traced wall has the true perimeter and area, not the staircase's", "[images]") {
  for (const double radius : {6.3, 20.0, 55.5}) {
    for (const bool round : {true, false}) {
      Image image(160, std::vector<std::uint32_t>(160));
      double pixels = 0;
      Point moment;
      for (std::size_t i = 0; i < image.size() * 160; ++i) {
        const std::size_t row = i / 160;
        const Point z =
            (Point(static_cast<double>(i % 160), static_cast<double>(row)) + Point(0.5 - 80.3, 0.5 - 79.9)) *
            std::polar(1.0, radius);
        image[row][i % 160] = (round ? std::abs(z) : std::max(std::abs(z.real()), std::abs(z.imag()))) < radius ? 1 : 0;
        pixels += image[row][i % 160];
        moment += z * std::polar<double>(image[row][i % 160], -radius);
      }
      const auto boundary = hl::detail::Boundary::of(hl::io::to_scene(traced(image)));
      const double factor = round ? hl::detail::pi : 4;
      CHECK_NEAR(boundary.bodies()[0].perimeter / (2 * factor * radius), 1, 0.015 + (round ? 0 : 0.25 / radius));
      CHECK_NEAR(boundary.shape(0).area / pixels, 1, 0.15 / radius);
      CHECK_NEAR(std::abs(boundary.shape(0).centroid() - moment / pixels - Point(80.3, 79.9)), 0, 0.15);
    }
  }
}

TEST_CASE("a traced disk has its area to about two pixels, wherever it lies", "[images]") {
  std::mt19937 engine(4);
  const auto uniform = [&] { return static_cast<double>(engine()) / 0x1p32; };
  double squares = 0;
  for (int trial = 0; trial < 200; ++trial) {
    const double radius = 4 + 2 * uniform(), x = 8 + uniform(), y = 8 + uniform();
    Image image(18, std::vector<std::uint32_t>(18));
    for (std::uint32_t row = 0; row < 18; ++row) {
      for (std::uint32_t column = 0; column < 18; ++column)
        image[row][column] = std::hypot(column - x, row - y) < radius ? 1 : 0;
    }
    squares += std::pow(wall_of(traced(image).at(0)).area - hl::detail::pi * radius * radius, 2);
  }
  CHECK(std::sqrt(squares / 200) < 2.5);
}

TEST_CASE("labels keep their values, holes and single pixels; a mask's regions are numbered", "[images]") {
  CHECK(areas(traced(sample())) == "3:12 7:15 9:1");
  CHECK(traced(sample())[2].vertices[0] == Point(16, 2));
  CHECK(areas(traced(drawn({"1111.11", "1..1.11", "1..1...", "1111...", "....11.", "....11."}))) == "0:16 1:4");
  CHECK_REFUSED(traced(drawn({"..", ".."})), "every pixel");
  CHECK_REFUSED(hl::detail::read_labels({900'000, 900'000}, hl::detail::none, {}), "the limits are");
}

TEST_CASE("random labels tile their image, with no crossing, sliver or overlap", "[images]") {
  std::mt19937 engine(1);
  for (int trial = 0; trial < 200; ++trial) {
    Image image(9, std::vector<std::uint32_t>(11));
    for (std::size_t y = 0; y < 9; ++y) {
      for (std::size_t x = 0; x < 11; ++x)
        image[y][x] = x > 0 && y > 0 && engine() % 4 != 0 ? image[y - engine() % 2][x - 1]
                                                          : static_cast<std::uint32_t>(1 + engine() % 4);
    }
    const auto boundary = hl::detail::Boundary::of(hl::io::to_scene(traced(image)));
    double area = 0;
    for (std::size_t k = 0; k < boundary.bodies().size(); ++k) area += boundary.shape(k).area;
    CHECK(boundary.regions().size() == 1);
    CHECK_NEAR(area, hl::detail::signed_area(boundary.edges()), 1e-10);
  }
}

TEST_CASE("a slanted line of pixels is one film with their area, but large squares only touch", "[images]") {
  for (const double slope : {1.0, 0.7, 0.31, 0.1}) {
    Image line(44, std::vector<std::uint32_t>(44)), crack(44, std::vector<std::uint32_t>(44, 1));
    for (std::size_t x = 2; x < 42; ++x) {
      const auto y = static_cast<std::size_t>(2 + slope * static_cast<double>(x - 2));
      std::swap(line[y][x], crack[y][x]);
    }
    const hl::io::TracedOutline film = traced(line).at(0);
    CHECK(film.rings.empty());
    CHECK_NEAR(wall_of(film).area, 40, 1);
    // Pores that touch at a corner are connected only in a body that conducts too.
    CHECK(traced(crack).at(0).rings.size() > 3);
    const hl::io::TracedOutline cracked = Read(npy(crack), {.background = 0, .filled = {"1"}}).outlines.at(0);
    CHECK(cracked.rings.size() == 1);
    CHECK_NEAR(wall_of(cracked).area, 44 * 44 - 40, 1);
  }
  const Outlines squares =
      Read(npy(drawn({"11..", "11..", "..11", "..11"})), {.background = 0, .filled = {"1"}}).outlines;
  CHECK((areas(squares) == "1:8" && squares[0].rings.size() == 1));
}

TEST_CASE("speckles are traced to valid outlines that do not overlap, whatever is filled or repeats", "[images]") {
  std::mt19937 engine(3);
  for (unsigned trial = 0; trial < 600; ++trial) {
    const std::uint32_t values = 2 + trial % 2, first = trial / 2 % 2;
    Image image(2 + engine() % 9, std::vector<std::uint32_t>(2 + engine() % 9));
    for (std::size_t y = 0; y < image.size(); ++y) {
      for (std::size_t x = 0; x < image[y].size(); ++x)
        image[y][x] = x > 0 && y > 0 && engine() % 8 < trial % 7
                          ? image[y - engine() % 2][x - engine() % 2]
                          : first + static_cast<std::uint32_t>(engine() % values);
    }
    hl::io::ReadOptions options{
        .background = 0, .frame = true, .repeats = trial / 4 % 2 == 0, .labels = true, .phases = true};
    for (const char* id : {"1", "2", "3"}) {
      if (engine() % 4 != 0) options.filled.insert(id);
    }
    CAPTURE(trial);
    const Outlines outlines = Read(npy(image), options).outlines;
    if (outlines.size() == 1) continue;
    const auto boundary = hl::detail::Boundary::of(hl::io::to_scene(std::span(outlines).first(outlines.size() - 1)));
    double area = 0;
    for (std::size_t k = 0; k + 1 < outlines.size(); ++k) area += wall_of(outlines[k]).area;
    CHECK_NEAR(area, hl::detail::signed_area(boundary.edges()), 1e-10);
    if (std::all_of(image.begin(), image.end(),
                    [](const auto& row) { return std::count(row.begin(), row.end(), 0) == 0; }))
      CHECK_NEAR(area, wall_of(outlines.back()).area, 1e-10);
  }
}

TEST_CASE("a background that is not 0 must be named", "[images]") {
  const std::string inverted = npy(drawn({"5555555", "5..55.5", "5..5555", "5555555"}));
  CHECK_REFUSED(Read(inverted), "--background 5");
  CHECK_REFUSED(Read(npy(drawn({"555.555", "55...55", "555.555"}))), "--background 5");
  CHECK(areas(Read(inverted, {.background = 5}).outlines) == "0:4 1:1");
  CHECK(Read(inverted, {.background = 0}).said.empty());
  CHECK(areas(Read(npy(drawn({"11111", "12211", "11111"})), {.background = 1}).outlines) == "2:2");
  CHECK(Read(npy(sample())).said.empty());
  CHECK_REFUSED(Read(inverted, {.background = hl::io::PixelValue(1, 2, 3)}), "as a colour");
}

TEST_CASE("a phase has its value as its id, and the pores of a mask must be named", "[images]") {
  const std::string bars = npy(drawn({"..11..11..1.", "..11..11..1."})), three = npy(drawn({"..11..22", "..11..22"}));
  CHECK_REFUSED(Read(bars, {.phases = true}), "--conducts V. Of the pixels, 0 has 58.3%; 1 has 41.7%");
  CHECK(areas(Read(bars, {.background = 0, .phases = true}).outlines) == "1:10");
  CHECK(areas(Read(three, {.phases = true}).outlines) == "1:4 2:4");
  hl::io::ReadOptions options{.background = 0, .frame = true, .phases = true};
  for (const double value : {2, 1}) options.background.emplace_back(value);
  CHECK(areas(Read(three, options).outlines) == "frame:16");
}

TEST_CASE("values that are classes are noticed, and can be split", "[images]") {
  const std::string classes =
      npy(drawn({"..............", ".111.22.11.33.", ".1.1.22.11.33.", ".111..........", "......22......"}));
  CHECK(Read(classes).says("--split"));
  CHECK(areas(Read(classes).outlines) == "1:12 2:6 3:4");
  CHECK(areas(Read(classes, {.split = true}).outlines) == "1_1:8 1_2:4 2_1:4 2_2:2 3:4");
  // The arms of a U meet only in a later row.
  CHECK(Read(npy(drawn({"1.1.1.2", "1.1.1..", "11111.."})), {.background = 0, .split = true}).outlines.size() == 2);
}

TEST_CASE("a photograph and a mask with soft edges are no labels", "[images]") {
  const auto shaded = [](const std::function<double(Point)>& level) {
    Image image(80, std::vector<std::uint32_t>(80));
    for (std::size_t y = 0; y < 80; ++y) {
      for (std::size_t x = 0; x < 80; ++x)
        image[y][x] = static_cast<std::uint32_t>(level({static_cast<double>(x) - 40.3, static_cast<double>(y) - 39.6}));
    }
    return npy(image);
  };
  std::mt19937 engine(2);
  CHECK_REFUSED(Read(shaded([&](Point z) { return 900 - std::abs(z) + static_cast<double>(engine() % 300); })),
                "photograph");
  CHECK_REFUSED(Read(shaded([](Point z) { return 255 * std::clamp(25 - std::abs(z), 0.0, 1.0); })), "soft edges");
  const std::string cone = shaded([](Point z) { return std::max(0.0, 12 - std::abs(z) / 3); });
  CHECK_REFUSED(Read(cone), "--threshold V");
  CHECK(Read(cone, {.labels = true}).outlines.size() == 11);
  CHECK_NEAR(wall_of(Read(cone, {.threshold = 4}).outlines.at(0)).area / (21 * 21 * hl::detail::pi), 1, 0.01);
  CHECK(Read(shaded([](Point z) {
          return 1 + std::floor(z.real() / 2 + 20.2) + 40 * std::floor(z.imag() / 2 + 19.9);
        })).said.empty());
}

TEST_CASE("an image's frame is one more outline on request", "[images]") {
  CHECK(areas(Read(npy(sample()), {.pixel_size = 2, .frame = true}).outlines) == "3:48 7:60 9:4 frame:288");
}

TEST_CASE("a region that the frame cuts meets it without a sliver, and goes on across it in a period", "[images]") {
  const std::string cut = npy(drawn({"...1....", "1..11..1", "11....11", "1......1", "........", "...1...."}));
  const Outlines outlines = Read(cut, {.frame = true}).outlines;
  REQUIRE(outlines.size() == 5);
  hl::Scene scene = hl::io::to_scene(std::span(outlines).first(4));
  scene.enclose(hl::Polygon(outlines[4].vertices));
  CHECK_NEAR(hl::detail::Boundary::of(scene).bodies()[4].perimeter, 28 - 8, 1e-13);
  CHECK(Read(cut, {.repeats = true}).outlines.size() == 2);
}

TEST_CASE("every kind of ImageJ selection that encloses an area is read", "[images]") {
  const auto area = [](const std::string& bytes) { return wall_of(Read(bytes).outlines.at(0)).area; };
  CHECK(Read(triangle_selection()).outlines[0].vertices == std::vector<Point>{{-3, 10}, {1, 10}, {-3, 13}});
  CHECK(area(selection({{6, 256}, {12, 20}, {14, 40'000}})) == 800'000);
  CHECK_NEAR(area(selection({{6, 256}, {12, 20}, {14, 30}, {54, 10}})), 500 + 25 * hl::detail::pi, 0.2);
  CHECK_NEAR(area(selection({{6, 512}, {50, 128}}, {{26, 3.5F}, {30, 2.5F}})), 3.5 * 2.5 * hl::detail::pi / 4, 1e-12);
  CHECK(area(selection({{6, 7 * 256}, {16, 3}, {50, 128}}, {{80, 0.5F}, {96, 0.25F}})) == 0.0625);
  // The periodic cubic spline through a square's corners encloses 61/40 of it.
  CHECK_NEAR(area(selection({{16, 4}, {50, 1}, {66, 10}, {68, 10}, {76, 10}, {78, 10}})), 152.5, 1.2);
  // A line and a parabola, which enclose two thirds of their triangle.
  CHECK_NEAR(area(selection({{6, 256}, {38, 9}}, {{76, 2.0F}, {80, 3.0F}, {84, 3.0F}, {88, 6.0F}, {96, 4.0F}})), 6,
             0.03);
  CHECK(Read(selection({{6, 256}, {12, 1}, {14, 1}, {62, 64}, {82, 128}, {86, 2}, {128, 'T'}, {130, 0x3b1}}))
            .outlines[0]
            .label == "T\xce\xb1");
  CHECK_REFUSED(Read(selection({{6, 3 * 256}})), "encloses no area");
  CHECK_REFUSED(Read(triangle_selection().substr(0, 70)), "cut short");
}

#ifdef HEATLIGHTNING_WITH_ZLIB
TEST_CASE("gzipped text is read, unless it is cut short or inflates without end", "[images]") {
  const Folder folder;
  const auto packed = [&](const std::string& text) {
    gzFile file = gzopen((folder.path / "a").c_str(), "wb");
    gzwrite(file, text.data(), static_cast<unsigned>(text.size()));
    gzclose(file);
    return contents(folder.path / "a");
  };
  CHECK(areas(Read(packed("0,0\n2,0\n") + packed("0,1\n")).outlines) == "0:1");
  CHECK_REFUSED(Read(packed("0,0\n2,0\n0,1\n").substr(0, 25)), "cut short");
  std::string bomb = packed(std::string(1U << 20U, '1'));
  for (int k = 0; k < 12; ++k) bomb += bomb;
  CHECK_REFUSED(Read(bomb), "inflates past the limit");
}
#endif

#ifdef HEATLIGHTNING_WITH_ZIP
TEST_CASE("a RoiSet's selections are known by their names", "[images]") {
  const Folder folder;
  const auto packed = [&](const std::vector<std::pair<std::string, std::string>>& files) {
    zip_t* archive = zip_open((folder.path / "a").c_str(), ZIP_CREATE | ZIP_TRUNCATE, nullptr);
    for (const auto& [name, bytes] : files)
      zip_file_add(archive, name.c_str(), zip_source_buffer(archive, bytes.data(), bytes.size(), 0), 0);
    zip_close(archive);
    return contents(folder.path / "a");
  };
  const std::string set = packed(
      {{"0010-0003.roi", triangle_selection()}, {"scale.roi", selection({{6, 3 * 256}})}, {"__MACOSX/._a.roi", "x"}});
  CHECK((areas(Read(set).outlines) == "0010-0003:6" && Read(set).says("no area: \"scale\"")));
  CHECK_REFUSED(Read(set.substr(0, set.size() / 2)), "cut short");
  CHECK_REFUSED(Read(packed({{"a.roi", "Iout\0\xe4"s}})), "\"a.roi\" in the archive");
  CHECK_REFUSED(Read(packed({{"roads.shp", "x"}})), "shapefile");

  // A box in a slice of a plain stack, or at a time of a hyperstack.
  const auto box = [](int left, int width, int slice, int time) {
    return selection({{6, 256}, {10, left}, {12, 10}, {14, left + width}, {58, slice}, {62, 64}, {78, time}, {126, 0}});
  };
  for (const int time : {0, 1}) {
    const std::string stack = packed({{"a.roi", box(0, 10, 2 - 2 * time, 2 * time)},
                                      {"b.roi", box(1, 11, 4 - 4 * time, 4 * time)},
                                      {"always.roi", box(50, 1, 0, 0)}});
    CHECK_REFUSED(Read(stack), "--plane N, among 2, 4");
    CHECK(areas(Read(stack, {.plane = 4}).outlines) == "b:110 always:10");
    CHECK_REFUSED(Read(stack, {.plane = 3}), "no outline is in plane 3");
  }
  CHECK_REFUSED(Read(packed({{"0001-0005-0005.roi", box(0, 10, 0, 0)}, {"0002-0005-0005.roi", box(0, 10, 0, 0)}})),
                "--plane");
  const std::string apart = packed({{"a.roi", box(0, 10, 1, 0)}, {"b.roi", box(30, 11, 2, 0)}});
  CHECK_REFUSED(Read(apart), "--plane");
  CHECK(areas(Read(apart, {.merge_planes = true}).outlines) == "a:100 b:110");

  // Cellpose saves its chains of pixels as selections too: here (0, 0), (1, 0), (2, 0), (2, 1) and (1, 1).
  const std::string chain = selection({{6, 7 * 256}, {16, 5}, {66, 1}, {68, 2}, {70, 2}, {72, 1}, {80, 1}, {82, 1}});
  CHECK(Read(packed({{"a.roi", chain}})).outlines.at(0).vertices ==
        traced(drawn({"111.", ".11.", "...."}))[0].vertices);
}
#endif
