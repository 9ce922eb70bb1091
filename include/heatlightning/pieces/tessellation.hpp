// The triangles that the heat is cut into: how fine they start, which of them count, and how they are refined.
#pragma once

#include <vector>

#include "../mesh/delaunay.hpp"
#include "../problem/initial_conditions.hpp"
#include "../problem/problem.hpp"
#include "piece.hpp"
#include "readings.hpp"

namespace heatlightning::detail {

/// What drives the pieces, all at t = 0.
struct Load {
  std::vector<PointSource> sources{};
  std::vector<std::pair<std::size_t, double>>
      supplies{};               ///< edges whose value is not fixed, and their heat per unit length
  std::vector<Complex> held{};  ///< for each body, a value that its absorbing walls are held at; empty: 0
};

/// The leading power of the distance in the solution, or in a w_k, at the start of an edge.
inline double corner_power(const Problem& problem, std::size_t index) {
  const std::vector<Edge>& edges = problem.boundary.edges();
  // A wall that takes in far more than diffuses along it is as good as fixed.
  const auto fixed = [&](std::size_t i) {
    return problem.walls[i].fixed || problem.walls[i].reactivity * edges[i].length > 100 * problem.options.diffusivity;
  };
  const std::size_t before = edges[index].previous;
  const bool mixed = fixed(index) != fixed(before) || (fixed(index) && edges[before].body != edges[index].body);
  return pi / problem.boundary.fluid_angle(edges[index]) / (mixed ? 2 : 1);
}

inline double least_corner_power(const Problem& problem) {
  double least = infinity;
  for (std::size_t i = 0; i < problem.walls.size(); ++i) least = std::min(least, corner_power(problem, i));
  return least;
}

class Tessellation {
 public:
  /// The heat of the loads matters down to `negligible`, in the readings.
  Tessellation(const Problem& problem, std::span<const Load> loads, const Readings& readings, double negligible,
               bool settled)
      : problem_(&problem),
        origins_(origins_of(problem, loads)),
        origin_tree_(BoxTree::of(origins_)),
        settled_(settled),
        first_length_(settled ? problem.boundary.box().radius()
                              : std::sqrt(problem.options.diffusivity * readings.range.first)),
        reach_(std::sqrt(4 * problem.options.diffusivity * readings.range.last * (3 - std::log(negligible)))),
        mesh_(problem.boundary, frame(negligible)) {
    for (std::size_t j = 0; j < readings.nodes.size(); ++j) {
      const double gain = readings.gain(j, true);
      const Complex alpha = std::sqrt((readings.nodes[j] + problem.options.decay_rate) / problem.options.diffusivity);
      waves_.push_back({std::log(gain / negligible) / alpha.real(), Piece::most_waves / std::abs(alpha)});
    }
    mark_corners();
    conform();
    if (mesh_.size() > limits::pieces)
      refuse("the heat would be cut into more than the limit of ", limits::pieces, " pieces");
  }

  [[nodiscard]] const Delaunay& mesh() const { return mesh_; }
  /// The contour stands for the end of time, when in the plane all heat has come back.
  [[nodiscard]] bool settled() const { return settled_; }
  [[nodiscard]] bool reached(std::size_t t) const { return distance(t) < reach_; }

  /// Asks that the error of a triangle shrink by `factor`. At a singular corner that takes a cluster of small ones.
  void mark(std::size_t t, double factor) {
    const double diameter = mesh_.triangle(t).diameter();
    bool singular = false;
    for (std::size_t h = 3 * t; h < 3 * t + 3; ++h) {
      Vertex& vertex = vertices_[mesh_.side(h).from];
      if (!(vertex.exponent < 0.95)) continue;
      singular = true;
      vertex.size = std::min(vertex.size, diameter * std::clamp(std::pow(factor, 0.35 / vertex.exponent), 0.2, 0.7));
    }
    for (std::size_t h = 3 * t; h < 3 * t + 3 && !singular; ++h) {
      double& size = vertices_[mesh_.side(h).from].size;
      size = std::min(size, diameter * std::clamp(std::pow(factor, 0.15), 0.5, 0.9));
    }
  }

  /// Splits triangles until none is larger than its vertices and the waves allow. False if nothing changed, or
  /// if that would pass the limit.
  bool conform() {
    const std::size_t before = mesh_.size();
    for (std::size_t count = 0; count != mesh_.size();) {
      count = mesh_.size();
      for (std::size_t t = 0; t < mesh_.size(); ++t) {
        if (mesh_.size() > limits::pieces) return false;
        split_if_large(t);
      }
    }
    return mesh_.size() > before;
  }

