// Cuts edges where they touch or cross, so that they meet only at their ends, and there in exactly the same point.
#pragma once

#include "heatlightning/detail/domain/lattice.hpp"
#include "heatlightning/detail/domain/primitives/approach.hpp"
#include "heatlightning/detail/domain/primitives/box_tree.hpp"

namespace heatlightning::detail {

/// Sets that can be merged. Each is known by its lowest member.
class Partition {
 public:
  explicit Partition(std::size_t count) : parent_(first_indices(count)) {}

  /// A new member, in a set of its own.
  std::size_t add() { return parent_.emplace_back(parent_.size()); }

  std::size_t find(std::size_t i) {
    while (parent_[i] != i) i = parent_[i] = parent_[parent_[i]];
    return i;
  }
  void merge(std::size_t i, std::size_t j) {
    const std::size_t a = find(i);
    const std::size_t b = find(j);
    parent_[std::max(a, b)] = std::min(a, b);
  }

 private:
  std::vector<std::size_t> parent_;
};

/// Numbers the distinct points: each gets the index of the first that equals it.
inline std::vector<std::size_t> first_equal(std::span<const Point> points) {
  std::vector<std::size_t> order = first_indices(points.size()), first(points.size());
  sort_by(order, [&](std::size_t i) { return points[i].real(); });
  for (std::size_t from = 0, to = 0; from < order.size(); from = to) {
    while (to < order.size() && points[order[to]].real() == points[order[from]].real()) ++to;
    if (to > from + 1)
      sort_by(std::span(order).subspan(from, to - from), [&](std::size_t i) { return points[i].imag(); });
    for (std::size_t k = from; k < to; ++k)
      first[order[k]] = k > from && points[order[k]] == points[order[k - 1]] ? first[order[k - 1]] : order[k];
  }
  return first;
}

class Contacts {
 public:
  /// Edges of one `loop` are taken not to meet. Points count as one within `reach` plus `rounding` times the slack.
  /// With a `cell`, contacts far outside it are ignored: n copies of a body can have n^2 of them there.
  Contacts(std::span<const Edge> edges, double rounding, double reach = 0, const std::optional<Lattice>& cell = {})
      : edges_(edges), rounding_(rounding), reach_(reach), cell_(cell), cuts_(edges.size()) {
    std::vector<Stretch> stretches;
    stretches.reserve(edges.size());
    for (std::size_t i = 0; i < edges.size(); ++i) {
      points_.insert(points_.end(), {edges[i].start, edges[i].end});
      add_stretches(i, 0, edges[i].length, stretches);
    }
    const BoxTree tree = BoxTree::of(stretches);
    std::vector<std::size_t> others;
    for (std::size_t k = 0; k < stretches.size(); others.clear()) {
      const std::size_t i = stretches[k].edge;
      for (; k < stretches.size() && stretches[k].edge == i; ++k)
        tree.for_each_near(stretches[k].box, tolerance(i),
                           [&](std::size_t stretch) { others.push_back(stretches[stretch].edge); });
      sort_unique(others);
      for (const std::size_t j : others) {
        const bool first = std::pair(tolerance(i), j) > std::pair(tolerance(j), i);  // so that each pair comes once
        if (first && edges[i].loop != edges[j].loop) meet(i, j);
      }
    }
  }

  /// Whether any edges meet.
  [[nodiscard]] bool any() const { return !pairs_.empty(); }
  /// The pairs of edges that touch or cross.
  [[nodiscard]] const std::vector<std::pair<std::size_t, std::size_t>>& pairs() const { return pairs_; }

  /// The parts of every edge, in order. What is shorter than the tolerance shrinks to a point, and is left out.
  [[nodiscard]] std::vector<Edge> pieces() && {
    Partition same(points_.size());
    const std::vector<std::size_t> equal = first_equal(points_);
    for (std::size_t k = 0; k < equal.size(); ++k) same.merge(k, equal[k]);
    for (std::size_t i = 0; i < edges_.size(); ++i) {
      const bool touched = !cuts_[i].empty();
      order_cuts(i);
      for (std::size_t k = 1; touched && k < cuts_[i].size(); ++k) {
        const Cut& a = cuts_[i][k - 1];
        const Cut& b = cuts_[i][k];
        if (b.x - a.x <= std::max(a.tolerance, b.tolerance) &&
            modulus(points_[a.point] - points_[b.point]) <= 2 * std::max(a.tolerance, b.tolerance))
          same.merge(a.point, b.point);
      }
    }
    std::vector<Edge> pieces;
    for (std::size_t i = 0; i < edges_.size(); ++i) {
      if (cuts_[i].empty()) pieces.push_back(edges_[i]);
      for (std::size_t k = 1; k < cuts_[i].size(); ++k) {
        const Cut& a = cuts_[i][k - 1];
        const Cut& b = cuts_[i][k];
        const Point from = points_[same.find(a.point)];
        const Point to = points_[same.find(b.point)];
        if (from != to || (!edges_[i].straight() &&
                           b.x - a.x > (edges_[i].track ? 1e-3 * edges_[i].length : pi * std::abs(edges_[i].radius))))
          pieces.push_back(edges_[i].part(a.x, b.x, from, to));
      }
    }
    return pieces;
  }

