#include "tests/support/curved_scenes.hpp"
#include "tests/support/narrow_scenes.hpp"
#include "tests/support/shapes.hpp"

namespace {

hl::Options by_elements(double tolerance) { return {.tolerance = tolerance, .engine = hl::Engine::elements}; }

}  // namespace

TEST_CASE("elements see a window or a neck that is far smaller than the edges beside it", "[elements]") {
  // The right values are the poles', at 1e-5.
  const auto check = [](const hl::Scene& scene, std::size_t edge, Point source, double t, double right) {
    const auto walls = hl::BoundaryConditions().set(0, hl::Reflecting{}).set(0, edge, hl::Absorbing{});
    for (const double tolerance : {1e-2, 1e-3}) {
      const hl::Shares shares =
          hl::HeatSolver(scene, walls, by_elements(tolerance)).capture(hl::PointSource{source}, t);
      CHECK(shares.converged());
      CHECK_NEAR(shares.cumulative_flux(0, t), right, converged_estimate(shares) + 5e-5);
    }
  };
  hl::Scene cell;
  cell.add(scenes::with_window(1e-5));
  check(room_of(scenes::with_window(1e-6)), 1, {0.4, 0.6}, 2, 0.3423);
  check(cell, 1, {0.5, -2}, 10, 0.04408);
  check(room_of(scenes::with_tooth(1e-5)), 4, {-0.4, 0.6}, 2, 0.1002);
}

TEST_CASE("a room with very weak walls is well mixed, and shares its heat by their reactivities", "[elements]") {
  hl::Scene scene = room_of(rectangle(-1, {1, 1}));
  scene.add(rectangle({-2, -1}, {0, 2}));
  for (const double a : {1e-10, 1e-16, 1e-24}) {
    const auto walls =
        hl::BoundaryConditions().set(0, hl::Reflecting{}).set(0, 1, hl::Robin{2 * a}).set(1, hl::Robin{a});
    const hl::Shares shares =
        hl::HeatSolver(scene, walls, by_elements(1e-7)).capture(hl::PointSource{{0.3, 0.3}}, 1 / a);
    CHECK(shares.converged());
    CHECK_NEAR(shares.cumulative_flux(1, 1 / a), (1 - std::exp(-3)) / 3, 1e-7);
    CHECK_NEAR(hl::splitting_probabilities(scene, {0.3, 0.3}, walls, by_elements(1e-7))[1], 1.0 / 3, 1e-7);
  }
}

TEST_CASE("the elements' shares do not change when the scene is moved, turned and scaled", "[elements]") {
  const auto shares = [](Point factor, Point offset) {
    const hl::Scene cells = scenes::tissue(4, 0.1);
    hl::Scene scene;
    for (std::size_t k = 0; k < 4; ++k) {
      std::vector<Point> vertices = cells.outline(k).vertices;
      for (Point& z : vertices) z = factor * z + offset;
      scene.add(hl::Polygon(vertices));
    }
    hl::Options options = by_elements(1e-6);
    options.diffusivity = 3 * std::norm(factor);
    options.decay_rate = 0.5;
    const auto walls = scenes::all_walls(scene, {std::abs(factor)}).set(3, hl::Absorbing{});
    return hl::HeatSolver(scene, walls, options).capture(hl::PointSource{offset}, 0.4).cumulative_fluxes(0.4);
  };
  const std::vector<double> plain = shares(1, 0);
  for (const auto& [factor, offset] :
       {std::pair(std::polar(1e-12, 1.0), Point()), {std::polar(1e9, 2.0), {3e13, -1e13}}}) {
    const std::vector<double> moved = shares(factor, offset);
    for (std::size_t k = 0; k < 4; ++k) CHECK_NEAR(moved[k], plain[k], 2e-6);
  }
}

