// A mesh that is graded into corners and necks by the local feature size, and keeps long thin triangles in channels.
//
// What spoils a finite element is a large angle, not a small one (Babuska and Aziz, SIAM J. Numer. Anal. 13, 1976). So
// Delaunay refinement here removes only obtuse triangles and those that are too large. It cuts a channel straight
// across, from wall to wall, and puts no vertex in the middle of one.
#pragma once

#include "heatlightning/problem/material.hpp"

#include "heatlightning/detail/fem/mesh/wall_layers.hpp"

namespace heatlightning::detail {

class GradedMesh {
 public:
  /// The longest side that a triangle may have for where it is; 0 if it is of no interest, and is to be left alone.
  using Sizing = std::function<double(const Triangle&)>;

  /// `sharpness` tells for each edge how much happens at its start: from 0, for a straight line that goes on, to 1.
  /// The mesh grows to no more than about `limit` triangles. It refers to the boundary; `accuracy` is for its `Chords`.
  /// There may be one of the `layers` for each edge.
  GradedMesh(const Boundary& boundary, const Box& frame, std::span<const double> sharpness, Sizing sizing,
             std::size_t limit, double accuracy, std::vector<WallLayer> layers = {})
      : triangles_(boundary, frame, accuracy),
        vertices_(triangles_.points().size()),
        sizing_(std::move(sizing)),
        limit_(limit),
        layers_(std::move(layers)) {
    for (std::size_t h = 0; h < 3 * triangles_.size(); ++h) {
      // A side runs against its edge, so it ends at the edge's start.
      const std::size_t wall = triangles_.side(h).wall;
      if (wall == none || triangles_.positions(h)[1] != 0 || boundary.starts_on_rim(wall)) continue;
      Vertex& corner_vertex = vertices_[vertex(Delaunay::next(h))];
      if (corner_vertex.corner == none || sharpness[wall] > sharpness[corner_vertex.corner])
        corner_vertex = {infinity, wall, sharpness[wall] > 0.5};
    }
    const auto curved = [](const Edge& edge) { return !edge.straight(); };
    // Once no triangle is obtuse, the nearest wall to a vertex is about as far as its nearest neighbour.
    if (std::any_of(boundary.edges().begin(), boundary.edges().end(), curved)) {
      surround(boundary.box());
      improve(Stage::curves, first_indices(triangles_.size()));
    }
    improve(Stage::angles, first_indices(triangles_.size()));
    for (std::size_t h = 0; h < 3 * triangles_.size(); ++h) {
      for (const std::size_t end : {h, Delaunay::next(h)}) {
        Vertex& end_vertex = vertices_[vertex(end)];
        if (end_vertex.corner != none)
          end_vertex.size =
              std::min(end_vertex.size, corner_size * triangles_.length(h) / sharpness[end_vertex.corner]);
        // From afar, a bend is a corner.
        if (const Edge* curve = triangles_.curve(h)) {
          const auto [from, to] = triangles_.positions(h);
          end_vertex.size = std::min(
              end_vertex.size, corner_size * triangles_.length(h) / modulus(curve->normal(from) - curve->normal(to)));
          // Heat that crosses a neck, or leaks round it, spreads in the body behind as it would from a point. The
          // chords there are about as long as the neck is wide.
          if (boundary.any_filled() && 4 * triangles_.triangle(h / 3).area() < squared_length(h))
            end_vertex.size = std::min(end_vertex.size, neck_size * triangles_.length(h));
        }
      }
    }
    resolve_ends_of_layers(boundary, sharpness);
    refine();
  }

  [[nodiscard]] const Delaunay& triangles() const { return triangles_; }
  /// The triangles with the strips of the layers, if there are any.
  [[nodiscard]] std::optional<LayeredTriangles> with_layers() const {
    if (layers_.empty()) return {};
    return LayeredTriangles(triangles_, layers_, [&](std::size_t t) { return of_interest(triangles_.triangle(t)); });
  }
  [[nodiscard]] std::size_t vertex(std::size_t side) const { return triangles_.side(side).from; }
  [[nodiscard]] std::size_t vertex_count() const { return vertices_.size(); }
  /// An edge of the boundary that starts at a vertex, or `none`.
  [[nodiscard]] std::size_t corner(std::size_t vertex) const { return vertices_[vertex].corner; }
  /// The ends of the side that a vertex was put on, or of its image. Both have lower numbers.
  [[nodiscard]] const std::array<std::size_t, 2>& parents(std::size_t vertex) const {
    return vertices_[vertex].parents;
  }
  [[nodiscard]] bool of_interest(const Triangle& triangle) const { return sizing_(triangle) > 0; }
  /// Whether the limit has stopped a refinement, so that the mesh is coarser than was asked.
  [[nodiscard]] bool full() const { return triangles_.size() > limit_; }

