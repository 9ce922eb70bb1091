// The long-time limit of first passage: the transforms at s = 0.
#pragma once

#include "heatlightning/detail/results/all_fields.hpp"
#include "heatlightning/detail/results/stationary.hpp"
#include "heatlightning/detail/results/tails/slowest.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

inline ErrorScales unit_field(const WallSizes& /*sizes*/) { return {.field = 1}; }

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
                                          FunctionRef<std::shared_ptr<const Fields>()> fields) {
  absorbing->boundary.require_in_fluid(start, "the start", true);
  std::vector<double> shares(absorbing->boundary.bodies().size());
  if (absorbing->boundary.locate(start).region == none) return shares;
  if (const std::size_t body = absorbed_at_once(*absorbing, start); body != none) {
    shares[body] = 1;
    return shares;
  }
  const Query query = query_from_starts(absorbing, {&start, 1}, {});
  const Timeline solved = respond(query);
  const double tolerance = absorbing->options.tolerance;
  if (const auto all = solved.error() <= tolerance ? nullptr : fields()) return all->from(start);
  require_converged(solved.error(), tolerance, solved.worst().diagnostics.worst, "the splitting probabilities");
  for (std::size_t k = 0; k < shares.size(); ++k)
    shares[k] = std::clamp(solved.worst().flux(0, 0, query.problem().boundary.bodies()[k]).real(), 0.0, 1.0);
  return shares;
}

class Splitting final : public StationaryFields {
 public:
  /// With `only`, it has the field of that body and nothing else.
  explicit Splitting(const Problem& absorbing, std::optional<std::size_t> only = {})
      : StationaryFields(Loads::arrivals(absorbing, only), {0, unit_field}), only_(only) {}

  static Query query(const Problem& absorbing) {
    return {Loads::arrivals(absorbing), Outputs::field, {}, {0, unit_field}};
  }

  [[nodiscard]] Complex value(Point start, std::size_t body) const override {
    problem().boundary.require_body(body);
    const Complex probability = StationaryFields::value(start, only_ ? 0 : body);
    return is_finite(probability) ? std::clamp(probability.real(), 0.0, 1.0) : probability;
  }

  [[nodiscard]] std::vector<double> from(Point start) const override {
    problem().boundary.require_in_fluid(start, "the start", true);
    if (!beside_a_junction(problem(), start)) return StationaryFields::from(start);
    return splitting_from(problem().homogeneous(), start, [] { return nullptr; });
  }

 private:
  std::optional<std::size_t> only_;
};

/// A solve for each start, or for each body's map.
class SplittingOnDemand final : public Fields {
 public:
  explicit SplittingOnDemand(std::shared_ptr<const Problem> absorbing)
      : problem_(std::move(absorbing)),
        all_(Splitting::query(*problem_), [this] { return std::make_shared<Splitting>(*problem_); }) {
    adopt(problem_->options, problem_->options.tolerance, report_);
  }

  [[nodiscard]] Complex value(Point start, std::size_t body) const override {
    return field_of(body)->value(start, body);
  }
  [[nodiscard]] std::vector<double> real_values(const Grid& starts, std::size_t body) const override {
    return field_of(body)->real_values(starts, body);
  }

  [[nodiscard]] std::vector<double> from(Point start) const override {
    return splitting_from(problem_, start, [&] { return all_.instead_of(infinity); });
  }

 private:
  [[nodiscard]] std::shared_ptr<const Splitting> field_of(std::size_t body) const {
    problem_->boundary.require_body(body);
    auto field = fields_.get(body, [&] { return std::make_shared<Splitting>(*problem_, body); });
    require_converged(*field, "the splitting probabilities");
    return field;
  }

  std::shared_ptr<const Problem> problem_;
  AllFields<Splitting> all_;
  FitDiagnostics report_;
  Recent<std::size_t, std::shared_ptr<const Splitting>> fields_{32};
};

