// What probes read over a range of times.
#pragma once

#include "heatlightning/detail/results/history.hpp"
#include "heatlightning/detail/results/probes/still_bound.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

class SolvedCurves final : public CurvesImpl {
 public:
  SolvedCurves(ProbeList probes, const InitialHeat& initial, TimeRange times, TransferSource source)
      : probes_(std::move(probes)),
        forcing_(std::make_shared<Forcing>(probes_.shared_problem(), initial)),
        bound_(probes_, *forcing_),
        history_(request(), times, source) {
    adopt(probes_.problem().options, history_.error, *history_.diagnostics);
    range = times;
    size = probes_.size();
  }

  /// Whether the readings are analytic and bounded for all times with a positive real part.
  [[nodiscard]] bool smooth() const { return forcing_->timing().signals.empty(); }

  [[nodiscard]] double reading(std::size_t k, double time) const override {
    const CheckedProbe& probe = probes_[k];
    const std::shared_ptr<const InvertedSolution> u = at(time);
    if (!probe.mean) return probe.scale * u->flux(probe.body, probe.edge, probe.cumulative) + probe.offset;
    const auto [index, share] = means_[k];
    return probe.scale * ((share > 0 ? share * probe.capacity() * u->mean(index) : 0) + bound_(k, time)) + probe.offset;
  }

  [[nodiscard]] double scale(std::size_t k, double time) const override {
    const CheckedProbe& probe = probes_[k];
    require_within(range, time);
    const ErrorScales scales = error_scales(*forcing_, time);
    if (!probe.mean) return std::abs(probe.scale) * (probe.cumulative ? scales.flux_integral : scales.flux);
    return std::abs(probe.scale) *
           std::min(probe.capacity() * scales.field, capacity_of(*probe.mean) > 0 ? scales.amount : infinity);
  }

 private:
  HistoryRequest request() {
    Outputs outputs;
    probes_.add_fluxes(
        *forcing_, [](const CheckedProbe& /*probe*/) { return true; }, outputs);
    means_ = probes_.add_means(*forcing_, outputs);
    return {forcing_, {}, std::move(outputs)};
  }

  /// Users read all probes at one time, or one probe at each of a list of times.
  [[nodiscard]] std::shared_ptr<const InvertedSolution> at(double time) const {
    return instants_.get(time, [&] { return history_.checked(time); });
  }

  ProbeList probes_;
  std::shared_ptr<const Forcing> forcing_;
  StillBound bound_;
  std::vector<ProbeList::Listing> means_;
  InvertedHistory history_;
  Recent<double, std::shared_ptr<const InvertedSolution>> instants_{256};
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD

namespace heatlightning::detail {

HEATLIGHTNING_INLINE std::shared_ptr<const CurvesImpl> make_curves(const Setup& setup, const InitialHeat& initial,
                                                                   const std::vector<Probe>& probes, TimeRange range) {
  const auto make = [&] {
    return std::make_shared<SolvedCurves>(ProbeList(setup.problem, probes), initial, range, *setup.team);
  };
  return setup.answer("initial heat, probe or time", make, initial, probes, range);
}

}  // namespace heatlightning::detail
