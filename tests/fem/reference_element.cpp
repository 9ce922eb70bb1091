#include <heatlightning/detail/fem/space/reference_element.hpp>

#include "tests/support/catch.hpp"

TEST_CASE("a shape function's gradient is its slope, and it is 0 on the sides that do not share it",
          "[reference_element]") {
  using namespace hl::detail;
  const auto at = [](double x, double y) { return ShapeValues(most_degree, {1 - x - y, x, y}); };
  for (const ShapeFunction& f : shape_functions(most_degree)) {
    CHECK_NEAR(at(0.2, 0.3)(f).dx, (at(0.2 + 1e-6, 0.3)(f).value - at(0.2 - 1e-6, 0.3)(f).value) / 2e-6, 1e-7);
    CHECK_NEAR(at(0.2, 0.3)(f).dy, (at(0.2, 0.3 + 1e-6)(f).value - at(0.2, 0.3 - 1e-6)(f).value) / 2e-6, 1e-7);
    const std::array sides{at(0.375, 0.625), at(0, 0.375), at(0.375, 0)};
    for (std::size_t side = 0; side < 3; ++side)
      CHECK((sides[side](f).value != 0) == (f.entity == 3 + side || (f.entity < 3 && f.entity != side)));
  }
}

TEST_CASE("the reference integrals obey Green's identity, and give a singular function its closed forms",
          "[reference_element]") {
  using namespace hl::detail;
  for (std::size_t degree = least_degree; degree <= most_degree; ++degree) {
    const ReferenceElement& unit = ReferenceElement::of_degree(degree);
    const std::size_t n = unit.functions.size();
    const auto mean = [&](std::size_t side, std::size_t i) {
      return unit.side[side][side_ends[side][0] * n + i] + unit.side[side][side_ends[side][1] * n + i];
    };
    for (std::size_t i = 0; i < n; ++i) {
      // The function 1 is x, so this is the integral of df/dx.
      CHECK_NEAR(unit.area[2][n + i], mean(0, i) - mean(1, i), 2e-12);
      const ShapeFunction& f = unit.functions[i];
      if (f.singular_at == none || f.degree > 1) continue;
      // It is (rho^a - rho) eta, and the area is rho d(rho) d(eta).
      const double a = to_double(f.quarters) / 4;
      CHECK_NEAR(unit.area[3][i * n + i], (1 / (2 * a + 2) - 2 / (a + 3) + 0.25) / 3, 1e-12);
    }
  }
}

TEST_CASE("no kind of element has more functions than there is room for", "[reference_element]") {
  using namespace hl::detail;
  for (const Singularity kind : {Singularity::weak, Singularity::strong})
    CHECK(ElementKind({most_degree, most_degree, most_degree}, {kind, kind, kind}).sizes[fine] <= most_functions);
}
