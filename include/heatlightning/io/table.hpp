// Reads outlines from a table of x and y. It refuses what could be read in two ways.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "cells.hpp"

namespace heatlightning::detail {

class TableReader {
 public:
  TableReader(std::string_view content, io::ReadOptions options)
      : table_(read_cells(content)), options_(std::move(options)) {
    if (options_.decimal_mark != 0 && options_.decimal_mark != '.' && options_.decimal_mark != ',')
      refuse("the decimal mark must be '.' or ','");
    find_rows();
    if (options_.columns.empty()) options_.columns = header_ != nullptr ? columns_by_name() : columns_by_content();
    const auto count = [&](char role) { return std::count(options_.columns.begin(), options_.columns.end(), role); };
    if (options_.columns.size() != width_ || count('x') != 1 || count('y') != 1 || count('i') > 1 ||
        options_.columns.find_first_not_of("xyi-") != std::string::npos) {
      refuse("line ", data_[0]->line, ": the table has ", width_, " columns, so \"columns\" needs ", width_,
             " letters: one x, one y, at most one i, and - for the rest; it is ", excerpt(options_.columns));
    }
    thousands_ = options_.decimal_mark != 0;
    if (options_.decimal_mark == 0) options_.decimal_mark = find_decimal_mark();
  }

  [[nodiscard]] std::vector<io::TracedOutline> outlines() const {
    const std::size_t id = options_.columns.find('i');
    std::vector<io::TracedOutline> outlines;
    std::map<std::string, std::size_t> known;
    std::size_t block = 0;
    for (std::size_t k = 0; k < data_.size(); ++k) {
      const TableRow& row = *data_[k];
      block += breaks_.count(k);
      const std::string label = id != std::string::npos ? cell(row, id) : std::to_string(block);
      if (label.empty()) refuse("line ", row.line, ": the id is missing; every row needs one");
      if (known.emplace(label, outlines.size()).second) outlines.push_back({{}, label, row.line});
      const double x = number(row, options_.columns.find('x'));
      outlines[known[label]].vertices.emplace_back(x, number(row, options_.columns.find('y')));
    }
    return id != std::string::npos || blocks_are_bodies(outlines) ? outlines : joined(outlines);
  }

 private:
  static std::string cell(const TableRow& row, std::size_t column) {
    return column < row.cells.size() ? row.cells[column] : "";
  }

