// The triangles that heat reaches, with what assembly needs of their shapes, in the order of their elimination.
#pragma once

#include "heatlightning/detail/domain/primitives/piece.hpp"
#include "heatlightning/detail/fem/mesh/graded_mesh.hpp"
#include "heatlightning/detail/fem/space/barycentric.hpp"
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
  bool strip = false;       ///< whether it was cut from a triangle for a boundary layer

  /// An estimate of the element's length over its height.
  [[nodiscard]] double aspect() const { return std::max({cotangents[0], cotangents[1], cotangents[2]}); }
};

/// A side of an element on an edge of the boundary; or, with no edge, on the frontier where the elements end.
struct WallSide {
  std::size_t element, side, edge;
  double length;

  std::size_t facing = none;  ///< the wall side across a membrane, if heat reaches that
  bool hosts = false;         ///< whether it is the one of those two sides that stands for both
  std::size_t number = 0;     ///< among the sides of the walls, and then those of the frontier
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
  explicit ElementList(const GradedMesh& mesh, unsigned threads = 1) : ElementList(mesh, mesh.with_layers(), threads) {}

  [[nodiscard]] std::size_t size() const { return elements_.size(); }
  [[nodiscard]] const Element& operator[](std::size_t e) const { return elements_[e]; }
  [[nodiscard]] const MergeTree& tree() const { return tree_; }
  [[nodiscard]] std::size_t node_count() const { return node_count_; }
  [[nodiscard]] std::size_t side_count() const { return side_count_; }
  [[nodiscard]] Point point(std::size_t e, std::size_t i) const { return points_[elements_[e].vertices[i]]; }

  /// The vertices of the graded mesh that an element's go with.
  [[nodiscard]] std::array<std::size_t, 3> anchors(std::size_t e) const {
    const auto [a, b, c] = elements_[e].vertices;
    return {anchor(a), anchor(b), anchor(c)};
  }
  [[nodiscard]] std::size_t anchor(std::size_t vertex) const { return anchors_.empty() ? vertex : anchors_[vertex]; }
  [[nodiscard]] std::size_t vertex_count() const { return points_.size(); }

  /// The sides that are on walls or membranes, in the order of their elements.
  [[nodiscard]] const std::vector<WallSide>& walls() const { return walls_; }
  [[nodiscard]] std::span<const WallSide> walls(std::size_t e) const {
    return {walls_.data() + first_wall_[e], walls_.data() + first_wall_[e + 1]};
  }

  /// In the order of their elements.
  [[nodiscard]] const std::vector<WallSide>& frontier() const { return frontier_; }
  [[nodiscard]] std::span<const WallSide> frontier(std::size_t e) const {
    const auto [first, last] =
        std::equal_range(frontier_.begin(), frontier_.end(), WallSide{e, 0, 0, 0},
                         [](const WallSide& a, const WallSide& b) { return a.element < b.element; });
    return {frontier_.data() + (first - frontier_.begin()), static_cast<std::size_t>(last - first)};
  }

  [[nodiscard]] Triangle triangle(std::size_t e) const {
    const Point a = point(e, 0), b = point(e, 1), c = point(e, 2);
    return cross(b - a, c - a) > 0 ? Triangle{a, b, c} : Triangle{a, c, b};
  }

