// Filled bodies through the public calls: identities, limits, and closed forms. The survey has the random scenes.
#include "examples/roof.hpp"
#include "tests/support/large_scenes.hpp"
#include "tests/support/shapes.hpp"
#include "tests/survey/layers.hpp"

namespace {

/// A nucleus in a cell, a neighbour in contact, a body over that, and a room that cuts the last.
struct Crowded {
  hl::Scene scene;
  std::vector<hl::Material> materials{{.diffusivity = 0.2, .capacity = 3, .permeability = 2},
                                      {.diffusivity = 0.6, .capacity = 0.5, .permeability = 0.7},
                                      {.diffusivity = 9, .permeability = 1.5},
                                      {.diffusivity = 0.1, .capacity = 2}};

  Crowded() {
    scene.add(hl::Ellipse({-0.5, 0.1}, 0.3, 0.2, 1));
    scene.add(rectangle({-1, -0.5}, {0, 0.5}));
    scene.add(hl::Polygon({{0, -0.3}, {1, 0}, {0, 0.8}}));
    scene.add(hl::Disk({1, 0}, 0.7));
    scene.enclose(rectangle({-1.5, -1}, {1.5, 1}));
  }

  [[nodiscard]] hl::BoundaryConditions walls(double reactivity) const {
    hl::BoundaryConditions all;
    for (std::size_t k = 0; k < materials.size(); ++k) all.fill(k, materials[k]);
    return all.set(4, hl::Robin{reactivity});
  }
};

/// In a unit square that is held at the left: a wall of one material, a membrane, and then the medium.
struct Slab {
  static inline const hl::Material inside{.diffusivity = 0.4, .capacity = 3, .decay_rate = 0.3, .permeability = 2};
  hl::Scene scene;
  hl::BoundaryConditions walls;
  scenes::Layers layers{false, {{0, 0.4, inside, 0.5}, {0.4, 1, {1}}}, {hl::detail::infinity, 1}, {2, 0}};

  explicit Slab(const hl::TimeProfile& profile) {
    walls.fill(scene.add(rectangle({-1, -1}, {0.4, 2})), inside);
    scene.enclose(rectangle(0, {1, 1}));
    walls.set(1, hl::Reflecting{}).set(1, 1, hl::Robin{2}).set(1, 3, hl::Dirichlet{1.0, profile});
  }

  [[nodiscard]] scenes::Layers::Mode mode(Complex s) const { return {layers, s, 0, {.lasting = 1}}; }
};

}  // namespace

TEST_CASE("among materials heat is conserved, in each body and in all", "[materials]") {
  Crowded own;
  own.materials[2].production = 0.5;
  own.scene.add(rectangle({-2, -2}, {2, 2}));
  const double t = 0.6, area = 0.55;  // of the triangle
  const hl::Shares found = hl::HeatSolver(own.scene, own.walls(0.4).fill(5, {2}), {.tolerance = 1e-7})
                               .capture(hl::PointSource{{-0.5, 0.1}, 2}, t);
  REQUIRE(found.converged());
  const std::vector<double> contents = found.contents(t);
  CHECK_NEAR(std::accumulate(contents.begin(), contents.end(), found.cumulative_flux(4, t)), 2 + 0.5 * area * t, 1e-6);
  CHECK_NEAR(contents[0], 2 + found.cumulative_flux(0, t), 1e-6);
  CHECK_NEAR(contents[2], 0.5 * area * t + found.cumulative_flux(2, t), 1e-6);
  CHECK(*std::min_element(contents.begin(), contents.begin() + 4) > 1e-3);
}

TEST_CASE("among materials a source and a probe can change places", "[materials]") {
  Crowded own;
  own.materials[1].decay_rate = 0.8;
  const hl::HeatSolver solver(own.scene, own.walls(0.4), {.tolerance = 1e-5, .decay_rate = 0.1});
  const std::array<Point, 3> places{{{-0.5, 0.1}, {1.2, 0.2}, {0.2, -0.6}}};
  std::vector<hl::Solution> fields;
  fields.reserve(places.size());
  for (const Point z : places) fields.push_back(solver.solve(hl::PointSource{z}, 1.5));
  for (std::size_t i = 0; i < 3; ++i) {
    const std::size_t j = (i + 1) % 3;
    CHECK((fields[i].converged() && fields[i](places[j]) > 1e-3));
    CHECK_NEAR(fields[i](places[j]), fields[j](places[i]), 2e-5 * fields[i].temperature_scale());
  }
}

