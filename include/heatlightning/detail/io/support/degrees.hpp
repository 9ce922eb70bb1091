// Refuses coordinates that are longitude and latitude.
#pragma once

#include "heatlightning/detail/io/support/names.hpp"
#include "heatlightning/io/read_options.hpp"

namespace heatlightning::detail {

/// Whether the text names a geographic system, as GeoJSON's "crs" and extended WKT do. EPSG numbers them from 4000.
inline bool names_a_globe(std::string_view content) {
  for (const std::string_view authority : {"EPSG", "epsg", "SRID="}) {
    const std::size_t at = content.find(authority);
    if (at == std::string_view::npos) continue;
    std::string_view code = content.substr(at, 30);
    code = code.substr(0, code.find_first_of("\";"));
    code.remove_prefix(code.find_last_of(":/=") + 1);
    if (code.size() == 4 && code[0] == '4' && parse_number(code)) return true;
  }
  return content.find("CRS84") != std::string_view::npos;
}

/// The file may say so. Its format may too, as GeoJSON does, but many programs write pixels there: then the sign is
/// outlines of less than a kilometre or so, whole degrees from the origin.
inline void require_lengths(std::string_view content, std::span<const io::TracedOutline> outlines, bool by_format) {
  std::size_t small = 0;
  Box all;
  for (const io::TracedOutline& outline : outlines) {
    Box box;
    for (const Point z : outline.vertices) {
      if (std::abs(z.real()) > 360 || std::abs(z.imag()) > (std::abs(z.real()) > 90 ? 90 : 180)) return;
      box.add(z);
    }
    if (box.radius() < 0.005 && box.radius() < 2e-3 * modulus(box.centre())) ++small;
    all.add(box);
  }
  const std::string_view top = content.substr(0, 300);
  const bool declared =
      (names(top, {"lon", "lng", "long", "longitude"}) && names(top, {"lat", "latitude"})) || names_a_globe(content);
  if (!declared && !(by_format && 2 * small > outlines.size())) return;
  constexpr double metres = 111'195;  // in a degree of a great circle
  refuse("the coordinates are degrees of longitude and latitude, which are no lengths; project them, as with `ogr2ogr ",
         "-t_srs`. For a small area, --pixel-size ",
         std::round(metres * std::abs(std::cos(all.centre().imag() * pi / 180))), ',', metres,
         " gives metres. If they are lengths after all, give --pixel-size 1");
}

}  // namespace heatlightning::detail
