// Tied poles for thin solids and thin boundary layers.
//
// Where poles must lie shallow compared with the scale of the solution, free poles would be needed by the
// thousand. A spine follows the medial axis between two edges (monopoles and dipoles, serving both), or runs
// under one edge at the depth that the wavenumber allows (monopoles). Its densities are polynomials on panels.
#pragma once

#include "heatlightning/detail/lightning/clustering/edge_plan.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

class SpinePlacer {
 public:
  SpinePlacer(std::vector<EdgePlan>& plans, Layout& layout, Budget& budget)
      : plans_(plans), layout_(layout), budget_(budget), continued_(plans.size()) {}

  /// The ends of spines, where free poles take over.
  [[nodiscard]] const std::vector<Place>& tips() const { return tips_; }
  /// Whether a spine carries on the line of the corner at the start of `edge`.
  [[nodiscard]] bool continues(std::size_t edge) const { return continued_[edge]; }

  void place(std::size_t index) {
    const EdgePlan& plan = plans_[index];
    if (!plan.local_scales.edge().straight()) return;
    const double length = plan.local_scales.edge().length;
    const auto clear_of = [](const Corner& corner) {
      return corner.length() * std::max(0.3, std::cos(corner.half_angle()));
    };
    const Interval whole{clear_of(*plan.start), length - clear_of(*plan.end)};
    std::size_t kind = probe(index, whole.from).kind;
    double from = whole.from;
    for (double x = whole.from; x < whole.to;) {
      double next = std::min(
          whole.to, x + std::max(plan.local_scales.feature(plan.local_scales.at(x)) / 5, 8 * epsilon * length));
      if (probe(index, next).kind != kind) {
        while (next - x > 1e-2 * probe(index, x).depth + 8 * epsilon * length) {
          const double middle = (x + next) / 2;
          (probe(index, middle).kind == kind ? x : next) = middle;
        }
        consider(index, kind, {from, x}, from == whole.from, false);
        kind = probe(index, next).kind;
        from = next;
      }
      x = next;
    }
    consider(index, kind, {from, whole.to}, from == whole.from, true);
  }

 private:
  struct Local {
    std::size_t kind;  ///< the edge across the solid; this edge's own index for a boundary layer; `none` if not thin
    double depth;
  };

  [[nodiscard]] Local probe(std::size_t index, double x) const {
    const LocalScales& local_scales = plans_[index].local_scales;
    if (local_scales.edge().bare) return {local_scales.edge().solid_previous, local_scales.edge().lift(x)};
    const Place y = local_scales.at(x);
    const Contact contact = local_scales.into_solid({y, -local_scales.edge().normal()});
    const double layer = wave_depth(local_scales.demand());
    // The factor keeps the layers under two facing edges apart.
    const Local local = contact.reach < 1.3 * layer ? Local{contact.edge, contact.reach} : Local{index, layer};
    const bool thin = local.depth < tuning::thin_ratio * local_scales.feature(y) && local_scales.log_accuracy(y) > 0;
    return {thin && local.kind != none && plans_[local.kind].local_scales.edge().straight() ? local.kind : none,
            local.depth};
  }

  [[nodiscard]] Place axis(std::size_t index, double x) const {
    return plans_[index].local_scales.at(x) + -probe(index, x).depth * plans_[index].local_scales.edge().normal();
  }

  void consider(std::size_t index, std::size_t kind, Interval run, bool at_start, bool at_end) {
    if (kind == none || kind < index) return;  // of two facing edges, the first places the spine
    const Edge& edge = plans_[index].local_scales.edge();
    const std::array<bool, 2> joined{at_start && kind == edge.solid_previous, at_end && kind == edge.solid_next};
    const std::array<double, 2> depth{probe(index, run.from).depth, probe(index, run.to).depth};
    if (run.to - run.from < tuning::shortest_spine * std::max(depth[0], depth[1])) return;
    // A joint must be the corner's very point. A position along the edge is rounded to the edge's length, and in a
    // needle's tip that would leave a hole in the layer.
    const auto end = [&](bool joins, const Corner& corner, double x) {
      return joins && std::cos(corner.half_angle()) > 0.3 ? corner.tip() : axis(index, x);
    };
    const std::array<Place, 2> ends{end(joined[0], *plans_[index].start, run.from),
                                    end(joined[1], *plans_[index].end, run.to)};
    for (std::size_t i = 0; i < 2; ++i) {
      if (joined[i]) {
        continued_[i == 0 ? index : edge.solid_next] = true;
      } else {
        tips_.push_back(ends[i]);
      }
    }
    const std::vector<std::size_t> sides = kind == index ? std::vector{index} : std::vector{index, kind};
    for (const std::size_t side : sides) {
      std::array<double, 2> x{plans_[side].local_scales.edge().foot(ends[0]),
                              plans_[side].local_scales.edge().foot(ends[1])};
      // Free poles overlap an open end; at a joined one the service runs on into the corner.
      const double sense = x[0] < x[1] ? 1 : -1;
      x[0] += sense * (joined[0] ? -infinity : tuning::overlap * depth[0]);
      x[1] -= sense * (joined[1] ? -infinity : tuning::overlap * depth[1]);
      plans_[side].served.push_back({std::min(x[0], x[1]), std::max(x[0], x[1])});
    }
    add_panels(sides, run, ends[0], ends[1]);
  }

