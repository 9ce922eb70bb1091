// Effective media through the public calls: published values, identities and bounds. The survey has random scenes.
#include "tests/support/shapes.hpp"
#include "tests/survey/composites.hpp"

namespace {

struct Composite {
  hl::Scene scene;
  hl::BoundaryConditions walls;

  template <hl::Geometry Shape>
  Composite& fill(const Shape& shape, const hl::Material& material) {
    walls.fill(scene.add(shape), material);
    return *this;
  }

  [[nodiscard]] hl::EffectiveMedium medium(const hl::Options& options, Point a = 1, Point b = {0, 1}) const {
    hl::Scene repeated = scene;
    repeated.repeat(a, b);
    hl::EffectiveMedium own = hl::effective_medium(repeated, walls, options);
    CHECK(own.converged());
    return own;
  }
};

/// A triangle that overlaps an ellipse, at some offsets.
Composite lopsided(const hl::Material& material, const std::vector<Point>& offsets = {0}) {
  Composite own;
  for (const Point z : offsets) {
    own.fill(hl::Polygon({z, z + Point(0.6, 0.1), z + Point(0.3, 0.5)}), material);
    own.fill(hl::Ellipse(z + Point(0.5, 0.5), 0.4, 0.15, 0.7), material);
  }
  return own;
}

void check_tensor(const hl::Tensor& got, const hl::Tensor& want, double share) {
  const double allowed = share * std::max(want.xx, want.yy);
  CHECK_NEAR(got.xx, want.xx, allowed);
  CHECK_NEAR(got.xy, want.xy, allowed);
  CHECK_NEAR(got.yy, want.yy, allowed);
}

}  // namespace

TEST_CASE("arrays of disks and squares have their published conductivities", "[effective_medium]") {
  // Perrins, McKenzie and McPhedran, at an area fraction of 0.7.
  const double radius = std::sqrt(0.7 / pi);
  const hl::Tensor disks = Composite().fill(hl::Disk(0, radius), {10}).medium({.tolerance = 1e-9}).conductivity();
  CHECK_NEAR(disks.xx, 4.0617, 5e-5);
  check_tensor(disks, scenes::disk_array({0, 1}, radius, 10, 0), 1e-9);
  // Obnosov
  const hl::EffectiveMedium squares = Composite().fill(rectangle(0, {0.5, 0.5}), {10}).medium({.tolerance = 1e-7});
  check_tensor(squares.conductivity(), std::sqrt(31.0 / 13) * hl::Tensor{1, 0, 1}, 1e-7);
  CHECK_NEAR(squares.porosity(), 0.75, 1e-14);
}

TEST_CASE("swapping two phases turns the tensor as Keller found, within Wiener's bounds", "[effective_medium]") {
  const hl::EffectiveMedium medium = lopsided({6}).medium({.tolerance = 1e-6}, 1, {0.3, 0.9});
  const hl::Tensor k = medium.conductivity();
  const hl::Tensor swapped = lopsided({1}).medium({.diffusivity = 6, .tolerance = 1e-6}, 1, {0.3, 0.9}).conductivity();
  CHECK(std::abs(k.xy) > 0.05);
  check_tensor(swapped, 6 / (k.xx * k.yy - k.xy * k.xy) * k, 4e-6);
  const double share = medium.porosity(), mean = (k.xx + k.yy) / 2, spread = std::hypot((k.xx - k.yy) / 2, k.xy);
  CHECK(mean - spread > 1 / (share + (1 - share) / 6));
  CHECK(mean + spread < share + (1 - share) * 6);
}

TEST_CASE("the medium is the same for a shifted cell, a doubled one and another basis", "[effective_medium]") {
  const hl::Material material{.diffusivity = 4, .capacity = 0.5, .permeability = 3};
  const hl::Options options{.tolerance = 1e-6};
  const Point b(0.3, 0.9);
  const hl::EffectiveMedium plain = lopsided(material).medium(options, 1, b);
  for (const hl::EffectiveMedium& other : {lopsided(material, {{-7.31, 2.2}}).medium(options, 1, b),
                                           lopsided(material, {0, b}).medium(options, 1, 2.0 * b),
                                           lopsided(material).medium(options, 3.0 + 2.0 * b, 4.0 + 3.0 * b)}) {
    check_tensor(other.diffusivity(), plain.diffusivity(), 2e-6);
    CHECK_NEAR(other.porosity(), plain.porosity(), 1e-12);
  }
}

TEST_CASE("a direction that is blocked gives 0, and pockets only hold heat", "[effective_medium]") {
  Composite layer;
  layer.scene.add(
      hl::MultiPolygon({rectangle({0, 0.2}, {1, 0.6}).vertices(), rectangle({0.1, 0.3}, {0.6, 0.5}).vertices()}));
  const hl::EffectiveMedium medium = layer.medium({.diffusivity = 2});
  CHECK_NEAR(medium.conductivity().xx, 1.2, 1e-13);
  CHECK(medium.conductivity().xy == 0);
  CHECK(medium.conductivity().yy == 0);
  CHECK_NEAR(medium.diffusivity().xx, 1.2 / 0.7, 1e-13);
  CHECK_NEAR(std::abs(medium.flux({5.3, 0.9}, {3, 1}) + 6.0), 0, 1e-11);
  CHECK(std::isnan(medium.flux({0.8, 0.4}, 1).real()));
  // Neither the corners of a checkerboard nor a membrane that is tight let anything through.
  Composite closed;
  closed.scene.add(rectangle(0, {0.5, 0.5}));
  closed.fill(rectangle({0.5, 0.5}, {1, 1}), {.diffusivity = 1, .permeability = 0});
  const hl::Tensor nothing = closed.medium({}).conductivity();
  CHECK((nothing.xx == 0 && nothing.xy == 0 && nothing.yy == 0));
}

