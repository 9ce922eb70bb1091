// The mesh and its degrees, and how error indicators refine them: by degree where the solution is smooth on an element,
// and by size where it is not (Mitchell and McClain, ACM Trans. Math. Softw. 41, 2014, compare such strategies).
#pragma once

#include "heatlightning/detail/fem/adapt/estimate.hpp"
#include "heatlightning/detail/fem/sizing/first_mesh.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

class HpMesh {
 public:
  /// `degree` is the least that is worth a try.
  HpMesh(const Problem& problem, GradedMesh mesh, std::size_t degree)
      : mesh_(std::move(mesh)),
        degrees_(mesh_.vertex_count()),
        threads_(problem.options.threads),
        any_filled_(problem.boundary.any_filled()) {
    for (std::size_t v = 0; v < degrees_.size(); ++v) {
      powers_.push_back(mesh_.corner(v) == none ? infinity : leading_power(problem, mesh_.corner(v)));
      degrees_[v].singularity = singularity(powers_[v]);
      if (mesh_.corner(v) == none) continue;
      double cusp = infinity;
      for (const std::size_t i : problem.boundary.fan(mesh_.corner(v))) {
        if (const double size = cusp_size(problem, i); size > 0) cusp = std::min(cusp, size);
        degrees_[v].held = acts_fixed(problem, i) && acts_fixed(problem, problem.boundary.edges()[i].previous);
      }
      mesh_.keep_above(v, std::max(cusp < infinity ? cusp : 0, deepest * problem.boundary.box().radius()));
    }
    if (full()) throw OverLimit(text("the mesh would have more than the limit of ", limits::elements, " elements"));
    elements_ = std::make_shared<ElementList>(mesh_);
    // On a few large elements, the linear and the quadratic solution can both be far off; and cubics cost little there.
    for (VertexDegree& vertex : degrees_)
      vertex.degree = std::max(degree, elements_->size() < few_elements ? least_degree + 1 : least_degree);
  }

  /// The spaces of the present mesh. A nearly flat corner gets singular functions once its degree is high, for one more
  /// degree would gain too little there to show the error.
  [[nodiscard]] Space space() const {
    std::vector<VertexDegree> all = degrees_;
    for (std::size_t v = 0; v < powers_.size(); ++v) {
      if (all[v].degree > size_from && is_corner(v) && powers_[v] < nearly_flat_below)
        all[v].singularity = std::max(all[v].singularity, Singularity::weak);
    }
    const std::vector<std::size_t> originals = mesh_.triangles().originals();
    for (std::size_t v = 0; v < all.size(); ++v)
      all[originals[v]].degree = std::max(all[originals[v]].degree, all[v].degree);
    for (std::size_t v = 0; v < all.size(); ++v) all[v].degree = all[originals[v]].degree;
    return {elements_, all, threads_};
  }

  [[nodiscard]] bool full() const { return mesh_.full(); }

  /// The safety factor for the strongest corner.
  [[nodiscard]] double corner_factor() const {
    return element_safety::strong_corner(*std::min_element(powers_.begin(), powers_.end()));
  }

  /// Multiplies an estimate by that factor, or an energy only at the corners that call for it.
  void apply_corner_factor(Estimate& estimate) const {
    double before = 0, after = 0;
    const double most = corner_factor();
    for (std::size_t e = 0; e < elements_->size() && estimate.energy && most > 1; ++e) {
      double power = infinity;
      for (const std::size_t v : (*elements_)[e].vertices)
        power = std::min(power, v < powers_.size() ? powers_[v] : infinity);
      before += estimate.indicators[e];
      after += estimate.indicators[e] *= element_safety::strong_corner(power);
    }
    estimate.error *= before > 0 ? after / before : most;
  }