 private:
  struct Stretch {
    std::size_t edge;
    Box box;
  };
  struct Cut {
    double x;
    std::size_t point;
    double tolerance;
  };

  [[nodiscard]] double tolerance(std::size_t i) const { return reach_ + rounding_ * edges_[i].slack(); }

  /// Whether something within a `radius` of z can be in the cell, or close to it.
  [[nodiscard]] bool matters(Point z, double radius = 0) const {
    return !cell_ || cell_->gap(z) <= radius + modulus(cell_->a()) / 8;
  }

  /// Covers what `matters` of an edge between two positions, in parts that are about as long as the cell is wide.
  void add_stretches(std::size_t i, double from, double to, std::vector<Stretch>& all) const {
    const Edge& edge = edges_[i];
    const double longest =
        cell_ ? std::max(2 * modulus(cell_->a()), edge.length / to_double(limits::copies)) : infinity;
    if (edge.length <= longest) {
      all.push_back({i, edge.box});
      return;
    }
    const Point middle = edge.at((from + to) / 2).point();
    if (!matters(middle, (to - from) / 2)) return;
    if (to - from <= longest) {
      all.push_back({i, Box::round(middle, (to - from) / 2)});
      return;
    }
    add_stretches(i, from, (from + to) / 2, all);
    add_stretches(i, (from + to) / 2, to, all);
  }

  void meet(std::size_t i, std::size_t j) {
    const double close = tolerance(i);
    const std::size_t before = cuts_[i].size() + cuts_[j].size();
    bool by_an_end = false;
    for (const auto& [ending, other] : {std::pair(i, j), std::pair(j, i)}) {
      for (std::size_t end = 2 * ending; end < 2 * ending + 2 && !edges_[ending].closed; ++end) {
        const Place z{points_[end]};
        if (edges_[other].distance(z) > close) continue;
        by_an_end = true;
        if (matters(z.point())) cuts_[other].push_back({edges_[other].foot(z), end, close});
      }
    }
    const bool lines = edges_[i].straight() && edges_[j].straight();
    const std::vector<double> stations = lines ? std::vector<double>() : edges_[i].stations();
    const auto on_other = [&](double x) { return edges_[j].distance(edges_[i].at(x)) <= 2 * close; };
    const bool coincide = std::count_if(stations.begin(), stations.end(), on_other) > 3;
    for (const Point z :
         (by_an_end && lines) || coincide ? std::vector<Point>() : crossings(edges_[i], edges_[j], close)) {
      if (!matters(z)) continue;
      for (const std::size_t k : {i, j}) cuts_[k].push_back({edges_[k].foot({z}), points_.size(), close});
      points_.push_back(z);
    }
    if (coincide || cuts_[i].size() + cuts_[j].size() > before) pairs_.emplace_back(i, j);
  }

  /// Sorts an edge's cuts, and adds its ends. A circle that is cut starts at its first cut, and ends there.
  void order_cuts(std::size_t i) {
    std::vector<Cut> sorted;
    if (!edges_[i].closed) sorted.push_back({0, 2 * i, 0});
    for (const Cut& cut : sorted_by(cuts_[i], &Cut::x)) sorted.push_back(cut);
    if (!edges_[i].closed) sorted.push_back({edges_[i].length, 2 * i + 1, 0});
    if (edges_[i].closed && !sorted.empty()) sorted.push_back({sorted[0].x + edges_[i].length, sorted[0].point, 0});
    cuts_[i] = std::move(sorted);
  }

  std::span<const Edge> edges_;
  double rounding_, reach_;
  std::optional<Lattice> cell_;
  std::vector<Point> points_;  ///< the two ends of each edge, then the crossings
  std::vector<std::vector<Cut>> cuts_;
  std::vector<std::pair<std::size_t, std::size_t>> pairs_;
};

}  // namespace heatlightning::detail
