// Fits a set of equations in rounds, until the error of what they make together is within the tolerance.
#pragma once

#include "heatlightning/detail/lightning/fit/fit.hpp"
#include "heatlightning/detail/util/team.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// One equation, its best fit so far, and whether another is worth trying.
struct AdaptiveFit {
  HelmholtzProblem equation;
  Fit best{};
  std::vector<AccuracyBoost> boosts{};
  int stalls = 0;
  bool exhausted = false;

  void step(const Problem& problem, Advance advance, unsigned threads) {
    constexpr std::size_t most_fits = 10;
    const std::size_t fits = best.diagnostics.fits;
    StageTimes seconds = best.diagnostics.seconds;
    try {
      Fit next = fit(problem, equation, boosts, advance, threads);
      seconds += next.diagnostics.seconds;
      boosts = std::move(next.boosts);
      const double gain = fits == 0 ? infinity : best.excess(equation) / next.excess(equation);
      if (fits == 0 || gain > 1) best = std::move(next);
      stalls = gain > 1.5 ? 0 : stalls + 1;
      // A fit that cannot get the heat through a neck leaves its residual elsewhere, so digits there gain little.
      if (gain < 3 && !problem.walls.empty())
        boosts.push_back({problem.boundary.box().centre(), problem.boundary.box().radius(), most_of(boosts) + 1});
    } catch (const OverBudget&) {
      if (fits == 0) {
        throw OverLimit(
            text("the first layout is past the budget of ", problem.options.max_unknowns,
                 " unknowns, or 2 million poles or wall points; loosen the tolerance or simplify the scene"));
      }
      exhausted = true;
    }
    best.diagnostics.fits = fits + 1;
    best.diagnostics.seconds = seconds;
    const bool at_rounding = best.estimate.residual < 8 * epsilon * best.estimate.data_size;
    // So large a residual is not for lack of precision.
    const int patience = best.estimate.residual > 1e-7 * best.estimate.data_size ? 3 : 2;
    exhausted =
        exhausted || at_rounding || stalls >= patience || fits + 1 >= most_fits || problem.options.recipe.has_value();
  }

  /// The whole solution for one right-hand side.
  [[nodiscard]] Jet<Complex> jet(std::size_t load, const Place& z, bool with_gradient) const {
    return incident_at(equation, load, *best.kernel, z) += best.scattered(load, z, with_gradient);
  }
  [[nodiscard]] Complex value(std::size_t load, const Place& z) const { return jet(load, z, false).value; }

  /// Copies it from the member of a team that made the last step to the others.
  [[gnu::cold]] void share(const Problem& problem, const Team::From& from) {
    FitDiagnostics& d = best.diagnostics;
    const bool sending = from.root == from.team.rank();
    double extent = sending ? best.kernel->extent() : 0;
    double accuracy = sending ? best.kernel->accuracy() : 0;
    from(boosts, stalls, exhausted, best.sizes, best.estimate, extent, accuracy);
    from(d.s, d.rows, d.unknowns, d.fits, d.residual, d.relative_residual, d.worst, d.seconds, d.poles, d.runge_centres,
         d.collocation, d.check_points, d.engine);
    if (!sending) {
      best.kernel = std::make_shared<Kernel>(equation.alpha, extent, accuracy);
      best.flux.resize(equation.wants_flux() ? equation.loads : 0);
      best.fields.assign(equation.loads, Field());
      best.modes = ConstantModes(problem, equation);
    }
    from(best.modes.levels);
    for (std::vector<Complex>& flux : best.flux) from(flux);
    for (Field& field : best.fields) field.transfer(from, best.kernel);
  }
};

/// How many fits run at once, and on how many threads each. Their memory, about a MiB for each edge, stays within some
/// 6 GiB.
inline std::pair<unsigned, unsigned> share_threads(const Problem& problem, std::size_t fits) {
  const std::size_t threads = thread_count(problem.options.threads, none);
  const std::size_t at_once = std::max<std::size_t>(1, std::min({threads, fits, 6000 / (problem.walls.size() + 1)}));
  return {static_cast<unsigned>(at_once), static_cast<unsigned>(threads / at_once)};
}

/// A result keeps `fields` fitted fields, each with every pole: about 16 KiB an edge at a tolerance of 1e-8.
inline double result_gibibytes(const Problem& problem, std::size_t fields) {
  const double log_accuracy = -std::log(std::clamp(problem.options.tolerance, 1e-13, 0.1));
  return to_double(fields * problem.walls.size()) * square((log_accuracy + 10) / 28) / 65536;
}

inline void require_memory(const Problem& problem, std::size_t fields) {
  const double gibibytes = result_gibibytes(problem, fields);
  if (gibibytes > limits::result_gibibytes) {
    throw OverLimit(text("the result would take about ", std::ceil(gibibytes), " GiB; the limit is ",
                         limits::result_gibibytes,
                         ". Shorten the time range, loosen the tolerance, or ask only what the bodies capture"));
  }
}

/// The team's members take the fits of a round in turn, and each gets every result.
inline void converge(const Problem& problem, std::span<AdaptiveFit> nodes, FunctionRef<bool()> good_enough,
                     const Team& team = alone()) {
  const auto owner = [&](std::size_t i) {
    const std::size_t turn = i % (2 * team.size());
    return std::min(turn, 2 * team.size() - 1 - turn);  // there and back, which evens out the falling costs
  };
  for (std::size_t round = 0; round == 0 || !good_enough(); ++round) {
    std::vector<AdaptiveFit*> due;
    for (AdaptiveFit& node : nodes) {
      if (round == 0 || (!node.exhausted && node.best.excess(node.equation) > 1)) due.push_back(&node);
    }
    if (due.empty()) return;
    ProgressReporter reporter(problem.options, round, due.size());
    std::vector<AdaptiveFit*> mine;
    for (std::size_t i = 0; i < due.size(); ++i) {
      if (owner(i) == team.rank()) mine.push_back(due[i]);
    }
    const auto [at_once, each] = share_threads(problem, mine.size());
    parallel_for(mine.size(), at_once, [&, each = each](std::size_t i) {
      reporter.count([&](Advance advance) { mine[i]->step(problem, advance, each); });
    });
    for (std::size_t i = 0; i < due.size() && team.size() > 1; ++i) due[i]->share(problem, {team, owner(i)});
    reporter.finish();
  }
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
