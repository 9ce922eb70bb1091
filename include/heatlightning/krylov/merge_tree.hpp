// The order of elimination for a sum of element matrices: a binary tree that merges neighbouring patches of elements.
//
// It is the minimum-degree idea on patches: those merge first whose union has the shortest rim. So a channel between
// two cells collapses to its two mouths before any junction is touched. It looks only at which elements share a side,
// so it costs the same at every polynomial degree, and serves them all.
#pragma once

#include <array>
#include <cstdint>
#include <numeric>

#include "../support/numbers.hpp"

namespace heatlightning::detail {

class MergeTree {
 public:
  /// The elements from `first` up to `end`, in the new order.
  struct Node {
    std::size_t first = 0, end = 0, parent = none;
  };

  /// The pairs of elements that share a side. All that share an unknown must be connected through them.
  MergeTree(std::size_t elements, std::span<const std::array<std::size_t, 2>> neighbours) {
    Vector<Link> links;
    links.reserve(neighbours.size());
    for (const auto& [a, b] : neighbours) links.push_back({narrow(a), narrow(b), 1});
    Vector<std::array<std::size_t, 2>> merges;
    std::vector<std::size_t> patches(elements);
    std::iota(patches.begin(), patches.end(), 0);
    for (std::uint32_t longest = 2; !links.empty();) {
      const std::size_t before = patches.size();
      merge_round(patches, links, longest, elements, merges);
      // While many patches can still merge at this length, the others wait for them.
      if (before - patches.size() <= before / 6) longest += 1 + longest / 6;
    }
    lay_out(elements, merges);
  }

  /// The caller's number of each element, in the new order.
  [[nodiscard]] const std::vector<std::size_t>& order() const { return order_; }
  /// In postorder. Each connected part of the mesh has a root.
  [[nodiscard]] const Vector<Node>& nodes() const { return nodes_; }
  /// The node of one element, by its place in the new order.
  [[nodiscard]] std::size_t leaf(std::size_t element) const { return leaves_[element]; }
  /// Whether an element is the first of a connected part.
  [[nodiscard]] bool starts_part(std::size_t element) const {
    return element == 0 || nodes_[leaves_[element] - 1].parent == none;
  }

 private:
  struct Link {
    std::uint32_t a, b, sides;
  };
  static constexpr std::uint32_t unmatched = ~std::uint32_t{0};

  static std::uint32_t narrow(std::size_t n) { return static_cast<std::uint32_t>(n); }

  /// Merges pairs of patches whose joint rim has at most `longest` sides, the shortest first.
  static void merge_round(std::vector<std::size_t>& patches, Vector<Link>& links, std::uint32_t longest,
                          std::size_t elements, Vector<std::array<std::size_t, 2>>& merges) {
    Vector<std::uint32_t> rim(patches.size()), renamed(patches.size(), unmatched), partner = renamed;
    for (const Link& link : links) {
      rim[link.a] += link.sides;
      rim[link.b] += link.sides;
    }
    const auto joint = [&](const Link& link) { return rim[link.a] + rim[link.b] - 2 * link.sides; };
    for (const Link& link : bucketed(links, longest + 1, joint)) {
      if (partner[link.a] != unmatched || partner[link.b] != unmatched) continue;
      partner[link.a] = link.b;
      partner[link.b] = link.a;
    }
    std::uint32_t count = 0;
    for (std::size_t k = 0; k < patches.size(); ++k) {
      if (renamed[k] != unmatched || rim[k] == 0) continue;
      std::size_t node = patches[k];
      if (partner[k] != unmatched) {
        merges.push_back({node, patches[partner[k]]});
        node = elements + merges.size() - 1;
        renamed[partner[k]] = count;
      }
      patches[renamed[k] = count++] = node;
    }
    patches.resize(count);
    for (Link& link : links) {
      const std::uint32_t a = renamed[link.a], b = renamed[link.b];
      link = {a == b ? unmatched : std::min(a, b), std::max(a, b), link.sides};
    }
    // Links between the same two patches become one.
    const Vector<Link> sorted = bucketed(links, count, [](const Link& link) { return link.a; });
    Vector<std::uint32_t> seen(count, unmatched);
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

  /// A counting sort of the links whose key is below `keys`.
  template <std::invocable<Link> Key>
  static Vector<Link> bucketed(const Vector<Link>& links, std::uint32_t keys, const Key& key) {
    Vector<std::uint32_t> starts(keys + 2);
    for (const Link& link : links) ++starts[std::min(key(link), keys) + 1];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    Vector<Link> sorted(starts[keys]);
    for (const Link& link : links) {
      if (key(link) < keys) sorted[starts[key(link)]++] = link;
    }
    return sorted;
  }

  /// Numbers elements and nodes from the roots down, so that each subtree is a run of both.
  void lay_out(std::size_t elements, const Vector<std::array<std::size_t, 2>>& merges) {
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

  Vector<Node> nodes_;
  std::vector<std::size_t> order_, leaves_;
};

}  // namespace heatlightning::detail
