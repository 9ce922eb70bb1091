#include <heatlightning/io/simplify.hpp>
#include <heatlightning/io/smooth.hpp>

#ifdef HEATLIGHTNING_WITH_GEOS
#include <heatlightning/io/gap.hpp>
#endif

#include "support.hpp"

namespace {

hl::io::TracedOutline box(const std::string& label, Point low, Point high) {
  return {{low, {high.real(), low.imag()}, high, {low.real(), high.imag()}}, label};
}

/// Two bodies either side of a jagged wall along x = 0, `gap` apart. The second has more vertices on it.
Outlines neighbours(unsigned seed, double gap) {
  std::mt19937 engine(seed);
  Outlines pair{{{{-9, 40}, {-9, 0}}, "left"}, {{{9, 40}, {9, 0}}, "right"}};
  for (int y = 0; y <= 40; ++y) {
    const Point z(static_cast<double>(engine() % 1000) / 400, y);
    if (y > 0) pair[1].vertices.push_back((pair[0].vertices.back() + 2.0 * z) / 3.0 + gap);
    pair[0].vertices.push_back(z);
    pair[1].vertices.push_back(z + gap);
  }
  return pair;
}

double distance_between(const hl::io::TracedOutline& a, const hl::io::TracedOutline& b) {
  double least = hl::detail::infinity;
  for (const auto& first : wall_of(a).edges) {
    for (const auto& second : wall_of(b).edges) least = std::min(least, closest_approach(first, second).distance);
  }
  return least;
}

}  // namespace

TEST_CASE("a simplified outline stays within the distance", "[tidy]") {
  hl::io::TracedOutline circle;
  for (int k = 0; k < 500; ++k) circle.vertices.push_back(std::polar(10.0, k * 2 * hl::detail::pi / 500));
  const hl::io::TracedOutline thin = hl::io::simplify(circle, 0.1);
  CHECK(thin.vertices.size() <= 32);
  const auto boundary = hl::detail::Boundary::of(hl::Polygon(thin.vertices));
  for (const Point z : circle.vertices) CHECK(boundary.distance(z) <= 0.1);
  CHECK_REFUSED(hl::io::simplify(circle, 100), "leaves no polygon");
  CHECK(areas(hl::io::simplify(Outlines{box("pixel", 0, {1, 1})}, 5, {})) == "pixel:1");
}

TEST_CASE("simplifying keeps a shared wall shared, and a passage open", "[tidy]") {
  for (unsigned seed = 0; seed < 20; ++seed) {
    for (const double gap : {0.0, 1e-3, -1e-3}) {
      const Outlines thin = hl::io::simplify(neighbours(seed, gap), 1, {});
      const auto boundary = hl::detail::Boundary::of(hl::io::to_scene(thin));
      CHECK((boundary.regions().size() == 1 && boundary.edges().size() <= 8 && thin[0].vertices.size() < 35));
      CHECK_NEAR(hl::detail::signed_area(boundary.edges()), boundary.shape(0).area + boundary.shape(1).area, 1e-9);
    }
    const Outlines apart = neighbours(seed, 1.5);
    const Outlines thin = hl::io::simplify(apart, 2, {});
    CHECK(distance_between(thin[0], thin[1]) >= distance_between(apart[0], apart[1]) / 4);
  }
}

TEST_CASE("simplifying adds no vertex where bricks meet the middle of a wall", "[tidy]") {
  for (const double gap : {0.0, 0.01, -0.01}) {
    const Outlines bricks{box("long", {0, -4}, {30, 0}), box("a", {3, gap}, {12, 4}), box("b", {12, gap}, {25, 4})};
    for (const hl::io::TracedOutline& outline : hl::io::simplify(bricks, 1, {})) CHECK(outline.vertices.size() == 4);
  }
}

TEST_CASE("simplifying never makes an outline cross itself, or swallow its neighbour", "[tidy]") {
  // The tip of the notch pokes into a bump that is too shallow to keep; a speck sits in a dent.
  const Outlines thin =
      hl::io::simplify(Outlines{{{0, {10, -0.9}, 20, {20, 20}, {11, 20}, {10, -0.5}, {9, 20}, {0, 20}, {0.9, 10}}, "a"},
                                box("b", {0.1, 9.9}, {0.3, 10.1})},
                       1, {});
  CHECK(hl::detail::Boundary::of(hl::io::to_scene(thin)).edges().size() == 13);
}

#ifdef HEATLIGHTNING_WITH_GEOS
TEST_CASE("spurs, specks and small loops go, what touches itself stays, and a crossing is refused", "[tidy]") {
  std::string said;
  const hl::io::Notify note = [&](const std::string& notice) { said += notice + '\n'; };
  Outlines all{{{0, 4, {4, 2}, {6, 2}, {4, 2}, {4, 4}, {0, 4}}, "spur"},
               {{0, 20.2, {20.2, -0.2}, {20, -0.2}, {20, 20}, {0, 20}}, "loop"},
               {{0, 3, {3, 3}, {6, 3}, {6, 6}, {3, 6}, {3, 3}, {0, 3}}, "eight"},
               {{0, 9, {9, 9}, {0, 9}, 0, {2, 5}, {5, 2}}, "ring"},
               {{0, 3, {3, 0.3}, {6, 0.6}, {3.3, 0.33}, {0, 3}}, "flat"}};
  for (int k = 0; k < 100; ++k) all.push_back({{9, 10, 11}, "dust"});
  CHECK(areas(hl::io::repair(all, 1, note)) == "spur:16 loop:400 eight:18 ring:70.5 flat:5.4");
  CHECK((std::count(said.begin(), said.end(), '\n') == 3 && said.find("\"dust\" and 95 more") != std::string::npos));
  CHECK_REFUSED(hl::io::repair(all, 0, {}), "outline loop: it crosses itself");
  CHECK_REFUSED(hl::io::repair({{{0, {4, 4}, {8, 8}, 8, {4, 4}, {0, 9}}, "knot"}}, 1, {}),
                "outline knot: it crosses itself");
}

