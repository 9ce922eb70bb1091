// From the outline file to a scene with its walls and materials.
#pragma once

#include <heatlightning/geometry/arrangement.hpp>

#include "../support/look.hpp"
#include "kinds.hpp"

namespace examples::command {

/// One plane of a file, or with 0 its only one. It refers to the bytes.
struct Source {
  Path file;
  std::string_view bytes;
  std::size_t plane;
};

/// Those that can be picked; or just 0.
std::vector<std::size_t> planes_of(const Source& source, hl::io::ReadOptions reading);

/// The outline with the vertices that are within a distance of a coarser one dropped.
hl::io::TracedOutline simplified(const hl::io::TracedOutline& outline, double distance);

struct Bodies {
  std::vector<hl::io::TracedOutline> outlines;
  std::vector<std::string> mended;  ///< what the repair said
  std::optional<std::size_t> room;
  hl::Scene scene;
  std::vector<Kind> kinds;
  std::vector<std::size_t> filled;
  hl::BoundaryConditions walls;
  bool of_image = false;  ///< the file is one, and not only drawn on one
  Look look;

  /// Walls that secrete follow the `rate`.
  Bodies(const SceneRequest& request, const Source& source, const hl::TimeProfile& rate = {});

  /// Sets the kinds, the walls and the materials from a request for the same outlines.
  void set_kinds(const SceneRequest& request, const hl::TimeProfile& rate);

  [[nodiscard]] Roster roster(const SceneRequest& request) const;

  /// Refuses an image that must fill the frame, and has another size.
  void require_size_of_frame(Point size) const {
    const Point frame = hl::dimensions_of(scene.outline(*room)).box.high;
    if (std::abs(size - frame) > 1e-5 * std::abs(frame))
      refuse("it is ", size.real(), " by ", size.imag(), ", but the frame is ", frame.real(), " by ", frame.imag());
  }

  [[nodiscard]] bool any(const std::function<bool(const Kind&)>& holds) const {
    return std::any_of(kinds.begin(), kinds.end(), holds);
  }

  [[nodiscard]] bool walls_secrete() const {
    return any(
        [](const Kind& kind) { return kind.any_wall([](const Wall& wall) { return wall.secretion.has_value(); }); });
  }
  [[nodiscard]] bool secrete() const { return walls_secrete() || any(&Kind::produces); }

  [[nodiscard]] bool give_heat() const { return secrete() || have_values(); }

  /// Whether some wall has a value, or some body a start.
  [[nodiscard]] bool have_values() const {
    return any(
        [](const Kind& kind) { return kind.start || kind.any_wall([](const Wall& wall) { return wall.value != 0; }); });
  }

  /// A cell that others enclose or cover would give off nothing. Nor does one that the room cuts off, but that is
  /// refused only if there is no heat without it.
  void require_exposed_secretion(bool other_sources) const {
    if (!secrete()) return;
    const hl::Arrangement parts(scene, filled);
    hl::io::Tally enclosed, covered, outside;
    bool heat = other_sources;
    for (std::size_t k = 0; k < kinds.size(); ++k) {
      if (!kinds[k].gives_off()) continue;
      const bool acts = (kinds[k].material ? parts.filled_area(k) : parts.exposed_length(k)) > 0;
      if (!acts) (!parts.covered(k) ? outside : kinds[k].material ? covered : enclosed).add(outlines[k].label);
      heat = heat || acts;
    }
    const auto stop = [](const std::string& cause) { refuse(cause); };
    covered.report(stop, "these produce, but other bodies have all their area");
    enclosed.report(
        stop, "bodies that touch are joined unless --gap W parts them, so these secrete, but have no exposed wall");
    outside.report([&](const std::string& notice) { heat ? hl::io::to_standard_error(notice) : stop(notice); },
                   "these give off nothing, for they are outside the room");
  }

  /// Whether a whole field costs little. A curved wall counts as four corners.
  [[nodiscard]] bool few_corners() const {
    std::size_t count = 0;
    for (const hl::io::TracedOutline& outline : outlines) count += outline.curved ? 4 : outline.vertices.size();
    return count <= 64;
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

 private:
  void read(const SceneRequest& request, const Source& source);
  void require_covering_map(const SceneRequest& request) const;
  void revolve();
  void set_sides(std::size_t frame, const hl::TimeProfile& rate);
  void save(const Path& file) const;
  /// Before the long work on them. Only --gap, and the repair of what has no area, make them fewer.
  void require_few() const;
  [[nodiscard]] hl::Scene body(std::size_t k) const;
  /// The room stays as it is.
  void open_gaps(double width, std::optional<std::size_t> room_before);
};

}  // namespace examples::command
