// Sorts the rows of a table of vertices into title, header, data and the notes under it.
#pragma once

#include <map>
#include <set>

#include "heatlightning/detail/io/text/cells.hpp"

namespace heatlightning::detail {

class TableRows : Pinned {
 public:
  TableRows(std::string_view content, const io::ReadOptions& options) : table_(read_cells(content)) {
    settle_comments(table_, has_numbers, options.notify);
    const auto last = table_.rows.end();
    const auto start = find_header();
    if (options.columns.empty() && table_.delimiter != ' ') require_coordinates(start);
    find_pattern(start);
    const auto first = std::find_if(start, last, [&](const TableRow& row) { return is_data(row) && !is_prose(row); });
    if (first == last) refuse("no line holds two numbers, so there is no table of x and y, nor is it WKT");
    width = first->size();
    if (header != nullptr && (table_.delimiter == ' ' || header->comment)) fit_header();
    width = header != nullptr ? titles.size() : width;
    if (width > limits::file_columns)
      refuse("line ", first->line, ": more than the limit of ", limits::file_columns, " columns");
    for (auto row = start; row != first; ++row) require_title(*row, options);
    const auto end = find_notes(first, options.notify);
    for (auto row = first; row != end; ++row) {
      if (row->empty() && !row->comment) breaks.insert(data.size());
      if (row->empty() || row->comment) continue;
      if (row->size() > width)
        refuse("line ", row->line, ": ", row->size(), " cells, where the table has ", width, " columns");
      data.push_back(&*row);
    }
    if (header == nullptr) settle_numbered_header(options.notify);
  }

  [[nodiscard]] char delimiter() const { return table_.delimiter; }

  const TableRow* header = nullptr;
  std::vector<std::string> titles;  ///< of the columns, if there is a header
  std::size_t width = 0;
  std::vector<const TableRow*> data;
  std::set<std::size_t> breaks;  ///< the data rows that follow an empty one

 private:
  using Iterator = std::vector<TableRow>::iterator;

  static bool has_numbers(const TableRow& row) { return count_numbers(row, 2) >= 2; }
  static bool is_data(const TableRow& row) { return !row.comment && has_numbers(row); }

  static bool is_header(const TableRow& row) {
    if (count_numbers(row, 1) > 0) return false;
    const std::vector<std::string> cells = row.cells();
    const auto has = [&](std::string_view word, std::string_view other) {
      return std::any_of(cells.begin(), cells.end(),
                         [&](const std::string& name) { return names(name, {word}) && !names(name, {other}); });
    };
    return has("x", "y") && has("y", "x");
  }

  /// Which cells are numbers.
  static std::string pattern_of(const TableRow& row) {
    std::string pattern;
    for (const std::string& cell : row.cells()) pattern += loose_number(cell) ? 'n' : '-';
    return pattern;
  }

