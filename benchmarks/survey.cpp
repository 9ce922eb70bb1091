// Random scenes: how many converge, and is any estimate below the measured error?
#include "examples/support/study.hpp"
#include "tests/support/calls.hpp"
#include "tests/support/curved_scenes.hpp"
#include "tests/support/narrow_scenes.hpp"
#include "tests/support/tail_scenes.hpp"

namespace examples::survey {

struct Trial {
  std::string family;
  bool converged;
  double estimate, error, seconds;
};

/// Prints every failure with its seed. Returns the number of estimates that are below the error.
unsigned survey(const std::string& name, unsigned count, const std::function<Trial(unsigned seed)>& attempt,
                Panel& panel) {
  Curve curve{name, Style::dots, panel.curves.size()};
  unsigned converged = 0, too_low = 0;
  std::vector<double> times, ratios;
  std::vector<Trial> trials(count);
  hl::detail::parallel_for(count, 0, [&](std::size_t seed) {
    try {
      trials[seed] = attempt(static_cast<unsigned>(seed));
    } catch (const std::exception& error) {
      trials[seed] = {error.what(), false, hl::detail::infinity, 0, 0};
    }
  });
  for (unsigned seed = 0; seed < count; ++seed) {
    const Trial& trial = trials[seed];
    times.push_back(trial.seconds);
    if (trial.error > 0) ratios.push_back(trial.error / trial.estimate);
    curve.add(trial.estimate, trial.error);
    converged += trial.converged ? 1U : 0U;
    too_low += trial.error <= trial.estimate ? 0U : 1U;
    if (trial.converged && trial.error <= trial.estimate) continue;
    std::cout << "seed " << seed << " (" << trial.family << "): estimate " << brief(trial.estimate) << ", error "
              << brief(trial.error) << '\n';
  }
  std::sort(times.begin(), times.end());
  std::sort(ratios.begin(), ratios.end());
  std::cout << name << ": " << converged << " of " << count << " converge; " << too_low
            << " estimates too low; error / estimate: largest " << brief(ratios.back()) << ", median "
            << brief(ratios[ratios.size() / 2]) << "; median " << brief(times[count / 2]) << " s, slowest "
            << brief(times.back()) << " s\n";
  panel.curves.push_back(curve);
  return too_low;
}

/// The whole solution at 1e-8, from a range that reaches a factor of `span` to each side.
Trial field(scenes::Case c, double span = 1) {
  c.threads = 1;
  hl::detail::Stopwatch watch;
  const hl::Solution u = c.solve(1e-8, span);
  const double seconds = watch.lap();
  return {c.family, u.converged(), u.error_estimate(), scenes::measured_error(c, u, c.solve(3e-10), 200), seconds};
}

/// The elements' shares at 1e-2 to 1e-6, against the poles'. What the poles' own estimate covers is no error.
Trial shares(scenes::Case c, unsigned seed) {
  c.threads = 1;
  c = scenes::with_elements(c);
  const double tolerance = std::pow(0.1, 2 + seed / 8 % 5);
  hl::detail::Stopwatch watch;
  const hl::Shares found = c.capture(tolerance, seed % 3 == 0 ? 5 : 1);
  const double seconds = watch.lap();
  const hl::Solution tight = c.solve(tolerance / 100);
  return {c.family, found.converged(), found.error_estimate(),
          std::max(0.0, scenes::measured_error(c, found, tight) - tight.error_estimate()), seconds};
}

/// Relative errors at 1e-5, against a solve at 1e-7, which has other nodes and layouts.
Trial tail(unsigned seed) {
  const scenes::Case c = scenes::tail_case(seed);
  const auto solve = [&](double tolerance) {
    return hl::HeatSolver(c.scene, c.walls, {.tolerance = tolerance, .threads = 1, .relative = true})
        .solve(hl::PointSource{c.source}, c.time);
  };
  hl::detail::Stopwatch watch;
  const hl::Solution u = solve(1e-5);
  Trial trial{c.family, u.converged(), u.error_estimate(), 0, watch.lap()};
  const hl::Solution tight = solve(1e-7);
  for (std::size_t body = 0; body < c.scene.body_count(); ++body) {
    for (const auto& [own, exact] : {std::pair(u.flux(body) * c.time, tight.flux(body) * c.time),
                                     {u.cumulative_flux(body), tight.cumulative_flux(body)}})
      trial.error = hl::detail::worse(trial.error, std::abs(own - exact) / std::max(exact, hl::limits::tail));
  }
  return trial;
}

/// One call by each engine, at 1e-2 to 1e-5. The error is their difference, and the estimate the sum of theirs.
Trial both_engines(unsigned seed) {
  const scenes::Call& call = scenes::calls[seed % scenes::calls.size()];
  const unsigned own = 10000 + seed, kind = seed / static_cast<unsigned>(scenes::calls.size());
  const scenes::Subject subject(kind % 4 == 3   ? scenes::narrow_case(own)
                                : kind % 4 == 2 ? scenes::curved_case(own)
                                                : scenes::share_case(own / 2 + kind),
                                40);
  const double tolerance = std::pow(0.1, 2 + kind / 4 % 4);
  Trial trial{subject.c.family + ", " + call.name, true, 0, 0, 0};
  const auto make = [&](hl::Engine engine, double wanted) -> std::optional<scenes::Reply> {
    try {
      return call.make(subject, {.tolerance = wanted, .threads = 1, .engine = engine});
    } catch (const hl::InvalidInput& error) {
      // Not every call has a meaning in every scene, or anything to solve.
      if (engine == hl::Engine::elements && !std::string_view(error.what()).ends_with("no heat; the poles can")) throw;
      return {};
    }
  };
  const auto poles = make(hl::Engine::poles, tolerance / 10);
  if (!poles) return trial;
  hl::detail::Stopwatch watch;
  const auto elements = make(hl::Engine::elements, tolerance);
  if (!elements) return trial;
  const double estimate = poles->estimate + elements->estimate;
  return {trial.family, elements->estimate <= (call.name == std::string_view("sketch") ? 1e-2 : tolerance), estimate,
          poles->disagreement(*elements) * estimate, watch.lap()};
}

Panel blank(const std::string& title, double low, double high) {
  return {title,
          {"error estimate", true, low},
          {"measured error", true, low / 1e3},
          {{"equal", Style::dashes, 7, {{low, low}, {high, high}}}},
          "top left"};
}

void conclude(const Path& name, const Panel& panel, unsigned too_low) {
  save(name, {panel}, 1);
  if (too_low > 0) throw std::runtime_error("an estimate is below the measured error");
}

void run(const Path& name) {
  Panel panel = blank("random scenes at a tolerance of 1e-8", 1e-10, 1e-7);
  unsigned too_low = survey(
      "profiles", 300,
      [](unsigned seed) { return field(scenes::driven_case(seed), seed % 7 == 0 && seed % 4 == 0 ? 2 : 1); }, panel);
  too_low += survey(
      "tracings and contacts", 600, [](unsigned seed) { return field(scenes::traced_case(seed)); }, panel);
  too_low += survey(
      "random walls", 340, [](unsigned seed) { return field(scenes::random_case(seed, true)); }, panel);
  too_low += survey(
      "random walls, two decades", 60, [](unsigned seed) { return field(scenes::random_case(seed, true), 10); }, panel);
  too_low += survey(
      "absorbing walls", 1700, [](unsigned seed) { return field(scenes::random_case(seed)); }, panel);
  conclude(name, panel, too_low);
}

void run_shares(const Path& name) {
  Panel panel = blank("shares at tolerances from 1e-6 to 1e-2", 1e-8, 1e-2);
  // The estimate's constants were chosen on lower seeds.
  constexpr unsigned unseen = 5000;
  unsigned too_low = survey(
      "shares", 400, [](unsigned seed) { return shares(scenes::share_case(unseen + seed), seed); }, panel);
  too_low += survey(
      "narrow scenes", 400, [](unsigned seed) { return shares(scenes::narrow_case(unseen + seed), seed); }, panel);
  conclude(name, panel, too_low);
}

void run_curves(const Path& name) {
  Panel panel = blank("curved scenes at a tolerance of 1e-8", 1e-10, 1e-7);
  conclude(name, panel,
           survey(
               "curves and slits", 500, [](unsigned seed) { return field(scenes::curved_case(seed)); }, panel));
}

void run_tails(const Path& name) {
  Panel panel = blank("tails at a relative tolerance of 1e-5", 1e-8, 1e-4);
  conclude(name, panel, survey("tails", 200, tail, panel));
}

void run_engines(const Path& name) {
  Panel panel = blank("every call by both engines", 1e-7, 1e-2);
  conclude(name, panel, survey("both engines", 32 * static_cast<unsigned>(scenes::calls.size()), both_engines, panel));
}

const bool added = add_study("survey", run) && add_study("survey_engines", run_engines) &&
                   add_study("survey_shares", run_shares) && add_study("survey_curves", run_curves) &&
                   add_study("survey_tails", run_tails);

}  // namespace examples::survey
