// A change of basis that keeps rounding out of the level of all that is joined far more tightly than it is held.
//
// Where little leaves a closed room, a good conductor or a cell, the matrix is all but singular: what a constant loses
// is lost in the rounding of the stiffness. The two sides of a very permeable membrane are such a cluster too. So one
// unknown of each cluster stands for its level, and the others for their differences to that. The level's function is
// then constant on the cluster, and its stiffness is exactly 0. Clusters nest, and so the unknowns form a forest.
#pragma once

#include <map>

#include "heatlightning/detail/fem/system/assembly.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

inline constexpr Unknown no_unknown = ~Unknown{0};

/// The nodes of a mesh, as Kruskal's algorithm merges them along ever weaker links.
class NodeClusters {
 public:
  /// With less than this going out of a cluster, over what joins it, rounding would cost digits.
  static constexpr double loose = 1e-2;

  /// The links are those for the matrix at s.
  NodeClusters(const Assembly& assembly, double s)
      : sets_(assembly.space().elements().node_count()),
        grounds_(assembly.space().elements().node_count()),
        joints_(grounds_.size()) {
    const ElementList& elements = assembly.space().elements();
    for (std::size_t e = 0; e < elements.size(); ++e) {
      const auto [a, b, c] = elements[e].nodes;
      add_links({{{a, b}, {a, c}}}, assembly.mean_stiffness(e));
      grounds_[a] += elements[e].twice_area / 2 * assembly.mean_mass(e, s);
    }
    for (const WallSide& side : assembly.held_frontier()) {
      for (const std::size_t end : side_ends[side.side]) grounds_[elements[side.element].nodes[end]] = infinity;
    }
    for (const WallSide& side : elements.walls()) {
      const auto ends = [&](const WallSide& wall_side) {
        return std::array{elements[wall_side.element].nodes[side_ends[wall_side.side][0]],
                          elements[wall_side.element].nodes[side_ends[wall_side.side][1]]};
      };
      const std::array nodes = ends(side);
      const double share = assembly.space().products(side).weight() / 2;
      for (const std::size_t node : nodes) grounds_[node] += share * assembly.conductance(side);
      if (!side.hosts) continue;
      const std::array other = ends(elements.walls()[side.facing]);
      if (assembly.permeance(side) > 0)
        add_links({{{nodes[0], other[0]}, {nodes[1], other[1]}}}, share * assembly.permeance(side));
    }
  }

  /// Merges along the strongest links that are left, down to `loose` times their weight. False if there are none.
  bool merge() {
    if (ranks_.empty()) return false;
    for (const auto& [a, b, weight] : ranks_.begin()->second) {
      const std::size_t first = std::min(find(a), find(b)), second = std::max(find(a), find(b));
      joints_[first] = std::max({joints_[first], joints_[second], weight});
      if (first != second) grounds_[first] += grounds_[second];
      sets_.merge(first, second);
    }
    ranks_.erase(ranks_.begin());
    leaks_ = grounds_;
    for (const auto& [rank, links] : ranks_) {
      for (const auto& [a, b, weight] : links) {
        if (find(a) == find(b)) continue;
        leaks_[find(a)] += weight;
        leaks_[find(b)] += weight;
      }
    }
    return true;
  }

  /// A cluster is known by its lowest node.
  std::size_t find(std::size_t node) { return sets_.find(node); }
  /// The heat that leaves a cluster at a unit level.
  [[nodiscard]] double leak(std::size_t cluster) const { return leaks_[cluster]; }
  [[nodiscard]] bool needs_level(std::size_t cluster) const {
    return std::abs(leaks_[cluster]) < loose * joints_[cluster];
  }
  /// Notes that a cluster has a level. Its inner links then have no part in the clusters that it will be in.
  void set_level(std::size_t cluster) { joints_[cluster] = 0; }

 private:
  struct Link {
    std::size_t a, b;
    double weight;
  };

  void add_links(const std::array<std::array<std::size_t, 2>, 2>& pairs, double weight) {
    if (weight != last_weight_) last_ = &ranks_[std::floor(std::log(last_weight_ = weight) / std::log(loose))];
    for (const auto& [a, b] : pairs) last_->push_back({a, b, weight});
  }

  Partition sets_;
  std::map<double, std::vector<Link>> ranks_;
  std::vector<Link>* last_ = nullptr;
  double last_weight_ = 0;
  /// For each cluster: its own losses, its strongest link, and all that leaves it.
  std::vector<double> grounds_, joints_, leaks_;
};

