// First passage: from a field for each body or, where those cost too much, start by start.
#pragma once

#include "heatlightning/detail/results/all_fields.hpp"
#include "heatlightning/detail/results/transformed_law.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// The law from each start, by what the bodies capture from a source there. It throws if that misses the tolerance.
inline std::vector<std::shared_ptr<const TransformedLaw>> laws_from(const std::shared_ptr<const Problem>& problem,
                                                                    TimeRange range, std::span<const Point> starts) {
  const double tolerance = problem->options.tolerance;
  std::vector<Point> free(starts.begin(), starts.end());
  std::erase_if(free, [&](Point start) { return absorbed_at_once(*problem, start) != nullptr; });
  // The sum over a thousand bodies needs a far finer solve, so only a start on its own has that covered.
  const TransientQuery query = capture_from(problem, free, range, free.size() == 1);
  std::shared_ptr<const TransferTimeline> solved;
  if (free.size() == 1 || (free.size() > 1 && predicted_seconds(query) < infinity)) solved = solve(query);
  std::vector<std::shared_ptr<const TransformedLaw>> laws;
  if (free.size() > 1 && !(solved && solved->error() <= tolerance)) {
    for (const Point& start : starts) laws.push_back(laws_from(problem, range, {&start, 1})[0]);
    return laws;
  }
  if (solved) require_converged(solved->error(), tolerance, solved->worst().diagnostics.worst, "first passage");
  const auto common = std::make_shared<TransformedLaw::Common>(
      problem, solved ? solved->contour() : choose_contour(range, tolerance / 2, 1).contour, tolerance);
  const std::vector<Body>& bodies = query.problem().boundary.bodies();
  for (std::size_t column = 0; const Point start : starts) {
    TransformedLaw::Rows transforms(common->contour.nodes.size(), std::vector<Complex>(bodies.size() + 1));
    if (const Edge* edge = absorbed_at_once(*problem, start)) {
      for (std::vector<Complex>& row : transforms) row[edge->body] = 1;
    } else if (solved) {
      auto row = transforms.begin();
      solved->for_each_node([&](const TransientTransfer& window, std::size_t j) {
        for (std::size_t k = 0; k < bodies.size(); ++k) (*row)[k] = window.output(column, j, BodyFlux{k});
        (row++)->back() = spared(window, column, j);
      });
      ++column;
    }
    TransformedLaw::Maker for_sums;
    if (free.size() > 1) for_sums = [problem, range, start] { return laws_from(problem, range, {&start, 1})[0]; };
    laws.push_back(
        std::make_shared<TransformedLaw>(common, start, std::move(transforms), problem->options.relative, for_sums));
  }
  return laws;
}

class FirstPassageFields final : public FirstPassageImpl {
 public:
  /// With `only`, it has the maps of that body and nothing else.
  FirstPassageFields(std::shared_ptr<const Problem> problem, TimeRange times, const Team& team,
                     std::optional<std::size_t> only = {})
      : problem_(std::move(problem)),
        only_(only),
        solved_(solve(query(*problem_, times, only), team)),
        common_(std::make_shared<TransformedLaw::Common>(problem_, solved_->contour(), solved_->error())) {
    adopt(problem_->options, solved_->error(), solved_->worst().diagnostics);
    range = times;
  }

  static TransientQuery query(const Problem& problem, TimeRange times, std::optional<std::size_t> only = {}) {
    // Survival sums the fields of all bodies.
    const auto scales = [crowd = only ? 1 : crowding(problem)](double time) {
      return ErrorScales{1 / time, 1 / crowd};
    };
    return {Loads::arrivals(*with_spare_digits(problem), only, !only && spares(problem)),
            {},
            FieldRequest(),
            {times, scales}};
  }

  [[nodiscard]] std::vector<std::shared_ptr<const ArrivalLawImpl>> from(
      std::span<const Point> starts, std::optional<std::size_t> only) const override {
    const Boundary& boundary = problem_->boundary;
    return map_points(starts, threads, [&](Point start) -> std::shared_ptr<const ArrivalLawImpl> {
      boundary.require_in_fluid(start, "the start", true);
      if (beside_a_junction(*problem_, start)) return laws_from(problem_->homogeneous(), range, {&start, 1})[0];
      const Place place = boundary.locate(start).place;
      const auto [first, end] = bodies_of(boundary, only);
      TransformedLaw::Rows transforms;
      solved_->for_each_node([&, first = first, end = end](const TransientTransfer& window, std::size_t j) {
        std::vector<Complex>& row = transforms.emplace_back(boundary.bodies().size() + 1);
        if (!only && spares(*problem_))
          row.back() = window.value(row.size() - 1, j, place) /
                       (shelters(*problem_) ? retardation(problem_->medium(), window.contour.nodes[j]) : 1);
        for (std::size_t k = first; k < end; ++k) row[k] = window.value(k, j, place);
      });
      return std::make_shared<TransformedLaw>(common_, start, std::move(transforms), problem_->options.relative);
    });
  }

