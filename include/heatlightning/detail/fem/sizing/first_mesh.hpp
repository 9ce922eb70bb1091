// The mesh that refinement starts from. Two degrees on one mesh agree on what neither sees, so this must already
// resolve every length of the problem: each short edge, neck and change of wall, and the diffusion length at each
// source.
#pragma once

#include "heatlightning/detail/fem/mesh/graded_mesh.hpp"
#include "heatlightning/detail/fem/sizing/point_loads.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// The least size that any copy of a triangle has in a scene that repeats. No element may reach from a vertex to its
/// own image.
inline double least_of_copies(const Lattice& lattice, const Triangle& triangle,
                              FunctionRef<double(const Triangle&)> size) {
  double least = std::min(0.9 * modulus(lattice.a()), size(triangle));
  for (const Point shift : lattice.neighbours()) {
    const Triangle copy = triangle.moved(shift);
    // What is in the cell asks for no size below half its distance.
    if (lattice.box().gap(copy.box()) < 2 * std::min(least, triangle.diameter())) least = std::min(least, size(copy));
  }
  return least;
}

/// It refers to the query and the origins, and calls `poll` now and then, whenever it is refined.
inline GradedMesh first_mesh(const Query& query, const Origins& origins, const Cores& cores, const PointLoads& sources,
                             std::function<void()> poll) {
  const Problem& problem = query.problem();
  const Boundary& boundary = problem.boundary;
  Box frame = boundary.box();
  if (origins.box().low.real() < infinity) frame.add(origins.box());
  const double margin = boundary.open() ? std::max(origins.lengths().reach, frame.radius() / 8) : frame.radius();
  frame.add(frame.low, margin);
  frame.add(frame.high, margin);
  std::vector<Grading::Seed> points = sources.seeds;
  for (const Cores::Core& core : cores.all()) {
    if (core.size < infinity) points.push_back({core.centre, core.centre, core.size * core.radius});
  }
  std::vector<double> sharpness;
  for (std::size_t i = 0; i < boundary.edges().size(); ++i) {
    const Edge& edge = boundary.edges()[i];
    const double angle = boundary.fluid_angle(edge);
    sharpness.push_back(wall_changes(problem, i) ? 1 : std::min(1.0, std::abs(angle - pi)));
    if (const double neck = neck_length(problem, i); neck < edge.length)
      points.push_back({edge.start, edge.start, 4 * std::max(neck, cusp_size(problem, i))});
    // Tangent walls have no length of their own, and an element that ends at their contact serves no source well.
    for (std::size_t k = 0; angle < 0.01 && k < query.loads->sources().size(); ++k) {
      const auto& part = *query.loads->sources()[k].part;
      const double distance = std::max(modulus(part.seed - edge.start), boundary.cusp_radius(edge));
      if (part.scatter < infinity && distance > 0 && distance < edge.length)
        points.push_back({edge.start, edge.start, distance / 4});
    }
  }
  const auto sizing = [&origins, &boundary, finer = std::make_shared<Grading>(std::move(points), 1.2),
                       poll = std::move(poll), calls = 0U](const Triangle& triangle) mutable {
    if (++calls % 4096 == 0) poll();
    const auto size = [&](const Triangle& own) { return std::min(origins.size(own), (*finer)(own)); };
    const std::optional<Lattice>& lattice = boundary.lattice();
    return lattice ? least_of_copies(*lattice, triangle, size) : size(triangle);
  };
  return {
      boundary, frame, sharpness, sizing, limits::elements, std::clamp(1e-3 * problem.options.tolerance, 1e-13, 1e-7)};
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
