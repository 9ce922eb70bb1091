#include "tests/support/shapes.hpp"

TEST_CASE("a material that cannot be is refused, with the body and the number", "[material]") {
  const double nan = std::nan(""), endless = hl::detail::infinity;
  for (const auto& [material, cause] : std::vector<std::pair<hl::Material, const char*>>{
           {{}, "body 3: the diffusivity must be positive"},
           {{-2}, "-2"},
           {{endless}, "body 3: the diffusivity"},
           {{.diffusivity = 1, .capacity = 0}, "body 3: the capacity must be positive"},
           {{.diffusivity = 1, .capacity = nan}, "body 3: the capacity"},
           {{.diffusivity = 1, .decay_rate = -1}, "body 3: the decay rate"},
           {{.diffusivity = 1, .production = nan}, "body 3: the production"},
           {{.diffusivity = 1, .permeability = -0.5}, "body 3: the permeability must be 0 or more, but is -0.5"},
           {{.diffusivity = 1, .permeability = nan}, "body 3: the permeability"}})
    check_refusal([own = material] { hl::BoundaryConditions().fill(3, own); }, cause);
}

TEST_CASE("what cannot be filled, or cannot take materials, is refused", "[material]") {
  hl::Scene scene = two_bodies();
  scene.add(hl::Slit({0, 1}, {0, 2}));
  scene.enclose(hl::Disk(0, 3));
  const auto fill = [](std::size_t body, const hl::Material& own = {1}) {
    return hl::BoundaryConditions().fill(body, own);
  };
  CHECK_REFUSED(hl::HeatSolver(scene, fill(2), {}), "body 2 is a slit");
  CHECK_REFUSED(hl::HeatSolver(scene, fill(3), {}), "is the room");
  CHECK_REFUSED(hl::HeatSolver(scene, fill(4), {}), "body 4 does not exist");
  CHECK_REFUSED(hl::HeatSolver(scene, fill(1).set(1, hl::Absorbing{}), {}), "body 1 is filled, so it has no kind");
  CHECK_REFUSED(hl::HeatSolver(scene, fill(1).set(1, 2, hl::Robin{1}), {}), "body 1 is filled, so it has no kind");
  CHECK_REFUSED(hl::HeatSolver(scene, fill(1, {1e-20}), {}), "body 1: the conductivity is 1e-20");
  CHECK_REFUSED(hl::HeatSolver(two_bodies(), fill(1), {.recipe = hl::PaperRecipe{}}), "the paper's recipe cannot");
  CHECK_REFUSED(hl::HeatSolver(scene, fill(1), {.engine = hl::Engine::poles}), "the poles cannot take materials");

  const hl::HeatSolver leaky(scene, fill(0, {.diffusivity = 1, .permeability = 1}), {.tolerance = 1e-2});
  CHECK_REFUSED(leaky.capture(hl::PointSource{-1}, 1.0), "membrane");
  CHECK_REFUSED(leaky.capture(hl::PointSource{0}, 1.0).content(1, 1), "body 1 is not filled");
  const hl::HeatSolver sealed(scene, fill(0, {.diffusivity = 1, .permeability = 0}), {.tolerance = 1e-2});
  CHECK_REFUSED(sealed.steady(hl::Emitter{0}), "body 0 has a permeability of 0");
  CHECK_REFUSED(hl::HeatSolver(two_bodies(), fill(0, {.diffusivity = 1, .production = 1}).fill(1, {2}), {}).steady(),
                "no steady state");
}
