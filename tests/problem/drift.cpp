#include <boost/math/special_functions/bessel.hpp>
#include <heatlightning/fitting.hpp>
#include <heatlightning/modes.hpp>

#include "tests/support/shapes.hpp"

namespace {

/// The potential of a uniform drift to the right, where D = 1.
hl::Options drifting(double speed, double tolerance) {
  return {.tolerance = tolerance, .potential = [speed](Point z) { return -speed * z.real(); }};
}

const hl::Scene drift_channel = room_of(rectangle(0, {1, 0.25}));

hl::BoundaryConditions drift_banks() {
  return hl::BoundaryConditions().set(0, 0, hl::Reflecting{}).set(0, 2, hl::Reflecting{});
}

}  // namespace

TEST_CASE("across fibres, the Peclet number is that of the short way that the heat gets", "[drift][slow]") {
  const auto walls = hl::BoundaryConditions().fill_medium({.diffusivity = 1, .anisotropy = hl::Tensor{1, 0, 100}});
  const hl::Solution u = hl::HeatSolver(hl::Scene(), walls, drifting(4, 1e-2)).solve(hl::PointSource{0}, 1.0);
  for (const Point z : {Point(4), Point(2, 15), Point(6.5, -4)})
    CHECK_NEAR(u(z), free_heat(std::hypot(z.real() - 4, z.imag() / 10), 1) / 10,
               converged_estimate(u) * u.temperature_scale());
}

TEST_CASE("the estimate of the slowest rate has the quadrature of the mass in a deep well", "[drift]") {
  hl::Scene scene = room_of(hl::Disk(0, 1.7));
  scene.add(hl::Polygon({{-0.2, 0.9}, {-0.5, 0.1}, {-0.3, -0.8}, {0.6, -0.4}, {0.6, 0.3}}));
  const auto walls = hl::BoundaryConditions()
                         .set(0, hl::Reflecting{})
                         .fill(1, {.diffusivity = 0.07, .capacity = 0.4, .decay_rate = 5e-4, .permeability = 1.3});
  const auto rate = [&](double tolerance) {
    return hl::slowest_decay_rate(
        scene, walls, {.tolerance = tolerance, .potential = [](Point z) { return 8 * std::sin(1.5 * z.real()); }});
  };
  const hl::DecayRate loose = rate(1e-5), tight = rate(1e-8);
  CHECK_NEAR(loose.value() / tight.value(), 1, converged_estimate(loose) + converged_estimate(tight));
}

