// From the outline file to a scene with its walls and materials.
#pragma once

#include <heatlightning/io/simplify.hpp>
#include <heatlightning/io/smooth.hpp>

#ifdef HEATLIGHTNING_WITH_GEOS
#include <heatlightning/io/gap.hpp>
#endif

#include "kinds.hpp"

namespace examples::capture {

struct Bodies {
  std::vector<hl::io::TracedOutline> outlines;
  std::vector<std::string> mended;  ///< what the repair said
  std::optional<std::size_t> room;
  hl::Scene scene;
  std::vector<Kind> kinds;
  std::vector<std::size_t> filled;
  hl::BoundaryConditions walls;

  explicit Bodies(const Request& request)
      : outlines(hl::io::read_outlines(request.file.value_or(""), request.reading)) {
    if (!request.gap) require_few();
#ifdef HEATLIGHTNING_WITH_GEOS
    outlines =
        hl::io::repair(outlines, request.simplify.value_or(request.smooth.value_or(0)),
                       [this](const std::string& notice) { hl::io::to_standard_error(mended.emplace_back(notice)); });
#endif
    if (request.simplify) outlines = hl::io::simplify(outlines, *request.simplify);
    if (request.gap) open_gaps(*request.gap, request.room);
    if (request.smooth) outlines = hl::io::smooth(outlines, *request.smooth);
    if (request.room) room = find(*request.room);
    for (std::size_t k = 0; k < outlines.size(); ++k)
      static_cast<void>(room == k ? scene.enclose(body(k)) : scene.add(body(k)));
    std::vector<std::string> labels;
    labels.reserve(outlines.size());
    for (const hl::io::TracedOutline& outline : outlines) labels.push_back(outline.label);
    kinds = Kinds(request, labels, room, [this](const std::string& label) { return find(label); }).all;
    for (std::size_t k = 0; k < kinds.size(); ++k) {
      if (const auto& material = kinds[k].material) walls.fill(filled.emplace_back(k), *material);
      kinds[k].wall.set(walls, k, request.rate.value_or(hl::TimeProfile()));
    }
  }

  [[nodiscard]] std::size_t find(const std::string& label) const {
    for (std::size_t k = 0; k < outlines.size(); ++k) {
      if (outlines[k].label == label) return k;
    }
    if (outlines.size() == 1 && label == "0") return 0;
    refuse("no outline has the id ", quote(label), "; --list shows them");
  }

  [[nodiscard]] bool any(const std::function<bool(const Kind&)>& holds) const {
    return std::any_of(kinds.begin(), kinds.end(), holds);
  }

  [[nodiscard]] bool walls_secrete() const {
    return any([](const Kind& kind) { return kind.wall.secretion.has_value(); });
  }
  [[nodiscard]] bool secrete() const { return walls_secrete() || any(&Kind::produces); }

  /// A cell that others enclose, or cover, gives off nothing.
  void require_exposed_secretion(bool other_sources) const {
    if (!secrete()) return;
    const hl::detail::Boundary boundary(hl::detail::outlines_of(scene), filled);
    hl::detail::Tally enclosed, covered;
    bool heat = other_sources;
    for (std::size_t k = 0; k < kinds.size(); ++k) {
      if (!kinds[k].gives_off()) continue;
      const bool acts = kinds[k].material ? boundary.bodies()[k].area > 0 : boundary.bodies()[k].count > 0;
      if (!acts) (kinds[k].material ? covered : enclosed).add(outlines[k].label);
      heat = heat || acts;
    }
    const auto tell = [heat](const std::string& notice) { heat ? hl::io::to_standard_error(notice) : refuse(notice); };
    covered.report(tell, "these produce, but solids or earlier bodies have all their area");
    enclosed.report(
        tell, "bodies that touch are joined unless --gap W parts them, so these secrete, but have no exposed wall");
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
  /// Before the long work on them. Only --gap, and the repair of what has no area, make them fewer.
  void require_few() const {
    if (outlines.size() <= hl::limits::bodies) return;
    const auto count = std::count_if(outlines.begin(), outlines.end(), [](const hl::io::TracedOutline& outline) {
      return hl::detail::signed_area(hl::detail::ring_edges(outline.vertices)) != 0;
    });
    if (std::cmp_greater(count, hl::limits::bodies))
      refuse("the file has ", count, " bodies, and a scene holds at most ", hl::limits::bodies, "; crop it");
  }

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
};

}  // namespace examples::capture
