// Which columns of a table are x, y, the id and a circle's size. It refuses what could be read in two ways.
#pragma once

#include "heatlightning/detail/io/text/table_rows.hpp"
#include "heatlightning/detail/io/text/trends.hpp"

namespace heatlightning::detail {

/// The roles of a table's columns. They refer to the rows.
class TableColumns {
 public:
  /// The roles are found unless they are `given`. With `points`, a table of centres is no mistake.
  TableColumns(const TableRows& rows, const std::string& given, bool points)
      : trends(Trend::of(rows.data, rows.width)), roles(given), rows_(rows), points_(points) {
    if (given.empty()) rows.header != nullptr ? find_by_name() : find_by_content();
    const auto count = [&](char role) { return std::count(roles.begin(), roles.end(), role); };
    if (roles.size() != rows.width || count('x') != 1 || count('y') != 1 || count('i') > 1 ||
        count('r') + count('d') > 1 || roles.find_first_not_of("xyird-") != std::string::npos) {
      refuse("line ", rows.data[0]->line, ": the table has ", rows.width, " columns, so --columns needs ", rows.width,
             " letters: one x, one y, at most one i and one r or d, and - for the rest; it is ", excerpt(roles));
    }
  }

  /// The column with one of these roles, or `none`.
  [[nodiscard]] std::size_t of(const char* role) const { return roles.find_first_of(role); }

  /// The first column with one of `words` in its name that has no role.
  [[nodiscard]] std::size_t named(std::initializer_list<std::string_view> words) const {
    for (std::size_t c = 0; c < rows_.titles.size(); ++c) {
      if (roles[c] == '-' && names(rows_.titles[c], words)) return c;
    }
    return none;
  }

  /// The first column with no role that names each of some points differently, by its title or in words; or `none`.
  [[nodiscard]] std::size_t point_names() const {
    for (std::size_t c = 0; c < rows_.width; ++c) {
      const bool titled = c < rows_.titles.size() &&
                          names(rows_.titles[c], {"well", "borehole", "probe", "sensor", "station", "site", "point"});
      std::set<std::string, std::less<>> seen;
      const auto is_name = [&](const TableRow* row) {
        return !row->cell(c).empty() && (titled || !loose_number(row->cell(c))) && seen.emplace(row->cell(c)).second;
      };
      if (roles[c] == '-' && std::all_of(rows_.data.begin(), rows_.data.end(), is_name)) return c;
    }
    return none;
  }

  std::vector<Trend> trends;
  std::string roles;           ///< as in `ReadOptions::columns`
  std::size_t sole_id = none;  ///< the column that names a file's only body
  bool centres = false;        ///< whether the columns show that each row is a point

 private:
  [[nodiscard]] bool counts(std::size_t column, bool may_restart) const { return trends[column].counts(may_restart); }
  [[nodiscard]] std::size_t runs(std::size_t column) const { return trends[column].runs(); }
  [[nodiscard]] bool any_title(FunctionRef<bool(const std::string&)> holds) const {
    return std::any_of(rows_.titles.begin(), rows_.titles.end(), holds);
  }
  [[nodiscard]] bool last_repeats_first(std::size_t x, std::size_t y) const {
    const TableRow &first = *rows_.data.front(), &last = *rows_.data.back();
    return rows_.data.size() > 3 && first.cell(x) == last.cell(x) && first.cell(y) == last.cell(y);
  }

  [[noreturn]] void refuse_columns(const std::string& why) const {
    refuse("line ", (rows_.header != nullptr ? rows_.header : rows_.data[0])->line, ": ", why,
           "; name the columns id, x and y, or give --columns");
  }

  static bool is_centre(const std::string& name) {
    return names(name, {"centroid", "centre", "center", "mean", "mass"});
  }

