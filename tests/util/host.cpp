// The library as a guest in someone's process.
#include <filesystem>
#include <heatlightning/detail/util/parallel.hpp>
#include <random>

#include "tests/support/shapes.hpp"

#ifdef __GLIBC__
#include <malloc.h>
#endif

TEST_CASE("the tightest quota of a control group and its parents counts, in either version", "[host]") {
  const auto root =
      std::filesystem::temp_directory_path() / ("heatlightning-" + std::to_string(std::random_device()()));
  const auto write = [&](const char* name, const char* text) {
    std::filesystem::create_directories((root / name).parent_path());
    std::ofstream(root / name) << text;
  };
  const auto quota = [&](const char* groups) {
    write("list", groups);
    return hl::detail::cpu_quota((root / "list").string(), root.string());
  };
  write("job/cpu.max", "250000 100000\n");
  write("job/step/cpu.max", "max 100000\n");
  write("cpu/cpu.cfs_quota_us", "50000\n");
  write("cpu/cpu.cfs_period_us", "100000\n");
  CHECK(quota("0::/job/step\n") == 2.5);
  CHECK(quota("4:cpuset:/\n3:cpu,cpuacct:/not/mounted\n") == 0.5);
  CHECK(std::isinf(quota("0::/\n")));
  std::filesystem::remove_all(root);
}

#ifdef __linux__
TEST_CASE("all cores means those of the affinity mask", "[host]") {
  std::size_t threads = 0;
  std::thread([&] {
    cpu_set_t mask;
    CPU_ZERO(&mask);
    CPU_SET(static_cast<std::size_t>(sched_getcpu()), &mask);
    if (sched_setaffinity(0, sizeof mask, &mask) == 0) threads = hl::detail::thread_count(0, 100);
  }).join();
  CHECK(threads == 1);
}
#endif

#ifdef __GLIBC__
// It needs a process in which nothing large was freed, so only ctest runs it, by its tag.
TEST_CASE("after a solve, malloc still maps a large block on its own", "[.][host]") {
  CHECK(hl::HeatSolver(paper::square()).solve(hl::PointSource{2}, 0.1).converged());
  const std::size_t before = mallinfo2().hblks;
  void* volatile block = std::malloc(std::size_t{20} << 20U);
  CHECK(mallinfo2().hblks == before + 1);
  std::free(block);
}
#endif
