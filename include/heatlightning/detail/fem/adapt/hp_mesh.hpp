// The mesh and its degrees.
#pragma once

#include "heatlightning/detail/fem/adapt/marking.hpp"
#include "heatlightning/detail/fem/sizing/first_mesh.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

class HpMesh {
 public:
  /// `degree` is the least that is worth a try. It refers to the problem.
  HpMesh(const Problem& problem, GradedMesh mesh, std::size_t degree)
      : problem_(problem), mesh_(std::move(mesh)), degrees_(mesh_.vertex_count()) {
    for (std::size_t v = 0; v < degrees_.size(); ++v) {
      powers_.push_back(mesh_.corner(v) == none ? CornerPowers() : corner_powers(problem, mesh_.corner(v)));
      if (mesh_.corner(v) == none) continue;
      double cusp = infinity;
      for (const std::size_t i : problem.boundary.fan(mesh_.corner(v))) {
        if (const double size = cusp_size(problem, i); size > 0) cusp = std::min(cusp, size);
        degrees_[v].held = acts_fixed(problem, i) && acts_fixed(problem, problem.boundary.edges()[i].previous);
      }
      mesh_.keep_above(v, std::max(cusp < infinity ? cusp : 0, deepest * problem.boundary.box().radius()));
    }
    if (stretch_factor() > 1) clear_stretched_corners();
    if (!mesh_.full()) elements_ = std::make_shared<ElementList>(mesh_, problem.options.threads);
    if (full()) throw OverLimit(text("the mesh would have more than the limit of ", limits::elements, " elements"));
    // On a few large elements, the linear and the quadratic solution can both be far off; and cubics cost little there.
    for (VertexDegree& vertex : degrees_)
      vertex.degree = std::max(degree, elements_->size() < few_elements ? least_degree + 1 : least_degree);
  }

  /// The spaces of the present mesh. They share what they can with `earlier` ones.
  [[nodiscard]] Space space(const Space* earlier = nullptr) const {
    std::vector<VertexDegree> all = degrees_;
    const std::vector<std::size_t> originals = mesh_.triangles().originals();
    for (std::size_t v = 0; v < all.size(); ++v)
      all[originals[v]].degree = std::max(all[originals[v]].degree, all[v].degree);
    for (std::size_t v = 0; v < all.size(); ++v) all[v].degree = all[originals[v]].degree;
    for (std::size_t v = 0; v < powers_.size(); ++v) {
      all[v].singularity = powers_[v].singularity(all[v].degree);
      all[v].rough = all[v].singularity.smooth() ? powers_[v].is_corner() : !powers_[v].covered();
    }
    // On the axis the weight is 0, and values converge more slowly than elsewhere.
    for (std::size_t v = 0; v < all.size() && problem_.boundary.revolved(); ++v)
      all[v].rough = all[v].rough || problem_.boundary.on_axis(mesh_.triangles().points()[v]);
    for (std::size_t v = all.size(); v < elements_->vertex_count(); ++v)
      all.push_back({all[elements_->anchor(v)].degree});
    return {problem_, elements_, all, earlier};
  }

  [[nodiscard]] bool full() const { return mesh_.full() || elements_->size() > limits::elements; }

  /// The safety factor for the corner that its singular functions follow least well, and for the strongest anisotropy.
  [[nodiscard]] double corner_factor() const {
    return element_safety::uncovered_power(largest_of(powers_, &CornerPowers::uncovered)) * stretch_factor();
  }

  /// Multiplies an estimate by that factor, or an energy only at the corners that call for it. Adds the `error_floor`.
  void allow_for_corners(Estimate& estimate) const {
    double before = 0, after = 0;
    const double most = corner_factor();
    for (std::size_t e = 0; e < elements_->size() && estimate.energy && most > 1; ++e) {
      double ratio = 1;
      for (const std::size_t v : (*elements_)[e].vertices)
        ratio = std::max(ratio, v < powers_.size() ? powers_[v].uncovered() : 1);
      before += estimate.indicators[e];
      after += estimate.indicators[e] *= element_safety::uncovered_power(ratio);
    }
    estimate.error *= before > 0 ? after / before * stretch_factor() : most;
    estimate.rounding += error_floor();
  }

