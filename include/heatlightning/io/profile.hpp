// Reads a measured history.
#pragma once

#include "../problem/time_profile.hpp"
#include "read.hpp"

namespace heatlightning::detail {

/// The columns of the time and of the value. Without a header that says otherwise, they are the only two, in that
/// order.
inline std::array<std::size_t, 2> profile_columns(const TableRow& header, const TableRow& first, char delimiter) {
  const std::size_t width = first.cells.size();
  const bool named = header.cells.size() == width || (header.cells.size() > width && delimiter != ' ');
  const auto only = [&](std::initializer_list<std::string_view> words) {
    std::vector<std::size_t> found;
    for (std::size_t c = 0; c < width && named; ++c) {
      if (names(header.cells[c], words)) found.push_back(c);
    }
    return found.size() == 1 ? found[0] : none;
  };
  const std::size_t time = only({"time", "t"}), value = only({"rate", "value"});
  if (width <= 2) return time == 1 && value != 1 ? std::array<std::size_t, 2>{1, 0} : std::array<std::size_t, 2>{0, 1};
  if (time == none || value == none || time == value)
    refuse("line ", first.line, ": of ", width, " columns, a header must name one time, and one rate or value");
  return {time, value};
}

}  // namespace heatlightning::detail

namespace heatlightning::io {

/// `TimeProfile::table` from columns of times and values, under any titles. It takes the delimiters, numbers, encodings
/// and comments of a table of outlines. `decimal_mark` is as in `ReadOptions`.
[[nodiscard]] inline TimeProfile parse_profile(std::string_view bytes, char decimal_mark = 0) {
  detail::require_size(bytes.size(), limits::file_bytes);
  const auto table = detail::read_cells(detail::decode(bytes));
  detail::TableRow header;
  std::vector<const detail::TableRow*> rows;
  for (const detail::TableRow& row : table.rows) {
    if (row.cells.empty()) continue;
    if (rows.empty() && detail::count_numbers(row) == 0) {
      header = row;
    } else if (!row.comment) {
      rows.push_back(&row);
    }
  }
  if (rows.empty()) detail::refuse("no line holds a time and a value");
  const std::array<std::size_t, 2> columns = detail::profile_columns(header, *rows[0], table.delimiter);
  const detail::Notation notation(rows, columns, table.delimiter, decimal_mark);
  const std::size_t width = std::max<std::size_t>(2, rows[0]->cells.size());
  std::vector<double> times, values;
  for (const detail::TableRow* row : rows) {
    if (row->cells.size() > width)
      detail::refuse("line ", row->line, ": ", row->cells.size(), " cells, where the table has ", width, " columns");
    const double time = notation.number(*row, columns[0], "the time");
    if (time < 0) detail::refuse("line ", row->line, ": the time ", time, " is negative");
    if (!times.empty() && time <= times.back())
      detail::refuse("line ", row->line, ": the times must rise, but ", time, " follows ", times.back());
    times.push_back(time);
    values.push_back(notation.number(*row, columns[1], "the value"));
  }
  return TimeProfile::table(times, values);
}

[[nodiscard]] inline TimeProfile read_profile(const std::filesystem::path& path, char decimal_mark = 0) try {
  return parse_profile(detail::read_file(path), decimal_mark);
} catch (const InvalidInput& error) {
  detail::refuse(path.string(), ": ", error.what());
}

}  // namespace heatlightning::io
