// The rim of the cell that stands for a scene that repeats: where to lay it, and which of its parts are the same.
#pragma once

#include "heatlightning/detail/domain/body_wall.hpp"

namespace heatlightning::detail {

/// A `fraction` of the way through the widest gap between some numbers, modulo 1.
inline double in_widest_gap(std::vector<double> numbers, double fraction) {
  if (numbers.empty()) return fraction;
  for (double& x : numbers) x -= std::floor(x);
  std::sort(numbers.begin(), numbers.end());
  numbers.push_back(numbers[0] + 1);
  std::size_t widest = 0;
  for (std::size_t k = 1; k + 1 < numbers.size(); ++k) {
    if (numbers[k + 1] - numbers[k] > numbers[widest + 1] - numbers[widest]) widest = k;
  }
  return numbers[widest] + fraction * (numbers[widest + 1] - numbers[widest]);
}

/// A cell about the middle of the bodies, whose rim keeps clear of their vertices and grazes no curve. With an
/// irrational `fraction`, it has no point that a user would choose either.
inline Lattice clear_cell(const Lattice& lattice, std::span<const BodyWall> bodies, double fraction) {
  Box box;
  for (const BodyWall& body : bodies) box.add(body.box);
  const Point centre = bodies.empty() ? 0 : box.centre();
  std::array<double, 2> origin{};
  for (std::size_t axis = 0; axis < 2; ++axis) {
    const auto along = [&](Point way) {
      return axis == 0 ? lattice.multiples(way).real() : lattice.multiples(way).imag();
    };
    std::vector<double> avoided;
    for (const BodyWall& body : bodies) {
      for (const Edge& edge : body.edges) {
        avoided.push_back(along(edge.start - centre));
        const std::vector<double> x = edge.straight() ? std::vector<double>() : edge.stations();
        for (std::size_t k = 1; k < x.size(); ++k) {
          if (along(imaginary * edge.normal(x[k - 1])) * along(imaginary * edge.normal(x[k])) <= 0)
            avoided.push_back(along(edge.at((x[k - 1] + x[k]) / 2).from(centre)));
        }
      }
    }
    origin[axis] = in_widest_gap(std::move(avoided), axis == 0 ? fraction : fraction * std::numbers::ln2 * 1.5);
    origin[axis] -= std::ceil(origin[axis]);
  }
  return lattice.at(centre + lattice.vector({origin[0], origin[1]}));
}

/// Gives each exposed edge of the `cell`, which is a body until then, its image across the cell. False if they do not
/// match to within `rounding`.
inline bool pair_rim(std::span<Edge> edges, std::size_t cell, const Lattice& lattice, double rounding) {
  std::array<std::vector<std::size_t>, 4> sides;
  for (std::size_t i = 0; i < edges.size(); ++i) {
    if (edges[i].body == cell) sides[edges[i].number].push_back(i);
  }
  for (std::size_t k = 0; k < 4; ++k) {
    const std::vector<std::size_t>&near_side = sides[k], &other = sides[(k + 2) % 4];
    if (near_side.size() != other.size()) return false;
    const Point way = std::array{lattice.b(), -lattice.a(), -lattice.b(), lattice.a()}[k];
    for (std::size_t n = 0; n < near_side.size(); ++n) {
      Edge& edge = edges[near_side[n]];
      edge.body = none;
      edge.image = other[near_side.size() - 1 - n];
      const Edge& image = edges[edge.image];
      // A wall that meets the rim at a small angle fixes the point less well.
      const double allowed = std::min(1e6 * rounding, edge.length / 4);
      if (modulus(edge.start + way - image.end) > allowed || edge.fill != image.fill) return false;
    }
  }
  return true;
}

}  // namespace heatlightning::detail
