// The table of a fit's parameters.
#pragma once

#include <heatlightning/fitting.hpp>
#include <heatlightning/io/write.hpp>

namespace examples::command {

/// A row for each parameter. Its last two numbers are the ends of the 95% interval.
inline std::vector<heatlightning::io::Column> estimates_of(const heatlightning::ParameterFit& fit) {
  std::vector<heatlightning::io::Column> columns{
      {"parameter", {}}, {"value", {}}, {"standard_error", {}}, {"low", {}}, {"high", {}}};
  for (std::size_t k = 0; k < fit.size(); ++k) {
    const auto [low, high] = fit.interval(k, 0.95);
    columns[0].labels.push_back(fit.name(k));
    for (std::size_t c = 1; const double number : {fit.value(k), fit.standard_error(k), low, high})
      columns[c++].values.push_back(number);
  }
  return columns;
}

}  // namespace examples::command
