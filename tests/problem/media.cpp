#include <boost/math/special_functions/bessel.hpp>
#include <heatlightning/fitting.hpp>
#include <heatlightning/modes.hpp>

#include "tests/support/shapes.hpp"

namespace {

hl::BoundaryConditions medium_of(const hl::Material& material) {
  return hl::BoundaryConditions().fill_medium(material);
}

hl::Density everywhere(double value) {
  return [value](Point) { return value; };
}

/// The rectangle from 0 to (1, 1/2), whose long sides reflect.
hl::BoundaryConditions along_strip(const hl::Material& material) {
  return medium_of(material).set(0, 0, hl::Reflecting{}).set(0, 2, hl::Reflecting{});
}

const hl::Scene media_strip = room_of(rectangle(0, {1, 0.5}));

}  // namespace

TEST_CASE("a function that is constant changes nothing", "[media]") {
  hl::Scene scene = room_of(rectangle(0, {2, 1}));
  scene.add(hl::Disk({1.3, 0.5}, 0.3));
  const auto solve = [&](const auto& as) {
    hl::BoundaryConditions walls = medium_of({as(2), as(0.7), as(0.4), as(0.3)});
    walls.set(0, hl::Robin{0.3}).fill(1, {as(0.5), as(2), as(1), as(-1), 4, {{2, 3}}});
    return hl::HeatSolver(scene, walls, {.tolerance = 1e-5}).solve(hl::PointSource{{0.5, 0.4}}, 0.3);
  };
  const hl::Solution numbers = solve(std::identity()), functions = solve(everywhere);
  const double allowed = converged_estimate(numbers) + converged_estimate(functions);
  for (const Point z : {Point(0.2, 0.9), Point(1.3, 0.6), Point(2, 0)})
    CHECK_NEAR(functions(z), numbers(z), allowed * numbers.temperature_scale());
  CHECK_NEAR(functions.content(1), numbers.content(1), allowed * numbers.heat_scale());
  CHECK_NEAR(functions.flux(0), numbers.flux(0), allowed * numbers.flux_scale());
}

TEST_CASE("a constant tensor is a change of coordinates", "[media]") {
  // The map has the determinant 1, and the tensor is its product with its transpose.
  const auto map = [](Point z) { return Point(2 * z.real() + z.imag(), z.imag() / 2); };
  const std::vector<Point> corners{{0, 0}, {2, 0}, {2, 1}, {1, 1}, {1, 2}, {0, 2}};
  const Point source(0.6, 1.2), z(1.2, 0.9);
  const auto walls = [](hl::BoundaryConditions given) { return given.set(0, 2, hl::Reflecting{}); };
  const hl::Solution plain =
      hl::HeatSolver(room_of(hl::Polygon(corners)), walls({}), {.tolerance = 1e-8}).solve(hl::PointSource{source}, 0.2);
  const hl::Solution u =
      hl::HeatSolver(room_of(hl::Polygon(hl::detail::mapped(corners, map))),
                     walls(medium_of({.diffusivity = 1, .anisotropy = hl::Tensor{5, 0.5, 0.25}})), {.tolerance = 1e-4})
          .solve(hl::PointSource{map(source)}, 0.2);
  const double allowed = converged_estimate(u) + converged_estimate(plain);
  for (const Point point : {z, Point(1, 1), source})
    CHECK_NEAR(u(map(point)), plain(point), allowed * u.temperature_scale());
  CHECK_NEAR(u.cumulative_flux(0, 3), plain.cumulative_flux(0, 3), allowed);
  CHECK_NEAR(hl::detail::dot(u.gradient(map(z)), map({0, 1})), plain.gradient(z).imag(), 1e-3);
  CHECK_NEAR(u.flux_density(0, 3, 0.4) * std::abs(map({0, 1})), plain.flux_density(0, 3, 0.4), 1e-3);
}

