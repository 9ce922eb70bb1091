// A well is pumped beside a river. What do two piezometers say of the aquifer, and what if the river is overlooked?
#include <heatlightning/fitting.hpp>
#include <random>

#include "support/study.hpp"

namespace examples::pumping_test {

/// The parameters are the transmissivity and the storativity, in metres and days. The drawdown is the temperature.
hl::Experiment test(const hl::Scene& scene, const std::vector<double>& p) {
  const hl::HeatSolver solver(
      scene, hl::BoundaryConditions().fill_medium({.diffusivity = p[0] / p[1], .capacity = p[1]}), {.tolerance = 1e-5});
  return {solver, hl::Emitter{0, 800}, {hl::ValueAt{-30}, hl::ValueAt{{40, 80}}}};
}

void run(const Path& name) {
  hl::Scene with_river;
  with_river.add(hl::Polygon({{330, -900}, {370, -900}, {220, 0}, {420, 900}, {380, 900}, {180, 0}}));
  std::vector<hl::Observation> data;
  for (const double t : log_spaced(1e-3, 0.1, 16)) data.insert(data.end(), {{0, t}, {1, t}});
  const auto model = [&](const std::vector<double>& p) { return test(with_river, p); };

  // The drawdowns are made up, with a centimetre of noise.
  const hl::Sensitivities truth = checked(hl::sensitivities(model, {460, 2e-4}, data));
  std::mt19937 engine(1);
  for (std::size_t i = 0; i < data.size(); ++i)
    data[i].value = truth.reading(i) + std::normal_distribution(0.0, 0.01)(engine);

  const std::vector<hl::Parameter> sought{{.name = "transmissivity", .start = 100, .low = 0},
                                          {.name = "storativity", .start = 1e-3, .low = 0}};
  const hl::ParameterFit fit = checked(hl::fit_parameters(model, sought, data));
  const hl::ParameterFit theis =
      checked(hl::fit_parameters([](const std::vector<double>& p) { return test({}, p); }, sought, data));
  std::cout << "with the river\n" << fit.table(0.95) << "without it\n" << theis.table();

  Panel drawdowns{"a transmissivity of 460 m\u00b2/day",
                  {"time (days)", true, 1e-3, 0.1},
                  {"drawdown (m)", false, 0, 1},
                  {},
                  "top left"};
  for (std::size_t probe = 0; probe < 2; ++probe) {
    Curve measured{text("piezometer ", probe + 1), Style::marks, probe};
    Curve fitted{"with the river: " + brief(fit.value(0)), Style::line, 7, {}, probe == 0};
    Curve plain{"without it: " + brief(theis.value(0)), Style::dashes, 3, {}, probe == 0};
    for (std::size_t i = probe; i < data.size(); i += 2) {
      measured.add(data[i].time, data[i].value);
      fitted.add(data[i].time, fit.fitted()[i]);
      plain.add(data[i].time, theis.fitted()[i]);
    }
    drawdowns.curves.insert(drawdowns.curves.end(), {fitted, plain, measured});
  }
  Panel map = plan("the well, the piezometers and the river", with_river, window({-250, -220}, {450, 220}));
  map.curves = {{"well", Style::marks, 7, {0}}, {"", Style::marks, 0, {-30}}, {"", Style::marks, 1, {{40, 80}}}};
  map.key = "top left";
  save(name, {map, drawdowns}, 2);
}

const bool added = add_study("pumping_test", run);

}  // namespace examples::pumping_test
