// Lets one thread at a time into a user's callback.
#pragma once

#include <functional>
#include <memory>
#include <mutex>

namespace heatlightning::detail {

/// Whether this thread is running a callback that `one_at_a_time` guards. Work that the callback starts must then
/// neither call it again nor wait for a thread that does.
inline thread_local bool inside_callback = false;

/// All copies of the result share the one callback, with its state, and take turns at it.
template <class Argument>
std::function<bool(Argument)> one_at_a_time(std::function<bool(Argument)> callback) {
  struct Guarded {
    std::function<bool(Argument)> callback;
    std::mutex turn;
  };
  struct Inside {
    Inside() { inside_callback = true; }
    ~Inside() { inside_callback = false; }
  };
  if (!callback) return {};
  const auto guarded = std::make_shared<Guarded>();
  guarded->callback = std::move(callback);
  return [guarded](Argument argument) {
    const std::lock_guard lock(guarded->turn);
    const Inside inside;
    return guarded->callback(argument);
  };
}

}  // namespace heatlightning::detail
