#include <heatlightning/detail/linalg/sparse/cholesky.hpp>

#include "tests/support/catch.hpp"
#include "tests/support/random_scenes.hpp"

namespace {

/// Square elements on two grids that are apart, with some unknowns at each corner and one inside.
struct RandomGrids {
  std::size_t side, each, size = 0;
  std::vector<std::vector<hl::detail::Unknown>> unknowns;
  std::optional<hl::detail::MergeTree> tree;

  RandomGrids(std::size_t side_, std::size_t each_) : side(side_), each(each_) {
    std::vector<std::array<std::size_t, 2>> neighbours;
    std::vector<hl::Point> centres;
    for (std::size_t e = 0; e < 2 * side * side; ++e) {
      const std::size_t row = e / side;
      centres.emplace_back(e % side, row);
      if (e % side > 0) neighbours.push_back({e - 1, e});
      if (e / side % side > 0) neighbours.push_back({e - side, e});
    }
    tree.emplace(centres, neighbours);
    size = 2 * (side + 1) * (side + 1) * each;
    for (const std::size_t e : tree->order()) {
      const std::size_t corner = (e / side + e / (side * side)) * (side + 1) + e % side;
      unknowns.push_back({static_cast<hl::detail::Unknown>(size++)});
      for (const std::size_t vertex : {corner, corner + 1, corner + side + 2, corner + side + 1}) {
        for (std::size_t k = 0; k < each; ++k)
          unknowns.back().push_back(static_cast<hl::detail::Unknown>(vertex * each + k));
      }
    }
  }

  /// Each element's matrix has a dominant diagonal.
  [[nodiscard]] hl::detail::ElementalMatrix matrix() const {
    return {size, unknowns.size(), [this](std::size_t e) { return std::span(unknowns[e]); },
            [this](std::size_t e, double* entries) {
              const std::size_t n = unknowns[e].size();
              for (std::size_t k = 0; k < n * n; ++k) {
                const std::size_t phase = e + (k / n + 1) * (k % n + 1);
                entries[k] = k / n == k % n ? static_cast<double>(n) : std::sin(static_cast<double>(phase));
              }
            }};
  }

  [[nodiscard]] std::vector<double> solve(std::vector<double> columns, unsigned threads) const {
    const hl::detail::Cholesky factors(matrix(), {matrix(), *tree}, threads, [](double /*share*/) {});
    std::vector<double*> pairs;
    for (std::size_t first = 0; first < columns.size(); first += 2 * size) pairs.push_back(&columns[first]);
    factors.solve(pairs);
    return columns;
  }
};

}  // namespace

TEST_CASE("the factorisation undoes the product with the element matrices, alike on any threads",
          "[cholesky][threads]") {
  for (const auto& [side, each] : {std::pair(1U, 1U), {3U, 2U}, {26U, 3U}, {17U, 14U}}) {
    const RandomGrids grids(side, each);
    scenes::Dice dice(side);
    std::vector<double> x(2 * grids.size), b(x.size()), entries(4000);
    for (double& own : x) own = dice.uniform(-1, 1);
    for (std::size_t e = 0; e < grids.unknowns.size(); ++e) {
      const std::vector<hl::detail::Unknown>& at = grids.unknowns[e];
      grids.matrix().entries(e, entries.data());
      for (std::size_t k = 0; k < 2 * at.size() * at.size(); ++k)
        b[2 * std::size_t{at[k / 2 / at.size()]} + k % 2] +=
            entries[k / 2] * x[2 * std::size_t{at[k / 2 % at.size()]} + k % 2];
    }
    const std::vector<double> solved = grids.solve(b, 1);
    double error = 0;
    for (std::size_t i = 0; i < x.size(); ++i) error = hl::detail::worse(error, std::abs(solved[i] - x[i]));
    CHECK(error < 1e-13);
    CHECK(solved == grids.solve(b, 3));
    // Seven pairs fill no whole number of registers.
    std::vector<double> many;
    for (int k = 1; k <= 7; ++k)
      std::transform(b.begin(), b.end(), std::back_inserter(many), [k](double own) { return k * own; });
    many = grids.solve(many, 2);
    for (std::size_t i = 0; i < many.size(); ++i) {
      const std::size_t pair = i / x.size();
      error = hl::detail::worse(error, std::abs(many[i] / static_cast<double>(pair + 1) - x[i % x.size()]));
    }
    CHECK(error < 1e-13);
  }
}

TEST_CASE("the fill on a grid grows like n log n, and not like that of a band", "[cholesky]") {
  const auto entries = [](std::size_t side) {
    const RandomGrids grids(side, 1);
    return hl::detail::AssemblyTree(grids.matrix(), *grids.tree).entries;
  };
  // With 16 times the unknowns, a band has 64 times the entries.
  CHECK(entries(128) < 28 * entries(32));
}

TEST_CASE("on a large grid no front is longer than a cut and the rim that it parts", "[cholesky]") {
  const RandomGrids grids(128, 1);
  const hl::detail::AssemblyTree fronts(grids.matrix(), *grids.tree);
  std::size_t widest = 0;
  for (const hl::detail::AssemblyTree::Front& front : fronts.fronts) widest = std::max(widest, front.rows);
  CHECK(widest < 2 * grids.side);
}

TEST_CASE("a pivot that rounding has lost leaves a solution, and a negative one is an error", "[cholesky]") {
  const RandomGrids grids(1, 1);
  const auto factorise = [&](double off_diagonal) {
    hl::detail::ElementalMatrix matrix = grids.matrix();
    matrix.entries = [&](std::size_t /*e*/, double* entries) {
      for (std::size_t k = 0; k < 25; ++k) entries[k] = k % 6 == 0 ? 1 : off_diagonal;
    };
    std::vector<double> columns(2 * grids.size, 1);
    hl::detail::Cholesky(matrix, {matrix, *grids.tree}, 1, [](double /*share*/) {}).solve(std::array{columns.data()});
    return std::accumulate(columns.begin(), columns.end(), 0.0);
  };
  // With all entries 1, any unknowns of a grid that sum to 1 solve it. There are two grids and two columns.
  CHECK_NEAR(factorise(1 + 4e-16), 4, 1e-14);
  CHECK_THROWS_AS(factorise(1.01), hl::detail::OverLimit);
}
