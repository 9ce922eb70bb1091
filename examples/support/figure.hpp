// Saves panels as one picture, and their data as CSV.
#pragma once

#include <iostream>

#include "panel.hpp"

namespace examples {
using Path = std::filesystem::path;

/// Writes `file` as PNG, or as SVG or PDF if it ends so, with `columns` panels to a row, which may be given a size in
/// pixels. Without gnuplot it only says so.
inline void draw(const Path& file, const std::vector<Panel>& panels, std::size_t columns,
                 std::array<std::size_t, 2> size = {}) {
  const std::size_t rows = (panels.size() + columns - 1) / columns;
  if (size[0] == 0) size = panels.size() == 1 ? decltype(size){800, 560} : decltype(size){580, 406};
  const double width = to_double(size[0] * columns), height = to_double(size[1] * rows);
  constexpr double pixels_per_inch = 96;
  const std::string terminal =
      file.extension() == ".pdf"
          ? text("pdfcairo font 'sans,13' size ", width / pixels_per_inch, ',', height / pixels_per_inch)
      : file.extension() == ".svg" ? text("svg background 'white' font 'sans,13' size ", width, ',', height)
                                   : text("pngcairo font 'sans,10' size ", width, ',', height);
  std::string script = text("set encoding utf8\nset terminal ", terminal, " noenhanced\nset multiplot layout ", rows,
                            ',', columns, '\n');
  for (const Panel& panel : panels) script += panel.script();
  if (!run_gnuplot(script + "unset multiplot\n", file)) {
    std::cerr << "gnuplot is not installed, so " << file.filename().string() << " was not drawn\n";
  }
}

/// Plans of one scene, side by side, each in a frame of that scene's shape.
inline void draw_plans(const Path& file, const std::vector<Panel>& panels) {
  const Panel& first = panels[0];
  const double shape = std::clamp(std::abs((first.y.high - first.y.low) / (first.x.high - first.x.low)), 0.25, 2.5);
  const double width = 620 / std::max(1.0, shape), bar = first.grid || !first.fills.empty() ? 130 : 0;
  draw(file, panels, panels.size(),
       {static_cast<std::size_t>(width + 110 + bar), static_cast<std::size_t>(width * shape + 170)});
}

/// Writes NAME.png, and for each panel NAME_a.csv, NAME_b.csv and so on.
inline void save(const Path& name, const std::vector<Panel>& panels, std::size_t columns) {
  char letter = 'a';
  for (const Panel& panel : panels) {
    const Path file = text(name.string(), '_', letter++, ".csv");
    if (panel.grid) {
      hl::io::write_csv(file, *panel.grid, {{panel.colour.label, panel.field}});
    } else {
      hl::io::write_csv(file, panel.columns());
    }
  }
  draw(name.string() + ".png", panels, columns);
}

}  // namespace examples
