// Chooses the engine for a query, by what each can do and its predicted cost. Results solve only through here.
#pragma once

#include "heatlightning/detail/fem/engine.hpp"
#include "heatlightning/detail/lightning/engine.hpp"
#include "heatlightning/detail/query/timeline.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

struct Candidate {
  const EngineInterface* engine;
  double seconds;  ///< infinite if it cannot answer, or the options ask for the other
};

/// Heat let go among a few absorbing bodies that stand apart, as in the paper. Programs read the poles' diagnostics
/// for these, so they keep them even at a tolerance so loose that the elements would be faster.
inline bool is_classical(const Query& query) {
  const Problem& problem = query.problem();
  const auto absorbing = [](const Wall& wall) { return wall.fixed && !wall.data; };
  const auto is_point = [](const Loads::Source& source) { return source.part->point().has_value(); };
  return query.outputs == Outputs::field && query.transient && query.loads->superposed() &&
         problem.walls.size() <= 32 && std::all_of(problem.walls.begin(), problem.walls.end(), absorbing) &&
         std::all_of(query.loads->sources().begin(), query.loads->sources().end(), is_point) &&
         narrowness(problem.boundary).total < 32;
}

/// The cheaper comes first.
inline std::array<Candidate, 2> candidates(const Query& query) {
  const Engine wanted = query.problem().options.engine;
  std::array<Candidate, 2> both{{{&pole_engine, infinity}, {&element_engine, infinity}}};
  for (auto& [engine, seconds] : both) {
    if ((wanted == Engine::automatic || wanted == engine->name) && engine->obstacle(query).empty())
      seconds = engine->cost(query);
  }
  if (wanted == both[1].engine->name || !query.problem().boundary.plain() ||
      (both[1].seconds < both[0].seconds && !is_classical(query)))
    std::swap(both[0], both[1]);
  return both;
}

/// For a result that can be put as one query or another. Infinite if no engine can answer.
inline double predicted_seconds(const Query& query) { return candidates(query)[0].seconds; }

/// If the first choice misses the tolerance or is past a limit, the other is tried, and the better answer is kept.
inline Timeline respond(const Query& query, const Team& team = alone()) {
  // A miss that is reported is better than hours of work. So a second try may take only so many times the first, or so
  // many seconds; fewer for a field, which the elements seldom get right at the many digits where the poles miss.
  const auto [first, second] = candidates(query);
  const double patience = 30, seconds = query.outputs == Outputs::field && first.engine == &pole_engine ? 1 : 30;
  if (first.seconds == infinity) refuse(first.engine->obstacle(query));
  const bool second_try = second.seconds <= std::max(seconds, patience * first.seconds);
  std::optional<Timeline> best;
  std::exception_ptr refusal;
  for (const EngineInterface* engine : {first.engine, second.engine}) {
    try {
      Timeline answer(*engine, query, team);
      if (!best || answer.error() < best->error()) best = std::move(answer);
    } catch (const OverLimit&) {
      // With several ranks, the others may be in the middle of the work, and must hear of it.
      if (team.size() > 1) throw;
      if (!refusal) refusal = std::current_exception();
    }
    if (!second_try || (best && best->error() <= query.problem().options.tolerance)) break;
  }
  if (!best) std::rethrow_exception(refusal);
  return std::move(*best);
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
