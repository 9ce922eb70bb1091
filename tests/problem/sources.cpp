#include "tests/support/shapes.hpp"

namespace sources {

using Profile = hl::TimeProfile;

/// A reflecting strip whose left end follows the profile is a half line, until the heat reaches its other end.
hl::HeatSolver<hl::Scene> half_line(const Profile& profile, double tolerance) {
  return {room_of(rectangle(0, {20, 0.5})),
          hl::BoundaryConditions().set(0, hl::Reflecting{}).set(0, 3, hl::Dirichlet{1.0, profile}),
          {.tolerance = tolerance}};
}

/// Its temperature, flux and cumulative flux after a step (0) or a ramp (1), by Carslaw and Jaeger.
std::array<double, 3> after(int power, double x, double t) {
  if (t <= 0) return {};
  const double y = x / (2 * std::sqrt(t)), root = 0.5 * std::sqrt(t / pi);
  if (power == 0) return {std::erfc(y), -root / t, -2 * root};
  return {t * ((1 + 2 * y * y) * std::erfc(y) - 2 * y * std::exp(-y * y) / std::sqrt(pi)), -2 * root,
          -4 * root * t / 3};
}

void check(const hl::Solution& u, double x, const std::array<double, 3>& exact) {
  CAPTURE(u.time(), u.error_estimate(), exact[0]);
  CHECK(u.converged());
  CHECK_NEAR(u({x, 0.1}), exact[0], converged_estimate(u) * u.temperature_scale());
  CHECK_NEAR(u.flux(0, 3), exact[1], converged_estimate(u) * u.flux_scale());
  CHECK_NEAR(u.cumulative_flux(0, 3), exact[2], converged_estimate(u) * u.heat_scale());
}

}  // namespace sources

TEST_CASE("a wall follows any power of t", "[sources]") {
  for (const double n : {-0.5, 3.0, 8.0}) {
    const hl::TimeProfile power([n](Complex s) { return std::tgamma(n + 1) * std::pow(s, -n - 1); });
    const hl::History history = sources::half_line(power, 1e-7).solve(hl::InitialHeat(), {0.3, 3});
    for (const double t : {0.3, 1.1, 3.0}) {
      const double half = -0.5 * std::tgamma(n + 1) / std::tgamma(n + 1.5) * std::pow(t, n + 0.5);
      sources::check(history.at(t), 0, {std::pow(t, n), half * (n + 0.5) / t, half});
    }
  }
  // Past what the nodes can serve, the estimate says so.
  const hl::TimeProfile steep([](Complex s) { return std::tgamma(21) * std::pow(s, -21); });
  const hl::Solution u = sources::half_line(steep, 1e-9).solve(hl::InitialHeat(), 1.0);
  CHECK_NEAR(u({0, 0.1}), 1, std::min(1e-3, u.error_estimate()));
}

TEST_CASE("pulses and tables meet the tolerance, however soon after a jump", "[sources]") {
  const hl::TimeProfile profile =
      hl::TimeProfile::pulses(0.5, 0.75, 1, 3) - 2 * hl::TimeProfile::table({0, 0.5, 2}, {0, 1, 0.25}).delayed(0.25);
  const hl::History history = sources::half_line(profile, 1e-8).solve(hl::InitialHeat(), {0.1, 3});
  CHECK(history.converged());
  for (const double t : {0.1, 0.5, 0.501, 0.75 + 1e-6, 1.3, 2.2501, 3.0}) {
    std::array<double, 3> exact{};
    const double x = 0.02;
    for (const auto& [power, start, size] : std::vector<std::tuple<int, double, double>>{{0, 0.5, 1},
                                                                                         {0, 0.75, -1},
                                                                                         {0, 1.5, 1},
                                                                                         {0, 1.75, -1},
                                                                                         {0, 2.5, 1},
                                                                                         {0, 2.75, -1},
                                                                                         {1, 0.25, -4},
                                                                                         {1, 0.75, 5},
                                                                                         {1, 2.25, -1}}) {
      for (std::size_t k = 0; k < 3; ++k) exact[k] += size * sources::after(power, x, t - start)[k];
    }
    sources::check(history.at(t), x, exact);
  }
}

TEST_CASE("an emitter's field is the exponential integral, doubled on a reflecting wall", "[sources]") {
  const auto free = [](double r, double t) { return -std::expint(-r * r / (8 * t)) / (8 * pi); };
  const hl::Emitter emitter{{0.3, 0}, 3, hl::TimeProfile::pulse(0, 0.2)};
  const hl::HeatSolver solver(room_of(rectangle({-20, 0}, {20, 20})), hl::BoundaryConditions().set(0, hl::Reflecting{}),
                              {.diffusivity = 2, .tolerance = 1e-8});
  const hl::Solution u = solver.solve(emitter + hl::Emitter{{0, 1}} + hl::PointSource{{-20, 0}}, 0.5);
  CHECK(u.converged());
  for (const Point z : {Point(1, 0.5), Point(0.3, 1e-5), Point(-19, 1)}) {
    const double r = std::abs(z - 0.3);
    const double exact = 6 * (free(r, 0.5) - free(r, 0.3)) + free(std::abs(z - Point(0, 1)), 0.5) +
                         free(std::abs(z + Point(0, 1)), 0.5) + 4 * free_heat(z + 20.0, 1);
    CHECK_NEAR(u(z), exact, 1e-8 * u.temperature_scale());
  }
  CHECK_REFUSED(hl::HeatSolver(paper::square()).solve(hl::Emitter{1}, 1.0), "the emitter at (1, 0) is on edge 1");
}

