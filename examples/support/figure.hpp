// Saves panels as one PNG picture, and their data as CSV.
#pragma once

#include <iostream>

#include "panel.hpp"

namespace examples {
using Path = std::filesystem::path;

/// Writes `file`, with `columns` panels to a row, which may be given a size in pixels. Without gnuplot it only says so.
inline void draw(const Path& file, const std::vector<Panel>& panels, std::size_t columns,
                 std::array<std::size_t, 2> size = {}) {
  const std::size_t rows = (panels.size() + columns - 1) / columns;
  if (size[0] == 0) size = panels.size() == 1 ? decltype(size){800, 560} : decltype(size){580, 406};
  std::string script =
      text("set encoding utf8\nset terminal pngcairo noenhanced font 'sans,10' size ", size[0] * columns, ',',
           size[1] * rows, "\nset multiplot layout ", rows, ',', columns, '\n');
  for (const Panel& panel : panels) script += panel.script();
  if (!run_gnuplot(script + "unset multiplot\n", file)) {
    std::cerr << "gnuplot is not installed, so " << file.string() << " was not drawn\n";
  }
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
