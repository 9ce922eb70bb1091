#include <heatlightning/detail/linalg/lanczos.hpp>
#include <heatlightning/lightning/talbot.hpp>

#include "tests/support/catch.hpp"

TEST_CASE("one Lanczos basis gives the decay of every mode of a diagonal pencil, and goes on past its end",
          "[lanczos]") {
  using namespace hl::detail;
  constexpr double shift = 12;
  const auto rate = [](std::size_t i) { return std::expm1(to_double(i) / 10); };
  const auto mass = [](std::size_t i) { return 1 + to_double(i % 3); };
  // The second load has a single mode.
  VectorPair loads(200, Pair{1, 0});
  loads[7][1] = 1;
  for (std::size_t i = 0; i < loads.size(); ++i) loads[i] /= mass(i) * (rate(i) + shift);
  Lanczos lanczos(loads);
  for (int step = 0; step < 26; ++step) {
    lanczos.begin_step();
    for (std::size_t i = 0; i < loads.size(); ++i) lanczos.weighted[i] = mass(i) * lanczos.basis.back()[i];
    VectorPair& next = lanczos.right_hand_sides();
    for (std::size_t i = 0; i < next.size(); ++i) next[i] /= mass(i) * (rate(i) + shift);
    lanczos.end_step();
  }
  for (const auto& [column, i] : {std::pair(0U, 0U), {0U, 7U}, {0U, 20U}, {0U, 199U}, {1U, 7U}}) {
    const auto transform = [&, column = column, i = i](hl::Complex s) {
      const std::vector<hl::Complex> y = lanczos.models[column].coordinates(s - shift, 26);
      hl::Complex sum;
      for (std::size_t k = 0; k < y.size(); ++k) sum += y[k] * lanczos.basis[k][i][column];
      return sum;
    };
    CHECK_NEAR(hl::talbot_contour(1, 11).invert(transform, 1), std::exp(-rate(i)) / mass(i), 1e-9);
  }
}
