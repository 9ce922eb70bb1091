// What is left of each body where bodies touch, overlap or lie outside the room.
#pragma once

#include "heatlightning/detail/domain/boundary.hpp"
#include "heatlightning/geometry/shapes.hpp"

namespace heatlightning {

class Arrangement {
 public:
  /// The bodies that are `filled` are no solids. It throws if the solver would refuse the geometry.
  template <Geometry G>
  explicit Arrangement(const G& geometry, std::span<const std::size_t> filled = {})
      : boundary_(
            std::make_shared<detail::Boundary>(detail::outlines_of(geometry), filled, detail::symmetry_of(geometry))) {}

  /// The length of a body's wall, or of its membrane, that heat can touch.
  [[nodiscard]] double exposed_length(std::size_t body) const { return part_of(body).perimeter; }
  /// The area that a filled body has for its own, or its volume if the scene is revolved. A solid has 0.
  [[nodiscard]] double filled_area(std::size_t body) const { return part_of(body).area; }

  /// Whether other bodies, and not the room, leave nothing of a body.
  [[nodiscard]] bool covered(std::size_t body) const {
    boundary_->require_body(body);
    return boundary_->buried(body);
  }

  /// The filled body whose own area holds a point, if there is one.
  [[nodiscard]] std::optional<std::size_t> filled_body_at(Point z) const {
    detail::require_point(z, "the point");
    const std::size_t body = boundary_->fill_at(z);
    return body == detail::none ? std::nullopt : std::optional(body);
  }

 private:
  [[nodiscard]] const detail::Body& part_of(std::size_t body) const {
    boundary_->require_body(body);
    return boundary_->bodies()[body];
  }

  std::shared_ptr<const detail::Boundary> boundary_;
};

}  // namespace heatlightning
