// Run under mpirun: the ranks get the serial result, and an error on one fails all of them.
#include <heatlightning/detail/model/digest.hpp>
#include <heatlightning/fitting.hpp>
#include <heatlightning/heatlightning.hpp>
#include <heatlightning/mpi.hpp>
#include <iostream>
#ifdef HEATLIGHTNING_WITH_MUMPS
#include <heatlightning/detail/mpi/mumps.hpp>
#endif

#include "tests/support/large_scenes.hpp"

namespace hl = heatlightning;

namespace {

template <class Error>
bool fails_with(const std::function<void()>& action, const std::string& words) {
  try {
    action();
  } catch (const Error& error) {
    return std::string(error.what()).find(words) != std::string::npos;
  }
  return false;
}

int count_failures(int rank) {
  int failures = 0;
  const auto check = [&](bool holds, const char* fact) {
    if (!holds) std::cerr << "rank " << rank << ": not true that " << fact << '\n';
    failures += holds ? 0 : 1;
  };
  hl::Scene scene;
  scene.add(hl::Polygon({{1, 0.5}, {0, 1}, {0, 0}}));
  scene.add(hl::Disk(-1, 0.4));
  hl::Options options{.tolerance = 1e-7, .threads = 1};
  const hl::HeatSolver serial(scene, options);
  const hl::mpi::HeatSolver spread(MPI_COMM_WORLD, scene, options);
  const hl::Solution u = spread.solve(hl::PointSource{2}, 1.0);
  const hl::Solution v = serial.solve(hl::PointSource{2}, 1.0);
  check(u({1.2, 0.6}) == v({1.2, 0.6}) && u(9) == v(9) && u.flux(1) == v.flux(1) &&
            u.error_estimate() == v.error_estimate(),
        "a solve equals the serial one");
  check(spread.first_passage({1, 10}).survival(2, 3) == serial.first_passage({1, 10}).survival(2, 3),
        "first passage equals the serial one");

  const hl::Scene cells = scenes::tissue(16, 0.1);
  const auto shares = [&](const auto& solver) { return solver.capture(hl::PointSource{0}, 1.0).cumulative_flux(5, 1); };
  const hl::BoundaryConditions walls = scenes::all_walls(cells, {0.3});
  check(std::abs(shares(hl::mpi::HeatSolver(MPI_COMM_WORLD, cells, walls, {.tolerance = 1e-4})) -
                 shares(hl::HeatSolver(cells, walls, {.tolerance = 1e-4}))) < 1e-12,
        "the elements give the serial shares");
  check(std::abs(shares(hl::mpi::HeatSolver(MPI_COMM_WORLD, cells, {.tolerance = 1e-6})) -
                 shares(hl::HeatSolver(cells, {.tolerance = 1e-6}))) < 1e-9,
        "the elements give the serial shares between absorbing walls");
  const auto slope = [&](const auto&... communicator) {
    const auto model = [&](const std::vector<double>& p) {
      const hl::BoundaryConditions reactive = scenes::all_walls(cells, {p[0]});
      const auto experiment = [](const auto& solver) {
        return hl::Experiment(solver, hl::PointSource{0}, {hl::CapturedBy{5}});
      };
      if constexpr (sizeof...(communicator) > 0)
        return experiment(hl::mpi::HeatSolver(communicator..., cells, reactive, {.tolerance = 1e-3}));
      else
        return experiment(hl::HeatSolver(cells, reactive, {.tolerance = 1e-3}));
    };
    return hl::sensitivities(model, {0.3}, {{0, 1}})(0, 0);
  };
  check(std::abs(slope(MPI_COMM_WORLD) - slope()) < 1e-8, "a derivative is the serial one");
  hl::BoundaryConditions filled;
  for (std::size_t k = 0; k < cells.body_count(); ++k) {
    filled.fill(k, {.diffusivity = k % 2 == 0 ? 1e4 : 0.3,
                    .capacity = 2,
                    .permeability = k % 3 == 0 ? hl::detail::infinity : 0.5});
  }
  const auto held = [&](const auto& solver) { return solver.capture(hl::PointSource{0}, 1.0).content(5, 1); };
  check(std::abs(held(hl::mpi::HeatSolver(MPI_COMM_WORLD, cells, filled, {.tolerance = 1e-4})) -
                 held(hl::HeatSolver(cells, filled, {.tolerance = 1e-4}))) < 1e-9,
        "filled cells have the serial contents");
  if (rank == 1) filled.fill(5, {.diffusivity = 0.3, .capacity = 2, .permeability = 0.6});
  check(
      fails_with<hl::InvalidInput>([&] { hl::mpi::HeatSolver(MPI_COMM_WORLD, cells, filled, {}); }, "rank 1 was given"),
      "different materials are refused");
  hl::Scene room;
  room.enclose(hl::Polygon({{0, 0}, {2, 0}, {2, 1}, {1, 1}, {1, 2}, {0, 2}}));
  const hl::mpi::HeatSolver weak(MPI_COMM_WORLD, room,
                                 hl::BoundaryConditions().set(0, hl::Robin{1e-16}).set(0, 0, hl::Reflecting{}),
                                 {.tolerance = 1e-7, .engine = hl::Engine::elements});
  check(std::abs(weak.capture(hl::PointSource{{0.5, 0.5}}, 1e16).cumulative_flux(0, 1e16) - (1 - std::exp(-2))) < 1e-7,
        "a well-mixed room loses its heat at the rate of its walls");
  // Every query of the elements can use the ranks.
  hl::Scene pair = room;
  pair.add(hl::Disk({0.5, 0.5}, 0.2));
  pair.add(hl::Polygon({{1.2, 0.3}, {1.7, 0.3}, {1.5, 0.7}}));
  const auto mixed = hl::BoundaryConditions()
                         .set(0, hl::Reflecting{})
                         .set(1, hl::Robin{2})
                         .set(2, hl::Robin{1})
                         .set(2, 0, hl::Absorbing{});
  const hl::Options by_elements{.tolerance = 1e-5, .engine = hl::Engine::elements};
  const hl::mpi::HeatSolver together(MPI_COMM_WORLD, pair, mixed, by_elements);
  const hl::HeatSolver alone(pair, mixed, by_elements);
  const auto agree = [](double a, double b) { return b > 0.01 && std::abs(a - b) < 1e-7 * b + 2e-6; };
  const hl::Exchange heard = together.exchange(), heard_alone = alone.exchange();
  check(agree(heard(1, 2), heard_alone(1, 2)) && agree(heard(2, 2), heard_alone(2, 2)) &&
            agree(heard(0, 1), heard_alone(0, 1)),
        "the exchange is the serial one");
  check(agree(together.steady(hl::Emitter{{0.5, 1.5}}).flux(1), alone.steady(hl::Emitter{{0.5, 1.5}}).flux(1)),
        "so is the steady state");
  check(agree(hl::mpi::slowest_decay_rate(MPI_COMM_WORLD, pair, mixed, by_elements),
              hl::slowest_decay_rate(pair, mixed, by_elements)),
        "so is the slowest rate");
  hl::Scene lattice;
  lattice.add(hl::Disk(0, 0.3));
  lattice.repeat(1, {0, 1});
  check(agree(hl::mpi::effective_medium(MPI_COMM_WORLD, lattice, {}, by_elements).conductivity().xx,
              hl::effective_medium(lattice, {}, by_elements).conductivity().xx),
        "so is the effective medium");
  check(agree(hl::mpi::apparent_diffusivity(MPI_COMM_WORLD, lattice, {0.1, 1}, {}, by_elements).at(0.3).xx,
              hl::apparent_diffusivity(lattice, {0.1, 1}, {}, by_elements).at(0.3).xx),
        "so is the apparent diffusivity");

  int reports = 0;
  const hl::Options impatient{.tolerance = 1e-4,
                              .progress = [&](const hl::Progress&) { return rank != 1 || ++reports < 2; }};
  check(fails_with<hl::Cancelled>([&] { shares(hl::mpi::HeatSolver(MPI_COMM_WORLD, cells, walls, impatient)); },
                                  "cancelled"),
        "a cancel on one rank stops the elements on all");

  // A message of the caller's, on its way meanwhile, is left alone.
  int token = rank;
  MPI_Request request = MPI_REQUEST_NULL;
  if (rank == 0) MPI_Ibcast(&token, 1, MPI_INT, 0, MPI_COMM_WORLD, &request);
  check(spread.solve(hl::PointSource{2}, 1.0).flux(0) == v.flux(0), "the solver has a communicator of its own");
  if (rank != 0) MPI_Ibcast(&token, 1, MPI_INT, 0, MPI_COMM_WORLD, &request);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  check(token == 0, "the caller's message arrives");

  hl::Progress last;
  options.progress = [&](const hl::Progress& progress) { return (last = progress).done <= progress.total; };
  static_cast<void>(hl::mpi::HeatSolver(MPI_COMM_WORLD, scene, options).solve(hl::PointSource{2}, 1.0));
  check(last.done > 0 && last.done == last.total, "progress reaches its total");
  check(fails_with<hl::InvalidInput>([&] { hl::mpi::HeatSolver(MPI_COMM_WORLD, hl::Disk(0, rank == 2 ? 1.5 : 1), {}); },
                                     "rank 2 was given another geometry"),
        "different problems are refused");
  check(fails_with<hl::InvalidInput>([&] { hl::mpi::HeatSolver(MPI_COMM_NULL, scene); }, "MPI_COMM_NULL"),
        "no communicator is refused");
  std::thread([&] {
    check(fails_with<hl::InvalidInput>(
              [&] {
                static_cast<void>(spread.first_passage({1, 2}));
              },
              "MPI_THREAD_SERIALIZED"),
          "another thread is refused");
  }).join();
  check(
      fails_with<hl::InvalidInput>([&] { static_cast<void>(spread.solve(hl::PointSource{-1}, 1.0)); }, "inside body 1"),
      "bad input fails all");
  check(fails_with<hl::InvalidInput>([&] { static_cast<void>(spread.solve(hl::PointSource{rank == 1 ? -1 : 2}, 1.0)); },
                                     "another initial heat"),
        "different sources are refused");
  check(fails_with<hl::InvalidInput>(
            [&] {
              static_cast<void>(spread.solve(hl::Patch{hl::Polygon({2, 3, {3, 1}}), rank == 1 ? 2.0 : 1.0}, 1.0));
            },
            "another initial heat"),
        "patches of different values are refused");
  check(hl::detail::Digest().add(std::string_view("one call")).value() !=
            hl::detail::Digest().add(std::string_view("two call")).value(),
        "the digest reads all of a call's name");
#ifdef HEATLIGHTNING_WITH_MUMPS
  check(std::ranges::all_of(std::array{-8, -9, -17, -20}, hl::detail::MumpsFactorisation::lacks_workspace) &&
            !hl::detail::MumpsFactorisation::lacks_workspace(-10),
        "MUMPS gets more workspace whenever it asks for that");
#endif
  options.progress = [rank](const hl::Progress&) { return rank != 2; };
  check(fails_with<hl::Cancelled>(
            [&] {
              static_cast<void>(hl::mpi::HeatSolver(MPI_COMM_WORLD, scene, options).solve(hl::PointSource{2}, 1.0));
            },
            "cancelled"),
        "a cancel on one rank cancels all");
  check(spread.solve(hl::PointSource{2}, 1.0).flux(0) == v.flux(0), "the solver works after an error");
  return failures;
}

}  // namespace

int main(int argc, char** argv) try {
  MPI_Init(&argc, &argv);
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  const int failures = count_failures(rank);
  MPI_Finalize();
  return failures;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
