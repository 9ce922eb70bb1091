#include <boost/math/special_functions/bessel.hpp>
#include <boost/math/special_functions/expint.hpp>

#include "tests/support/shapes.hpp"
#include "tests/survey/bromwich.hpp"

namespace {

using boost::math::cyl_bessel_i, boost::math::cyl_bessel_k;

/// Checks a reading against its scale and the estimate.
void check_reading(const hl::Curves& curves, std::size_t probe, double time, double want) {
  CAPTURE(probe, time);
  CHECK_NEAR(curves(probe, time), want, converged_estimate(curves) * curves.scale(probe, time));
}

void check_reading(const hl::Readings& steady, std::size_t probe, double want) {
  CAPTURE(probe);
  CHECK_NEAR(steady(probe), want, converged_estimate(steady) * steady.scale(probe));
}

/// A room with a solid, and a filled body that binds, in a medium that binds.
struct Nucleus {
  hl::Scene scene = room_of(hl::Polygon({{0, 0}, {5, 0}, {4, 3}, {2.5, 2}, {0, 3}}));
  std::size_t solid = scene.add(rectangle({1, 1}, {1.6, 1.5})), cell = scene.add(hl::Disk({3.3, 1}, 0.6));
  hl::BoundaryConditions walls =
      hl::BoundaryConditions()
          .set(0, hl::Reflecting{})
          .set(solid, hl::Robin{0.7})
          .fill(cell, {.diffusivity = 0.4, .capacity = 1.5, .permeability = 2, .binding = {{3, 1}}})
          .fill_medium({.diffusivity = 2, .binding = {{0.5, 2}}});
};

}  // namespace

TEST_CASE("a bleached disk in the open plane recovers as Soumpasis found", "[readings][slow]") {
  const hl::Disk spot(0, 1);
  const hl::Curves curves = hl::HeatSolver(hl::Scene(), {.tolerance = 1e-8})
                                .measure(hl::Uniform{1} + hl::InitialHeat(hl::Patch{spot, -1}),
                                         {hl::MeanOver{spot}, {hl::ValueAt{0}, 10, 3}, hl::ValueAt{1e6}}, {0.1, 10});
  for (const double t : {0.1, 1.0, 10.0}) {
    const double x = 1 / (2 * t);
    check_reading(curves, 0, t, std::exp(-x) * (cyl_bessel_i(0, x) + cyl_bessel_i(1, x)));
    check_reading(curves, 1, t, 3 + 10 * std::exp(-x / 2));
    check_reading(curves, 2, t, 1);
  }
  CHECK(curves.scale(1, 1) == 10);
  CHECK(curves.values(1) == std::vector{curves(0, 1), curves(1, 1), curves(2, 1)});
}

TEST_CASE("with binding, a bleached disk in a round room recovers as Sprague found", "[readings]") {
  const hl::Disk spot(0, 1);
  const auto walls =
      hl::BoundaryConditions().set(0, hl::Reflecting{}).fill_medium({.diffusivity = 1, .binding = {{2, 0.5}}});
  const hl::Curves curves = hl::HeatSolver(room_of(hl::Disk(0, 9)), walls, {.tolerance = 1e-9})
                                .measure(hl::Patch{spot}, {{hl::AmountIn{spot}, 1 / (5 * pi)}}, 0.5);
  // So soon, the room is as good as open. The amount is the integral of I0 inside the disk, with what is bound.
  const double want = scenes::Bromwich::at(0.5)([](Complex s) {
    const Complex held = 1.0 + 2.0 / (s + 0.5), alpha = std::sqrt(s * held);
    const auto i1 = [&](double angle) { return std::exp(alpha * (std::cos(angle) - 1)) * std::cos(angle) / pi; };
    const Complex scaled(integrate([&](double a) { return i1(a).real(); }, 0, pi, 4),
                         integrate([&](double a) { return i1(a).imag(); }, 0, pi, 4));
    return (1.0 - 2.0 * scaled * hl::bessel_k_scaled(1, alpha) * held / 5.0) / s;
  });
  check_reading(curves, 0, 0.5, want);
}