  void add_panels(const std::vector<std::size_t>& sides, Interval run, const Place& from, const Place& to) {
    const double length = modulus(to.from(from));
    const Place middle = from + to.from(from) / 2.0;
    double degree = 0;
    double log_accuracy = 1;
    for (const std::size_t side : sides) {
      const LocalScales& local_scales = plans_[side].local_scales;
      const Place y = local_scales.at(local_scales.edge().foot(middle));
      degree = std::max(degree, local_scales.degree(y, length, local_scales.edge().bare ? 2 : -tuning::spine_relief));
      log_accuracy = std::max(log_accuracy, local_scales.log_accuracy(y, length / 2));
    }
    if (degree > std::max(10.0, 0.9 * log_accuracy)) {
      // Split where the scales of the two halves balance.
      const LocalScales& local_scales = plans_[sides[0]].local_scales;
      const double a = std::sqrt(local_scales.feature(local_scales.at(run.from)));
      const double b = std::sqrt(local_scales.feature(local_scales.at(run.to)));
      const double split = run.from + (run.to - run.from) * a / (a + b);
      add_panels(sides, {run.from, split}, from, axis(sides[0], split));
      add_panels(sides, {split, run.to}, axis(sides[0], split), to);
      return;
    }
    const std::size_t terms = round_up(degree) + 1;
    budget_.spend_columns(to_double(terms * sides.size()));
    TiedLine line{from, to.from(from) / length, plans_[sides[0]].local_scales.edge().solid};
    const bool bare = plans_[sides[0]].local_scales.edge().bare;
    if (bare) {
      line.end = to;
      const std::size_t count =
          round_up(std::max(to_double(terms) / 9, length * plans_[sides[0]].local_scales.demand().wavenumber / 3));
      // Uneven, since a wall point on a joint would magnify its rounding, and those lie symmetrically.
      for (std::size_t k = 0; k <= count; ++k)
        line.panels.push_back(length * (to_double(k) + (k % count == 0 ? 0 : 0.0619)) / to_double(count));
    }
    fill(line, length, {probe(sides[0], run.from).depth, probe(sides[0], run.to).depth}, terms, log_accuracy);
    if (sides.size() == 2) line.dipole = line.monopole;
    layout_.clusters.push_back(ProxyTree(line, plans_[sides[0]].local_scales.demand().wavenumber).take());
    for (const std::size_t side : sides) {
      // Where the densities of two lines do not meet, the field is singular on the wall. Rows close by make them meet.
      for (const double share : bare ? std::vector{0.0, 3e-4, 1 - 3e-4, 1.0} : std::vector<double>()) {
        (share == 0 || share == 1 ? plans_[side].joints : plans_[side].collocation)
            .push_back(plans_[side].local_scales.edge().foot(from + share * to.from(from)));
      }
      for (const double node : gauss(round_up(1.5 * to_double(terms))).nodes)
        plans_[side].collocation.push_back(plans_[side].local_scales.edge().foot(from + node * to.from(from)));
    }
  }

  /// Gauss pieces a few depths long, and Chebyshev densities on them.
  void fill(TiedLine& line, double length, std::array<double, 2> depth, std::size_t terms, double log_accuracy) {
    const double shallowest = line.panels.empty() ? std::min(depth[0], depth[1]) : length;
    const double wanted = log_accuracy + tuning::spine_margin + std::log1p(length / shallowest);
    const double pieces =
        line.panels.empty() ? std::ceil(length / (4 * shallowest)) : to_double(line.panels.size() - 1);
    const GaussRule& rule = gauss(!line.panels.empty() ? SlitPanel::nodes
                                                       : quadrature_order(length / pieces, shallowest, wanted) +
                                                             round_up((to_double(terms) / 2 + 2) / std::sqrt(pieces)));
    budget_.spend_poles(pieces * to_double(rule.size()));
    line.monopole.resize(terms);
    for (std::size_t pole = 0; pole < round_up(pieces) * rule.size(); ++pole) {
      const std::size_t piece = pole / rule.size();
      const std::size_t node = pole % rule.size();
      const double from = line.panels.empty() ? to_double(piece) / pieces : line.panels[piece] / length;
      const double width = line.panels.empty() ? 1 / pieces : line.panels[piece + 1] / length - from;
      const double share = from + width * rule.nodes[node];
      line.t.push_back(share * length);
      line.log_accuracy.push_back(wanted);
      double term = rule.weights[node] * width * pieces;
      double before = term * (2 * share - 1);
      for (std::vector<double>& density : line.monopole) {
        density.push_back(term);
        before = std::exchange(term, 2 * (2 * share - 1) * term - before);
      }
    }
  }

  std::vector<EdgePlan>& plans_;
  Layout& layout_;
  Budget& budget_;
  std::vector<bool> continued_;
  std::vector<Place> tips_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
