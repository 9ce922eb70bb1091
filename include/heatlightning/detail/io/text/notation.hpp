// How a table writes its numbers: the decimal mark, and what parts the thousands.
#pragma once

#include "heatlightning/detail/io/text/cells.hpp"

namespace heatlightning::detail {

class Notation {
 public:
  Notation() = default;
  /// A `mark` of 0 is found from these columns, and refused if they leave it in doubt.
  Notation(std::span<const TableRow* const> rows, std::span<const std::size_t> columns, char delimiter, char mark)
      : delimiter_(delimiter), mark_(mark), thousands_(mark != 0) {
    if (mark != 0 && mark != '.' && mark != ',') refuse("the decimal mark must be '.' or ','");
    if (mark == 0) mark_ = find_mark(rows, columns);
  }

  /// Refuses, under this `name`, a cell that is no finite number.
  [[nodiscard]] double number(const TableRow& row, std::size_t column, std::string_view name) const {
    const std::string value = row.cell(column);
    const char other = mark_ == '.' ? ',' : '.';
    const std::string plain = ungrouped(thousands_ ? ungrouped(value, other) : value, delimiter_ == ',' ? '\'' : ' ');
    const bool other_mark = plain.find(other) != std::string::npos;
    const std::optional<double> parsed = other_mark ? std::nullopt : loose_number(plain);
    if (!parsed) {
      refuse("line ", row.line, ": ", name, " is ",
             value.empty() ? "missing" : excerpt(value) + ", which is not a finite number",
             other_mark ? text(" with the decimal mark '", mark_, "'") : "");
    }
    return *parsed;
  }

 private:
  /// Whether the mark could be a thousands separator, as in 12,345.
  static bool could_group(std::string_view cell, char mark) {
    if (cell.starts_with('-') || cell.starts_with('+')) cell.remove_prefix(1);
    const std::size_t at = cell.find(mark);
    return at >= 1 && at <= 3 && cell[0] != '0' && cell.size() == at + 4;
  }

  [[nodiscard]] char find_mark(std::span<const TableRow* const> rows, std::span<const std::size_t> columns) {
    const TableRow* marked = nullptr;
    char mark = 0;
    bool grouped = true;
    bool unmarked = false;
    for (const TableRow* row : rows) {
      for (const std::size_t column : columns) {
        const std::string value = row->cell(column);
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
    const bool unusual = delimiter_ == ';' ? mark == '.' && unmarked : mark == ',';
    if (marked != nullptr && unusual && grouped) {
      refuse("line ", marked->line, ": '", mark,
             "' could mark decimals or thousands; give --decimal-mark, or remove the separators");
    }
    return mark == 0 ? '.' : mark;
  }

  char delimiter_ = ',', mark_ = '.';
  bool thousands_ = false;  ///< the decimal mark is certain, so the other can only part thousands
};

}  // namespace heatlightning::detail
