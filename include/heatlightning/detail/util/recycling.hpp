// Aligned memory for the large arrays of a solve.
//
// Each fit frees a few arrays that the next needs again. malloc would hand them back to the system, and the page faults
// then cost as much as the arithmetic. So a few blocks are kept here, and the host's allocator is left as it is.
// Large blocks ask for huge pages, where the system has them, for the same reason.
#pragma once

#include <array>
#include <bit>
#include <concepts>
#include <mutex>
#include <new>

#ifdef __linux__
#include <sys/mman.h>
#endif

#include "heatlightning/detail/util/numbers.hpp"

namespace heatlightning::detail {

class Blocks {
 public:
  static void* take(std::size_t bytes) {
    if (kept(bytes)) {
      const std::lock_guard lock(stock().guard);
      for (Spare& spare : stock().spares) {
        if (spare.bytes != capacity(bytes)) continue;
        stock().bytes -= spare.bytes;
        return std::exchange(spare, {}).block;
      }
    }
    void* const block = ::operator new(capacity(bytes), alignment(bytes));
#ifdef MADV_HUGEPAGE
    if (capacity(bytes) >= huge_page) madvise(block, capacity(bytes), MADV_HUGEPAGE);
#endif
    return block;
  }

  static void give(void* block, std::size_t bytes) {
    if (kept(bytes)) {
      const std::lock_guard lock(stock().guard);
      Stock& all = stock();
      for (all.bytes += capacity(bytes); all.bytes > most_kept || all.spares[all.oldest].block != nullptr;) {
        const Spare dropped = std::exchange(all.spares[all.oldest], {});
        ::operator delete(dropped.block, alignment(dropped.bytes));
        all.bytes -= dropped.bytes;
        if (all.bytes > most_kept) all.oldest = (all.oldest + 1) % all.spares.size();
      }
      all.spares[all.oldest] = {block, capacity(bytes)};
      all.oldest = (all.oldest + 1) % all.spares.size();
      return;
    }
    ::operator delete(block, alignment(bytes));
  }

 private:
  static constexpr std::size_t huge_page = std::size_t{2} << 20U;
  static constexpr std::size_t most_kept = std::size_t{16} << 20U;

  struct Spare {
    void* block = nullptr;
    std::size_t bytes = 0;
  };
  struct Stock {
    std::mutex guard;
    std::array<Spare, 128> spares;
    std::size_t bytes = 0, oldest = 0;
  };

  static bool kept(std::size_t bytes) { return bytes >= 16384 && bytes <= most_kept / 4; }
  static std::size_t capacity(std::size_t bytes) { return kept(bytes) ? std::bit_ceil(bytes) : bytes; }
  static std::align_val_t alignment(std::size_t bytes) {
    return std::align_val_t{capacity(bytes) >= huge_page ? huge_page : 64};
  }

  /// It is never destroyed, since a solve may still run while the program ends.
  static Stock& stock() {
    static auto* const all = new Stock;
    return *all;
  }
};

/// An allocator for std::vector.
template <class T>
struct Recycling {
  using value_type = T;

  Recycling() = default;
  template <class Other>
  Recycling(const Recycling<Other>& /*other*/) {}

  T* allocate(std::size_t count) { return static_cast<T*>(Blocks::take(count * sizeof(T))); }
  void deallocate(T* items, std::size_t count) { Blocks::give(items, count * sizeof(T)); }
  bool operator==(const Recycling&) const = default;
};

template <class T>
using LargeVector = std::vector<T, Recycling<T>>;

/// An array of numbers that are all written before they are read.
template <std::floating_point T>
class Uninitialised {
 public:
  explicit Uninitialised(std::size_t count) : count_(count), items_(Recycling<T>().allocate(count)) {}
  Uninitialised(const Uninitialised&) = delete;
  Uninitialised& operator=(const Uninitialised&) = delete;
  ~Uninitialised() { Recycling<T>().deallocate(items_, count_); }

  [[nodiscard]] T* data() const { return items_; }

 private:
  std::size_t count_;
  T* items_;
};

}  // namespace heatlightning::detail
