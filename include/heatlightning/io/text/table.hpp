// Reads outlines from a table of x and y. It refuses what could be read in two ways.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "notation.hpp"
#include "table_rows.hpp"

namespace heatlightning::detail {

class TableReader {
 public:
  TableReader(std::string_view content, io::ReadOptions options)
      : options_(std::move(options)), rows_(content, options_) {
    if (options_.columns.empty()) options_.columns = header_ != nullptr ? columns_by_name() : columns_by_content();
    const auto count = [&](char role) { return std::count(options_.columns.begin(), options_.columns.end(), role); };
    if (options_.columns.size() != width_ || count('x') != 1 || count('y') != 1 || count('i') > 1 ||
        options_.columns.find_first_not_of("xyi-") != std::string::npos) {
      refuse("line ", data_[0]->line, ": the table has ", width_, " columns, so \"columns\" needs ", width_,
             " letters: one x, one y, at most one i, and - for the rest; it is ", excerpt(options_.columns));
    }
    notation_ = {data_, std::array{options_.columns.find('x'), options_.columns.find('y')}, rows_.delimiter(),
                 options_.decimal_mark};
  }

  [[nodiscard]] std::vector<io::TracedOutline> outlines() const {
    const std::size_t id = options_.columns.find('i');
    const std::size_t part = find_column({"part", "ring", "piece", "hole", "subid"});
    std::vector<io::TracedOutline> outlines;
    std::vector<std::map<std::string, Ring>> parts;
    std::map<std::string, std::size_t> known;
    std::size_t block = 0;
    for (std::size_t k = 0; k < data_.size(); ++k) {
      const TableRow& row = *data_[k];
      block += rows_.breaks.count(k);
      const std::string label = id != std::string::npos ? row.cell(id) : std::to_string(block);
      if (label.empty()) refuse("line ", row.line, ": the id is missing; every row needs one");
      const std::size_t body = known.emplace(label, outlines.size()).first->second;
      if (body == outlines.size()) outlines.push_back({{}, label, row.line});
      const double x = notation_.number(row, options_.columns.find('x'), "x");
      outlines[body].vertices.emplace_back(x, notation_.number(row, options_.columns.find('y'), "y"));
      parts.resize(outlines.size());
      if (part != none) parts[body][row.cell(part)].push_back(outlines[body].vertices.back());
    }
    if (id == std::string::npos && !blocks_are_bodies(outlines)) {
      outlines = joined(outlines);
      parts = {{}};
    }
    if (outlines.size() == 1 && sole_id_ != none) outlines[0].label = data_[0]->cell(sole_id_);
    for (std::size_t k = 0; k < outlines.size(); ++k)
      outlines[k] = with_rings(outlines[k], rings_in(outlines[k], parts[k]));
    return outlines;
  }

 private:
  /// The first column with one of `words` in its name that is not x, y or the id.
  [[nodiscard]] std::size_t find_column(std::initializer_list<std::string_view> words) const {
    for (std::size_t c = 0; header_ != nullptr && c < width_; ++c) {
      if (options_.columns[c] == '-' && names(header_->cells[c], words)) return c;
    }
    return none;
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

  /// Whether a column counts the rows, perhaps starting again at each body.
  [[nodiscard]] bool counts(std::size_t column, bool may_restart) const {
    for (std::size_t k = 1; k < data_.size(); ++k) {
      const auto value = loose_number(data_[k]->cell(column));
      const auto before = loose_number(data_[k - 1]->cell(column));
      if (!value || !before ||
          (*value != *before + 1 && !(may_restart && *value == loose_number(data_[0]->cell(column)))))
        return false;
    }
    return true;
  }

  /// The number of runs of equal cells, if each is long enough to be a polygon; otherwise 0.
  [[nodiscard]] std::size_t runs(std::size_t column) const {
    std::size_t count = 0;
    for (std::size_t k = 1, start = 0; k <= data_.size(); ++k) {
      if (k < data_.size() && data_[k]->cell(column) == data_[start]->cell(column)) continue;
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

  static bool is_centre(const std::string& name) {
    return names(name, {"centroid", "centre", "center", "mean", "mass"});
  }

  /// The x and y of each body's centre are no outline.
  void doubt_centres(const std::string& roles) const {
    for (const std::string& cell : data_[0]->cells) {
      const bool binary = cell.starts_with("0103000") || cell.starts_with("0106000") || cell.starts_with("000000000");
      if (binary && cell.size() > 100)
        refuse("line ", data_[0]->line, ": the outlines are in WKB, which is not read; write them as WKT");
    }
    const std::size_t x = roles.find('x');
    if (x != std::string::npos && is_centre(header_->cells[x]))
      tell(options_.notify, "the vertices were read from ", excerpt(header_->cells[x]),
           ", which may hold only the bodies' centres");
  }

  [[nodiscard]] std::string columns_by_name() {
    std::string roles(width_, '-');
    const auto vertex_x = [](const std::string& name) { return names(name, {"x"}) && !is_centre(name); };
    const bool has_vertices = std::any_of(header_->cells.begin(), header_->cells.end(), vertex_x);
    for (std::size_t c = 0; c < width_; ++c) {
      const std::string& name = header_->cells[c];
      if (has_vertices && is_centre(name) && names(name, {"x", "y"})) continue;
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
      if (names(header_->cells[c], {"part", "ring", "hole"})) continue;
      const bool groups = runs(c) > 1 || (counts(c, true) && !counts(c, false) && runs(c) == 0);
      if (roles[c] == '-' && groups)
        refuse_columns(text("column ", excerpt(header_->cells[c]), " may or may not tell bodies apart"));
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

  io::ReadOptions options_;
  TableRows rows_;
  const TableRow* header_ = rows_.header;
  const std::vector<const TableRow*>& data_ = rows_.data;
  std::size_t width_ = rows_.width;
  std::size_t sole_id_ = none;  ///< the column that names a file's only body
  Notation notation_;
};

}  // namespace heatlightning::detail
