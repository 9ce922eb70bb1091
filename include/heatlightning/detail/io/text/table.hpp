// Reads outlines from a table with a row for each vertex, or for each circle or point.
#pragma once

#include <map>

#include "heatlightning/detail/io/text/key_columns.hpp"
#include "heatlightning/detail/io/text/notation.hpp"
#include "heatlightning/detail/io/text/table_columns.hpp"
#include "heatlightning/detail/io/text/table_damage.hpp"

namespace heatlightning::detail {

/// A reader refers to the content and the options.
class TableReader {
 public:
  TableReader(std::string_view content, const io::ReadOptions& options)
      : options_(options), rows_(content, options), open_end_(!content.ends_with('\n')) {
    std::vector<std::size_t> numbers{x_, y_};
    if (size_ != none) numbers.push_back(size_);
    notation_ = {data_, numbers, rows_.delimiter(), options.decimal_mark};
  }

  [[nodiscard]] std::vector<io::TracedOutline> outlines() const {
    const KeyColumns keys(rows_.titles, columns_.of("i"), [&](std::size_t c) {
      return columns_.roles[c] == '-' && (size_ != none || columns_.trends[c].mostly_runs());
    });
    FoundBodies found(options_);
    found.local = !rows_.titles.empty() && names(rows_.titles[x_], {"local"});
    size_ != none ? add_circles(keys, found) : lists_points(keys) ? add_points(keys, found) : add_polygons(keys, found);
    return std::move(found).outlines();
  }

 private:
  void add_circles(const KeyColumns& keys, FoundBodies& found) const {
    const bool diameter = columns_.roles[size_] == 'd';
    const char* name = diameter ? "the diameter" : "the radius";
    for (std::size_t k = 0; k < data_.size(); ++k) {
      const TableRow& row = *data_[k];
      const double size = notation_.number(row, size_, name);
      if (size <= 0) refuse("line ", row.line, ": ", name, " is ", size, ", and a circle needs a positive one");
      const std::size_t body = found.index(keys.key(row, std::to_string(k)), row.line);
      io::TracedOutline& circle = found.bodies[body].outline;
      if (k > 0 && k + 1 == data_.size() && names(row.cell(0), {"total", "sum", "mean", "average"}))
        refuse("line ", row.line, ": ", excerpt(row.cell(0)),
               " sums up the rows above it, and is no circle; delete that row");
      if (body < k)
        refuse("line ", row.line, ": the id ", excerpt(circle.label), " has a circle already, in line ", circle.line);
      circle.vertices = circle_ring(point(row), diameter ? size / 2 : size);
      circle.curved = io::ellipse_through(circle.vertices);
      require_counts((k + 1) * circle.vertices.size(), 0);
    }
  }

  [[nodiscard]] bool lists_points(const KeyColumns& keys) const {
    if (!options_.points || columns_.centres) return options_.points;
    if (keys.id == none) {
      const bool closed = data_.size() > 3 && point(*data_.front()) == point(*data_.back());
      const bool points = !closed && (columns_.sole_id == none || data_.size() < 3) && !blocks_are_bodies();
      if (points && data_.size() >= 3)
        tell(options_.notify, "the ", data_.size(),
             " rows were read as points; for one outline, repeat its first row at the end");
      return points;
    }
    std::set<std::string> ids;
    return std::all_of(data_.begin(), data_.end(),
                       [&](const TableRow* row) { return ids.insert(keys.key(*row, "").whole()).second; });
  }

  void add_points(const KeyColumns& keys, FoundBodies& found) const {
    const std::size_t name = data_.size() == 1 && columns_.sole_id != none ? columns_.sole_id : columns_.point_names();
    for (std::size_t k = 0; k < data_.size(); ++k) {
      const TableRow& row = *data_[k];
      io::TracedOutline& mark =
          found.bodies[found.index(keys.key(row, name != none ? row.cell(name) : std::to_string(k)), row.line)].outline;
      if (!mark.vertices.empty())
        refuse("line ", row.line, ": the id ", excerpt(mark.label), " has a point already, in line ", mark.line);
      mark.vertices = {point(row)};
    }
  }

