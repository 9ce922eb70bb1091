// The line on a terminal that shows how long work is getting on.
#pragma once

#include <unistd.h>

#include <chrono>
#include <condition_variable>
#include <heatlightning/problem/options.hpp>
#include <iostream>
#include <mutex>
#include <thread>

#include "../support/text.hpp"

namespace examples::command {

/// It shows nothing in its first second, nor if standard error is no terminal. The line goes when it does.
class Meter {
 public:
  explicit Meter(const char* task) : task_(task) {
    if (isatty(STDERR_FILENO) != 0) clock_ = std::thread([this] { tick(); });
  }
  Meter(const Meter&) = delete;
  Meter& operator=(const Meter&) = delete;
  ~Meter() {
    if (!clock_.joinable()) return;
    std::unique_lock lock(guard_);
    over_ = true;
    lock.unlock();
    wake_.notify_one();
    clock_.join();
  }

  /// Options whose solves a meter shows.
  static hl::Options showing(hl::Options options) {
    if (isatty(STDERR_FILENO) == 0) return options;
    options.progress = [](const hl::Progress& progress) {
      const std::lock_guard lock(guard_);
      latest_ = progress;
      return true;
    };
    return options;
  }

 private:
  void tick() {
    using namespace std::chrono_literals;
    constexpr std::size_t width = 30;
    const auto start = std::chrono::steady_clock::now();
    std::unique_lock lock(guard_);
    bool shown = false;
    while (!wake_.wait_for(lock, shown ? 200ms : 1000ms, [this] { return over_; })) {
      std::string line = text(task_, ", ", (std::chrono::steady_clock::now() - start) / 1s, " s");
      if (latest_) {
        const auto filled = static_cast<std::size_t>(width * latest_->fraction);
        line +=
            text(", round ", latest_->round + 1, " [", std::string(filled, '#'), std::string(width - filled, '.'), ']');
      }
      // The cursor goes back, so that a notice writes over the line.
      std::cerr << "\033[K" + line + '\r';
      shown = true;
    }
    if (shown) std::cerr << "\033[K";
    latest_.reset();
  }

  inline static std::mutex guard_;
  inline static std::optional<hl::Progress> latest_;
  const char* task_;
  bool over_ = false;
  std::condition_variable wake_;
  std::thread clock_;
};

template <std::invocable Work>
auto metered(const char* task, const Work& work) {
  const Meter meter(task);
  return work();
}

}  // namespace examples::command
