// The door to the lightning method. Nothing outside this folder includes another of its headers, but the public stages.
// It takes only solids in a uniform plane, and gives no effective medium.
#pragma once

#include "heatlightning/detail/lightning/fit/slowest.hpp"
#include "heatlightning/detail/lightning/fit/stationary.hpp"
#include "heatlightning/detail/lightning/fit/tail.hpp"
#include "heatlightning/detail/query/exchange.hpp"
#include "heatlightning/detail/query/timeline.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

struct PoleEngine {
  static constexpr const char* only_solids =
      "the poles cannot take materials, a drift, or a scene that repeats or is revolved";

  static std::string why_unsupported(const TransferQuery& query) {
    if (!query.problem().plain()) return only_solids;
    if (!query.loads->productions().empty()) return "the poles cannot take a medium that produces";
    for (const Loads::Source& source : query.loads->sources()) {
      const Part& part = *source.part;
      if (!query.acts(source.load)) continue;
      if (part.pixelated) return "the poles cannot take an image; the elements can";
      if (part.figure && query.outputs.has<AreaMean>())
        return "the poles cannot take a probe's shape together with a patch; the elements can";
      if (!part.point() && query.stationary() && query.loads->superposed() &&
          removal_rate(query.problem().medium(), query.stationary()->s) == 0.0)
        return "the poles cannot take what is captured in the end of heat that starts spread out; the elements can";
    }
    // Each load has a field with every pole at each node, so for a load on each body the memory grows like the square.
    const std::size_t loads = query.loads->superposed() ? 1 : query.loads->size();
    const std::size_t nodes =
        query.transient() ? round_up((decimal_digits(query.problem().options) + 2) * (1.5 + query.decades())) : 1;
    const double gibibytes = result_gibibytes(query.problem(), std::max<std::size_t>(8, nodes) * loads);
    if (loads <= 8 || gibibytes <= limits::result_gibibytes / 3) return "";
    return text("the poles' fields for ", loads, " loads would take about ", std::ceil(gibibytes), " GiB");
  }
  static std::string why_unsupported(const ExchangeQuery& query) { return why_unsupported(query.as_transfer()); }
  static std::string why_unsupported(const SlowestRateQuery& query) {
    return query.problem().plain() ? "" : only_solids;
  }

  static double seconds(const ExchangeQuery& query) { return seconds(query.as_transfer()); }
  static double seconds(const SlowestRateQuery& query) { return 10 * seconds(query.as_transfer()); }

  /// The constants are fitted to the benchmark `engines`.
  static double seconds(const TransferQuery& query) {
    const Problem& problem = query.problem();
    const double digits = decimal_digits(problem.options);
    double size = 0, straight = 0;
    for (std::size_t i = 0; i < problem.walls.size(); ++i) {
      const Edge& edge = problem.boundary.edges()[i];
      size += (problem.walls[i].fixed ? 1 : 2) + (edge.bare ? 4 : edge.straight() ? 0 : 1);
      straight += edge.straight() ? 1 / to_double(problem.walls.size()) : 0;
    }
    const Narrowness narrow = channels_of(problem);
    size += (0.5 + straight) * narrow.total;
    // Large fits are split into trees.
    double seconds = 1.4e-5 * std::pow(size, 1.15) * std::pow(std::min(size, 300.0), 0.18) * std::pow(digits + 2, 1.7);
    if (!query.loads->superposed()) seconds *= 1 + 0.18 * (to_double(query.loads->size()) - 1);
    if (query.wants_whole_field() || query.has_means()) seconds *= 1.3;
    // Each mean takes so many values of the field.
    for (const std::size_t k : query.outputs.means()) {
      const auto* wall = std::get_if<WallMean>(&query.outputs[k]);
      const double values = std::holds_alternative<AreaMean>(query.outputs[k]) ? 200 * square(digits)
                            : wall != nullptr ? 30 * digits * to_double(problem.boundary.bodies()[wall->body].count)
                                              : 1;
      seconds += values * 2e-8 * (2 + std::min(size, 30.0) * digits);
    }
    // A channel magnifies the residuals on its walls, and at last their rounding.
    if (query.wants_temperature())
      seconds *= std::pow(std::max(1.0, narrow.most / 1e3), 0.3) *
                 (300 * epsilon * narrow.most > problem.options.tolerance ? 30 : 1);

    if (!query.transient()) return seconds * (problem.boundary.open() ? 1 : 2.5);
    // A patch costs a quadrature at each wall point, and one that lies along walls needs poles all along them. Curves
    // need more points.
    double patches = 1;
    for (const Loads::Source& source : query.loads->sources()) {
      const Part& part = *source.part;
      const auto curved = [](const Part::Cell& cell) { return cell.trapezoid.curved(); };
      const double factor = std::any_of(part.cells.begin(), part.cells.end(), curved) ? 5 : 1;
      if (part.figure) patches = std::max(patches, factor * (part.reaches_walls ? 20 : 2));
    }
    return seconds * patches * 0.9 * (digits + 2) * (1 + query.decades() / 2) * (query.sampled() ? 2 : 1);
  }

  static std::shared_ptr<const TransferTimeline> solve(const TransientQuery& query, const Team& team) {
    // One long contour needs the fewest nodes. But the fits' errors are a share of the function's size at the far end,
    // so a function that grows gets short contours.
    const double decades = query.loads->order() == 1 ? infinity : query.loads->order() == 2 ? 1.5 : 1;
    return std::make_shared<TransferTimeline>(
        query.transient()->range, decades, [&](TimeRange range, std::size_t count) {
          return std::make_shared<TransientFits>(query.window(range, count), team);
        });
  }

  /// The ranks share only the nodes of a contour, so each of them makes the fits of the other queries alone.
  static std::shared_ptr<const Transfer> solve(const StationaryQuery& query, const Team& /*team*/) {
    return std::make_shared<StationaryFit>(query);
  }

  static std::shared_ptr<const Eigenvalue> solve(const SlowestRateQuery& query, const Team& /*team*/) {
    return std::make_shared<SlowestPole>(query);
  }

  static std::shared_ptr<const SparsePairs> solve(const ExchangeQuery& query, const Team& /*team*/) {
    const StationaryFit dense(query.as_transfer());
    SparsePairs pairs{{dense.diagnostics}, {}};
    for (std::size_t load = 0; load < query.secretions->size(); ++load) {
      std::vector<SparsePairs::Entry>& row = pairs.rows.emplace_back();
      for (std::size_t k = 0; k < dense.query.outputs.size(); ++k)
        row.push_back({k, dense.output(load, 0, BodyFlux{k}).real()});
    }
    return std::make_shared<SparsePairs>(std::move(pairs));
  }

  /// The flux, its integral and the survival, in the order of `Quantity`, from fits that serve one tail.
  static std::array<Bounded, 3> solve(const TailQuery& query) { return TailFits(query).refine(); }
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
