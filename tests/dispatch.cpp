#include "examples/paper/scenes.hpp"
#include "tests/support/calls.hpp"
#include "tests/support/shapes.hpp"

TEST_CASE("poles answer for one body and many digits, and elements for many bodies", "[dispatch]") {
  const auto engine = [](const auto& scene, Point source, double tolerance) {
    return hl::HeatSolver(scene, {.tolerance = tolerance}).capture(hl::PointSource{source}, 0.1).diagnostics().engine;
  };
  CHECK(engine(rectangle({-1, -1}, {1, 1}), 2, 1e-10) == hl::Engine::poles);
  CHECK(engine(hl::Disk(0, 1), 2, 1e-8) == hl::Engine::poles);
  CHECK(engine(scenes::tissue(16, 0.1), 0, 1e-4) == hl::Engine::elements);
  CHECK(hl::HeatSolver(scenes::tissue(16, 0.1), {.tolerance = 1e-2})
            .solve(hl::PointSource{0}, 0.1)
            .diagnostics()
            .engine == hl::Engine::elements);
}

TEST_CASE("either engine can be asked for, and they agree over a range", "[dispatch]") {
  const auto solve = [](hl::Engine engine) {
    const hl::HeatSolver solver(two_bodies(), hl::BoundaryConditions().set(1, hl::Robin{2}),
                                {.tolerance = 1e-6, .engine = engine});
    hl::Shares shares = solver.capture(hl::PointSource{{0, 0.2}}, {0.03, 30});
    CHECK(shares.converged());
    CHECK(shares.diagnostics().engine == engine);
    CHECK(shares.diagnostics().nodes.at(0).unknowns > 0);
    return shares;
  };
  const hl::Shares poles = solve(hl::Engine::poles), elements = solve(hl::Engine::elements);
  for (const double t : {0.03, 0.3, 0.31, 5.0, 30.0}) {
    for (std::size_t body = 0; body < 2; ++body) {
      CHECK_NEAR(elements.cumulative_flux(body, t), poles.cumulative_flux(body, t), 2e-6);
      CHECK_NEAR(elements.flux(body, t) * t, poles.flux(body, t) * t, 2e-6);
    }
  }
}

TEST_CASE("an engine that is asked for and cannot answer says why", "[dispatch]") {
  hl::Options options{.tolerance = 1e-3, .engine = hl::Engine::elements};
  const hl::Image picture{{0, {1, 1}, 2, 2}, {0, 1, 1, 0}};
  CHECK_REFUSED(hl::HeatSolver(hl::Scene(), {.engine = hl::Engine::poles}).solve(picture, 1.0), "cannot take an image");
  options.recipe = hl::PaperRecipe();
  CHECK_REFUSED(hl::HeatSolver(rectangle(0, {1, 1}), options).solve(hl::PointSource{2}, 1.0), "recipe");
}

TEST_CASE("if the first choice is past its budget or misses, the other engine answers", "[dispatch]") {
  const hl::Polygon square = rectangle({-1, -1}, {1, 1});
  const double right = hl::HeatSolver(square).capture(hl::PointSource{2}, 0.1).cumulative_flux(0, 0.1);
  const hl::Shares shares =
      hl::HeatSolver(square, {.tolerance = 1e-9, .max_unknowns = 20}).capture(hl::PointSource{2}, 0.1);
  CHECK(shares.diagnostics().engine == hl::Engine::elements);
  CHECK_NEAR(shares.cumulative_flux(0, 0.1), right, 1e-9);
  CHECK_REFUSED(
      hl::HeatSolver(square, {.max_unknowns = 20, .engine = hl::Engine::poles}).capture(hl::PointSource{2}, 0.1),
      "budget");

  // Rounding in the derivatives along so narrow a channel stops the poles.
  const hl::Scene strip = room_of(rectangle(0, {1, 1e-4}));
  const auto walls = hl::BoundaryConditions().set(0, hl::Reflecting{}).set(0, 1, hl::Absorbing{});
  const hl::Shares along =
      hl::HeatSolver(strip, walls, {.tolerance = 1e-7}).capture(hl::PointSource{{0.9, 3e-5}}, 0.01);
  CHECK(along.converged());
  CHECK_NEAR(along.cumulative_flux(0, 0.01), std::erfc(0.5), 1e-7);
}

TEST_CASE("among many cells first passage is solved start by start, whatever was asked before", "[dispatch]") {
  const scenes::Case c = scenes::packed_case(30);
  std::size_t reports = 0;
  const hl::Options options{.tolerance = 1e-2, .progress = [&](const hl::Progress&) { return ++reports > 0; }};
  const hl::FirstPassage passage = hl::HeatSolver(c.scene, c.walls, options).first_passage({1, 3});
  CHECK(reports == 0);
  CHECK(passage.error_estimate() == 1e-2);
  const double first = passage.from(0).survival(3);
  // These are more than it keeps.
  for (int k = 1; k < 140; ++k) CHECK_NEAR(passage.from(1e-6 * k).survival(3), first, 2e-2);
  CHECK(passage.from(0).survival(3) == first);
}

