// Reads a table of times and values. The compiled target holds all of this.
#pragma once

#include "heatlightning/detail/io/text/table.hpp"
#include "heatlightning/problem/time_profile.hpp"

namespace heatlightning::detail {

/// How surely a column is the time, from 2, down to -2 if it is surely the value. The time in "release per unit time"
/// and in "amount/hour" is none.
inline int time_score(const std::string& name) {
  const std::string spaced = lower_case(replace_all(name, "_", " "));
  const std::size_t per = spaced.find(" per ");
  const std::string head = name.substr(0, std::min(per, name.find('/')));
  const bool time = names(head, {"time", "t"});
  if (names(head, {"rate", "value"})) return time ? 0 : -2;
  if (time) return 2;
  if (per != std::string::npos || names(head, {"release", "secretion", "flux", "amount", "emission", "production"}))
    return -1;
  return names(head,
               {"times", "second", "seconds", "sec", "minute", "minutes", "hour", "hours", "day", "days", "elapsed"})
             ? 1
             : 0;
}

/// The columns of the time and of the value. Without a header that says otherwise, they are the only two, in that
/// order.
inline std::array<std::size_t, 2> profile_columns(const TableRow& header, const TableRow& first, char delimiter) {
  const std::size_t width = first.size();
  const bool named = header.size() == width || (header.size() > width && delimiter != ' ');
  std::vector<int> scores(width);
  for (std::size_t c = 0; c < width && named; ++c) scores[c] = time_score(header.cell(c));
  if (width <= 2)
    return width == 2 && scores[1] > scores[0] ? std::array<std::size_t, 2>{1, 0} : std::array<std::size_t, 2>{0, 1};
  const auto only = [&](int score) {
    const auto found = std::find(scores.begin(), scores.end(), score);
    return std::count(scores.begin(), scores.end(), score) == 1 ? static_cast<std::size_t>(found - scores.begin())
                                                                : none;
  };
  const std::size_t time = only(2) != none ? only(2) : only(1), value = only(-2) != none ? only(-2) : only(-1);
  if (time == none || value == none)
    refuse("line ", first.line, ": of ", width, " columns, a header must name one time, and one rate or value");
  return {time, value};
}

/// pandas heads two columns that have no names with 0 and 1. Those could also be a value of 1 at the time 0.
inline void drop_numbered_header(std::vector<const TableRow*>& rows) {
  if (rows.size() < 3 || rows[0]->cells() != std::vector<std::string>{"0", "1"}) return;
  if (loose_number(rows[1]->cell(0)) == 0.0) return void(rows.erase(rows.begin()));
  std::array<bool, 2> marked{true, true}, padded{};
  for (const TableRow* row : std::span(rows).subspan(1)) {
    for (std::size_t c = 0; c < 2; ++c) {
      marked[c] = marked[c] && row->cell(c).find_first_of(".,e") != std::string::npos;
      padded[c] = padded[c] || row->cell(c).ends_with('0');
    }
  }
  if ((marked[0] && (marked[1] || padded[0])) || (marked[1] && padded[1]))
    refuse("line ", rows[0]->line,
           ": \"0,1\" may be data, or a header that numbers the columns; head them time and rate");
}

}  // namespace heatlightning::detail

namespace heatlightning::io {

HEATLIGHTNING_INLINE TimeProfile parse_profile(std::string_view bytes, char decimal_mark,
                                               std::span<const Format> formats) {
  detail::require_size(bytes.size(), limits::file_bytes);
  const std::string content = detail::decode(bytes, formats);
  const auto table = detail::read_cells(content);
  detail::TableRow header;
  std::vector<const detail::TableRow*> rows;
  for (const detail::TableRow& row : table.rows) {
    if (row.empty()) continue;
    if (rows.empty() && detail::count_numbers(row) == 0) {
      header = row;
    } else if (!row.comment) {
      rows.push_back(&row);
    }
  }
  if (rows.empty()) detail::refuse("no line holds a time and a value");
  if (header.size() < 2) detail::drop_numbered_header(rows);
  const std::array<std::size_t, 2> columns = detail::profile_columns(header, *rows[0], table.delimiter);
  const detail::Notation notation(rows, columns, table.delimiter, decimal_mark);
  const std::size_t width = std::max<std::size_t>(2, rows[0]->size());
  std::vector<double> times, values;
  for (const detail::TableRow* row : rows) {
    if (row->size() > width)
      detail::refuse("line ", row->line, ": ", row->size(), " cells, where the table has ", width, " columns");
    const double time = notation.number(*row, columns[0], "the time");
    if (time < 0) detail::refuse("line ", row->line, ": the time ", time, " is negative");
    if (!times.empty() && time <= times.back())
      detail::refuse("line ", row->line, ": the times must rise, but ", time, " follows ", times.back());
    times.push_back(time);
    values.push_back(notation.number(*row, columns[1], "the value"));
  }
  return TimeProfile::table(times, values);
}

}  // namespace heatlightning::io
