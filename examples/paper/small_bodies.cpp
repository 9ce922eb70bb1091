// Do the fit, Monte Carlo and the asymptotics agree on what small bodies capture?
#include <heatlightning/reference/asymptotic.hpp>
#include <heatlightning/reference/monte_carlo.hpp>

#include "study.hpp"

namespace examples::small_bodies {

struct Group {
  std::string name;
  std::vector<std::size_t> bodies;
};

void compare(const Path& name, const hl::Scene& scene, Point source, const std::vector<double>& times,
             const std::vector<Group>& groups) {
  const hl::History history =
      checked(hl::HeatSolver(scene, {.tolerance = 1e-8}).solve(hl::PointSource{source}, hl::TimeRange{0.01, 1e4}));
  const hl::reference::MonteCarlo particles(scene, source, 1e4, {.particles = 1'000'000});
  const hl::reference::Asymptotic asymptotic(scene, source);
  Panel panel{"fit (lines), asymptotic (dashes), Monte Carlo (rings)",
              {"t", true},
              {"cumulative flux", false, 0},
              {},
              "top left"};
  double deviations = 0;
  double gap = 0;
  for (std::size_t g = 0; g < groups.size(); ++g) {
    Curve fit{groups[g].name, Style::line, g}, outer{fit.name + ", asymptotic", Style::dashes, g, {}, false},
        sampled{fit.name + ", Monte Carlo", Style::marks, g, {}, false};
    for (const double t : log_spaced(0.1, 1e4, 31)) {
      std::array<double, 3> sums{};
      for (const std::size_t body : groups[g].bodies) {
        const std::array values{history.at(t).cumulative_flux(body), asymptotic.cumulative_flux(body, t),
                                particles.cumulative_flux(body, t).value};
        for (std::size_t k = 0; k < 3; ++k) sums[k] += values[k];
        gap = std::max(gap, std::abs(values[1] - values[0]));
        deviations =
            std::max(deviations, std::abs(values[2] - values[0]) / particles.cumulative_flux(body, t).standard_error);
      }
      fit.add(t, sums[0]);
      outer.add(t, sums[1]);
      sampled.add(t, sums[2]);
    }
    panel.curves.insert(panel.curves.end(), {fit, outer, sampled});
  }
  std::cout << scene.body_count() << " bodies: asymptotics within " << brief(gap) << ", Monte Carlo within "
            << brief(deviations) << " standard errors\n";
  std::vector<Panel> panels = snapshots(scene, history, window({-4.5, -4}, {4.5, 4}), times);
  panels.push_back(panel);
  save(text(name.string(), '_', scene.body_count()), panels, 2);
}

void run(const Path& name) {
  compare(name, paper::three_small(), 0, {0.01, 0.1, 1}, {{"equilateral", {0}}, {"square", {1}}, {"isosceles", {2}}});
  compare(name, paper::eight_small(), -2, {0.05, 0.2, 1},
          {{"triangles", {0, 2, 4, 6}}, {"squares", {1, 3, 5, 7}}, {"all", {0, 1, 2, 3, 4, 5, 6, 7}}});
}

const bool added = add_study("small_bodies", run);

}  // namespace examples::small_bodies
