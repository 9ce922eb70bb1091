// The door to the hp finite elements, with their Krylov model in time. Nothing outside this folder includes another of
// its headers.
#pragma once

#include "heatlightning/detail/fem/adjoint/linearisation.hpp"
#include "heatlightning/detail/fem/sizing/meshed_problem.hpp"
#include "heatlightning/detail/fem/solvers/cost.hpp"
#include "heatlightning/detail/fem/solvers/exchange.hpp"
#include "heatlightning/detail/fem/solvers/slowest_mode.hpp"
#include "heatlightning/detail/fem/solvers/steady_conduction.hpp"
#include "heatlightning/detail/fem/solvers/transfer.hpp"
#include "heatlightning/detail/fem/solvers/transient_conduction.hpp"
#include "heatlightning/detail/query/timeline.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

struct ElementEngine {
  static std::string why_unsupported(const TransferQuery& query) {
    const Problem& problem = query.problem();
    const auto cannot = [](const char* what) { return text("the elements cannot take ", what, "; the poles can"); };
    if (problem.options.recipe) return cannot("the paper's recipe");
    if (problem.walls.empty() && !problem.boundary.open()) return cannot("a scene in which nothing conducts");
    constexpr std::size_t most_fields = 32;  // each has a Lanczos basis of its own
    if (query.field && !query.loads->superposed() && query.loads->size() > most_fields)
      return text("the elements cannot keep a field for each of ", query.loads->size(), " bodies");
    if (const double gibibytes = query.wants_whole_field() ? field_gibibytes(query) : 0;
        gibibytes > limits::element_gibibytes)
      return text("the elements' field would take at least ", std::ceil(gibibytes), " GiB; the limit is ",
                  limits::element_gibibytes);
    for (std::size_t i = 0; i < problem.walls.size() && !query.transient() && query.stationary()->s == 0.0; ++i) {
      const Edge& edge = problem.boundary.edges()[i];
      if (edge.membrane() && !edge.inner && problem.material(edge.body).permeability == 0)
        return text(problem.boundary.name(edge.body),
                    " has a permeability of 0; in the long run it needs a positive one, however small");
    }
    bool driven = !problem.plain() || !acting_sources(query).empty() || query.influx() != 0 ||
                  !query.loads->productions().empty();
    for (std::size_t i = 0; i < problem.walls.size(); ++i)
      driven = driven || (query.loads->of_edge(i) != none && query.acts(query.loads->of_edge(i)));
    return driven ? "" : cannot("a problem with no heat");
  }
  static std::string why_unsupported(const ExchangeQuery& query) { return why_unsupported(query.as_transfer()); }
  static std::string why_unsupported(const SlowestRateQuery& query) { return why_unsupported(query.as_transfer()); }

  static double seconds(const TransferQuery& query) {
    return element_seconds(query, query.loads->superposed() ? 1 : to_double(query.loads->size()),
                           !query.wants_whole_field());
  }
  /// How many times that is, with the derivatives that the options announce.
  static double solves(const TransferQuery& query) {
    return std::min(solves_by_adjoints(query), solves_by_differences(query.problem().options));
  }
  static double seconds(const ExchangeQuery& query) { return element_seconds(query.as_transfer(), 1, true); }
  static double seconds(const SlowestRateQuery& query) { return element_seconds(query.as_transfer(), 1, false); }

  /// Each window of time has a mesh and a factorisation of its own, for one shift serves a longer range only with many
  /// steps.
  static std::shared_ptr<const TransferTimeline> solve(const TransientQuery& query, const Team& team) {
    return std::make_shared<TransferTimeline>(
        query.transient()->range, window_decades, [&](TimeRange range, std::size_t count) {
          return std::make_shared<TransientElementTransfer>(for_meshing(query.window(range, count)), team);
        });
  }

  static std::shared_ptr<const Transfer> solve(const StationaryQuery& query, const Team& team) {
    return std::make_shared<ElementTransfer<Transfer>>(for_meshing(query), team);
  }

  /// What answers the queries near one that the elements have answered. It refers to the team.
  static NearbyAnswers<StationaryQuery, Transfer> linearise(const StationaryQuery& query,
                                                            const std::shared_ptr<const Transfer>& answer,
                                                            const Team& team) {
    return linearise_window<NearbyTransfer<Transfer>>(query, answer, team);
  }

  static NearbyAnswers<TransientQuery, TransferTimeline> linearise(
      const TransientQuery& query, const std::shared_ptr<const TransferTimeline>& answer, const Team& team) {
    const auto windows = mapped(answer->windows(), [&](const auto& window) {
      return linearise_window<NearbyTransientTransfer>(query.window(window->contour.range, answer->windows().size()),
                                                       window, team);
    });
    return [windows](const TransientQuery& other, Precision precision) {
      std::size_t next = 0;
      return std::make_shared<TransferTimeline>(other.transient()->range, window_decades,
                                                [&](TimeRange range, std::size_t count) {
                                                  if (count != windows.size()) throw NotNearby();
                                                  return windows[next++](other.window(range, count), precision);
                                                });
    };
  }

  static std::shared_ptr<const SparsePairs> solve(const ExchangeQuery& query, const Team& team) {
    return std::make_shared<SparsePairs>(solve_exchange(query, team));
  }

  static std::shared_ptr<const Eigenvalue> solve(const SlowestRateQuery& query, const Team& team) {
    return std::make_shared<Eigenvalue>(solve_slowest_rate(query, team));
  }

  static std::shared_ptr<const Conductivity> solve(const ConductivityQuery& query, const Team& team) {
    return std::make_shared<SteadyConduction>(query, team);
  }

  /// A conductivity needs fewer steps than a flux does, and so its windows are longer.
  static Timeline<TransientConductivity> solve(const TransientConductivityQuery& query, const Team& team) {
    return {query.times.range, 3.1, [&](TimeRange range, std::size_t /*count*/) {
              return std::make_shared<TransientConductivity>(
                  solve_transient_conductivity({query.problem, {range, query.times.scales}}, team));
            }};
  }

 private:
  static constexpr double window_decades = 1.25;

  template <class Nearby, std::derived_from<Transfer> Answer>
  static NearbyAnswers<TransferQuery, Answer> linearise_window(const TransferQuery& query,
                                                               const std::shared_ptr<const Answer>& answer,
                                                               const Team& team) {
    assert(answer->diagnostics.engine == Engine::elements);
    const auto base = std::static_pointer_cast<const ElementTransfer<Answer>>(answer);
    const auto linearisation = std::make_shared<Linearisation>(query, base->plan(), base->solution(), team);
    return [base, linearisation](const TransferQuery& other, Precision precision) {
      return std::make_shared<Nearby>(other, base, linearisation->changes_to(other, precision));
    };
  }
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
