// How much of a scene is narrow channels.
#pragma once

#include "heatlightning/detail/domain/boundary.hpp"
#include "heatlightning/detail/domain/primitives/medial_axis.hpp"

namespace heatlightning::detail {

/// The narrowness is measured at a few dozen points on the walls. A gap wider than its edge is long does not count.
struct Narrowness {
  /// An estimate of the integral along all walls of one over the width of the heat beside them. A gap below a hundredth
  /// of its edge counts as that.
  double total = 0;
  double most = 1;  ///< the largest length of an edge over the width beside it, among those that are `insulated`
};

inline Narrowness narrowness(
    const Boundary& boundary,
    FunctionRef<bool(std::size_t edge)> insulated = [](std::size_t /*edge*/) { return false; }) {
  const std::vector<Edge>& edges = boundary.edges();
  const std::size_t samples = std::min<std::size_t>(48, 4 * edges.size());
  Narrowness found;
  for (std::size_t k = 0; k < samples; ++k) {
    const double along = std::fmod(0.618034 * to_double(k) + 0.5, 1.0);
    const std::size_t index = k * edges.size() / samples;
    const Edge& edge = edges[index];
    const double x = edge.length * (0.1 + 0.8 * along);
    const GrowingBall ball{edge.at(x), edge.normal(x)};
    double width = infinity;
    for (const std::size_t i : boundary.tree().near_to({ball.from.point(), ball.from.point()}, edge.length)) {
      if (&edges[i] == &edge || (edges[i].bare && edges[i].body == edge.body)) continue;
      width = std::min({width, 2 * ball.meets_side(edges[i]), 2 * ball.meets_point(edges[i].start)});
    }
    if (!(width < edge.length)) continue;
    found.total += std::min(edge.length / width, 100.0) * to_double(edges.size()) / to_double(samples);
    if (insulated(index)) found.most = std::max(found.most, edge.length / width);
  }
  return found;
}

}  // namespace heatlightning::detail