TEST_CASE("both engines read a source and a well in the open plane, however close", "[readings][slow]") {
  for (const hl::Engine engine : {hl::Engine::poles, hl::Engine::elements}) {
    const hl::HeatSolver solver(hl::Scene(), {.diffusivity = 2, .tolerance = 1e-7, .engine = engine});
    const hl::Curves release = solver.measure(
        hl::PointSource{1},
        {hl::ValueAt{1}, hl::AmountIn{hl::Disk(1, 2)}, hl::AmountIn{rectangle({1, -1e5}, {1e5, 1e5})}}, {0.3, 3});
    check_reading(release, 0, 0.3, free_heat(0, 0.6));
    check_reading(release, 1, 3, -std::expm1(-1.0 / 6));
    check_reading(release, 2, 3, 0.5);
    CHECK(release.scale(2, 3) == 1);
    // Theis's solution.
    const hl::Curves well = solver.measure(hl::Emitter{0, -3}, {hl::ValueAt{1e-4}, hl::ValueAt{2}}, 5);
    check_reading(well, 0, 5, -3 / (8 * pi) * boost::math::expint(1, 1e-8 / 40));
    check_reading(well, 1, 5, -3 / (8 * pi) * boost::math::expint(1, 4.0 / 40));
  }
}

TEST_CASE("a patch and an amount can change places", "[readings]") {
  const Nucleus nucleus;
  const hl::HeatSolver solver(nucleus.scene, nucleus.walls, {.tolerance = 1e-5});
  const hl::ClosedShape first = hl::Ellipse({1, 1}, 1.5, 0.4, 0.5), second = {{1.2, -1}, {3.4, 1.2}, {1.3, 4}};
  const hl::Curves there = solver.measure(hl::Patch{first}, {hl::AmountIn{second}}, {0.3, 2});
  const hl::Curves back = solver.measure(hl::Patch{second}, {hl::AmountIn{first}}, {0.3, 2});
  for (const double t : {0.3, 2.0}) {
    CHECK(there(0, t) > 0.1);
    CHECK_NEAR(there(0, t), back(0, t),
               converged_estimate(there) * there.scale(0, t) + converged_estimate(back) * back.scale(0, t));
  }
}

TEST_CASE("what probes read adds up to what was there, and agrees with the shares", "[readings]") {
  const Nucleus nucleus;
  const hl::HeatSolver solver(nucleus.scene, nucleus.walls, {.tolerance = 1e-5});
  const hl::InitialHeat heat = hl::InitialHeat(hl::PointSource{{2, 0.5}}) + hl::UniformIn{nucleus.cell, 0.5};
  const hl::Curves curves =
      solver.measure(heat,
                     {hl::AmountIn{hl::Disk(0, 100)}, hl::CapturedBy{nucleus.solid}, hl::ContentOf{nucleus.cell},
                      hl::CapturedBy{nucleus.cell}, hl::MeanOnWall{nucleus.solid}, hl::FluxInto{nucleus.solid}},
                     1.5);
  const double in_cell = 0.5 * 6 * pi * 0.36, allowed = 2 * converged_estimate(curves) * (1 + in_cell);
  CHECK_NEAR(curves(0, 1.5) + curves(1, 1.5), 1 + in_cell, allowed);
  CHECK_NEAR(curves(2, 1.5) - curves(3, 1.5), in_cell, allowed);
  CHECK_NEAR(0.7 * 2.2 * curves(4, 1.5), curves(5, 1.5), allowed);
  const hl::Shares shares = solver.capture(heat, 1.5);
  CHECK_NEAR(curves(2, 1.5), shares.content(nucleus.cell, 1.5), allowed + converged_estimate(shares) * (1 + in_cell));
}

TEST_CASE("a cold pocket counts in a mean, and each copy of a shape in a lattice", "[readings]") {
  hl::Scene rooms = room_of(rectangle(0, {4, 1}));
  rooms.add(rectangle({1, -1}, {2, 2}));
  const auto reflecting = hl::BoundaryConditions().set(0, hl::Reflecting{}).set(1, hl::Reflecting{});
  const std::vector<hl::Probe> probes{hl::MeanOver{hl::Disk(0, 9)}, hl::ValueAt{{3, 0.5}}, hl::MeanOnWall{1}};
  const hl::HeatSolver solver(rooms, reflecting, {.tolerance = 1e-6});
  check_reading(solver.measure(hl::PointSource{{0.3, 0.5}}, probes, 0.1), 0, 0.1, 1.0 / 3);
  const hl::Readings level = solver.measure(hl::PointSource{{0.3, 0.5}}, probes);
  for (const auto& [probe, want] : {std::pair(0U, 1.0 / 3), {1U, 0}, {2U, 0.5}}) check_reading(level, probe, want);

  hl::Scene lattice;
  lattice.add(hl::Disk(0, 0.3));
  lattice.repeat(1, {0, 1});
  const hl::Curves copies =
      hl::HeatSolver(lattice, hl::BoundaryConditions().set(0, hl::Reflecting{}), {.tolerance = 1e-6})
          .measure(hl::Patch{rectangle({5.2, -0.5}, {5.8, 0.5})}, {hl::AmountIn{rectangle({0.1, 7}, {3.1, 9})}}, 0.05);
  const double cap = 0.09 * std::acos(2.0 / 3) - 0.2 * std::sqrt(0.05);
  check_reading(copies, 0, 0.05, 6 * (0.6 - 2 * cap));
}

TEST_CASE("both engines read the steady state round a disk that is held at a value", "[readings]") {
  const auto walls = hl::BoundaryConditions().set(0, hl::Dirichlet{3});
  const double k0 = cyl_bessel_k(0, 1.0), k1 = cyl_bessel_k(1, 1.0);
  for (const hl::Engine engine : {hl::Engine::poles, hl::Engine::elements}) {
    const hl::Readings steady =
        hl::HeatSolver(hl::Disk(0, 1), walls, {.tolerance = 1e-7, .decay_rate = 1, .engine = engine})
            .measure({}, {hl::ValueAt{2}, hl::MeanOver{hl::Disk(0, 2)}, hl::MeanOnWall{0}, hl::FluxInto{0},
                          hl::CapturedBy{0}});
    check_reading(steady, 0, 3 * cyl_bessel_k(0, 2.0) / k0);
    check_reading(steady, 1, 2 * (k1 - 2 * cyl_bessel_k(1, 2.0)) / k0);
    check_reading(steady, 2, 3);
    check_reading(steady, 3, -6 * pi * k1 / k0);
    CHECK_REFUSED(steady(4), "probe 4: what is captured in the end cannot be given, for a source or a wall goes on");
  }
}

TEST_CASE("in the end each side of a strip has captured its share of a start", "[readings]") {
  const auto walls = hl::BoundaryConditions()
                         .set(0, 0, hl::Reflecting{})
                         .set(0, 2, hl::Reflecting{})
                         .fill_medium({.diffusivity = 3, .binding = {{1, 2}}});
  const hl::Readings steady = hl::HeatSolver(room_of(rectangle(0, {4, 1})), walls, {.tolerance = 1e-7})
                                  .measure(hl::InitialHeat(hl::PointSource{{1, 0.3}}) + hl::Uniform{2},
                                           {hl::CapturedBy{0, 1}, hl::CapturedBy{0, 3}, hl::ValueAt{2}});
  check_reading(steady, 0, 0.25 + 6);
  check_reading(steady, 1, 0.75 + 6);
  check_reading(steady, 2, 0);
}

TEST_CASE("a background and the medium's production reach probes that are far from everything", "[readings]") {
  const auto walls =
      hl::BoundaryConditions().fill_medium({.diffusivity = 1, .capacity = 2, .decay_rate = 0.5, .production = 3});
  const hl::HeatSolver solver(hl::Disk(0, 1), walls, {.tolerance = 1e-6});
  check_reading(solver.measure(hl::Uniform{1}, {hl::AmountIn{hl::Disk(500, 1)}}, 2), 0, 2,
                2 * pi * (3 - 2 * std::exp(-1)));
  check_reading(solver.measure({}, {hl::ValueAt{1e4}}), 0, 3);
  const hl::HeatSolver insulated(hl::Disk(0, 1), hl::BoundaryConditions().set(0, hl::Reflecting{}));
  check_reading(insulated.measure(hl::Uniform{2}, {hl::MeanOver{hl::Disk(1, 1)}}), 0, 2);
}