  /// The layout of a table shows within so many rows.
  Iterator sample_end(Iterator from) { return from + std::min<std::ptrdiff_t>(table_.rows.end() - from, 50'000); }

  /// Some exports have the columns of the coordinates, but nothing in them.
  void require_coordinates(Iterator start) {
    for (const std::string_view axis : {"x", "y"}) {
      std::size_t named = none;
      bool filled = false, rows = false;
      for (std::size_t c = 0; c < titles.size() && !filled; ++c) {
        if (!names(titles[c], {axis})) continue;
        named = c;
        filled = std::any_of(start, table_.rows.end(), [&](const TableRow& row) {
          rows = rows || !row.empty();
          const std::string cell = row.cell(c);
          return !cell.empty() && !is_missing(cell);
        });
      }
      if (rows && !filled)
        refuse("line ", header->line, ": the column ", excerpt(titles[named]),
               " is empty; export the table again with its coordinates, or name others with --columns");
    }
  }

  /// Returns the row after it. A title may hold numbers, but not three rows of them that begin alike.
  Iterator find_header() {
    auto start = table_.rows.begin();
    std::map<std::string, int> beginnings;
    for (auto row = start; row != sample_end(table_.rows.begin()); ++row) {
      if (is_data(*row)) {
        const std::string first = row->cell(0);
        const bool numbered = header != nullptr || first.empty() || std::any_of(first.begin(), first.end(), is_digit);
        if (++beginnings[numbered ? "" : first] == 3) break;
      }
      if (!is_header(*row)) continue;
      header = &*row;
      titles = row->cells();
      start = row + 1;
      beginnings.clear();
    }
    return start;
  }

  void find_pattern(Iterator row) {
    std::map<std::string, int> counts;
    const auto end = sample_end(row);
    for (int most = 0; row != end && most < 100; ++row) {
      if (!is_data(*row) || ++counts[pattern_of(*row)] <= most) continue;
      pattern_ = pattern_of(*row);
      most = counts[pattern_];
    }
  }

  /// Words where the data has numbers, in a row of another shape. A vertex with one bad cell has the data's shape.
  [[nodiscard]] bool is_prose(const TableRow& row) const {
    const std::string pattern = pattern_of(row);
    std::size_t misfits = 0;
    bool words = false;
    for (std::size_t c = 0; c < pattern.size(); ++c) {
      const bool misfit = pattern[c] == '-' && (c >= pattern_.size() || pattern_[c] == 'n');
      misfits += misfit ? 1 : 0;
      words = words || (misfit && is_word(row.cell(c)));
    }
    const std::size_t numbers = std::min(pattern.size(), pattern_.rfind('n') + 1);
    const bool fits = numbers == pattern_.rfind('n') + 1 && pattern.compare(0, numbers, pattern_, 0, numbers) == 0;
    if (fits) return false;
    if (pattern.size() == pattern_.size() && misfits < 2)
      return words && row.cell(pattern.find('-')).find(' ') != std::string::npos && header == nullptr;
    return words;
  }

  /// Three letters in a row, or any outside ASCII, that do not stand for a missing number.
  static bool is_word(const std::string& cell) {
    std::size_t run = 0, longest = 0;
    for (const char c : lower_case(cell)) {
      run = (c >= 'a' && c <= 'z') || static_cast<unsigned char>(c) > 127 ? run + 1 : 0;
      longest = std::max(longest, run);
    }
    return longest >= 3 && !is_missing(cell) && !cell.starts_with('#');
  }

  /// Returns the row after the last vertex. A last row that was cut short must not pass for a note.
  Iterator find_notes(Iterator first, const io::Notify& notify) {
    auto end = table_.rows.end();
    io::Tally notes;
    for (; end - 1 != first; --end) {
      const TableRow& row = end[-1];
      if (row.comment || row.empty()) continue;
      const TableRow& before = end[-2];
      const bool sentence = row.cell(0).find(' ') != std::string::npos || before.empty();
      const bool like_an_id = before.cell(0).starts_with(row.cell(0)) || (row.size() == 1 && !sentence);
      if (!(is_prose(row) || (count_numbers(row) == 0 && is_word(row.cell(0)))) || (like_an_id && pattern_[0] == '-'))
        break;
      notes.add(text("line ", row.line));
    }
    notes.report(notify, "took for notes under the table");
    return end;
  }

  /// Split at spaces, "x (um)" is two cells; and an index column may have no name.
  void fit_header() {
    std::erase_if(titles, [](const std::string& name) { return name.starts_with('(') || name.starts_with('['); });
    if (titles.size() + 1 == width) titles.insert(titles.begin(), "");
    if (titles.size() == width) return;
    if (!header->comment)
      refuse("line ", header->line, ": the header has ", titles.size(), " names for ", width, " columns");
    titles.clear();
    header = nullptr;
  }

  /// A damaged first row must not pass for a title, nor a header for rows and columns pass for x and y.
  void require_title(const TableRow& row, const io::ReadOptions& options) const {
    if (row.comment || row.empty()) return;
    const auto numeric = [](const std::string& text) {
      return !text.empty() && (is_digit(text[0]) || text[0] == '#' ||
                               (text.size() > 1 && text[0] == '-' && is_digit(text[1])) || is_missing(text));
    };
    const bool damaged =
        row.size() <= width && !is_prose(row) &&
        (row.size() > 1 ? numeric(row.cell(0)) || (numeric(row.cell(row.size() - 1)) && table_.delimiter != ' ')
                        : count_numbers(row) > 0);
    if (damaged) {
      std::string whole = row.cell(0);
      for (std::size_t c = 1; c < row.size(); ++c) whole += table_.delimiter + row.cell(c);
      refuse("line ", row.line, ": ", excerpt(whole), " does not hold two finite numbers; mend it, or put # before it");
    }
    if (header == nullptr && options.columns.empty() && row.size() == width &&
        names(row.cell(width - 2), {"row", "lat", "latitude", "axis"})) {
      refuse("line ", row.line, ": which column is x? Name them x and y, or give --columns");
    }
  }

  /// pandas and R number the columns that have no names, after an empty cell if there is an index.
  void settle_numbered_header(const io::Notify& notify) {
    const TableRow& top = *data[0];
    const std::size_t skipped = top.cell(0).empty() ? 1 : 0;
    bool numbered = data.size() > 3 && top.size() == width;
    for (std::size_t c = skipped; c < width; ++c)
      numbered = numbered && top.cell(c) == std::to_string(c - skipped + (top.cell(skipped) == "1" ? 1 : 0));
    const auto repeats = [](const TableRow* a, const TableRow* b) { return a->cells() == b->cells(); };
    if (!numbered || std::any_of(data.begin() + 1, data.end(), [&](const TableRow* row) { return repeats(row, &top); }))
      return;

    // The evidence: no vertex is written as it is; or it is far from them all; or it has an id of its own.
    const auto point = [&](const TableRow& row) {
      return Point(loose_number(row.cell(width - 2)).value_or(0), loose_number(row.cell(width - 1)).value_or(0));
    };
    Box box;
    bool marked = true, padded = false;
    for (std::size_t k = 1; k < data.size() && (width == 2 || skipped > 0 || data[k]->cell(0) == data[1]->cell(0));
         ++k) {
      box.add(point(*data[k]));
      for (const std::size_t c : {width - 2, width - 1}) {
        const std::string cell = data[k]->cell(c);
        marked = marked && cell.find_first_of(".,") != std::string::npos;
        padded = padded || cell.ends_with('0');
      }
    }
    const bool own_id = width == 3 && top.cell(0) != data[1]->cell(0) && data[1]->cell(0) == data[2]->cell(0);
    if (skipped > 0 || own_id || (marked && padded) || box.gap(point(top)) > 4 * box.radius() ||
        repeats(data[1], data.back())) {
      tell(notify, "line ", top.line, " numbers the columns, so it was read as a header");
      data.erase(data.begin());
      std::set<std::size_t> shifted;
      for (const std::size_t k : breaks) shifted.insert(k > 1 ? k - 1 : none);
      breaks = shifted;
    }
  }

  CellTable table_;
  std::string pattern_;  ///< of most data rows
};

}  // namespace heatlightning::detail
