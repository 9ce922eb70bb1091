// Notices coordinates that are longitude and latitude.
#pragma once

#include "../read_options.hpp"
#include "names.hpp"

namespace heatlightning::detail {

/// Whether the text names WGS 84, NAD83 or ETRS89, as GeoJSON's "crs" and extended WKT do.
inline bool names_a_globe(std::string_view content) {
  for (const std::string_view authority : {"EPSG", "epsg", "SRID="}) {
    const std::size_t at = content.find(authority);
    if (at == std::string_view::npos) continue;
    std::string_view code = content.substr(at, 30);
    code = code.substr(0, code.find_first_of("\";"));
    code.remove_prefix(code.find_last_of(":/=") + 1);
    if (code == "4326" || code == "4269" || code == "4258") return true;
  }
  return content.find("CRS84") != std::string_view::npos;
}

/// The file may say so. Otherwise the sign is outlines of less than a kilometre or so, whole degrees from the origin.
inline void doubt_degrees(std::string_view content, std::span<const io::TracedOutline> outlines,
                          const io::Notify& notify) {
  std::size_t small = 0;
  for (const io::TracedOutline& outline : outlines) {
    Box box;
    for (const Point z : outline.vertices) {
      if (std::abs(z.real()) > 360 || std::abs(z.imag()) > (std::abs(z.real()) > 90 ? 90 : 180)) return;
      box.add(z);
    }
    if (box.radius() < 0.005 && box.radius() < 2e-3 * modulus(box.centre())) ++small;
  }
  const std::string_view top = content.substr(0, 300);
  const bool declared =
      (names(top, {"lon", "lng", "long", "longitude"}) && names(top, {"lat", "latitude"})) || names_a_globe(content);
  if (!declared && 2 * small <= outlines.size()) return;
  tell(notify, "the coordinates ", declared ? "are" : "look like",
       " degrees of longitude and latitude, which are no lengths; ",
       "project them first, as with `ogr2ogr -t_srs` or geopandas' to_crs(estimate_utm_crs())");
}

}  // namespace heatlightning::detail
