#include <heatlightning/detail/linalg/dense/skeleton.hpp>

#include "tests/support/catch.hpp"

using hl::detail::Matrix;

TEST_CASE("the tiled QR satisfies the regularised normal equations", "[least_squares]") {
  for (const auto& [m, n] : {std::pair(9, 1), {31, 14}, {901, 37}, {5, 9}}) {
    const Matrix system = Matrix::Random(m, n + 3);
    const Matrix r = hl::detail::triangularise(system.leftCols(n + 1), system.rightCols(2),
                                               std::vector<double>(static_cast<std::size_t>(n), 0.5));
    Matrix x = r.rightCols(3);
    hl::detail::back_substitute(r, x);
    const Matrix residual = system.leftCols(n).lazyProduct(x) - system.rightCols(3);
    CHECK_NEAR((system.leftCols(n).adjoint().lazyProduct(residual) + 0.25 * x).norm(), 0, 1e-14 * m);
  }
}

TEST_CASE("the tiled product matches Eigen's", "[least_squares]") {
  const Matrix a = Matrix::Random(13, 450);
  const Matrix b = Matrix::Random(450, 11);
  Matrix c = a.lazyProduct(b);
  hl::detail::add_product(c, -1, a, b);
  CHECK_NEAR(c.norm(), 0, 1e-11);
}

TEST_CASE("a skeleton finds the rank and reproduces the other columns", "[least_squares]") {
  for (const auto& [rows, rank, columns] : {std::array{400, 55, 90}, {60, 16, 16}, {13, 13, 50}, {40, 1, 3}}) {
    Matrix x = Matrix(Matrix::Random(rows, rank)).lazyProduct(Matrix(Matrix::Random(rank, columns)));
    if (columns > rank + 1) x.col(1).setZero();
    const hl::detail::Skeleton skeleton = hl::detail::ColumnPivoting(x, 1e-10).skeleton();
    REQUIRE(skeleton.rank == static_cast<std::size_t>(rank));
    const Matrix sorted = x(Eigen::indexing::all, skeleton.order);
    CHECK_NEAR((sorted.leftCols(rank).lazyProduct(skeleton.weights) - sorted.rightCols(columns - rank)).norm(), 0,
               1e-10);
    CHECK((skeleton.weights.array().abs() < 10).all());
  }
  for (const int rows : {0, 9}) CHECK(hl::detail::ColumnPivoting(Matrix::Zero(rows, 5), 1e-10).skeleton().rank == 0);
}
