// Reads POLYGON and MULTIPOLYGON in well-known text (OGC Simple Features), one geometry after another.
//
// Boost.Geometry parses the structure. Its numbers depend on the global locale and it takes a missing coordinate
// for 0, so each point is checked and converted here, and Boost sees its index in its place.
#pragma once

#include <string>
#include <vector>

#include "../support/boost_geometry.hpp"
#include "../text.hpp"
#include "../traced_outline.hpp"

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

  /// With `heights`, points may have further coordinates, which are ignored.
  explicit WktReader(std::string_view content, std::size_t line = 1, bool heights = false)
      : line_(line), heights_(heights) {
    for (std::size_t start = 0, i = 0; i < content.size(); ++i) {
      if (content[i] != '(' && content[i] != ')' && content[i] != ',') continue;
      take(content.substr(start, i - start), content[i]);
      start = i + 1;
      rest_ = content.substr(start);
    }
    if (depth_ > 0) refuse("line ", line_, ": the WKT ends before its brackets close");
    if (outlines_.empty()) refuse("line ", line_, ": the WKT holds no polygon");
    if (!words(rest_).empty()) refuse("line ", line_, ": unexpected ", excerpt(rest_), " after the last polygon");
  }

  /// One for each polygon, with its holes.
  [[nodiscard]] const std::vector<io::TracedOutline>& outlines() const { return outlines_; }
  [[nodiscard]] bool had_heights() const { return had_heights_; }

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
      if (found.empty() && mark == ',') return;
      if (!found.empty() && lower_case(found[0]).starts_with("srid=")) found.erase(found.begin());
      if (heights_ && found.size() == 2) found.pop_back();
      const std::string kind = found.size() == 1 ? lower_case(found[0]) : "";
      if (mark != '(' || (kind != "polygon" && kind != "multipolygon")) {
        refuse("line ", line_, ": expected a two-dimensional POLYGON or MULTIPOLYGON, but found ", excerpt(run));
      }
      several_ = kind == "multipolygon";
      structure_ = kind;
      first_line_ = line_;
    } else if (!found.empty() || (mark != '(' && structure_.back() != ')')) {
      const bool raised =
          heights_ && (found.size() == 3 || found.size() == 4) && parse_number(found[2]) && parse_number(found.back());
      if (raised) found.resize(2);
      had_heights_ = had_heights_ || raised;
      const auto x = found.size() == 2 ? parse_number(found[0]) : std::nullopt;
      const auto y = found.size() == 2 ? parse_number(found[1]) : std::nullopt;
      if (!x || !y) refuse("line ", line_, ": a point must be two finite numbers, but is ", excerpt(trim(run)));
      structure_ += std::to_string(points_.size()) + " 0";
      points_.emplace_back(Point(*x, *y), line_);
    }
    structure_ += mark;
    depth_ += mark == '(' ? 1 : mark == ')' ? -1 : 0;
    if (depth_ == 0) finish();
  }

  void finish() {
    using IndexPolygon =
        boost::geometry::model::polygon<boost::geometry::model::point<long, 2, boost::geometry::cs::cartesian>>;
    boost::geometry::model::multi_polygon<IndexPolygon> polygons;
    try {
      if (several_) boost::geometry::read_wkt(structure_, polygons);
      if (!several_) boost::geometry::read_wkt(structure_, polygons.emplace_back());
    } catch (const boost::geometry::exception&) {
      refuse("line ", first_line_, ": the brackets and commas are not those of a ",
             several_ ? "MULTIPOLYGON" : "POLYGON");
    }
    for (const IndexPolygon& polygon : polygons) {
      io::TracedOutline outline{{}, std::to_string(outlines_.size()), first_line_};
      for (const auto& index : polygon.outer()) {
        const auto& [point, line] = points_.at(static_cast<std::size_t>(index.get<0>()));
        if (outline.vertices.empty()) outline.line = line;
        outline.vertices.push_back(point);
      }
      for (const auto& hole : polygon.inners()) {
        Ring& ring = outline.rings.emplace_back();
        for (const auto& index : hole) ring.push_back(points_.at(static_cast<std::size_t>(index.get<0>())).first);
      }
      outlines_.push_back(std::move(outline));
    }
  }

  std::string structure_;
  std::string_view rest_;
  std::vector<std::pair<Point, std::size_t>> points_;  ///< with their lines
  std::vector<io::TracedOutline> outlines_;
  std::size_t line_, first_line_ = 1;
  int depth_ = 0;
  bool heights_, had_heights_ = false, several_ = false;
};

}  // namespace heatlightning::detail