  /// Whether a column's name holds one of `words`: "X (px)", "pos_x" and "PosX" all hold "x".
  static bool names(const std::string& name, std::initializer_list<std::string_view> words) {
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

  static bool is_header(const TableRow& row) {
    const auto has = [&](std::string_view word, std::string_view other) {
      return std::any_of(row.cells.begin(), row.cells.end(),
                         [&](const std::string& name) { return names(name, {word}) && !names(name, {other}); });
    };
    return count_numbers(row) == 0 && has("x", "y") && has("y", "x");
  }

  /// Sorts the rows into title, header and data.
  void find_rows() {
    const auto is_data = [](const TableRow& row) { return !row.comment && count_numbers(row) >= 2; };
    const auto last = table_.rows.end();
    // A title may hold numbers, but not three rows of them.
    auto start = table_.rows.begin();
    for (auto [row, run] = std::pair(start, 0); row != last && run < 3; ++row) {
      run += is_data(*row) ? 1 : 0;
      if (!is_header(*row)) continue;
      header_ = &*row;
      start = row + 1;
      run = 0;
    }
    const auto first = std::find_if(start, last, is_data);
    if (first == last) refuse("no line holds two numbers, so there is no table of x and y, nor is it WKT");
    width_ = first->cells.size();
    if (header_ != nullptr && (table_.delimiter == ' ' || header_->comment)) fit_header();
    width_ = header_ != nullptr ? header_->cells.size() : width_;
    if (width_ > limits::file_columns)
      refuse("line ", first->line, ": more than the limit of ", limits::file_columns, " columns");
    for (auto row = start; row != first; ++row) require_title(*row);
    for (auto row = first; row != last; ++row) {
      if (row->cells.empty() && !row->comment) breaks_.insert(data_.size());
      if (row->cells.empty() || row->comment) continue;
      if (row->cells.size() > width_)
        refuse("line ", row->line, ": ", row->cells.size(), " cells, where the table has ", width_, " columns");
      data_.push_back(&*row);
    }
  }

  /// Split at spaces, "x (um)" is two cells; and an index column may have no name.
  void fit_header() {
    std::erase_if(header_->cells,
                  [](const std::string& name) { return name.starts_with('(') || name.starts_with('['); });
    if (header_->cells.size() + 1 == width_) header_->cells.insert(header_->cells.begin(), "");
    if (header_->cells.size() == width_) return;
    if (!header_->comment)
      refuse("line ", header_->line, ": the header has ", header_->cells.size(), " names for ", width_, " columns");
    header_ = nullptr;
  }

  /// A damaged first row must not pass for a title, nor a header for rows and columns pass for x and y.
  void require_title(const TableRow& row) const {
    if (row.comment || row.cells.empty()) return;
    const auto numeric = [](const std::string& text) {
      const std::set<std::string> missing{"nan", "inf", "-inf", "na", "n/a", "null", "none"};
      return !text.empty() &&
             (is_digit(text[0]) || text[0] == '#' || (text.size() > 1 && text[0] == '-' && is_digit(text[1])) ||
              missing.contains(lower_case(text)));
    };
    const bool damaged =
        row.cells.size() <= width_ &&
        (row.cells.size() > 1 ? numeric(row.cells[0]) || (numeric(row.cells.back()) && table_.delimiter != ' ')
                              : count_numbers(row) > 0);
    if (damaged) {
      std::string whole = row.cells[0];
      for (std::size_t c = 1; c < row.cells.size(); ++c) whole += table_.delimiter + row.cells[c];
      refuse("line ", row.line, ": ", excerpt(whole), " does not hold two finite numbers; mend it, or put # before it");
    }
    if (header_ == nullptr && options_.columns.empty() && row.cells.size() == width_ &&
        names(row.cells[width_ - 2], {"row", "lat", "latitude", "axis"})) {
      refuse("line ", row.line, ": which column is x? Name them x and y, or set \"columns\"");
    }
  }

  /// Whether a column counts the rows, perhaps starting again at each body.
  [[nodiscard]] bool counts(std::size_t column, bool may_restart) const {
    for (std::size_t k = 1; k < data_.size(); ++k) {
      const auto value = loose_number(cell(*data_[k], column));
      const auto before = loose_number(cell(*data_[k - 1], column));
      if (!value || !before ||
          (*value != *before + 1 && !(may_restart && *value == loose_number(cell(*data_[0], column)))))
        return false;
    }
    return true;
  }

  /// The number of runs of equal cells, if each is long enough to be a polygon; otherwise 0.
  [[nodiscard]] std::size_t runs(std::size_t column) const {
    std::size_t count = 0;
    for (std::size_t k = 1, start = 0; k <= data_.size(); ++k) {
      if (k < data_.size() && cell(*data_[k], column) == cell(*data_[start], column)) continue;
      if (k - start < 3) return 0;
      ++count;
      start = k;
    }
    return count;
  }

  [[noreturn]] void refuse_columns(const std::string& why) const {
    refuse("line ", (header_ != nullptr ? header_ : data_[0])->line, ": ", why,
           "; name the columns id, x and y, or set \"columns\"");
  }

  [[nodiscard]] std::string columns_by_name() const {
    std::string roles(width_, '-');
    for (std::size_t c = 0; c < width_; ++c) {
      const std::string& name = header_->cells[c];
      const bool id = names(name, {"id", "body", "cell", "label", "roi", "object", "polygon", "shape", "outline",
                                   "contour", "name", "group"});
      const char role = names(name, {"x"})                       ? 'x'
                        : names(name, {"y"})                     ? 'y'
                        : id && runs(c) != 1 && !counts(c, true) ? 'i'
                                                                 : '-';
      if (role == '-' || (role == 'i' && roles.find('i') != std::string::npos && same_groups(c, roles.find('i'))))
        continue;
      if (roles.find(role) != std::string::npos)
        refuse_columns(text("two columns could be ", role == 'i' ? "the id" : std::string(1, role)));
      roles[c] = role;
    }
    for (std::size_t c = 0; c < width_ && roles.find('i') == std::string::npos; ++c) {
      const bool groups = runs(c) > 1 || (counts(c, true) && !counts(c, false) && runs(c) == 0);
      if (roles[c] == '-' && groups)
        refuse_columns(text("column ", excerpt(header_->cells[c]), " may or may not tell bodies apart"));
    }
    return roles;
  }

  [[nodiscard]] bool same_groups(std::size_t a, std::size_t b) const {
    return std::adjacent_find(data_.begin(), data_.end(), [&](const TableRow* p, const TableRow* q) {
             return (cell(*p, a) == cell(*q, a)) != (cell(*p, b) == cell(*q, b));
           }) == data_.end();
  }

  [[nodiscard]] std::string columns_by_content() const {
    if (width_ == 2) return "xy";
    std::string roles;
    for (std::size_t c = 0; c < width_; ++c)
      roles += runs(c) > 1 ? 'i' : runs(c) == 1 || (c + 2 < width_ && counts(c, true)) ? '-' : '?';
    const std::size_t x = roles.find("??");
    if (std::count(roles.begin(), roles.end(), '?') != 2 || x == std::string::npos ||
        std::count(roles.begin(), roles.end(), 'i') > 1) {
      refuse_columns(text("it is not clear which of the ", width_, " columns are x and y"));
    }
    for (std::size_t c = 0; c < width_ && roles.find('i') == std::string::npos; ++c) {
      if (roles[c] == '-' && runs(c) == 0 && !counts(c, false))
        refuse_columns("the index starts again, but there is no id");
    }
    return roles.replace(x, 2, "xy");
  }

  /// Whether the mark could be a thousands separator, as in 12,345.
  static bool could_group(std::string_view cell, char mark) {
    if (cell.starts_with('-') || cell.starts_with('+')) cell.remove_prefix(1);
    const std::size_t at = cell.find(mark);
    return at >= 1 && at <= 3 && cell[0] != '0' && cell.size() == at + 4;
  }

  [[nodiscard]] char find_decimal_mark() {
    const TableRow* marked = nullptr;
    char mark = 0;
    bool grouped = true;
    bool unmarked = false;
    for (const TableRow* row : data_) {
      for (const char role : {'x', 'y'}) {
        const std::string value = cell(*row, options_.columns.find(role));
        const std::size_t at = value.find_first_of(".,");
        if (has_both_marks(value) && loose_number(value)) {
          thousands_ = true;
          return value[value.find_last_of(".,")];
        }
        unmarked = unmarked || at == std::string::npos;
        if (at == std::string::npos) continue;
        if (marked == nullptr) std::tie(marked, mark) = std::pair(row, value[at]);
        grouped = grouped && could_group(value, mark);
      }
    }
    const bool unusual = table_.delimiter == ';' ? mark == '.' && unmarked : mark == ',';
    if (marked != nullptr && unusual && grouped) {
      refuse("line ", marked->line, ": '", mark,
             "' could mark decimals or thousands; set the decimal mark, or remove the separators");
    }
    return mark == 0 ? '.' : mark;
  }

  [[nodiscard]] double number(const TableRow& row, std::size_t column) const {
    const std::string value = cell(row, column);
    const char other = options_.decimal_mark == '.' ? ',' : '.';
    const std::string plain =
        ungrouped(thousands_ ? ungrouped(value, other) : value, table_.delimiter == ',' ? '\'' : ' ');
    const bool other_mark = plain.find(other) != std::string::npos;
    const std::optional<double> parsed = other_mark ? std::nullopt : loose_number(plain);
    if (!parsed) {
      refuse("line ", row.line, ": ", options_.columns[column], " is ",
             value.empty() ? "missing" : excerpt(value) + ", which is not a finite number",
             other_mark ? text(" with the decimal mark '", options_.decimal_mark, "'") : "");
    }
    return *parsed;
  }

  [[nodiscard]] bool blocks_are_bodies(const std::vector<io::TracedOutline>& blocks) const {
    if (options_.blank_lines_separate || blocks.size() == 1) return options_.blank_lines_separate.value_or(true);
    const auto polygon = [](const io::TracedOutline& block) { return block.vertices.size() >= 3; };
    const auto closed = [](const io::TracedOutline& block) {
      return block.vertices.size() >= 4 && block.vertices.front() == block.vertices.back();
    };
    if (std::all_of(blocks.begin(), blocks.end(), closed)) return true;
    if (std::count_if(blocks.begin(), blocks.end(), polygon) < 2) return false;
    refuse("line ", blocks[1].line - 1,
           ": does this empty row start a new body? Add an id column, remove the row, or set \"blank lines\"");
  }

  static std::vector<io::TracedOutline> joined(const std::vector<io::TracedOutline>& blocks) {
    io::TracedOutline whole{{}, blocks[0].label, blocks[0].line};
    for (const io::TracedOutline& block : blocks)
      whole.vertices.insert(whole.vertices.end(), block.vertices.begin(), block.vertices.end());
    return {whole};
  }

  CellTable table_;
  io::ReadOptions options_;
  TableRow* header_ = nullptr;
  std::size_t width_ = 0;
  bool thousands_ = false;  ///< the decimal mark is certain, so the other can only part thousands
  std::vector<const TableRow*> data_;
  std::set<std::size_t> breaks_;  ///< the data rows that follow an empty one
};

}  // namespace heatlightning::detail
