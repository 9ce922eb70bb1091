// The probability that each body absorbs a particle in the end: from a field for each body or, where those cost too
// much, start by start.
#pragma once

#include "heatlightning/detail/results/all_fields.hpp"
#include "heatlightning/detail/results/stationary_field.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// The problem in the regions where a particle can be absorbed.
inline std::shared_ptr<const Problem> absorbing_part(const Problem& problem) {
  const std::vector<bool> absorbs = problem.absorbs();
  if (std::count(absorbs.begin(), absorbs.end(), true) == 0)
    refuse("splitting probabilities need a wall that absorbs, and there is none");
  return Problem::only(problem.homogeneous(), absorbs);
}

/// What the bodies capture in the end from a source at a start. If that misses the tolerance, it asks for the `fields`,
/// which reach more digits; and throws if there are none.
inline std::vector<double> splitting_from(const std::shared_ptr<const Problem>& absorbing, Point start,
                                          FunctionRef<std::shared_ptr<const SplittingFieldImpl>()> fields) {
  absorbing->boundary.require_in_fluid(start, "the start", true);
  std::vector<double> shares(absorbing->boundary.bodies().size());
  if (absorbing->boundary.locate(start).region == none) return shares;
  if (const Edge* edge = absorbed_at_once(*absorbing, start)) {
    shares[edge->body] = 1;
    return shares;
  }
  const auto solved = solve(final_capture_from(absorbing, start));
  const double tolerance = absorbing->options.tolerance;
  if (const auto all = solved->error() <= tolerance ? nullptr : fields()) return all->from(start);
  require_converged(solved->error(), tolerance, solved->diagnostics.worst, "the splitting probabilities");
  for (std::size_t k = 0; k < shares.size(); ++k)
    shares[k] = std::clamp(solved->output(0, 0, BodyFlux{k}).real(), 0.0, 1.0);
  return shares;
}

class SplittingFields final : public SplittingFieldImpl {
 public:
  /// With `only`, it has the field of that body and nothing else.
  explicit SplittingFields(const Problem& absorbing, std::optional<std::size_t> only = {})
      : solved_(solve(query(absorbing, only))), only_(only) {
    adopt(absorbing.options, solved_->error(), solved_->diagnostics.nodes[0]);
  }

  static StationaryQuery query(const Problem& absorbing, std::optional<std::size_t> only = {}) {
    return {Loads::arrivals(absorbing, only), {}, FieldRequest(), {0, unit_field}};
  }

  [[nodiscard]] double probability(Point start, std::size_t body) const override {
    problem().boundary.require_body(body);
    return std::clamp(value_at(*solved_, only_ ? 0 : body, start).real(), 0.0, 1.0);
  }

  [[nodiscard]] std::vector<double> map(const Grid& starts, std::size_t body) const override {
    return map_points(starts, threads, [&](Point start) { return probability(start, body); });
  }

  [[nodiscard]] std::vector<double> from(Point start) const override {
    assert(!only_);
    problem().boundary.require_in_fluid(start, "the start", true);
    if (beside_a_junction(problem(), start))
      return splitting_from(problem().homogeneous(), start, [] { return nullptr; });
    return for_bodies(problem().boundary, {}, [&](std::size_t body) { return probability(start, body); });
  }

 private:
  [[nodiscard]] const Problem& problem() const { return solved_->query.problem(); }

  std::shared_ptr<const Transfer> solved_;
  std::optional<std::size_t> only_;
};

/// A solve for each start, or for each body's map.
class SplittingOnDemand final : public SplittingFieldImpl {
 public:
  explicit SplittingOnDemand(std::shared_ptr<const Problem> absorbing)
      : problem_(std::move(absorbing)),
        all_(SplittingFields::query(*problem_), [this] { return std::make_shared<SplittingFields>(*problem_); }) {
    adopt(problem_->options, problem_->options.tolerance, report_);
  }

  [[nodiscard]] double probability(Point start, std::size_t body) const override {
    return field_of(body)->probability(start, body);
  }
  [[nodiscard]] std::vector<double> map(const Grid& starts, std::size_t body) const override {
    return field_of(body)->map(starts, body);
  }

  [[nodiscard]] std::vector<double> from(Point start) const override {
    return splitting_from(problem_, start, [&] { return all_.instead_of(infinity); });
  }

 private:
  [[nodiscard]] std::shared_ptr<const SplittingFields> field_of(std::size_t body) const {
    problem_->boundary.require_body(body);
    auto field = fields_.get(body, [&] { return std::make_shared<SplittingFields>(*problem_, body); });
    require_converged(*field, "the splitting probabilities");
    return field;
  }

  std::shared_ptr<const Problem> problem_;
  AllFields<SplittingFields> all_;
  FitDiagnostics report_;
  Recent<std::size_t, std::shared_ptr<const SplittingFields>> fields_{32};
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD

namespace heatlightning::detail {

HEATLIGHTNING_INLINE std::shared_ptr<const SplittingFieldImpl> make_splitting_field(const Setup& setup) {
  const auto problem = absorbing_part(*setup.problem);
  if (!worth_making(SplittingFields::query(*problem))) return std::make_shared<SplittingOnDemand>(problem);
  return std::make_shared<SplittingFields>(*problem);
}

HEATLIGHTNING_INLINE std::vector<double> find_splitting_probabilities(const Setup& setup, Point start) {
  setup.problem->boundary.require_in_fluid(start, "the start", true);
  const auto problem = absorbing_part(*setup.problem);
  // The fields reach more digits, and are taken where they cost about the same.
  const StationaryQuery fields = SplittingFields::query(*problem);
  if (serve_every_start(*problem) && predicted_seconds(fields) < std::max(0.02, 4 * seconds_for_a_start(fields))) {
    const SplittingFields field(*problem);
    if (field.error <= field.tolerance) return field.from(start);
  }
  return SplittingOnDemand(problem).from(start);
}

}  // namespace heatlightning::detail
