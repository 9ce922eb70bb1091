// A solution whose fluxes are each right to their own size.
#pragma once

#include "heatlightning/detail/results/tails/tail.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// Only heat that is released at points has its tails solved. Any other is judged as it stands.
struct TailSource {
  std::shared_ptr<const Problem> problem;
  std::vector<PointSource> points;
  Tails tails;

  [[gnu::cold]] TailSource(std::shared_ptr<const Problem> problem_, const Forcing& forcing)
      : problem(std::move(problem_)), tails(*problem) {
    for (const Loads::Source& source : forcing.sources()) {
      if (const std::optional<PointSource> point = source.part->point()) points.push_back(*point);
    }
    if (forcing.size() > 1 || points.size() < forcing.sources().size()) points.clear();
  }
};

class RelativeSolution final : public SolutionImpl {
 public:
  RelativeSolution(std::shared_ptr<const SolutionImpl> plain, std::shared_ptr<const TailSource> source)
      : plain_(std::move(plain)), source_(std::move(source)), report_(*plain_->diagnostics) {
    time = plain_->time;
    temperature_scale = plain_->temperature_scale;
    heat_scale = plain_->heat_scale;
    flux_scale = plain_->flux_scale;
    adopt(source_->problem->options, plain_->error, report_);
    bodies_.resize(source_->problem->boundary.bodies().size());
    for (const std::size_t body : farthest_first()) {
      const auto& [rate, sum] = bodies_[body] = {solve(body, {}, false), solve(body, {}, true)};
      const double body_error = worse(rate.relative(flux_scale), sum.relative(heat_scale));
      if (body_error > tolerance) report_.misses.push_back({body, time, body_error});
      if (body_error > error) report_.worst = {source_->problem->boundary.shape(body).edges[0].start, body, 0};
      error = worse(error, body_error);
    }
    std::sort(report_.misses.begin(), report_.misses.end(),
              [](const Miss& a, const Miss& b) { return a.body < b.body; });
    report_.fit_error = error - report_.inversion_error;
  }

  [[nodiscard]] double flux(std::size_t body, std::optional<std::size_t> edge, bool cumulative) const override {
    source_->problem->boundary.require_body(body);
    if (!edge) return bodies_[body][cumulative ? 1 : 0].value;
    const Bounded of_edge = solve(body, edge, cumulative);
    if (of_edge.relative(cumulative ? heat_scale : flux_scale) <= std::max(error, tolerance)) return of_edge.value;
    throw std::runtime_error(text("the flux into edge ", *edge, " of ", source_->problem->boundary.name(body),
                                  " at time ", time, " missed the relative tolerance: it is ", of_edge.value,
                                  ", give or take ", of_edge.error));
  }

  [[nodiscard]] double content(std::size_t body) const override { return plain_->content(body); }
  [[nodiscard]] double value(Point z) const override { return plain_->value(z); }
  [[nodiscard]] std::vector<double> values(const Grid& grid) const override { return plain_->values(grid); }
  [[nodiscard]] Point gradient(Point z) const override { return plain_->gradient(z); }
  [[nodiscard]] double flux_density(std::size_t body, std::size_t edge, double fraction) const override {
    return plain_->flux_density(body, edge, fraction);
  }
  [[nodiscard]] double relative_wall_error() const override { return plain_->relative_wall_error(); }

 private:
  /// If any is out of reach, it is that one; and so that is known at once.
  [[nodiscard]] std::vector<std::size_t> farthest_first() const {
    std::vector<std::size_t> order = first_indices(bodies_.size());
    if (source_->points.empty()) return order;
    const auto distance = [&](std::size_t body) {
      return modulus(source_->problem->boundary.shape(body).edges[0].start - source_->points[0].position);
    };
    std::sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) { return distance(a) > distance(b); });
    return order;
  }

  [[nodiscard]] Bounded solve(std::size_t body, std::optional<std::size_t> edge, bool cumulative) const {
    const Problem& problem = *source_->problem;
    const double scale = cumulative ? heat_scale : flux_scale;
    const Bounded plain{plain_->flux(body, edge, cumulative), plain_->error * scale};
    const EdgeRange edges = edges_of(problem.boundary, body, edge);
    // What enters a filled body can change its sign, and is no arrival.
    if (problem.boundary.shape(body).filled) return problem.boundary.bodies()[body].area > 0 ? plain : Bounded();
    bool passes = false;
    for (std::size_t i = edges.first; i < edges.end(); ++i)
      passes = passes || problem.walls[i].absorbs() || problem.data_size[i] > 0;
    if (!passes) return {};
    if (plain.relative(scale) <= tolerance || source_->points.empty()) return plain;
    const double size = source_->points.size() == 1 ? (std::abs(plain.value) + plain.error) / scale : 1;
    Bounded sum;
    for (const PointSource& point : source_->points) {
      const Bounded of_point = source_->tails.solve({point.position, time, body, edge},
                                                    cumulative ? Quantity::cumulative_flux : Quantity::flux, size);
      if (of_point.error == infinity && bodies_.size() > few_bodies && fits_tails(problem)) {
        refuse("a relative tolerance cannot be met for ", problem.boundary.name(body), " at time ", time,
               ": so small a share needs a fit of all the walls on the way to it, and they are too many. ",
               "Ask for a later time, or for an absolute tolerance");
      }
      sum += {point.strength * of_point.value, std::abs(point.strength) * of_point.error};
    }
    return sum.error < plain.error ? sum : plain;
  }

  std::shared_ptr<const SolutionImpl> plain_;
  std::shared_ptr<const TailSource> source_;
  Diagnostics report_;
  std::vector<std::array<Bounded, 2>> bodies_;
};

/// The estimate is from the two ends of the range, where the tails are deepest. Each time between has its own.
class RelativeHistory final : public HistoryImpl {
 public:
  [[gnu::cold]] RelativeHistory(std::shared_ptr<const HistoryImpl> plain, std::shared_ptr<const TailSource> source)
      : plain_(std::move(plain)), source_(std::move(source)) {
    range = plain_->range;
    const auto first = at(range.first), last = at(range.last);
    report_ = *(first->error >= last->error ? first : last)->diagnostics;
    report_.misses = first->diagnostics->misses;
    if (last != first)
      report_.misses.insert(report_.misses.end(), last->diagnostics->misses.begin(), last->diagnostics->misses.end());
    const SolverOptions& options = source_->problem->options;
    adopt(options, worse(worse(first->error, last->error), last != first ? options.tolerance : 0), report_);
  }

  [[nodiscard]] std::shared_ptr<const SolutionImpl> at(double time) const final {
    return instants_.get(time, [&] { return std::make_shared<RelativeSolution>(plain_->at(time), source_); });
  }

  [[nodiscard]] std::vector<double> fluxes(double time, std::optional<std::size_t> body,
                                           bool cumulative) const override {
    const std::shared_ptr<const SolutionImpl> u = at(time);
    if (error <= tolerance) require_converged(*u, text("a share at time ", time).c_str());
    return for_bodies(source_->problem->boundary, body, [&](std::size_t k) { return u->flux(k, {}, cumulative); });
  }

  [[nodiscard]] std::vector<double> contents(double time, std::optional<std::size_t> body) const override {
    return plain_->contents(time, body);
  }

 private:
  std::shared_ptr<const HistoryImpl> plain_;
  std::shared_ptr<const TailSource> source_;
  Diagnostics report_;
  Recent<double, std::shared_ptr<const SolutionImpl>> instants_{16};
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