  void find_by_name() {
    for (const std::string& cell : rows_.data[0]->cells()) {
      const bool binary = cell.starts_with("0103000") || cell.starts_with("0106000") || cell.starts_with("000000000");
      if (binary && cell.size() > 100)
        refuse("line ", rows_.data[0]->line, ": the outlines are in WKB, which is not read; write them as WKT");
    }
    name_coordinates_and_id();
    if (of("x") == none || of("y") == none || find_circles()) return;
    require_vertices();
    if (centres) return;
    for (std::size_t c = 0; c < rows_.width && of("i") == none; ++c) {
      const std::string& name = rows_.titles[c];
      if (names(name, {"part", "ring", "hole"})) continue;
      if (runs(c) > 1 && sole_id != none && (names_a_field(name) || names_a_frame(name))) continue;
      const bool groups = runs(c) > 1 || (counts(c, true) && !counts(c, false) && runs(c) == 0);
      if (roles[c] == '-' && groups)
        refuse_columns(text("column ", excerpt(name), " may or may not tell bodies apart"));
    }
  }

  void name_coordinates_and_id() {
    roles.assign(rows_.width, '-');
    const auto vertex_x = [](const std::string& name) { return names(name, {"x"}) && !is_centre(name); };
    const bool has_vertices = any_title(vertex_x);
    const bool has_own_id = any_title([](const std::string& name) { return names_own_id(name); });
    const bool has_global =
        any_title([&](const std::string& name) { return vertex_x(name) && names(name, {"global"}); });
    for (std::size_t c = 0; c < rows_.width; ++c) {
      const std::string& name = rows_.titles[c];
      if (has_vertices && is_centre(name) && names(name, {"x", "y"})) continue;
      // Local coordinates start again in each field of view.
      if (has_global && names(name, {"local"}) && names(name, {"x", "y"})) continue;
      if (has_own_id && (names_a_field(name) || names_a_frame(name))) continue;
      const bool id = names_an_id(name) && !names(name, {"radius", "diameter", "area"});
      if (id && runs(c) == 1 && !rows_.data[0]->cell(c).empty() && !names(name, {"x", "y"}) &&
          (sole_id == none || names(name, {"id"})))
        sole_id = c;
      const char role = names(name, {"x"})                       ? 'x'
                        : names(name, {"y"})                     ? 'y'
                        : id && runs(c) != 1 && !counts(c, true) ? 'i'
                                                                 : '-';
      if (role == '-' || (role == 'i' && of("i") != none && same_groups(c, of("i")))) continue;
      if (roles.find(role) != std::string::npos)
        refuse_columns(text("two columns could be ", role == 'i' ? "the id" : std::string(1, role)));
      roles[c] = role;
    }
  }

  /// The first column that numbers the rows under the name of an id, or `none`.
  [[nodiscard]] std::size_t counting_id() const {
    for (std::size_t c = 0; c < rows_.width; ++c) {
      const std::string& name = rows_.titles[c];
      if (roles[c] == '-' && counts(c, true) && names_own_id(name) &&
          !names(name, {"vertex", "point", "node", "corner"}))
        return c;
    }
    return none;
  }

  /// The column with a circle's radius, or else its diameter; or `none`. An r beside an angle is a polar coordinate,
  /// one beside g and b is red, and an equivalent radius is no circle's.
  [[nodiscard]] std::size_t circle_size() const {
    if (named({"theta", "phi"}) != none || (named({"g"}) != none && named({"b"}) != none)) return none;
    for (const std::string_view word : {"radius", "r", "diameter", "diam", "d", "rad"}) {
      std::size_t found = none;
      for (std::size_t c = 0; c < rows_.width; ++c) {
        const std::string& name = rows_.titles[c];
        if (roles[c] != '-' ||
            !(word.size() > 3 ? names(name, {word}) : spaced_words(name).starts_with(text(' ', word, ' '))) ||
            names(name, {"equivalent", "equiv", "eq", "feret", "curvature", "gyration", "mean", "min", "max", "major",
                         "minor"}))
          continue;
        if (found != none) refuse_columns("two columns could be the size of a circle");
        found = c;
      }
      if (found != none) return found;
    }
    return none;
  }