  /// Asks that the next `refine` leave no longer side at a vertex, as far as rounding allows.
  void limit_size(std::size_t vertex, double size) {
    vertices_[vertex].size = std::min(vertices_[vertex].size, std::max(size, least_size(vertex)));
    resized_ = true;
  }

  [[nodiscard]] double least_size(std::size_t vertex) const {
    return std::max(vertices_[vertex].least, 1024 * epsilon * modulus(triangles_.points()[vertex]));
  }

  /// `limit_size` is to ask for no less than this at a vertex.
  void keep_above(std::size_t vertex, double size) { vertices_[vertex].least = size; }

  /// Asks that the next `refine` leave no side near a corner on which polynomials converge at less than this `rate`.
  void keep_clear(std::size_t corner, double rate) {
    resized_ = resized_ || rate > vertices_[corner].rate;
    vertices_[corner].rate = std::max(vertices_[corner].rate, rate);
  }

  /// Where a material has a tensor, the distances from a corner are those after the change of coordinates that makes it
  /// round. This gives their metric.
  void set_metric(std::function<Tensor(const Triangle&)> metric) { metric_ = std::move(metric); }

  /// Asks that the next `refine` leave no angle above 127 degrees, which pays at high degrees.
  void limit_angles() { resized_ = std::exchange(obtuse_, 0.6) != 0.6 || resized_; }

  void refine() {
    if (!std::exchange(resized_, false)) return;
    spread_sizes();
    improve(Stage::sizes, first_indices(triangles_.size()));
    // A cut for one corner can spoil a side for another, but a second pass leaves little of that.
    const std::size_t before = vertices_.size();
    for (int pass = 0; pass < 2; ++pass) {
      for (std::size_t v = 0; v < before; ++v) {
        for (std::vector<std::size_t> due; vertices_[v].rate > 1 && !full() && make(clearing(v), due);)
          improve(Stage::sizes, std::exchange(due, {}));
      }
    }
  }

 private:
  // These set only the cost. They come from minimising the time over tissues at tolerances from 1e-4 to 1e-7.
  /// The sides at a sharp corner are at most this many times the distance to the nearest wall or vertex,
  static constexpr double corner_size = 4.5;
  /// ... and further off they may be longer by this many times the way there.
  static constexpr double growth = 5;
  /// The sides at a neck between materials are at most this many times as long as the chords of its walls.
  static constexpr double neck_size = 2;
  /// A side that is too long is cut at this share of the allowed size,
  static constexpr double first_cut = 0.55;
  /// ... but a curve at no less than this share of its length. In a cusp, the slivers would hide it from the mesh.
  static constexpr double least_curved_cut = 0.02;
  /// Minus the cosines of the largest angles: 143 degrees, and 110 at a corner, where the solution varies with the
  /// angle.
  static constexpr double obtuse = 0.8, obtuse_corner = 0.35;
  /// Where a boundary layer ends or turns, the sides are at most this many times as long as its first strip is thick.
  static constexpr double layer_end = 4;
  /// A corner is not felt beyond a side whose Bernstein ellipse through it has this major axis, over the side.
  static constexpr double felt_within = 6;

  struct Vertex {
    double size = infinity;  ///< the longest side allowed at it
    std::size_t corner = none;
    bool sharp = false;
    std::array<std::size_t, 2> parents{none, none};
    double least = 0;
    double rate = 1;  ///< as in `keep_clear`
  };
  /// The criteria that a triangle must meet. Each stage includes those before it.
  enum class Stage { curves, angles, sizes };

  /// A point of a side, by the fraction of the way along it.
  struct Cut {
    std::size_t side = none;
    double fraction = 0.5;
  };

  [[nodiscard]] Point start(std::size_t h) const { return triangles_.start(h); }
  [[nodiscard]] Point end(std::size_t h) const { return triangles_.start(Delaunay::next(h)); }
  [[nodiscard]] Point apex(std::size_t h) const { return triangles_.start(Delaunay::previous(h)); }
  [[nodiscard]] double squared_length(std::size_t h) const { return dot(end(h) - start(h), end(h) - start(h)); }

  [[nodiscard]] std::size_t longest_side(std::size_t t) const {
    const double a = squared_length(3 * t), b = squared_length(3 * t + 1), c = squared_length(3 * t + 2);
    return 3 * t + (a >= b && a >= c ? 0 : b >= c ? 1 : 2);
  }

