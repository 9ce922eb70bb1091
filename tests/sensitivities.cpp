#include <boost/math/special_functions/bessel.hpp>
#include <heatlightning/fitting.hpp>

#include "tests/support/pumping.hpp"
#include "tests/support/shapes.hpp"

namespace {

using scenes::Numbers;

/// Checks all derivatives against those of a closed form, by the complex step.
void check_slopes(const hl::Sensitivities& got, const Numbers& values, std::size_t observations,
                  const std::function<hl::Complex(const std::vector<hl::Complex>&, std::size_t observation)>& exact) {
  CHECK(got.converged());
  for (std::size_t k = 0; k < values.size(); ++k) {
    std::vector<hl::Complex> moved(values.begin(), values.end());
    moved[k].imag(1e-40);
    for (std::size_t i = 0; i < observations; ++i) {
      CAPTURE(k, i);
      CHECK_NEAR(got(i, k), exact(moved, i).imag() / 1e-40, got.error(i, k));
    }
  }
}

}  // namespace

TEST_CASE("the derivatives of a source by a reflecting wall are those of its image, by either engine",
          "[sensitivities][slow]") {
  // The diffusivity, the decay rate, the strength, the source's place, the probe's height, gain and offset.
  const Numbers values{1.3, 0.4, 2, 0, 0.6, 0.9, 3, 1e-17};
  const std::vector<hl::Observation> data{{0, 0.1}, {0, 0.3}};
  for (const auto& [engine, tolerance] : {std::pair(hl::Engine::elements, 1e-6), {hl::Engine::poles, 1e-8}}) {
    const auto model = [&, engine = engine, tolerance = tolerance](const Numbers& p) {
      const hl::HeatSolver solver(rectangle({-6, -6}, {6, 0}), hl::BoundaryConditions().set(0, hl::Reflecting{}),
                                  {.diffusivity = p[0], .tolerance = tolerance, .decay_rate = p[1], .engine = engine});
      return hl::Experiment(solver, hl::PointSource{{p[3], p[4]}, p[2]},
                            {hl::Probe(hl::ValueAt{{0.5, p[5]}}, p[6], p[7])});
    };
    const hl::Sensitivities got = hl::sensitivities(model, values, data);
    check_slopes(got, values, data.size(), [&](const auto& p, std::size_t i) {
      const double t = data[i].time;
      const auto from = [&](hl::Complex y) {
        return std::exp(-((0.5 - p[3]) * (0.5 - p[3]) + (p[5] - y) * (p[5] - y)) / (4 * t * p[0]));
      };
      return p[6] * p[2] * std::exp(-p[1] * t) * (from(p[4]) + from(-p[4])) / (4 * pi * t * p[0]) + p[7];
    });
    CHECK_NEAR(got(0, 7), 1, 1e-6);
    if (engine == hl::Engine::elements) CHECK(got.diagnostics().solves <= 3);
  }
}

TEST_CASE("through a ring of three layers the steady derivatives are those of resistances in series",
          "[sensitivities]") {
  // The held value, the inner conductivity, the permeability, the medium's conductivity, the reactivity, the ambient
  // value, and the radius of the membrane.
  const Numbers values{2, 0.3, 1.5, 1.2, 0.8, -1, 2};
  const auto model = [](const Numbers& p) {
    hl::Scene scene = room_of(hl::Disk(0, 3));
    const std::size_t core = scene.add(hl::Disk(0, 1)), shell = scene.add(hl::Disk(0, p[6]));
    hl::BoundaryConditions walls;
    walls.set(core, hl::Dirichlet{p[0]})
        .set(0, hl::Robin{p[4], p[5]})
        .fill(shell, {.diffusivity = p[1], .permeability = p[2]});
    return hl::Experiment(
        hl::HeatSolver(scene, walls, {.diffusivity = p[3], .tolerance = 1e-6}), {},
        {hl::FluxInto{0}, hl::FluxInto{core}, hl::FluxInto{shell, 0}, hl::MeanOnWall{0}, hl::MeanOnWall{core}});
  };
  const double never = hl::detail::infinity;
  const hl::Sensitivities got =
      hl::sensitivities(model, values, {{0, never}, {1, never}, {2, never}, {3, never}, {4, never}});
  check_slopes(got, values, 5, [](const auto& p, std::size_t i) {
    const hl::Complex flow = (p[0] - p[5]) / (std::log(p[6]) / p[1] + 1.0 / (p[2] * p[6]) +
                                              std::log(3.0 / p[6]) / p[3] + 1.0 / (3.0 * p[4]));
    return i < 3 ? (i == 0 ? 2 : -2) * pi * flow : i == 3 ? p[5] + flow / (3.0 * p[4]) : p[0];
  });
}