  bool find_circles() {
    const std::size_t size = circle_size();
    if (size == none || last_repeats_first(of("x"), of("y"))) return false;
    const bool tracked = named({"frame", "t", "time"}) != none && !trends[named({"frame", "t", "time"})].mostly_runs();
    if (const std::size_t id = of("i"); id != none && trends[id].mostly_runs() && !tracked) {
      if (!names(rows_.titles[id], {"group", "shape", "name", "label", "type", "class"})) return false;
      refuse_columns(text("the rows may be circles, or the vertices of each ", excerpt(rows_.titles[id])));
    }
    const std::string& name = rows_.titles[size];
    if (!names(name, {"radius", "r", "diameter", "diam"}))
      refuse_columns(text("column ", excerpt(name), " may or may not be the size of a circle"));
    roles[size] = names(name, {"radius", "r"}) ? 'r' : 'd';
    if (const std::size_t id = counting_id(); id != none && of("i") == none) roles[id] = 'i';
    return true;
  }

  /// The signs that each row is a whole body: the name of x, a size that changes within an outline, or ids that count.
  void require_vertices() {
    std::string sign;
    const std::size_t id = of("i"),
                      size = named({"area", "perimeter", "perim", "diameter", "feret", "volume", "circ", "circularity",
                                    "eccentricity", "solidity", "radius", "width", "major", "minor", "size"});
    std::size_t changes = 0;
    for (std::size_t k = 1; k < std::min<std::size_t>(rows_.data.size(), 200) && size != none; ++k) {
      const TableRow &row = *rows_.data[k], &before = *rows_.data[k - 1];
      changes += row.cell(size) != before.cell(size) && row.cell(id) == before.cell(id) ? 1U : 0U;
    }
    if (is_centre(rows_.titles[of("x")])) {
      sign = rows_.titles[of("x")];
    } else if (3 * changes > std::min<std::size_t>(rows_.data.size(), 200)) {
      sign = rows_.titles[size];
    } else if (const std::size_t counter = counting_id(); counter != none && counts(counter, false) && id == none &&
                                                          sole_id == none && rows_.breaks.empty() &&
                                                          !last_repeats_first(of("x"), of("y"))) {
      sign = rows_.titles[counter];
    } else {
      return;
    }
    centres = points_;
    if (centres && id == none && counting_id() != none) roles[counting_id()] = 'i';
    if (centres) return;
    refuse("line ", rows_.header->line, ": by the column ", excerpt(sign),
           ", each row is a body's centre, which gives no outline; ",
           "export the outlines, or add a column r for circles. If the rows are vertices, give --columns ", roles);
  }

  [[nodiscard]] bool same_groups(std::size_t a, std::size_t b) const {
    return std::adjacent_find(rows_.data.begin(), rows_.data.end(), [&](const TableRow* p, const TableRow* q) {
             return (p->cell(a) == q->cell(a)) != (p->cell(b) == q->cell(b));
           }) == rows_.data.end();
  }

  void find_by_content() {
    const std::size_t width = rows_.width;
    if (width == 2) return void(roles = "xy");
    for (std::size_t c = 0; c < width; ++c)
      roles += runs(c) > 1 ? 'i' : runs(c) == 1 || (c + 2 < width && counts(c, true)) ? '-' : '?';
    const std::size_t x = roles.find("??");
    if (std::count(roles.begin(), roles.end(), '?') != 2 || x == std::string::npos ||
        std::count(roles.begin(), roles.end(), 'i') > 1) {
      refuse_columns(text("it is not clear which of the ", width, " columns are x and y"));
    }
    for (std::size_t c = 0; c < width && of("i") == none; ++c) {
      if (roles[c] == '-' && runs(c) == 0 && !counts(c, false))
        refuse_columns("the index starts again, but there is no id");
    }
    const double last = loose_number(rows_.data[0]->cell(width - 1)).value_or(0);
    if (x + 3 == width && last > 0 && (last != std::floor(last) || of("i") == none) &&
        (of("i") == none || of("i") > x) && !last_repeats_first(x, x + 1))
      refuse_columns("the last column may or may not be the radius r of a circle");
    if (x == 1 && runs(0) == 1 && !rows_.data[0]->cell(0).empty()) sole_id = 0;
    roles.replace(x, 2, "xy");
  }

  const TableRows& rows_;
  bool points_;
};

}  // namespace heatlightning::detail
