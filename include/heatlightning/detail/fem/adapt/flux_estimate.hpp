// The error of the fine outputs, from their difference to the coarse ones; and the elements that it comes from.
//
// A flux's error is the energy product of two errors: the solution's, and that of the adjoint in which its body is held
// at 1 (Becker and Rannacher, Acta Numerica 10, 2001). The product of their norms on an element is its error indicator.
#pragma once

#include "heatlightning/detail/fem/adapt/estimate.hpp"
#include "heatlightning/detail/fem/system/transfer_models.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// The errors of the outputs at one time, from the transforms in both spaces. The second may be empty, for 0. If there
/// is an entry in `of_edges` for each edge, the edges' errors raise those instead.
inline OutputErrors implied_errors(const TransferQuery& query, const OutputFunctionals& outputs, const OutputSum& sum,
                                   std::span<const OutputTransforms::value_type> a,
                                   std::span<const OutputTransforms::value_type> b, std::span<double> of_edges = {}) {
  const LoadWeights& weights = sum.weights;
  const std::span<const double> gains = outputs.gains(sum.unit);
  if (sum.unit != Unit::flux) of_edges = {};
  std::vector<double> differences(outputs.size());
  std::vector<Lanes> sums(registers_for(outputs.size())), sizes(sums.size());
  // A flux is judged wherever it is finite, as it is while a profile has closed the jump at its end.
  const std::vector<bool> infinite = outputs.infinite([&](std::size_t edge) {
    const auto now = [&](std::size_t load) {
      return std::accumulate(weights[load].begin(), weights[load].end(), Complex()).real();
    };
    const Problem& problem = query.problem();
    return !query.loads->superposed() ||
           problem.unit_conductivity() * std::abs(query.loads->rise(edge, now)) > problem.options.tolerance;
  });
  OutputErrors most;
  for (std::size_t load = 0; load < a.size(); ++load) {
    for (std::size_t j = 0; j < a[load].size(); ++j) {
      const Complex weight = std::conj(weights[query.loads->superposed() ? load : 0][j]);
      for (std::size_t r = 0, k = 0; r < sums.size() && weight != 0.0; ++r, k += lane_count) {
        const ComplexLanes values = ComplexLanes::load(&a[load][j][k], outputs.size() - k);
        sums[r] += (b.empty() ? values : values - ComplexLanes::load(&b[load][j][k], outputs.size() - k)).dot(weight);
        sizes[r] += absolute(values.dot(weight));
      }
    }
    if (query.loads->superposed() && load + 1 < a.size()) continue;
    // What crosses a jump in a cusp cancels in the sum, but for its rounding.
    for (std::size_t r = 0; r < sums.size(); ++r) {
      const Lanes errors = absolute(std::exchange(sums[r], Lanes{})) + 2 * epsilon * std::exchange(sizes[r], Lanes{});
      for (std::size_t k = r * lane_count; k < std::min((r + 1) * lane_count, outputs.size()); ++k)
        differences[k] = gains[k] * errors[k % lane_count];
    }
    for (std::size_t i = 0; i < of_edges.size() && outputs.finest(i) != none; ++i) {
      const double edge_error = std::abs(std::exchange(differences[outputs.finest(i)], 0));
      if (!infinite[outputs.finest(i)]) of_edges[i] = worse(of_edges[i], edge_error);
    }
    most.raise_to(outputs.implied_errors(differences, infinite));
  }
  return most;
}

/// Which output each element's part of a dual-weighted bound is laid to: one that is few elements away.
struct Attribution {
  std::vector<std::size_t> nearby;
  std::vector<bool> infinite;  ///< for each output
  double share;                ///< of the bound that counts

  static Attribution to_fluxes(const OutputFunctionals& outputs, const Assembly& assembly) {
    const Problem& problem = assembly.problem();
    std::vector<Home> homes;
    for (const WallSide& side : assembly.space().elements().walls()) {
      const std::size_t opposite = problem.boundary.edges()[side.edge].opposite;
      const std::size_t output = outputs.finest(std::min(side.edge, opposite));
      if ((problem.walls[side.edge].absorbs() || opposite != none) && output != none)
        homes.push_back({side.element, output});
    }
    return {spread(homes, assembly.space().elements()), outputs.infinite(), element_safety::dual_weighted_share};
  }

