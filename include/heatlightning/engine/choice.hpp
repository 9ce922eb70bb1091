// Chooses the engine for a query, by what each can do and its predicted cost. Results solve only through here.
#pragma once

#include "../elements/engine.hpp"
#include "../fit/engine.hpp"
#include "timeline.hpp"

namespace heatlightning::detail {

struct Candidate {
  const EngineInterface* engine;
  double seconds;  ///< infinite if it cannot answer, or the options ask for the other
};

/// The cheaper comes first.
inline std::array<Candidate, 2> candidates(const Query& query) {
  const Engine wanted = query.problem().options.engine;
  std::array<Candidate, 2> both{{{&pole_engine, infinity}, {&element_engine, infinity}}};
  for (auto& [engine, seconds] : both) {
    if ((wanted == Engine::automatic || wanted == engine->name) && engine->obstacle(query).empty())
      seconds = engine->cost(query);
  }
  if (both[1].seconds < both[0].seconds || wanted == both[1].engine->name) std::swap(both[0], both[1]);
  return both;
}

/// For a result that can be put as one query or another. Infinite if no engine can answer.
inline double predicted_seconds(const Query& query) { return candidates(query)[0].seconds; }

/// If the first choice misses the tolerance or is past a limit, the other is tried, and the better answer is kept.
inline Timeline respond(const Query& query, const Team& team = alone()) {
  // A second try may take this many seconds, or times the first. A miss that is reported is better than hours of work.
  constexpr double patience = 30;
  const auto [first, second] = candidates(query);
  if (first.seconds == infinity) refuse(first.engine->obstacle(query));
  const bool second_try = second.seconds <= patience * std::max(1.0, first.seconds);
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

}  // namespace heatlightning::detail
