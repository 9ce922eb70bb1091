#include <heatlightning/detail/domain/boundary.hpp>

#include "tests/support/shapes.hpp"

namespace {

hl::detail::Boundary cell_of(const hl::Scene& scene, const std::vector<std::size_t>& filled = {}) {
  return hl::detail::Boundary(hl::detail::outlines_of(scene), filled, {scene.lattice()});
}

}  // namespace

TEST_CASE("any basis of a lattice is reduced to the shortest", "[lattice]") {
  const Point a(2, 0.5), b(-0.7, 3);
  const hl::detail::Lattice lattice(13.0 * a + 8.0 * b, -8.0 * a - 5.0 * b);
  CHECK_NEAR(std::abs(lattice.a()), std::abs(a), 1e-12);
  CHECK_NEAR(std::abs(lattice.b()), std::abs(b), 1e-12);
  CHECK_NEAR(lattice.area(), 6.35, 1e-12);
  CHECK_NEAR(std::abs(lattice.wrapped({0.3, 0.4}) - lattice.wrapped(Point(0.3, 0.4) + 700.0 * a - 31.0 * b)), 0, 1e-9);
}

TEST_CASE("a body keeps its wall and its area wherever it is given", "[lattice]") {
  hl::Scene scene;
  scene.add(hl::Ellipse({7.1, -3}, 0.9, 0.1, 0.5));
  scene.add(hl::Disk({0.3, 0.45}, 0.05));
  scene.repeat(1, {0.2, 1});
  const hl::detail::Boundary boundary = cell_of(scene, {0});
  CHECK_NEAR(boundary.bodies()[0].area, 0.09 * pi, 1e-13);
  CHECK_NEAR(boundary.bodies()[1].perimeter, 0.1 * pi, 1e-13);
  CHECK(boundary.regions().size() == 1);
  CHECK(boundary.fill_at({-4.7, -2}) == 0);
  CHECK(boundary.locate({10.7, 2.45}).solid == 1);
  CHECK(boundary.locate({10.75, 2.45}).edge != hl::detail::none);
}

TEST_CASE("copies keep their membranes where they touch, and are one where they overlap", "[lattice]") {
  for (const double width : {1.0, 1.3, 2.0}) {
    hl::Scene scene;
    scene.add(rectangle({0.1, 0.2}, {0.1 + width, 0.5}));
    scene.repeat(1, {0, 1});
    const hl::detail::Boundary boundary = cell_of(scene, {0});
    CHECK_NEAR(boundary.bodies()[0].area, 0.3, 1e-14);
    CHECK_NEAR(boundary.bodies()[0].perimeter, width == 1 ? 2.6 : 2, 1e-14);
    CHECK_NEAR(cell_of(scene).bodies()[0].perimeter, 2, 1e-14);
  }
}

TEST_CASE("a body that was cut off at a period has no membrane there", "[lattice]") {
  hl::Outline outline = rectangle({0, 0.2}, {1, 0.5}).outline();
  outline.joins_copies = true;
  hl::Scene scene;
  scene.add(hl::detail::SingleBody(outline, "layer"));
  scene.repeat(1, {0, 1});
  CHECK_NEAR(cell_of(scene, {0}).bodies()[0].perimeter, 2, 1e-14);
}

TEST_CASE("regions are joined across the rim", "[lattice]") {
  hl::Scene scene;
  scene.add(rectangle({0, 0.1}, {1, 0.2}));
  scene.add(rectangle({0, 0.6}, {1, 0.7}));
  scene.repeat(1, {0.3, 1});
  const hl::detail::Boundary boundary = cell_of(scene);
  CHECK(boundary.regions().size() == 2);
  CHECK(boundary.locate({0.5, 0.05}).region == boundary.locate({3.1, 0.9}).region);
  CHECK(boundary.locate({0.5, 0.05}).region != boundary.locate({3.1, 0.4}).region);
}
