// The order of elimination for a sum of element matrices: a binary tree that merges neighbouring patches of elements.
//
// It is the minimum-degree idea on patches: those merge first whose union has the shortest rim. So a channel between
// two cells collapses to its two mouths before any junction is touched. It looks only at which elements share a side,
// so it costs the same at every polynomial degree, and serves them all.
// But large patches that grow so have ragged rims. So a large mesh is dissected first, and patches cross a cut
// only when they have filled its two sides.
#pragma once

#include <bit>

#include "heatlightning/detail/linalg/sparse/dissection.hpp"

namespace heatlightning::detail {

class MergeTree {
 public:
  /// The elements from `first` up to `end`, in the new order.
  struct Node {
    std::size_t first = 0, end = 0, parent = none;
  };

  /// A point in each element, and the pairs that share a side. All that share an unknown must be connected through
  /// them.
  MergeTree(std::span<const Point> centres, std::span<const std::array<std::size_t, 2>> neighbours,
            unsigned threads = 1) {
    Growth growth{centres.size()};
    growth.links.reserve(neighbours.size());
    for (const auto& [a, b] : neighbours) growth.links.push_back({narrow(a), narrow(b), 1});
    const auto depth = static_cast<std::size_t>(std::bit_width(centres.size() / in_a_part));
    const Dissection cuts(centres, growth.links, depth, threads);
    growth.patches.reserve(centres.size());
    for (std::size_t e = 0; e < centres.size(); ++e) growth.patches.push_back({e, cuts.parts[e]});
    for (std::size_t level = 0; level <= depth; ++level) {
      while (growth.merge_round()) {
      }
      for (Patch& patch : growth.patches) patch.part /= 2;
    }
    lay_out(centres.size(), growth.merges);
  }

  /// The caller's number of each element, in the new order.
  [[nodiscard]] const std::vector<std::size_t>& order() const { return order_; }
  /// The nodes in postorder. Each connected part of the mesh has a root.
  [[nodiscard]] const std::vector<Node>& nodes() const { return nodes_; }
  /// The node of one element, by its place in the new order.
  [[nodiscard]] std::size_t leaf(std::size_t element) const { return leaves_[element]; }

 private:
  using Link = PatchLink;
  struct Patch {
    std::size_t node;
    std::uint32_t part;  ///< a patch merges only with patches of the same part
  };
  static constexpr std::uint32_t unmatched = ~std::uint32_t{0};
  static constexpr std::size_t in_a_part = 500;  ///< about so many elements are not cut further

  static std::uint32_t narrow(std::size_t n) { return static_cast<std::uint32_t>(n); }

  /// The patches that still have neighbours.
  struct Growth {
    std::size_t elements;
    std::vector<Patch> patches{};
    std::vector<Link> links{};
    std::vector<std::array<std::size_t, 2>> merges{};
    std::uint32_t longest = 2;

    /// Merges pairs of patches whose joint rim has at most `longest` sides, the shortest first. False if no pair could
    /// merge at any length.
    bool merge_round() {
      std::vector<std::uint32_t> rim(patches.size()), renamed(patches.size(), unmatched), partner = renamed;
      for (const Link& link : links) {
        rim[link.a] += link.sides;
        rim[link.b] += link.sides;
      }
      bool possible = false, waiting = false;
      const auto joint = [&](const Link& link) {
        if (patches[link.a].part != patches[link.b].part) return unmatched;
        const std::uint32_t length = rim[link.a] + rim[link.b] - 2 * link.sides;
        possible = true;
        waiting = waiting || length > longest;
        return length;
      };
      for (const Link& link : bucketed(links, longest + 1, joint)) {
        if (partner[link.a] != unmatched || partner[link.b] != unmatched) continue;
        partner[link.a] = link.b;
        partner[link.b] = link.a;
      }
      if (!possible) return false;
      const std::size_t before = patches.size();
      std::uint32_t count = 0;
      for (std::size_t k = 0; k < before; ++k) {
        if (renamed[k] != unmatched || rim[k] == 0) continue;
        Patch patch = patches[k];
        if (partner[k] != unmatched) {
          merges.push_back({patch.node, patches[partner[k]].node});
          patch.node = elements + merges.size() - 1;
          renamed[partner[k]] = count;
        }
        patches[renamed[k] = count++] = patch;
      }
      patches.resize(count);
      // While many patches can still merge at this length, the others wait for them.
      if (waiting && before - count <= before / 6) longest += 1 + longest / 6;
      if (count < before) rename_links(renamed);
      return true;
    }

    /// Renames the patches at the ends of the links. Links between the same two patches become one.
    void rename_links(const std::vector<std::uint32_t>& renamed) {
      for (Link& link : links) {
        const std::uint32_t a = renamed[link.a], b = renamed[link.b];
        link = {a == b ? unmatched : std::min(a, b), std::max(a, b), link.sides};
      }
      const std::vector<Link> sorted = bucketed(links, patches.size(), [](const Link& link) { return link.a; });
      std::vector<std::uint32_t> seen(patches.size(), unmatched);
      links.clear();
      for (const Link& link : sorted) {
        if (seen[link.b] != unmatched && links[seen[link.b]].a == link.a) {
          links[seen[link.b]].sides += link.sides;
        } else {
          seen[link.b] = narrow(links.size());
          links.push_back(link);
        }
      }
    }
  };

  /// Numbers elements and nodes from the roots down, so that each subtree is a run of both.
  void lay_out(std::size_t elements, const std::vector<std::array<std::size_t, 2>>& merges) {
    const std::size_t count = elements + merges.size();
    std::vector<std::size_t> sizes(count, 1), places(count, none);
    for (std::size_t k = 0; k < merges.size(); ++k) sizes[elements + k] = sizes[merges[k][0]] + sizes[merges[k][1]];
    nodes_.resize(count);
    order_.resize(elements);
    leaves_.resize(elements);
    for (std::size_t k = count, placed = 0, first = 0; k-- > 0;) {
      if (places[k] == none) {
        places[k] = (placed += 2 * sizes[k] - 1) - 1;
        nodes_[places[k]] = {first, first + sizes[k]};
        first += sizes[k];
      }
      const Node node = nodes_[places[k]];
      if (k < elements) {
        order_[node.first] = k;
        leaves_[node.first] = places[k];
        continue;
      }
      const auto [left, right] = merges[k - elements];
      nodes_[places[right] = places[k] - 1] = {node.first + sizes[left], node.end, places[k]};
      nodes_[places[left] = places[k] - 2 * sizes[right]] = {node.first, node.first + sizes[left], places[k]};
    }
  }

  std::vector<Node> nodes_;
  std::vector<std::size_t> order_, leaves_;
};

}  // namespace heatlightning::detail
