// Every call by both engines, one of them in another pose. The error is their difference, and the estimate the sum of
// theirs. They take turns to have ten times the other's digits.
#pragma once

#include "extreme_scenes.hpp"
#include "tests/support/calls.hpp"
#include "trial.hpp"

namespace scenes {

/// A call by the poles and by the elements.
struct Comparison {
  struct Side {
    double tolerance = 0;
    std::optional<Pose> pose{};
  };

  Case c;
  Call call;
  Side poles, elements;
};

inline void compare_engines(const Comparison& comparison, Trial& trial) {
  const auto& [c, call, poles, elements] = comparison;
  const bool sketch = call.name == std::string_view("sketch");
  trial.family = hl::detail::text(c.family, ", ", call.name, " at ", poles.tolerance, " and ", elements.tolerance);
  std::vector<Reply> replies;
  for (const hl::Engine engine : {hl::Engine::poles, hl::Engine::elements}) {
    const auto& [tolerance, pose] = engine == hl::Engine::poles ? poles : elements;
    const Subject subject(c, 40, pose);
    trial.family += pose ? hl::detail::text(", posed ", name_of(engine)) : "";
    try {
      replies.push_back(
          call.make(subject, {.tolerance = tolerance, .threads = 1, .progress = time_limit(), .engine = engine}));
    } catch (const hl::InvalidInput& error) {
      // Not every call has a meaning in every scene, or anything to solve.
      for (const char* words : {"no heat; the poles can", "and there is none", "and no room"}) {
        if (std::string_view(error.what()).ends_with(words)) return;
      }
      trial.family += hl::detail::text(", by ", name_of(engine));
      throw;
    } catch (const std::exception&) {
      trial.family += hl::detail::text(", by ", name_of(engine));
      throw;
    }
    if (replies.back().estimate <= (sketch ? 1e-2 : tolerance)) continue;
    trial.converged = false;
    trial.family += hl::detail::text(", ", name_of(engine), " missed");
  }
  const double estimate = replies[0].estimate + replies[1].estimate;
  const double unit = std::max(replies[0].unit, replies[1].unit);
  for (std::size_t i = 0; i < replies[0].values.size(); ++i) {
    const double a = replies[0].values[i] / unit, b = replies[1].values.at(i) / unit;
    // A probe on a wall can round into the solid, and opposite infinities have no sum.
    trial.judge(a == b || (std::isnan(a) && std::isnan(b)) ? 0 : std::abs(a - b), estimate, "value ", i, " of ",
                replies[0].values.size(), ": ", a, " +- ", replies[0].estimate, " and ", b);
  }
}

/// Draws the tolerances and the pose. `least` is the size of the scene's smallest feature, or 0 if it cannot be posed.
inline void compare_engines(Case c, double least, double most_digits, const Call& call, Dice& dice, Trial& trial) {
  // Where every wall is at work, the cost goes with their length over that of the diffusion.
  for (const std::string_view word : {"passage", "held", "uniform", "pulses", "gaussian", "exchange"}) {
    if (std::string_view(call.name).find(word) != std::string_view::npos) c.time = std::max(c.time, 3e-3);
  }
  const double loose = dice.decades(-most_digits, -2);
  std::array<Comparison::Side, 2> sides{{{loose}, {loose}}};
  sides[dice.index(2)].tolerance /= 10;
  const std::size_t moved = dice.index(2);
  const Pose pose = Pose::random(dice, 1e3);
  // Rounding must change the feature, and the source's distance from the wall, by far less than the tolerance.
  if (call.name != std::string_view("sketch") &&
      1e3 * pose.blur() < loose * std::min({least, Subject(c, 40).clearance, 1e-6}))
    sides[moved].pose = pose;
  compare_engines({std::move(c), call, sides[0], sides[1]}, trial);
}

inline void narrow_trial(unsigned seed, Trial& trial) {
  Dice dice(seed);
  const ExtremeScene scene(dice);
  compare_engines(scene.c, scene.width, scene.costly ? 2.3 : 4.5, calls[seed % calls.size()], dice, trial);
}

/// In turn hard polygons and small tissues, curves, and round walls that touch.
inline void shape_trial(unsigned seed, Trial& trial) {
  Dice dice(seed);
  const auto own = static_cast<unsigned>(dice.index(1'000'000));
  const std::size_t kind = seed / calls.size() % 4;
  compare_engines(kind == 3   ? touching_case(own)
                  : kind == 2 ? curved_case(own)
                              : share_case(own),
                  kind < 2 ? 1e-6 : 0, 4, calls[seed % calls.size()], dice, trial);
}

/// Just one edge, or the first body, has been held at 1 for a while. All else absorbs.
inline Reply after_pulse(const Subject& s, const hl::Options& options, bool field) {
  const hl::Dirichlet held{1.0, hl::TimeProfile::pulse(0, 0.6 * s.c.time)};
  const auto walls = s.bodies() > 1 ? hl::BoundaryConditions().set(0, held) : hl::BoundaryConditions().set(0, 0, held);
  const hl::HeatSolver solver(s.c.scene, walls, s.pose(options));
  if (field) return s.field(solver, {});
  const hl::Shares found = solver.capture({}, s.c.time);
  Reply reply{found.fluxes(s.c.time), found.error_estimate()};
  for (double& flux : reply.values) flux /= forcing(s.c.scene, walls, s.pose(options), {}).scales(s.c.time).flux;
  return reply;
}

inline constexpr std::array<Call, 2> switched_calls{
    {{"solve after pulses", [](const Subject& s, const hl::Options& o) { return after_pulse(s, o, true); }},
     {"capture after pulses", [](const Subject& s, const hl::Options& o) { return after_pulse(s, o, false); }}}};

/// Where walls in contact had different values, the flux was infinite, and is finite again.
inline void switched_trial(unsigned seed, Trial& trial) {
  Dice dice(seed);
  const auto own = static_cast<unsigned>(dice.index(100'000));

  const std::size_t kind = seed / 2 % 4;
  compare_engines(kind < 2    ? touching_case(own)
                  : kind == 2 ? curved_case(10 * own + std::array{2U, 3U, 7U, 9U}[dice.index(4)])
                              : traced_case(own),
                  kind == 3 ? 1e-6 : 0, 4.5, switched_calls[seed % 2], dice, trial);
}

}  // namespace scenes
