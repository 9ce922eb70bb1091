// A forcing as loads for the pieces, and the weights that put them together again.
#pragma once

#include "../fit/forcing.hpp"
#include "adaptation.hpp"

namespace heatlightning::detail {

/// The first load is the initial heat, and each signal has another. Each is scaled to a unit of heat.
class Drivers {
 public:
  /// Whether there is heat, and all of it from points and from walls that suit pieces.
  static bool suit(const Forcing& forcing, const InitialHeat& heat) {
    return heat.gaussians.empty() && heat.patches.empty() && heat.background == 0 &&
           !(heat.points.empty() && forcing.signals().empty()) && Adaptation::suits(forcing.problem());
  }

  /// It refers to `forcing`. The weights keep to the error `wanted`.
  Drivers(const Forcing& forcing, const std::vector<PointSource>& points, TimeRange range, double wanted)
      : loads(1 + forcing.signals().size()),
        forcing_(forcing),
        rule_(range, wanted, forcing.order(), forcing.timing()) {
    const Problem& problem = forcing.problem();
    loads[0].sources = points;
    for (const Forcing::Running& emitter : forcing.running())
      loads[1 + emitter.signal].sources.push_back({emitter.point->seed, emitter.rate});
    for (std::size_t i = 0; i < problem.walls.size(); ++i) {
      if (forcing.signal(i) != none)
        loads[1 + forcing.signal(i)].supplies.emplace_back(i, problem.data(i, problem.boundary.edges()[i].start));
    }
    for (Load& load : loads) {
      double& size = sizes_.emplace_back(1e-250);
      for (const PointSource& source : load.sources) size += std::abs(source.strength);
      for (const auto& [edge, supply] : load.supplies) size += std::abs(supply) * problem.boundary.edges()[edge].length;
      for (PointSource& source : load.sources) source.strength /= size;
      for (auto& supply : load.supplies) supply.second /= size;
    }
    readings = {range, rule_.contour().nodes, {}, rule_.error()};
    for (const double time : rule_.times()) readings.all.push_back(reading(time).first);
  }

  std::vector<Load> loads;
  Readings readings;

  /// With the error of its weights.
  [[nodiscard]] std::pair<Reading, double> reading(double time) const {
    const Rule::Weights weights = rule_.at(time);
    const double heat = forcing_.scales(time).heat;
    Reading result{time, {}};
    for (std::size_t k = 0; k < sizes_.size(); ++k) {
      const std::size_t load = k == 0 ? 0 : forcing_.load(k - 1);
      std::vector<Complex>& own = result.weights.emplace_back(weights.loads[load]);
      for (std::size_t j = 0; j < own.size(); ++j) {
        const Complex s = rule_.contour().nodes[j];
        own[j] *= sizes_[k] / heat *
                  (k == 0      ? 1
                   : load == 0 ? forcing_.signals()[k - 1].profile().transform(s)
                               : 1.0 / s);
      }
    }
    return {result, flux_size * weights.error};
  }

 private:
  const Forcing& forcing_;
  Rule rule_;
  std::vector<double> sizes_;
};

}  // namespace heatlightning::detail
