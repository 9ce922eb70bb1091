// Reads POLYGON, MULTIPOLYGON and GEOMETRYCOLLECTION in well-known text (OGC Simple Features), one geometry after
// another.

#pragma once

#include "heatlightning/detail/io/support/found.hpp"

namespace heatlightning::detail {

class WktReader {
 public:
  static bool recognises(std::string_view content) {
    const std::string start =
        lower_case(content.substr(std::min(content.size(), content.find_first_not_of(" \t\n\"")), 40));
    const std::string_view word = trim(std::string_view(start).substr(0, start.find_first_of("(\n")));
    const bool opens =
        start.find_first_not_of(" \t\n", word.size()) == start.find('(') && start.find('(') != std::string::npos;
    for (const std::string_view kind :
         {"polygon", "multipolygon", "point", "multipoint", "linestring", "multilinestring", "geometrycollection"}) {
      if (!word.starts_with(kind)) continue;
      const std::string_view rest = trim(word.substr(kind.size()));
      if (rest == "empty" || (opens && (rest.empty() || rest == "z" || rest == "m" || rest == "zm"))) return true;
    }
    return start.starts_with("srid=");
  }

  /// The cell of a table may hold no polygon, and its points may have further coordinates, which are ignored.
  explicit WktReader(std::string_view content, std::size_t line = 1, bool in_table = false)
      : line_(line), in_table_(in_table) {
    require_counts(static_cast<std::size_t>(std::count(content.begin(), content.end(), ',')), 0);
    for (std::size_t start = 0, i = 0; i < content.size(); ++i) {
      if (content[i] != '(' && content[i] != ')' && content[i] != ',') continue;
      take(content.substr(start, i - start), content[i]);
      start = i + 1;
      rest_ = content.substr(start);
    }
    if (depth_ + collections_ > 0) refuse("line ", line_, ": the WKT ends before its brackets close");
    if (polygons.empty() && !in_table) refuse("line ", line_, ": the WKT holds no polygon");
    if (!words(rest_).empty()) refuse("line ", line_, ": unexpected ", excerpt(rest_), " after the last polygon");
  }

  /// One outline for each polygon, with its holes; and one for all the polygons of a collection.
  [[nodiscard]] std::vector<io::TracedOutline> outlines(const io::ReadOptions& options) && {
    FoundBodies found(options);
    for (Polygon& polygon : polygons)
      found.add_part(found.index({std::to_string(polygon.body)}, polygon.line), std::move(polygon.rings));
    if (had_lines) tell(options.notify, "left out the lines and points of a GEOMETRYCOLLECTION");
    if (had_several_)
      tell(options.notify, "each polygon of a MULTIPOLYGON was read as a body; in a table, beside an id, they are one");
    return std::move(found).outlines();
  }

  struct Polygon {
    PolygonRings rings;
    std::size_t line, body;
  };
  std::vector<Polygon> polygons;
  bool had_heights = false, had_lines = false;

 private:
  /// Splits at white space, and counts the lines passed.
  std::vector<std::string> words(std::string_view run) {
    std::vector<std::string> found;
    bool apart = true;
    for (const char c : run) {
      line_ += c == '\n' ? 1 : 0;
      const bool space = c == ' ' || c == '\t' || c == '\n' || (depth_ == 0 && (c == '"' || c == ';'));
      if (!space && apart && found.size() < 8) found.emplace_back();
      if (!space) found.back() += c;
      apart = space;
    }
    return found;
  }

  /// Takes the text before a bracket or a comma, and that mark.
  void take(std::string_view run, char mark) {
    const std::vector<std::string> found = words(run);
    if (depth_ == 0) {
      if (!open_geometry(found, run, mark)) return;
    } else if (ring_depth_ > 0 && (!found.empty() || (mark != '(' && last_mark_ != ')'))) {
      const Point z = point_of(found, run);
      if (depth_ != ring_depth_) refuse_brackets();
      if (polygons.back().rings.size() == 1 && polygons.back().rings[0].empty()) polygons.back().line = line_;
      polygons.back().rings.back().push_back(z);
    }
    last_mark_ = mark;
    depth_ += mark == '(' ? 1 : mark == ')' ? -1 : 0;
    if (mark != '(' || ring_depth_ == 0) return;
    if (depth_ > ring_depth_) refuse_brackets();
    if (depth_ == ring_depth_ - 1) {
      had_several_ = had_several_ || (collections_ == 0 && polygons.size() > first_polygon_);
      polygons.push_back({{}, first_line_, collections_ == 0 ? bodies_++ : bodies_});
    } else if (depth_ == ring_depth_) {
      require_counts(0, ++rings_);
      polygons.back().rings.emplace_back();
    }
  }

  Point point_of(const std::vector<std::string>& numbers, std::string_view run) {
    const bool raised = in_table_ && (numbers.size() == 3 || numbers.size() == 4) && parse_number(numbers[2]) &&
                        parse_number(numbers.back());
    had_heights = had_heights || raised;
    const auto x = raised || numbers.size() == 2 ? parse_number(numbers[0]) : std::nullopt;
    const auto y = x ? parse_number(numbers[1]) : std::nullopt;
    if (!y) refuse("line ", line_, ": a point must be two finite numbers, but is ", excerpt(trim(run)));
    return {*x, *y};
  }

  [[noreturn]] void refuse_brackets() const {
    refuse("line ", first_line_, ": the brackets and commas are not those of a ",
           ring_depth_ == 3 ? "MULTIPOLYGON" : "POLYGON");
  }

  /// Takes what stands outside all geometries. Returns whether a polygon starts here.
  bool open_geometry(std::vector<std::string> found, std::string_view run, char mark) {
    const bool nothing = found.empty() || (collections_ > 0 && lower_case(found.back()) == "empty");
    if (nothing && mark == ',') return false;
    if (nothing && mark == ')' && collections_ > 0) {
      if (--collections_ == 0 && !polygons.empty()) bodies_ = polygons.back().body + 1;
      return false;
    }
    if (!found.empty() && lower_case(found[0]).starts_with("srid=")) found.erase(found.begin());
    if (in_table_ && found.size() == 2) found.pop_back();
    const std::string kind = found.size() == 1 && mark == '(' ? lower_case(found[0]) : "";
    if (kind == "geometrycollection") {
      ++collections_;
      return false;
    }
    if (collections_ > 0 && (kind.ends_with("point") || kind.ends_with("linestring"))) {
      had_lines = true;
      ring_depth_ = 0;
      depth_ = 1;
      return false;
    }
    if (kind != "polygon" && kind != "multipolygon")
      refuse("line ", line_, ": expected a two-dimensional POLYGON or MULTIPOLYGON, but found ", excerpt(run));
    ring_depth_ = kind == "multipolygon" ? 3 : 2;
    first_polygon_ = polygons.size();
    first_line_ = line_;
    return true;
  }

  std::string_view rest_;

  std::size_t line_, bodies_ = 0, rings_ = 0;
  std::size_t first_line_ = 1, first_polygon_ = 0;  ///< of the latest geometry
  int depth_ = 0, collections_ = 0;                 ///< the brackets that are open: of one geometry, and round it
  int ring_depth_ = 0;  ///< the depth at which that geometry has its points; 0 if it is a line or a point
  char last_mark_ = 0;
  bool in_table_, had_several_ = false;
};

}  // namespace heatlightning::detail
