#include <heatlightning/lightning.hpp>

#include "examples/paper/scenes.hpp"
#include "tests/support/shapes.hpp"

namespace lightning = hl::lightning;

TEST_CASE("poles lie on the bisectors inside the body, and collocation points on its wall", "[stages]") {
  const hl::PaperRecipe recipe{.poles = 20, .runge_order = 5, .oversampling = 3};
  const lightning::Poles poles = lightning::cluster_poles(paper::square(), recipe);
  REQUIRE(poles.corners.size() == 4);
  CHECK(poles.unknowns() == 4 * 2 * 20 + 11);
  for (const lightning::CornerPoles& line : poles.corners) {
    CHECK_NEAR(std::abs(line.bisector + line.corner / std::sqrt(2.0)), 0, 1e-15);
    // The paper's distances, for an angle of 3 pi / 2 and the reach 2 / sqrt(2).
    const double sigma = std::sqrt(1.5) * pi;
    CHECK_NEAR(std::abs(line.offsets[4]) / std::sqrt(2.0) / std::exp(-sigma * (std::sqrt(21.0) - std::sqrt(5.0))), 1,
               1e-13);
  }
  const lightning::Collocation wall = lightning::cluster_collocation(paper::square(), recipe);
  CHECK_NEAR(static_cast<double>(wall.points.size()), 3 * 171, 8);
  for (Eigen::Index i = 0; i < wall.points.size(); ++i) {
    CHECK_NEAR(hl::detail::dot(wall.points.positions()[i], wall.normals[i]), 1, 1e-15);
    CHECK(std::abs(wall.points.offsets[i]) > 0);
  }
  CHECK_REFUSED(lightning::cluster_poles(hl::Disk(0, 1)), "polygonal obstacles");
  CHECK_REFUSED(lightning::cluster_poles(paper::square(), {.reach = 5}), "outside its body");
  CHECK_REFUSED(lightning::cluster_collocation(paper::square(), {.poles = 1'000'000'000}), "too many");
}

TEST_CASE("the Bessel matrix has the documented columns, and their derivatives", "[stages]") {
  const Complex alpha(1.3, 0.8);
  const Point z(0.9, 1.4), along = std::polar(1.0, 0.4);
  const lightning::Poles poles{{{{0.1, 0.2}, along, Eigen::Vector<Complex, 1>(0.3 * along)}}, {{{-0.2, 0}, 0.5, 2}}};
  const Eigen::Vector3cd points(z, z + 1e-5 * along, z - 1e-5 * along);
  const lightning::Matrix a = lightning::bessel_matrix(poles, alpha, points);
  REQUIRE(a.cols() == 7);
  const Point d = (z - Point(0.1, 0.2) - 0.3 * along) / along, from_centre = z + 0.2;
  CHECK_NEAR(std::abs(a(0, 0) - alpha * hl::bessel_k1(alpha * std::abs(d)) * std::cos(std::arg(d))), 0, 1e-14);
  CHECK_NEAR(std::abs(a(0, 1) - alpha * hl::bessel_k1(alpha * std::abs(d)) * std::sin(std::arg(d))), 0, 1e-14);
  const Complex first_order = hl::bessel_k1(alpha * std::abs(from_centre)) / hl::bessel_k1(alpha * 0.5);
  CHECK_NEAR(std::abs(a(0, 5) - first_order * from_centre / std::abs(from_centre)), 0, 1e-14);
  const lightning::Matrix slopes =
      lightning::bessel_derivative_matrix(poles, alpha, points, Eigen::Vector3cd::Constant(along));
  for (Eigen::Index j = 0; j < a.cols(); ++j) CHECK_NEAR(std::abs(slopes(0, j) - (a(1, j) - a(2, j)) / 2e-5), 0, 1e-9);
  CHECK_REFUSED(lightning::bessel_matrix(poles, -alpha, points), "positive real part");
}

TEST_CASE("least squares fits a redundant basis with small coefficients", "[stages]") {
  lightning::Matrix a = lightning::Matrix::Random(40, 7);
  a.col(5) = 1e-9 * a.col(0);
  a.col(6).setZero();
  const lightning::Matrix x = lightning::Matrix::Random(7, 2), b = a.lazyProduct(x);
  const lightning::Matrix found = lightning::least_squares(a, b);
  CHECK_NEAR((a.lazyProduct(found) - b).norm(), 0, 1e-13);
  CHECK_NEAR((found.middleRows(1, 4) - x.middleRows(1, 4)).norm(), 0, 1e-13);
  CHECK(found.row(0).norm() < 100);
  CHECK_REFUSED(lightning::least_squares(a, x), "40 rows");
}

TEST_CASE("Talbot inversion takes vectors", "[stages]") {
  const auto transform = [](Complex s) { return Eigen::Vector2cd(1.0 / (s + 2.0), std::exp(-std::sqrt(s)) / s); };
  const Eigen::Vector2d f = hl::talbot_invert(transform, 0.7);
  CHECK_NEAR(f[0], std::exp(-1.4), 1e-13);
  CHECK_NEAR(f[1], std::erfc(0.5 / std::sqrt(0.7)), 1e-13);
  CHECK_REFUSED(
      hl::talbot_invert([](Complex s) -> Eigen::VectorXcd { return Eigen::VectorXcd::Ones(s.real() > 0 ? 1 : 2); }, 1),
      "changes its size");
}

TEST_CASE("the stages compose into the solver's recipe", "[stages]") {
  const hl::PaperRecipe recipe{.poles = 9};
  const Complex s(3, 2), alpha = std::sqrt(s);
  const Point source(2, 0.5), z(1.2, 1.1);
  const auto green = [&](Point at) { return hl::bessel_k0(alpha * std::abs(at - source)) / (2 * pi); };
  const lightning::Poles poles = lightning::cluster_poles(paper::square(), recipe);
  const lightning::Collocation wall = lightning::cluster_collocation(paper::square(), recipe);
  const lightning::Matrix x = lightning::least_squares(lightning::bessel_matrix(poles, alpha, wall.points),
                                                       -wall.points.positions().unaryExpr(green));
  const Complex composed =
      green(z) + lightning::bessel_matrix(poles, alpha, Eigen::Vector<Complex, 1>(z)).lazyProduct(x)(0, 0);
  const auto solved = [&](const hl::Options& options) {
    return hl::HelmholtzSolver(paper::square(), options).solve(hl::PointSource{source}, s)(z);
  };
  CHECK_NEAR(std::abs(composed - solved({.recipe = recipe})), 0, 1e-10);
  // So few poles are far from the true value, which shows that the agreement above is no accident.
  CHECK(std::abs(composed - solved({})) > 1e-8);
  CHECK(std::abs(composed - solved({})) < 1e-4);
}
