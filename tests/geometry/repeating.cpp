// Scenes that repeat, through the public calls: against sums of images, and against rooms that mirror them.
#include <heatlightning/reference/monte_carlo.hpp>

#include "tests/support/shapes.hpp"

namespace {

hl::Scene repeated(hl::Scene scene, Point a, Point b) {
  scene.repeat(a, b);
  return scene;
}

double over_images(Point a, Point b, const std::function<double(Point)>& f) {
  double sum = 0;
  for (int i = -12; i <= 12; ++i) {
    for (int j = -12; j <= 12; ++j) sum += f(1.0 * i * a + 1.0 * j * b);
  }
  return sum;
}

/// Mirrored in the sides of the square from -1 to 1, so that it repeats as that room does if its walls reflect.
struct Mirrored {
  hl::Scene lattice, room;
  hl::BoundaryConditions in_lattice, in_room;

  Mirrored() {
    for (hl::Scene* scene : {&lattice, &room}) {
      scene->add(hl::Disk(0, 0.3));
      scene->add(rectangle({0.6, -0.2}, {1.4, 0.2}));
      scene->add(hl::Ellipse({0, 1}, 0.5, 0.25));
    }
    lattice.repeat({2, 0}, {6, 2});
    room.add(rectangle({-1.4, -0.2}, {-0.6, 0.2}));
    room.add(hl::Ellipse({0, -1}, 0.5, 0.25));
    const hl::Material inside{.diffusivity = 0.3, .capacity = 2, .decay_rate = 0.5, .permeability = 4};
    in_lattice.set(1, hl::Robin{2}).fill(2, inside);
    in_room = in_lattice;
    in_room.set(3, hl::Robin{2}).fill(4, inside).set(room.enclose(rectangle({-1, -1}, {1, 1})), hl::Reflecting{});
  }
};

}  // namespace

TEST_CASE("with no bodies, heat is the sum of its images", "[repeating]") {
  const Point a(1, 0.1), b(0.4, 0.8), source(17.3, -4.2);
  const hl::HeatSolver solver(repeated({}, a, b), {.tolerance = 1e-6});
  const double t = 0.03;
  const hl::InitialHeat heat = hl::PointSource{source} + hl::Gaussian{{0.2, 0.1}, 0.3, 2} + hl::Gaussian{0, 1e3} +
                               hl::Patch{rectangle({-0.3, 0}, {1.4, 0.25})};
  const hl::Solution u = solver.solve(heat, t);
  REQUIRE(u.converged());
  const auto strip = [&](double x, double from, double to) {
    return (std::erf((x - from) / std::sqrt(4 * t)) - std::erf((x - to) / std::sqrt(4 * t))) / 2;
  };
  for (const Point z : {Point(0.1, 0.2), {-0.7, 0.55}, {2.01, -1}}) {
    const double exact = 1 / 0.76 + over_images(a, b, [&](Point shift) {
                           const Point x = z + shift;
                           return free_heat(x - (source - 20.0 * a + 8.0 * b), t) +
                                  2 * free_heat(x - Point(0.2, 0.1), t + 0.045) +
                                  strip(x.real(), -0.3, 1.4) * strip(x.imag(), 0, 0.25);
                         });
    CHECK_NEAR(u(z), exact, converged_estimate(u) * u.temperature_scale());
  }
  CHECK(solver.capture(heat, t).converged());
  CHECK(solver.first_passage({t, t}).survival(source, t) == 1);
}

TEST_CASE("a scene with mirror lines repeats as a reflecting room does", "[repeating]") {
  const Mirrored scenes;
  const hl::Options options{.tolerance = 1e-5};
  const hl::HeatSolver lattice(scenes.lattice, scenes.in_lattice, options), room(scenes.room, scenes.in_room, options);
  const Point z(0.5, 0.6), far_off = z + Point(-14, 8);
  const hl::Solution u = lattice.solve(hl::Uniform{1}, 0.2), v = room.solve(hl::Uniform{1}, 0.2);
  REQUIRE(u.converged());
  CHECK_NEAR(u(far_off), v(z), 2e-5);
  CHECK_NEAR(u.flux(1), 2 * v.flux(1), 3e-5 * u.flux_scale());
  CHECK_NEAR(u.flux(1, 3), v.flux(1, 3), 2e-5 * u.flux_scale());
  CHECK_NEAR(u.flux_density(1, 2, 0.2), v.flux_density(3, 2, 0.2), 1e-4);
  CHECK_NEAR(u.content(2), 2 * v.content(2), 3e-5 * u.heat_scale());
  CHECK(std::isnan(u({6.1, -2})));

  CHECK_NEAR(hl::mean_first_passage_time(scenes.lattice, far_off, scenes.in_lattice, options),
             hl::mean_first_passage_time(scenes.room, z, scenes.in_room, options), 4e-5);
  CHECK_NEAR(hl::slowest_decay_rate(scenes.lattice, scenes.in_lattice, options) /
                 hl::slowest_decay_rate(scenes.room, scenes.in_room, options),
             1, 2e-5);
  const auto ends = hl::splitting_probabilities(scenes.room, z, scenes.in_room, options);
  CHECK_NEAR(hl::splitting_probabilities(scenes.lattice, far_off, scenes.in_lattice, options)[1], ends[1] + ends[3],
             3e-5);
  CHECK_NEAR(lattice.exchange()(1, 0), room.exchange()(1, 0), 2e-5);
  const hl::Shares caught = room.capture(hl::PointSource{z}, 0.3);
  CHECK_NEAR(lattice.first_passage({0.3, 0.3}).from(far_off).probability(0.3, 0), caught.cumulative_flux(0, 0.3), 2e-5);
  const hl::Grid grid{{2.5, 0.5}, {5.5, 0.6}, 4, 2};
  CHECK_NEAR(lattice.sketch(hl::Uniform{1}, 0.2, grid).values()[6], v(z), 1e-2);
}

