// Reads Cellpose's outlines text: a row x0,y0,x1,y1,... of pixel indices for each cell.
#pragma once

#include "heatlightning/detail/io/images/pixel_chains.hpp"
#include "heatlightning/detail/io/text/table_damage.hpp"

namespace heatlightning::detail {

class CellposeText {
 public:
  CellposeText(std::string_view content, const io::ReadOptions& options)
      : options_(options), open_end_(!content.ends_with('\n')) {
    for (std::size_t line = 1; options.columns.empty() && !content.empty() && fits_ && !over_limit(); ++line) {
      const std::string_view row = content.substr(0, content.find('\n'));
      content.remove_prefix(std::min(content.size(), row.size() + 1));
      // Cellpose leaves an empty row for a cell that has no outline, so the ids count rows.
      if (!trim(row).empty()) add(trim(row), {{}, std::to_string(line - 1), line}, content.empty());
    }
  }

  /// The rows as outlines if they can be nothing else, and otherwise what `read_table` makes of them.
  template <class ReadTable>
  [[nodiscard]] std::vector<io::TracedOutline> or_else(const ReadTable& read_table) && {
    std::size_t longest = 0;
    for (const io::TracedOutline& row : rows_) longest = std::max(longest, row.vertices.size());
    if (!fits_ || longest < 3) return read_table();
    const auto as_long = [&](const io::TracedOutline& row) { return row.vertices.size() == longest; };
    const auto full = static_cast<std::size_t>(std::count_if(rows_.begin(), rows_.end(), as_long));
    const bool clear = full < 3 || 2 * full <= rows_.size() || 2 * longest > limits::file_columns;
    try {
      if (!clear) return read_table();
    } catch (const InvalidInput&) {
      const auto polygon = [](const io::TracedOutline& row) { return fault_of(row).empty(); };
      if (!traced_ && (longest < 4 || !std::all_of(rows_.begin(), rows_.end(), polygon))) throw;
      if (!traced_) tell(options_.notify, "each row was read as one outline, x,y,x,y,...");
    }
    if (!odd_.empty()) refuse(odd_);
    require_counts(vertices_, rows_.size());
    require_plane(options_.plane, 1);
    require_whole_last_line();
    rows_ = drawn_on_an_image(std::move(rows_));
    const bool chains = longest > 4 && std::all_of(rows_.begin(), rows_.end(), is_pixel_chain);
    return chains ? PixelChains(rows_).outlines(options_) : std::move(rows_);
  }

 private:
  /// The rows so far may yet be those of a large table.
  [[nodiscard]] bool over_limit() const {
    return vertices_ > limits::file_vertices || rows_.size() > limits::file_rings;
  }

  /// Cellpose ends every line, and every outline next to its start.
  void require_whole_last_line() const {
    const Ring& last = rows_.back().vertices;
    if (!open_end_ || last.empty()) return;
    if (traced_ && modulus(last.back() - last.front()) > 1.5)
      refuse("line ", rows_.back().line,
             ": the outline ends far from its start, so the file is cut off; save it again, or delete that line");
    if (!traced_ && last_trails_ && trailing_ == 1) refuse_cut_off(rows_.back().line);
  }

  void add(std::string_view row, io::TracedOutline outline, bool last_row) {
    const char delimiter = row[std::min(row.size() - 1, row.find_first_of(",;|\t "))];
    last_trails_ = !is_digit(delimiter) && row.ends_with(delimiter);
    trailing_ += last_trails_ ? 1 : 0;
    std::vector<double> numbers;
    while (!row.empty() && fits_) {
      const std::size_t end = is_digit(delimiter) ? row.size() : std::min(row.size(), row.find(delimiter));
      std::string_view cell = trim(row.substr(0, end));
      if (cell.size() > 1 && cell.front() == '"' && cell.back() == '"') cell = cell.substr(1, cell.size() - 2);
      row = trim(row.substr(std::min(row.size(), end + 1)));
      if (cell.empty() && row.find_first_not_of(delimiter) == std::string_view::npos) break;  // a spreadsheet's padding
      const std::optional<double> number = parse_number(cell);
      fits_ = number.has_value();
      numbers.push_back(number.value_or(0));
      require_counts(numbers.size() / 2, 0);
    }
    if (numbers.size() % 2 != 0 && odd_.empty())
      odd_ = text("line ", outline.line, ": an outline on one row needs pairs x,y, but has ", numbers.size(),
                  " numbers; the file may be cut short");
    for (std::size_t k = 0; k + 1 < numbers.size(); k += 2) {
      outline.vertices.emplace_back(numbers[k], numbers[k + 1]);
      // A number that is cut off is no neighbour.
      const bool cut = open_end_ && last_row && k + 2 == numbers.size() && k >= 4 && !rows_.empty();
      traced_ = traced_ && (k == 0 || cut || modulus(outline.vertices.back() - outline.vertices[k / 2 - 1]) < 1.5);
    }
    fits_ = fits_ && (numbers.size() % 2 == 0 || !rows_.empty());
    vertices_ += outline.vertices.size();
    if (!numbers.empty()) rows_.push_back(std::move(outline));
  }

  const io::ReadOptions& options_;
  bool open_end_, last_trails_ = false;
  std::size_t trailing_ = 0;  ///< the rows that end in a delimiter
  std::vector<io::TracedOutline> rows_;
  std::size_t vertices_ = 0;
  std::string odd_;
  bool fits_ = true;    ///< there are only numbers
  bool traced_ = true;  ///< each point is a neighbouring pixel of the last
};

}  // namespace heatlightning::detail
