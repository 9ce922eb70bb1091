// Among loads that are solved apart, the worst is far worse than most. So a load whose outputs meet the tolerance on
// one mesh keeps them, and finer meshes are made and solved for the others alone.
#pragma once

#include "heatlightning/detail/fem/adapt/flux_estimate.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

class SettledLoads {
 public:
  /// Whether a query has several loads, of which each output's error is known apart.
  static bool possible(const TransferQuery& query, const OutputFunctionals& outputs) {
    return !query.loads->superposed() && query.loads->size() > 1 && !query.wants_temperature() && !outputs.by_edge();
  }

  [[nodiscard]] bool contains(std::size_t load) const { return kept_.contains(load); }

  /// Completes the fine models and their estimate with the loads that had settled before. Then it keeps the others
  /// whose error is within what is `allowed`.
  void exchange(const TransferQuery& query, const TimeWeights& time_weights, const OutputFunctionals& outputs,
                double allowed, const TransferModels& low, TransferModels& high, Estimate& estimate) {
    for (std::size_t load = 0; load < high.outputs.size(); ++load) {
      if (const auto found = kept_.find(load); found != kept_.end()) {
        std::tie(high.outputs[load], high.models[load]) = found->second;
        continue;
      }
      OutputErrors errors;
      for (const OutputSum& sum : time_weights.outputs)
        errors.raise_to(implied_errors(query, outputs, sum, {&high.outputs[load], 1}, {&low.outputs[load], 1}));
      for (double& error : errors.by_kind) error += estimate.dual_weighted_bound + estimate.rounding;
      if (!(errors.largest() <= allowed)) continue;
      kept_[load] = {high.outputs[load], high.models[load]};
      errors_.raise_to(errors);
    }
    high.error = solver_error_ = worse(solver_error_, high.error);
    estimate.error = worse(estimate.error, errors_.largest());
    for (std::size_t kind = 0; kind < errors_.by_kind.size(); ++kind) {
      double& error = estimate.of_outputs.by_kind[kind];
      error = worse(error, errors_.by_kind[kind] - estimate.dual_weighted_bound);
    }
  }

 private:
  std::map<std::size_t, std::pair<OutputTransforms::value_type, LoadModel>> kept_;
  OutputErrors errors_;  ///< of all that are kept, with their hidden parts
  double solver_error_ = 0;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD
