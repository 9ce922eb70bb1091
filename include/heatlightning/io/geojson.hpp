// Opt-in, with nlohmann-json: GeoJSON, as RFC 7946 has it and as QuPath writes it.
#pragma once

#include <map>
#include <nlohmann/json.hpp>

#include "read_options.hpp"
#include "write.hpp"

namespace heatlightning {

namespace detail {

class GeoJsonReader {
 public:
  using Json = nlohmann::json;

  /// One document, or several in a row. Each feature is converted as it ends, so no large tree is held.
  explicit GeoJsonReader(std::string_view content) {
    const auto visit = [this](int depth, Json::parse_event_t event, Json& value) {
      if (depth > 64) refuse("the JSON is nested more than 64 deep");
      if (event != Json::parse_event_t::object_end || depth > 2 || word(value, "type") != "Feature") return true;
      add(value, member(value, "geometry"));
      return false;
    };
    const std::string plain = as_one_array(content);
    try {
      for (const Json& document : Json::parse(
               plain, [&](int depth, Json::parse_event_t event, Json&value) { return visit(depth - 1, event, value); }))
        add_rest(document);
    } catch (const Json::exception& error) {
      const std::string_view cause = error.what();
      refuse("the JSON is damaged or cut short: ", printable(cause.substr(cause.find(']') + 2), 200));
    }
  }

  [[nodiscard]] std::vector<io::TracedOutline> outlines(const io::Notify& notify) && {
    const bool cells = std::any_of(features_.begin(), features_.end(),
                                   [](const Feature& f) { return f.kind == cell && !f.rings.empty(); });
    std::vector<io::TracedOutline> outlines;
    std::map<std::string, std::size_t> known;
    Tally regions, lines, repeated;
    for (Feature& feature : features_) {
      if (feature.rings.empty() || (cells && feature.kind == region)) {
        (feature.rings.empty() ? lines : regions).add(feature.label);
        continue;
      }
      const auto [entry, fresh] = known.emplace(feature.label, outlines.size());
      if (fresh) outlines.push_back({{}, feature.label});
      if (!fresh) repeated.add(feature.label);
      for (Ring& ring : feature.rings) add_ring(outlines[entry->second], std::move(ring));
    }
    regions.report(notify, "the file has cells or detections, so its annotations were left out");
    lines.report(notify, "left out features that enclose no area");
    repeated.report(notify, "features with the same id were read as parts of one body");
    return outlines;
  }

 private:
  enum Kind { plain_shape, cell, region };
  struct Feature {
    std::string label;
    Kind kind;
    std::vector<Ring> rings{};
  };

  /// Puts the documents in one array. QuPath writes a missing measurement as NaN, which JSON does not have.
  static std::string as_one_array(std::string_view content) {
    std::string out = "[";
    std::ptrdiff_t depth = 0;
    bool quoted = false, first = true;
    for (std::size_t i = 0; i < content.size(); ++i) {
      const char c = content[i];
      if (quoted && c == '\\') {
        out += content.substr(i++, 2);
        continue;
      }
      quoted = quoted != (c == '"');
      if (!quoted && (c == '{' || c == '[') && depth++ == 0 && !std::exchange(first, false)) out += ',';
      if (!quoted && (c == '}' || c == ']')) --depth;
      std::size_t skipped = 0;
      for (const std::string_view special : {"NaN", "Infinity", "-Infinity"}) {
        if (!quoted && c == special[0] && content.substr(i).starts_with(special)) skipped = special.size();
      }
      if (skipped > 0) out += "null";
      if (skipped == 0 && c != '\x1e') out += c;
      i += skipped > 0 ? skipped - 1 : 0;
    }
    return depth == 0 && !quoted ? out + ']' : out;
  }

  static const Json& member(const Json& object, const char* key) {
    static const Json nothing;
    const auto found = object.find(key);
    return found != object.end() ? *found : nothing;
  }

  static std::string word(const Json& object, const char* key) {
    const Json& value = member(object, key);
    return value.is_string() ? value.get<std::string>() : value.is_number() ? value.dump() : "";
  }