TEST_CASE("a body that is filled with the medium changes nothing", "[materials][slow]") {
  hl::Scene plain;
  plain.add(rectangle({-1, -0.5}, {0, 0.5}));
  plain.enclose(hl::Disk(0, 2));
  const hl::BoundaryConditions walls = hl::BoundaryConditions().set(1, hl::Robin{0.5});
  const hl::Options options{.diffusivity = 0.7, .tolerance = 1e-5, .decay_rate = 0.2};
  hl::Scene scene = plain;
  hl::BoundaryConditions filled = walls;
  filled.fill(scene.add(hl::Polygon({{-0.5, 0}, {1, -1}, {1, 2.5}})), {.diffusivity = 0.7, .decay_rate = 0.2});
  filled.fill(scene.add(hl::Curve([](double a) { return 1.0 + std::polar(0.5 + 0.1 * std::cos(3 * a), a); })),
              {.diffusivity = 0.7, .decay_rate = 0.2});
  const hl::HeatSolver without(plain, walls, options), with(scene, filled, options);
  const std::array<Point, 4> probes{{{0.5, 0.3}, {1, 0.9}, {1.3, 0.1}, {-1.2, 1}}};

  // The source is on an outline, and the patch across two.
  const hl::InitialHeat heat = hl::PointSource{{1, -0.8}} + hl::Patch{rectangle({0.6, 0.2}, {1.4, 0.7})} +
                               hl::Gaussian{{0.3, 0.6}, 0.3} +
                               hl::Emitter{{1.2, 0}, 1, hl::TimeProfile::pulse(0.1, 0.3)};
  const hl::Solution u = with.solve(heat, 0.5), v = without.solve(heat, 0.5);
  const hl::SteadyState end = with.steady(hl::Emitter{{1, -0.8}}), plain_end = without.steady(hl::Emitter{{1, -0.8}});
  CHECK((u.converged() && end.converged()));
  for (const Point z : probes) {
    CHECK_NEAR(u(z), v(z), 2e-5 * v.temperature_scale());
    CHECK(std::abs(u.gradient(z) - v.gradient(z)) < 1e-3);
    CHECK_NEAR(end(z), plain_end(z), 2e-5);
  }
  for (std::size_t k = 0; k < 2; ++k) CHECK_NEAR(u.cumulative_flux(k), v.cumulative_flux(k), 2e-5 * v.heat_scale());
  const hl::Grid grid{{-2, -2}, {2, 2}, 30, 30};
  const std::vector<double> sketch = with.sketch(heat, 0.5, grid).values(), exact = v.values(grid);
  for (std::size_t i = 0; i < grid.size(); ++i) {
    if (!std::isnan(exact[i]) || !std::isnan(sketch[i])) CHECK_NEAR(sketch[i], exact[i], 0.01 * v.temperature_scale());
  }
  CHECK_NEAR(hl::mean_first_passage_time(scene, probes[0], filled, options),
             hl::mean_first_passage_time(plain, probes[0], walls, options), 1e-4);
  CHECK_NEAR(hl::slowest_decay_rate(scene, filled, options), hl::slowest_decay_rate(plain, walls, options), 5e-5);
  CHECK_NEAR(with.exchange()(1, 0), without.exchange()(1, 0), 2e-5);
}

