// The triangles that heat reaches, with what assembly needs of their shapes, in the order of their elimination.
#pragma once

#include "heatlightning/detail/domain/primitives/piece.hpp"
#include "heatlightning/detail/fem/mesh/graded_mesh.hpp"
#include "heatlightning/detail/fem/space/shape_functions.hpp"
#include "heatlightning/detail/linalg/sparse/merge_tree.hpp"

namespace heatlightning::detail {

struct Element {
  /// The vertices' originals ascend, so that both triangles of a side run along it the same way.
  std::array<std::size_t, 3> vertices{};
  std::array<std::size_t, 3> nodes{};  ///< a vertex on membranes has one for each sector between them
  std::array<std::size_t, 3> sides{};  ///< a number that both its triangles share, unless it is on a membrane
  std::array<double, 3> cotangents{};  ///< of the angle at each vertex
  double twice_area = 0;
  std::size_t fill = none;  ///< the body that it is in

  /// An estimate of the element's length over its height.
  [[nodiscard]] double aspect() const { return std::max({cotangents[0], cotangents[1], cotangents[2]}); }
};

/// A side of an element on an edge of the boundary.
struct WallSide {
  std::size_t element, side, edge;
  double length;
  std::size_t bulge = none;   ///< among those of the list, if it is curved
  std::size_t facing = none;  ///< the wall side across a membrane, if heat reaches that
  bool hosts = false;         ///< whether it is the one of those two sides that stands for both
};

/// A point of an element.
struct ElementPoint {
  std::size_t element = none;
  Barycentric at{};
};

/// Where a point of the reference triangle goes, with the derivatives by its coordinates 1 and 2.
struct ElementMap {
  Place place;
  Point u, v;

  [[nodiscard]] double jacobian() const { return cross(u, v); }
};

class ElementList {
 public:
  explicit ElementList(const GradedMesh& mesh) : ElementList(mesh, of_interest(mesh)) {}

  [[nodiscard]] std::size_t size() const { return elements_.size(); }
  [[nodiscard]] const Element& operator[](std::size_t e) const { return elements_[e]; }
  [[nodiscard]] const MergeTree& tree() const { return tree_; }
  [[nodiscard]] std::size_t node_count() const { return node_count_; }
  [[nodiscard]] std::size_t side_count() const { return side_count_; }
  [[nodiscard]] Point point(std::size_t e, std::size_t i) const { return points_[elements_[e].vertices[i]]; }

  /// The sides that are on walls or membranes, in the order of their elements.
  [[nodiscard]] const std::vector<WallSide>& walls() const { return walls_; }
  [[nodiscard]] std::span<const WallSide> walls(std::size_t e) const {
    return {walls_.data() + first_wall_[e], walls_.data() + first_wall_[e + 1]};
  }

  [[nodiscard]] Triangle triangle(std::size_t e) const {
    const Point a = point(e, 0), b = point(e, 1), c = point(e, 2);
    return cross(b - a, c - a) > 0 ? Triangle{a, b, c} : Triangle{a, c, b};
  }

  [[nodiscard]] std::array<Piece, 3> sides(std::size_t e) const {
    std::array<Piece, 3> all;
    for (std::size_t i = 0; i < 3; ++i) all[i] = {point(e, side_ends[i][0]), point(e, side_ends[i][1])};
    for (const WallSide& side : walls(e)) {
      if (side.bulge != none) all[side.side].bulge = std::make_shared<Bulge>(bulges_[side.bulge]);
    }
    return all;
  }

  [[nodiscard]] Box box(std::size_t e) const {
    const double bulge = margin(e);
    Box all;
    for (std::size_t i = 0; i < 3; ++i) all.add(point(e, i), bulge);
    return all;
  }

  /// The one of some elements whose first vertex is farthest from z.
  [[nodiscard]] std::size_t farthest(Point z, std::size_t first, std::size_t end) const {
    std::size_t found = first;
    for (std::size_t e = first; e < end; ++e) {
      if (std::norm(point(e, 0) - z) > std::norm(point(found, 0) - z)) found = e;
    }
    return found;
  }

  [[nodiscard]] bool any_curved() const { return !bulges_.empty(); }
  [[nodiscard]] bool curved(std::size_t e) const {
    const std::span<const WallSide> sides = walls(e);
    return std::any_of(sides.begin(), sides.end(), [](const WallSide& side) { return side.bulge != none; });
  }
  /// An upper bound on the distance between a side and its chord.
  [[nodiscard]] double margin(const WallSide& side) const {
    return side.bulge == none ? 0 : 1.2 * bulges_[side.bulge].sagitta();
  }

  [[nodiscard]] double margin(std::size_t e) const {
    return sum_of(walls(e), [&](const WallSide& side) { return margin(side); });
  }

  /// A curved side is blended in, so that it is followed at a steady speed (Szabo and Babuska, Finite Element Analysis,
  /// 1991, chapter 6).
  [[nodiscard]] ElementMap map(std::size_t e, const Barycentric& at) const {
    const Point anchor = point(e, at[0] >= std::max(at[1], at[2]) ? 0 : at[1] >= at[2] ? 1 : 2);
    Point offset;
    std::array<Point, 3> slopes{};
    for (std::size_t i = 0; i < 3; ++i) offset += at[i] * (slopes[i] = point(e, i) - anchor);
    for (const WallSide& side : walls(e)) {
      if (side.bulge == none) continue;
      const auto [a, b] = side_ends[side.side];
      const Motion phi = bulges_[side.bulge](at[b] - at[a]);
      offset += at[a] * at[b] * phi.at;
      slopes[a] += at[b] * (phi.at - at[a] * phi.velocity);
      slopes[b] += at[a] * (phi.at + at[b] * phi.velocity);
    }
    return {{anchor, offset}, slopes[1] - slopes[0], slopes[2] - slopes[0]};
  }

