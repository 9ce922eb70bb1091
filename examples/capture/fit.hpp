// What --fit does: it finds the numbers that it names from the data, and prints, writes and draws the fit.
#pragma once

#include "../command/estimates.hpp"
#include "data.hpp"
#include "heat.hpp"
#include "unknowns.hpp"

namespace examples::capture {

/// A row for each observation.
inline std::vector<hl::io::Column> residuals_of(const Data& data, const hl::ParameterFit& fit) {
  std::vector<hl::io::Column> columns{
      {"series", {}}, {"time", {}}, {"value", {}}, {"fit", fit.fitted()}, {"residual", fit.residuals()}};
  for (const hl::Observation& row : data.observations) {
    columns[0].labels.push_back(data.probes.titles[row.probe]);
    columns[1].values.push_back(row.time);
    columns[2].values.push_back(row.value);
  }
  return columns;
}

/// A few series are drawn in time. Otherwise the fit and the residuals are drawn against the data.
inline void draw_fit(const Path& file, const Look& look, const Data& data, const hl::ParameterFit& fit) {
  std::map<std::size_t, std::multimap<double, std::size_t>> series;
  std::set<double> times;
  for (std::size_t i = 0; i < data.observations.size(); ++i)
    series[data.observations[i].probe].emplace(*times.insert(data.observations[i].time).first, i);
  const bool in_time = series.size() <= 8 && times.size() > 2 && *times.rbegin() < infinity;
  const Axis across = in_time ? look.time(*times.begin(), *times.rbegin()) : Axis{"measured"};
  Panel both{"the data and the fit", across, {in_time ? "value" : "fitted"}, {}, legend_below};
  Panel rest{"residuals", across, {"measured less fitted"}, {}, legend_below};
  for (const auto& [probe, rows] : series) {
    const std::size_t colour = in_time ? rest.curves.size() : 0;
    Curve measured{in_time ? hl::io::printable(data.probes.titles[probe], 24) : "",
                   rows.size() > 100 ? Style::dots : Style::marks, colour};
    Curve residuals = measured, fitted{"", Style::thin_line, in_time ? colour : 7};
    for (const auto& [time, i] : rows) {
      const double value = data.observations[i].value, x = in_time ? time : value;
      measured.add(x, in_time ? value : fit.fitted()[i]);
      residuals.add(x, fit.residuals()[i]);
      if (in_time) fitted.add(x, fit.fitted()[i]);
    }
    if (!in_time && !rest.curves.empty()) {
      both.curves[0].stroke(measured.points);
      rest.curves[0].stroke(residuals.points);
      continue;
    }
    both.curves.push_back(measured);
    if (in_time) both.curves.push_back(fitted);
    rest.curves.push_back(residuals);
  }
  draw(file, {both, rest}, 2, {560, 480});
}

inline Status fit(const Request& request, const Bodies& bodies, const Outputs& outputs) {
  const Sought sought(request);
  const Probes given(request, bodies);
  const Data data = naming(request.data_file->string(), [&] { return Data(request, bodies, given); });
  const hl::InitialHeat image = image_heat(request, bodies);
  const auto model = [&](const std::vector<double>& values) {
    const Request moved = sought.at(values);
    Bodies walled = bodies;
    walled.set_kinds(moved, moved.rate.value_or(hl::TimeProfile()));
    return hl::Experiment(solver_for(moved, walled, request.options.tolerance), given_heat(moved, walled) + image,
                          data.probes.all);
  };
  const hl::ParameterFit found = metered("fitting", [&] {
    return data.probes.by_title([&] { return hl::fit_parameters(model, sought.parameters, data.observations); });
  });
  // The intervals take longer than the fit.
  const bool intervals = request.table || outputs.has_folder();
  const auto estimates =
      metered("finding the intervals", [&] { return intervals ? estimates_of(found) : std::vector<hl::io::Column>(); });
  std::cout << (intervals ? found.table(0.95) : found.table()) << std::flush;
  if (request.table) hl::io::write_csv(*request.table, estimates);
  if (request.curves) hl::io::write_csv(*request.curves, residuals_of(data, found));
  if (outputs.has_folder()) {
    hl::io::write_csv(outputs.file("fit.csv"), estimates);
    hl::io::write_csv(outputs.file("residuals.csv"), residuals_of(data, found));
    draw_fit(outputs.picture("fit"), bodies.look, data, found);
  }
  outputs.finish();
  return found.converged() ? done : missed_tolerance;
}

}  // namespace examples::capture