TEST_CASE("from outside, a tight membrane is a reflecting wall, and one round a strong sink a Robin wall",
          "[materials][slow]") {
  const auto beside = [](const hl::BoundaryConditions& walls) {
    const hl::Shares found =
        hl::HeatSolver(two_bodies(), walls, {.tolerance = 1e-8}).capture(hl::PointSource{{0, 0.2}}, 2.0);
    CHECK(found.converged());
    return Complex(found.cumulative_flux(0, 2), found.cumulative_flux(1, 2));
  };
  const auto filled = [&](const hl::Material& own) { return beside(hl::BoundaryConditions().fill(1, own)); };
  const Complex reflected = beside(hl::BoundaryConditions().set(1, hl::Reflecting{}));
  const Complex taken = beside(hl::BoundaryConditions().set(1, hl::Robin{0.8}));
  // Each differs from its limit in the first order of a small number.
  for (const double small : {1e-3, 1e-6}) {
    CHECK_NEAR(std::abs(filled({.diffusivity = 3, .permeability = small}) - reflected) / small, 0.2, 0.15);
    CHECK_NEAR(
        std::abs(filled({.diffusivity = 1 / small, .decay_rate = 1 / small, .permeability = 0.8}) - taken) / small, 0.3,
        0.25);
  }
  CHECK(std::abs(filled({.diffusivity = 3, .permeability = 0}) - reflected) < 3e-8);
}

TEST_CASE("through a slab, profiles, frequencies and transforms are those of one dimension", "[materials]") {
  const hl::Options options{.tolerance = 1e-7};
  const Slab pulsed(hl::TimeProfile::pulse(0.1, 0.5)), waved(hl::TimeProfile::sine(3));
  const hl::Solution u = hl::HeatSolver(pulsed.scene, pulsed.walls, options).solve(hl::InitialHeat(), 0.7);
  const auto pulse = [&](const std::function<Complex(const scenes::Layers::Mode&)>& of) {
    const auto step = [&](double t) {
      return scenes::Bromwich::at(t)([&](Complex s) { return of(pulsed.mode(s)) / s; });
    };
    return step(0.6) - step(0.2);
  };
  CHECK(u.converged());
  CHECK_NEAR(u({0.4, 0.3}), pulse([](const auto& m) { return m.value(0.4, 0); }), 1e-7);
  CHECK_NEAR(u({0.4 + 1e-12, 0.3}), pulse([](const auto& m) { return m.value(0.4, 1); }), 1e-7);
  CHECK_NEAR(u.content(0), pulse([](const auto& m) { return m.content(0); }), 1e-7 * u.heat_scale());
  CHECK_NEAR(u.flux_density(0, 1, 0.5), -pulse([](const auto& m) { return m.flow(0.4, 0); }), 1e-6);
  CHECK_NEAR(u.flux_density(1, 3, 0.5), -pulse([](const auto& m) { return m.flow(0, 0); }), 1e-5);

  const hl::HeatSolver solver(waved.scene, waved.walls, options);
  const hl::Harmonic wave = solver.harmonic({}, 3);
  const auto complex = [](hl::Phasor own) { return std::polar(own.amplitude, own.phase); };
  const scenes::Layers::Mode mode = waved.mode({0, 3});
  CHECK(std::abs(complex(wave({0.7, 0.5})) - mode.value(0.7, 1)) < 1e-7);
  CHECK(std::abs(complex(wave.content(0)) - mode.content(0)) < 1e-7);
  CHECK(std::abs(complex(wave.flux(0)) - mode.flow(0, 0) + mode.flow(0.4, 0)) < 1e-6);

  const Complex s(-1, 4);
  const hl::HelmholtzSolution transform =
      hl::HelmholtzSolver(waved.scene, waved.walls, options).solve(hl::Uniform{0.5}, s);
  const scenes::Layers::Mode both(waved.layers, s, 0, {.uniform = 0.5, .lasting = 3.0 / (s * s + 9.0)});
  CHECK(std::abs(transform({0.2, 0.5}) - both.value(0.2, 0)) < 1e-7);
  CHECK(std::abs(transform({0.9, 0.5}) - both.value(0.9, 1)) < 1e-7);
}

