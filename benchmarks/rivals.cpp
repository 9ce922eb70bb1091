// Time against error for the default solver, the paper's recipe, the boundary integral and Monte Carlo.
#include <heatlightning/reference/boundary_integral.hpp>
#include <heatlightning/reference/monte_carlo.hpp>

#include "timing.hpp"

namespace examples::rivals {

/// The largest error in the flux, the cumulative flux and the temperature at five points, in the tolerance's units.
template <class Result>
double error_of(const Result& u, const hl::Solution& exact, Point source) {
  double most = std::max(std::abs(u.flux(0) - exact.flux(0)) * exact.time(),
                         std::abs(u.cumulative_flux(0) - exact.cumulative_flux(0)));
  for (const Point z : {source, Point(1.01, 1.3), Point(1.1, 1.05), Point(2.2, 1.1), Point(1.3, 2.1)}) {
    most = hl::detail::worse(most, std::abs(u(z) - exact(z)) / exact.temperature_scale());
  }
  return most;
}

Panel compare(const Timed& scene, const std::vector<Point>& centres) {
  const hl::Solution exact = checked(scene.solve({.tolerance = 1e-12}));
  Panel panel{scene.name, {"error", true, 1e-14, 1}, {"seconds on one thread", true, 1e-4, 1e4}};
  for (const char* method : {"default", "the paper's recipe", "boundary integral", "Monte Carlo (standard error)"}) {
    panel.curves.push_back({method, Style::marked_line, panel.curves.size()});
  }
  const auto measure = [&](std::size_t curve, const auto& solve) {
    double error = 0;
    const double time = seconds([&] { error = error_of(solve(), exact, scene.source); }, 1);
    panel.curves[curve].add(error, time);
    return panel.curves[curve].points.back();
  };
  double ours = 0;
  for (const double tolerance : {1e-2, 1e-4, 1e-6, 1e-8, 1e-10}) {
    ours = measure(0, [&] { return checked(scene.solve({.tolerance = tolerance, .threads = 1})); }).imag();
  }
  for (const std::size_t m : {9U, 25U, 49U, 90U}) {
    measure(1, [&] {
      return scene.solve({.threads = 1, .recipe = hl::PaperRecipe{.poles = m, .runge_centres = centres}});
    });
  }
  // The rival is credited with its first resolution that happens to reach 1e-10; it has no estimate to tell it so.
  for (std::size_t digits = 2; digits <= 12; ++digits) {
    const Point reached = measure(2, [&] {
      return hl::reference::BoundaryIntegral(scene.scene, scene.source, scene.time, {.digits = digits, .threads = 1});
    });
    if (reached.real() > 1e-10) continue;
    std::cout << scene.name << ": the boundary integral reaches " << brief(reached.real())
              << " with digits = " << digits << " in " << brief(reached.imag() / ours)
              << " times the default's time at 1e-10\n";
    break;
  }
  for (const std::size_t particles : {1'000U, 10'000U, 100'000U, 1'000'000U}) {
    double error = 0;
    const double time = seconds(
        [&] {
          error =
              hl::reference::MonteCarlo(scene.scene, scene.source, scene.time, {.particles = particles, .threads = 1})
                  .cumulative_flux(0, scene.time)
                  .standard_error;
        },
        1);
    panel.curves[3].add(error, time);
  }
  return panel;
}

void run(const Path& name) {
  save(name, {compare(timed_square(), {}), compare(timed_l(), {{1, 0.5}, {0.5, 1}})}, 2);
  const double late =
      seconds([] { hl::reference::MonteCarlo(paper::square(), 2, 1e10, {.particles = 1'000'000, .threads = 1}); }, 1);
  std::cout << "a million particles round the square, to t = 1e10: " << brief(late) << " s\n";
}

const bool added = add_study("rivals", run);

}  // namespace examples::rivals
