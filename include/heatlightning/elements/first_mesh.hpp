// The mesh that refinement starts from. Two degrees on one mesh agree on what neither sees, so this must already
// resolve every length of the problem: each short edge, neck and change of wall, and the diffusion length at each
// source.
#pragma once

#include "../initial/loads.hpp"
#include "../mesh/graded_mesh.hpp"
#include "space.hpp"

namespace heatlightning::detail {

/// Whether the solution, or the field of one body, can have a kink at the start of an edge even where the wall is
/// straight.
inline bool wall_changes(const Problem& problem, std::size_t index) {
  const Edge& edge = problem.boundary.edges()[index];
  const Wall &own = problem.walls[index], &before = problem.walls[edge.previous];
  return own.fixed != before.fixed || own.reactivity != before.reactivity || own.data != before.data ||
         (own.absorbs() && problem.boundary.edges()[edge.previous].body != edge.body);
}

/// The leading power of the distance at the start of an edge, in the solution or in the field of one body. It is pi
/// over the angle, or half that where a fixed value ends.
inline double leading_power(const Problem& problem, std::size_t index) {
  const Vector<Edge>& edges = problem.boundary.edges();
  // A wall that takes in far more than diffuses along it is as good as fixed.
  const auto fixed = [&](std::size_t i) {
    return problem.walls[i].fixed || problem.walls[i].reactivity * edges[i].length > 30 * problem.options.diffusivity;
  };
  const std::size_t before = edges[index].previous;
  const bool ends = fixed(index) != fixed(before) || (fixed(index) && edges[before].body != edges[index].body);
  const double power = pi / problem.boundary.fluid_angle(edges[index]) / (ends ? 2 : 1);
  // Any other change of wall leaves r log r.
  return wall_changes(problem, index) ? std::min(power, 0.9) : power;
}

/// A corner that is all but flat is left to the polynomials.
inline Singularity singularity(double power) {
  return power < 0.6 ? Singularity::strong : power < 0.92 ? Singularity::weak : Singularity::smooth;
}

/// The points and edges that heat comes from.
class Origins {
 public:
  explicit Origins(const Loads& loads) {
    for (const Loads::Source& source : loads.sources()) add(source.part->seed, source.part->seed);
    for (std::size_t i = 0; i < loads.problem().walls.size(); ++i) {
      const Edge& edge = loads.problem().boundary.edges()[i];
      if (loads.of_edge(i) != none) add(edge.start, edge.end);
    }
    tree_ = BoxTree::of(all_);
  }

  [[nodiscard]] const Box& box() const { return box_; }

  [[nodiscard]] bool touch(const Box& box) const {
    bool any = false;
    tree_.for_each_near(box, 0, [&](std::size_t /*origin*/) { any = true; });
    return any;
  }

  /// No origin may cross the triangle.
  [[nodiscard]] double distance(const Triangle& triangle) const {
    const auto from_origin = [&](std::size_t k) {
      const auto& [from, to, box] = all_[k];
      // From far off, any vertex will do.
      const Point way = triangle.a - from, u = triangle.b - triangle.a, v = triangle.c - triangle.a;
      if (from == to && dot(way, way) > 100 * std::max(dot(u, u), dot(v, v)))
        return modulus(way) - std::sqrt(std::max(dot(u, u), dot(v, v)));
      double least = modulus(triangle.nearest(from) - from);
      if (from == to) return least;
      for (const Point z : {triangle.a, triangle.b, triangle.c})
        least = std::min(least, modulus(nearest_on_segment(z, from, to) - z));
      return std::min(least, modulus(triangle.nearest(to) - to));
    };
    if (all_.size() == 1) return from_origin(0);
    Box own;
    for (const Point z : {triangle.a, triangle.b, triangle.c}) own.add(z);
    double floor = -infinity;
    tree_.search([&](const Box& box, double /*weight*/) { return -std::max(0.0, box.gap(own)); }, floor,
                 [&](std::size_t k) { floor = std::max(floor, -from_origin(k)); });
    return -floor;
  }

 private:
  struct Origin {
    Point from, to;
    Box box;
  };

  void add(Point from, Point to) {
    all_.push_back({from, to, {from, from}});
    all_.back().box.add(to);
    box_.add(all_.back().box);
  }

  Vector<Origin> all_;
  BoxTree tree_;
  Box box_;
};

/// How far the heat spreads.
struct DiffusionLengths {
  double shortest = 0;  ///< the least that must be resolved at a source
  double reach = 0;     ///< beyond this distance from the sources there are no elements

  /// Less than `negligible` of the heat gets beyond the reach by the `last` time.
  static DiffusionLengths until(const Problem& problem, double shortest_lag, double last, double negligible) {
    const double diffusivity = problem.options.diffusivity, rate = problem.options.decay_rate;
    const double digits = -std::log(negligible);
    return {std::sqrt(diffusivity / (1 / shortest_lag + rate)),
            std::min(std::sqrt(4 * diffusivity * last * digits), digits * std::sqrt(diffusivity / rate))};
  }

  /// At s = 0 with no decay, all heat comes back from the open plane. A reflecting frame then disturbs the shares by
  /// the square of the ratio of the sizes.
  static DiffusionLengths at_rest(const Problem& problem, const Origins& origins, double negligible) {
    Box box = problem.boundary.box();
    box.add(origins.box());
    const double screening = std::sqrt(problem.options.diffusivity / problem.options.decay_rate);
    return {std::min(box.radius(), screening),
            screening < infinity ? std::min(limits::length * limits::length, (2 - std::log(negligible)) * screening)
                                 : 4 * box.radius() / std::sqrt(negligible)};
  }
};

/// It refers to the origins.
inline GradedMesh first_mesh(const Problem& problem, const Origins& origins, DiffusionLengths lengths) {
  const Boundary& boundary = problem.boundary;
  Box frame = boundary.box();
  frame.add(origins.box());
  const double margin = boundary.open() ? std::max(lengths.reach, frame.radius() / 8) : frame.radius();
  frame.add(frame.low, margin);
  frame.add(frame.high, margin);
  std::vector<double> sharpness;
  for (std::size_t i = 0; i < boundary.edges().size(); ++i)
    sharpness.push_back(
        wall_changes(problem, i) ? 1 : std::min(1.0, std::abs(boundary.fluid_angle(boundary.edges()[i]) - pi)));
  const auto sizing = [&origins, lengths](const Triangle& triangle) {
    const double distance = origins.distance(triangle);
    return distance < lengths.reach ? 0.7 * lengths.shortest + 0.6 * distance : 0;
  };
  return {
      boundary, frame, sharpness, sizing, limits::elements, std::clamp(1e-3 * problem.options.tolerance, 1e-13, 1e-7)};
}

}  // namespace heatlightning::detail
