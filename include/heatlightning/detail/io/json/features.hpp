// The bodies among GeoJSON's features, as RFC 7946 has them and as QuPath and others write them.
#pragma once

#include <map>

#include "heatlightning/detail/io/json/tree.hpp"
#include "heatlightning/detail/io/support/found.hpp"

namespace heatlightning::detail {

/// The features refer to the documents.
class GeoJsonFeatures {
 public:
  explicit GeoJsonFeatures(const Json& documents) { add_any(documents); }

  [[nodiscard]] std::vector<io::TracedOutline> outlines(const io::ReadOptions& options) && {
    const bool cells = std::any_of(features_.begin(), features_.end(), [](const Feature& feature) {
      return feature.kind == cell && !feature.parts.empty();
    });
    io::Tally regions, parents, lines, repeated;
    std::erase_if(features_, [&](const Feature& feature) {
      io::Tally* left_out = feature.parts.empty()             ? &lines
                            : cells && feature.kind == region ? &regions
                            : feature.parent                  ? &parents
                                                              : nullptr;
      if (left_out != nullptr) left_out->add(feature.label);
      return left_out != nullptr;
    });
    fields_ = keys(names_a_field);
    frames_ = keys(names_a_frame);
    name_by_property(options.notify);
    FoundBodies found(options, planes_ ? std::optional(0.0) : std::nullopt);
    for (Feature& feature : features_) {
      const std::size_t body = found.index(key_of(feature, feature.label));
      if (!found.bodies[body].parts.empty()) repeated.add(feature.label);
      for (PolygonRings& part : feature.parts) found.add_part(body, std::move(part));
    }
    regions.report(options.notify, "the file has cells or detections, so its annotations were left out");
    parents.report(options.notify, "left out objects that hold others");
    organelles_.report(options.notify, "left out the objects inside the cells");
    lines.report(options.notify, "left out features that enclose no area");
    repeated.report(options.notify, "features with the same id were read as parts of one body");
    std::vector<io::TracedOutline> outlines = std::move(found).outlines();
    const bool qupath = std::any_of(features_.begin(), features_.end(),
                                    [](const Feature& feature) { return feature.kind != plain_shape; });
    return qupath ? drawn_on_an_image(std::move(outlines)) : std::move(outlines);
  }

 private:
  enum Kind { plain_shape, cell, region };
  struct Feature {
    const Json *object, *geometry;
    std::string label;
    bool named;  ///< by its id, and not by its place
    Kind kind;
    bool parent = false;
    std::vector<PolygonRings> parts{};

    /// Where a feature's properties may stand.
    [[nodiscard]] std::array<const Json*, 3> holders() const { return {&(*object)["properties"], object, geometry}; }
    [[nodiscard]] const Json& property(std::string_view key) const {
      for (const Json* holder : holders()) {
        if (!(*holder)[key].null()) return (*holder)[key];
      }
      return (*object)[key];
    }
  };

  void add_any(const Json& value) {
    const std::string type = value["type"].word();
    if (value.as<Json::Items>() != nullptr) {
      for (const Json& item : value.items()) add_any(item);
    } else if (type == "Feature") {
      add(value, value["geometry"]);
    } else if (type == "FeatureCollection") {
      const Json& features = value["features"];
      const auto is_feature = [](const Json& item) { return item["type"].word().starts_with("Feature"); };
      if (!features.null() && (features.as<Json::Items>() == nullptr ||
                               !std::all_of(features.items().begin(), features.items().end(), is_feature)))
        refuse("the FeatureCollection holds something that is not a Feature");
      for (const Json& item : features.items()) add_any(item);
    } else if (type == "GeometryCollection") {
      add_any(value["geometries"]);
    } else if (!value["coordinates"].null()) {
      add(value, value);
    } else if (type == "Topology") {
      refuse("the file is TopoJSON; that is not read, so convert it with `ogr2ogr -f GeoJSON out.geojson FILE`");
    } else {
      refuse(
          "the file is JSON, but not GeoJSON, LabelMe's or COCO's; convert it to GeoJSON, or to a table of id, x and "
          "y");
    }
  }

  void add(const Json& feature, const Json& geometry) {
    const Json& properties = feature["properties"];
    std::string label = feature["id"].word();
    std::string kind = properties["objectType"].word() + properties["object_type"].word();
    // Before version 0.3, QuPath wrote each object's class in the place of its id.
    if (label.starts_with("Path") && label.ends_with("Object")) {
      if (kind.empty()) kind = label.substr(4, label.size() - 10);
      label.clear();
    }
    kind = lower_case(kind);
    if (label.empty()) label = properties["id"].word();
    const std::size_t index = features_.size();
    require_counts(0, index + 1);
    features_.push_back({&feature, &geometry, label.empty() ? std::to_string(index) : label, !label.empty(),
                         kind == "cell" || kind == "detection"                               ? cell
                         : kind == "annotation" || kind == "tile" || kind.starts_with("tma") ? region
                                                                                             : plain_shape});
    planes_ = planes_ || geometry["plane"].as<Json::Object>() != nullptr;
    add_geometry(geometry);
    for (const std::string_view key : {"childObjects", "children"}) {
      for (const Json& child : features_[index].property(key).items()) {
        if (child["type"].word() != "Feature") continue;
        if (features_[index].kind == cell) {
          organelles_.add(features_[index].label);
          break;
        }
        const std::size_t first = features_.size();
        add(child, child["geometry"]);
        features_[index].parent = features_[index].parent || !features_[first].parts.empty();
      }
    }
  }

