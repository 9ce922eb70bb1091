#include <boost/math/special_functions/bessel.hpp>

#include "tests/support/random_scenes.hpp"
#include "tests/support/shapes.hpp"

namespace {

/// The integral of cos(k x) against the hat function of one of some points that part a length evenly.
double hat_cosine(std::size_t i, std::size_t count, double length, double k) {
  const double step = length / static_cast<double>(count - 1), half = k * step / 2;
  return step * (i == 0 || i + 1 == count ? 0.5 : 1) * std::cos(k * step * static_cast<double>(i)) *
         (k == 0 ? 1 : std::pow(std::sin(half) / half, 2));
}

}  // namespace

TEST_CASE("the transform of a disk's indicator has its closed form, inside, on and outside its rim", "[patches]") {
  const hl::HelmholtzSolver solver{hl::Scene()};
  const hl::HelmholtzSolution v = solver.solve(hl::Patch{hl::Disk({1, 2}, 1)}, 4);
  for (const double r : {0.0, 0.4, 1 - 1e-7, 1.0, 1.01, 3.0}) {
    using boost::math::cyl_bessel_i, boost::math::cyl_bessel_k;
    const double want = r < 1 ? (1 - 2 * cyl_bessel_k(1, 2.0) * cyl_bessel_i(0, 2 * r)) / 4
                              : cyl_bessel_i(1, 2.0) * cyl_bessel_k(0, 2 * r) / 2;
    for (const double angle : {0.0, 0.3, pi / 4}) CHECK_NEAR(v(Point(1, 2) + std::polar(r, angle)).real(), want, 1e-11);
  }
}

TEST_CASE("a patch that crosses a wall is cut off there, and its function is not asked inside", "[patches][slow]") {
  const hl::Patch patch{rectangle({0, -3}, {1, 0.5}), [](Point z) { return z.imag() < -1e-12 ? NAN : 1.0; }};
  for (const auto& [engine, tolerance] : {std::pair(hl::Engine::poles, 1e-7), {hl::Engine::elements, 1e-5}}) {
    const hl::Solution u =
        hl::HeatSolver(rectangle({-9, -9}, {9, 0}), {.tolerance = tolerance, .engine = engine}).solve(patch, 0.05);
    CHECK_NEAR(u.heat_scale(), 0.5, 1e-12);
    for (const Point z : {Point(0.5, 0.2), Point(1, 0.5), Point(1.001, 0.001)}) {
      CHECK_NEAR(u(z), slab(z.real(), 0, 1, 0.05) * (slab(z.imag(), 0, 0.5, 0.05) - slab(z.imag(), -0.5, 0, 0.05)),
                 converged_estimate(u) * u.temperature_scale());
    }
  }
}

TEST_CASE("the engines agree on a round patch across a disk, a corner and the room", "[patches][slow]") {
  hl::Scene scene = room_of(hl::Disk(0, 2));
  scene.add(hl::Disk(0.2, 0.4));
  scene.add(hl::Polygon({{1, 0.3}, {1.2, 1.2}, {0.6, 1.2}}));
  const hl::Patch patch{hl::Disk(1.3, 1), [](Point z) { return 1 + z.imag(); }};
  const auto by = [&](hl::Engine engine) {
    return hl::HelmholtzSolver(scene, hl::BoundaryConditions().set(0, hl::Reflecting{}),
                               {.tolerance = 1e-4, .engine = engine})
        .solve(patch, 2);
  };
  const hl::HelmholtzSolution u = by(hl::Engine::poles), v = by(hl::Engine::elements);
  // The patch puts less than 1/2 on any wall.
  const double allowed = (converged_estimate(u) + converged_estimate(v)) / 2;
  for (const Point z : {Point(1.9, 0), Point(0.65, 0), Point(0, 1)}) CHECK_NEAR(u(z).real(), v(z).real(), allowed);
  CHECK_NEAR(u.flux(1).real(), v.flux(1).real(), 4 * pi * allowed);
}

