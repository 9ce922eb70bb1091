// All that is found from one movie.
#pragma once

#include "kinetics.hpp"

namespace examples::frap {

class Analysis {
 public:
  /// The `options` are for the modes.
  Analysis(const hl::io::Movie& movie, const hl::Scene& cell, const Settings& settings, const hl::Options& options = {},
           const hl::io::Notify& notify = hl::io::to_standard_error)
      : footage(movie, cell, settings, notify),
        amplitudes(footage, cell, options),
        kinetics{settings.binding, settings.immobile},
        all_modes(footage, amplitudes),
        fitted_modes(all_modes),
        fit(fit_both()) {}
  Analysis(const Analysis&) = delete;
  Analysis& operator=(const Analysis&) = delete;

  const Footage footage;
  const Amplitudes amplitudes;
  const Kinetics kinetics;
  const Recovery all_modes;
  Recovery fitted_modes;
  /// The residuals over the noise, where that is beyond chance; otherwise 1. The errors have been multiplied by it.
  double misfit = 1;
  /// The fall of chi squared from a fit without binding to one with it.
  double gain_by_binding = 0;
  const hl::ParameterFit fit;

  /// Two more parameters gain so much by chance once in a thousand times.
  [[nodiscard]] bool binding_supported() const { return gain_by_binding > 13.8; }
  [[nodiscard]] bool converged() const { return fit.converged() && amplitudes.converged; }

  /// The share that shines in each square of a frame, without the fading.
  [[nodiscard]] Eigen::VectorXd in_fit(std::size_t frame) const {
    Eigen::VectorXd shares = amplitudes.level;
    for (std::size_t k = 0; k < all_modes.modes(); ++k) {
      const Recovery::Linear linear = all_modes.linear(kinetics, fit.values(), k);
      const double left = kinetics.decay(fit.values(), amplitudes.rates[k])(footage.times[frame]);
      shares += (linear.start * left + linear.offset) * amplitudes.shapes.col(Amplitudes::index(k));
    }
    return shares;
  }

 private:
  /// Binding is the more general model, and so says which modes hold a signal.
  hl::ParameterFit fit_both() {
    const Kinetics plain{false, kinetics.immobile}, general{true, kinetics.immobile};
    const Numbers first = all_modes.fit(general, all_modes.starts(general)).values();
    if (!fitted_modes.keep_significant(general, first))
      refuse("frame ", footage.first_after + 1,
             " shows no bleach above the noise; check --first-after, the channel and the outline");
    const hl::ParameterFit without = fitted_modes.fit(plain, fitted_modes.starts(plain)),
                           with = fitted_modes.fit(general, {first});
    gain_by_binding = std::max(0.0, without.sum_of_squares() - with.sum_of_squares()) /
                      std::pow(std::max(1.0, fitted_modes.scatter(with)), 2);
    const hl::ParameterFit& asked = kinetics.binding ? with : without;
    if (fitted_modes.scatter(asked) < 1 + 2 / std::sqrt(fitted_modes.freedom())) return asked;
    fitted_modes.scale_noise(misfit = fitted_modes.scatter(asked));
    return fitted_modes.fit(kinetics, {asked.values()});
  }
};

}  // namespace examples::frap
