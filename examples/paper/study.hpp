// What the paper's studies share.
#pragma once

#include "../support/study.hpp"
#include "scenes.hpp"

namespace examples {

inline hl::Options with(const hl::PaperRecipe& recipe) { return {.recipe = recipe}; }

inline std::string show(Complex s) { return text(s.real(), s.imag() < 0 ? " - " : " + ", std::abs(s.imag()), 'i'); }

inline std::vector<double> real_parts(const std::vector<Complex>& values) {
  std::vector<double> parts(values.size());
  std::transform(values.begin(), values.end(), parts.begin(), [](Complex z) { return z.real(); });
  return parts;
}

/// The temperature at each of `times`, a picture each.
template <hl::Geometry G>
std::vector<Panel> snapshots(const G& geometry, const hl::History& history, const hl::Grid& grid,
                             const std::vector<double>& times) {
  std::vector<Panel> panels(times.size());
  std::transform(times.begin(), times.end(), panels.begin(),
                 [&](double t) { return picture(text("t = ", t), geometry, grid, history.at(t).values(grid)); });
  return panels;
}

}  // namespace examples
