#include <heatlightning/fitting.hpp>
#include <heatlightning/modes.hpp>

#include "tests/support/shapes.hpp"

namespace {

hl::Scene revolved(hl::Scene scene) {
  scene.revolve();
  return scene;
}

template <hl::Geometry Shape>
hl::Scene solid_of(const Shape& shape) {
  hl::Scene scene;
  scene.add(shape);
  return revolved(scene);
}

void check_uptake(const hl::Scene& scene, double right) {
  const hl::Readings rate = hl::HeatSolver(scene, {.tolerance = 1e-6}).measure(hl::Uniform{1}, {hl::FluxInto{0}});
  CHECK_NEAR(rate(0), right, converged_estimate(rate) * rate.scale(0));
  CHECK(rate.scale(0) < 10 * right);
}

}  // namespace

TEST_CASE("spheres, plates and spheroids take in 4 pi times their capacitance", "[revolved]") {
  check_uptake(solid_of(hl::Disk({0, 3}, 1)), 4 * pi);
  check_uptake(solid_of(hl::Slit(0, 1)), 8);
  check_uptake(solid_of(hl::Slit(-0.5, 1)), 8);
  check_uptake(solid_of(hl::Ellipse(0, 0.6, 1)), 4 * pi * 0.8 / std::acosh(1 / 0.6));
}

TEST_CASE("a point, a ring and a Gaussian spread as in space", "[revolved]") {
  const hl::HeatSolver solver(revolved({}), {.tolerance = 1e-5});
  const auto kernel = [](double distance, double t) { return free_heat(distance, t) / std::sqrt(4 * pi * t); };
  const hl::Solution u = solver.solve(hl::PointSource{{0, 1}}, 0.3);
  CHECK_NEAR(u.temperature_scale(), kernel(0, 0.3), 1e-15);
  for (const Point z : {Point(0), Point(0.5, 1.2), Point(-0.5, 1.2)})
    CHECK_NEAR(u(z), kernel(std::abs(z - Point(0, 1)), 0.3), converged_estimate(u) * u.temperature_scale());
  const hl::Curves ring = solver.measure(hl::PointSource{1}, {hl::ValueAt{0}, hl::AmountIn{hl::Disk(0, 20)}}, 0.3);
  CHECK_NEAR(ring(0, 0.3), kernel(1, 0.3), converged_estimate(ring) * ring.scale(0, 0.3));
  CHECK_NEAR(ring(1, 0.3), 1, ring.error_estimate());
  const hl::Curves cloud = solver.measure(hl::Gaussian{0, 0.4}, {hl::ValueAt{0.5}}, 0.3);
  CHECK_NEAR(cloud(0, 0.3), kernel(0.5, 0.38), converged_estimate(cloud) * cloud.scale(0, 0.3));
}

TEST_CASE("in space the temperature is right at a point source, and at an emitter that is off", "[revolved]") {
  // The body changes nothing, but makes the elements small at the source.
  const hl::HeatSolver solver(solid_of(hl::Polygon({{0, -1}, {1, -1}, 1, 0})),
                              hl::BoundaryConditions().fill(0, {.diffusivity = 1}), {.tolerance = 1e-3});
  const Point z(0, 1e-4);
  const double peak = std::pow(4 * pi, -1.5);
  const hl::Solution released = solver.solve(hl::PointSource{z}, 1.0);
  CHECK_NEAR(released(z), peak, converged_estimate(released) * released.temperature_scale());
  const hl::Solution emitted = solver.solve(hl::Emitter{z, 1, hl::TimeProfile::pulse(0, 0.5)}, 1.0);
  CHECK_NEAR(emitted(z), 2 * peak * (std::sqrt(2.0) - 1), converged_estimate(emitted) * emitted.temperature_scale());
}

TEST_CASE("in space, what sites give back at a point source is found", "[revolved]") {
  // With the rates 1 and 1, the transform is exp(-q r) / (4 pi r) for q^2 = s (s + 2) / (s + 1). At the source that
  // leaves -q / (4 pi), which is inverted along its cuts. The 1 / r has no part after the start.
  const hl::HeatSolver solver(
      revolved({}), hl::BoundaryConditions().fill_medium({.diffusivity = 1, .binding = {{1, 1}}}), {.tolerance = 1e-4});
  double right = 0;
  const hl::detail::GaussRule& rule = hl::detail::gauss(48);
  for (std::size_t k = 0; k < rule.size(); ++k) {
    const double angle = pi / 2 * rule.nodes[k], slow = std::pow(std::sin(angle), 2), v = 7 * rule.nodes[k],
                 fast = 2 + v * v;
    right += rule.weights[k] *
             (pi * slow * std::sqrt(2 - slow) * std::exp(-slow) +
              14 * v * v * std::sqrt(fast / (fast - 1)) * std::exp(-fast)) /
             (4 * pi * pi);
  }
  const hl::Solution u = solver.solve(hl::PointSource{{0, 0.3}}, 1.0);
  CHECK_NEAR(u({0, 0.3}), right, converged_estimate(u) * u.temperature_scale());
}

TEST_CASE("a filled torus that touches the axis keeps a uniform temperature in a flow", "[revolved][slow]") {
  const hl::BoundaryConditions walls = hl::BoundaryConditions().fill(0, {.diffusivity = 0.2, .permeability = 0.003});
  const hl::Curves u = hl::HeatSolver(solid_of(hl::Disk(1, 1)), walls, {.tolerance = 3e-5, .flow = {0, 1.5}})
                           .measure(hl::Uniform{1}, {hl::ValueAt{{0.1, 0.6}}, hl::ValueAt{0.1}}, 0.3);
  for (const std::size_t k : {0U, 1U}) CHECK_NEAR(u(k, 0.3), 1, converged_estimate(u) * u.scale(k, 0.3));
}

