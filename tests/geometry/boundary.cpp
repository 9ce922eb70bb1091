#include <heatlightning/detail/domain/boundary.hpp>
#include <heatlightning/detail/domain/primitives/medial_axis.hpp>
#include <heatlightning/detail/domain/primitives/triangle.hpp>

#include "tests/support/shapes.hpp"

TEST_CASE("points level with a vertex are on the right side, in either orientation", "[boundary]") {
  std::vector<Point> diamond{{1, 0}, {0, 1}, {-1, 0}, {0, -1}};
  for (int turn = 0; turn < 2; ++turn, std::reverse(diamond.begin(), diamond.end())) {
    const auto boundary = hl::detail::Boundary::of(hl::Polygon(diamond));
    for (const Point z : {Point(0, 0), Point(0.9, 0), Point(-0.9, 0), Point(0, 0.9)})
      CHECK(boundary.locate(z).solid == 0);
    for (const Point z : {Point(1.1, 0), Point(-1.1, 0), Point(0.5, 1), Point(-0.5, 1), Point(0.5, -1), Point(-0.5, -1),
                          Point(0, 1.1)}) {
      CHECK(boundary.locate(z).solid == hl::detail::none);
    }
  }
  const auto l = hl::detail::Boundary::of(paper::l_shape());
  CHECK(l.locate({0.5, 1}).solid == 0);
  CHECK(l.locate({2.5, 1}).solid == hl::detail::none);
  CHECK(l.locate({1.5, 2}).solid == hl::detail::none);
  CHECK(l.locate({1.5, 1 - 1e-16}).edge == 2);
  CHECK(l.locate({1.5, 1 - 1e-12}).solid == 0);
}

TEST_CASE("edge numbers stay the caller's through reversal and repeated vertices", "[boundary]") {
  const auto boundary = hl::detail::Boundary::of(hl::Polygon({{0, 0}, {0, 1}, {0, 1}, {2, 1}, {2, 0}, {0, 0}}));
  CHECK(boundary.edges().size() == 4);
  CHECK(boundary.find_edge(0, 1).count == 0);
  CHECK(boundary.edges()[boundary.find_edge(0, 2).first].box.centre() == Point(1, 1));
  CHECK(boundary.edges()[boundary.find_edge(0, 4).first].normal() == Point(0, -1));
  CHECK_NEAR(std::abs(boundary.shape(0).centroid() - Point(1, 0.5)), 0, 1e-15);
}

TEST_CASE("a growing ball stops on the medial axis", "[boundary]") {
  const auto boundary = hl::detail::Boundary::of(rectangle({0, 0}, {10, 2}));
  const hl::detail::GrowingBall ball{{{4, 0}}, {0, 1}};
  CHECK_NEAR(ball.meets_side(boundary.edges()[2]), 1, 1e-15);
  CHECK_NEAR(ball.meets_point({7, 1}), 5, 1e-14);
  CHECK(std::isinf(ball.meets_point({7, -1})));
}

TEST_CASE("a tree of boxes finds the strongest as a full scan does, from a few of them", "[boundary]") {
  using hl::Box;
  std::vector<Point> points(5000);
  std::vector<double> weights(points.size());
  for (std::size_t k = 0; k < points.size(); ++k) {
    points[k] = std::polar(std::sqrt(static_cast<double>(k)), 2.4 * static_cast<double>(k));
    weights[k] = std::sin(static_cast<double>(k * k));
  }
  const auto tree = hl::detail::BoxTree::of(
      points, [](Point z) { return hl::Box::round(z); }, weights);
  for (const double decay : {0.0, 0.01, 3.0}) {
    const Point z(20.3, -41);
    const auto strength = [&](std::size_t k) { return weights[k] - decay * std::abs(points[k] - z); };
    double scanned = -hl::detail::infinity, found = scanned;
    for (std::size_t k = 0; k < points.size(); ++k) scanned = std::max(scanned, strength(k));
    int visits = 0;
    tree.search([&](const hl::Box& box, double weight) { return weight - decay * std::max(0.0, box.gap(z)); }, found,
                [&](std::size_t k) {
                  found = std::max(found, strength(k));
                  ++visits;
                });
    CHECK(found == scanned);
    CHECK(visits < 50);
  }
}
