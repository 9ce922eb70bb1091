// The readers and the repairs are compiled here, once for all programs.
#include "bodies.hpp"

#include <heatlightning/io/formats.hpp>
#include <heatlightning/io/simplify.hpp>
#include <heatlightning/io/smooth.hpp>

#ifdef HEATLIGHTNING_WITH_GEOS
#include <heatlightning/io/gap.hpp>
#endif

namespace examples::command {

std::vector<hl::io::Format> formats() { return hl::io::available_formats(); }

void Bodies::save(const Path& file) const {
  if (file.extension() != ".geojson" && file.extension() != ".json") return hl::io::write_outlines(file, outlines);
#ifdef HEATLIGHTNING_WITH_JSON
  hl::io::write_geojson(file, outlines);
#else
  refuse("GeoJSON needs nlohmann-json, and this program was built without it");
#endif
}

void Bodies::require_few() const {
  if (outlines.size() <= hl::limits::bodies) return;
  const auto count = std::count_if(outlines.begin(), outlines.end(), [](const hl::io::TracedOutline& outline) {
    return hl::detail::signed_area(hl::detail::ring_edges(outline.vertices)) != 0;
  });
  if (std::cmp_greater(count, hl::limits::bodies))
    refuse("the file has ", count, " bodies, and a scene holds at most ", hl::limits::bodies, "; crop it");
}

hl::Scene Bodies::body(std::size_t k) const {
#ifdef HEATLIGHTNING_WITH_GEOS
  return hl::io::to_scene({&outlines[k], 1});
#else
  try {
    return hl::io::to_scene({&outlines[k], 1});
  } catch (const hl::InvalidInput& error) {
    refuse(error.what(), ". Repairs need GEOS, and this program was built without it");
  }
#endif
}

void Bodies::open_gaps([[maybe_unused]] double width, [[maybe_unused]] const std::optional<std::string>& room_id) {
#ifdef HEATLIGHTNING_WITH_GEOS
  const auto place = static_cast<std::ptrdiff_t>(room_id ? find(*room_id) : 0);
  const std::vector aside(outlines.begin() + place, outlines.begin() + place + (room_id ? 1 : 0));
  outlines.erase(outlines.begin() + place, outlines.begin() + place + std::ssize(aside));
  outlines = hl::io::open_gaps(outlines, width);
  outlines.insert(outlines.begin() + std::min(place, std::ssize(outlines)), aside.begin(), aside.end());
#else
  refuse("--gap needs GEOS, and this program was built without it");
#endif
}

Bodies::Bodies(const SceneRequest& request, const hl::TimeProfile& rate) {
  outlines = hl::io::read_outlines(request.file.value_or(""), request.reading);
  if (!request.gap) require_few();
#ifdef HEATLIGHTNING_WITH_GEOS
  outlines =
      hl::io::repair(outlines, request.simplify.value_or(request.smooth.value_or(0)),
                     [this](const std::string& notice) { hl::io::to_standard_error(mended.emplace_back(notice)); });
#endif
  if (request.simplify) outlines = hl::io::simplify(outlines, *request.simplify);
  const bool framed = request.reading.frame && outlines.back().label == "frame";
  const std::optional<std::string> room_id = framed ? "frame" : request.room;
  if (request.gap) open_gaps(*request.gap, room_id);
  if (request.smooth) outlines = hl::io::smooth(outlines, *request.smooth);
  if (room_id) room = find(*room_id);
  for (std::size_t k = 0; k < outlines.size(); ++k)
    static_cast<void>(room == k ? scene.enclose(body(k)) : scene.add(body(k)));
  std::vector<std::string> labels;
  labels.reserve(outlines.size());
  for (const hl::io::TracedOutline& outline : outlines) labels.push_back(outline.label);
  kinds = Kinds(request, labels, room, [this](const std::string& label) { return find(label); }).all;
  for (std::size_t k = 0; k < kinds.size(); ++k) {
    if (const auto& material = kinds[k].material) walls.fill(filled.emplace_back(k), *material);
    kinds[k].wall.set(walls, k, rate);
  }
  if (request.saved_outlines) save(*request.saved_outlines);
}

}  // namespace examples::command
