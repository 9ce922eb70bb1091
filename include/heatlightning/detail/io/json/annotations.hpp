// The polygons of LabelMe's and COCO's annotations.
#pragma once

#include <map>

#include "heatlightning/detail/io/json/tree.hpp"
#include "heatlightning/detail/io/support/found.hpp"

namespace heatlightning::detail {

inline constexpr std::string_view draw_masks =
    "draw one image's masks as a label image, with pycocotools' annToMask or labelme_export_json";

inline void add_frame(std::vector<io::TracedOutline>& outlines, const Json& width, const Json& height,
                      const io::ReadOptions& options) {
  const Point size(width.number().value_or(0), height.number().value_or(0));
  if (size.real() > 0 && size.imag() > 0) add_frame(outlines, size, options);
}

/// The ring of a LabelMe shape. Lines and points have none. A circle is its centre and a point on it.
inline Ring labelme_ring(const std::string& type, const Ring& points) {
  if (type.empty() || type == "polygon" || type == "oriented_rectangle" || (type == "rectangle" && points.size() == 4))
    return points;
  if (type == "mask") refuse("it is a mask, which is not read; ", draw_masks);
  if (type.starts_with("line") || type.starts_with("point")) return {};
  if (type != "rectangle" && type != "circle") refuse("LabelMe has no shape ", excerpt(type));
  if (points.size() != 2) refuse("a ", type, " needs two points");
  const Point a = points[0], b = points[1];
  if (type == "rectangle") return {a, {b.real(), a.imag()}, b, {a.real(), b.imag()}};
  return circle_ring(a, b - a);
}

/// A label is a class. Shapes with one label and one group are one body, and any other is a body of its own.
inline std::vector<io::TracedOutline> read_labelme(const Json& document, const io::ReadOptions& options) {
  FoundBodies found(options);
  io::Tally lines;
  std::vector<std::string> classes;  // of the bodies
  std::size_t place = 0;
  for (const Json& shape : document["shapes"].items()) {
    const std::string label = shape["label"].word(), group = shape["group_id"].word(),
                      type = shape["shape_type"].word();
    ++place;
    Ring ring;
    try {
      if (label == "_background_" || label == "__ignore__")
        refuse("it marks what is no body; delete it, or ", draw_masks);
      if (shape["points"].as<Ring>() == nullptr) refuse("its points must be pairs of finite numbers");
      ring = labelme_ring(type, *shape["points"].as<Ring>());
    } catch (const InvalidInput& error) {
      refuse("shape ", place, ", ", excerpt(label), ": ", error.what());
    }
    if (ring.empty()) {
      lines.add(label);
      continue;
    }
    const std::size_t body = found.index({group.empty() ? text(place) : text(label, '\0', group)});
    found.bodies[body].outline.curved =
        type == "circle" && body == classes.size() ? io::ellipse_through(ring) : std::nullopt;
    if (body == classes.size()) classes.push_back(label);
    found.add_part(body, {std::move(ring)});
  }
  std::map<std::string, std::size_t> counts, named;
  for (const std::string& label : classes) ++counts[label];
  for (std::size_t k = 0; k < classes.size(); ++k) {
    std::string& id = found.bodies[k].outline.label;
    id = classes[k];
    // No number may make an id that another shape has as its label.
    while (counts[classes[k]] > 1 && counts.contains(id)) id = part_name(classes[k], named[classes[k]]++);
  }
  lines.report(options.notify, "left out shapes that enclose no area");
  std::vector<io::TracedOutline> outlines = std::move(found).outlines();
  add_frame(outlines, document["imageWidth"], document["imageHeight"], options);
  return drawn_on_an_image(std::move(outlines));
}

/// The images are the planes. A list of results has annotations alone.
inline std::vector<io::TracedOutline> read_coco(std::span<const Json> images, std::span<const Json> annotations,
                                                const io::ReadOptions& options) {
  std::map<std::string, std::size_t> planes;
  for (const Json& image : images) planes.emplace(image["id"].word(), planes.size());
  for (const Json& annotation : annotations) planes.emplace(annotation["image_id"].word(), planes.size());
  if (planes.size() > 1 && options.plane == 0)
    refuse_planes(text("the COCO file has ", planes.size(), " images"), planes.size());
  require_plane(options.plane, std::max<std::size_t>(1, planes.size()));
  const std::size_t plane = std::max<std::size_t>(1, options.plane) - 1;
  io::ReadOptions one_plane = options;
  one_plane.plane = 0;
  FoundBodies found(one_plane);
  io::Tally masks, boxes;
  for (std::size_t k = 0; k < annotations.size(); ++k) {
    const Json &annotation = annotations[k], &polygons = annotation["segmentation"];
    if (planes[annotation["image_id"].word()] != plane) continue;
    std::string id = annotation["id"].word().empty() ? text(k) : annotation["id"].word();
    const bool mask = polygons.as<Json::Object>() != nullptr, flat = polygons.as<Json::Numbers>() != nullptr;
    if (!flat && polygons.items().empty()) {
      (mask ? masks : boxes).add(id);
      continue;
    }
    while (!found.bodies[found.index({id})].parts.empty()) id = part_name(id, k);
    for (const Json& polygon : flat ? std::span(&polygons, 1) : polygons.items()) {
      const auto* numbers = polygon.as<Json::Numbers>();
      if (numbers == nullptr || numbers->size() % 2 != 0)
        refuse("annotation ", excerpt(id), ": a polygon must be a list of pairs of finite numbers");
      Ring ring;
      for (std::size_t i = 0; i < numbers->size(); i += 2) ring.emplace_back((*numbers)[i], (*numbers)[i + 1]);
      found.add_part(found.index({id}), {std::move(ring)});
    }
  }
  masks.require_none(text("COCO's run-length masks are not read, so ", draw_masks, ". These are such masks"));
  boxes.require_none("these annotations have no polygon, so give each one or delete them");
  if (found.bodies.empty()) refuse("the COCO file has no polygon in that image");
  std::vector<io::TracedOutline> outlines = std::move(found).outlines();
  if (plane < images.size()) add_frame(outlines, images[plane]["width"], images[plane]["height"], options);
  return drawn_on_an_image(std::move(outlines));
}

}  // namespace heatlightning::detail
