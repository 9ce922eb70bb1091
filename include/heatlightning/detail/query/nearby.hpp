// Queries that are like one that has been solved, but for slightly other numbers. Derivatives are made from their
// answers.
#pragma once

#include "heatlightning/detail/model/digest.hpp"
#include "heatlightning/detail/query/transfer.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// A query cannot be answered from another, and needs a solve of its own.
struct NotNearby : std::exception {};

/// The difference between a full answer and a rough one shows the error of the change.
enum class Precision { full, rough };

/// Answers the queries near one that has been solved, to first order. It throws `NotNearby`.
template <class Query, class Answer>
using NearbyAnswers = std::function<std::shared_ptr<const Answer>(const Query&, Precision)>;

/// About how many solves the derivatives that the options announce would take, by differences of whole solves.
inline double solves_by_differences(const SolverOptions& options) { return 1 + 7 * to_double(options.derivatives); }

/// Whether two problems have the same walls, and the same terms of the equation with finite coefficients.
inline bool differs_in_numbers_alone(const Problem& a, const Problem& b) {
  const auto same_kind = [](const Wall& x, const Wall& y) {
    return x.fixed == y.fixed && (x.permeability == infinity) == (y.permeability == infinity);
  };
  // The elements' matrices must be the same, but for their factors.
  const auto same_shape = [](const Coefficients& x, const Coefficients& y) {
    const auto tensor = [](const Coefficients& of) {
      return of.variation ? of.variation->given.anisotropy(0) : Tensor{1, 0, 1};
    };
    return !x.has_functions() && !y.has_functions() && tensor(x) == tensor(y);
  };
  return !a.drift && !b.drift &&
         std::equal(a.materials.begin(), a.materials.end(), b.materials.begin(), b.materials.end(), same_shape) &&
         std::equal(a.walls.begin(), a.walls.end(), b.walls.begin(), b.walls.end(), same_kind) &&
         Digest().add(a.boundary).value() == Digest().add(b.boundary).value();
}

/// Whether the same sources and walls are in each load, and the same weights invert it.
inline bool differs_in_numbers_alone(const Loads& a, const Loads& b) {
  const auto same_load = [](const auto& x, const auto& y) { return x.load == y.load; };
  const auto same_weights = [](const Signal& x, const Signal& y) {
    return (x.form().plain() && y.form().plain()) || x.form() == y.form();
  };
  if (!a.superposed() || !b.superposed() || a.order() != b.order() ||
      !differs_in_numbers_alone(a.problem(), b.problem()))
    return false;
  for (std::size_t i = 0; i < a.problem().walls.size(); ++i) {
    if (a.of_edge(i) != b.of_edge(i) || a.jumps(i) != b.jumps(i)) return false;
  }
  return std::equal(a.signals().begin(), a.signals().end(), b.signals().begin(), b.signals().end(), same_weights) &&
         std::equal(a.sources().begin(), a.sources().end(), b.sources().begin(), b.sources().end(), same_load) &&
         std::equal(a.productions().begin(), a.productions().end(), b.productions().begin(), b.productions().end(),
                    same_load);
}

inline bool differs_in_numbers_alone(const TransferQuery& a, const TransferQuery& b) {
  if (a.when.index() != b.when.index() || !differs_in_numbers_alone(*a.loads, *b.loads)) return false;
  if (a.outputs.size() != b.outputs.size() || a.outputs.read() != b.outputs.read()) return false;
  if (a.transient())
    return a.transient()->range.first == b.transient()->range.first &&
           a.transient()->range.last == b.transient()->range.last;
  for (std::size_t load = 0; load < a.loads->size(); ++load) {
    if (a.acts(load) != b.acts(load)) return false;
  }
  return (a.stationary()->s == 0.0) == (b.stationary()->s == 0.0) && a.problem().drains() == b.problem().drains();
}

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
