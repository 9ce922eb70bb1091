// Fits a set of equations in rounds, until the error of what they make together is within the tolerance.
#pragma once

#include <cstdlib>
#include <functional>
#include <mutex>
#include <vector>

#include "fit.hpp"

namespace heatlightning::detail {

/// One equation, its best fit so far, and whether another is worth trying.
struct Refinement {
  Equation equation;
  Fit best{};
  std::vector<Boost> boosts{};
  int stalls = 0;
  bool exhausted = false;

  void step(const Problem& problem) {
    constexpr std::size_t most_fits = 10;
    const std::size_t fits = best.diagnostics.fits;
    StageTimes seconds = best.diagnostics.seconds;
    try {
      Fit next = fit(problem, equation, boosts);
      seconds += next.diagnostics.seconds;
      boosts = std::move(next.boosts);
      const double gain = fits == 0 ? infinity : best.excess(equation) / next.excess(equation);
      if (fits == 0 || gain > 1) best = std::move(next);
      stalls = gain > 1.5 ? 0 : stalls + 1;
    } catch (const OverBudget&) {
      if (fits == 0) {
        refuse("the first layout is past the budget of ", problem.options.max_unknowns,
               " unknowns, or 2 million poles or wall points; loosen the tolerance or simplify the scene");
      }
      exhausted = true;
    }
    best.diagnostics.fits = fits + 1;
    best.diagnostics.seconds = seconds;
    const bool at_rounding = best.verdict.residual < 8 * epsilon * best.verdict.data_size;
    exhausted = exhausted || at_rounding || stalls >= 2 || fits + 1 >= most_fits || problem.options.recipe.has_value();
  }
};

/// Runs one round: `step` for each of `due`. The default uses threads; mpi.hpp spreads them over processes.
using Executor = std::function<void(std::span<Refinement* const> due, unsigned threads,
                                    const std::function<void(Refinement&)>& step)>;

inline void run_on_threads(std::span<Refinement* const> due, unsigned threads,
                           const std::function<void(Refinement&)>& step) {
  parallel_for(due.size(), threads, [&](std::size_t i) { step(*due[i]); });
}

/// Fits at once are limited so that their memory, about a MiB for each edge, stays within some 6 GiB.
inline unsigned fitting_threads(const Problem& problem) {
  const std::size_t most = std::max<std::size_t>(1, 6000 / (problem.walls.size() + 1));
  return static_cast<unsigned>(thread_count(problem.options.threads, most));
}

/// A result keeps `fields` fitted fields, each with every pole: about 16 KiB an edge at a tolerance of 1e-8.
inline void require_memory(const Problem& problem, std::size_t fields) {
  const double digits = -std::log(std::clamp(problem.options.tolerance, 1e-13, 0.1));
  const double gibibytes = to_double(fields * problem.walls.size()) * square((digits + 10) / 28) / 65536;
  if (gibibytes > limits::result_gibibytes) {
    refuse("the result would take about ", std::ceil(gibibytes), " GiB; the limit is ", limits::result_gibibytes,
           ". Shorten the time range, loosen the tolerance or, for one start, solve with a PointSource there");
  }
}

/// Each fit frees a few matrices that the next needs again. glibc hands such memory back to the system, and the
/// page faults can then cost as much as the arithmetic, until it has seen a larger block freed. This one is never
/// touched, so it costs nothing.
inline void keep_heap_warm() {
  void* volatile block = std::malloc(std::size_t{30} << 20U);
  std::free(block);
}

inline void converge(const Problem& problem, std::span<Refinement> nodes, const std::function<bool()>& good_enough,
                     const Executor& execute = run_on_threads) {
  keep_heap_warm();
  std::mutex guard;
  for (std::size_t round = 0; round == 0 || !good_enough(); ++round) {
    std::vector<Refinement*> due;
    for (Refinement& node : nodes) {
      if (round == 0 || (!node.exhausted && node.best.excess(node.equation) > 1)) due.push_back(&node);
    }
    if (due.empty()) return;
    Progress progress{round, 0, due.size()};
    bool cancelled = false;
    execute(due, fitting_threads(problem), [&](Refinement& node) {
      node.step(problem);
      const std::lock_guard lock(guard);
      ++progress.done;
      cancelled = cancelled || (problem.options.progress && !problem.options.progress(progress));
      if (cancelled) throw Cancelled();
    });
  }
}

}  // namespace heatlightning::detail
