// Reads a table of measurements: with a row for each value, or a column for each series. The compiled target holds all
// of this.
#pragma once

#include "heatlightning/detail/io/text/profile.hpp"
#include "heatlightning/io/tables.hpp"

namespace heatlightning::detail {

class MeasurementReader : public io::MeasurementTable {
 public:
  MeasurementReader(std::string_view bytes, const io::ReadOptions& options) {
    require_size(bytes.size(), limits::file_bytes);
    const std::string content = decode(bytes, options.formats);
    CellTable table = read_cells(content);
    settle_comments(
        table, [](const TableRow& row) { return row.size() > 1 && count_numbers(row, 1) > 0; }, options.notify);
    TableRow header;
    for (const TableRow& row : table.rows) {
      if (row.empty()) continue;
      // The titles of series may be numbers.
      const bool titles =
          count_numbers(row, 1) == 0 || ((header.size() < 2 || header.comment) && !row.comment && has_time_title(row));
      const bool units = !header.comment && header.size() == row.size() && header_score(row) < header_score(header);
      if (data_.empty() && titles && !units && (!row.comment || header.size() < 2 || header.comment)) header = row;
      if ((!data_.empty() || !titles) && !row.comment) data_.push_back(&row);
    }
    if (data_.empty()) refuse("no line holds a value");
    find_titles(header, table.delimiter);
    find_columns(header.line);
    std::vector<std::size_t> numeric = values_;
    for (const std::size_t column : {time_, sigma_}) {
      if (column != none) numeric.push_back(column);
    }
    read_rows(Notation(data_, numeric, table.delimiter, options.decimal_mark), options.notify);
  }

 private:
  static bool is_blank(const std::string& cell) {
    return cell.empty() || is_missing(cell) || lower_case(cell) == "#n/a";
  }

  static bool has_time_title(const TableRow& row) {
    return time_score(row.cell(row.cell(0).empty() ? 1 : 0)) > 0 &&
           row.cell(0).find_first_of("0123456789") == std::string::npos;
  }

  /// "cell id" names the ids, but "cell 2" and "cell a" each name a series.
  static bool names_the_key(const std::string& title) {
    const std::vector<std::string> words = words_in(title);
    return !words.empty() && std::none_of(title.begin(), title.end(), is_digit) &&
           std::all_of(words.begin(), words.end(), [](const std::string& word) {
             return names_an_id(word) ||
                    names(word, {"probe", "sensor", "detector", "well", "piezometer", "station", "number", "no"});
           });
  }

  /// It is less for a row of units than for the header above that.
  static int header_score(const TableRow& row) {
    const std::vector<std::string> cells = row.cells();
    const auto is_time = [](const std::string& cell) { return time_score(cell) > 0; };
    return (std::any_of(cells.begin(), cells.end(), is_time) ? 1 : 0) +
           (std::any_of(cells.begin(), cells.end(), names_the_key) ? 1 : 0) +
           (std::set(cells.begin(), cells.end()).size() == cells.size() ? 1 : 0);
  }

  void find_titles(const TableRow& header, char delimiter) {
    const std::size_t width = round_up(largest_of(data_, [](const TableRow* row) { return to_double(row->size()); }));
    titles_ = header.cells();
    if (delimiter == ' ')
      std::erase_if(titles_, [](const std::string& name) { return name.starts_with('(') || name.starts_with('['); });
    // An index column may have no name. But between commas, one cell more is likelier a decimal comma.
    if (delimiter != ',' && !header.comment && titles_.size() > 1 && data_[0]->size() == titles_.size() + 1)
      titles_.insert(titles_.begin(), "");
    if (titles_.size() > 1 && (titles_.size() == width || (!header.comment && delimiter != ' '))) return;
    std::set<std::string> ids, times;
    for (const TableRow* row : data_) {
      ids.insert(row->cell(0));
      times.insert(row->cell(1));
    }
    const bool words = !loose_number(data_[0]->cell(0));
    if (width < 2 || width > 4 || (width > 2 && !words && ids.size() == data_.size() && times.size() > 1))
      refuse("line ", data_[0]->line, ": nothing says what the ", width,
             " columns hold; head them id or probe, time, value, and perhaps sigma");
    titles_ = {"id", "time", "value", "sigma"};
    if (width == 2) titles_ = {words ? "id" : "time", words ? "value" : ""};
    titles_.resize(width);
  }

