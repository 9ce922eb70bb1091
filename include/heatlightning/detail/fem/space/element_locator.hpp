// Finds the element that holds a point.
#pragma once

#include "heatlightning/detail/fem/space/element_list.hpp"

namespace heatlightning::detail {

/// A locator refers to the boundary and the list.
class ElementLocator {
 public:
  /// The locator knows only the elements whose boxes are `wanted`.
  ElementLocator(const Boundary& boundary, const ElementList& elements, FunctionRef<bool(const Box&)> wanted)
      : boundary_(&boundary),
        elements_(&elements),
        rounding_(64 * epsilon * (modulus(boundary.box().centre()) + boundary.box().radius())) {
    std::vector<Box> boxes;
    for (std::size_t e = 0; e < elements.size(); ++e) {
      Box box = elements.box(e);
      // The vertices on a wall are off it by rounding, and so are the points.
      const double margin = 1024 * epsilon * (modulus(box.low) + modulus(box.high));
      box.add(box.low, margin);
      box.add(box.high, margin);
      if (!wanted(box)) continue;
      known_.push_back(e);
      boxes.push_back(box);
    }
    tree_ = BoxTree(boxes);
  }

  /// The point of an element that is at z. It has no element if z is beyond them all, by more than rounding and
  /// `slack`. On a membrane, a `fill` chooses the side.
  [[nodiscard]] ElementPoint find(const Place& z, double slack = 0, std::optional<std::size_t> fill = {}) const {
    ElementPoint found;
    double least = infinity;
    const Point point = z.point();
    slack += rounding_;
    tree_.for_each_near({point, point}, slack, [&](std::size_t k) {
      const std::size_t e = known_[k];
      if (least == 0 || behind_slit(e, z) || (fill && (*elements_)[e].fill != *fill)) return;
      const bool curved = elements_->curved(e);
      const Barycentric at = curved ? inverse(e, z) : coordinates(e, z);
      const Triangle triangle = elements_->triangle(e);
      const double distance =
          curved ? modulus(z.from(elements_->map(e, at).place)) : modulus(triangle.nearest(point) - point);
      if (distance >= least ||
          distance > slack + 1024 * epsilon * modulus(point) + (curved ? 1e-4 : 1024 * epsilon) * triangle.diameter())
        return;
      least = distance;
      found = {e, at};
    });
    // The elements follow a membrane only so closely, and the outline decides.
    const bool at_rim = found.element != none && std::min({found.at[0], found.at[1], found.at[2]}) < 1e-4;
    if (at_rim && !fill && boundary_->any_filled()) {
      const std::size_t true_fill = boundary_->fill_at(point);
      const ElementPoint across = true_fill == (*elements_)[found.element].fill ? found : find(z, slack, true_fill);
      if (across.element != none) return across;
    }
    return found;
  }

  /// The elements that may meet a box, in order.
  [[nodiscard]] std::vector<std::size_t> near_to(const Box& box) const {
    return mapped(tree_.near_to(box, 0), [&](std::size_t k) { return known_[k]; });
  }

  /// The reference coordinates of the point of an element that is at z, or close to it.
  [[nodiscard]] Barycentric inverse(std::size_t e, const Place& z) const {
    Barycentric at = coordinates(e, z);
    // A strip can be far thinner than it is curved, and so the steps must be free to leave it.
    const bool free = (*elements_)[e].strip;
    for (int step = 0; step < 12 && elements_->curved(e); ++step) {
      // A little inside, for the map is singular at a point of contact.
      for (double& coordinate : at) coordinate += step == 0 ? 1e-3 * (1 - 3 * coordinate) : 0;
      const ElementMap map = elements_->map(e, at);
      const Point miss = z.from(map.place);
      const double du = cross(miss, map.v) / map.jacobian(), dv = cross(map.u, miss) / map.jacobian();
      if (!std::isfinite(du + dv)) break;
      const Barycentric next{at[0] - du - dv, at[1] + du, at[2] + dv},
          before = std::exchange(at, free ? next : clamped(next));
      if (std::abs(at[1] - before[1]) + std::abs(at[2] - before[2]) < 1e-9) break;
    }
    return free ? clamped(at) : at;
  }

 private:
  static Barycentric clamped(Barycentric at) {
    for (double& coordinate : at) coordinate = std::max(coordinate, 0.0);
    const double sum = at[0] + at[1] + at[2];
    return {at[0] / sum, at[1] / sum, at[2] / sum};
  }

  /// The coordinates of z in the straight triangle of an element's vertices.
  [[nodiscard]] Barycentric coordinates(std::size_t e, const Place& z) const {
    const std::array ways{z.from(elements_->point(e, 0)), z.from(elements_->point(e, 1)),
                          z.from(elements_->point(e, 2))};
    const double sense =
        cross(elements_->point(e, 1) - elements_->point(e, 0), elements_->point(e, 2) - elements_->point(e, 0));
    return clamped({cross(ways[1], ways[2]) / sense, cross(ways[2], ways[0]) / sense, cross(ways[0], ways[1]) / sense});
  }

  /// The two sides of a slit have their elements within rounding of each other, and only a `Place` tells them apart.
  [[nodiscard]] bool behind_slit(std::size_t e, const Place& z) const {
    for (const WallSide& side : elements_->walls(e)) {
      const Edge& edge = boundary_->edges()[side.edge];
      if (edge.bare && edge.faces_away_from(z)) return true;
    }
    return false;
  }

  const Boundary* boundary_;
  const ElementList* elements_;
  double rounding_;  ///< of a point on a wall, which goes with the wall's length even at the origin

  std::vector<std::size_t> known_;
  BoxTree tree_;
};

}  // namespace heatlightning::detail