TEST_CASE("along a graded strip the resistances add, whatever the tensor is across it", "[media]") {
  const hl::Material graded{.diffusivity = [](Point z) { return std::exp(3 * z.real()); },
                            .capacity = [](Point z) { return std::exp(-z.real()); },
                            .anisotropy =
                                [](Point z) {
                                  return hl::Tensor{1, 0, 1 + z.real() + z.imag()};
                                }};
  const hl::HeatSolver solver(media_strip, along_strip(graded).set(0, 3, hl::Dirichlet{1}), {.tolerance = 1e-8});
  const hl::SteadyState u = solver.steady();
  const auto resistance = [](double x) { return (std::exp(-2 * x) - std::exp(-2.0)) / 2; };
  CHECK_NEAR(u({0.3, 0.1}), resistance(0.3) / resistance(0), converged_estimate(u));
  CHECK_NEAR(u.flux(0, 1), 0.5 / resistance(0), 100 * u.error_estimate());
  CHECK_NEAR(u.flux_density(0, 1, 0.3), 1 / resistance(0), 1e-6);
  const hl::EffectiveMedium whole = hl::effective_medium(media_strip, medium_of(graded), {.tolerance = 1e-8});
  const double allowed = converged_estimate(whole) * whole.conductivity().yy;
  CHECK_NEAR(whole.conductivity().xx, 1 / resistance(0), allowed);
  CHECK_NEAR(whole.diffusivity().xx * -std::expm1(-1), 1 / resistance(0), allowed);
  CHECK_NEAR(whole.flux({0.7, 0.2}, 1).real() * resistance(0), -1, 1e-4);
}

TEST_CASE("a string whose diffusivity grows as a square has the rates of a logarithmic one", "[media]") {
  const hl::BoundaryConditions walls = along_strip({.diffusivity = [](Point z) { return std::pow(1 + z.real(), 2); }});
  const double right = 0.25 + std::pow(pi / std::log(2), 2);
  const hl::DecayRate rate = hl::slowest_decay_rate(media_strip, walls, {.tolerance = 1e-8});
  CHECK_NEAR(rate.value() / right, 1, converged_estimate(rate));
  const hl::Modes modes = hl::slowest_modes(media_strip, 2, walls, {.tolerance = 1e-6});
  CHECK_NEAR(modes.rates()[0] / right, 1, converged_estimate(modes));
  const double x = 1.4;
  CHECK_NEAR(std::abs(modes({x - 1, 0.2})[0]), 2 * std::sin(pi * std::log2(x)) / std::sqrt(x * std::log(2)), 1e-3);
}

TEST_CASE("a spot of capacity between the first quadrature points slows a mode", "[media]") {
  // The conductivity stays 1. To first order, the rate falls by the spot's share of the mode's mass.
  const double height = 0.3, width = 0.03;
  const auto capacity = [=](Point z) { return 1 + height * std::exp(-std::norm((z - 0.3) / width)); };
  const hl::Modes modes = hl::slowest_modes(
      room_of(hl::Disk(0, 1)), 1,
      medium_of({.diffusivity = [=](Point z) { return 1 / capacity(z); }, .capacity = capacity}), {.tolerance = 1e-5});
  const double zero = boost::math::cyl_bessel_j_zero(0.0, 1),
               shape = boost::math::cyl_bessel_j(0, 0.3 * zero) / boost::math::cyl_bessel_j(1, zero),
               share = height * width * width * shape * shape;
  CHECK_NEAR(modes.rates()[0] / (zero * zero), 1 - share, converged_estimate(modes) + 0.01 * share);
}