TEST_CASE("a wall keeps its value where it meets the axis under a tilted tensor", "[revolved]") {
  // Its flux is along the axis, and the same everywhere.
  const auto cone = [](Point z) { return z.imag() - z.real() / 2; };
  hl::BoundaryConditions walls;
  walls.fill_medium({.diffusivity = 1, .anisotropy = hl::Tensor{2, 1, 1}}).set(0, hl::Dirichlet{cone});
  const hl::SteadyState u =
      hl::HeatSolver(revolved(room_of(rectangle({-1, -1}, {1, 1}))), walls, {.tolerance = 1e-8}).steady();
  for (const Point z : {Point(1e-7, -1), Point(1e-6, -1 + 1e-7), Point(0.5, 0.2)})
    CHECK_NEAR(u(z), cone(z), 1.5 * converged_estimate(u));
}

TEST_CASE("a ring far from the axis is the plane", "[revolved]") {
  const double radius = 1e7;
  const auto caught = [](double x, bool revolve) {
    hl::Scene scene;
    scene.add(rectangle({x - 1, -1}, {x + 1, 1}));
    scene.add(hl::Disk({x + 2, 2}, 0.5));
    const auto walls = hl::BoundaryConditions().set(0, hl::Robin{2}).fill(1, {.diffusivity = 2, .permeability = 3});
    return hl::HeatSolver(revolve ? revolved(scene) : scene, walls, {.tolerance = 1e-6})
        .capture(hl::PointSource{{x + 2, 0.5}}, 1);
  };
  const hl::Shares ring = caught(radius, true), plane = caught(0, false);
  const double allowed = converged_estimate(ring) + converged_estimate(plane) + 1 / radius;
  CHECK_NEAR(ring.cumulative_flux(0, 1), plane.cumulative_flux(0, 1), allowed);
  CHECK_NEAR(ring.content(1, 1), plane.content(1, 1), allowed);
}

TEST_CASE("a ball has its own rates, mean times and modes", "[revolved]") {
  const hl::Scene ball = revolved(room_of(hl::Disk(0, 1)));
  const hl::Options options{.tolerance = 1e-6};
  CHECK_NEAR(hl::mean_first_passage_time(ball, {0.3, 0.4}, {}, options), 0.75 / 6, 1e-6);
  const hl::Modes modes = hl::slowest_modes(ball, 2, {}, options);
  CHECK_NEAR(modes.rates()[0] / (pi * pi), 1, converged_estimate(modes));
  CHECK_NEAR(modes.rates()[1] / std::pow(4.493409457909064, 2), 1, modes.error_estimate());
  CHECK_NEAR(std::abs(modes(0.5)[0]), std::sqrt(2 / pi), 1e-3);
  const hl::Curves left = hl::HeatSolver(ball, options).measure(hl::Uniform{1}, {hl::MeanOver{hl::Disk(0, 2)}}, 0.5);
  CHECK_NEAR(left(0, 0.5), 6 / (pi * pi) * std::exp(-pi * pi / 2), converged_estimate(left));
}

TEST_CASE("in space a particle may escape, and its arrival has Smoluchowski's law", "[revolved]") {
  const hl::Scene sphere = solid_of(hl::Disk(0, 1));
  const hl::Options options{.tolerance = 1e-5};
  const hl::SplittingField chance(sphere, {}, options);
  for (const Point z : {Point(1.5, 2), Point(0, -1e4)})
    CHECK_NEAR(chance(z, 0), 1 / std::abs(z), converged_estimate(chance));
  const hl::FirstPassage passage = hl::HeatSolver(sphere, options).first_passage({0.5, 2});
  CHECK_NEAR(passage.probability({1.2, 1.6}, 1, 0), std::erfc(0.5) / 2, converged_estimate(passage));
}

TEST_CASE("the current to a reactive sphere has the derivatives of Collins and Kimball's formula", "[revolved][slow]") {
  const auto model = [](const std::vector<double>& p) {
    return hl::Experiment(hl::HeatSolver(solid_of(hl::Disk(0, p[2])), hl::BoundaryConditions().set(0, hl::Robin{p[1]}),
                                         {.diffusivity = p[0], .tolerance = 1e-5}),
                          hl::Uniform{1}, {hl::FluxInto{0}});
  };
  // The current is 4 pi D k a^2 / (D + k a).
  const hl::Sensitivities got = hl::sensitivities(model, {1, 3, 1}, {{0, hl::detail::infinity}});
  CHECK(got.converged());
  CHECK_NEAR(got(0, 0), 9 * pi / 4, got.error(0, 0));
  CHECK_NEAR(got(0, 1), pi / 4, got.error(0, 1));
  CHECK_NEAR(got(0, 2), 15 * pi / 4, got.error(0, 2));
}

TEST_CASE("what has no meaning in space is refused", "[revolved]") {
  const hl::Scene sphere = solid_of(hl::Disk(0, 1));
  CHECK_REFUSED(hl::logarithmic_capacity(sphere), "belongs to the plane");
  CHECK_REFUSED(hl::effective_medium(revolved(room_of(rectangle(0, {1, 1})))), "revolved");
  CHECK_REFUSED(hl::HeatSolver(sphere).solve(hl::PointSource{-2}, 1), "axis");
  CHECK_REFUSED(hl::HeatSolver(sphere, {.flow = 1}).solve(hl::PointSource{2}, 1), "along the axis");
  hl::Scene lattice = sphere;
  CHECK_REFUSED((lattice.repeat(3, {0, 3}), hl::HeatSolver(lattice)), "revolved");
}
