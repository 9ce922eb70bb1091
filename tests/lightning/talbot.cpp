#include <heatlightning/detail/laplace/shortest_contour.hpp>

#include "tests/support/shapes.hpp"

TEST_CASE("Talbot inversion recovers known functions", "[talbot]") {
  for (const double t : {1e-3, 1.0, 50.0}) {
    CHECK_NEAR(hl::talbot_invert([](Complex s) { return 1.0 / (s + 2.0); }, t), std::exp(-2 * t), 1e-13);
    CHECK_NEAR(hl::talbot_invert([](Complex s) { return std::exp(-std::sqrt(s)) / s; }, t),
               std::erfc(0.5 / std::sqrt(t)), 1e-13);
    CHECK_NEAR(hl::talbot_invert([](Complex s) { return hl::bessel_k0(std::sqrt(s)) / (2 * pi); }, t), free_heat(1, t),
               1e-13 / t);
  }
  CHECK_REFUSED(hl::talbot_contour(1, 0), "from 1 to 64 nodes");
}

TEST_CASE("Talbot inversion is right, or says that its assumption fails", "[talbot]") {
  const auto delayed = [](Complex s) { return std::exp(-2.0 * s) / s; };
  for (const double t : {0.1, 1.0, 1.99, 2.01}) CHECK_REFUSED(hl::talbot_invert(delayed, t), "cannot be inverted");
  CHECK_NEAR(hl::talbot_invert(delayed, 4), 1, 1e-10);
  for (const double omega : {1.0, 6.0, 9.0})
    CHECK_NEAR(hl::talbot_invert([=](Complex s) { return omega / (s * s + omega * omega); }, 1), std::sin(omega), 1e-7);
  for (const double omega : {20.0, 100.0, 3e3})
    CHECK_REFUSED(hl::talbot_invert([=](Complex s) { return omega / (s * s + omega * omega); }, 1), "oscillation");
  CHECK_NEAR(hl::talbot_invert([](Complex s) { return 40320.0 * std::pow(s, -9); }, 2), 256, 1e-10);
  CHECK_NEAR(hl::talbot_invert([](Complex s) { return std::exp(-30.0 * std::sqrt(s)) / s; }, 1), 0, 1e-13);
  CHECK_NEAR(hl::talbot_invert([](Complex s) { return 1.0 / (s + 500.0); }, 1), 0, 1e-13);
  CHECK_NEAR(hl::talbot_invert([](Complex s) { return 1.0 / s - std::exp(-std::log(s)); }, 1), 0, 1e-13);
}

TEST_CASE("a chosen contour meets its error bound at every time of its range", "[talbot]") {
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

TEST_CASE("a contour's error covers the slow modes, and those of a solution that grows", "[talbot]") {
  for (const double last : {1.6, 7.0, 22.0}) {
    for (const double wanted : {1e-3, 1e-10}) {
      const auto [plain, error] = hl::detail::choose_contour({1, last}, wanted, 1);
      const auto [growing, own] = hl::detail::choose_contour({1, last}, wanted, 3);
      CHECK(own <= wanted);
      for (const double t : hl::detail::sample_times({1, last}, 20)) {
        for (const double x : {0.003, 0.017, 0.03})
          CHECK_NEAR(plain.invert([&](Complex s) { return 1.0 / (s + x / t); }, t), std::exp(-x), error);
        CHECK_NEAR(growing.invert([](Complex s) { return std::pow(s, -2.5); }, t) * std::pow(t, -1.5),
                   1 / std::tgamma(2.5), own);
      }
    }
  }
}
