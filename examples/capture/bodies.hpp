// From the outline file to a scene with its walls.
#pragma once

#include <heatlightning/io/simplify.hpp>
#include <heatlightning/io/smooth.hpp>
#include <heatlightning/problem/boundary_conditions.hpp>

#ifdef HEATLIGHTNING_WITH_GEOS
#include <heatlightning/io/gap.hpp>
#endif

#include "request.hpp"

namespace examples::capture {

struct Bodies {
  std::vector<hl::io::TracedOutline> outlines;
  std::optional<std::size_t> room;
  hl::Scene scene;
  hl::BoundaryConditions walls;

  explicit Bodies(const Request& request)
      : outlines(hl::io::read_outlines(request.file.value_or(""), request.reading)),
        rate_(request.rate.value_or(hl::TimeProfile())) {
#ifdef HEATLIGHTNING_WITH_GEOS
    outlines = hl::io::repair(outlines, request.simplify.value_or(request.smooth.value_or(0)));
#endif
    if (request.simplify) outlines = hl::io::simplify(outlines, *request.simplify);
    if (request.gap) open_gaps(*request.gap, request.room);
    if (request.smooth) outlines = hl::io::smooth(outlines, *request.smooth);
    if (!request.smooth) choose_for_ovals();
    if (request.room) room = find(*request.room);
    for (std::size_t k = 0; k < outlines.size(); ++k)
      static_cast<void>(room == k ? scene.enclose(body(k)) : scene.add(body(k)));
    for (const bool named : {false, true}) {  // a body's own kind wins over that of all
      for (const std::string& wall : request.walls) {
        const std::size_t equals = wall.rfind('=');
        if (named && equals != std::string::npos) set_wall(find(wall.substr(0, equals)), wall.substr(equals + 1));
        for (std::size_t k = 0; !named && equals == std::string::npos && k < outlines.size(); ++k) set_wall(k, wall);
      }
    }
  }

  [[nodiscard]] std::size_t find(const std::string& label) const {
    for (std::size_t k = 0; k < outlines.size(); ++k) {
      if (outlines[k].label == label) return k;
    }
    if (outlines.size() == 1 && label == "0") return 0;
    refuse("no outline has the id ", quote(label), "; --list shows them");
  }

  /// A measure of the cost of a fit, in which a curved wall counts as four.
  [[nodiscard]] std::size_t corners() const {
    std::size_t count = 0;
    for (const hl::io::TracedOutline& outline : outlines) count += outline.curved ? 4 : outline.vertices.size();
    return count;
  }

  /// About the distance from z to the nearest outline.
  [[nodiscard]] double clearance(Point z) const {
    double least = std::numeric_limits<double>::infinity();
    for (const hl::io::TracedOutline& outline : outlines) {
      for (const auto& part : hl::io::parts_of(outline)) {
        for (const std::vector<Point>& ring : part) {
          for (std::size_t i = 0; i < ring.size(); ++i) {
            const Point span = ring[(i + 1) % ring.size()] - ring[i];
            if (span != 0.0)
              least =
                  std::min(least, std::abs(ring[i] + std::clamp(((z - ring[i]) / span).real(), 0.0, 1.0) * span - z));
          }
        }
      }
    }
    return least;
  }

  void save(const Path& file) const {
    if (file.extension() != ".geojson" && file.extension() != ".json") return hl::io::write_outlines(file, outlines);
#ifdef HEATLIGHTNING_WITH_JSON
    hl::io::write_geojson(file, outlines);
#else
    refuse("GeoJSON needs nlohmann-json, and this program was built without it");
#endif
  }

 private:
  [[nodiscard]] hl::Scene body(std::size_t k) const {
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

  /// The room stays as it is.
  void open_gaps([[maybe_unused]] double width, [[maybe_unused]] const std::optional<std::string>& room_id) {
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

  void set_wall(std::size_t body, const std::string& kind) {
    const double reactivity = kind.starts_with("robin:") ? hl::io::parse_number(kind.substr(6)).value_or(-1) : -1;
    if (kind == "absorbing") {
      walls.set(body, hl::Absorbing{});
    } else if (kind == "reflecting") {
      walls.set(body, hl::Reflecting{});
    } else if (reactivity >= 0) {
      walls.set(body, hl::Robin{reactivity});
    } else if (const auto supply =
                   kind.starts_with("secreting:") ? hl::io::parse_number(kind.substr(10)) : std::nullopt) {
      walls.set(body, hl::HeatFlux{*supply, rate_});
    } else {
      refuse("--wall: ", quote(kind),
             " is not absorbing, reflecting, secreting:Q or robin:REACTIVITY, with a reactivity of 0 or more");
    }
  }

  /// One curved wall would deny a whole tissue the fast method for shares.
  void choose_for_ovals() {
    const auto ovals = std::count_if(outlines.begin(), outlines.end(),
                                     [](const hl::io::TracedOutline& outline) { return outline.curved.has_value(); });
    if (ovals == 0 || corners() <= 300) return;
    for (hl::io::TracedOutline& outline : outlines) outline.curved.reset();
    hl::io::to_standard_error(text("among so many outlines, ", ovals,
                                   " ovals are solved as the polygons that --list shows; --smooth keeps them"));
  }

  hl::TimeProfile rate_;
};

}  // namespace examples::capture
