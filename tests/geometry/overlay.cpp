#include <heatlightning/detail/domain/figure.hpp>

#include "tests/support/random_scenes.hpp"
#include "tests/support/shapes.hpp"

namespace {

using hl::detail::Figure;

/// The area of what conducts in both shapes.
double common_area(const hl::Scene& scene, const hl::ClosedShape& a, const hl::ClosedShape& b, bool upright) {
  const Figure first(a.outline(), "a"), second(b.outline(), "b");
  double sum = 0;
  for_each_conducting(
      hl::detail::Boundary::of(scene), {{first}, {second}}, upright,
      [&](const hl::detail::Trapezoid& cell, const hl::detail::Location& /*where*/) { sum += cell.area(); });
  return sum;
}

/// The area that a unit disk shares with another, whose centre is at some distance.
double lens(long double distance, long double radius) {
  if (distance >= 1 + radius) return 0;
  if (distance <= std::abs(1 - radius)) return pi * static_cast<double>(std::min(1.0L, radius * radius));
  const long double x = (distance * distance + 1 - radius * radius) / (2 * distance);
  const long double y = std::sqrt((1 - x) * (1 + x));
  return static_cast<double>(std::atan2(y, x) + radius * radius * std::atan2(y, distance - x) - distance * y);
}

}  // namespace

TEST_CASE("two disks share the area of their lens, even if they only graze or touch", "[overlay]") {
  scenes::Dice dice(1);
  for (int k = 0; k < 300; ++k) {
    const double radius = k % 5 == 0 ? 1 : dice.decades(-2, 1), gap = k % 7 == 0 ? 0 : dice.decades(-12, 0);
    const double distance = k % 2 == 0 ? std::abs(1 + radius - gap) : std::abs(1 - radius) + gap;
    const Point centre = std::polar(distance, k % 3 == 0 ? k * pi / 4 : dice.uniform(0, 7));
    CAPTURE(k, radius, gap);
    CHECK_NEAR(common_area({}, hl::Disk(0, 1), hl::Disk(centre, radius), k % 4 < 2), lens(distance, radius), 1e-12);
  }
}

TEST_CASE("what a body cuts out of a shape is what they have in common", "[overlay]") {
  scenes::Dice dice(2);
  const hl::Polygon everywhere = rectangle({-9, -9}, {9, 9});
  const auto draw = [&]() -> hl::ClosedShape {
    const int kind = dice.integer(0, 4);
    if (kind == 0) return hl::Ellipse(dice.in_box(-0.5, 0.5), 1, dice.decades(-1.5, 0), dice.uniform(0, 3));
    if (kind == 1) return rectangle({-0.25 * dice.integer(1, 4), -0.5}, {0.5, 0.25 * dice.integer(0, 4)});
    if (kind == 2) return hl::Polygon(scenes::star(dice));
    const std::vector<Point> ring = hl::detail::tabulated(
        60, [&](std::size_t k) { return std::polar(dice.uniform(0.7, 1), static_cast<double>(k) * pi / 30); });
    return kind == 3 ? hl::ClosedShape(hl::Disk(0, 0.5)) : hl::MultiPolygon({ring, {0.5, {0, 0.5}, -0.5}});
  };
  for (int k = 0; k < 100; ++k) {
    const hl::ClosedShape body = draw(), shape = k % 10 == 0 ? body : draw();
    hl::Scene scene;
    scene.add(body);
    CAPTURE(k);
    CHECK_NEAR(common_area(scene, shape, everywhere, k % 2 == 0) + common_area({}, shape, body, k % 3 == 0),
               shape.area(), 1e-12);
  }
}