TEST_CASE("between plates, layers are in series and in parallel at any contrast", "[effective_medium]") {
  Composite sample;
  sample.fill(rectangle({-1, -1}, {1, 9}),
              {.diffusivity = 1e7, .decay_rate = 5, .production = 1, .permeability = 1e-9});
  sample.walls.set(sample.scene.enclose(rectangle(0, {4, 2})), hl::Dirichlet{3.0});
  const hl::EffectiveMedium medium = hl::effective_medium(sample.scene, sample.walls, {.decay_rate = 1});
  CHECK(medium.converged());
  CHECK_NEAR(medium.conductivity().xx * (1e9 + 3) / 4, 1, 1e-10);
  CHECK(medium.conductivity().xy == 0);
  CHECK_NEAR(medium.conductivity().yy / (0.25e7 + 0.75), 1, 1e-10);
  sample.scene.add(hl::Slit({-1, 1}, {5, 1.5}));
  CHECK(hl::effective_medium(sample.scene, sample.walls, {.tolerance = 1e-3}).conductivity().yy == 0);
}

TEST_CASE("the apparent diffusivity falls by the surface over the volume, and ends at the effective one",
          "[effective_medium]") {
  hl::Scene scene;
  scene.add(hl::Disk(0, 0.3));
  scene.repeat(1, {0, 1});
  const hl::Options options{.diffusivity = 2, .tolerance = 1e-6};
  const hl::ApparentDiffusivity spread = hl::apparent_diffusivity(scene, {1e-4, 1e5}, {}, options);
  REQUIRE(spread.converged());
  // Mitra, Sen and Schwartz (Phys. Rev. B 47, 1993), with the term of the curvature.
  const double surface = 0.6 * pi / (1 - 0.09 * pi), length = std::sqrt(2e-4);
  CHECK_NEAR(spread.at(1e-4).xx / 2, 1 - surface * (2 * length / (3 * std::sqrt(pi)) - length * length / (8 * 0.3)),
             1e-5);
  check_tensor(spread.at(1e5), hl::effective_medium(scene, {}, options).diffusivity(), 3e-6);
  CHECK_REFUSED(spread.at(1e-5), "outside the solved range");
}

TEST_CASE("what has no effective medium is refused", "[effective_medium]") {
  const hl::Scene box = room_of(rectangle(0, {2, 1}));
  CHECK_REFUSED(hl::effective_medium(two_bodies()), "this has neither");
  CHECK_REFUSED(hl::effective_medium(room_of(hl::Disk(0, 1))), "an upright rectangle");
  CHECK_REFUSED(hl::effective_medium(room_of(hl::Polygon({0, 2, {2, 1}, {0, 1.001}}))), "edge 2 of body 0 is no side");
  CHECK_REFUSED(hl::effective_medium(box, {}, {.engine = hl::Engine::poles}), "the poles cannot give an effective");
  CHECK_REFUSED(hl::apparent_diffusivity(box, {1, 2}), "needs a scene that repeats");
  hl::Scene solid = box;
  solid.add(rectangle(0, {2, 1}));
  CHECK_REFUSED(hl::effective_medium(solid), "nothing conducts");
}

TEST_CASE("good conductors that nearly touch, or do, have McPhedran's conductivity at a loose tolerance",
          "[effective_medium]") {
  // Proc. R. Soc. A 415, 1988. His formula is good to about 2.
  for (const auto [gap, conductivity, right] :
       {std::array{1e-8, 1e6, 14473.3}, {1e-7, 1e6, 4851.2}, {1e-6, 1e5, 1476.0}, {0, 1e6, 118655.3}}) {
    const hl::EffectiveMedium medium =
        Composite().fill(hl::Disk(0, 0.5 - gap), {conductivity}).medium({.tolerance = 1e-2});
    CHECK_NEAR(medium.conductivity().xx, right, 2 + right * converged_estimate(medium));
  }
}

TEST_CASE("an ellipse that reaches through a wall by very little loses just its cap", "[effective_medium]") {
  for (const double depth : {1e-2, 1e-4, 1e-6, 1e-10, 0.0}) {
    const double a = 0.4, b = 0.25, x = 1 - depth / b;
    hl::Scene scene = room_of(rectangle(0, {1, 1}));
    scene.add(hl::Ellipse({0.5, b - depth}, a, b));
    CHECK_NEAR(hl::effective_medium(scene, {}, {.tolerance = 1e-2}).porosity(),
               1 - a * b * (pi - std::acos(x) + x * std::sqrt(1 - x * x)), 1e-12);
  }
}

TEST_CASE("a disk that overlaps hundreds of its copies is a stripe", "[effective_medium]") {
  const hl::Tensor k =
      Composite().fill(hl::Disk(0, 0.3), {2}).medium({.tolerance = 1e-4}, 1, {0, 0.002}).conductivity();
  CHECK_NEAR(k.xx, 1 / (0.6 / 2 + 0.4), 2e-4);
  CHECK_NEAR(k.yy, 0.6 * 2 + 0.4, 2e-4);
}

TEST_CASE("the apparent diffusivity stays at the effective one for ever", "[effective_medium]") {
  hl::Scene scene;
  scene.add(hl::Disk(0, 0.3));
  scene.repeat(1, {0, 1});
  const double right = scenes::disk_array({0, 1}, 0.3, 0, 0).xx / (1 - 0.09 * pi);
  for (const double t : {1e16, 1e31, 1e55}) {
    const auto spread = hl::apparent_diffusivity(scene, {t, t}, {}, {.tolerance = 1e-7});
    CHECK_NEAR(spread.at(t).xx, right, converged_estimate(spread));
  }
}
