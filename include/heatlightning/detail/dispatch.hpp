// Chooses the engine for a query, by what each can do and by its predicted cost. Results solve only through here.
#pragma once

#include "heatlightning/detail/fem/engine.hpp"
#include "heatlightning/detail/lightning/engine.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// An engine's door has these three functions for each query that it can answer.
template <class Door, class Query>
concept EngineFor = requires(const Query& query, const Team& team) {
  /// What keeps the engine from answering, in words for the user; empty if nothing does.
  { Door::why_unsupported(query) } -> std::same_as<std::string>;
  /// The seconds that the answer is likely to take on one core. Only ratios count.
  { Door::seconds(query) } -> std::same_as<double>;
  /// Refines until the estimate meets the tolerance, or stops gaining. It throws `OverLimit` if even its first attempt
  /// would be past a limit.
  { Door::solve(query, team)->error() } -> std::same_as<double>;
};

struct Candidate {
  Engine engine;
  double seconds;  ///< infinite if the engine cannot answer, or the options ask for the other
};

/// The two engines, in the order in which they are tried.
template <class Query>
std::array<Candidate, 2> candidates(const Query& query) {
  const Engine wanted = query.problem().options.engine;
  Candidate poles{Engine::poles, infinity}, elements{Engine::elements, infinity};
  if (wanted != Engine::elements && PoleEngine::why_unsupported(query).empty())
    poles.seconds = PoleEngine::seconds(query);
  if (wanted != Engine::poles && ElementEngine::why_unsupported(query).empty())
    elements.seconds = ElementEngine::seconds(query);
  if constexpr (std::derived_from<Query, TransferQuery>) {
    // The poles' differences need more digits too, but those cost them less.
    if (query.problem().options.derivatives > 0) poles.seconds *= 0.7 * solves_by_differences(query.problem().options);
    elements.seconds *= ElementEngine::solves(query);
  }
  if (wanted == Engine::elements || !query.problem().plain() || elements.seconds < poles.seconds)
    return {elements, poles};
  return {poles, elements};
}

/// For a result that can be put as one query or another. It is infinite if no engine can answer.
inline double predicted_seconds(const TransferQuery& query) { return candidates(query)[0].seconds; }

/// If the first engine misses the tolerance or is past a limit, the other is tried, and the better answer is kept.
template <class Query>
requires EngineFor<PoleEngine, Query> && EngineFor<ElementEngine, Query>
auto solve(const Query& query, const Team& team = alone()) {
  const auto [first, second] = candidates(query);
  if (first.seconds == infinity)
    refuse(first.engine == Engine::poles ? PoleEngine::why_unsupported(query) : ElementEngine::why_unsupported(query));

  // A miss that is reported is better than hours of work. So a second try may take only so many times the first, or so
  // many seconds; fewer for a field, which the elements seldom get right at the many digits where the poles miss.
  double patience = 30, seconds = 30;
  if constexpr (std::derived_from<Query, TransferQuery>) {
    if (query.wants_whole_field() && first.engine == Engine::poles) seconds = 1;
  }
  const bool second_try = second.seconds <= std::max(seconds, patience * first.seconds);

  decltype(PoleEngine::solve(query, team)) best;
  std::exception_ptr refusal;
  for (const Engine engine : {first.engine, second.engine}) {
    try {
      auto answer = engine == Engine::poles ? PoleEngine::solve(query, team) : ElementEngine::solve(query, team);
      if (!best || answer->error() < best->error()) best = std::move(answer);
    } catch (const OverLimit&) {
      // With several ranks, the others may be in the middle of the work, and must hear of it.
      if (team.size() > 1) throw;
      if (!refusal) refusal = std::current_exception();
    }
    const SolverOptions& options = query.problem().options;
    if (!second_try || (best && best->error() <= std::max(options.tolerance, options.near_enough))) break;
  }
  if (!best) std::rethrow_exception(refusal);
  return best;
}

/// What answers the queries near one that has been solved; empty if the poles have answered that.
template <std::derived_from<TransferQuery> Query, class Answer>
NearbyAnswers<Query, Answer> linearise(const Query& query, const std::shared_ptr<const Answer>& answer,
                                       const Team& team) {
  Engine engine{};
  if constexpr (std::same_as<Answer, TransferTimeline>)
    engine = answer->worst().diagnostics.engine;
  else
    engine = answer->diagnostics.engine;
  return engine == Engine::elements ? ElementEngine::linearise(query, answer, team) : nullptr;
}

/// Only the elements give a conductivity.
template <class Query>
requires std::same_as<Query, ConductivityQuery> || std::same_as<Query, TransientConductivityQuery>
auto solve(const Query& query, const Team& team) {
  if (query.problem->options.engine == Engine::poles || query.problem->options.recipe)
    refuse("the poles cannot give an effective medium; the elements can");
  return ElementEngine::solve(query, team);
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
