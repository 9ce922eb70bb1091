// First passage: from a field for each body or, where those are too many, start by start.
#pragma once

#include "../fit/arrival.hpp"
#include "../support/recent.hpp"
#include "capture.hpp"
#include "laws.hpp"

namespace heatlightning::detail {

/// Survival sums the errors of all bodies; each is large only near its own.
inline double crowding(const Problem& problem) {
  return std::sqrt(std::max(1.0, to_double(problem.boundary.bodies().size())));
}

class FittedPassage final : public seam::Passage {
 public:
  /// With `only`, it has the maps of that body and nothing else.
  FittedPassage(std::shared_ptr<const Problem> problem, TimeRange times, const Team& team,
                std::optional<std::size_t> only = {})
      : problem_(std::move(problem)),
        only_(only),
        evolution_(evolution()),
        sharp_(problem_->sharpened()),
        window_(*sharp_, evolution_, times, 1, team),
        common_(std::make_shared<TransformedLaw::Common>(problem_, window_.contour(), window_.error())) {
    adopt(problem_->options, window_.error(), window_.diagnostics());
    range = times;
  }

  [[nodiscard]] std::vector<std::shared_ptr<const seam::Law>> from(std::span<const Point> starts,
                                                                   std::optional<std::size_t> only) const override {
    const Boundary& boundary = problem_->boundary;
    return map_points(starts, threads, [&](Point start) -> std::shared_ptr<const seam::Law> {
      boundary.require_in_fluid(start, "the start", true);
      const Place place = boundary.locate(start).place;
      std::vector transforms(common_->contour.nodes.size(), std::vector<Complex>(boundary.bodies().size()));
      for (auto [k, end] = bodies_of(boundary, only); k < end; ++k) {
        for (std::size_t j = 0; j < transforms.size(); ++j)
          transforms[j][k] = window_.node(j).best.fields[k].value(place);
      }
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
  [[nodiscard]] Evolution evolution() const {
    return {[this](Complex s, std::span<const double> /*factors*/) { return arrival_equation(*problem_, s, only_); },
            [this](double time) {
              return Measures{1 / time, only_ ? 1 : 1 / crowding(*problem_)};
            }};
  }

  [[nodiscard]] std::function<double(Point)> probability(double time, std::size_t body) const {
    problem_->boundary.require_body(body);
    return [this, load = only_ ? 0 : body, weights = common_->contour.weights(time)](Point z) {
      return evaluate_at(problem_->boundary, z, [&](const auto& place) {
        return weighted_sum(weights, [&](std::size_t j) {
          return weights[j] == 0.0 ? 0 : window_.node(j).best.fields[load].value(place) / common_->contour.nodes[j];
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
  Evolution evolution_;
  std::shared_ptr<const Problem> sharp_;
  Window window_;
  std::shared_ptr<const TransformedLaw::Common> common_;
};

/// By reciprocity, the law from a start is what the bodies capture from a source there.
class PassageOnDemand final : public seam::Passage {
 public:
  PassageOnDemand(const Problem& problem, TimeRange times) : problem_(problem.quiet()) {
    report_.fit_error = problem.options.tolerance;
    adopt(problem.options, report_.fit_error, report_);
    range = times;
  }

  [[nodiscard]] std::vector<std::shared_ptr<const seam::Law>> from(std::span<const Point> starts,
                                                                   std::optional<std::size_t> /*only*/) const override {
    for (const Point start : starts) problem_->boundary.require_in_fluid(start, "the start", true);
    if (starts.size() == 1) return {laws_.get(starts[0], [&] { return solve(starts)[0]; })};
    std::vector<std::shared_ptr<const seam::Law>> laws;
    for (std::size_t first = 0; first < starts.size(); first += batch) {
      for (const auto& law : solve(starts.subspan(first, std::min(batch, starts.size() - first)))) laws.push_back(law);
    }
    return laws;
  }

  [[nodiscard]] std::vector<double> map(std::span<const Point> starts, double time, std::size_t body) const override {
    return towards(body, time)->map(starts, time, body);
  }
  [[nodiscard]] std::vector<double> map(const Grid& starts, double time, std::size_t body) const override {
    return towards(body, time)->map(starts, time, body);
  }

 private:
  static constexpr std::size_t batch = 256;

  [[nodiscard]] std::vector<std::shared_ptr<const seam::Law>> solve(std::span<const Point> starts) const {
    std::vector<std::shared_ptr<const seam::Law>> laws;
    if (Adaptation::pays(*problem_)) {
      std::vector<Load> loads;
      for (const Point start : starts) loads.push_back({{{start}}});
      const Inversion inversion = choose_contour(range, Adaptation::inversion_budget(*problem_), 1);
      Adaptation solved(*problem_, loads, Readings::of(inversion.contour, inversion.error), starts.size() == 1,
                        alone());
      if (solved.error() <= tolerance || !worth_fitting(*problem_)) {
        require_converged(solved.error(), tolerance, solved.diagnostics.worst, "first passage");
        const auto common = std::make_shared<TransformedLaw::Common>(problem_, inversion.contour, tolerance);
        for (std::size_t k = 0; k < starts.size(); ++k) {
          // Small errors in a thousand bodies can add up. Such a start's survival gets a solve of its own.
          double gap = 0;
          for (const Reading& reading : solved.readings.all)
            gap = largest_gap(solved.readings, reading, {&solved.gaps[k], 1}, true, gap);
          const auto finer = [common, load = loads[k], readings = solved.readings] {
            Adaptation own(*common->problem, {load}, readings, true, alone());
            require_converged(own.error(), common->problem->options.tolerance, own.diagnostics.worst, "the survival");
            return std::move(own.fluxes[0]);
          };
          const bool adds_up = solved.safety * gap + solved.diagnostics.inversion_error > tolerance;
          laws.push_back(std::make_shared<TransformedLaw>(common, starts[k], std::move(solved.fluxes[k]),
                                                          problem_->options.relative,
                                                          adds_up ? finer : std::function<Transforms()>()));
        }
        return laws;
      }
    }
    const auto strict = std::make_shared<Problem>(*problem_);
    strict->options.tolerance /= crowding(*problem_);
    for (const Point start : starts) {
      const Solved solved(std::make_shared<Forcing>(strict, PointSource{start}), range, false, alone());
      const Window& window = solved.timeline.worst();  // the only one
      require_converged(window.error() * crowding(*problem_), tolerance, window.diagnostics().worst, "first passage");
      Transforms fluxes(window.contour().nodes.size());
      for (std::size_t j = 0; j < fluxes.size(); ++j) {
        for (const Body& body : solved.forcing->problem().boundary.bodies())
          fluxes[j].push_back(window.node(j).best.flux_into(body));
      }
      laws.push_back(std::make_shared<TransformedLaw>(
          std::make_shared<TransformedLaw::Common>(problem_, window.contour(), tolerance), start, std::move(fluxes),
          problem_->options.relative));
    }
    return laws;
  }

  [[nodiscard]] std::unique_ptr<const seam::Passage> towards(std::size_t body, double time) const {
    problem_->boundary.require_body(body);
    require_within(range, time);
    auto fitted = std::make_unique<FittedPassage>(problem_, TimeRange{time, time}, alone(), body);
    require_converged(*fitted, "the map of first passage");
    return fitted;
  }

  std::shared_ptr<const Problem> problem_;
  Diagnostics report_;
  Recent<Point, std::shared_ptr<const seam::Law>> laws_{128};
};

}  // namespace heatlightning::detail

namespace heatlightning::seam {

HEATLIGHTNING_INLINE std::shared_ptr<const Passage> first_passage(const Setup& setup, TimeRange range) {
  const auto make = [&]() -> std::shared_ptr<const Passage> {
    detail::require_resolvable(*setup.problem, range);
    const double digits = -std::log10(std::clamp(setup.problem->options.tolerance, 1e-13, 0.1));
    const std::size_t nodes = detail::round_up((digits + 2) * (1.5 + std::log10(range.last / range.first)));
    if (detail::too_many_fields(*setup.problem, nodes))
      return std::make_shared<detail::PassageOnDemand>(*setup.problem, range);
    return std::make_shared<detail::FittedPassage>(setup.problem, range, *setup.team);
  };
  return setup.answer("range of first passage", make, range);
}

}  // namespace heatlightning::seam
