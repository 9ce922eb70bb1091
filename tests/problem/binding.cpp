#include "tests/support/shapes.hpp"
#include "tests/survey/bromwich.hpp"

namespace {

const hl::Material sticky{.diffusivity = 2, .capacity = 0.3, .decay_rate = 0.2, .binding = {{4, 8}, {0.3, 0.05}}};

hl::BoundaryConditions in(const hl::Material& medium) { return hl::BoundaryConditions().fill_medium(medium); }

/// The transform of all the heat over that of the free heat, in the sticky medium.
Complex held(Complex s) { return 1.0 + 4.0 / (s + 8.0) + 0.3 / (s + 0.05); }

}  // namespace

TEST_CASE("rates that cannot be, and a medium that is given twice, are refused", "[binding]") {
  const auto with = [](hl::Binding site) { return hl::Material{.diffusivity = 1, .binding = {{1, 1}, site}}; };
  CHECK_REFUSED(in(with({0, 1})), "the medium: binding site 1: the on rate must be positive");
  CHECK_REFUSED(in(with({1, std::nan("")})), "the medium: binding site 1: the off rate must be positive");
  CHECK_REFUSED(hl::BoundaryConditions().fill(2, with({1, -1})), "body 2: binding site 1: the off rate");
  CHECK_REFUSED(in(with({1, 1e-20})), "Binding for good is a decay");
  CHECK_REFUSED(in({.diffusivity = 1, .permeability = 2}), "the medium has no outline");
  CHECK_REFUSED(hl::HeatSolver(two_bodies(), in(sticky), {.diffusivity = 2}), "the medium is given twice");
  CHECK_REFUSED(hl::HeatSolver(two_bodies(), in(sticky), {.decay_rate = 2}), "the medium is given twice");
  const hl::Material producing{.diffusivity = 1, .production = 1};
  CHECK_REFUSED(hl::HeatSolver(two_bodies(), in(producing), {.engine = hl::Engine::poles}), "the medium produces");
  CHECK_REFUSED(hl::HeatSolver(two_bodies(), in(producing)).steady(), "produces all over the open plane");
}

TEST_CASE("in the open plane a source starts free, and a uniform value with its sites in equilibrium", "[binding]") {
  const hl::HeatSolver solver(hl::Scene(), in(sticky));
  const hl::Solution u = solver.solve(hl::InitialHeat(hl::PointSource{0, 3}) + hl::Uniform{0.5}, 0.7);
  for (const double r : {0.0, 1e-3, 0.5, 3.0}) {
    const double want = scenes::Bromwich::at(0.7)([&](Complex s) {
      const Complex rate = s * held(s) + 0.2, alpha = std::sqrt(rate / 2.0);
      // At the source, the part of K0 that is the same at every s belongs to t = 0.
      return 0.5 * held(s) / rate + 3 / (2 * pi * 0.6) * (r == 0 ? -std::log(alpha) : hl::bessel_k0(alpha * r));
    });
    CHECK_NEAR(u(r), want, converged_estimate(u) * u.temperature_scale());
  }
}

TEST_CASE("the sites in a tiny spot go on giving off heat, and those round a source keep it", "[binding][slow]") {
  const hl::HeatSolver solver(hl::Scene(), in(sticky), {.tolerance = 1e-2, .engine = hl::Engine::elements});
  const double time = 0.7, radius = 1e-4;
  const hl::Disk spot(0, radius);
  // By reciprocity this is both the value amid a patch, and the amount round a source.
  const double want = scenes::Bromwich::at(time)([&](Complex s) {
    const Complex rate = s * held(s) + 0.2, z = radius * std::sqrt(rate / 2.0);
    return held(s) / rate * z * z / 2.0 * (0.5 - std::numbers::egamma - std::log(z / 2.0));
  });
  const auto check = [&](const hl::InitialHeat& heat, const hl::Probe& probe, double expected) {
    const hl::Curves got = solver.measure(heat, {probe}, time);
    CHECK_NEAR(got(0, time), expected, converged_estimate(got) * got.scale(0, time));
  };
  check(hl::Patch{spot}, hl::ValueAt{0}, want);
  check(hl::PointSource{0}, hl::AmountIn{spot}, want);
  const hl::Solution u = solver.solve(hl::Patch{spot}, time);
  CHECK_NEAR(u(0), want, converged_estimate(u) * u.temperature_scale());

  // One bright pixel is the same in a large image as in a small one.
  hl::Image wide{{{-0.1, -0.1}, {0.1, 0.1}, 201, 201}, std::vector<double>(201UL * 201)};
  wide.values[wide.values.size() / 2] = 1;
  const hl::Image pixel{{{-1e-3, -1e-3}, {1e-3, 1e-3}, 3, 3}, {0, 0, 0, 0, 1, 0, 0, 0, 0}};
  const hl::HeatSolver finer(hl::Scene(), in(sticky), {.tolerance = 1e-4});
  check(wide, hl::ValueAt{0}, finer.measure(pixel, {hl::ValueAt{0}}, time)(0, time));
}

