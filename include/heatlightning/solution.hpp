// What HeatSolver returns. Results are immutable, cheap to copy, safe to share, and outlive their solver.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "basis/grid_values.hpp"
#include "fit/forcing.hpp"
#include "fit/window.hpp"

namespace heatlightning {

namespace detail {

/// The error estimate that every time-dependent result carries.
class Estimated {
 public:
  /// A bound on the errors of the result's quantities, in the units of the tolerance.
  [[nodiscard]] double error_estimate() const { return window_->error(); }
  [[nodiscard]] bool converged() const { return error_estimate() <= tolerance_; }
  [[nodiscard]] const Diagnostics& diagnostics() const { return window_->diagnostics(); }

 protected:
  Estimated(const Window& window, double tolerance) : window_(&window), tolerance_(tolerance) {}
  [[nodiscard]] const Window& window() const { return *window_; }

 private:
  const Window* window_;  // the derived class keeps it alive
  double tolerance_;
};

/// `f` at every point of a span or a grid, on threads.
template <class Points, class F>
auto map_points(const Points& points, unsigned threads, const F& f) {
  std::vector<decltype(f(Point()))> values(points.size());
  parallel_for_blocks(values.size(), threads, [&](std::size_t i) { values[i] = f(points[i]); });
  return values;
}

/// Where to evaluate for z: on the wall if it is within rounding of one, and nowhere if it is inside a body.
inline std::optional<Place> evaluation_place(const Boundary& boundary, Point z) {
  require_point(z, "the point");
  const Location where = boundary.locate(z);
  return where.solid == none ? std::optional(where.place) : std::nullopt;
}

/// A solved problem. The timeline's equations refer to the forcing, so it never moves.
struct Solved {
  Forcing forcing;
  Timeline timeline;

  Solved(Forcing forcing_, TimeRange range, const Executor& execute)
      : forcing(std::move(forcing_)), timeline(forcing.problem(), evolution(range), range, execute) {}
  Solved(const Solved&) = delete;
  Solved& operator=(const Solved&) = delete;

 private:
  [[nodiscard]] Evolution evolution(TimeRange range) const {
    require_resolvable(forcing.problem(), range);
    const auto scales = [this](double time) {
      const Scales own = forcing.scales(time);
      return Measures{own.temperature, infinity, own.heat / time, own.heat};
    };
    const double quadrature = inner_share * forcing.problem().options.tolerance;
    return {[this](Complex s) { return forcing.equation(s); }, scales, forcing.order(),
            quadrature + std::max(forcing.error_floor(range.first), forcing.error_floor(range.last))};
  }
};

}  // namespace detail

/// The solution at one time.
class Solution : public detail::Estimated {
 public:
  Solution(std::shared_ptr<const detail::Solved> solved, double time)
      : Estimated(solved->timeline.at(time), solved->forcing.problem().options.tolerance),
        solved_(std::move(solved)),
        time_(time),
        weights_(window().contour().weights(time)),
        scales_(solved_->forcing.scales(time)) {}

  [[nodiscard]] double time() const { return time_; }
  /// What the tolerance is relative to: for temperatures, and for cumulative fluxes. For fluxes it is heat over time.
  [[nodiscard]] double temperature_scale() const { return scales_.temperature; }
  [[nodiscard]] double heat_scale() const { return scales_.heat; }

  /// The temperature. It is NaN inside a body; a point within rounding of a wall gets the fitted value there.
  [[nodiscard]] double operator()(Point z) const {
    const auto place = detail::evaluation_place(problem().boundary, z);
    return place ? evaluate<false>(*place).value : detail::not_a_number;
  }
  [[nodiscard]] std::vector<double> values(std::span<const Point> points) const {
    return detail::map_points(points, threads(), *this);
  }
  /// Far faster than point by point if the grid is fine, and as accurate.
  [[nodiscard]] std::vector<double> values(const Grid& grid) const {
    const auto from_walls = [this](Point z) {
      const auto place = detail::evaluation_place(problem().boundary, z);
      return place ? scattered<false>(*place).value : detail::not_a_number;
    };
    std::vector<double> values =
        detail::GridValues(grid, problem().boundary, from_walls, scales_.temperature, error_estimate())
            .compute(threads());
    detail::parallel_for_blocks(values.size(), threads(), [&](std::size_t i) {
      if (!std::isnan(values[i])) values[i] += free_space(grid[i]).value;
    });
    return values;
  }

  /// du/dx + i du/dy. Its error is about that of the temperature over the distance to the nearest corner or source.
  [[nodiscard]] Point gradient(Point z) const {
    const auto place = detail::evaluation_place(problem().boundary, z);
    if (!place) return {detail::not_a_number, detail::not_a_number};
    const detail::Jet<double> u = evaluate<true>(*place);
    return {u.dx, u.dy};
  }
  [[nodiscard]] std::vector<Point> gradients(std::span<const Point> points) const {
    return detail::map_points(points, threads(), [this](Point z) { return gradient(z); });
  }
  [[nodiscard]] std::vector<Point> gradients(const Grid& grid) const {
    return detail::map_points(grid, threads(), [this](Point z) { return gradient(z); });
  }

  /// The heat that enters a body per unit time, and since t = 0.
  [[nodiscard]] double flux(std::size_t body) const { return body_flux(body, false); }
  [[nodiscard]] double cumulative_flux(std::size_t body) const { return body_flux(body, true); }
  /// The same for one edge. It is infinite if the wall's fixed value jumps at one end, and NaN if the two ends'
  /// infinities have opposite signs.
  [[nodiscard]] double flux(std::size_t body, std::size_t edge) const { return edge_flux(body, edge, false); }
  [[nodiscard]] double cumulative_flux(std::size_t body, std::size_t edge) const { return edge_flux(body, edge, true); }