  [[nodiscard]] std::vector<double> map(std::span<const Point> starts, double time, std::size_t body) const override {
    return clamped(map_points(starts, threads, probability(time, body)));
  }
  [[nodiscard]] std::vector<double> map(const Grid& starts, double time, std::size_t body) const override {
    return clamped(GridValues(starts, problem_->boundary, probability(time, body), 1, error).compute(threads));
  }

 private:
  [[nodiscard]] std::function<double(Point)> probability(double time, std::size_t body) const {
    problem_->boundary.require_body(body);
    const TransientTransfer& window = solved_->at(time);
    return [this, &window, load = only_ ? 0 : body, weights = window.contour.weights(time)](Point z) {
      return evaluate_at(problem_->boundary, z, [&](const Place& place) {
        return weighted_sum(weights, [&](std::size_t j) {
          return weights[j] == 0.0 ? 0 : window.value(load, j, place) / window.contour.nodes[j];
        });
      });
    };
  }

  static std::vector<double> clamped(std::vector<double> probabilities) {
    for (double& p : probabilities) p = std::clamp(p, 0.0, 1.0);
    return probabilities;
  }

  std::shared_ptr<const Problem> problem_;
  std::optional<std::size_t> only_;
  std::shared_ptr<const TransferTimeline> solved_;
  std::shared_ptr<const TransformedLaw::Common> common_;
};

/// A solve for each batch of starts, or for each map.
class FirstPassageOnDemand final : public FirstPassageImpl {
 public:
  FirstPassageOnDemand(const Problem& problem, TimeRange times)
      : problem_(problem.homogeneous()), all_(FirstPassageFields::query(problem, times), [this] {
          return std::make_shared<FirstPassageFields>(problem_, range, alone());
        }) {
    report_.fit_error = problem.options.tolerance;

    adopt(problem.options, report_.fit_error, report_);
    range = times;
  }

  [[nodiscard]] std::vector<std::shared_ptr<const ArrivalLawImpl>> from(
      std::span<const Point> starts, std::optional<std::size_t> only) const override {
    for (const Point start : starts) problem_->boundary.require_in_fluid(start, "the start", true);
    if (starts.size() != 1) return from_many(starts, only);
    return {laws_.get(starts[0], [&] { return from_many(starts, {})[0]; })};
  }

  [[nodiscard]] std::vector<double> map(std::span<const Point> starts, double time, std::size_t body) const override {
    return towards(body, time)->map(starts, time, body);
  }
  [[nodiscard]] std::vector<double> map(const Grid& starts, double time, std::size_t body) const override {
    return towards(body, time)->map(starts, time, body);
  }

 private:
  static constexpr std::size_t batch = 256;

  [[nodiscard]] std::vector<std::shared_ptr<const ArrivalLawImpl>> from_many(std::span<const Point> starts,
                                                                             std::optional<std::size_t> only) const {
    if (const auto fields = all_.instead_of(0.6 + 0.4 * to_double(starts.size()))) return fields->from(starts, only);
    std::vector<std::shared_ptr<const ArrivalLawImpl>> laws;
    for (std::size_t first = 0; first < starts.size(); first += batch) {
      for (const auto& law : laws_from(problem_, range, starts.subspan(first, std::min(batch, starts.size() - first))))
        laws.push_back(law);
    }
    return laws;
  }

  [[nodiscard]] std::shared_ptr<const FirstPassageImpl> towards(std::size_t body, double time) const {
    problem_->boundary.require_body(body);
    require_within(range, time);
    auto fields = std::make_shared<FirstPassageFields>(problem_, TimeRange{time, time}, alone(), body);
    require_converged(*fields, "the map of first passage");
    return fields;
  }

  std::shared_ptr<const Problem> problem_;
  AllFields<FirstPassageFields> all_;
  Diagnostics report_;
  Recent<Point, std::shared_ptr<const ArrivalLawImpl>> laws_{128};
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD

namespace heatlightning::detail {

HEATLIGHTNING_INLINE std::shared_ptr<const FirstPassageImpl> make_first_passage(const Setup& setup, TimeRange range) {
  const auto make = [&]() -> std::shared_ptr<const FirstPassageImpl> {
    require_resolvable(*setup.problem, range);
    if (!worth_making(FirstPassageFields::query(*setup.problem, range)))
      return std::make_shared<FirstPassageOnDemand>(*setup.problem, range);
    return std::make_shared<FirstPassageFields>(setup.problem, range, *setup.team);
  };
  return setup.answer("range of first passage", make, range);
}

}  // namespace heatlightning::detail
