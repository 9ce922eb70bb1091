// The error of the fine solution, from its difference to the coarse one; and the elements that it comes from.
//
// A flux's error is the energy product of two errors: the solution's, and that of the adjoint in which its body is held
// at 1 (Becker and Rannacher, Acta Numerica 10, 2001). The product of their norms on an element is its error indicator.
#pragma once

#include "element_locator.hpp"
#include "model_reduction.hpp"

namespace heatlightning::detail {

struct Estimate {
  double error = 0;                ///< from the mesh, in the units of the tolerance
  double rounding = 0;             ///< which no refinement can lower
  std::vector<double> indicators;  ///< for each element
  /// For each element, how much of the energy of the solution, or of the adjoint, is in their difference.
  std::vector<double> roughness;
  double cancelling = 0;  ///< the part of `error` that stands for what the difference can hide
};

/// The error that the differences between the two spaces imply, for any of the bodies or for their sum. The fine space
/// has a tenth of the coarse one's error, and seldom a third. But one body's difference can be small by accident, which
/// the largest of many like ones cannot. The constants are from the surveys.
inline double implied_error(const Query& query, std::span<const double> differences) {
  constexpr double among_many = 0.5, alone = 1;
  double most = 0, sizes = 0, sum = 0;
  for (const double own : differences) {
    most = worse(most, std::abs(own));
    sizes += std::abs(own);
    sum += own;
  }
  if (most == 0) return 0;
  return worse(most * (among_many + alone * most / sizes),
               query.outputs == Outputs::fluxes_and_total ? std::abs(sum) : 0);
}

/// The same for the outputs at one time, from the transforms in both spaces. The second may be empty, for 0.
inline double implied_error(const Query& query, const LoadWeights& weights, const FluxTransforms& a,
                            const FluxTransforms& b) {
  std::vector<double> of_body(query.problem().boundary.bodies().size());
  double most = 0;
  for (std::size_t load = 0; load < a.size(); ++load) {
    for (std::size_t j = 0; j < a[load].size(); ++j) {
      const Complex weight = weights[query.loads->together() ? load : 0][j];
      for (std::size_t body = 0; body < of_body.size(); ++body)
        of_body[body] += times(weight, a[load][j][body] - (b.empty() ? 0 : b[load][j][body])).real();
    }
    if (query.loads->together() && load + 1 < a.size()) continue;
    most = worse(most, implied_error(query, of_body));
    std::fill(of_body.begin(), of_body.end(), 0);
  }
  return most;
}

/// The energies on one element, at s, of a pair of fine solutions and of their differences to the coarse ones.
struct ElementEnergies {
  Pair whole{}, difference{};

  ElementEnergies(const Assembly& assembly, std::size_t e, double s, const VectorPair& low, const VectorPair& high) {
    const std::span<const Unknown> at = assembly.unknowns(e);
    const std::size_t n = at.size();
    std::array<double, most_functions * most_functions + lane_count> matrix;
    std::array<Pair, most_functions> own, gap;
    assembly.inner_matrix(e, s, matrix.data());
    for (std::size_t i = 0; i < n; ++i) {
      own[i] = high[at[i]];
      gap[i] = at[i] < low.size() ? own[i] - low[at[i]] : own[i];
      Pair own_sum = matrix[i * n + i] / 2 * own[i], gap_sum = matrix[i * n + i] / 2 * gap[i];
      for (std::size_t j = 0; j < i; ++j) {
        own_sum += matrix[i * n + j] * own[j];
        gap_sum += matrix[i * n + j] * gap[j];
      }
      whole += 2 * own_sum * own[i];
      difference += 2 * gap_sum * gap[i];
    }
  }

