// How error indicators refine a mesh: by degree where the solution is smooth on an element or its singular functions
// follow it, and by size where it is not (Mitchell and McClain, ACM Trans. Math. Softw. 41, 2014, compare such
// strategies). Its constants set only the cost. They come from minimising the time over tissues and single bodies.
#pragma once

#include "heatlightning/detail/fem/adapt/estimate.hpp"
#include "heatlightning/detail/fem/mesh/graded_mesh.hpp"
#include "heatlightning/detail/fem/sizing/corners.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// What some estimates ask of a mesh. It asks the mesh for the sizes at once, and keeps the degrees. It refers to all
/// that it is given.
class Marking {
 public:
  /// The `powers` are those at the vertices of the first mesh. If the last refinement has `stalled`, the solution is
  /// not as smooth as it was taken for, and the sizes do more.
  Marking(GradedMesh& mesh, const ElementList& elements, std::span<const VertexDegree> vertices,
          std::span<const CornerPowers> powers, bool stalled)
      : degrees(vertices.size()),
        mesh_(mesh),
        elements_(elements),
        vertices_(vertices),
        powers_(powers),
        stalled_(stalled) {}

  /// Asks that an estimate shrink by `factor`. One that is `pointwise` comes first. The mesh shrinks round the point
  /// `sources`.
  void add(const Estimate& estimate, double factor, std::span<const ElementPoint> sources) {
    assert(estimate.indicators.size() == elements_.size());
    const double irreducible = irreducible_share(estimate);
    if (irreducible > 0.7) return;
    factor = std::max(factor, 1.2 * irreducible);
    if (estimate.pointwise)
      mark_largest(estimate, factor);
    else
      mark_sum(estimate, factor, sources);
    clear_corners();
  }

  /// The degree that each vertex needs; 0 if no estimate tells.
  std::vector<std::size_t> degrees;
  bool for_field = false;  ///< whether an estimate was `pointwise`, and so has told of every vertex

 private:
  /// The factors by which the indicator of an output falls: in the step from the least degree, and in each further
  /// step.
  static constexpr double first_gain = 0.03, step_gain = 0.1;
  /// The same for the square of the field's error: from the first degrees up to 8, beyond that, and where high degrees
  /// have fallen short.
  static constexpr double field_gain = 0.035, late_field_gain = 0.06, slow_field_gain = 0.1;
  /// The largest of many errors is hard to foresee, and so a field aims lower by this.
  static constexpr double field_margin = 0.55;
  /// An element is rough if each degree has left more than this of its energy unresolved.
  static constexpr double rough_base = 0.3;
  /// At a corner that is not covered, an element gets a degree above this only together with a smaller size. The second
  /// holds elsewhere, for the outputs or after a stall. Each degree above `steps_from` shrinks a corner by a further
  /// step.
  static constexpr std::size_t corner_size_from = 5, size_from = 9, steps_from = 12;
  /// At a smaller power of the distance, smaller elements gain next to nothing.
  static constexpr double least_graded = 0.2;
  /// The factors for each step: of the error at a corner, of the size elsewhere, and of the size at a source.
  static constexpr double shrink_corner = 0.15, shrink_plain = 0.55, source_shrink = 0.75;

  [[nodiscard]] CornerPowers powers(std::size_t v) const { return v < powers_.size() ? powers_[v] : CornerPowers(); }

  [[nodiscard]] std::size_t degree(std::size_t e) const {
    const auto [a, b, c] = elements_.anchors(e);
    return std::min({vertices_[a].degree, vertices_[b].degree, vertices_[c].degree});
  }

  void ask(std::size_t v, std::size_t wanted) {
    degrees[v] =
        std::max(degrees[v], std::min(wanted, stalled_ ? std::max(size_from, vertices_[v].degree) : most_degree));
  }

  /// The share of an estimate that would be left at the corners between materials if they were graded as far as they
  /// can be. It is no use to refine the rest far below that.
  [[nodiscard]] double irreducible_share(const Estimate& estimate) const {
    if (std::all_of(powers_.begin(), powers_.end(),
                    [](const CornerPowers& at) { return at.last_severe == 0 || at.covered(); }))
      return 0;
    double left = 0, all = 0;
    for (std::size_t k = 0; k < 3 * elements_.size(); ++k) {
      const std::size_t e = k / 3, v = elements_.anchors(e)[k % 3];
      const double indicator =
          estimate.pointwise ? std::max(estimate.indicators[e], estimate.at_vertices[k]) : estimate.indicators[e];
      all = estimate.pointwise ? std::max(all, indicator) : all + indicator / 3;
      if (powers(v).last_severe == 0 || powers(v).covered()) continue;
      const double kept = indicator * std::pow(std::min(1.0, mesh_.least_size(v) / elements_.triangle(e).diameter()),
                                               2 * powers(v).leading);
      left = estimate.pointwise ? std::max(left, kept) : left + kept;
    }
    return left == 0 ? 0 : estimate.pointwise ? std::sqrt(left / all) : left / all;
  }

