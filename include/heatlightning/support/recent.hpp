// The last few results of a costly function.
#pragma once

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
    Entry made{key, make()};
    if (kept_.size() < most_) return kept_.push_back(std::move(made)).value;
    return (kept_[replaced_++ % most_] = std::move(made)).value;
  }

  /// Empty if it is not kept.
  [[nodiscard]] Value find(const Key& key) const {
    const std::lock_guard lock(guard_);
    const auto found = std::find_if(kept_.begin(), kept_.end(), [&](const Entry& entry) { return entry.key == key; });
    return found == kept_.end() ? Value() : found->value;
  }

 private:
  struct Entry {
    Key key;
    Value value;
  };

  std::size_t most_;
  mutable std::size_t replaced_ = 0;
  mutable std::mutex guard_;
  mutable Vector<Entry> kept_;
};

}  // namespace heatlightning::detail