TEST_CASE("the engines agree on a medium that binds", "[binding][slow]") {
  const hl::InitialHeat heat = hl::InitialHeat(hl::PointSource{{0.2, 0.1}}) + hl::Uniform{0.1} +
                               hl::Patch{rectangle({-0.5, 0.3}, {0.4, 0.9}), 0.5} + hl::Gaussian{{0, -1}, 0.1} +
                               hl::Emitter{{0, 1.2}, 0.2, hl::TimeProfile::sine(3)};
  const auto by = [](hl::Engine engine) {
    return hl::HeatSolver(two_bodies(), in(sticky).set(1, hl::Robin{0.5}), {.tolerance = 1e-4, .engine = engine});
  };
  const hl::HeatSolver poles = by(hl::Engine::poles), elements = by(hl::Engine::elements);
  const hl::Solution u = poles.solve(heat, 0.8), v = elements.solve(heat, 0.8);
  const double allowed = converged_estimate(u) + converged_estimate(v);
  for (const Point z : {Point(0.2, 0.1), Point(0, 0.5), Point(2.5, 1), Point(90, 0)})
    CHECK_NEAR(u(z), v(z), allowed * u.temperature_scale());
  CHECK_NEAR(u.cumulative_flux(1), v.cumulative_flux(1), allowed * u.heat_scale());
  CHECK_NEAR(poles.harmonic(heat, 3).flux(0).amplitude, elements.harmonic(heat, 3).flux(0).amplitude, 1e-4);
}

TEST_CASE("with binding, what a closed room started with is in its bodies or was captured", "[binding]") {
  hl::Scene scene;
  scene.add(rectangle({0, 0}, {1, 1}));
  scene.add(rectangle({1, 0}, {2, 1}));
  scene.enclose(rectangle({0, 0}, {2, 1}));
  hl::BoundaryConditions walls;
  walls.fill(0, {.diffusivity = 1, .capacity = 2, .permeability = 3, .binding = {{3, 1}}});
  walls.fill(1, {.diffusivity = 0.3, .binding = {{5, 20}, {1e-2, 1e-3}}}).set(2, hl::Robin{0.3});
  const hl::InitialHeat heat = hl::InitialHeat(hl::PointSource{{1.5, 0.5}}) + hl::Patch{rectangle({0.5, 0}, {1.2, 1})};
  const double started = 1 + 0.5 * 2 * 4 + 0.2 * 11.25;
  const hl::Shares shares = hl::HeatSolver(scene, walls, {.tolerance = 1e-5}).capture(heat, {0.1, 30});
  for (const double t : {0.1, 2.0, 30.0}) {
    CHECK_NEAR(shares.content(0, t) + shares.content(1, t) + shares.cumulative_flux(2, t), started,
               3 * converged_estimate(shares) * started);
  }

  const hl::SteadyState level = hl::HeatSolver(scene, walls.set(2, hl::Reflecting{}), {.tolerance = 1e-6}).steady(heat);
  CHECK_NEAR(level({0.3, 0.3}), started / (8 + 11.25), converged_estimate(level));
  CHECK_NEAR(level.content(0), 8 * started / (8 + 11.25), 8 * converged_estimate(level));
}

TEST_CASE("fast binding is a larger capacity", "[binding][slow]") {
  const hl::Material fast{.diffusivity = 2, .decay_rate = 0.4, .binding = {{3e9, 1e9}}};
  const hl::Material larger{.diffusivity = 0.5, .capacity = 4, .decay_rate = 0.1};
  const hl::InitialHeat heat = hl::InitialHeat(hl::PointSource{0}) + hl::Uniform{0.1};
  for (const hl::Engine engine : {hl::Engine::poles, hl::Engine::elements}) {
    const auto solve = [&](const hl::Material& medium) {
      return hl::HeatSolver(two_bodies(), in(medium), {.tolerance = 1e-5, .engine = engine}).solve(heat, 2);
    };
    const hl::Solution u = solve(fast), v = solve(larger);
    const double allowed = converged_estimate(u) + converged_estimate(v) + 1e-9;
    CHECK_NEAR(u.heat_scale(), v.heat_scale(), 1e-8);
    CHECK_NEAR(u({0.3, 1}), v({0.3, 1}), allowed * v.temperature_scale());
    CHECK_NEAR(u.cumulative_flux(0), v.cumulative_flux(0), allowed * v.heat_scale());
  }
}

