#include "tests/support/shapes.hpp"

TEST_CASE("Talbot inversion recovers known functions", "[contour]") {
  for (const double t : {1e-3, 1.0, 50.0}) {
    CHECK_NEAR(hl::talbot_invert([](Complex s) { return 1.0 / (s + 2.0); }, t), std::exp(-2 * t), 1e-13);
    CHECK_NEAR(hl::talbot_invert([](Complex s) { return std::exp(-std::sqrt(s)) / s; }, t),
               std::erfc(0.5 / std::sqrt(t)), 1e-13);
    CHECK_NEAR(hl::talbot_invert([](Complex s) { return hl::bessel_k0(std::sqrt(s)) / (2 * pi); }, t), free_heat(1, t),
               1e-13 / t);
  }
  CHECK_REFUSED(hl::talbot_contour(1, 0), "from 1 to 64 nodes");
}

TEST_CASE("a chosen contour meets its error bound at every time of its range", "[contour]") {
  for (const hl::TimeRange range : {hl::TimeRange{3, 3}, {1, 10}, {1e-6, 1e6}}) {
    for (const double wanted : {1e-3, 1e-7, 1e-11}) {
      const auto [contour, error] = hl::detail::choose_contour(range, wanted, 1);
      CHECK(error <= wanted);
      for (const double t : hl::detail::sample_times(range, 7)) {
        CHECK_NEAR(contour.invert([](Complex s) { return std::exp(-std::sqrt(s)) / s; }, t),
                   std::erfc(0.5 / std::sqrt(t)), error);
        CHECK_NEAR(contour.invert([](Complex s) { return std::exp(-std::sqrt(s)); }, t),
                   free_heat(1, t) * std::sqrt(4 * pi / t), error / t);
      }
    }
  }
}