  /// What no refinement removes: the rounding that the singular functions of the severest corner leave, and the error
  /// of a flow.
  [[nodiscard]] double error_floor() const {
    const double of_flow = problem_.drift.flow ? element_safety::flow * problem_.drift.flow->error : 0;
    return of_flow + largest_of(powers_, [](const CornerPowers& at) {
             return at.last_severe > 0 ? element_safety::severe_corner_rounding(at.singularity().low()) : 0;
           });
  }

  /// A marking that asks for nothing yet. It refers to this mesh.
  [[nodiscard]] Marking marking(bool stalled = false) {
    return {mesh_, *elements_, degrees_, powers_, stalled && !uniform_};
  }

  /// Carries out what was marked. Returns false if nothing could be refined, or if the mesh would be past its limit.
  bool refine(const Marking& marked) {
    const std::size_t before = degrees_.size();
    mesh_.refine();
    // The first indicators tell too little of the high degrees that a field will need on a much finer mesh.
    const bool look_again = marked.for_field && std::exchange(first_, false) &&
                            to_double(mesh_.vertex_count()) > much_finer * to_double(before) &&
                            *std::max_element(marked.degrees.begin(), marked.degrees.end()) > foreseen_degree;
    // The first degrees are the same everywhere, and so those may be lowered.
    const bool lower = !look_again && std::exchange(uniform_, false) && marked.for_field;
    bool raised = false;
    for (std::size_t v = 0; v < before && !look_again; ++v) {
      raised = raised || marked.degrees[v] > degrees_[v].degree;
      if (marked.degrees[v] > (lower ? 0 : degrees_[v].degree)) degrees_[v].degree = marked.degrees[v];
    }
    if (mesh_.vertex_count() == before) return raised;
    for (std::size_t v = before; v < mesh_.vertex_count(); ++v)
      degrees_.push_back({std::max(degrees_[mesh_.parents(v)[0]].degree, degrees_[mesh_.parents(v)[1]].degree)});
    if (mesh_.full()) return false;
    elements_ = std::make_shared<ElementList>(mesh_, problem_.options.threads);
    return !full();
  }

 private:
  [[nodiscard]] double stretch_factor() const {
    return element_safety::anisotropy(
        problem_.most([](const Coefficients& of) { return of.variation ? of.variation->anisotropy : 1; }));
  }

  /// From a corner in a material with a tensor, a narrow ridge runs along the fast direction. No element may be much
  /// wider than that.
  void clear_stretched_corners() {
    mesh_.set_metric([&problem = problem_](const Triangle& triangle) {
      const Point middle = triangle.centroid();
      const std::size_t fill = problem.boundary.fill_at(middle);
      const Tensor tensor = LocalMaterial(problem.material(fill), problem.as_given(middle, fill)).anisotropy;
      return is_anisotropy(tensor) ? 1 / std::sqrt(determinant(tensor)) * adjugate(tensor) : Tensor{1, 0, 1};
    });
    for (std::size_t v = 0; v < powers_.size(); ++v) {
      if (powers_[v].is_corner() && powers_[v].anisotropy > 4) mesh_.keep_clear(v, 2);
    }
    mesh_.refine();
    degrees_.resize(mesh_.vertex_count());
  }

  /// Rounding stops the grading sooner than at this share of the scene's size, except at the origin.
  static constexpr double deepest = 1e-36;
  static constexpr std::size_t few_elements = 600;
  /// A mesh with so many times the vertices is solved on before any degree above the second number is set.
  static constexpr double much_finer = 1.15;
  static constexpr std::size_t foreseen_degree = 8;

  const Problem& problem_;
  GradedMesh mesh_;
  std::vector<VertexDegree> degrees_;
  bool first_ = true, uniform_ = true;  ///< whether the sizes, and the degrees, are still the first
  std::vector<CornerPowers> powers_;    ///< at each vertex of the first mesh
  std::shared_ptr<const ElementList> elements_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
