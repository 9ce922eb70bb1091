// Tells the progress callback how far a round of fits has come, and hears its cancel.
#pragma once

#include <chrono>
#include <mutex>

#include "heatlightning/detail/util/callback.hpp"
#include "heatlightning/problem/options.hpp"

namespace heatlightning::detail {

/// Tells that another share of one fit is done, from any thread. It throws Cancelled if the callback has ever said so.
using Advance = FunctionRef<void(double share)>;

class ProgressReporter {
 public:
  /// A reporter must be made on the thread that asked for the solve.
  ProgressReporter(const SolverOptions& options, std::size_t round, std::size_t total)
      : callback_(inside_callback ? nullptr : options.progress), progress_{round, 0, total} {}

  /// Runs one fit. Several threads may at once.
  void count(FunctionRef<void(Advance)> fit) {
    double left = 1;
    fit([&](double share) { report(0, share, left); });
    report(1, 1, left);
  }

  /// Lets the callback cancel long work between fits.
  void poll() {
    double left = 0;
    report(0, 0, left);
  }

  /// The fits that other ranks made are done too.
  void finish() {
    double left = infinity;
    if (progress_.done < progress_.total) report(progress_.total - progress_.done, left, left);
  }

 private:
  void report(std::size_t fits, double share, double& left) {
    if (!callback_) return;
    const std::lock_guard lock(guard_);
    share = std::min(share, left);
    left -= share;
    progress_.done += fits;
    progress_.fraction =
        progress_.done == progress_.total ? 1 : std::min(1.0, progress_.fraction + share / to_double(progress_.total));
    const auto now = std::chrono::steady_clock::now();
    if (!cancelled_ && (fits > 0 || now - last_ > std::chrono::milliseconds(200))) {
      last_ = now;
      cancelled_ = !callback_(progress_);
    }
    if (cancelled_) throw Cancelled();
  }

  std::function<bool(const Progress&)> callback_;
  Progress progress_;
  std::mutex guard_;
  std::chrono::steady_clock::time_point last_ = std::chrono::steady_clock::now();
  bool cancelled_ = false;
};

}  // namespace heatlightning::detail
