// The moments of an arrival law. They are the derivatives at s = 0 of its transform, which is analytic as far as the
// slowest rate. So the trapezoid rule on Cauchy's integral, round a smaller circle, converges geometrically.
#pragma once

#include "heatlightning/detail/results/slowest_decay_rate.hpp"
#include "heatlightning/detail/results/tails/from_starts.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

class SolvedMoments final : public ArrivalMomentsImpl {
 public:
  [[gnu::cold]] SolvedMoments(const Problem& whole, Point start, std::size_t order)
      : problem_(from_start(whole, start)),
        start_(start),
        table_(whole.boundary.bodies().size() + 1, std::vector<double>(order + 1)) {
    if (order == 0 || order > most_order)
      refuse("the order of the moments must be from 1 to ", most_order, ", but is ", order);
    adopt(whole.options, 0, report_);
    if (const Edge* edge = absorbed_at_once(whole, start)) {
      table_[edge->body][0] = table_.back()[0] = 1;
      return;
    }
    if (!problem_->absorbs()[0]) return;
    const double radius = share * slowest();
    // The coefficients of a pure exponential law are the powers of the share. A second try goes by the true ones.
    double allowed = tolerance * std::pow(share, to_double(order)) / 8;
    for (int attempt = 0; attempt < 2; ++attempt) {
      allowed = std::clamp(allowed, finest, 1e-3);
      const auto [found_error, least] = expand(radius, allowed);
      error = worse(found_error / std::max(least, 0.0), 0);
      if (error <= tolerance || allowed == finest || found_error > 2 * allowed) break;
      allowed = tolerance * (least > found_error ? least - found_error : 0) / 2;
    }
  }

  [[nodiscard]] std::span<const double> weighted(std::optional<std::size_t> body) const override {
    if (body) problem_->boundary.require_body(*body);
    return body ? table_[*body] : table_.back();
  }

 private:
  static constexpr std::size_t most_order = 12;
  static constexpr double share = 0.4;  ///< of the slowest rate, for the circle's radius
  static constexpr double finest = 1e-12;

  static std::shared_ptr<const Problem> from_start(const Problem& whole, Point start) {
    std::vector<bool> wanted(whole.boundary.regions().size());
    wanted[whole.boundary.locate(start).region] = true;
    return Problem::only(whole.homogeneous(), wanted);
  }

  /// The slowest rate or, where a body shelters particles in the open plane, a low guess at it.
  [[nodiscard]] double slowest() const {
    if (!problem_->boundary.open()) return slowest_rate(*problem_, 1e-2).first;
    const Coefficients& medium = problem_->medium();
    if (medium.decay_rate == 0)
      refuse("without decay, the moments of the arrival time are infinite in the open plane; enclose the scene");
    const double outside =
        std::max(1.0, problem_->most(equilibrium_capacity) / equilibrium_capacity(medium)) / slowest_decay(medium);
    return std::max(problem_->slowest_decay(), 0.3 / (outside + problem_->crossing_time() + problem_->longest_stay()));
  }

  /// Fills the table. Returns the error of the Taylor coefficients in s over the radius, and the least of the total's.
  /// The rule's last coefficient shows its aliasing, and any pole inside the circle.
  std::pair<double, double> expand(double radius, double allowed) {
    const std::size_t order = table_[0].size() - 1;
    const std::size_t nodes = round_up((std::log(allowed / 4) / std::log(share) + to_double(order) + 1) / 2);
    std::vector<std::vector<double>> sums(table_.size(), std::vector<double>(order + 2));
    double worst = -1;
    for (std::size_t j = 0; j < nodes; ++j) {
      const double angle = pi * (to_double(j) + 0.5) / to_double(nodes);
      StationaryQuery query = final_capture_from(problem_->with_tolerance(allowed), start_, std::polar(radius, angle));
      query.outputs.add(TotalFlux());
      const std::shared_ptr<const Transfer> solved = solve(query);
      if (!(solved->error() <= worst)) report_ = solved->diagnostics.nodes[0];
      worst = worse(worst, solved->error());
      for (std::size_t n = 0; n < order + 2; ++n) {
        const Complex weight = std::polar(1 / to_double(nodes), (pi - angle) * (n > order ? -1 : to_double(n)));
        for (std::size_t k = 0; k < sums.size(); ++k) sums[k][n] += (weight * solved->listed_output(0, 0, k)).real();
      }
    }
    for (std::size_t k = 0; k < table_.size(); ++k) {
      const bool absorbs = k + 1 == table_.size() || problem_->absorbs(k);
      double factor = 1;
      for (std::size_t n = 0; n <= order; factor *= to_double(++n) / radius)
        table_[k][n] = absorbs ? factor * std::max(0.0, sums[k][n]) : 0;
    }
    return {worst + std::abs(sums.back().back()), *std::min_element(sums.back().begin(), sums.back().end() - 1)};
  }

  std::shared_ptr<const Problem> problem_;
  Point start_;
  std::vector<std::vector<double>> table_;  ///< for each body, and then for all
  FitDiagnostics report_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
