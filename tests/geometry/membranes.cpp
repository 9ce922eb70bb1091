#include "tests/support/large_scenes.hpp"
#include "tests/support/shapes.hpp"

namespace {

hl::detail::Boundary with_filled(const hl::Scene& scene, const std::vector<std::size_t>& filled) {
  return hl::detail::Boundary(hl::detail::outlines_of(scene), filled);
}

}  // namespace

TEST_CASE("a solid has the area, and among filled bodies the lower number, unless that leaves one none",
          "[membranes]") {
  hl::Scene scene;
  scene.add(hl::Disk({1, 1}, 0.5));
  scene.add(rectangle(0, {2, 2}));
  scene.add(rectangle({1, 0}, {4, 2}));
  scene.add(rectangle({3, -1}, {5, 1}));
  scene.add(rectangle({0.1, 0.1}, {0.3, 0.3}));
  const hl::detail::Boundary boundary = with_filled(scene, {0, 1, 2, 4});
  CHECK(boundary.fills() == std::vector<std::size_t>{0, 1, 2, 4, hl::detail::none});
  CHECK_NEAR(boundary.bodies()[0].area, pi / 4, 1e-14);
  CHECK_NEAR(boundary.bodies()[1].area, 4 - pi / 4 - 0.04, 1e-14);
  CHECK_NEAR(boundary.bodies()[2].area, 3, 1e-14);
  CHECK_NEAR(boundary.bodies()[2].perimeter, 4, 1e-14);
  CHECK_NEAR(boundary.bodies()[3].perimeter, 8, 1e-14);
  CHECK_NEAR(boundary.bodies()[4].area, 0.04, 1e-14);
  CHECK(boundary.regions().size() == 1);
  for (const auto& [z, body] :
       {std::pair(Point(1.2, 1), 0U), {{1.5, 1}, 0}, {{1.7, 1}, 1}, {{2, 1}, 1}, {{0.2, 0.2}, 4}, {{3, 1.5}, 2}})
    CHECK(boundary.fill_at(z) == body);
  CHECK(boundary.fill_at({5, 2}) == hl::detail::none);
  CHECK(boundary.locate({3.5, 0.5}).solid == 3);
}

TEST_CASE("in a sheet, each membrane is two edges, and the sectors at a junction fill the circle", "[membranes]") {
  const hl::detail::Boundary boundary = with_filled(scenes::tissue(9, 0), {0, 1, 2, 3, 4, 5, 6, 7, 8});
  std::size_t shared = 0;
  for (std::size_t i = 0; i < boundary.edges().size(); ++i) {
    const hl::detail::Edge& edge = boundary.edges()[i];
    REQUIRE(edge.membrane());
    const hl::detail::Edge& other = boundary.edges()[edge.opposite];
    CHECK((other.opposite == i && other.start == edge.end && other.fill != edge.fill));
    shared += !edge.inner && !other.inner ? 1 : 0;
    double turn = 0;
    for (const std::size_t k : boundary.fan(i)) turn += boundary.fluid_angle(boundary.edges()[k]);
    CHECK_NEAR(turn, 2 * pi, 1e-13);
  }
  CHECK(shared == 32);  // three rows of three hexagons have 16 sides in common
}

TEST_CASE("walls part the heat into regions, and membranes do not", "[membranes]") {
  hl::Scene scene = room_of(rectangle(0, {4, 1}));
  scene.add(rectangle({1, -1}, {3, 2}));
  scene.add(hl::Slit({2, -1}, {2, 2}));
  const hl::detail::Boundary boundary = with_filled(scene, {1});
  CHECK(boundary.regions().size() == 2);
  CHECK(boundary.locate({0.5, 0.5}).region == boundary.locate({1.5, 0.5}).region);
  CHECK(boundary.locate({2.5, 0.5}).region != boundary.locate({1.5, 0.5}).region);
  CHECK_NEAR(boundary.bodies()[1].area, 2, 1e-14);
  CHECK_NEAR(boundary.only({true, false}).bodies()[1].area, 1, 1e-14);
}

TEST_CASE("of two overlapping bodies of one size inside a third, the lower number has the area in any pose",
          "[membranes]") {
  for (int k = 0; k < 20; ++k) {
    const Point turn = std::polar(1.0, 0.3 * k);
    hl::Scene scene;
    for (const auto [from, to] : {std::array{-1.0, 3.0}, {0.1, 1.1}, {0.6, 1.6}})
      scene.add(hl::Polygon({turn * from, turn * to, turn * Point(to, 1), turn * Point(from, 1)}));
    CHECK_NEAR(with_filled(scene, {0, 1, 2}).bodies()[1].area, 1, 1e-14);
  }
}