  /// Asks that the next `refine` shrink an estimate by `factor`.
  void mark(const Estimate& estimate, double factor) {
    assert(estimate.indicators.size() == elements_->size());
    std::vector<std::size_t> degrees(elements_->size(), most_degree);
    for (std::size_t e = 0; e < degrees.size(); ++e) {
      for (const std::size_t v : (*elements_)[e].vertices) degrees[e] = std::min(degrees[e], degrees_[v].degree);
    }
    wanted_.resize(degrees.size());
    steps_.resize(degrees.size());
    const double irreducible = irreducible_share(estimate);
    if (irreducible > 0.7) return;
    factor = std::max(factor, 1.2 * irreducible);
    if (estimate.pointwise) return mark_largest(estimate, degrees, factor);
    for (std::size_t k = 0; k < estimate.at_vertices.size(); ++k) {
      if (!(estimate.at_vertices[k] > factor)) continue;
      const std::size_t v = (*elements_)[k / 3].vertices[k % 3];
      const double share = std::pow(factor / estimate.at_vertices[k], 1 / std::min(1.0, powers_[v]));
      mesh_.limit_size(v, elements_->triangle(k / 3).diameter() * std::clamp(share, 1e-3, 0.5));
    }
    if (estimate.explained <= factor) return;
    steps_ = steps_needed(estimate.indicators, degrees, factor / estimate.explained);
    for (std::size_t e = 0; e < degrees.size(); ++e) {
      if (steps_[e] == 0) continue;
      const std::size_t wanted = degrees[e] + steps_[e];
      wanted_[e] = std::max(wanted_[e], wanted);
      const bool rough = estimate.roughness[e] > std::pow(rough_base, to_double(degrees[e] - 1));
      if ((degrees[e] > least_degree && (rough || wanted > size_from)) || wanted > most_degree)
        shrink(e, std::max(1.0, to_double(wanted) - to_double(most_degree)));
    }
  }

  /// Carries out what was marked. Returns false if nothing could be refined, or if the mesh would be past its limit.
  bool refine(std::span<const ElementPoint> sources) {
    const ElementList& elements = *elements_;
    const std::vector<std::size_t> wanted = std::exchange(wanted_, {}), steps = std::exchange(steps_, {});
    bool raised = false;
    for (std::size_t e = 0; e < elements.size(); ++e) {
      for (const std::size_t v : elements[e].vertices) {
        if (degrees_[v].degree >= std::min(wanted[e], most_degree)) continue;
        degrees_[v].degree = std::min(wanted[e], most_degree);
        raised = true;
      }
    }
    // The flux from a source is a value of the adjoint, which converges only half as fast as an integral.
    for (const ElementPoint& source : sources) {
      if (steps[source.element] == 0) continue;
      const double size =
          elements.triangle(source.element).diameter() * std::pow(source_shrink, to_double(steps[source.element]));
      for (const std::size_t v : elements[source.element].vertices) mesh_.limit_size(v, size);
    }
    mesh_.refine();
    if (mesh_.vertex_count() == degrees_.size()) return raised;
    for (std::size_t v = degrees_.size(); v < mesh_.vertex_count(); ++v)
      degrees_.push_back({std::max(degrees_[mesh_.parents(v)[0]].degree, degrees_[mesh_.parents(v)[1]].degree)});
    if (mesh_.full()) return false;
    elements_ = std::make_shared<ElementList>(mesh_);
    return true;
  }

 private:
  // These set only the cost. They come from minimising the time over tissues and single bodies.
  /// The factors by which an indicator falls: in the step from the least degree, and in each further step.
  static constexpr double first_gain = 0.03, step_gain = 0.1;
  /// An element is rough if each degree has left more than this of its energy unresolved.
  static constexpr double rough_base = 0.3;
  /// An element that still has a large indicator gets a degree above this only together with a smaller size.
  static constexpr std::size_t size_from = 5;
  /// The factors for each step: of the error at a corner, of the size elsewhere, and of the size at a source.
  static constexpr double shrink_corner = 0.15, shrink_plain = 0.55, source_shrink = 0.75;
  /// Rounding stops the grading sooner than at this share of the scene's size, except at the origin.
  static constexpr double deepest = 1e-36;
  static constexpr std::size_t few_elements = 600;
  /// A higher power of the distance is as good as smooth.
  static constexpr double corner_below = 2.5;
  static constexpr double nearly_flat_below = 1.2;

  [[nodiscard]] bool is_corner(std::size_t v) const {
    return v < powers_.size() && powers_[v] < corner_below && std::abs(powers_[v] - std::round(powers_[v])) >= 1e-3;
  }