  /// Whether a side subtends an angle at z whose cosine is below -`limit`.
  [[nodiscard]] bool is_obtuse(std::size_t h, Point z, double limit) const {
    const Point a = start(h) - z, b = end(h) - z;
    return dot(a, b) < 0 && square(dot(a, b)) > square(limit) * dot(a, a) * dot(b, b);
  }

  [[nodiscard]] Cut foot(std::size_t h, Point z) const {
    return {h, dot(z - start(h), end(h) - start(h)) / squared_length(h)};
  }

  /// Puts vertices round the walls, if the frame is very far. Otherwise a tangent to the curves would stay a
  /// side, and the chords at its ends would be halved until they were as small beside the scene as that is beside the
  /// frame.
  void surround(const Box& walls) {
    for (std::size_t before = 0; std::exchange(before, vertices_.size()) < vertices_.size();) {
      for (std::size_t h = 0; h < 3 * triangles_.size(); ++h) {
        if (!(triangles_.length(h) > 1e4 * walls.radius())) continue;
        if (triangles_.on_axis(h) && walls.gap(apex(h)) < 5 * walls.radius() && is_obtuse(h, apex(h), obtuse))
          insert(foot(h, apex(h)));
        else if (!triangles_.bounding(h) && walls.gap(start(h)) <= 0)
          insert({h, 4 * walls.radius() / triangles_.length(h)});
      }
    }
    fresh_.clear();
  }

  /// The thickness of the first strip in front of an edge; infinite if it has no layer.
  [[nodiscard]] double first_strip(std::size_t edge) const {
    return layers_.empty() || edge == none ? infinity : layers_[edge].first;
  }

  void resolve_ends_of_layers(const Boundary& boundary, std::span<const double> sharpness) {
    for (std::size_t h = 0; h < 3 * triangles_.size(); ++h) {
      const std::size_t wall = triangles_.side(h).wall;
      if (first_strip(wall) == infinity) continue;
      const Edge& edge = boundary.edges()[wall];
      for (const std::size_t v : {vertex(h), vertex(Delaunay::next(h))}) {
        const bool at_start = triangles_.points()[v] == edge.start;
        const bool goes_on = sharpness[at_start ? wall : edge.next] < 1e-6 &&
                             first_strip(at_start ? edge.previous : edge.next) < infinity;
        if (edge.ends_at(triangles_.points()[v]) && !goes_on)
          vertices_[v].size = std::min(vertices_[v].size, layer_end * first_strip(wall));
      }
    }
  }

  void spread_sizes() {
    // A side needs another look only if one of its ends has changed since the last.
    std::vector<std::uint32_t> changed_in(vertices_.size());
    for (std::uint32_t pass = 1, changed = 1; std::exchange(changed, 0) > 0; ++pass) {
      const auto lower = [&](std::size_t v, double size) {
        vertices_[v].size = size;
        changed = changed_in[v] = pass;
      };
      for (std::size_t h = 0; h < 3 * triangles_.size(); ++h) {
        const std::size_t a = vertex(h), b = vertex(Delaunay::next(h));
        if (triangles_.repeats(h)) {
          const double image = vertices_[vertex(Delaunay::next(triangles_.across(h)))].size;
          if (image < vertices_[a].size) lower(a, image);
        }
        if (std::max(changed_in[a], changed_in[b]) + 1 < pass) continue;
        const double first = vertices_[a].size, last = vertices_[b].size;
        const double most = std::min(first, last) + growth * triangles_.length(h);
        if (std::max(first, last) > 1.05 * most) lower(first > last ? a : b, most);
      }
    }
  }

  /// A point close beside a wall gives way to its foot on that wall.
  [[nodiscard]] Cut beside_wall(const Cut& cut) const {
    const Point z = start(cut.side) + cut.fraction * (end(cut.side) - start(cut.side));
    const std::size_t twin = triangles_.side(cut.side).twin;
    if (triangles_.bounding(cut.side)) return cut;
    for (const std::size_t h :
         {Delaunay::next(cut.side), Delaunay::previous(cut.side), Delaunay::next(twin), Delaunay::previous(twin)}) {
      if (triangles_.bounding(h) && is_obtuse(h, z, 0.5)) return foot(h, z);
    }
    return cut;
  }

