// The triangles of a tessellation that the heat reaches, in a tree that threads and ranks share.
#pragma once

#include "../support/parallel.hpp"
#include "schedule.hpp"
#include "tessellation.hpp"

namespace heatlightning::detail {

/// All beyond them is held at 0, but the frame reflects if the heat has `settled`.
struct Pieces {
  const Problem& problem;
  const Team& team;
  const Delaunay& mesh;
  Dissection tree;
  Schedule schedule;
  unsigned threads;

  Pieces(const Problem& problem_, const Tessellation& tessellation, const Team& team_)
      : problem(problem_),
        team(team_),
        mesh(tessellation.mesh()),
        tree(dissect(problem, tessellation)),
        schedule(tree, team),
        threads(static_cast<unsigned>(thread_count(problem.options.threads, tree.pieces().size() / 200 + 1))) {}

  /// The boundary's edge that a side of the piece at position k lies on, or `none`.
  [[nodiscard]] std::size_t wall(std::size_t k, std::size_t side) const {
    return mesh.side(3 * tree.pieces()[k] + side).wall;
  }
  [[nodiscard]] double length(std::size_t k, std::size_t side) const {
    return mesh.length(3 * tree.pieces()[k] + side);
  }

  [[nodiscard]] Piece piece(std::size_t k, Complex alpha) const {
    const std::size_t h = 3 * tree.pieces()[k];
    return {mesh.triangle(h / 3), {mesh.side(h).twin < h, mesh.side(h + 1).twin < h, mesh.side(h + 2).twin < h}, alpha};
  }

  /// Calls visit(the parent's entry) for each entry on a child's border, in order.
  template <class Visit>
  static void for_each_above(const Dissection::Node& child, const Dissection::Node& parent, std::size_t modes,
                             const Visit& visit) {
    const std::size_t cuts = child.cuts.size() - child.inner;
    for (std::size_t c = 0; c < cuts; ++c) {
      for (std::size_t m = 0; m < modes; ++m) visit(parent.cut_entry(child.above[c], modes) + m);
    }
    for (std::size_t b = cuts; b < child.above.size(); ++b) visit(parent.body_entry(child.above[b], modes));
  }

  /// Calls visit(its index in SideValues, its entry in the leaf) for each value on a piece's sides.
  template <class Visit>
  void for_each_value(const Dissection::Node& leaf, std::size_t k, std::size_t modes, const Visit& visit) const {
    for (std::size_t side = 0; side < 3; ++side) {
      const auto [cut, body] = tree.place(k, side);
      if (cut == none && body != none) visit(side * side_modes, leaf.body_entry(body, modes));
      for (std::size_t m = 0; m < modes && cut != none; ++m)
        visit(side * side_modes + m, leaf.cut_entry(cut, modes) + m);
    }
  }

  /// Reactivity times length over D, for a side on a wall whose value is not fixed.
  [[nodiscard]] double conductance(std::size_t k, std::size_t side) const {
    return problem.walls[wall(k, side)].reactivity / problem.options.diffusivity * length(k, side);
  }

  /// Runs work(task) from the leaves to the root. hand_up(node, archive) passes on what the shared nodes need.
  template <class Work, class HandUp>
  void upwards(const Work& work, const HandUp& hand_up) const {
    for (const std::vector<Schedule::Task>& tasks : schedule.own) run(tasks, work);
    for (const auto& [n, owner] : schedule.handed_up) hand_up(n, Team::From{team, owner});
    for (const std::vector<Schedule::Task>& tasks : schedule.shared) run(tasks, work);
  }

  template <class Work>
  void downwards(const Work& work) const {
    for (const Schedule::Stages* stages : {&schedule.shared, &schedule.own}) {
      for (std::size_t k = stages->size(); k-- > 0;) run((*stages)[k], work);
    }
  }

  /// The position of the piece nearest to z.
  [[nodiscard]] std::size_t locate(Point z) const {
    std::pair<double, std::size_t> best{infinity, 0};
    for (std::vector<std::size_t> due{tree.nodes().size() - 1}; !due.empty();) {
      const Dissection::Node& node = tree.nodes()[due.back()];
      due.pop_back();
      if (node.box.gap(z) >= best.first) continue;
      for (std::size_t k = node.first; k < node.last && node.lower == none; ++k)
        best = std::min(best, {modulus(mesh.triangle(tree.pieces()[k]).nearest(z) - z), k});
      if (node.lower == none) continue;
      const bool lower_first = tree.nodes()[node.lower].box.gap(z) <= tree.nodes()[node.upper].box.gap(z);
      due.insert(due.end(), {lower_first ? node.upper : node.lower, lower_first ? node.lower : node.upper});
    }
    return best.second;
  }

 private:
  template <class Work>
  void run(const std::vector<Schedule::Task>& tasks, const Work& work) const {
    parallel_for(tasks.size(), threads, [&](std::size_t i) { work(tasks[i]); });
  }

  static Dissection dissect(const Problem& problem, const Tessellation& tessellation) {
    const Delaunay& mesh = tessellation.mesh();
    std::vector<std::size_t> reached;
    std::vector<bool> counts(mesh.size());
    for (std::size_t t = 0; t < mesh.size(); ++t) {
      counts[t] = tessellation.reached(t);
      if (counts[t]) reached.push_back(t);
    }
    return {mesh, problem.boundary, std::move(reached), [&](std::size_t h) {
              const Delaunay::Side& side = mesh.side(h);
              if (side.wall != none) return !problem.walls[side.wall].fixed;
              return side.twin != none ? static_cast<bool>(counts[side.twin / 3]) : tessellation.settled();
            }};
  }
};

}  // namespace heatlightning::detail
