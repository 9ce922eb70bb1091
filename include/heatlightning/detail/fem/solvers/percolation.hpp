// The directions in which heat can get through a mesh at all.
#pragma once

#include "heatlightning/detail/fem/system/assembly.hpp"
#include "heatlightning/problem/tensor.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// A closed path through a scene that repeats ends a lattice vector from where it began. So does one from plate to
/// plate end a width away, if the plates count as one point. Nothing flows at right angles to all these windings.
class Percolation {
 public:
  explicit Percolation(const Assembly& assembly) {
    const Problem& problem = assembly.problem();
    const ElementList& elements = assembly.space().elements();
    const std::size_t plates = elements.node_count();
    nodes_.resize(plates + 1);
    const Box& box = problem.boundary.box();
    const Point size = box.high - box.low;
    // Rounding leaves far less of a path that does not wind.
    const std::optional<Lattice>& lattice = problem.boundary.lattice();
    least_ = (lattice ? modulus(lattice->a()) : std::min(size.real(), size.imag())) / 2;
    for (std::size_t e = 0; e < elements.size(); ++e) {
      for (const std::size_t i : {1U, 2U})
        join(elements[e].nodes[0], elements[e].nodes[i], elements.point(e, i) - elements.point(e, 0));
    }
    for (const WallSide& side : elements.walls()) {
      const auto end = [&](const WallSide& wall_side) {
        return elements[wall_side.element].nodes[side_ends[wall_side.side][0]];
      };
      if (side.hosts && assembly.permeance(side) > 0) join(end(side), end(elements.walls()[side.facing]), 0);
    }
    for (const WallSide& side : elements.walls()) {
      if (problem.walls[side.edge].fixed)
        join(plates, elements[side.element].nodes[side_ends[side.side][0]], 0,
             problem.boundary.edges()[side.edge].normal());
    }
  }

  /// The tensor without what only rounding has left in a direction that is blocked.
  [[nodiscard]] Tensor passed(const Tensor& k) const {
    if (both_) return k;
    const double x = way_.real(), y = way_.imag();
    return (k.xx * x * x + 2 * k.xy * x * y + k.yy * y * y) * Tensor{x * x, x * y, y * y};
  }

 private:
  struct Node {
    std::size_t parent = none;
    Point way{};  ///< the way from the parent to the node
  };

  /// The root of a node's tree, and the way from that root to the node.
  std::pair<std::size_t, Point> root(std::size_t i) {
    Point way;
    for (; nodes_[i].parent != none; i = nodes_[i].parent) {
      if (const Node& above = nodes_[nodes_[i].parent]; above.parent != none)
        nodes_[i] = {above.parent, above.way + nodes_[i].way};
      way += nodes_[i].way;
    }
    return {i, way};
  }

  /// Joins two nodes that are a `way` apart, and notes any winding that this closes. Between plates, only the part of a
  /// winding along their `normal` counts.
  void join(std::size_t from, std::size_t to, Point way, Point normal = 0) {
    const auto [a, to_first] = root(from);
    const auto [b, to_second] = root(to);
    Point gap = to_first + way - to_second;
    if (a != b) {
      nodes_[std::max(a, b)] = {std::min(a, b), a < b ? gap : -gap};
      return;
    }
    if (normal != 0.0) gap = dot(gap, normal) * normal;
    if (dot(gap, gap) < square(least_)) return;
    // An axis is kept exact.
    const auto exact = [](double x) { return std::abs(x) < 1e-11 ? 0 : x; };
    gap /= modulus(gap);
    if (way_ == 0.0) way_ = {exact(gap.real()), exact(gap.imag())};
    both_ = both_ || std::abs(cross(way_, gap)) > 1e-9;
  }

  std::vector<Node> nodes_;
  double least_ = 0;
  Point way_;  ///< the direction of the first winding
  bool both_ = false;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