TEST_CASE("the field in a well has the share of the heat that slid to it from a ridge", "[drift]") {
  const auto solver = [](double tolerance) {
    const auto crate = [](Point z) {
      return 6 * std::sin(4 * z.real() + 0.3) * std::cos(3.2 * z.imag() + 0.2 * z.real());
    };
    return hl::HeatSolver(room_of(hl::Polygon({{-1, -1}, {1, -1}, {1, 1}, {-1, 1}})),
                          hl::BoundaryConditions().set(0, hl::Reflecting{}),
                          {.tolerance = tolerance, .potential = crate});
  };
  const hl::PointSource on_top{{0.33, 0.02}};
  const Point well(-0.47, 0.03);
  const hl::Solution u = solver(1e-3).solve(on_top, 1.0);
  CHECK_NEAR(u(well), solver(1e-5).measure(on_top, {hl::ValueAt{well}}, 1.0)(0, 1.0),
             converged_estimate(u) * u.temperature_scale());
  CHECK(u.diagnostics().elements.value().unknowns < 50'000);
}

TEST_CASE("a closed room ends in Boltzmann's distribution", "[drift]") {
  hl::Scene scene = room_of(hl::Disk(0, 1));
  scene.add(hl::Disk(0, 0.5));
  const auto walls = hl::BoundaryConditions()
                         .set(0, hl::Reflecting{})
                         .fill(1, {.diffusivity = [](Point z) { return 2 + z.real(); },
                                   .capacity = 3,
                                   .permeability = 5,
                                   .anisotropy = hl::Tensor{2, 0.5, 1}});
  const hl::HeatSolver solver(scene, walls,
                              {.tolerance = 1e-5, .potential = [](Point z) { return 4 * std::norm(z) + 500; }});
  const double inside = -3 * pi / 4 * std::expm1(-1), outside = pi / 4 * (std::exp(-1) - std::exp(-4));
  const hl::PointSource source{{0.7, 0.2}};
  const hl::Solution late = solver.solve(source, 30);
  const hl::SteadyState end = solver.steady(source);
  for (const Point z : {Point(0.1, 0.2), Point(-0.6, 0.3), Point(0, 1)}) {
    const double right = std::exp(-4 * std::norm(z)) / (inside + outside);
    CHECK_NEAR(late(z), right, converged_estimate(late) * late.temperature_scale());
    CHECK_NEAR(end(z), right, converged_estimate(end));
    CHECK(std::abs(late.gradient(z) + 8.0 * z * right) < 1e-3);
  }
  CHECK_NEAR(late.content(1), inside / (inside + outside), late.error_estimate());
}

TEST_CASE("a uniform drift and a flow both carry a point source along", "[drift][slow]") {
  for (const hl::Options& options : {drifting(4, 1e-5), hl::Options{.tolerance = 1e-5, .flow = 4}}) {
    const hl::Solution u = hl::HeatSolver(hl::Scene(), options).solve(hl::PointSource{0}, 1);
    for (const Point z : {Point(0), Point(4, 1), Point(9, -2), Point(40, 0)})
      CHECK_NEAR(u(z), free_heat(z - 4.0, 1), converged_estimate(u) * u.temperature_scale());
  }
}

TEST_CASE("down and up a fall of 30 kT, first passage is that of a biased walk", "[drift][slow]") {
  const double speed = 30, x = 0.05, chance = std::expm1(-speed * x) / std::expm1(-speed);
  const hl::Options options = drifting(speed, 1e-7);
  const hl::HeatSolver solver(drift_channel, drift_banks(), options);
  const hl::Readings caught = solver.measure(hl::PointSource{{x, 0.1}}, {hl::CapturedBy{0, 1}});
  CHECK_NEAR(caught(0), chance, converged_estimate(caught));
  CHECK_NEAR(hl::mean_first_passage_time(drift_channel, {x, 0.1}, drift_banks(), options), (chance - x) / speed, 1e-7);
  const hl::DecayRate rate = hl::slowest_decay_rate(drift_channel, drift_banks(), options);
  CHECK_NEAR(rate.value() / (pi * pi + speed * speed / 4), 1, converged_estimate(rate));
  const hl::Modes modes = hl::slowest_modes(drift_channel, 2, drift_banks(), drifting(speed, 1e-5));
  CHECK_NEAR(modes.rates()[1] / (4 * pi * pi + speed * speed / 4), 1, converged_estimate(modes));
  // Far from the other end, the time of arrival has the inverse Gaussian law.
  const hl::FirstPassage passage =
      hl::HeatSolver(drift_channel, drift_banks(), drifting(speed, 1e-6)).first_passage({1e-3, 1e-2});
  const hl::ArrivalLaw law = passage.from({0.8, 0.1});
  const double t = 5e-3;
  CHECK_NEAR(law.density(t, 0) * t, 0.2 / std::sqrt(4 * pi * t) * std::exp(-std::pow(0.2 - speed * t, 2) / (4 * t)),
             converged_estimate(passage));
  const hl::ArrivalMoments moments = law.moments();
  CHECK_NEAR(moments.mean() * speed, 0.2, 1e-6);
  CHECK_NEAR(moments.variance() * std::pow(speed, 3), 0.4, 1e-5);
}

TEST_CASE("an oscillation travels down a drift as a damped wave", "[drift]") {
  const double speed = 6, omega = 20;
  const hl::HeatSolver solver(drift_channel, drift_banks().set(0, 3, hl::Dirichlet{1, hl::TimeProfile::sine(omega)}),
                              drifting(speed, 1e-7));
  const auto wave = [&](Complex s) {
    const Complex root = std::sqrt(s + speed * speed / 4);
    return std::exp(speed * 0.3) * std::sinh(0.4 * root) / std::sinh(root);
  };
  const hl::Harmonic u = solver.harmonic({}, omega);
  const hl::Phasor at = u({0.6, 0.1});
  CHECK(std::abs(std::polar(at.amplitude, at.phase) - wave({0, omega})) <= converged_estimate(u));
  const Complex s(-3, 8);
  const hl::HelmholtzSolution transform =
      hl::HelmholtzSolver(drift_channel, drift_banks().set(0, 3, hl::Dirichlet{1}), drifting(speed, 1e-7)).solve({}, s);
  CHECK(std::abs(transform({0.6, 0.1}) * s - wave(s)) <= converged_estimate(transform));
}

TEST_CASE("a disk in a flow takes in what a plate does in the plane of the potential", "[drift][slow]") {
  // Choi, Margetis, Squires and Bazant, J. Fluid Mech. 536, 2005: the leading terms at a high Peclet number.
  const double peclet = 4;
  const hl::Readings disk =
      hl::HeatSolver(hl::Disk(0, 1), {.tolerance = 1e-6, .flow = peclet}).measure(hl::Uniform{1}, {hl::FluxInto{0}});
  const hl::Readings plate =
      hl::HeatSolver(hl::Slit(-2, 2), drifting(peclet, 1e-6)).measure(hl::Uniform{1}, {hl::FluxInto{0}});
  CHECK_NEAR(disk(0), plate(0), converged_estimate(disk) * disk.scale(0) + converged_estimate(plate) * plate.scale(0));
  const double z = 2 * peclet, k0 = boost::math::cyl_bessel_k(0, z) * std::exp(z),
               k1 = boost::math::cyl_bessel_k(1, z) * std::exp(z), root = std::erf(std::sqrt(2 * z));
  CHECK_NEAR(disk(0), 8 / pi * (std::sqrt(peclet / pi) * std::exp(-2 * z) * k0 + peclet * root * (k0 + k1)), 1e-3);
}

TEST_CASE("a flow through a room leaves a uniform value as it is, round solids and through membranes", "[drift]") {
  hl::Scene scene = room_of(rectangle(0, {2, 1}));
  scene.add(rectangle({0.4, 0.3}, {0.7, 0.6}));
  scene.add(hl::Disk({1.4, 0.5}, 0.3));
  hl::BoundaryConditions walls = drift_banks();
  walls.set(0, hl::Dirichlet{1}).set(1, hl::Reflecting{}).fill(2, {.diffusivity = 3, .permeability = 2});
  const hl::SteadyState u = hl::HeatSolver(scene, walls, {.tolerance = 1e-4, .flow = 3}).steady();
  for (const Point z : {Point(0.39, 0.4), Point(1.15, 0.5), Point(1.8, 0.1)})
    CHECK_NEAR(u(z), 1, converged_estimate(u));
  CHECK_NEAR(u.flux(0, 1), -u.flux(0, 3), 1e-3);
  CHECK((u.flux(0, 1) > 2 && u.flux(0, 1) < 3));
}

TEST_CASE("through layers a flow has the given velocity on average", "[drift]") {
  hl::BoundaryConditions walls = drift_banks().set(0, hl::Dirichlet{1});
  walls.fill_medium({.diffusivity = [](Point z) { return std::exp(5 * z.imag()); }});
  const hl::Readings passed =
      hl::HeatSolver(drift_channel, walls, {.tolerance = 1e-7, .flow = 3}).measure({}, {hl::FluxInto{0, 1}});
  CHECK_NEAR(passed(0), 0.75, converged_estimate(passed) * passed.scale(0));
}

TEST_CASE("a potential that repeats slows diffusion as Lifson and Jackson found", "[drift]") {
  hl::Scene scene;
  scene.repeat(1, {0, 0.5});
  const hl::Options options{.tolerance = 1e-6,
                            .potential = [](Point z) { return 2 * std::sin(2 * pi * z.real()) + 7; }};
  const double right = std::pow(boost::math::cyl_bessel_i(0, 2), -2);
  const hl::EffectiveMedium whole = hl::effective_medium(scene, {}, options);
  CHECK_NEAR(whole.diffusivity().xx, right, converged_estimate(whole));
  CHECK_NEAR(whole.diffusivity().yy, 1, whole.error_estimate());
  const hl::ApparentDiffusivity apparent = hl::apparent_diffusivity(scene, {1e3, 1e6}, {}, options);
  CHECK_NEAR(apparent.at(1e6).xx, right, converged_estimate(apparent));
  CHECK_REFUSED(hl::effective_medium(scene, {}, drifting(1, 1e-3)), "the potential does not");
  CHECK_REFUSED(hl::HeatSolver(scene, {.flow = 1}).solve(hl::PointSource{0}, 1), "no potential that repeats");
}

TEST_CASE("the speed of a flow and the diffusivity are fitted to a breakthrough curve", "[drift][slow]") {
  const auto model = [](const std::vector<double>& p) {
    return hl::Experiment(hl::HeatSolver(hl::Scene(), {.diffusivity = p[0], .tolerance = 1e-5, .flow = p[1]}),
                          hl::PointSource{0}, {hl::ValueAt{1}});
  };
  const std::vector<hl::Observation> data = hl::detail::mapped(std::vector{0.2, 0.4, 0.6, 0.9}, [](double t) {
    return hl::Observation{0, t, free_heat(1 - 2 * t, 0.5 * t), 1e-2};
  });
  const hl::ParameterFit fit = hl::fit_parameters(model, {{"D", 0.6, 0}, {"speed", 1.7}}, data);
  CHECK(fit.converged());
  CHECK_NEAR(fit.value(0), 0.5, 1e-3);
  CHECK_NEAR(fit.value(1), 2, 1e-3);
}

TEST_CASE("a drift that cannot be solved, or has no meaning, is refused with the reason", "[drift]") {
  const hl::PointSource source{{0.5, 0.1}};
  CHECK_REFUSED(hl::HeatSolver(drift_channel, drifting(5000, 1e-3)).solve(source, 1), "Peclet number");
  CHECK_REFUSED(hl::HeatSolver(hl::Scene(), {.flow = 1000}).solve(source, 1), "Peclet number");
  CHECK_REFUSED(
      hl::HeatSolver(drift_channel, {.potential = [](Point z) { return std::log(0.9 - z.real()); }}).solve(source, 1),
      "potential at (0.9");
  CHECK_REFUSED(
      hl::HeatSolver(drift_channel, hl::BoundaryConditions().set(0, hl::Reflecting{}), {.flow = 1}).solve(source, 1),
      "cannot enter the room");
  CHECK_REFUSED(hl::effective_medium(drift_channel, {}, {.flow = 1}), "flow");
  CHECK_REFUSED(hl::logarithmic_capacity(hl::Disk(0, 1), {.flow = 1}), "no flow");
}