  /// What is left of a document once its features are gone.
  void add_rest(const Json& document) {
    const std::string type = word(document, "type");
    if (document.is_array()) {
      for (const Json& item : document) add_rest(item);
    } else if (type == "FeatureCollection") {
      if (!member(document, "features").empty()) refuse("the FeatureCollection holds something that is not a Feature");
    } else if (type == "GeometryCollection") {
      add_rest(member(document, "geometries"));
    } else if (document.contains("coordinates")) {
      add(document, document);
    } else if (document.contains("annotations") || document.contains("segmentation")) {
      refuse(
          "the file is COCO JSON; that is not read, so draw one image's annotations as a label image, with "
          "pycocotools' annToMask");
    } else if (document.contains("shapes")) {
      refuse("the file is LabelMe JSON; that is not read, so export its label PNG");
    } else if (type == "Topology") {
      refuse("the file is TopoJSON; that is not read, so convert it with `ogr2ogr -f GeoJSON out.geojson FILE`");
    } else {
      refuse("the file is JSON, but not GeoJSON; convert it to GeoJSON, or to a table of id, x and y");
    }
  }

  void add(const Json& feature, const Json& geometry) {
    const Json& properties = member(feature, "properties");
    std::string label = word(feature, "id");
    std::string kind = word(properties, "objectType") + word(properties, "object_type");
    // Before version 0.3, QuPath wrote each object's class in the place of its id.
    if (label.starts_with("Path") && label.ends_with("Object")) {
      if (kind.empty()) kind = label.substr(4, label.size() - 10);
      label.clear();
    }
    kind = lower_case(kind);
    if (label.empty()) label = word(properties, "id");
    if (label.empty()) label = std::to_string(features_.size());
    features_.push_back({label, kind == "cell" || kind == "detection"                               ? cell
                                : kind == "annotation" || kind == "tile" || kind.starts_with("tma") ? region
                                                                                                    : plain_shape});
    add_geometry(geometry);
  }

  void add_geometry(const Json& geometry) {
    const std::string type = word(geometry, "type");
    if (type == "GeometryCollection") {
      for (const Json& part : array(member(geometry, "geometries"))) add_geometry(part);
    } else if (type == "MultiPolygon") {
      for (const Json& polygon : array(member(geometry, "coordinates"))) add_polygon(polygon);
    } else if (type == "Polygon") {
      add_polygon(member(geometry, "coordinates"));
    } else if (!geometry.is_null() && !type.ends_with("Point") && !type.ends_with("LineString")) {
      refuse("feature ", excerpt(features_.back().label), ": GeoJSON has no geometry ", excerpt(type));
    }
  }

  void add_polygon(const Json& polygon) {
    for (const Json& positions : array(polygon)) {
      Ring& ring = features_.back().rings.emplace_back();
      for (const Json& p : array(positions)) {
        if (array(p).size() < 2 || !p[0].is_number() || !p[1].is_number())
          refuse("feature ", excerpt(features_.back().label), ": a position must be two finite numbers, but is ",
                 excerpt(p.dump()));
        ring.emplace_back(p[0].get<double>(), p[1].get<double>());
      }
    }
  }

  [[nodiscard]] const Json& array(const Json& value) const {
    if (!value.is_array())
      refuse("feature ", excerpt(features_.back().label), ": its coordinates are not nested as its type needs");
    return value;
  }

  std::vector<Feature> features_;
};

inline std::vector<io::TracedOutline> read_geojson(std::string_view content, const io::ReadOptions& options) {
  return GeoJsonReader(content).outlines(options.notify);
}

}  // namespace detail

namespace io {

inline constexpr Format geojson{"geojson", detail::read_geojson};

/// A FeatureCollection, with the labels as ids.
inline void write_geojson(const std::filesystem::path& path, std::span<const TracedOutline> outlines) {
  using Json = nlohmann::json;
  write_file(path, [&](std::ostream& out) {
    out << R"({"type": "FeatureCollection", "features": [)";
    for (const TracedOutline& outline : outlines) {
      Json polygons = Json::array();
      for (const std::vector<detail::Ring>& polygon : parts_of(outline)) {
        Json& rings = polygons.emplace_back(Json::array());
        for (const detail::Ring& ring : polygon) {
          Json& positions = rings.emplace_back(Json::array());
          for (std::size_t i = 0; i <= ring.size(); ++i)
            positions.push_back({ring[i % ring.size()].real(), ring[i % ring.size()].imag()});
        }
      }
      const Json geometry{{"type", polygons.size() == 1 ? "Polygon" : "MultiPolygon"},
                          {"coordinates", polygons.size() == 1 ? polygons[0] : polygons}};
      const Json feature{{"type", "Feature"},
                         {"id", detail::as_utf8(outline.label)},
                         {"geometry", geometry},
                         {"properties", Json::object()}};
      out << (&outline == outlines.data() ? "\n" : ",\n") << feature.dump();
    }
    out << "\n]}\n";
  });
}

}  // namespace io
}  // namespace heatlightning
