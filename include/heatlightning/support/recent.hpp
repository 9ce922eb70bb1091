// The last few results of a costly function.
#pragma once

#include <deque>
#include <mutex>

#include "numbers.hpp"

namespace heatlightning::detail {

/// Threads may share one. They take turns, so that nothing is made twice.
template <class Key, class Value>
class Recent {
 public:
  explicit Recent(std::size_t most) : most_(most) {}

  template <class Make>
  Value get(const Key& key, const Make& make) const {
    const std::lock_guard lock(guard_);
    for (const auto& [own, value] : kept_) {
      if (own == key) return value;
    }
    if (kept_.size() == most_) kept_.pop_back();
    return kept_.emplace_front(key, make()).second;
  }

 private:
  std::size_t most_;
  mutable std::mutex guard_;
  mutable std::deque<std::pair<Key, Value>> kept_;
};

}  // namespace heatlightning::detail
