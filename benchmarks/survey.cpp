// Random scenes: how many converge, and is any estimate below the measured error?
#include "examples/support/study.hpp"
#include "tests/support/tail_scenes.hpp"
#include "tests/survey/contact_trials.hpp"
#include "tests/survey/derivative_trials.hpp"
#include "tests/survey/disk_trials.hpp"
#include "tests/survey/effective_trials.hpp"
#include "tests/survey/engine_trials.hpp"
#include "tests/survey/landscape_trials.hpp"
#include "tests/survey/material_trials.hpp"
#include "tests/survey/media_trials.hpp"
#include "tests/survey/probe_trials.hpp"
#include "tests/survey/profile_trials.hpp"
#include "tests/survey/room_trials.hpp"

namespace examples::survey {

using scenes::Trial;

/// Prints every failure with its seed. A scene counts if it compared something, missed or threw. Returns the number of
/// scenes that throw, or whose estimate is below the error.
unsigned survey(const std::string& name, unsigned count, const std::function<void(unsigned seed, Trial&)>& attempt,
                Panel& panel, unsigned first = 0) {
  Curve curve{name, Style::dots, panel.curves.size()};
  unsigned counted = 0, converged = 0, too_low = 0, threw = 0;
  std::vector<double> times, ratios;
  std::vector<Trial> trials(count);
  hl::detail::parallel_for(count, 0,
                           [&](std::size_t k) { trials[k] = Trial::of(attempt, first + static_cast<unsigned>(k)); });
  for (unsigned k = 0; k < count; ++k) {
    const Trial& trial = trials[k];
    if (trial.converged && !trial.compared) continue;
    ++counted;
    times.push_back(trial.seconds);
    if (trial.error > 0) ratios.push_back(trial.error / trial.estimate);
    if (trial.error > 0) curve.add(trial.estimate, trial.error);
    converged += trial.converged ? 1U : 0U;
    (trial.threw ? threw : too_low) += trial.holds() ? 0U : 1U;
    if (!trial.converged || !trial.holds()) std::cout << "seed " << first + k << ", " << trial << '\n';
  }
  std::sort(times.begin(), times.end());
  std::sort(ratios.begin(), ratios.end());
  std::cout << name << ": " << converged << " of " << counted << " converge, and " << count - counted
            << " more had nothing to compare; " << threw << " throw; " << too_low
            << " estimates too low; error / estimate: largest " << brief(ratios.back()) << ", median "
            << brief(ratios[ratios.size() / 2]) << "; median " << brief(times[counted / 2]) << " s, slowest "
            << brief(times.back()) << " s\n";
  panel.curves.push_back(curve);
  return too_low + threw;
}

/// The whole solution at 1e-8, from a range that reaches a factor of `span` to each side.
Trial field(scenes::Case c, double span = 1) {
  c.threads = 1;
  const hl::Solution u = c.solve(1e-8, span);
  Trial trial{c.family, u.converged()};
  trial.judge(scenes::measured_error(c, u, c.solve(3e-10), 200), u.error_estimate(), "the field or a flux");
  return trial;
}

/// The elements' shares at 1e-2 to 1e-6, against the poles'. What the poles' own estimate covers is no error.
Trial shares(scenes::Case c, unsigned seed) {
  c.threads = 1;
  c = scenes::with_elements(c);
  const double tolerance = std::pow(0.1, 2 + seed / 8 % 5);
  const hl::Shares found = c.capture(tolerance, seed % 3 == 0 ? 5 : 1);
  const hl::Solution tight = c.solve(tolerance / 100);
  Trial trial{c.family, found.converged()};
  trial.judge(scenes::measured_error(c, found, tight) - tight.error_estimate(), found.error_estimate(), "a share");
  return trial;
}

/// Relative errors at 1e-5, against a solve at 1e-7, which has other nodes and layouts.
void tail(unsigned seed, Trial& trial) {
  const scenes::Case c = scenes::tail_case(seed);
  const auto solve = [&](double tolerance) {
    return hl::HeatSolver(c.scene, c.walls, {.tolerance = tolerance, .threads = 1, .relative = true})
        .solve(hl::PointSource{c.source}, c.time);
  };
  const hl::Solution u = solve(1e-5), tight = solve(1e-7);
  trial = {c.family, u.converged()};
  for (std::size_t body = 0; body < c.scene.body_count(); ++body) {
    for (const auto& [own, exact] : {std::pair(u.flux(body) * c.time, tight.flux(body) * c.time),
                                     {u.cumulative_flux(body), tight.cumulative_flux(body)}})
      trial.judge(std::abs(own - exact) / std::max(exact, hl::limits::tail), u.error_estimate(), "body ", body);
  }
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
  if (too_low > 0) throw std::runtime_error("a scene threw, or an estimate is below the measured error");
}

void run(const Path& name) {
  Panel panel = blank("random scenes at a tolerance of 1e-8", 1e-10, 1e-7);
  unsigned too_low = survey(
      "profiles", 300,
      [](unsigned seed, Trial& trial) {
        trial = field(scenes::driven_case(seed), seed % 7 == 0 && seed % 4 == 0 ? 2 : 1);
      },
      panel);
  too_low += survey(
      "tracings and contacts", 600, [](unsigned seed, Trial& trial) { trial = field(scenes::traced_case(seed)); },
      panel);
  too_low += survey(
      "random walls", 340, [](unsigned seed, Trial& trial) { trial = field(scenes::random_case(seed, true)); }, panel);
  too_low += survey(
      "random walls, two decades", 60,
      [](unsigned seed, Trial& trial) { trial = field(scenes::random_case(seed, true), 10); }, panel);
  too_low += survey(
      "absorbing walls", 1700, [](unsigned seed, Trial& trial) { trial = field(scenes::random_case(seed)); }, panel);
  conclude(name, panel, too_low);
}

void run_shares(const Path& name) {
  Panel panel = blank("shares at tolerances from 1e-6 to 1e-2", 1e-8, 1e-2);
  // The estimate's constants were chosen on lower seeds.
  constexpr unsigned unseen = 5000;
  unsigned too_low = survey(
      "shares", 400, [](unsigned seed, Trial& trial) { trial = shares(scenes::share_case(unseen + seed), seed); },
      panel);
  too_low += survey(
      "narrow scenes", 400,
      [](unsigned seed, Trial& trial) { trial = shares(scenes::narrow_case(unseen + seed), seed); }, panel);
  conclude(name, panel, too_low);
}

void run_curves(const Path& name) {
  Panel panel = blank("curved scenes at a tolerance of 1e-8", 1e-10, 1e-7);
  conclude(name, panel,
           survey(
               "curves and slits", 500, [](unsigned seed, Trial& trial) { trial = field(scenes::curved_case(seed)); },
               panel));
}

void run_tails(const Path& name) {
  Panel panel = blank("tails at a relative tolerance of 1e-5", 1e-8, 1e-4);
  conclude(name, panel, survey("tails", 200, tail, panel));
}

/// The constants of the estimates were chosen on seeds below 700,000. A build with no fused multiply-add has other
/// seeds, and half as many.
#if defined(__FMA__) || defined(__ARM_FEATURE_FMA)
constexpr unsigned fresh = 700'000, shares_of_seeds = 2;
#else
constexpr unsigned fresh = 800'000, shares_of_seeds = 1;
#endif

void run_exact(const Path& name) {
  Panel panel = blank("random scenes against closed forms", 1e-12, 1e-2);
  unsigned too_low = survey("rooms", 600 * shares_of_seeds, scenes::RoomTrial::attempt, panel, fresh);
  too_low += survey("profiles", 400 * shares_of_seeds, scenes::ProfileTrial::attempt, panel, fresh);
  too_low += survey("escape and tails", 250 * shares_of_seeds, scenes::DiskTrial::attempt, panel, fresh);
  conclude(name, panel, too_low);
}

void run_engines(const Path& name) {
  Panel panel = blank("every call by both engines", 1e-7, 1e-2);
  unsigned too_low = survey("narrow features", 270 * shares_of_seeds, scenes::narrow_trial, panel, fresh);
  too_low += survey("shapes", 180 * shares_of_seeds, scenes::shape_trial, panel, fresh);
  too_low += survey("walls switched off", 100 * shares_of_seeds, scenes::switched_trial, panel, fresh);
  conclude(name, panel, too_low);
}

void run_materials(const Path& name) {
  Panel panel = blank("random scenes with materials", 1e-10, 1e-2);
  unsigned too_low = survey("layers", 250 * shares_of_seeds, scenes::LayerTrial::attempt, panel, fresh);
  too_low += survey("corners", 125 * shares_of_seeds, scenes::WedgeTrial::attempt, panel, fresh);
  too_low += survey("any shapes", 175 * shares_of_seeds, scenes::MaterialTrial::attempt, panel, fresh);
  conclude(name, panel, too_low);
}

void run_effective(const Path& name) {
  using scenes::EffectiveTrial;
  Panel panel = blank("effective media, and scenes that repeat", 1e-10, 1e-2);
  unsigned too_low = survey("layers, disks and squares", 300 * shares_of_seeds, EffectiveTrial::exact, panel, fresh);
  too_low += survey("any shapes", 300 * shares_of_seeds, EffectiveTrial::any_shapes, panel, fresh);
  too_low += survey("ordinary solves", 100 * shares_of_seeds, EffectiveTrial::calls, panel, fresh);
  conclude(name, panel, too_low);
}

void run_contacts(const Path& name) {
  using scenes::ContactTrial;
  Panel panel = blank("where two features meet", 1e-9, 1e-1);
  unsigned too_low = survey("near contacts", 350 * shares_of_seeds, ContactTrial::near_contact, panel, fresh);
  too_low += survey("shallow and tangent crossings", 300 * shares_of_seeds, ContactTrial::crossing, panel, fresh);
  too_low += survey("steady states", 200 * shares_of_seeds, ContactTrial::steady, panel, fresh);
  too_low += survey("sources on corners", 200 * shares_of_seeds, ContactTrial::corner_source, panel, fresh);
  conclude(name, panel, too_low);
}

void run_probes(const Path& name) {
  Panel panel = blank("probes", 1e-9, 1e-2);
  unsigned too_low = survey("layers", 250 * shares_of_seeds, scenes::LayerProbeTrial::attempt, panel, fresh + 10'000);
  too_low += survey("any shapes", 250 * shares_of_seeds, scenes::ShapeProbeTrial::attempt, panel, fresh + 10'000);
  conclude(name, panel, too_low);
}

void run_derivatives(const Path& name) {
  Panel panel = blank("derivatives", 1e-7, 1e-1);
  conclude(name, panel, survey("derivatives", 300 * shares_of_seeds, scenes::DerivativeTrial::attempt, panel, fresh));
}

void run_media(const Path& name) {
  Panel panel = blank("media that vary, drift, and solids of revolution", 1e-9, 1e-2);
  unsigned too_low =
      survey("closed forms", 200 * shares_of_seeds, scenes::ExactMediaTrial::attempt, panel, fresh + 40'000);
  too_low += survey("any shapes", 350 * shares_of_seeds, scenes::MediaTrial::attempt, panel, fresh + 40'000);
  too_low += survey("landscapes", 225 * shares_of_seeds, scenes::LandscapeTrial::attempt, panel, fresh + 40'000);
  conclude(name, panel, too_low);
}

const bool added = add_study("survey_derivatives", run_derivatives) && add_study("survey_media", run_media) &&
                   add_study("survey_contacts", run_contacts) && add_study("survey_probes", run_probes) &&
                   add_study("survey", run) && add_study("survey_exact", run_exact) &&
                   add_study("survey_engines", run_engines) && add_study("survey_shares", run_shares) &&
                   add_study("survey_curves", run_curves) && add_study("survey_tails", run_tails) &&
                   add_study("survey_materials", run_materials) && add_study("survey_effective", run_effective);

}  // namespace examples::survey