 private:
  static std::vector<std::size_t> of_interest(const GradedMesh& mesh) {
    std::vector<std::size_t> triangles = first_indices(mesh.triangles().size());
    std::erase_if(triangles, [&](std::size_t t) { return !mesh.of_interest(t); });
    return triangles;
  }

  static MergeTree merged(const Delaunay& mesh, const std::vector<std::size_t>& triangles) {
    std::vector<std::size_t> number(mesh.size(), none);
    std::vector<std::array<std::size_t, 2>> neighbours;
    neighbours.reserve(2 * triangles.size());
    for (std::size_t k = 0; k < triangles.size(); ++k) {
      number[triangles[k]] = k;
      for (std::size_t h = 3 * triangles[k]; h < 3 * triangles[k] + 3; ++h) {
        const std::size_t twin = mesh.across(h);
        if (twin != none && number[twin / 3] != none) neighbours.push_back({number[twin / 3], k});
      }
    }
    // Where the reach ends, two triangles can share a vertex and no side.
    std::vector<std::size_t> at_vertex(mesh.points().size(), none);
    for (std::size_t k = 0; k < triangles.size(); ++k) {
      for (std::size_t h = 3 * triangles[k]; h < 3 * triangles[k] + 3; ++h) {
        const std::size_t twin = mesh.side(h).twin;
        if (twin == none || number[twin / 3] != none) continue;
        for (const std::size_t vertex : {mesh.side(h).from, mesh.side(twin).from}) {
          const std::size_t other = std::exchange(at_vertex[vertex], k);
          if (other != none && other != k) neighbours.push_back({other, k});
        }
      }
    }
    std::vector<Point> centres = mapped(triangles, [&](std::size_t t) {
      return (mesh.start(3 * t) + mesh.start(3 * t + 1) + mesh.start(3 * t + 2)) / 3.0;
    });
    return {centres, neighbours};
  }

  ElementList(const GradedMesh& graded, const std::vector<std::size_t>& triangles)
      : points_(graded.triangles().points()), tree_(merged(graded.triangles(), triangles)) {
    const Delaunay& mesh = graded.triangles();
    std::vector<std::size_t> numbers(3 * mesh.size(), none), wall_sides(numbers);
    const std::vector<std::size_t> fills = mesh.fills(), nodes = mesh.sectors(), originals = mesh.originals();
    elements_.reserve(triangles.size());
    for (const std::size_t k : tree_.order()) {
      std::array<std::size_t, 3> from{3 * triangles[k], 3 * triangles[k] + 1, 3 * triangles[k] + 2};
      for (const std::size_t i : {0U, 1U, 0U}) {
        if (originals[graded.vertex(from[i])] > originals[graded.vertex(from[i + 1])]) std::swap(from[i], from[i + 1]);
      }
      first_wall_.push_back(walls_.size());
      Element& element = elements_.emplace_back();
      element.fill = fills[triangles[k]];
      element.twice_area = 2 * mesh.triangle(triangles[k]).area();
      for (std::size_t i = 0; i < 3; ++i) {
        const std::size_t opposite = Delaunay::next(from[i]);
        const Point at = mesh.start(from[i]);
        element.vertices[i] = graded.vertex(from[i]);
        element.nodes[i] = nodes[from[i]];
        node_count_ = std::max(node_count_, nodes[from[i]] + 1);
        element.cotangents[i] =
            dot(mesh.start(opposite) - at, mesh.start(Delaunay::next(opposite)) - at) / element.twice_area;
        const std::size_t twin = mesh.across(opposite), edge = mesh.on_rim(opposite) ? none : mesh.side(opposite).wall;
        std::size_t& number = numbers[edge != none && !mesh.on_seam(opposite) ? opposite : std::min(opposite, twin)];
        element.sides[i] = number = number == none ? side_count_++ : number;
        if (edge == none) continue;
        wall_sides[opposite] = walls_.size();
        walls_.push_back({elements_.size() - 1, i, edge, mesh.length(opposite)});
        if (twin != none && wall_sides[twin] != none && !mesh.on_seam(opposite)) {
          walls_.back().facing = wall_sides[twin];
          walls_[wall_sides[twin]].facing = wall_sides[opposite];
          walls_[wall_sides[twin]].hosts = true;
        }
        if (const Edge* curve = mesh.curve(opposite)) {
          std::array ends = mesh.positions(opposite);
          walls_.back().length = ends[0] - ends[1];
          walls_.back().bulge = bulges_.size();
          if (opposite != from[side_ends[i][0]]) std::swap(ends[0], ends[1]);
          bulges_.emplace_back(*curve, ends[0], ends[1]);
        }
      }
    }
    first_wall_.push_back(walls_.size());
  }

  std::vector<Point> points_;
  MergeTree tree_;
  std::vector<Element> elements_;
  std::vector<WallSide> walls_;
  std::vector<Bulge> bulges_;
  std::vector<std::size_t> first_wall_;
  std::size_t node_count_ = 0, side_count_ = 0;
};

}  // namespace heatlightning::detail