  /// Follows the longest sides from h to one that is the longest of both its triangles, whose middle is clear of all
  /// vertices (Rivara, Int. J. Numer. Meth. Eng. 40, 1997); or to a wall.
  [[nodiscard]] Cut bisection(std::size_t h) const {
    for (;;) {
      const std::size_t twin = triangles_.side(h).twin;
      const bool flat = is_obtuse(h, apex(h), obtuse_corner);
      if (triangles_.bounding(h)) return flat ? foot(h, apex(h)) : Cut{h};
      if (const Cut cut = beside_wall(flat ? foot(h, apex(h)) : Cut{h}); cut.side != h) return cut;
      const std::size_t longer = longest_side(twin / 3);
      if (!(squared_length(longer) > squared_length(h))) return {h};
      h = longer;
    }
  }

  /// The cut that is needed if a curve would distort a triangle's element: if it changes an angle by more than half, or
  /// opens one until it is nearly flat. A small angle between two walls is left as it is.
  [[nodiscard]] Cut straightening(std::size_t t) const {
    for (std::size_t k = 0; k < 6; ++k) {
      const std::size_t h = 3 * t + k / 2, beside = k % 2 == 0 ? Delaunay::previous(h) : Delaunay::next(h);
      const Edge* curve = triangles_.curve(h);
      if (curve == nullptr) continue;
      const Point vertex = k % 2 == 0 ? start(h) : end(h);
      const Point chord = (k % 2 == 0 ? end(h) : start(h)) - vertex, other = apex(h) - vertex;
      if (triangles_.side(beside).wall != none && dot(chord, other) > 0) continue;
      // It is positive where the curve leaves the triangle.
      const double opening = dot(curve->normal(triangles_.positions(h)[k % 2]), chord);
      if (2 * std::abs(opening) * modulus(other) <= std::abs(cross(chord, other))) continue;
      // Between the vertices of one hollow wall, halving it would only make smaller triangles of the same shape.
      const std::size_t longest = longest_side(t);
      if (opening > 0 && !triangles_.bounding(longest) && is_obtuse(longest, apex(longest), 0.5))
        return bisection(longest);
      const Cut across = foot(h, apex(h));
      return std::abs(across.fraction - 0.5) < 0.3 ? across : Cut{h};
    }
    return {};
  }

  /// The cut that would improve a triangle. It has no side if the triangle is good.
  [[nodiscard]] Cut remedy(std::size_t t, Stage stage) const {
    const std::size_t longest = longest_side(t);
    const double allowed = sizing_(triangles_.triangle(t));
    if (allowed == 0) return {};
    if (const Cut cut = straightening(t); cut.side != none || stage == Stage::curves) return cut;
    const bool sharp = vertices_[vertex(Delaunay::previous(longest))].sharp;
    if (is_obtuse(longest, apex(longest), sharp ? obtuse_corner : obtuse_)) return bisection(longest);
    if (stage == Stage::angles) return {};

    if (squared_length(longest) > square(allowed)) return bisection(longest);
    for (const std::size_t h : {longest, Delaunay::next(longest), Delaunay::previous(longest)}) {
      const double first = vertices_[vertex(h)].size, last = vertices_[vertex(Delaunay::next(h))].size;
      if (squared_length(h) <= square(std::min(first, last))) continue;
      const double fraction = std::clamp(first_cut * std::min(first, last) / triangles_.length(h),
                                         triangles_.curve(h) ? least_curved_cut : 0, 0.5);
      return beside_wall({h, first <= last ? fraction : 1 - fraction});
    }
    return {};
  }

  /// The cut of the side on which a corner slows convergence most, if that is too much. On a side, polynomials converge
  /// at the rate of the Bernstein ellipse through the corner. Its major axis over the side is (rate + 1 / rate) / 2.
  [[nodiscard]] Cut clearing(std::size_t corner) const {
    const Point z = triangles_.points()[corner];
    const double rate = vertices_[corner].rate, nearest = 4 * least_size(corner);
    double least_axis = (rate + 1 / rate) / 2;
    Cut cut;
    std::vector<std::size_t> seen;
    Tensor metric;
    triangles_.for_each_leaving(corner, [&](std::size_t h) { seen.push_back(h / 3); });
    for (std::size_t k = 0; k < 3 * seen.size(); ++k) {
      const std::size_t h = 3 * seen[k / 3] + k % 3, twin = triangles_.side(h).twin;
      if (k % 3 == 0 && metric_) metric = metric_(triangles_.triangle(h / 3));
      const auto length = [&](Point way) { return metric_ ? std::sqrt(dot(way, product(metric, way))) : modulus(way); };
      const double first = length(start(h) - z), last = length(end(h) - z),
                   axis = (first + last) / length(end(h) - start(h));
      if (std::min(first, last) == 0) continue;
      if (axis < felt_within && twin != none && std::find(seen.begin(), seen.end(), twin / 3) == seen.end())
        seen.push_back(twin / 3);
      if (axis >= least_axis || std::min(first, last) < nearest || !of_interest(triangles_.triangle(h / 3))) continue;
      least_axis = axis;
      // The pieces are in a geometric progression, with the largest ratio that a radial side may have.
      const double ratio = std::max(first, last) / std::min(first, last);
      const double pieces = std::max(2.0, std::ceil(std::log(ratio) / (2 * std::log((rate + 1) / (rate - 1)))));
      const double fraction = ratio < 1.01 ? 0.5 : (std::pow(ratio, 1 - 1 / pieces) - 1) / (ratio - 1);
      cut = {h, first <= last ? fraction : 1 - fraction};
    }
    return cut.side == none ? cut : beside_wall(cut);
  }