TEST_CASE("on narrow scenes the elements agree with the poles, to within their estimate", "[elements][slow]") {
  for (unsigned seed = 0; seed < 8; ++seed) {
    scenes::Case c = scenes::narrow_case(seed);
    c.engine = hl::Engine::elements;
    const hl::Shares shares = c.capture(1e-4, seed % 3 == 0 ? 8 : 1);
    const hl::Solution u = c.solve(1e-6);
    CAPTURE(seed);
    CHECK(shares.converged());
    CHECK(scenes::measured_error(c, shares, u) <= converged_estimate(shares) + converged_estimate(u));
  }
}

TEST_CASE("at curved walls and slits the elements agree with the poles, to within their estimate", "[elements][slow]") {
  for (unsigned seed = 0; seed < 15; ++seed) {
    scenes::Case c = seed < 10 ? scenes::curved_case(seed) : scenes::touching_case(seed);
    c.engine = hl::Engine::elements;
    const hl::Shares shares = c.capture(1e-4, 1);
    const hl::Solution u = c.solve(1e-6);
    CAPTURE(seed);
    CHECK(shares.converged());
    CHECK(scenes::measured_error(c, shares, u) <= converged_estimate(shares) + converged_estimate(u));
  }
}

TEST_CASE("splitting probabilities from a start are those of the poles' fields, with and without decay", "[elements]") {
  const auto walls = hl::BoundaryConditions().set(0, hl::Robin{2});
  for (const double decay : {0.0, 0.3}) {
    hl::Options options = by_elements(1e-6);
    options.decay_rate = decay;
    const hl::SplittingField field(two_bodies(), walls, {.tolerance = 1e-8, .decay_rate = decay});
    for (const Point start : {Point(0, 0.2), Point(30, 5)})
      CHECK_NEAR(hl::splitting_probabilities(two_bodies(), start, walls, options)[0], field(start, 0), 1e-6);
  }
}

TEST_CASE("a sketch by elements sees a small window, and the end of an absorbing edge", "[elements]") {
  const auto check = [](const hl::Scene& scene, const hl::BoundaryConditions& walls, const hl::InitialHeat& heat,
                        double t, const hl::Grid& grid) {
    const hl::Sketch sketch = hl::HeatSolver(scene, walls, by_elements(1e-6)).sketch(heat, t, grid);
    const hl::Solution u = hl::HeatSolver(scene, walls, {.tolerance = 1e-5}).solve(heat, t);
    const std::vector<double> right = u.values(grid);
    double peak = u.temperature_scale(), error = 0;
    for (std::size_t i = 0; i < right.size(); ++i) {
      peak = std::fmax(peak, right[i]);
      if (!std::isnan(right[i])) error = hl::detail::worse(error, std::abs(right[i] - sketch.values()[i]));
    }
    CHECK(sketch.converged());
    CHECK(error <= converged_estimate(sketch) * peak);
  };
  check(room_of(scenes::with_window(1e-5, 0.51)),
        hl::BoundaryConditions().set(0, hl::Reflecting{}).set(0, 1, hl::Absorbing{}), hl::PointSource{{0.4, 0.6}}, 2,
        {0, {1, 1}, 41, 41});
  hl::Scene square;
  square.add(rectangle({-1, -1}, {1, 1}));
  check(square, hl::BoundaryConditions().set(0, 1, hl::Robin{1e4, 1}), {}, 0.1, {{-3, -3}, {3, 3}, 61, 61});
}

TEST_CASE("a sketch converges with an emitter on one of its points, and is right beside it", "[elements]") {
  const hl::Grid grid{{-3, -3}, {3, 3}, 25, 25};
  const hl::Emitter emitter{grid[312]};
  const hl::Sketch sketch = hl::HeatSolver(two_bodies(), by_elements(1e-3)).sketch(emitter, 0.5, grid);
  const double right = hl::HeatSolver(two_bodies(), {.tolerance = 1e-5}).solve(emitter, 0.5)(grid[313]);
  CHECK(sketch.converged());
  CHECK_NEAR(sketch.values()[313], right, 0.01 * right);
}