  /// Whether the error close to the vertex i of an element needs smaller elements. At a covered corner it does if a
  /// high degree leaves far more there than elsewhere, which shows a small length, such as that of a very reactive
  /// wall.
  [[nodiscard]] bool needs_layers(const Estimate& estimate, std::size_t e, std::size_t i) const {
    const CornerPowers at = powers(elements_.anchors(e)[i]);
    if (!at.is_corner() || degree(e) < corner_size_from) return false;
    if (!at.covered() || degree(e) == most_degree || (stalled_ && at.leading > least_graded)) return true;
    return degree(e) >= size_from && at.last_severe == 0 &&
           estimate.at_vertices[3 * e + i] > 100 * estimate.indicators[e];
  }

  /// Every indicator must come down to one level.
  void mark_largest(const Estimate& estimate, double factor) {
    for_field = true;
    // After a stall the field's error may come from elsewhere, and then the outputs' indicators must find it.
    if (!stalled_) field_factor_ = factor;
    const double level = square(field_margin * factor) *
                         std::max(*std::max_element(estimate.indicators.begin(), estimate.indicators.end()),
                                  *std::max_element(estimate.at_vertices.begin(), estimate.at_vertices.end()));
    mesh_.limit_angles();
    for (std::size_t e = 0; e < elements_.size(); ++e) {
      const double diameter = elements_.triangle(e).diameter();
      double excess = estimate.indicators[e] / level;
      bool shrunk = false;
      for (std::size_t i = 0; i < 3; ++i) {
        const std::size_t v = elements_.anchors(e)[i];
        const double excess_at_vertex = estimate.at_vertices[3 * e + i] / level;
        if (!needs_layers(estimate, e, i)) {
          excess = std::max(excess, excess_at_vertex);
        } else if (excess_at_vertex > 1) {
          mesh_.limit_size(v, diameter * std::clamp(std::pow(excess_at_vertex, -0.5 / powers(v).leading), 1e-6, 0.5));
          shrunk = true;
        }
      }
      const bool low = degree(e) <= corner_size_from;
      // Where the error is far below the level, a degree less will do.
      std::size_t wanted = excess < field_gain ? degree(e) - 1 : degree(e);
      for (double left = excess; left > 1 && wanted < 2 * most_degree; ++wanted)
        left *= !low ? slow_field_gain : wanted < 8 ? field_gain : late_field_gain;
      const bool too_large =
          excess > 1 && (stalled_ ? wanted > size_from : !shrunk && wanted > most_degree + (low ? 2 : 0));
      for (const std::size_t v : elements_.anchors(e)) {
        ask(v, std::max(least_degree + 1, wanted));
        if (too_large) mesh_.limit_size(v, shrink_plain * diameter);
      }
    }
  }

  /// The sum of the indicators must come down, as far as it is `explained` by them.
  void mark_sum(const Estimate& estimate, double factor, std::span<const ElementPoint> sources) {
    const std::vector<std::size_t> planned = degrees;
    for (std::size_t k = 0; k < estimate.at_vertices.size(); ++k) {
      const bool grade = estimate.needs_grading || stalled_;
      const double wanted = factor / (estimate.at_vertices[k] * (grade ? 1 : field_factor_));
      if (!(wanted < 1)) continue;
      const std::size_t v = elements_.anchors(k / 3)[k % 3];
      if (grade)
        mesh_.limit_size(v, elements_.triangle(k / 3).diameter() *
                                std::clamp(std::pow(wanted, 1 / std::min(1.0, powers(v).leading)), 1e-3, 0.5));
      else
        ask(v, std::max(vertices_[v].degree, planned[v]) + round_up(std::log(wanted) / std::log(step_gain)));
    }
    // What is done for the field serves the outputs too, and most of them converge nearly twice as fast.
    factor /= estimate.explained * std::pow(field_factor_, estimate.corner_order == 1 ? 1 : 1.7);
    if (factor >= 1) return;
    const std::vector<std::size_t> steps = steps_needed(estimate.indicators, factor);

    for (std::size_t e = 0; e < steps.size(); ++e) {
      if (steps[e] == 0) continue;
      const auto [a, b, c] = elements_.anchors(e);
      const std::size_t wanted = std::max(degree(e), std::min({planned[a], planned[b], planned[c]})) + steps[e];
      for (const std::size_t v : elements_.anchors(e)) ask(v, wanted);
      // From a low degree, the field's forecast is too rough to shrink by.
      if (for_field && degree(e) <= corner_size_from && planned[a] > size_from) continue;
      if (degree(e) > least_degree || wanted > most_degree) shrink(estimate, e, wanted);
    }
    // The flux from a source is a value of the adjoint, which converges only half as fast as an integral.
    for (const ElementPoint& source : sources) {
      if (steps[source.element] <= 1) continue;
      const double size =
          elements_.triangle(source.element).diameter() * std::pow(source_shrink, to_double(steps[source.element]));
      for (const std::size_t v : elements_.anchors(source.element)) mesh_.limit_size(v, size);
    }
  }