  /// The cut that is as far from the nearer end, on the other wall that ends there. In a cusp that bends, the outer
  /// wall's chord hides the inner wall until it is cut.
  [[nodiscard]] Cut on_other_wall(const Cut& cut) const {
    if (cut.side == none) return {};
    const bool first = cut.fraction <= 0.5;
    const std::size_t other = first ? Delaunay::previous(cut.side) : Delaunay::next(cut.side);
    if (!triangles_.curve(cut.side) || !triangles_.curve(other)) return {};
    const double share =
        (first ? cut.fraction : 1 - cut.fraction) * triangles_.length(cut.side) / triangles_.length(other);
    return {other, first ? 1 - share : share};
  }

  /// The same cut, seen from the other side.
  [[nodiscard]] Cut mirrored(const Cut& cut) const { return {triangles_.side(cut.side).twin, 1 - cut.fraction}; }

  bool insert(const Cut& cut) {
    if (cut.side == none) return false;
    const std::array ends{vertex(cut.side), vertex(Delaunay::next(cut.side))};
    const double shortest = std::min(cut.fraction, 1 - cut.fraction) * triangles_.length(cut.side);
    if (!(shortest > 256 * epsilon * modulus(start(cut.side))) || !triangles_.split(cut.side, cut.fraction))
      return false;
    while (vertices_.size() < triangles_.points().size()) {
      Vertex added{.parents = ends};
      triangles_.for_each_leaving(vertices_.size(), [&](std::size_t h) {
        for (const auto& [side, other] :
             {std::pair(h, Delaunay::next(h)), {Delaunay::previous(h), Delaunay::previous(h)}}) {
          if (vertex(other) < vertices_.size())
            added.size = std::min(added.size, vertices_[vertex(other)].size + growth * triangles_.length(side));
        }
      });
      fresh_.push_back(vertices_.size());
      vertices_.push_back(added);
    }
    return true;
  }

  /// Makes a cut if it can, and adds the triangles that have changed to those that are `due`.
  bool make(const Cut& cut, std::vector<std::size_t>& due) {
    if (cut.side == none || !(insert(cut) || insert(on_other_wall(cut)) || insert(on_other_wall(mirrored(cut)))))
      return false;
    // A cut in a channel goes across to the other wall at once, before that is cut somewhere else; and no curve is
    // left outside its triangle, where a later vertex could fall into the solid.
    while (!fresh_.empty() && !full()) {
      Cut across;
      std::size_t count = 0;
      triangles_.for_each_leaving(fresh_.back(), [&](std::size_t h) {
        due.push_back(h / 3);
        const std::size_t opposite = Delaunay::next(h);
        const bool flat = triangles_.bounding(opposite) && is_obtuse(opposite, start(h), obtuse_);
        const Cut proposed = flat ? foot(opposite, start(h)) : straightening(h / 3);
        if (proposed.side != none && (count++ == 0 || flat)) across = proposed;
      });
      if (count <= 1) fresh_.pop_back();
      if (count > 0 && !insert(across) && count > 1) fresh_.pop_back();
    }
    return true;
  }

  /// Mends the triangles that are `due`, and all that this changes.
  void improve(Stage stage, std::vector<std::size_t> due) {
    for (std::size_t i = 0; i < due.size() && !full(); ++i) {
      const std::size_t t = due[i];
      due.push_back(t);
      if (!make(remedy(t, stage), due)) due.pop_back();
    }
  }

  Delaunay triangles_;
  std::vector<Vertex> vertices_;
  std::vector<std::size_t> fresh_;  ///< vertices whose triangles have not been looked at
  Sizing sizing_;
  std::function<Tensor(const Triangle&)> metric_;
  std::size_t limit_;
  std::vector<WallLayer> layers_;
  bool resized_ = true;
  double obtuse_ = obtuse;
};

}  // namespace heatlightning::detail
