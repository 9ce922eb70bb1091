// Refines the pieces until every body's flux from point sources meets the tolerance.
#pragma once

#include <optional>

#include "../inversion/choice.hpp"
#include "survey.hpp"

namespace heatlightning::detail {

class Adaptation {
 public:
  /// Whether a problem is of the kind that pieces solve: straight walls with two sides, and no data but even supplies.
  static bool suits(const Problem& problem) {
    for (std::size_t i = 0; i < problem.walls.size(); ++i) {
      const Edge& edge = problem.boundary.edges()[i];
      if (!edge.straight() || edge.bare) return false;
      if (problem.data_size[i] > 0 && (problem.walls[i].fixed || !problem.walls[i].data->density.constant()))
        return false;
    }
    return !problem.walls.empty() && !problem.options.recipe;
  }

  /// ... and they are likely to be faster than poles. Rounding in their energies allows no less than 1e-9.
  static bool pays(const Problem& problem) {
    if (!suits(problem)) return false;
    const std::size_t edges = problem.walls.size();
    return problem.options.tolerance >= (edges > 200                                        ? 1e-9
                                         : edges > 40 || least_corner_power(problem) > 0.45 ? 1e-7
                                                                                            : 1e-4);
  }

  /// The error that the weights of the readings should keep to.
  static double inversion_budget(const Problem& problem) { return 0.05 * std::min(problem.options.tolerance, 0.1); }

  /// Errors are absolute. Without readings it is for the end of time, and the one node's transforms are the shares.
  /// With `total`, the estimate covers the sum over the bodies too. It aims at this `share` of the tolerance.
  Adaptation(const Problem& problem, const std::vector<Load>& loads, const std::optional<Readings>& given, bool total,
             const Team& team, double share = 1)
      // The sharper a singularity, the more of the lower order's error the higher keeps. The law is from the survey.
      : safety(std::max(1.9, 0.8 / square(least_corner_power(problem)))) {
    const double aim = share * std::min(problem.options.tolerance, 0.1);
    const double late = 1e40 * square(problem.boundary.box().radius()) / problem.options.diffusivity;
    readings = given ? *given : Readings::rough({late, late});
    diagnostics.inversion_error = flux_size * readings.error + cold_share * aim;
    const double budget = aim - std::min(aim / 2, diagnostics.inversion_error);
    Tessellation tessellation(problem, loads, readings, cold_share * aim, !given);
    double best = infinity;
    // With many loads, finding the blame costs as much as a contour without it.
    const bool many = loads.size() > 8;
    bool blame_anew = !many;  // until a contour has missed
    for (std::size_t round = 0, stalls = 0;;) {
      const Pieces pieces(problem, tessellation, team);
      Survey survey(pieces, loads, readings.range, total, round++);
      const auto estimate = [&] { return safety * (survey.difference + caution * survey.bound); };
      stalls = estimate() < 0.8 * best ? 0 : stalls + 1;
      best = std::min(best, estimate());
      const auto refined = [&] {
        return estimate() > budget && std::isfinite(estimate()) && stalls < most_stalls &&
               refine(tessellation, pieces, survey.blame, std::pow(margin * budget / estimate(), many ? 0.35 : 0.25));
      };
      if (refined()) continue;
      if (given) {
        survey.complete(readings, round++, std::exchange(blame_anew, true));
        if (refined()) continue;
      }
      fluxes = std::move(survey.fluxes);
      gaps = std::move(survey.gaps);
      diagnostics.fit_error = estimate();
      const Edge& edge = problem.boundary.shape(survey.worst).edges[0];
      diagnostics.worst = {edge.start, survey.worst, edge.number};
      for (const Complex s : readings.nodes)
        diagnostics.nodes.push_back({s, pieces.tree.pieces().size(), side_modes * pieces.tree.cuts(), round});
      return;
    }
  }

  [[nodiscard]] double error() const { return diagnostics.fit_error + diagnostics.inversion_error; }

  double safety;  ///< the factor from a difference between the orders to an error
  Readings readings;
  std::vector<Transforms> fluxes, gaps;  ///< for each load
  Diagnostics diagnostics;

 private:
  static constexpr std::size_t most_stalls = 4;
  /// The tolerance's share for the heat that passes beyond the pieces.
  static constexpr double cold_share = 0.002;
  /// Errors of opposite signs can hide in a difference, so this share of their bound is added to it.
  static constexpr double caution = 0.1;
  /// A refinement aims this far below what is needed, which spares most further rounds.
  static constexpr double margin = 0.4;

  /// Marks the pieces with the most blame, so that its sum shrinks by `factor`. A marked piece gains far more than it
  /// asks for, so a root of what is needed will do. The cheaper one more round is, the smaller the step should be.
  static bool refine(Tessellation& tessellation, const Pieces& pieces, const std::vector<double>& blame,
                     double factor) {
    std::vector<std::size_t> order(blame.size());
    std::iota(order.begin(), order.end(), 0);
    sort_by(order, [&](std::size_t k) { return blame[k]; });
    double left = std::max(factor, 0.15) * std::accumulate(blame.begin(), blame.end(), 0.0);
    std::size_t i = 0;
    for (; i + 1 < order.size() && blame[order[i]] * to_double(order.size() - i) < left; ++i) left -= blame[order[i]];
    const double level = left / to_double(order.size() - i);
    Tessellation finer = tessellation;
    for (; i < order.size(); ++i) finer.mark(pieces.tree.pieces()[order[i]], level / blame[order[i]]);
    if (!finer.conform()) return false;
    tessellation = std::move(finer);
    return true;
  }
};

}  // namespace heatlightning::detail
