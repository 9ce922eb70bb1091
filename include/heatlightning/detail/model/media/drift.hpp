// The potential in which the heat drifts: the user's, plus that of a flow.
#pragma once

#include "heatlightning/detail/model/media/survey.hpp"
#include "heatlightning/detail/util/interface.hpp"

namespace heatlightning::detail {

/// The potential of a flow, whose velocity is -D A grad phi.
class FlowPotential : public Interface {
 public:
  double error = 0;  ///< in units of kT

  /// On a membrane, `fill` chooses the side.
  [[nodiscard]] virtual Jet<double> at(const Place& z, std::size_t fill, bool with_gradient) const = 0;
};

struct Drift {
  std::function<double(Point)> given{};
  Point velocity{};  ///< of the flow, far away
  /// Finds the flow's potential to a tolerance. That is done only once an engine needs it.
  std::function<std::shared_ptr<const FlowPotential>(double tolerance)> find_flow{};
  std::shared_ptr<const FlowPotential> flow{};
  double level = 0;  ///< which is taken from the potential, so that its exponential stays in range
  double range = 0;  ///< of the given potential among the walls, as far as a survey shows
  /// Whether the unknown is a function of a particle's start, as a mean time is. That obeys the adjoint equation, and
  /// is the symmetric unknown itself.
  bool backward = false;

  [[nodiscard]] bool flows() const { return velocity != 0.0; }
  explicit operator bool() const { return given || flows(); }

  /// The user's part, as it comes.
  [[nodiscard]] double unchecked(Point z) const { return given ? given(z) : 0; }

  /// The user's part. It throws, with the place, if that is not finite.
  [[nodiscard]] double checked(Point z) const {
    const double value = unchecked(z);
    if (!std::isfinite(value)) require_finite(value, text("the potential at ", z).c_str());
    return value;
  }

  [[nodiscard]] double of_flow(const Place& z, std::size_t fill) const {
    assert(!flows() || flow);
    return flow ? flow->at(z, fill, false).value : 0;
  }

  [[nodiscard]] double operator()(const Place& z, std::size_t fill) const {
    return checked(z.point()) + of_flow(z, fill) - level;
  }

  /// The user's part is differenced over a `step`, on whichever sides it has values.
  [[nodiscard]] Point gradient(const Place& z, std::size_t fill, double step) const {
    const auto slope = [&](Point way) {
      const double here = unchecked(z.point()), ahead = unchecked(z.point() + way), behind = unchecked(z.point() - way);
      return (std::isfinite(ahead - behind) ? (ahead - behind) / 2
              : std::isfinite(ahead)        ? ahead - here
                                            : here - behind) /
             step;
    };
    const Jet<double> part = flow ? flow->at(z, fill, true) : Jet<double>();
    return {part.dx + slope(step), part.dy + slope({0, step})};
  }

  /// Sets the level and the range from samples among the walls.
  void survey(const Boundary& boundary) {
    double least = infinity, most = -infinity;
    for (const std::size_t fill : boundary.fills()) {
      for_each_sample(boundary, fill, fill == none ? 24 : 2, [&](Point z, double /*measure*/) {
        const double value = boundary.edges().empty() ? unchecked(z) : checked(z);
        least = std::fmin(least, value);
        most = std::fmax(most, value);
        if (!boundary.lattice()) return;
        for (const Point step : {boundary.lattice()->a(), boundary.lattice()->b()}) {
          if (!(std::abs(unchecked(z + step) - value) <= 1e-9 * (1 + std::abs(value))))
            refuse("the scene repeats, but the potential does not: it differs between ", z, " and ", z + step,
                   ". A net drift needs a room, or the open plane");
        }
      });
    }
    range = std::isfinite(most - least) ? most - least : 0;
    level = std::isfinite(least) ? least : 0;
  }
};

[[noreturn]] inline void refuse_drift(double fall, const char* remedy = "ask for an earlier time, or a smaller scene") {
  refuse("the drift is too strong: over the region that the heat reaches, the potential falls by ", to_digits(fall, 3),
         " kT or more. That is the Peclet number, and its limit is ", limits::peclet, "; ", remedy);
}

/// The weight of a membrane between these two potentials. The membrane is a thin layer through which the potential is
/// linear, and so this is one over the mean of its exponential (Scharfetter and Gummel, IEEE Trans. Electron Devices
/// 16, 1969).
inline double membrane_weight(double first, double second) {
  const double step = std::abs(first - second);
  return std::exp(-std::max(first, second)) * (step == 0 ? 1 : -step / std::expm1(-step));
}

}  // namespace heatlightning::detail
