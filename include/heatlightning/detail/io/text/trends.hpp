// How the columns of a table change from row to row.
#pragma once

#include "heatlightning/detail/io/text/cells.hpp"

namespace heatlightning::detail {

class Trend {
 public:
  /// The trend of each column, in one pass.
  static std::vector<Trend> of(std::span<const TableRow* const> rows, std::size_t width) {
    std::vector<Trend> trends(width);
    for (const TableRow* row : rows) {
      while (width > 0 && trends[width - 1].settled()) --width;
      if (width == 0) break;
      row->for_each_cell(width, [&](std::size_t c, std::string_view cell) { trends[c].add(cell); });
      for (std::size_t c = row->size(); c < width; ++c) trends[c].add("");
    }
    return trends;
  }

  /// The number of runs of equal cells, if each is long enough to be a polygon; otherwise 0.
  [[nodiscard]] std::size_t runs() const { return short_run_ || length_ < 3 ? 0 : runs_; }
  /// Whether it has several runs, most of them long: as a field of view or a frame has, though one may hold only a
  /// speck; and unlike a vertex's own height or time.
  [[nodiscard]] bool mostly_runs() const { return runs_ > 1 && !restless_ && 3 * runs_ <= rows_; }
  /// Whether it counts the rows, perhaps starting again at each body.
  [[nodiscard]] bool counts(bool may_restart) const { return counts_ && (may_restart || !restarts_); }

 private:
  [[nodiscard]] bool settled() const { return restless_ && !counts_; }

  void add(std::string_view cell) {
    if (settled()) return;
    const bool first = runs_ == 0, same = !first && cell == last_;
    if (counts_) {
      const std::optional<double> value = same ? value_ : loose_number(cell);
      if (first) start_ = value;
      const bool next = value && value_ && *value == *value_ + 1;
      counts_ = first || next || (value && value_ && value == start_);
      restarts_ = restarts_ || (!first && !next);
      value_ = value;
    }
    if (!same) {
      short_run_ = short_run_ || (!first && length_ < 3);
      last_ = cell;
      length_ = 0;
      ++runs_;
    }
    ++length_;
    restless_ = restless_ || 3 * runs_ > ++rows_ + 29;
  }

  std::string last_;
  std::optional<double> start_, value_;
  std::size_t rows_ = 0, runs_ = 0, length_ = 0;
  bool restless_ = false;  ///< the runs so far are too short on average for more rows to matter
  bool short_run_ = false, counts_ = true, restarts_ = false;
};

}  // namespace heatlightning::detail
