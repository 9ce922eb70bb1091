// What is found of one sample.
#pragma once

#include <heatlightning/effective_medium.hpp>

#include "../command/meter.hpp"
#include "sample.hpp"

namespace examples::tortuosity {

struct Solved {
  double porosity = 0, error = 0, error_in_time = 0;
  hl::Tensor conductivity, diffusivity;
  std::function<Point(Point z, Point gradient)> flux;
  std::function<hl::Tensor(double time)> apparent;  ///< if times are asked for
  std::optional<Point> missed_near;                 ///< if the tolerance was missed

  Solved(const Request& request, const Sample& sample) {
    if (sample.outlines.empty() ? !request.map && !request.tensor : sample.all_solid()) {
      set_uniform(sample.outlines.empty() ? request.diffusivity : 0);
      return;
    }
    const hl::Options options = Meter::showing(request.options);
    const hl::EffectiveMedium medium =
        metered("solving", [&] { return hl::effective_medium(sample.posed.scene, sample.posed.walls, options); });
    porosity = sample.has_pores ? medium.porosity() : 0;
    error = judged(medium);
    conductivity = medium.conductivity();
    diffusivity = medium.diffusivity();
    flux = [medium](Point z, Point gradient) { return medium.flux(z, gradient); };
    if (request.times.empty()) return;
    const Meter meter("solving in time");
    const Composite period = sample.repeats ? sample.posed : sample.mirrored();
    const hl::ApparentDiffusivity spread =
        hl::apparent_diffusivity(period.scene, {request.times.front(), request.times.back()}, period.walls, options);
    error_in_time = judged(spread);
    apparent = [spread](double time) { return spread.at(time); };
  }

 private:
  /// All pore, or with 0 all solid.
  void set_uniform(double everywhere) {
    porosity = everywhere > 0 ? 1 : 0;
    conductivity = diffusivity = {everywhere, 0, everywhere};
    flux = [everywhere](Point /*z*/, Point gradient) {
      return everywhere > 0 ? -everywhere * gradient : Point(not_a_number, not_a_number);
    };
    apparent = [all = diffusivity](double /*time*/) { return all; };
  }

  template <class Result>
  double judged(const Result& result) {
    if (!result.converged() && !missed_near) missed_near = result.diagnostics().worst.point;
    return result.error_estimate();
  }
};

}  // namespace examples::tortuosity