  [[nodiscard]] double roughness(std::size_t column) const {
    return whole[column] > 0 ? difference[column] / whole[column] : 0;
  }
};

/// For each element, a body that is few elements away.
inline std::vector<std::size_t> nearby_bodies(const Problem& problem, const ElementList& elements) {
  const Vector<MergeTree::Node>& nodes = elements.tree().nodes();
  std::vector<std::size_t> of_node(nodes.size(), none), bodies;
  for (const WallSide& side : elements.walls()) {
    if (!problem.walls[side.edge].absorbs()) continue;
    for (std::size_t k = elements.tree().leaf(side.element); k != none && of_node[k] == none; k = nodes[k].parent)
      of_node[k] = problem.boundary.edges()[side.edge].body;
  }
  for (std::size_t k = nodes.size(); k-- > 0;) {
    if (of_node[k] == none) of_node[k] = nodes[k].parent == none ? 0 : of_node[nodes[k].parent];
  }
  for (std::size_t e = 0; e < elements.size(); ++e) bodies.push_back(of_node[elements.tree().leaf(e)]);
  return bodies;
}

/// With no `low`, it gives the size of the outputs, and the energies of the solutions themselves.
inline Estimate estimate_fluxes(const Query& query, const TimeFunctionals& functionals, const Assembly& assembly,
                                const ModelReduction* low, const ModelReduction& high) {
  const ModelReduction nothing(functionals);
  if (low == nullptr) low = &nothing;
  const ElementList& elements = assembly.space().elements();
  Estimate estimate{0, 0, std::vector<double>(elements.size()), std::vector<double>(elements.size())};
  const std::vector<std::size_t> bodies = nearby_bodies(query.problem(), elements);
  std::vector<double> own(elements.size());
  for (std::size_t i = 0; i < functionals.proxies.size(); ++i) {
    const VectorPair& fields = high.snapshots[i];
    parallel_for_blocks(elements.size(), query.problem().options.threads, [&](std::size_t e) {
      const ElementEnergies energies(assembly, e, functionals.proxies[i].s, low->snapshots[i], fields);
      own[e] = std::sqrt(std::abs(energies.difference[0])) * std::sqrt(std::abs(energies.difference[1]));
      if (own[e] <= estimate.indicators[e]) return;
      estimate.indicators[e] = own[e];
      estimate.roughness[e] = std::sqrt(std::abs(energies.roughness(0) * energies.roughness(1)));
    });
    std::vector<double> bounds(query.problem().boundary.bodies().size());
    double rounding = 0;
    Pair level{};
    for (std::size_t e = 0; e < elements.size(); ++e) {
      bounds[bodies[e]] += own[e];
      // The stiffness of a constant is 0 only to within rounding.
      const auto [a, b, c] = elements[e].cotangents;
      const Pair value = fields[assembly.unknowns(e)[0]];
      if (!high.exact_level[e]) level = Pair{};
      if (high.exact_level[e] && elements.tree().starts_part(e)) level = value;
      rounding += std::max({a, b, c}) * std::abs((value - level)[0] * (value - level)[1]);
    }
    // Errors of opposite signs can hide in a difference, so this share of their bound is added to it.
    constexpr double caution = 0.1;
    for (const double bound : bounds) estimate.cancelling = worse(estimate.cancelling, caution * bound);
    estimate.rounding = worse(estimate.rounding, 4 * epsilon * rounding);
  }
  for (const LoadWeights& weights : functionals.all)
    estimate.error = worse(estimate.error, implied_error(query, weights, high.fluxes, low->fluxes));
  estimate.error += estimate.cancelling;
  return estimate;
}

/// The error of a point's value counts in its own element. The energy of the difference, which in the plane has the
/// size of a value too, shows where that error comes from.
inline Estimate estimate_points(const Query& query, const Assembly& assembly, const ElementLocator& locator,
                                const ModelReduction& low, const ModelReduction& high) {
  const Space& space = assembly.space();
  const unsigned threads = query.problem().options.threads;
  const VectorPair &lower = low.snapshots[0], &higher = high.snapshots[0];
  struct Sample {
    std::size_t element = none;
    double value = 0, difference = 0;
  };
  Vector<Sample> samples(query.points.size());
  parallel_for_blocks(samples.size(), threads, [&](std::size_t k) {
    const ElementPoint point = locator.find({query.points[k]});
    Sample& sample = samples[k] = {point.element};
    space.for_each_function(point, fine, [&](Unknown i, const Jet<double>& f) {
      sample.value += f.value * higher[i][0];
      sample.difference += f.value * (higher[i][0] - (i < lower.size() ? lower[i][0] : 0));
    });
  });
  // An emitter's own element has an infinite energy at any size, and its own point no finite value.
  std::vector<bool> has_emitter(space.elements().size());
  for (const Loads::Source& source : query.loads->sources()) {
    const std::size_t e = source.load == 0 ? none : locator.find({source.part->seed}).element;
    if (e == none) continue;
    has_emitter[e] = true;
    const double speck = 1024 * epsilon * (modulus(source.part->seed) + query.problem().boundary.box().radius());
    for (std::size_t k = 0; k < samples.size(); ++k) {
      if (modulus(query.points[k] - source.part->seed) <= speck) samples[k] = {};
    }
  }
  // The snapshots are D times the temperature, over its scale.
  double brightest = query.problem().options.diffusivity;
  for (const Sample& sample : samples) brightest = std::max(brightest, std::abs(sample.value));
  Estimate estimate{0, 0, std::vector<double>(space.elements().size()), std::vector<double>(space.elements().size())};
  parallel_for_blocks(space.elements().size(), threads, [&](std::size_t e) {
    const ElementEnergies energies(assembly, e, 0, lower, higher);
    estimate.indicators[e] = has_emitter[e] ? 0 : 0.1 * std::abs(energies.difference[0]) / square(brightest);
    estimate.roughness[e] = energies.roughness(0);
  });
  for (const Sample& sample : samples) {
    if (sample.element == none) continue;
    const double error = 3 * std::abs(sample.difference) / brightest;
    estimate.indicators[sample.element] = std::max(estimate.indicators[sample.element], square(error));
    estimate.error = worse(estimate.error, error);
  }
  return estimate;
}

}  // namespace heatlightning::detail
