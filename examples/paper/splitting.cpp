// Which of three large bodies absorbs a particle in the end, and how soon is that settled?
#include <heatlightning/reference/monte_carlo.hpp>

#include "study.hpp"

namespace examples::splitting {

void run(const Path& name) {
  const hl::Scene scene = paper::three_large();
  const Point start(1, -1.5);
  const hl::TimeRange range{1e-2, 1e10};
  const hl::SplittingField splitting = checked(hl::SplittingField(scene));
  const hl::ArrivalLaw law = checked(hl::HeatSolver(scene, {.tolerance = 1e-6}).first_passage(range)).from(start);
  const hl::reference::MonteCarlo particles(scene, start, range.last, {.particles = 1'000'000});
  const hl::Grid grid = window({-4, -3.5}, {5, 3.5});
  std::vector<Panel> panels;
  Panel limits{"fit (lines), Monte Carlo (rings), limit (dashes)",
               {"t", true},
               {"cumulative flux", false, 0, 0.7},
               {},
               "top left horizontal"};
  for (const std::string body_name : {"L", "square", "hexagon"}) {
    const std::size_t body = panels.size();
    const double limit = splitting(start, body);
    panels.push_back(
        picture("the " + body_name, scene, grid, splitting.values(grid, body), {"splitting probability", false, 0, 1}));
    panels.back().curves = {{"start", Style::marks, 0, {start}}};
    Curve fit{body_name, Style::line, body}, sampled{body_name + ", Monte Carlo", Style::marks, body, {}, false};
    for (const double t : log_spaced(range.first, range.last, 121)) fit.add(t, law.probability(t, body));
    for (const double t : log_spaced(range.first, range.last, 25))
      sampled.add(t, particles.cumulative_flux(body, t).value);
    limits.curves.insert(
        limits.curves.end(),
        {fit,
         sampled,
         {body_name + ", limit", Style::dashes, body, {{range.first, limit}, {range.last, limit}}, false}});
    std::cout << body_name << ": " << text(limit) << '\n';
  }
  panels.push_back(limits);
  save(name, panels, 2);
}

const bool added = add_study("splitting", run);

}  // namespace examples::splitting