  void add_geometry(const Json& geometry) {
    const std::string type = geometry["type"].word();
    if (type == "GeometryCollection") {
      for (const Json& part : array(geometry["geometries"])) add_geometry(part);
    } else if (type == "MultiPolygon") {
      for (const Json& polygon : array(geometry["coordinates"])) add_polygon(polygon);
    } else if (type == "Polygon") {
      add_polygon(geometry["coordinates"]);
    } else if (!geometry.null() && !type.ends_with("Point") && !type.ends_with("LineString")) {
      refuse("feature ", excerpt(features_.back().label), ": GeoJSON has no geometry ", excerpt(type));
    }
  }

  void add_polygon(const Json& polygon) {
    PolygonRings part;
    for (const Json& positions : array(polygon)) {
      if (positions.as<Ring>() != nullptr) {
        part.push_back(*positions.as<Ring>());
      } else if (!array(positions).empty()) {
        refuse("feature ", excerpt(features_.back().label), ": a position must be two finite numbers");
      }
    }
    if (!part.empty()) features_.back().parts.push_back(std::move(part));
  }

  [[nodiscard]] std::span<const Json> array(const Json& value) const {
    if (value.as<Json::Items>() == nullptr)
      refuse("feature ", excerpt(features_.back().label), ": its coordinates are not nested as its type needs");
    return value.items();
  }

  /// The first few properties of the first feature that have such a name, and a number or a string.
  [[nodiscard]] std::vector<std::string_view> keys(bool (*wanted)(std::string_view)) const {
    std::vector<std::string_view> found;
    if (features_.empty()) return found;
    for (const Json* holder : features_[0].holders()) {
      for (const Json& member : holder->members()) {
        if (found.size() < 16 && !member.word().empty() && wanted(member.key)) found.push_back(member.key);
      }
    }
    return found;
  }

  [[nodiscard]] BodyKey key_of(const Feature& feature, std::string id) const {
    BodyKey key{std::move(id)};
    for (std::size_t k = 0; k < fields_.size(); ++k)
      key.field.append(k > 0 ? "_" : "").append(feature.property(fields_[k]).word());
    // QuPath leaves the plane out where it is the first.
    const Json& plane = (*feature.geometry)["plane"];
    if (planes_) key.frame = {plane["t"].number().value_or(0), plane["z"].number().value_or(0)};
    for (std::size_t k = 0; k < std::min(frames_.size(), field_axis) && !planes_; ++k)
      key.frame[k] = feature.property(frames_[k]).number();
    return key;
  }

  /// Where no feature has an id, a property is one if all have it, and it tells apart those of each field and frame. A
  /// measurement such as "Cell: Area" is none.
  void name_by_property(const io::Notify& notify) {
    if (std::any_of(features_.begin(), features_.end(), [](const Feature& feature) { return feature.named; })) return;
    std::vector<std::string_view> candidates = keys(names_own_id);
    const auto rank = [](std::string_view key) {
      const std::string word = lower_case(key);
      return names(key, {"id", "cellid", "objectid"})          ? 0
             : word == "name"                                  ? 2
             : names(key, {"label", "name"}) || word == "cell" ? 1
                                                               : 3;
    };
    std::stable_sort(candidates.begin(), candidates.end(), [&](auto a, auto b) { return rank(a) < rank(b); });
    std::erase_if(candidates, [&](std::string_view key) { return rank(key) == 3 || key == "id"; });
    for (const std::string_view key : candidates) {
      if (!tells_apart(key)) continue;
      for (Feature& feature : features_) feature.label = feature.property(key).word();
      return tell(notify, "the ids were read from the property ", excerpt(key));
    }
    if (!candidates.empty())
      tell(notify, "the property ", excerpt(candidates[0]),
           " repeats or is missing, so each feature is a body, numbered by its place from 0");
  }

  /// A feature that is listed twice is one.
  [[nodiscard]] bool tells_apart(std::string_view key) const {
    std::map<std::string, const Feature*> seen;
    return std::all_of(features_.begin(), features_.end(), [&](const Feature& feature) {
      const BodyKey candidate = key_of(feature, feature.property(key).word());
      return !candidate.id.empty() && seen.emplace(candidate.whole(), &feature).first->second->parts == feature.parts;
    });
  }

  std::vector<Feature> features_;
  std::vector<std::string_view> fields_, frames_;  ///< the properties that name them
  io::Tally organelles_;
  bool planes_ = false;  ///< some have QuPath's
};

}  // namespace heatlightning::detail
