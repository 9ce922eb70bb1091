// The sums over the contour's nodes whose errors the tolerance bounds, and the real values of s that stand for them.
#pragma once

#include "../engine/interface.hpp"

namespace heatlightning::detail {

/// For each load, or for all alike if they are apart: a weight for each node.
using LoadWeights = std::vector<std::vector<Complex>>;

/// It refers to the query.
class TimeFunctionals {
 public:
  /// f(t) is about s F(s) at s = 2.5 / t. There the error indicators are taken, for the sum of the loads times
  /// `factors`.
  struct Proxy {
    double s;
    std::vector<double> factors;
  };

  /// The inversion keeps to the error `wanted`.
  TimeFunctionals(const Query& query, double wanted) : query_(query) {
    if (!query.transient) {
      nodes = {0};
      all = {{{1 / query.stationary.scales({}).flux}}};
      proxies = {{0, std::vector<double>(query.loads->size(), all[0][0][0].real())}};
      return;
    }
    const TimeRange range = query.transient->range;
    rule.emplace(range, wanted, query.loads->order(), query.loads->timing());
    nodes = rule->contour().nodes;
    for (const double time : rule->times()) {
      for (LoadWeights& own : at(time, weights(time))) all.push_back(std::move(own));
    }
    for (const double time : sample_times({rule->shortest_lag(), range.last}, 1)) add_proxy(time);
    // A Lanczos step gains about 0.9 digits, if the shift is half the number of steps over the time. For a range
    // that is its middle; but not far below its end, for the brief responses to a profile's breaks are mostly small.
    expected_steps = std::max(4.0, -std::log(wanted) - 3);
    shift = expected_steps / 2 / range.last * std::min(6.0, std::sqrt(range.last / rule->shortest_lag()));
  }

  std::optional<Rule> rule;
  std::vector<Complex> nodes;
  std::vector<LoadWeights> all;
  Vector<Proxy> proxies;
  double expected_steps = 1;  ///< of Lanczos, for one time
  double shift = 0;           ///< the value of s at which the matrix is factorised

  [[nodiscard]] const std::vector<Complex>& of_load(const LoadWeights& weights, std::size_t load) const {
    return weights[query_.loads->together() ? load : 0];
  }

  /// Those that invert the loads, with the rule's error.
  [[nodiscard]] Rule::Weights weights(double time) const {
    const Loads& loads = *query_.loads;
    const Rule::Weights sets = rule->at(time);
    Rule::Weights own{LoadWeights(loads.together() ? loads.size() : 1), sets.error};
    for (std::size_t load = 0; load < own.loads.size(); ++load) {
      for (std::size_t j = 0; j < nodes.size(); ++j) {
        const auto [set, factor] = loads.inversion(load, nodes[j]);
        own.loads[load].push_back(sets.loads[set][j] * factor);
      }
    }
    return own;
  }

  /// In the units of the tolerance: for the flux and the cumulative flux, or for the temperature.
  [[nodiscard]] std::vector<LoadWeights> at(double time, const Rule::Weights& weights) const {
    const ErrorScales scales = query_.transient->scales(time);
    std::vector<LoadWeights> own(query_.outputs == Outputs::points ? 1 : 2, weights.loads);
    for (std::size_t load = 0; load < weights.loads.size(); ++load) {
      for (std::size_t j = 0; j < nodes.size(); ++j) {
        own[0][load][j] /= own.size() == 1 ? scales.field : scales.flux;
        if (own.size() > 1) own[1][load][j] /= nodes[j] * scales.flux_integral;
      }
    }
    return own;
  }

 private:
  void add_proxy(double lag) {
    const Loads& loads = *query_.loads;
    Proxy proxy{2.5 / lag, std::vector<double>(loads.size())};
    const TimeRange range = query_.transient->range;
    for (const double time : {std::max(lag, range.first), range.last}) {
      const double heat = query_.transient->scales(time).flux_integral;
      for (std::size_t load = 0; load < loads.size(); ++load) {
        const double amount = loads.together() && load > 0 ? loads.signal(load).peak(time) * time : 1;
        proxy.factors[load] = std::max(proxy.factors[load], amount / heat);
      }
    }
    proxies.push_back(std::move(proxy));
  }

  const Query& query_;
};

}  // namespace heatlightning::detail
