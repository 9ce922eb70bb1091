// Gathers what a file lists under ids, fields of view and frames into the bodies of one plane.
#pragma once

#include <unordered_map>

#include "heatlightning/detail/io/support/frames.hpp"
#include "heatlightning/detail/io/support/parts.hpp"
#include "heatlightning/detail/io/text/decode.hpp"

namespace heatlightning::detail {

/// What tells a body from the others in its file.
struct BodyKey {
  std::string id;
  std::string field{};  ///< the field of view; in each, the ids may start again
  Frame frame{};

  bool operator==(const BodyKey&) const = default;

  /// The whole key as one string, to look a body up by.
  [[nodiscard]] std::string whole() const {
    std::string all = id + '\0' + field;
    for (const std::optional<double>& place : frame) all += '\0' + (place ? format_number(*place) : "");
    return all;
  }
};

/// The bodies that a reader has found so far. They refer to the options.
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

  /// The index of the body with this key, which is added if it is new.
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
    io::Tally doubled;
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
      for (std::size_t k = 0; k < parts.size() && parts.size() > 1; ++k) {
        outlines.push_back(with_rings(body.outline, std::move(parts[k])));
        outlines.back().label = part_name(body.outline.label, k);
      }
      if (parts.size() < 2) outlines.push_back(std::move(body.outline));
    }
    return outlines;
  }

  std::vector<Body> bodies;
  bool local = false;  ///< the file says that its coordinates start again in each field of view

 private:
  /// Makes a body's outline from its parts. Returns whether any part is left out.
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

  void keep_plane() {
    const bool fields = !options_.merge_planes && stack_fields();
    const Frames planes(frames_, first_place_);
    if (options_.plane == 0) {
      if (planes.size() < 2 || (options_.merge_planes && !repeats(true))) return;
      throw io::SeveralPlanes(
          text("the outlines belong to ", planes.size(),
               fields ? " fields of view that lie on each other; " : " frames or slices; ", planes.how_to_pick(),
               repeats(true) ? "" : ", or give --merge-planes if they are one scene"),
          planes.numbers());
    }
    const Frame wanted = planes.find(options_.plane);
    std::vector<Body> kept;
    for (std::size_t k = 0; k < bodies.size(); ++k) {
      if (!Frames::differ(frames_[k], wanted)) kept.push_back(std::move(bodies[k]));
    }
    bodies = std::move(kept);
  }

  /// Fields of view whose coordinates start again are planes. The sign is that the boxes of many mostly overlap.
  bool stack_fields() {
    std::unordered_map<std::string_view, std::size_t> numbers;
    std::vector<Box> boxes;
    for (const Body& body : bodies) {
      const std::size_t field = numbers.try_emplace(body.field, numbers.size()).first->second;
      boxes.resize(numbers.size());
      for (const Point z : body.outline.vertices) boxes[field].add(z);
    }
    boxes.resize(std::min<std::size_t>(boxes.size(), 1000));
    const auto area = [](const Box& a, const Box& b) {
      return std::max(0.0, std::min(a.high.real(), b.high.real()) - std::max(a.low.real(), b.low.real())) *
             std::max(0.0, std::min(a.high.imag(), b.high.imag()) - std::max(a.low.imag(), b.low.imag()));
    };
    const auto covered = std::count_if(boxes.begin(), boxes.end(), [&](const Box& a) {
      return std::any_of(boxes.begin(), boxes.end(),
                         [&](const Box& b) { return &a != &b && 2 * area(a, b) > area(a, a); });
    });
    if (boxes.size() < 2 || (!local && 3 * covered <= std::ssize(boxes))) return false;
    for (std::size_t k = 0; k < bodies.size(); ++k)
      frames_[k][field_axis] = first_place_.value_or(1) + to_double(numbers[bodies[k].field]);
    return true;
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
         excerpt(bodies[0].outline.label));
  }

  const io::ReadOptions& options_;
  std::optional<double> first_place_;
  std::unordered_map<std::string, std::size_t> known_;
  std::vector<Frame> frames_;  ///< of each body, until a plane is picked
  std::size_t vertices_ = 0, rings_ = 0;
};

}  // namespace heatlightning::detail
