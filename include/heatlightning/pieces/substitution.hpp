// Solves a factorised network at both orders, for as many loads as a register has lanes.
#pragma once

#include <map>

#include "network.hpp"

namespace heatlightning::detail {

class Substitution {
 public:
  using Series = std::array<ComplexLanes, piece_functions>;
  /// Sees the series of the piece at a position, at both orders, from any thread. What a source in it adds to them dies
  /// away as fast as heat leaves the piece, and is left out.
  using Watch = std::function<void(std::size_t k, const std::array<Series, 2>& series)>;

  explicit Substitution(Network& network)
      : network_(network),
        pieces_(network.pieces()),
        problem_(pieces_.problem),
        nodes_(pieces_.tree.nodes()),
        borders_(nodes_.size()),
        driven_(nodes_.size()) {
    for (std::size_t order = 0; order < 2; ++order) values_[order].resize(orders[order].modes * pieces_.tree.cuts());
  }

  std::vector<std::array<ComplexLanes, 2>> flux;  ///< into each body, at both orders, unless the load holds any
  std::vector<Lanes> disagreement;                ///< for each piece, the energy of the difference between the orders
  bool fluxes_only = false;                       ///< leaves that out, and with it most of the tree

  void solve(std::span<const Load> loads, const Watch& watch = {}) { together({this, 1}, loads, watch); }

  /// Gives each of `batches`, which have one network, the next loads. They go down the tree together, because fetching
  /// its rows from memory takes longer than using them.
  static void together(std::span<Substitution> batches, std::span<const Load> loads, const Watch& watch = {}) {
    for (std::size_t i = 0; i < batches.size(); ++i)
      batches[i].ascend(loads.subspan(i * lane_count, std::min(lane_count, loads.size() - i * lane_count)));
    Network& network = batches[0].network_;
    network.pieces().downwards([&](const Schedule::Task& task) {
      std::array<std::vector<ComplexLanes>, 2> x;
      network.lend(task, [&] {
        for (std::size_t n = task.last; n-- > task.first;) {
          for (Substitution& batch : batches) batch.descend(n, x, watch);
        }
      });
    });
    for (Substitution& batch : batches) batch.gather();
  }

 private:
  void ascend(std::span<const Load> loads) {
    take(loads);
    flux.assign(problem_.boundary.bodies().size(), {});
    disagreement.assign(fluxes_only ? 0 : pieces_.tree.pieces().size(), Lanes{});
    driven_.assign(nodes_.size(), 0);
    pieces_.upwards(
        [&](const Schedule::Task& task) {
          // A subtree that nothing drives stays at 0.
          const Dissection::Node& top = nodes_[task.last - 1];
          if (held_.empty() && supplies_.empty() && sources_.lower_bound(top.first) == sources_.lower_bound(top.last))
            return;
          std::vector<ComplexLanes> x;
          network_.lend(task, [&] {
            for (std::size_t n = task.first; n < task.last; ++n) {
              for (std::size_t order = 0; order < 2; ++order) forward(n, order, x);
            }
          });
        },
        [&](std::size_t n, const Team::From& from) { from(borders_[n][0], borders_[n][1]); });
  }

  void descend(std::size_t n, std::array<std::vector<ComplexLanes>, 2>& x, const Watch& watch) {
    if (fluxes_only && nodes_[n].splits_bodies) return;
    for (std::size_t order = 0; order < 2; ++order) backward(n, order, x[order]);
    for (std::size_t k = nodes_[n].first; k < nodes_[n].last && nodes_[n].lower == none && !fluxes_only; ++k)
      finish(n, k, x, watch);
  }

  void gather() {
    pieces_.team.sum({reinterpret_cast<double*>(flux.data()), 4 * lane_count * flux.size()});
    pieces_.team.sum({reinterpret_cast<double*>(disagreement.data()), lane_count * disagreement.size()});
  }

  void take(std::span<const Load> loads) {
    sources_.clear();
    held_.clear();
    supplies_.clear();
    for (std::size_t lane = 0; lane < loads.size(); ++lane) {
      held_.resize(std::max(held_.size(), loads[lane].held.size()));
      for (std::size_t body = 0; body < loads[lane].held.size(); ++body) held_[body].set(lane, loads[lane].held[body]);
      for (const auto& [edge, supply] : loads[lane].supplies)
        supplies_[edge].set(lane, supply / problem_.options.diffusivity);
      for (const PointSource& source : loads[lane].sources) {
        const std::size_t k = pieces_.locate(source.position);
        const Coefficients values = pieces_.piece(k, network_.alpha()).at(source.position);
        Series& series = sources_[k];
        for (std::size_t f = 0; f < piece_functions; ++f)
          series[f].set(lane, series[f].get(lane) - source.strength / problem_.options.diffusivity * values[f]);
      }
    }
  }

  /// Adds what drives the piece at position k to its leaf's right-hand side, which is empty while it is 0.
  void drive(std::size_t n, std::size_t k, std::size_t order, std::vector<ComplexLanes>& x) const {
    const Dissection::Node& leaf = nodes_[n];
    const std::size_t modes = orders[order].modes;
    for (std::size_t side = 0; side < 3; ++side) {
      const auto supply = supplies_.find(pieces_.wall(k, side));
      if (supply == supplies_.end()) continue;
      const ComplexLanes heat = supply->second * Complex(pieces_.length(k, side));
      x.resize(leaf.size(modes));
      x[leaf.cut_entry(pieces_.tree.place(k, side).cut, modes)] += heat;
      x[leaf.body_entry(pieces_.tree.place(k, side).body, modes)] -= heat;
    }
    const auto source = sources_.find(k);
    if (source == sources_.end()) return;
    const Response& response = network_.response(n, k);
    x.resize(leaf.size(modes));
    pieces_.for_each_value(leaf, k, modes, [&](std::size_t value, std::size_t i) {
      for (std::size_t f = 0; f < orders[order].functions; ++f)
        x[i].add(-response[f][value].real(), -response[f][value].imag(), source->second[f]);
    });
  }

