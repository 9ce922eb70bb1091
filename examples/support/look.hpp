// How the pictures of one scene show lengths and times.
#pragma once

#include "panel.hpp"

namespace examples {

struct Look {
  std::string length_unit, time_unit;  ///< each may be empty
  bool y_down = false, revolved = false;

  /// Of a plan or a picture of a field.
  [[nodiscard]] Panel dressed(Panel panel) const {
    panel.x.label = labelled("x", length_unit);
    panel.y.label = labelled("y", length_unit);
    if (y_down) std::swap(panel.y.low, panel.y.high);
    panel.key = legend_below;
    return panel;
  }

  /// Logarithmic only where that has two ticks or more.
  [[nodiscard]] Axis time(double first, double last) const {
    return {labelled("time", time_unit), last > 90 * first, first / 1.1, last * 1.1};
  }
  [[nodiscard]] std::string moment(double t) const {
    return "time " + rounded(t) + (time_unit.empty() ? "" : ' ' + time_unit);
  }
  [[nodiscard]] std::string per_time(const std::string& what) const {
    return what + " per " + (time_unit.empty() ? "unit time" : time_unit);
  }
  [[nodiscard]] std::string density_of(const std::string& what) const {
    if (revolved) return what + " per " + (length_unit.empty() ? "unit volume" : length_unit + "\u00b3");
    return what + " per " + (length_unit.empty() ? "unit area" : length_unit + "\u00b2");
  }
  [[nodiscard]] std::string diffusivity() const {
    return labelled("diffusivity", length_unit.empty() || time_unit.empty() ? "" : length_unit + "\u00b2/" + time_unit);
  }

 private:
  static std::string labelled(const std::string& name, const std::string& unit) {
    return unit.empty() ? name : name + " (" + unit + ')';
  }
};

}  // namespace examples
