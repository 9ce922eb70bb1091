// With wide.cpp, which is built for wider registers: a host's own use of Eigen, and a result, survive the mix.
#include <Eigen/Core>
#include <heatlightning/heatlightning.hpp>

heatlightning::Solution solve_with_wide_registers();

int main() try {
  const heatlightning::Solution u = solve_with_wide_registers();
  double sum = 0;
  for (int n = 1; n < 99; ++n)
    sum += Eigen::MatrixXd(Eigen::MatrixXd::Ones(n, n)).sum() -
           Eigen::VectorXcd(Eigen::VectorXcd::Ones(n)).sum().real() * n;
  const auto own =
      heatlightning::HelmholtzSolver(heatlightning::Disk(0, 1), {}).solve(heatlightning::PointSource{2}, 1);
  return sum == 0 && own.converged() && std::abs(u({2.26, -0.437}) - 0.41691828911541) < 1e-10 ? 0 : 1;
} catch (const std::exception&) {
  return 2;
}
