// The whole solution over a range of times, from the fits of a timeline.
#pragma once

#include "../basis/grid_values.hpp"
#include "../fit/forcing.hpp"
#include "../fit/timeline.hpp"
#include "../support/recent.hpp"
#include "relative.hpp"
#include "setup.hpp"

namespace heatlightning::detail {

struct Solved {
  std::shared_ptr<const Forcing> forcing;
  bool field;  ///< is judged, and not only the fluxes
  Timeline timeline;

  Solved(std::shared_ptr<const Forcing> forcing_, TimeRange range, bool field_, const Team& team)
      : forcing(std::move(forcing_)), field(field_), timeline(forcing->problem(), evolution(range), range, team) {}

 private:
  [[nodiscard]] Evolution evolution(TimeRange range) const {
    require_resolvable(forcing->problem(), range);
    const auto equation = [this](Complex s, std::span<const double> factors) {
      return forcing->equation(s, forcing->mixes(s, factors));
    };
    const auto scales = [this](double time) {
      const Scales own = forcing->scales(time);
      return Measures{own.temperature * (field ? 1 : 1e6), infinity, own.flux, own.heat};
    };
    const double quadrature = inner_share * forcing->problem().options.tolerance;
    return {
        equation,          scales,
        forcing->order(),  quadrature + std::max(forcing->error_floor(range.first), forcing->error_floor(range.last)),
        forcing->timing(), field ? 1 : flux_size};
  }
};

class FittedInstant final : public seam::Instant {
 public:
  FittedInstant(std::shared_ptr<const Solved> solved, double at)
      : solved_(std::move(solved)),
        forcing_(*solved_->forcing),
        window_(solved_->timeline.at(at)),
        weights_(window_.at(at)) {
    adopt(problem().options, weights_.error, window_.diagnostics());
    const Scales scales = forcing_.scales(time = at);
    std::tie(temperature_scale, heat_scale, flux_scale) = std::tuple(scales.temperature, scales.heat, scales.flux);
    for (std::size_t j = 0; j < weights_.loads[0].size() && !forcing_.running().empty(); ++j) {
      // One mix for all the loads, with their weights.
      const std::vector<Forcing::Mix> mixes = forcing_.mixes(window_.contour().nodes[j], window_.factors(j));
      std::vector<Complex> sum(forcing_.signals().size());
      for (std::size_t load = 0; load < mixes.size(); ++load)
        add_multiple(sum.data(), weights_.loads[load][j], mixes[load].signals.data(), to_index(sum.size()));
      emitted_.push_back({0, std::move(sum)});
    }
  }

  [[nodiscard]] double value(Point z) const override {
    return evaluate_at(problem().boundary, z, [&](const auto& place) { return evaluate<false>(place).value; });
  }

  [[nodiscard]] std::vector<double> values(const Grid& grid) const override {
    const auto from_walls = [this](Point z) {
      const auto field = [&](const auto& place) { return scattered<false>(place).value; };
      return evaluate_at(problem().boundary, z, field, -infinity);
    };
    std::vector<double> all =
        GridValues(grid, problem().boundary, from_walls, temperature_scale, error).compute(threads);
    parallel_for_blocks(all.size(), threads, [&](std::size_t i) {
      if (!std::isnan(all[i])) all[i] = std::isinf(all[i]) ? 0 : all[i] + free_space(grid[i]).value;
    });
    return all;
  }

  [[nodiscard]] Point gradient(Point z) const override {
    return evaluate_at(problem().boundary, z, [&](const auto& place) {
      const Jet<double> u = evaluate<true>(place);
      return Point(u.dx, u.dy);
    });
  }

  [[nodiscard]] double flux(std::size_t body, std::optional<std::size_t> edge, bool cumulative) const override {
    problem().boundary.require_body(body);
    const EdgeRange edges =
        edge ? problem().boundary.find_edge(body, *edge) : EdgeRange(problem().boundary.bodies()[body]);
    double sum = forcing_.flux_across_jumps(
        edges, [&](const Signal& signal) { return cumulative ? signal.integral(time) : signal.value(time); });
    for (std::size_t load = 0; load < weights_.loads.size(); ++load) {
      sum += weighted_sum(weights_.loads[load], [&](std::size_t j) {
        return window_.node(j).best.flux_into(edges, load) / (cumulative ? window_.contour().nodes[j] : 1.0);
      });
    }
    return forcing_.possible(sum, cumulative ? heat_scale : infinity);
  }

  [[nodiscard]] double flux_density(std::size_t body, std::size_t edge, double fraction) const override {
    const auto [index, x] = problem().boundary.find_position(body, edge, fraction);
    if (index == none) return 0;
    const Edge& part = problem().boundary.edges()[index];
    const double scale = std::min(part.length, std::sqrt(problem().options.diffusivity * time)) / 4;
    const WallPoint point{part.at(x), part.normal(x), index, scale};
    const Jet<double> u = evaluate<true>(point.place);
    const double supply = forcing_.wall_value(point.edge, point.place.point(), time);
    return detail::flux_density(problem(), point, {u.value, u.dx, u.dy}, supply).real();
  }