 private:
  struct Vertex {
    double size = infinity;      ///< the longest side of any triangle at it
    double exponent = infinity;  ///< of the leading power at a corner
  };
  /// A point or an edge that gives heat.
  struct Origin {
    Point from, to;
    Box box;
  };
  struct Wave {
    double range, length;
  };

  /// A triangle may be this many times larger than the walls or the cuts that made its vertices.
  static constexpr double gradation = 5;

  static std::vector<Origin> origins_of(const Problem& problem, std::span<const Load> loads) {
    std::vector<Origin> all;
    for (const Load& load : loads) {
      for (const PointSource& source : load.sources)
        all.push_back({source.position, source.position, {source.position, source.position}});
      for (const auto& supply : load.supplies) {
        const Edge& edge = problem.boundary.edges()[supply.first];
        all.push_back({edge.start, edge.end, edge.box});
      }
    }
    return all;
  }

  [[nodiscard]] Box frame(double negligible) const {
    Box box;
    for (const Origin& origin : origins_) box.add(origin.box);
    if (!problem_->walls.empty()) box.add(problem_->boundary.box());
    // A reflecting frame disturbs by the square of the ratio of the sizes.
    const double rate = problem_->options.decay_rate;
    const double horizon = !settled_  ? reach_
                           : rate > 0 ? -std::log(negligible) * std::sqrt(problem_->options.diffusivity / rate)
                                      : box.radius() / std::sqrt(negligible);
    const double margin = problem_->boundary.open() ? std::max(horizon, box.radius() / 8) : box.radius();
    box.add(box.low, margin);
    box.add(box.high, margin);
    return box;
  }

  [[nodiscard]] double distance(std::size_t t) const {
    const Triangle triangle = mesh_.triangle(t);
    const Point centre = (triangle.a + triangle.b + triangle.c) / 3.0;
    const auto from_origin = [&](std::size_t k) {
      const auto [from, to, box] = origins_[k];
      double least =
          std::min(modulus(triangle.nearest(from) - from), from == to ? infinity : modulus(triangle.nearest(to) - to));
      for (const Point z : {triangle.a, triangle.b, triangle.c})
        least = from == to ? least : std::min(least, modulus(nearest_on_segment(z, from, to) - z));
      return least;
    };
    double least = infinity, margin = infinity;
    origin_tree_.for_each_near({centre, centre}, margin, [&](std::size_t k) {
      least = std::min(least, from_origin(k));
      margin = least + triangle.diameter();
    });
    return least;
  }

  void mark_corners() {
    vertices_.resize(mesh_.points().size());
    for (std::size_t h = 0; h < 3 * mesh_.size(); ++h) {
      if (mesh_.side(h).wall == none) continue;
      // The side runs against its edge, so it ends at the edge's start.
      const Edge& edge = problem_->boundary.edges()[mesh_.side(h).wall];
      const Edge& before = problem_->boundary.edges()[edge.previous];
      Vertex& vertex = vertices_[mesh_.side(Delaunay::next(h)).from];
      vertex.size = std::min(vertex.size, gradation * std::max(edge.length, before.length));
      vertex.exponent = std::min(vertex.exponent, corner_power(*problem_, mesh_.side(h).wall));
    }
  }

  void split_if_large(std::size_t t) {
    std::size_t longest = 3 * t;
    double allowed = infinity;
    for (std::size_t h = 3 * t; h < 3 * t + 3; ++h) {
      if (mesh_.length(h) > mesh_.length(longest)) longest = h;
      allowed = std::min(allowed, vertices_[mesh_.side(h).from].size);
    }
    const double length = mesh_.length(longest);
    const double r = distance(t);
    allowed = std::min(allowed, first_length_ + r);
    for (const Wave& wave : waves_) {
      if (r < wave.range) allowed = std::min(allowed, wave.length);
    }
    if (length <= allowed || r >= reach_ || length < 1e4 * epsilon * modulus(mesh_.start(longest))) return;
    // Towards an end that asks for far less, the pieces shrink threefold at each step.
    const double first = vertices_[mesh_.side(longest).from].size;
    const double last = vertices_[mesh_.side(Delaunay::next(longest)).from].size;
    const double fraction = first < length / 2 && 2 * first < last  ? 0.33
                            : last < length / 2 && 2 * last < first ? 0.67
                                                                    : 0.5;
    if (mesh_.split(longest, fraction)) vertices_.push_back({4 * length});
  }

  const Problem* problem_;
  std::vector<Origin> origins_;
  BoxTree origin_tree_;
  bool settled_;
  double first_length_, reach_;
  Delaunay mesh_;
  std::vector<Vertex> vertices_;
  std::vector<Wave> waves_;
};

}  // namespace heatlightning::detail