  /// Each node keeps its inner part of the right-hand side, and hands its parent what is left on its border.
  void forward(std::size_t n, std::size_t order, std::vector<ComplexLanes>& x) {
    const Dissection::Node& node = nodes_[n];
    const std::size_t modes = orders[order].modes;
    x.clear();
    for (std::size_t k = node.first; k < node.last && node.lower == none; ++k) drive(n, k, order, x);
    for (const std::size_t child : {node.lower, node.upper}) {
      if (child == none || borders_[child][order].empty()) continue;
      const std::vector<ComplexLanes> border = std::exchange(borders_[child][order], {});
      x.resize(node.size(modes));
      const ComplexLanes* next = border.data();
      Pieces::for_each_above(nodes_[child], node, modes, [&](std::size_t i) { x[i] += *next++; });
    }
    for (std::size_t b = 0; b < node.whole && !held_.empty(); ++b) {
      x.resize(node.size(modes));
      network_.rows(n, order).spread(node.body_entry(b, modes), held_[node.bodies[b]], x.data());
    }
    if (x.empty()) return;
    driven_[n] = 1;
    network_.rows(n, order).forward(modes * node.inner, x.data());
    keep_inner(n, order, x);
    for (std::size_t b = 0; b < node.whole; ++b) add_flux(n, b, order, 1, x[node.body_entry(b, modes)]);
    borders_[n][order].assign(x.begin() + static_cast<std::ptrdiff_t>(node.border(modes)), x.end());
  }

  void backward(std::size_t n, std::size_t order, std::vector<ComplexLanes>& x) {
    const Dissection::Node& node = nodes_[n];
    const std::size_t modes = orders[order].modes;
    x.resize(std::max(x.size(), node.size(modes)));
    for (std::size_t c = 0; c < node.cuts.size(); ++c) {
      ComplexLanes* const own = &x[node.cut_entry(c, modes)];
      if (c < node.inner && driven_[n] == 0)
        std::fill_n(own, modes, ComplexLanes());
      else
        std::copy_n(&values_[order][node.cuts[c] * modes], modes, own);
    }
    for (std::size_t b = 0; b < node.bodies.size(); ++b)
      x[node.body_entry(b, modes)] = held_.empty() ? ComplexLanes() : held_[node.bodies[b]];
    const Front& rows = network_.rows(n, order);
    for (std::size_t b = 0; b < node.whole; ++b)
      add_flux(n, b, order, -1, rows.product(node.body_entry(b, modes), x.data()));
    rows.backward(modes * node.inner, x.data());
    if (node.lower != none) keep_inner(n, order, x);
  }

  void keep_inner(std::size_t n, std::size_t order, const std::vector<ComplexLanes>& x) {
    const std::size_t modes = orders[order].modes;
    for (std::size_t c = 0; c < nodes_[n].inner; ++c)
      std::copy_n(&x[c * modes], modes, &values_[order][nodes_[n].cuts[c] * modes]);
  }

  /// To a body that is whole in node n. Of the ranks that share a node, one does it.
  void add_flux(std::size_t n, std::size_t b, std::size_t order, double sign, const ComplexLanes& heat) {
    if (pieces_.schedule.owns(nodes_[n].first))
      flux[nodes_[n].bodies[b]][order].add(sign * problem_.options.diffusivity, 0, heat);
  }

  /// Finds a piece's series from the values on its sides, and notes how the orders disagree.
  void finish(std::size_t n, std::size_t k, const std::array<std::vector<ComplexLanes>, 2>& x, const Watch& watch) {
    const Response& response = network_.response(n, k);
    std::array<Series, 2> series{};
    for (std::size_t order = 0; order < 2; ++order) {
      pieces_.for_each_value(nodes_[n], k, orders[order].modes, [&](std::size_t value, std::size_t i) {
        for (std::size_t f = 0; f < orders[order].functions; ++f)
          series[order][f].add(response[f][value].real(), response[f][value].imag(), x[order][i]);
      });
    }
    if (watch) watch(k, series);
    const auto source = sources_.find(k);
    for (std::size_t f = 0; f < piece_functions; ++f) {
      ComplexLanes& gap = series[1][f] -= series[0][f];
      if (f >= orders[0].functions && source != sources_.end()) gap += source->second[f];
      disagreement[k] += gap.re * gap.re + gap.im * gap.im;
    }
  }

  Network& network_;
  const Pieces& pieces_;
  const Problem& problem_;
  const std::vector<Dissection::Node>& nodes_;
  std::map<std::size_t, Series> sources_;         ///< by their piece's position
  std::map<std::size_t, ComplexLanes> supplies_;  ///< by their edge
  std::vector<ComplexLanes> held_;
  std::array<std::vector<ComplexLanes>, 2> values_;  ///< on each cut
  std::vector<std::array<std::vector<ComplexLanes>, 2>> borders_;
  std::vector<char> driven_;
};

}  // namespace heatlightning::detail