TEST_CASE("where two solids touch, a value is refused unless their walls hold it", "[readings]") {
  hl::Scene scene;
  scene.add(rectangle({-1, -1}, 0));
  scene.add(rectangle(0, {1, 1}));
  const auto read = [&](const hl::BoundaryConditions& walls) {
    return hl::HeatSolver(scene, walls, {.tolerance = 1e-3})
        .measure(hl::PointSource{{1, -1}}, {hl::ValueAt{0}}, 1)(0, 1);
  };
  CHECK_REFUSED(read(hl::BoundaryConditions().set(0, hl::Reflecting{}).set(1, hl::Robin{1})), "is where walls touch");
  CHECK_NEAR(read({}), 0, 1e-3 / (4 * pi));
  scene.add(rectangle({1, 0}, {2, 1}));
  CHECK_NEAR(hl::HeatSolver(scene).exposed_length(1), 3, 1e-12);
}

TEST_CASE("the mean on a wall is 0 long after a source in a narrow gap was absorbed across it", "[readings]") {
  hl::Scene scene;
  scene.add(hl::Disk(-0.5, 0.5));
  scene.add(hl::Disk(0.25, 0.25));
  for (const double y : {0.017, 0.022, 0.025}) {
    const hl::HeatSolver solver(scene, hl::BoundaryConditions().set(0, hl::Robin{0.2}),
                                {.tolerance = 4e-5, .engine = hl::Engine::poles});
    const hl::Curves mean = solver.measure(hl::PointSource{{0, y}}, std::vector<hl::Probe>{hl::MeanOnWall{0}}, 4.0);
    CHECK_NEAR(mean.values(4)[0] / mean.scale(0, 4), 0, converged_estimate(mean));
  }
}

TEST_CASE("a probe that can read nothing is refused by its number", "[readings]") {
  const hl::HeatSolver solver(two_bodies(), hl::BoundaryConditions().set(0, 0, hl::Dirichlet{1}), {.tolerance = 1e-3});
  for (const auto& [probe, cause] : std::vector<std::pair<hl::Probe, const char*>>{
           {hl::ValueAt{-1.5}, "probe 1: the point at (-1.5, 0) is inside body 0"},
           {hl::MeanOver{hl::Disk(-1.5, 0.5)}, "probe 1: its shape holds nothing that conducts: it is inside body 0"},
           {hl::AmountIn{rectangle({-2, -0.5}, {-1, 0.5})}, "probe 1: its shape holds nothing that conducts"},
           {hl::MeanOnWall{2}, "probe 1: body 2 does not exist"},
           {hl::ContentOf{1}, "probe 1: body 1 is not filled"},
           {hl::CapturedBy{1, 3}, "probe 1: body 1: edge 3 does not exist"},
           {{hl::ValueAt{3}, NAN}, "probe 1: the scale must be finite"},
           {hl::ValueAt{0}, "probe 1 is at an emitter"},
           {hl::ValueAt{{-1, -0.5}}, "probe 1 is where the value of the wall jumps"}})
    check_refusal(
        [&, bad = probe] {
          static_cast<void>(solver.measure(hl::Emitter{0}, {hl::ValueAt{3}, bad}, 1));
        },
        cause);
  const hl::Curves curves = solver.measure({}, {hl::ValueAt{3}}, 1);
  CHECK_REFUSED(curves(1, 1), "probe 1 does not exist");
  CHECK_REFUSED(curves(0, 2), "outside the solved range");
  CHECK(solver.measure({}, {}, 1).values(1).empty());
  CHECK_REFUSED(solver.measure(hl::UniformIn{0}, {}, 1), "body 0 is not filled");
  CHECK_REFUSED(hl::HeatSolver(two_bodies(), {.relative = true}).measure({}, {}, 1), "no relative tolerance");
}