TEST_CASE("a mesh past the limit is refused", "[elements][slow]") {
  // The rim of a patch is no wall, and so gets no strips.
  const hl::Patch patch{rectangle({2, 0}, {3, 1})};
  CHECK_REFUSED(hl::HeatSolver(rectangle(0, {1, 1}), by_elements(1e-3)).solve(patch, 1e-14), "the limit");
}

TEST_CASE("rounding does not leak heat from a reflecting channel, however narrow", "[elements]") {
  const auto walls = hl::BoundaryConditions().set(0, hl::Reflecting{}).set(0, 1, hl::Absorbing{});
  for (const double width : {1e-5, 1e-7}) {
    const hl::HeatSolver solver(room_of(rectangle(0, {1, width})), walls,
                                {.tolerance = 1e-6, .engine = hl::Engine::elements});
    const hl::Solution u = solver.solve(hl::Uniform{1}, 0.01);
    CHECK(u.converged());
    CHECK_NEAR(u({0.9, width / 3}), std::erf(0.5), converged_estimate(u));
    const hl::Shares shares = solver.capture(hl::PointSource{{0.9, width / 3}}, 0.01);
    CHECK(shares.converged());
    CHECK_NEAR(shares.cumulative_flux(0, 0.01), std::erfc(0.5), converged_estimate(shares));
  }
}

TEST_CASE("the estimate covers the ripple of a Krylov model where the heat has hardly arrived", "[elements]") {
  const auto walls = hl::BoundaryConditions().set(0, hl::Reflecting{}).set(0, 1, hl::Absorbing{});
  scenes::Dice dice(1);
  for (int k = 0; k < 60; ++k) {
    const double tolerance = dice.decades(-5, -3.5), time = 0.0225 / dice.uniform(12, 18),
                 height = dice.uniform(0.2, 1.2);
    const hl::HeatSolver solver(room_of(rectangle(0, {1, height})), walls,
                                {.tolerance = tolerance, .engine = hl::Engine::elements});
    const hl::Shares shares = solver.capture(hl::PointSource{{0.7, 0.1}}, {time / 8, time});
    const double z = 0.15 / std::sqrt(time);
    CHECK_NEAR(shares.flux(0, time) * time, z / std::sqrt(pi) * std::exp(-z * z), converged_estimate(shares));
  }
}

TEST_CASE("the estimate covers corners that are all but flat, at high degrees too", "[elements]") {
  // The right values are the poles', at 1e-11.
  for (const auto& [corners, right] : {std::pair(26, 0.5617624905), {40, 0.55988471506}}) {
    std::vector<Point> vertices;
    vertices.reserve(40);
    for (int k = 0; k < corners; ++k) vertices.push_back(std::polar(0.6, 2 * pi * k / corners + 0.1));
    hl::Scene scene = room_of(rectangle({-1, -1}, {2, 1}));
    scene.add(rectangle({1, -2}, {3, 2}));
    scene.add(hl::Polygon(vertices));
    const auto walls =
        hl::BoundaryConditions().set(0, hl::Reflecting{}).set(0, 3, hl::Dirichlet{1.0}).set(2, hl::Reflecting{});
    for (const double tolerance : {1e-6, 1e-8}) {
      const hl::Shares shares = hl::HeatSolver(scene, walls, by_elements(tolerance)).capture({}, 100.0);
      CHECK(shares.converged());
      // The flux scale is (D t + P sqrt(D t)) / t, for the held wall's length P.
      CHECK_NEAR(shares.flux(1, 100), right, 1.2 * converged_estimate(shares));
    }
  }
}

TEST_CASE("close to the corner of an absorbing room, the angle shares a source between the edges", "[elements]") {
  const hl::HeatSolver solver(room_of(rectangle(0, {1, 1})), {.tolerance = 1e-3, .engine = hl::Engine::elements});
  const hl::Solution u = solver.solve(hl::PointSource{std::polar(1e-6, pi / 8)}, 0.1);
  CHECK_NEAR(u.cumulative_flux(0, 0), 0.75, converged_estimate(u));
}
