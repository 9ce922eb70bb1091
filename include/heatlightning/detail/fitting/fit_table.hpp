// The estimates of a fit as lines of text.
#pragma once

#include "heatlightning/detail/fitting/interfaces.hpp"

namespace heatlightning::detail {

/// The intervals are there if they have a `level`.
inline std::string fit_table(const ParameterFitImpl& fit, std::optional<double> level) {
  std::vector<std::array<std::string, 4>> rows{
      {"parameter", "value", "standard error", level ? to_digits(100 * *level, 6) + "% interval" : ""}};
  for (std::size_t k = 0; k < fit.estimates.size(); ++k) {
    const auto& [name, value, error, identifiable, at_bound, correlations] = fit.estimates[k];
    // A value has its digits down to the second of its error.
    const double needed = std::isfinite(error) && error > 0 ? 2 + std::ceil(std::log10(std::abs(value) / error)) : 0;
    const int digits = static_cast<int>(std::clamp(needed, 4.0, 12.0));
    const std::string said = at_bound            ? "at a bound"
                             : !identifiable     ? "not identifiable"
                             : std::isnan(error) ? "unknown"
                                                 : to_digits(error, 3);
    rows.push_back({name, to_digits(value, digits), said, ""});
    if (!level) continue;
    const auto [low, high] = fit.interval(k, *level);
    rows.back()[3] = to_digits(low, digits) + " to " + to_digits(high, digits);
  }
  // Names are UTF-8, in which the later bytes of a character take no room.
  const auto width = [](const std::string& cell) {
    return sum_of(cell, [](char byte) { return (byte & 0xC0) == 0x80 ? 0 : 1; });
  };
  std::string lines;
  for (const auto& row : rows) {
    for (std::size_t c = 0; c < row.size(); ++c) {
      const double widest = largest_of(rows, [&](const auto& other) { return width(other[c]); });
      lines += row[c] + std::string(round_up(widest + 2 - width(row[c])), ' ');
    }
    lines.replace(lines.find_last_not_of(' ') + 1, std::string::npos, "\n");
  }
  lines += text("rms residual ", to_digits(fit.rms, 4), ", from ", fit.residuals.size(), " observations\n");
  for (const std::string& notice : fit.notices) lines += "note: " + notice + '\n';
  return lines;
}

}  // namespace heatlightning::detail
