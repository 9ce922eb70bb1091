// The probes of `capture`, and what it prints, writes and draws of their readings.
#pragma once

#include <heatlightning/io/read.hpp>

#include "tables.hpp"

namespace examples::capture {

/// A point has one reading, and an outline two: its mean and its amount.
struct Probes {
  std::vector<hl::Probe> all;
  std::vector<std::string> titles;  ///< of their columns

  Probes(const Request& request, const Bodies& bodies) {
    for (const Point z : request.probes) add(hl::ValueAt{z}, text("value at ", z));
    if (request.probe_file) naming(request.probe_file->string(), [&] { read(request, bodies); });
  }

  /// A refusal of the work then names a probe by its title, and not by its number.
  template <std::invocable Work>
  auto by_title(const Work& work) const try {
    return work();
  } catch (const hl::InvalidInput& error) {
    const std::string message = error.what();
    std::smatch match;
    if (!std::regex_search(message, match, std::regex("^probe ([0-9]+)"))) throw;
    refuse("the probe for the ", hl::io::printable(titles.at(std::stoul(match[1])), 200), match.suffix().str());
  }

  void add(hl::Probe probe, std::string title) {
    all.push_back(std::move(probe));
    titles.push_back(std::move(title));
  }

 private:
  void read(const Request& request, const Bodies& bodies) {
    hl::io::ReadOptions reading = request.further_reading();
    reading.points = true;
    for (const hl::io::TracedOutline& outline :
         hl::io::parse_outlines(hl::io::read_file(*request.probe_file), reading)) {
      if (outline.y_down && !outline.of_pixels && bodies.of_image && !reading.pixel_size &&
          bodies.look.length_unit != "px")
        refuse("its outlines are in pixels, and the image may not be; give --pixel-size");
      if (outline.vertices.size() == 1) {
        add(hl::ValueAt{outline.vertices[0]}, "value at " + outline.label);
        continue;
      }
      const hl::ClosedShape shape = hl::io::to_scene({&outline, 1});
      add(hl::MeanOver{shape}, "mean over " + outline.label);
      add(hl::AmountIn{shape}, "amount in " + outline.label);
    }
  }
};

/// The times, and then each probe's readings.
inline std::vector<hl::io::Column> columns_of(const Probes& probes, const std::vector<double>& times,
                                              const std::function<std::vector<double>(double time)>& readings) {
  std::vector<hl::io::Column> columns{{"time", times}};
  for (const std::string& title : probes.titles) columns.push_back({title, {}});
  for (const double t : times) {
    for (std::size_t k = 1; const double reading : readings(t)) columns[k++].values.push_back(reading);
  }
  return columns;
}

/// On a terminal, only as many probes and times as fit.
inline void print_readings(const std::vector<hl::io::Column>& columns, double error) {
  const bool terminal = isatty(STDOUT_FILENO) != 0;
  const std::size_t times = columns[0].values.size(),
                    shown = terminal ? std::min<std::size_t>(columns.size(), 5) : columns.size();
  const std::size_t rows = terminal ? std::min<std::size_t>(times, 8) : times;
  const int digits = std::min(supported_decimals(error), terminal ? 7 : 13), width = std::max(digits + 8, 15);
  std::cout << "\nReadings of the probes"
            << (shown < columns.size() || rows < times ? ", in part (--curves writes all)\n" : "\n");
  for (std::size_t c = 0; c < shown; ++c)
    std::cout << std::setw(width) << hl::io::printable(columns[c].name, terminal ? 18 : 200)
              << (c + 1 < shown ? " " : "\n");
  for (std::size_t r = 0; r < rows; ++r) {
    const std::size_t i = rows == 1 ? 0 : r * (times - 1) / (rows - 1);
    std::cout << std::defaultfloat << std::setprecision(6) << std::setw(width) << columns[0].values[i]
              << std::scientific << std::setprecision(digits - 1);
    for (std::size_t c = 1; c < shown; ++c) std::cout << ' ' << std::setw(width) << columns[c].values[i];
    std::cout << '\n';
  }
  std::cout << "error estimate " << std::defaultfloat << std::setprecision(2) << error << '\n';
}

/// The first eight densities, and the first eight amounts, for there are eight colours.
inline void draw_readings(const Path& file, const Look& look, const std::vector<hl::io::Column>& columns) {
  const std::vector<double>& times = columns[0].values;
  const Axis time = look.time(times.front(), times.back());
  std::vector<Panel> panels{{"probes", time, {look.density_of("particles")}, {}, legend_below},
                            {"amounts", time, {"amount"}, {}, legend_below}};
  for (const hl::io::Column& column : std::span(columns).subspan(1)) {
    Panel& panel = panels[column.name.starts_with("amount") ? 1 : 0];
    if (panel.curves.size() == 8 && !panel.title.ends_with('8')) panel.title += ": the first 8";
    if (panel.curves.size() == 8) continue;
    Curve curve{hl::io::printable(column.name, 24), times.size() > 1 ? Style::line : Style::marks, panel.curves.size()};
    for (std::size_t i = 0; i < times.size(); ++i) curve.add(times[i], column.values[i]);
    panel.curves.push_back(curve);
  }
  if (panels[1].curves.empty()) panels.pop_back();
  draw(file, panels, panels.size(), {560, 480});
}

}  // namespace examples::capture