TEST_CASE("in a sealed room the derivatives of the final level follow from the heat that it keeps", "[sensitivities]") {
  const Numbers values{2, 1.5, 0.7, 0.4};
  const auto model = [](const Numbers& p) {
    hl::Scene scene = room_of(rectangle(0, {3, 2}));
    scene.add(rectangle({1, 0.5}, {2, 1.5}));
    hl::BoundaryConditions walls;
    walls.set(0, hl::Reflecting{}).fill(1, {.diffusivity = p[3], .capacity = p[1], .binding = {{p[2], 2}}});
    return hl::Experiment(hl::HeatSolver(scene, walls, {.tolerance = 1e-6}), hl::PointSource{{0.5, 1}, p[0]},
                          {hl::ValueAt{{2.5, 1}}, hl::ContentOf{1}});
  };
  const double never = hl::detail::infinity;
  check_slopes(hl::sensitivities(model, values, {{0, never}, {1, never}}), values, 2, [](const auto& p, std::size_t i) {
    const hl::Complex held = p[1] * (1.0 + p[2] / 2.0);
    return p[0] / (5.0 + held) * (i == 0 ? 1 : held);
  });
}

TEST_CASE("a reactivity for each of many cells takes no further solve, and all together are one for all",
          "[sensitivities]") {
  hl::Scene cells;
  for (int k = 0; k < 16; ++k) cells.add(rectangle(hl::Point(k % 4, k >> 2), hl::Point(k % 4 + 0.8, (k >> 2) + 0.8)));
  const auto model = [&](const Numbers& p) {
    hl::BoundaryConditions walls;
    for (std::size_t k = 0; k < 16; ++k) walls.set(k, hl::Robin{p[k % p.size()]});
    return hl::Experiment(hl::HeatSolver(cells, walls, {.tolerance = 1e-5}), hl::PointSource{{1.9, 1.4}},
                          {hl::CapturedBy{5}, hl::CapturedBy{10, 0}});
  };
  const std::vector<hl::Observation> data{{0, 1}, {1, 1}};
  const hl::Sensitivities each = hl::sensitivities(model, Numbers(16, 0.2), data),
                          all = hl::sensitivities(model, {0.2}, data);
  CHECK((each.converged() && each.diagnostics().solves <= 2));
  for (std::size_t i = 0; i < 2; ++i) {
    double sum = 0;
    for (std::size_t k = 0; k < 16; ++k) sum += each(i, k);
    CHECK_NEAR(sum, all(i, 0), converged_estimate(all) / 0.2);
    CHECK((each(i, 5) > 0) == (i == 0));
  }
}

TEST_CASE("a parameter at the end of its range is differenced on one side", "[sensitivities]") {
  const auto model = [](const Numbers& p) {
    return hl::Experiment(hl::HeatSolver(hl::Scene(), {.tolerance = 1e-7, .decay_rate = p[0]}), hl::PointSource{},
                          {hl::ValueAt{1}});
  };
  const hl::Sensitivities got = hl::sensitivities(model, {0.0}, {{0, 2}});
  CHECK_NEAR(got(0, 0), -2 * got.reading(0), converged_estimate(got) * got.scale(0));
  const auto rigid = [&](const Numbers& p) { return model({-std::abs(p[0])}); };
  CHECK_REFUSED(hl::sensitivities(rigid, {0.0}, {{0, 2}}), "parameter 0 cannot be varied: the decay rate");
}

TEST_CASE("a derivative that does not exist is a visible miss", "[sensitivities]") {
  const auto model = [](const Numbers& p) {
    return hl::Experiment(hl::HeatSolver(hl::Scene(), {.tolerance = 1e-4}), hl::PointSource{0, 1 + std::abs(p[0] - 1)},
                          {hl::ValueAt{1}});
  };
  CHECK_FALSE(hl::sensitivities(model, {1.0}, {{0, 2}}).converged());
}
