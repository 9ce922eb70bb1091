// The last few results of a costly function.
#pragma once

#include <deque>
#include <mutex>

#include "heatlightning/detail/util/callback.hpp"
#include "heatlightning/detail/util/numbers.hpp"

namespace heatlightning::detail {

/// Threads may share one. A value must depend on its key alone, so that no answer depends on what was asked before.
template <std::equality_comparable Key, std::copyable Value>
class Recent {
 public:
  explicit Recent(std::size_t most) : most_(most) {}

  /// A thread waits for another that is making the same value. The progress callback never waits, for the solve that it
  /// would wait for may be waiting for the callback to return.
  template <std::invocable Make>
  Value get(const Key& key, const Make& make) const {
    const std::shared_ptr<Entry> entry = entry_for(key);
    std::unique_lock turn(entry->making, std::defer_lock);
    if (!inside_callback) turn.lock();
    if (const std::lock_guard lock(guard_); entry->value) return *entry->value;
    Value made = make();
    const std::lock_guard lock(guard_);
    return entry->value.emplace(std::move(made));
  }

 private:
  struct Entry {
    explicit Entry(const Key& key_) : key(key_) {}

    Key key;
    std::mutex making;
    std::optional<Value> value;
  };

  std::shared_ptr<Entry> entry_for(const Key& key) const {
    const std::lock_guard lock(guard_);
    for (const std::shared_ptr<Entry>& entry : kept_) {
      if (entry->key == key) return entry;
    }
    if (kept_.size() == most_) kept_.pop_front();
    return kept_.emplace_back(std::make_shared<Entry>(key));
  }

  std::size_t most_;
  mutable std::mutex guard_;  ///< of the list and the values; it is never held through a solve
  mutable std::deque<std::shared_ptr<Entry>> kept_;
};

}  // namespace heatlightning::detail
