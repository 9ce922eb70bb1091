#include <heatlightning/pieces/substitution.hpp>

#include "tests/support/large_scenes.hpp"
#include "tests/support/shapes.hpp"

TEST_CASE("the triangles fill the heat exactly, with contacts and pockets, before and after a split", "[pieces]") {
  for (const double gap : {0.0, 0.2}) {
    hl::Scene scene = scenes::tissue(9, gap);
    scene.enclose(rectangle({-1.2, -3}, {3, 3}));
    const auto boundary = hl::detail::Boundary::of(scene);
    hl::detail::Delaunay mesh(boundary, {{-9, -9}, {9, 9}});
    for (std::size_t t = 0; t < 20; ++t) mesh.split(3 * t, 0.4);
    double area = 0;
    for (std::size_t t = 0; t < mesh.size(); ++t) {
      const hl::detail::Triangle own = mesh.triangle(t);
      CHECK(hl::detail::orientation(own.a, own.b, own.c) > 0);
      area += hl::detail::cross(own.b - own.a, own.c - own.a) / 2;
    }
    CHECK_NEAR(area, -hl::detail::signed_area(boundary.edges()), 1e-12);
  }
}

TEST_CASE("a network that forgets its lowest subtrees gives the same fluxes", "[pieces]") {
  using namespace hl::detail;
  const hl::Scene scene = scenes::tissue(25, 0.1);
  const Problem problem(Boundary::of(scene), scenes::all_walls(scene, {0.3}), {});
  const std::vector<Load> loads{{{{0}}}};
  const Tessellation tessellation(problem, loads, Readings::rough({1, 1}), 1e-5, false);
  const Pieces pieces(problem, tessellation, alone());
  const auto flux = [&](std::size_t most_kept) {
    Network network(pieces, most_kept);
    network.factorise({1, 2}, [](double /*share*/) {});
    Substitution substitution(network);
    substitution.solve(loads);
    return substitution.flux[12][1].get(0);
  };
  CHECK(std::abs(flux(0)) > 1e-3);
  CHECK(flux(0) == flux(none));
}

TEST_CASE("batches of loads that go down the tree together give the fluxes of each load alone", "[pieces]") {
  using namespace hl::detail;
  const hl::Scene scene = scenes::tissue(25, 0.1);
  const Problem problem(Boundary::of(scene), scenes::all_walls(scene, {0.3}), {});
  std::vector<Load> loads;
  for (std::size_t k = 0; k <= 2 * lane_count; ++k) {
    const std::vector<hl::Point>& v = scene.outline(k).vertices;
    loads.push_back({{{v[0] + 0.03 * (v[0] - v[3])}}});
  }
  const Tessellation tessellation(problem, loads, Readings::rough({1, 1}), 1e-3, false);
  const Pieces pieces(problem, tessellation, alone());
  Network network(pieces);
  network.factorise({1, 2}, [](double /*share*/) {});
  std::vector<Substitution> batches(3, Substitution(network));
  Substitution::together(batches, loads);
  for (std::size_t k = 0; k < loads.size(); ++k) {
    Substitution single(network);
    single.solve({&loads[k], 1});
    CHECK(std::abs(single.flux[k][1].get(0)) > 1e-3);
    CHECK(std::abs(batches[k / lane_count].flux[k][1].get(k % lane_count) - single.flux[k][1].get(0)) < 1e-14);
  }
}

TEST_CASE("what a body takes from a source is the value there when that body is held at 1", "[pieces]") {
  using namespace hl::detail;
  const hl::Scene scene = scenes::tissue(25, 0.1);
  const Problem problem(Boundary::of(scene), scenes::all_walls(scene, {0.3}).set(12, hl::Absorbing{}), {});
  const Point source{0.01, 0.02};
  for (const std::size_t body : {7U, 12U, 18U}) {
    std::vector<Load> loads{{{{source}}}, {.held = std::vector<Complex>(25)}};
    loads[1].held[body] = 1;
    const Tessellation tessellation(problem, loads, Readings::rough({1, 1}), 1e-5, false);
    const Pieces pieces(problem, tessellation, alone());
    Network network(pieces);
    network.factorise({1, 2}, [](double /*share*/) {});
    Substitution substitution(network);
    Complex value;
    substitution.solve({&loads[1], 1}, [&](std::size_t k, const std::array<Substitution::Series, 2>& series) {
      if (k != pieces.locate(source)) return;
      const Coefficients functions = pieces.piece(k, network.alpha()).at(source);
      for (std::size_t f = 0; f < piece_functions; ++f) value += functions[f] * series[1][f].get(0);
    });
    substitution.fluxes_only = true;
    substitution.solve({loads.data(), 1});
    CHECK(std::abs(value) > 1e-7);
    CHECK(std::abs(substitution.flux[body][1].get(0) - value) < 1e-10 * std::abs(value));
  }
}