TEST_CASE("in a sealed room the heat ends up in proportion to the capacities", "[materials]") {
  hl::Scene scene = room_of(rectangle(0, {4, 1}));
  hl::BoundaryConditions walls;
  walls.set(0, hl::Reflecting{})
      .fill(scene.add(rectangle({1, -1}, {3, 2})), {.diffusivity = 5, .capacity = 4, .permeability = 1e-9});
  walls.set(scene.add(hl::Slit({2, -1}, {2, 2})), hl::Reflecting{});
  const hl::HeatSolver solver(scene, walls, {.tolerance = 1e-8});
  const hl::InitialHeat heat = hl::PointSource{{0.5, 0.5}} + hl::Patch{rectangle({2.5, 0}, {3.5, 1}), 2};
  const hl::SteadyState u = solver.steady(heat);
  CHECK_NEAR(u({1.5, 0.5}), 0.2, 1e-8);
  CHECK_NEAR(u({3.9, 0.5}), 1, 1e-8);
  CHECK_NEAR(u.content(1), 4.8, 1e-7);
  // On the way each side is well mixed, and the difference decays at the rate P (1 + 1/4).
  CHECK_NEAR(solver.capture(hl::PointSource{{0.5, 0.5}}, 1e9).content(1, 1e9), 0.8 * (1 - std::exp(-1.25)), 2e-8);
}

TEST_CASE("a particle that decays in a filled body has arrived there", "[materials]") {
  // In a disk that is all one material, the time is exponential.
  hl::Scene scene = room_of(hl::Disk(0, 1));
  hl::BoundaryConditions walls;
  walls.set(0, hl::Reflecting{})
      .fill(scene.add(rectangle({-2, -2}, {2, 2})), {.diffusivity = 0.3, .capacity = 5, .decay_rate = 2});
  const hl::Options options{.tolerance = 1e-6};
  const hl::ArrivalLaw law = hl::HeatSolver(scene, walls, options).first_passage({1e-3, 10}).from(0.3);
  CHECK_NEAR(law.quantile(0.5), std::log(2) / 2, 1e-5);
  CHECK_NEAR(law.fastest_of(10).survival(0.1), std::exp(-2), 1e-5);
  std::mt19937_64 generator(1);
  CHECK(law.sample(generator).body == 1);
  CHECK_NEAR(hl::mean_first_passage_time(scene, 0.3, walls, options), 0.5, 1e-5);
  CHECK_NEAR(hl::slowest_decay_rate(scene, walls, options), 2, 1e-5);
  CHECK_NEAR(hl::splitting_probabilities(scene, 0.3, walls, options)[1], 1, 1e-6);
  const hl::FirstPassage tails =
      hl::HeatSolver(scene, walls, {.tolerance = 1e-4, .relative = true}).first_passage({1, 5});
  CHECK_NEAR(tails.survival(0.3, 5) / std::exp(-10), 1, 1e-4);
}

TEST_CASE("a relative tolerance among materials is met, or the miss shows", "[materials]") {
  hl::Scene scene;
  scene.add(hl::Disk(0, 1));
  const hl::Options options{.tolerance = 1e-3, .relative = true};
  const hl::HeatSolver plain(scene, options);
  const hl::BoundaryConditions walls = hl::BoundaryConditions().fill(scene.add(hl::Disk(1.5, 0.8)), {1});
  const hl::HeatSolver filled(scene, walls, options);
  const hl::Solution u = filled.solve(hl::PointSource{2}, 0.025);
  CHECK(u.converged());
  CHECK_NEAR(u.cumulative_flux(0) / plain.solve(hl::PointSource{2}, 0.025).cumulative_flux(0), 1, 2e-3);
  CHECK_FALSE(filled.solve(hl::PointSource{2}, 0.003).converged());
}

