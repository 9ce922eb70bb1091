// Random scenes at 1e-8: how many converge, and is any estimate below the measured error?
#include "examples/support/study.hpp"
#include "tests/support/random_scenes.hpp"

namespace examples::survey {

/// Prints every failure with its seed. Returns the number of estimates that are below the error.
unsigned survey(const std::string& name, unsigned count, bool any_wall, double span, Panel& panel) {
  Curve curve{name, Style::dots, panel.curves.size()};
  unsigned converged = 0;
  unsigned too_low = 0;
  double closest = 0;
  double loosest = 0;
  std::vector<double> times;
  for (unsigned seed = 0; seed < count; ++seed) {
    const scenes::Case c = scenes::random_case(seed, any_wall);
    hl::detail::Stopwatch watch;
    const hl::Solution u = c.solve(1e-8, span);
    times.push_back(watch.lap());
    const double error = scenes::measured_error(c, u, c.solve(1e-10), 400);
    curve.add(u.error_estimate(), error);
    converged += u.converged() ? 1U : 0U;
    too_low += error <= u.error_estimate() ? 0U : 1U;
    closest = std::max(closest, error / u.error_estimate());
    loosest = std::max(loosest, u.error_estimate());
    if (u.converged() && error <= u.error_estimate()) continue;
    std::cout << "seed " << seed << " (" << c.family << ", t = " << brief(c.time) << "): estimate "
              << brief(u.error_estimate()) << ", error " << brief(error) << '\n';
  }
  std::sort(times.begin(), times.end());
  std::cout << name << ": " << converged << " of " << count << " converge, largest estimate " << brief(loosest) << "; "
            << too_low << " estimates too low, largest error / estimate " << brief(closest) << "; median "
            << brief(times[count / 2]) << " s, slowest " << brief(times.back()) << " s\n";
  panel.curves.push_back(curve);
  return too_low;
}

void run(const Path& name) {
  Panel panel{"random scenes at a tolerance of 1e-8",
              {"error estimate", true},
              {"measured error", true, 1e-13},
              {},
              "bottom right"};
  unsigned too_low = survey("absorbing walls", 500, false, 1, panel);
  too_low += survey("random walls", 200, true, 1, panel);
  too_low += survey("random walls, in a range of two decades", 60, true, 10, panel);
  panel.curves.push_back({"equal", Style::dashes, 7, {{1e-10, 1e-10}, {1e-7, 1e-7}}});
  save(name, {panel}, 1);
  if (too_low > 0) throw std::runtime_error("an estimate is below the measured error");
}

const bool added = add_study("survey", run);

}  // namespace examples::survey