  /// The heat that enters the wall per unit length and time, at a `fraction` in (0, 1) of the way along an edge.
  /// Round a disk it counts anticlockwise from the rightmost point, and may be 0.
  [[nodiscard]] double flux_density(std::size_t body, std::size_t edge, double fraction) const {
    const detail::WallPoint point = wall_point(body, edge, fraction);
    const detail::Jet<double> u = evaluate<true>(point.place);
    const double supply = solved_->forcing.wall_value(point.edge, point.place.point(), time_);
    return detail::flux_density(problem(), point, {u.value, u.dx, u.dy}, supply).real();
  }

  /// The paper's error measure: the largest |u - f| at the check points of fixed-value walls, over the largest
  /// |free-space solution - f| there.
  [[nodiscard]] double relative_wall_error() const {
    double error = 0;
    double size = 0;
    for (const Point z : diagnostics().nodes[0].check_points) {
      const detail::Location where = problem().boundary.locate(z);
      if (where.edge == detail::none || !problem().walls[where.edge].fixed) continue;
      const double f = solved_->forcing.wall_value(where.edge, z, time_);
      error = detail::worse(error, std::abs(evaluate<false>(where.place).value - f));
      size = std::max(size, std::abs(free_space(z).value - f));
    }
    return error == 0 ? 0 : error / size;
  }

 private:
  [[nodiscard]] detail::Jet<double> free_space(Point z) const {
    return solved_->forcing.free_space(z, time_,
                                       detail::inner_share * problem().options.tolerance * scales_.temperature);
  }

  [[nodiscard]] const detail::Problem& problem() const { return solved_->forcing.problem(); }
  [[nodiscard]] unsigned threads() const { return problem().options.threads; }

  /// The exact free-space part plus the inverted scattered part, so the sum is finite at a source.
  template <bool Gradient>
  [[nodiscard]] detail::Jet<double> evaluate(const detail::Place& z) const {
    return scattered<Gradient>(z) += free_space(z.point());
  }

  template <bool Gradient>
  [[nodiscard]] detail::Jet<double> scattered(const detail::Place& z) const {
    detail::Jet<double> sum;
    for (std::size_t j = 0; j < weights_.size(); ++j) {
      if (weights_[j] == 0.0) continue;
      const detail::Field& field = window().node(j).best.fields[0];
      const detail::Jet<Complex> term = weights_[j] * (Gradient ? field.jet(z) : detail::Jet<Complex>{field.value(z)});
      sum += {term.value.real(), term.dx.real(), term.dy.real()};
    }
    return sum;
  }

  [[nodiscard]] double invert_flux(std::size_t first, std::size_t count, bool cumulative) const {
    return detail::weighted_sum(weights_, [&](std::size_t j) {
      return window().node(j).best.flux_into(first, count) / (cumulative ? window().contour().nodes[j] : 1.0);
    });
  }

  [[nodiscard]] double body_flux(std::size_t body, bool cumulative) const {
    problem().boundary.require_body(body);
    return invert_flux(problem().boundary.bodies()[body].first, problem().boundary.bodies()[body].count, cumulative);
  }

  [[nodiscard]] double edge_flux(std::size_t body, std::size_t number, bool cumulative) const {
    const std::size_t edge = problem().boundary.find_edge(body, number);
    if (edge == detail::none) return 0;
    double sum = invert_flux(edge, 1, cumulative);
    // Across a jump the flux density is 1/r on both sides, from the hotter edge into the colder.
    for (const std::size_t vertex : {edge, problem().boundary.edges()[edge].next}) {
      const double jump = solved_->forcing.value_jump(vertex, time_);
      if (solved_->forcing.jumps(vertex)) sum += std::copysign(detail::infinity, vertex == edge ? -jump : jump);
    }
    return sum;
  }

  [[nodiscard]] detail::WallPoint wall_point(std::size_t body, std::size_t number, double fraction) const {
    const std::size_t index = problem().boundary.find_edge(body, number);
    if (index == detail::none) detail::refuse("body ", body, ": edge ", number, " has no length");
    const detail::Edge& edge = problem().boundary.edges()[index];
    if (!(edge.straight() ? fraction > 0 && fraction < 1 : fraction >= 0 && fraction <= 1)) {
      detail::refuse("the fraction along an edge must lie strictly between 0 and 1, but is ", fraction);
    }
    const double x = edge.length * (edge.reversed ? 1 - fraction : fraction);
    return {edge.at(x), edge.normal(x), index,
            std::min(edge.length, std::sqrt(problem().options.diffusivity * time_)) / 4};
  }

  std::shared_ptr<const detail::Solved> solved_;
  double time_;
  std::vector<Complex> weights_;
  detail::Scales scales_;
};

/// The solution at every time in a range. Its error estimate holds for all of them.
class History : public detail::Estimated {
 public:
  explicit History(std::shared_ptr<const detail::Solved> solved)
      : Estimated(solved->timeline.worst(), solved->forcing.problem().options.tolerance), solved_(std::move(solved)) {}

  [[nodiscard]] TimeRange range() const { return solved_->timeline.range(); }
  /// Needs no new fit. Throws for a time outside the range.
  [[nodiscard]] Solution at(double time) const { return {solved_, time}; }

 private:
  std::shared_ptr<const detail::Solved> solved_;
};

}  // namespace heatlightning
