#include "tests/support/shapes.hpp"

TEST_CASE("a bad shape is refused with its cause and place", "[bad_input]") {
  CHECK_REFUSED(hl::Polygon({{0, 0}, {1, 0}}), "at least three");
  CHECK_REFUSED(hl::Polygon({{0, 0}, {1, 0}, {NAN, 1}}), "vertex 2 must be finite");
  CHECK_REFUSED(hl::Polygon({{0, 0}, {1, 1}, {1, 0}, {0, 1}}), "edges 0 and 2 cross or touch near (0.5, 0.5)");
  CHECK_REFUSED(hl::Polygon({{0, 0}, {1, 1}, {2, 2}}), "zero area");
  CHECK_REFUSED(hl::Polygon({{0, 0}, {2, 0}, {1, 0}, {1, 1}}), "fold back");
  CHECK_REFUSED(hl::Polygon(std::vector<Point>(5'000'001)), "the limit is 5000000");
  CHECK_REFUSED(hl::Disk(0, 0), "radius must be positive");
  CHECK_REFUSED(hl::MultiPolygon({{0, 4, {0, 4}}, {{1, 1}, {5, 1}, {1, 2}}}), "edges 1 and 3 cross near (3, 1)");
  CHECK_REFUSED(hl::MultiPolygon({{0, 4, {0, 4}}, {4, 0, {0, 4}}}), "rings 0 and 1 coincide");
  CHECK_REFUSED(room_of(paper::square()).enclose(hl::Disk(0, 9)), "one enclosing wall");
}

TEST_CASE("a bad request is refused with its cause and place", "[bad_input]") {
  const hl::HeatSolver solver(paper::square(), {.tolerance = 1e-3});
  const hl::PointSource source{{2, 0}};
  CHECK_REFUSED(solver.solve(hl::PointSource{{0.5, 0}}, 1.0), "the source at (0.5, 0) is inside body 0");
  CHECK_REFUSED(solver.solve(hl::PointSource{{1, 0}}, 1.0), "is on edge 1 of body 0");
  CHECK_REFUSED(solver.solve(hl::PointSource{{NAN, 0}}, 1.0), "must be finite");
  CHECK_REFUSED(solver.solve(source, 0.0), "the time must be positive");
  CHECK_REFUSED(solver.solve(source, 1e-40), "the diffusion length");
  CHECK_REFUSED(solver.solve(source, hl::TimeRange{2, 1}), "backwards");
  CHECK_REFUSED(solver.solve(source, hl::TimeRange{1e-8, 1e8}), "the limit is");
  CHECK_REFUSED(solver.solve(source, hl::TimeRange{1, 2}).at(3), "outside the solved range");
  CHECK_REFUSED(solver.solve(hl::Patch{rectangle(0, {1, 1})}, 1.0),
                "the patch holds nothing that conducts: it is inside body 0");
  CHECK_REFUSED(hl::Patch{hl::Slit(0, 1)}, "a slit has no inside");
  CHECK_REFUSED(hl::Patch{two_bodies()}, "one outline, not 2");
  CHECK_REFUSED(solver.solve(hl::Image{{2, {3, 1}, 2, 2}, {1, 2, 3}}, 1.0), "has 3 values, but its grid has 2 x 2");
  CHECK_REFUSED(solver.solve(hl::Image{{2, {3, 1}, 2, 2}, {1, 2, NAN, 3}}, 1.0), "NaN in column 0 of row 1");
  CHECK_REFUSED(solver.solve(hl::Image{{2, {3, 1}, 1, 2}, {1, 2}}, 1.0), "the image has no area");
  CHECK_REFUSED(solver.solve(hl::Gaussian{{2, 0}, -1}, 1.0), "width must be positive");
  CHECK_REFUSED(hl::HeatSolver(paper::square(), {.diffusivity = 0}), "diffusivity must be positive");
  CHECK_REFUSED(hl::HeatSolver(paper::square(), {.tolerance = NAN}), "tolerance must be positive");
  CHECK_REFUSED(hl::HeatSolver(room_of(paper::square())).solve(source, 1.0), "outside the room");
  CHECK_REFUSED(hl::HeatSolver(paper::square(), {.max_unknowns = 20}).solve(source, 1.0), "budget of 20 unknowns");
  const hl::Solution u = solver.solve(source, 1.0);
  CHECK_REFUSED(u.flux(1), "body 1 does not exist");
  CHECK_REFUSED(u.flux(0, 4), "edge 4 does not exist");
  CHECK_REFUSED(u.values(hl::Grid{{0, 0}, {1, 1}, 1U << 20U, 1U << 20U}), "it needs from 1 to");
}