TEST_CASE("a plain corner converges at any contrast, and so does that of a checkerboard", "[materials]") {
  // By Keller's duality, the conductances of a square with k and with 1 / k have the product 1.
  const auto across = [](double conductivity, bool checkered, double tolerance) {
    hl::Scene scene = room_of(rectangle(0, {1, 1}));
    hl::BoundaryConditions walls;
    walls.set(0, hl::Reflecting{}).set(0, 1, hl::Absorbing{}).set(0, 3, hl::Dirichlet{1.0});
    walls.fill(scene.add(checkered ? rectangle(0, {0.5, 0.5}) : rectangle({0.25, 0.25}, {0.75, 0.75})), {conductivity});
    if (checkered) walls.fill(scene.add(rectangle({0.5, 0.5}, {1, 1})), {conductivity});
    return hl::HeatSolver(scene, walls, {.tolerance = tolerance}).steady();
  };
  const hl::SteadyState good = across(1e6, false, 1e-6), poor = across(1e-6, false, 1e-6);
  CHECK((good.converged() && poor.converged()));
  CHECK_NEAR(good.flux(0, 1), std::sqrt((1 + 3e6) / (3 + 1e6)), 1e-6);  // Obnosov's formula
  CHECK_NEAR(good.flux(0, 1) * poor.flux(0, 1), 1, 1e-6);
  const hl::SteadyState mild = across(4, true, 1e-4), harsh = across(1e4, true, 1e-4);
  CHECK(mild.converged());
  CHECK_NEAR(mild.flux(0, 1), 2, 1e-4);
  CHECK(harsh.converged());
  CHECK_NEAR(harsh.flux(0, 1), 100, 1e-2);
}

TEST_CASE("the roof of ISO 10211 has its published temperatures and heat flow", "[materials]") {
  const examples::Roof roof;
  const hl::SteadyState u = roof.solve(1e-4);
  CHECK(u.converged());
  for (const auto& [name, at, published] : examples::Roof::readings) CHECK_NEAR(u(at), published, 0.05);
  CHECK_NEAR(roof.flow(u), examples::Roof::published_flow, 0.05);
  CHECK_NEAR(u.flux(roof.room, 0), -roof.flow(u), 1e-3);
}

TEST_CASE("a nucleus has its area whether it comes before its cell or after", "[materials]") {
  const auto in_nucleus = [](bool first) {
    hl::Scene scene;
    hl::BoundaryConditions walls;
    for (const bool nucleus : {first, !first})
      walls.fill(scene.add(hl::Disk(0, nucleus ? 0.4 : 1)), {nucleus ? 0.1 : 1});
    const hl::SteadyState u = hl::HeatSolver(scene, walls, {.tolerance = 1e-6}).steady(hl::Uniform{3});
    return u.content(first ? 0 : 1);
  };
  for (const bool first : {true, false}) CHECK_NEAR(in_nucleus(first), 3 * pi * 0.16, 3e-6);
}

TEST_CASE("from a source at a corner, or very close to it, each edge gets the heat that its angle gives",
          "[materials]") {
  const hl::HeatSolver solver(rectangle({1, 1}, {5, 5}), hl::BoundaryConditions().fill(0, {1}), {.tolerance = 1e-5});
  for (const Point offset : {Point(), Point(1e-6, 3e-7)}) {
    const Point source = Point(1, 1) + offset;
    const double angle = offset == 0.0 ? pi / 4 : std::arg(offset), t = 0.1;
    const hl::Solution u = solver.solve(hl::PointSource{source}, t);
    const double estimate = converged_estimate(u), off = std::abs(offset);
    CHECK_NEAR(u({1.2, 0.9}), free_heat(Point(1.2, 0.9) - source, t), estimate * u.temperature_scale());
    CHECK_NEAR(u.cumulative_flux(0, 0), -(pi - angle) / (2 * pi), estimate + off);
    CHECK_NEAR(u.cumulative_flux(0, 3), -(pi / 2 + angle) / (2 * pi), estimate + off);
  }
}

TEST_CASE("among materials the solution is linear in the heat, down to its limit", "[materials]") {
  const hl::HeatSolver solver(hl::Disk(0, 0.3), hl::BoundaryConditions().fill(0, {1}),
                              {.diffusivity = 1, .tolerance = 1e-3});
  for (const double strength : {1e-149, 1e149}) {
    // So late, the square of the solution is no double.
    for (const double t : {1.0, 1e20}) {
      const hl::Solution u = solver.solve(hl::PointSource{0.5, strength}, t);
      CHECK_NEAR(u(0.5) / strength * 4 * pi * t, 1, converged_estimate(u));
    }
  }
  CHECK_REFUSED(solver.solve(hl::PointSource{0.5, 1e-170}, 1), "the strongest source of heat has the size 1e-170");
  CHECK_REFUSED(solver.steady(hl::Uniform{1e200}), "the limits are 1e-150 and 1e+150");
}
