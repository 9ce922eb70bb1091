// Reads any geometry: its outlines, and its symmetry.
#pragma once

#include "heatlightning/detail/domain/lattice.hpp"
#include "heatlightning/detail/domain/primitives/arc_length_curve.hpp"
#include "heatlightning/geometry/outline.hpp"

namespace heatlightning::detail {

/// Throws if the outline is not valid. `subject` begins the message.
Dimensions checked_dimensions(const Outline& outline, const char* subject);
Point checked_centroid(const Outline& outline);

template <Geometry G>
std::vector<Outline> outlines_of(const G& geometry) {
  const std::size_t count = geometry.body_count();
  if (count > limits::bodies) refuse("the scene has ", count, " bodies; the limit is ", limits::bodies);
  return tabulated(count, [&](std::size_t k) { return geometry.outline(k); });
}

/// The lattice on which a geometry repeats, or whether it is revolved about the y axis. Only a `Scene` can have either.
struct Symmetry {
  std::optional<Lattice> lattice{};
  bool revolved = false;

  /// For a message about "a scene that ...".
  [[nodiscard]] const char* verb() const { return revolved ? "is revolved" : "repeats"; }
};

template <Geometry G>
Symmetry symmetry_of(const G& geometry) {
  if constexpr (requires { Symmetry{geometry.lattice(), geometry.revolved()}; })
    return {geometry.lattice(), geometry.revolved()};
  return {};
}

}  // namespace heatlightning::detail
