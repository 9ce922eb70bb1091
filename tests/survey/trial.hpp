// One scene of a survey: how it is posed, what is asked of it, and how the answer stood up.
#pragma once

#include <heatlightning/detail/model/forcing.hpp>

#include "tests/support/random_scenes.hpp"

namespace scenes {

using hl::Complex;
using hl::detail::infinity;

struct Trial {
  std::string family;
  bool converged = true;
  double estimate = 0, error = 0;  ///< of the value whose error is the largest share of its estimate
  std::string worst{};             ///< that value, or what was thrown
  bool threw = false;
  double seconds = 0;
  bool compared = false;  ///< a value with a reference, under an estimate that it could have exceeded

  [[nodiscard]] bool holds() const { return !threw && error <= estimate; }

  /// The miss and the estimate are in the units of the tolerance.
  template <class... Words>
  void judge(double miss, double own_estimate, const Words&... what) {
    miss = hl::detail::worse(miss, 0);
    compared = compared || own_estimate < infinity;
    if (!worst.empty() && !(miss * estimate > error * own_estimate) && !(miss > own_estimate && holds())) return;
    error = miss;
    estimate = own_estimate;
    worst = hl::detail::text(what...);
  }

  /// Never throws: that is a result too.
  static Trial of(const std::function<void(unsigned seed, Trial&)>& attempt, unsigned seed) {
    Trial trial;
    hl::detail::Stopwatch watch;
    try {
      attempt(seed, trial);
    } catch (const std::exception& thrown) {
      trial = {trial.family, false, 0, 0, thrown.what(), true};
    }
    trial.seconds = watch.lap();
    return trial;
  }
};

inline std::ostream& operator<<(std::ostream& out, const Trial& trial) {
  out << trial.family << ": ";
  if (trial.threw) return out << "threw: " << trial.worst;
  if (!trial.compared) return out << (trial.converged ? "" : "missed, ") << "nothing was compared";
  return out << (trial.holds() ? "" : "TOO LOW, ") << (trial.converged ? "" : "missed, ") << "estimate "
             << trial.estimate << ", error " << trial.error << " in " << trial.worst;
}

/// For a progress callback that cancels a trial which has run away.
inline double most_seconds = 600;
inline std::function<bool(const hl::Progress&)> time_limit() {
  return [watch = hl::detail::Stopwatch(), spent = 0.0](const hl::Progress& /*progress*/) mutable {
    return (spent += watch.lap()) < most_seconds;
  };
}

/// For the scales of the tolerance, which `Shares` does not give.
inline hl::detail::Forcing forcing(const hl::Scene& scene, const hl::BoundaryConditions& walls,
                                   const hl::Options& options, const hl::InitialHeat& heat) {
  return {std::make_shared<hl::detail::Problem>(hl::detail::outlines_of(scene), walls, options), heat};
}

inline const char* name_of(hl::Engine engine) {
  return engine == hl::Engine::poles ? "poles" : engine == hl::Engine::elements ? "elements" : "automatic";
}

}  // namespace scenes
