// Reads outlines from a table of x and y. It refuses what could be read in two ways.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "key_columns.hpp"
#include "notation.hpp"
#include "table_rows.hpp"
#include "trends.hpp"

namespace heatlightning::detail {

class TableReader {
 public:
  TableReader(std::string_view content, io::ReadOptions options)
      : options_(std::move(options)), rows_(content, options_), open_end_(!content.ends_with('\n')) {
    if (options_.columns.empty()) options_.columns = header_ != nullptr ? columns_by_name() : columns_by_content();
    const auto count = [&](char role) { return std::count(options_.columns.begin(), options_.columns.end(), role); };
    if (options_.columns.size() != width_ || count('x') != 1 || count('y') != 1 || count('i') > 1 ||
        options_.columns.find_first_not_of("xyi-") != std::string::npos) {
      refuse("line ", data_[0]->line, ": the table has ", width_, " columns, so \"columns\" needs ", width_,
             " letters: one x, one y, at most one i, and - for the rest; it is ", excerpt(options_.columns));
    }
    x_ = options_.columns.find('x');
    y_ = options_.columns.find('y');
    notation_ = {data_, std::array{x_, y_}, rows_.delimiter(), options_.decimal_mark};
  }

  [[nodiscard]] std::vector<io::TracedOutline> outlines() const {
    const std::size_t part = find_column({"part", "ring", "piece", "hole", "subid"});
    const KeyColumns columns = key_columns();
    const bool by_blocks = columns.id == none && blocks_are_bodies();
    FoundBodies found(options_);
    std::map<std::size_t, std::map<std::string, Ring>> parts;
    Tally scattered;
    BodyKey last;
    for (std::size_t k = 0, block = 0, body = none, run = 0; k < data_.size(); ++k) {
      const TableRow& row = *data_[k];
      block += by_blocks ? rows_.breaks.count(k) : 0;
      const BodyKey key =
          columns.key(row, block == 0 && !by_blocks && sole_id_ != none ? row.cell(sole_id_) : std::to_string(block));
      if (body == none || key != last) {
        const std::size_t count = found.bodies.size();
        body = found.index(last = key, row.line);
        if (body < count && run >= 3 && part == none) scattered.add(key.id);
        run = 0;
      }
      ++run;
      const Point z = found.bodies[body].outline.vertices.emplace_back(point(row));
      if (part != none) parts[body][row.cell(part)].push_back(z);
    }
    scattered.report(options_.notify,
                     "joined rows that stand apart under one id (if ids start again, add a column named fov)");
    doubt_last_line(found.bodies);
    for (std::size_t k = 0; k < found.bodies.size(); ++k) {
      io::TracedOutline& outline = found.bodies[k].outline;
      const auto own = parts.find(k);
      outline =
          with_rings(outline, rings_in(outline, own != parts.end() ? own->second : std::map<std::string, Ring>()));
    }
    return std::move(found).outlines();
  }

 private:
  /// The first column with one of `words` in its name that is not x, y or the id.
  [[nodiscard]] std::size_t find_column(std::initializer_list<std::string_view> words) const {
    for (std::size_t c = 0; c < titles_.size(); ++c) {
      if (options_.columns[c] == '-' && names(titles_[c], words)) return c;
    }
    return none;
  }

  [[nodiscard]] KeyColumns key_columns() const {
    return {titles_, options_.columns.find('i'),
            [&](std::size_t c) { return options_.columns[c] == '-' && trends_[c].mostly_runs(); }};
  }

  [[nodiscard]] Point point(const TableRow& row) const {
    const double x = notation_.number(row, x_, "x");
    return {x, notation_.number(row, y_, "y")};
  }