TEST_CASE("binding slows the slowest mode and lengthens the mean time, as the closed forms say", "[binding]") {
  // In a square of side pi, plain diffusion has the rate 2 D. With one site it is the less root of a quadratic.
  const hl::Material medium{.diffusivity = 1.5, .capacity = 2, .decay_rate = 1, .binding = {{3, 2}}};
  const double rate = (9 - std::sqrt(81.0 - 32)) / 2;
  hl::Scene scene = room_of(rectangle(0, {pi, pi}));
  CHECK_NEAR(hl::slowest_decay_rate(scene, in(medium), {.tolerance = 1e-7}), rate, 1e-7 * rate);
  const std::size_t cell = scene.add(rectangle({1, 1}, {2, 2.5}));
  CHECK_NEAR(hl::slowest_decay_rate(scene, in(medium).fill(cell, medium), {.tolerance = 1e-7}), rate, 1e-7 * rate);

  const hl::Material lasting{.diffusivity = 2, .capacity = 5, .binding = {{3, 2}}};
  for (const hl::Engine engine : {hl::Engine::poles, hl::Engine::elements}) {
    const hl::Options options{.tolerance = 1e-6, .engine = engine};
    CHECK_NEAR(hl::mean_first_passage_time(room_of(hl::Disk(0, 1)), 0.5, in(lasting), options), 2.5 * 0.75 / 8, 3e-6);
  }
}

TEST_CASE("with binding, arrivals at a disk and survival match the Bessel functions, far into the tail", "[binding]") {
  const auto arrival = [](Complex s) {
    const Complex alpha = std::sqrt((s * held(s) + 0.2) / 2.0);
    return hl::bessel_k0(3.0 * alpha) / hl::bessel_k0(alpha);
  };
  const hl::ArrivalLaw law = hl::HeatSolver(hl::Disk(0, 1), in(sticky), {.tolerance = 1e-4, .relative = true})
                                 .first_passage({0.04, 40})
                                 .from(3);
  const double early = scenes::Bromwich::at(0.04, 12)([&](Complex s) { return arrival(s) / s; });
  CHECK(early < 1e-6);
  CHECK_NEAR(law.probability(0.04, 0), early, 1e-4 * early);
  const double left =
      scenes::Bromwich::at(40)([&](Complex s) { return (1.0 - arrival(s)) * held(s) / (s * held(s) + 0.2); });
  CHECK_NEAR(law.survival(40), left, 1e-4 * left);
}

TEST_CASE("sites that are everywhere slow the spreading by the share that is free", "[binding]") {
  const hl::Material medium{.diffusivity = 2, .binding = {{3, 1}}};
  hl::Scene layers;
  layers.add(rectangle({0, -1}, {0.5, 2}));
  layers.repeat({1, 0}, {0, 1});
  const hl::BoundaryConditions walls = in(medium).fill(0, {.diffusivity = 1, .binding = {{1, 5}}});
  const hl::Tensor settled = hl::effective_medium(layers, walls, {.tolerance = 1e-6}).diffusivity();
  CHECK_NEAR(settled.xx, 4.0 / 3 / 2.6, 1e-6);
  // Across the layers, the transformed conductivity has a term for each, as they have in series.
  const hl::ApparentDiffusivity spread = hl::apparent_diffusivity(layers, {0.05, 5}, walls, {.tolerance = 1e-5});
  for (const double t : {0.05, 5.0}) {
    const double want = scenes::Bromwich::at(t)([&](Complex s) {
      const auto admittance = [](double conductivity, Complex rate) {
        const Complex alpha = std::sqrt(rate / conductivity);
        return conductivity * alpha / std::tanh(alpha / 4.0);
      };
      const Complex sum = admittance(2, s * (1.0 + 3.0 / (s + 1.0))) + admittance(1, s * (1.0 + 1.0 / (s + 5.0)));
      return (1.5 - 2.0 / sum) / (2.6 * s * s * t);
    });
    CHECK_NEAR(spread.at(t).xx, want, converged_estimate(spread));
  }
}