TEST_CASE("corners under a tensor need few unknowns at a loose tolerance", "[media]") {
  // A quadrature that cannot tell the singular functions apart needs over four times as many.
  const hl::BoundaryConditions walls =
      medium_of({.diffusivity = 1, .anisotropy = hl::Tensor{1, 0, 1.0 / 30}}).set(0, hl::Reflecting{});
  const hl::Solution u = hl::HeatSolver(hl::Polygon({0, {1, 0.2}, {0.2, 0.7}}), walls, {.tolerance = 1e-4})
                             .solve(hl::PointSource{{1.1, 0.3}}, 3.0);
  CHECK(u.converged());
  CHECK(u.diagnostics().elements.value().unknowns < 30'000);
}

TEST_CASE("a decay that grows as a square leaves what Cameron and Martin found", "[media]") {
  const hl::HeatSolver solver(hl::Scene(),
                              medium_of({.diffusivity = 1, .decay_rate = [](Point z) { return std::norm(z); }}),
                              {.tolerance = 1e-6});
  const hl::Curves left = solver.measure(hl::PointSource{0}, {hl::AmountIn{hl::Disk(0, 30)}, hl::ValueAt{0}}, 0.7);
  CHECK_NEAR(left(0, 0.7), 1 / std::cosh(1.4), converged_estimate(left));
  CHECK_NEAR(left(1, 0.7), 1 / (2 * pi * std::sinh(1.4)), left.error_estimate() * left.scale(1, 0.7));
}

TEST_CASE("survival counts a decay that varies", "[media]") {
  const hl::HeatSolver solver(
      media_strip, along_strip({.diffusivity = 1, .decay_rate = [](Point z) { return 9 * z.real() * z.imag(); }}),
      {.tolerance = 1e-5});
  const Point start(0.4, 0.3);
  const hl::Curves left = solver.measure(hl::PointSource{start}, {hl::AmountIn{hl::Disk(0, 2)}}, 0.1);
  const hl::FirstPassage passage = solver.first_passage({0.05, 0.1});
  CHECK_NEAR(passage.survival(start, 0.1), left(0, 0.1), converged_estimate(left) + converged_estimate(passage));
}

TEST_CASE("a narrow spot of production is found, in a room and in the open", "[media][slow]") {
  const double width = 0.01, t = 1e-3;
  const Point centre(0.37, 0.23);
  const hl::BoundaryConditions walls =
      medium_of({.diffusivity = 1, .production = [=](Point z) { return free_heat(z - centre, width * width / 2); }});
  for (const hl::Scene& scene : {room_of(rectangle({-1, -1}, {1, 1})), hl::Scene()}) {
    const hl::Curves u = hl::HeatSolver(scene, walls, {.tolerance = 1e-5}).measure({}, {hl::ValueAt{centre}}, t);
    CHECK_NEAR(u(0, t), std::log1p(2 * t / (width * width)) / (4 * pi), converged_estimate(u) * u.scale(0, t));
    CHECK(u.scale(0, t) < 10);
  }
}

TEST_CASE("a thin barrier or a jump in a function is resolved, or shows in the estimate", "[media][slow]") {
  const auto passed = [](const hl::Density& diffusivity, double tolerance) {
    return hl::HeatSolver(media_strip, along_strip({.diffusivity = diffusivity}).set(0, 3, hl::Dirichlet{1}),
                          {.tolerance = tolerance})
        .measure({}, {hl::FluxInto{0, 1}});
  };
  const hl::Readings thin =
      passed([](Point z) { return 1 / (1 + 30 * std::exp(-std::pow((z.real() - 0.437) / 0.005, 2))); }, 1e-6);
  CHECK_NEAR(thin(0), 0.5 / (1 + 0.15 * std::sqrt(pi)), converged_estimate(thin) * thin.scale(0));
  const hl::Readings jump = passed([](Point z) { return z.real() < 0.437 ? 1 : 3; }, 1e-3);
  CHECK_NEAR(jump(0), 0.5 / (0.437 + 0.563 / 3), jump.error_estimate() * jump.scale(0));
}

TEST_CASE("after a pulse, a field is found where the medium rises and falls", "[media][slow]") {
  hl::Scene scene = room_of(rectangle({-1, -1}, {1, 1}));
  scene.add(hl::Disk({-0.5, -0.6}, 0.15));
  const auto check = [&](const hl::Material& medium, Point source, double time, double tolerance, Point at) {
    const auto solver = [&](double wanted) {
      return hl::HeatSolver(scene, medium_of(medium).set(0, hl::Reflecting{}), {.tolerance = wanted});
    };
    const hl::Emitter pulse{source, 1, hl::TimeProfile::pulse(0, time / 3)};
    const hl::Solution u = solver(tolerance).solve(pulse, time);
    CHECK_NEAR(u(at), solver(tolerance / 30).measure(pulse, {hl::ValueAt{at}}, time)(0, time),
               converged_estimate(u) * u.temperature_scale());
    return u.diagnostics().elements.value().unknowns;
  };
  const auto wave = [](Point z, double x, double y, double phase) {
    return std::sin(x * z.real() + y * z.imag() + phase);
  };

  SECTION("a slow stripe keeps the errors that were made round it") {
    const auto stripes = [&](Point z) { return std::exp(-5.989 * wave(z, 3.04792, 3.98186, 3.98528)); };
    CHECK(check({.diffusivity = stripes}, {0.276514, 0.348241}, 0.58213, 8e-6, {0.49, 0.52}) < 120'000);
  }
  SECTION("the fifth degree gains little over the fourth") {
    const auto capacity = [&](Point z) {
      return std::exp(-0.401356 * (wave(z, -5.79854, -0.868356, 1.38512) + wave(z, -4.4066, 1.16102, 0.933655) +
                                   wave(z, 4.17767, -1.95397, 3.78937) + wave(z, -0.891364, 6.15768, 2.4752)));
    };
    check({.diffusivity = [&](Point z) { return 1 / capacity(z); }, .capacity = capacity}, {-0.0861974, 0.675463},
          0.0879373, 6.823e-4, {-0.738115, 0.989891});
  }
}

TEST_CASE("waves on a lattice conduct as their harmonic mean across, and as their mean along", "[media]") {
  hl::Scene scene;
  scene.repeat(1, {0.3, 0.5});
  const auto waves = [](Point z) { return 2 + std::sin(4 * pi * z.imag()); };
  const hl::EffectiveMedium whole = hl::effective_medium(scene, medium_of({.diffusivity = waves}), {.tolerance = 1e-7});
  CHECK_NEAR(whole.diffusivity().xx, 2, 2 * converged_estimate(whole));
  CHECK_NEAR(whole.diffusivity().yy, std::sqrt(3), 2 * whole.error_estimate());
  // Early, particles feel the mean; late, the harmonic mean.
  const hl::ApparentDiffusivity apparent =
      hl::apparent_diffusivity(scene, {1e-7, 1e4}, medium_of({.diffusivity = waves}), {.tolerance = 1e-5});
  CHECK_NEAR(apparent.at(1e-7).yy, 2, 3 * converged_estimate(apparent) + 1e-5);
  CHECK_NEAR(apparent.at(1e4).yy, std::sqrt(3), 3 * apparent.error_estimate());
  CHECK_REFUSED(hl::effective_medium(scene, medium_of({.diffusivity = [](Point z) { return 2 + std::sin(z.real()); }})),
                "the scene repeats, but the medium does not");
}

TEST_CASE("the numbers inside a function or a tensor have derivatives", "[media][slow]") {
  const auto model = [](const std::vector<double>& p) {
    const hl::Material graded{.diffusivity = [a = p[0]](Point z) { return 1 / (1 + a * z.real()); },
                              .anisotropy = hl::Tensor{p[1], 0, 1}};
    return hl::Experiment(
        hl::HeatSolver(media_strip, along_strip(graded).set(0, 3, hl::Dirichlet{p[2]}), {.tolerance = 1e-5}), {},
        {hl::FluxInto{0, 1}});
  };
  // The flux is p[1] p[2] / (2 + p[0]).
  const hl::Sensitivities got = hl::sensitivities(model, {2, 1, 3}, {{0, hl::detail::infinity}});
  CHECK(got.converged());
  CHECK_NEAR(got(0, 0), -3.0 / 16, got.error(0, 0));
  CHECK_NEAR(got(0, 1), 0.75, got.error(0, 1));
  CHECK_NEAR(got(0, 2), 0.25, got.error(0, 2));
}

TEST_CASE("a function or a tensor that is out of its range is refused with the place", "[media]") {
  const auto solve = [](const hl::Material& material) {
    return hl::HeatSolver(media_strip, medium_of(material), {.tolerance = 1e-3})
        .capture(hl::PointSource{{0.2, 0.2}}, 0.1);
  };
  const auto beyond = [](double bad) { return [bad](Point z) { return z.real() > 0.9 ? bad : 1; }; };
  CHECK_REFUSED(solve({.diffusivity = beyond(0)}), "): the diffusivity must");
  CHECK_REFUSED(solve({.diffusivity = 1, .capacity = beyond(NAN)}), "): the capacity must");
  CHECK_REFUSED(solve({.diffusivity = 1, .decay_rate = beyond(-1)}), "): the decay rate must");
  CHECK_REFUSED(solve({.diffusivity = 1, .production = beyond(INFINITY)}), "the medium at (0.9");
  CHECK_REFUSED(solve({.diffusivity = 1, .anisotropy = hl::Tensor{1, 2, 1}}), "positive definite");
  CHECK_REFUSED(solve({.diffusivity = 1,
                       .anisotropy =
                           [](Point z) {
                             return hl::Tensor{1, z.real() > 0.9 ? 1.5 : 0, 1};
                           }}),
                "at (0.9");
  CHECK_REFUSED(solve({.diffusivity = 1, .permeability = everywhere(1)}), "permeability");
  CHECK_REFUSED(hl::HeatSolver(media_strip, medium_of({.diffusivity = everywhere(1)}), {.engine = hl::Engine::poles})
                    .solve(hl::PointSource{{0.2, 0.2}}, 0.1),
                "poles");
}
