// Timing, and the baseline that every ratio is against.
#pragma once

#include <sys/resource.h>

#include <heatlightning/detail/util/eigen.hpp>
// Its core comes first, from the header above.
#include <Eigen/QR>

#include "examples/paper/scenes.hpp"
#include "examples/support/study.hpp"
#include "tests/support/calls.hpp"

namespace examples {

/// The best of several runs: as many as fit in about a second, from `least` to 20.
inline double seconds(const std::function<void()>& work, int least = 2) {
  double best = hl::detail::infinity;
  double spent = 0;
  for (int run = 0; run < least || (run < 20 && spent < 1); ++run) {
    hl::detail::Stopwatch watch;
    work();
    const double lap = watch.lap();
    best = std::min(best, lap);
    spent += lap;
  }
  return best;
}

/// Of a call on one thread: the best of a few runs if they are short, and infinite if it is stopped at the `limit` or
/// misses the tolerance.
inline double seconds_within(double limit, const scenes::Call& call, const scenes::Subject& subject,
                             hl::Options options) try {
  hl::detail::Stopwatch watch;
  double best = hl::detail::infinity, spent = 0;
  options.threads = 1;
  options.progress = [&](const hl::Progress& /*progress*/) { return (spent += watch.lap()) < limit; };
  for (int run = 0; run < 3 && spent < 0.15; ++run) {
    const double before = spent;
    // A sketch has a tolerance of its own.
    if (call.make(subject, options).estimate > options.tolerance && call.name != std::string("sketch")) break;
    best = std::min(best, (spent += watch.lap()) - before);
  }
  return best;
} catch (const hl::Cancelled&) {
  return hl::detail::infinity;
}

inline long peak_mebibytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return usage.ru_maxrss / 1024;
}

inline void eigen_qr(Eigen::MatrixXcd& a) {
  if (!Eigen::HouseholderQR<Eigen::Ref<Eigen::MatrixXcd>>(a).matrixQR().allFinite())
    throw std::runtime_error("QR failed");
}

/// The nine 7896 x 789 QR factorisations that the paper's square needs, by Eigen on one thread.
inline double yardstick() {
  static const double measured = [] {
    const Eigen::MatrixXcd random = Eigen::MatrixXcd::Random(7896, 789);
    Eigen::MatrixXcd a = random;
    const double time = 9 * seconds([&] { eigen_qr(a = random); }, 3);
    std::cout << "yardstick " << brief(time) << " s\n";
    return time;
  }();
  return measured;
}

struct Timed {
  std::string name;
  hl::Scene scene;
  Point source;
  double time;

  template <hl::Geometry G>
  Timed(std::string name_, const G& geometry, Point source_, double time_)
      : name(std::move(name_)), source(source_), time(time_) {
    scene.add(geometry);
  }

  [[nodiscard]] hl::Solution solve(const hl::Options& options = {.threads = 1}) const {
    return hl::HeatSolver(scene, options).solve(hl::PointSource{source}, time);
  }
};

inline Timed timed_square() { return {"square", paper::square(), 2, 0.1}; }
inline Timed timed_l() { return {"l_shape", paper::l_shape(), {1.5, 1.5}, 0.03}; }

}  // namespace examples