  /// Many whole files have no end to their last line, so that alone is no sign.
  void doubt_last_line(std::span<const FoundBodies::Body> bodies) const {
    const TableRow& last = *data_.back();
    if (!open_end_ || data_.size() < 4) return;
    const auto others = std::span(data_).first(data_.size() - 1).last(std::min<std::size_t>(data_.size() - 1, 20));
    const auto all = [&](const auto& holds) { return std::all_of(others.begin(), others.end(), holds); };
    const std::string cell = last.cell(last.size() - 1);
    const auto decimals = [](const std::string& own) {
      return own.size() - std::min(own.size(), own.find_first_of(".,"));
    };
    const std::size_t usual = decimals(others[0]->cell(last.size() - 1));
    const auto closed = [](const FoundBodies::Body& body) {
      return body.outline.vertices.front() == body.outline.vertices.back();
    };
    const Ring& ring = bodies.back().outline.vertices;
    Box box;
    for (std::size_t k = 0; k + 1 < ring.size(); ++k) box.add(ring[k]);
    if (all([&](const TableRow* row) { return row->size() > last.size(); }) ||
        (usual > std::max<std::size_t>(2, decimals(cell)) &&
         all([&](const TableRow* row) { return decimals(row->cell(last.size() - 1)) == usual; })) ||
        (bodies.size() > 1 && !closed(bodies.back()) && std::all_of(bodies.begin(), bodies.end() - 1, closed)) ||
        (ring.size() > 3 && box.gap(ring.back()) > 2 * box.radius() &&
         cell.size() < others.back()->cell(last.size() - 1).size()))
      tell(options_.notify, "line ", last.line,
           " is unlike those before it and has no end, so the file may be cut off");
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

  [[nodiscard]] bool counts(std::size_t column, bool may_restart) const { return trends_[column].counts(may_restart); }
  [[nodiscard]] std::size_t runs(std::size_t column) const { return trends_[column].runs(); }

  [[noreturn]] void refuse_columns(const std::string& why) const {
    refuse("line ", (header_ != nullptr ? header_ : data_[0])->line, ": ", why,
           "; name the columns id, x and y, or set \"columns\"");
  }

  static bool is_centre(const std::string& name) {
    return names(name, {"centroid", "centre", "center", "mean", "mass"});
  }

  /// The x and y of each body's centre are no outline.
  void doubt_centres(const std::string& roles) const {
    for (const std::string& cell : data_[0]->cells()) {
      const bool binary = cell.starts_with("0103000") || cell.starts_with("0106000") || cell.starts_with("000000000");
      if (binary && cell.size() > 100)
        refuse("line ", data_[0]->line, ": the outlines are in WKB, which is not read; write them as WKT");
    }
    const std::size_t x = roles.find('x');
    if (x != std::string::npos && is_centre(titles_[x]))
      tell(options_.notify, "the vertices were read from ", excerpt(titles_[x]),
           ", which may hold only the bodies' centres");
  }

  [[nodiscard]] std::string columns_by_name() {
    std::string roles(width_, '-');
    const auto vertex_x = [](const std::string& name) { return names(name, {"x"}) && !is_centre(name); };
    const bool has_vertices = std::any_of(titles_.begin(), titles_.end(), vertex_x);
    const bool has_own_id = std::any_of(titles_.begin(), titles_.end(), names_own_id);
    const bool has_global = std::any_of(titles_.begin(), titles_.end(), [&](const std::string& name) {
      return vertex_x(name) && names(name, {"global"});
    });
    for (std::size_t c = 0; c < width_; ++c) {
      const std::string& name = titles_[c];
      if (has_vertices && is_centre(name) && names(name, {"x", "y"})) continue;
      // Local coordinates start again in each field of view.
      if (has_global && names(name, {"local"}) && names(name, {"x", "y"})) continue;
      if (has_own_id && (names_a_field(name) || names_a_frame(name))) continue;
      const bool id = names_an_id(name);
      if (id && runs(c) == 1 && !data_[0]->cell(c).empty() && !names(name, {"x", "y"}) &&
          (sole_id_ == none || names(name, {"id"})))
        sole_id_ = c;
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
    doubt_centres(roles);
    for (std::size_t c = 0; c < width_ && roles.find('i') == std::string::npos; ++c) {
      if (names(titles_[c], {"part", "ring", "hole"})) continue;
      if (runs(c) > 1 && sole_id_ != none && (names_a_field(titles_[c]) || names_a_frame(titles_[c]))) continue;
      const bool groups = runs(c) > 1 || (counts(c, true) && !counts(c, false) && runs(c) == 0);
      if (roles[c] == '-' && groups)
        refuse_columns(text("column ", excerpt(titles_[c]), " may or may not tell bodies apart"));
    }
    return roles;
  }

  [[nodiscard]] bool same_groups(std::size_t a, std::size_t b) const {
    return std::adjacent_find(data_.begin(), data_.end(), [&](const TableRow* p, const TableRow* q) {
             return (p->cell(a) == q->cell(a)) != (p->cell(b) == q->cell(b));
           }) == data_.end();
  }

  [[nodiscard]] std::string columns_by_content() {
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
    if (x == 1 && runs(0) == 1 && !data_[0]->cell(0).empty()) sole_id_ = 0;
    return roles.replace(x, 2, "xy");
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
           ": does this empty row start a new body? Add an id column, remove the row, or set \"blank lines\"");
  }

  io::ReadOptions options_;
  TableRows rows_;
  bool open_end_;
  const TableRow* header_ = rows_.header;
  const std::vector<std::string>& titles_ = rows_.titles;
  const std::vector<const TableRow*>& data_ = rows_.data;
  std::size_t width_ = rows_.width;
  std::vector<Trend> trends_ = Trend::of(data_, width_);
  std::size_t sole_id_ = none;  ///< the column that names a file's only body
  std::size_t x_ = 0, y_ = 0;   ///< their columns
  Notation notation_;
};

}  // namespace heatlightning::detail
