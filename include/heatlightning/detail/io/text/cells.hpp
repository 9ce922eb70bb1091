// Splits delimited text into rows of cells (RFC 4180, and its common dialects), finding the delimiter.
#pragma once

#include <set>

#include "heatlightning/detail/io/support/names.hpp"
#include "heatlightning/io/read_options.hpp"

namespace heatlightning::detail {

/// Takes one cell, and the delimiter after it, off the front of `rest`. Stops before the end of the line. A cell in
/// quotes is kept in `unquoted`.
inline std::string_view take_cell(std::string_view& rest, char delimiter, std::string& unquoted) {
  const auto delimits = [&](char c) { return c == delimiter || (delimiter == ' ' && c == '\t'); };
  while (!rest.empty() && (rest[0] == ' ' || (rest[0] == '\t' && delimiter != '\t'))) rest.remove_prefix(1);
  std::size_t start = 0;
  if (rest.starts_with('"')) {
    unquoted.clear();
    for (start = 1; start < rest.size() && (rest[start] != '"' || rest.substr(start).starts_with("\"\""));
         start += rest[start] == '"' ? 2U : 1U)
      unquoted += rest[start];
    if (start++ >= rest.size()) start = 0;  // never closed, so it is no quotation
  }
  std::size_t end = start;
  while (end < rest.size() && rest[end] != '\n' && !delimits(rest[end])) ++end;
  std::string_view cell = rest.substr(start, end - start);
  if (start > 0) cell = trim(unquoted += cell);
  while (!cell.empty() && (cell.back() == ' ' || cell.back() == '\t')) cell.remove_suffix(1);
  rest.remove_prefix(end < rest.size() && rest[end] != '\n' ? end + 1 : end);
  return cell;
}

/// A row refers to the text, and finds a cell when it is asked for: a string for each would take 16 times the file's
/// size. Cells are trimmed, and those that are empty at the end do not count.
class TableRow {
 public:
  TableRow() = default;
  /// Takes itself off the front of `rest`, up to the end of its line.
  TableRow(std::string_view& rest, char delimiter, std::size_t line_, bool comment_)
      : line(line_), comment(comment_), delimiter_(delimiter) {
    if (comment) rest.remove_prefix(rest.find('#') + 1);
    tagged = comment && rest.find_first_of(" \t\n#,;|") != 0;
    text_ = rest;
    std::string unquoted;
    for (std::size_t c = 0; !rest.empty() && rest[0] != '\n'; ++c) {
      if (!take_cell(rest, delimiter, unquoted).empty() && c <= limits::file_columns)
        size_ = static_cast<std::uint16_t>(c + 1);
    }
    text_.remove_suffix(rest.size());
    plain_ = delimiter != ' ' && text_.find('"') == std::string_view::npos;
  }

  std::size_t line = 0;
  bool comment = false;
  bool tagged = false;  ///< a comment whose "#" is joined to a word, as in the id "#2"

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] std::string_view text() const { return text_; }

  /// A cell's text; empty past the last cell.
  [[nodiscard]] std::string cell(std::size_t column) const {
    if (column >= size_) return {};
    std::size_t at = 0;
    for (; plain_ && column > 0; ++at) column -= text_[at] == delimiter_ ? 1U : 0U;
    std::string_view rest = text_.substr(at);
    std::string unquoted;
    for (; column > 0; --column) take_cell(rest, delimiter_, unquoted);
    return std::string(take_cell(rest, delimiter_, unquoted));
  }

  /// Visits the first `count` cells. The visitor may lower that as it goes.
  template <std::invocable<std::size_t, std::string_view> Visit>
  void for_each_cell(const std::size_t& count, const Visit& visit) const {
    std::string_view rest = text_;
    std::string unquoted;
    for (std::size_t c = 0; c < std::min(count, size()); ++c) visit(c, take_cell(rest, delimiter_, unquoted));
  }

  [[nodiscard]] std::vector<std::string> cells() const {
    std::vector<std::string> all;
    for_each_cell(size(), [&](std::size_t /*column*/, std::string_view cell_text) { all.emplace_back(cell_text); });
    return all;
  }

  /// Makes the "#" of a tagged row a part of its first cell.
  void uncomment() {
    text_ = {text_.data() - 1, text_.size() + 1};
    comment = false;
  }

 private:
  char delimiter_ = ',';
  bool plain_ = false;  ///< every delimiter parts two cells
  std::uint16_t size_ = 0;
  std::string_view text_;
};

