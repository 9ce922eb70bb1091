// What probes read in the limit of long times.
#pragma once

#include "heatlightning/detail/results/probes/probe_list.hpp"
#include "heatlightning/detail/results/steady_state.hpp"

namespace heatlightning::detail::inline HEATLIGHTNING_SIMD {

/// What bodies capture in all is the transform of their fluxes at s = 0. That is finite if all the heat is given in a
/// finite time, and leaves again.
class FinalCapture {
 public:
  FinalCapture(const ProbeList& probes, const InitialHeat& heat, TransferSource source)
      : forcing_(std::make_shared<Forcing>(probes.shared_problem(), heat)) {
    const Problem& warm = forcing_->problem();
    const std::vector<bool> drains = warm.drains();
    for (const Signal& signal : forcing_->signals()) {
      if (final_value(signal.form()) != 0)
        why_not_ = "a source or a wall goes on for ever; `FluxInto` gives the steady rate";
    }
    if (heat.background != 0 && warm.boundary.open() && warm.medium().decay_rate == 0)
      why_not_ = "a uniform start has no end of heat in the open plane";
    if (std::count(drains.begin(), drains.end(), false) > 0) why_not_ = "the heat is in a region that it cannot leave";
    if (!why_not_.empty()) return;
    const KeptHeat given(*forcing_, drains);
    amounts_ = given.amounts;
    const double lifetime = 1 / (warm.slowest_decay() + (warm.walls.empty() ? 0 : 1 / warm.crossing_time()));
    const double gross = given.gross + (heat.background != 0 ? forcing_->scales(lifetime).heat : 0);
    const auto scales = [gross,
                         spread = 4 * pi * warm.least_conductivity() *
                                  warm.boundary.thickness(0, forcing_->reference_distance(infinity)),
                         size = wall_size()](const WallSizes& sizes) {
      const double flux = std::max({gross, spread * size, 1e-250});
      return ErrorScales{.field = std::max(flux / spread, sizes.field), .flux = flux};
    };
    Outputs outputs;
    probes.add_fluxes(*forcing_, std::mem_fn(&CheckedProbe::cumulative), outputs);
    solved = source(StationaryQuery(forcing_, std::move(outputs), {}, {0, scales, amounts_}));
  }

  std::shared_ptr<const Transfer> solved;  ///< null if there is no limit

  [[nodiscard]] double operator()(const CheckedProbe& probe) const {
    require_limit(probe);
    const EdgeRange edges = edges_of(forcing_->problem().boundary, probe.body, probe.edge);
    return solved->flux(0, 0, edges).real() +
           forcing_->flux_across_jumps(edges, [&](std::size_t load) { return amounts_[load].real(); });
  }

  void require_limit(const CheckedProbe& probe) const {
    if (!solved) refuse(probe.name, ": what is captured in the end cannot be given, for ", why_not_);
  }

 private:
  /// The largest integral over time of the temperature that a wall's data makes.
  [[nodiscard]] double wall_size() const {
    double most = 0;
    for (std::size_t i = 0; i < forcing_->problem().walls.size(); ++i) {
      if (forcing_->of_edge(i) != none)
        most = std::max(most, std::abs(amounts_[forcing_->of_edge(i)]) * forcing_->wall_temperature(i, 0));
    }
    return most;
  }

  std::shared_ptr<const Forcing> forcing_;
  Mix amounts_;
  std::string why_not_;
};

class SolvedReadings final : public ReadingsImpl {
 public:
  SolvedReadings(ProbeList probes, const InitialHeat& heat, TransferSource source)
      : probes_(std::move(probes)), backgrounds_(probes_.size()) {
    const auto ask = [&](const std::shared_ptr<const Forcing>& forcing, Stationary at) {
      Outputs outputs;
      probes_.add_fluxes(
          *forcing, [](const CheckedProbe& probe) { return !probe.cumulative; }, outputs);
      means_.push_back(probes_.add_means(*forcing, outputs));
      set_backgrounds(forcing->problem(), SettledResponse::lasting(*forcing, at.s, heat.background));
      // Where no heat flows, the means' estimate needs a scale for the flux all the same.
      at.scales = [given = at.scales,
                   spread = 4 * pi * forcing->problem().least_conductivity()](const WallSizes& sizes) {
        ErrorScales scales = given(sizes);
        if (scales.flux == infinity) scales.flux = spread * scales.field;
        return scales;
      };
      return StationaryQuery(forcing, std::move(outputs), {}, std::move(at));
    };
    steady_.emplace(probes_.shared_problem(), heat, ask, source);
    adopt(probes_.problem().options, steady_->error, *steady_->diagnostics);
    size = probes_.size();
    for (std::size_t k = 0; k < size && !captured_; ++k) {
      if (probes_[k].cumulative) captured_.emplace(probes_, heat, source);
    }
    if (captured_ && captured_->solved && !(captured_->solved->error() <= error))
      adopt(probes_.problem().options, captured_->solved->error(), captured_->solved->diagnostics.nodes[0]);
  }

  [[nodiscard]] double reading(std::size_t k) const override {
    const CheckedProbe& probe = probes_[k];
    if (!probe.mean)
      return probe.scale * (probe.cumulative ? (*captured_)(probe) : steady_->flux(probe.body, probe.edge).real()) +
             probe.offset;
    double sum = backgrounds_[k];
    for (std::size_t part = 0; part < means_.size(); ++part) {
      const auto [index, share] = means_[part][k];
      if (share > 0) sum += share * steady_->parts()[part]->transfer().listed_output(0, 0, index).real();
    }
    return probe.scale * probe.capacity() * sum + probe.offset;
  }

  [[nodiscard]] double scale(std::size_t k) const override {
    const CheckedProbe& probe = probes_[k];
    if (probe.cumulative) {
      captured_->require_limit(probe);
      return std::abs(probe.scale) * captured_->solved->stationary_scales.flux;
    }
    return std::abs(probe.scale) * largest_of(steady_->parts(), [&](const auto& part) {
             const ErrorScales& scales = part->transfer().stationary_scales;
             return probe.mean ? probe.capacity() * scales.field : scales.flux;
           });
  }

 private:
  /// Gives each mean its share of a background that lasts in the open plane.
  void set_backgrounds(const Problem& warm, double background) {
    if (background == 0) return;
    std::vector<bool> outside(warm.boundary.regions().size());
    outside[0] = true;
    const auto open = Problem::only(std::make_shared<Problem>(warm), outside);
    for (std::size_t k = 0; k < probes_.size(); ++k) {
      if (probes_[k].mean) backgrounds_[k] = background * probes_[k].part_in(probes_.problem(), *open).second;
    }
  }

  ProbeList probes_;
  std::vector<double> backgrounds_;
  std::vector<std::vector<ProbeList::Listing>> means_;  ///< in each part of the steady state
  std::optional<SolvedSteadyState> steady_;
  std::optional<FinalCapture> captured_;
};

}  // namespace heatlightning::detail::inline HEATLIGHTNING_SIMD

namespace heatlightning::detail {

HEATLIGHTNING_INLINE std::shared_ptr<const ReadingsImpl> make_readings(const Setup& setup, const InitialHeat& heat,
                                                                       const std::vector<Probe>& probes) {
  const auto make = [&] {
    return std::make_shared<SolvedReadings>(ProbeList(setup.problem, probes), heat, *setup.team);
  };
  return setup.answer("heat or probe", make, heat, probes);
}

}  // namespace heatlightning::detail
