// Five cells have each counted what they caught. Where was it released, and how much?
#include <heatlightning/fitting.hpp>
#include <numbers>
#include <random>

#include "paper/scenes.hpp"
#include "support/study.hpp"

namespace examples::find_source {

void run(const Path& name) {
  const std::array<Point, 5> centres{{{0, 0}, {2.6, 0.2}, {-0.6, 2.7}, {5.2, 1.8}, {1.8, 4.6}}};
  hl::Scene cells;
  hl::BoundaryConditions walls;
  std::vector<hl::Probe> probes;
  for (const Point centre : centres) {
    walls.set(cells.add(paper::regular(6, centre, 1)), hl::Robin{1});
    probes.emplace_back(hl::CapturedBy{probes.size()});
  }
  const hl::HeatSolver solver(cells, walls, {.tolerance = 1e-5});
  const hl::PointSource truth{{2.9, 2.4}, 2000};

  // The counts are made up. The standard deviation of each is its root.
  const hl::Curves caught = checked(solver.measure(truth, probes, 5));
  std::mt19937 engine(1);
  std::vector<hl::Observation> counts;
  for (std::size_t k = 0; k < probes.size(); ++k) {
    const double count = std::poisson_distribution(caught(k, 5))(engine);
    counts.push_back({k, 5, count, std::sqrt(count)});
  }

  Curve path{"the search", Style::marked_line, 0};
  const auto follow = [&](const hl::FittingProgress& progress) {
    path.add(progress.values[0], progress.values[1]);
    return true;
  };
  const auto model = [&](const std::vector<double>& p) {
    return hl::Experiment(solver, hl::PointSource{{p[0], p[1]}, p[2]}, probes);
  };
  const hl::ParameterFit fit =
      checked(hl::fit_parameters(model, {{"x", 0.9}, {"y", 1.4}, {"amount", 500, 0}}, counts, {follow}));
  std::cout << fit.table();

  // A pair of normal numbers is within this many standard errors 95 times in 100.
  Curve region{"95% region", Style::line, 1};
  for (int k = 0; k <= 64; ++k) {
    const double angle = k * std::numbers::pi / 32, lag = std::acos(fit.correlation(0, 1)), radius = 2.448;
    region.add(fit.value(0) + radius * fit.standard_error(0) * std::cos(angle),
               fit.value(1) + radius * fit.standard_error(1) * std::cos(angle - lag));
  }
  Panel map = plan("what each cell caught", cells, window({-2, -1.3}, {6.7, 5.9}));
  map.curves = {path, region, {"the source", Style::marks, 7, {truth.position}}};
  for (const hl::Observation& count : counts) map.labels.emplace_back(centres.at(count.probe), text(count.value));
  save(name, {map}, 1);
}

const bool added = add_study("find_source", run);

}  // namespace examples::find_source
