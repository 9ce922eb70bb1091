// Opt-in, with nlohmann-json: GeoJSON, and the polygons of LabelMe and COCO.
#pragma once

#include "heatlightning/detail/io/json/annotations.hpp"
#include "heatlightning/detail/io/json/features.hpp"
#include "heatlightning/detail/io/support/signature.hpp"
#include "heatlightning/io/write.hpp"

namespace heatlightning {

namespace detail {

inline std::vector<io::TracedOutline> read_json(std::string_view content, const io::ReadOptions& options) {
  const JsonDocuments documents(content);
  const std::span<const Json> all = documents.all().items();
  if (all.size() == 1 && !all[0]["type"].word().starts_with("Feature") && all[0]["coordinates"].null()) {
    const Json& only = all[0];
    if (!only["shapes"].null()) return read_labelme(only, options);
    if (!only["annotations"].null()) return read_coco(only["images"].items(), only["annotations"].items(), options);
    const std::span<const Json> results = only.items().empty() ? all : only.items();
    if (!results[0]["segmentation"].null() && results[0]["type"].null()) return read_coco({}, results, options);
  }
  return GeoJsonFeatures(documents.all()).outlines(options);
}

}  // namespace detail

namespace io {

inline constexpr Format geojson{"geojson", detail::read_json};

/// A FeatureCollection, with the labels as ids.
inline void write_geojson(const std::filesystem::path& path, std::span<const TracedOutline> outlines) {
  using Json = nlohmann::json;
  write_file(path, [&](std::ostream& out) {
    out << detail::saved_geojson_start;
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
                         {"id", detail::only_utf8(outline.label)},
                         {"geometry", geometry},
                         {"properties", Json::object()}};
      out << (&outline == outlines.data() ? "\n" : ",\n") << feature.dump();
    }
    out << "\n]}\n";
  });
}

}  // namespace io
}  // namespace heatlightning
