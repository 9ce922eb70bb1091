// Each stage's rate of arithmetic, as a share of the most that one core can do.
#include <heatlightning/detail/lightning/fit/fit.hpp>
#include <heatlightning/detail/model/forcing.hpp>

#include "timing.hpp"

namespace examples::peak {

using namespace hl::detail;

/// Flops a second in twelve independent chains of multiply-adds, on the widest registers.
double machine_peak() {
  constexpr int rounds = 5'000'000;
  volatile double seed = 0.5;
  const double time = seconds([&] {
    std::array<Lanes, 12> chains{};
    const Lanes factor = Lanes{} + seed;
    for (Lanes& chain : chains) chain += seed;
    for (int round = 0; round < rounds; ++round) {
#pragma GCC unroll 12
      for (Lanes& chain : chains) chain = chain * factor + factor;
    }
    for (const Lanes& chain : chains) seed = std::min(0.5, total(chain));
  });
  return 2.0 * 12 * lane_count * rounds / time;
}

/// The flops of a stage that spends `each(cluster)` on every pole that serves one of `points`.
template <class Each>
double over_poles(const Layout& layout, const std::vector<WallPoint>& points, const Each& each) {
  double sum = 0;
  for (const Cluster& cluster : layout.clusters) {
    for (const WallPoint& point : points) {
      for_each_run(cluster.branches, point.place.from(cluster.anchor),
                   [&](std::size_t /*first*/, std::size_t count) { sum += to_double(count) * each(cluster); });
    }
  }
  return sum;
}

void run(const Path& /*name*/) {
  constexpr double kernel = 90, charge = 60;  // flops for K0 and K1, and to apply a pole's strengths with the gradient
  const double peak = machine_peak();
  std::cout << "peak " << brief(peak / 1e9) << " Gflop/s\n| scene | layout | assembly | factorisation | check |\n";
  for (const Timed& scene : {timed_square(), timed_l(), Timed("three_large", paper::three_large(), {1, -1.5}, 0.5)}) {
    const auto problem = std::make_shared<Problem>(Boundary::of(scene.scene), hl::BoundaryConditions(), hl::Options());
    const Forcing forcing(problem, hl::PointSource{scene.source});
    HelmholtzProblem equation = helmholtz_problem_of(forcing, hl::talbot_contour(scene.time, 10).nodes[0], {{1}});
    equation.flux_target = 10 * (equation.target = 1e-13);
    const Layout layout = automatic_layout(*problem, demand_of(*problem, equation, {}));
    double tying = 0;
    for (const Cluster& cluster : layout.clusters) tying += to_double(cluster.weights.size() * cluster.columns());
    const std::array flops{
        tying,
        over_poles(layout, layout.collocation,
                   [](const Cluster& c) { return kernel + (c.tied() ? 4 * to_double(c.columns()) : 0); }),
        8 * to_double(layout.collocation.size()) * hl::detail::square(to_double(layout.columns())),
        over_poles(layout, layout.checks, [](const Cluster& /*c*/) { return kernel + charge; })};
    std::array<double, 4> best{infinity, infinity, infinity, infinity};
    for (int run = 0; run < 20; ++run) {
      const auto [a, b, c, d] = fit(
                                    *problem, equation, {}, [](double /*share*/) {}, 1)
                                    .diagnostics.seconds;
      best = {std::min(best[0], a), std::min(best[1], b), std::min(best[2], c), std::min(best[3], d)};
    }
    std::cout << "| " << scene.name;
    for (std::size_t k = 0; k < 4; ++k) std::cout << " | " << brief(100 * flops[k] / best[k] / peak) << '%';
    std::cout << " |\n";
  }
}

const bool added = add_study("peak", run);

}  // namespace examples::peak
