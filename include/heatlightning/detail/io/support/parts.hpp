// The parts of one body, where a format tells a part from a hole.
#pragma once

#include <set>

#include "heatlightning/io/traced_outline.hpp"

namespace heatlightning::detail {

/// An outer ring, and then its holes.
using PolygonRings = std::vector<Ring>;

/// Rings are read by their nesting. So a part that is listed twice would cancel itself, and one that lies in another
/// would be a hole in it.
class CoveredParts {
 public:
  explicit CoveredParts(std::span<const PolygonRings> parts) : covered(parts.size()) {
    std::vector<Box> boxes(parts.size());
    std::vector<std::size_t> distinct;
    const auto before = [&](std::size_t a, std::size_t b) { return precedes(parts[a], parts[b]); };
    std::set<std::size_t, decltype(before)> seen(before);
    for (std::size_t k = 0; k < parts.size(); ++k) {
      covered[k] = !seen.insert(k).second;
      if (covered[k]) continue;
      distinct.push_back(k);
      for (const Point z : parts[k][0]) boxes[k].add(z);
    }
    const BoxTree tree = BoxTree::of(distinct, [&](std::size_t k) { return boxes[k]; });
    std::vector<std::unique_ptr<Area>> areas(parts.size());
    const auto area = [&](std::size_t k) -> const Area& {
      if (!areas[k]) areas[k] = std::make_unique<Area>(parts[k]);
      return *areas[k];
    };
    // Of two that cover each other, the later goes.
    for (std::size_t k = distinct.size(); k-- > 0;) {
      const std::size_t inner = distinct[k];
      const Box& box = boxes[inner];
      tree.for_each_near({box.centre(), box.centre()}, 0, [&](std::size_t found) {
        const std::size_t outer = distinct[found];
        if (outer == inner || covered[outer] || covered[inner] || boxes[outer].gap({box.low, box.low}) > 0 ||
            boxes[outer].gap({box.high, box.high}) > 0)
          return;
        covered[inner] = covers(area(outer), area(inner));
      });
    }
  }

  std::vector<bool> covered;

 private:
  struct Area {
    std::vector<Edge> edges;
    IndexedEdges index;

    explicit Area(const PolygonRings& part) : edges(edges_of(part)), index(edges) {}
    [[nodiscard]] bool holds_strictly(Point z) const { return !index.touch({z}) && index.surround({z}); }
  };

  static bool precedes(const PolygonRings& a, const PolygonRings& b) {
    return std::lexicographical_compare(a.begin(), a.end(), b.begin(), b.end(), [](const Ring& p, const Ring& q) {
      return std::lexicographical_compare(p.begin(), p.end(), q.begin(), q.end(), [](Point z, Point w) {
        return std::pair(z.real(), z.imag()) < std::pair(w.real(), w.imag());
      });
    });
  }

  static bool covers(const Area& outer, const Area& inner) {
    Box box;
    for (const Edge& edge : inner.edges) {
      if (!outer.index.touch({edge.start}) && !outer.index.surround({edge.start})) return false;
      // A part that fills a hole has every vertex on the wall.
      for (const double side : {-1e-6, 1e-6}) {
        const Point z = (edge.start + edge.end) / 2.0 + side * edge.length * edge.normal();
        if (inner.holds_strictly(z) && !outer.index.surround({z})) return false;
      }
      box.add(edge.box);
    }
    outer.index.for_each_near(box, [&](const Edge& edge) {
      if (inner.holds_strictly(edge.start))
        refuse("one part covers a hole of another near ", edge.start, "; merge them, as shapely's unary_union does");
    });
    return !inner.edges.empty();
  }
};

}  // namespace heatlightning::detail