  void find_columns(std::size_t line) {
    std::vector<std::size_t> rest;
    for (std::size_t c = 0; c < titles_.size(); ++c) {
      if (time_score(titles_[c]) > (time_ == none ? 0 : time_score(titles_[time_]))) time_ = c;
    }
    has_times = time_ != none;
    for (std::size_t c = 0; c < titles_.size(); ++c) {
      const auto filled = [c](const TableRow* row) { return !is_blank(row->cell(c)); };
      if (c == time_ || (c == 0 && titles_[0].empty()) || std::none_of(data_.begin(), data_.end(), filled)) continue;
      if (names(titles_[c],
                {"sigma", "sd", "std", "stdev", "stderr", "se", "sem", "deviation", "error", "uncertainty"})) {
        if (sigma_ != none)
          refuse("line ", line, ": both ", excerpt(titles_[sigma_]), " and ", excerpt(titles_[c]),
                 " may be the sigma; keep one");
        sigma_ = c;
      } else if (key_ == none && names_the_key(titles_[c])) {
        key_ = c;
      } else {
        rest.push_back(c);
      }
    }
    if (key_ == none && !has_times && titles_[0].empty()) key_ = 0;
    if (rest.empty() || (key_ == none && !has_times))
      refuse("line ", line,
             ": the header must name an id or a probe, the time and the value; or the time, and then each series");
    values_ = key_ == none ? rest : std::vector{value_among(rest, line)};
    if (key_ == none) return;
    key = titles_[key_];
    quantity = titles_[values_[0]];
  }

  [[nodiscard]] std::size_t value_among(const std::vector<std::size_t>& columns, std::size_t line) const {
    for (const std::string_view word :
         {"value", "captured", "count", "counts", "measured", "observed", "reading", "rate"}) {
      std::vector<std::size_t> named = columns;
      std::erase_if(named, [&](std::size_t c) { return !names(titles_[c], {word}); });
      if (named.size() == 1) return named[0];
      if (named.size() > 1) break;
    }
    if (columns.size() > 1)
      refuse("line ", line, ": both ", excerpt(titles_[columns[0]]), " and ", excerpt(titles_[columns[1]]),
             " may be the values; head one of them value");
    return columns[0];
  }

  void read_rows(const Notation& notation, const io::Notify& notify) {
    io::Tally blank;
    for (const TableRow* row : data_) {
      if (row->size() > titles_.size())
        refuse("line ", row->line, ": ", row->size(), " cells, where the table has ", titles_.size(), " columns");
      for (const std::size_t c : values_) {
        if (is_blank(row->cell(c))) {
          if (values_.size() == 1) blank.add(text("line ", row->line));
          continue;
        }
        io::Measurement& found = rows.emplace_back();
        found = {
            without_apostrophe(key_ == none ? titles_[c] : row->cell(key_)),
            !has_times || lower_case(row->cell(time_)) == "inf" ? infinity : notation.number(*row, time_, "the time"),
            notation.number(*row, c, "the value"), sigma_ == none ? 0 : notation.number(*row, sigma_, "the sigma"),
            row->line};
        if (key_ != none && found.series.empty())
          refuse("line ", row->line, ": the id is missing; every row needs one");
        if (sigma_ != none && !(found.sigma > 0))
          refuse("line ", row->line, ": the sigma must be positive, but is ", found.sigma);
      }
    }
    blank.report(notify, "left out rows that have no value");
  }

  std::vector<const TableRow*> data_;
  std::vector<std::string> titles_;
  std::size_t key_ = none, time_ = none, sigma_ = none;
  std::vector<std::size_t> values_;
};

}  // namespace heatlightning::detail

namespace heatlightning::io {

HEATLIGHTNING_INLINE MeasurementTable parse_measurements(std::string_view bytes, const ReadOptions& options) {
  detail::MeasurementReader reader(bytes, options);
  return std::move(static_cast<MeasurementTable&>(reader));
}

}  // namespace heatlightning::io
