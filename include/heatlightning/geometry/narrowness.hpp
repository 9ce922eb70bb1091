// How much of a scene is narrow channels.
#pragma once

#include "boundary.hpp"
#include "medial_axis.hpp"

namespace heatlightning::detail {

/// About the integral along all walls of one over the width of the heat beside them, from a few dozen points. A gap
/// wider than its edge is long does not count, and one below a hundredth of that counts as that.
inline double narrowness(const Boundary& boundary) {
  const Vector<Edge>& edges = boundary.edges();
  const std::size_t samples = std::min<std::size_t>(48, 4 * edges.size());
  double sum = 0;
  for (std::size_t k = 0; k < samples; ++k) {
    const double along = std::fmod(0.618034 * to_double(k) + 0.5, 1.0);
    const Edge& edge = edges[k * edges.size() / samples];
    const double x = edge.length * (0.1 + 0.8 * along);
    const GrowingBall ball{edge.at(x), edge.normal(x)};
    double width = infinity;
    for (const std::size_t i : boundary.tree().near_to({ball.from.point(), ball.from.point()}, edge.length)) {
      if (&edges[i] == &edge || (edges[i].bare && edges[i].body == edge.body)) continue;
      width = std::min({width, 2 * ball.meets_side(edges[i]), 2 * ball.meets_point(edges[i].start)});
    }
    if (width < edge.length) sum += std::min(edge.length / width, 100.0);
  }
  return sum == 0 ? 0 : sum * to_double(edges.size()) / to_double(samples);
}

}  // namespace heatlightning::detail
