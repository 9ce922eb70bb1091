// The repairs are compiled here, once for all programs.
#include "bodies.hpp"

#include <heatlightning/io/formats.hpp>
#include <heatlightning/io/simplify.hpp>
#include <heatlightning/io/smooth.hpp>

#ifdef HEATLIGHTNING_WITH_GEOS
#include <heatlightning/io/gap.hpp>
#endif
#ifdef HEATLIGHTNING_WITH_JSON
#include <heatlightning/io/geojson.hpp>
#endif

namespace examples::command {

std::vector<hl::io::Format> formats() { return hl::io::available_formats(); }

hl::io::TracedOutline simplified(const hl::io::TracedOutline& outline, double distance) {
  return hl::io::simplify(std::vector{outline}, distance, {})[0];
}

void Bodies::save(const Path& file) const {
  if (file.extension() != ".geojson" && file.extension() != ".json") return hl::io::write_outlines(file, outlines);
#ifdef HEATLIGHTNING_WITH_JSON
  hl::io::write_geojson(file, outlines);
#else
  refuse("GeoJSON needs nlohmann-json, and this program was built without it");
#endif
}

void Bodies::set_sides(std::size_t frame, const hl::TimeProfile& rate) {
  const std::vector<Point>& ring = scene.outline(frame).vertices;
  const Point centre = hl::dimensions_of(scene.outline(frame)).box.centre();
  for (std::size_t i = 0; i < ring.size(); ++i) {
    const Point from = ring[i] - centre, along = ring[(i + 1) % ring.size()] - ring[i];
    const bool upright = std::abs(along.imag()) > std::abs(along.real());
    // An image's first row is its top.
    const char* side = upright ? (from.real() < 0 ? "left" : "right") : (from.imag() < 0 ? "top" : "bottom");
    if (const auto found = kinds[frame].sides.find(side); found != kinds[frame].sides.end())
      found->second.set(walls, rate, frame, i);
  }
}

void Bodies::require_covering_map(const SceneRequest& request) const {
  const Point size = request.map->size();
  if (const Roster all = roster(request); all.room && all.is_frame(*all.room)) return require_size_of_frame(size);
  for (std::size_t k = 0; k < outlines.size(); ++k) {
    const hl::Box own = hl::dimensions_of(scene.outline(k)).box, covered{0, size};
    if (std::max(covered.gap(own.low), covered.gap(own.high)) > 0.01 * std::abs(size))
      refuse("it runs from (0, 0) to ", size, ", but outline ", quote(outlines[k].label),
             " reaches beyond that; give both in the same unit");
  }
}

void Bodies::revolve() {
  scene.revolve();
  look.revolved = true;
  hl::io::Tally behind;
  for (std::size_t k = 0; k < outlines.size(); ++k) {
    if (hl::dimensions_of(scene.outline(k)).box.high.real() <= 0) behind.add(outlines[k].label);
  }
  behind.report(hl::io::to_standard_error, "these are behind the axis, at x < 0, and so play no part");
}

void Bodies::require_few() const {
  if (outlines.size() <= hl::limits::bodies) return;
  const auto count = std::count_if(outlines.begin(), outlines.end(), [](const hl::io::TracedOutline& outline) {
    const std::vector<Point>& ring = outline.vertices;
    double twice_area = 0;
    for (std::size_t i = 2; i < ring.size(); ++i)
      twice_area += (std::conj(ring[i - 1] - ring[0]) * (ring[i] - ring[0])).imag();
    return twice_area != 0;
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

void Bodies::open_gaps([[maybe_unused]] double width, [[maybe_unused]] std::optional<std::size_t> room_before) {
#ifdef HEATLIGHTNING_WITH_GEOS
  const auto place = static_cast<std::ptrdiff_t>(room_before.value_or(0));
  const std::vector aside(outlines.begin() + place, outlines.begin() + place + (room_before ? 1 : 0));
  outlines.erase(outlines.begin() + place, outlines.begin() + place + std::ssize(aside));
  outlines = hl::io::open_gaps(outlines, width);
  outlines.insert(outlines.begin() + std::min(place, std::ssize(outlines)), aside.begin(), aside.end());
#else
  refuse("--gap needs GEOS, and this program was built without it");
#endif
}

std::vector<std::size_t> planes_of(const Source& source, hl::io::ReadOptions reading) try {
  reading.notify = {};
  static_cast<void>(hl::io::parse_outlines(source.bytes, reading));
  return {0};
} catch (const hl::io::SeveralPlanes& several) {
  return several.planes;
} catch (const hl::InvalidInput&) {
  return {0};  // It is refused again in its turn.
}

Roster Bodies::roster(const SceneRequest& request) const {
  Roster all{{}, {}, {}, of_image && request.reading.phases};
  for (const hl::io::TracedOutline& outline : outlines) {
    if (!all.phases || all.ids.empty() || all.ids.back() != outline.label) all.ids.push_back(outline.label);
    all.id_of.push_back(all.ids.size() - 1);
  }
  if (request.reading.frame && all.ids.back() == "frame") {
    all.room = all.ids.size() - 1;
  } else if (request.room) {
    all.room = naming("--room", [&] { return all.find(*request.room, request.reading.formats); });
  }
  return all;
}

void Bodies::read(const SceneRequest& request, const Source& source) {
  hl::io::ReadOptions reading = request.reading;
  reading.plane = source.plane;
  std::vector<std::string> traced_ids;
  const auto parse = [&] {
    outlines = naming(source.file.string(), [&] { return hl::io::parse_outlines(source.bytes, reading); });
    traced_ids.clear();
    for (hl::io::TracedOutline& outline : outlines) {
      traced_ids.push_back(outline.label);
      if (reading.split && !request.reading.split) outline.label = outline.label.substr(0, outline.label.find('_'));
    }
  };
  parse();
  of_image = outlines[0].of_pixels;
  if (!of_image && (reading.threshold || !reading.background.empty()))
    refuse(source.file.string(),
           ": --threshold, --background and --conducts are for images, but this file has outlines");
  reading.notify = {};
  // Gaps and smooth walls are made between bodies, so for them each region of a phase is one.
  if (of_image && reading.phases && !reading.split && (request.gap || request.smooth)) {
    reading.split = true;
    parse();
  }
  if (!outlines[0].y_down || (request.fills.empty() && !request.properties)) return;
  // How pixels are traced depends on which bodies are filled, and that on their ids. A membrane sets a length.
  const Roster known = roster(request);
  const std::vector<Kind> found = Kinds(request, reading, known).all;
  for (std::size_t k = 0; k < found.size(); ++k) {
    const std::optional<hl::Material>& material = found[k].material;
    if (!material) continue;
    reading.filled.insert(traced_ids[k]);
    reading.any_scale = reading.any_scale && (material->permeability == 0 || std::isinf(material->permeability));
  }
  if (!reading.filled.empty()) parse();
}

Bodies::Bodies(const SceneRequest& request, const Source& source, const hl::TimeProfile& rate) {
  read(request, source);
  const bool in_pixels = outlines[0].y_down && !request.reading.pixel_size;
  look = {request.reading.unit.empty() && in_pixels ? "px" : request.reading.unit, request.time_unit,
          request.y_down.value_or(outlines[0].y_down)};
  if (!request.gap) require_few();
#ifdef HEATLIGHTNING_WITH_GEOS
  outlines =
      hl::io::repair(outlines, request.simplify.value_or(request.smooth.value_or(0)),
                     [this](const std::string& notice) { hl::io::to_standard_error(mended.emplace_back(notice)); });
#endif
  if (request.simplify) outlines = hl::io::simplify(outlines, *request.simplify);
  if (request.gap) open_gaps(*request.gap, roster(request).room_outline());
  if (request.smooth) outlines = hl::io::smooth(outlines, *request.smooth);
  room = roster(request).room_outline();
  for (std::size_t k = 0; k < outlines.size(); ++k)
    static_cast<void>(room == k ? scene.enclose(body(k)) : scene.add(body(k)));
  if (request.map) naming(request.map_file->string(), [&] { require_covering_map(request); });
  if (request.revolve) revolve();
  set_kinds(request, rate);
  if (request.saved_outlines) save(*request.saved_outlines);
}

void Bodies::set_kinds(const SceneRequest& request, const hl::TimeProfile& rate) {
  kinds = Kinds(request, request.reading, roster(request)).all;
  walls = {};
  filled.clear();
  for (std::size_t k = 0; k < kinds.size(); ++k) {
    if (const auto& material = kinds[k].material) walls.fill(filled.emplace_back(k), *material);
    naming("outline " + quote(outlines[k].label), [&] { kinds[k].wall.set(walls, rate, k); });
    if (!kinds[k].sides.empty()) set_sides(k, rate);
  }
}

}  // namespace examples::command