  static Attribution to_means(const OutputFunctionals& outputs, const MeanRows& means, const ElementList& elements) {
    std::vector<Home> homes;
    for (const MeanRows::Row& row : means.rows()) {
      for (const std::size_t e : row.elements) homes.push_back({e, row.output});
    }
    return {spread(homes, elements), std::vector<bool>(outputs.size()), element_safety::mean_dual_weighted_share};
  }

 private:
  struct Home {
    std::size_t element, output;
  };

  static std::vector<std::size_t> spread(std::span<const Home> homes, const ElementList& elements) {
    const std::vector<MergeTree::Node>& nodes = elements.tree().nodes();
    std::vector<std::size_t> of_node(nodes.size(), none);
    for (const auto [element, output] : homes) {
      for (std::size_t k = elements.tree().leaf(element); k != none && of_node[k] == none; k = nodes[k].parent)
        of_node[k] = output;
    }
    for (std::size_t k = nodes.size(); k-- > 0;) {
      if (of_node[k] == none) of_node[k] = nodes[k].parent == none ? 0 : of_node[nodes[k].parent];
    }
    return tabulated(elements.size(), [&](std::size_t e) { return of_node[elements.tree().leaf(e)]; });
  }
};

/// Raises the indicators, the rounding and what can cancel to those of a solution and an adjoint at s, in both spaces.
inline void add_indicators(const Attribution& attribution, const Assembly& assembly, double s, const VectorPair& low,
                           const VectorPair& high, const SolverRounding& solver, Estimate& estimate) {
  const auto& [nearby, infinite, share] = attribution;
  if (infinite.empty()) return;
  const Problem& problem = assembly.problem();
  const ElementList& elements = assembly.space().elements();
  const double weight = share / element_safety::dual_weighted_share;
  std::vector<double> local_bounds(elements.size()), in_channels(solver.channel_error ? elements.size() : 0);
  parallel_for_blocks(elements.size(), problem.options.threads, [&](std::size_t e) {
    if (attribution.infinite[attribution.nearby[e]] && elements[e].aspect() > 100) return;  // a jump across a cusp
    const ElementEnergies energies(assembly, e, s, low, high);
    local_bounds[e] = std::sqrt(std::abs(energies.difference[0])) * std::sqrt(std::abs(energies.difference[1]));
    if (solver.channel_error && elements[e].aspect() > ThinElements::thin_above) {
      const Pair varying = ElementEnergies(assembly, e, s, low, high, high[assembly.unknowns(e)[0]]).whole;
      in_channels[e] = *solver.channel_error * std::sqrt(std::abs(varying[0])) * std::sqrt(std::abs(varying[1]));
    }
    if (weight * local_bounds[e] <= estimate.indicators[e]) return;
    estimate.indicators[e] = weight * local_bounds[e];
    estimate.roughness[e] = std::sqrt(std::abs(energies.roughness(0) * energies.roughness(1)));
  });

  std::vector<double> bounds(infinite.size());
  double rounding = 0;
  for (std::size_t e = 0; e < elements.size(); ++e) {
    bounds[nearby[e]] += local_bounds[e];
    // The stiffness of a constant is 0 only to within rounding.
    const double aspect = std::min(elements[e].aspect(), solver.channel_error ? ThinElements::thin_above : infinity);
    const bool exact = !solver.levels.empty() && solver.levels[e] != no_unknown;
    const Pair value = high[assembly.unknowns(e)[0]] - (exact ? high[solver.levels[e]] : Pair{});
    rounding += assembly.mean_stiffness(e) * aspect * std::abs(value[0] * value[1]);
  }

  for (const double bound : bounds) estimate.dual_weighted_bound = worse(estimate.dual_weighted_bound, share * bound);
  estimate.rounding =
      worse(estimate.rounding, std::accumulate(in_channels.begin(), in_channels.end(), 4 * epsilon * rounding));
}

/// Whether a perfect contact crosses or meets another edge at a narrow angle, at the start of this one.
inline bool starts_beside_narrow_wedge(const Problem& problem, std::size_t index) {
  const std::vector<Edge>& edges = problem.boundary.edges();
  if (edges[index].closed) return false;
  const std::vector<std::size_t> fan = problem.boundary.fan(index);
  return std::any_of(fan.begin(), fan.end(), [&](std::size_t i) {
    const double angle = problem.boundary.fluid_angle(edges[i]);
    return angle > 0 && angle <= narrow_wedge && (acts_perfect(problem, i) || acts_perfect(problem, edges[i].previous));
  });
}

