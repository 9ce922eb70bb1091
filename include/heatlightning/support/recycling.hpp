// Aligned memory for the large arrays of a fit.
//
// Each fit frees a few arrays that the next needs again. malloc would hand them back to the system, and the page faults
// then cost as much as the arithmetic. So a few blocks are kept here, and the host's allocator is left as it is.
#pragma once

#include <array>
#include <bit>
#include <mutex>
#include <new>

#include "numbers.hpp"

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
    return ::operator new(capacity(bytes), alignment);
  }

  static void give(void* block, std::size_t bytes) {
    if (kept(bytes)) {
      const std::lock_guard lock(stock().guard);
      Stock& all = stock();
      for (all.bytes += capacity(bytes); all.bytes > most_kept || all.spares[all.oldest].block != nullptr;) {
        const Spare dropped = std::exchange(all.spares[all.oldest], {});
        ::operator delete(dropped.block, alignment);
        all.bytes -= dropped.bytes;
        if (all.bytes > most_kept) all.oldest = (all.oldest + 1) % all.spares.size();
      }
      all.spares[all.oldest] = {block, capacity(bytes)};
      all.oldest = (all.oldest + 1) % all.spares.size();
      return;
    }
    ::operator delete(block, alignment);
  }

 private:
  static constexpr std::align_val_t alignment{64};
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

}  // namespace heatlightning::detail
