// The triangles that heat reaches, with what assembly needs of their shapes, in the order of their elimination.
#pragma once

#include "../krylov/merge_tree.hpp"
#include "../mesh/graded_mesh.hpp"
#include "shape_functions.hpp"

namespace heatlightning::detail {

struct Element {
  /// They ascend, so that both triangles of a side run along it the same way.
  std::array<std::size_t, 3> vertices{};
  std::array<std::size_t, 3> sides{};  ///< a number that both its triangles share
  std::array<double, 3> cotangents{};  ///< of the angle at each vertex
  double twice_area = 0;
};

/// A side of an element on an edge of the boundary.
struct WallSide {
  std::size_t element, side, edge;
  double length;
};

/// A point of an element.
struct ElementPoint {
  std::size_t element = none;
  Barycentric at{};
};

class ElementList {
 public:
  explicit ElementList(const GradedMesh& mesh) : ElementList(mesh, of_interest(mesh)) {}

  [[nodiscard]] std::size_t size() const { return elements_.size(); }
  [[nodiscard]] const Element& operator[](std::size_t e) const { return elements_[e]; }
  [[nodiscard]] const MergeTree& tree() const { return tree_; }
  [[nodiscard]] std::size_t vertex_count() const { return points_.size(); }
  [[nodiscard]] std::size_t side_count() const { return side_count_; }
  [[nodiscard]] Point point(std::size_t e, std::size_t i) const { return points_[elements_[e].vertices[i]]; }

  /// In the order of their elements.
  [[nodiscard]] const Vector<WallSide>& walls() const { return walls_; }
  [[nodiscard]] std::span<const WallSide> walls(std::size_t e) const {
    return {walls_.data() + first_wall_[e], walls_.data() + first_wall_[e + 1]};
  }

  [[nodiscard]] Triangle triangle(std::size_t e) const {
    const Point a = point(e, 0), b = point(e, 1), c = point(e, 2);
    return cross(b - a, c - a) > 0 ? Triangle{a, b, c} : Triangle{a, c, b};
  }

  [[nodiscard]] Box box(std::size_t e) const {
    Box all;
    for (std::size_t i = 0; i < 3; ++i) all.add(point(e, i));
    return all;
  }

 private:
  static std::vector<std::size_t> of_interest(const GradedMesh& mesh) {
    std::vector<std::size_t> triangles;
    for (std::size_t t = 0; t < mesh.triangles().size(); ++t) {
      if (mesh.of_interest(t)) triangles.push_back(t);
    }
    return triangles;
  }

  static MergeTree merged(const Delaunay& mesh, const std::vector<std::size_t>& triangles) {
    std::vector<std::size_t> number(mesh.size(), none);
    Vector<std::array<std::size_t, 2>> neighbours;
    neighbours.reserve(2 * triangles.size());
    for (std::size_t k = 0; k < triangles.size(); ++k) {
      number[triangles[k]] = k;
      for (std::size_t h = 3 * triangles[k]; h < 3 * triangles[k] + 3; ++h) {
        const std::size_t twin = mesh.side(h).twin;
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
    return {triangles.size(), neighbours};
  }

  ElementList(const GradedMesh& graded, const std::vector<std::size_t>& triangles)
      : points_(graded.triangles().points()), tree_(merged(graded.triangles(), triangles)) {
    const Delaunay& mesh = graded.triangles();
    std::vector<std::size_t> numbers(3 * mesh.size(), none);
    elements_.reserve(triangles.size());
    for (const std::size_t k : tree_.order()) {
      std::array<std::size_t, 3> from{3 * triangles[k], 3 * triangles[k] + 1, 3 * triangles[k] + 2};
      for (const std::size_t i : {0U, 1U, 0U}) {
        if (graded.vertex(from[i]) > graded.vertex(from[i + 1])) std::swap(from[i], from[i + 1]);
      }
      first_wall_.push_back(walls_.size());
      Element& element = elements_.emplace_back();
      element.twice_area = 2 * mesh.triangle(triangles[k]).area();
      for (std::size_t i = 0; i < 3; ++i) {
        const std::size_t opposite = Delaunay::next(from[i]);
        const Point at = mesh.start(from[i]);
        element.vertices[i] = graded.vertex(from[i]);
        element.cotangents[i] =
            dot(mesh.start(opposite) - at, mesh.start(Delaunay::next(opposite)) - at) / element.twice_area;
        std::size_t& number = numbers[std::min(opposite, mesh.side(opposite).twin)];
        element.sides[i] = number = number == none ? side_count_++ : number;
        const std::size_t edge = mesh.side(opposite).wall;
        if (edge != none) walls_.push_back({elements_.size() - 1, i, edge, mesh.length(opposite)});
      }
    }
    first_wall_.push_back(walls_.size());
  }

  std::vector<Point> points_;
  MergeTree tree_;
  Vector<Element> elements_;
  Vector<WallSide> walls_;
  std::vector<std::size_t> first_wall_;
  std::size_t side_count_ = 0;
};

/// Finds the element that holds a point. It refers to the list.
class ElementLocator {
 public:
  /// It knows only the elements whose boxes are `wanted`.
  ElementLocator(const ElementList& elements, FunctionRef<bool(const Box&)> wanted) : elements_(&elements) {
    Vector<Box> boxes;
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

  /// No element if z is beyond them all.
  [[nodiscard]] ElementPoint find(Point z) const {
    std::pair nearest(infinity, none);
    tree_.for_each_near({z, z}, 0, [&](std::size_t k) {
      nearest = std::min(nearest, {modulus(elements_->triangle(known_[k]).nearest(z) - z), known_[k]});
    });
    const std::size_t e = nearest.second;
    if (e == none || nearest.first > 1024 * epsilon * (modulus(z) + elements_->triangle(e).diameter())) return {};
    ElementPoint found{e};
    const double sign =
        cross(elements_->point(e, 1) - elements_->point(e, 0), elements_->point(e, 2) - elements_->point(e, 0));
    for (std::size_t i = 0; i < 3; ++i)
      found.at[i] =
          std::max(0.0, cross(elements_->point(e, (i + 1) % 3) - z, elements_->point(e, (i + 2) % 3) - z) / sign);
    const double sum = found.at[0] + found.at[1] + found.at[2];
    for (double& coordinate : found.at) coordinate /= sum;
    return found;
  }

 private:
  const ElementList* elements_;
  std::vector<std::size_t> known_;
  BoxTree tree_;
};

}  // namespace heatlightning::detail