  /// The share of an estimate that would be left at the corners between materials if they were graded as far as they
  /// can be. It is no use to refine the rest far below that.
  [[nodiscard]] double irreducible_share(const Estimate& estimate) const {
    double left = 0, all = 0;
    for (std::size_t k = 0; k < 3 * elements_->size() && any_filled_; ++k) {
      const std::size_t e = k / 3, v = (*elements_)[e].vertices[k % 3];
      const double indicator =
          estimate.pointwise ? std::max(estimate.indicators[e], estimate.at_vertices[k]) : estimate.indicators[e];
      all = estimate.pointwise ? std::max(all, indicator) : all + indicator / 3;
      if (!is_corner(v) || powers_[v] > 0.49) continue;
      const double kept =
          indicator * std::pow(std::min(1.0, mesh_.least_size(v) / elements_->triangle(e).diameter()), 2 * powers_[v]);
      left = estimate.pointwise ? std::max(left, kept) : left + kept;
    }
    return left == 0 ? 0 : estimate.pointwise ? std::sqrt(left / all) : left / all;
  }

  /// Every indicator must come down to one level: at a corner by the size, and elsewhere by the degree, with the gain
  /// that the last degrees have had.
  void mark_largest(const Estimate& estimate, std::span<const std::size_t> degrees, double factor) {
    const double level =
        square(factor) * std::max(*std::max_element(estimate.indicators.begin(), estimate.indicators.end()),
                                  *std::max_element(estimate.at_vertices.begin(), estimate.at_vertices.end()));
    for (std::size_t e = 0; e < degrees.size(); ++e) {
      const double diameter = elements_->triangle(e).diameter();
      double excess = estimate.indicators[e] / level;
      bool shrunk = false;
      for (std::size_t i = 0; i < 3; ++i) {
        const std::size_t v = (*elements_)[e].vertices[i];
        const double excess_at_vertex = estimate.at_vertices[3 * e + i] / level;
        if (!is_corner(v) || degrees[e] < size_from) {
          excess = std::max(excess, excess_at_vertex);
        } else if (excess_at_vertex > 1) {
          mesh_.limit_size(v, diameter * std::clamp(std::pow(excess_at_vertex, -0.5 / powers_[v]), 1e-6, 0.5));
          shrunk = true;
        }
      }
      if (!(excess > 1)) continue;
      const double gain = std::clamp(std::pow(estimate.roughness[e], 1 / to_double(degrees[e] - 1)), 0.02, 0.15);
      const std::size_t wanted =
          degrees[e] + round_up(std::min(to_double(most_degree), -std::log(excess) / std::log(gain)));
      wanted_[e] = std::max(wanted_[e], wanted);
      if (wanted <= most_degree || shrunk) continue;
      for (const std::size_t v : (*elements_)[e].vertices) mesh_.limit_size(v, shrink_plain * diameter);
    }
  }

  /// Shrinks an element towards its corners, if it has any. The error at a corner goes like the size to twice the
  /// leading power.
  void shrink(std::size_t e, double steps) {
    const double diameter = elements_->triangle(e).diameter();
    bool at_corner = false;
    for (const std::size_t v : (*elements_)[e].vertices) {
      if (!is_corner(v)) continue;
      mesh_.limit_size(v, diameter * std::clamp(std::pow(shrink_corner, steps / (2 * powers_[v])), 1e-4, 0.5));
      at_corner = true;
    }
    for (const std::size_t v : (*elements_)[e].vertices) {
      if (!at_corner) mesh_.limit_size(v, shrink_plain * diameter);
    }
  }

  /// How many degrees each element should gain. At the least cost, all indicators above a common level come down to it.
  static std::vector<std::size_t> steps_needed(std::span<const double> indicators, std::span<const std::size_t> degrees,
                                               double factor) {
    const double sum = std::accumulate(indicators.begin(), indicators.end(), 0.0);
    std::vector<std::size_t> steps(indicators.size());
    if (!(sum > 0 && sum < infinity)) return steps;
    const auto left_at = [&](double level) {
      double left = 0;
      for (std::size_t e = 0; e < steps.size(); ++e) {
        double indicator = indicators[e];
        for (steps[e] = 0; indicator > level; ++steps[e])
          indicator *= degrees[e] + steps[e] == least_degree ? first_gain : step_gain;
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

  GradedMesh mesh_;
  std::vector<VertexDegree> degrees_;
  unsigned threads_;
  bool any_filled_;
  /// For each element: its new degree, and the steps that the outputs ask for.
  std::vector<std::size_t> wanted_, steps_;
  std::vector<double> powers_;  ///< the leading one at each vertex of the first mesh
  std::shared_ptr<const ElementList> elements_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
