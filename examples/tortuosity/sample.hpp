// The bodies in a rectangle: between plates, or as one period.
#pragma once

#include "../command/bodies.hpp"
#include "request.hpp"

namespace examples::tortuosity {

struct Composite {
  hl::Scene scene;
  hl::BoundaryConditions walls;

  void add(const hl::Outline& body, const std::optional<hl::Material>& material) {
    const std::size_t number = scene.add(body);
    if (material) walls.fill(number, *material);
  }
};

struct Sample {
  hl::Box box;
  bool of_phases, repeats;
  bool has_pores = true;  ///< false for an image that has none
  Look look;
  std::string origin;                           ///< of the box, in words
  std::vector<hl::io::TracedOutline> outlines;  ///< without the room
  std::vector<std::optional<hl::Material>> materials;
  std::set<std::string> ids;
  hl::Material medium;
  Composite posed;

  Sample(const Request& request, const Bodies& read)
      : of_phases(read.of_image), repeats(request.reading.repeats), look(read.look), medium(request.medium()) {
    posed.walls.fill_medium(medium);
    const bool framed = read.room && read.outlines[*read.room].label == "frame";
    double area = 0;
    if (framed && repeats && request.sample)
      refuse("--repeat takes a whole image as the period; crop the image itself");
    for (std::size_t k = 0; k < read.outlines.size(); ++k) {
      if (k == read.room) continue;
      outlines.push_back(read.outlines[k]);
      ids.insert(outlines.back().label);
      materials.push_back(read.kinds[k].material);
      hl::Outline body = outlines.back().wall();
      body.joins_copies = framed;
      posed.add(body, materials.back());
      if (of_phases && framed) area += hl::dimensions_of(body).area;
    }
    if (of_phases && framed) {
      const Point frame = read.outlines[*read.room].vertices[2];
      has_pores = area < (1 - 1e-12) * frame.real() * frame.imag();
    }
    choose_box(request, read, framed);
    const auto [low, high] = box;
    if (repeats)
      posed.scene.repeat(size().real(), {0, size().imag()});
    else
      posed.scene.enclose(hl::Polygon({low, {high.real(), low.imag()}, high, {low.real(), high.imag()}}));
  }

  [[nodiscard]] Point size() const { return box.high - box.low; }

  [[nodiscard]] bool all_solid() const {
    return !has_pores && std::count(materials.begin(), materials.end(), std::nullopt) == std::ssize(materials);
  }

  /// The sample with its mirror images in its sides, which repeats. In the end it conducts as it does between plates.
  [[nodiscard]] Composite mirrored() const {
    Composite all;
    all.walls.fill_medium(folded(medium));
    for (std::size_t k = 0; k < outlines.size(); ++k) {
      const hl::Box own = box_of(outlines[k]);
      const Point before = own.low - box.low, after = box.high - own.high;
      const double margin = std::min({before.real(), before.imag(), after.real(), after.imag()});
      const bool ellipse = outlines[k].curved && margin > 0 && hl::io::ellipse_through(outlines[k].vertices);
      if (margin < 0 || (outlines[k].curved && !ellipse))
        refuse("--times mirrors the sample unless it is one period, but ", quote(outlines[k].label),
               margin < 0 ? " reaches beyond it; crop the outlines" : " is curved; keep it a polygon",
               ", or give --repeat");
      // A body at a side is one with its image.
      hl::io::TracedOutline images{.label = outlines[k].label};
      for (int turn = 0; turn < 4; ++turn) {
        for (std::size_t r = 0; r <= outlines[k].rings.size(); ++r) {
          std::vector<Point>& ring = images.vertices.empty() ? images.vertices : images.rings.emplace_back();
          ring = r == 0 ? outlines[k].vertices : outlines[k].rings[r - 1];
          for (Point& z : ring)
            z = {turn % 2 == 0 ? z.real() - box.low.real() : box.low.real() - z.real(),
                 turn < 2 ? z.imag() - box.low.imag() : box.low.imag() - z.imag()};
        }
        if (margin == 0 && turn < 3) continue;
        if (ellipse) images.curved = hl::io::ellipse_through(images.vertices);
        hl::Outline body = std::exchange(images, {.label = outlines[k].label}).wall();
        body.joins_copies = true;
        all.add(body, materials[k] ? std::optional(folded(*materials[k])) : std::nullopt);
      }
    }
    all.scene.repeat(2 * size().real(), {0, 2 * size().imag()});
    return all;
  }

  static hl::Box box_of(const hl::io::TracedOutline& outline) { return hl::dimensions_of(outline.wall()).box; }

 private:
  /// A material of the sample, as it is in the mirrored one.
  [[nodiscard]] hl::Material folded(hl::Material material) const {
    if (material.diffusivity.constant()) return material;
    material.diffusivity = [given = material.diffusivity, low = box.low, period = 2.0 * size()](Point z) {
      return given(low + Point(std::abs(std::remainder(z.real(), period.real())),
                               std::abs(std::remainder(z.imag(), period.imag()))));
    };
    return material;
  }
  void choose_box(const Request& request, const Bodies& read, bool framed) {
    if (read.room) {
      const hl::Dimensions room = hl::dimensions_of(read.scene.outline(*read.room));
      box = room.box;
      origin = framed ? "the frame" : "the room";
      if (room.area < (1 - 1e-12) * (box.high - box.low).real() * (box.high - box.low).imag())
        refuse("--room must be an upright rectangle, and ", quote(read.outlines[*read.room].label), " is none");
      if (request.sample && (box.gap(request.sample->low) > 0 || box.gap(request.sample->high) > 0))
        refuse("--sample reaches beyond the frame, which runs from ", box.low, " to ", box.high);
    } else if (!request.sample) {
      if (repeats) refuse("outlines have no frame, so --repeat needs --sample or --room to give the period");
      for (const hl::io::TracedOutline& outline : outlines) box.add(box_of(outline));
      origin = "the box round the outlines, whose rim is emptier than their middle; --sample gives another";
    }
    if (!request.sample) return;
    box = *request.sample;
    origin = "as given";
  }
};

}  // namespace examples::tortuosity
