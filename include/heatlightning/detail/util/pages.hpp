// Has the system map fresh memory in bulk. A fault for each page would take a tenth of a solve, all on one thread.
#pragma once

#include <memory>

#ifdef __linux__
#include <sys/mman.h>
#endif

#include "heatlightning/detail/util/parallel.hpp"

namespace heatlightning::detail {

/// Tells the system that all of a block is about to be written. It is only advice, and changes no byte.
inline void expect_writes([[maybe_unused]] void* block, [[maybe_unused]] std::size_t bytes,
                          [[maybe_unused]] unsigned threads) {
#ifdef MADV_POPULATE_WRITE
  constexpr std::size_t page = 1U << 16U, large_page = 1U << 21U, task = 2 * large_page;
  if (bytes < 4 * page || std::align(page, page, block, bytes) == nullptr) return;
  bytes -= bytes % page;
  if (bytes >= task) madvise(block, bytes, MADV_HUGEPAGE);
  parallel_for((bytes + task - 1) / task, threads, [&](std::size_t k) {
    madvise(static_cast<char*>(block) + k * task, std::min(task, bytes - k * task), MADV_POPULATE_WRITE);
  });
#endif
}

/// Makes room in a vector for so many items, which are about to be written.
template <class Item>
void make_room(std::vector<Item>& items, std::size_t count, unsigned threads) {
  if (count <= items.capacity()) return;
  items.reserve(count);
  expect_writes(items.data(), count * sizeof(Item), threads);
}

}  // namespace heatlightning::detail
