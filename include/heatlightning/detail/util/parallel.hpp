// A parallel loop whose results and errors do not depend on the number of threads.
#pragma once

#include <atomic>
#include <chrono>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>

#include "heatlightning/detail/util/cores.hpp"

namespace heatlightning::detail {

/// How many threads `count` tasks get when the user asks for `threads` (0: all cores).
inline std::size_t thread_count(unsigned threads, std::size_t count) {
  return count < 2 ? count : std::min<std::size_t>(threads != 0 ? threads : available_cores(), count);
}

/// Calls `task(0)` to `task(count - 1)`, started in that order. Rethrows the error of the lowest index.
inline void parallel_for(std::size_t count, unsigned threads, FunctionRef<void(std::size_t)> task) {
  std::atomic<std::size_t> next = 0;
  std::mutex guard;
  std::exception_ptr error;
  std::size_t failed = none;
  const auto work = [&] {
    for (std::size_t i = next++; i < count; i = next++) {
      try {
        task(i);
      } catch (...) {
        next = count;
        const std::lock_guard lock(guard);
        if (i < failed) {
          failed = i;
          error = std::current_exception();
        }
      }
    }
  };
  const std::size_t wanted = thread_count(threads, count);
  std::vector<std::thread> helpers;
  helpers.reserve(wanted);
  try {
    while (helpers.size() + 1 < wanted) helpers.emplace_back(work);
  } catch (const std::system_error&) {
    // The system has no more threads to give; those that started do all the work.
  }
  work();
  for (std::thread& helper : helpers) helper.join();
  if (error) std::rethrow_exception(error);
}

/// The same loop for tasks too small to hand out one at a time.
template <class Task>
void parallel_for_blocks(std::size_t count, unsigned threads, const Task& task) {
  constexpr std::size_t block = 64;
  parallel_for((count + block - 1) / block, threads, [&](std::size_t b) {
    for (std::size_t i = b * block; i < std::min(count, (b + 1) * block); ++i) task(i);
  });
}

/// The number of entries of a vector that make one task.
inline constexpr std::size_t range_length = 1U << 14U;

/// Calls task(first, end) for fixed ranges of the entries of a vector, on threads if it is long.
inline void parallel_for_ranges(std::size_t count, unsigned threads, FunctionRef<void(std::size_t, std::size_t)> task) {
  parallel_for((count + range_length - 1) / range_length, count < 4 * range_length ? 1 : threads,
               [&](std::size_t k) { task(k * range_length, std::min(count, (k + 1) * range_length)); });
}

/// `f` at every point of a span or a grid, on threads.
template <class Points, class F>
auto map_points(const Points& points, unsigned threads, const F& f) {
  std::vector<decltype(f(Point()))> values(points.size());
  parallel_for_blocks(values.size(), threads, [&](std::size_t i) { values[i] = f(points[i]); });
  return values;
}

class Stopwatch {
 public:
  /// Seconds since construction or the last lap.
  double lap() {
    const auto before = std::exchange(last_, std::chrono::steady_clock::now());
    return std::chrono::duration<double>(last_ - before).count();
  }

 private:
  std::chrono::steady_clock::time_point last_ = std::chrono::steady_clock::now();
};

}  // namespace heatlightning::detail