  /// Shrinks an element for which the degree that is `wanted` would not do: towards its corners, if it has any.
  void shrink(const Estimate& estimate, std::size_t e, std::size_t wanted) {
    const double diameter = elements_.triangle(e).diameter();
    if (elements_[e].strip && !stalled_ && wanted <= most_degree) return;
    const bool rough = wanted > most_degree || estimate.roughness[e] > std::pow(rough_base, to_double(degree(e) - 1));
    const bool high = wanted > corner_size_from;
    const double steps = std::max(1.0, to_double(wanted) - to_double(stalled_ ? size_from : steps_from));
    bool at_corner = false;
    for (const std::size_t v : elements_.anchors(e)) {
      const CornerPowers at = powers(v);
      at_corner = at_corner || at.is_corner();
      if (at.is_corner() && (at.covered() ? (rough || (high && stalled_)) && at.leading > least_graded : rough || high))
        mesh_.limit_size(
            v, diameter * std::clamp(std::pow(shrink_corner, steps / (estimate.corner_order * at.leading)), 1e-4, 0.5));
    }
    for (const std::size_t v : elements_.anchors(e)) {
      if (!at_corner && (rough || (stalled_ ? high : wanted > size_from && !for_field)))
        mesh_.limit_size(v, shrink_plain * diameter);
    }
  }

  /// How many degrees each element should gain. At the least cost, all indicators above a common level come down to it.
  [[nodiscard]] std::vector<std::size_t> steps_needed(std::span<const double> indicators, double factor) const {
    const double sum = std::accumulate(indicators.begin(), indicators.end(), 0.0);
    std::vector<std::size_t> steps(indicators.size());
    if (!(sum > 0 && sum < infinity)) return steps;
    const std::vector<double> gains =
        tabulated(steps.size(), [&](std::size_t e) { return degree(e) == least_degree ? first_gain : step_gain; });
    const auto left_at = [&](double level) {
      double left = 0;
      for (std::size_t e = 0; e < steps.size(); ++e) {
        double indicator = indicators[e];
        for (steps[e] = 0; indicator > level; ++steps[e]) indicator *= steps[e] == 0 ? gains[e] : step_gain;
        left += indicator;
      }
      return left;
    };
    double low = factor * sum / to_double(steps.size()), high = sum;
    while (high > 1.3 * low) {
      const double level = std::sqrt(low) * std::sqrt(high);
      (left_at(level) <= factor * sum ? low : high) = level;
    }
    left_at(low);
    return steps;
  }

  /// Where a high degree is wanted near a corner, it pays to make the polynomials there converge faster: at a rate
  /// of 2.5 for the degree 7, and up to 3.5.
  void clear_corners() {
    for (std::size_t e = 0; e < elements_.size(); ++e) {
      const auto [a, b, c] = elements_.anchors(e);
      const std::size_t wanted = std::max({degrees[a], degrees[b], degrees[c]});
      for (const std::size_t v : {a, b, c}) {
        if (wanted >= (for_field ? 6 : 9) && powers(v).is_corner())
          mesh_.keep_clear(v, std::min(3.5, 0.75 + to_double(wanted) / 4));
      }
    }
  }

  GradedMesh& mesh_;
  const ElementList& elements_;
  std::span<const VertexDegree> vertices_;
  std::span<const CornerPowers> powers_;
  bool stalled_;
  double field_factor_ = 1;  ///< by which the field's error is to shrink
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
