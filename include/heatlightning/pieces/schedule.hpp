// Shares the nodes of a dissection out among threads and ranks.
#pragma once

#include "../support/team.hpp"
#include "dissection.hpp"

namespace heatlightning::detail {

/// Each rank owns the subtrees over one run of the pieces. Every rank repeats the few nodes above them.
class Schedule {
 public:
  /// Consecutive nodes, for one thread.
  struct Task {
    std::size_t first, last;
  };
  /// The tasks of a stage are independent, and need only earlier stages.
  using Stages = std::vector<std::vector<Task>>;

  Schedule(const Dissection& tree, const Team& team) {
    const std::vector<Dissection::Node>& nodes = tree.nodes();
    const std::size_t count = tree.pieces().size();
    const std::size_t grain = std::clamp<std::size_t>(count / (16 * team.size()), 64, 1024);
    std::vector<std::size_t> owner(nodes.size()), stage(nodes.size());
    const auto add = [&](std::size_t n, std::size_t first) {
      if (owner[n] != none && owner[n] != team.rank()) return;
      Stages& stages = owner[n] == none ? shared : own;
      stages.resize(std::max(stages.size(), stage[n] + 1));
      stages[stage[n]].push_back({first, n + 1});
      if (owner[n] != none) owned_ = {std::min(owned_.first, nodes[n].first), std::max(owned_.last, nodes[n].last)};
    };
    const auto one_task = [&](std::size_t n) { return nodes[n].last - nodes[n].first <= grain; };
    for (std::size_t n = 0; n < nodes.size(); ++n) {
      const Dissection::Node& node = nodes[n];
      owner[n] = (node.first + node.last) / 2 * team.size() / count;
      if (one_task(n)) continue;
      owner[n] = owner[node.lower] == owner[node.upper] ? owner[node.lower] : none;
      stage[n] = 1 + std::max(stage[node.lower], stage[node.upper]);
      add(n, n);
      for (const std::size_t child : {node.lower, node.upper}) {
        if (one_task(child)) add(child, nodes[child].oldest);
        if (owner[n] == none && owner[child] != none) handed_up.emplace_back(child, owner[child]);
      }
    }
    if (one_task(nodes.size() - 1)) add(nodes.size() - 1, 0);
    for (const Stages* stages : {&own, &shared}) {
      for (const std::vector<Task>& tasks : *stages) steps += tasks.size();
    }
  }

  /// Whether this rank has the piece at a position.
  [[nodiscard]] bool owns(std::size_t k) const { return k >= owned_.first && k < owned_.last; }

  Stages own, shared;
  std::size_t steps = 0;                                       ///< this rank's tasks
  std::vector<std::pair<std::size_t, std::size_t>> handed_up;  ///< the nodes just below the shared, with their owners

 private:
  Task owned_{none, 0};
};

}  // namespace heatlightning::detail