  [[nodiscard]] double relative_wall_error() const override {
    double most = 0;
    double size = 0;
    for (const Point z : diagnostics->nodes[0].check_points) {
      const Location where = problem().boundary.locate(z);
      if (where.edge == none || !problem().walls[where.edge].fixed) continue;
      const double f = forcing_.wall_value(where.edge, z, time);
      most = worse(most, std::abs(evaluate<false>(where.place).value - f));
      size = std::max(size, std::abs(free_space(z).value - f));
    }
    return most == 0 ? 0 : most / size;
  }

 private:
  static Jet<double> real(const Jet<Complex>& z) { return {z.value.real(), z.dx.real(), z.dy.real()}; }

  [[nodiscard]] Jet<double> free_space(Point z) const {
    Jet<double> sum = forcing_.free_space(z, time, inner_share * tolerance * temperature_scale);
    for (std::size_t j = 0; j < emitted_.size(); ++j)
      sum += real(forcing_.emitted(emitted_[j], *window_.node(j).best.kernel, {z}));
    return sum;
  }

  [[nodiscard]] const Problem& problem() const { return forcing_.problem(); }

  /// The exact free-space part plus the inverted scattered part, so the sum is finite at a source.
  template <bool Gradient>
  [[nodiscard]] Jet<double> evaluate(const Place& z) const {
    return scattered<Gradient>(z) += free_space(z.point());
  }

  template <bool Gradient>
  [[nodiscard]] Jet<double> scattered(const Place& z) const {
    Jet<double> sum;
    for (std::size_t load = 0; load < weights_.loads.size(); ++load) {
      for (std::size_t j = 0; j < weights_.loads[load].size(); ++j) {
        const Complex weight = weights_.loads[load][j];
        const Field& field = window_.node(j).best.fields[load];
        if (weight != 0.0) sum += real(weight * (Gradient ? field.jet(z) : Jet<Complex>{field.value(z)}));
      }
    }
    return sum;
  }

  std::shared_ptr<const Solved> solved_;
  const Forcing& forcing_;
  const Window& window_;
  Rule::Weights weights_;
  std::vector<Forcing::Mix> emitted_;  ///< at each node
};

class FittedCourse final : public seam::Course {
 public:
  FittedCourse(std::shared_ptr<const Forcing> forcing, TimeRange times, bool field, const Team& team)
      : solved_(std::make_shared<Solved>(std::move(forcing), times, field, team)) {
    const Window& worst = solved_->timeline.worst();
    adopt(solved_->forcing->problem().options, worst.error(), worst.diagnostics());
    range = times;
    // With such profiles the estimate is from some times alone, and `at` keeps the promise for the rest.
    if (!solved_->forcing->timing().signals.empty() && times.first < times.last)
      error = error <= tolerance ? tolerance : 3 * error;
  }

  [[nodiscard]] std::shared_ptr<const seam::Instant> at(double time) const override {
    auto u = std::make_shared<FittedInstant>(solved_, time);
    if (!(u->error > error) || range.first == range.last) return u;
    return slivers_.get(time, [&] {
      return std::make_shared<FittedInstant>(
          std::make_shared<Solved>(solved_->forcing, TimeRange{time, time}, solved_->field, alone()), time);
    });
  }

  [[nodiscard]] std::vector<double> fluxes(double time, std::optional<std::size_t> body,
                                           bool cumulative) const override {
    const std::shared_ptr<const seam::Instant> u = at(time);
    if (error <= tolerance) require_converged(*u, "a share just after a profile's break");
    return fluxes_of(*u, solved_->forcing->problem().boundary, body, cumulative);
  }

 private:
  std::shared_ptr<const Solved> solved_;
  Recent<double, std::shared_ptr<const seam::Instant>> slivers_{2};
};

template <InitialCondition Initial>
std::shared_ptr<const seam::Course> fit_course(const seam::Setup& setup, const Initial& initial, TimeRange range) {
  const auto make = [&]() -> std::shared_ptr<const seam::Course> {
    const bool relative = setup.problem->options.relative;
    const auto forcing = std::make_shared<Forcing>(relative ? setup.problem->sharpened() : setup.problem, initial);
    auto plain = std::make_shared<FittedCourse>(forcing, range, true, *setup.team);
    if (!relative) return plain;
    return std::make_shared<RelativeCourse>(std::move(plain), std::make_shared<TailSource>(setup.problem, initial));
  };
  return setup.answer("initial heat or time", make, initial, range);
}

}  // namespace heatlightning::detail

namespace heatlightning::seam {

HEATLIGHTNING_INLINE std::shared_ptr<const Course> solve(const Setup& setup, const PointSource& initial,
                                                         TimeRange range) {
  return detail::fit_course(setup, initial, range);
}

HEATLIGHTNING_INLINE std::shared_ptr<const Course> solve(const Setup& setup, const InitialHeat& initial,
                                                         TimeRange range) {
  return detail::fit_course(setup, initial, range);
}

}  // namespace heatlightning::seam
