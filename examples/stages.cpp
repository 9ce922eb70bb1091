// The method of La Croix and Lindsay, composed from its four stages: how warm is it near an absorbing square, a short
// time after a unit of heat was let go at (2, 0)?
#include <heatlightning/heatlightning.hpp>
#include <heatlightning/lightning.hpp>
#include <iomanip>
#include <iostream>

namespace hl = heatlightning;
namespace lightning = hl::lightning;

int main() try {
  const hl::Polygon square({{-1, -1}, {1, -1}, {1, 1}, {-1, 1}});
  const hl::Point source(2, 0);
  const double time = 0.1;  // the diffusivity is 1
  const Eigen::Vector3cd targets(hl::Point(1.5, 0.3), hl::Point(1.05, 0.9), hl::Point(2, 1));

  // 1. Cluster the poles and the collocation points towards the corners. They serve every node.
  const hl::PaperRecipe recipe{.poles = 64};
  const lightning::Poles poles = lightning::cluster_poles(square, recipe);
  const lightning::Collocation wall = lightning::cluster_collocation(square, recipe);

  const auto transform = [&](hl::Complex s) -> Eigen::VectorXcd {
    const hl::Complex alpha = std::sqrt(s);
    const auto green = [&](hl::Point z) {
      return hl::bessel_k0(alpha * std::abs(z - source)) / (2 * std::numbers::pi);
    };
    // 2. Assemble the Bessel basis on the wall.
    const lightning::Matrix basis = lightning::bessel_matrix(poles, alpha, wall.points);
    // 3. Fit it to cancel the source's own field there.
    const Eigen::VectorXcd coefficients = lightning::least_squares(basis, -wall.points.positions().unaryExpr(green));
    return targets.unaryExpr(green) + lightning::bessel_matrix(poles, alpha, targets) * coefficients;
  };
  // 4. Invert along Talbot's contour.
  const Eigen::VectorXd u = hl::talbot_invert(transform, time, recipe.nodes);

  const hl::Solution automatic = hl::HeatSolver(square).solve(hl::PointSource{source}, time);
  double difference = 0;
  for (Eigen::Index i = 0; i < u.size(); ++i) {
    std::cout << "u" << targets[i] << " = " << std::setprecision(9) << u[i] << '\n';
    difference = std::max(difference, std::abs(u[i] - automatic(targets[i])));
  }
  std::cout << poles.unknowns() << " unknowns; within " << std::setprecision(1) << difference << " of HeatSolver\n";
  return difference < 1e-8 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