TEST_CASE("wall data and emitters repeat with their bodies", "[repeating]") {
  // Between layers that are held at cos(2 pi x), with a shift from one to the next.
  hl::Scene scene;
  hl::BoundaryConditions walls;
  walls.set(scene.add(rectangle({-0.2, -0.5}, {1.1, 0})),
            hl::Dirichlet{[](Point z) { return std::cos(2 * pi * z.real()); }});
  scene.repeat(1, {0.5, 1});
  const hl::HeatSolver solver(scene, walls, {.tolerance = 1e-7});
  const hl::SteadyState u = solver.steady();
  REQUIRE(u.converged());
  CHECK_NEAR(u({3.1, 0.1}), std::cos(0.2 * pi) * std::sinh(0.3 * pi) / std::sinh(0.5 * pi), 1e-7);
  CHECK_NEAR(solver.steady(hl::Emitter{{-5.3, 2.2}, 3}).flux(0), 3, 1e-6);
}

TEST_CASE("what cannot repeat is refused", "[repeating]") {
  const hl::Scene scene = repeated(two_bodies(), 5, {0, 3});
  CHECK_REFUSED(repeated({}, {1, 2}, {-2, -4}), "are parallel");
  CHECK_REFUSED(repeated({}, 1, 0), "must both have a length");
  CHECK_REFUSED(repeated({}, 1, {0, NAN}), "must be finite");
  CHECK_REFUSED(repeated(room_of(hl::Disk(0, 1)), 1, {0, 1}), "repeats has no room");
  CHECK_REFUSED(hl::Scene(scene).enclose(hl::Disk(0, 9)), "repeats has no room");
  CHECK_REFUSED(hl::Scene().add(scene), "cannot be part of another");
  CHECK_REFUSED(hl::HeatSolver(repeated(two_bodies(), 1e-3, {0, 1e-3})), "body 0 spans more than the limit");
  CHECK_REFUSED(hl::HeatSolver(repeated(two_bodies(), 1, {0, 1})), "nothing conducts");
  CHECK_REFUSED(hl::HeatSolver(scene, {.engine = hl::Engine::poles}), "the scene repeats, and the poles cannot");
  CHECK_REFUSED(hl::HeatSolver(scene, {.recipe = hl::PaperRecipe{}}), "recipe cannot");
  CHECK_REFUSED(hl::logarithmic_capacity(scene), "repeats has no logarithmic capacity");
  CHECK_REFUSED(hl::reference::MonteCarlo(scene, 0, 1), "cannot take a scene that repeats");
  CHECK_REFUSED(hl::HeatSolver(scene).solve(hl::PointSource{{8.5, 3}}, 1.0), "(8.5, 3) is inside body 0");
  CHECK_REFUSED(hl::HeatSolver(scene).solve(hl::Patch{hl::Disk({8.5, 3}, 1e-3)}, 1.0), "inside body 0");
  CHECK_REFUSED(hl::HeatSolver(repeated({}, 1, {0, 1})).steady(hl::Emitter{0, 1}), "no steady state");
}

TEST_CASE("a Gaussian of any width is the sum of its images, in however narrow a cell", "[repeating]") {
  const double height = 0.02, t = 0.01;
  const hl::HeatSolver solver(repeated({}, 1, {0, height}), {.tolerance = 1e-5});
  for (const double width : {0.03, 0.4, 50.0}) {
    const hl::Solution u = solver.solve(hl::Gaussian{0.2, width}, t);
    double right = 1;
    for (int k = 1; k < 20; ++k)
      right += 2 * std::exp(-std::pow(2 * pi * k, 2) * (t + width * width / 2)) * std::cos(2 * pi * k * 0.2);
    CHECK_NEAR(u(0), right / height, converged_estimate(u) * u.temperature_scale());
  }
}

TEST_CASE("a source may be at a corner of the cell", "[repeating]") {
  const hl::Scene scene = repeated({}, 1, {0, 1});
  const hl::detail::Boundary boundary(hl::detail::outlines_of(scene), {}, {scene.lattice()});
  const Point corner = boundary.edges()[0].start;
  const hl::Solution u = hl::HeatSolver(scene, {.tolerance = 1e-4}).solve(hl::PointSource{corner}, 0.1);
  CHECK_NEAR(u(corner + 0.1), over_images(1, {0, 1}, [](Point z) { return free_heat(z + 0.1, 0.1); }),
             converged_estimate(u) * u.temperature_scale());
}
