// Case 2 of ISO 10211, annex C: an aluminium profile bridges the insulation of a roof. Metres, watts and kelvins.
#pragma once

#include <heatlightning/heat_solver.hpp>

namespace examples {

struct Roof {
  /// A temperature of the standard, to 0.1.
  struct Reading {
    const char* name;
    heatlightning::Point at;
    double published;
  };

  static constexpr std::array<Reading, 9> readings{{{"A", {0, 0.0475}, 7.1},
                                                    {"B", {0.5, 0.0475}, 0.8},
                                                    {"C", {0, 0.0415}, 7.9},
                                                    {"D", {0.015, 0.0415}, 6.3},
                                                    {"E", {0.5, 0.0415}, 0.8},
                                                    {"F", {0, 0.0365}, 16.4},
                                                    {"G", {0.015, 0.0365}, 16.3},
                                                    {"H", {0, 0}, 16.8},
                                                    {"I", {0.5, 0}, 18.3}}};
  static constexpr double published_flow = 9.5;

  heatlightning::Scene scene;
  heatlightning::BoundaryConditions walls;
  std::size_t room;

  /// In a steady state only the conductivity counts, so it stands for the diffusivity.
  Roof() {
    namespace hl = heatlightning;
    const hl::Polygon concrete({{0, 0.0415}, {0.5, 0.0415}, {0.5, 0.0475}, {0, 0.0475}});
    const hl::Polygon wood({{0, 0.0365}, {0.015, 0.0365}, {0.015, 0.0415}, {0, 0.0415}});
    const hl::Polygon aluminium({{0, 0},
                                 {0.5, 0},
                                 {0.5, 0.0015},
                                 {0.0015, 0.0015},
                                 {0.0015, 0.035},
                                 {0.015, 0.035},
                                 {0.015, 0.0365},
                                 {0, 0.0365}});
    walls.fill(scene.add(concrete), {1.15});
    walls.fill(scene.add(wood), {0.12});
    walls.fill(scene.add(aluminium), {230});
    room = scene.enclose(hl::Polygon({{0, 0}, {0.5, 0}, {0.5, 0.0475}, {0, 0.0475}}));
    // A surface resistance is one over a reactivity.
    walls.set(room, hl::Reflecting{}).set(room, 0, hl::Robin{1 / 0.11, 20}).set(room, 2, hl::Robin{1 / 0.06, 0});
  }

  /// The medium is the insulation.
  [[nodiscard]] heatlightning::SteadyState solve(double tolerance) const {
    return heatlightning::HeatSolver(scene, walls, {.diffusivity = 0.029, .tolerance = tolerance}).steady();
  }

  /// Out of the top, for each metre of roof.
  [[nodiscard]] double flow(const heatlightning::SteadyState& u) const { return u.flux(room, 2); }
};

}  // namespace examples
