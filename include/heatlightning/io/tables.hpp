// What the tables of properties and of measurements hold.
#pragma once

#include "heatlightning/io/notices.hpp"
#include "heatlightning/problem/material.hpp"

namespace heatlightning::io {

/// The numbers of a material, as tables and command lines name them.
inline constexpr std::array<std::pair<std::string_view, Density Material::*>, 5> material_numbers{
    {{"diffusivity", &Material::diffusivity},
     {"capacity", &Material::capacity},
     {"decay", &Material::decay_rate},
     {"production", &Material::production},
     {"permeability", &Material::permeability}}};

/// Some of those numbers.
using MaterialNumbers = std::array<std::optional<double>, material_numbers.size()>;
/// Which of those numbers a table has columns for.
using MaterialColumns = std::array<bool, material_numbers.size()>;

inline bool names_infinity(const std::string& word) {
  return detail::lower_case(word) == "inf" || detail::lower_case(word) == "infinity";
}

/// One row. What it does not set is left to the caller.
struct BodyProperties {
  std::size_t line = 0;  ///< 0 if the body has no row
  std::string wall{};    ///< a kind of wall, in lower case
  std::optional<double> reactivity{}, secretion{};
  MaterialNumbers material{};
  std::vector<Binding> binding{};
  std::optional<double> start{};  ///< the initial value
};

/// A row for each body, and a column for each number that differs between bodies.
struct PropertyTable {
  std::vector<BodyProperties> bodies;  ///< in the order of their labels
  MaterialColumns material_columns{};
  Tally strangers{};  ///< the ids that match no body
};

struct Measurement {
  std::string series;  ///< the row's id or, if each series has a column, that column's title; it may be empty
  double time = 0;     ///< infinite if the table has no times
  double value = 0, sigma = 0;
  std::size_t line = 0;
};

struct MeasurementTable {
  /// The titles of the columns of ids and of values. Both are empty if each series has a column.
  std::string key, quantity;
  bool has_times = true;
  std::vector<Measurement> rows;
};

}  // namespace heatlightning::io