/// A table refers to the text.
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
inline std::optional<double> loose_number(std::string_view words) {
  if (words.find(',') == std::string_view::npos) return parse_number(words);
  std::string cell(words);
  if (cell.starts_with(',') || cell.ends_with(',')) return std::nullopt;
  if (has_both_marks(cell)) cell = ungrouped(cell, cell[cell.find_first_of(".,")]);
  std::replace(cell.begin(), cell.end(), ',', '.');
  return parse_number(cell);
}

/// Whether a cell holds what programs write where they have no finite number.
inline bool is_missing(const std::string& cell) {
  static const std::set<std::string> missing{"nan", "inf", "-inf", "na", "n/a", "null", "none"};
  return missing.contains(lower_case(cell));
}

/// Counts the cells that are numbers, and stops at `enough`.
inline std::size_t count_numbers(const TableRow& row, std::size_t enough = none) {
  std::size_t count = 0, columns = row.size();
  row.for_each_cell(columns, [&](std::size_t /*column*/, std::string_view cell) {
    if (loose_number(cell) && ++count == enough) columns = 0;
  });
  return count;
}

/// "#" may begin a comment, NumPy's header, or the name of an index column. But it also begins what a spreadsheet
/// writes for an error or a cell that is too narrow, and that row must not be skipped.
inline bool is_comment(std::string_view line) {
  if (!line.starts_with('#')) return false;
  const std::string cell = lower_case(line.substr(0, line.find_first_of(",;|\t ")));
  const bool error =
      cell == "#n/a" || cell == "#nv" || (cell.size() > 4 && (cell.ends_with('!') || cell.ends_with('?')));
  const bool overflow = cell.size() > 3 && cell.find_first_not_of('#') == std::string::npos && is_digit(line.back()) &&
                        lower_case(line).find_first_of("abcdfghijklmnopqrstuvwxyz") == std::string::npos;
  return !error && !overflow;
}

inline CellTable split_cells(std::string_view rest, char delimiter, std::size_t most_rows) {
  CellTable table{delimiter, {}};
  for (std::size_t line = 1; !rest.empty() && table.rows.size() < most_rows; ++line) {
    const std::string_view row_text =
        table.rows.emplace_back(rest, delimiter, line, is_comment(trim(rest.substr(0, rest.find('\n'))))).text();
    line += static_cast<std::size_t>(std::count(row_text.begin(), row_text.end(), '\n'));
    if (!rest.empty()) rest.remove_prefix(1);
  }
  return table;
}

/// Rows such as "#2,0,1" may be data or may have been struck out. They are data if there is no other; otherwise they
/// stay comments, with a notice.
template <class IsData>
void settle_comments(CellTable& table, const IsData& is_data, const io::Notify& notify) {
  const auto plain = [&](const TableRow& row) { return !row.comment && is_data(row); };
  const bool only = std::none_of(table.rows.begin(), table.rows.end(), plain);
  io::Tally skipped;
  std::string before;
  for (TableRow& row : table.rows) {
    if (!row.tagged || !is_data(row)) continue;
    const std::string id = '#' + row.cell(0);
    if (only) row.uncomment();
    if (!only && std::exchange(before, id) != id) skipped.add(id);
  }
  skipped.report(notify, "skipped rows that begin with # as comments (put such ids in double quotes to keep them)");
}

/// The delimiters, in the order in which a tie is settled.
inline constexpr std::array delimiters{';', '\t', '|', ',', ' '};

/// Uses the delimiter that gives the most rows with two numbers, and among those the fewest cells without one. With no
/// such row, it is the one that parts the most cells.
inline CellTable read_cells(std::string_view content) {
  constexpr std::size_t sample_rows = 1000;
  char best = ',';
  std::tuple<std::size_t, double, std::size_t> best_score{};
  for (const char delimiter : delimiters) {
    std::size_t numeric = 0, parted = 0;
    double fit = 0;
    for (const TableRow& row : split_cells(content, delimiter, sample_rows).rows) {
      if (delimiter != ' ' && !row.empty()) parted += row.size() - 1;
      const std::size_t numbers = count_numbers(row);
      if ((row.comment && !row.tagged) || numbers < 2) continue;
      ++numeric;
      fit -= to_double(row.size() - numbers);
      row.for_each_cell(row.size(),
                        [&](std::size_t /*column*/, std::string_view cell) { fit += cell.empty() ? 0.5 : 0; });
    }
    const std::tuple score(numeric, fit, numeric == 0 ? parted : 0);
    if (score > best_score) {
      best_score = score;
      best = delimiter;
    }
  }
  return split_cells(content, best, none);
}

}  // namespace heatlightning::detail
