#include <heatlightning/detail/fem/space/element_kind.hpp>
#include <heatlightning/detail/fem/system/corner_circulation.hpp>

#include "tests/support/catch.hpp"

namespace reference_element {
using namespace hl::detail;

ElementKind kind_of(std::array<std::size_t, 3> degrees, std::array<double, 3> powers) {
  std::array<Singularity, 3> kinds;
  for (std::size_t i = 0; i < 3; ++i) kinds[i] = powers[i] > 0 ? Singularity(powers[i]) : Singularity();
  return ElementKind({degrees, kinds});
}

TEST_CASE("a shape function's gradient is its slope, and it is 0 on the sides that do not share it",
          "[reference_element]") {
  const ShapeSet set(
      {most_degree, {Singularity(0.75), Singularity(0.01), Singularity(1.5)}, {most_degree, most_degree, most_degree}});
  CHECK(set.functions.size() <= most_functions);
  const auto at = [&](double x, double y) { return ShapeValues(set, {1 - x - y, x, y}); };
  const std::array around{at(0.2, 0.3), at(0.2 + 1e-6, 0.3), at(0.2 - 1e-6, 0.3), at(0.2, 0.3 + 1e-6),
                          at(0.2, 0.3 - 1e-6)};
  const std::array sides{at(0.375, 0.625), at(0, 0.375), at(0.375, 0)};
  for (const ShapeFunction& f : set.functions) {
    CHECK_NEAR(around[0](f).dx, (around[1](f).value - around[2](f).value) / 2e-6, 1e-7);
    CHECK_NEAR(around[0](f).dy, (around[3](f).value - around[4](f).value) / 2e-6, 1e-7);
    for (std::size_t side = 0; side < 3; ++side) CHECK((std::abs(sides[side](f).value) > 1e-12) == f.lives_on(side));
  }
}

TEST_CASE("a vertex of the highest degree has no more functions than there is room for", "[reference_element]") {
  const Singularity severe(Singularity::least_power);
  CHECK(ShapeSet({most_degree, {severe, severe, severe}, {most_degree, most_degree, most_degree}}).functions.size() <=
        most_functions);
}

TEST_CASE("the reference integrals obey Green's identity", "[reference_element][slow]") {
  for (const std::size_t degree : tiers) {
    for (const double power : {1.5, 0.75, 0.5, 0.3, 0.01}) {
      const ElementKind kind = kind_of({degree, degree, degree}, {power, 0, 0});
      const auto mean = [&](std::size_t side, std::size_t i) {
        return kind.function(i).lives_on(side) ? kind.side_mean(side, i) : 0;
      };
      double error = 0;
      // The function 1 is x, so this is the integral of df/dx.
      for (std::size_t i = 0; i < kind.sizes[fine]; ++i)
        error = worse(error, std::abs(kind.area(2)[kind.stride + i] - mean(0, i) + mean(1, i)));
      CAPTURE(degree, power);
      CHECK(error < 1e-13);
    }
  }
}

TEST_CASE("an element with several singular vertices has the integrals of its own functions", "[reference_element]") {
  for (const auto& [degrees, powers] :
       {std::pair<std::array<std::size_t, 3>, std::array<double, 3>>{{7, 4, 5}, {0.75, 0.5, 0.75}},
        {{3, 6, 4}, {0.3, 0.75, 0.5}}}) {
    const ElementKind kind = kind_of(degrees, powers);
    const ShapeTable& table = kind.table({PointSet::area, 12, kind.singularities()});
    double error = 0;
    for (std::size_t k = 0; k < kind.sizes[fine] * kind.sizes[fine]; ++k) {
      const std::size_t i = k / kind.sizes[fine], j = k % kind.sizes[fine];
      std::array<double, 3> sums{};
      for (std::size_t q = 0; q < table.size(); ++q) {
        sums[0] += table.points()[q].weight * table.dy(i)[q] * table.dy(j)[q];
        sums[1] += table.points()[q].weight * table.dx(i)[q] * table.dx(j)[q];
        sums[2] += table.points()[q].weight * table.values(i)[q] * table.values(j)[q];
      }
      for (std::size_t m = 0; m < 3; ++m)
        error = worse(error, std::abs(sums[m] - kind.area(m + 1)[j * kind.stride + i]));
    }
    CHECK(error < 1e-11);
  }
}

TEST_CASE("a side's corner function takes in next to nothing of any singular flux density", "[reference_element]") {
  const ElementKind kind = kind_of({12, 12, 12}, {0.75, 0, 0});
  const std::vector<std::size_t>& functions = kind.on_side[2][fine];
  const std::vector<double> coefficients = corner_function(kind, 2, 0, functions);
  const ShapeTable& table = kind.table({PointSet::first_side + 2, 12, kind.singularities()});
  for (const double power : {0.62, 2.0 / 3, 0.9, 4.0 / 3, 1.7}) {
    double taken = 0;
    for (std::size_t q = 0; q < table.size(); ++q) {
      for (std::size_t i = 0; i < functions.size(); ++i)
        taken += table.points()[q].weight * std::pow(table.points()[q].at[1], power - 1) * coefficients[i] *
                 table.values(functions[i])[q];
    }
    CHECK(std::abs(taken) < 1e-7);
  }
}

}  // namespace reference_element