TEST_CASE("a bad wall is refused with its cause and place", "[bad_input]") {
  using Walls = hl::BoundaryConditions;
  CHECK_REFUSED(Walls().set(3, 1, hl::Robin{-1}), "body 3, edge 1: the reactivity");
  CHECK_REFUSED(hl::HeatSolver(paper::square(), Walls().set(1, hl::Reflecting{})), "body 1 does not exist");
  CHECK_REFUSED(hl::HeatSolver(paper::square(), Walls().set(0, 4, hl::Reflecting{})), "edge 4 does not exist");
  const hl::Dirichlet root{[](Point z) { return std::sqrt(z.real()); }};
  CHECK_REFUSED(hl::HeatSolver(paper::square(), Walls().set(0, root)), "body 0, edge 0: the boundary data is NaN");
  const Walls reflecting = Walls().set(0, hl::Reflecting{});
  CHECK_REFUSED(hl::splitting_probabilities(paper::square(), 2, reflecting), "a wall that absorbs");
  CHECK_REFUSED(hl::mean_first_passage_time(room_of(paper::square()), 0, reflecting), "a wall that absorbs");
  CHECK_REFUSED(hl::mean_first_passage_time(paper::square(), 2), "enclose the scene");
}

TEST_CASE("a time profile that the contour cannot invert is refused", "[bad_input]") {
  CHECK_REFUSED(hl::TimeProfile([](Complex s) { return 40.0 / (s * s + 1600.0); }), "oscillating");
  CHECK_REFUSED(hl::TimeProfile([](Complex s) { return 1.0 / (s - 0.01); }), "growing");
  CHECK_REFUSED(hl::TimeProfile([](Complex s) { return std::exp(-s) / s; }), "delay");
  CHECK_NOTHROW(hl::TimeProfile([](Complex s) { return std::exp(-std::sqrt(s)) / s; }));
}

TEST_CASE("a setting that can have no effect is refused", "[bad_input]") {
  const hl::TimeProfile gate = hl::TimeProfile::pulse(0, 1);
  CHECK_REFUSED(hl::BoundaryConditions().set(2, hl::Robin{5, 0, gate}), "body 2: the profile has no effect");
  CHECK_REFUSED(hl::BoundaryConditions().set(0, 1, hl::Dirichlet{0.0, gate}),
                "body 0, edge 1: the profile has no effect");
  CHECK_REFUSED(hl::BoundaryConditions().set(0, hl::HeatFlux{0.0, gate, 1}), "it multiplies the supply");
  CHECK_REFUSED(hl::BoundaryConditions().set(0, hl::Robin{0, 20}), "the ambient value has no effect");
  hl::Scene scene;
  scene.add(hl::Disk(0, 2));
  scene.add(rectangle(0, {1, 1}));
  scene.add(hl::Disk(0, 2));
  scene.add(hl::Polygon({3, 4, 4, {4, 1}}));
  const auto set_up = [&](const hl::BoundaryConditions& walls) { return hl::HeatSolver(scene, walls); };
  CHECK_REFUSED(set_up(hl::BoundaryConditions().fill(1, {1})), "body 1 is filled, but has no area of its own");
  CHECK_REFUSED(set_up(hl::BoundaryConditions().fill(0, {1}).fill(2, {2})), "body 2 is filled, but has no area");
  CHECK_REFUSED(set_up(hl::BoundaryConditions().set(1, hl::Dirichlet{1.0})), "other bodies cover all its wall");
  CHECK_REFUSED(set_up(hl::BoundaryConditions().set(1, 2, hl::Reflecting{})), "the setting of edge 2 has no effect");
  CHECK_REFUSED(set_up(hl::BoundaryConditions().set(3, 1, hl::Reflecting{})), "edge 1 has no length");
  CHECK_NOTHROW(set_up(hl::BoundaryConditions().set(3, 0, hl::Reflecting{}).set(3, 1, hl::Reflecting{})));
}