/// A nodal coefficient is the sum of those of an unknown and its ancestors.
class DifferenceBasis {
 public:
  /// The basis for the matrix at s.
  DifferenceBasis(const Assembly& assembly, double s) : parents_(assembly.size(), no_unknown) {
    const ElementList& elements = assembly.space().elements();
    std::vector<Root> roots;
    std::vector<bool> seen(elements.node_count());
    for (std::size_t k = 0; k < 3 * elements.size(); ++k) {
      const std::size_t e = k / 3, node = elements[e].nodes[k % 3];
      if (!seen[node])
        roots.push_back({node, assembly.unknowns(e)[k % 3],
                         assembly.problem().drift ? -assembly.space().media(e).potentials[k % 3]
                                                  : std::norm(elements.point(e, k % 3) - assembly.centre())});
      seen[node] = true;
    }
    for (NodeClusters clusters(assembly, s); clusters.merge();) choose_levels(clusters, elements.node_count(), roots);
    std::sort(floating_.begin(), floating_.end());
    for (const WallSide& side : elements.walls()) {
      if (side.hosts) pair_functions(assembly, side, elements.walls()[side.facing]);
    }
  }

  /// Whether it is the nodal basis.
  [[nodiscard]] bool nodal() const { return children_.empty(); }
  /// The levels of the clusters that nothing at all leaves.
  [[nodiscard]] const std::vector<Unknown>& floating() const { return floating_; }
  [[nodiscard]] bool floats(Unknown i) const { return std::binary_search(floating_.begin(), floating_.end(), i); }

  /// Converts from coefficients in this basis to nodal ones.
  void to_nodal(VectorPair& x) const {
    for (std::size_t k = children_.size(); k-- > 0;) x[children_[k]] += x[parents_[children_[k]]];
  }

  /// Converts from the integrals against the nodal functions to those against this basis.
  void from_nodal(VectorPair& loads) const {
    for (const Unknown i : children_) loads[parents_[i]] += loads[i];
  }

  /// Calls visit for an unknown and its ancestors, short of `end`.
  template <std::invocable<Unknown> Visit>
  void for_each_term(Unknown i, Unknown end, const Visit& visit) const {
    for (; i != end && i != no_unknown; i = parents_[i]) visit(i);
  }

  /// The lowest that is a term of both, or `no_unknown`.
  [[nodiscard]] Unknown common(Unknown a, Unknown b) const {
    for (; a != no_unknown; a = parents_[a]) {
      for (Unknown other = b; other != no_unknown; other = parents_[other]) {
        if (other == a) return a;
      }
    }
    return no_unknown;
  }

  /// The lowest whose function is constant on the element that has these unknowns.
  [[nodiscard]] Unknown level(std::span<const Unknown> at) const { return common(common(at[0], at[1]), at[2]); }

 private:
  /// A node whose unknown has no parent yet.
  struct Root {
    std::size_t node;
    Unknown unknown;
    double rank;  ///< the highest in a cluster stands for its level
  };

  void adopt(Unknown child, Unknown parent) {
    parents_[child] = parent;
    children_.push_back(child);
  }

  /// A level is the value at the farthest node. In the open plane, a floating one then leaves 0 far away. In a drift it
  /// is that at the lowest potential, where the unknown's rounding counts most.
  void choose_levels(NodeClusters& clusters, std::size_t nodes, std::vector<Root>& roots) {
    std::vector<const Root*> levels(nodes);
    for (const Root& root : roots) {
      const std::size_t cluster = clusters.find(root.node);
      if (clusters.needs_level(cluster) && (levels[cluster] == nullptr || root.rank > levels[cluster]->rank))
        levels[cluster] = &root;
    }
    for (const Root& root : roots) {
      const std::size_t cluster = clusters.find(root.node);
      if (levels[cluster] == nullptr) continue;
      if (levels[cluster] != &root) adopt(root.unknown, levels[cluster]->unknown);
      if (levels[cluster] == &root && clusters.leak(cluster) == 0) floating_.push_back(root.unknown);
      clusters.set_level(cluster);
    }
    std::erase_if(roots, [&](const Root& root) { return parents_[root.unknown] != no_unknown; });
  }

  /// Across a very permeable membrane, makes the unknowns of a side's higher functions differences to those of the
  /// other side.
  void pair_functions(const Assembly& assembly, const WallSide& side, const WallSide& other) {
    const double stiffness =
        std::max(assembly.stiffness_factor(side.element), assembly.stiffness_factor(other.element));
    if (NodeClusters::loose * assembly.permeance(side) <= stiffness) return;
    for (std::size_t k = 2; k < assembly.on_side(side).size(); ++k)
      adopt(assembly.unknowns(side.element)[assembly.on_side(side)[k]],
            assembly.unknowns(other.element)[assembly.on_side(other)[k]]);
  }

  std::vector<Unknown> parents_;
  std::vector<Unknown> children_;  ///< all that have a parent, each before its own
  std::vector<Unknown> floating_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
