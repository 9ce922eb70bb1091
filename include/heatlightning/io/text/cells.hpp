// Splits delimited text into rows of cells (RFC 4180, and its common dialects), finding the delimiter.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "../read_options.hpp"

namespace heatlightning::detail {

struct TableRow {
  std::size_t line = 0;
  std::vector<std::string> cells;  ///< trimmed, without empty ones at the end; none in an empty row
  bool comment = false;
  bool tagged = false;  ///< a comment whose "#" is joined to a word, as in the id "#2"

  [[nodiscard]] const std::string& cell(std::size_t column) const {
    static const std::string missing;
    return column < cells.size() ? cells[column] : missing;
  }
};

struct CellTable {
  char delimiter = ',';  ///< ' ' for any run of spaces and tabs
  std::vector<TableRow> rows;
};

/// The cell without `separator`, if that parts its digits in thousands; otherwise the cell as it is.
inline std::string ungrouped(const std::string& cell, char separator) {
  const std::size_t first = cell.starts_with('-') || cell.starts_with('+') ? 1 : 0;
  const std::size_t end = std::min(cell.size(), cell.find_first_not_of(std::string("0123456789") + separator, first));
  bool grouped = end > first + 4 && (end - first) % 4 != 0 && cell[first] != '0';
  for (std::size_t i = first; i < end; ++i) grouped = grouped && (cell[i] == separator) == ((end - i) % 4 == 0);
  return grouped ? replace_all(cell.substr(0, end), {&separator, 1}, "") + cell.substr(end) : cell;
}

inline bool has_both_marks(const std::string& cell) {
  return cell.find('.') != std::string::npos && cell.find(',') != std::string::npos;
}

/// A number with either decimal mark, and the other between thousands if it has both.
inline std::optional<double> loose_number(std::string cell) {
  if (cell.starts_with(',') || cell.ends_with(',')) return std::nullopt;
  if (has_both_marks(cell)) cell = ungrouped(cell, cell[cell.find_first_of(".,")]);
  std::replace(cell.begin(), cell.end(), ',', '.');
  return parse_number(cell);
}

/// What programs write where they have no finite number.
inline bool is_missing(const std::string& cell) {
  const std::set<std::string> missing{"nan", "inf", "-inf", "na", "n/a", "null", "none"};
  return missing.contains(lower_case(cell));
}

inline std::size_t count_numbers(const TableRow& row) {
  return static_cast<std::size_t>(std::count_if(
      row.cells.begin(), row.cells.end(), [](const std::string& cell) { return loose_number(cell).has_value(); }));
}

/// Takes one cell, and the delimiter after it, off the front of `rest`. Stops before the end of the line.
inline std::string take_cell(std::string_view& rest, char delimiter) {
  const auto delimits = [&](char c) { return c == delimiter || (delimiter == ' ' && c == '\t'); };
  while (!rest.empty() && (rest[0] == ' ' || (rest[0] == '\t' && delimiter != '\t'))) rest.remove_prefix(1);
  std::string cell;
  std::size_t i = 0;
  if (rest.starts_with('"')) {
    for (i = 1; i < rest.size() && (rest[i] != '"' || rest.substr(i).starts_with("\"\""));
         i += rest[i] == '"' ? 2U : 1U)
      cell += rest[i];
    if (i++ >= rest.size()) {  // never closed, so it is no quotation
      i = 0;
      cell.clear();
    }
  }
  for (; i < rest.size() && rest[i] != '\n' && !delimits(rest[i]); ++i) cell += rest[i];
  rest.remove_prefix(i < rest.size() && rest[i] != '\n' ? i + 1 : i);
  return std::string(trim(cell));
}

/// "#" may begin a comment, NumPy's header, or the name of an index column. But it also begins what a spreadsheet
/// writes for an error or a cell that is too narrow, and that row must not be skipped.
inline bool is_comment(std::string_view line) {
  const std::string cell = lower_case(line.substr(0, line.find_first_of(",;|\t ")));
  const bool error =
      cell == "#n/a" || cell == "#nv" || (cell.size() > 4 && (cell.ends_with('!') || cell.ends_with('?')));
  const bool overflow = cell.size() > 3 && cell.find_first_not_of('#') == std::string::npos && is_digit(line.back()) &&
                        lower_case(line).find_first_of("abcdfghijklmnopqrstuvwxyz") == std::string::npos;
  return line.starts_with('#') && !error && !overflow;
}

inline CellTable split_cells(std::string_view rest, char delimiter, std::size_t most_rows) {
  CellTable table{delimiter, {}};
  for (std::size_t line = 1; !rest.empty() && table.rows.size() < most_rows; ++line) {
    const std::string_view start = rest;
    TableRow row{line, {}, is_comment(trim(rest.substr(0, rest.find('\n'))))};
    if (row.comment) rest.remove_prefix(rest.find('#') + 1);
    row.tagged = row.comment && rest.find_first_of(" \t\n#,;|") != 0;
    while (!rest.empty() && rest[0] != '\n') {
      std::string cell = take_cell(rest, delimiter);
      if (row.cells.size() <= limits::file_columns) row.cells.push_back(std::move(cell));
    }
    while (!row.cells.empty() && row.cells.back().empty()) row.cells.pop_back();
    line += static_cast<std::size_t>(
        std::count(start.begin(), start.end() - static_cast<std::ptrdiff_t>(rest.size()), '\n'));
    if (!rest.empty()) rest.remove_prefix(1);
    row.cells.shrink_to_fit();
    table.rows.push_back(std::move(row));
  }
  return table;
}

/// Rows such as "#2,0,1" may be data or may have been struck out. They are data if there is no other; otherwise they
/// stay comments, with a notice.
template <class IsData>
void settle_comments(CellTable& table, const IsData& is_data, const io::Notify& notify) {
  const auto plain = [&](const TableRow& row) { return !row.comment && is_data(row); };
  const bool only = std::none_of(table.rows.begin(), table.rows.end(), plain);
  Tally skipped;
  std::string before;
  for (TableRow& row : table.rows) {
    if (!row.tagged || !is_data(row)) continue;
    const std::string id = '#' + row.cells[0];
    if (only) std::tie(row.cells[0], row.comment) = std::pair(id, false);
    if (!only && std::exchange(before, id) != id) skipped.add(id);
  }
  skipped.report(notify, "skipped rows that begin with # as comments (put such ids in double quotes to keep them)");
}

/// Whether a column's name holds one of `words`: "X (px)", "pos_x" and "PosX" all hold "x".
inline bool names(const std::string& name, std::initializer_list<std::string_view> words) {
  std::string spaced = " ";
  for (std::size_t i = 0; i < name.size(); ++i) {
    const bool upper = name[i] >= 'A' && name[i] <= 'Z';
    if (upper && i > 0 && name[i - 1] >= 'a' && name[i - 1] <= 'z') spaced += ' ';
    spaced += upper || (name[i] >= 'a' && name[i] <= 'z') ? name[i] : ' ';
  }
  spaced = lower_case(spaced) + ' ';
  return std::any_of(words.begin(), words.end(),
                     [&](std::string_view word) { return spaced.find(text(' ', word, ' ')) != std::string::npos; });
}

inline bool names_an_id(const std::string& name) {
  return names(name, {"id", "body", "cell", "label", "roi", "object", "polygon", "shape", "outline", "contour", "name",
                      "group"});
}

/// In the order in which a tie is settled.
inline constexpr std::array delimiters{';', '\t', '|', ',', ' '};

/// Uses the delimiter that gives the most rows with two numbers, and among those the fewest cells without one.
inline CellTable read_cells(std::string_view content) {
  constexpr std::size_t sample_rows = 1000;
  char best = ',';
  std::pair<std::size_t, double> best_score{0, 0};
  for (const char delimiter : delimiters) {
    std::pair<std::size_t, double> score{0, 0};
    for (const TableRow& row : split_cells(content, delimiter, sample_rows).rows) {
      if ((row.comment && !row.tagged) || count_numbers(row) < 2) continue;
      const auto empty = std::count(row.cells.begin(), row.cells.end(), "");
      score = {score.first + 1,
               score.second - to_double(row.cells.size() - count_numbers(row)) + static_cast<double>(empty) / 2};
    }
    if (score > best_score) {
      best_score = score;
      best = delimiter;
    }
  }
  return split_cells(content, best, none);
}

}  // namespace heatlightning::detail