  void add_polygons(const KeyColumns& keys, FoundBodies& found) const {
    const std::size_t part = columns_.named({"part", "ring", "piece", "hole", "subid"}), sole_id = columns_.sole_id;
    const bool by_blocks = keys.id == none && blocks_are_bodies();
    std::map<std::size_t, std::map<std::string, Ring>> parts;
    std::vector<RowRun> runs;
    BodyKey last;
    for (std::size_t k = 0, block = 0; k < data_.size(); ++k) {
      const TableRow& row = *data_[k];
      block += by_blocks ? rows_.breaks.count(k) : 0;
      const BodyKey key = keys.key(row, !by_blocks && sole_id != none ? row.cell(sole_id) : std::to_string(block));
      if (runs.empty() || key != last) {
        const std::size_t body = found.index(last = key, row.line);
        if (runs.empty() || body != runs.back().body)
          runs.push_back({body, row.line, found.bodies[body].outline.vertices.size()});
      }
      ++runs.back().count;
      const Point z = found.bodies[runs.back().body].outline.vertices.emplace_back(point(row));
      if (part != none) parts[runs.back().body][row.cell(part)].push_back(z);
    }
    if (part == none) require_rows_together(runs, found.bodies);
    require_no_stray_vertex(runs, found.bodies);
    if (open_end_) require_whole_last_row(data_, found.bodies);
    for (std::size_t k = 0; k < found.bodies.size(); ++k) {
      io::TracedOutline& outline = found.bodies[k].outline;
      const auto its_parts = parts.find(k);
      outline = with_rings(
          outline, rings_in(outline, its_parts != parts.end() ? its_parts->second : std::map<std::string, Ring>()));
    }
  }

  [[nodiscard]] Point point(const TableRow& row) const {
    const double x = notation_.number(row, x_, "x");
    return {x, notation_.number(row, y_, "y")};
  }

  /// An id has several rings if each repeats its first point, or if a column numbers them and they make no one polygon.
  static std::vector<Ring> rings_in(const io::TracedOutline& outline, const std::map<std::string, Ring>& parts) {
    const Ring& v = outline.vertices;
    std::vector<Ring> rings;
    for (auto start = v.begin(); v.end() - start > 3;) {
      const auto end = std::find(start + 3, v.end(), *start);
      if (end == v.end()) break;
      rings.emplace_back(start, end + 1);
      start = end + 1;
      if (start == v.end() && (rings.size() == 1 || !fault_of(outline).empty())) return rings;
    }
    if (parts.size() < 2 || fault_of(outline).empty()) return {v};
    rings.clear();
    for (const auto& part : parts) rings.push_back(part.second);
    return rings;
  }

  /// Whether empty rows part two or more bodies.
  [[nodiscard]] bool blocks_are_bodies() const {
    std::vector<std::size_t> starts{0};
    for (const std::size_t k : rows_.breaks) {
      if (k > 0 && k < data_.size()) starts.push_back(k);
    }
    if (options_.blank_lines_separate || starts.size() == 1)
      return starts.size() > 1 && options_.blank_lines_separate.value_or(true);
    starts.push_back(data_.size());
    std::size_t polygons = 0, closed = 0;
    for (std::size_t k = 1; k < starts.size(); ++k) {
      polygons += starts[k] - starts[k - 1] >= 3 ? 1U : 0U;
      closed +=
          starts[k] - starts[k - 1] >= 4 && point(*data_[starts[k - 1]]) == point(*data_[starts[k] - 1]) ? 1U : 0U;
    }
    if (closed + 1 == starts.size() || polygons < 2) return closed + 1 == starts.size();
    refuse("line ", data_[starts[1]]->line - 1,
           ": does this empty row start a new body? Add an id column, remove the row, or give --blank-lines");
  }

  const io::ReadOptions& options_;
  TableRows rows_;
  bool open_end_;
  const std::vector<const TableRow*>& data_ = rows_.data;
  TableColumns columns_{rows_, options_.columns, options_.points};
  std::size_t x_ = columns_.of("x"), y_ = columns_.of("y"), size_ = columns_.of("rd");  ///< their columns
  Notation notation_;
};

}  // namespace heatlightning::detail