TEST_CASE("a patch warms each pocket that it covers, by its share of that", "[patches][slow]") {
  hl::Scene scene = room_of(rectangle(0, {3, 1}));
  scene.add(rectangle({1, -1}, {2, 2}));
  const hl::BoundaryConditions walls = hl::BoundaryConditions().set(0, hl::Reflecting{}).set(1, hl::Reflecting{});
  for (const hl::Engine engine : {hl::Engine::poles, hl::Engine::elements}) {
    const hl::SteadyState u = hl::HeatSolver(scene, walls, {.tolerance = 1e-5, .engine = engine})
                                  .steady(hl::Patch{rectangle({0.5, -1}, {2.25, 2})});
    CHECK_NEAR(u({0.1, 0.5}), 0.5, converged_estimate(u));
    CHECK_NEAR(u({2.9, 0.5}), 0.25, converged_estimate(u));
  }
}

TEST_CASE("a noisy image in a rectangle follows its cosine series", "[patches]") {
  scenes::Dice dice(3);
  hl::Image image{{0, {2, 1}, 37, 11}, {}};
  for (std::size_t i = 0; i < image.grid.size(); ++i) image.values.push_back(dice.uniform(-1, 2));
  const hl::HeatSolver solver(room_of(rectangle(0, {2, 1})), hl::BoundaryConditions().set(0, hl::Reflecting{}),
                              {.tolerance = 1e-7});
  const hl::Solution u = solver.solve(image, 0.02);
  for (const Point z : {Point(0, 0), Point(0.7, 0.4), Point(2, 0.9)}) {
    double want = 0;
    for (std::size_t k = 0; k < image.values.size(); ++k) {
      const auto series = [](std::size_t i, std::size_t count, double length, double x) {
        double sum = 0;
        for (double m = 0, w = 0; m < 40; w = ++m * pi / length)
          sum +=
              (m == 0 ? 1 : 2) / length * hat_cosine(i, count, length, w) * std::cos(w * x) * std::exp(-0.02 * w * w);
        return sum;
      };
      want += image.values[k] * series(k % 37, 37, 2, z.real()) * series(k / 37, 11, 1, z.imag());
    }
    CHECK_NEAR(u(z), want, converged_estimate(u) * u.temperature_scale());
  }
  CHECK_REFUSED(hl::HeatSolver(two_bodies(), {.engine = hl::Engine::poles}).solve(image, 1), "cannot take an image");
}

TEST_CASE("among curves and corners, an image is the sum of a patch on each pixel", "[patches][slow]") {
  hl::Scene scene = room_of(hl::Ellipse(0, 2, 1.2, 0.3));
  scene.add(hl::Polygon({{0, 0}, {1, 0.2}, {0.3, 0.8}}));
  scenes::Dice dice(4);
  hl::Image image{{{-1.5, -0.9}, {1.7, 1.5}, 6, 5}, {}};
  for (std::size_t i = 0; i < image.grid.size(); ++i) image.values.push_back(dice.uniform(0, 1));
  hl::InitialHeat patches;
  for (std::size_t i = 0; i < 23; ++i) {
    const auto value = [&image, i](Point z) {
      const Point way = z - image.grid[i], step = image.grid.spacing();
      const auto row = [&](std::size_t k) {
        return std::lerp(image.values[k], image.values[k + 1], way.real() / step.real());
      };
      return std::lerp(row(i), row(i + 6), way.imag() / step.imag());
    };
    if (i % 6 != 5) patches += hl::Patch{rectangle(image.grid[i], image.grid[i + 7]), value};
  }
  const hl::HeatSolver solver(scene, {.tolerance = 1e-8, .engine = hl::Engine::elements});
  const hl::Shares whole = solver.capture(image, 0.2), summed = solver.capture(patches, 0.2);
  for (const std::size_t body : {0U, 1U})
    CHECK_NEAR(whole.cumulative_flux(body, 0.2), summed.cumulative_flux(body, 0.2),
               4 * (converged_estimate(whole) + converged_estimate(summed)));
}