  [[nodiscard]] std::array<Piece, 3> sides(std::size_t e) const {
    std::array<Piece, 3> all;
    for (std::size_t i = 0; i < 3; ++i) all[i] = {point(e, side_ends[i][0]), point(e, side_ends[i][1])};
    for (const Warp& warp : warps(e)) {
      for (std::size_t i = 0; i < 3; ++i) {
        const auto [a, b] = side_ends[i];
        if (warp.on(i) > 0)
          all[i].bulge = std::make_shared<Bulge>(bulges_[warp.bulge], warp.last[a] - warp.first[a],
                                                 warp.last[b] - warp.first[b], warp.on(i));
      }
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
  [[nodiscard]] bool curved(std::size_t e) const { return !warps(e).empty(); }
  [[nodiscard]] bool curved(std::size_t e, std::size_t side) const {
    return sum_of(warps(e), [side](const Warp& warp) { return warp.on(side); }) > 0;
  }

  /// An upper bound on the distance between an element's sides and their chords.
  [[nodiscard]] double margin(std::size_t e) const {
    return sum_of(warps(e), [&](const Warp& warp) { return 1.2 * bulges_[warp.bulge].sagitta(); });
  }

  /// A curved side is blended in, so that it is followed at a steady speed (Szabo and Babuska, Finite Element Analysis,
  /// 1991, chapter 6). A strip has the map of the triangle that it was cut from, and so follows the wall however thin
  /// it is.
  [[nodiscard]] ElementMap map(std::size_t e, const Barycentric& at) const {
    const Point anchor = point(e, at[0] >= std::max(at[1], at[2]) ? 0 : at[1] >= at[2] ? 1 : 2);
    Point offset;
    std::array<Point, 3> slopes{};
    for (std::size_t i = 0; i < 3; ++i) offset += at[i] * (slopes[i] = point(e, i) - anchor);
    for (const auto& [bulge, first, last] : warps(e)) {
      const double a = std::inner_product(at.begin(), at.end(), first.begin(), 0.0),
                   b = std::inner_product(at.begin(), at.end(), last.begin(), 0.0);
      const Motion phi = bulges_[bulge](std::clamp(b - a, -1.0, 1.0));
      offset += a * b * phi.at;
      const Point by_first = b * (phi.at - a * phi.velocity), by_last = a * (phi.at + b * phi.velocity);
      for (std::size_t i = 0; i < 3; ++i) slopes[i] += first[i] * by_first + last[i] * by_last;
    }
    return {{anchor, offset}, slopes[1] - slopes[0], slopes[2] - slopes[0]};
  }

 private:
  /// A curved side of the triangle that an element is a part of, with the barycentric coordinates for its two ends at
  /// the element's vertices.
  struct Warp {
    std::size_t bulge;
    Barycentric first, last;

    /// The share of the bulge that a side of the element has.
    [[nodiscard]] double on(std::size_t side) const {
      const auto [a, b] = side_ends[side];
      return first[a] * last[b] + first[b] * last[a];
    }
  };

  [[nodiscard]] std::span<const Warp> warps(std::size_t e) const {
    return {warps_.data() + first_warp_[e], warps_.data() + first_warp_[e + 1]};
  }

  /// Adds the warps of an element, whose vertices are the first ones of the sides `from`. `made` has the bulge of each
  /// side of the plain mesh, once it is there.
  void add_warps(const Delaunay& plain, const LayeredTriangles* layered, const std::array<std::size_t, 3>& from,
                 std::vector<std::size_t>& made) {
    const std::size_t t = layered != nullptr ? layered->parents[from[0] / 3] : from[0] / 3;
    const auto coordinates = [&](std::size_t h) {
      Barycentric all{};
      for (std::size_t i = 0; i < 3; ++i)
        all[i] = layered != nullptr ? layered->coordinates[from[i]][h % 3] : from[i] == h ? 1 : 0;
      return all;
    };
    for (std::size_t h = 3 * t; h < 3 * t + 3; ++h) {
      if (plain.curve(h) == nullptr) continue;
      if (made[h] == none) {
        made[h] = bulges_.size();
        bulges_.emplace_back(*plain.curve(h), plain.positions(h)[0], plain.positions(h)[1]);
      }
      warps_.push_back({made[h], coordinates(h), coordinates(Delaunay::next(h))});
    }
    first_warp_.push_back(warps_.size());
  }

  static std::vector<std::size_t> of_interest(const GradedMesh& graded, const Delaunay& mesh) {
    std::vector<std::size_t> triangles = first_indices(mesh.size());
    std::erase_if(triangles, [&](std::size_t t) { return !graded.of_interest(mesh.triangle(t)); });
    return triangles;
  }

  static MergeTree merged(const Delaunay& mesh, const std::vector<std::size_t>& triangles, unsigned threads) {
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
    return {centres, neighbours, threads};
  }

  ElementList(const GradedMesh& graded, const std::optional<LayeredTriangles>& layered, unsigned threads)
      : ElementList(graded.triangles(), layered ? &*layered : nullptr,
                    of_interest(graded, layered ? layered->triangles : graded.triangles()), threads) {
    if (!layered) return;
    anchors_ = layered->anchors;
    for (Element& element : elements_)
      element.strip = std::any_of(element.vertices.begin(), element.vertices.end(),
                                  [&](std::size_t v) { return anchors_[v] != v; });
  }

  ElementList(const Delaunay& plain, const LayeredTriangles* layered, const std::vector<std::size_t>& triangles,
              unsigned threads)
      : tree_(merged(layered != nullptr ? layered->triangles : plain, triangles, threads)) {
    const Delaunay& mesh = layered != nullptr ? layered->triangles : plain;
    points_ = mesh.points();
    std::vector<std::size_t> numbers(3 * mesh.size(), none), wall_sides(numbers), bulges(numbers);
    const std::vector<std::size_t> fills = mesh.fills(), nodes = mesh.sectors(), originals = mesh.originals();
    std::vector<bool> kept(mesh.size());
    for (const std::size_t t : triangles) kept[t] = true;
    elements_.reserve(triangles.size());
    for (const std::size_t k : tree_.order()) {
      std::array<std::size_t, 3> from{3 * triangles[k], 3 * triangles[k] + 1, 3 * triangles[k] + 2};
      for (const std::size_t i : {0U, 1U, 0U}) {
        if (originals[mesh.side(from[i]).from] > originals[mesh.side(from[i + 1]).from])
          std::swap(from[i], from[i + 1]);
      }
      first_wall_.push_back(walls_.size());
      add_warps(plain, layered, from, bulges);
      Element& element = elements_.emplace_back();
      element.fill = fills[triangles[k]];
      element.twice_area = 2 * mesh.triangle(triangles[k]).area();
      for (std::size_t i = 0; i < 3; ++i) {
        const std::size_t opposite = Delaunay::next(from[i]);
        const Point at = mesh.start(from[i]);
        element.vertices[i] = mesh.side(from[i]).from;
        element.nodes[i] = nodes[from[i]];
        node_count_ = std::max(node_count_, nodes[from[i]] + 1);
        element.cotangents[i] =
            dot(mesh.start(opposite) - at, mesh.start(Delaunay::next(opposite)) - at) / element.twice_area;
        const std::size_t twin = mesh.across(opposite),
                          edge = mesh.repeats(opposite) || mesh.on_axis(opposite) ? none : mesh.side(opposite).wall;
        std::size_t& number = numbers[edge != none && !mesh.on_seam(opposite) ? opposite : std::min(opposite, twin)];
        element.sides[i] = number = number == none ? side_count_++ : number;
        if (mesh.side(opposite).wall == none && (twin == none || !kept[twin / 3]))
          frontier_.push_back({elements_.size() - 1, i, none, mesh.length(opposite)});
        if (edge == none) continue;
        wall_sides[opposite] = walls_.size();
        walls_.push_back({elements_.size() - 1, i, edge, mesh.length(opposite)});
        if (twin != none && wall_sides[twin] != none && !mesh.on_seam(opposite)) {
          walls_.back().facing = wall_sides[twin];
          walls_[wall_sides[twin]].facing = wall_sides[opposite];
          walls_[wall_sides[twin]].hosts = true;
        }
        if (mesh.curve(opposite) != nullptr)
          walls_.back().length = mesh.positions(opposite)[0] - mesh.positions(opposite)[1];
      }
    }
    first_wall_.push_back(walls_.size());
    for (std::size_t k = 0; k < walls_.size() + frontier_.size(); ++k)
      (k < walls_.size() ? walls_[k] : frontier_[k - walls_.size()]).number = k;
  }

  std::vector<Point> points_;
  MergeTree tree_;
  std::vector<Element> elements_;
  std::vector<WallSide> walls_, frontier_;
  std::vector<Bulge> bulges_;
  std::vector<Warp> warps_;
  std::vector<std::size_t> first_wall_, first_warp_{0};
  std::vector<std::size_t> anchors_;  ///< of each vertex; empty if there are no strips
  std::size_t node_count_ = 0, side_count_ = 0;
};

}  // namespace heatlightning::detail
