// Reads a table that has each outline as WKT in a column.
#pragma once

#include <set>

#include "heatlightning/detail/io/text/key_columns.hpp"
#include "heatlightning/detail/io/text/wkt.hpp"

namespace heatlightning::detail {

class WktTable {
 public:
  static bool recognises(std::string_view content, const io::ReadOptions& options) {
    if (!options.columns.empty()) return options.columns.find('w') != std::string::npos;
    for (std::size_t at = next_polygon(content, 0); at != std::string_view::npos; at = next_polygon(content, at + 8)) {
      const std::size_t line = content.rfind('\n', at) + 1;
      if (!trim(content.substr(line, at - line)).starts_with("# ")) return true;
    }
    return false;
  }

  WktTable(std::string_view content, const io::ReadOptions& options) : options_(options) {
    marked_ = cut_out_polygons(content);
    std::size_t best = 0;
    for (const char delimiter : {';', '\t', '|', ',', ' '}) {
      std::size_t score = 0;
      for (const TableRow& row : split_cells(marked_, delimiter, 1000).rows) score += wkt_column(row) != none ? 1U : 0U;
      if (score > best) std::tie(best, table_.delimiter) = std::pair(score, delimiter);
    }
    table_ = split_cells(marked_, table_.delimiter, none);
    const auto has_wkt = [](const TableRow& row) { return wkt_column(row) != none; };
    settle_comments(table_, has_wkt, options.notify);
    const auto first = std::find_if(table_.rows.begin(), table_.rows.end(),
                                    [&](const TableRow& row) { return !row.comment && has_wkt(row); });
    if (first == table_.rows.end()) refuse("no column holds only a POLYGON or MULTIPOLYGON in WKT");
    column_ = options.columns.empty() ? wkt_column(*first) : options.columns.find('w');
    const std::vector<std::string> cells = first->cells();
    if (options.columns.empty() && std::count_if(cells.begin(), cells.end(), is_mark) > 1)
      refuse("line ", first->line, ": several columns hold WKT; pick one with a w in --columns");
    for (auto row = table_.rows.begin(); row != table_.rows.end(); ++row) {
      // Above the first polygon, the header is the first row to reach its column; rows with no shape may follow it.
      const bool names_it = row->size() > column_ && !row->cell(column_).empty();
      if (row < first && names_it && (header_ == nullptr || names(row->cell(column_), {"wkt", "geometry", "geom"}))) {
        header_ = &*row;
        rows_.clear();
      } else if (!row->comment && !row->empty() && (row >= first || header_ != nullptr)) {
        rows_.push_back(&*row);
      }
    }
  }

  [[nodiscard]] std::vector<io::TracedOutline> outlines() const {
    const std::size_t id = options_.columns.empty() ? find_id() : options_.columns.find('i');
    const KeyColumns columns(header_ != nullptr ? header_->cells() : std::vector<std::string>(), id,
                             [&](std::size_t c) { return c != id && c != column_; });
    FoundBodies found(options_);
    io::Tally empty, raised, lines;
    bool joined = false;
    for (std::size_t k = 0; k < rows_.size(); ++k) {
      const TableRow& row = *rows_[k];
      const std::string_view wkt = is_mark(row.cell(column_)) ? polygons_[std::stoul(row.cell(column_).substr(1))] : "";
      if (wkt.empty() && (row.cell(column_).find(mark) != std::string::npos || row.cell(column_).starts_with('"')))
        refuse("line ", row.line, ": the WKT is cut short, or is more than one POLYGON or MULTIPOLYGON");
      if (wkt.empty() && is_other_shape(row.cell(column_)))
        refuse("line ", row.line, ": ", excerpt(row.cell(column_)),
               " is no POLYGON or MULTIPOLYGON in WKT; convert it to one, or delete the row");
      if (wkt.find('(') == std::string_view::npos) {
        empty.add(text("line ", row.line));
        continue;
      }
      WktReader reader(wkt, row.line, true);
      if (reader.polygons.empty()) {
        empty.add(text("line ", row.line));
        continue;
      }
      BodyKey key = columns.key(row, std::to_string(k));
      key.id = without_apostrophe(key.id);
      const std::size_t body = found.index(key, row.line);
      joined = joined || !found.bodies[body].parts.empty();
      if (reader.had_heights) raised.add(key.id);
      if (reader.had_lines) lines.add(key.id);
      for (WktReader::Polygon& polygon : reader.polygons) found.add_part(body, std::move(polygon.rings));
    }
    if (joined && options_.columns.empty() && header_ != nullptr)
      tell(options_.notify, "rows with the same ", excerpt(header_->cell(id)), " were read as parts of one body");
    empty.report(options_.notify, "left out rows with no polygon");
    lines.report(options_.notify, "left out the lines and points of");
    raised.report(options_.notify, "ignored the third coordinate of");
    return std::move(found).outlines();
  }

