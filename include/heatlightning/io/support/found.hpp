// Gathers what a file lists under ids, fields of view and frames into the bodies of one plane.
#pragma once

#include <unordered_map>

#include "../text/decode.hpp"
#include "frames.hpp"
#include "parts.hpp"

namespace heatlightning::detail {

/// What tells a body from the others in its file.
struct BodyKey {
  std::string id;
  std::string field{};  ///< of view, in each of which the ids may start again
  Frame frame{};

  bool operator==(const BodyKey&) const = default;

  /// To look it up by.
  [[nodiscard]] std::string whole() const {
    std::string all = id + '\0' + field;
    for (const std::optional<double>& place : frame) all += '\0' + (place ? format_number(*place) : "");
    return all;
  }
};

/// It refers to the options.
class FoundBodies {
 public:
  struct Body {
    io::TracedOutline outline;
    std::string field;
    std::vector<PolygonRings> parts{};  ///< that are still to be added to the outline
  };

  /// `first_place` is what the file counts its frames from, if the format says.
  explicit FoundBodies(const io::ReadOptions& options, std::optional<double> first_place = {})
      : options_(options), first_place_(first_place) {}

  /// Of the body, which is added if it is new.
  std::size_t index(const BodyKey& key, std::size_t line = 0) {
    const auto [entry, fresh] = known_.try_emplace(normal_form(key.whole(), options_.formats), bodies.size());
    if (!fresh) return entry->second;
    require_counts(0, bodies.size() + 1);
    bodies.push_back({{{}, key.id, line}, key.field});
    frames_.push_back(key.frame);
    return entry->second;
  }

  void add_part(std::size_t body, PolygonRings part) {
    for (const Ring& ring : part) require_counts(vertices_ += ring.size(), ++rings_);
    if (!part.empty() && !part[0].empty()) bodies[body].parts.push_back(std::move(part));
  }

  [[nodiscard]] std::vector<io::TracedOutline> outlines() && {
    known_ = {};
    Tally doubled;
    for (Body& body : bodies) {
      if (add_parts(body)) doubled.add(body.outline.label);
    }
    keep_plane();
    doubled.report(options_.notify, "left out parts that repeat another, or lie inside it, of");
    name_by_field();
    std::vector<io::TracedOutline> outlines;
    for (Body& body : bodies) {
      std::vector<PolygonRings> parts =
          options_.split && !body.outline.rings.empty() ? io::parts_of(body.outline) : std::vector<PolygonRings>();
      for (std::size_t k = 0; k < parts.size() && parts.size() > 1; ++k)
        outlines.push_back(with_rings({{}, part_name(body.outline.label, k), body.outline.line}, std::move(parts[k])));
      if (parts.size() < 2) outlines.push_back(std::move(body.outline));
    }
    return outlines;
  }

  std::vector<Body> bodies;

 private:
  /// True if any is left out.
  static bool add_parts(Body& body) try {
    std::vector<PolygonRings> parts = std::move(body.parts);
    const std::vector<bool> covered = parts.size() > 1 ? CoveredParts(parts).covered : std::vector<bool>(parts.size());
    for (std::size_t k = 0; k < parts.size(); ++k) {
      for (std::size_t r = 0; r < parts[k].size() && !covered[k]; ++r) add_ring(body.outline, std::move(parts[k][r]));
    }
    return std::find(covered.begin(), covered.end(), true) != covered.end();
  } catch (const InvalidInput& error) {
    refuse(name_of(body.outline), ": ", error.what());
  }

  /// Outlines that were drawn in different frames, and lie apart, may well be one scene.
  void keep_plane() {
    const Frames planes(frames_, first_place_);
    if (options_.plane == 0) {
      if (planes.size() < 2) return;
      const std::string said = text("the outlines belong to ", planes.size(), " frames or slices");
      if (stacked() || repeats(true)) refuse(said, "; ", planes.how_to_pick());
      return tell(options_.notify, said, ", and were read together; ", planes.how_to_pick());
    }
    const Frame wanted = planes.find(options_.plane);
    std::vector<Body> kept;
    for (std::size_t k = 0; k < bodies.size(); ++k) {
      if (!Frames::differ(frames_[k], wanted)) kept.push_back(std::move(bodies[k]));
    }
    bodies = std::move(kept);
  }

  /// Whether, in a sample, many lie on one of another frame.
  [[nodiscard]] bool stacked() const {
    Vector<Box> boxes(bodies.size());
    for (std::size_t k = 0; k < bodies.size(); ++k) {
      for (const Point z : bodies[k].outline.vertices) boxes[k].add(z);
    }
    const auto centred_in = [&](std::size_t a, std::size_t b) {
      return boxes[b].gap({boxes[a].centre(), boxes[a].centre()}) <= 0;
    };
    std::size_t tried = 0, found = 0;
    for (std::size_t a = 0; a < bodies.size(); a += 1 + bodies.size() / 50, ++tried) {
      std::size_t b = 0;
      while (b < bodies.size() && !(centred_in(a, b) && centred_in(b, a) && Frames::differ(frames_[a], frames_[b])))
        ++b;
      found += b < bodies.size() ? 1U : 0U;
    }
    return 3 * found > tried;
  }

  /// Whether two have one id, anywhere or in one field.
  [[nodiscard]] bool repeats(bool in_one_field) const {
    std::set<std::pair<std::string_view, std::string_view>> seen;
    return std::any_of(bodies.begin(), bodies.end(), [&](const Body& body) {
      return !seen.emplace(body.outline.label, in_one_field ? std::string_view(body.field) : "").second;
    });
  }

  void name_by_field() {
    if (std::all_of(bodies.begin(), bodies.end(), [&](const Body& body) { return body.field == bodies[0].field; }) ||
        !repeats(false))
      return;
    for (Body& body : bodies) body.outline.label = body.field + '_' + body.outline.label;
    tell(options_.notify, "the ids start again in each field of view, so each has its field before it, as in ",
         excerpt(bodies[0].outline.label), "; the coordinates must be those of the whole sample");
  }

  const io::ReadOptions& options_;
  std::optional<double> first_place_;
  std::unordered_map<std::string, std::size_t> known_;
  std::vector<Frame> frames_;  ///< of each body, until a plane is picked
  std::size_t vertices_ = 0, rings_ = 0;
};

}  // namespace heatlightning::detail
