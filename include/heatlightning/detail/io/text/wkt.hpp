// Reads POLYGON, MULTIPOLYGON and GEOMETRYCOLLECTION in well-known text (OGC Simple Features), one geometry after
// another.
//
// Boost.Geometry parses the structure. Its numbers depend on the global locale and it takes a missing coordinate
// for 0, so each point is checked and converted here, and Boost sees its index in its place.
#pragma once

#include <string>
#include <vector>

#include "heatlightning/detail/io/support/boost_geometry.hpp"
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

  /// One for each polygon, with its holes; and one for all those of a collection.
  [[nodiscard]] std::vector<io::TracedOutline> outlines(const io::ReadOptions& options) && {
    FoundBodies found(options);
    for (Polygon& own : polygons)
      found.add_part(found.index({std::to_string(own.body)}, own.line), std::move(own.rings));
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

  void take(std::string_view run, char mark) {
    std::vector<std::string> found = words(run);
    if (depth_ == 0) {
      if (!open_geometry(std::move(found), run, mark)) return;
    } else if (structure_.empty()) {  // within a line or a point
      depth_ += mark == '(' ? 1 : mark == ')' ? -1 : 0;
      return;
    } else if (!found.empty() || (mark != '(' && structure_.back() != ')')) {
      const bool raised =
          in_table_ && (found.size() == 3 || found.size() == 4) && parse_number(found[2]) && parse_number(found.back());
      if (raised) found.resize(2);
      had_heights = had_heights || raised;
      const auto x = found.size() == 2 ? parse_number(found[0]) : std::nullopt;
      const auto y = found.size() == 2 ? parse_number(found[1]) : std::nullopt;
      if (!x || !y) refuse("line ", line_, ": a point must be two finite numbers, but is ", excerpt(trim(run)));
      structure_ += std::to_string(points_.size()) + " 0";
      points_.emplace_back(Point(*x, *y), line_);
    }
    if (mark == ')' && structure_.back() != ')') require_counts(0, ++rings_);
    structure_ += mark;
    depth_ += mark == '(' ? 1 : mark == ')' ? -1 : 0;
    if (depth_ == 0) finish();
  }

  /// False unless a polygon starts here.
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
      depth_ = 1;
      return false;
    }
    if (kind != "polygon" && kind != "multipolygon")
      refuse("line ", line_, ": expected a two-dimensional POLYGON or MULTIPOLYGON, but found ", excerpt(run));
    several_ = kind == "multipolygon";
    structure_ = kind;
    first_line_ = line_;
    return true;
  }

  void finish() {
    using IndexPolygon =
        boost::geometry::model::polygon<boost::geometry::model::point<long, 2, boost::geometry::cs::cartesian>>;
    boost::geometry::model::multi_polygon<IndexPolygon> parsed;
    try {
      if (several_) boost::geometry::read_wkt(structure_, parsed);
      if (!several_) boost::geometry::read_wkt(structure_, parsed.emplace_back());
    } catch (const boost::geometry::exception&) {
      refuse("line ", first_line_, ": the brackets and commas are not those of a ",
             several_ ? "MULTIPOLYGON" : "POLYGON");
    }
    const auto point = [&](const auto& index) { return points_.at(static_cast<std::size_t>(index.template get<0>())); };
    for (const IndexPolygon& polygon : parsed) {
      Polygon& own = polygons.emplace_back(
          Polygon{PolygonRings(1), polygon.outer().empty() ? first_line_ : point(polygon.outer()[0]).second, bodies_});
      for (const auto& index : polygon.outer()) own.rings[0].push_back(point(index).first);
      for (const auto& hole : polygon.inners()) {
        Ring& ring = own.rings.emplace_back();
        for (const auto& index : hole) ring.push_back(point(index).first);
      }
      if (collections_ == 0) ++bodies_;
    }
    had_several_ = had_several_ || (collections_ == 0 && parsed.size() > 1);
    structure_.clear();
    points_.clear();
  }

  std::string structure_;
  std::string_view rest_;
  std::vector<std::pair<Point, std::size_t>> points_;  ///< with their lines
  std::size_t line_, first_line_ = 1, bodies_ = 0, rings_ = 0;
  int depth_ = 0, collections_ = 0;  ///< the brackets that are open: of one geometry, and round it
  bool in_table_, several_ = false, had_several_ = false;
};

}  // namespace heatlightning::detail
