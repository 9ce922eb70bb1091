// The mesh that refinement starts from. Two degrees on one mesh agree on what neither sees, so this must already
// resolve every length of the problem: each short edge, neck and change of wall, and the diffusion length at each
// source.
#pragma once

#include "heatlightning/detail/fem/mesh/graded_mesh.hpp"
#include "heatlightning/detail/fem/sizing/corners.hpp"
#include "heatlightning/detail/fem/sizing/size_field.hpp"
#include "heatlightning/detail/fem/sizing/weight_sizes.hpp"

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

/// The `seeds` ask for smaller elements at some points. The mesh refers to the problem, and calls `poll` now and then,
/// whenever it is refined.
inline GradedMesh first_mesh(const Problem& problem, SizeField sizes, std::vector<Grading::Seed> seeds,
                             std::function<void()> poll) {
  const Boundary& boundary = problem.boundary;
  Box frame = boundary.box();
  if (!sizes.box().empty()) frame.add(sizes.box());
  for (const Edge& edge : boundary.edges()) {
    if (edge.axis) frame.add(edge.box);
  }
  const double margin = boundary.open() ? std::max(sizes.lengths().reach, frame.radius() / 8) : frame.radius();
  frame.add(frame.low, margin);
  frame.add(frame.high, margin);

  std::vector<double> sharpness;
  for (std::size_t i = 0; i < boundary.edges().size(); ++i) {
    const Edge& edge = boundary.edges()[i];
    const double angle = boundary.fluid_angle(edge);
    sharpness.push_back(wall_changes(problem, i) ? 1 : std::min(1.0, std::abs(angle - pi)));
    if (const double neck = neck_length(problem, i); neck < edge.length)
      seeds.push_back({edge.start, edge.start, 4 * std::max(neck, cusp_size(problem, i))});
  }
  std::vector<WallLayer> layers = sizes.layers();
  const auto sizing = [&problem, &boundary, weighted = problem.weighted(),
                       usual = std::make_shared<SizeField>(std::move(sizes)),
                       finer = std::make_shared<Grading>(std::move(seeds), 1.2), poll = std::move(poll),
                       calls = 0U](const Triangle& triangle) mutable {
    if (++calls % 4096 == 0) poll();
    const auto size = [&](const Triangle& copy) { return std::min(usual->size(copy), (*finer)(copy)); };
    const std::optional<Lattice>& lattice = boundary.lattice();
    const double most = weighted ? size_for_weights(problem, triangle) : infinity;
    return most == 0 ? 0 : std::min(most, lattice ? least_of_copies(*lattice, triangle, size) : size(triangle));
  };
  return {boundary,         frame,
          sharpness,        sizing,
          limits::elements, std::clamp(1e-3 * problem.options.tolerance, 1e-13, 1e-7),
          std::move(layers)};
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