TEST_CASE("a repair keeps a body's other parts and holes, and joins parts that share a wall", "[tidy]") {
  const auto ring = [](Point low, Point high) { return box("", low, high).vertices; };
  hl::io::TracedOutline body{{0, 9, {9, 2}, {11, 2}, {9, 2}, {9, 9}, {0, 9}},
                             "a",
                             0,
                             {ring({1, 1}, {8, 8}), ring({2, 2}, {3, 3}), ring(20, {22, 1}), ring(22, {25, 1})}};
  const Outlines mended = hl::io::repair({body}, 0, {});
  CHECK((areas(mended) == "a:38" && mended[0].rings.size() == 3));
  body.rings.push_back(ring({24, 0.5}, {27, 3}));
  CHECK_REFUSED(hl::io::repair({body}, 0, {}), "crosses itself");
}

TEST_CASE("a gap draws back evenly, and only what is too close", "[tidy]") {
  for (const double before : {0.0, 0.3, 0.8, -0.5, -3.0}) {
    const Outlines apart = hl::io::open_gaps(
        {box("a", 0, {10, 10}), box("b", 10 + before, {20 + before, 10}), box("far", 40, {50, 10})}, 1, {});
    CAPTURE(before);
    CHECK_NEAR(distance_between(apart[0], apart[1]), 1, 0.03);
    for (const std::size_t k : {0U, 1U})
      CHECK_NEAR(wall_of(apart[k]).area, 95 + 5 * before, before < 0 ? -before : 0.2);
    CHECK(wall_of(apart[2]).area == 100);
  }
  const Outlines jagged = hl::io::open_gaps(neighbours(1, 0), 0.4, {});
  CHECK_NEAR(distance_between(jagged[0], jagged[1]), 0.4, 0.012);
}

TEST_CASE("a gap leaves a nucleus in its cell, whether it lies on the cell or in a hole of it", "[tidy]") {
  for (const bool hole : {false, true}) {
    Outlines all{box("nucleus", {4, 4}, {6, 6}), box("cell", 0, {10, 10}), box("other", 10, {20, 10})};
    if (hole) all[1].rings = {all[0].vertices};
    const Outlines apart = hl::io::open_gaps(all, 1, {});
    CHECK(apart.at(0).vertices == all[0].vertices);
    CHECK_NEAR(wall_of(apart.at(1)).area, hole ? 91 : 95, 0.2);
    CHECK_NEAR(distance_between(apart[1], apart.at(2)), 1, 0.03);
  }
  // Cells that lie on one larger body are still parted from each other.
  const Outlines held =
      hl::io::open_gaps({box("tissue", {-5, -5}, {25, 15}), box("a", 0, {10, 10}), box("b", 10, {20, 10})}, 1, {});
  CHECK(wall_of(held.at(0)).area == 600);
  CHECK_NEAR(distance_between(held.at(1), held.at(2)), 1, 0.03);
}
#endif

TEST_CASE("smoothing stays close, keeps true corners, and makes no contact", "[tidy]") {
  const auto pixels = [](const std::function<Point(double)>& curve) {
    std::vector<Point> v;
    for (int k = 0; k < 2000; ++k) {
      const Point z(std::round(curve(k / 2000.0).real()), std::round(curve(k / 2000.0).imag()));
      if (v.empty() || (z != v.back() && z != v[0] && (v.size() < 2 || z != v[v.size() - 2]))) v.push_back(z);
    }
    return v;
  };
  using hl::detail::pi;
  const auto ring = pixels([&](double u) { return std::polar(30.0, 2 * pi * u); });
  const auto half = pixels(
      [&](double u) { return u < 0.6 ? 100.0 + std::polar(40.0, pi * u / 0.6) : Point(60 + 200 * (u - 0.6), 0); });
  const std::vector<hl::io::TracedOutline> traced{{ring, "ring"},
                                                  {half, "half"},
                                                  {{{28.2, -11.5}, {40, -11.5}, {40, -20}}, "close"},
                                                  {{{40, -20}, {50, -20}, {50, -30}}, "touching"}};
  const auto smooth = hl::io::smooth(traced, 1, {});
  REQUIRE((smooth[0].curved && smooth[1].curved && !smooth[2].curved && !smooth[3].curved));
  CHECK(smooth[0].curved.value().vertices.empty());
  CHECK(smooth[1].curved.value().vertices.size() == 2);
  const auto boundary = hl::detail::Boundary::of(hl::io::to_scene(smooth));
  CHECK(boundary.solids().size() == 3);
  CHECK_NEAR(boundary.bodies()[0].perimeter / (60 * pi), 1, 0.02);
  for (std::size_t k = 0; k < 2; ++k) {
    for (const Point z : traced[k].vertices) CHECK(boundary.distance(z) <= 1);
  }
}