/// It solves div(c D grad T) - c k T = -c.
inline std::shared_ptr<const StationaryFields> mean_times(const Problem& whole) {
  const Material& medium = whole.medium();
  std::vector<bool> finite = whole.drains();
  if (whole.boundary.open() && medium.decay_rate == 0) {
    if (finite.size() == 1)
      refuse("without decay, the mean first-passage time is infinite in the open plane; enclose the scene");
    finite[0] = false;
  }
  if (std::count(finite.begin(), finite.end(), true) == 0)
    refuse("a mean first-passage time needs decay or a wall that absorbs, and there is none");
  const auto problem = Problem::only(whole.homogeneous(), finite);
  const Box box = problem->walls.empty() ? Box::round(0, diffusion_length(medium, 0)) : problem->boundary.box();
  const double crossing = square(box.radius()) / problem->most(&Material::diffusivity);
  const double decay_rate = problem->most_persistent().decay_rate;
  const double size = decay_rate > 0 ? 1 / decay_rate : crossing;
  const auto scales = [&](const WallSizes& sizes) {
    return ErrorScales{.field = std::max(std::min(crossing, size), sizes.field)};
  };
  const auto supply = std::make_shared<UniformSupplyPart>(box, size * medium.diffusivity);
  return std::make_shared<StationaryFields>(Loads::of(problem, supply), Stationary{0, scales}, infinity);
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD

namespace heatlightning::detail {

HEATLIGHTNING_INLINE std::shared_ptr<const Fields> make_splitting(const Setup& setup) {
  const auto problem = absorbing_part(*setup.problem);
  if (!worth_making(Splitting::query(*problem))) return std::make_shared<SplittingOnDemand>(problem);
  return std::make_shared<Splitting>(*problem);
}

HEATLIGHTNING_INLINE std::vector<double> make_splitting(const Setup& setup, Point start) {
  setup.problem->boundary.require_in_fluid(start, "the start", true);
  const auto problem = absorbing_part(*setup.problem);
  // The fields reach more digits, and are taken where they cost about the same.
  const Query fields = Splitting::query(*problem);
  if (predicted_seconds(fields) < std::max(0.02, 4 * seconds_for_a_start(fields))) {
    const Splitting field(*problem);
    if (field.error <= field.tolerance) return field.from(start);
  }
  return SplittingOnDemand(problem).from(start);
}

HEATLIGHTNING_INLINE std::shared_ptr<const Fields> make_mean_time(const Setup& setup) {
  return mean_times(*setup.problem);
}

HEATLIGHTNING_INLINE double make_mean_time(const Setup& setup, Point start) {
  setup.problem->boundary.require_in_fluid(start, "the start", true);
  const auto field = mean_times(*setup.problem);
  require_converged(*field, "the mean first-passage time");
  return field->from(start)[0];
}

HEATLIGHTNING_INLINE std::pair<double, double> make_slowest_rate(const Setup& setup) {
  const Problem& problem = *setup.problem;
  if (problem.boundary.open()) refuse("in the open plane survival ends in no exponential; enclose the scene");
  const std::vector<bool> absorbs = problem.absorbs();
  if (std::count(absorbs.begin(), absorbs.end(), true) > 0)
    return slowest_rate(*absorbing_part(problem), problem.options.tolerance);
  if (!problem.boundary.any_filled() || problem.medium().decay_rate == 0) return {problem.medium().decay_rate, 0};
  const std::vector<bool> drains = problem.drains();
  if (std::count(drains.begin(), drains.end(), true) == 0) return {0, 0};
  return slowest_rate(*Problem::only(setup.problem, drains), problem.options.tolerance);
}

/// With 2 pi D coming in from infinity, the field far from absorbing bodies is log(r / capacity).
HEATLIGHTNING_INLINE double make_capacity(const Setup& setup) {
  const Problem& whole = *setup.problem;
  if (whole.boundary.lattice()) refuse("a scene that repeats has no logarithmic capacity");
  if (whole.walls.empty() || whole.boundary.room() != none)
    refuse("a logarithmic capacity needs at least one body, and no room");
  if (whole.medium().decay_rate != 0) refuse("a logarithmic capacity has no decay rate");
  std::vector<bool> outside(whole.boundary.regions().size());
  outside[0] = true;
  const StationaryFields field(Loads::of(Problem::only(setup.problem, outside), nullptr),
                               {0, unit_field, {}, 2 * pi * whole.unit_conductivity()});
  require_converged(field, "the logarithmic capacity");
  const Box& box = field.problem().boundary.box();
  const auto value = [&](const Place& z) { return field.response().value(0, 0, z); };
  const double radius = far_field * box.radius();
  return radius * std::exp(-mean_on_circle(value, box.centre(), radius));
}

}  // namespace heatlightning::detail
