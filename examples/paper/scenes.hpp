// The shapes of La Croix and Lindsay (arXiv:2506.22576). Where the paper gives no vertices, these match it in kind.
#pragma once

#include <heatlightning/geometry/shapes.hpp>

namespace paper {
namespace hl = heatlightning;
using hl::Point;

inline hl::Polygon regular(int sides, Point centre, double side, double turn = 0) {
  const double step = 2 * std::numbers::pi / sides;
  std::vector<Point> vertices(static_cast<std::size_t>(sides));
  for (int k = 0; Point & vertex : vertices)
    vertex = centre + std::polar(side / (2 * std::sin(step / 2)), turn + step * k++);
  return hl::Polygon(vertices);
}

inline hl::Polygon square() { return {{-1, -1}, {1, -1}, {1, 1}, {-1, 1}}; }
inline hl::Polygon l_shape() { return {{0, 0}, {2, 0}, {2, 1}, {1, 1}, {1, 2}, {0, 2}}; }
inline hl::Polygon triangle() { return {{1, 0.5}, {0, 1}, {0, 0}}; }

/// The paper gives only the Runge centres of its irregular body, 5 + 2.5i and 4.5 + 3i.
inline hl::Polygon irregular() { return {{4, 2}, {6, 1.8}, {6.2, 2.9}, {5.1, 3.1}, {4.9, 4.2}, {3.8, 3.8}}; }

inline hl::Scene three_small() {
  hl::Scene scene;
  scene.add(regular(3, {-1, 2.5}, 0.3, std::numbers::pi / 2));
  scene.add(regular(4, {-2, -1}, 0.3, std::numbers::pi / 4));
  scene.add(hl::Polygon({{2.9, -3.1}, {3.2, -3.1}, {2.9, -2.8}}));
  return scene;
}

/// Triangles (even numbers) and squares on a lattice of spacing 2, with one site left for the source at -2.
inline hl::Scene eight_small() {
  const std::vector<Point> sites{{-2, -2}, {0, -2}, {2, -2}, {2, 0}, {2, 2}, {0, 2}, {-2, 2}, {0, 0}};
  const std::vector<double> sides{0.42, 0.18, 0.55, 0.31, 0.12, 0.47, 0.26, 0.35};
  hl::Scene scene;
  for (std::size_t k = 0; k < sites.size(); ++k) {
    scene.add(regular(k % 2 == 0 ? 3 : 4, sites[k], sides[k], 2.4 * static_cast<double>(k)));
  }
  return scene;
}

inline hl::Scene three_large() {
  hl::Scene scene;
  scene.add(hl::Polygon({{-2.5, -1}, {-0.5, -1}, {-0.5, 0}, {-1.5, 0}, {-1.5, 1}, {-2.5, 1}}));
  scene.add(hl::Polygon({{0.5, 0.3}, {1.9, 0.3}, {1.9, 1.7}, {0.5, 1.7}}));
  scene.add(regular(6, {2.6, -1.4}, 0.8));
  return scene;
}

}  // namespace paper