TEST_CASE("every call gives the same by either engine, to within their estimates", "[dispatch]") {
  scenes::Case c{"mixed", two_bodies(), hl::BoundaryConditions().set(1, hl::Robin{2}), false, {0, 0.2}, 0.3};
  c.walls.set(c.scene.add(hl::Disk({0, 3}, 0.7)), hl::Reflecting{});
  const scenes::Subject subject(c, 20);
  for (const scenes::Call& call : scenes::calls) {
    CAPTURE(call.name);
    const scenes::Reply poles = call.make(subject, {.tolerance = 1e-4, .engine = hl::Engine::poles});
    const scenes::Reply elements = call.make(subject, {.tolerance = 1e-3, .engine = hl::Engine::elements});
    CHECK(elements.estimate <= (std::string_view(call.name) == "sketch" ? 1e-2 : 1e-3));
    CHECK(poles.disagreement(elements) <= 1);
  }
}

TEST_CASE("the elements follow a wall's profile, soon after its breaks too", "[dispatch]") {
  const hl::TimeProfile profile =
      hl::TimeProfile::table({0, 0.4, 0.5, 0.9}, {0, 1, -0.5, 0.3}) + hl::TimeProfile::step().delayed(0.7);
  for (const hl::BoundaryConditions& walls : {hl::BoundaryConditions().set(0, hl::Dirichlet{1.0, profile}),
                                              hl::BoundaryConditions().set(0, hl::HeatFlux{1.0, profile, 20})}) {
    const hl::Polygon body({0, 0.3, {0, 0.2}});
    const hl::Shares found =
        hl::HeatSolver(body, walls, {.tolerance = 1e-3, .engine = hl::Engine::elements}).capture({}, {0.3, 1});
    const hl::History right = hl::HeatSolver(body, walls, {.tolerance = 1e-5, .engine = hl::Engine::poles})
                                  .solve(hl::InitialHeat(), hl::TimeRange{0.3, 1});
    CHECK(found.converged());
    for (const double t : {0.3, 0.4003, 0.41, 0.5002, 0.503, 0.7003, 0.704, 0.75, 1.0})
      CHECK_NEAR(found.flux(0, t), right.at(t).flux(0), converged_estimate(found) * right.at(t).flux_scale());
  }
}

TEST_CASE("a patch far smaller or thinner than any element keeps all its heat", "[dispatch]") {
  const hl::HeatSolver solver(room_of(rectangle(0, {1, 1})), {.tolerance = 1e-3, .engine = hl::Engine::elements});
  for (const Point size : {Point(1e-4, 1e-4), Point(1e-10, 1e-10), Point(0.3, 1e-9)}) {
    const Point low(0.375, 0.25), high = low + size;
    const hl::Patch patch{rectangle(low, high), 1 / ((high - low).real() * (high - low).imag())};
    CHECK_NEAR(solver.capture(patch, 1.0).cumulative_flux(0, 1), 1, 1e-3);
  }
}

TEST_CASE("the elements refine for the survival, whichever body absorbs", "[dispatch]") {
  for (std::size_t body = 0; body < 2; ++body) {
    const auto survival = [&](hl::Engine engine) {
      hl::Scene scene = two_bodies();
      hl::BoundaryConditions all;
      all.set(body, hl::Reflecting{});
      for (const double x : {7, 8, 9}) all.set(scene.add(hl::Disk(x, 0.2)), hl::Reflecting{});
      return hl::HeatSolver(scene, all, {.tolerance = 1e-5, .engine = engine})
          .first_passage({1, 1})
          .survival({0, 0.2}, 1);
    };
    CHECK_NEAR(survival(hl::Engine::elements), survival(hl::Engine::poles), 2e-5);
  }
}

TEST_CASE("first passage by elements is that of the poles' fields, from walls too", "[dispatch]") {
  const auto walls = hl::BoundaryConditions().set(1, hl::Robin{2});
  const auto passage = [&](hl::Engine engine) {
    return hl::HeatSolver(two_bodies(), walls, {.tolerance = 1e-4, .engine = engine}).first_passage({0.05, 5});
  };
  const auto on_wall = [](std::size_t body) {
    const std::vector<Point> vertices = two_bodies().outline(body).vertices;
    return (vertices[0] + vertices[1]) / 2.0;
  };
  const std::vector<Point> starts{{0, 0.2}, on_wall(0), on_wall(1), {3, 1}};
  const std::vector<hl::ArrivalLaw> fields = passage(hl::Engine::poles).from_each(starts);
  const std::vector<hl::ArrivalLaw> sources = passage(hl::Engine::elements).from_each(starts);
  for (std::size_t k = 0; k < starts.size(); ++k) {
    for (const double t : {0.05, 0.7, 5.0}) {
      CHECK_NEAR(sources[k].probability(t, 1), fields[k].probability(t, 1), 2e-4);
      CHECK_NEAR(sources[k].survival(t), fields[k].survival(t), 2e-4);
    }
  }
}
