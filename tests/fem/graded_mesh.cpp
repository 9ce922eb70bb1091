#include <heatlightning/detail/fem/space/element_list.hpp>
#include <heatlightning/detail/fem/space/shape_table.hpp>

#include "tests/support/curved_scenes.hpp"
#include "tests/support/narrow_scenes.hpp"
#include "tests/support/shapes.hpp"

namespace {

hl::detail::GradedMesh graded(const hl::detail::Boundary& boundary, double size, std::size_t limit = 1'000'000) {
  std::vector<double> sharpness;
  for (const hl::detail::Edge& edge : boundary.edges())
    sharpness.push_back(std::min(1.0, std::abs(boundary.fluid_angle(edge) - pi)));
  return {boundary,  {{-9, -9}, {9, 9}},
          sharpness, [size](const hl::detail::Triangle& /*triangle*/) { return size; },
          limit,     1e-10};
}

}  // namespace

TEST_CASE("the triangles fill the heat exactly, with contacts and pockets, and none is flat or too large",
          "[graded_mesh]") {
  for (const double gap : {0.0, 0.2, 1e-6}) {
    hl::Scene scene = scenes::tissue(9, gap);
    scene.enclose(rectangle({-1.2, -3}, {3, 3}));
    const auto boundary = hl::detail::Boundary::of(scene);
    const hl::detail::GradedMesh mesh = graded(boundary, 0.7);
    double area = 0, longest = 0, widest = 0;
    for (std::size_t t = 0; t < mesh.triangles().size(); ++t) {
      const hl::detail::Triangle own = mesh.triangles().triangle(t);
      REQUIRE(hl::detail::orientation(own.a, own.b, own.c) > 0);
      area += own.area();
      longest = std::max(longest, own.diameter());
      widest = std::max({widest, std::arg((own.c - own.a) / (own.b - own.a)),
                         std::arg((own.a - own.b) / (own.c - own.b)), std::arg((own.b - own.c) / (own.a - own.c))});
    }
    CHECK_NEAR(area, -hl::detail::signed_area(boundary.edges()), 1e-11);
    CHECK(longest <= 0.7);
    CHECK(widest < 145 * pi / 180);
  }
}

TEST_CASE("a far frame makes no small elements at a tangent: that of two disks, or one along the axis",
          "[graded_mesh]") {
  hl::Scene scene;
  for (const double y : {1.25, -0.25}) scene.add(hl::Disk({0, y}, 0.75));
  hl::detail::Boundary torus(hl::detail::outlines_of(hl::Disk(1.5, 1)), {}, {.revolved = true});
  torus.extend_axis(1.5e9);
  for (const hl::detail::Boundary& boundary : {hl::detail::Boundary::of(scene), torus}) {
    const auto size = [&](const hl::detail::Triangle& triangle) {
      return boundary.revolved() && triangle.centroid().real() < 0 ? 0 : scenes::infinity;
    };
    const hl::detail::GradedMesh mesh(boundary, {{-2e10, -2e10}, {2e10, 2e10}},
                                      std::vector<double>(boundary.edges().size(), 1), size, 100'000, 1e-9);
    double least = 1;
    for (std::size_t t = 0; t < mesh.triangles().size(); ++t)
      least = std::min(least, mesh.triangles().triangle(t).diameter());
    CHECK(least > 1e-3);
  }
}

TEST_CASE("a channel keeps long thin triangles, so their number grows like the logarithm of its length",
          "[graded_mesh]") {
  const auto count = [](double gap) {
    return graded(hl::detail::Boundary::of(scenes::tissue(9, gap)), 99).triangles().size();
  };
  CHECK(count(1e-6) < 6 * count(1e-2));
}

TEST_CASE("the triangles at the tip of a tooth are as small as its gap", "[graded_mesh]") {
  const double gap = 1e-7;
  const hl::detail::GradedMesh mesh = graded(hl::detail::Boundary::of(room_of(scenes::with_tooth(gap))), 99);
  double longest = 0;
  for (std::size_t h = 0; h < 3 * mesh.triangles().size(); ++h) {
    if (mesh.triangles().start(h) == Point(0, 1 - gap)) longest = std::max(longest, mesh.triangles().length(h));
  }
  CHECK((longest >= 0.99 * gap && longest < 5 * gap));
  CHECK(mesh.triangles().size() < 600);
}

TEST_CASE("solids that touch in a point have a vertex on either side of it", "[graded_mesh]") {
  hl::Scene scene;
  scene.add(rectangle({-1, -1}, 0));
  scene.add(rectangle(0, {1, 1}));
  const hl::detail::GradedMesh mesh = graded(hl::detail::Boundary::of(scene), 99);
  CHECK(std::count(mesh.triangles().points().begin(), mesh.triangles().points().end(), Point(0)) == 2);
}

TEST_CASE("a mesh stops growing at its limit, and says so", "[graded_mesh]") {
  const hl::detail::GradedMesh mesh = graded(hl::detail::Boundary::of(rectangle(0, {1, 1})), 1e-4, 1000);
  CHECK(mesh.full());
  CHECK(mesh.triangles().size() < 1100);
}

TEST_CASE("curved elements fill the heat exactly, and none is turned over", "[graded_mesh]") {
  using namespace hl::detail;
  for (unsigned seed = 0; seed < 40; ++seed) {
    const Boundary boundary = Boundary::of((seed < 20 ? scenes::curved_case(seed) : scenes::touching_case(seed)).scene);
    const ElementList elements(graded(boundary, seed % 2 == 0 ? 99 : 0.6));
    double area = 0, least = 1;
    for (std::size_t e = 0; e < elements.size(); ++e) {
      const double sense =
          cross(elements.point(e, 1) - elements.point(e, 0), elements.point(e, 2) - elements.point(e, 0));
      for (const WeightedPoint& point : PointSet{PointSet::area, 6}.points()) {
        const double stretch = elements.map(e, point.at).jacobian() / sense;
        area += point.weight * stretch * std::abs(sense);
        least = std::min(least, stretch);
      }
    }
    CAPTURE(seed);
    CHECK_NEAR(area, (boundary.open() ? 18 * 18 : 0) - signed_area(boundary.edges()), 1e-9);
    CHECK(least > 0);
  }
}

TEST_CASE("the triangles on either side of a membrane meet, and fill each body exactly", "[graded_mesh]") {
  using namespace hl::detail;
  hl::Scene scene = scenes::tissue(9, 0);
  scene.add(rectangle({-3, -0.1}, {3, 0.1}));
  scene.add(rectangle({0.3, -2}, {0.31, 2}));
  const Boundary boundary(outlines_of(scene), std::vector<std::size_t>{0, 1, 2, 3, 4, 5, 6, 7, 8, 9});
  const GradedMesh mesh = graded(boundary, 0.7);
  const std::vector<std::size_t> fills = mesh.triangles().fills();
  std::vector<double> areas(scene.body_count());
  for (std::size_t h = 0; h < 3 * fills.size(); ++h) {
    if (fills[h / 3] != none) areas[fills[h / 3]] += mesh.triangles().triangle(h / 3).area() / 3;
    const auto [from, twin, wall] = mesh.triangles().side(h);
    if (wall != none && boundary.edges()[wall].membrane())
      REQUIRE(mesh.triangles().side(twin).wall == boundary.edges()[wall].opposite);
  }
  for (std::size_t k = 0; k < areas.size(); ++k) CHECK_NEAR(areas[k], boundary.bodies()[k].area, 1e-13);
}
