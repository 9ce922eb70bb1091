// The parts of an initial condition.
#pragma once

#include "heatlightning/detail/model/image_part.hpp"
#include "heatlightning/detail/model/patch_part.hpp"
#include "heatlightning/detail/model/simple_parts.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

using Parts = std::vector<std::shared_ptr<const Part>>;

inline Parts parts_of(const InitialHeat& initial, const Problem& problem) {
  const Boundary& boundary = problem.boundary;
  Parts parts;
  for (const PointSource& point : initial.points) parts.push_back(std::make_shared<PointPart>(point, problem));
  for (const Gaussian& gaussian : initial.gaussians)
    parts.push_back(std::make_shared<GaussianPart>(gaussian, boundary));
  for (const Patch& patch : initial.patches) parts.push_back(std::make_shared<PatchPart>(patch, problem));
  for (const UniformIn& start : initial.bodies) {
    boundary.require_body(start.body);
    if (!boundary.shape(start.body).filled) refuse(boundary.name(start.body), " is not filled, so it has no start");
    // A room may be a sample of a larger scene.
    if (boundary.area_of(start.body) > 0) parts.push_back(std::make_shared<PatchPart>(start, problem));
  }
  for (const Image& image : initial.images) parts.push_back(std::make_shared<ImagePart>(image, problem));
  if (initial.background != 0) parts.push_back(std::make_shared<UniformPart>(initial.background, boundary));
  return parts;
}

/// The problem about its sources, with a corner at each that is on a wall.
inline std::shared_ptr<const Problem> with_sources(std::shared_ptr<const Problem> problem, const InitialHeat& heat) {
  std::vector<Point> points = mapped(heat.points, &PointSource::position);
  for (const Emitter& emitter : heat.emitters) points.push_back(emitter.position);
  Box box;
  for (const Point z : points) {
    problem = Problem::with_corner(problem, z);
    if (is_finite(z)) box.add(z);
  }
  if (!problem->walls.empty() || !problem->weighted()) return problem;
  for (const auto& part : parts_of(heat, *problem)) {
    if (part->background == 0) box.add(part->support());
  }
  return Problem::about(problem, box);
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