 private:
  /// No text holds this byte, so a number between two of them can stand for a polygon while the rows are split.
  static constexpr char mark = '\0';
  static bool is_mark(const std::string& cell) {
    return cell.size() > 2 && cell[0] == mark && cell.back() == mark &&
           std::all_of(cell.begin() + 1, cell.end() - 1, is_digit);
  }

  /// A curved or damaged shape, or WKB; but no point or line, nor a note under the table.
  static bool is_other_shape(const std::string& cell) {
    const std::string word = lower_case(cell);
    if (word.find("point") < 6 || word.find("linestring") < 6) return false;
    return word.find("((") != std::string::npos || word.find("poly") < 6 || word.find("surface") < 6 ||
           (word.size() > 40 && word.find_first_not_of("0123456789abcdef") == std::string::npos);
  }

  static std::size_t wkt_column(const TableRow& row) {
    const std::vector<std::string> cells = row.cells();
    const auto found = std::find_if(cells.begin(), cells.end(), is_mark);
    return found == cells.end() ? none : static_cast<std::size_t>(found - cells.begin());
  }

  /// Where the next POLYGON starts that a number in brackets follows, or EMPTY; or the next GEOMETRYCOLLECTION.
  static std::size_t next_polygon(std::string_view content, std::size_t at) {
    for (; at < content.size(); ++at) {
      if ((content[at] == 'G' || content[at] == 'g') && lower_case(content.substr(at, 18)) == "geometrycollection") {
        const std::string rest = replace_all(lower_case(content.substr(at + 18, 8)), " ", "");
        if (rest.substr(std::min(rest.size(), rest.find_first_not_of("zm"))).starts_with('(')) return at;
      }
      if ((content[at] != 'P' && content[at] != 'p') || lower_case(content.substr(at, 7)) != "polygon") continue;
      const std::string rest = replace_all(lower_case(content.substr(at + 7, 16)), " ", "");
      const std::string_view after = std::string_view(rest).substr(std::min(rest.size(), rest.find_first_not_of("zm")));
      if (after.starts_with("((") || after.starts_with("empty")) return at;
    }
    return std::string_view::npos;
  }

  /// A polygon's commas and spaces would split it, whether it is quoted or not.
  std::string cut_out_polygons(std::string_view content) {
    std::string out;
    for (std::size_t at = next_polygon(content, 0); at != std::string_view::npos; at = next_polygon(content, 0)) {
      const std::size_t start = at >= 5 && lower_case(content.substr(at - 5, 5)) == "multi" ? at - 5 : at;
      std::size_t end = content.find_first_of("(eE", at + (lower_case(content.substr(at, 1)) == "g" ? 18 : 0));
      std::ptrdiff_t depth = 0;
      if (content[end] != '(') end = content.find_first_of("yY", end) + 1;
      for (; end < content.size() && (depth > 0 || content[end] == '(') && content[end] != '"'; ++end)
        depth += content[end] == '(' ? 1 : content[end] == ')' ? -1 : 0;
      std::string_view before = content.substr(0, start);
      if (const std::size_t srid = before.rfind("SRID=");
          before.ends_with(';') && srid != std::string_view::npos && srid + 16 > start)
        before = before.substr(0, srid);
      out += text(before, mark, polygons_.size(), mark);
      polygons_.push_back(content.substr(start, end - start));
      content.remove_prefix(end);
    }
    return out.append(content);
  }

  /// The first column with a name for an id that tells all rows apart; failing that, one that is called id outright.
  [[nodiscard]] std::size_t find_id() const {
    std::size_t shared = none;
    std::size_t unnamed = none;
    for (std::size_t c = 0; c < (header_ != nullptr ? header_->size() : column_); ++c) {
      const std::string name = header_ != nullptr ? header_->cell(c) : "";
      if (c == column_ || !(names_an_id(name) || (name.empty() && c == 0))) continue;
      std::set<std::string> values;
      std::size_t count = 0;
      for (const TableRow* row : rows_) {
        if (is_mark(row->cell(column_)) && ++count > 0) values.insert(row->cell(c));
      }
      if (values.contains("") || is_mark(*values.begin())) continue;
      const bool of_the_image = !names_own_id(name);
      if (values.size() == count && !name.empty() && !of_the_image) return c;
      if (values.size() == count && name.empty()) unnamed = c;
      if (shared == none && names(name, {"id"}) && !of_the_image) shared = c;
    }
    return shared != none ? shared : unnamed;
  }

  const io::ReadOptions& options_;
  std::vector<std::string_view> polygons_;
  std::string marked_;
  CellTable table_;
  const TableRow* header_ = nullptr;
  std::vector<const TableRow*> rows_;
  std::size_t column_ = 0;
};

}  // namespace heatlightning::detail