TEST_CASE("heat is conserved in a room with emitters, decay and ambient walls", "[sources]") {
  const double rate = 0.7, t = 1.3;
  const hl::Robin film{2, 0.4, hl::TimeProfile::sine(3)};
  const hl::HeatSolver solver(room_of(hl::Disk(0, 1)), hl::BoundaryConditions().set(0, film),
                              {.tolerance = 1e-8, .decay_rate = rate});
  const hl::InitialHeat heat = hl::Emitter{{0.2, 0.1}, 2, hl::TimeProfile::pulse(0, 0.4)} +
                               hl::Emitter{{0, 1}, 1, hl::TimeProfile::pulse(0.4, 0.8)};
  const hl::History history = solver.solve(heat, {t, t + 0.4});
  const auto content = [&](double time) {
    const hl::Solution u = history.at(time);
    const auto ring = [&](double r) {
      return r * integrate([&](double angle) { return u(std::polar(r, angle)); }, 0, 2 * pi, 3);
    };
    return integrate(ring, 0, 1, 1);
  };
  CHECK(history.converged());
  // What is there now falls by what the wall takes and what decays.
  const double lost = history.at(t + 0.4).cumulative_flux(0) - history.at(t).cumulative_flux(0) +
                      rate * integrate(content, t, t + 0.4, 1, 8);
  CHECK_NEAR(content(t) - content(t + 0.4), lost, 1e-7);
  // Without decay, all that was given off is there or has been taken.
  const hl::Solution u =
      hl::HeatSolver(room_of(hl::Disk(0, 1)), hl::BoundaryConditions().set(0, hl::Robin{2}), {.tolerance = 1e-8})
          .solve(heat, 30.0);
  CHECK_NEAR(u.cumulative_flux(0), 1.2, 1e-8 * u.heat_scale());
}

TEST_CASE("a bad table is refused with its row", "[sources]") {
  CHECK_REFUSED(hl::TimeProfile::table({0, 1, 1}, {0, 1, 2}), "row 2 of the table: the times must rise");
  CHECK_REFUSED(hl::TimeProfile::table({0, 1}, {0, std::nan("")}), "row 1 of the table: the value must be finite");
  CHECK_REFUSED(hl::TimeProfile::table({0, 1}, {0}), "not 2 and 1");
  CHECK_REFUSED(hl::TimeProfile::pulse(2, 1), "the length of a pulse");
}

TEST_CASE("an emitter over a range of times is right at the early ones", "[sources]") {
  // The wall is as good as a half plane, into which the rate t^n / n! has put (4t)^(n+1) i^(2n+2)erfc(x / 2 sqrt t).
  const auto absorbed = [](int n, double x, double t) {
    const double z = x / (2 * std::sqrt(t));
    double before = 2 / std::sqrt(pi) * std::exp(-z * z), now = std::erfc(z);
    for (int k = 1; k <= 2 * n + 2; ++k) before = std::exchange(now, (before / 2 - z * now) / k);
    return std::pow(4 * t, n + 1) * now;
  };
  // The second is the first, but for 1e-14 of it; its two terms cancel to twelve digits.
  const std::array<hl::TimeProfile, 3> profiles{
      hl::TimeProfile::ramp(), 1e12 * (hl::TimeProfile::step() - hl::TimeProfile::exponential_decay(1e-12)), {}};
  for (const hl::Engine engine : {hl::Engine::poles, hl::Engine::elements}) {
    const double tolerance = engine == hl::Engine::poles ? 1e-6 : 1e-3;
    const hl::HeatSolver solver(rectangle({-20, -10}, {0, 10}), {.tolerance = tolerance, .engine = engine});
    for (std::size_t k = 0; k < profiles.size(); ++k) {
      const hl::Shares shares =
          solver.capture(hl::Emitter{0.2, 1, profiles[k]}, {1e-3, engine == hl::Engine::poles ? 0.01 : 10});
      CHECK(shares.converged());
      for (const double t : {1e-3, 1.3e-3, 2e-3, 4e-3, 1e-2})
        CHECK_NEAR(shares.cumulative_flux(0, t), absorbed(k < 2 ? 1 : 0, 0.2, t),
                   converged_estimate(shares) * (k < 2 ? t * t : t));
    }
  }
}

TEST_CASE("a profile that starts inside the range converges in any units", "[sources]") {
  const auto absorbed = [](double length) {
    const double time = length * length;
    const hl::HeatSolver solver(hl::Disk(0, length), {.tolerance = 1e-5, .engine = hl::Engine::poles});
    const hl::Shares shares =
        solver.capture(hl::Emitter{1.5 * length, 1, hl::TimeProfile::step().delayed(time)}, {1e-3 * time, 3 * time});
    CHECK(shares.converged());
    CHECK(shares.cumulative_flux(0, 0.01 * time) == 0);
    return shares.cumulative_flux(0, 2 * time) / time;
  };
  for (const double length : {1e-9, 1e9}) CHECK_NEAR(absorbed(length), absorbed(1), 4e-5);
}