/// How the heat is shared between two edges is decided at their corner, and no energy shows that where their adjoints
/// are alike. So what is far above the energies' bound is laid at the ends of its edge. Where a fixed wall or a very
/// permeable membrane ends, that error falls only with the size, unless the heat `circulates` there.
inline void add_edge_errors(const Problem& problem, const ElementList& elements, std::span<const double> errors,
                            Estimate& estimate) {
  constexpr double suspect = element_safety::edge_error_suspect, certain = element_safety::edge_error_certain;
  const double largest = std::accumulate(errors.begin(), errors.end(), 0.0, worse);
  const double explained = std::max(estimate.error, std::min(largest, certain * estimate.dual_weighted_bound));
  estimate.error = worse(estimate.error, largest);
  estimate.of_outputs.of(EdgeFlux()) = worse(estimate.of_outputs.of(EdgeFlux()), largest);
  if (!(largest > suspect * estimate.dual_weighted_bound)) return;

  estimate.explained = (explained + estimate.dual_weighted_bound) / (estimate.error + estimate.dual_weighted_bound);
  estimate.at_vertices.resize(3 * elements.size());
  for (const WallSide& side : elements.walls()) {
    const Edge& edge = problem.boundary.edges()[side.edge];
    const double edge_error = errors[std::min(side.edge, edge.opposite)];
    for (const std::size_t i : side_ends[side.side]) {
      double& share = estimate.at_vertices[3 * side.element + i];
      const Point z = elements.point(side.element, i);
      if (!(edge_error > suspect * estimate.dual_weighted_bound) || !edge.ends_at(z)) continue;
      share = std::max(share, edge_error / estimate.error);
      if (edge_error > largest / 2 && (acts_perfect(problem, side.edge) || acts_fixed(problem, side.edge)) &&
          !circulates(problem, z == edge.start ? side.edge : edge.next))
        estimate.needs_grading = true;
    }
  }
}

/// The estimate of the outputs at all judged times. With no `low`, it gives the size of the outputs, and the energies
/// of the solutions themselves.
inline Estimate estimate_outputs(const TransferQuery& query, const TimeWeights& time_weights,
                                 const OutputFunctionals& outputs, const MeanRows& means, const Assembly& assembly,
                                 const TransferModels* low, const TransferModels& high) {
  const TransferModels nothing;
  const VectorPair zero;
  if (low == nullptr) low = &nothing;
  Estimate estimate(assembly.space().elements().size());
  std::array<std::optional<Attribution>, 2> attributions;
  for (std::size_t i = 0; i < high.snapshots.size(); ++i) {
    const Snapshot& snapshot = high.snapshots[i];
    const bool fluxes = snapshot.kind == Snapshot::fluxes;
    std::optional<Attribution>& attribution = attributions[fluxes ? 0 : 1];
    if (!attribution)
      attribution = fluxes ? Attribution::to_fluxes(outputs, assembly)
                           : Attribution::to_means(outputs, means, assembly.space().elements());
    add_indicators(*attribution, assembly, snapshot.s, low == &nothing ? zero : low->snapshots[i].pair, snapshot.pair,
                   high.rounding, estimate);
  }
  const Problem& problem = query.problem();
  std::vector<double> of_edges(outputs.by_edge() ? problem.walls.size() : 0);
  for (const OutputSum& sum : time_weights.outputs)
    estimate.of_outputs.raise_to(implied_errors(query, outputs, sum, high.outputs, low->outputs, of_edges));
  estimate.error = estimate.of_outputs.largest();
  if (outputs.by_edge()) estimate.corner_order = 1;
  const double safety = problem.boundary.any_filled() ? element_safety::membrane_flux(assembly.space().highest_degree())
                                                      : element_safety::edge_flux;
  for (std::size_t i = 0; i < of_edges.size(); ++i) {
    const bool slow =
        problem.boundary.any_filled() && (starts_beside_narrow_wedge(problem, i) ||
                                          starts_beside_narrow_wedge(problem, problem.boundary.edges()[i].next));
    of_edges[i] *= safety * (slow ? element_safety::beside_narrow_wedge : 1);
  }
  add_edge_errors(problem, assembly.space().elements(), of_edges, estimate);
  estimate.error += estimate.dual_weighted_bound;
  return estimate;
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
